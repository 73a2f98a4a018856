//! A mesh, and the lattice that its nodes form.
//!
//! A face has two lattice nodes at the same place, one for each of its elements. The elements of a block are
//! the lattice's columns and rows. Those of any other mesh make one column, so that each has a row to itself.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::curved::Curved;
use super::order::Order;
use super::partition::{Partition, TILE_ROWS};
use super::unstructured::Unstructured;
use crate::axis::AXES;
use crate::limits::MAX_MESH_NODES;
use crate::{Axis, Basis, MeshError, Ranks, Scalar};

/// A node of the lattice, or any other place at which a field is sampled.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Site {
    /// The node's number along x and along y.
    pub index: [usize; 2],
    /// The position along x.
    pub x: f64,
    /// The position along y; zero on a line.
    pub y: f64,
    /// A point a hair inside the node's own element, which tells the two sides of a face apart.
    pub inside: [f64; 2],
    /// The length or area that the node stands for.
    pub weight: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub ends: [f64; 2],
    cells: usize,
}

#[derive(Clone, Debug)]
pub(super) enum Shape {
    Flat,
    /// With the length of a degree, and at each row of nodes the cosine of the latitude and the curvature.
    Sphere(f64, Arc<[[f64; 2]]>),
    /// With its handedness.
    Mapped(Arc<Curved>, f64),
}

/// The column and row of each element, in a box around it.
pub(super) type Search = RTree<GeomWithData<Rectangle<[f64; 2]>, [u32; 2]>>;

/// Elements of one degree. Those of a [block](Mesh::is_block) are equal in the mesh's chart.
///
/// The chart of a line or a rectangle is itself. That of a sphere is longitude and latitude, which are
/// also its x and y. That of a mapped block is the box around it, and [`Mesh::place`] leads from there to x and y.
/// In a [refined](Mesh::refined) mesh, ask each [element](Mesh::element) for its place and width.
#[derive(Clone, Debug)]
pub struct Mesh {
    pub(super) spans: Vec<Span>,
    pub(super) basis: Basis,
    pub(super) shape: Shape,
    /// None in a block.
    pub(crate) unstructured: Option<Arc<Unstructured>>,
    /// Built when a point is first looked for.
    pub(super) search: Arc<OnceLock<Search>>,
    pub(crate) ranks: Ranks,
    pub(crate) partition: Partition,
    /// Found when values are first stored on the mesh or on a clone of it.
    pub(crate) order: Arc<OnceLock<Arc<Order>>>,
}

impl Mesh {
    /// A 1D mesh.
    pub fn line(x: [f64; 2], cells: usize, degree: usize) -> Result<Self, MeshError> {
        Self::new(vec![Span { ends: x, cells }], degree)
    }

    /// A 2D mesh.
    pub fn rectangle(
        x: [f64; 2],
        y: [f64; 2],
        cells: [usize; 2],
        degree: usize,
    ) -> Result<Self, MeshError> {
        Self::new(
            vec![Span { ends: x, cells: cells[0] }, Span { ends: y, cells: cells[1] }],
            degree,
        )
    }

    fn new(spans: Vec<Span>, degree: usize) -> Result<Self, MeshError> {
        let basis = Basis::new(degree)?;
        let mut nodes = 1_usize;
        for span in &spans {
            let length = span.ends[1] - span.ends[0];
            if !(length > 0.0 && length.is_finite() && span.cells > 0) {
                return Err(MeshError::Extent);
            }
            nodes = nodes.saturating_mul(span.cells).saturating_mul(degree + 1);
        }
        if nodes > MAX_MESH_NODES {
            return Err(MeshError::TooLarge);
        }
        let partition = Partition::whole(spans.get(1).map_or(1, |span| span.cells));
        let (unstructured, search, ranks, order) = Default::default();
        Ok(Self { spans, basis, shape: Shape::Flat, unstructured, search, ranks, partition, order })
    }

    /// Replaces the elements of a new 2D block.
    pub(super) fn take_elements(&mut self, elements: Unstructured) {
        (self.spans[0].cells, self.spans[1].cells) = (1, elements.levels.len());
        self.partition = Partition::whole(elements.levels.len());
        self.unstructured = Some(Arc::new(elements));
    }

    /// The order in which this rank stores its elements.
    pub(crate) fn order(&self) -> &Arc<Order> {
        let (counts, cells) =
            (AXES.map(|it| self.weights(it).len()), AXES.map(|it| self.cells(it)));
        self.order.get_or_init(|| match &self.unstructured {
            None => Order::new(counts, cells, &self.partition, TILE_ROWS).into(),
            Some(elements) => Order::unstructured(counts, elements, &self.partition).into(),
        })
    }

    /// Whether its elements form whole columns and rows. If not, it has one column, and a row for each element.
    #[inline]
    pub fn is_block(&self) -> bool {
        self.unstructured.is_none()
    }

    /// The basis of each element along each axis.
    #[inline]
    pub fn basis(&self) -> &Basis {
        &self.basis
    }

    /// Whether the mesh is 2D.
    #[inline]
    pub fn is_planar(&self) -> bool {
        self.spans.len() == 2
    }

    /// The axes that the mesh has.
    #[inline]
    pub fn axes(&self) -> &'static [Axis] {
        if self.is_planar() { &[Axis::X, Axis::Y] } else { &[Axis::X] }
    }

    /// Where an axis starts and ends in the chart. A line has no extent along y.
    pub fn extent(&self, axis: Axis) -> [f64; 2] {
        self.spans.get(axis as usize).map_or([0.0; 2], |span| span.ends)
    }

    /// The number of elements along an axis. A line has one along y.
    #[inline]
    pub fn cells(&self, axis: Axis) -> usize {
        self.spans.get(axis as usize).map_or(1, |span| span.cells)
    }

    /// The width in the chart of an element of level zero. On a line it is one along y.
    #[inline]
    pub fn width(&self, axis: Axis) -> f64 {
        if let Some(elements) = &self.unstructured {
            return elements.widths[axis as usize];
        }
        self.spans
            .get(axis as usize)
            .map_or(1.0, |span| (span.ends[1] - span.ends[0]) / span.cells as f64)
    }

    /// The weights of an element's nodes along an axis. A line has the single weight one along y.
    #[inline]
    pub fn weights(&self, axis: Axis) -> &[f64] {
        if axis == Axis::Y && !self.is_planar() { &[1.0] } else { self.basis.weights() }
    }

    /// The number of lattice nodes along x and along y.
    pub fn shape(&self) -> [usize; 2] {
        [Axis::X, Axis::Y].map(|axis| self.cells(axis) * self.weights(axis).len())
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.shape().iter().product()
    }

    /// The chart's coordinate of the place `fraction` of the way through a cell of a block, in any precision.
    pub fn coordinate<T: Scalar>(&self, axis: Axis, cell: usize, fraction: T) -> T {
        let [start, end] = self.extent(axis).map(T::from);
        let (passed, cells) = (fraction + cell as f64, T::from(self.cells(axis) as f64));
        if passed == cells { end } else { start + (end - start) * passed / cells }
    }

    /// The lattice node with these numbers along x and y.
    pub fn site(&self, index: [usize; 2]) -> Site {
        let element = self.element_of(index);
        let [(x, inside_x, weight_x), (y, inside_y, weight_y)] = [Axis::X, Axis::Y].map(|axis| {
            let (weights, along) = (self.weights(axis), index[axis as usize]);
            let (node, width) = (along % weights.len(), element.width(axis));
            let position = element.coordinate(axis, self.basis.nodes()[node]);
            // A mapped mesh has its own.
            let hair =
                if self.is_mapped() || weights.len() == 1 { 0.0 } else { element.hair(axis) };
            let inward = f64::from(i8::from(node == 0) - i8::from(node + 1 == weights.len()));
            (position, position + inward * hair, weights[node] * width)
        });
        self.shaped(Site { index, x, y, inside: [inside_x, inside_y], weight: weight_x * weight_y })
    }

    /// All nodes, with x running fastest.
    #[inline]
    pub fn sites(&self) -> impl Iterator<Item = Site> + '_ {
        self.sites_in(0..self.shape()[1])
    }

    /// Those of some rows of the lattice.
    #[inline]
    pub fn sites_in(&self, rows: Range<usize>) -> impl Iterator<Item = Site> + '_ {
        let (columns, first) = (self.shape()[0], rows.start);
        let (mut along_x, mut along_y) = (Vec::new(), Vec::new());
        if self.is_block() {
            along_x.extend((0..columns).map(|column| self.site([column, 0])));
            along_y.extend(rows.clone().map(|row| self.site([0, row])));
        }
        let (weights_x, weights_y) = (self.weights(Axis::X), self.weights(Axis::Y));
        let widths = [self.width(Axis::X), self.width(Axis::Y)];
        (first * columns..rows.end * columns).map(
            #[inline(always)]
            move |number| {
                let index @ [column, row] = [number % columns, number / columns];
                let (Some(a), Some(b)) = (along_x.get(column), along_y.get(row - first)) else {
                    return self.site(index);
                };
                let weight = (weights_x[column % weights_x.len()] * widths[0])
                    * (weights_y[row % weights_y.len()] * widths[1]);
                self.shaped(Site {
                    index,
                    x: a.x,
                    y: b.y,
                    inside: [a.inside[0], b.inside[1]],
                    weight,
                })
            },
        )
    }

    /// The nodes of the element that holds `inside`, each with its weight in the polynomial's value at `point`.
    ///
    /// The two differ only to pick a side of a face. A point outside the mesh is moved to its edge.
    pub fn stencil(
        &self,
        point: [f64; 2],
        inside: [f64; 2],
    ) -> impl Iterator<Item = ([usize; 2], f64)> + Clone + use<> {
        let (cell, fractions) = self.element_at(point, inside);
        let [along_x, along_y] = AXES
            .map(|axis| self.lagrange_weights(axis, cell[axis as usize], fractions[axis as usize]));
        along_y.flat_map(move |(row, b)| {
            along_x.clone().map(move |(column, a)| ([column, row], a * b))
        })
    }

    fn lagrange_weights(
        &self,
        axis: Axis,
        cell: usize,
        fraction: f64,
    ) -> impl Iterator<Item = (usize, f64)> + Clone + use<> {
        let (count, mut weights) = (self.weights(axis).len(), [1.0; crate::MAX_NODES]);
        if count > 1 {
            (0..count).for_each(|k| weights[k] = self.basis.lagrange(k, fraction));
        }
        (cell * count..).zip(weights).take(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stencil_reproduces_polynomials_and_weights_sum_to_the_area() {
        let mesh = Mesh::rectangle([-1.0, 2.0], [3.0, 5.0], [3, 5], 2).unwrap();
        let field = |x: f64, y: f64| x * x * y - 2.0 * y * y;
        for [x, y] in [[0.3, 4.1], [2.0, 5.0], [-1.0, 3.4]] {
            let terms = mesh
                .stencil([x, y], [x, y])
                .map(|(index, weight)| weight * field(mesh.site(index).x, mesh.site(index).y));
            approx::assert_abs_diff_eq!(terms.sum::<f64>(), field(x, y), epsilon = 1e-12);
        }
        assert!(mesh.sites().all(|site| site == mesh.site(site.index)));
        approx::assert_abs_diff_eq!(
            mesh.sites().map(|site| site.weight).sum::<f64>(),
            6.0,
            epsilon = 1e-13
        );
    }

    #[test]
    fn the_two_nodes_of_a_face_coincide_but_look_into_their_own_elements() {
        let mesh = Mesh::line([0.0, 25.0], 25, 3).unwrap();
        let (left, right) = (mesh.site([31, 0]), mesh.site([32, 0]));
        assert_eq!((left.x, right.x), (8.0, 8.0));
        assert!(left.inside[0] < 8.0 && right.inside[0] > 8.0);
    }

    #[test]
    fn impossible_meshes_are_refused() {
        assert_eq!(Mesh::line([1.0, 0.0], 4, 2).unwrap_err(), MeshError::Extent);
        assert_eq!(Mesh::line([0.0, f64::NAN], 4, 2).unwrap_err(), MeshError::Extent);
        assert_eq!(Mesh::line([0.0, 1.0], usize::MAX, 2).unwrap_err(), MeshError::TooLarge);
    }
}
