//! Readings: the plausible ways to fill in what a paper leaves open, and the claims under each.

use gfq_formats::text_table::TextTable;
use gfq_input::{Node, Result, Table};

use super::claim::{Judgement, Verdict};
use super::library::{Library, Source};
use super::selection;
use super::sweep::Run;

/// Something that the paper leaves open, such as the numerical flux.
pub struct OpenChoice {
    pub name: String,
    /// Why the first of its readings is the one that is drawn.
    pub why: String,
    pub readings: Vec<Reading>,
}

#[derive(Clone)]
pub struct Reading {
    pub label: String,
    /// It changes the runs that have any of these labels, or all if there are none. It also changes a lone run.
    runs: Vec<String>,
    layer: Node,
}

/// One reading of each open choice, and what becomes of the paper's claims under them.
pub struct Combination {
    pub labels: Vec<String>,
    /// For each repetition of those claims.
    pub judgements: Vec<Judgement>,
}

/// Reads `readings`: a list of open choices, each a table or the name of a file. The files are added to `sources`.
pub fn read(
    root: &Table,
    runs: &[Run],
    library: &Library,
    sources: &mut Vec<Source>,
) -> Result<Vec<OpenChoice>> {
    let mut choices = Vec::new();
    for node in root.list("readings") {
        let source = (!node.is_table()).then(|| library.toml(node)).transpose()?;
        let table = source
            .as_ref()
            .map_or(node, |it| &it.document)
            .table(&["name", "why", "runs", "readings"])?;
        sources.extend(source);
        let changed: Vec<String> = table.or("runs", Vec::new())?;
        let reading = |node: &Node| {
            let table = node.table(&["label", "set"])?;
            let layer = table.need("set")?;
            layer.entries()?;
            Ok(Reading {
                label: table.required("label")?,
                runs: changed.clone(),
                layer: layer.clone(),
            })
        };
        let readings = table.list("readings").iter().map(reading).collect::<Result<Vec<_>>>()?;
        if readings.len() < 2 {
            return Err(table.node().error("an open choice needs two `readings` or more"));
        }
        if runs.iter().all(|run| readings[0].layer_for(run).is_none()) {
            return Err(
                node.error(format_args!("no run has any of the labels [{}]", changed.join(", ")))
            );
        }
        choices.push(OpenChoice {
            name: table.required("name")?,
            why: table.or("why", String::new())?,
            readings,
        });
    }
    Ok(choices)
}

/// Every way to take one reading of each choice. The first is the one that is drawn.
pub fn all_combinations(choices: &[OpenChoice], blame: &Node) -> Result<Vec<Vec<Reading>>> {
    selection::combinations(&Vec::from_iter(choices.iter().map(|it| it.readings.clone())), blame)
}

impl Reading {
    pub fn layer_for(&self, run: &Run) -> Option<&Node> {
        let applies = self.runs.is_empty()
            || run.labels.is_empty()
            || self.runs.iter().any(|label| run.labels.contains(label));
        applies.then_some(&self.layer)
    }
}

/// Fails the repetitions among `usual` whose `depends` is not borne out by the `combinations`.
pub fn confirm<'a>(usual: impl Iterator<Item = &'a mut Judgement>, combinations: &[Combination]) {
    for (number, judgement) in usual.enumerate() {
        let outcomes =
            Vec::from_iter(combinations.iter().filter_map(|it| it.judgements[number].holds));
        let (held, all) = (outcomes.iter().filter(|holds| **holds).count(), outcomes.len());
        let remedy = match (judgement.verdict, 0 < held && held < all) {
            (Verdict::Holds | Verdict::Differs | Verdict::RoundOff, true) => {
                "list it under `depends`"
            }
            (Verdict::Depends, false) => "take it out of `depends`",
            _ => continue,
        };
        judgement.verdict = Verdict::Fails;
        judgement.note = format!("it holds under {held} of {all} readings; {remedy}");
    }
}

/// The numbers of the open choices that alone can change the outcome of a repetition.
pub fn deciding(combinations: &[Combination], repetition: usize) -> Vec<usize> {
    let decides = |&choice: &usize| {
        let is_neighbour = |a: &Combination, b: &Combination| {
            (0..a.labels.len()).all(|k| k == choice || a.labels[k] == b.labels[k])
        };
        let with = |holds| {
            combinations.iter().filter(move |it| it.judgements[repetition].holds == Some(holds))
        };
        with(true).any(|a| with(false).any(|b| is_neighbour(a, b)))
    };
    (0..combinations.first().map_or(0, |it| it.labels.len())).filter(decides).collect()
}

/// `readings.csv`.
pub fn table(combinations: &[Combination]) -> TextTable {
    let mut table = TextTable::new(["claim", "reading", "expected", "measured", "verdict"]);
    for number in 0..combinations.first().map_or(0, |it| it.judgements.len()) {
        for (combination, it) in
            combinations.iter().map(|combination| (combination, &combination.judgements[number]))
        {
            table.push([
                &it.claim(),
                &combination.labels.join("; "),
                &it.expected,
                &it.measured,
                it.outcome(),
            ]);
        }
    }
    table
}
