//! The part of the sinks that would take too much of a node's water to be part of the scheme.

use gfq_core::{Diagnostics, Lanes, StageTime, Values};

use super::drives::Now;
use super::values::{Forced, enter, enter_infiltration};
use crate::paper::equations::{Batch, Equations, dot};
use crate::tuning::LEFT_BY_SINK;

impl<T: Lanes> Forced<T> {
    /// Lets sinks take what is still unmet, as far as the stage leaves water. That water keeps its speed.
    #[inline(always)]
    pub(super) fn take_unmet(
        &self,
        (equations, infiltration): (&Equations, Now),
        (batch, at): (&Batch<T>, &StageTime),
        rates: &mut Values<T, 3>,
        diagnostics: &mut Diagnostics<T>,
    ) {
        let (zero, step, area) = (batch.zero(), at.euler_step, batch.true_area());
        let [mut volume, mut energy, mut infiltrated, mut squares] = [zero; 4];
        for (k, &unmet) in self.unmet.iter().enumerate() {
            if !T::any(zero.below(unmet)) {
                continue;
            }
            let (node, weight, [depth_rate, x, y]) = (batch.node(k), batch.weight(k), rates.get(k));
            let [h, hu, hv] = node.state;
            let taken = unmet.min(depth_rate + h * ((1.0 - LEFT_BY_SINK) / step)).max(zero);
            let [u, v] = equations.velocity([h + depth_rate * step, hu + x * step, hv + y * step]);
            let sink = [-taken, -taken * u, -taken * v];
            rates.add(k, zero.splat(1.0), sink);
            // Other sinks are served first.
            let of_others = (unmet - infiltration.read(batch, k).max(zero)).max(zero);
            infiltrated = infiltrated + (taken - of_others).max(zero) * weight;
            volume = volume - taken * weight;
            energy = energy + dot(equations.entropy_variables(&node, zero), sink) * weight;
            squares = squares
                + taken * (taken * (equations.physics.gravity * step) + u * u + v * v) * weight;
        }
        enter(&mut diagnostics.budget, volume * area, energy * area);
        enter_infiltration(&mut diagnostics.budget, infiltrated * area);
        diagnostics.allowance = diagnostics.allowance + squares * area;
        // Only the strong-stability-preserving method keeps the bound on what is taken.
        diagnostics.needs_ssp = diagnostics.needs_ssp | volume.below(zero);
    }
}
