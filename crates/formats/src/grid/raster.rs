//! What the reader of a format hands over: the places of its samples, and a way to read them.

use std::ops::Range;
use std::path::Path;

use super::axis::Axis;
use super::description::Description;
use super::patch::{self, Block, Patch};
use crate::error::Result;

/// Gives the stored numbers of a block in the file's order, x fastest.
pub type ReadBlock<'a> = dyn FnMut(Block, &Description) -> Result<Vec<f64>> + 'a;

/// An open file of samples on lines along x and y.
pub struct Raster<'a> {
    pub sides: [Side; 2],
    pub description: Description,
    pub read: &'a mut ReadBlock<'a>,
}

/// What a file of a field holds.
pub enum Contents<'a> {
    Raster(Raster<'a>),
    /// The x, the y and the stored number of points that lie on no grid.
    Points([&'a [f64]; 3], Description),
}

/// The places of the samples along x or y.
pub enum Side {
    Even {
        first: f64,
        step: f64,
        count: u64,
        /// Whether the file begins with the last.
        is_reversed: bool,
    },
    Listed(Axis),
    /// One sample, whose value holds all along this side.
    Point(f64),
}

impl Side {
    /// That of a point has a single position.
    pub fn into_axis(self, path: &Path) -> Result<Axis> {
        Ok(match self {
            Self::Even { first, step, count, is_reversed } => {
                let mut axis = Axis::even(path, first, step, count)?;
                if is_reversed {
                    axis.in_file.reverse();
                }
                axis
            }
            Self::Listed(axis) => axis,
            Self::Point(position) => Axis { positions: vec![position], in_file: vec![Some(0)] },
        })
    }
}

/// The unpacked values of some samples, counted along the ascending axes. `missing` is the user's marker.
pub fn gather(
    axes: &[Axis; 2],
    block @ [columns, rows]: &Block,
    (description, missing): (&Description, Option<f64>),
    read: &mut ReadBlock,
) -> Result<Patch> {
    let size @ [width, height] = patch::size(block);
    // Pairs of a sample's place in the result and in a stretch of the file.
    let pairs = |axis: &Axis, samples: &Range<usize>, stretch: &Range<usize>| {
        let held = axis.in_file[samples.clone()].iter().enumerate();
        let held =
            held.filter_map(|(k, index)| Some((k, index.filter(|it| stretch.contains(it))?)));
        Vec::from_iter(held.map(|(k, index)| (k, index - stretch.start)))
    };
    let mut values = Vec::new();
    for across in axes[0].stretches(columns.clone()) {
        for down in axes[1].stretches(rows.clone()) {
            let stored = read([across.clone(), down.clone()], description)?;
            // Claimed only once data have arrived, so that a false header claims no memory.
            values.resize(width * height, f64::NAN);
            let along_x = pairs(&axes[0], columns, &across);
            for (j, row) in pairs(&axes[1], rows, &down) {
                for &(i, column) in &along_x {
                    values[j * width + i] =
                        description.unpacked(stored[row * across.len() + column], missing);
                }
            }
        }
    }
    values.resize(width * height, f64::NAN);
    Ok(Patch::full(size, values))
}
