//! Values at every node of a mesh, laid out for SIMD.
//!
//! A row of elements is cut into blocks of neighbours, one for each lane. A block stores node after
//! node, and each value of a node for all its lanes.

use std::ops::Range;

use rayon::prelude::*;

use crate::aligned::Aligned;
use crate::lanes::first_lanes;
use crate::ranks::Share;
use crate::{Axis, Mesh, SimdLevel};

/// Fewer numbers than this are not worth a thread.
const NUMBERS_A_TASK: usize = 1 << 16;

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
    /// Elements in a block.
    pub width: usize,
    /// Blocks in a row. The last may have spare lanes.
    pub blocks: usize,
    /// The rows that this process has.
    pub share: Share,
}

impl Layout {
    pub fn of(mesh: &Mesh, simd: SimdLevel) -> Self {
        let ([columns, rows], width) = ([Axis::X, Axis::Y].map(|it| mesh.cells(it)), simd.width());
        let [n, lines] = [Axis::X, Axis::Y].map(|axis| mesh.weights(axis).len());
        Self {
            n,
            lines,
            columns,
            rows,
            width,
            blocks: columns.div_ceil(width),
            share: mesh.share(),
        }
    }

    /// The nodes of an element.
    #[inline(always)]
    pub fn nodes(&self) -> usize {
        self.n * self.lines
    }

    /// The numbers in a block that has `C` values at each node.
    #[inline(always)]
    pub fn block_len<const C: usize>(&self) -> usize {
        self.nodes() * C * self.width
    }

    #[inline(always)]
    pub fn row_len<const C: usize>(&self) -> usize {
        self.blocks * self.block_len::<C>()
    }

    /// The place of a block in its row.
    #[inline(always)]
    pub fn span<const C: usize>(&self, block: usize) -> Range<usize> {
        block * self.block_len::<C>()..(block + 1) * self.block_len::<C>()
    }

    /// The block of an element, and its lane.
    #[inline(always)]
    pub fn lane_of(&self, column: usize) -> (usize, usize) {
        (column >> self.width.trailing_zeros(), column & (self.width - 1))
    }

    /// The values in one lane of a block, at node `k`.
    #[inline(always)]
    pub fn read<const C: usize>(&self, block: &[f64], k: usize, lane: usize) -> [f64; C] {
        let mut values = [0.0; C];
        for c in 0..C {
            values[c] = block[(k * C + c) * self.width + lane];
        }
        values
    }

    /// Puts the same values in all lanes.
    #[inline(always)]
    pub fn fill<const C: usize>(&self, block: &mut [f64], k: usize, values: [f64; C]) {
        for c in 0..C {
            block[(k * C + c) * self.width..][..self.width].fill(values[c]);
        }
    }

    #[inline(always)]
    pub fn write<const C: usize>(
        &self,
        block: &mut [f64],
        k: usize,
        lane: usize,
        values: [f64; C],
    ) {
        for c in 0..C {
            block[(k * C + c) * self.width + lane] = values[c];
        }
    }

    /// The number of elements in a block.
    #[inline(always)]
    pub fn filled(&self, block: usize) -> usize {
        self.width.min(self.columns - block * self.width)
    }

    /// The bits of the lanes that hold them.
    #[inline(always)]
    pub fn live(&self, block: usize) -> u8 {
        first_lanes(self.filled(block))
    }
}

/// `C` numbers at each node of a mesh. On a mesh that [ranks](crate::Ranks) share, each has those of
/// [`Mesh::held_sites`].
#[derive(Clone, Debug)]
pub struct Nodal<const C: usize> {
    pub(crate) layout: Layout,
    pub(crate) numbers: Aligned,
}

impl<const C: usize> PartialEq for Nodal<C> {
    fn eq(&self, other: &Self) -> bool {
        let Layout { width, blocks, .. } = self.layout;
        self.layout == Layout { width, blocks, ..other.layout }
            && self.indices().all(|index| self.get(index) == other.get(index))
    }
}

impl<const C: usize> Nodal<C> {
    /// Zero everywhere.
    pub fn zeros(mesh: &Mesh) -> Self {
        Self::laid_out(Layout::of(mesh, SimdLevel::default()))
    }

    pub(crate) fn laid_out(layout: Layout) -> Self {
        Self { layout, numbers: Aligned::zeros(layout.share.held * layout.row_len::<C>()) }
    }

    /// The same values in blocks of another width. Panics if they were made for another mesh.
    pub(crate) fn into_layout(self, layout: Layout) -> Self {
        let Layout { width, blocks, .. } = layout;
        assert!(
            layout == Layout { width, blocks, ..self.layout },
            "the values belong to another mesh"
        );
        if layout == self.layout {
            return self;
        }
        let mut moved = Self::laid_out(layout);
        self.indices().for_each(|index| moved.set(index, self.get(index)));
        moved
    }

    fn indices(&self) -> impl Iterator<Item = [usize; 2]> + use<C> {
        let Layout { n, lines, columns, share, .. } = self.layout;
        let rows = share.held_rows().flat_map(move |row| row * lines..(row + 1) * lines);
        rows.flat_map(move |row| (0..columns * n).map(move |column| [column, row]))
    }

    /// Where the block of a lattice node starts, then the node's number and its lane.
    #[inline]
    fn locate(&self, [column, row]: [usize; 2]) -> (usize, usize, usize) {
        let layout @ Layout { n, lines, columns, .. } = &self.layout;
        assert!(column < columns * n, "node {column} is beyond the mesh");
        let (block, lane) = layout.lane_of(column / n);
        let block = layout.share.slot(row / lines) * layout.blocks + block;
        (block * layout.block_len::<C>(), row % lines * n + column % n, lane)
    }

    /// The numbers at a lattice node. Panics if the mesh has no such node.
    #[inline]
    pub fn get(&self, index: [usize; 2]) -> [f64; C] {
        let (first, k, lane) = self.locate(index);
        self.layout.read(&self.numbers[first..], k, lane)
    }

    /// Replaces the numbers at a lattice node. Panics if the mesh has no such node.
    #[inline]
    pub fn set(&mut self, index: [usize; 2], values: [f64; C]) {
        let (first, k, lane) = self.locate(index);
        self.layout.write(&mut self.numbers[first..], k, lane, values);
    }

    /// Changes the numbers at every node by those of `other` there, on the threads of the current pool.
    /// Panics if the two were made for different meshes.
    pub fn update_with<const D: usize>(
        &mut self,
        other: &Nodal<D>,
        update: impl Fn(&mut [f64; C], [f64; D]) + Sync,
    ) {
        let layout = other.layout;
        if self.layout != layout {
            *self = self.clone().into_layout(layout);
        }
        let blocks = self.numbers.par_chunks_mut(layout.block_len::<C>());
        let blocks = blocks.zip(other.numbers.par_chunks(layout.block_len::<D>()));
        blocks.with_min_len(NUMBERS_A_TASK / layout.block_len::<C>()).for_each(|(own, other)| {
            for k in 0..layout.nodes() {
                for lane in 0..layout.width {
                    let mut values = layout.read(own, k, lane);
                    update(&mut values, layout.read(other, k, lane));
                    layout.write(own, k, lane, values);
                }
            }
        });
    }

    #[inline]
    pub(crate) fn span(&self, row: usize) -> Range<usize> {
        let (slot, length) = (self.layout.share.slot(row), self.layout.row_len::<C>());
        slot * length..(slot + 1) * length
    }

    #[inline]
    pub(crate) fn row(&self, row: usize) -> &[f64] {
        &self.numbers[self.span(row)]
    }

    pub(crate) fn row_mut(&mut self, row: usize) -> &mut [f64] {
        let span = self.span(row);
        &mut self.numbers[span]
    }

    /// The rows that this process advances.
    pub(crate) fn own_rows_mut(&mut self) -> &mut [f64] {
        let own = self.layout.share.own_rows();
        let first = if own.is_empty() { 0 } else { self.span(own.start).start };
        &mut self.numbers[first..][..own.len() * self.layout.row_len::<C>()]
    }

    /// Copies each row's last element into the spare lanes, so that they compute harmless numbers.
    pub(crate) fn fill_spare_lanes(&mut self) {
        let layout = self.layout;
        let (block, last_lane) = layout.lane_of(layout.columns - 1);
        for row in layout.share.held_rows() {
            for pack in self.row_mut(row)[layout.span::<C>(block)].chunks_mut(layout.width) {
                let value = pack[last_lane];
                pack[last_lane..].fill(value);
            }
        }
    }
}
