//! Polygons from GeoJSON, shapefiles and tables of outlines, as a field over x and y, and lines
//! with elevations from the first two.

mod feature;
mod geojson;
mod kind;
mod lines;
mod outlines;
mod shape;
mod shapefile;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use rstar::{AABB, RTree};

use self::feature::Wanted::Areas;
use self::kind::{Kind, kind};
pub use self::lines::Lines;
use self::shape::Shape;
use crate::error::Result;
use crate::file::{self, invalid};
use crate::grid::description::Description;
use crate::grid::placement::{ASK_FOR_ORIGIN, place_points};
use crate::grid::remarks::Remarks;
use crate::grid::{Format, GridOptions};
use crate::system::System;
use crate::text;

/// Polygons in the domain's coordinates. Where they overlap, the last one counts.
#[derive(Debug)]
pub struct Polygons {
    shapes: RTree<Shape>,
    remarks: Remarks,
}

/// Whether a file is for [`Polygons::read`], as opposed to a grid or a profile. Tables count only
/// if `may_be_outlines`.
pub fn holds_polygons(path: &Path, may_be_outlines: bool) -> Result<bool> {
    match kind(path)? {
        Kind::Other if !may_be_outlines => Ok(false),
        Kind::Other => match Format::of(path)? {
            Format::Table(table) => outlines::are_in(&table),
            _ => Ok(false),
        },
        _ => Ok(true),
    }
}

impl Polygons {
    /// Each polygon has the value 1, or that of its attribute [`GridOptions::variable`].
    pub fn read(paths: &[PathBuf], options: &GridOptions) -> Result<Self> {
        let (mut shapes, mut remarks) = (Vec::new(), Remarks::default());
        for path in paths {
            let (attribute, mut description) =
                (options.variable.as_deref(), Description::default());
            let mut features = match kind(path)? {
                Kind::GeoJson => geojson::read(
                    path,
                    &text::read_data(path)?,
                    Areas,
                    attribute,
                    &mut description,
                )?,
                Kind::Shapefile => {
                    file::contain_panics(path, || shapefile::read(path, Areas, attribute))?
                }
                Kind::Other => outlines::read(path, attribute, &mut description)?,
            };
            if features.is_empty() {
                return Err(invalid(path, "it holds no polygon; export it again"));
            }
            // Checked first, so that messages give the file's own coordinates.
            features.iter().try_for_each(|feature| shape::check(path, feature))?;
            let mut points =
                Vec::from_iter(features.iter_mut().flat_map(|it| &mut it.rings).flatten());
            place_points(path, &mut points, description, options, &mut remarks)?;
            let first = shapes.len();
            shapes.extend(features.iter().zip(first..).map(|(it, number)| Shape::new(it, number)));
        }
        remarks.notes.dedup();
        let mut polygons = Self { shapes: RTree::bulk_load(shapes), remarks };
        if let Some(path) =
            paths.first().filter(|_| polygons.meeting(options.window).next().is_none())
        {
            let cause = "no polygon reaches the domain";
            if polygons.remarks.looks_like_degrees {
                return Err(invalid(
                    path,
                    format!("{cause}; if they are in degrees, {ASK_FOR_ORIGIN}"),
                ));
            }
            polygons.remarks.doubts.push(format!("{cause}; check their coordinates and `crs`"));
        }
        Ok(polygons)
    }

    fn meeting(&self, [x, y]: [[f64; 2]; 2]) -> impl Iterator<Item = &Shape> {
        self.shapes.locate_in_envelope_intersecting(AABB::from_corners([x[0], y[0]], [x[1], y[1]]))
    }

    /// The value of the polygon that holds a place, if any does.
    pub fn at(&self, x: f64, y: f64) -> Option<f64> {
        let holding = self.meeting([[x; 2], [y; 2]]).filter(|shape| shape.holds([x, y]));
        holding.max_by_key(|shape| shape.number).map(|shape| shape.value)
    }

    /// Whether an edge passes through a range of x and of y.
    pub fn cut(&self, ranges: [[f64; 2]; 2]) -> bool {
        self.meeting(ranges).any(|shape| shape.cuts(ranges))
    }

    /// The values of the polygons whose boxes reach into such ranges.
    pub fn near(&self, ranges: [[f64; 2]; 2]) -> impl Iterator<Item = f64> {
        self.meeting(ranges).map(|shape| shape.value)
    }

    /// Every number that the polygons hold.
    pub fn numbers(&self) -> impl Iterator<Item = f64> + '_ {
        self.shapes.iter().flat_map(Shape::numbers)
    }

    /// The system that the files state, if their coordinates were taken for the domain's.
    pub fn system(&self) -> Option<&System> {
        self.remarks.system.as_ref()
    }

    /// What was converted, for the user to know.
    pub fn notes(&self) -> &[String] {
        &self.remarks.notes
    }

    /// Why the field may be wrong.
    pub fn doubts(&self) -> &[String] {
        &self.remarks.doubts
    }
}
