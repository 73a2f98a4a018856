//! Convergence studies: a case solved over degrees and meshes, and its errors.

mod curve;
mod panels;
mod tables;

use std::time::Instant;

use gfq_core::MAX_DEGREE;
use gfq_shallow_water::{Extended, Scalar, Simulation};
use rayon::prelude::*;

pub use self::curve::{Cost, Curve, Precision};
pub use self::panels::{Abscissa, panel, plain_panels};
pub use self::tables::{csv_table, readable_table, work_table};
use crate::case::{Case, Quadrature};
use crate::error::{Error, ErrorKind, Result};
use crate::norms::{self, Norm, Norms, Variable};
use crate::observer::{Observer, may_go_on};
use crate::run::March;
use crate::setup::Setup;

/// Round-off, in units of the last place of a variable's largest value. Measured errors level off
/// at 1 to 30 such units.
const ROUND_OFF_UNITS: f64 = 100.0;

/// The meshes and degrees of a study.
#[derive(Clone, Default)]
pub struct Plan {
    /// Whether to solve for the steady state rather than run to the end time.
    pub steady: bool,
    /// Rising.
    pub degrees: Vec<usize>,
    /// Degrees at which a steady state is also solved in extended precision.
    pub extended_degrees: Vec<usize>,
    /// Along x, rising. Cells along y keep their proportion.
    pub cells: Vec<usize>,
    /// Expressions of the water and the bed.
    pub variables: Vec<String>,
    /// That of the errors.
    pub norm: Norm,
}

/// What one mesh shows.
struct Measured {
    /// For each variable, with the size that sets its round-off.
    errors: Vec<Norms>,
    cost: Cost,
}

fn resized(case: &Case, degree: usize, cells: usize) -> Case {
    let mut resized = case.clone();
    (resized.scheme.degree, resized.domain.x.cells) = (degree, cells);
    if let Some(y) = &mut resized.domain.y {
        y.cells =
            ((y.cells as f64 * cells as f64 / case.domain.x.cells as f64).round() as usize).max(1);
    }
    resized
}

impl Plan {
    /// Solves a case on every mesh, in parallel. A run that breaks down spoils only its own errors.
    pub fn run(&self, case: &Case, observer: &dyn Observer) -> Result<Vec<Curve>> {
        // Other steady states come from time stepping, which is in double precision.
        let has_extended = self.steady
            && case.scheme.quadrature != Quadrature::Collocated
            && case.exact.is_some()
            && case.can_be_marched();
        let extended = self.extended_degrees.iter().filter(|_| has_extended);
        let double = self.degrees.iter().map(|&degree| (Precision::Double, degree));
        let groups =
            Vec::from_iter(double.chain(extended.map(|&degree| (Precision::Extended, degree))));
        let (Some(&finest), Some(&highest)) = (self.cells.last(), self.degrees.iter().max()) else {
            return Ok(Vec::new());
        };
        resized(case, highest, finest).domain.check_size(highest)?;
        self.compile(case)?;
        let finer =
            case.exact.is_none().then(|| resized(case, (highest + 1).min(MAX_DEGREE), 2 * finest));
        let name = finer.as_ref().map(|it| {
            let rows = it.domain.y.map(|y| format!(" × {}", y.cells)).unwrap_or_default();
            format!("{}{rows} cells of degree {}", it.domain.x.cells, it.scheme.degree)
        });
        let reference = finer.map(|it| self.solve(&Setup::load(&it)?, observer)).transpose();
        let reference = reference.map_err(|error| {
            error.at(format_args!("the reference, on {}", name.as_deref().unwrap_or("")))
        })?;

        let curves = groups.par_iter().map(|&(precision, degree)| {
            let measure = |&cells: &usize| {
                let setup = Setup::load(&resized(case, degree, cells))?;
                let found = self.measure(&setup, precision, reference.as_ref(), observer);
                match found.map_err(|error| error.at(format_args!("p = {degree}, {cells} cells"))) {
                    Err(error) if error.kind() != ErrorKind::Breakdown => Err(error),
                    found => Ok(found),
                }
            };
            let meshes = in_order(self.cells.par_iter().map(measure))?;
            Ok(self.curves(case, (precision, degree), name.as_ref(), &meshes))
        });
        Ok(in_order(curves)?.into_iter().flatten().collect())
    }

    fn compile(&self, case: &Case) -> Result<Vec<Variable>> {
        self.variables.iter().map(|text| Variable::new(text, &case.scope)).collect()
    }

    fn solve(&self, setup: &Setup, observer: &dyn Observer) -> Result<Simulation> {
        if self.steady {
            let simulation = setup.steady()?;
            return may_go_on(observer, &simulation).map(|()| simulation);
        }
        let (end, mut simulation) = (setup.case.end_time()?, setup.start()?);
        crate::run::foresee(&simulation, &setup.case, end)?;
        let mut march = March::start(&simulation, &setup.case, None);
        while simulation.time() < end {
            march.step(&mut simulation, &setup.case, end, observer)?;
            may_go_on(observer, &simulation)?;
        }
        Ok(simulation)
    }

    fn measure(
        &self,
        setup: &Setup,
        precision: Precision,
        reference: Option<&Simulation>,
        observer: &dyn Observer,
    ) -> Result<Measured> {
        let (case, variables, start) = (&setup.case, self.compile(&setup.case)?, Instant::now());
        let simulation = self.solve(setup, observer)?;
        let work = (simulation.progress().stages as usize * setup.mesh().node_count()) as f64;
        let (cost, t) = (Cost { work, seconds: start.elapsed().as_secs_f64() }, simulation.time());

        // Gauss-Lobatto quadrature of degree p + 2 on each half of an element integrates the square of
        // an error of degree p + 1 exactly.
        let (degree, cells) = ((case.scheme.degree + 2).min(MAX_DEGREE), 2 * case.domain.x.cells);
        let finer = (self.norm != Norm::Mean)
            .then(|| Setup::load(&resized(case, degree, cells)))
            .transpose()?;
        let points = finer.as_ref().unwrap_or(setup);
        let rows = |row| {
            let computed = match &finer {
                Some(finer) => norms::sampled_row(&simulation, finer.mesh(), row),
                None => norms::nodal_row(&simulation, row),
            };
            match reference {
                Some(reference) => {
                    Ok([computed, norms::sampled_row(reference, points.mesh(), row)])
                }
                None => Ok([computed, points.exact_over_bed(row, t)?]),
            }
        };
        let mut errors = match precision {
            Precision::Double => norms::measure(points.mesh(), (&variables, t), rows)?,
            Precision::Extended => norms::measure(setup.mesh(), (&variables, 0.0), |row| {
                setup.steady_and_exact_row::<Extended>(row)
            })?,
        };
        for ((norms, variable), text) in errors.iter_mut().zip(&variables).zip(&self.variables) {
            if !norms.mean.is_finite() {
                return Err(Error::input(format_args!(
                    "the variable `{text}` is not finite everywhere"
                )));
            }
            norms.scale = norms.scale.max(variable.sensitivity(&simulation, case.physics.gravity));
        }
        Ok(Measured { errors, cost })
    }

    fn curves(
        &self,
        case: &Case,
        (precision, degree): (Precision, usize),
        reference: Option<&String>,
        meshes: &[Result<Measured>],
    ) -> Vec<Curve> {
        let epsilon = if precision == Precision::Double { f64::EPSILON } else { Extended::EPSILON };
        let curve = |v: usize, nodes: &'static str| {
            let error = |mesh: &Result<Measured>| match mesh {
                Ok(it) if nodes == "end" => it.errors[v].mean_end,
                Ok(it) => it.errors[v].get(self.norm),
                Err(_) => f64::NAN,
            };
            let finest = meshes.iter().flatten().next_back();
            Curve {
                run: Vec::new(),
                scheme: case.scheme.quadrature,
                variable: self.variables[v].clone(),
                nodes,
                norm: self.norm,
                precision,
                degree,
                reference: reference.cloned(),
                errors: self.cells.iter().copied().zip(meshes.iter().map(error)).collect(),
                costs: meshes
                    .iter()
                    .map(|mesh| mesh.as_ref().map(|it| it.cost).map_err(Error::clone))
                    .collect(),
                round_off: ROUND_OFF_UNITS * epsilon * finest.map_or(0.0, |it| it.errors[v].scale),
            }
        };
        let kinds: &[&str] = if self.norm == Norm::Mean { &["all", "end"] } else { &["all"] };
        let curve = &curve;
        (0..self.variables.len())
            .flat_map(|v| kinds.iter().map(move |nodes| curve(v, nodes)))
            .collect()
    }
}

/// Collects parallel results so that the error reported does not depend on timing.
pub fn in_order<T: Send>(results: impl ParallelIterator<Item = Result<T>>) -> Result<Vec<T>> {
    results.collect::<Vec<_>>().into_iter().collect()
}
