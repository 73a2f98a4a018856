//! The samples of a grid that is shared among processes, read a strip at a time where they are needed.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::options::{GridOptions, Reading};
use crate::error::Result;
use crate::file::contain_panics;

/// Columns and rows, in the file's order.
pub type Block = [Range<usize>; 2];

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

/// Reads the samples of a file, in its own format.
pub type Reread = fn(&Path, &GridOptions) -> Result<Vec<f64>>;

#[derive(Clone)]
pub struct Strips {
    reread: Reread,
    path: PathBuf,
    options: GridOptions,
    /// Of the file, with both axes ascending.
    block: Block,
    kept: Vec<OnceLock<Vec<f64>>>,
}

impl fmt::Debug for Strips {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:?} of {}", self.block, self.path.display())
    }
}

impl Strips {
    pub fn new(path: PathBuf, options: GridOptions, block: Block, reread: Reread) -> Self {
        Self {
            reread,
            path,
            options,
            kept: cut(&block[1]).map(|_| OnceLock::new()).collect(),
            block,
        }
    }

    /// The whole file has been checked. If it can no longer be read, its values are missing.
    fn read(&self, rows: Range<usize>) -> Vec<f64> {
        let (count, block) = (rows.len() * self.block[0].len(), [self.block[0].clone(), rows]);
        let options = GridOptions { reading: Reading::Only(block), ..self.options.clone() };
        let values = contain_panics(&self.path, || (self.reread)(&self.path, &options));
        values.ok().filter(|values| values.len() == count).unwrap_or_else(|| vec![f64::NAN; count])
    }

    pub fn get(&self, column: usize, row: usize) -> f64 {
        let ([columns, rows], height) = (&self.block, height(&self.block[1]));
        let first = rows.start + row / height * height;
        let strip =
            self.kept[row / height].get_or_init(|| self.read(first..rows.end.min(first + height)));
        strip[row % height * columns.len() + column]
    }

    /// All samples, with x running fastest. None is kept.
    pub fn scan(&self) -> impl Iterator<Item = f64> + '_ {
        cut(&self.block[1]).flat_map(|rows| self.read(rows))
    }
}
