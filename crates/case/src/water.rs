//! The variables of shallow water that expressions can use, and their errors in a run.

use std::borrow::Cow;

use gfq_input::{Elementary, Result};
use gfq_shallow_water::{Simulation, Water};

use crate::norms::{self, Norms, Variable, Variables};
use crate::setup::Setup;

pub const VARIABLES: Variables = Variables {
    names: Cow::Borrowed(&["h", "hu", "hv", "u", "v", "bed", "surface"]),
    kept: 3,
    fixed: &[BED],
};
/// The place of the bed among them.
pub const BED: usize = 5;

#[inline]
pub fn values_of<T: Elementary>((bed, Water { h, hu, hv }): (T, Water<T>)) -> [T; 7] {
    let [u, v] = [hu, hv].map(|q| if h > T::from(0.0) { q / h } else { T::from(0.0) });
    [h, hu, hv, u, v, bed, h + bed]
}

/// Their values node after node, from the bed and the water at each.
pub fn row_of<T: Elementary>(nodes: impl IntoIterator<Item = (T, Water<T>)>) -> Vec<T> {
    Vec::from_iter(nodes.into_iter().map(values_of)).into_flattened()
}

pub fn nodal_row(simulation: &Simulation, row: usize) -> Vec<f64> {
    let at = |column| (simulation.bed([column, row]), simulation.water([column, row]));
    row_of((0..simulation.mesh().shape()[0]).map(at))
}

/// The errors of h, hu and hv at the time reached, if the case has an exact solution.
pub fn against_exact(setup: &Setup, simulation: &Simulation) -> Result<Option<Vec<Norms>>> {
    if setup.case.exact.is_none() {
        return Ok(None);
    }
    let compile = |name: &&str| Variable::new(name, &setup.case.scope, &VARIABLES);
    let variables = VARIABLES.kept().iter().map(compile).collect::<Result<Vec<_>>>()?;
    let t = simulation.time();
    let rows = |row| Ok([nodal_row(simulation, row), row_of(setup.exact_over_bed(row, t)?)]);
    norms::measure(setup.mesh(), (&variables, t), rows).map(Some)
}
