//! The blender: it mixes the schemes of the limiter, by the factors that the indicator and the bounds ask for.

use gfq_core::{Basis, Lanes, Values};

use super::indicator::Trouble;
use super::interface::Order;
use super::reconstruction::Subcells;
use super::split_form::SplitForm;
use super::summary::Summary;
use crate::paper::equations::{Equations, dot, surface};
use crate::sources::values::Forced;
use crate::stage::Stage;
use crate::subgrid::tables::Tables;
use crate::tuning::MOST_DRAINED;

pub(crate) struct Blender {
    equations: Equations,
    split_form: SplitForm,
    subcells: Subcells,
}

impl Blender {
    pub fn new(equations: Equations, basis: &Basis, tables: Option<Tables>) -> Self {
        Self {
            equations,
            split_form: SplitForm::new(equations.physics.gravity, basis),
            subcells: Subcells::new(equations, basis, tables),
        }
    }

    /// With a the factor of the subcells and θ that of the divergence form, the paper's `rates` become
    ///
    /// (1 - a) (θ rates + (1 - θ) split form) + a second-order subcells.
    ///
    /// The last two take their sources at the nodes. Returns the work that the subcells add to that of those sources.
    #[inline(always)]
    pub fn blend<T: Lanes>(
        &self,
        [stage, whole]: [&Stage<T>; 2],
        &Trouble { subcells, divergence_form, beach, terrain, .. }: &Trouble<T>,
        rates: &mut Values<T, 3>,
    ) -> T {
        let (zero, one) = (stage.batch.zero(), subcells.splat(1.0));
        let (kept, split) =
            (divergence_form * (one - subcells), (one - divergence_form) * (one - subcells));
        if T::any(kept.below(one)) {
            for k in 0..stage.batch.nodes() {
                let (mut mixed, collocated) = (rates.get(k), self.collocated(stage, k));
                for v in 0..3 {
                    mixed[v] = mixed[v] * kept + collocated[v] * (one - kept);
                }
                rates.set(k, mixed);
            }
        }
        if T::any(zero.below(split)) {
            let rates = &mut rates.pinned(stage.batch.nodes());
            by_degree!(
                whole,
                rates,
                self.split_form.add_rates::<T, ROOM>(whole, split, rates),
                ROOM
            );
        }
        if !T::any(zero.below(subcells)) {
            return zero;
        }
        let rates = &mut rates.pinned(stage.batch.nodes());
        self.subcells.add_rates(whole, (subcells, [beach, terrain]), Order::Second, rates)
    }

    /// Blends in first-order subcells where the `rates` would still drain a node, or make energy in a troubled
    /// element. Returns that blending factor, and what becomes of the added `work`.
    #[inline(always)]
    pub fn ensure_bounds<T: Lanes>(
        &self,
        [stage, whole]: [&Stage<T>; 2],
        (summary, trouble, work): (&Summary<T>, &Trouble<T>, T),
        rates: &mut Values<T, 3>,
    ) -> [T; 2] {
        let zero = stage.batch.zero();
        let (is_troubled, mut excess) = (zero.below(trouble.subcells), zero);
        if T::any(is_troubled) {
            let production = self.energy_gain(stage, rates) + summary.spent - work;
            excess = T::select(is_troubled, production - trouble.slack, zero);
        }
        let fails = zero.below(excess) | self.drains(stage, rates);
        if !T::any(fails) {
            return [zero, work];
        }
        let (rates, failure) = (&mut rates.pinned(stage.batch.nodes()), (fails, excess, work));
        pinned!(whole, rates, self.blend_first_order(whole, failure, rates))
    }

    /// The sources at node `k`, as all schemes but the paper's take them.
    #[inline(always)]
    fn collocated<T: Lanes>(&self, stage: &Stage<T>, k: usize) -> [T; 3] {
        let node = stage.batch.node(k);
        let [mut x, mut y] = self.equations.forces(&node, stage.at_node(k).friction_rate);
        if let Some(metric) = stage.batch.metric(k).filter(|_| stage.batch.mesh().is_spherical()) {
            let turning = metric.curvature * self.equations.velocity(node.state)[0];
            (x, y) = (x + turning * node.state[2], y - turning * node.state[1]);
        }
        match stage.sources {
            Some(Forced { nodal, .. }) => [nodal[k][0], x + nodal[k][1], y + nodal[k][2]],
            None => [stage.batch.zero(), x, y],
        }
    }

    /// The mean rate at which `rates` change the energy of each element.
    #[inline(always)]
    fn energy_gain<T: Lanes>(&self, stage: &Stage<T>, rates: &Values<T, 3>) -> T {
        let (batch, mut gain) = (&stage.batch, stage.batch.zero());
        let datum = surface(&batch.node(0));
        for k in 0..batch.nodes() {
            let weight = batch.weight(k);
            gain = gain + dot(self.equations.variables_of(stage, k, datum), rates.get(k)) * weight;
        }
        gain
    }

    /// Where a stage would leave some node with too little of its water.
    #[inline(always)]
    fn drains<T: Lanes>(&self, stage: &Stage<T>, rates: &Values<T, 3>) -> T::Mask {
        let mut spare = stage.batch.zero();
        for k in 0..stage.batch.nodes() {
            spare = spare.min(
                stage.batch.node(k).state[0] * MOST_DRAINED + rates.get(k)[0] * stage.at.euler_step,
            );
        }
        (spare * stage.live).below(stage.batch.zero())
    }

    /// Where an element `fails`, blends in first-order subcells by the least factor that takes away the `excess` of energy and
    /// drains no node, and returns what [`Self::ensure_bounds`] does.
    #[inline(always)]
    fn blend_first_order<T: Lanes>(
        &self,
        stage: &Stage<T>,
        (fails, excess, work): (T::Mask, T, T),
        rates: &mut Values<T, 3>,
    ) -> [T; 2] {
        let (batch, zero) = (&stage.batch, stage.batch.zero());
        let (one, tiny) = (zero.splat(1.0), zero.splat(f64::MIN_POSITIVE));
        scratch!(changes = [[zero.pack(); 3]; batch.nodes()]);
        let (changes, factors) =
            (&mut Values::new(zero, changes), (T::select(fails, one, zero), [zero; 2]));
        let more_work = self.subcells.add_rates(stage, factors, Order::First, changes) - work;
        let (datum, mut taken, mut blending) = (surface(&batch.node(0)), more_work, zero);
        for k in 0..batch.nodes() {
            let (node, weight, rate, mut change) =
                (batch.node(k), batch.weight(k), rates.get(k), self.collocated(stage, k));
            for v in 0..3 {
                change[v] = changes.get(k)[v] + change[v] - rate[v];
            }
            changes.set(k, change);
            taken = taken - dot(self.equations.variables_of(stage, k, datum), change) * weight;
            let overdraft = -(node.state[0] * (MOST_DRAINED / stage.at.euler_step) + rate[0]);
            blending = blending.max(overdraft.min(change[0]).max(zero) / change[0].max(tiny));
        }
        let blending = blending.max(excess.max(zero) / taken.max(excess).max(tiny));
        let blending = T::select(fails, blending, zero);
        for k in 0..batch.nodes() {
            rates.add(k, blending, changes.get(k));
        }
        [blending, work + more_work * blending]
    }
}
