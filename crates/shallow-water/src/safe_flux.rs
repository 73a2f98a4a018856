//! What the limiter changes in the numerical flux: it makes no energy, drains no node and keeps shear layers.
//!
//! Not in the paper.

use gfq_core::Real;

use crate::Flux;
use crate::paper::equations::{Equations, dot};
use crate::paper::flux::{Trace, jump};
use crate::tuning::{SHEAR_LAYER, SHEAR_RAMP, ramp};

impl Equations {
    /// The dissipation to use in place of the one that a `kind` of flux has given.
    #[inline(always)]
    pub fn safeguard<T: Real>(
        &self,
        kind: Flux,
        sides @ [left, right]: [&Trace<T>; 2],
        [half_jump, mut dissipation]: [[T; 3]; 2],
        rossby_depth: T,
    ) -> [T; 3] {
        match kind {
            Flux::Rusanov => {
                self.spare_shear(sides, half_jump, rossby_depth, &mut dissipation);
                return dissipation;
            }
            Flux::Central => {
                let floor = left.h.splat(self.dry_depth);
                let celerity = ((left.h.max(floor) + right.h.max(floor))
                    * (0.5 * self.physics.gravity))
                    .sqrt();
                dissipation = self.unless_violent(sides, celerity, dissipation);
            }
            Flux::Roe | Flux::Hll => {}
        }
        self.without_production(sides, dissipation)
    }

    /// Rusanov's flux damps shear at the speed of gravity waves. That smears a shear layer, and spreads
    /// balanced currents on cells wider than the Rossby radius. There, this carries shear upwind instead.
    #[inline(always)]
    fn spare_shear<T: Real>(
        &self,
        [left, right]: [&Trace<T>; 2],
        half_jump: [T; 3],
        rossby_depth: T,
        dissipation: &mut [T; 3],
    ) {
        let (zero, shear) = (rossby_depth.splat(0.0), right.velocity[1] - left.velocity[1]);
        let layer_depth =
            shear * shear * (self.inverse_gravity * (1.0 / (SHEAR_LAYER * SHEAR_LAYER)));
        let (depth, least) =
            (left.h.max(right.h).max(zero.splat(self.dry_depth)), layer_depth.max(rossby_depth));
        if T::any(depth.below(least)) {
            let mass = left.discharge[0] + half_jump[0] + dissipation[0];
            let flux = mass * T::select(zero.below(mass), left.velocity[1], right.velocity[1]);
            let upwind = flux - (left.discharge[0] * left.velocity[1] + half_jump[2]);
            dissipation[2] =
                dissipation[2] + (upwind - dissipation[2]) * ramp(least / depth, SHEAR_RAMP);
        }
    }

    /// Mixes just enough of Rusanov's dissipation into another that the face makes no energy.
    #[inline(always)]
    fn without_production<T: Real>(
        &self,
        [left, right]: [&Trace<T>; 2],
        mut own: [T; 3],
    ) -> [T; 3] {
        let ([u, v], [right_u, right_v], jump) =
            (left.velocity, right.velocity, jump([left, right]));
        let (zero, gravity, du, dv) =
            (u.splat(0.0), self.physics.gravity, right_u - u, right_v - v);
        let variables_jump =
            [jump[0] * gravity - (du * (u + right_u) + dv * (v + right_v)) * 0.5, du, dv];
        let central = (du * jump[0] * jump[0] * gravity + jump[1] * (du * du + dv * dv)) * 0.25;
        let production = central + dot(variables_jump, own);
        if T::any(zero.below(production)) {
            let safe = self.rusanov(left, right, jump);
            let taken = dot(variables_jump, own) - dot(variables_jump, safe);
            let blending =
                production.max(zero) / taken.max(production).max(u.splat(f64::MIN_POSITIVE));
            for v in 0..3 {
                own[v] = own[v] + (safe[v] - own[v]) * blending;
            }
        }
        own
    }
}
