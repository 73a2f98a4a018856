//! A run's check of its own budget: water that is wrong must not pass in silence.

use gfq_formats::digits::brief;
use gfq_input::Result;
use gfq_shallow_water::{Boundary, Budget, Position, Simulation};
use serde::{Deserialize, Serialize};

use super::advice::Advice;
use super::maxima::Maxima;
use super::ratings::Ratings;
use crate::case::{Limiter, Quadrature};
use crate::observer::Observer;
use crate::setup::Setup;

/// The totals cost about a third as much as a step.
const STEPS_BETWEEN_CHECKS: u64 = 12;
/// Energy is from nowhere beyond this fraction of what the flow has had to move with.
const ENERGY_SHARE: f64 = 0.02;
const ROUND_OFF: f64 = 1e-12;
/// A stated discharge must arrive to within this fraction.
const VOLUME_SHARE: f64 = 1e-3;

/// What the check remembers. A checkpoint stores it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Audit {
    /// The time of the last look.
    time: f64,
    /// The lowest surface at the start, and the energy above that of water lying there.
    datum: f64,
    available: f64,
    volume_out: f64,
    energy_out: f64,
    /// The largest height of the bed, up or down, which sets the round-off in the energy.
    relief: f64,
    /// The least so far of the energy plus all that has left or been lost to friction.
    least_total: f64,
    most_kinetic: f64,
    /// The kinetic energy that has crossed the edges, either way.
    kinetic_crossed: f64,
    /// That which has come in through levels, less what has left through them.
    kinetic_through_levels: f64,
    /// The most work so far that the edges have done otherwise, either way.
    most_work: f64,
    volume_stated: f64,
    volume_missing: f64,
    energy_warning: Option<String>,
    level_warning: Option<String>,
    volume_warning: Option<String>,
    /// The most energy so far that has come in or gone out, above that of water at the datum.
    #[serde(default)]
    most_exchanged: f64,
    #[serde(default)]
    ratings: Ratings,
}

fn total(budget: &Budget) -> f64 {
    budget.energy + budget.energy_out + budget.friction_loss
}

impl Audit {
    pub fn start(simulation: &Simulation, gravity: f64) -> Self {
        let nodes = || {
            simulation.mesh().sites().map(|site| {
                (site.weight, simulation.bed(site.index), simulation.water(site.index).h)
            })
        };
        let lowest = |wet: bool| {
            nodes().filter(|node| !wet || node.2 > 0.0).map(|(_, bed, h)| bed + h).reduce(f64::min)
        };
        let (datum, budget) =
            (lowest(true).or_else(|| lowest(false)).unwrap_or(0.0), simulation.budget());
        let above = |(weight, bed, h): (f64, f64, f64)| {
            let floor = (bed - datum).max(0.0);
            0.5 * gravity * weight * ((bed + h - datum).max(floor).powi(2) - floor * floor)
        };
        Self {
            time: simulation.time(),
            datum,
            available: budget.kinetic_energy + nodes().map(above).sum::<f64>(),
            volume_out: budget.volume_out,
            energy_out: budget.energy_out,
            relief: nodes().map(|(_, bed, _)| bed.abs()).fold(0.0, f64::max),
            least_total: total(&budget),
            most_kinetic: budget.kinetic_energy,
            ..Self::default()
        }
    }

    pub fn warnings(&self) -> impl Iterator<Item = &String> {
        [&self.energy_warning, &self.level_warning, &self.volume_warning]
            .into_iter()
            .flatten()
            .chain(self.ratings.warnings())
    }

    /// Looks at a simulation straight after each step, and tells what is newly wrong.
    pub fn observe(
        &mut self,
        simulation: &Simulation,
        (gravity, advice): (f64, &Advice),
        is_last: bool,
        observer: &dyn Observer,
    ) {
        let known: Vec<String> = self.warnings().cloned().collect();
        let step = simulation.time() - std::mem::replace(&mut self.time, simulation.time());
        let [inflow, shortfall] = self.watch_edges(simulation, step);
        if let Some(position) = shortfall {
            self.check_volume(position);
        }
        self.ratings.observe(simulation, (step, is_last), advice);
        if is_last || simulation.progress().steps.is_multiple_of(STEPS_BETWEEN_CHECKS) {
            let budget = simulation.budget();
            let brought = gravity * self.datum * (budget.volume_out - self.volume_out)
                - (budget.energy_out - self.energy_out);
            self.most_exchanged = self.most_exchanged.max(brought.abs());
            self.check_energy(&budget, (gravity, advice), || simulation.energy_source(step));
            self.check_levels((&budget, brought), (gravity, advice), inflow);
        }
        self.warnings()
            .filter(|warning| !known.contains(warning))
            .for_each(|warning| observer.warn(warning));
    }

    /// Returns where most kinetic energy comes in through a level, and where most discharge is missing.
    fn watch_edges(&mut self, simulation: &Simulation, step: f64) -> [Option<Position>; 2] {
        let mut largest = [(0.0, None); 2];
        for flow in simulation.edge_flows() {
            let [u, v] = flow.water.velocity();
            let amount = flow.length * step;
            let kinetic = 0.5 * (u * u + v * v) * flow.discharge * amount;
            let through_level =
                if matches!(flow.boundary, Boundary::Level(_)) { kinetic } else { 0.0 };
            let missing =
                flow.stated.map_or(0.0, |stated| (stated - flow.discharge).abs() * amount);
            self.kinetic_crossed += kinetic.abs();
            self.kinetic_through_levels += through_level;
            self.volume_stated += flow.stated.unwrap_or(0.0).abs() * amount;
            self.volume_missing += missing;
            for (largest, size) in largest.iter_mut().zip([through_level, missing]) {
                if size > largest.0 {
                    *largest = (size, Some(flow.position));
                }
            }
        }
        largest.map(|(_, position)| position)
    }

    fn check_volume(&mut self, position: Position) {
        if self.volume_missing > VOLUME_SHARE * self.volume_stated {
            self.volume_warning.get_or_insert_with(|| format!(
                "the stated discharge cannot be drawn at t = {}, {position}: too little water reaches the boundary, so less volume leaves than was asked",
                brief(self.time)
            ));
        }
    }

    fn check_energy(
        &mut self,
        budget: &Budget,
        (gravity, advice): (f64, &Advice),
        source: impl FnOnce() -> Position,
    ) {
        self.least_total = self.least_total.min(total(budget));
        self.most_kinetic = self.most_kinetic.max(budget.kinetic_energy);
        let gain = total(budget) - self.least_total;
        // A sea that wind or pressure holds at a slope need not move, and it errs by a fraction of that slope's energy.
        let is_held = budget.volume_added == 0.0 && budget.energy_added != 0.0;
        let motion = self.most_kinetic + self.kinetic_crossed + budget.friction_loss;
        let scale = motion + self.most_exchanged + if is_held { self.available } else { 0.0 };
        // An unstable scheme sets water in motion. A gain that has not is the error of a long step under rain.
        if motion < ENERGY_SHARE * gain {
            self.least_total = total(budget);
            return;
        }
        let size = gravity * self.relief * (budget.volume + budget.volume_out.abs())
            + budget.energy.abs()
            + budget.energy_out.abs();
        if gain > ENERGY_SHARE * scale + ROUND_OFF * size {
            self.energy_warning.get_or_insert_with(|| format!(
                "energy from nowhere at t = {}, {}: the total has risen by {}, beside a kinetic energy of {}; \
                 do not trust the results from here on, and {}",
                brief(self.time), source(), brief(gain), brief(budget.kinetic_energy), advice.scheme
            ));
        }
    }

    /// A held level lets water in at any speed, and the level does not bound its kinetic energy. If it
    /// comes in faster than it leaves, the equations themselves run away.
    fn check_levels(
        &mut self,
        (budget, brought): (&Budget, f64),
        (gravity, advice): (f64, &Advice),
        inflow: Option<Position>,
    ) {
        self.most_work = self.most_work.max((brought - self.kinetic_through_levels).abs());
        let noise = ROUND_OFF * (gravity * self.relief * budget.volume + budget.energy.abs());
        if let Some(position) = inflow
            .filter(|_| self.kinetic_through_levels > self.available + 2.0 * self.most_work + noise)
        {
            self.level_warning.get_or_insert_with(|| format!(
                "energy from nowhere at t = {}, {position}: water that enters at a held level brings its kinetic energy free, \
                 and that now drives the flow; {}",
                brief(self.time), advice.level
            ));
        }
    }
}

/// Says where the mesh cannot hold the terrain, under the water as it is now or at its highest.
pub fn divided_subcells(simulation: &Simulation, maxima: Option<&Maxima>) -> Option<String> {
    let at_highest = || {
        simulation
            .divided_subcells(&|index| maxima.map_or(0.0, |it| it.at(simulation, index).depth))
    };
    let (count, position) = simulation
        .divided_subcells(&|index| simulation.water(index).h)
        .or_else(|| maxima.and_then(|_| at_highest()))?;
    Some(format!(
        "a ridge parts two waters in {count} of the subcells, most at {position}: within such a subcell both sides share one \
         level, and all that enters it goes to the lower side; use more cells if a channel, storage or an inflow there matters"
    ))
}

/// The experiment `rotation-stability` shows the growth that this warns of.
pub fn coarse_rotation(setup: &Setup, simulation: &Simulation) -> Result<Option<String>> {
    let scheme = &setup.case.scheme;
    let filters_one_way =
        matches!(scheme.quadrature, Quadrature::GlobalFlux | Quadrature::AdaptiveTensor);
    let is_exposed =
        simulation.mesh().is_planar() && filters_one_way && scheme.limiter == Limiter::None;
    let radii = if is_exposed { setup.rossby_radii_in_cell(simulation)? } else { 0.0 };
    Ok((radii > 1.0).then(|| format!(
        "a cell spans {} Rossby radii, so noise may grow; use limiter = \"auto\", quadrature = \"tensor\", or more cells",
        brief(radii)
    )))
}
