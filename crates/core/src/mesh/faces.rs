//! The lists of faces: what lies beyond each side of each batch.
//!
//! The neighbours of a batch's elements lie in a few other batches, or in its own. A link names one of
//! those, and says which lane of it meets which lane here. Nothing else knows how elements are joined.

use std::collections::HashMap;

use super::hanging::Hanging;
use super::neighbours::{Beyond, Facing};
use crate::axis::{SIDES, Side, number_of};
use crate::lanes::{Permutation, WIDEST, set_lanes};
use crate::{Edge, MAX_NODES, Mesh, Nodal};

/// The inner faces between one side of a batch and one other batch.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub batch: u32,
    /// See [`Faces::permutation`].
    pub permutation: u32,
    /// The lanes here whose neighbours are there.
    pub lanes: u8,
    /// The side on which those have the faces, and whether their lines run the other way. None if the faces hang.
    pub facing: Option<(Side, bool)>,
}

/// A short way to the neighbours, which serves most sides. They lie in different lanes of two batches, so
/// one permutation of a blend of those gives them all. Their axes continue the batch's, and their fields on the faces are its own.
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
    pub hanging: Option<Box<Hanging>>,
    /// Whether the fields that the flux reads are the same on both sides of the conforming faces.
    pub has_equal_fields: bool,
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

/// A neighbour's batch and lane, and the lane that it meets.
type Meeting = ((usize, usize), usize);

impl Faces {
    /// The `fields` must be laid out in batches. `are_equal` compares them at the two nodes of a face.
    pub fn new<const F: usize>(
        (mesh, fields): (&Mesh, &Nodal<F>),
        periodic: [bool; 2],
        is_wall: &dyn Fn(Edge) -> bool,
        are_equal: &dyn Fn([[f64; F]; 2]) -> bool,
    ) -> Self {
        let (layout, mut faces, mut found) = (&fields.layout, Self::default(), Vec::new());
        let position = |it: &Facing| layout.order.position(it.cell);
        for (batch, place) in (0..layout.batches()).flat_map(|it| SIDES.map(|side| (it, side))) {
            let first_link = faces.links.len() as u32;
            let mut side = SideFaces { first_link, has_equal_fields: true, ..Default::default() };
            let (lanes, mut hanging) = (layout.filled(batch), Vec::new());
            for lane in set_lanes(if mesh.sides().contains(&place) { lanes } else { 0 }) {
                let own = Facing::new(layout.elements(batch)[lane].map(|it| it as usize), place);
                let (beyond, mut way) = (mesh.beyond(own.cell, place, periodic), None);
                match beyond {
                    // The far side of a halo has no neighbours. Nothing depends on it.
                    _ if beyond.others().any(|it| position(&it).is_none()) => continue,
                    Beyond::Boundary(_) => {
                        let Outer { walls, open } = &mut **side.outer.get_or_insert_default();
                        for line in 0..layout.lines {
                            let is_wall = is_wall(mesh.edge(own.cell, place, line));
                            *if is_wall { &mut walls[line] } else { &mut open[line] } |= 1 << lane;
                            side.is_open |= !is_wall;
                        }
                    }
                    Beyond::Conforming(other) => {
                        let both = |line| [own, other].map(|it| fields.get(mesh.node_on(it, line)));
                        side.has_equal_fields &= (0..layout.lines).map(both).all(are_equal);
                        way = Some((number_of(other.side), other.is_reversed));
                    }
                    Beyond::Hanging(all, own) => hanging.push((lane, all, own)),
                }
                // A link has one neighbour for each lane, and a hanging face has two.
                for (number, there) in beyond.others().filter_map(|it| position(&it)).enumerate() {
                    found.push(((way, number), (layout.batch_and_lane(there), lane)));
                }
            }
            found.sort_unstable();
            for run in found.chunk_by(|a, b| (a.0, a.1.0.0) == (b.0, b.1.0.0)) {
                let (((way, _), ((batch, _), _)), meetings) = (run[0], run.iter().map(|it| it.1));
                let permutation = faces.permutation_for(meetings.clone());
                faces.links.push(Link {
                    batch: batch as u32,
                    permutation,
                    lanes: meetings.map(|it| 1 << it.1).sum(),
                    facing: way.map(|(side, is_reversed)| (SIDES[side], is_reversed)),
                });
            }
            found.retain(|((way, _), _)| way.is_some());
            let is_straight =
                found.iter().all(|((way, _), _)| *way == Some((number_of(place) ^ 1, false)));
            if side.has_equal_fields && is_straight {
                side.regular = faces.regular(&Vec::from_iter(found.iter().map(|it| it.1)));
            }
            side.hanging =
                (!hanging.is_empty()).then(|| Hanging::new(mesh, fields, &hanging).into());
            faces.sides.push(side);
            found.clear();
        }
        faces.sides.push(SideFaces { first_link: faces.links.len() as u32, ..Default::default() });
        faces.sides.shrink_to_fit();
        faces
    }

    /// Whether any faces hang.
    pub fn has_hanging(&self) -> bool {
        self.sides.iter().any(|side| side.hanging.is_some())
    }

    /// The short way to some sorted neighbours, if they have one.
    fn regular(&mut self, all: &[Meeting]) -> Option<Regular> {
        let of_batches = all.chunk_by(|a, b| a.0.0 == b.0.0);
        let taken =
            of_batches.map(|run| (run[0].0.0 as u32, run.iter().map(|it| 1 << it.0.1).sum::<u8>()));
        let (&[first, second] | &[first @ second]) = &Vec::from_iter(taken)[..] else {
            return None;
        };
        (first == second || first.1 & second.1 == 0).then(|| Regular {
            batches: [first.0, second.0],
            permutation: self.permutation_for(all.iter().copied()),
            lanes_of_first: first.1,
        })
    }

    /// The number of the permutation that brings some neighbours to their lanes here.
    fn permutation_for(&mut self, neighbours: impl Iterator<Item = Meeting>) -> u32 {
        let mut from = [0; WIDEST];
        neighbours.for_each(|((_, there), here)| from[here] = there as u8);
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
