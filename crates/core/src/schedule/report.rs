//! What a step learns about the solution, summed in an order that no lanes, threads or ranks change.

use serde::{Deserialize, Serialize};

use crate::lanes::{WIDEST, lane_mask, select_lanes};
use crate::operator::data::{Input, Operator, ScratchOf};
use crate::{Batch, Diagnostics, EntropyBudget, HyperbolicLaw, Lanes, Model, Subgrid, Values};

/// The rates that are integrated over a step: the [`BudgetTerms`](crate::BudgetTerms), then the entropy that
/// the stages produce, and last the entropy that they may produce.
pub(crate) const RATES: usize = 8;
const PRODUCTION: usize = 6;

/// Of a tile, or of several.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Report {
    /// The integrals of the [`RATES`].
    pub integrals: [f64; RATES],
    pub stiffness: f64,
    pub needs_ssp: bool,
    /// Elements times stages.
    pub active: u64,
    pub blended: u64,
    /// Of the state at the end of the step.
    pub spectral_radius: f64,
    /// The same, of the elements that [needed](Diagnostics::needs_ssp) strong stability in the step.
    pub limited_radius: f64,
    pub least: Option<f64>,
    /// The total, and a bound on its round-off.
    pub entropy: [f64; 2],
    /// Whether any value is infinite or NaN.
    pub is_broken: bool,
}

impl Report {
    pub fn is_admissible(&self) -> bool {
        !self.is_broken && self.least >= Some(0.0) && self.spectral_radius.is_finite()
    }

    pub fn merged(self, other: Self) -> Self {
        Self {
            integrals: std::array::from_fn(|k| self.integrals[k] + other.integrals[k]),
            stiffness: self.stiffness.max(other.stiffness),
            needs_ssp: self.needs_ssp || other.needs_ssp,
            active: self.active + other.active,
            blended: self.blended + other.blended,
            spectral_radius: self.spectral_radius.max(other.spectral_radius),
            limited_radius: self.limited_radius.max(other.limited_radius),
            least: self.least.into_iter().chain(other.least).reduce(f64::min),
            entropy: [0, 1].map(|k| self.entropy[k] + other.entropy[k]),
            is_broken: self.is_broken || other.is_broken,
        }
    }
}

/// Sums over the elements of a tile. An element goes to the same one of [`WIDEST`] partial sums, in batches
/// of any width.
pub(crate) struct TileSums<const N: usize>([[f64; WIDEST]; N]);

impl<const N: usize> TileSums<N> {
    pub const ZERO: Self = Self([[0.0; WIDEST]; N]);

    /// Adds the `values` in some `lanes` of the batch with this number.
    #[inline(always)]
    pub fn add<T: Lanes>(&mut self, batch: usize, lanes: u8, values: [T; N]) {
        let zero = values[0].splat(0.0);
        for (sums, value) in self.0.iter_mut().zip(values) {
            let sum = &mut T::packs_mut(sums)[batch % (WIDEST / T::WIDTH)];
            *sum = (zero.load(sum) + T::select(lane_mask(zero, lanes), value, zero)).pack();
        }
    }

    #[inline(always)]
    pub fn totals(&self) -> [f64; N] {
        self.0.map(|[a, b, c, d, e, f, g, h]| ((a + e) + (c + g)) + ((b + f) + (d + h)))
    }
}

impl<M: Model<V, F>, const V: usize, const F: usize> Operator<M, V, F> {
    /// The [`RATES`] of a batch whose `rates` dU/dt have just been found. Only relaxation needs the production
    /// of entropy: the mean of J W · dU/dt as in eq. (53), less what the correction failed to remove.
    #[inline(always)]
    pub fn budget_rates<T: Lanes>(
        &self,
        Input { batch, wet, .. }: &Input<T, V, F>,
        found: &Diagnostics<T>,
        scratch: &mut ScratchOf<T, M, V, F>,
        rates: &Values<T, V>,
    ) -> [T; RATES] {
        let mut of_parts = [found.allowance; RATES];
        of_parts[..PRODUCTION].copy_from_slice(&found.budget.to_array());
        of_parts[PRODUCTION] = -found.uncorrected;
        let mut sums = select_lanes(*wet, of_parts, [batch.zero(); RATES]);
        if let Some(outflow) = &scratch.outflow {
            for k in 0..outflow.len() {
                sums[k] = sums[k] + outflow[k];
            }
        }
        scratch.outflow = None;
        if let Some(entropy) = self.model.entropy_budget().filter(|_| self.relaxation) {
            for k in 0..batch.nodes() {
                let factors = [entropy.variables(&batch.node(k)), rates.get(k)];
                sums[PRODUCTION] = batch.add_product(sums[PRODUCTION], k, factors);
            }
        }
        sums
    }

    /// The time-step bound, least value and entropy of a tile, whose `states` start with its first batch.
    /// `limited` gives the lanes of a batch that count for [`Report::limited_radius`].
    #[inline(always)]
    pub fn bounds<T: Lanes>(
        &self,
        zero: T,
        (tile, limited): (usize, &dyn Fn(usize) -> u8),
        states: &[f64],
    ) -> Report {
        let (layout, mut sums) = (&self.geometry.layout, TileSums::ZERO);
        let (mut largest, mut of_limited, mut least) = (zero, zero, zero.splat(f64::INFINITY));
        for (number, states) in layout.batches_of(tile).zip(states.chunks(layout.span::<V>(0).end))
        {
            let (batch, filled) =
                (self.batch(zero, number, states).pinned(None), layout.filled(number));
            let bound = match self.subgrid_of(&batch) {
                Some(subgrid) => subgrid.step_bound(&batch),
                None => self.model.law().step_bound(&batch),
            };
            let is_limited = lane_mask(zero, limited(number));
            of_limited = T::select(is_limited, bound.spectral_radius.max(of_limited), of_limited);
            largest =
                T::select(lane_mask(zero, filled), bound.spectral_radius.max(largest), largest);
            least = T::select(lane_mask(zero, filled), bound.least.min(least), least);
            let mut entropy = [zero; 2];
            if let Some(budget) = self.model.entropy_budget() {
                entropy = budget.total(&batch);
            }
            sums.add(number, filled, [entropy[0], entropy[1], zero_if_finite(&batch)]);
        }
        let [entropy, round_off, zero_if_finite] = sums.totals();
        Report {
            spectral_radius: largest.lanes().iter().copied().fold(0.0, f64::max),
            limited_radius: of_limited.lanes().iter().copied().fold(0.0, f64::max),
            least: least.lanes().iter().map(|it| it + 0.0).reduce(f64::min),
            entropy: [entropy, round_off],
            is_broken: zero_if_finite != 0.0,
            ..Report::default()
        }
    }
}

/// NaN in the elements that have a value which is not finite, and zero in the others.
#[inline(always)]
fn zero_if_finite<T: Lanes, const V: usize, const F: usize>(batch: &Batch<T, V, F>) -> T {
    let mut sums = [batch.zero(); V];
    for k in 0..batch.nodes() {
        for v in 0..V {
            sums[v] = sums[v] + batch.node(k).state[v];
        }
    }
    let mut total = batch.zero();
    for sum in sums {
        total = total + sum * 0.0;
    }
    total
}
