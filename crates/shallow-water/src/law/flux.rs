//! Numerical fluxes on the faces between elements.

use gfq_core::{Axis, Face, Real};

use super::equations::{BED, Equations, Node, dot, entropy_flux};
use super::{ShallowWater, ramp};
use crate::Flux;

/// Roe's linearisation may give negative depths beyond this ratio of depths.
const ROE_DEPTH_RATIO: f64 = 0.2;

/// A jump in the velocity along a face is a shear layer beyond this share of the celerity.
const SHEAR_LAYER: f64 = 1e-3;

/// Puts the component along `axis` second. Doing it twice changes nothing.
#[inline(always)]
pub(super) fn turned<T: Copy>(axis: Axis, [first, x, y]: [T; 3]) -> [T; 3] {
    if axis == Axis::X { [first, x, y] } else { [first, y, x] }
}

/// The water on one side of a face, with the component across the face first.
#[derive(Clone, Copy)]
pub(super) struct Trace<T> {
    pub h: T,
    pub bed: T,
    pub discharge: [T; 2],
    pub velocity: [T; 2],
}

/// The two sides of a face, brought onto one bed.
pub(super) struct Pair<T> {
    pub left: Trace<T>,
    pub right: Trace<T>,
    /// On each side, the change of flux that the bed's force does not balance. None on a continuous bed.
    pub shifts: Option<[[T; 3]; 2]>,
}

impl ShallowWater {
    /// The flux of a pair in the frame of its face, and its dissipation.
    ///
    /// Paper, eq. (29), with α = ½. Steps in the bed and the limiter's changes are not in the paper.
    #[inline(always)]
    pub(super) fn flux<T: Real>(&self, pair: &Pair<T>, rossby_depth: T) -> (Face<T, 3>, [T; 3]) {
        let (equations, left, right) = (&self.equations, &pair.left, &pair.right);
        let jump = [
            right.h - left.h,
            right.discharge[0] - left.discharge[0],
            right.discharge[1] - left.discharge[1],
        ];
        let [mass, across, along] = equations.flux_jump(left, right);
        let half_jump = [mass * 0.5, across * 0.5, along * 0.5];
        let mut dissipation = match self.scheme.flux {
            Flux::Rusanov => equations.rusanov(left, right, jump),
            Flux::Roe => equations.roe(left, right, jump),
            Flux::Hll => equations.hll_dissipation(left, right, jump, half_jump),
            Flux::Central if self.limits() => {
                equations.unless_violent(left, right, jump, [mass.splat(0.0); 3])
            }
            Flux::Central => [mass.splat(0.0); 3],
        };
        if self.limits() && self.scheme.flux == Flux::Rusanov {
            equations.spare_shear(pair, half_jump, rossby_depth, &mut dissipation);
        } else if self.limits() {
            dissipation = equations.without_production(pair, jump, dissipation);
        }
        let mut face = Face::new(half_jump, dissipation);
        if let Some(shifts) = pair.shifts {
            for side in 0..2 {
                for v in 0..3 {
                    face.dissipation[side][v] = dissipation[v] + shifts[side][v];
                }
            }
        }
        (face, dissipation)
    }
}

impl Equations {
    /// F(`right`) - F(`left`), on one bed.
    #[inline(always)]
    pub(super) fn flux_jump<T: Real>(&self, left: &Trace<T>, right: &Trace<T>) -> [T; 3] {
        let pressure = (left.h + right.h) * (right.h - left.h) * (0.5 * self.physics.gravity);
        [
            right.discharge[0] - left.discharge[0],
            right.discharge[0] * right.velocity[0] - left.discharge[0] * left.velocity[0]
                + pressure,
            right.discharge[0] * right.velocity[1] - left.discharge[0] * left.velocity[1],
        ]
    }

    #[inline(always)]
    pub(super) fn trace<T: Real>(&self, axis: Axis, node: &Node<T>) -> Trace<T> {
        let state @ [h, across, along] = turned(axis, node.state);
        Trace {
            h,
            bed: node.fields[BED],
            discharge: [across, along],
            velocity: self.velocity(state),
        }
    }

    /// Rusanov's flux damps shear at the speed of gravity waves. That smears a shear layer, and spreads
    /// balanced currents on cells wider than the Rossby radius. There, this carries shear upwind instead.
    #[inline(always)]
    fn spare_shear<T: Real>(
        &self,
        pair: &Pair<T>,
        half_jump: [T; 3],
        rossby_depth: T,
        dissipation: &mut [T; 3],
    ) {
        let (left, right, zero) = (&pair.left, &pair.right, rossby_depth.splat(0.0));
        let shear = right.velocity[1] - left.velocity[1];
        let layer_depth =
            shear * shear * (1.0 / (SHEAR_LAYER * SHEAR_LAYER * self.physics.gravity));
        let (depth, least) =
            (left.h.max(right.h).max(zero.splat(self.dry_depth)), layer_depth.max(rossby_depth));
        if T::any(depth.below(least)) {
            let mass = left.discharge[0] + half_jump[0] + dissipation[0];
            let flux = mass * T::select(zero.below(mass), left.velocity[1], right.velocity[1]);
            let upwind = flux - (left.discharge[0] * left.velocity[1] + half_jump[2]);
            dissipation[2] =
                dissipation[2] + (upwind - dissipation[2]) * ramp(least / depth, [1.0, 2.0]);
        }
    }

    /// Mixes just enough of Rusanov's dissipation into another that the face makes no energy.
    #[inline(always)]
    fn without_production<T: Real>(&self, pair: &Pair<T>, jump: [T; 3], mut own: [T; 3]) -> [T; 3] {
        let ([u, v], [right_u, right_v]) = (pair.left.velocity, pair.right.velocity);
        let (zero, gravity, du, dv) =
            (u.splat(0.0), self.physics.gravity, right_u - u, right_v - v);
        let variables_jump =
            [jump[0] * gravity - (du * (u + right_u) + dv * (v + right_v)) * 0.5, du, dv];
        let central = (du * jump[0] * jump[0] * gravity + jump[1] * (du * du + dv * dv)) * 0.25;
        let production = central + dot(variables_jump, own);
        if T::any(zero.below(production)) {
            let safe = self.rusanov(&pair.left, &pair.right, jump);
            let taken = dot(variables_jump, own) - dot(variables_jump, safe);
            let blending =
                production.max(zero) / taken.max(production).max(u.splat(f64::MIN_POSITIVE));
            for v in 0..3 {
                own[v] = own[v] + (safe[v] - own[v]) * blending;
            }
        }
        own
    }

    /// Rusanov's dissipation d = F̂ - {F}.
    ///
    /// Paper, eq. (29), which leaves the matrix open. With the jump taken right less left, its sign is minus.
    #[inline(always)]
    fn rusanov<T: Real>(&self, left: &Trace<T>, right: &Trace<T>, jump: [T; 3]) -> [T; 3] {
        let celerity = (left.h.max(right.h) * self.physics.gravity).abs().sqrt();
        let factor = (left.velocity[0].abs().max(right.velocity[0].abs()) + celerity) * -0.5;
        [factor * jump[0], factor * jump[1], factor * jump[2]]
    }

    /// Roe's dissipation: another choice of the matrix in [`Equations::rusanov`].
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
        self.unless_violent(left, right, jump, dissipation)
    }

    /// The dissipation of HLL, between the slowest speed s₋ ≤ 0 and the fastest s₊ ≥ 0:
    ///
    /// d = (s₋ s₊ ΔU - (s₋ + s₊) ΔF / 2) / (s₊ - s₋).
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
    fn unless_violent<T: Real>(
        &self,
        left: &Trace<T>,
        right: &Trace<T>,
        jump: [T; 3],
        mut dissipation: [T; 3],
    ) -> [T; 3] {
        let floor = left.h.splat(self.dry_depth);
        let (h_left, h_right) = (left.h.max(floor), right.h.max(floor));
        let celerity = ((h_left + h_right) * (0.5 * self.physics.gravity)).sqrt();
        let spread = right.velocity[0] - left.velocity[0];
        let violent = h_left.min(h_right).below(h_left.max(h_right) * ROE_DEPTH_RATIO + floor)
            | celerity.below(spread);
        if T::any(violent) {
            let safe = self.rusanov(left, right, jump);
            for v in 0..3 {
                dissipation[v] = T::select(violent, safe[v], dissipation[v]);
            }
        }
        dissipation
    }

    /// The entropy variables and energy flux of a trace, with the surface measured from `datum`.
    #[inline(always)]
    fn energy_terms<T: Real>(&self, side: &Trace<T>, datum: T) -> ([T; 3], T) {
        let [u, v] = side.velocity;
        let variables =
            [(side.h + (side.bed - datum)) * self.physics.gravity - (u * u + v * v) * 0.5, u, v];
        (variables, entropy_flux(side.discharge[0], variables))
    }

    /// The numerical energy flux {F_η} + {W}·d.
    ///
    /// Paper, eq. (64), with λ = ½. The term {W}·d is added.
    pub(super) fn energy_flux(&self, pair: &Pair<f64>, dissipation: [f64; 3]) -> f64 {
        let [(left, left_flux), (right, right_flux)] =
            [&pair.left, &pair.right].map(|side| self.energy_terms(side, 0.0));
        0.5 * (left_flux + right_flux + dot(left, dissipation) + dot(right, dissipation))
    }

    /// For each of the two elements, the energy that should leave it through this face less the
    /// energy that the face terms remove. `cancelled` is the dissipation that the correction undoes.
    ///
    /// Paper, eq. (66) less eq. (54), on one face, with jumps taken right less left. The work of the
    /// dissipation is added to the entropy flux.
    #[inline(always)]
    pub(super) fn energy_defects<T: Real>(
        &self,
        pair: &Pair<T>,
        half_jump: [T; 3],
        cancelled: Option<[T; 3]>,
    ) -> [T; 2] {
        let (left, left_flux) = self.energy_terms(&pair.left, pair.left.bed);
        let (right, right_flux) = self.energy_terms(&pair.right, pair.left.bed);
        let mut shared = right_flux - left_flux;
        if let Some(dissipation) = cancelled {
            shared = shared
                + dot([right[0] - left[0], right[1] - left[1], right[2] - left[2]], dissipation);
        }
        [shared * 0.5 - dot(left, half_jump), shared * 0.5 - dot(right, half_jump)]
    }
}

/// A face of the frame of `axis`, back in the frame of the mesh.
#[inline(always)]
pub(super) fn turned_face<T: Real>(axis: Axis, mut face: Face<T, 3>) -> Face<T, 3> {
    face.half_jump = turned(axis, face.half_jump);
    face.dissipation = [turned(axis, face.dissipation[0]), turned(axis, face.dissipation[1])];
    face
}
