//! A field over x and y from a gridded file, whose format is told by its content.

mod axis;
pub(crate) mod description;
mod esri;
mod geotiff;
mod lattice;
mod layers;
mod netcdf;
pub(crate) mod placement;
pub(crate) mod remarks;
mod scattered;
pub(crate) mod sidecar;
mod strips;
#[cfg(test)]
mod tests;
mod warped;
mod window;
pub(crate) mod xyz;

use std::path::Path;

use self::lattice::{Lattice, Samples, locate};
pub use self::layers::layers;
use self::remarks::Remarks;
use self::scattered::Scattered;
use self::warped::Warped;
use super::table::Table;
use super::{file, text};
use crate::error::Result;
use crate::system::System;
use crate::unit::Meaning;

/// How to read a [`Grid`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct GridOptions {
    /// The x range and the y range of the domain: in metres, or in degrees if its system is.
    pub window: [[f64; 2]; 2],
    /// The NetCDF variable or XYZ column to read, where a file has several.
    pub variable: Option<String>,
    /// The longitude and latitude of x = y = 0, for grids in degrees.
    pub origin: Option<[f64; 2]>,
    /// A number that stands for a missing value, besides the file's own marker.
    pub missing: Option<f64>,
    /// Takes the place of missing values, which are otherwise refused. It is not converted.
    pub fill: Option<f64>,
    /// What the values are, so that their unit and direction can be converted.
    pub meaning: Meaning,
    /// The system of the domain. A grid in another is reprojected.
    pub domain_system: Option<System>,
    /// The system of the file, in place of any that it states.
    pub system: Option<System>,
    /// Whether to triangulate a table's points even if they lie on a grid.
    pub is_scattered: bool,
    /// The layer of a NetCDF variable over time, counted from zero: see [`layers`].
    pub layer: Option<usize>,
    /// Whether the grid may cover only a part of the domain: see [`Grid::covers`].
    pub is_partial: bool,
    /// How much of a NetCDF or GeoTIFF file is read. It changes no value.
    pub reading: Reading,
}

/// How much of a file a [`Grid`] reads and keeps.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Reading {
    /// All that the domain needs.
    #[default]
    Whole,
    /// The same is checked, but a strip is kept only once a value in it is asked for.
    Checked,
    /// Another process has checked it, and found this of [`Grid::has_gaps`]. Only such strips are read.
    Trusted(bool),
    /// These columns and rows.
    #[doc(hidden)]
    Only([std::ops::Range<usize>; 2]),
}

/// The samples that a domain needs: linear between them, and continued so beyond the last.
#[derive(Clone, Debug)]
pub struct Grid {
    surface: Surface,
    remarks: Remarks,
    /// Of a partial grid: the edges of its outer cells, in the coordinates of its lattice.
    extent: Option<[[f64; 2]; 2]>,
    has_gaps: bool,
}

#[derive(Clone, Debug)]
enum Surface {
    Lattice(Lattice),
    Warped(Warped),
    Scattered(Box<Scattered>),
}

impl Grid {
    /// Reads XYZ, ESRI ASCII, NetCDF or GeoTIFF.
    pub fn read(path: &Path, options: &GridOptions) -> Result<Self> {
        let refuse_variable = || match options.variable {
            Some(_) => Err(file::invalid(path, "this format has no variables; remove `variable`")),
            None => Ok(()),
        };
        // Text has no parts that can be read alone.
        let whole = || GridOptions { reading: Reading::Whole, ..options.clone() };
        match Format::of(path)? {
            Format::NetCdf => file::contain_panics(path, || netcdf::read(path, options)),
            Format::GeoTiff => {
                refuse_variable()?;
                file::contain_panics(path, || geotiff::read(path, options))
            }
            Format::Esri(text) => {
                refuse_variable()?;
                esri::read(path, &text, &whole())
            }
            Format::Table(table) => xyz::read(path, &table, &whole()),
        }
    }

    /// Whether some samples around the domain are missing.
    pub fn has_gaps(&self) -> bool {
        self.has_gaps
    }

    fn into_samples(self) -> Vec<f64> {
        match self.surface {
            Surface::Lattice(Lattice { samples: Samples::Whole(values), .. }) => values,
            _ => Vec::new(),
        }
    }

    /// Every number that the grid holds.
    pub fn numbers(&self) -> Box<dyn Iterator<Item = f64> + '_> {
        match &self.surface {
            Surface::Lattice(lattice) => Box::new(lattice.numbers()),
            Surface::Warped(warped) => Box::new(warped.numbers()),
            Surface::Scattered(scattered) => Box::new(scattered.numbers()),
        }
    }

    /// The places of the samples along x and along y. Where they do not lie on such lines, these are
    /// lines of the same spacing.
    pub fn axes(&self) -> [&[f64]; 2] {
        let axes = match &self.surface {
            Surface::Lattice(lattice) => &lattice.axes,
            Surface::Warped(warped) => &warped.axes,
            Surface::Scattered(scattered) => &scattered.axes,
        };
        axes.each_ref().map(Vec::as_slice)
    }

    /// The value at a place in the domain.
    pub fn at(&self, x: f64, y: f64) -> f64 {
        match &self.surface {
            Surface::Lattice(lattice) => lattice.at([x, y]),
            Surface::Warped(warped) => warped.at([x, y]),
            Surface::Scattered(scattered) => scattered.at([x, y]),
        }
    }

    /// Whether a partial grid has a value at a place in the domain.
    pub fn covers(&self, x: f64, y: f64) -> bool {
        let place = match &self.surface {
            Surface::Scattered(scattered) => return !scattered.at([x, y]).is_nan(),
            _ if self.extent.is_none() => return true,
            Surface::Lattice(_) => [x, y],
            Surface::Warped(warped) => warped.in_file([x, y]),
        };
        self.extent.iter().flatten().zip(place).all(|(&[low, high], at)| low <= at && at <= high)
    }

    /// The system that the file states, if its coordinates were taken for the domain's.
    pub fn system(&self) -> Option<&System> {
        self.remarks.system.as_ref()
    }

    /// What was converted, for the user to know.
    pub fn notes(&self) -> &[String] {
        &self.remarks.notes
    }

    /// Why the values may be wrong.
    pub fn doubts(&self) -> &[String] {
        &self.remarks.doubts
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

pub(crate) enum Format {
    NetCdf,
    GeoTiff,
    Esri(String),
    Table(Table),
}

impl Format {
    fn is_netcdf(path: &Path) -> Result<bool> {
        file::require_data(path)?;
        let head = file::open_with_head(path)?.1;
        Ok(matches!(head[..], [b'C', b'D', b'F', 1 | 2 | 5, ..] | [0x89, b'H', b'D', b'F', ..]))
    }

    pub fn of(path: &Path) -> Result<Self> {
        if Self::is_netcdf(path)? {
            return Ok(Self::NetCdf);
        }
        Ok(match file::open_with_head(path)?.1[..] {
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Self::GeoTiff,
            _ => match text::read_data(path)? {
                text if esri::has_header(&text) => Self::Esri(text),
                text => Self::Table(Table::parse(path, &text)?),
            },
        })
    }
}
