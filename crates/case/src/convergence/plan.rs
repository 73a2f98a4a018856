//! A case solved over degrees and meshes, and its errors.

use std::time::Instant;

use gfq_core::{Extended, MAX_DEGREE, Scalar};
use gfq_input::{Choice, Error, ErrorKind, Result, Scope};
use rayon::prelude::*;

use super::curve::{Cost, Curve, Precision};
use crate::case::{Domain, Shape};
use crate::norms::{self, Norm, Norms, Variable};
use crate::observer::{Observer, may_go_on};
use crate::study::{Discretisation, Problem, Solution};
use crate::threads::in_order;

/// Round-off, in units of the last place of a variable's largest value. Measured errors level off
/// at 1 to 30 such units.
const ROUND_OFF_UNITS: f64 = 100.0;

/// The meshes and degrees of a study.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Plan {
    /// Whether to solve for the steady state rather than run to the end time.
    pub steady: bool,
    /// Rising.
    pub degrees: Vec<usize>,
    /// Degrees at which a steady state is also solved in extended precision.
    pub extended_degrees: Vec<usize>,
    /// Along x, rising. Cells along y keep their proportion.
    pub cells: Vec<usize>,
    /// Expressions of the variables of the law.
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

/// By how much a variable changes with errors in the state that are of the state's own size.
fn sensitivity(variable: &Variable, solution: &dyn Solution) -> f64 {
    const NUDGE: f64 = 1.0 / (1 << 20) as f64;
    let (site, states) = solution.nudged(NUDGE);
    let value = |state: &Vec<f64>| variable.at(&site, solution.progress().time, state);
    let change = |nudged| (value(nudged) - value(&states[0])).abs() / NUDGE;
    states[1..].iter().map(change).fold(0.0, f64::max)
}

impl Plan {
    /// Solves a case on every mesh, in parallel. A run that breaks down spoils only its own errors.
    pub fn run(&self, problem: &Problem, observer: &dyn Observer) -> Result<Vec<Curve>> {
        self.check()?;
        let outline = problem.0.outline();
        let extended = self.extended_degrees.iter().filter(|_| self.steady && outline.has_extended);
        let double = self.degrees.iter().map(|&degree| (Precision::Double, degree));
        let groups =
            Vec::from_iter(double.chain(extended.map(|&degree| (Precision::Extended, degree))));
        let (Some(&finest), Some(&highest)) = (self.cells.last(), self.degrees.iter().max()) else {
            return Ok(Vec::new());
        };
        outline.domain.resized(finest)?.check_size(highest)?;
        self.compile(problem, outline.scope)?;
        let finer = (!outline.has_exact)
            .then(|| outline.domain.resized(finest.saturating_mul(2)))
            .transpose()?;
        let finer = finer.map(|domain| (domain, (highest + 1).min(MAX_DEGREE)));
        let name = finer.as_ref().map(|(domain, degree)| {
            let rows =
                domain.y.map(|y| format!(" × {}", y.cells << domain.halvings)).unwrap_or_default();
            let each =
                if matches!(domain.shape, Shape::Imported(_)) { " in each element," } else { "" };
            format!("{}{rows} cells{each} of degree {degree}", domain.columns())
        });
        let solve =
            |(domain, degree)| self.solve(&*problem.0.discretise(domain, degree)?, observer);
        let reference = finer.map(solve).transpose().map_err(|error| {
            error.at(format_args!("the reference, on {}", name.as_deref().unwrap_or("")))
        })?;

        let curves = groups.par_iter().map(|&(precision, degree)| {
            let measure = |&cells: &usize| {
                let domain = outline.domain.resized(cells)?;
                let setup = problem.0.discretise(domain.clone(), degree)?;
                let found = self.measure(
                    (problem, &domain, &*setup),
                    precision,
                    reference.as_deref(),
                    observer,
                );
                match found.map_err(|error| error.at(format_args!("p = {degree}, {cells} cells"))) {
                    Err(error) if error.kind() != ErrorKind::Breakdown => Err(error),
                    found => Ok(found),
                }
            };
            let meshes = in_order(self.cells.par_iter().map(measure))?;
            Ok(self.curves(outline.quadrature.name(), (precision, degree), name.as_ref(), &meshes))
        });
        Ok(in_order(curves)?.into_iter().flatten().collect())
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self
            .degrees
            .iter()
            .chain(&self.extended_degrees)
            .any(|degree| !(1..=MAX_DEGREE).contains(degree))
        {
            return Err(Error::input(format_args!("degrees must be from 1 to {MAX_DEGREE}")));
        }
        if self.cells.contains(&0) {
            return Err(Error::input("cells must be 1 or more"));
        }
        Ok(())
    }

    fn compile(&self, problem: &Problem, scope: &Scope) -> Result<Vec<Variable>> {
        let known = problem.0.outline().variables;
        self.variables.iter().map(|text| Variable::new(text, scope, &known)).collect()
    }

    fn solve(
        &self,
        setup: &dyn Discretisation,
        observer: &dyn Observer,
    ) -> Result<Box<dyn Solution>> {
        if !self.steady {
            return setup.solve(observer);
        }
        let solution = setup.steady()?;
        may_go_on(observer, solution.progress().time).map(|()| solution)
    }

    fn measure(
        &self,
        (problem, domain, setup): (&Problem, &Domain, &dyn Discretisation),
        precision: Precision,
        reference: Option<&dyn Solution>,
        observer: &dyn Observer,
    ) -> Result<Measured> {
        let (variables, start) = (self.compile(problem, setup.scope())?, Instant::now());
        let solution = self.solve(setup, observer)?;
        let work = (solution.progress().stages as usize * setup.mesh().node_count()) as f64;
        let (cost, t) =
            (Cost { work, seconds: start.elapsed().as_secs_f64() }, solution.progress().time);

        // Gauss-Lobatto quadrature of degree p + 2 on each half of an element integrates the square of
        // an error of degree p + 1 exactly.
        let degree = (setup.mesh().basis().degree() + 2).min(MAX_DEGREE);
        let finer = (self.norm != Norm::Mean)
            .then(|| problem.0.discretise(domain.resized(2 * domain.columns())?, degree))
            .transpose()?;
        let points = finer.as_deref().unwrap_or(setup);
        let rows = |row| {
            let computed = match &finer {
                Some(finer) => solution.sampled_row(finer.mesh(), row),
                None => solution.row(row),
            };
            match reference {
                Some(reference) => Ok([computed, reference.sampled_row(points.mesh(), row)]),
                None => Ok([computed, points.exact_row(row, t)?]),
            }
        };
        let mut errors = match precision {
            Precision::Double => norms::measure(points.mesh(), (&variables, t), rows)?,
            Precision::Extended => {
                norms::measure(setup.mesh(), (&variables, 0.0), |row| setup.extended_rows(row))?
            }
        };
        for ((norms, variable), text) in errors.iter_mut().zip(&variables).zip(&self.variables) {
            if !norms.mean.is_finite() {
                return Err(Error::input(format_args!(
                    "the variable `{text}` is not finite everywhere"
                )));
            }
            norms.scale = norms.scale.max(sensitivity(variable, &*solution));
        }
        Ok(Measured { errors, cost })
    }

    fn curves(
        &self,
        scheme: &'static str,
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
                scheme,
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
