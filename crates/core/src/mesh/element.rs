//! The place and size of one element, and the search for elements by their places.

use std::ops::Range;

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree, SelectionFunction};

use super::curved::{Found, hull};
use super::lattice::{Mesh, Search, Shape};
use crate::Axis;
use crate::axis::AXES;

/// A curved element bulges by less than this fraction beyond the box of its nodes.
const BULGE: f64 = 0.1;
/// A point is looked for in the elements whose boxes it misses by less than this fraction of their sizes.
const MARGIN: f64 = 0.2;

/// The ranges of x and of y.
type Ranges = [[f64; 2]; 2];

/// One element of a mesh, in its chart.
///
/// That is the mesh's own chart, if it is a block, a refined rectangle or on the sphere. Any other element has a
/// chart to itself, which starts at its first node.
#[derive(Clone, Copy, Debug)]
pub struct Element<'a> {
    mesh: &'a Mesh,
    cell: [usize; 2],
}

fn widened(ranges: Ranges, margin: f64) -> Ranges {
    ranges.map(|[low, high]| [low - margin * (high - low), high + margin * (high - low)])
}

impl Element<'_> {
    /// How often its coarse cell has been halved.
    #[inline]
    pub fn level(&self) -> usize {
        self.mesh.unstructured.as_ref().map_or(0, |it| it.levels[self.cell[1]].into())
    }

    /// Its width in the chart. On a line it is one along y.
    #[inline]
    pub fn width(&self, axis: Axis) -> f64 {
        self.mesh.width(axis) / f64::from(1 << self.level())
    }

    /// The chart's coordinate of the place `fraction` of the way through it.
    pub fn coordinate(&self, axis: Axis, fraction: f64) -> f64 {
        let (a, [start, end]) = (axis as usize, self.mesh.extent(axis));
        match &self.mesh.unstructured {
            None => self.mesh.coordinate(axis, self.cell[a], fraction),
            Some(_) if self.mesh.is_mapped() => fraction * self.width(axis),
            Some(all) => {
                let passed = f64::from(all.places[self.cell[1]][a]) + fraction;
                let cells = (all.cells[a] << self.level()) as f64;
                if passed == cells { end } else { start + (end - start) * passed / cells }
            }
        }
    }

    /// A distance in the chart that is far above the round-off of a place, and far below the spacing of the nodes.
    pub fn hair(&self, axis: Axis) -> f64 {
        let size = |axis| self.mesh.extent(axis).iter().fold(0.0, |size, end| end.abs().max(size));
        let (width, first) =
            (self.width(axis), self.cell.map(|it| it * self.mesh.basis.nodes().len()));
        let size = match self.mesh.is_mapped() && !self.mesh.is_block() {
            true => size(Axis::X).max(size(Axis::Y)) * width / self.mesh.width_at(axis, first),
            false => size(axis),
        };
        1e-9 * width + 64.0 * f64::EPSILON * size
    }

    /// The x and y of a point of the chart.
    pub fn place(&self, chart: [f64; 2]) -> [f64; 2] {
        match self.mesh.is_mapped() && !self.mesh.is_block() {
            true => self.place_at(AXES.map(|axis| chart[axis as usize] / self.width(axis))),
            false => self.mesh.place(chart),
        }
    }

    /// The x and y at some fractions of the way through it, which may lie a little beyond it.
    pub fn place_at(&self, fractions: [f64; 2]) -> [f64; 2] {
        match &self.mesh.shape {
            Shape::Mapped(curved, _) => curved.place(self.cell, fractions),
            _ => AXES.map(|axis| self.coordinate(axis, fractions[axis as usize])),
        }
    }

    /// The fractions of its place that is nearest to a point.
    pub fn fractions(&self, point: [f64; 2]) -> [f64; 2] {
        self.search(point).fractions
    }

    /// The ranges of x and y of a box that holds it, with a margin if it may be curved.
    pub fn bounds(&self) -> [[f64; 2]; 2] {
        match &self.mesh.shape {
            Shape::Mapped(curved, _) => widened(curved.hull(self.cell), BULGE),
            _ => hull([0.0, 1.0].map(|it| self.place_at([it; 2])).into_iter()),
        }
    }

    fn search(&self, point: [f64; 2]) -> Found {
        if let Shape::Mapped(curved, _) = &self.mesh.shape {
            return curved.search(self.cell, point);
        }
        let (mut fractions, mut miss) = ([0.0; 2], 0.0);
        for &axis in self.mesh.axes() {
            let ([start, end], a) = ([0.0, 1.0].map(|it| self.coordinate(axis, it)), axis as usize);
            let wanted = (point[a] - start) / (end - start);
            fractions[a] = wanted.clamp(0.0, 1.0);
            miss += (wanted - fractions[a]).abs();
        }
        Found { cell: self.cell, fractions, miss }
    }
}

struct Accepted<'a>(&'a dyn Fn(Ranges) -> bool);

fn ranges_of(envelope: &AABB<[f64; 2]>) -> Ranges {
    [0, 1].map(|d| [envelope.lower()[d], envelope.upper()[d]])
}

impl SelectionFunction<GeomWithData<Rectangle<[f64; 2]>, [u32; 2]>> for Accepted<'_> {
    fn should_unpack_parent(&self, envelope: &AABB<[f64; 2]>) -> bool {
        (self.0)(ranges_of(envelope))
    }
}

impl Mesh {
    /// The element in this column and row.
    #[inline]
    pub fn element(&self, cell: [usize; 2]) -> Element<'_> {
        Element { mesh: self, cell }
    }

    /// The element of a lattice node.
    #[inline]
    pub fn element_of(&self, index: [usize; 2]) -> Element<'_> {
        self.element(index.map(|it| it / self.basis.nodes().len()))
    }

    /// The column and row of every element, row by row.
    pub fn elements(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        let [columns, rows] = AXES.map(|axis| self.cells(axis));
        (0..rows).flat_map(move |row| (0..columns).map(move |column| [column, row]))
    }

    /// Those whose [bounds](Element::bounds) a test `accepts`. It must accept any box that holds one that it accepts.
    pub fn elements_in(&self, accepts: impl Fn([[f64; 2]; 2]) -> bool) -> Vec<[usize; 2]> {
        let mut found = Vec::new();
        if self.is_rectilinear() {
            self.bisect(AXES.map(|axis| 0..self.cells(axis)), &accepts, &mut found);
        } else {
            let near = self.tree().locate_with_selection_function(Accepted(&accepts));
            let near = near.map(|it| it.data.map(|at| at as usize));
            found.extend(near.filter(|&cell| accepts(self.element(cell).bounds())));
        }
        found.sort_unstable_by_key(|&[column, row]| [row, column]);
        found
    }

    /// The metres in a unit of x and of y near a point. They are one, except on the sphere.
    pub fn units_at(&self, point: [f64; 2]) -> [f64; 2] {
        if !self.is_spherical() {
            return [1.0; 2];
        }
        let (cell, _) = self.element_at(point, point);
        let first = cell.map(|it| it * self.basis().nodes().len());
        AXES.map(|axis| self.width_at(axis, first) / self.element(cell).width(axis))
    }

    /// Those whose bounds come within `reach` metres of a point, along each axis.
    pub fn elements_near(&self, point: [f64; 2], reach: f64) -> Vec<[usize; 2]> {
        let units = self.units_at(point);
        self.elements_in(|ranges| {
            let gap = |d: usize| (ranges[d][0] - point[d]).max(point[d] - ranges[d][1]) * units[d];
            (0..self.axes().len()).all(|d| gap(d) <= reach)
        })
    }

    /// All nodes of the [elements near](Mesh::elements_near) a point, row by row.
    pub fn nodes_near(&self, point: [f64; 2], reach: f64) -> Vec<[usize; 2]> {
        let [n, lines] = AXES.map(|axis| self.weights(axis).len());
        let nodes_of =
            |[i, j]: [usize; 2]| (0..n * lines).map(move |k| [i * n + k % n, j * lines + k / n]);
        let mut nodes =
            Vec::from_iter(self.elements_near(point, reach).into_iter().flat_map(nodes_of));
        nodes.sort_unstable_by_key(|&[column, row]| [row, column]);
        nodes
    }

    fn bisect(
        &self,
        cells: [Range<usize>; 2],
        accepts: &dyn Fn(Ranges) -> bool,
        found: &mut Vec<[usize; 2]>,
    ) {
        let span = |axis: Axis| {
            let Range { start, end } = cells[axis as usize];
            [start, end].map(|cell| self.coordinate(axis, cell, 0.0))
        };
        let a = usize::from(cells[1].len() > cells[0].len());
        let (Range { start, end }, middle) =
            (cells[a].clone(), cells[a].start.midpoint(cells[a].end));
        match accepts(AXES.map(span)) {
            false => {}
            true if start == middle => found.push(cells.map(|it| it.start)),
            true => [start..middle, middle..end].into_iter().for_each(|half| {
                let mut cells = cells.clone();
                cells[a] = half;
                self.bisect(cells, accepts, found);
            }),
        }
    }

    fn tree(&self) -> &Search {
        let entry = |cell: [usize; 2]| {
            let [x, y] = widened(self.element(cell).bounds(), MARGIN);
            GeomWithData::new(
                Rectangle::from_corners([x[0], y[0]], [x[1], y[1]]),
                cell.map(|it| it as u32),
            )
        };
        self.search.get_or_init(|| RTree::bulk_load(self.elements().map(entry).collect()))
    }

    /// In the first element that holds a point, or else in the one that comes nearest to it, if any is near.
    pub(super) fn find(&self, [x, y]: [f64; 2]) -> Option<Found> {
        let point = [x, if self.is_planar() { y } else { 0.0 }];
        let near = self.tree().locate_all_at_point(point).map(|it| {
            let ranges = widened(ranges_of(&rstar::RTreeObject::envelope(it)), -0.5 * MARGIN);
            let is_in_margin = (0..2).any(|d| !(ranges[d][0]..=ranges[d][1]).contains(&point[d]));
            (is_in_margin, it.data[1] as usize, it.data[0] as usize)
        });
        let (mut near, mut best) = (Vec::from_iter(near), None::<Found>);
        near.sort_unstable();
        for (_, row, column) in near {
            let found = self.element([column, row]).search(point);
            if found.miss == 0.0 {
                return Some(found);
            }
            best = best.filter(|best| best.miss <= found.miss).or(Some(found));
        }
        best
    }

    /// An element whose box is nearest to a point.
    pub(super) fn nearest(&self, point: [f64; 2]) -> [usize; 2] {
        let found =
            point.iter().all(|it| it.is_finite()).then(|| self.tree().nearest_neighbor(point));
        found.flatten().map_or([0; 2], |it| it.data.map(|at| at as usize))
    }
}
