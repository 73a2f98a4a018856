//! The one loop in time, which serves `gfq run`, experiments, convergence studies and programs.

use std::time::Instant;

use gfq_formats::digits::brief;
use gfq_input::{Error, ErrorKind, Result};
use gfq_shallow_water::Simulation;

use super::advice::Advice;
use super::audit::Audit;
use super::pace::{Pace, steps_in_unit_time};
use crate::case::{Case, Entropy, Limiter};
use crate::observer::Observer;

/// A run that takes this many times the steps that its waves need has broken down.
const MOST_STEP_RATIO: f64 = 200.0;

/// What a run keeps from step to step. Its steps land on the times of the case's frames and on no others,
/// so a case takes the same steps whoever runs it.
pub struct March {
    frame_times: Vec<f64>,
    gravity: f64,
    advice: Advice,
    pace: Pace,
    /// The steps that the waves needed in unit time, at the start.
    step_rate: f64,
    /// Without the limiter, the viscosity of the entropy correction has no bound, and can shrink the steps.
    may_stall: bool,
    /// The steps that were not cut short to land on a time, and the time that all steps have covered.
    free_steps: [f64; 2],
    /// None in a study, which is judged by its own results.
    pub audit: Option<Audit>,
    /// The wall time of the steps alone.
    pub seconds: f64,
}

impl March {
    /// All ranks must call it.
    pub fn start(simulation: &Simulation, case: &Case) -> Result<Self> {
        Ok(Self {
            frame_times: case.frame_times(),
            gravity: case.physics.gravity,
            advice: Advice::new(case),
            pace: Pace::new(
                &case.time.place,
                if case.physics.viscosity.is_some() { "the bed, the viscosity" } else { "the bed" },
            ),
            step_rate: steps_in_unit_time(simulation, case)?,
            may_stall: case.scheme.limiter == Limiter::None && case.scheme.entropy != Entropy::None,
            free_steps: [0.0; 2],
            audit: None,
            seconds: 0.0,
        })
    }

    /// Refuses an `end` that is absurdly far away for the fastest wave at the start. It may give a warning.
    pub fn check_end(&self, end: f64) -> Result<Option<String>> {
        self.pace.judge(end * self.step_rate)
    }

    /// Takes one step towards `target`. It refuses to go on if that is absurdly far away, or if the steps have stalled.
    pub fn step(
        &mut self,
        simulation: &mut Simulation,
        target: f64,
        observer: &dyn Observer,
    ) -> Result<()> {
        let (start, clock) = (simulation.time(), Instant::now());
        let next = self.frame_times.partition_point(|&time| time <= start);
        let landing = self.frame_times.get(next).map_or(target, |time| time.min(target));
        simulation.step(landing).map_err(|cause| self.advice.explain(cause))?;
        self.seconds += clock.elapsed().as_secs_f64();
        if let Some(audit) = &mut self.audit {
            audit.observe(
                simulation,
                (self.gravity, &self.advice),
                simulation.time() >= target,
                observer,
            );
        }
        let [steps, time] = &mut self.free_steps;
        *steps += f64::from(simulation.time() < landing);
        *time += simulation.time() - start;
        if self.may_stall && *steps > MOST_STEP_RATIO * (100.0 + self.step_rate * *time) {
            let message = format!(
                "the entropy correction has made the steps over {MOST_STEP_RATIO} times too short, by t = {}",
                brief(start)
            );
            return Err(Error::new(ErrorKind::Breakdown, message));
        }
        self.pace.check(&simulation.progress(), target)
    }
}
