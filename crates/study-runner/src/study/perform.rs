//! Carrying out the runs of an experiment, and gathering what they show.

use std::collections::BTreeMap;

use gfq_case::Terminal;
use gfq_case::convergence::{self, Abscissa, Curve, Plan};
use gfq_case::study::{Problem, Trial};
use gfq_case::threads::in_order;
use gfq_formats::digits::{BROKE_DOWN, above_round_off, exact};
use gfq_formats::text_table::TextTable;
use gfq_input::{Choice, Error, ErrorKind, Node, Result};
use gfq_plot::Panel;
use rayon::prelude::*;

use super::claim::Claim;
use super::experiment::{Experiment, Study};
use super::formula::Finding;
use super::measure::Measure;
use super::nodes;
use super::options::Options;
use super::panel::{Context, PanelSpec};
use super::quantity::Subject;
use super::reading::Reading;
use super::results::Results;
use super::selection::{explain_mismatch, has_all};
use super::sweep::Run;

/// A run, and its trial or why that broke down.
type Attempt<'a> = (&'a Run, Result<Trial>);

/// An experiment as it is, under `--set`, under a control, or under other readings.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub experiment: &'a Experiment,
    pub options: &'a Options<'a>,
    pub bands: Option<usize>,
    /// One of each open choice.
    pub readings: &'a [Reading],
    /// These go on top of every run, and of the readings.
    pub layers: &'a [Node],
    /// If given, nothing is drawn, and only what these claims cite is solved.
    pub only_for: Option<&'a [&'a Claim]>,
}

impl Job<'_> {
    pub fn perform(&self) -> Result<Results> {
        let Self { experiment, options, .. } = *self;
        let case_of = |run: &&Run| {
            let mut document = run.document.clone();
            let readings = self.readings.iter().filter_map(|it| it.layer_for(run));
            readings.chain(self.layers).for_each(|layer| document.merge(layer));
            options.program.equations.read(&document, options.data_folder, self.bands)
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
        let trial = |(run, case)| match Trial::run(case, &experiment.data, options.data_folder) {
            Err(error) if error.kind() != ErrorKind::Breakdown => Err(blame(run, error)),
            trial => Ok((run, trial.map_err(|error| blame(run, error)))),
        };
        let trials = || in_order(runs().map(trial));
        match experiment.study {
            Study::Nodes => nodes::study(&experiment.plan.degrees, self.layers.first()),
            Study::Runs => of_trials(self, &trials()?),
            Study::Convergence | Study::SteadyConvergence => {
                let plan = self.needed_plan();
                let curves = |(run, case): (&Run, &Problem)| {
                    let curves = plan.run(case, &Terminal).map_err(|error| blame(run, error))?;
                    let label = |mut curve: Curve| {
                        let costs =
                            curve.costs.into_iter().map(|it| it.map_err(|error| blame(run, error)));
                        (curve.run, curve.costs) = (run.labels.clone(), costs.collect());
                        curve
                    };
                    Ok(curves.into_iter().map(label).collect::<Vec<_>>())
                };
                let curves = Vec::from_iter(in_order(runs().map(curves))?.into_iter().flatten());
                // A panel of a value shows the cases as they are written, which are run only for that.
                let shows_value = self.panels().iter().any(PanelSpec::shows_value);
                of_curves(self, &curves, &if shows_value { trials()? } else { Vec::new() })
            }
        }
    }

    fn context(&self) -> Context<'_> {
        let Experiment { measures, data, .. } = self.experiment;
        Context { measures, data, shareable: self.options.shareable }
    }

    fn panels(&self) -> &[PanelSpec] {
        if self.only_for.is_some() { &[] } else { &self.experiment.panels }
    }

    /// Whether a claim needs the results of this name.
    fn cites(&self, name: &str) -> bool {
        let repetitions = self.only_for.into_iter().flatten().flat_map(|claim| &claim.repetitions);
        repetitions.flat_map(|it| &it.measure.citations).any(|it| it.name == name)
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

    /// Of the runs that reached their end.
    fn subjects<'t>(&self, attempts: &'t [Attempt]) -> Result<Vec<Subject<'t>>> {
        let subject = |(run, trial): (&'t Run, &'t Trial)| {
            let labels = self.reference_of(run)?.map(|run| &run.labels);
            let reference = attempts.iter().find(|(run, _)| Some(&run.labels) == labels);
            Ok(Subject {
                run,
                trial,
                reference: reference.map(|(_, trial)| trial.as_ref()),
                may_end_early: !self.layers.is_empty(),
            })
        };
        attempts
            .iter()
            .filter_map(|(run, trial)| Some((*run, trial.as_ref().ok()?)))
            .map(subject)
            .collect()
    }
}

fn first_breakdown(attempts: &[Attempt]) -> Option<Error> {
    attempts.iter().find_map(|(_, trial)| trial.as_ref().err().cloned())
}

fn of_curves(job: &Job, curves: &[Curve], attempts: &[Attempt]) -> Result<Results> {
    let mut findings = Vec::new();
    for curve in curves {
        let reaches_round_off =
            curve.errors.last().is_some_and(|&(_, error)| error <= curve.round_off);
        let order = curve.final_order().or((!reaches_round_off).then_some(f64::NAN));
        let value = curve.breakdown().map_or(Ok(order), |error| Err(error.clone()));
        findings.push(Finding { name: "order".into(), labels: curve.labels(), value });
        for (&(cells, error), cost) in curve.errors.iter().zip(&curve.costs) {
            let labels = [curve.labels(), vec![format!("N={cells}")]].concat();
            let values =
                [("error", cost.clone().map(|_| error)), ("work", cost.clone().map(|it| it.work))];
            findings.extend(values.map(|(name, value)| Finding {
                name: name.into(),
                labels: labels.clone(),
                value: value.map(Some),
            }));
        }
    }
    let levels =
        curves.iter().map(|it| (format!("{} {}", it.variable, it.precision.name()), it.round_off));
    let breakdown = curves.iter().find_map(Curve::breakdown).cloned().or(first_breakdown(attempts));
    let (subjects, experiment) = (job.subjects(attempts)?, job.experiment);
    let draw = |spec: &PanelSpec| match spec.shows_value() {
        true => unless_broken(spec.draw(&subjects, &job.context()), breakdown.is_some()),
        // What an override has taken away is left out of the picture too.
        false => {
            unless_broken(spec.draw_convergence(curves, &experiment.runs), !job.layers.is_empty())
        }
    };
    let panels = job.panels().iter().map(draw).collect::<Result<Vec<_>>>()?.concat();
    Ok(Results {
        findings,
        readable: convergence::readable_table(curves),
        tables: vec![("errors.csv", convergence::csv_table(curves)), round_off_table(levels)],
        panels: if panels.is_empty() {
            convergence::plain_panels(curves, Abscissa::Cells)
        } else {
            panels
        },
        breakdown,
    })
}

/// Panels that cannot be drawn are left out if the results are known to be incomplete.
fn unless_broken(panels: Result<Vec<Panel>>, is_broken: bool) -> Result<Vec<Panel>> {
    if is_broken { Ok(panels.unwrap_or_default()) } else { panels }
}

fn of_trials(job: &Job, attempts: &[Attempt]) -> Result<Results> {
    let (subjects, experiment) = (job.subjects(attempts)?, job.experiment);
    let is_needed = |measure: &&Measure| job.only_for.is_none() || job.cites(&measure.name);
    let measures = Vec::from_iter(experiment.measures.iter().filter(is_needed));
    let take = |(run, trial): &Attempt| {
        let subject = subjects.iter().find(|it| it.run.labels == run.labels);
        let value = |measure: &&Measure| {
            let taken = match (trial, subject) {
                (Err(error), _) => Some(Err(error.clone())),
                (_, Some(subject)) if has_all(&run.labels, &measure.select) => {
                    Some(measure.take(*subject, None))
                }
                _ => None,
            };
            match taken {
                Some(Err(error)) if error.kind() == ErrorKind::Input => Err(error),
                taken => Ok(taken),
            }
        };
        measures.iter().map(value).collect::<Result<Vec<Option<Result<f64>>>>>()
    };
    let values = in_order(attempts.par_iter().map(take))?;
    let rows = || attempts.iter().map(|(run, _)| &run.labels).zip(&values);
    let table = |is_shown: &dyn Fn(&Measure) -> bool,
                 cell: &dyn Fn(&Measure, &Result<f64>) -> String| {
        let names = measures.iter().filter(|it| is_shown(it)).map(|it| it.name.as_str());
        let mut table = TextTable::new(["run"].into_iter().chain(names));
        for (labels, values) in rows() {
            let shown = measures.iter().zip(values).filter(|(measure, _)| is_shown(measure));
            table.push([labels.join(", ")].into_iter().chain(shown.map(|(measure, value)| {
                value.as_ref().map_or(String::new(), |it| cell(measure, it))
            })));
        }
        table
    };
    // Measures of a data file are left out of the tables, which may be shared where the data may not.
    // So is the wall time, which does not repeat.
    let is_timed = |it: &Measure| it.is_timed() && !subjects.iter().any(|it| it.hides("seconds"));
    let is_golden = |measure: &Measure| {
        let over = measure.extent.over.as_ref().and_then(Node::as_str);
        !is_timed(measure) && !experiment.data.iter().any(|(name, _)| Some(name.as_str()) == over)
    };
    let in_full =
        |_: &Measure, value: &Result<f64>| value.as_ref().map_or(String::new(), |&it| exact(it));
    let readable = table(&is_golden, &|measure, value| match value {
        Ok(value) => above_round_off(*value, measure.round_off),
        Err(error) if error.kind() == ErrorKind::MissingData => "no data".into(),
        Err(_) => BROKE_DOWN.into(),
    });
    let levels = measures.iter().map(|it| (it.name.clone(), it.round_off));
    let mut tables = vec![("measures.csv", table(&is_golden, &in_full)), round_off_table(levels)];
    if measures.iter().any(|it| is_timed(it)) {
        tables.push(("times.csv", table(&is_timed, &in_full)));
    }
    if experiment.panels.iter().any(PanelSpec::shows_history) {
        tables.push(("budget.csv", budget_table(&subjects)));
    }

    let mut findings = Vec::new();
    for (labels, values) in rows() {
        let finding = |(measure, value): (&&Measure, &Option<Result<f64>>)| {
            Some(Finding {
                name: measure.name.clone(),
                labels: labels.clone(),
                value: value.clone()?.map(Some),
            })
        };
        findings.extend(measures.iter().zip(values).filter_map(finding));
    }
    let mut errors = values.iter().flatten().flatten().filter_map(|value| value.as_ref().err());
    let breakdown =
        first_breakdown(attempts).or(errors.find(|it| it.kind() == ErrorKind::Breakdown).cloned());
    let draw =
        |spec: &PanelSpec| unless_broken(spec.draw(&subjects, &job.context()), breakdown.is_some());
    let panels = in_order(job.panels().par_iter().map(draw))?.concat();
    Ok(Results { findings, readable, tables, panels, breakdown })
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

fn budget_table(subjects: &[Subject]) -> TextTable {
    let names = subjects
        .iter()
        .take(1)
        .map(|it| &it.trial.recording)
        .flat_map(|it| &it.totals[it.budget.clone()]);
    let mut table = TextTable::new(["run", "t"].into_iter().chain(names.map(String::as_str)));
    for Subject { run, trial, .. } in subjects {
        for moment in &trial.recording.moments {
            let budget = moment.totals[trial.recording.budget.clone()].iter().copied().map(exact);
            table.push([run.labels.join(", "), exact(moment.time)].into_iter().chain(budget));
        }
    }
    table
}
