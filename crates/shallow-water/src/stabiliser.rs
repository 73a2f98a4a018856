//! The limiter and the entropy correction, in the order in which they act on a batch.

use gfq_core::{Axis, Diagnostics, End, Face, Lanes, Stabiliser, Terms, Values, outlined};

use crate::bed_steps::is_stepped;
use crate::dry_land::restrain_films;
use crate::law::Law;
use crate::limiter::blender::Blender;
use crate::limiter::indicator::Indicator;
use crate::limiter::summary::Summary;
use crate::paper::entropy::{Correction, friction_loss};
use crate::paper::equations::{FIELDS, Node, Primitives};
use crate::paper::flux::turned;
use crate::sources::terms::Drives;
use crate::sources::values::enter;
use crate::stage::{AtFace, Stage};
use crate::subgrid::tables::Tables;
use crate::tuning::{CALM_RAMP, CORRECTION_STIFFNESS};

pub(crate) struct Stabilisation {
    pub law: Law,
    pub limiter: Option<(Indicator, Blender)>,
    pub correction: Option<Correction>,
    pub tables: Option<Tables>,
}

impl Stabilisation {
    /// The rarer steps take the `whole` stage, so that the pinned one stays in registers.
    #[inline(always)]
    fn limit<T: Lanes>(
        &self,
        (indicator, blender): &(Indicator, Blender),
        [stage, whole]: [&Stage<T>; 2],
        rates: &mut Values<T, 3>,
        diagnostics: &mut Diagnostics<T>,
    ) {
        let (equations, batch, zero) = (&self.law.equations, &stage.batch, stage.batch.zero());
        let summary = Summary::of(equations, stage, rates);
        let (unresolved, has_sections) = match Tables::of(self.tables.as_ref(), batch) {
            Some(tables) => (tables.unresolved(batch) * stage.live, tables.has_sections()),
            None => (zero, zero.below(zero)),
        };
        let trouble = indicator.assess([stage, whole], (&summary, unresolved));
        let work = blender.blend([stage, whole], &trouble, rates);
        let (is_troubled, tiny) = (zero.below(trouble.subcells), zero.splat(f64::MIN_POSITIVE));
        diagnostics.allowance = diagnostics.allowance + trouble.allowance * batch.true_area();
        diagnostics.budget.entropy_dissipated = summary.friction_loss * batch.true_area();
        if let Some(correction) = &self.correction {
            // Beside a shock or a shore, α has no bound, and the time step would have none either.
            let celerity = (batch.node(0).state[0] * equations.physics.gravity).sqrt();
            let lift = batch.true_lift(Axis::X).max(batch.true_lift(Axis::Y));
            let largest = celerity * (zero.splat(CORRECTION_STIFFNESS) / lift);
            let (rates, limits) =
                (&mut rates.pinned(batch.nodes()), (is_troubled | has_sections, Some(largest)));
            pinned!(whole, rates, correction.apply(whole, limits, rates, diagnostics));
        }
        let [first_order, work] =
            blender.ensure_bounds([stage, whole], (&summary, &trouble, work), rates);
        if stage.sources.is_some() {
            enter(&mut diagnostics.budget, zero, work * batch.true_area());
        }
        diagnostics.needs_ssp = is_troubled | zero.below(first_order);
        let is_slow = summary.speed.below(summary.celerity * CALM_RAMP[1]);
        let has_no_bore =
            is_slow & zero.splat(0.5).below(trouble.terrain) | trouble.subcells.below(tiny);
        diagnostics.is_linear = has_no_bore & first_order.below(tiny);
        diagnostics.is_active = zero.splat(equations.dry_depth).below(summary.deepest);
        diagnostics.is_blended = diagnostics.needs_ssp & diagnostics.is_active;
        if equations.has_friction() {
            equations.tame_friction([stage, whole], &summary, rates, diagnostics);
        }
        // Faces with sections leave some waves undamped, and the methods of high order would make those grow.
        diagnostics.needs_ssp = diagnostics.needs_ssp | has_sections;
    }

    /// Where the flux of head acts on a step, the jump is that of the head, and there is no defect.
    #[inline(always)]
    fn at_step<T: Lanes>(&self, (axis, end): (Axis, End), nodes: [&Node<T>; 2]) -> AtFace<T> {
        let (sides, rossby_depth) =
            (self.law.traces(axis, nodes), self.law.rossby_depth(axis, nodes[0]));
        let (pair, head) = (self.law.equations.pair(sides), self.law.equations.head_flux(&sides));
        let (jump, mut defect) = (pair.right.h - pair.left.h, rossby_depth.splat(0.0));
        if let Some(correction) = &self.correction {
            let flux = self.law.on_one_bed([&pair.left, &pair.right], rossby_depth);
            defect = correction.face_defect([&pair.left, &pair.right], flux, end);
        }
        let depth_jump = jump + (head.jump - jump) * head.blending;
        let deeper = sides[0].h.max(sides[1].h);
        AtFace { depth_jump, deeper, entropy_defect: defect - defect * head.blending }
    }
}

impl Stabiliser<Drives, 3, FIELDS> for Stabilisation {
    type AtNode<T: Lanes> = Primitives<T>;
    type AtFace<T: Lanes> = AtFace<T>;

    fn room<T: Lanes>(&self, zero: T) -> (Primitives<T>, AtFace<T>) {
        let at_face = AtFace { depth_jump: zero, deeper: zero, entropy_defect: zero };
        (Primitives { velocity: [zero; 2], friction_rate: zero }, at_face)
    }

    #[inline(always)]
    fn terms<T: Lanes>(&self, node: &Node<T>, origin: &Node<T>) -> (Terms<T, 3>, Primitives<T>) {
        self.law.equations.terms_and_primitives(node, origin)
    }

    #[inline(always)]
    fn at_face<T: Lanes>(
        &self,
        (axis, end): (Axis, End),
        [left, right]: [&Node<T>; 2],
        has_equal_fields: bool,
        face: &Face<T, 3>,
    ) -> AtFace<T> {
        let depth_jump = right.state[0] - left.state[0];
        if !has_equal_fields && T::any(is_stepped(left, right)) {
            return self.at_step((axis, end), [left, right]);
        }
        let mut entropy_defect = depth_jump.splat(0.0);
        if let Some(correction) = &self.correction {
            let [left, right] = &self.law.traces(axis, [left, right]);
            let flux = [turned(axis, face.half_jump), turned(axis, face.dissipation[0])];
            entropy_defect = correction.face_defect([left, right], flux, end);
        }
        AtFace { depth_jump, deeper: left.state[0].max(right.state[0]), entropy_defect }
    }

    /// Its flux conserves entropy but for its dissipation, which no correction gives back.
    #[inline(always)]
    fn at_hanging_face<T: Lanes>(
        &self,
        lanes: T::Mask,
        [[left, ..], [right, ..]]: [[T; 3]; 2],
        kept: &mut AtFace<T>,
    ) {
        kept.depth_jump = T::select(lanes, right - left, kept.depth_jump);
        kept.deeper = T::select(lanes, left.max(right), kept.deeper);
        kept.entropy_defect = T::select(lanes, left.splat(0.0), kept.entropy_defect);
    }

    #[inline(always)]
    fn apply<T: Lanes>(
        &self,
        stage: &Stage<T>,
        rates: &mut Values<T, 3>,
        diagnostics: &mut Diagnostics<T>,
    ) {
        let (whole, zero) = (stage, stage.batch.zero());
        if let Some(limiter) = &self.limiter {
            return by_degree!(
                stage,
                rates,
                self.limit(limiter, [stage, whole], rates, diagnostics)
            );
        }
        if self.law.equations.has_friction() {
            diagnostics.budget.entropy_dissipated = friction_loss(&self.law.equations, stage);
        }
        if let Some(correction) = &self.correction {
            let no_limits = (zero.below(zero), None);
            pinned!(stage, rates, correction.apply(stage, no_limits, rates, diagnostics));
        }
    }

    fn preserves_positivity(&self) -> bool {
        self.limiter.is_some()
    }

    #[inline(always)]
    fn repair<T: Lanes>(&self, weights: &[f64], states: &mut Values<T, 3>) {
        let (equations, states) = (&self.law.equations, &mut states.pinned(weights.len()));
        outlined!(states.get(0)[0], restrain_films(equations, states));
    }
}
