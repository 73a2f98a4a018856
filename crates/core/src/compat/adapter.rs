//! A law with the trait [`Dynamics`], as a [`Model`] that is each of its own parts.

use super::dynamics::{Amendment, Dynamics, Stage};
use crate::{
    AddedTerms, Axis, BalanceLaw, Batch, BatchStage, BoundaryConditions, BudgetTerms, Diagnostics,
    DryLand, Edge, End, EntropyBudget, Face, Ghost, HyperbolicLaw, Lanes, Model, Node, Real,
    Sources, Stabiliser, StageTime, StepBound, Terms, Values,
};

pub(super) struct Adapter<L> {
    pub law: L,
    /// The rows of elements.
    pub rows: usize,
}

impl<L: Dynamics<V, F>, const V: usize, const F: usize> Model<V, F> for Adapter<L> {
    type Law = Self;
    type BoundaryConditions = Self;
    type Sources = Self;
    type Stabiliser = Self;
    type DryLand = Self;
    type Subgrid = crate::Absent;
    type HangingFaces = crate::Absent;
    type Viscosity = crate::Absent;
    type EntropyBudget = Self;

    fn law(&self) -> &Self {
        self
    }
    fn boundary_conditions(&self) -> &Self {
        self
    }
    fn sources(&self) -> Option<&Self> {
        self.law.has_vacancies().then_some(self)
    }
    fn stabiliser(&self) -> Option<&Self> {
        (self.law.amends() || self.law.repairs()).then_some(self)
    }
    fn dry_land(&self) -> Option<&Self> {
        Some(self)
    }
    fn entropy_budget(&self) -> Option<&Self> {
        Some(self)
    }
}

impl<L: Dynamics<V, F>, const V: usize, const F: usize> BalanceLaw<V, F> for Adapter<L> {
    #[inline(always)]
    fn terms<T: Real>(&self, node: &Node<T, V, F>, origin: &Node<T, V, F>) -> Terms<T, V> {
        self.law.terms(node, origin)
    }
}

impl<L: Dynamics<V, F>, const V: usize, const F: usize> HyperbolicLaw<V, F> for Adapter<L> {
    #[inline(always)]
    fn numerical_flux<T: Real>(
        &self,
        axis: Axis,
        left: &Node<T, V, F>,
        right: &Node<T, V, F>,
    ) -> Face<T, V> {
        match self.law.plain_face(axis, left, right) {
            Some(face) => face,
            None => self.law.face(axis, left, right),
        }
    }

    fn wave_speed<T: Real>(&self, _: Axis, _: &Node<T, V, F>) -> T {
        unreachable!("only the default time-step bound reads it")
    }

    #[inline(always)]
    fn vector(&self) -> Option<[usize; 2]> {
        self.law.vector()
    }

    #[inline(always)]
    fn has_source(&self, axis: Axis, variable: usize) -> bool {
        self.law.has_source(axis, variable)
    }

    #[inline(always)]
    fn step_bound<T: Lanes>(&self, batch: &Batch<T, V, F>) -> StepBound<T> {
        let survey = self.law.survey(batch);
        StepBound::new(survey.rate, survey.least)
    }
}

impl<L: Dynamics<V, F>, const V: usize, const F: usize> BoundaryConditions<V, F> for Adapter<L> {
    const MIRRORS_WALLS: bool = false;

    fn ghost(&self, edge: Edge, inside: &Node<f64, V, F>) -> Ghost<V> {
        let (state, [a, b, c]) = self.law.outside(edge, inside);
        let outflow = BudgetTerms::from_array([a, b, c, 0.0, 0.0, 0.0]);
        Ghost { state, fluctuation: self.law.prescribed(edge, inside, state), outflow }
    }

    fn is_wall(&self, edge: Edge) -> bool {
        self.law.is_wall(edge)
    }

    fn step_end(&self, start: f64, end: f64) -> f64 {
        self.law.step_end(start, end)
    }
}

/// Such a law adds its sources in [`Dynamics::amend`]. These only say which elements they wet.
impl<L: Dynamics<V, F>, const V: usize, const F: usize> Sources<V, F> for Adapter<L> {
    type OfBatch<T: Lanes> = ();

    fn room<T: Lanes>(&self, _: T, _: usize) {}

    #[inline(always)]
    fn evaluate<T: Lanes>(
        &self,
        (batch, _): (&Batch<T, V, F>, &StageTime),
        terms: &mut [AddedTerms<T, V>],
        (): &mut (),
        _: &mut Diagnostics<T>,
    ) {
        terms.fill(AddedTerms { source: [batch.zero(); V], pressure: batch.zero() });
    }

    fn may_wet(&self, &StageTime { time, .. }: &StageTime) -> bool {
        (0..self.rows).any(|row| self.law.feeds(row, time))
    }

    #[inline(always)]
    fn wets<T: Lanes>(
        &self,
        batch: &Batch<T, V, F>,
        &StageTime { time, .. }: &StageTime,
    ) -> T::Mask {
        batch.zero().splat(0.5).below(self.law.fed(batch, time))
    }
}

impl<L: Dynamics<V, F>, const V: usize, const F: usize> Stabiliser<Self, V, F> for Adapter<L> {
    type AtNode<T: Lanes> = (T, [T; 2]);
    type AtFace<T: Lanes> = [T; 2];

    fn room<T: Lanes>(&self, zero: T) -> ((T, [T; 2]), [T; 2]) {
        ((zero, [zero; 2]), [zero; 2])
    }

    #[inline(always)]
    fn terms<T: Lanes>(
        &self,
        node: &Node<T, V, F>,
        origin: &Node<T, V, F>,
    ) -> (Terms<T, V>, (T, [T; 2])) {
        let terms = self.law.terms(node, origin);
        (terms, (terms.note, terms.extras))
    }

    #[inline(always)]
    fn at_face<T: Lanes>(
        &self,
        (_, end): (Axis, End),
        _: [&Node<T, V, F>; 2],
        _: bool,
        face: &Face<T, V>,
    ) -> [T; 2] {
        if end == End::High { face.notes[0] } else { face.notes[1] }
    }

    #[inline(always)]
    fn apply<T: Lanes>(
        &self,
        whole: &BatchStage<T, V, F, (T, [T; 2]), [T; 2], ()>,
        rates: &mut Values<T, V>,
        diagnostics: &mut Diagnostics<T>,
    ) {
        if !self.law.amends() {
            return;
        }
        let (zero, &StageTime { time, step, euler_step, is_strict: strict, .. }) =
            (whole.batch.zero(), whole.at);
        let stage =
            Stage { block: whole.batch, time, step, euler_step, strict, live: whole.live, whole };
        let mut report = Amendment::none(zero);
        self.law.amend(&stage, rates, &mut report);
        let ([a, b, c], [d, e, f]) = (report.ledger, report.sources);
        *diagnostics = Diagnostics {
            stiffness: report.stiffness,
            needs_ssp: zero.below(report.roughness),
            is_linear: zero.below(zero),
            budget: BudgetTerms::from_array([a, b, c, d, e, f]),
            uncorrected: report.excess,
            allowance: report.allowance,
            is_active: zero.below(report.active),
            is_blended: zero.below(report.blended),
        };
    }

    fn preserves_positivity(&self) -> bool {
        self.law.repairs()
    }

    #[inline(always)]
    fn repair<T: Lanes>(&self, weights: &[f64], states: &mut Values<T, V>) {
        self.law.repair(weights, states);
    }
}

impl<L: Dynamics<V, F>, const V: usize, const F: usize> DryLand<V, F> for Adapter<L> {
    #[inline(always)]
    fn is_wet<T: Lanes>(&self, batch: &Batch<T, V, F>) -> T::Mask {
        let vacant = match self.law.is_empty(batch) {
            false if self.law.has_vacancies() => self.law.vacant(batch),
            is_empty => batch.zero().splat(f64::from(is_empty)),
        };
        vacant.below(vacant.splat(0.5))
    }
}

impl<L: Dynamics<V, F>, const V: usize, const F: usize> EntropyBudget<V, F> for Adapter<L> {
    #[inline(always)]
    fn variables<T: Lanes>(&self, node: &Node<T, V, F>) -> [T; V] {
        self.law.entropy_variables(node)
    }

    #[inline(always)]
    fn total<T: Lanes>(&self, batch: &Batch<T, V, F>) -> [T; 2] {
        self.law.survey(batch).entropy.unwrap_or([batch.zero(); 2])
    }

    fn outflow(&self, budget: &BudgetTerms) -> Option<f64> {
        let [ledger @ .., _, _, _] = budget.to_array();
        self.law.entropy_outflow(&ledger)
    }
}
