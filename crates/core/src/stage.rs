//! What the optional parts of a model see of a batch in one Runge-Kutta stage, and what they report.

use crate::axis::number_of;
use crate::{Axis, Batch, BudgetTerms, End, Lanes};

/// When a stage takes place.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct StageTime {
    pub(crate) exact: f64,
    /// The time, a hair inside the step: see [`Edge::time_inside`](crate::Edge::time_inside).
    pub time: f64,
    /// The start of the time step.
    pub start: f64,
    /// Its length.
    pub step: f64,
    /// The part of it over which one stage's derivative acts. In a strong-stability-preserving method,
    /// a bound that holds for Euler steps of this length holds for the whole step.
    pub euler_step: f64,
    /// Whether this step is being taken again, because it made more entropy than it was allowed.
    pub is_strict: bool,
}

/// A face at one node of an element, as that element sees it. It is per unit of the face in the chart.
#[derive(Clone, Copy)]
pub(crate) struct Fluctuation<T, const V: usize> {
    /// F̂ - F.
    pub fluctuation: [T; V],
    /// {F} - F, kept only for tensor quadrature.
    pub central: [T; V],
}

/// A batch, once the scheme has found its time derivative. `N` and `A` are what a
/// [`Stabiliser`](crate::Stabiliser) keeps at each node and on each face, and `S` is what the [`Sources`](crate::Sources) keep.
pub struct BatchStage<'a, T: Lanes, const V: usize, const F: usize, N, A, S> {
    /// The nodes.
    pub batch: Batch<'a, T, V, F>,
    /// The time.
    pub at: &'a StageTime,
    /// One in the lanes that hold elements, zero in spare or dry ones, whose results are dropped.
    pub live: T,
    /// None if the model has no sources in time.
    pub sources: Option<&'a S>,
    pub(crate) at_nodes: &'a [N],
    /// By side and line.
    pub(crate) faces: &'a [Fluctuation<T, V>],
    pub(crate) at_faces: &'a [A],
}

impl<T: Lanes, const V: usize, const F: usize, N, A, S> BatchStage<'_, T, V, F, N, A, S> {
    /// A copy whose batch is [pinned](Batch::pinned).
    #[inline(always)]
    pub fn pinned(&self, n: Option<usize>) -> Self {
        let batch = self.batch.pinned(n);
        let (at_nodes, ends) = (&self.at_nodes[..batch.nodes()], 4 * batch.counts[1]);
        Self {
            batch,
            at_nodes,
            faces: &self.faces[..ends],
            at_faces: &self.at_faces[..ends],
            ..*self
        }
    }

    /// What was kept at node `k`.
    #[inline(always)]
    pub fn at_node(&self, k: usize) -> &N {
        &self.at_nodes[k]
    }

    /// What was kept on the face at one end of a line.
    #[inline(always)]
    pub fn at_face(&self, axis: Axis, line: usize, end: End) -> &A {
        &self.at_faces[number_of((axis, end)) * self.batch.counts[1] + line]
    }

    /// F̂ - F there, per unit of the face in the chart.
    #[inline(always)]
    pub fn fluctuation(&self, axis: Axis, line: usize, end: End) -> &[T; V] {
        &self.faces[number_of((axis, end)) * self.batch.counts[1] + line].fluctuation
    }
}

/// What the optional parts report of each element in one stage. It starts at zero.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Diagnostics<T: Lanes> {
    /// What they add to [`StepBound::spectral_radius`](crate::StepBound::spectral_radius).
    pub stiffness: T,
    /// Where the step must preserve strong stability, as in a limited element or under a stiff sink.
    pub needs_ssp: T::Mask,
    /// Where that is only a precaution, since the waves are small: a step need only be linearly stable there.
    pub is_linear: T::Mask,
    /// The rates of the budgets, integrated over the element.
    pub budget: BudgetTerms<T>,
    /// The mean entropy production that a correction should have removed and could not. Relaxation does.
    pub uncorrected: T,
    /// The rate at which the element may make entropy: see [`EntropyBudget::outflow`](crate::EntropyBudget::outflow).
    pub allowance: T,
    /// The elements that count for [`Progress::active`](crate::Progress::active).
    pub is_active: T::Mask,
    /// Those of them that a limiter blended with a scheme of lower order.
    pub is_blended: T::Mask,
}

impl<T: Lanes> Diagnostics<T> {
    #[inline(always)]
    pub(crate) fn none(zero: T) -> Self {
        let (budget, nowhere) = (BudgetTerms::from_array([zero; 6]), zero.below(zero));
        let [stiffness, uncorrected, allowance] = [zero; 3];
        let [needs_ssp, is_linear, is_active, is_blended] = [nowhere; 4];
        Self {
            stiffness,
            needs_ssp,
            is_linear,
            budget,
            uncorrected,
            allowance,
            is_active,
            is_blended,
        }
    }
}
