//! One experiment: its picture, with its claims and controls beside it.

use std::collections::BTreeSet;

use gfq_formats::digits::brief;
use gfq_formats::markup::escaped;
use gfq_input::Choice;

use super::entry::{Entry, badge, in_link, picture};
use crate::study::claim::{Judgement, Origin, Verdict, WORST_FIRST};
use crate::study::experiment::Study;
use crate::study::reading::deciding;

fn folded(title: &str, contents: &str) -> String {
    format!("<details><summary>{}</summary>{contents}</details>\n", escaped(title))
}

fn list(items: impl Iterator<Item = String>) -> String {
    format!("<ul>\n{}</ul>", String::from_iter(items.map(|it| format!("<li>{it}</li>\n"))))
}

/// Repetitions that have one statement, one verdict and one note.
fn claim(group: &[&Judgement], entry: Entry) -> String {
    let (first, verdict) = (group[0], group[0].verdict.name());
    let value = |it: &&Judgement| {
        let labels = if it.labels.is_empty() { String::new() } else { format!("{}: ", it.labels) };
        let measured = if it.measured.is_empty() { "not measured" } else { &it.measured };
        let [labels, measured, expected] = [&labels, measured, &it.expected].map(escaped);
        format!("{labels}<b>{measured}</b>, expected {expected}")
    };
    let values = match list(group.iter().map(value)) {
        values if group.len() <= 4 => values,
        values => folded(&format!("{} cases", group.len()), &values),
    };
    let tag = match first.origin {
        Origin::Paper => format!(" <span class=\"tag\">paper {}</span>", escaped(&first.place)),
        Origin::Beyond => String::new(),
    };
    let readings =
        if first.verdict == Verdict::Depends { readings(group, entry) } else { String::new() };
    let note = match first.note.as_str() {
        "" => String::new(),
        note => format!("<p>{}</p>", escaped(note)),
    };
    format!(
        "<dt class=\"{verdict}\">{verdict}</dt><dd>{}{tag}<div>{values}{note}{readings}</div></dd>\n",
        escaped(&first.statement)
    )
}

/// How many of some repetitions hold under each reading of the choices that decide them, and their values.
fn readings(group: &[&Judgement], (experiment, outcome): Entry) -> String {
    let Some(drawn) = outcome.combinations.first() else { return String::new() };
    let is_in_group = |&k: &usize| group.iter().any(|it| it.claim() == drawn.judgements[k].claim());
    let repetitions = Vec::from_iter((0..drawn.judgements.len()).filter(is_in_group));
    let choices =
        BTreeSet::from_iter(repetitions.iter().flat_map(|&k| deciding(&outcome.combinations, k)));
    let mut rows: Vec<(String, Vec<&Judgement>)> = Vec::new();
    for combination in &outcome.combinations {
        let labels =
            Vec::from_iter(choices.iter().map(|&k| combination.labels[k].as_str())).join("; ");
        let own = repetitions.iter().map(|&k| &combination.judgements[k]);
        match rows.iter_mut().find(|row| row.0 == labels) {
            Some(row) => row.1.extend(own),
            None => rows.push((labels, own.collect())),
        }
    }
    let row = |(labels, all): &(String, Vec<&Judgement>)| {
        let (held, count) = (all.iter().filter(|it| it.holds == Some(true)).count(), all.len());
        let (class, words) = match held {
            0 => ("differs", "differs".into()),
            _ if held == count => ("holds", "holds".into()),
            _ => ("depends", format!("holds in {held} of {count}")),
        };
        let values = || all.iter().filter_map(|it| it.measured.parse::<f64>().ok());
        let values =
            match [values().reduce(f64::min), values().reduce(f64::max)].map(|it| it.map(brief)) {
                [Some(least), Some(most)] if least != most => format!("{least} to {most}"),
                [least, _] => least.unwrap_or("not measured".into()),
            };
        format!("<tr><td>{}<td>{values}<td class=\"{class}\">{words}\n", escaped(labels))
    };
    let names = Vec::from_iter(choices.iter().map(|&k| experiment.open_choices[k].name.as_str()));
    format!(
        "<table><caption>It depends on {}</caption>\n{}</table>",
        escaped(&names.join(", and on ")),
        String::from_iter(rows.iter().map(row))
    )
}

fn claims(entry @ (_, outcome): Entry) -> String {
    let mut groups: Vec<Vec<&Judgement>> = Vec::new();
    let with = |verdict| outcome.judgements.iter().filter(move |it| it.verdict == verdict);
    for it in WORST_FIRST.into_iter().flat_map(with) {
        let key = |it: &Judgement| (it.statement.clone(), it.verdict, it.note.clone());
        match groups.iter_mut().find(|group| key(group[0]) == key(it)) {
            Some(group) => group.push(it),
            None => groups.push(vec![it]),
        }
    }
    let mut html: String = groups.iter().map(|group| claim(group, entry)).collect();
    for effects in outcome.effects.chunk_by(|a, b| a.control == b.control) {
        let class = if effects.iter().all(|it| it.breaks_claim()) { "control" } else { "fails" };
        let lines =
            effects.iter().map(|it| escaped(&format!("“{}” {}", it.statement, it.describe())));
        html += &format!(
            "<dt class=\"{class}\">control</dt><dd>{}<div>{}</div></dd>\n",
            escaped(&effects[0].control),
            list(lines)
        );
    }
    html
}

/// `program` is its name, in HTML.
pub fn of(entry @ (experiment, outcome): Entry, program: &str) -> String {
    let [name, title, summary, description] =
        [&experiment.name, &experiment.title, &experiment.summary, &experiment.description]
            .map(|text| escaped(text));
    let folder = in_link(&experiment.name);
    let image = picture(entry).map_or(String::new(), |link| {
        format!("<a href=\"{link}\"><img src=\"{link}\" alt=\"{title}\"></a>\n")
    });
    let choices = match &experiment.choices[..] {
        [] => String::new(),
        all => folded("Choices made here", &list(all.iter().map(|choice| escaped(choice)))),
    };
    let text = |title: &str, text: &str| folded(title, &format!("<pre>{}</pre>", escaped(text)));
    let table = match experiment.study {
        _ if outcome.table.is_empty() => String::new(),
        Study::Convergence | Study::SteadyConvergence => {
            format!("<pre>{}</pre>\n", escaped(&outcome.table))
        }
        Study::Runs | Study::Nodes => text("Table", &outcome.table),
    };
    let drawn = match Vec::from_iter(experiment.readings[0].iter().map(|it| it.label.as_str()))
        .join("; ")
    {
        labels if labels.is_empty() => labels,
        labels => format!(" Drawn with {}.", escaped(&labels)),
    };
    let sources =
        experiment.sources.iter().map(|it| text(&format!("Set-up: {}", it.name), &it.text));
    let link =
        |file: &String| format!("<a href=\"{folder}/{}\">{}</a>", in_link(file), escaped(file));
    let files = Vec::from_iter(outcome.files.iter().filter(|it| it.ends_with(".csv")).map(link));
    format!(
        r##"<section id="{folder}">
<h2>{name}: {title} {} <a href="#gallery">gallery</a></h2>
<p><b>{summary}</b></p>
<div class="pair"><div>
{image}<p>{description}{drawn}</p>
{choices}{table}{}<p><small>{}. To remake: <code>{program} reproduce {name}</code></small></p>
</div><dl>
{}</dl></div>
</section>
"##,
        badge(outcome),
        sources.collect::<String>(),
        files.join(", "),
        claims(entry),
    )
}
