//! The first screen: each statement of the paper, with the figures in which it holds, depends or differs.

use gfq_formats::markup::escaped;
use gfq_input::Choice;

use super::entry::{Entry, in_link};
use crate::study::claim::{Judgement, Origin, Verdict, count, tally, worst};
use crate::study::reading::OpenChoice;

/// The repetitions of one of the paper's statements in some experiments.
fn repetitions<'a>(
    statement: &'a str,
    entries: &'a [Entry],
) -> impl Iterator<Item = &'a Judgement> + Clone {
    let all = entries.iter().flat_map(|(_, outcome)| &outcome.judgements);
    all.filter(move |it| it.origin == Origin::Paper && it.statement == statement)
}

fn item(statement: &str, entries: &[Entry]) -> String {
    let link = |entry: &Entry| {
        let own = repetitions(statement, std::slice::from_ref(entry));
        let (place, verdict) = (escaped(&own.clone().next()?.place), worst(own).name());
        let (target, name) = (in_link(&entry.0.name), escaped(&entry.0.name));
        Some(format!(
            " <a href=\"#{target}\" class=\"{verdict}\" title=\"{place}: {verdict}\">{name}</a>"
        ))
    };
    format!(
        "<li>{}{}</li>\n",
        escaped(statement),
        String::from_iter(entries.iter().filter_map(link))
    )
}

fn open_choices(entries: &[Entry]) -> String {
    let mut all: Vec<&OpenChoice> = Vec::new();
    for choice in entries.iter().flat_map(|(experiment, _)| &experiment.open_choices) {
        if all.iter().all(|it| it.name != choice.name) {
            all.push(choice);
        }
    }
    let row = |choice: &&OpenChoice| {
        let others =
            Vec::from_iter(choice.readings[1..].iter().map(|it| it.label.as_str())).join("; ");
        let [name, drawn, others, why] =
            [&choice.name, &choice.readings[0].label, &others, &choice.why].map(|it| escaped(it));
        format!("<tr><td>{name}<td>{drawn}<td>{others}<td>{why}\n")
    };
    all.iter().map(row).collect()
}

/// The number of claims that controls broke, and of those that they had to.
fn controls(entries: &[Entry]) -> (usize, usize) {
    let effects = || entries.iter().flat_map(|(_, outcome)| &outcome.effects);
    (effects().filter(|effect| effect.breaks_claim()).count(), effects().count())
}

/// For a program that has no paper to answer for.
pub fn of_claims(entries: &[Entry]) -> String {
    let (claims, (broken, tried)) =
        (tally(entries.iter().flat_map(|(_, outcome)| &outcome.judgements)), controls(entries));
    format!(
        "<p><b>Claims, with their repetitions: {claims}.</b> Controls take the physics away, and broke the claim named in {broken} of {tried} trials.</p>\n"
    )
}

pub fn of_paper(entries: &[Entry]) -> String {
    let all = || entries.iter().flat_map(|(_, outcome)| &outcome.judgements);
    let mut statements: Vec<&str> = Vec::new();
    for Judgement { statement, .. } in all().filter(|it| it.origin == Origin::Paper) {
        if !statements.contains(&statement.as_str()) {
            statements.push(statement);
        }
    }
    let verdicts = Vec::from_iter(statements.iter().map(|it| worst(repetitions(it, entries))));
    let list = |is_listed: fn(Verdict) -> bool| {
        let listed = statements.iter().zip(&verdicts).filter(|(_, verdict)| is_listed(**verdict));
        String::from_iter(listed.map(|(statement, _)| item(statement, entries)))
    };
    let holding = list(|it| it == Verdict::Holds);
    let depending = list(|it| it == Verdict::Depends);
    let differing = list(|it| !matches!(it, Verdict::Holds | Verdict::Depends));

    let (broken, tried) = controls(entries);
    let [model, own] = [true, false].map(|of_model| {
        tally(all().filter(|it| it.origin != Origin::Paper && it.is_of_model == of_model))
    });
    let (total, counted, choices) = (statements.len(), count(&verdicts), open_choices(entries));
    format!(
        r#"<p>Mantri, Öffner and Ricchiuto, <i>J. Comput. Phys.</i> 498 (2024) 112673. <b>Of {total} statements that it makes about its
figures, {counted}.</b> Each counts once, with the worst verdict of its repetitions. Comparisons with our own model: {model}.
Our other checks: {own}. Controls take the physics away, and broke the claim named in {broken} of {tried} trials.</p>
<div class="summary">
<div><h2 class="differs">Differs under every reading, where marked</h2><ul>
{differing}</ul>
<h2 class="depends">Depends on the reading, where marked</h2><ul>
{depending}</ul></div>
<div><h2 class="holds">Holds under every reading</h2><ul class="long">
{holding}</ul></div>
</div>
<table><tr><th>The paper leaves open<th>Drawn with<th>Also judged with<th>Why that is drawn
{choices}</table>
<p><small>WB is the paper's scheme, NWB the standard one, and WB-EC has the entropy correction. The model is a NumPy program in
<code>model/</code>, written from the paper alone. The value of a claim that does not hold as drawn is pinned. One that is skipped
lacks a data file. At round-off, errors are too small to show an order.</small></p>
"#
    )
}
