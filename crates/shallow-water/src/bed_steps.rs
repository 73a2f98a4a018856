//! Steps in the bed.
//!
//! The hydrostatic reconstruction of Chen and Noelle (2017) brings the water on either side onto one
//! sill. It keeps lakes at rest and depths positive, and pulls a film down a step that is higher
//! than the film is deep. But it loses head, which subcritical water keeps as it does over a steep,
//! smooth rise. There a flux of discharge and head takes over. Neither makes energy, so no mix does.
//!
//! Not in the paper, whose bed is continuous (Remark 1).

use gfq_core::Real;

use crate::paper::equations::{BED, Equations, Node};
use crate::paper::flux::Trace;
use crate::tuning::{BORE_RAMP, SUPERCRITICAL_RAMP, ramp};

/// The two sides of a face, brought onto one bed.
pub(crate) struct Pair<T> {
    pub left: Trace<T>,
    pub right: Trace<T>,
    /// On each side, the change of flux that the bed's force does not balance.
    pub shifts: [[T; 3]; 2],
}

#[inline(always)]
pub(crate) fn is_stepped<T: Real>(left: &Node<T>, right: &Node<T>) -> T::Mask {
    left.fields[BED].below(right.fields[BED]) | right.fields[BED].below(left.fields[BED])
}

/// The flux of head on a step.
pub(crate) struct HeadFlux<T> {
    /// F̂ - F on either side.
    pub fluctuations: [[T; 3]; 2],
    /// Its blending factor, against the hydrostatic flux.
    pub blending: T,
    /// The rise of the head from left to right, as a height.
    pub jump: T,
}

/// The level of the sill between two sides, each given as its bed and its surface.
#[inline(always)]
pub(crate) fn sill<T: Real>(beds: [T; 2], surfaces: [T; 2]) -> T {
    beds[0].max(beds[1]).min(surfaces[0].min(surfaces[1]))
}

impl Equations {
    #[inline(always)]
    pub(crate) fn pair<T: Real>(&self, [left, right]: [Trace<T>; 2]) -> Pair<T> {
        let stepped = left.bed.below(right.bed) | right.bed.below(left.bed);
        let sill = sill([left.bed, right.bed], [left.h + left.bed, right.h + right.bed]);
        let (left, left_shift) = self.onto_sill(left, 1.0, sill, stepped);
        let (right, right_shift) = self.onto_sill(right, -1.0, sill, stepped);
        Pair { left, right, shifts: [left_shift, right_shift] }
    }

    /// One side on the sill, and the change of flux that the bed's force does not balance.
    #[inline(always)]
    fn onto_sill<T: Real>(
        &self,
        side: Trace<T>,
        outward: f64,
        sill: T,
        stepped: T::Mask,
    ) -> (Trace<T>, [T; 3]) {
        let zero = sill.splat(0.0);
        let (rise, drop) = ((sill - side.bed).max(zero), (side.bed - sill).max(zero));
        let h = T::select(sill.below(side.h + side.bed), (side.h - rise).max(zero), zero);
        let lost = T::select(stepped, h - side.h, zero);
        let [u, v] = side.velocity;
        let fall = T::select(stepped, side.h * drop * self.physics.gravity, zero);
        let discharge = [
            T::select(stepped, h * u, side.discharge[0]),
            T::select(stepped, h * v, side.discharge[1]),
        ];
        let raised = Trace {
            h: T::select(stepped, h, side.h),
            bed: T::select(stepped, sill, side.bed),
            discharge,
            ..side
        };
        let mass = discharge[0] - side.discharge[0];
        // A step that blocks most of the water pushes back on it, as a wall does.
        let blocked = T::select(stepped, -lost * 2.0 - side.h, zero).max(zero);
        let push = blocked * u * (u.abs() + (blocked * self.physics.gravity).sqrt()) * outward;
        (raised, [mass, lost * u * u - fall + push, lost * u * v])
    }

    /// The flux of discharge q and head B = g ζ + u²/2.
    ///
    /// It solves the Riemann problem of ∂h/∂t + ∂q/∂x = 0, ∂u/∂t + ∂B/∂x = 0 for small waves, and
    /// so takes energy at the rate (c₀ c₁ ΔB²/g + g Δq²) / (c₀ + c₁).
    #[inline(always)]
    pub(crate) fn head_flux<T: Real>(&self, sides: &[Trace<T>; 2]) -> HeadFlux<T> {
        let ([left, right], gravity) = (sides, self.physics.gravity);
        let (zero, dry) = (left.h.splat(0.0), left.h.splat(self.dry_depth));
        let celerities = [(left.h.max(dry) * gravity).sqrt(), (right.h.max(dry) * gravity).sqrt()];
        let inverse = zero.splat(1.0) / (celerities[0] + celerities[1]);
        let squares = [left.velocity[0] * left.velocity[0], right.velocity[0] * right.velocity[0]];
        let climb = (right.h + right.bed) - (left.h + left.bed);
        let head_jump = climb * gravity + (squares[1] - squares[0]) * 0.5;
        let discharge_jump = right.discharge[0] - left.discharge[0];

        let jump = head_jump.abs() * self.inverse_gravity + discharge_jump.abs() * inverse;
        let room = (right.bed - left.bed).abs().min(left.h.min(right.h) * 0.25);
        let froude = (squares[0] / left.h.max(dry)).max(squares[1] / right.h.max(dry))
            * self.inverse_gravity;
        let blending = ramp(jump / room.max(zero.splat(f64::MIN_POSITIVE)), BORE_RAMP)
            .min(ramp(froude, SUPERCRITICAL_RAMP));
        let blending = T::select(zero.below(room) & dry.below(left.h.min(right.h)), blending, zero);

        let mass = celerities[0]
            * (discharge_jump - celerities[1] * head_jump * self.inverse_gravity)
            * inverse;
        let head = (celerities[1] * head_jump - discharge_jump * gravity) * inverse;
        let discharge = left.discharge[0] + mass;
        let upwind = T::select(zero.below(discharge), left.velocity[1], right.velocity[1]);
        let changes = [[mass, head], [mass - discharge_jump, head - head_jump]];
        let mut fluctuations = [[zero; 3]; 2];
        for s in 0..2 {
            let (side, [mass, head]) = (&sides[s], changes[s]);
            let along = discharge * upwind - side.discharge[0] * side.velocity[1];
            fluctuations[s] = [mass, side.h * head + side.velocity[0] * mass, along];
        }
        HeadFlux { fluctuations, blending, jump: head_jump * self.inverse_gravity }
    }
}
