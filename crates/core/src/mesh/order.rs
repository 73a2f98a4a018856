//! The order in which a rank stores its elements.
//!
//! The mesh is cut into tiles of up to 64 elements. The tiles, and the elements within each, are in
//! Morton order, so that elements which are close in memory are close in the mesh. A batch is a run of
//! consecutive elements of one tile, one for each SIMD lane. Tiles do not depend on the processor, the
//! threads or the ranks, so a sum over the mesh that goes tile by tile does not either.

use std::ops::Range;

use super::partition::Partition;
use crate::lanes::WIDEST;

const ELEMENTS_IN_TILE: usize = 64;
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
    /// This rank's own tiles as they lie in the mesh: row by row, and each row from left to right.
    pub tile_rows: Vec<Vec<usize>>,
    /// By row and column. A row that is not held is empty.
    positions: Vec<Vec<u32>>,
}

/// The bits of the column and the row, interleaved.
fn morton([column, row]: [usize; 2]) -> u64 {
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

        let absent = |row| vec![ABSENT; if is_held(row) { columns } else { 0 }];
        let mut positions = Vec::from_iter((0..rows).map(absent));
        let mut tile_rows = vec![Vec::new(); own_rows.len().div_ceil(height)];
        let (mut elements, mut tiles, mut tile_at) = (Vec::new(), Vec::new(), Vec::new());
        for (tile, [left, bottom]) in corners.into_iter().enumerate() {
            let first = elements.len();
            for row in bottom..rows.min(bottom + height) {
                let columns = left..columns.min(left + tile_columns);
                elements.extend(columns.map(|column| [column as u32, row as u32]));
            }
            elements[first..].sort_by_key(|cell| morton(cell.map(|it| it as usize)));
            for (position, &[column, row]) in elements.iter().enumerate().skip(first) {
                positions[row as usize][column as usize] = position as u32;
            }
            tiles.push(first..elements.len());
            elements.resize(elements.len().next_multiple_of(WIDEST), elements[elements.len() - 1]);
            tile_at.resize(elements.len() / WIDEST, tile as u32);
            if own_rows.contains(&bottom) {
                tile_rows[(bottom - own_rows.start) / height].push(tile);
            }
        }
        Self { counts, cells, own_rows, height, elements, tiles, tile_at, tile_rows, positions }
    }

    /// Of the element in this column and row, if this rank holds it.
    #[inline]
    pub fn position(&self, [column, row]: [usize; 2]) -> Option<usize> {
        self.positions.get(row)?.get(column).map(|&position| position as usize)
    }

    pub fn own_tiles(&self) -> usize {
        self.tile_rows.iter().map(Vec::len).sum()
    }
}
