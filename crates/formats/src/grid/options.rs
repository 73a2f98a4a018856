//! The choices that the reader of a grid leaves to its caller.

use crate::system::System;
use crate::unit::Meaning;

/// How to read a [`Grid`](super::Grid).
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
    /// The layer of a NetCDF variable over time, counted from zero. [`Layers`](super::Layers) reads many sooner.
    pub layer: Option<usize>,
    /// Whether the grid may cover only a part of the domain: see [`Grid::covers`](super::Grid::covers).
    pub is_partial: bool,
    /// How much of a NetCDF or GeoTIFF file is read. It changes no value.
    pub reading: Reading,
    /// Whether the numbers are codes of classes, which are never blended.
    pub classes: Option<Classes>,
}

/// What the codes of a map of classes stand for.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Classes {
    /// Each code is its own value.
    Codes,
    /// Each code or name with its value, which is not converted. Any other code is missing.
    Values(Vec<(String, f64)>),
}

/// How much of a file a [`Grid`](super::Grid) reads and keeps.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Reading {
    /// All that the domain needs.
    #[default]
    Whole,
    /// The same is checked, but a strip is kept only once a value in it is asked for.
    Checked,
    /// Another process has checked it, and found this of [`Grid::has_gaps`](super::Grid::has_gaps). Only such strips are read.
    Trusted(bool),
    /// The same as `Whole`.
    #[doc(hidden)]
    Only([std::ops::Range<usize>; 2]),
}
