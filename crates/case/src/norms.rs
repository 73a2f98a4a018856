//! Errors of a solution against an exact or a finer one.

use std::borrow::Cow;

use gfq_core::{Axis, Mesh, Site};
use gfq_input::{Elementary, Error, Expression, Point, Result, Scope, choices};

/// What expressions can use at a node.
#[derive(Clone, Debug)]
pub struct Variables {
    pub(crate) names: Cow<'static, [&'static str]>,
    pub(crate) kept: usize,
    /// The places of those that are no part of the solution.
    pub(crate) fixed: &'static [usize],
}

impl Variables {
    /// The names of all, with the conserved ones first.
    pub fn names(&self) -> &[&'static str] {
        &self.names
    }

    /// The first of them, which a frame keeps. The others follow from these.
    pub fn kept(&self) -> &[&'static str] {
        &self.names[..self.kept]
    }
}

choices! {
    /// How the error of a convergence study is measured.
    ///
    /// `Mean` is the paper's: the mean absolute error at the nodes. The others integrate over the
    /// domain on a finer quadrature than the nodes, and divide by its size.
    #[derive(Default)]
    #[non_exhaustive]
    Norm { #[default] Mean = "mean", L1 = "l1", L2 = "l2", Max = "max" }
}

/// A quantity whose error is measured: an expression of the [`Variables`].
#[derive(Clone)]
pub struct Variable(Expression);

impl Variable {
    pub fn new(text: &str, scope: &Scope, known: &Variables) -> Result<Self> {
        let refusal = |why| Error::input(format_args!("the variable `{text}`: {why}"));
        let expression = scope.compile_with(text, &known.names).map_err(refusal)?;
        let solved = (0..known.names.len()).filter(|k| !known.fixed.contains(k));
        if !solved.clone().any(|k| expression.uses_extra(k)) {
            let mut names = Vec::from_iter(solved.map(|k| known.names[k]));
            let last = names.pop().unwrap_or_default();
            let or = if names.is_empty() { "" } else { " or " };
            return Err(refusal(format!("it must use {}{or}{last}", names.join(", "))));
        }
        Ok(Self(expression))
    }

    pub fn at<T: Elementary>(&self, site: &Site, t: f64, values: &[T]) -> T {
        let point = Point { x: site.x.into(), y: site.y.into(), t, inside: site.inside };
        self.0.value_with(&point, values)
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

/// The errors of some variables at time `t`. `rows` gives the computed and the true values along a lattice row,
/// node after node.
pub fn measure<T: Elementary>(
    mesh: &Mesh,
    (variables, t): (&[Variable], f64),
    mut rows: impl FnMut(usize) -> Result<[Vec<T>; 2]>,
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
        let count = row[0].len() / mesh.shape()[0];
        for (variable, norms) in variables.iter().zip(&mut norms) {
            let [computed, exact] =
                row.each_ref().map(|it| variable.at(&site, t, &it[column * count..][..count]));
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
