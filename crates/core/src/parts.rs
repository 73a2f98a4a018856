//! The optional parts of a [`Model`](crate::Model). The paper's scheme needs none of them.
//!
//! Mark every generic method `#[inline(always)]`: see [`Real`](crate::Real).

use std::panic::{RefUnwindSafe, UnwindSafe};

use crate::{
    Axis, Batch, BatchStage, BudgetTerms, Diagnostics, Edge, End, Face, Lanes, Node, StageTime,
    StepBound, Terms, Values,
};

/// Values that a thread keeps from one phase of a stage to the next. Any plain data are.
pub trait Kept: Clone + Send + Sync + UnwindSafe + RefUnwindSafe + 'static {}

impl<K: Clone + Send + Sync + UnwindSafe + RefUnwindSafe + 'static> Kept for K {}

/// What [`Sources`] add to the law's [`Terms`] at a node.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct AddedTerms<T, const V: usize> {
    /// Each component of the law's [`vector`](crate::HyperbolicLaw::vector) is integrated along its own
    /// axis, as its flux is. Other variables are integrated along both.
    pub source: [T; V],
    /// A pressure, which adds to the flux of that vector. Only its derivative within each element acts.
    pub pressure: T,
}

/// Sources that depend on time. They go through the same quadrature as the law's own.
pub trait Sources<const V: usize, const F: usize>: Sync {
    /// What they keep of a batch, for themselves and for the [`Stabiliser`].
    type OfBatch<T: Lanes>: Kept;

    /// Room for that, for elements with this many nodes.
    fn room<T: Lanes>(&self, zero: T, nodes: usize) -> Self::OfBatch<T>;

    /// Overwrites the `terms` of each node.
    fn evaluate<T: Lanes>(
        &self,
        stage: (&Batch<T, V, F>, &StageTime),
        terms: &mut [AddedTerms<T, V>],
        kept: &mut Self::OfBatch<T>,
        diagnostics: &mut Diagnostics<T>,
    );

    /// Adds the part of the sinks that depends on what the limited scheme leaves at each node.
    #[inline(always)]
    fn add_limited_sinks<T: Lanes>(
        &self,
        _stage: (&Batch<T, V, F>, &StageTime),
        _kept: &Self::OfBatch<T>,
        _rates: &mut Values<T, V>,
        _diagnostics: &mut Diagnostics<T>,
    ) {
    }

    /// Whether any [dry](DryLand) element can be wetted in this stage. Saying no only saves time.
    fn may_wet(&self, _at: &StageTime) -> bool {
        true
    }

    /// The elements that get mass in this stage, and so are not dry.
    #[inline(always)]
    fn wets<T: Lanes>(&self, batch: &Batch<T, V, F>, _at: &StageTime) -> T::Mask {
        batch.zero().below(batch.zero().splat(1.0))
    }

    /// As [`BoundaryConditions::step_end`](crate::BoundaryConditions::step_end).
    fn step_end(&self, _start: f64, end: f64) -> f64 {
        end
    }
}

/// A limiter, an entropy correction, or both: it changes the time derivative of each element, by what it
/// reads in that element and on its faces. `S` is the model's [`Sources`].
#[doc(alias = "limiter", alias = "correction")]
pub trait Stabiliser<S: Sources<V, F>, const V: usize, const F: usize>: Sync {
    /// What it keeps at each node, and would otherwise compute again.
    type AtNode<T: Lanes>: Kept + Copy;
    /// What it keeps of each node of a face.
    type AtFace<T: Lanes>: Kept + Copy;

    /// Any values of those two types.
    fn room<T: Lanes>(&self, zero: T) -> (Self::AtNode<T>, Self::AtFace<T>);

    /// The law's [`terms`](crate::BalanceLaw::terms), with what is kept from their evaluation.
    fn terms<T: Lanes>(
        &self,
        node: &Node<T, V, F>,
        origin: &Node<T, V, F>,
    ) -> (Terms<T, V>, Self::AtNode<T>);

    /// What the element that has this `face` at one `end` keeps of it. `sides` are its left and right nodes,
    /// which may be known to have equal fields.
    fn at_face<T: Lanes>(
        &self,
        place: (Axis, End),
        sides: [&Node<T, V, F>; 2],
        has_equal_fields: bool,
        face: &Face<T, V>,
    ) -> Self::AtFace<T>;

    /// Replaces that in some `lanes`, whose face hangs, by what follows from the left and right [`HangingFlux::states`].
    #[inline(always)]
    fn at_hanging_face<T: Lanes>(
        &self,
        _lanes: T::Mask,
        _states: [[T; V]; 2],
        _kept: &mut Self::AtFace<T>,
    ) {
    }

    /// Changes the `rates` dU/dt of a batch.
    #[allow(clippy::type_complexity, reason = "an implementation names its own three types")]
    fn apply<T: Lanes>(
        &self,
        stage: &BatchStage<T, V, F, Self::AtNode<T>, Self::AtFace<T>, S::OfBatch<T>>,
        rates: &mut Values<T, V>,
        diagnostics: &mut Diagnostics<T>,
    );

    /// Whether a short enough step that preserves strong stability keeps every state admissible. Then
    /// [`Stabiliser::repair`] runs, and a step that fails is tried again in that way.
    fn preserves_positivity(&self) -> bool {
        false
    }

    /// Brings a batch back among the admissible states after a stage. A NaN says that it cannot.
    #[inline(always)]
    fn repair<T: Lanes>(&self, _weights: &[f64], _states: &mut Values<T, V>) {}
}

/// Elements that hold nothing that could move. Only its faces act on a dry element, and nothing passes
/// between two, or through a wall. So dry land away from the rest is not scheduled.
pub trait DryLand<const V: usize, const F: usize>: Sync {
    /// The elements that are not dry.
    fn is_wet<T: Lanes>(&self, batch: &Batch<T, V, F>) -> T::Mask;
}

/// A medium that is finer than the nodes. Where it matters, the fields that act on a node depend on its
/// state, and a face has a flux of its own.
pub trait Subgrid<const V: usize, const F: usize>: Sync {
    /// Whether it matters to any element of a batch. The other methods are called only then.
    fn acts_on<T: Lanes>(&self, batch: &Batch<T, V, F>) -> bool;

    /// Writes the `fields` that all phases of a stage are to read, in place of the batch's own.
    fn effective_fields<T: Lanes>(&self, batch: &Batch<T, V, F>, fields: &mut Values<T, F>);

    /// The face at one end of a line, between a left and a right state, unless it is the law's in all lanes.
    fn face<T: Lanes>(
        &self,
        batch: &Batch<T, V, F>,
        place: (Axis, usize, End),
        states: [[T; V]; 2],
    ) -> Option<SubgridFace<T, V>>;

    /// In place of [`HyperbolicLaw::step_bound`](crate::HyperbolicLaw::step_bound).
    fn step_bound<T: Lanes>(&self, batch: &Batch<T, V, F>) -> StepBound<T>;
}

/// What a [`Subgrid`] puts in place of the law's numerical flux.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct SubgridFace<T: Lanes, const V: usize> {
    /// The lanes in which it does.
    pub lanes: T::Mask,
    /// The left and right states that the [`Stabiliser`] is to see.
    pub states: [[T; V]; 2],
    /// F̂ - F of the batch's own element.
    pub fluctuation: [T; V],
}

impl<T: Lanes, const V: usize> SubgridFace<T, V> {
    /// These lanes, states and fluctuation.
    #[inline(always)]
    pub fn new(lanes: T::Mask, states: [[T; V]; 2], fluctuation: [T; V]) -> Self {
        Self { lanes, states, fluctuation }
    }
}

/// A node of a hanging face.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct HangingNode<T, const V: usize, const F: usize> {
    /// Its state, and the fields that the [flux reads](crate::HyperbolicLaw::flux_reads), as no [`Subgrid`] has changed them.
    pub node: Node<T, V, F>,
    /// The normal from the coarse element to the fine ones, times the face's length over that in the chart.
    pub normal: [T; 2],
}

impl<T, const V: usize, const F: usize> HangingNode<T, V, F> {
    /// This node and normal.
    pub fn new(node: Node<T, V, F>, normal: [T; 2]) -> Self {
        Self { node, normal }
    }
}

/// What passes a hanging face at one node, along that normal.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct HangingFlux<T, const V: usize> {
    /// F̂ - F.
    pub fluctuation: [T; V],
    /// The part of that which tensor quadrature filters.
    pub central: [T; V],
    /// The states on the coarse and the fine side that the [`Stabiliser`] is to see.
    pub states: [[T; V]; 2],
}

impl<T: Copy, const V: usize> HangingFlux<T, V> {
    /// All zero.
    #[inline(always)]
    pub fn none(zero: T) -> Self {
        Self { fluctuation: [zero; V], central: [zero; V], states: [[zero; V]; 2] }
    }
}

/// The flux on the faces between one coarse element and two fine ones. A [refined](crate::Mesh::refined) mesh needs it.
pub trait HangingFaces<const V: usize, const F: usize>: Sync {
    /// Overwrites the `fluxes` of the `nodes` of such faces, on one `side` of a batch. Those of the coarse element come
    /// first, and then those of each fine one, all in the order of the coarse one's lines. Only the fluxes of the `wanted` elements are read.
    fn fluxes<T: Lanes>(
        &self,
        batch: &Batch<T, V, F>,
        side_and_wanted: ((Axis, End), [bool; 3]),
        nodes: &[HangingNode<T, V, F>],
        fluxes: &mut [HangingFlux<T, V>],
    );
}

/// The force ∇·(ρ ν ∇u) on the law's [`vector`](crate::HyperbolicLaw::vector) ρ u. The fluid slips along walls. The
/// kinetic energy that it takes counts as [dissipated](BudgetTerms::entropy_dissipated).
pub trait Viscosity<const V: usize, const F: usize>: Sync {
    /// ρ, u and v. Where a node is dry, ρ is zero.
    fn density_and_velocity<T: Lanes>(&self, state: [T; V]) -> [T; 3];

    /// ν at node `k`, given the gradients of u and of v there.
    fn kinematic<T: Lanes>(&self, batch: &Batch<T, V, F>, k: usize, gradients: [[T; 2]; 2]) -> T;

    /// Whether a [`Subgrid`] narrows any interface of a batch. [`Viscosity::opening`] is called only then.
    fn has_openings<T: Lanes>(&self, batch: &Batch<T, V, F>) -> bool;

    /// The most ρ that acts through the interface before node `i` of a line along an axis. With the number of nodes
    /// for `i`, it is the face after the last.
    fn opening<T: Lanes>(&self, batch: &Batch<T, V, F>, axis_line_and_i: (Axis, usize, usize))
    -> T;

    /// The velocity along x and y that a boundary holds at a node. With None it takes no stress.
    fn held_velocity(&self, edge: Edge) -> Option<[f64; 2]>;
}

/// The law's entropy, for relaxation and for the check that a step makes none.
pub trait EntropyBudget<const V: usize, const F: usize>: Sync {
    /// W, the gradient of the entropy with respect to the state.
    ///
    /// Paper, eq. (52).
    fn variables<T: Lanes>(&self, node: &Node<T, V, F>) -> [T; V];

    /// The entropy of each element, and a bound on its round-off.
    fn total<T: Lanes>(&self, batch: &Batch<T, V, F>) -> [T; 2];

    /// The entropy that has left the mesh, if steps are to be checked. One that adds more to the total than
    /// [`Diagnostics::allowance`] is taken again: first as [strict](StageTime::is_strict), and then shorter.
    fn outflow(&self, budget: &BudgetTerms) -> Option<f64>;
}
