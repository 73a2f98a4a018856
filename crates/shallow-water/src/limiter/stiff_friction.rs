//! Friction that is too stiff for the time step, as it is in thin water.

use gfq_core::{Axis, Diagnostics, Lanes, Real, Values};

use super::summary::Summary;
use crate::Friction;
use crate::paper::equations::{DRAG, Equations};
use crate::stage::Stage;
use crate::tuning::{
    FILLING_RATE, MILD_FRICTION, OPEN_WATER, SHALLOWEST, SPIN_STIFFNESS, STIFF_FRICTION,
};

impl Equations {
    /// Slows the whole momentum equation of each node whose friction is stiff, as a backward Euler
    /// step would. Scaling every term alike leaves the balance of friction and slope as it is.
    ///
    /// The discharge still follows the depth without delay. A lag would make a sheet break into roll waves.
    #[inline(always)]
    pub(crate) fn tame_friction<T: Lanes>(
        &self,
        [stage, whole]: [&Stage<T>; 2],
        summary: &Summary<T>,
        rates: &mut Values<T, 3>,
        diagnostics: &mut Diagnostics<T>,
    ) {
        let (batch, zero, step) = (&stage.batch, stage.batch.zero(), stage.at.euler_step);
        let (mut drag, mut discharges) = (zero, [zero; 2]);
        for k in 0..batch.nodes() {
            let (node, rate) = (batch.node(k), rates.get(k));
            drag = drag.max(node.fields[DRAG]);
            for a in 0..2 {
                discharges[a] =
                    discharges[a].max(node.state[1 + a].abs() + rate[1 + a].abs() * step);
            }
        }
        let inverse = self.inverse_depth(summary.shallowest);
        let bound = self.friction_rate(
            drag,
            summary.shallowest,
            [discharges[0] * inverse, discharges[1] * inverse],
        );
        let may_be_stiff = zero.splat(MILD_FRICTION).below(bound * stage.live * (2.0 * step));
        if T::any(may_be_stiff) {
            let (rates, found) = (&mut rates.pinned(batch.nodes()), (may_be_stiff, &{ *summary }));
            pinned!(whole, rates, self.slow_stiff_nodes(whole, found, rates, diagnostics));
        }
    }

    #[inline(always)]
    fn slow_stiff_nodes<T: Lanes>(
        &self,
        stage: &Stage<T>,
        (may_be_stiff, summary): (T::Mask, &Summary<T>),
        rates: &mut Values<T, 3>,
        diagnostics: &mut Diagnostics<T>,
    ) {
        let (batch, zero, step) = (&stage.batch, stage.batch.zero(), stage.at.euler_step);
        let one = zero.splat(1.0);
        // In balance, the discharge grows as this power of the depth.
        let rating_exponent = match self.physics.friction {
            Friction::Manning | Friction::Nikuradse => 5.0 / 3.0,
            Friction::Chezy | Friction::Darcy => 1.5,
            Friction::Linear | Friction::None => 1.0,
        };
        let [mut stiffest, mut withheld, mut momentum] = [zero; 3];
        for k in 0..batch.nodes() {
            let weight = batch.weight(k);
            let (node, [depth_rate, x, y]) = (batch.node(k), rates.get(k));
            let ([h, hu, hv], now) = (node.state, stage.at_node(k).friction_rate * step);
            // The rate c Δt at the start of the stage, plus that at its end.
            let friction_number = if self.physics.friction == Friction::Linear {
                now * 2.0
            } else {
                let inverse = self.inverse_depth(h);
                let unopposed =
                    [(hu + hu * now + x * step) * inverse, (hv + hv * now + y * step) * inverse];
                let unopposed = self.friction_rate(node.fields[DRAG], h, unopposed) * step;
                now + (unopposed + 0.25).sqrt() - 0.5
            };
            let friction_number = T::select(may_be_stiff, friction_number, zero);
            let factor = one / (friction_number + (1.0 - STIFF_FRICTION)).max(one);
            let ([u, v], following) =
                (self.velocity(node.state), depth_rate * (one - factor) * rating_exponent);
            let held = [x * (one - factor) - u * following, y * (one - factor) - v * following];
            rates.set(k, [depth_rate, x * factor + u * following, y * factor + v * following]);
            stiffest = stiffest.max(friction_number);
            // Over an Euler step, friction takes energy at the mean of the speeds before and after.
            let (taken, [_, x, y]) = (u * held[0] + v * held[1], rates.get(k));
            let slowing = [x - u * depth_rate, y - v * depth_rate];
            let left = (slowing[0] * slowing[0] + slowing[1] * slowing[1])
                * self.inverse_depth(h + depth_rate * step)
                * step;
            let left =
                left.min(taken + (hu * u + hv * v) * stage.at_node(k).friction_rate).max(zero);
            let is_stiff = zero.splat(MILD_FRICTION).below(friction_number);
            withheld = withheld + (taken - T::select(is_stiff, left * 0.5, zero)) * weight;
            momentum = momentum + length([hu, hv]) * weight;
        }
        let is_stiff = zero.splat(MILD_FRICTION).below(stiffest);
        diagnostics.budget.entropy_dissipated =
            diagnostics.budget.entropy_dissipated + withheld * batch.true_area();

        let rate = self.spin_rate(stage, summary, momentum).min(stiffest * (0.5 / step));
        let waves = (summary.speed + summary.celerity)
            * (batch.true_lift(Axis::X) + batch.true_lift(Axis::Y));
        let followed = T::select(is_stiff, (rate * SPIN_STIFFNESS - waves).max(zero), zero);
        diagnostics.stiffness =
            diagnostics.stiffness + T::select(diagnostics.needs_ssp, zero, followed);
        diagnostics.needs_ssp = diagnostics.needs_ssp | is_stiff;
    }

    /// The rate at which open water speeds up or slows down as a whole. The step follows that, or the
    /// change would come late. It is zero in sheets and films, and where water is arriving or leaving.
    #[inline(always)]
    fn spin_rate<T: Lanes>(&self, stage: &Stage<T>, summary: &Summary<T>, momentum: T) -> T {
        let (zero, [depth_rate, x, y]) = (stage.batch.zero(), summary.mean_rates);
        let (change, filling) =
            (length([x, y]), depth_rate.abs() * self.inverse_depth(summary.shallowest));
        let rate =
            change / (momentum + change * stage.at.euler_step).max(zero.splat(f64::MIN_POSITIVE));
        let is_open = (summary.surface_range + self.dry_depth * SHALLOWEST)
            .below(summary.shallowest * OPEN_WATER);
        T::select(is_open, (rate - filling * FILLING_RATE).max(zero), zero)
    }
}

#[inline(always)]
fn length<T: Real>([x, y]: [T; 2]) -> T {
    (x * x + y * y).sqrt()
}
