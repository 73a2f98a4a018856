//! Numerical fluxes on the faces between elements.

use gfq_core::{Axis, Real};

use super::equations::{BED, Equations, Node, entropy_flux};
use crate::Flux;
use crate::tuning::ROE_DEPTH_RATIO;

/// Puts the component along `axis` second. Doing it twice changes nothing.
#[inline(always)]
pub(crate) fn turned<T: Copy>(axis: Axis, [first, x, y]: [T; 3]) -> [T; 3] {
    if axis == Axis::X { [first, x, y] } else { [first, y, x] }
}

/// The water on one side of a face, with the component across the face first.
#[derive(Clone, Copy)]
pub(crate) struct Trace<T> {
    pub h: T,
    pub bed: T,
    pub discharge: [T; 2],
    pub velocity: [T; 2],
}

/// ⟦U⟧: the state on the right less that on the left.
#[inline(always)]
pub(crate) fn jump<T: Real>([left, right]: [&Trace<T>; 2]) -> [T; 3] {
    [
        right.h - left.h,
        right.discharge[0] - left.discharge[0],
        right.discharge[1] - left.discharge[1],
    ]
}

impl Equations {
    /// ⟦F⟧/2 and the dissipation d of the numerical flux F̂ = {F} + d, in the frame of the face.
    ///
    /// Paper, eq. (29), with α = ½. It writes d as a matrix times ⟦U⟧, and leaves that matrix open. For the
    /// signs, see [`Face`](gfq_core::Face).
    #[inline(always)]
    pub fn numerical_flux<T: Real>(
        &self,
        kind: Flux,
        sides @ [left, right]: [&Trace<T>; 2],
    ) -> [[T; 3]; 2] {
        let ([mass, across, along], jump) = (self.flux_jump(left, right), jump(sides));
        let half_jump = [mass * 0.5, across * 0.5, along * 0.5];
        let dissipation = match kind {
            Flux::Rusanov => self.rusanov(left, right, jump),
            Flux::Roe => self.roe(left, right, jump),
            Flux::Hll => self.hll_dissipation(left, right, jump, half_jump),
            Flux::Central => [mass.splat(0.0); 3],
        };
        [half_jump, dissipation]
    }

    /// F(`right`) - F(`left`), on one bed.
    #[inline(always)]
    pub(crate) fn flux_jump<T: Real>(&self, left: &Trace<T>, right: &Trace<T>) -> [T; 3] {
        let pressure = (left.h + right.h) * (right.h - left.h) * (0.5 * self.physics.gravity);
        [
            right.discharge[0] - left.discharge[0],
            right.discharge[0] * right.velocity[0] - left.discharge[0] * left.velocity[0]
                + pressure,
            right.discharge[0] * right.velocity[1] - left.discharge[0] * left.velocity[1],
        ]
    }

    #[inline(always)]
    pub(crate) fn trace<T: Real>(&self, axis: Axis, node: &Node<T>) -> Trace<T> {
        let state @ [h, across, along] = turned(axis, node.state);
        Trace {
            h,
            bed: node.fields[BED],
            discharge: [across, along],
            velocity: self.velocity(state),
        }
    }

    /// Rusanov's dissipation: d = -(max |u| + max √(g h)) ⟦U⟧ / 2.
    #[inline(always)]
    pub fn rusanov<T: Real>(&self, left: &Trace<T>, right: &Trace<T>, jump: [T; 3]) -> [T; 3] {
        let celerity = (left.h.max(right.h) * self.physics.gravity).abs().sqrt();
        let factor = (left.velocity[0].abs().max(right.velocity[0].abs()) + celerity) * -0.5;
        [factor * jump[0], factor * jump[1], factor * jump[2]]
    }

    /// Roe's dissipation: d = -|A| ⟦U⟧ / 2, where A is the Jacobian of the flux at Roe's average.
    #[inline(always)]
    fn roe<T: Real>(&self, left: &Trace<T>, right: &Trace<T>, jump: [T; 3]) -> [T; 3] {
        let floor = left.h.splat(self.dry_depth);
        let (h_left, h_right) = (left.h.max(floor), right.h.max(floor));
        let (root_left, root_right) = (h_left.sqrt(), h_right.sqrt());
        let celerity = ((h_left + h_right) * (0.5 * self.physics.gravity)).sqrt();
        // One division serves the averages and the wave strengths.
        let inverse = floor.splat(1.0) / ((root_left + root_right) * celerity);
        let u =
            (root_left * left.velocity[0] + root_right * right.velocity[0]) * (inverse * celerity);
        let v =
            (root_left * left.velocity[1] + root_right * right.velocity[1]) * (inverse * celerity);
        let split = (jump[1] - u * jump[0]) * (inverse * (root_left + root_right));

        // The entropy fix: a wave is damped at least by the rate at which it fans out.
        let spread = right.velocity[0] - left.velocity[0];
        let celerity_jump = (root_right - root_left) * self.physics.gravity.sqrt();
        let slow = (u - celerity).abs().max(spread - celerity_jump) * (jump[0] - split) * -0.25;
        let fast = (u + celerity).abs().max(spread + celerity_jump) * (jump[0] + split) * -0.25;
        let shear = u.abs() * (jump[2] - v * jump[0]) * -0.5;
        let dissipation =
            [slow + fast, slow * (u - celerity) + fast * (u + celerity), (slow + fast) * v + shear];
        self.unless_violent([left, right], celerity, dissipation)
    }

    /// The dissipation of HLL, between the slowest speed s₋ ≤ 0 and the fastest s₊ ≥ 0:
    ///
    /// d = (s₋ s₊ ⟦U⟧ - (s₋ + s₊) ⟦F⟧/2) / (s₊ - s₋).
    #[inline(always)]
    fn hll_dissipation<T: Real>(
        &self,
        left: &Trace<T>,
        right: &Trace<T>,
        jump: [T; 3],
        half_jump: [T; 3],
    ) -> [T; 3] {
        let (zero, gravity) = (left.h.splat(0.0), self.physics.gravity);
        let celerities = [(left.h * gravity).abs().sqrt(), (right.h * gravity).abs().sqrt()];
        let slowest =
            (left.velocity[0] - celerities[0]).min(right.velocity[0] - celerities[1]).min(zero);
        let fastest =
            (left.velocity[0] + celerities[0]).max(right.velocity[0] + celerities[1]).max(zero);
        let inverse = zero.splat(1.0) / (fastest - slowest).max(zero.splat(f64::MIN_POSITIVE));
        let mut dissipation = jump;
        for v in 0..3 {
            dissipation[v] =
                (slowest * fastest * jump[v] - (slowest + fastest) * half_jump[v]) * inverse;
        }
        dissipation
    }

    /// Rusanov's dissipation where the depths are far apart or the water parts faster than its waves,
    /// since another could leave a negative depth there. Elsewhere it is the one given.
    #[inline(always)]
    pub fn unless_violent<T: Real>(
        &self,
        sides @ [left, right]: [&Trace<T>; 2],
        celerity: T,
        mut dissipation: [T; 3],
    ) -> [T; 3] {
        let floor = left.h.splat(self.dry_depth);
        let (h_left, h_right) = (left.h.max(floor), right.h.max(floor));
        let spread = right.velocity[0] - left.velocity[0];
        let violent = h_left.min(h_right).below(h_left.max(h_right) * ROE_DEPTH_RATIO + floor)
            | celerity.below(spread);
        if T::any(violent) {
            let safe = self.rusanov(left, right, jump(sides));
            for v in 0..3 {
                dissipation[v] = T::select(violent, safe[v], dissipation[v]);
            }
        }
        dissipation
    }

    /// The entropy variables and energy flux of a trace, with the surface measured from `datum`.
    #[inline(always)]
    pub fn entropy_terms<T: Real>(&self, side: &Trace<T>, datum: T) -> ([T; 3], T) {
        let variables = self.variables_at(side.h + (side.bed - datum), side.velocity);
        (variables, entropy_flux(side.discharge[0], variables))
    }
}
