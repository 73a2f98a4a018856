//! The errors of one variable over the meshes of a study, and their orders.

use gfq_input::{Choice, Error, Result, choices};

use crate::norms::Norm;

choices! {
    /// The arithmetic of a run: `f64`, or double-double.
    #[non_exhaustive]
    Precision { Double = "double", Extended = "extended" }
}

/// What a run took.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Cost {
    /// Its nodes times its Runge-Kutta stages. Unlike the time, it repeats exactly.
    pub work: f64,
    /// By the wall clock, set-up included.
    pub seconds: f64,
}

/// The errors of one variable, at one kind of node, over the meshes.
#[non_exhaustive]
pub struct Curve {
    /// The labels of the run, in an experiment.
    pub run: Vec<String>,
    /// The name of the quadrature.
    pub scheme: &'static str,
    /// An expression of the variables of the law.
    pub variable: String,
    /// `"all"` or `"end"`.
    pub nodes: &'static str,
    /// That of the errors.
    pub norm: Norm,
    /// That of the arithmetic.
    pub precision: Precision,
    /// That of the polynomials.
    pub degree: usize,
    /// The mesh of the run that errors are measured against, unless there is an exact solution.
    pub reference: Option<String>,
    /// Cells and error. That of a run that broke down is NaN.
    pub errors: Vec<(usize, f64)>,
    /// For each mesh, or why its run broke down.
    pub costs: Vec<Result<Cost>>,
    /// Errors below this mean nothing.
    pub round_off: f64,
}

impl Curve {
    /// The order between mesh `k` and the one before, if both errors lie above round-off.
    pub fn order(&self, k: usize) -> Option<f64> {
        let ((coarse, before), (fine, after)) = (self.errors[k.checked_sub(1)?], self.errors[k]);
        (before > self.round_off && after > self.round_off)
            .then(|| libm::log(before / after) / libm::log(fine as f64 / coarse as f64))
    }

    /// The order on the finest pair of meshes above round-off.
    pub fn final_order(&self) -> Option<f64> {
        (0..self.errors.len()).rev().find_map(|k| self.order(k))
    }

    /// All that tells this curve from others.
    pub fn labels(&self) -> Vec<String> {
        let own = [
            self.variable.clone(),
            self.nodes.into(),
            self.precision.name().into(),
            format!("p={}", self.degree),
        ];
        self.run.iter().cloned().chain(own).collect()
    }

    /// Why the first of its runs that broke down did so.
    pub fn breakdown(&self) -> Option<&Error> {
        self.costs.iter().find_map(|cost| cost.as_ref().err())
    }

    /// What its errors are, as in "L2 error of u".
    pub fn quantity(&self) -> String {
        let norm = match self.norm {
            Norm::Mean => "mean",
            Norm::L1 => "L1",
            Norm::L2 => "L2",
            Norm::Max => "largest",
        };
        format!("{norm} error of {}", self.variable)
    }
}
