//! A field over x and y from a gridded file, whose format is told by its content.

mod axis;
mod calendar;
mod classes;
mod clock;
mod compat;
mod coordinates;
pub(crate) mod description;
mod esri;
mod format;
mod geotiff;
mod joining;
mod lattice;
mod layers;
mod likeness;
mod netcdf;
mod netcdf_system;
mod options;
mod patch;
pub(crate) mod placement;
#[cfg(test)]
mod placement_tests;
mod raster;
mod reading;
pub(crate) mod remarks;
mod scattered;
pub(crate) mod sidecar;
mod slabs;
mod source;
mod strips;
mod surface;
#[cfg(test)]
mod tests;
mod tiles;
pub(crate) mod values;
mod vectors;
mod warped;
mod window;
pub(crate) mod xyz;

use std::path::{Path, PathBuf};

pub use self::clock::LayerOptions;
#[allow(deprecated)]
pub use self::compat::layers;
pub(crate) use self::format::Format;
pub use self::layers::{Grids, Layers, Statistic};
pub use self::options::{Classes, GridOptions, Reading};
pub use self::surface::Grid;
use crate::error::Result;

impl Grid {
    /// Reads XYZ, ESRI ASCII, NetCDF or GeoTIFF.
    pub fn read(path: &Path, options: &GridOptions) -> Result<Self> {
        source::read(path, options)
    }

    /// Reads tiles whose samples lie on one even lattice, as if they were one file.
    ///
    /// Where they overlap, the last that has a value counts. What lies between them is missing.
    pub fn read_tiles(paths: &[PathBuf], options: &GridOptions) -> Result<Self> {
        tiles::read(paths, options)
    }
}

/// Whether a file is for [`Grid::read`], as opposed to a table that holds curves.
///
/// `column` holds the values, if the user chose one. Scattered points count only in 2D.
pub fn is_grid(path: &Path, column: Option<&crate::Column>, is_2d: bool) -> Result<bool> {
    Ok(match Format::of(path)? {
        Format::Table(table) => xyz::is_grid(&table, column, is_2d),
        _ => true,
    })
}

/// Whether a file is a table over time, as opposed to one over x or a grid.
pub fn is_series(path: &Path) -> Result<bool> {
    Ok(match Format::of(path)? {
        Format::Table(table) => {
            let is_timed = table.headed(|it| it.has_word(&["t", "time", "date", "datetime"]));
            let is_placed = xyz::named_columns(&table).is_some()
                || !table.called(&["x", "distance", "chainage"]).is_empty()
                || !table.has_header() && xyz::is_lattice(&table);
            !is_timed.is_empty() || !is_placed
        }
        _ => false,
    })
}
