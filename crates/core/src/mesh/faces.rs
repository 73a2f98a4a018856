//! The lists of faces: what lies beyond each side of each batch.
//!
//! The neighbours of a batch's elements lie in a few other batches, or in its own. A link names one of
//! those, and says which lane of it meets which lane here. Nothing else knows how elements are joined.

use std::collections::HashMap;

use crate::axis::{SIDES, Side, number_of};
use crate::lanes::{Permutation, WIDEST, set_lanes};
use crate::nodal::Layout;
use crate::{Axis, Edge, End, MAX_NODES};

/// The inner faces between one side of a batch and one other batch.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub batch: u32,
    /// See [`Faces::permutation`].
    pub permutation: u32,
    /// The lanes here whose neighbours are there.
    pub lanes: u8,
}

/// A short way to the neighbours, which serves most sides. They lie in different lanes of two batches, so
/// one permutation of a blend of those gives them all. And their fields on the faces are the batch's own.
pub(crate) struct Regular {
    pub batches: [u32; 2],
    pub permutation: u32,
    pub lanes_of_first: u8,
}

/// The outer faces on one side of a batch. For each line of nodes, the lanes in which it ends at a wall, and
/// those in which it ends at any other boundary.
#[derive(Default)]
pub(crate) struct Outer {
    pub walls: [u8; MAX_NODES],
    pub open: [u8; MAX_NODES],
}

#[derive(Default)]
pub(crate) struct SideFaces {
    first_link: u32,
    pub regular: Option<Regular>,
    pub outer: Option<Box<Outer>>,
    /// Whether anything can enter there from outside the mesh.
    pub is_open: bool,
}

#[derive(Default)]
pub(crate) struct Faces {
    links: Vec<Link>,
    /// By batch and side. One more ends the last one's links.
    sides: Vec<SideFaces>,
    permutations: Vec<Permutation>,
    numbers: HashMap<[u8; WIDEST], u32>,
}

/// The node at which a line of an element meets the edge of the mesh.
pub(crate) fn edge_of(layout: &Layout, cell: [u32; 2], (axis, end): Side, line: usize) -> Edge {
    Edge::new(axis, end, cell[1 - axis as usize] as usize * layout.lines + line, 0.0)
}

impl Faces {
    /// `is_continuous` says whether the fields agree on the face between a lower and a higher position.
    pub fn new(
        layout: &Layout,
        periodic: [bool; 2],
        is_wall: &dyn Fn(Edge) -> bool,
        is_continuous: &dyn Fn(Axis, [usize; 2]) -> bool,
    ) -> Self {
        let (order, mut faces, mut found) = (&layout.order, Self::default(), Vec::new());
        for (batch, (axis, end)) in (0..layout.batches()).flat_map(|it| SIDES.map(|s| (it, s))) {
            let (a, mut is_regular) = (axis as usize, true);
            let mut side = SideFaces { first_link: faces.links.len() as u32, ..Default::default() };
            for lane in set_lanes(if order.counts[a] > 1 { layout.filled(batch) } else { 0 }) {
                let (cell, last) = (layout.elements(batch)[lane], order.cells[a] - 1);
                let mut beyond = cell.map(|it| it as usize);
                if beyond[a] == end as usize * last && !periodic[a] {
                    let Outer { walls, open } = &mut **side.outer.get_or_insert_default();
                    for line in 0..layout.lines {
                        let is_wall = is_wall(edge_of(layout, cell, (axis, end), line));
                        *if is_wall { &mut walls[line] } else { &mut open[line] } |= 1 << lane;
                        side.is_open |= !is_wall;
                    }
                    continue;
                }
                beyond[a] = (beyond[a] + if end == End::High { 1 } else { last }) % (last + 1);
                // The far side of a halo has no neighbours. Nothing depends on it.
                let Some(there) = order.position(beyond) else { continue };
                let here = batch * layout.width + lane;
                let sides = if end == End::High { [here, there] } else { [there, here] };
                is_regular &= is_continuous(axis, sides);
                found.push((layout.batch_and_lane(there), lane));
            }
            found.sort_unstable();
            let mut taken = Vec::new();
            for of_batch in found.chunk_by(|a, b| a.0.0 == b.0.0) {
                let (batch, lanes) =
                    (of_batch[0].0.0 as u32, of_batch.iter().map(|it| 1 << it.1).sum());
                let link = Link { batch, permutation: faces.permutation_for(of_batch), lanes };
                faces.links.push(link);
                taken.push((batch, of_batch.iter().map(|it| 1 << it.0.1).sum::<u8>()));
            }
            if let (true, &[first, second] | &[first @ second]) = (is_regular, &taken[..])
                && (first == second || first.1 & second.1 == 0)
            {
                let (batches, permutation) = ([first.0, second.0], faces.permutation_for(&found));
                side.regular = Some(Regular { batches, permutation, lanes_of_first: first.1 });
            }
            faces.sides.push(side);
            found.clear();
        }
        faces.sides.push(SideFaces { first_link: faces.links.len() as u32, ..Default::default() });
        faces.sides.shrink_to_fit();
        faces
    }

    /// The number of the permutation that brings some neighbours, each with its batch and lane, to their lanes here.
    fn permutation_for(&mut self, neighbours: &[((usize, usize), usize)]) -> u32 {
        let mut from = [0; WIDEST];
        neighbours.iter().for_each(|&((_, there), here)| from[here] = there as u8);
        *self.numbers.entry(from).or_insert_with(|| {
            self.permutations.push(Permutation::new(from));
            self.permutations.len() as u32 - 1
        })
    }

    #[inline(always)]
    pub fn permutation(&self, number: u32) -> &Permutation {
        &self.permutations[number as usize]
    }

    #[inline(always)]
    pub fn side(&self, batch: usize, side: Side) -> &SideFaces {
        &self.sides[SIDES.len() * batch + number_of(side)]
    }

    /// Those of one side of a batch.
    #[inline(always)]
    pub fn links(&self, batch: usize, side: Side) -> &[Link] {
        let sides = &self.sides[SIDES.len() * batch + number_of(side)..];
        &self.links[sides[0].first_link as usize..sides[1].first_link as usize]
    }

    /// Those of all its sides.
    #[inline(always)]
    pub fn all_links(&self, batch: usize) -> &[Link] {
        let sides = &self.sides[SIDES.len() * batch..];
        &self.links[sides[0].first_link as usize..sides[SIDES.len()].first_link as usize]
    }

    #[inline]
    pub fn is_open(&self, batch: usize) -> bool {
        SIDES.iter().any(|&side| self.side(batch, side).is_open)
    }
}
