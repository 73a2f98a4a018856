//! Values at every node of a mesh, laid out for SIMD.
//!
//! A row of elements is cut into blocks of [`WIDTH`] neighbours. A block stores node after node,
//! and each value of a node is a [`Pack`] with one lane an element.

use crate::lanes::{Pack, WIDTH};
use crate::{Axis, Mesh};

/// The sizes of the blocked layout.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Layout {
    /// Nodes of an element along x.
    pub n: usize,
    /// Nodes of an element along y: `n`, or 1 on a line.
    pub lines: usize,
    /// Elements in a row.
    pub columns: usize,
    pub rows: usize,
    /// Blocks in a row. The last may have spare lanes.
    pub blocks: usize,
}

impl Layout {
    pub fn of(mesh: &Mesh) -> Self {
        let columns = mesh.cells(Axis::X);
        let [n, lines] = [Axis::X, Axis::Y].map(|axis| mesh.weights(axis).len());
        Self { n, lines, columns, rows: mesh.cells(Axis::Y), blocks: columns.div_ceil(WIDTH) }
    }

    #[inline(always)]
    pub fn block_len(&self) -> usize {
        self.n * self.lines
    }

    #[inline(always)]
    pub fn row_len(&self) -> usize {
        self.blocks * self.block_len()
    }

    /// The entry within a row, and the lane, of node `node` of element `column`.
    #[inline(always)]
    pub fn locate(&self, column: usize, node: usize) -> (usize, usize) {
        (column / WIDTH * self.block_len() + node, column % WIDTH)
    }

    /// One in the lanes of a block that hold elements, zero in the spare ones.
    #[inline(always)]
    pub fn live(&self, block: usize) -> Pack {
        let mut live = Pack([1.0; WIDTH]);
        if block + 1 == self.blocks {
            live.0[self.columns - block * WIDTH..].fill(0.0);
        }
        live
    }
}

#[inline(always)]
pub(crate) fn read_lane<const C: usize>(packs: &[Pack; C], lane: usize) -> [f64; C] {
    std::array::from_fn(|c| packs[c].0[lane])
}

#[inline(always)]
pub(crate) fn write_lane<const C: usize>(packs: &mut [Pack; C], lane: usize, values: [f64; C]) {
    for c in 0..C {
        packs[c].0[lane] = values[c];
    }
}

/// `C` numbers at each node of a mesh.
#[derive(Clone, Debug, PartialEq)]
pub struct Nodal<const C: usize> {
    pub(crate) layout: Layout,
    pub(crate) entries: Vec<[Pack; C]>,
}

impl<const C: usize> Nodal<C> {
    /// Zero everywhere.
    pub fn zeros(mesh: &Mesh) -> Self {
        let layout = Layout::of(mesh);
        Self { layout, entries: vec![[Pack::default(); C]; layout.rows * layout.row_len()] }
    }

    #[inline]
    fn locate(&self, [column, row]: [usize; 2]) -> (usize, usize) {
        let Layout { n, lines, columns, .. } = self.layout;
        assert!(column < columns * n, "node {column} is beyond the mesh");
        let (entry, lane) = self.layout.locate(column / n, row % lines * n + column % n);
        (row / lines * self.layout.row_len() + entry, lane)
    }

    /// The numbers at a lattice node. Panics if the mesh has no such node.
    #[inline]
    pub fn get(&self, index: [usize; 2]) -> [f64; C] {
        let (entry, lane) = self.locate(index);
        read_lane(&self.entries[entry], lane)
    }

    /// Replaces the numbers at a lattice node. Panics if the mesh has no such node.
    #[inline]
    pub fn set(&mut self, index: [usize; 2], values: [f64; C]) {
        let (entry, lane) = self.locate(index);
        write_lane(&mut self.entries[entry], lane, values);
    }

    pub(crate) fn row(&self, row: usize) -> &[[Pack; C]] {
        &self.entries[row * self.layout.row_len()..][..self.layout.row_len()]
    }

    /// Copies each row's last element into the spare lanes, so that they compute harmless numbers.
    pub(crate) fn fill_spare_lanes(&mut self) {
        let (first_entry, last_lane) = self.layout.locate(self.layout.columns - 1, 0);
        for row in self.entries.chunks_mut(self.layout.row_len()) {
            for pack in row[first_entry..].as_flattened_mut() {
                let value = pack.0[last_lane];
                pack.0[last_lane..].fill(value);
            }
        }
    }
}
