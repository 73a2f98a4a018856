//! Elements that are polynomials through their own nodes, and the search for a point among them.

use crate::{Basis, MAX_NODES};

const MOST_ITERATIONS: usize = 30;

#[derive(Debug)]
pub(crate) struct Curved {
    basis: Basis,
    /// The nodes of an element, and the elements, along each axis.
    counts: [usize; 2],
    cells: [usize; 2],
    /// With the first axis running fastest.
    nodes: Vec<[f64; 2]>,
    /// Empty, or the same nodes as measured from a place near each element. Their differences keep more digits.
    offsets: Vec<[f64; 2]>,
}

/// A place in an element.
#[derive(Clone, Copy)]
pub(crate) struct Found {
    pub cell: [usize; 2],
    pub fractions: [f64; 2],
    /// How far beyond the element the point that was sought lies, as a fraction of its width.
    pub miss: f64,
}

pub(super) fn hull(points: impl Iterator<Item = [f64; 2]>) -> [[f64; 2]; 2] {
    points.fold([[f64::INFINITY, f64::NEG_INFINITY]; 2], |ranges, point| {
        [0, 1].map(|d| [ranges[d][0].min(point[d]), ranges[d][1].max(point[d])])
    })
}

impl Curved {
    pub fn new(basis: Basis, counts: [usize; 2], cells: [usize; 2], nodes: Vec<[f64; 2]>) -> Self {
        Self { basis, counts, cells, nodes, offsets: Vec::new() }
    }

    pub fn with_offsets(self, offsets: Vec<[f64; 2]>) -> Self {
        Self { offsets, ..self }
    }

    pub fn node(&self, [column, row]: [usize; 2]) -> [f64; 2] {
        self.nodes[row * self.cells[0] * self.counts[0] + column]
    }

    /// The ranges of x and y of an element's nodes.
    pub fn hull(&self, cell: [usize; 2]) -> [[f64; 2]; 2] {
        hull(self.element(cell).map(|(_, node)| node))
    }

    /// The nodes of an element, each with its numbers within that.
    fn element(&self, cell: [usize; 2]) -> impl Iterator<Item = ([usize; 2], [f64; 2])> + '_ {
        let own =
            (0..self.counts[0] * self.counts[1]).map(|k| [k % self.counts[0], k / self.counts[0]]);
        own.map(move |own| (own, self.node([0, 1].map(|a| cell[a] * self.counts[a] + own[a]))))
    }

    /// The derivative of the place along an axis of its element, at a node.
    ///
    /// It reads only that node's line, so both elements of a face in a block get the same bits along it.
    pub fn tangent(&self, a: usize, index: [usize; 2]) -> [f64; 2] {
        let nodes = if self.offsets.is_empty() { &self.nodes } else { &self.offsets };
        let node = |[column, row]: [usize; 2]| nodes[row * self.cells[0] * self.counts[0] + column];
        let (own, here, mut sum) = (index[a] % self.counts[a], node(index), [0.0; 2]);
        for (j, entry) in self.basis.derivative(own).iter().enumerate() {
            let mut other = index;
            other[a] = index[a] - own + j;
            sum = [0, 1].map(|d| sum[d] + entry * (node(other)[d] - here[d]));
        }
        sum
    }

    /// The place at some fractions of an element, measured from `origin`, and its derivatives by those.
    fn offset(&self, cell: [usize; 2], fractions: [f64; 2], origin: [f64; 2]) -> [[f64; 2]; 3] {
        let [(x, dx), (y, dy)] = [0, 1].map(|a| {
            let (n, mut weights, mut slopes) = (self.counts[a], [1.0; MAX_NODES], [0.0; MAX_NODES]);
            if n > 1 {
                (0..n).for_each(|k| weights[k] = self.basis.lagrange(k, fractions[a]));
                let slope =
                    |k: usize| (0..n).map(|i| weights[i] * self.basis.derivative(i)[k]).sum();
                (0..n).for_each(|k| slopes[k] = slope(k));
            }
            (weights, slopes)
        });
        self.element(cell).fold([[0.0; 2]; 3], |sums, ([i, j], node)| {
            let weights = [x[i] * y[j], dx[i] * y[j], x[i] * dy[j]];
            [0, 1, 2].map(|m| [0, 1].map(|d| sums[m][d] + weights[m] * (node[d] - origin[d])))
        })
    }

    pub fn place(&self, cell: [usize; 2], fractions: [f64; 2]) -> [f64; 2] {
        let origin = self.node([0, 1].map(|a| cell[a] * self.counts[a]));
        let [offset, ..] = self.offset(cell, fractions, origin);
        [origin[0] + offset[0], origin[1] + offset[1]]
    }

    /// Looks for a point in one element, by Newton's method.
    pub fn search(&self, cell: [usize; 2], point: [f64; 2]) -> Found {
        let (mut fractions, mut miss) = ([0.5; 2], f64::INFINITY);
        for _ in 0..MOST_ITERATIONS {
            let [gap, a, b] = self.offset(cell, fractions, point);
            let area = a[0] * b[1] - a[1] * b[0];
            let step = match self.counts[1] {
                1 => [gap[0] / a[0], 0.0],
                _ => {
                    [(gap[0] * b[1] - gap[1] * b[0]) / area, (a[0] * gap[1] - a[1] * gap[0]) / area]
                }
            };
            // The polynomials mean nothing beyond the element, so the search stays in it.
            let (before, wanted) = (fractions, [0, 1].map(|d| fractions[d] - step[d]));
            fractions = wanted.map(|it| if it.is_nan() { 0.5 } else { it.clamp(0.0, 1.0) });
            let apart = |to: [f64; 2]| (fractions[0] - to[0]).abs() + (fractions[1] - to[1]).abs();
            if apart(before) < 1e-12 {
                miss = apart(wanted);
                break;
            }
        }
        Found { cell, fractions, miss: if miss.is_nan() { f64::INFINITY } else { miss } }
    }
}
