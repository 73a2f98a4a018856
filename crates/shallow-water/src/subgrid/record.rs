//! Where an element's tables lie in its record of numbers.

use gfq_core::{Axis, End, Mesh};

use super::table::{Section, Table, Volume};
use crate::tuning::PIECES;

/// One if its subcells have tables, and zero if they are flat.
pub(crate) const HAS_TABLES: usize = 0;
/// The height by which its nodes miss the terrain.
pub(crate) const MISSED: usize = 1;
/// One if any of its faces has sections. The same follows for each face.
pub(crate) const HAS_SECTIONS: usize = 2;
const HEADER: usize = 7;

/// The numbers in a [`Volume`], a [`Section`] and a [`Hollow`].
pub(crate) const VOLUME: usize = 2 * PIECES + 1;
pub(crate) const SECTION: usize = 2 * PIECES + 2;
pub(crate) const HOLLOW: usize = 5;

/// The deepest hollow of a subcell that a ridge parts from its lowest point. The tables fill both as one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hollow {
    /// The x and y of the subcell's lowest point.
    pub source: [f64; 2],
    /// The hollow's own lowest level, and that of the ridge.
    pub floor: f64,
    pub divide: f64,
    /// The fraction of the subcell that it covers when it is half full.
    pub area: f64,
}

/// The places of the parts of a record. What no time step reads comes last.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Record {
    /// The nodes on a line, and the lines along an axis.
    pub n: usize,
    pub lines: usize,
    axes: usize,
}

impl Record {
    pub fn of(mesh: &Mesh) -> Self {
        let [n, lines] = [Axis::X, Axis::Y].map(|axis| mesh.weights(axis).len());
        Self { n, lines, axes: mesh.axes().len() }
    }

    /// The column and row of a lattice node's element, and the node's number in that.
    pub fn locate(&self, [i, j]: [usize; 2]) -> ([usize; 2], usize) {
        ([i / self.n, j / self.lines], j % self.lines * self.n + i % self.n)
    }

    /// Undoes that.
    pub fn index(&self, [column, row]: [usize; 2], k: usize) -> [usize; 2] {
        [column * self.n + k % self.n, row * self.lines + k / self.n]
    }

    /// The number of node `i` on one of the lines along an axis.
    pub fn node(&self, axis: Axis, line: usize, i: usize) -> usize {
        if axis == Axis::X { line * self.n + i } else { i * self.n + line }
    }

    #[inline(always)]
    pub fn has_sections(&self, axis: Axis, end: End) -> usize {
        HAS_SECTIONS + 1 + 2 * axis as usize + end as usize
    }

    /// The highest terrain in the subcell of node `k`, or on its interfaces.
    #[inline(always)]
    pub fn top(&self, k: usize) -> usize {
        HEADER + k
    }

    /// The [`Volume`] of that subcell.
    #[inline(always)]
    pub fn volume(&self, k: usize) -> usize {
        self.top(self.n * self.lines) + k * VOLUME
    }

    /// The [`Section`] before subcell `i` of a line. The first and the last, for `i` = n, are on the element's faces.
    #[inline(always)]
    pub fn section(&self, axis: Axis, line: usize, i: usize) -> usize {
        self.volume(self.n * self.lines)
            + ((axis as usize * self.lines + line) * (self.n + 1) + i) * SECTION
    }

    /// The [`Volume`] of the subcell beyond one end of a line.
    #[inline(always)]
    pub fn beyond(&self, axis: Axis, line: usize, end: End) -> usize {
        self.section(Axis::X, self.axes * self.lines, 0)
            + (2 * (axis as usize * self.lines + line) + end as usize) * VOLUME
    }

    /// The [`Hollow`] of the subcell of node `k`. With the number of nodes, the length of the record.
    pub fn hollow(&self, k: usize) -> usize {
        self.beyond(Axis::X, self.axes * self.lines, End::Low) + k * HOLLOW
    }
}

#[inline(always)]
fn table_of<T: Copy>(numbers: &[T]) -> Table<T> {
    let mut table = Table { knots: [numbers[0]; PIECES], slopes: [numbers[0]; PIECES] };
    for k in 0..PIECES {
        (table.knots[k], table.slopes[k]) = (numbers[k], numbers[PIECES + k]);
    }
    table
}

impl<T: Copy> From<[T; VOLUME]> for Volume<T> {
    #[inline(always)]
    fn from(numbers: [T; VOLUME]) -> Self {
        Self { lowest: numbers[2 * PIECES], rise: table_of(&numbers) }
    }
}

impl<T: Copy> From<[T; SECTION]> for Section<T> {
    #[inline(always)]
    fn from(numbers: [T; SECTION]) -> Self {
        Self {
            area: table_of(&numbers),
            crest: numbers[2 * PIECES],
            obliquity: numbers[2 * PIECES + 1],
        }
    }
}

impl From<[f64; HOLLOW]> for Hollow {
    fn from([x, y, floor, divide, area]: [f64; HOLLOW]) -> Self {
        Self { source: [x, y], floor, divide, area }
    }
}

impl Volume<f64> {
    pub fn numbers(&self) -> Vec<f64> {
        [&self.rise.knots[..], &self.rise.slopes, &[self.lowest]].concat()
    }
}

impl Section<f64> {
    pub fn numbers(&self) -> Vec<f64> {
        [&self.area.knots[..], &self.area.slopes, &[self.crest, self.obliquity]].concat()
    }
}

impl Hollow {
    pub fn numbers(&self) -> Vec<f64> {
        vec![self.source[0], self.source[1], self.floor, self.divide, self.area]
    }
}
