//! A case that a program advances itself.

use gfq_input::{Error, Result};
use gfq_shallow_water::{Simulation, Water};

use super::audit::{Audit, coarse_rotation};
use super::march::March;
use crate::case::{Case, Limiter};
use crate::observer::{Observer, may_go_on};
use crate::setup::Setup;

/// The simulation of a case, which writes no files.
///
/// Its steps land on the times of the case's frames, so it gives the same bits as [`Case::run`]. It checks
/// its budget as that does, and may go on beyond the end time.
pub struct Stepper {
    /// Its end time is that up to which the boundary signals have been read.
    setup: Setup,
    simulation: Simulation,
    march: March,
}

impl Case {
    /// Reads the data files, and puts the water at t = 0.
    pub fn start(&self, observer: &dyn Observer) -> Result<Stepper> {
        let setup = Setup::load(self)?;
        setup.inputs.report_to(observer);
        let simulation = setup.start()?;
        coarse_rotation(&setup, &simulation)?.iter().for_each(|warning| observer.warn(warning));
        Ok(Stepper { march: audited_march(&simulation, self)?, setup, simulation })
    }
}

fn audited_march(simulation: &Simulation, case: &Case) -> Result<March> {
    let mut march = March::start(simulation, case)?;
    march.audit = Some(Audit::start(simulation, case.physics.gravity));
    Ok(march)
}

impl Stepper {
    /// The mesh, the bed and the water.
    pub fn simulation(&self) -> &Simulation {
        &self.simulation
    }

    /// Takes one step, of the length that a run would take.
    pub fn step(&mut self, observer: &dyn Observer) -> Result<()> {
        let (time, end) = (self.simulation.time(), self.end());
        // With no end ahead, the first steps are of a second at most, and then grow with the time.
        let target = if time < end { end } else { (2.0 * time).max(1.0) };
        self.read_signals_until(target)?;
        self.march.step(&mut self.simulation, target, observer)
    }

    /// Advances to exactly `time`. After an interruption it stands at the last step taken.
    pub fn advance_to(&mut self, time: f64, observer: &dyn Observer) -> Result<()> {
        let now = self.simulation.time();
        if !(time.is_finite() && time >= now) {
            return Err(Error::input(format_args!(
                "cannot advance to t = {time}; give a finite time from {now} on"
            )));
        }
        self.read_signals_until(time)?;
        while self.simulation.time() < time {
            self.march.step(&mut self.simulation, time, observer)?;
            may_go_on(observer, self.simulation.time())?;
        }
        Ok(())
    }

    /// Replaces the water at every node, with x running fastest. Dry nodes lose their discharge.
    pub fn set_water(&mut self, water: &[Water]) -> Result<()> {
        let (mesh, case) = (self.simulation.mesh(), &self.setup.case);
        if water.len() != mesh.node_count() {
            let (given, nodes) = (water.len(), mesh.node_count());
            return Err(Error::input(format_args!("{given} values were given for {nodes} nodes")));
        }
        for (site, &Water { h, hu, hv }) in mesh.sites().zip(water) {
            let fault = match h {
                _ if ![h, hu, hv].iter().all(|value| value.is_finite()) => "is not finite",
                ..0.0 => "has a negative depth; use 0 for dry land",
                0.0 if case.scheme.limiter == Limiter::None => {
                    "is dry; set limiter = \"auto\" under [scheme]"
                }
                _ => continue,
            };
            let place = self.setup.describe(&site);
            return Err(Error::input(format_args!("the water at {place} {fault}")));
        }
        let columns = mesh.shape()[0];
        self.simulation.set_water(|site| water[site.index[1] * columns + site.index[0]]);
        self.march = audited_march(&self.simulation, case)?;
        Ok(())
    }

    fn end(&self) -> f64 {
        self.setup.case.time.end.unwrap_or(0.0)
    }

    /// Signals are checked, and searched for pulses, only up to the end time. So to go beyond that,
    /// the case is set up again: for twice as long if its records last, so that this is rare.
    fn read_signals_until(&mut self, time: f64) -> Result<()> {
        if time <= self.end() {
            return Ok(());
        }
        let until = |end: f64| {
            let mut case = self.setup.case.clone();
            case.time.end = Some(end);
            Setup::load(&case)
        };
        let setup = until(time.max(2.0 * self.end())).or_else(|_| until(time))?;
        let mut simulation = setup.start()?;
        simulation.restore(self.simulation.progress(), |site| self.simulation.water(site.index));
        (self.setup, self.simulation) = (setup, simulation);
        Ok(())
    }
}
