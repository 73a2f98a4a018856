//! The terrain of all elements whose nodes do not resolve it, as a problem holds it.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use gfq_core::{Axis, Beyond, ElementData, End, Facing, Mesh, Nodal, SimdLevel};
use rayon::prelude::*;

use super::element::{Element, FaceSample, Spot, Subcell, section};
use super::record::{HAS_SECTIONS, HAS_TABLES, MISSED, Record};
use super::rim::Rim;
use super::samples::Samples;
use super::survey::{Finding, survey};
use super::table::{FAR, Section, Volume};
use crate::Water;
use crate::paper::equations::{BED, FIELDS};
use crate::terrain::Terrain;

/// A subcell gets about this many samples along each axis at least.
const SAMPLES_A_NODE: usize = 8;
/// Terrain that is no grid gets this many across the mesh, in 1D and in 2D...
const SAMPLES_ACROSS: [usize; 2] = [16384, 768];
/// ...and an element at most this many, besides the lines of a grid.
const MOST_SAMPLES: usize = 256;

enum Unresolved {
    /// See [`Finding::Ridges`]. The subcells stay flat.
    Ridges(Vec<f64>),
    Shape(Element),
}

pub(crate) struct Relief {
    pub terrain: Arc<dyn Terrain>,
    record: Record,
    /// By column and row, each with the height by which its nodes miss the terrain.
    elements: HashMap<[usize; 2], (f64, Unresolved)>,
}

impl fmt::Debug for Relief {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "Relief of {} elements", self.elements.len())
    }
}

/// The samples along each axis of an element. All of one size have the same, so that they agree on their faces.
fn sample_count(mesh: &Mesh, terrain: &dyn Terrain) -> impl Fn([usize; 2]) -> usize {
    let lines = |axis| terrain.grid_lines(axis, mesh.extent(axis)).len();
    let across = [Axis::X, Axis::Y].map(|axis| {
        let of_grid = if mesh.is_mapped() { 2 * lines(Axis::X).max(lines(Axis::Y)) } else { 0 };
        let is_known = terrain.is_bilinear() || lines(axis) > 0;
        of_grid.max(if is_known { 0 } else { SAMPLES_ACROSS[mesh.axes().len() - 1] })
    });
    move |cell| {
        let (element, length) = (mesh.element(cell), |[start, end]: [f64; 2]| end - start);
        let wanted = |&axis: &Axis| {
            let (across, whole) = (across[axis as usize], length(mesh.extent(axis)));
            match (mesh.is_block(), mesh.is_mapped()) {
                (true, _) => across / mesh.cells(axis),
                (false, false) => (across as f64 * element.width(axis) / whole) as usize,
                (false, true) => {
                    (across as f64 * length(element.bounds()[axis as usize]) / whole) as usize
                }
            }
        };
        let least = SAMPLES_A_NODE * mesh.basis().nodes().len();
        mesh.axes().iter().map(wanted).min().unwrap_or(0).clamp(least, MOST_SAMPLES)
    }
}

impl Relief {
    /// Of the elements that this rank holds, with these `fields` and this `state` at the start.
    pub fn new(
        terrain: Arc<dyn Terrain>,
        mesh: &Mesh,
        fields: &Nodal<FIELDS>,
        state: &Nodal<3>,
    ) -> Self {
        let shared = terrain.clone();
        let (record, count) = (Record::of(mesh), sample_count(mesh, &*shared));
        let element = |cell: [usize; 2]| {
            let nodes = (0..record.n * record.lines).map(|k| record.index(cell, k));
            let beds = Vec::from_iter(nodes.clone().map(|index| fields.get(index)[BED]));
            let depth = nodes.map(|index| state.get(index)[0]).fold(f64::INFINITY, f64::min);
            let (missed, unresolved) = match survey(mesh, &*terrain, cell, &beds, depth) {
                Finding::Nothing => return None,
                Finding::Ridges(missed, crests) => (missed, Unresolved::Ridges(crests)),
                Finding::Shape(missed) => {
                    let samples = Samples::new(mesh, &*terrain, cell, count(cell));
                    let is_defined = samples.heights.iter().all(|height| height.is_finite());
                    (missed, Unresolved::Shape(is_defined.then(|| Element::new(&samples, cell))?))
                }
            };
            Some((cell, (missed, unresolved)))
        };
        let rows = Vec::from_iter(
            (0..mesh.cells(Axis::Y)).filter(|row| mesh.holds([0, row * record.lines])),
        );
        let cells = rows
            .into_par_iter()
            .flat_map(|row| (0..mesh.cells(Axis::X)).into_par_iter().map(move |it| [it, row]));
        Self { elements: cells.filter_map(element).collect(), terrain, record }
    }

    pub fn has_tables(&self) -> bool {
        self.elements.keys().any(|&cell| self.shape(cell).is_some())
    }

    pub fn is_empty(&self) -> bool {
        self.elements.is_empty()
    }

    pub(super) fn is_unresolved(&self, cell: [usize; 2]) -> bool {
        self.elements.contains_key(&cell)
    }

    fn shape(&self, cell: [usize; 2]) -> Option<&Element> {
        match self.elements.get(&cell)? {
            (_, Unresolved::Shape(element)) => Some(element),
            (_, Unresolved::Ridges(_)) => None,
        }
    }

    /// That of a lattice node, unless it is flat.
    pub fn subcell(&self, index: [usize; 2]) -> Option<&Subcell> {
        let (cell, k) = self.record.locate(index);
        Some(&self.shape(cell)?.subcells[k])
    }

    /// That of a lattice node, if need be a flat one whose bed the `fields` give.
    fn subcell_or_flat(&self, fields: &Nodal<FIELDS>, index: [usize; 2]) -> Subcell {
        self.subcell(index)
            .copied()
            .unwrap_or_else(|| Subcell::flat([0.0; 2], fields.get(index)[BED]))
    }

    /// The subcell at which one of an element's lines meets a face.
    pub(super) fn rim(
        &self,
        (mesh, fields): (&Mesh, &Nodal<FIELDS>),
        facing: Facing,
        line: usize,
    ) -> Rim {
        let ((axis, end), index) = (facing.side, mesh.node_on(facing, line));
        let mut subcell = self.subcell_or_flat(fields, index);
        subcell.variation.rotate_left(axis as usize);
        let face = (2 * axis as usize + end as usize) * self.record.lines
            + index[1 - axis as usize] % self.record.lines;
        let flat = || {
            let sill = subcell.volume.lowest;
            vec![FaceSample { sill, share: 1.0, spot: (mesh.site(index).inside, sill) }]
        };
        let mut samples = self.shape(facing.cell).map_or_else(flat, |it| it.faces[face].clone());
        if facing.is_reversed {
            samples.reverse();
        }
        Rim { subcell, samples }
    }

    /// The records of those elements, and of the ones beside them. `fields` give the beds of flat subcells.
    pub fn records(
        &self,
        (mesh, simd): (&Mesh, SimdLevel),
        fields: &Nodal<FIELDS>,
        periodic: [bool; 2],
    ) -> ElementData {
        let (record, width) = (self.record, mesh.basis().weights()[0]);
        let nodes = record.n * record.lines;
        // The element itself and the one beyond, if their face has sections. At a boundary, that is itself again.
        let face = |cell, side| {
            let other = match mesh.beyond(cell, side, periodic) {
                Beyond::Hanging(..) => return None,
                Beyond::Conforming(other) if mesh.holds(record.index(other.cell, 0)) => other,
                _ => Facing::new(cell, side),
            };
            self.shape(cell).or(self.shape(other.cell)).map(|_| [Facing::new(cell, side), other])
        };
        let has_sections = |cell| {
            mesh.sides().iter().copied().any(|side| {
                face(cell, side).is_some() || self.hanging_face(mesh, cell, side).is_some()
            })
        };
        let has_record = |cell| self.is_unresolved(cell) || has_sections(cell);
        ElementData::new((mesh, simd), &self.blank(mesh), has_record, |cell, numbers| {
            for k in 0..nodes {
                let Subcell { volume, hollow, .. } =
                    self.subcell_or_flat(fields, record.index(cell, k));
                numbers[record.top(k)] = volume.top_and_mean()[0];
                put(numbers, record.volume(k), volume.numbers());
                put(numbers, record.hollow(k), hollow.numbers());
            }
            self.write_interfaces(mesh, cell, numbers);
            numbers[HAS_SECTIONS] = f64::from(has_sections(cell));
            for both @ [own, other] in
                mesh.sides().iter().copied().filter_map(|side| face(cell, side))
            {
                let (axis, end) = own.side;
                numbers[record.has_sections(axis, end)] = 1.0;
                for line in 0..record.lines {
                    let mut rims = both.map(|it| self.rim((mesh, fields), it, line));
                    put(numbers, record.beyond(axis, line, end), rims[1].subcell.volume.numbers());
                    // Both elements must find the same table, so they take the samples in one order.
                    let order = |it: Facing| (it.side.1 == End::Low, it.cell);
                    if order(other) < order(own) {
                        rims.reverse();
                        rims.iter_mut()
                            .filter(|_| other.is_reversed)
                            .for_each(|it| it.samples.reverse());
                    }
                    let sills = Rim::sills(&*self.terrain, rims.each_ref());
                    let found = section(
                        Axis::X,
                        sills,
                        rims.each_ref().map(|it| (&it.subcell, width)),
                        width,
                    );
                    put(
                        numbers,
                        record.section(axis, line, end as usize * record.n),
                        found.numbers(),
                    );
                }
            }
        })
    }

    /// The record of an element that needs none, and that shares a batch with one that does.
    fn blank(&self, mesh: &Mesh) -> Vec<f64> {
        let (record, nodes) = (self.record, self.record.n * self.record.lines);
        let mut blank = vec![0.0; record.hollow(nodes)];
        for k in 0..nodes {
            blank[record.top(k)] = -FAR;
            put(&mut blank, record.volume(k), Volume::flat(0.0).numbers());
        }
        for ((axis, end), line) in mesh
            .sides()
            .iter()
            .copied()
            .flat_map(|side| (0..record.lines).map(move |line| (side, line)))
        {
            put(&mut blank, record.beyond(axis, line, end), Volume::flat(0.0).numbers());
            (0..=record.n).for_each(|i| {
                put(&mut blank, record.section(axis, line, i), Section::level(-FAR).numbers())
            });
        }
        blank
    }

    /// Writes what the nodes of an element miss, and the sections within it.
    fn write_interfaces(&self, mesh: &Mesh, cell: [usize; 2], numbers: &mut [f64]) {
        let (Some((missed, unresolved)), record) = (self.elements.get(&cell), self.record) else {
            return;
        };
        (numbers[MISSED], numbers[HAS_TABLES]) = (*missed, f64::from(self.shape(cell).is_some()));
        let lines =
            mesh.axes().iter().flat_map(|&axis| (0..record.lines).map(move |line| (axis, line)));
        for (gap, (axis, line, i)) in
            lines.flat_map(|(axis, line)| (1..record.n).map(move |i| (axis, line, i))).enumerate()
        {
            let section = match unresolved {
                Unresolved::Ridges(crests) => Section::level(crests[gap].max(-FAR)),
                Unresolved::Shape(element) => element.sections[gap],
            };
            put(numbers, record.section(axis, line, i), section.numbers());
            let top = &mut numbers[record.top(record.node(axis, line, i))];
            *top = top.max(section.area.knots[0]);
            let top = &mut numbers[record.top(record.node(axis, line, i - 1))];
            *top = top.max(section.area.knots[0]);
        }
    }
}

pub(super) fn put(record: &mut [f64], offset: usize, numbers: Vec<f64>) {
    record[offset..][..numbers.len()].copy_from_slice(&numbers);
}

impl Subcell {
    /// Its water, from the water `at` any place over any bed.
    ///
    /// Water whose depth varies by less than half of itself and of the bed is a sheet, and keeps its depth. Other water lies level, with
    /// its surface as it is at the node, or at the lowest point if the node is dry or cut off from that.
    pub fn filled(&self, at: impl Fn(Spot) -> Water) -> Water {
        let (source, summit, node) =
            ((self.hollow.source, self.volume.lowest), self.summit, self.node);
        let [at_source, at_summit, at_node] = [source, summit, node].map(&at);
        let thinning = at_source.h - at_summit.h;
        if at_source.h.min(at_summit.h) > 0.0
            && thinning.abs() < 0.5 * (summit.1 - source.1).min(at_summit.h)
        {
            return at_node;
        }
        let ((place, bed), water) = match at_node.h > 0.0 && node.1 + at_node.h > self.node_sill {
            true => (node, at_node),
            false => (source, at_source),
        };
        let h = self.volume.depths().at(bed + water.h)[0];
        if !(water.h > 0.0 && h > 0.0) {
            return Water::default();
        }
        // The velocity is that of water as deep as the radius, whether a velocity or a discharge is given.
        let typical = at((place, bed + water.h - self.volume.pool(h, 0.0).radius));
        let [u, v] = if typical.h > 0.0 { typical.velocity() } else { water.velocity() };
        Water { h, hu: h * u, hv: h * v }
    }
}
