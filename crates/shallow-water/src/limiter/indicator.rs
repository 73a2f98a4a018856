//! The indicator: it finds the elements in which the paper's scheme fails, at shores and shocks or by making energy.
//!
//! Each threshold is a ratio within the element itself, so a flume and an ocean are treated alike, in one domain too.

use gfq_core::{Axis, End, Lanes, outlined};

use super::line_frame::LineFrame;
use super::summary::Summary;
use crate::paper::equations::{Batch, Equations, surface};
use crate::stage::Stage;
use crate::tuning::*;

pub(crate) struct Indicator {
    pub equations: Equations,
    pub is_tensor: bool,
    /// Whether no water passes any side of the domain.
    pub is_closed: bool,
}

/// What the indicator finds in each element. Its factors run from zero to one.
#[derive(Clone, Copy)]
pub(crate) struct Trouble<T> {
    /// The blending factor of the subcells: exactly zero where the flow is smooth and wet.
    pub subcells: T,
    /// How far the cause is a shore or the bed, rather than a shock.
    pub beach: T,
    /// The part of that factor which is due to a shore in slow water, or to terrain that the nodes do not resolve. Small waves
    /// are not to be damped there.
    pub terrain: T,
    /// The factor of the paper's divergence form, against the split form: exactly one where the flow is resolved.
    pub divergence_form: T,
    /// The mean rate at which the element may make energy, and the part of that which the total may gain.
    pub slack: T,
    pub allowance: T,
}

/// The largest top mode of the surface, or of the depth, on any line. It shows a shock that stands inside.
#[inline(always)]
fn top_mode<T: Lanes>(batch: &Batch<T>, of_surface: bool) -> T {
    let (weights, mut largest) =
        (&batch.basis().top_mode_weights()[..batch.line_len()], batch.zero());
    for line in 0..batch.line_weights().len() {
        // On a line, the second is the first again.
        let (other, mut sums) = (batch.axes()[batch.axes().len() - 1], [batch.zero(); 2]);
        for (i, &weight) in weights.iter().enumerate() {
            for (sum, axis) in sums.iter_mut().zip([Axis::X, other]) {
                let node = batch.node(batch.index(axis, line, i));
                *sum = *sum + if of_surface { surface(&node) } else { node.state[0] } * weight;
            }
        }
        largest = largest.max(sums[0].abs()).max(sums[1].abs());
    }
    largest
}

/// The largest jump on a face. It shows a shock on its way through.
#[inline(always)]
fn largest_jump<T: Lanes>(stage: &Stage<T>) -> T {
    let mut jump = stage.batch.zero();
    each_axis!(stage.batch, |axis| {
        for line in 0..stage.batch.line_weights().len() {
            let [low, high] =
                [stage.at_face(axis, line, End::Low), stage.at_face(axis, line, End::High)];
            jump = jump.max(low.depth_jump.abs().max(high.depth_jump.abs()));
        }
    });
    jump
}

/// The largest ringing: the part of a jump that does not continue the slope within. The staircase of finite
/// volumes has none, so it can be judged finely without keeping them on.
#[inline(always)]
fn ringing<T: Lanes>(stage: &Stage<T>, staircase: f64) -> T {
    let (batch, zero, p) = (&stage.batch, stage.batch.zero(), stage.batch.line_len() - 1);
    let mut ringing = zero;
    each_axis!(batch, |axis| {
        for line in 0..batch.line_weights().len() {
            let jumps = [
                stage.at_face(axis, line, End::Low).depth_jump,
                stage.at_face(axis, line, End::High).depth_jump,
            ];
            let mut on_line = zero;
            for (across, first) in [(jumps[0], 0), (jumps[1], p - 1)] {
                let rise = surface(&batch.node(batch.index(axis, line, first + 1)))
                    - surface(&batch.node(batch.index(axis, line, first)));
                let stair = rise * staircase;
                on_line = on_line.max((across - stair.max(zero)).max(stair.min(zero) - across));
            }
            if p == 1 {
                // Straight lines follow a smooth curve with like jumps at both ends.
                on_line = on_line.min((jumps[0] - jumps[1]).abs() * 2.0);
            }
            ringing = ringing.max(on_line);
        }
    });
    ringing
}

impl Indicator {
    /// `unresolved` is the factor that the terrain asks for.
    #[inline(always)]
    pub fn assess<T: Lanes>(
        &self,
        [stage, whole]: [&Stage<T>; 2],
        (summary, unresolved): (&Summary<T>, T),
    ) -> Trouble<T> {
        let (zero, one) = (stage.batch.zero(), stage.live.splat(1.0));
        let [in_the_mean, throughout] = self.steadiness(stage, summary);
        let [least_slack, steady_slack, tensor_slack] = self.slack(stage, summary);
        let imbalance = summary.production.abs();
        let unbalanced =
            ramp(imbalance.min(least_slack) / (least_slack + f64::MIN_POSITIVE), UNBALANCED_RAMP);
        let [shore, shock, beach, aliasing] =
            self.roughness([stage, whole], summary, in_the_mean, unbalanced);
        let (subcells, rough) = (shore.max(shock).max(unresolved), unresolved * (one - shock));
        let (beach, mut terrain) = (beach.max(shore).max(rough), zero);
        if T::any(zero.below(shore.max(rough))) {
            let slowness = ramp(summary.speed / summary.celerity, CALM_RAMP);
            let (cause, least) = ((shore * slowness).max(rough), zero.splat(f64::MIN_POSITIVE));
            terrain = cause / subcells.max(least);
        }
        let steady = if stage.at.is_strict { zero } else { throughout * (one - subcells) };
        let leeway = stage.sources.map_or(zero, |forced| forced.leeway);
        let slack = least_slack + (steady_slack + tensor_slack + leeway) * steady;
        // The split form makes no energy, so this factor leaves just the slack.
        let in_balance =
            T::select(slack.below(imbalance) & zero.below(stage.live), slack / imbalance, one);
        // The imbalances of a steady flow cancel in a closed basin, so there the total may not rise by them.
        let allowance =
            if self.is_closed { least_slack } else { least_slack + steady_slack * steady };
        let divergence_form = in_balance.min(one - aliasing);
        Trouble { subcells, beach, terrain, divergence_form, slack, allowance }
    }

    /// One where the slopes of the surface are held in balance, falling to zero where they move as waves do.
    ///
    /// The first reads only the element's means, so it also knows a steady state of the subcells.
    #[inline(always)]
    fn steadiness<T: Lanes>(&self, stage: &Stage<T>, summary: &Summary<T>) -> [T; 2] {
        let (speed, [h, hu, hv]) = (summary.speed + summary.celerity, summary.mean_rates);
        let height =
            summary.surface_range + summary.deepest * LEVEL_SURFACE + self.equations.dry_depth;
        let (scale, push) =
            (stage.batch.narrowest() / (height * speed * speed), hu.abs().max(hv.abs()));
        [
            ramp((h.abs() * speed + push) * scale, STEADY_RAMP),
            ramp((summary.fastest_filling * speed + push) * scale, STEADY_RAMP),
        ]
    }

    /// The imbalance of energy that any element is allowed, and what a steady one is allowed besides,
    /// in two parts. All are cubic in the height of small waves, so they cannot make those grow.
    #[inline(always)]
    fn slack<T: Lanes>(&self, stage: &Stage<T>, summary: &Summary<T>) -> [T; 3] {
        let (gravity, per_width) =
            (self.equations.physics.gravity, summary.speed.splat(1.0) / stage.batch.narrowest());
        let turnover =
            summary.kinetic * summary.speed * per_width + summary.friction_loss + summary.forced;
        let noise = (summary.deepest + surface(&stage.batch.node(0)).abs()) * SURFACE_ROUND_OFF;
        let round_off = noise * noise * summary.celerity * (per_width * gravity);
        let steady_slack = STEADY_SLACK[usize::from(stage.batch.line_len() > 2)];
        let tensor_slack = if self.is_tensor { TENSOR_SLACK } else { 0.0 };
        [turnover * SLACK + round_off, turnover * steady_slack, turnover * tensor_slack]
    }

    /// How far an element is a shore, holds a shock and is a beach, and how far the water is too thin for the paper's pressure, whose
    /// aliasing error does not shrink with the depth.
    #[inline(always)]
    fn roughness<T: Lanes>(
        &self,
        [stage, whole]: [&Stage<T>; 2],
        summary: &Summary<T>,
        steadiness: T,
        unbalanced: T,
    ) -> [T; 4] {
        let (basis, equations) = (stage.batch.basis(), &self.equations);
        let (zero, degree) = (stage.batch.zero(), stage.batch.line_len() - 1);
        let sensitivity = &SENSITIVITIES[degree.min(3) - 1];
        let &Summary { shallowest, deepest, surface_range, speed, celerity, .. } = summary;
        let (depth, speed_head) =
            (deepest + equations.dry_depth, speed * speed * equations.inverse_gravity);
        let (height, relief) =
            (surface_range.min(deepest - shallowest), deepest - shallowest - surface_range);
        let shore = ramp((shallowest - equations.dry_depth) / depth, SHORE_RAMP) * stage.live;

        let (jump, top_of_surface) = (largest_jump(stage), top_mode(&stage.batch, true));
        let per_scale = zero.splat(1.0) / ((height + depth * DEPTH_FRACTION) * basis.weights()[0]);
        let mut inside = top_of_surface * sensitivity.top_mode * per_scale;
        // Over an uneven bed, a lake has a top mode in its depth and a sheet in its surface. A shock has both.
        if T::any(zero.splat(SHOCK_RAMP[0]).below(inside)) {
            inside = inside.min(top_mode(&stage.batch, false) * sensitivity.top_mode * per_scale);
        }
        let smoothness_indicator = (jump * per_scale).max(inside);
        // Ringing is less than the jump, and in quiet water that is less than the least scale of ringing.
        let threshold = sensitivity.ringing / if degree > 2 { degree as f64 } else { 1.0 };
        let (least_scale, mut relative_ringing) = (height + depth * sensitivity.weak_depth, zero);
        if T::any((least_scale * threshold).below(jump) & shore.below(stage.live)) {
            let scale = least_scale
                + depth * steadiness * (DEPTH_FRACTION - sensitivity.weak_depth)
                + speed_head.min(depth) * sensitivity.speed_head
                + relief.abs() * speed.min(celerity) / celerity * STREAM_TOLERANCE;
            relative_ringing = ringing(stage, sensitivity.staircase) / (scale * threshold);
        }

        let broken = unbalanced.max(ramp(jump / depth, BROKEN_RAMP));
        let is_suspect = zero.splat(SHOCK_RAMP[0]).below(smoothness_indicator)
            | zero.splat(1.0).below(relative_ringing)
            | ((shallowest * JUMP_FROUDE).below(speed_head) & zero.below(broken));
        let mut shock = zero;
        // A shore takes the subcells in any case.
        let is_suspect = is_suspect & shore.below(stage.live);
        if T::any(is_suspect) {
            let (eddy, critical) = outlined!(zero, self.eddy_and_critical(whole, celerity));
            let discount = zero.splat(1.0) / (eddy * EDDY_TOLERANCE + 1.0);
            // A weak bore is nothing but squeezing.
            let waves = (-eddy + 1.0) * (-eddy + 1.0);
            shock = (ramp(smoothness_indicator * discount, SHOCK_RAMP)
                * (height / depth).max(steadiness).max(zero.splat(sensitivity.bore)))
            .max(ramp(relative_ringing * discount * waves, [1.0, RINGING_SPAN]))
            .max(ramp(critical - critical * eddy, CRITICAL_RAMP) * broken);
            shock = T::select(is_suspect, shock * stage.live, zero);
        }
        // Linear elements have no such error.
        let aliasing = if stage.batch.line_len() == 2 {
            zero
        } else {
            ramp(top_of_surface * equations.inverse_depth(shallowest), ALIASING_RAMP) * stage.live
        };
        [shore, shock, ramp(relief / depth, BEACH_RAMP), aliasing]
    }

    /// The first is near one where an element is sheared and hardly squeezed, as in an eddy, and near
    /// zero at a shock, after the sensor of Ducros and others (1999).
    ///
    /// The second shows a jump that stands still, however smooth its nodes look. It is how far the
    /// squared Froude number falls on some line along which water slows down through critical flow.
    #[inline(always)]
    fn eddy_and_critical<T: Lanes>(&self, stage: &Stage<T>, celerity: T) -> (T, T) {
        let (batch, equations, zero) = (&stage.batch, &self.equations, stage.batch.zero());
        let [mut divergence, mut shear, mut critical] = [zero; 3];
        let inverse_celerity = zero.splat(1.0) / celerity;
        for &axis in batch.axes() {
            for (line, weight) in batch.line_weights().iter().enumerate() {
                let (mut velocities, mut froude) = ([[zero; 2]; 2], [zero; 2]);
                let frame = LineFrame::of(batch, axis, line);
                for end in [End::Low, End::High] {
                    let state = frame.enter(batch.node(batch.end_index(axis, line, end)).state);
                    let velocity @ [along, _] = equations.velocity(state);
                    velocities[end as usize] = velocity;
                    froude[end as usize] = along
                        * along.abs()
                        * equations.inverse_depth(state[0])
                        * equations.inverse_gravity;
                }
                let ([low, high], mut scale) = (velocities, zero.splat(weight / batch.width(axis)));
                if let Some(frame) = frame.curved {
                    scale = scale * frame.length() * batch.shrinkage();
                }
                divergence = divergence + (high[0] - low[0]) * scale;
                shear = shear + (high[1] - low[1]).abs() * scale;

                // How far the two ends miss critical flow, either way. It is negative if they straddle it.
                let miss = (froude[1] - 1.0)
                    .max(-froude[0] + 1.0)
                    .min((froude[1] + 1.0).max(-froude[0] - 1.0));
                // In a jump the fall is three times that of the velocity, over the celerity.
                let slowing = (low[0] - high[0]) * inverse_celerity * 6.0;
                critical =
                    critical.max((froude[0] - froude[1] - miss.max(zero) * 2.0).min(slowing));
                if batch.basis().degree() == 1 {
                    // Two nodes have no top mode to show a jump the wrong way, up through critical flow.
                    let forwards = (froude[1] - 1.0).min(-froude[0] + 1.0);
                    critical = critical.max(forwards.max((froude[1] + 1.0).min(-froude[0] - 1.0)));
                }
            }
        }
        let squeezing = divergence * divergence * (DIVERGENCE_WEIGHT * DIVERGENCE_WEIGHT);
        (shear * shear / (shear * shear + squeezing + f64::MIN_POSITIVE), critical)
    }
}
