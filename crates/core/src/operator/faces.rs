//! The fluctuations F̂ - F of a batch.
//!
//! Each of a face's two elements finds its flux, from the same numbers and so to the same bits. A batch
//! then has nothing to wait for but its neighbours' states.

use super::data::{Input, Operator, ScratchOf};
use crate::aligned::Aligned;
use crate::axis::{SIDES, Side, number_of};
use crate::lanes::{
    Entries, Permutation, entries, entries_mut, first_lanes, lane_mask, load, select_lanes,
};
use crate::mesh::hanging::Hanging;
use crate::{
    Batch, End, Face, Frame, HyperbolicLaw, Lanes, Model, Quadrature, Stabiliser, Subgrid, outlined,
};

static IN_ORDER: Permutation = Permutation::new([0, 1, 2, 3, 4, 5, 6, 7]);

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
                    if lists.regular.is_none() {
                        self.gather(input, side, &mut scratch.beyond);
                    }
                    match lists.has_equal_fields && !needs_ghosts && is_plain {
                        true => self.on_side::<T, true>(input, side, scratch),
                        false => self.on_any_side(input, side, scratch),
                    }
                    if let Some(faces) = &lists.hanging {
                        self.on_hanging_side(input, (side, faces), scratch);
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

    #[inline(always)]
    fn on_hanging_side<T: Lanes>(
        &self,
        input: &Input<T, V, F>,
        faces: (Side, &Hanging),
        to: &mut ScratchOf<T, M, V, F>,
    ) {
        outlined!(input.batch.zero, self.on_hanging_faces(input, faces, to));
    }

    /// A `SIMPLE` side has equal fields on both hands and is not curved. It has no subgrid, and no boundary but walls that mirror.
    #[inline(always)]
    fn on_side<T: Lanes, const SIMPLE: bool>(
        &self,
        input @ Input { batch, others, .. }: &Input<T, V, F>,
        side @ (axis, end): Side,
        scratch: &mut ScratchOf<T, M, V, F>,
    ) {
        let (batch, zero, law) = (batch.pinned(None), batch.zero(), self.model.law());
        let (lists, lines) = (self.faces.side(batch.number, side), batch.counts[1]);
        let (mut sources, mut lanes, mut order) = ([&scratch.beyond[0][..]; 2], 0, &IN_ORDER);
        if let Some(links) = &lists.regular {
            sources = [
                others.states(links.batches[0] as usize),
                others.states(links.batches[1] as usize),
            ];
            (lanes, order) = (links.lanes_of_first, self.faces.permutation(links.permutation));
        }
        let (first, second) = (
            &entries::<T, V>(sources[0])[..batch.nodes()],
            &entries::<T, V>(sources[1])[..batch.nodes()],
        );
        let (is_first, subgrid) =
            (lane_mask(zero, lanes), if SIMPLE { None } else { self.subgrid_of(&batch) });
        let has_equal_fields = SIMPLE || lists.has_equal_fields;
        let mut kept = scratch.at_faces.iter_mut().skip(number_of(side) * lines);
        for (line, found) in
            scratch.faces[number_of(side) * lines..][..lines].iter_mut().enumerate()
        {
            // The traces: the element's own node, and the one beyond the face.
            let k = batch.end_index(axis, line, end);
            let facing = batch.end_index(axis, line, end.opposite());
            let (mut inside, mut beyond) = (batch.node(k), batch.node(k));
            for v in 0..V {
                let both = [zero.load(&first[facing][v]), zero.load(&second[facing][v])];
                beyond.state[v] = T::select(is_first, both[0], both[1]).permuted(order);
            }
            if !has_equal_fields {
                beyond.fields = load(zero, entries::<T, F>(&scratch.beyond[1]), facing);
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
            if self.is_tensor() {
                // A curved wall's normal is out by a top mode, and unfiltered dissipation would push a smooth
                // flow along that. So all of its flux counts as central.
                let is_filtered = self.quadrature == Quadrature::Tensor && batch.mesh().is_mapped();
                let walls = lists.outer.as_ref().filter(|_| is_filtered).map(|it| it.walls[line]);
                found.central = select_lanes(walls.unwrap_or(0), fluctuation, central);
            }
        }
    }

    /// Fetches the states beyond a side that is not [regular](crate::mesh::faces::Regular), and the fields if they differ. They are
    /// put where the neighbour in a block would have them. A lane without a conforming face gets its own.
    #[inline(always)]
    fn gather<T: Lanes>(
        &self,
        Input { batch, others, .. }: &Input<T, V, F>,
        side: Side,
        [states, fields]: &mut [Aligned; 2],
    ) {
        outlined!(batch.zero, {
            self.follow_links::<T, V>((batch, side), batch.states, &|it| others.states(it), states);
            if !self.faces.side(batch.number, side).has_equal_fields {
                self.follow_links::<T, F>(
                    (batch, side),
                    batch.fields,
                    &|it| self.fields.batch(it),
                    fields,
                );
            }
        });
    }

    #[inline(always)]
    fn follow_links<'a, T: Lanes, const C: usize>(
        &self,
        (batch, side @ (axis, end)): (&Batch<T, V, F>, Side),
        own: &Entries<T, C>,
        of_batch: &impl Fn(usize) -> &'a [f64],
        beyond: &mut [f64],
    ) {
        let (zero, lines, beyond) = (batch.zero(), batch.counts[1], entries_mut::<T, C>(beyond));
        for line in 0..lines {
            beyond[batch.end_index(axis, line, end.opposite())] =
                own[batch.end_index(axis, line, end)];
        }
        for link in self.faces.links(batch.number, side) {
            let Some(((its_axis, its_end), is_reversed)) = link.facing else { continue };
            let (order, is_linked) =
                (self.faces.permutation(link.permutation), lane_mask(zero, link.lanes));
            let there = entries::<T, C>(of_batch(link.batch as usize));
            for line in 0..lines {
                let from = &there[batch.end_index(
                    its_axis,
                    if is_reversed { lines - 1 - line } else { line },
                    its_end,
                )];
                let to = &mut beyond[batch.end_index(axis, line, end.opposite())];
                for c in 0..C {
                    to[c] = T::select(
                        is_linked,
                        zero.load(&from[c]).permuted(order),
                        zero.load(&to[c]),
                    )
                    .pack();
                }
            }
        }
    }
}
