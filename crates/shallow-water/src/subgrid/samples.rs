//! Samples of the terrain in one element, and the levels at which water joins them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use gfq_core::{Axis, Element, Mesh};

use crate::terrain::{Ranges, Terrain, extreme_between, highest_crest, hull};

/// The places of an element's samples along one axis of the chart. Neighbours in a block share them.
pub(super) struct Marks {
    /// They ascend.
    pub places: Vec<f64>,
    /// The fraction of its subcell to which each is nearest.
    pub weights: Vec<f64>,
    /// By subcell: its samples, and the one on its node.
    pub subcells: Vec<Range<usize>>,
    pub nodes: Vec<usize>,
    /// The places a hair beyond each face.
    pub beyond: [f64; 2],
}

impl Marks {
    /// Each subcell has its node, its two edges and the lines of any grid, and even samples until it has its part of `count`.
    pub fn new(
        mesh: &Mesh,
        terrain: &dyn Terrain,
        (element, axis): (Element, Axis),
        count: usize,
    ) -> Self {
        let (mut places, mut weights, mut subcells, mut nodes) = Default::default();
        if !mesh.axes().contains(&axis) {
            let subcells = Vec::from_iter(std::iter::once(0..1));
            return Self {
                places: vec![0.0],
                weights: vec![1.0],
                subcells,
                nodes: vec![0],
                beyond: [0.0; 2],
            };
        }
        let faces = [0.0, 1.0].map(|fraction| element.coordinate(axis, fraction));
        // That of `Site::inside`, which tells the two sides of a step on a face apart.
        let hair = element.hair(axis);
        let mut passed = 0.0;
        for (&node, &weight) in mesh.basis().nodes().iter().zip(mesh.basis().weights()) {
            let span @ [start, end] =
                [passed, passed + weight].map(|it| element.coordinate(axis, it));
            passed += weight;
            let mut own =
                if mesh.is_mapped() { Vec::new() } else { terrain.grid_lines(axis, span) };
            let even = (weight * count as f64).ceil();
            if (own.len() as f64) < even {
                own.extend(
                    (0..even as usize).map(|k| start + (end - start) * (k as f64 + 0.5) / even),
                );
            }
            let node = element.coordinate(axis, node);
            own.retain(|place| (place - node).abs() > hair);
            own.extend([start, node, end]);
            own.iter_mut().for_each(|place| *place = place.max(start + hair).min(end - hair));
            own.sort_unstable_by(f64::total_cmp);
            own.dedup_by(|a, b| *a - *b < 0.5 * hair);

            let middles = own.windows(2).map(|pair| pair[0].midpoint(pair[1]));
            let edges = Vec::from_iter([start].into_iter().chain(middles).chain([end]));
            Vec::extend(&mut weights, edges.windows(2).map(|it| (it[1] - it[0]) / (end - start)));
            let first = Vec::len(&places);
            let on_node =
                own.partition_point(|&place| place < node - 2.0 * hair).min(own.len() - 1);
            Vec::push(&mut nodes, first + on_node);
            Vec::push(&mut subcells, first..first + own.len());
            places.extend(own);
        }
        Self { places, weights, subcells, nodes, beyond: [faces[0] - hair, faces[1] + hair] }
    }
}

/// The terrain of one element, as flat pixels. They are numbered with x running fastest.
pub(super) struct Samples<'a> {
    pub mesh: &'a Mesh,
    pub element: Element<'a>,
    pub terrain: &'a dyn Terrain,
    pub marks: [Marks; 2],
    /// The x and y of each.
    pub places: Vec<[f64; 2]>,
    pub heights: Vec<f64>,
    crests: Vec<[[f64; 3]; 2]>,
}

/// The crests that may lie in a box, or on its edge.
pub(super) fn crests_near(terrain: &dyn Terrain, ranges: Ranges) -> Vec<[[f64; 3]; 2]> {
    terrain
        .crests(ranges.map(|[low, high]| [low - 1e-3 * (high - low), high + 1e-3 * (high - low)]))
}

impl<'a> Samples<'a> {
    /// With at least `count` along each axis.
    pub fn new(mesh: &'a Mesh, terrain: &'a dyn Terrain, cell: [usize; 2], count: usize) -> Self {
        let element = mesh.element(cell);
        let marks = [Axis::X, Axis::Y].map(|it| Marks::new(mesh, terrain, (element, it), count));
        let [along_x, along_y] = marks.each_ref().map(|marks| &marks.places);
        let places = Vec::from_iter(
            along_y.iter().flat_map(|&y| along_x.iter().map(move |&x| element.place([x, y]))),
        );
        let heights = places.iter().map(|&place| terrain.height(place)).collect();
        Self {
            mesh,
            element,
            terrain,
            marks,
            places,
            heights,
            crests: crests_near(terrain, element.bounds()),
        }
    }

    /// The number of the sample that is so far `along` an axis, and so far `across` it.
    pub fn number(&self, axis: Axis, along: usize, across: usize) -> usize {
        let [i, j] = if axis == Axis::X { [along, across] } else { [across, along] };
        j * self.marks[0].places.len() + i
    }

    pub fn has_crests(&self) -> bool {
        !self.crests.is_empty()
    }

    /// The lowest and the highest.
    pub fn range(&self) -> [f64; 2] {
        hull(self.heights.iter().map(|&it| [it; 2]))[0]
    }

    /// [`extreme_between`] two neighbouring samples.
    pub fn extreme(&self, ends: [usize; 2], (sign, tolerance): (f64, f64)) -> f64 {
        let ends = ends.map(|k| (self.places[k], self.heights[k]));
        match self.terrain.is_bilinear() && !self.mesh.is_mapped() {
            true => sign * (sign * ends[0].1).max(sign * ends[1].1),
            false => extreme_between(self.terrain, ends, (sign, tolerance)),
        }
    }

    /// The highest crest between two samples.
    pub fn crest(&self, ends: [usize; 2]) -> f64 {
        highest_crest(&self.crests, ends.map(|k| self.places[k]))
    }

    /// The sample on a face, so far `across` the axis, and the highest crest between it and the next element.
    pub fn on_face(&self, axis: Axis, end: usize, across: usize) -> (usize, f64) {
        let a = axis as usize;
        let own = self.number(axis, end * (self.marks[a].places.len() - 1), across);
        let mut beyond = [self.marks[1 - a].places[across]; 2];
        beyond[a] = self.marks[a].beyond[end];
        (own, highest_crest(&self.crests, [self.places[own], self.element.place(beyond)]))
    }

    /// By axis, the level that water needs to pass from each sample to the next. Ridges between them are found to
    /// within the `tolerance`.
    pub fn barriers(&self, tolerance: f64) -> [Vec<f64>; 2] {
        let counts = self.marks.each_ref().map(|marks| marks.places.len());
        [(0, 1), (1, counts[0])].map(|(a, stride)| {
            let barrier = |k: usize| match k / stride % counts[a] + 1 < counts[a] {
                true => {
                    self.extreme([k, k + stride], (1.0, tolerance)).max(self.crest([k, k + stride]))
                }
                false => f64::NEG_INFINITY,
            };
            (0..self.heights.len()).map(barrier).collect()
        })
    }

    /// The samples next to one, within some ranges of columns and rows, each with the barrier on the way.
    pub fn around(
        &self,
        barriers: &[Vec<f64>; 2],
        within: [&Range<usize>; 2],
        k: usize,
    ) -> impl Iterator<Item = (usize, f64)> + use<> {
        let columns = self.marks[0].places.len();
        let ways = [(0, 1, k % columns), (1, columns, k / columns)].map(|(a, stride, at)| {
            let before = (at > within[a].start).then(|| (k - stride, barriers[a][k - stride]));
            [before, (at + 1 < within[a].end).then(|| (k + stride, barriers[a][k]))]
        });
        ways.into_iter().flatten().flatten()
    }

    /// Writes the `sills` of one subcell: the level at which each sample joins the one at the `source`. That is the
    /// least, over all ways within the subcell, of the highest barrier on the way.
    pub fn flood(
        &self,
        barriers: &[Vec<f64>; 2],
        within: [&Range<usize>; 2],
        source: usize,
        sills: &mut [f64],
    ) {
        // Integers in the order of the numbers.
        let key = |level: f64| {
            Reverse(level.to_bits() as i64 ^ (level.to_bits() as i64 >> 63 & i64::MAX))
        };
        sills[source] = self.heights[source];
        let mut front = BinaryHeap::from([(key(sills[source]), source)]);
        while let Some((_, k)) = front.pop() {
            for (next, barrier) in self.around(barriers, within, k) {
                if barrier.max(sills[k]) < sills[next] {
                    sills[next] = barrier.max(sills[k]);
                    front.push((key(sills[next]), next));
                }
            }
        }
    }
}
