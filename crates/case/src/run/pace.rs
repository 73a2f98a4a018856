//! Refusing a run that could never end.

use gfq_shallow_water::{Axis, Simulation};

use crate::case::Case;
use crate::error::Result;

/// Years on the smallest mesh.
const ABSURD_STEPS: f64 = 1e12;
/// Hours on the smallest mesh.
const NOTABLE_STEPS: f64 = 1e9;
/// The pace is taken over this many steps, so that a few short ones do not count.
const STRIDE: u64 = 1000;

fn judge(steps: f64, case: &Case) -> Result<Option<String>> {
    let text =
        format!("the end is some {steps:.0e} steps away; check time.end, the bed and their units");
    if steps > ABSURD_STEPS {
        return Err(case.time.place.error(text));
    }
    Ok((steps > NOTABLE_STEPS).then_some(text))
}

/// Judges by the fastest wave at the start. It may give a warning.
pub fn foresee(simulation: &Simulation, case: &Case, end: f64) -> Result<Option<String>> {
    judge((end * steps_in_unit_time(simulation, case)?).min(f64::MAX), case)
}

/// About as many as the fastest wave needs now.
pub fn steps_in_unit_time(simulation: &Simulation, case: &Case) -> Result<f64> {
    let mesh = simulation.mesh();
    let crossings = |site: gfq_shallow_water::Site| {
        let water = simulation.water(site.index);
        let (celerity, velocity) = ((case.physics.gravity * water.h).sqrt(), water.velocity());
        let across = |&axis: &Axis| {
            let turned =
                mesh.frame(axis, site.index).map_or(velocity, |it| it.enter([0, 1], velocity));
            (turned[axis as usize].abs() + celerity) / mesh.width_at(axis, site.index)
        };
        mesh.axes().iter().map(across).sum()
    };
    let [fastest] = mesh.ranks().largest([mesh.own_sites().map(crossings).fold(0.0, f64::max)])?;
    let p = mesh.basis().degree() as f64;
    Ok(fastest * p * (p + 1.0) / (2.0 * case.time.cfl))
}

/// Judges by the steps taken, since water may arrive later, and waves may speed up.
pub struct Pace {
    steps: u64,
    time: f64,
}

impl Pace {
    pub fn start(simulation: &Simulation) -> Self {
        Self { steps: simulation.progress().steps, time: simulation.time() }
    }

    pub fn check(&mut self, simulation: &Simulation, case: &Case, end: f64) -> Result<()> {
        let now = Self::start(simulation);
        if now.steps >= self.steps + STRIDE {
            judge((STRIDE as f64 * (end - now.time) / (now.time - self.time)).min(f64::MAX), case)?;
            *self = now;
        }
        Ok(())
    }
}
