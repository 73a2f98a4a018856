//! Lines with an elevation at each point, such as the crests of levees.

use std::path::Path;

use super::attribute::Attribute;
use super::chart::{BEYOND, Chart, is_finite};
use super::feature::{Contents, Feature, Wanted};
use super::source::{self, Faults};
use crate::error::Result;
use crate::file::invalid;
use crate::grid::GridOptions;
use crate::grid::description::Description;
use crate::grid::placement::ASK_FOR_ORIGIN;
use crate::grid::remarks::Remarks;
use crate::grid::values::convert;
use crate::number::USUAL_MARKERS;
use crate::system::System;

/// The lines of a GeoJSON file or a shapefile. The outlines of polygons count as closed lines.
#[derive(Debug)]
#[non_exhaustive]
pub struct Lines {
    /// Each has two or more points: x and y in the domain's coordinates, and the elevation.
    pub all: Vec<Vec<[f64; 3]>>,
    remarks: Remarks,
}

impl Lines {
    /// The elevation is `level`, or else the attribute [`GridOptions::variable`], or else the
    /// third coordinate of each point.
    pub fn read(path: &Path, level: Option<f64>, options: &GridOptions) -> Result<Self> {
        let variable = options.variable.clone().filter(|_| level.is_none());
        let options = &GridOptions { variable, ..options.clone() };
        let take = |path: &Path, contents, own: &mut _| lines(path, contents, level, options, own);
        let (all, remarks) = source::read(path, Wanted::Lines, options, take)?;
        Ok(Self { all, remarks })
    }

    /// The system that the file states, if its coordinates were taken for the domain's.
    pub fn system(&self) -> Option<&System> {
        self.remarks.system.as_ref()
    }

    /// What was converted, for the user to know.
    pub fn notes(&self) -> &[String] {
        &self.remarks.notes
    }

    /// Why the lines may be wrong.
    pub fn doubts(&self) -> &[String] {
        &self.remarks.doubts
    }
}

fn lines(
    path: &Path,
    mut contents: Contents,
    level: Option<f64>,
    options: &GridOptions,
    remarks: &mut Remarks,
) -> Result<Vec<Vec<[f64; 3]>>> {
    if let Some(Feature { label, .. }) = contents.features.iter().find(|it| it.rings.is_empty()) {
        return Err(invalid(path, format!("{label} has no geometry; remove it")));
    }
    let chart = Chart::new(path, &mut contents, options, remarks)?;
    if remarks.looks_like_degrees {
        remarks.doubts.push(format!("if its lines are in degrees, {ASK_FOR_ORIGIN}"));
    }
    // Of all that a description says of values, only their unit and direction apply to lines.
    let Description { system, heights, values, .. } = contents.description;
    let markers = USUAL_MARKERS.into();
    let description = &Description { system, heights, values, markers, ..Description::default() };
    let (name, unlisted) = (options.variable.as_deref(), Default::default());
    let mut attribute = name.map(|name| Attribute { name, description, options, unlisted });

    let (mut faults, mut lines, mut heights) = (Faults::new(path), Vec::new(), Vec::new());
    for mut feature in contents.features {
        let placed = Vec::from_iter(feature.rings.iter().map(|line| chart.line(line)));
        let given = level.map(Ok).or(attribute.as_mut().map(|it| it.number(&feature.attribute)));
        let fault = match given {
            _ if feature.rings.iter().any(|line| line.iter().all(|point| *point == line[0])) => {
                Some("has a line of fewer than two different points; remove or complete it".into())
            }
            _ if !placed.iter().all(|line| is_finite(line)) => Some(BEYOND.into()),
            // A crest has no `fill`.
            Some(given) => (given.map(|z| feature.heights.fill(z)).err())
                .map(|fault| fault.split(", or give").next().unwrap_or_default().into()),
            None => lacks_height(&feature, description),
        };
        match fault {
            Some(fault) => {
                let is_outside = feature.rings.iter().all(|line| chart.misses(line));
                faults.add(&feature.label, &fault, is_outside)?
            }
            None => {
                lines.extend(placed);
                heights.extend(feature.heights);
            }
        }
    }
    remarks.notes.extend(faults.note());
    if let Some(attribute) = attribute {
        attribute.finish(path, &mut heights, remarks)?;
    } else if level.is_none() && !heights.is_empty() {
        if heights.iter().all(|&z| z == 0.0) {
            let doubt = "every third coordinate is 0, as in lines drawn on a flat map; if that is \
                         not their elevation, give `variable` or `value`";
            remarks.doubts.push(doubt.into());
        }
        convert(path, &mut heights, description, options, remarks)?;
    }
    let mut heights = heights.into_iter();
    let raised = |line: Vec<[f64; 2]>| {
        line.into_iter().zip(&mut heights).map(|([x, y], z)| [x, y, z]).collect()
    };
    Ok(lines.into_iter().map(raised).collect())
}

fn lacks_height(feature: &Feature, description: &Description) -> Option<String> {
    let mut points = feature.rings.iter().flatten().zip(&feature.heights);
    Some(match points.find(|(_, z)| description.unpacked(**z, None).is_nan())? {
        ([x, y], z) if z.is_nan() => format!(
            "has no third coordinate at ({x}, {y}); name the attribute that holds the elevation \
             with `variable`, or give one `value` for all lines"
        ),
        ([x, y], z) => format!(
            "has the elevation {z:?} at ({x}, {y}), which marks a missing one; give it its own"
        ),
    })
}

#[cfg(test)]
mod tests {
    use ::shapefile::record::EsriShape;
    use ::shapefile::{Point, PointM, PointZ, Polygon, PolygonRing, ShapeWriter};
    use ::shapefile::{Polyline, PolylineM, PolylineZ};

    use super::*;
    use crate::unit::{Meaning, Quantity};
    use crate::{assert_refused, fixture};

    const LEVEE: [[f64; 3]; 3] = [[0.0, 0.0, 2.0], [9.0, 0.0, 2.5], [9.0, 9.0, 3.0]];
    const WALL: [[f64; 3]; 2] = [[20.0, 0.0, 1.0], [29.0, 5.0, 1.5]];

    fn options(variable: Option<&str>) -> GridOptions {
        let (variable, meaning) = (variable.map(String::from), Meaning::of(Quantity::Elevation));
        GridOptions { window: [[0.0, 1000.0]; 2], variable, meaning, ..GridOptions::default() }
    }

    fn read(contents: impl AsRef<[u8]>, level: Option<f64>, name: Option<&str>) -> Result<Lines> {
        Lines::read(&fixture(contents), level, &options(name))
    }

    fn geometry(kind: &str, coordinates: &str) -> String {
        format!(r#"{{"type": "{kind}", "coordinates": {coordinates}}}"#)
    }

    fn feature(height: &str, geometry: &str) -> String {
        format!(r#"{{"type": "Feature", "properties": {{"z": {height}}}, "geometry": {geometry}}}"#)
    }

    fn shapefile_of(shape: impl EsriShape) -> Vec<u8> {
        let mut bytes = std::io::Cursor::new(Vec::new());
        ShapeWriter::new(&mut bytes).write_shapes(&[shape]).unwrap();
        bytes.into_inner()
    }

    fn both<P>(point: impl Fn([f64; 3]) -> P) -> Vec<Vec<P>> {
        vec![LEVEE.map(&point).into(), WALL.map(&point).into()]
    }

    fn raised_shapefile() -> Vec<u8> {
        shapefile_of(PolylineZ::with_parts(both(|[x, y, z]| PointZ::new(x, y, z, 0.0))))
    }

    #[test]
    fn the_elevation_is_a_level_an_attribute_or_the_third_coordinate() {
        let text = feature("4", &geometry("MultiLineString", &format!("[{LEVEE:?}, {WALL:?}]")));
        let at = |z| both(|[x, y, _]| [x, y, z]);
        assert_eq!(read(&text, None, Some("z")).unwrap().all, at(4.0));
        for contents in [text.into_bytes(), raised_shapefile()] {
            assert_eq!(read(&contents, None, None).unwrap().all, both(|point| point));
            assert_eq!(read(&contents, Some(7.0), None).unwrap().all, at(7.0));
        }
        for contents in [
            shapefile_of(Polyline::with_parts(both(|[x, y, _]| Point::new(x, y)))),
            shapefile_of(PolylineM::with_parts(both(|[x, y, m]| PointM::new(x, y, m)))),
        ] {
            assert_eq!(read(&contents, Some(7.0), None).unwrap().all, at(7.0));
            assert_refused(read(&contents, None, None), "shape 1 has no third coordinate");
        }
    }

    #[test]
    fn outlines_are_closed_lines() {
        let ring = PolygonRing::Outer(LEVEE.map(|[x, y, _]| Point::new(x, y)).into());
        let text = geometry("Polygon", &format!("[{LEVEE:?}]"));
        for contents in [text.into_bytes(), shapefile_of(Polygon::new(ring))] {
            let all = read(contents, Some(1.0), None).unwrap().all;
            assert!(all.len() == 1 && all[0].len() == 4 && all[0][0] == all[0][3], "{all:?}");
        }
    }

    #[test]
    fn degrees_are_projected_and_feet_converted() {
        let path = fixture(geometry("LineString", "[[15, 50, 10], [15.01, 50, 10]]"));
        let mut options = options(None);
        options.window = [[499e3, 501e3], [5538e3, 5540e3]];
        assert!(Lines::read(&path, None, &options).unwrap().doubts()[0].contains("domain.crs"));
        options.domain_system = System::epsg(32_633);
        // On the zone's meridian, 50° north is 5,538,630.7 m from the equator.
        let first = Lines::read(&path, None, &options).unwrap().all[0][0];
        assert_eq!(first.map(f64::round), [5e5, 5_538_631.0, 10.0]);

        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("levee.json");
        std::fs::write(&path, geometry("LineString", "[[15, 50, 10], [15.01, 50, 10]]")).unwrap();
        let system = r#"GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],VERTCS["NAVD_1988",VDATUM["North_American_Vertical_Datum_1988"],PARAMETER["Direction",1.0],UNIT["Foot",0.3048]]"#;
        std::fs::write(path.with_extension("prj"), system).unwrap();
        let height = |level| Lines::read(&path, level, &options).unwrap().all[0][0][2];
        assert_eq!([None, Some(10.0)].map(height), [3.048, 10.0]);
    }

    #[test]
    fn bad_lines_are_refused() {
        let line = |coordinates| geometry("LineString", coordinates);
        let good = line("[[0, 0], [1, 1]]");
        for (contents, name, cause) in [
            (good.clone(), None, "feature 1 has no third coordinate at (0, 0)"),
            (line("[[0, 0, 2], [1, 1]]"), None, "no third coordinate at (1, 1)"),
            (line("[[0, 0, 2], [1, 1, -9999]]"), None, "marks a missing one"),
            (line("[[0, 0, 2], [1e200, 1, 2]]"), None, "no ordinary number"),
            (line("[[0, 0, 2]]"), None, "fewer than two"),
            (line("[[0, 0, 2], [0, 0, 3]]"), None, "fewer than two"),
            (geometry("MultiLineString", "[]"), None, "has no geometry"),
            (geometry("Point", "[1, 2, 3]"), None, "no line, only points"),
            (feature("null", &good), Some("z"), "has no number for \"z\""),
            (feature("\"inf\"", &good), Some("z"), "has no number for \"z\""),
            (feature("2", &good), Some("top"), "choose `variable` from [\"z\"]"),
            (feature("2", "null"), Some("z"), "has no geometry"),
            (r#"{"type": "FeatureCollection", "features": []}"#.into(), None, "holds no line"),
            ("x,y,z\n0,0,1\n1,1,1\n".into(), None, "neither GeoJSON nor a shapefile"),
        ] {
            assert_refused(read(contents, None, name), cause);
        }
        let flat = read(line("[[0, 0, 0], [1, 1, 0]]"), None, None).unwrap();
        assert!(flat.doubts()[0].contains("every third coordinate is 0"));
    }

    #[test]
    fn a_damaged_shapefile_is_refused_or_read_without_a_panic() {
        let bytes = raised_shapefile();
        for at in 4..bytes.len() {
            assert!(read(&bytes[..at], None, None).is_err(), "cut at {at}");
            let mut damaged = bytes.clone();
            damaged[at] = 0x7f;
            if let Ok(lines) = read(damaged, None, None) {
                assert!(lines.all.iter().flatten().flatten().all(|it| it.is_finite()), "at {at}");
            }
        }
    }
}
