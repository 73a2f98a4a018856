//! The flux through an interface between two subcells.
//!
//! It is the HLL flux on the two wet sections. For small, slow waves it gives way to a central flux, which
//! conserves energy, so that a shore does not damp them. All fluxes here are less the pressure of the side that
//! sees them, and so include the force of the bed.

use gfq_core::Real;

use super::table::{Pool, Section};
use crate::paper::equations::Equations;
use crate::tuning::{CALM_RAMP, HIGH_STEP, ramp};

/// The water at an interface, from the values at the nodes on either side.
#[derive(Clone, Copy)]
pub(crate) struct Passage<T> {
    /// The wet section under each side's level, over the length of the interface.
    pub areas: [T; 2],
    pub sill: T,
    /// See [`Section::crest`].
    pub crest: T,
    /// The larger [`Pool::radius`].
    pub radius: T,
}

/// What the HLL flux needs of an interface.
#[derive(Clone, Copy)]
pub(crate) struct Opening<T> {
    pub areas: [T; 2],
    /// The rise of the level from left to right, above the sill.
    pub rise: T,
    /// The depth that gives the celerity.
    pub depth: T,
    /// On each side, its area times the height through which its water falls.
    pub falls: [T; 2],
}

impl Equations {
    #[inline(always)]
    pub(crate) fn passage<T: Real>(&self, section: &Section<T>, pools: [Pool<T>; 2]) -> Passage<T> {
        let (sill, zero) = (section.area.knots[0], section.crest.splat(0.0));
        let mut areas = [zero; 2];
        for s in 0..2 {
            let is_dry = pools[s].depth.below(zero.splat(self.dry_depth));
            areas[s] = T::select(is_dry, zero, section.area.at(pools[s].level)[0]);
        }
        // A staircase of interfaces is longer than the oblique crest that it stands for.
        let head = (pools[0].level.max(pools[1].level) - sill).max(zero.splat(self.dry_depth));
        let kept = -(section.crest.min(head) / head * section.obliquity) + 1.0;
        let least = areas[0].min(areas[1]);
        for s in 0..2 {
            // A sheet on a slope is as deep as its mean, and not as the wedge that one level makes of it.
            areas[s] = least + ((areas[s] - least) * kept).min(pools[s].depth);
        }
        Passage { areas, sill, crest: section.crest, radius: pools[0].radius.max(pools[1].radius) }
    }

    /// The HLL flux that each side sees, given their velocities across the interface and along it. The latter is
    /// carried upwind, so that shear is not smeared. A `widening` of one gives Rusanov's speeds.
    #[inline(always)]
    pub(crate) fn hll<T: Real>(
        &self,
        &Opening { areas, rise, depth, falls }: &Opening<T>,
        [left, right]: [[T; 2]; 2],
        widening: T,
    ) -> [[T; 3]; 2] {
        let (zero, gravity) = (rise.splat(0.0), self.physics.gravity);
        let celerity = (depth * gravity).sqrt();
        let slowest = (left[0].min(right[0]) - celerity).min(zero);
        let fastest = (left[0].max(right[0]) + celerity).max(zero);
        let (slowest, fastest) =
            (slowest.min(-fastest * widening), fastest.max(-slowest * widening));
        let inverse = zero.splat(1.0) / (fastest - slowest).max(zero.splat(f64::MIN_POSITIVE));
        let weights = [fastest * inverse, -slowest * inverse];

        // Each side sends only its own water, so a dry one sends none.
        let sent = [
            weights[0] * areas[0] * (left[0] - slowest),
            weights[1] * areas[1] * (right[0] - fastest),
        ];
        let (mass, along) = (sent[0] + sent[1], sent[0] * left[0] + sent[1] * right[0]);
        let across = mass * T::select(zero.below(mass), left[1], right[1]);
        let thrust = (areas[0] + areas[1]) * rise * 0.5;
        [
            [mass, along + (weights[1] * thrust - falls[0]) * gravity, across],
            [mass, along - (weights[0] * thrust + falls[1]) * gravity, across],
        ]
    }

    /// Mixes the flux over a weir into the `fluxes`, in those of the `lanes` in which water passes a `crest` or speeds up
    /// as it falls. The HLL flux would lose the head of that water.
    ///
    /// With a fall d of the level, the water speeds up from u to √(u² + 2 g d), by Bernoulli's law. It passes the
    /// section at the lower level, or at the critical one if that is higher. This makes no energy.
    #[inline(always)]
    pub(crate) fn blend_overflow<T: Real>(
        &self,
        (&Opening { areas, rise, depth, .. }, lanes): (&Opening<T>, T::Mask),
        (crest, [left, right]): (T, [[T; 2]; 2]),
        fluxes: &mut [[T; 3]; 2],
    ) {
        let (zero, gravity) = (rise.splat(0.0), self.physics.gravity);
        let (to_right, fall) = (rise.below(zero), rise.abs());
        let (upper, speeding) = (T::select(to_right, areas[0], areas[1]), right[0] - left[0]);
        let applies = lanes
            & zero.below(upper.min(fall))
            & ((depth * HIGH_STEP[0]).below(crest) | zero.below(speeding));
        if !T::any(applies) {
            return;
        }
        let (u, v) =
            (T::select(to_right, left[0], right[0]), T::select(to_right, left[1], right[1]));
        let sign = T::select(to_right, zero.splat(1.0), zero.splat(-1.0));
        let (approach, lower) = ((u * sign).max(zero), T::select(to_right, areas[1], areas[0]));
        let squared = approach * approach;
        let drawdown = fall.min((depth - squared * self.inverse_gravity).max(zero) * (1.0 / 3.0));
        let mass = (upper - (upper - lower) * (drawdown / fall))
            * (squared + drawdown * (2.0 * gravity)).sqrt()
            * sign;
        let jet = (squared + fall * (2.0 * gravity)).sqrt() * sign;
        let blending = ramp((crest / depth).max(speeding / (jet.abs() - approach)), HIGH_STEP)
            * ramp(fall / depth, [0.0, CALM_RAMP[1]]);
        let velocities = [T::select(to_right, u, jet), T::select(to_right, jet, u)];
        for s in 0..2 {
            let weir = [mass, mass * velocities[s], mass * v];
            for k in 0..3 {
                fluxes[s][k] = T::select(
                    applies,
                    fluxes[s][k] + (weir[k] - fluxes[s][k]) * blending,
                    fluxes[s][k],
                );
            }
        }
    }

    /// Speeds up the water that runs down from one subcell to a `level` below its lowest point, from w to √(w² + 2 g d)
    /// for that fall d. What falls from a crest to that point plunges, and loses its head.
    #[inline(always)]
    pub(crate) fn add_fall<T: Real>(
        &self,
        (passage, lanes): (&Passage<T>, T::Mask),
        levels: [T; 2],
        fluxes: &mut [[T; 3]; 2],
    ) {
        let zero = passage.sill.splat(0.0);
        for s in 0..2 {
            let ([mass, along, _], fall) =
                (fluxes[s], passage.sill - passage.crest.max(zero) - levels[s]);
            let applies = lanes & zero.below(fall.min(along));
            if T::any(applies) {
                let faster =
                    (along * along + mass * mass * fall * (2.0 * self.physics.gravity)).sqrt();
                fluxes[s][1] = T::select(applies, faster, along);
            }
        }
    }

    /// The central flux F = A {u} of volume, F {u} of momentum, and the force g A ⟦ζ⟧/2 on each side, for the `area` A
    /// and the `rise` ⟦ζ⟧. Whatever is added to F as `more` makes energy at the rate g ⟦ζ⟧ times that.
    #[inline(always)]
    pub(crate) fn central<T: Real>(
        &self,
        [area, rise]: [T; 2],
        [left, right]: [[T; 2]; 2],
        more: T,
    ) -> [[T; 3]; 2] {
        let [u, v] = [(left[0] + right[0]) * 0.5, (left[1] + right[1]) * 0.5];
        let (mass, force) = (area * u + more, area * rise * (0.5 * self.physics.gravity));
        [[mass, mass * u + force, mass * v], [mass, mass * u - force, mass * v]]
    }

    /// The blending factor of that flux: one while the `rise` of the level is small against the `head` over the
    /// sill, and the `jump` of the velocity against the celerity in this `depth`.
    #[inline(always)]
    pub(crate) fn calm<T: Real>(&self, [rise, head]: [T; 2], [jump, depth]: [T; 2]) -> T {
        let (dry, one) = (rise.splat(self.dry_depth), rise.splat(1.0));
        let (fall, head, depth) = (rise.abs(), head.max(dry), depth.max(dry));
        let speed_head = jump * jump * self.inverse_gravity;
        let is_rough = (head * CALM_RAMP[1]).below(fall)
            | (depth * (CALM_RAMP[1] * CALM_RAMP[1])).below(speed_head);
        if !T::any(is_rough) {
            return one;
        }
        T::select(is_rough, ramp((fall / head).max((speed_head / depth).sqrt()), CALM_RAMP), one)
    }

    /// The flux on a face between two elements. Its central part damps a jump of the level at the celerity, and one
    /// of the velocity only at the speed of the water. `pools` are the levels of the two subcells.
    #[inline(always)]
    pub(crate) fn through_face<T: Real>(
        &self,
        passage: &Passage<T>,
        pools: [T; 2],
        velocities: [[T; 2]; 2],
    ) -> [[T; 3]; 2] {
        let (&Passage { areas, sill, crest, radius }, [left, right], zero) =
            (passage, velocities, passage.sill.splat(0.0));
        let levels = [pools[0].max(sill), pools[1].max(sill)];
        let (rise, head) = (levels[1] - levels[0], levels[0].max(levels[1]) - sill);
        let depth = head.min(radius);
        let damping = (depth * self.physics.gravity).sqrt() * (areas[0] - areas[1]) * 0.5;
        let mut central = self.central([(areas[0] + areas[1]) * 0.5, rise], velocities, damping);
        for s in 0..2 {
            for d in 0..2 {
                central[s][1 + d] =
                    central[s][1 + d] + central[s][0].abs() * (left[d] - right[d]) * 0.5;
            }
        }
        let calm = self.calm([rise, head], [right[0] - left[0], radius]);
        if !T::any(calm.below(zero.splat(1.0))) {
            return central;
        }
        let opening = Opening { areas, rise, depth, falls: [zero; 2] };
        let mut upwind = self.hll(&opening, velocities, zero);
        self.blend_overflow((&opening, zero.below(depth)), (crest, velocities), &mut upwind);
        self.add_fall((passage, zero.below(depth)), pools, &mut upwind);
        blended(upwind, central, calm)
    }
}

/// The `upwind` fluxes where the water is not `calm`, and exactly the `central` ones where that is one.
#[inline(always)]
pub(crate) fn blended<T: Real>(
    mut upwind: [[T; 3]; 2],
    central: [[T; 3]; 2],
    calm: T,
) -> [[T; 3]; 2] {
    for s in 0..2 {
        for v in 0..3 {
            let mixed = upwind[s][v] + (central[s][v] - upwind[s][v]) * calm;
            upwind[s][v] = T::select(calm.below(calm.splat(1.0)), mixed, central[s][v]);
        }
    }
    upwind
}
