//! Carrying out the runs of an experiment, and gathering what they show.

use std::collections::BTreeMap;

use gfq_case::unstable::{
    self, Choice, Curve, HISTORY, Node, Plan, Result, above_round_off, exact, in_order,
};
use gfq_case::{Case, Error, ErrorKind, Terminal};
use gfq_formats::text_table::TextTable;
use gfq_plot::Panel;
use rayon::prelude::*;

use super::claim::Claim;
use super::experiment::{Experiment, Study};
use super::formula::Finding;
use super::panel::PanelSpec;
use super::quantity::Subject;
use super::selection::{explain_mismatch, has_all};
use super::sweep::{Run, Trial};
use super::{Options, nodes};

/// The columns of [`HISTORY`] that make the budget.
const BUDGET: std::ops::Range<usize> = 0..5;

/// What a study of any kind yields.
pub struct Results {
    pub findings: Vec<Finding>,
    /// With only the digits above round-off.
    pub readable: TextTable,
    /// At full precision, by file name.
    pub tables: Vec<(&'static str, TextTable)>,
    pub panels: Vec<Panel>,
}

/// An experiment as it is, under `--set`, or under a control.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub experiment: &'a Experiment,
    pub options: &'a Options<'a>,
    pub bands: Option<usize>,
    /// These go on top of every run.
    pub layers: &'a [Node],
    /// If given, nothing is drawn, and only what these claims cite is solved.
    pub only_for: Option<&'a [&'a Claim]>,
}

impl Job<'_> {
    pub fn perform(&self) -> Result<Results> {
        let Self { experiment, options, .. } = *self;
        let case_of = |run: &&Run| {
            let mut document = run.document.clone();
            self.layers.iter().for_each(|layer| document.merge(layer));
            unstable::case(&document, options.data_folder, self.bands)
        };
        let needed = self.needed_runs()?;
        let cases = needed.iter().map(case_of).collect::<Result<Vec<_>>>()?;
        let runs = || needed.par_iter().copied().zip(&cases);
        let blame = |run: &Run, error: Error| {
            if run.labels.is_empty() || error.kind() == ErrorKind::MissingData {
                error
            } else {
                error.at(run.labels.join(", "))
            }
        };
        let trial = |(run, case)| {
            Trial::run(run, case, &experiment.data, options.data_folder)
                .map_err(|error| blame(run, error))
        };
        let trials = || in_order(runs().map(trial));
        match experiment.study {
            Study::Nodes => nodes::study(&experiment.plan.degrees, self.layers.first()),
            Study::Runs => of_trials(self, &trials()?),
            Study::Convergence | Study::SteadyConvergence => {
                let plan = self.needed_plan();
                let curves = |(run, case): (&Run, &Case)| {
                    let curves = plan.run(case, &Terminal).map_err(|error| blame(run, error))?;
                    let label = |curve| Curve { run: run.labels.clone(), ..curve };
                    Ok(curves.into_iter().map(label).collect::<Vec<_>>())
                };
                let curves = Vec::from_iter(in_order(runs().map(curves))?.into_iter().flatten());
                // A panel of a value shows the cases as they are written, which are run only for that.
                let shows_value = self.panels().iter().any(PanelSpec::shows_value);
                of_curves(self, &curves, &if shows_value { trials()? } else { Vec::new() })
            }
        }
    }

    fn panels(&self) -> &[PanelSpec] {
        if self.only_for.is_some() { &[] } else { &self.experiment.panels }
    }

    /// The labels of each result that is cited, if not all are wanted.
    fn cited(&self) -> Option<Vec<&[String]>> {
        let repetitions = self.only_for?.iter().flat_map(|claim| &claim.repetitions);
        Some(repetitions.flat_map(|it| &it.measure.citations).map(|it| &it.labels[..]).collect())
    }

    fn needed_runs(&self) -> Result<Vec<&Run>> {
        let all = &self.experiment.runs;
        let Some(cited) = self.cited() else { return Ok(all.iter().collect()) };
        // The other labels are those of a convergence study's curves.
        let is_of_run = |label: &&String| all.iter().any(|run| run.labels.contains(label));
        let is_cited = |run: &&Run| {
            cited
                .iter()
                .any(|labels| labels.iter().filter(is_of_run).all(|it| run.labels.contains(it)))
        };
        let mut needed: Vec<&Run> = all.iter().filter(is_cited).collect();
        for run in needed.clone() {
            let reference = self.reference_of(run)?;
            needed.extend(reference.filter(|it| needed.iter().all(|run| run.labels != it.labels)));
        }
        Ok(needed)
    }

    fn needed_plan(&self) -> Plan {
        let mut plan = self.experiment.plan.clone();
        // Without an exact solution, errors depend on the finest mesh and the highest degree.
        let are_exact = self.experiment.runs.iter().all(|run| run.document.get("exact").is_some());
        let Some(cited) = self.cited().filter(|_| are_exact) else { return plan };
        let is_cited = |name: &str, value: &usize| {
            let names_none = |labels: &[String]| !labels.iter().any(|it| it.starts_with(name));
            cited
                .iter()
                .any(|labels| names_none(labels) || labels.contains(&format!("{name}{value}")))
        };
        plan.cells.retain(|cells| is_cited("N=", cells));
        plan.extended_degrees.retain(|degree| is_cited("p=", degree));
        if plan.degrees.iter().any(|degree| is_cited("p=", degree)) {
            plan.degrees.retain(|degree| is_cited("p=", degree));
        }
        plan
    }

    /// The run that has the labels of `reference`. Among several, it is the one that `run` shares
    /// its other labels with.
    fn reference_of(&self, run: &Run) -> Result<Option<&Run>> {
        let Some(node) = &self.experiment.reference else { return Ok(None) };
        let (wanted, all): (Vec<String>, _) = (node.to()?, &self.experiment.runs);
        let mut found: Vec<&Run> = all.iter().filter(|it| has_all(&it.labels, &wanted)).collect();
        if found.len() > 1 {
            found.retain(|it| has_all(&[&run.labels[..], &wanted].concat(), &it.labels));
        }
        match found[..] {
            [reference] => Ok(Some(reference)),
            _ => Err(node.error(explain_mismatch(&wanted, all.iter().map(|it| &it.labels[..])))),
        }
    }

    fn subjects<'t>(&self, trials: &'t [Trial]) -> Result<Vec<Subject<'t>>> {
        let subject = |trial: &'t Trial| {
            let labels = self.reference_of(trial.run)?.map(|run| &run.labels);
            Ok(Subject {
                trial,
                reference: trials.iter().find(|other| Some(&other.run.labels) == labels),
                may_end_early: !self.layers.is_empty(),
            })
        };
        trials.iter().map(subject).collect()
    }
}

fn of_curves(job: &Job, curves: &[Curve], trials: &[Trial]) -> Result<Results> {
    let mut findings = Vec::new();
    for curve in curves {
        let reaches_round_off =
            curve.errors.last().is_some_and(|&(_, error)| error <= curve.round_off);
        let order = curve.final_order().or((!reaches_round_off).then_some(f64::NAN));
        findings.push(Finding { name: "order".into(), labels: curve.labels(), value: Ok(order) });
        for &(cells, error) in &curve.errors {
            findings.push(Finding {
                name: "error".into(),
                labels: [curve.labels(), vec![format!("N={cells}")]].concat(),
                value: Ok(Some(error)),
            });
        }
    }
    let levels =
        curves.iter().map(|it| (format!("{} {}", it.variable, it.precision.name()), it.round_off));
    let (subjects, experiment) = (job.subjects(trials)?, job.experiment);
    let draw = |spec: &PanelSpec| {
        if spec.shows_value() {
            spec.draw(&subjects, job)
        } else {
            // What an override has taken away is left out of the picture.
            let drawn = spec.draw_convergence(curves, &experiment.runs);
            if job.layers.is_empty() { drawn } else { Ok(drawn.unwrap_or_default()) }
        }
    };
    let panels = job.panels().iter().map(draw).collect::<Result<Vec<_>>>()?.concat();
    Ok(Results {
        findings,
        readable: unstable::readable_table(curves),
        tables: vec![("errors.csv", unstable::csv_table(curves)), round_off_table(levels)],
        panels: if panels.is_empty() { unstable::plain_panels(curves) } else { panels },
    })
}

fn of_trials(job: &Job, trials: &[Trial]) -> Result<Results> {
    let (subjects, experiment) = (job.subjects(trials)?, job.experiment);

    // Measures of a data file are left out of the tables, which may be shared where the data may not.
    let is_own =
        |over: Option<&str>| !experiment.data.iter().any(|(name, _)| Some(name.as_str()) == over);
    let shown: Vec<bool> = experiment
        .measures
        .iter()
        .map(|measure| is_own(measure.extent.over.as_ref().and_then(|over| over.as_str())))
        .collect();
    let header = || {
        ["run"].into_iter().chain(
            experiment
                .measures
                .iter()
                .zip(&shown)
                .filter(|(_, shown)| **shown)
                .map(|(measure, _)| measure.name.as_str()),
        )
    };
    let (mut readable, mut full, mut findings) =
        (TextTable::new(header()), TextTable::new(header()), Vec::new());
    for subject in &subjects {
        let labels = &subject.trial.run.labels;
        let (mut short, mut long) = (vec![labels.join(", ")], vec![labels.join(", ")]);
        for (measure, &shown) in experiment.measures.iter().zip(&shown) {
            let value = match measure.take(*subject, None) {
                Err(error) if error.kind() != ErrorKind::MissingData => return Err(error),
                value => value,
            };
            if shown {
                short.push(
                    value.as_ref().map_or("no data".into(), |&value| {
                        above_round_off(value, measure.round_off)
                    }),
                );
                long.push(value.as_ref().map_or(String::new(), |&value| exact(value)));
            }
            findings.push(Finding {
                name: measure.name.clone(),
                labels: labels.clone(),
                value: value.map(Some),
            });
        }
        readable.push(short);
        full.push(long);
    }
    let mut tables = vec![
        ("measures.csv", full),
        round_off_table(experiment.measures.iter().map(|it| (it.name.clone(), it.round_off))),
    ];
    if experiment.panels.iter().any(PanelSpec::shows_history) {
        tables.push(("budget.csv", budget_table(trials)));
    }
    let panels = in_order(job.panels().par_iter().map(|spec| spec.draw(&subjects, job)))?.concat();
    Ok(Results { findings, readable, tables, panels })
}

/// For each result, the size below which a change is round-off. `gfq diff` reads it.
fn round_off_table(levels: impl Iterator<Item = (String, f64)>) -> (&'static str, TextTable) {
    let mut largest = BTreeMap::<String, f64>::new();
    for (result, level) in levels {
        largest.entry(result).and_modify(|it| *it = it.max(level)).or_insert(level);
    }
    let mut table = TextTable::new(["result", "round_off"]);
    largest.into_iter().for_each(|(result, level)| table.push([result, format!("{level:.0e}")]));
    ("round-off.csv", table)
}

fn budget_table(trials: &[Trial]) -> TextTable {
    let mut table = TextTable::new(["run", "t"].iter().chain(&HISTORY[BUDGET]));
    for (trial, moment) in
        trials.iter().flat_map(|trial| trial.moments.iter().map(move |moment| (trial, moment)))
    {
        table.push(
            [trial.run.labels.join(", "), exact(moment.time)]
                .into_iter()
                .chain(moment.totals[BUDGET].iter().copied().map(exact)),
        );
    }
    table
}
