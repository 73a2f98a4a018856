//! How far a run has come, and why it can go no further.

use crate::{Abandoned, BudgetTerms};

/// Why an integrator cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Breakdown {
    /// A value is not finite, or negative where it must not be: see [`Integrator::rejected`](crate::Integrator::rejected).
    #[error("the solution left the admissible states at t = {time}")]
    Inadmissible {
        /// The end of the step that failed.
        time: f64,
    },
    /// The time step has shrunk to nothing.
    #[error("the time step shrank to nothing at t = {time}")]
    Stalled {
        /// The time reached.
        time: f64,
    },
    /// The mesh is shared, and another rank has failed.
    #[error(transparent)]
    Abandoned(#[from] Abandoned),
}

/// All that an integrator remembers beside its state. Restoring both continues a run bit for bit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The time reached.
    pub time: f64,
    /// The steps taken.
    pub steps: u64,
    /// The right-hand sides evaluated, those of repeated steps included.
    pub stages: u64,
    /// The limited steps: those in which some element [needed](crate::Diagnostics::needs_ssp) the
    /// strong-stability-preserving method.
    #[doc(alias = "limited_steps")]
    pub rough_steps: u64,
    /// The first three terms of [`Progress::budget`].
    pub ledger: [f64; 3],
    /// The other three.
    pub sources: [f64; 3],
    /// The lowest [`StepBound::least`](crate::StepBound::least) at the start or after any step.
    pub least: f64,
    /// The stiffness met in the last step.
    pub stiffness: f64,
    /// Whether the last step was limited, or one of the few before it. The next then takes the
    /// strong-stability-preserving method.
    #[doc(alias = "limited", alias = "troubled", alias = "ssp")]
    pub rough: bool,
    /// The elements that the law counts as active, summed over the stages of the steps taken.
    pub active: u64,
    /// Those of them that a limiter blended with a scheme of lower order.
    pub blended: u64,
}

impl Progress {
    /// The terms of the budgets, integrated over the run.
    pub fn budget(&self) -> BudgetTerms {
        let ([a, b, c], [d, e, f]) = (self.ledger, self.sources);
        BudgetTerms::from_array([a, b, c, d, e, f])
    }

    /// `blended` over `active`, or zero if no element has been active.
    pub fn blended_share(&self) -> f64 {
        self.blended as f64 / self.active.max(1) as f64
    }
}
