//! The one loop in time, which serves `gfq run`, experiments, convergence studies and programs.

use std::time::Instant;

use gfq_shallow_water::Simulation;

use super::audit::Audit;
use super::pace::Pace;
use crate::case::Case;
use crate::error::Result;
use crate::observer::Observer;

/// What a run keeps from step to step. Its steps land on the times of the case's frames and on no others,
/// so a case takes the same steps whoever runs it.
pub struct March {
    frame_times: Vec<f64>,
    pace: Pace,
    /// None in a study, which is judged by its own results.
    pub audit: Option<Audit>,
    /// The wall time of the steps alone.
    pub seconds: f64,
}

impl March {
    pub fn start(simulation: &Simulation, case: &Case, audit: Option<Audit>) -> Self {
        Self { frame_times: case.frame_times(), pace: Pace::start(simulation), audit, seconds: 0.0 }
    }

    /// Takes one step towards `target`. It refuses to go on if that is absurdly far away.
    pub fn step(
        &mut self,
        simulation: &mut Simulation,
        case: &Case,
        target: f64,
        observer: &dyn Observer,
    ) -> Result<()> {
        let next = self.frame_times.partition_point(|&time| time <= simulation.time());
        let clock = Instant::now();
        simulation.step(self.frame_times.get(next).map_or(target, |time| time.min(target)))?;
        self.seconds += clock.elapsed().as_secs_f64();
        if let Some(audit) = &mut self.audit {
            audit.observe(simulation, case.physics.gravity, simulation.time() >= target, observer);
        }
        self.pace.check(simulation, case, target)
    }
}
