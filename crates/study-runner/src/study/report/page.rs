//! The page as a whole, with its gallery.

use gfq_formats::markup::escaped;

use super::entry::{Entry, badge, in_link, picture};
use super::{section, summary};
use crate::study::claim::{Origin, tally};
use crate::study::conduct::Outcome;
use crate::study::experiment::Experiment;
use crate::study::program::Program;

const VERSION: &str = env!("CARGO_PKG_VERSION");
const STYLE: &str = include_str!("style.css");

fn card(entry @ (experiment, outcome): Entry) -> String {
    let thumbnail = picture(entry)
        .map_or("<span class=\"blank\">no picture</span>".into(), |link| {
            format!("<img src=\"{link}\" alt=\"\">")
        });
    format!(
        "<a href=\"#{}\">{thumbnail}<span><b>{}</b> {}</span><span>{}</span><small>{}</small></a>\n",
        in_link(&experiment.name),
        escaped(&experiment.name),
        badge(outcome),
        escaped(&experiment.title),
        tally(outcome.judgements.iter()),
    )
}

/// The heading, the summary and the gallery of gfq's own report.
fn of_paper(entries: &[Entry]) -> String {
    let [figures, beyond] = [Origin::Paper, Origin::Beyond].map(|origin| {
        let own = entries.iter().filter(|(experiment, _)| experiment.origin == origin);
        own.copied().map(card).collect::<String>()
    });
    let summary = summary::of_paper(entries);
    format!(
        r#"<h1>Global flux quadrature: what reproduces <small>made by gfq {VERSION}</small></h1>
{summary}<h2 id="gallery">The paper's figures</h2>
<nav class="gallery">
{figures}</nav>
<h2>Beyond the paper</h2>
<p>Those with shocks or shores test the limiter, and do not depend on the quadrature. Curves from data files are drawn
only by <code>gfq reproduce</code> with those files, and without <code>--shareable</code>.</p>
<nav class="gallery">
{beyond}</nav>
"#
    )
}

/// The same for any other program.
fn of_program(entries: &[Entry], name: &str) -> String {
    let (summary, cards) =
        (summary::of_claims(entries), String::from_iter(entries.iter().copied().map(card)));
    format!(
        r#"<h1>{name}: what reproduces <small>made with gfq {VERSION}</small></h1>
{summary}<h2 id="gallery">The experiments</h2>
<nav class="gallery">
{cards}</nav>
"#
    )
}

pub fn page(experiments: &[Experiment], outcomes: &[Outcome], program: &Program) -> String {
    let entries: Vec<Entry> = experiments.iter().zip(outcomes).collect();
    let (name, style) = (escaped(&program.name), STYLE.replace("\r\n", "\n"));
    let head = if program.is_gfq() { of_paper(&entries) } else { of_program(&entries, &name) };
    let sections: String = entries.iter().map(|&entry| section::of(entry, &name)).collect();
    format!(
        r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{name}: what reproduces</title>
<style>
{style}</style>
{head}{sections}</html>
"#
    )
}
