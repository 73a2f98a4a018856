//! The interface between two subcells of a line, whether they are flat or have tables.

use gfq_core::Real;

use super::reconstruction::{Primitive, bed};
use crate::bed_steps::sill;
use crate::paper::equations::Equations;
use crate::paper::flux::Trace;
use crate::subgrid::passage::{Opening, Passage};
use crate::subgrid::table::FAR;
use crate::tuning::{BRISK_STREAM, HIGH_STEP, SECTION_GROWTH, ramp};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    First,
    Second,
}

/// What the nodes on either side make of it.
#[derive(Clone, Copy)]
pub(super) struct Interface<T> {
    /// Between flat subcells, its sill is only that of a ridge between them, or lies [`FAR`] below.
    passage: Passage<T>,
    /// The rise of the level above the sill, and the higher level over that.
    pub rise: T,
    head: T,
    /// The wet section of the central flux.
    pub area: T,
}

impl<T: Real> Interface<T> {
    #[inline(always)]
    pub fn closed(zero: T) -> Self {
        let passage =
            Passage { areas: [zero; 2], sill: zero.splat(-FAR), crest: zero, radius: zero };
        Self { passage, rise: zero, head: zero, area: zero }
    }

    /// `tables` has the lanes whose subcells are not flat.
    #[inline(always)]
    pub fn between(
        [left, right]: [Primitive<T>; 2],
        tables: Option<(T::Mask, Passage<T>)>,
    ) -> Self {
        let (mut found, mut sill) = (Self::closed(left[0].splat(0.0)), bed(left).max(bed(right)));
        found.passage.radius = left[0].max(right[0]);
        if let Some((lanes, passage)) = tables {
            let crest = T::select(lanes, passage.crest, passage.sill - sill);
            sill = T::select(lanes, passage.sill, sill.max(passage.sill));
            found.passage = Passage {
                crest,
                radius: T::select(lanes, passage.radius, found.passage.radius),
                ..passage
            };
        }
        let heads = [left[1].max(sill) - sill, right[1].max(sill) - sill];
        (found.rise, found.head) = (right[1].max(sill) - left[1].max(sill), heads[0].max(heads[1]));
        found.area = (left[0] + right[0]).min((heads[0] + heads[1]) * SECTION_GROWTH) * 0.5;
        found.passage.areas = heads;
        if let Some((lanes, Passage { areas, .. })) = tables {
            found.passage.areas =
                [T::select(lanes, areas[0], heads[0]), T::select(lanes, areas[1], heads[1])];
            found.area = T::select(lanes, (areas[0] + areas[1]) * 0.5, found.area);
        }
        found
    }

    /// The larger wet section, if it has tables.
    #[inline(always)]
    pub fn widest(&self) -> T {
        self.passage.areas[0].max(self.passage.areas[1])
    }
}

impl Equations {
    /// The HLL flux that each of two nodes sees, whose water is `edges` where they meet. It includes the force from
    /// each node to the interface.
    #[inline(always)]
    pub(super) fn upwind<T: Real>(
        &self,
        (interface, has_tables): (&Interface<T>, Option<T::Mask>),
        [nodes, edges @ [left, right]]: [[Primitive<T>; 2]; 2],
        (order, share): (Order, f64),
        widening: T,
    ) -> [[T; 3]; 2] {
        let (zero, beds, passage) =
            (widening.splat(0.0), [bed(left), bed(right)], &interface.passage);
        let sill = sill(beds, [left[1], right[1]]).max(passage.sill);
        let areas =
            [(left[1] - sill).min(left[0]).max(zero), (right[1] - sill).min(right[0]).max(zero)];
        let falls = [areas[0] * (beds[0] - sill).max(zero), areas[1] * (beds[1] - sill).max(zero)];
        let mut opening =
            Opening { areas, rise: areas[1] - areas[0], depth: areas[0].max(areas[1]), falls };
        // The mean depth from each node to the interface.
        let mut depths = [(nodes[0][0] + left[0]) * 0.5, (nodes[1][0] + right[0]) * 0.5];
        if let Some(lanes) = has_tables {
            // From the levels of the nodes to those of the edges, a section widens as it does between the two nodes.
            let (sill, [low, high]) = (passage.sill, passage.areas);
            let width = ((high - low).abs()
                / interface.rise.abs().max(zero.splat(f64::MIN_POSITIVE)))
            .min(zero.splat(1.0));
            let levels = [left[1].max(sill), right[1].max(sill)];
            for s in 0..2 {
                let area =
                    (passage.areas[s] + (levels[s] - nodes[s][1].max(sill)) * width).max(zero);
                opening.areas[s] = T::select(lanes, area, opening.areas[s]);
                opening.falls[s] = T::select(lanes, zero, opening.falls[s]);
                depths[s] = T::select(lanes, (passage.areas[s] + area) * 0.5, depths[s]);
            }
            opening.rise = T::select(lanes, levels[1] - levels[0], opening.rise);
            opening.depth = T::select(lanes, interface.head.min(passage.radius), opening.depth);
        }
        let (velocities, none) =
            ([[left[2], left[3]], [right[2], right[3]]], zero.splat(-0.5 * FAR));
        let mut fluxes = self.hll(&opening, velocities, widening);
        match order {
            Order::First => self.share_fall(edges, (opening.falls, share), &mut fluxes),
            Order::Second => self.keep_head_between(edges, passage.sill.below(none), &mut fluxes),
        }
        for s in 0..2 {
            fluxes[s][1] =
                fluxes[s][1] + depths[s] * (edges[s][1] - nodes[s][1]) * self.physics.gravity;
        }
        if let Some(lanes) = has_tables {
            let at_nodes = Opening {
                areas: passage.areas,
                rise: interface.rise,
                depth: interface.head.min(passage.radius),
                ..opening
            };
            let velocities = [[nodes[0][2], nodes[0][3]], [nodes[1][2], nodes[1][3]]];
            self.blend_overflow(
                (&at_nodes, none.below(passage.sill)),
                (passage.crest, velocities),
                &mut fluxes,
            );
            self.add_fall((passage, lanes), [nodes[0][1], nodes[1][1]], &mut fluxes);
        }
        fluxes
    }

    /// The force of a step acts on the upper node alone, which would give a sheet on a slope a sawtooth. This moves
    /// the part of each of the `falls` that lies beyond the interface to the lower node, as far as the flux of volume
    /// releases the energy for it. The left subcell has this `share` of the way between the nodes.
    #[inline(always)]
    fn share_fall<T: Real>(
        &self,
        nodes: [Primitive<T>; 2],
        (falls, share): ([T; 2], f64),
        fluxes: &mut [[T; 3]; 2],
    ) {
        let zero = falls[0].splat(0.0);
        for (upper, sign, beyond) in [(0, 1.0, 1.0 - share), (1, -1.0, share)] {
            let ([h, ..], [below, _, u, _]) = (nodes[upper], nodes[1 - upper]);
            let (force, mass) =
                (falls[upper] * (beyond * self.physics.gravity), (fluxes[0][0] * sign).max(zero));
            let carried = (mass / (u * sign).max(zero.splat(f64::MIN_POSITIVE))).min(below).min(h);
            fluxes[upper][1] = fluxes[upper][1] + force;
            fluxes[1 - upper][1] = fluxes[1 - upper][1] + force * carried * self.inverse_depth(h);
        }
    }

    /// The blending factor of the central flux between two nodes.
    #[inline(always)]
    pub(super) fn calm_between<T: Real>(
        &self,
        it: &Interface<T>,
        [left, right]: [Primitive<T>; 2],
    ) -> T {
        self.calm([it.rise, it.head], [right[2] - left[2], it.passage.radius])
    }

    /// That flux.
    #[inline(always)]
    pub(super) fn central_between<T: Real>(
        &self,
        it: &Interface<T>,
        [left, right]: [Primitive<T>; 2],
    ) -> [[T; 3]; 2] {
        self.central(
            [it.area, it.rise],
            [[left[2], left[3]], [right[2], right[3]]],
            it.area.splat(0.0),
        )
    }

    /// Mixes the flux of head into the `fluxes`, where a brisk stream meets a high step that `has_no_sill` of its own.
    #[inline(always)]
    fn keep_head_between<T: Real>(
        &self,
        [left, right]: [Primitive<T>; 2],
        has_no_sill: T::Mask,
        fluxes: &mut [[T; 3]; 2],
    ) {
        let (step, shallower) = ((bed(right) - bed(left)).abs(), left[0].min(right[0]));
        let speed_head = (left[2] * left[2]).max(right[2] * right[2]) * self.inverse_gravity;
        let applies = has_no_sill
            & (shallower * HIGH_STEP[0]).below(step)
            & (shallower * BRISK_STREAM[0]).below(speed_head)
            & (right[1] - left[1]).abs().below(shallower);
        if !T::any(applies) {
            return;
        }
        let (sides, inverse) = ([trace(left), trace(right)], self.inverse_depth(shallower));
        let kept = self.head_flux(&sides);
        let blending = kept.blending
            * ramp(step * inverse, HIGH_STEP)
            * ramp(speed_head * inverse, BRISK_STREAM);
        let blending = T::select(applies, blending, blending.splat(0.0));
        for s in 0..2 {
            let (q, [u, v]) = (sides[s].discharge[0], sides[s].velocity);
            let own = [q, q * u, q * v];
            for v in 0..3 {
                fluxes[s][v] =
                    fluxes[s][v] + (own[v] + kept.fluctuations[s][v] - fluxes[s][v]) * blending;
            }
        }
    }
}

#[inline(always)]
fn trace<T: Real>(edge @ [h, _, u, v]: Primitive<T>) -> Trace<T> {
    Trace { h, bed: bed(edge), discharge: [h * u, h * v], velocity: [u, v] }
}
