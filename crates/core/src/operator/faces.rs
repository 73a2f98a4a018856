//! The fluctuations F̂ - F of a batch.
//!
//! Each of a face's two elements finds its flux, from the same numbers and so to the same bits. A batch
//! then has nothing to wait for but its neighbours' states.

use super::data::{Input, Operator, ScratchOf};
use crate::axis::{SIDES, Side, number_of};
use crate::lanes::{entries, first_lanes, lane_mask, load, select_lanes};
use crate::{
    End, Face, Frame, HyperbolicLaw, Lanes, Model, Node, Quadrature, Stabiliser, Subgrid, outlined,
};

impl<M: Model<V, F>, const V: usize, const F: usize> Operator<M, V, F> {
    /// Finds them on each side that is open, or that has a wet element on either hand.
    #[inline(always)]
    pub(super) fn face_fluctuations<T: Lanes>(
        &self,
        input @ Input { batch, wet, .. }: &Input<T, V, F>,
        wet_neighbours: [u8; 4],
        scratch: &mut ScratchOf<T, M, V, F>,
    ) {
        let is_plain = !batch.is_curved() && self.subgrid_of(batch).is_none();
        // Each side gets code of its own for the simple case, and all share that for the rest.
        macro_rules! each_side {
            ($($number:literal)*) => {$(
                let (side, lists) = (SIDES[$number], self.faces.side(batch.number, SIDES[$number]));
                let needs_ghosts = lists.is_open || lists.outer.is_some() && self.mirrored(side.0).is_none();
                if $number < 2 * batch.axes().len() && (wet | wet_neighbours[$number] != 0 || lists.is_open) {
                    match lists.regular.is_some() && lists.hanging.is_none() && !needs_ghosts && is_plain {
                        true => self.on_side::<T, true>(input, side, scratch),
                        false => self.on_any_side(input, side, scratch),
                    }
                }
            )*};
        }
        outlined!(batch.zero, {
            each_side!(0 1 2 3);
        });
    }

    #[inline(always)]
    fn on_any_side<T: Lanes>(
        &self,
        input: &Input<T, V, F>,
        side: Side,
        to: &mut ScratchOf<T, M, V, F>,
    ) {
        outlined!(input.batch.zero, self.on_side::<T, false>(input, side, to));
    }

    /// A `SIMPLE` side is [regular](crate::mesh::faces::Regular) and not curved, has no subgrid or hanging faces, and has no boundary but walls that mirror.
    #[inline(always)]
    fn on_side<T: Lanes, const SIMPLE: bool>(
        &self,
        input @ Input { batch, others, .. }: &Input<T, V, F>,
        side @ (axis, end): Side,
        scratch: &mut ScratchOf<T, M, V, F>,
    ) {
        let (batch, zero, law) = (batch.pinned(None), batch.zero(), self.model.law());
        let (lists, lines) = (self.faces.side(batch.number, side), batch.counts[1]);
        let mut regular = None;
        if let Some(links) = &lists.regular {
            let first = &entries::<T, V>(others.states(links.batches[0] as usize))[..batch.nodes()];
            let second =
                &entries::<T, V>(others.states(links.batches[1] as usize))[..batch.nodes()];
            let order = self.faces.permutation(links.permutation);
            regular = Some((first, second, lane_mask(zero, links.lanes_of_first), order));
        } else if SIMPLE {
            return;
        }
        let subgrid = if SIMPLE { None } else { self.subgrid_of(&batch) };
        let mut hanging = 0;
        if let (false, Some(faces)) = (SIMPLE, &lists.hanging) {
            outlined!(zero, self.hanging_fluxes(input, (side, faces), &mut scratch.hanging));
            hanging = faces.lanes;
        }
        let has_equal_fields = SIMPLE || lists.has_equal_fields;
        let mut kept = scratch.at_faces.iter_mut().skip(number_of(side) * lines);
        for (line, found) in
            scratch.faces[number_of(side) * lines..][..lines].iter_mut().enumerate()
        {
            // The traces: the element's own node, and the one beyond the face.
            let k = batch.end_index(axis, line, end);
            let facing = batch.end_index(axis, line, end.opposite());
            let (mut inside, mut beyond) = (batch.node(k), batch.node(k));
            if let Some((first, second, is_first, order)) = regular {
                for v in 0..V {
                    let both = [zero.load(&first[facing][v]), zero.load(&second[facing][v])];
                    beyond.state[v] = T::select(is_first, both[0], both[1]).permuted(order);
                }
            } else if !SIMPLE {
                self.follow_links(input, (side, line), has_equal_fields, &mut beyond);
            }
            // A curved face's flux is found in its own frame, whose axis crosses it squarely.
            let (mut turn, mut stretch, mut prescribed) = (None, zero.splat(1.0), None);
            if let (false, Some(metric), Some(vector)) = (SIMPLE, batch.metric(k), law.vector()) {
                let frame = Frame::facing(axis, metric.normals[axis as usize]);
                inside.state = frame.enter(vector, inside.state);
                beyond.state = frame.enter(vector, beyond.state);
                (turn, stretch) = (Some((frame, vector)), frame.length());
            }
            if let Some(outer) = &lists.outer {
                let lanes = self.mirror_walls(axis, (outer, line), inside.state, &mut beyond.state);
                if !SIMPLE && lanes != 0 {
                    let ghosts = self.ghosts(
                        input,
                        (side, line, lanes),
                        inside.state,
                        stretch,
                        &mut scratch.outflow,
                    );
                    (beyond.state, prescribed) =
                        (select_lanes(lanes, ghosts.0, beyond.state), Some(ghosts.1));
                }
            }

            // The numerical flux of eq. (29), and the fluctuation of eq. (28).
            let mut sides = if end == End::High { [inside, beyond] } else { [beyond, inside] };
            let (mut replaced, mut replacement) = (0, [zero; V]);
            if let Some(subgrid) = subgrid
                && let Some(face) =
                    subgrid.face(&batch, (axis, line, end), [sides[0].state, sides[1].state])
            {
                (replaced, replacement) = (T::bits(face.lanes), face.fluctuation);
                for s in 0..2 {
                    sides[s].state = select_lanes(replaced, face.states[s], sides[s].state);
                    sides[s].fields = select_lanes(replaced, inside.fields, sides[s].fields);
                }
            }
            for s in 0..if hanging == 0 { 0 } else { 2 } {
                sides[s].state =
                    select_lanes(hanging, scratch.hanging.1[line].states[s], sides[s].state);
                sides[s].fields = select_lanes(hanging, inside.fields, sides[s].fields);
            }
            let [left, right] = &sides;
            let face = match has_equal_fields {
                _ if replaced == first_lanes(T::WIDTH) => Face::new([zero; V], [zero; V]),
                true => law.flux_on_equal_fields(axis, left, right),
                false => law.numerical_flux(axis, left, right),
            };
            if let (Some(stabiliser), Some(kept)) = (self.model.stabiliser(), kept.next()) {
                *kept = stabiliser.at_face(side, [left, right], has_equal_fields, &face);
            }
            let (mut fluctuation, mut central) = (face.fluctuation(end), face.half_jump);
            if replaced != 0 {
                fluctuation = select_lanes(replaced, replacement, fluctuation);
                central = select_lanes(replaced, [zero; V], central);
            }
            if let Some((lanes, given)) = prescribed {
                fluctuation = select_lanes(lanes, given, fluctuation);
            }
            if let Some((frame, vector)) = turn {
                fluctuation = frame.carry(vector, fluctuation);
                central = frame.carry(vector, central);
            }
            for v in 0..V {
                found.fluctuation[v] = fluctuation[v];
                central[v] = central[v] * end.outward();
            }
            if hanging != 0 {
                found.fluctuation =
                    select_lanes(hanging, scratch.hanging.1[line].fluctuation, fluctuation);
                central = select_lanes(hanging, scratch.hanging.1[line].central, central);
            }
            if self.is_tensor() {
                // A curved wall's normal is out by a top mode, and unfiltered dissipation would push a smooth
                // flow along that. So all of its flux counts as central.
                let is_filtered = self.quadrature == Quadrature::Tensor && batch.mesh().is_mapped();
                let walls = lists.outer.as_ref().filter(|_| is_filtered).map(|it| it.walls[line]);
                found.central = select_lanes(walls.unwrap_or(0), fluctuation, central);
            }
        }
    }

    /// Puts the node beyond one end of a line into `beyond`, in the lanes whose faces are conforming.
    #[inline(always)]
    fn follow_links<T: Lanes>(
        &self,
        Input { batch, others, .. }: &Input<T, V, F>,
        (side, line): (Side, usize),
        has_equal_fields: bool,
        Node { state, fields }: &mut Node<T, V, F>,
    ) {
        for link in self.faces.links(batch.number, side) {
            let Some(((axis, end), is_reversed)) = link.facing else { continue };
            let k = batch.end_index(
                axis,
                if is_reversed { batch.counts[1] - 1 - line } else { line },
                end,
            );
            let (zero, order) = (batch.zero(), self.faces.permutation(link.permutation));
            let (is_linked, other) = (lane_mask(zero, link.lanes), link.batch as usize);
            let there = load(zero, entries::<T, V>(others.states(other)), k);
            for v in 0..V {
                state[v] = T::select(is_linked, there[v].permuted(order), state[v]);
            }
            if has_equal_fields {
                continue;
            }
            let there = load(zero, entries::<T, F>(self.fields.batch(other)), k);
            for f in 0..F {
                fields[f] = T::select(is_linked, there[f].permuted(order), fields[f]);
            }
        }
    }
}
