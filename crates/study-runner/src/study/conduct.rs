//! One experiment from its runs to its folder: performed, judged, and put to its controls.

use gfq_case::Format;
use gfq_case::threads::in_order;
use gfq_formats::atomic;
use gfq_formats::atomic::create_folder;
use gfq_formats::digits::exact;
use gfq_formats::text_table::TextTable;
use gfq_input::{Choice, ErrorKind, Node, Result};
use gfq_plot::{Content, Figure, Panel};
use rayon::prelude::*;

use super::claim::{Claim, Judgement, Origin, Verdict, worst};
use super::control::{self, Control, Effect};
use super::experiment::Experiment;
use super::options::Options;
use super::perform::Job;
use super::reading::{self, Combination, Reading};
use super::results::Results;

const OVERRIDES: &str = "overrides.txt";
const CONTROLS: &str = "controls.csv";
const READINGS: &str = "readings.csv";

/// What became of an experiment.
pub struct Outcome {
    pub judgements: Vec<Judgement>,
    /// Empty under `--set` or `--no-controls`, and for claims that could not be judged.
    pub effects: Vec<Effect>,
    /// Of each combination of readings, if they were run.
    pub combinations: Vec<Combination>,
    /// The table in the format that was asked for.
    pub printed: String,
    /// The readable table, if the runs took place.
    pub table: String,
    /// The names of the files written.
    pub files: Vec<String>,
    /// Why the runs did not reach their end.
    breakdown: Option<String>,
}

/// The results of a job, if its runs took place, and the verdicts on each of some claims.
type Judged = (Result<Results>, Vec<Vec<Judgement>>);

impl Outcome {
    /// The worst of its verdicts.
    pub fn verdict(&self) -> Verdict {
        if self.fault().is_some() { Verdict::Fails } else { worst(self.judgements.iter()) }
    }

    /// Why it fails, other than by a claim.
    pub fn fault(&self) -> Option<String> {
        let survivor =
            |it: &Effect| format!("`{}` survives the control `{}`", it.statement, it.control);
        self.breakdown.clone().or(self.effects.iter().find(|it| !it.breaks_claim()).map(survivor))
    }
}

fn perform_and_judge(job: &Job, claims: &[&Claim], overrides: &[Node]) -> Result<Judged> {
    let results = job.perform();
    if let Err(error) = &results
        && error.kind() == ErrorKind::Input
    {
        return Err(error.clone());
    }
    let judge = |claim: &&Claim| match &results {
        Ok(results) => claim.judge(&results.findings, overrides),
        Err(error) if error.kind() == ErrorKind::MissingData => {
            Ok(claim.unmeasured(Verdict::Skipped, &error.to_string()))
        }
        Err(error) => Ok(claim.unmeasured(Verdict::Fails, &error.to_string())),
    };
    let judgements = claims.iter().map(judge).collect::<Result<_>>()?;
    Ok((results, judgements))
}

/// `usual` are the verdicts without the control. Only what holds there can be broken.
fn apply(control: &Control, job: &Job, usual: &[Vec<Judgement>]) -> Result<Vec<Effect>> {
    let is_judged = |number: &&usize| {
        usual[**number].iter().all(|it| !matches!(it.verdict, Verdict::Skipped | Verdict::Fails))
    };
    let targets: Vec<usize> = control.targets.iter().filter(is_judged).copied().collect();
    if targets.is_empty() {
        return Ok(Vec::new());
    }
    let claims: Vec<&Claim> =
        targets.iter().map(|&number| &job.experiment.claims[number]).collect();
    let job = Job { layers: std::slice::from_ref(&control.layer), only_for: Some(&claims), ..*job };
    let (_, all) = perform_and_judge(&job, &claims, &[])
        .map_err(|error| error.at(format_args!("control `{}`", control.name)))?;
    let effect = |(number, changed): (usize, Vec<Judgement>)| {
        let held = changed.into_iter().zip(&usual[number]);
        let held = held.filter(|(_, usual)| usual.holds == Some(true));
        Effect {
            control: control.name.clone(),
            statement: job.experiment.claims[number].statement.clone(),
            judgements: held.map(|(changed, _)| changed).collect(),
        }
    };
    Ok(targets.into_iter().zip(all).map(effect).collect())
}

/// Judges the paper's claims under every other combination of readings, and confirms the `usual` verdicts.
fn judge_other_readings(job: &Job, usual: &mut [Vec<Judgement>]) -> Result<Vec<Combination>> {
    let claims =
        Vec::from_iter(job.experiment.claims.iter().filter(|it| it.origin == Origin::Paper));
    let labels = |readings: &[Reading]| Vec::from_iter(readings.iter().map(|it| it.label.clone()));
    let judged = |readings: &Vec<Reading>| {
        let (job, labels) = (Job { readings, only_for: Some(&claims), ..*job }, labels(readings));
        let (_, all) =
            perform_and_judge(&job, &claims, &[]).map_err(|error| error.at(labels.join("; ")))?;
        Ok(Combination { labels, judgements: all.concat() })
    };
    let is_of_paper = |it: &&mut Judgement| it.origin == Origin::Paper;
    let judgements = usual.iter_mut().flatten().filter(is_of_paper).map(|it| it.clone()).collect();
    let mut combinations = vec![Combination { labels: labels(job.readings), judgements }];
    combinations.extend(in_order(job.experiment.readings[1..].par_iter().map(judged))?);
    reading::confirm(usual.iter_mut().flatten().filter(is_of_paper), &combinations);
    Ok(combinations)
}

/// The points of each panel of curves, by the name of its file. Panels are counted from 1, row by row.
fn curve_tables(panels: &[Panel]) -> impl Iterator<Item = (String, TextTable)> {
    (1..).zip(panels).filter_map(|(number, panel)| {
        let Content::Lines { series, .. } = &panel.content else { return None };
        let mut table = TextTable::new(["curve", "piece", "x", "y"]);
        for (series, (piece, points)) in
            series.iter().flat_map(|it| std::iter::repeat(it).zip((1..).zip(&it.pieces)))
        {
            for &[x, y] in points {
                table.push([series.label.clone(), piece.to_string(), exact(x), exact(y)]);
            }
        }
        Some((format!("panel-{number}.csv"), table))
    })
}

/// `bands` is the number that each run advances in parallel.
pub fn conduct(
    experiment: &Experiment,
    options: &Options,
    bands: Option<usize>,
) -> Result<Outcome> {
    let blame = |error: gfq_input::Error| error.at(&experiment.name);
    let readings = &experiment.readings[0];
    let job =
        Job { experiment, options, bands, readings, layers: options.overrides, only_for: None };
    let claims: Vec<&Claim> = experiment.claims.iter().collect();
    let (results, mut judgements) =
        perform_and_judge(&job, &claims, options.overrides).map_err(blame)?;
    let controls = if options.runs_controls { &experiment.controls[..] } else { &[] };
    let effects = in_order(controls.par_iter().map(|control| apply(control, &job, &judgements)));
    let has_others = options.runs_readings && experiment.readings.len() > 1;
    let mut outcome = Outcome {
        combinations: if has_others {
            judge_other_readings(&job, &mut judgements).map_err(blame)?
        } else {
            Vec::new()
        },
        printed: String::new(),
        effects: effects.map_err(blame)?.into_iter().flatten().collect(),
        judgements: judgements.into_iter().flatten().collect(),
        table: String::new(),
        files: Vec::new(),
        breakdown: None,
    };

    let (mut tables, mut texts) = (Vec::new(), Vec::new());
    match results {
        Err(error) if error.kind() == ErrorKind::MissingData => {}
        Err(error) => outcome.breakdown = Some(error.to_string()),
        Ok(results) => {
            outcome.table = results.readable.aligned();
            outcome.breakdown = results.breakdown.map(|error| error.to_string());
            // The first table has every digit.
            let printed = if options.format == Format::Csv {
                &results.tables[0].1
            } else {
                &results.readable
            };
            outcome.printed = printed.written(options.format);
            tables
                .extend(results.tables.into_iter().map(|(name, table)| (name.to_string(), table)));
            tables.extend(curve_tables(if options.writes_curves { &results.panels } else { &[] }));
            texts.push(("table.txt".to_string(), outcome.table.clone()));
            if !results.panels.is_empty() {
                let figure = Figure::new(&experiment.title, experiment.columns, results.panels);
                texts.push((format!("{}.svg", experiment.name), figure.to_svg()?));
            }
        }
    }
    let mut verdicts =
        TextTable::new(["claim", "expected", "measured", "verdict", "note", "place"]);
    for it in &outcome.judgements {
        verdicts.push([
            &it.claim(),
            &it.expected,
            &it.measured,
            it.verdict.name(),
            &it.note,
            &it.place,
        ]);
    }
    tables.push(("claims.csv".into(), verdicts));

    let folder = options.out.join(&experiment.name);
    create_folder(&folder)?;
    // An earlier run's lists are emptied, or they would speak for this one.
    let is_outdated = options.runs_controls || !options.overrides.is_empty();
    if !outcome.effects.is_empty() || (is_outdated && folder.join(CONTROLS).exists()) {
        tables.push((CONTROLS.into(), control::table(&outcome.effects)));
    }
    let is_outdated = options.runs_readings || !options.overrides.is_empty();
    if has_others || (is_outdated && folder.join(READINGS).exists()) {
        tables.push((READINGS.into(), reading::table(&outcome.combinations)));
    }
    if !options.overrides.is_empty() || folder.join(OVERRIDES).exists() {
        texts.push((OVERRIDES.into(), options.written_overrides("\n")));
    }
    for (name, table) in tables {
        table.write_csv(&folder.join(&name))?;
        outcome.files.push(name);
    }
    for (name, text) in texts {
        atomic::write(&folder.join(&name), text)?;
        outcome.files.push(name);
    }
    Ok(outcome)
}
