//! Errors of a solution against an exact or a finer one.

use gfq_shallow_water::{Axis, Mesh, Simulation, Site, Water};

use crate::document::choices;
use crate::error::{Error, Result};
use crate::expression::{Elementary, Expression, Point, Scope};
use crate::setup::{Row, Setup};

/// The names of the conserved variables.
pub const VARIABLES: [&str; 3] = ["h", "hu", "hv"];
/// What the expression of a [`Variable`] can use.
const NAMES: [&str; 7] = ["h", "hu", "hv", "u", "v", "bed", "surface"];

choices! {
    /// How the error of a convergence study is measured.
    ///
    /// `Mean` is the paper's: the mean absolute error at the nodes. The others integrate over the
    /// domain on a finer quadrature than the nodes, and divide by its size.
    #[derive(Default)]
    #[non_exhaustive]
    Norm { #[default] Mean = "mean", L1 = "l1", L2 = "l2", Max = "max" }
}

/// A quantity whose error is measured: an expression of the water and the bed.
#[derive(Clone)]
pub struct Variable(Expression);

impl Variable {
    pub fn new(text: &str, scope: &Scope) -> Result<Self> {
        let refusal = |why| Error::input(format_args!("the variable `{text}`: {why}"));
        let expression = scope.compile_with(text, &NAMES).map_err(refusal)?;
        if !(0..NAMES.len()).any(|name| NAMES[name] != "bed" && expression.uses_extra(name)) {
            return Err(refusal("it must use h, hu, hv, u, v or surface".into()));
        }
        Ok(Self(expression))
    }

    fn at<T: Elementary>(
        &self,
        site: &Site,
        t: f64,
        (bed, Water { h, hu, hv }): (T, Water<T>),
    ) -> T {
        let [u, v] = [hu, hv].map(|q| if h > T::from(0.0) { q / h } else { T::from(0.0) });
        let point = Point { x: site.x.into(), y: site.y.into(), t, inside: site.inside };
        self.0.value_with(&point, &[h, hu, hv, u, v, bed, h + bed])
    }

    /// By how much it changes with errors of the size of the depth h in that, and of h √(gh) in a discharge.
    /// Round-off in the pressure stirs up discharges of that size even in still water.
    pub fn sensitivity(&self, simulation: &Simulation, gravity: f64) -> f64 {
        const NUDGE: f64 = 1.0 / (1 << 20) as f64;
        let depth = |site: &Site| simulation.water(site.index).h;
        let Some(site) = simulation.mesh().sites().max_by(|a, b| depth(a).total_cmp(&depth(b)))
        else {
            return 0.0;
        };
        let (bed, state) =
            (simulation.bed(site.index), <[f64; 3]>::from(simulation.water(site.index)));
        let value = |state: [f64; 3]| self.at(&site, simulation.time(), (bed, state.into()));
        let change = |v: usize| {
            let mut nudged = state;
            nudged[v] += NUDGE * state[0] * if v == 0 { 1.0 } else { (gravity * state[0]).sqrt() };
            (value(nudged) - value(state)).abs() / NUDGE
        };
        (0..3).map(change).fold(0.0, f64::max)
    }
}

/// The error of one variable.
#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
pub struct Norms {
    /// The mean absolute error at all nodes.
    pub mean: f64,
    /// The same at the ends of elements, or their corners in 2D.
    pub mean_end: f64,
    /// The integral of the absolute error, by nodal quadrature.
    pub l1: f64,
    pub max: f64,
    /// The integral of its square, and the size of the domain.
    #[serde(skip)]
    squares: f64,
    #[serde(skip)]
    area: f64,
    /// The size of the variable, which sets its round-off.
    #[serde(skip)]
    pub scale: f64,
}

impl Norms {
    pub fn get(&self, norm: Norm) -> f64 {
        match norm {
            Norm::Mean => self.mean,
            Norm::L1 => self.l1 / self.area,
            Norm::L2 => (self.squares / self.area).sqrt(),
            // A maximum would pass over a NaN.
            Norm::Max => self.max + 0.0 * self.mean,
        }
    }
}

/// The errors of some variables at time `t`. `rows` gives the computed and the true values along a lattice row.
pub fn measure<T: Elementary>(
    mesh: &Mesh,
    (variables, t): (&[Variable], f64),
    mut rows: impl FnMut(usize) -> Result<[Row<T>; 2]>,
) -> Result<Vec<Norms>> {
    let mut norms = vec![Norms::default(); variables.len()];
    let is_end = |axis: Axis, index: usize| {
        [0, mesh.weights(axis).len() - 1].contains(&(index % mesh.weights(axis).len()))
    };
    let (mut row, mut ends) = ([Vec::new(), Vec::new()], 0_u64);
    for site in mesh.sites() {
        let [column, number] = site.index;
        if column == 0 {
            row = rows(number)?;
        }
        let at_end = is_end(Axis::X, column) && is_end(Axis::Y, number);
        ends += u64::from(at_end);
        for (variable, norms) in variables.iter().zip(&mut norms) {
            let [computed, exact] = [0, 1].map(|side| variable.at(&site, t, row[side][column]));
            let error = (computed - exact).abs().to_f64();
            norms.mean += error;
            norms.mean_end += if at_end { error } else { 0.0 };
            norms.l1 += site.weight * error;
            norms.squares += site.weight * error * error;
            norms.area += site.weight;
            norms.max = norms.max.max(error);
            norms.scale = norms.scale.max(exact.abs().to_f64());
        }
    }
    let means = |sums: Norms| Norms {
        mean: sums.mean / mesh.node_count() as f64,
        mean_end: sums.mean_end / ends as f64,
        ..sums
    };
    Ok(norms.into_iter().map(means).collect())
}

pub fn nodal_row(simulation: &Simulation, row: usize) -> Row<f64> {
    let at = |column| (simulation.bed([column, row]), simulation.water([column, row]));
    (0..simulation.mesh().shape()[0]).map(at).collect()
}

/// The polynomials of a simulation along a row of another mesh.
pub fn sampled_row(simulation: &Simulation, mesh: &Mesh, row: usize) -> Row<f64> {
    mesh.sites_in(row..row + 1).map(|site| simulation.sample_site(&site)).collect()
}

/// The errors of h, hu and hv at the time reached, if the case has an exact solution.
pub fn against_exact(setup: &Setup, simulation: &Simulation) -> Result<Option<Vec<Norms>>> {
    if setup.case.exact.is_none() {
        return Ok(None);
    }
    let variables = VARIABLES.iter().map(|name| Variable::new(name, &setup.case.scope));
    let (variables, t) = (variables.collect::<Result<Vec<_>>>()?, simulation.time());
    let rows = |row| Ok([nodal_row(simulation, row), setup.exact_over_bed(row, t)?]);
    measure(setup.mesh(), (&variables, t), rows).map(Some)
}
