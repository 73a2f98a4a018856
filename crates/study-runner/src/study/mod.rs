//! `gfq list` and `gfq reproduce`: experiments in, tables, pictures and verdicts out.

mod claim;
mod conduct;
mod control;
mod experiment;
mod formula;
mod library;
mod measure;
mod model;
mod nodes;
mod panel;
mod perform;
mod quantity;
mod reading;
mod report;
mod results;
mod selection;
mod sweep;
mod terminal;

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;

use gfq_case::unstable::{Choice, Node, Result};
use gfq_case::{Error, ErrorKind, Format};
use gfq_formats::atomic;
use gfq_formats::text_table::TextTable;
use rayon::prelude::*;

use self::claim::Verdict;
use self::conduct::{Outcome, conduct};
use self::experiment::{Experiment, Study};

const EXPERIMENTS_A_THREAD: usize = 12;

pub struct Options<'a> {
    pub out: &'a Path,
    pub data_folder: Option<&'a Path>,
    /// The layers of `--set`, which go on top of every run.
    pub overrides: &'a [Node],
    /// Whether pictures leave out the curves of data files.
    pub shareable: bool,
    pub runs_controls: bool,
    /// Whether the paper's claims are judged under all readings, and not only the one that is drawn.
    pub runs_readings: bool,
    /// Whether the points of each panel of curves are written too.
    pub writes_curves: bool,
    /// That of the tables on standard output. Unless it is text, all else goes to standard error.
    pub format: Format,
    /// Whether the terminal shows every repetition of a claim.
    pub verbose: bool,
}

impl Options<'_> {
    fn written_overrides(&self, separator: &str) -> String {
        Vec::from_iter(self.overrides.iter().map(|layer| layer.place().to_string())).join(separator)
    }
}

pub fn list() -> Result<String> {
    let mut table = TextTable::new(["name", "origin", "subject"]);
    for name in library::names() {
        let experiment = Experiment::load(name)?;
        table.push([name, experiment.origin.name(), &experiment.title]);
    }
    Ok(table.aligned())
}

/// Adds some lines to `text`, or sends them to standard error if `text` is a table for another program.
pub fn remark(lines: &str, format: Format, text: &mut String) {
    if format == Format::Text {
        *text += lines;
    } else {
        let _ = std::io::stderr().write_all(lines.as_bytes());
    }
}

pub fn asks_for_all(arguments: &[String]) -> bool {
    arguments.iter().any(|argument| argument.eq_ignore_ascii_case("all"))
}

/// One experiment, or a group of those that are built in.
fn named(argument: &str) -> Result<Vec<Experiment>> {
    let is_member: fn(&Experiment) -> bool = match argument.to_lowercase().as_str() {
        "all" => |_| true,
        "figures" => |it| it.name.starts_with("fig"),
        "rates" => |it| matches!(it.study, Study::Convergence | Study::SteadyConvergence),
        _ => return Ok(vec![Experiment::load(argument)?]),
    };
    let all = library::names().into_iter().map(Experiment::load).collect::<Result<Vec<_>>>()?;
    Ok(all.into_iter().filter(is_member).collect())
}

/// Runs experiments, adds what the terminal should show to `text`, and returns those that fail.
pub fn reproduce(
    arguments: &[String],
    options: &Options,
    text: &mut String,
) -> Result<Vec<String>> {
    let mut experiments: Vec<Experiment> = Vec::new();
    for mut experiment in
        arguments.iter().map(|it| named(it)).collect::<Result<Vec<_>>>()?.into_iter().flatten()
    {
        options.overrides.iter().try_for_each(|layer| experiment.check_override(layer))?;
        if !options.overrides.is_empty() {
            experiment.title += &format!(", with {}", options.written_overrides(" "));
        }
        match experiments.iter().find(|other| other.name == experiment.name) {
            None => experiments.push(experiment),
            Some(other) if other.sources[0].name == experiment.sources[0].name => {}
            Some(other) => {
                return Err(Error::new(
                    ErrorKind::Input,
                    format!(
                        "{} and {} would share a folder of results; rename one",
                        experiment.sources[0].name, other.sources[0].name
                    ),
                ));
            }
        }
    }
    let outcomes = conduct_all(&experiments, options)?;

    let (mut failed, mut remarks) = (Vec::new(), String::new());
    for (experiment, outcome) in experiments.iter().zip(&outcomes) {
        remarks += &terminal::describe(experiment, outcome, experiments.len() == 1, options);
        if options.format != Format::Text {
            *text += &format!("{}{}", if text.is_empty() { "" } else { "\n" }, outcome.printed);
        }
        if outcome.verdict() == Verdict::Fails {
            let why = outcome.fault().map(|why| format!(" ({why})")).unwrap_or_default();
            failed.push(format!("{}{why}", experiment.name));
        }
    }
    if asks_for_all(arguments) {
        atomic::write(&options.out.join("index.html"), report::page(&experiments, &outcomes))?;
    }
    remarks += &format!("results are in {}\n", options.out.display());
    remark(&remarks, options.format, text);
    Ok(failed)
}

fn conduct_all(experiments: &[Experiment], options: &Options) -> Result<Vec<Outcome>> {
    // With enough experiments to keep every thread busy, cutting runs into bands only adds halos.
    let bands =
        (experiments.len() >= EXPERIMENTS_A_THREAD * rayon::current_num_threads()).then_some(1);
    // The first figures are the quickest, so they come last and fill the gaps.
    let queue = experiments.iter().enumerate().rev().par_bridge();
    let outcomes: BTreeMap<_, _> =
        queue.map(|(number, experiment)| (number, conduct(experiment, options, bands))).collect();
    outcomes.into_values().collect()
}
