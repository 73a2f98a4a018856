//! `index.html`: a summary, a gallery, and each figure beside its claims. It needs no network and
//! no script.

mod section;
mod summary;

use gfq_case::unstable::Choice;
use gfq_formats::markup::escaped;

use super::claim::{Origin, tally};
use super::conduct::Outcome;
use super::experiment::Experiment;

const VERSION: &str = env!("CARGO_PKG_VERSION");
const STYLE: &str = include_str!("style.css");

type Entry<'a> = (&'a Experiment, &'a Outcome);

/// A name as part of a link.
fn in_link(name: &str) -> String {
    let written = |byte: u8| match byte.is_ascii_alphanumeric() || b"-_.".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    name.bytes().map(written).collect()
}

/// The link to its picture, if it has one.
fn picture((experiment, outcome): Entry) -> Option<String> {
    let file = outcome.files.iter().find(|file| file.ends_with(".svg"))?;
    Some(format!("{}/{}", in_link(&experiment.name), in_link(file)))
}

fn badge(outcome: &Outcome) -> String {
    format!("<span class=\"badge {0}\">{0}</span>", outcome.verdict().name())
}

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

pub fn page(experiments: &[Experiment], outcomes: &[Outcome]) -> String {
    let entries: Vec<Entry> = experiments.iter().zip(outcomes).collect();
    let [figures, beyond] = [Origin::Paper, Origin::Beyond].map(|origin| {
        let own = entries.iter().filter(|(experiment, _)| experiment.origin == origin);
        own.copied().map(card).collect::<String>()
    });
    let sections: String = entries.iter().copied().map(section::of).collect();
    let (summary, style) = (summary::of(&entries), STYLE.replace("\r\n", "\n"));
    format!(
        r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>gfq: what reproduces</title>
<style>
{style}</style>
<h1>Global flux quadrature: what reproduces <small>made by gfq {VERSION}</small></h1>
{summary}<h2 id="gallery">The paper's figures</h2>
<nav class="gallery">
{figures}</nav>
<h2>Beyond the paper</h2>
<p>Those with shocks or shores test the limiter, and do not depend on the quadrature. Curves from data files are drawn
only by <code>gfq reproduce</code> with those files, and without <code>--shareable</code>.</p>
<nav class="gallery">
{beyond}</nav>
{sections}</html>
"#
    )
}
