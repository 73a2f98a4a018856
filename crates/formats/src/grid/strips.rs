//! The samples of a grid that is shared among processes, read a strip at a time where they are needed.

use std::fmt;
use std::ops::Range;
use std::panic::RefUnwindSafe;
use std::sync::{Arc, OnceLock};

use super::patch::{self, Block, Patch};
use crate::error::Result;

/// A grid is cut into about this many strips...
const STRIPS: usize = 32;
/// ...but none thinner than this, since files are compressed in tiles.
const LEAST_ROWS: usize = 64;

/// The rows of each strip.
pub fn cut(rows: &Range<usize>) -> impl Iterator<Item = Range<usize>> + use<> {
    let (height, end) = (height(rows), rows.end);
    rows.clone().step_by(height).map(move |first| first..end.min(first + height))
}

fn height(rows: &Range<usize>) -> usize {
    rows.len().div_ceil(STRIPS).max(LEAST_ROWS)
}

/// Opens the files again, and gives the values of a block.
pub type Reread = Arc<dyn Fn(&Block) -> Result<Patch> + Send + Sync + RefUnwindSafe>;

#[derive(Clone)]
pub struct Strips {
    reread: Reread,
    /// Of the file, with both axes ascending.
    block: Block,
    kept: Vec<OnceLock<Patch>>,
}

impl fmt::Debug for Strips {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "strips of {:?}", self.block)
    }
}

impl Strips {
    pub fn new(block: Block, reread: Reread) -> Self {
        Self { reread, kept: cut(&block[1]).map(|_| OnceLock::new()).collect(), block }
    }

    /// The whole file has been checked. If it can no longer be read, its values are missing.
    fn read(&self, rows: Range<usize>) -> Patch {
        let block = [self.block[0].clone(), rows];
        (self.reread)(&block).unwrap_or_else(|_| Patch::holding(patch::size(&block), [].iter()))
    }

    pub fn get(&self, column: usize, row: usize) -> f64 {
        let (rows, height) = (&self.block[1], height(&self.block[1]));
        let first = rows.start + row / height * height;
        let strip =
            self.kept[row / height].get_or_init(|| self.read(first..rows.end.min(first + height)));
        strip.get(column, row % height)
    }

    /// All strips in order. None is kept.
    pub fn scan(&self) -> impl Iterator<Item = Patch> + '_ {
        cut(&self.block[1]).map(|rows| self.read(rows))
    }
}
