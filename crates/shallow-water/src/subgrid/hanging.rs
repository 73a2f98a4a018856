//! The overlaps of subcells on a hanging face, and their tables.
//!
//! The nodes of such a face are numbered from those of the coarse element on to those of the two fine ones.

use std::sync::Arc;

use gfq_core::{Axis, Basis, Beyond, ElementData, End, Facing, Lanes, Mesh, Real, SimdLevel};

use super::building::{Relief, put};
use super::element::section;
use super::record::{SECTION, VOLUME};
use super::rim::Rim;
use super::table::{FAR, Section, Volume};
use crate::paper::equations::{Batch, FIELDS};

/// The place of these tables among what a rank lends to the leader.
pub(crate) const LENT_AS: usize = 5;
/// Overlaps below this fraction of a face are round-off.
const SLIVER: f64 = 1e-9;

/// A stretch of the face that one coarse subcell and one fine one have in common.
#[derive(Clone, Copy)]
pub(crate) struct Overlap {
    /// Those two.
    pub nodes: [usize; 2],
    /// The fraction of the side of each at which it starts, and the fraction that it covers.
    pub starts: [f64; 2],
    pub shares: [f64; 2],
}

pub(crate) fn overlaps(basis: &Basis) -> Vec<Overlap> {
    let (weights, n) = (basis.weights(), basis.weights().len());
    let stretch = |node: usize| {
        let (passed, width): (f64, _) = (weights[..node % n].iter().sum(), weights[node % n]);
        if node < n {
            [passed, width]
        } else {
            [0.5 * ((node / n - 1) as f64 + passed), 0.5 * width]
        }
    };
    let overlap = |nodes: [usize; 2]| {
        let both @ [[a, first], [b, second]] = nodes.map(stretch);
        let (start, length) = (a.max(b), (a + first).min(b + second) - a.max(b));
        let (starts, shares) =
            (both.map(|[from, width]| (start - from) / width), both.map(|it| length / it[1]));
        (length > SLIVER).then_some(Overlap { nodes, starts, shares })
    };
    (0..n)
        .flat_map(|coarse| (n..3 * n).map(move |fine| [coarse, fine]))
        .filter_map(overlap)
        .collect()
}

/// For each side of an element: one if it hangs and has tables, the [`Volume`] of each node, and the [`Section`] of each overlap.
#[derive(Clone)]
pub(crate) struct HangingTables {
    pub data: Arc<ElementData>,
    nodes: usize,
    /// The numbers of one side.
    length: usize,
}

/// Numbers that can be read from any place on.
pub(crate) trait Stored<T> {
    fn load<const C: usize>(&self, offset: usize) -> [T; C];
}

pub(crate) struct Packs<'a, T: Lanes>(T, &'a [T::Pack]);

impl<T: Lanes> Stored<T> for Packs<'_, T> {
    #[inline(always)]
    fn load<const C: usize>(&self, offset: usize) -> [T; C] {
        let (packs, mut numbers) = (&self.1[offset..][..C], [self.0; C]);
        for c in 0..C {
            numbers[c] = self.0.load(&packs[c]);
        }
        numbers
    }
}

impl Stored<f64> for Vec<f64> {
    fn load<const C: usize>(&self, offset: usize) -> [f64; C] {
        std::array::from_fn(|c| self[offset + c])
    }
}

/// Those of one side.
pub(crate) struct FaceTables<T: Real, S> {
    /// The lanes that have them.
    pub lanes: T::Mask,
    numbers: S,
    nodes: usize,
}

impl<T: Real, S: Stored<T>> FaceTables<T, S> {
    #[inline(always)]
    fn new(numbers: S, nodes: usize) -> Option<Self> {
        let [flag] = numbers.load(0);
        let lanes = flag.splat(0.0).below(flag);
        if T::any(lanes) { Some(Self { lanes, numbers, nodes }) } else { None }
    }

    #[inline(always)]
    pub fn volume(&self, node: usize) -> Volume<T> {
        self.numbers.load::<VOLUME>(1 + node * VOLUME).into()
    }

    #[inline(always)]
    pub fn section(&self, overlap: usize) -> Section<T> {
        self.numbers.load::<SECTION>(1 + self.nodes * VOLUME + overlap * SECTION).into()
    }
}

fn side_number((axis, end): (Axis, End)) -> usize {
    2 * axis as usize + end as usize
}

impl HangingTables {
    pub fn new(
        relief: &Relief,
        (mesh, simd): (&Mesh, SimdLevel),
        fields: &gfq_core::Nodal<FIELDS>,
    ) -> Self {
        let (overlaps, n) = (overlaps(mesh.basis()), mesh.basis().nodes().len());
        let numbers = |flag: f64,
                       volumes: &mut dyn Iterator<Item = Volume<f64>>,
                       sections: Vec<Section<f64>>| {
            let tables = volumes
                .flat_map(|it| it.numbers())
                .chain(sections.iter().flat_map(Section::numbers));
            Vec::from_iter([flag].into_iter().chain(tables))
        };
        let blank = numbers(
            0.0,
            &mut (0..3 * n).map(|_| Volume::flat(0.0)),
            vec![Section::level(-FAR); overlaps.len()],
        );
        let faces = |cell| {
            mesh.sides()
                .iter()
                .filter_map(move |&side| Some((side, relief.hanging_face(mesh, cell, side)?)))
        };
        let write = |cell, record: &mut [f64]| {
            for (side, face) in faces(cell) {
                let rims = Vec::from_iter(
                    (0..3 * n).map(|node| relief.rim((mesh, fields), face[node / n], node % n)),
                );
                let sections = sections(relief, &rims, &overlaps, mesh.basis().weights()[0]);
                put(
                    record,
                    side_number(side) * blank.len(),
                    numbers(1.0, &mut rims.iter().map(|it| it.subcell.volume), sections),
                );
            }
        };
        let data = ElementData::new(
            (mesh, simd),
            &blank.repeat(4),
            |cell| faces(cell).next().is_some(),
            write,
        );
        Self { data: data.into(), nodes: 3 * n, length: blank.len() }
    }

    #[inline(always)]
    pub fn of_batch<'a, T: Lanes>(
        &'a self,
        batch: &Batch<T>,
        side: (Axis, End),
    ) -> Option<FaceTables<T, Packs<'a, T>>> {
        let packs = &batch.records(&self.data)?[side_number(side) * self.length..];
        FaceTables::new(Packs(batch.zero(), packs), self.nodes)
    }

    /// Those of one element, from whichever rank has them.
    pub fn of_element(
        &self,
        mesh: &Mesh,
        Facing { cell, side, .. }: Facing,
    ) -> Option<FaceTables<f64, Vec<f64>>> {
        let read = |k| {
            Some(
                mesh.read_record::<1>(
                    (&self.data, LENT_AS),
                    cell,
                    side_number(side) * self.length + k,
                )?[0],
            )
        };
        FaceTables::new((0..self.length).map(read).collect::<Option<_>>()?, self.nodes)
    }
}

impl Relief {
    /// The elements of the face on one side, if it hangs and the nodes of any of them miss the terrain.
    pub(super) fn hanging_face(
        &self,
        mesh: &Mesh,
        cell: [usize; 2],
        side: (Axis, End),
    ) -> Option<[Facing; 3]> {
        let Beyond::Hanging(face, _) = mesh.beyond(cell, side, [false; 2]) else { return None };
        let is_held = face.iter().all(|&it| mesh.holds(mesh.node_on(it, 0)));
        (is_held && face.iter().any(|it| self.is_unresolved(it.cell))).then_some(face)
    }
}

/// Those of all overlaps. An end subcell of a fine element has this `width`.
///
/// A section may grow only as fast as the volume of its subcells. A subcell shares that bound among its overlaps, half by
/// their lengths and half by the water that they pass, so that a ditch keeps its section whichever it crosses.
fn sections(relief: &Relief, rims: &[Rim], overlaps: &[Overlap], width: f64) -> Vec<Section<f64>> {
    let sills = Vec::from_iter(overlaps.iter().map(|&Overlap { nodes, starts, shares }| {
        let parts = [0, 1].map(|s| (&rims[nodes[s]], [starts[s], shares[s]]));
        Rim::overlaid(&*relief.terrain, parts)
    }));
    let capacity = |own: usize, s: usize| {
        let node = overlaps[own].nodes[s];
        let [_, level] = rims[node].subcell.volume.top_and_mean();
        let wet = |k: usize| {
            overlaps[k].shares[s]
                * sills[k].iter().map(|[sill, share]| (level - sill).max(0.0) * share).sum::<f64>()
        };
        let all: f64 = (0..overlaps.len()).filter(|&k| overlaps[k].nodes[s] == node).map(wet).sum();
        if all > 0.0 { 0.5 + 0.5 * wet(own) / (all * overlaps[own].shares[s]) } else { 1.0 }
    };
    let of_overlap = |k: usize| {
        let sides = [0, 1].map(|s| {
            (&rims[overlaps[k].nodes[s]].subcell, (2 - s) as f64 * width * capacity(k, s))
        });
        section(Axis::X, sills[k].clone(), sides, width)
    };
    (0..overlaps.len()).map(of_overlap).collect()
}
