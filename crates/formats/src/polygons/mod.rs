//! Polygons from GeoJSON, shapefiles and tables of outlines, as a field over x and y, and lines
//! with elevations from the first two.

mod attribute;
mod chart;
mod dbf;
mod feature;
mod geojson;
mod lines;
mod outlines;
mod ring;
mod shape;
mod shapefile;
mod source;
#[cfg(test)]
mod tests;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use rstar::RTree;

use self::attribute::Attribute;
use self::chart::{BEYOND, Chart, is_finite};
use self::feature::{Contents, Ring, Wanted};
pub use self::lines::Lines;
use self::shape::Shape;
use self::source::{Faults, Kind, kind};
use crate::error::Result;
use crate::file::invalid;
use crate::grid::placement::ASK_FOR_ORIGIN;
use crate::grid::remarks::Remarks;
use crate::grid::{Format, GridOptions};
use crate::system::System;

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

/// The rings of each polygon of a file, in the domain's coordinates, and its value.
fn areas(
    path: &Path,
    mut contents: Contents,
    options: &GridOptions,
    remarks: &mut Remarks,
) -> Result<Vec<(Vec<Ring>, f64)>> {
    let chart = Chart::new(path, &mut contents, options, remarks)?;
    let reaches = |ring: &Ring| !is_finite(ring) || ring::reaches(ring, options.window);
    let (description, unlisted) = (&contents.description, Default::default());
    let name = options.variable.as_deref();
    let mut attribute = name.map(|name| Attribute { name, description, options, unlisted });
    let (mut faults, mut all, mut values) = (Faults::new(path), Vec::new(), Vec::new());
    for mut feature in contents.features {
        // Checked in the file's own coordinates, so that messages give those.
        if let Some(fault) = ring::fault(&feature) {
            let is_near = |ring: &Ring| match feature.is_open {
                true => !chart.misses(ring),
                false => chart.rings(ring).iter().any(reaches),
            };
            let near = Vec::from_iter(feature.rings.iter().filter(|ring| is_near(ring)).cloned());
            let lacks_outline = feature.has_outline && near.first() != feature.rings.first();
            // The other rings change nothing in the domain.
            feature.rings = near;
            let rest = ring::fault(&feature).or(lacks_outline.then(|| fault.clone()));
            match rest.filter(|_| !feature.rings.is_empty()) {
                Some(fault) => faults.add(&feature.label, &fault, false)?,
                None => faults.add(&feature.label, &fault, true)?,
            }
        }
        let mut rings = Vec::from_iter(feature.rings.iter().flat_map(|ring| chart.rings(ring)));
        if !rings.iter().all(|ring| is_finite(ring)) {
            faults.add(&feature.label, BEYOND, false)?;
        }
        rings.retain(|ring| ring::edges(ring).next().is_some());
        if rings.is_empty() {
            continue;
        }
        match attribute.as_mut().map_or(Ok(1.0), |it| it.number(&feature.attribute)) {
            Err(fault) => faults.add(&feature.label, &fault, !rings.iter().any(reaches))?,
            Ok(value) => {
                all.push(rings);
                values.push(value);
            }
        }
    }
    remarks.notes.extend(faults.note());
    attribute.map_or(Ok(()), |it| it.finish(path, &mut values, remarks))?;
    Ok(all.into_iter().zip(values).collect())
}

impl Polygons {
    /// Each polygon has the value 1, or that of its attribute [`GridOptions::variable`].
    pub fn read(paths: &[PathBuf], options: &GridOptions) -> Result<Self> {
        let (mut shapes, mut remarks) = (Vec::new(), Remarks::default());
        let (mut said, mut stated_by) = (HashSet::new(), None);
        for (index, path) in paths.iter().enumerate() {
            let take = |path: &Path, contents, own: &mut _| areas(path, contents, options, own);
            let (areas, own) = source::read(path, Wanted::Areas, options, take)?;
            for (rings, value) in areas {
                shapes.push(Shape::new(&rings, shapes.len(), value));
            }
            // Callers put the first file's name before each remark.
            let place = if index == 0 { String::new() } else { format!("in {}, ", path.display()) };
            for (all, new) in [(&mut remarks.notes, own.notes), (&mut remarks.doubts, own.doubts)] {
                let new = new.iter().filter(|text| said.insert(text.to_string()));
                all.extend(new.map(|text| format!("{place}{text}")));
            }
            remarks.looks_like_degrees |= own.looks_like_degrees;
            let Some(system) = own.system else { continue };
            let first = stated_by.get_or_insert(path).display();
            let known = remarks.system.get_or_insert_with(|| system.clone());
            if !known.agrees_with(&system, options.window) {
                let remedy = "give `domain.crs`, so that both are reprojected to it";
                return Err(invalid(
                    path,
                    format!("it is in {system}, but {first} in {known}; {remedy}"),
                ));
            }
        }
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

    fn meeting(&self, ranges: [[f64; 2]; 2]) -> impl Iterator<Item = &Shape> {
        self.shapes.locate_in_envelope_intersecting(ring::envelope(ranges))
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
