//! What the faces on one side of a batch give its nodes.

use super::fluid::{Fluid, dot};
use super::room::{DERIVATIVE, Exchange, LENGTH, LIFT, RESOLVED, SideRoom, Trace, VELOCITY, WHOLE};
use crate::axis::Side;
use crate::lanes::{Permutation, lane_mask, select_lanes, set_lane, set_lanes};
use crate::mesh::faces::Outer;
use crate::mesh::hanging::Hanging;
use crate::operator::data::{Input, Operator};
use crate::{Edge, Lanes, Model, Viscosity, outlined};

/// With the jump ⟦u⟧ = u - u' to the `other` side, and the mean {·} of both, the flux is
///
/// μ {∂u/∂n} - μ {κ} ⟦u⟧.
///
/// Each μ is the lesser of the two sides, so the side with less mass bears it. This penalty is the least for which
/// no element of any shape can gain energy.
#[inline(always)]
fn exchange<T: Lanes>(own: &Trace<T>, other: &Trace<T>) -> Exchange<T> {
    let half = own[LENGTH] * 0.5;
    let resolved = own[RESOLVED].min(other[RESOLVED]) * half;
    let penalty = own[WHOLE].min(other[WHOLE]) * (own[LIFT] + other[LIFT]) * half;
    let mut found = [half; 4];
    for c in 0..2 {
        let jump = own[VELOCITY + c] - other[VELOCITY + c];
        // The two normals point opposite ways.
        found[c] = resolved * (own[DERIVATIVE + c] - other[DERIVATIVE + c]) - penalty * jump;
        found[2 + c] = resolved * jump;
    }
    found
}

/// The lanes of another batch that some lanes here meet: the batch, its side, and whether its lines run the other way.
type Neighbours<'a> = ((usize, Side, bool), (u8, &'a Permutation));

impl<M: Model<V, F>, const V: usize, const F: usize> Operator<M, V, F> {
    /// Overwrites the `exchanges` of the room. Returns the rate at which they do work on the mesh through its boundaries.
    #[inline(always)]
    pub(super) fn viscous_faces<T: Lanes>(
        &self,
        (input, fluid): (&Input<T, V, F>, &Fluid<T, M::Viscosity, V, F>),
        side: Side,
        room: &mut SideRoom<T>,
    ) -> T {
        let (batch, lines) = (&input.batch, room.inside.len());
        let (lists, mut work) = (self.faces.side(batch.number, side), batch.zero());
        fluid.traces(side, &mut room.inside);
        // Where nothing replaces them, these give a face without stress.
        room.beyond[..lines].copy_from_slice(&room.inside);
        for link in self.faces.links(batch.number, side) {
            let Some((facing, is_reversed)) = link.facing else { continue };
            let lanes = (link.lanes, self.faces.permutation(link.permutation));
            self.fetch_traces(
                (input, fluid),
                ((link.batch as usize, facing, is_reversed), lanes),
                0,
                room,
            );
        }
        for line in 0..lines {
            let (own, mut other, mut held) =
                (room.inside[line], room.beyond[line], [batch.zero(); 2]);
            if let Some(outer) = &lists.outer {
                held = self.reflect((input, fluid), (side, outer, line), &mut other);
            }
            let found = exchange(&own, &other);
            (room.exchanges[line], work) = (found, work + dot(held, [found[0], found[1]]));
        }
        if let Some(faces) = &lists.hanging {
            outlined!(batch.zero, self.viscous_hanging_faces((input, fluid), faces, room));
        }
        work
    }

    /// Puts the traces of some neighbours into those `beyond` the faces, from this place on.
    #[inline(always)]
    fn fetch_traces<T: Lanes>(
        &self,
        (Input { batch, others, .. }, fluid): (&Input<T, V, F>, &Fluid<T, M::Viscosity, V, F>),
        ((number, side, is_reversed), (lanes, order)): Neighbours,
        first: usize,
        SideRoom { other, there, beyond, .. }: &mut SideRoom<T>,
    ) {
        outlined!(batch.zero, {
            if number == batch.number {
                fluid.traces(side, there);
            } else {
                let batch = self.batch(batch.zero, number, others.states(number));
                Fluid::read(fluid.part, batch, other).traces(side, there);
            }
            let (is_here, lines) = (lane_mask(batch.zero, lanes), there.len());
            for (line, trace) in beyond[first..][..lines].iter_mut().enumerate() {
                let found = &there[if is_reversed { lines - 1 - line } else { line }];
                for c in 0..trace.len() {
                    trace[c] = T::select(is_here, found[c].permuted(order), trace[c]);
                }
            }
        });
    }

    /// Turns a copy of the `trace` inside into the one beyond a boundary. Water slips along a wall, so that mirrors the
    /// normal component alone. Returns the velocity that other boundaries hold, or zero.
    #[inline(always)]
    fn reflect<T: Lanes>(
        &self,
        (Input { batch, at, .. }, fluid): (&Input<T, V, F>, &Fluid<T, M::Viscosity, V, F>),
        (side, Outer { walls, open }, line): (Side, &Outer, usize),
        trace: &mut Trace<T>,
    ) -> [T; 2] {
        let (zero, (normal, _)) = (batch.zero(), fluid.normal(side, line));
        let (mut packs, mut holding) = ([T::Pack::default(); 2], 0);
        for lane in set_lanes(open[line]) {
            let cell = self.geometry.layout.elements(batch.number)[lane].map(|it| it as usize);
            let edge = self.geometry.mesh.edge(cell, side, line);
            if let Some(velocity) =
                fluid.part.held_velocity(Edge { time: at.exact, time_inside: at.time, ..edge })
            {
                set_lane::<T, 2>(&mut packs, lane, velocity);
                holding |= 1 << lane;
            }
        }
        let held = [zero.load(&packs[0]), zero.load(&packs[1])];
        for (first, mean) in [(VELOCITY, held), (DERIVATIVE, [zero; 2])] {
            let own = [trace[first], trace[first + 1]];
            let twice = dot(own, normal) * 2.0;
            let mirrored = [own[0] - twice * normal[0], own[1] - twice * normal[1]];
            let opposite = [mean[0] * 2.0 - own[0], mean[1] * 2.0 - own[1]];
            [trace[first], trace[first + 1]] =
                select_lanes(walls[line], mirrored, select_lanes(holding, opposite, own));
        }
        held
    }

    /// The coarse element's traces are interpolated to the fine nodes, and it takes the transpose of that of what they find.
    #[inline(always)]
    fn viscous_hanging_faces<T: Lanes>(
        &self,
        place @ (Input { batch, .. }, _): (&Input<T, V, F>, &Fluid<T, M::Viscosity, V, F>),
        faces: &Hanging,
        room: &mut SideRoom<T>,
    ) {
        let (zero, n) = (batch.zero(), batch.line_len());
        for trace in &faces.traces {
            let ((side, is_reversed), lanes) = (trace.facing, (trace.lanes, &trace.permutation));
            self.fetch_traces(
                place,
                ((trace.batch as usize, side, is_reversed), lanes),
                usize::from(trace.element) * n,
                room,
            );
        }
        let SideRoom { beyond, hanging, exchanges, .. } = room;
        // Each fine node acts on all coarse ones, so its μ is bounded by twice the least of theirs. The coarse element's κ counts
        // four times, as a margin for that. The factor is not derived: the property tests of the energy check it.
        let mut bounds = beyond[0];
        for trace in &beyond[1..n] {
            (bounds[WHOLE], bounds[RESOLVED]) =
                (bounds[WHOLE].min(trace[WHOLE]), bounds[RESOLVED].min(trace[RESOLVED]));
            bounds[LIFT] = bounds[LIFT].max(trace[LIFT]);
        }
        hanging[..n].fill([zero; 4]);
        for (j, shares) in self.to_fine.chunks(n).enumerate() {
            let mut coarse = [zero; 8];
            (coarse[WHOLE], coarse[RESOLVED], coarse[LIFT]) =
                (bounds[WHOLE] * 2.0, bounds[RESOLVED] * 2.0, bounds[LIFT] * 4.0);
            for c in VELOCITY..DERIVATIVE + 2 {
                for (trace, &share) in beyond.iter().zip(shares) {
                    coarse[c] = coarse[c] + (trace[c] - beyond[0][c]) * share;
                }
                coarse[c] = coarse[c] + beyond[0][c];
            }
            hanging[n + j] = exchange(&beyond[n + j], &coarse);
            for (i, &share) in shares.iter().enumerate() {
                for c in 0..4 {
                    hanging[i][c] = hanging[i][c] - hanging[n + j][c] * share;
                }
            }
        }
        for (element, orders) in faces.roles.iter().enumerate() {
            for (line, found) in exchanges.iter_mut().enumerate() {
                *found = select_lanes(orders[0], hanging[element * n + line], *found);
                *found = select_lanes(orders[1], hanging[element * n + n - 1 - line], *found);
            }
        }
    }
}
