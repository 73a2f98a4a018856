//! The order in which a rank stores its elements.
//!
//! The mesh is cut into tiles of up to 64 elements. The tiles, and the elements within each, are in
//! Morton order, so that elements which are close in memory are close in the mesh. A batch is a run of
//! consecutive elements of one tile, one for each SIMD lane. Tiles do not depend on the processor, the
//! threads or the ranks, so a sum over the mesh that goes tile by tile does not either.

use std::ops::Range;

use super::partition::Partition;
use super::unstructured::Unstructured;
use crate::lanes::WIDEST;

pub(super) const ELEMENTS_IN_TILE: usize = 64;
/// The position of an element that this rank does not hold.
const ABSENT: u32 = u32::MAX;

#[derive(Debug)]
pub(crate) struct Order {
    /// The nodes of an element, and the elements of the mesh, along each axis.
    pub counts: [usize; 2],
    pub cells: [usize; 2],
    pub own_rows: Range<usize>,
    /// The rows of elements in a tile. It divides [`TILE_ROWS`](super::partition::TILE_ROWS).
    pub height: usize,
    /// The column and row of the element at each position. A tile is padded to a multiple of the widest
    /// batch by repeating its last element.
    pub elements: Vec<[u32; 2]>,
    /// The positions of each tile's elements, without that padding. This rank's own tiles come first.
    pub tiles: Vec<Range<usize>>,
    /// The tile of each run of [`WIDEST`] positions.
    pub tile_at: Vec<u32>,
    /// The level of the elements in each such run.
    pub level_at: Vec<u8>,
    /// This rank's own tiles as they lie in the mesh: row by row, and each row from left to right.
    pub tile_rows: Vec<Vec<usize>>,
    /// By row, the place of its first element among the `positions`. Those are of the rows that are held.
    rows: Vec<u32>,
    positions: Vec<u32>,
}

/// The bits of the column and the row, interleaved.
pub(super) fn morton([column, row]: [usize; 2]) -> u64 {
    let spread = |number: usize| {
        let steps = [(16, 0x0000_ffff_0000_ffff), (8, 0x00ff_00ff_00ff_00ff)];
        let more = [(4, 0x0f0f_0f0f_0f0f_0f0f), (2, u64::MAX / 5), (1, u64::MAX / 3)];
        steps.iter().chain(&more).fold(number as u64, |it, (shift, mask)| (it | it << shift) & mask)
    };
    spread(column) | spread(row) << 1
}

impl Order {
    pub fn new(
        counts: [usize; 2],
        cells: [usize; 2],
        partition: &Partition,
        height: usize,
    ) -> Self {
        let ([columns, rows], own_rows) = (cells, partition.own_rows(partition.rank));
        let tile_columns = ELEMENTS_IN_TILE / height.min(rows.next_power_of_two());
        let is_held = |row: usize| partition.holds(partition.rank, row);
        let corners = (0..rows).step_by(height).filter(|&row| is_held(row));
        let mut corners = Vec::from_iter(
            corners.flat_map(|row| (0..columns).step_by(tile_columns).map(move |it| [it, row])),
        );
        corners.sort_by_key(|&corner| (!own_rows.contains(&corner[1]), morton(corner)));

        let mut order = Self::empty(counts, cells, partition, height);
        order.tile_rows = vec![Vec::new(); own_rows.len().div_ceil(height)];
        for [left, bottom] in corners {
            let (columns, mut tile) = (left..columns.min(left + tile_columns), Vec::new());
            for row in bottom..rows.min(bottom + height) {
                tile.extend(columns.clone().map(|column| [column, row]));
            }
            tile.sort_by_key(|&cell| morton(cell));
            if own_rows.contains(&bottom) {
                order.tile_rows[(bottom - own_rows.start) / height].push(order.tiles.len());
            }
            order.add_tile(tile, 0);
        }
        order
    }

    /// Such a mesh has its elements in order already.
    pub fn unstructured(counts: [usize; 2], all: &Unstructured, partition: &Partition) -> Self {
        let mut order = Self::empty(counts, [1, all.levels.len()], partition, 1);
        let tiles = all.tiles.windows(2).filter(|ends| partition.holds(partition.rank, ends[0]));
        let (own, halo): (Vec<_>, Vec<_>) =
            tiles.partition(|ends| order.own_rows.contains(&ends[0]));
        let numbers = Vec::from_iter(0..own.len());
        order.tile_rows = numbers.chunks(all.tiles_in_row()).map(Vec::from).collect();
        for ends in own.into_iter().chain(halo) {
            order.add_tile((ends[0]..ends[1]).map(|row| [0, row]), all.levels[ends[0]]);
        }
        order
    }

    fn empty(counts: [usize; 2], cells: [usize; 2], partition: &Partition, height: usize) -> Self {
        let (mut rows, mut positions) = (vec![ABSENT; cells[1]], Vec::new());
        for row in (0..cells[1]).filter(|&row| partition.holds(partition.rank, row)) {
            rows[row] = positions.len() as u32;
            positions.resize(positions.len() + cells[0], ABSENT);
        }
        let own_rows = partition.own_rows(partition.rank);
        let (elements, tiles, tile_at, level_at, tile_rows) = Default::default();
        Self {
            counts,
            cells,
            own_rows,
            height,
            elements,
            tiles,
            tile_at,
            level_at,
            tile_rows,
            rows,
            positions,
        }
    }

    fn add_tile(&mut self, cells: impl IntoIterator<Item = [usize; 2]>, level: u8) {
        let first = self.elements.len();
        for cell @ [column, row] in cells {
            self.positions[self.rows[row] as usize + column] = self.elements.len() as u32;
            self.elements.push(cell.map(|it| it as u32));
        }
        let end = self.elements.len();
        self.elements.resize(end.next_multiple_of(WIDEST), self.elements[end - 1]);
        self.tile_at.resize(end.div_ceil(WIDEST), self.tiles.len() as u32);
        self.level_at.resize(end.div_ceil(WIDEST), level);
        self.tiles.push(first..end);
    }

    /// Of the element in this column and row, if this rank holds it.
    #[inline]
    pub fn position(&self, [column, row]: [usize; 2]) -> Option<usize> {
        let first = *self.rows.get(row).filter(|&&it| it != ABSENT && column < self.cells[0])?;
        Some(self.positions[first as usize + column] as usize)
    }

    pub fn own_tiles(&self) -> usize {
        self.tile_rows.iter().map(Vec::len).sum()
    }
}
