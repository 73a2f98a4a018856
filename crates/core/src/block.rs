//! A law's view of a block of elements, one in each SIMD lane.

use std::ops::Range;

use crate::geometry::{AREA, Geometry, LIFTS, NARROWEST, SHRINKAGE, SIZES};
use crate::lanes::{Entries, entries, load};
use crate::nodal::Layout;
use crate::{Axis, Basis, End, Lanes, Mesh, Metric, Nodal, Node};

/// The nodes of a block of elements. Within an element, nodes are numbered with x running fastest.
#[derive(Clone, Copy)]
pub struct Block<'a, T: Lanes, const V: usize, const F: usize> {
    pub(crate) zero: T,
    pub(crate) geometry: &'a Geometry,
    /// The nodes on a line, and the lines along an axis.
    pub(crate) counts: [usize; 2],
    pub(crate) states: &'a Entries<T, V>,
    pub(crate) fields: &'a Entries<T, F>,
    /// Its number within its row, and that of the row.
    pub(crate) place: [usize; 2],
    pub(crate) metric: &'a Entries<T, 7>,
    pub(crate) shares: &'a [T::Pack],
    pub(crate) sizes: &'a [T::Pack; SIZES],
}

impl<T: Lanes, const V: usize, const F: usize> Block<'_, T, V, F> {
    /// The nodes on a line: the degree plus one.
    #[inline(always)]
    pub fn line_len(&self) -> usize {
        self.counts[0]
    }

    /// Zero in every lane.
    #[inline(always)]
    pub fn zero(&self) -> T {
        self.zero.splat(0.0)
    }

    /// The weights of an element's nodes in the chart, one for each. They sum to one.
    #[inline(always)]
    pub fn weights(&self) -> &[f64] {
        &self.geometry.weights[..self.states.len()]
    }

    /// The share of node `k` in the true area of its element.
    #[inline(always)]
    pub fn share(&self, k: usize) -> T {
        self.zero.load(&self.shares[k])
    }

    /// Whether the mesh has a [`Metric`].
    #[inline(always)]
    pub fn is_curved(&self) -> bool {
        !self.metric.is_empty()
    }

    /// The geometry at node `k`. None on a plain line or rectangle.
    #[inline(always)]
    pub fn metric(&self, k: usize) -> Option<Metric<T>> {
        if self.is_curved() {
            Some(Metric::from_array(load(self.zero, self.metric, k)))
        } else {
            None
        }
    }

    /// An amount per unit of the chart at node `k`, as one per unit of true area.
    #[inline(always)]
    pub fn per_area(&self, k: usize, amount: T) -> T {
        match self.metric(k) {
            Some(metric) => amount * metric.inverse_jacobian,
            None => amount,
        }
    }

    /// The true area of each element.
    #[inline(always)]
    pub fn true_area(&self) -> T {
        self.zero.load(&self.sizes[AREA])
    }

    /// [`Block::area`] over that.
    #[inline(always)]
    pub fn shrinkage(&self) -> T {
        self.zero.load(&self.sizes[SHRINKAGE])
    }

    /// [`Block::lift`] for the true width of each element, where that is least.
    #[inline(always)]
    pub fn true_lift(&self, axis: Axis) -> T {
        self.zero.load(&self.sizes[LIFTS + axis as usize])
    }

    /// The least true width of each element, along any axis.
    #[inline(always)]
    pub fn narrowest(&self) -> T {
        self.zero.load(&self.sizes[NARROWEST])
    }

    /// Node `k`.
    #[inline(always)]
    pub fn node(&self, k: usize) -> Node<T, V, F> {
        Node { state: load(self.zero, self.states, k), fields: load(self.zero, self.fields, k) }
    }

    /// Node `k` of the element in one lane.
    #[inline(always)]
    pub fn lane_of(&self, k: usize, lane: usize) -> Node<f64, V, F> {
        let mut node = Node { state: [0.0; V], fields: [0.0; F] };
        for v in 0..V {
            node.state[v] = self.states[k][v].as_ref()[lane];
        }
        for f in 0..F {
            node.fields[f] = self.fields[k][f].as_ref()[lane];
        }
        node
    }

    /// Other values at node `k`. They must have been made for the same mesh.
    #[inline(always)]
    pub fn read<const C: usize>(&self, values: &Nodal<C>, k: usize) -> [T; C] {
        let [number, row] = self.place;
        if values.layout.width == T::WIDTH {
            return load(
                self.zero,
                entries::<T, C>(values.row(row)),
                number * self.states.len() + k,
            );
        }
        let mut lanes = [self.zero; C];
        for c in 0..C {
            lanes[c] = self.gather(k, &|index| values.get(index)[c]);
        }
        lanes
    }

    /// The lattice nodes that the block holds, along x and along y.
    #[inline]
    pub fn lattice_span(&self) -> [Range<usize>; 2] {
        let (Layout { n, lines, columns, .. }, [number, row]) = (self.geometry.layout, self.place);
        [
            number * T::WIDTH * n..columns.min((number + 1) * T::WIDTH) * n,
            row * lines..(row + 1) * lines,
        ]
    }

    /// A function of the lattice index at node `k`, taken lane by lane. Spare lanes get zero.
    #[inline(always)]
    pub fn gather(&self, k: usize, value: &dyn Fn([usize; 2]) -> f64) -> T {
        let mut pack = T::Pack::default();
        fill_lanes(pack.as_mut(), self.lattice_span(), (k, self.geometry.layout.n), value);
        self.zero.load(&pack)
    }

    /// The same for a function with several values.
    #[inline(always)]
    pub fn gather_all<const C: usize>(
        &self,
        k: usize,
        values: &dyn Fn([usize; 2]) -> [f64; C],
    ) -> [T; C] {
        let ([columns, rows], n) = (self.lattice_span(), self.geometry.layout.n);
        let (mut packs, mut gathered) = ([T::Pack::default(); C], [self.zero; C]);
        for (lane, column) in columns.step_by(n).enumerate() {
            let found = values([column + k % n, rows.start + k / n]);
            packs.iter_mut().zip(found).for_each(|(pack, value)| pack.as_mut()[lane] = value);
        }
        for c in 0..C {
            gathered[c] = self.zero.load(&packs[c]);
        }
        gathered
    }

    /// The mesh.
    #[inline(always)]
    pub fn mesh(&self) -> &Mesh {
        &self.geometry.mesh
    }

    /// The basis along each axis.
    #[inline(always)]
    pub fn basis(&self) -> &Basis {
        self.geometry.mesh.basis()
    }

    /// The axes of the mesh.
    #[inline(always)]
    pub fn axes(&self) -> &'static [Axis] {
        if self.counts[1] > 1 { &[Axis::X, Axis::Y] } else { &[Axis::X] }
    }

    /// The weights of the lines that run along an axis, one for each.
    #[inline(always)]
    pub fn line_weights(&self) -> &[f64] {
        &self.geometry.mesh.weights(Axis::Y)[..self.counts[1]]
    }

    /// The number of node `i` on one of the lines along an axis.
    #[inline(always)]
    pub fn index(&self, axis: Axis, line: usize, i: usize) -> usize {
        match axis {
            Axis::X => line * self.counts[0] + i,
            Axis::Y => i * self.counts[0] + line,
        }
    }

    /// The number of the node at one end of a line.
    #[inline(always)]
    pub fn end_index(&self, axis: Axis, line: usize, end: End) -> usize {
        self.index(axis, line, end as usize * (self.counts[0] - 1))
    }

    /// The width of an element in the chart. On a line it is one along y.
    #[inline(always)]
    pub fn width(&self, axis: Axis) -> f64 {
        self.geometry.widths[axis as usize]
    }

    /// The area of an element in the chart, or its length on a line.
    #[inline(always)]
    pub fn area(&self) -> f64 {
        self.geometry.widths[0] * self.geometry.widths[1]
    }

    /// The lifting factor 1 / (w₀ Δx), with which a face acts on its node. On a line it is zero along y.
    #[inline(always)]
    pub fn lift(&self, axis: Axis) -> f64 {
        self.geometry.lifts[axis as usize]
    }
}

#[inline(never)]
fn fill_lanes(
    lanes: &mut [f64],
    [columns, rows]: [Range<usize>; 2],
    (k, n): (usize, usize),
    value: &dyn Fn([usize; 2]) -> f64,
) {
    for (lane, first) in lanes.iter_mut().zip(columns.step_by(n)) {
        *lane = value([first + k % n, rows.start + k / n]);
    }
}
