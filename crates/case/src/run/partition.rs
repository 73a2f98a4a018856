//! Sharing a run among ranks by its work. Dry land costs little, and is known only once the run is set up.

use gfq_input::Result;
use gfq_shallow_water::{Axis, Simulation};

use crate::case::Forcing;
use crate::setup::Setup;

/// The work of an element that is dry at the start, over that of a wet one. It allows for some flooding.
const DRY_WORK: f64 = 0.15;
/// The set-up is done again if the busiest rank has more than this many times the mean work.
const MOST_IMBALANCE: f64 = 1.15;

/// The simulation at t = 0, with the set-up that it came from.
pub fn start(setup: Setup) -> Result<(Setup, Simulation)> {
    let simulation = setup.start()?;
    let (mesh, ranks) = (simulation.mesh(), &setup.case.ranks);
    let may_wet_all =
        |it: &Forcing| it.rain.is_some() || it.sources[0].is_some() || it.is_manufactured;
    if ranks.count() == 1 || setup.case.forcing.as_ref().is_some_and(may_wet_all) {
        return Ok((setup, simulation));
    }
    let [n, lines] = [Axis::X, Axis::Y].map(|axis| mesh.weights(axis).len());
    let of_element = |[i, j]: [usize; 2]| {
        let is_wet = (0..n * lines).any(|k| simulation.water([i + k % n, j + k / n]).h > 0.0);
        if is_wet { 1.0 } else { DRY_WORK }
    };
    let of_row = |j| (0..mesh.shape()[0]).step_by(n).map(|i| of_element([i, j])).sum::<f64>();
    let of_ranks = ranks.gather(Vec::from_iter(mesh.own_rows().step_by(lines).map(of_row)))?;
    let busiest = of_ranks.iter().map(|rows| rows.iter().sum()).fold(0.0, f64::max);
    let mut case = setup.case.clone();
    case.work_of_rows = of_ranks.concat();
    let mean = case.work_of_rows.iter().sum::<f64>() / ranks.count() as f64;
    if busiest <= MOST_IMBALANCE * mean || !mesh.is_planar() {
        return Ok((setup, simulation));
    }
    drop((setup, simulation));
    let setup = Setup::load(&case)?;
    let simulation = setup.start()?;
    Ok((setup, simulation))
}
