//! The one large trait of releases 1 and 2, and its types.

use crate::{Axis, BalanceLaw, Batch, BatchStage, Edge, End, Face, Lanes, Node, Real, Values};

/// The nodes of a batch of elements.
#[deprecated = "use `Batch`"]
pub type Block<'a, T, const V: usize, const F: usize> = Batch<'a, T, V, F>;

/// A block in the midst of a Runge-Kutta stage.
#[deprecated = "use `BatchStage`"]
#[derive(Clone, Copy)]
pub struct Stage<'a, T: Lanes, const V: usize, const F: usize> {
    /// The nodes.
    pub block: Block<'a, T, V, F>,
    /// The time of the stage, a hair inside the step.
    pub time: f64,
    /// The length of the time step.
    pub step: f64,
    /// The part of it over which one stage's derivative acts.
    pub euler_step: f64,
    /// Whether this step is being taken again, because it made more entropy than it was allowed.
    pub strict: bool,
    /// One in the lanes that hold elements, zero in spare or dormant ones, whose results are dropped.
    pub live: T,
    pub(super) whole: &'a BatchStage<'a, T, V, F, (T, [T; 2]), [T; 2], ()>,
}

impl<T: Lanes, const V: usize, const F: usize> Stage<'_, T, V, F> {
    /// See [`Batch::is_cartesian`].
    #[inline(always)]
    pub fn is_plain(&self, n: usize) -> bool {
        self.block.is_cartesian(n)
    }

    /// See [`Batch::pinned`].
    #[inline(always)]
    pub fn pinned(&self, n: Option<usize>) -> Self {
        Self { block: self.block.pinned(n), ..*self }
    }

    /// The [`Terms::note`](crate::Terms::note) of node `k`.
    #[inline(always)]
    pub fn note(&self, k: usize) -> T {
        self.whole.at_node(k).0
    }

    /// Its [`Terms::extras`](crate::Terms::extras).
    #[inline(always)]
    pub fn extras(&self, k: usize) -> [T; 2] {
        self.whole.at_node(k).1
    }

    /// The same in one lane.
    #[inline(always)]
    pub fn extras_of(&self, k: usize, lane: usize) -> [f64; 2] {
        crate::lanes::in_lane(&self.whole.at_node(k).1, lane)
    }

    /// [`Stage::fluctuation`] in one lane.
    #[inline(always)]
    pub fn fluctuation_of(&self, axis: Axis, line: usize, end: End, lane: usize) -> [f64; V] {
        crate::lanes::in_lane(self.whole.fluctuation(axis, line, end), lane)
    }

    /// F̂ - F at one end of a line, per unit of its face in the chart.
    #[inline(always)]
    pub fn fluctuation(&self, axis: Axis, line: usize, end: End) -> [T; V] {
        *self.whole.fluctuation(axis, line, end)
    }

    /// The [`Face::notes`] of the face at one end of a line.
    #[inline(always)]
    pub fn face_notes(&self, axis: Axis, line: usize, end: End) -> [T; 2] {
        *self.whole.at_face(axis, line, end)
    }
}

/// Budget terms: rates whose integrals over time the solver keeps. The law decides what they mean.
#[doc(alias = "budget")]
#[deprecated = "use `BudgetTerms`"]
pub type Ledger<T = f64> = [T; 3];

/// The time-step bound of a state, and what shows whether the state is admissible.
#[doc(alias = "time-step bound", alias = "CFL")]
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
#[deprecated = "use `StepBound` and `EntropyBudget::total`"]
pub struct Survey<T> {
    /// The time-step bound, as a bound on the spectral radius of the discrete operator:
    /// Σ wave speed × [`Block::lift`] over the axes. The stable step is inversely proportional to it.
    #[doc(alias = "spectral_radius", alias = "time-step bound")]
    pub rate: T,
    /// The least value of the quantity that must not turn negative.
    pub least: T,
    /// The element's entropy and a bound on its round-off, for [`Dynamics::entropy_outflow`].
    pub entropy: Option<[T; 2]>,
}

impl<T> Survey<T> {
    /// This time-step bound and least value, without an entropy.
    #[inline(always)]
    pub fn new(rate: T, least: T) -> Self {
        Self { rate, least, entropy: None }
    }
}

/// The limiter's or correction's report: what [`Dynamics::amend`] did to a block. It starts at zero.
#[doc(alias = "limiter", alias = "correction")]
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
#[deprecated = "use `Diagnostics`"]
pub struct Amendment<T> {
    /// What the limiter or correction adds to the time-step bound [`Survey::rate`].
    pub stiffness: T,
    /// The blending factor of a troubled element. Any positive value asks for a
    /// strong-stability-preserving time step, so a law may also set it for a stiff source.
    #[doc(alias = "blending factor", alias = "troubled cell")]
    pub roughness: T,
    /// The elements' rates for the ledger.
    pub ledger: Ledger<T>,
    /// Their rates for a second ledger, in which a law can itemise its sources.
    pub sources: Ledger<T>,
    /// The mean entropy production that a correction should have removed and could not. Relaxation does.
    pub excess: T,
    /// The rate at which the element may make entropy: see [`Dynamics::entropy_outflow`].
    pub allowance: T,
    /// One in the elements that count for [`Progress::active`](crate::Progress::active).
    pub active: T,
    /// One in those of them that a limiter blended with a scheme of lower order.
    pub blended: T,
}

impl<T: Copy> Amendment<T> {
    #[inline(always)]
    pub(super) fn none(zero: T) -> Self {
        Self {
            stiffness: zero,
            roughness: zero,
            ledger: [zero; 3],
            sources: [zero; 3],
            excess: zero,
            allowance: zero,
            active: zero,
            blended: zero,
        }
    }
}

/// What a balance law needs beyond its terms to advance in time.
///
/// Mark every generic method `#[inline(always)]`: see [`Real`].
#[deprecated = "use `HyperbolicLaw`, and the parts of a `Model`"]
pub trait Dynamics<const V: usize, const F: usize>: BalanceLaw<V, F> + Sync {
    /// The numerical flux between two neighbours along `axis`.
    #[doc(alias = "numerical flux", alias = "Riemann solver")]
    fn face<T: Real>(&self, axis: Axis, left: &Node<T, V, F>, right: &Node<T, V, F>) -> Face<T, V>;

    /// The same numbers as [`Dynamics::face`], if there is a short way to them. Apart from the long way,
    /// it can stay in registers.
    #[inline(always)]
    fn plain_face<T: Real>(
        &self,
        _axis: Axis,
        _left: &Node<T, V, F>,
        _right: &Node<T, V, F>,
    ) -> Option<Face<T, V>> {
        None
    }

    /// The two variables that are the parts of a vector, in a law that is the same in every direction.
    /// A mapped mesh or a sphere needs them.
    ///
    /// There, [`Dynamics::face`], [`Dynamics::outside`] and [`Dynamics::prescribed`] get states in the
    /// [`Frame`](crate::Frame) of the face, and each part must have its source along its own axis.
    #[inline(always)]
    fn vector(&self) -> Option<[usize; 2]> {
        None
    }

    /// Whether an edge is a wall.
    fn is_wall(&self, _edge: Edge) -> bool {
        false
    }

    /// The ghost state beyond an edge that is not periodic, and the rates for the ledger per unit of edge.
    #[doc(alias = "ghost state", alias = "boundary condition")]
    fn outside(&self, edge: Edge, inside: &Node<f64, V, F>) -> ([f64; V], Ledger);

    /// F̂ - F(`inside`) on an edge whose flux is prescribed, given the state that
    /// [`Dynamics::outside`] found. It takes the place of the flux of [`Dynamics::face`].
    #[inline]
    fn prescribed(
        &self,
        _edge: Edge,
        _inside: &Node<f64, V, F>,
        _outside: [f64; V],
    ) -> Option<[f64; V]> {
        None
    }

    /// The time, after `start` and at most `end`, at which a step must end if its stages are to
    /// see all that happens on the edges and in the sources.
    fn step_end(&self, _start: f64, end: f64) -> f64 {
        end
    }

    /// The time-step bound of each element of a block.
    #[doc(alias = "time-step bound", alias = "max_wave_speed")]
    fn survey<T: Lanes>(&self, block: &Block<T, V, F>) -> Survey<T>;

    /// Whether a variable has a source along an axis. Saying no only saves time.
    #[inline(always)]
    fn has_source(&self, _axis: Axis, _variable: usize) -> bool {
        true
    }

    /// Whether no element of a block holds anything that could move, so that only its faces act.
    /// Its terms are then not evaluated, and it is not amended. [`Dynamics::vacant`] saves more.
    #[inline(always)]
    fn is_empty<T: Lanes>(&self, _block: &Block<T, V, F>) -> bool {
        false
    }

    /// Whether elements can be dormant: [vacant](Dynamics::vacant), and not [fed](Dynamics::fed).
    ///
    /// Only its faces act on a dormant element, and nothing passes between two, or through a wall.
    /// So the solver skips all that lie away from the others.
    fn has_vacancies(&self) -> bool {
        false
    }

    /// One in the elements that hold nothing that could move, and zero in the others.
    #[inline(always)]
    fn vacant<T: Lanes>(&self, block: &Block<T, V, F>) -> T {
        block.zero()
    }

    /// Whether [`Dynamics::fed`] can be anything but zero in a row of elements, at this time.
    fn feeds(&self, _row: usize, _time: f64) -> bool {
        false
    }

    /// One in the elements that a source fills at this time, and zero in the others.
    #[inline(always)]
    fn fed<T: Lanes>(&self, block: &Block<T, V, F>, _time: f64) -> T {
        block.zero()
    }

    /// The gradient of the entropy with respect to the state, which relaxation needs.
    ///
    /// Paper, eq. (52): W.
    #[inline(always)]
    fn entropy_variables<T: Real>(&self, node: &Node<T, V, F>) -> [T; V] {
        [node.state[0].splat(0.0); V]
    }

    /// The entropy that a ledger says has left through the edges. If a law gives it, a step that adds
    /// more than [`Amendment::allowance`] to the total of [`Survey::entropy`] is taken again: first as
    /// [`Stage::strict`], and then shorter.
    fn entropy_outflow(&self, _ledger: &Ledger) -> Option<f64> {
        None
    }

    /// Whether there is a limiter, a correction or a source that changes in time, so that [`Dynamics::amend`] has anything to do.
    fn amends(&self) -> bool {
        false
    }

    /// The limiter or correction: changes the time derivative of a block.
    #[doc(alias = "limiter", alias = "correction")]
    #[inline(always)]
    fn amend<T: Lanes>(
        &self,
        _stage: &Stage<T, V, F>,
        _rates: &mut Values<T, V>,
        _report: &mut Amendment<T>,
    ) {
    }

    /// Whether [`Dynamics::repair`] runs, and a step that leaves the admissible states is tried again.
    fn repairs(&self) -> bool {
        false
    }

    /// The positivity fix: brings a block back among the admissible states after a stage.
    /// A NaN says that it cannot.
    #[doc(alias = "positivity")]
    #[inline(always)]
    fn repair<T: Lanes>(&self, _weights: &[f64], _states: &mut Values<T, V>) {}
}
