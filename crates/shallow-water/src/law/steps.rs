//! Steps in the bed: the water on either side is brought onto one sill before a flux is taken.
//!
//! The hydrostatic reconstruction of Chen and Noelle (2017) keeps lakes at rest and depths
//! positive, and still pulls a film down a step that is higher than the film is deep. On faces,
//! subcritical water keeps its discharge and head instead, as it does over a steep but smooth rise.

use gfq_core::Real;

use super::equations::Equations;
use super::flux::{Pair, Trace};

/// Bernoulli's relation gives way to the hydrostatic one between these values of the choking
/// number, which is one when the flow over the sill is critical.
const CHOKING_RAMP: [f64; 2] = [0.85, 0.95];
/// Enough to reach round-off below that ramp.
const NEWTON_STEPS: usize = 6;

/// What water keeps as it climbs a step.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kept {
    /// Its surface and velocity. This is cheap, and enough for steps that shrink with the mesh.
    Surface,
    /// Its discharge and head, where it can.
    Head,
}

/// One side on the sill, and the change of flux that the bed's force does not balance.
type Raised<T> = (Trace<T>, [T; 3]);

impl Equations {
    #[inline(always)]
    pub(super) fn pair<T: Real>(&self, left: Trace<T>, right: Trace<T>, kept: Kept) -> Pair<T> {
        let stepped = left.bed.below(right.bed) | right.bed.below(left.bed);
        if !T::any(stepped) {
            return Pair { left, right, shifts: None };
        }
        let sill = left.bed.max(right.bed).min((left.h + left.bed).min(right.h + right.bed));
        let mut sides =
            [onto_sill(self, left, sill, stepped), onto_sill(self, right, sill, stepped)];
        if kept == Kept::Head {
            for (side, raised) in [left, right].iter().zip(&mut sides) {
                keep_head(self, side, raised);
            }
        }
        let [(left, left_shift), (right, right_shift)] = sides;
        Pair { left, right, shifts: Some([left_shift, right_shift]) }
    }
}

#[inline(always)]
fn onto_sill<T: Real>(
    equations: &Equations,
    side: Trace<T>,
    sill: T,
    stepped: T::Mask,
) -> Raised<T> {
    let zero = sill.splat(0.0);
    let (rise, drop) = ((sill - side.bed).max(zero), (side.bed - sill).max(zero));
    let h = T::select(sill.below(side.h + side.bed), (side.h - rise).max(zero), zero);
    let lost = T::select(stepped, h - side.h, zero);
    let [u, v] = side.velocity;
    let fall = T::select(stepped, side.h * drop * equations.physics.gravity, zero);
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
    (raised, [mass, lost * u * u - fall, lost * u * v])
}

/// Moves a side that was raised hydrostatically to the depth at which it has its old discharge and head.
#[inline(always)]
fn keep_head<T: Real>(equations: &Equations, side: &Trace<T>, (raised, shift): &mut Raised<T>) {
    let (gravity, [u, v], q) = (equations.physics.gravity, side.velocity, side.discharge[0]);
    let (zero, one) = (u.splat(0.0), u.splat(1.0));
    // The depth solves h + inertia / h² = head.
    let (inertia, head) = (q * q * (0.5 / gravity), raised.h + u * u * (0.5 / gravity));
    let choking = inertia * 6.75 / (head * head * head).max(u.splat(f64::MIN_POSITIVE));
    let applies = side.bed.below(raised.bed)
        & u.splat(equations.dry_depth).below(raised.h)
        & (u * u).below(side.h * gravity)
        & choking.below(u.splat(CHOKING_RAMP[1]));
    if !T::any(applies) {
        return;
    }
    let mut depth = raised.h;
    for _ in 0..NEWTON_STEPS {
        let kinetic = inertia / (depth * depth);
        depth = depth - depth * (depth + kinetic - head) / (depth - kinetic * 2.0);
    }
    let share =
        ((choking - CHOKING_RAMP[1]) * (1.0 / (CHOKING_RAMP[0] - CHOKING_RAMP[1]))).min(one);
    let h = raised.h + (depth - raised.h) * share;
    let discharge = raised.discharge[0] - shift[0] * share;
    raised.h = T::select(applies, h, raised.h);
    raised.velocity[0] = T::select(applies, discharge / h, u);
    raised.discharge = [
        T::select(applies, discharge, raised.discharge[0]),
        T::select(applies, h * v, raised.discharge[1]),
    ];
    let hydrostatic = one - T::select(applies, share, zero);
    for v in 0..3 {
        shift[v] = shift[v] * hydrostatic;
    }
}
