//! From the names on the command line to what the terminal shows.

use std::collections::BTreeMap;
use std::io::Write;

use gfq_case::Format;
use gfq_formats::atomic;
use gfq_formats::text_table::TextTable;
use gfq_input::{Choice, Error, ErrorKind, Result};
use rayon::prelude::*;

use super::claim::Verdict;
use super::conduct::{Outcome, conduct};
use super::experiment::{Experiment, Study};
use super::options::Options;
use super::program::Program;
use super::{report, terminal};

const EXPERIMENTS_A_THREAD: usize = 12;

pub fn list(program: &Program) -> Result<String> {
    let mut table = TextTable::new(["name", "origin", "subject"]);
    for name in program.library.names()? {
        let experiment = Experiment::load(&name, program)?;
        table.push([&name, experiment.origin.name(), &experiment.title]);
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

/// One experiment, or a group of the program's own.
fn named(argument: &str, program: &Program) -> Result<Vec<Experiment>> {
    let is_member: fn(&Experiment) -> bool = match argument.to_lowercase().as_str() {
        "all" => |_| true,
        "figures" => |it| it.name.starts_with("fig"),
        "rates" => |it| matches!(it.study, Study::Convergence | Study::SteadyConvergence),
        _ => return Ok(vec![Experiment::load(argument, program)?]),
    };
    let load = |name: String| Experiment::load(&name, program);
    let mut all = program.library.names()?.into_iter().map(load).collect::<Result<Vec<_>>>()?;
    all.retain(is_member);
    if all.is_empty() {
        let name = &program.name;
        return Err(Error::input(format_args!(
            "no experiment is among `{argument}`; `{name} list` shows them all"
        )));
    }
    Ok(all)
}

/// Runs experiments, adds what the terminal should show to `text`, and returns those that fail.
pub fn reproduce(
    arguments: &[String],
    options: &Options,
    text: &mut String,
) -> Result<Vec<String>> {
    let mut experiments: Vec<Experiment> = Vec::new();
    for mut experiment in arguments
        .iter()
        .map(|it| named(it, options.program))
        .collect::<Result<Vec<_>>>()?
        .into_iter()
        .flatten()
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
        atomic::write(
            &options.out.join("index.html"),
            report::page(&experiments, &outcomes, options.program),
        )?;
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
