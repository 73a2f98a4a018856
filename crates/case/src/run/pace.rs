//! Refusing a run that could never end.

use gfq_core::Progress;
use gfq_input::{Place, Result};
use gfq_shallow_water::{Axis, Simulation};

use crate::case::Case;

/// Years on the smallest mesh.
const ABSURD_STEPS: f64 = 1e12;
/// Hours on the smallest mesh.
const NOTABLE_STEPS: f64 = 1e9;
/// The pace is taken over this many steps, so that a few short ones do not count.
const STRIDE: u64 = 1000;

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
    /// That of the case's times.
    place: Place,
    /// What else may be wrong in a case whose steps are too many.
    suspect: &'static str,
    /// The steps and the time from which the pace is taken, once a step has been seen.
    since: Option<(u64, f64)>,
}

impl Pace {
    pub fn new(place: &Place, suspect: &'static str) -> Self {
        Self { place: place.clone(), suspect, since: None }
    }

    /// Refuses an end that is so many steps away, or may give a warning.
    pub fn judge(&self, steps: f64) -> Result<Option<String>> {
        let steps = steps.min(f64::MAX);
        let text = format!(
            "the end is some {steps:.0e} steps away; check time.end, {} and their units",
            self.suspect
        );
        if steps > ABSURD_STEPS {
            return Err(self.place.error(text));
        }
        Ok((steps > NOTABLE_STEPS).then_some(text))
    }

    pub fn check(&mut self, now: &Progress, end: f64) -> Result<()> {
        let (steps, time) = *self.since.get_or_insert((now.steps, now.time));
        if now.steps >= steps + STRIDE {
            self.judge(STRIDE as f64 * (end - now.time) / (now.time - time))?;
            self.since = Some((now.steps, now.time));
        }
        Ok(())
    }
}
