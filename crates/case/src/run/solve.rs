//! Running a case to its end, or to its steady state, with all its files written.

use std::fmt;
use std::path::Path;
use std::time::Instant;

use gfq_formats::digits::brief;
use gfq_input::{Error, Result};
use gfq_shallow_water::Simulation;

use super::audit::{Audit, coarse_rotation, divided_subcells};
use super::checkpoint::{Checkpoint, Stored};
use super::folder::{Folder, results_of};
use super::march::March;
use super::maxima::Maxima;
use super::recorder::Recorder;
use super::{maps, partition, peaks, pictures, results, snapshot};
use crate::case::Case;
use crate::observer::{Observer, may_go_on};
use crate::setup::Setup;

/// A finished run. Its text is a few lines that sum it up.
#[non_exhaustive]
pub struct Outcome {
    /// The water at the end.
    pub simulation: Simulation,
    /// Why the results may be wrong, as in `summary.json`.
    pub warnings: Vec<String>,
    text: String,
}

impl fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

impl Case {
    /// Advances to the end time, and writes the results into `folder`.
    pub fn run(&self, folder: impl AsRef<Path>, observer: &dyn Observer) -> Result<Outcome> {
        run(self, folder.as_ref(), None, observer)
    }

    /// Like [`Case::run`], from the checkpoint in `folder` if there is one. The end may be later.
    pub fn resume(&self, folder: impl AsRef<Path>, observer: &dyn Observer) -> Result<Outcome> {
        let (mut case, stored) = (self.clone(), Stored::open(folder.as_ref(), observer)?);
        stored.iter().for_each(|stored| stored.carry_over(&mut case));
        run(&case, folder.as_ref(), stored, observer)
    }

    /// Solves a 1D case for its discrete steady state, and writes that into `folder`.
    pub fn steady(&self, folder: impl AsRef<Path>, observer: &dyn Observer) -> Result<Outcome> {
        let (setup, folder) = (Setup::load(self)?, folder.as_ref());
        setup.inputs.report_to(observer);
        let clock = Instant::now();
        let simulation = setup.steady()?;
        let seconds = clock.elapsed().as_secs_f64();
        may_go_on(observer, simulation.time())?;
        let claimed = Folder::claim(folder, &results_of(self, false), &setup.inputs)?;
        claimed.clear()?;
        if self.output.picture {
            snapshot::draw(&setup, &simulation, "Steady state", folder)?;
        }
        let warnings = setup.inputs.doubts.clone();
        let summary = results::write(
            &setup,
            &simulation,
            simulation.budget(),
            seconds,
            (&warnings, None),
            folder,
        )?;
        Ok(Outcome { simulation, warnings, text: format!("found the steady state\n{summary}") })
    }
}

fn run(
    case: &Case,
    folder: &Path,
    stored: Option<Stored>,
    observer: &dyn Observer,
) -> Result<Outcome> {
    let (end, setup) = (case.end_time()?, Setup::load(case)?);
    setup.inputs.report_to(observer);
    // A mistake in [exact] should not wait for the end of a long run.
    setup.exact_row::<f64>(0, end).transpose()?;
    let (setup, mut simulation) = partition::start(setup)?;
    let start = simulation.budget();
    let mut march = March::start(&simulation, case)?;
    let early_warnings = [coarse_rotation(&setup, &simulation)?, march.check_end(end)?];
    early_warnings.iter().flatten().for_each(|warning| observer.warn(warning));
    let mut maxima = case.output.maps.map(|settings| Maxima::start(&simulation, settings));

    may_go_on(observer, simulation.time())?;
    let claim = || Folder::claim(folder, &results_of(case, true), &setup.inputs);
    let claimed = (case.ranks.rank() == 0).then(claim).transpose()?;
    let checkpoint = Checkpoint::new(&setup, folder);
    let resume = |stored| checkpoint.resume(stored, &mut simulation, maxima.as_mut());
    let reached = stored.map_or(Ok(None), resume)?;
    if case.output.gauge_every.is_some() || !setup.gauges.is_empty() {
        setup.watch(&mut simulation);
    }
    let steps = reached.as_ref().map_or(-1.0, |_| simulation.progress().steps as f64);
    if let [most, least] = case.ranks.largest([steps, -steps])?
        && most != -least
    {
        return Err(Error::input(format_args!(
            "the ranks do not all see the same checkpoint in {}; use a folder that they share",
            folder.display()
        )));
    }
    case.ranks.lead();
    let Some(claimed) = claimed else { return Ok(follow(simulation, maxima)) };
    observer.progress(if end > 0.0 { simulation.time() / end } else { 0.0 });
    if reached.is_none() {
        claimed.clear()?;
        checkpoint.write_start()?;
    }
    let bookmark = reached.as_ref().map(|reached| reached.bookmark);
    let stepping_seconds = reached.as_ref().map_or(0.0, |reached| reached.stepping_seconds);
    let (audit, peaks) = reached.map(|reached| (reached.audit, reached.peaks)).unwrap_or_default();
    let audit = audit.unwrap_or_else(|| Audit::start(&simulation, case.physics.gravity));
    audit.warnings().for_each(|warning| observer.warn(warning));
    let recorder = Recorder::open(&setup, &simulation, folder, bookmark)?;
    (march.audit, march.seconds) = (Some(audit), stepping_seconds);
    let mut run = Run { simulation, recorder, checkpoint, march, maxima };
    match bookmark {
        None => run.recorder.record(&mut run.simulation)?,
        Some(_) => run.recorder.restore_peaks(peaks).and_then(|()| claimed.reopen())?,
    }
    run.advance(case, end, observer)?;

    let Run {
        simulation,
        recorder,
        march: March { audit, seconds: stepping_seconds, .. },
        maxima,
        ..
    } = run;
    let divided = divided_subcells(&simulation, maxima.as_ref());
    divided.iter().for_each(|warning| observer.warn(warning));
    if let Some(maxima) = &maxima {
        maps::write(&setup, &simulation, maxima, folder)?;
    }
    let readings = recorder.readings()?;
    let score = (!readings.is_empty()).then(|| {
        peaks::write(
            (&setup.gauges, &case.output.maps.unwrap_or_default()),
            (&recorder.peaks, &readings),
            folder,
        )
    });
    let score = score.transpose()?.flatten();
    if case.output.picture {
        snapshot::draw(&setup, &simulation, &format!("At t = {}", brief(end)), folder)?;
        pictures::gauges(&readings, &setup.gauges, folder)?;
        let sections = Vec::from_iter(case.output.sections.iter().map(|it| &*it.name));
        let structures = Vec::from_iter(case.culverts().iter().map(|it| &*it.name));
        for (log, names, title) in [
            (&recorder.sections, sections, "Sections"),
            (&recorder.structures, structures, "Structures"),
        ] {
            log.iter().try_for_each(|log| pictures::discharges(log, &names, title, folder))?;
        }
        recorder.budget.as_ref().map_or(Ok(()), |log| pictures::budget(log, folder))?;
        maxima.map_or(Ok(()), |it| maps::draw(&setup, &simulation, &it, folder))?;
    }
    let warnings =
        setup.inputs.doubts.iter().chain(early_warnings.iter().flatten()).chain(&divided);
    let warnings = Vec::from_iter(warnings.chain(audit.iter().flat_map(Audit::warnings)).cloned());
    let summary =
        results::write(&setup, &simulation, start, stepping_seconds, (&warnings, score), folder)?;
    let (steps, frames, seconds) =
        (simulation.progress().steps, recorder.frames(), brief(stepping_seconds));
    let text = format!(
        "reached t = {end} in {steps} steps and {seconds} s, with {frames} frames\n{summary}"
    );
    Ok(Outcome { simulation, warnings, text })
}

/// The part of every rank but the first, which writes all results.
fn follow(mut simulation: Simulation, mut maxima: Option<Maxima>) -> Outcome {
    while simulation.obey(maxima.as_ref().map(|maxima| &maxima.nodes as _)) {
        maxima.iter_mut().for_each(|maxima| maxima.observe(&simulation));
    }
    Outcome { simulation, warnings: Vec::new(), text: String::new() }
}

struct Run<'a> {
    simulation: Simulation,
    recorder: Recorder<'a>,
    checkpoint: Checkpoint<'a>,
    march: March,
    maxima: Option<Maxima>,
}

impl Run<'_> {
    fn advance(&mut self, case: &Case, end: f64, observer: &dyn Observer) -> Result<()> {
        let mut saved = Instant::now();
        while self.simulation.time() < end {
            if let Err(error) = self.march.step(&mut self.simulation, end, observer) {
                let cause = std::error::Error::source(&error).and_then(|it| it.downcast_ref());
                if !matches!(cause, Some(gfq_shallow_water::Error::Forcing(_))) {
                    return Err(error);
                }
                self.save()?;
                return Err(
                    error.advising("a checkpoint is saved, so mend the file and add --resume")
                );
            }
            let (now, time) = (Instant::now(), self.simulation.time());
            self.recorder.record(&mut self.simulation)?;
            self.maxima.iter_mut().for_each(|maxima| maxima.observe(&self.simulation));

            let verdict = may_go_on(observer, time);
            if verdict.is_err() || (now - saved).as_secs_f64() >= case.output.checkpoint_seconds {
                self.save()?;
                saved = Instant::now();
            }
            verdict.map_err(|error| {
                error.advising("a checkpoint is saved, so add --resume to go on")
            })?;
            observer.progress(time / end);
        }
        self.save()
    }

    fn save(&self) -> Result<()> {
        self.checkpoint.write(
            &self.simulation,
            (self.recorder.secure()?, &self.recorder.peaks),
            self.march.seconds,
            self.march.audit.as_ref(),
            self.maxima.as_ref(),
        )
    }
}
