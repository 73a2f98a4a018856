//! Values at every node of a mesh, laid out for SIMD.
//!
//! A batch stores node after node, and each value of a node for all its lanes.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use crate::aligned::Aligned;
use crate::lanes::{WIDEST, first_lanes};
use crate::mesh::order::Order;
use crate::{Mesh, SimdLevel};

/// Fewer numbers than this are not worth a thread.
const NUMBERS_A_TASK: usize = 1 << 16;

/// A rank's elements, in batches of some width.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub order: Arc<Order>,
    /// The nodes on a line of an element, and its lines along each axis: `n`, or one in 1D.
    pub n: usize,
    pub lines: usize,
    /// The lanes of a batch.
    pub width: usize,
}

impl Layout {
    pub fn of(mesh: &Mesh, simd: SimdLevel) -> Self {
        let order = Arc::clone(mesh.order());
        Self { n: order.counts[0], lines: order.counts[1], order, width: simd.width() }
    }

    fn is_of_same_mesh(&self, other: &Self) -> bool {
        let [own, other] =
            [self, other].map(|it| (it.order.counts, it.order.cells, &it.order.own_rows));
        own == other
    }

    /// Whether it stores each element of one mesh where the `other` does.
    #[inline(always)]
    pub fn is_like(&self, other: &Self) -> bool {
        self.width == other.width && self.order.height == other.order.height
    }

    /// The nodes of an element.
    #[inline(always)]
    pub fn nodes(&self) -> usize {
        self.n * self.lines
    }

    /// The place of a batch among the numbers, if there are `C` at each node.
    #[inline(always)]
    pub fn span<const C: usize>(&self, batch: usize) -> Range<usize> {
        let length = self.nodes() * C * self.width;
        batch * length..(batch + 1) * length
    }

    #[inline(always)]
    pub fn batch_and_lane(&self, position: usize) -> (usize, usize) {
        (position >> self.width.trailing_zeros(), position & (self.width - 1))
    }

    pub fn batches(&self) -> usize {
        self.first_batch(self.order.tiles.len())
    }

    /// That of a tile, or the number of batches if the tile lies beyond the last.
    #[inline]
    pub fn first_batch(&self, tile: usize) -> usize {
        let position = self.order.tiles.get(tile).map_or(self.order.elements.len(), |it| it.start);
        self.batch_and_lane(position).0
    }

    /// Those of a tile that hold any elements.
    #[inline]
    pub fn batches_of(&self, tile: usize) -> Range<usize> {
        self.first_batch(tile)..self.batch_and_lane(self.order.tiles[tile].end - 1).0 + 1
    }

    #[inline(always)]
    pub fn tile_of(&self, batch: usize) -> usize {
        self.order.tile_at[batch * self.width / WIDEST] as usize
    }

    /// That of all elements of a batch.
    #[inline(always)]
    pub fn level_of(&self, batch: usize) -> usize {
        self.order.level_at[batch * self.width / WIDEST].into()
    }

    /// The bits of a batch's lanes that hold elements. The others are spare.
    #[inline(always)]
    pub fn filled(&self, batch: usize) -> u8 {
        let end = self.order.tiles[self.tile_of(batch)].end;
        first_lanes(end.saturating_sub(batch * self.width).min(self.width))
    }

    /// The column and row of the element in each lane. Spare lanes repeat one.
    #[inline(always)]
    pub fn elements(&self, batch: usize) -> &[[u32; 2]] {
        &self.order.elements[batch * self.width..][..self.width]
    }

    /// The lattice index of node `k` of an element.
    #[inline]
    pub fn index(&self, [column, row]: [u32; 2], k: usize) -> [usize; 2] {
        [column as usize * self.n + k % self.n, row as usize * self.lines + k / self.n]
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
        self.layout.is_of_same_mesh(&other.layout)
            && self.indices().all(|index| self.get(index) == other.get(index))
    }
}

impl<const C: usize> Nodal<C> {
    /// Zero everywhere.
    pub fn zeros(mesh: &Mesh) -> Self {
        Self::laid_out(&Layout::of(mesh, SimdLevel::default()))
    }

    pub(crate) fn laid_out(layout: &Layout) -> Self {
        let numbers = Aligned::zeros(layout.span::<C>(layout.batches()).start);
        Self { layout: layout.clone(), numbers }
    }

    /// The same values in another layout. Panics if they were made for another mesh.
    pub(crate) fn into_layout(self, layout: &Layout) -> Self {
        assert!(layout.is_of_same_mesh(&self.layout), "the values belong to another mesh");
        if layout.is_like(&self.layout) {
            return self;
        }
        let mut moved = Self::laid_out(layout);
        self.indices().for_each(|index| moved.set(index, self.get(index)));
        moved
    }

    fn indices(&self) -> impl Iterator<Item = [usize; 2]> {
        let (layout, elements) = (&self.layout, self.layout.order.elements.iter());
        elements.flat_map(move |&cell| (0..layout.nodes()).map(move |k| layout.index(cell, k)))
    }

    /// The position of a lattice node's element, and the node's number in that.
    #[inline]
    pub(crate) fn locate(&self, [i, j]: [usize; 2]) -> (usize, usize) {
        let Layout { n, lines, order, .. } = &self.layout;
        let position = order.position([i / n, j / lines]);
        let position = position.unwrap_or_else(|| panic!("the node ({i}, {j}) is not held"));
        (position, j % lines * n + i % n)
    }

    /// The place of number `c` at node `k` of the element at a position.
    #[inline]
    fn place(&self, position: usize, k: usize, c: usize) -> usize {
        let (batch, lane) = self.layout.batch_and_lane(position);
        self.layout.span::<C>(batch).start + (k * C + c) * self.layout.width + lane
    }

    #[inline]
    pub(crate) fn at(&self, position: usize, k: usize) -> [f64; C] {
        std::array::from_fn(|c| self.numbers[self.place(position, k, c)])
    }

    /// The numbers at a lattice node. Panics if the mesh has no such node.
    #[inline]
    pub fn get(&self, index: [usize; 2]) -> [f64; C] {
        let (position, k) = self.locate(index);
        self.at(position, k)
    }

    /// Replaces the numbers at a lattice node. Panics if the mesh has no such node.
    #[inline]
    pub fn set(&mut self, index: [usize; 2], values: [f64; C]) {
        let (position, k) = self.locate(index);
        for (c, value) in values.into_iter().enumerate() {
            let place = self.place(position, k, c);
            self.numbers[place] = value;
        }
    }

    /// Changes the numbers at every node by those of `other` there, on the threads of the current pool.
    /// Panics if the two were made for different meshes.
    pub fn update_with<const D: usize>(
        &mut self,
        other: &Nodal<D>,
        update: impl Fn(&mut [f64; C], [f64; D]) + Sync,
    ) {
        let width = other.layout.width;
        if !self.layout.is_like(&other.layout) || !self.layout.is_of_same_mesh(&other.layout) {
            *self = self.clone().into_layout(&other.layout);
        }
        let nodes = self.numbers.par_chunks_mut(C * width).zip(other.numbers.par_chunks(D * width));
        nodes.with_min_len(NUMBERS_A_TASK / (C * width)).for_each(|(own, other)| {
            for lane in 0..width {
                let mut values = std::array::from_fn(|c| own[c * width + lane]);
                update(&mut values, std::array::from_fn(|d| other[d * width + lane]));
                (0..C).for_each(|c| own[c * width + lane] = values[c]);
            }
        });
    }

    #[inline(always)]
    pub(crate) fn batch(&self, number: usize) -> &[f64] {
        &self.numbers[self.layout.span::<C>(number)]
    }

    /// Those of the tiles that this rank advances.
    pub(crate) fn own_mut(&mut self) -> &mut [f64] {
        let end = self.layout.first_batch(self.layout.order.own_tiles());
        &mut self.numbers[..self.layout.span::<C>(end).start]
    }

    /// Copies each tile's last element into its spare lanes, so that they compute harmless numbers.
    pub(crate) fn fill_spare_lanes(&mut self) {
        let Self { layout, numbers } = self;
        for tile in &layout.order.tiles {
            let (batch, lane) = layout.batch_and_lane(tile.end - 1);
            for pack in numbers[layout.span::<C>(batch)].chunks_mut(layout.width) {
                let value = pack[lane];
                pack[lane..].fill(value);
            }
        }
    }
}
