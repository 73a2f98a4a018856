//! Lines with an elevation at each point, such as the crests of levees.

use std::path::Path;

use super::feature::{Feature, Wanted};
use super::kind::{Kind, kind};
use super::{geojson, shapefile};
use crate::error::Result;
use crate::file::{self, invalid};
use crate::grid::GridOptions;
use crate::grid::description::Description;
use crate::grid::placement::{ASK_FOR_ORIGIN, place_points};
use crate::grid::remarks::Remarks;
use crate::grid::values::{USUAL_MARKERS, convert};
use crate::system::System;
use crate::text;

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
        let attribute = options.variable.as_deref().filter(|_| level.is_none());
        let (mut features, mut description) = features(path, attribute)?;
        description.markers.extend(USUAL_MARKERS);
        let mut remarks = Remarks::default();
        for feature in &mut features {
            if let Some(value) = level.or(attribute.map(|_| feature.value)) {
                feature.heights.fill(value);
            }
            let is_known = |z: f64| level.is_some() || !description.unpacked(z, None).is_nan();
            check(feature, is_known)
                .map_err(|cause| invalid(path, format!("{} {cause}", feature.label)))?;
        }
        let mut heights = Vec::from_iter(features.iter().flat_map(|it| &it.heights).copied());
        if level.is_none() && attribute.is_none() && heights.iter().all(|&z| z == 0.0) {
            let doubt = "every third coordinate is 0, as in lines drawn on a flat map; if that is \
                         not their elevation, give `variable` or `value`";
            remarks.doubts.push(doubt.into());
        }

        let mut lines = Vec::from_iter(features.into_iter().flat_map(|it| it.rings));
        let mut points = Vec::from_iter(lines.iter_mut().flatten());
        let description = place_points(path, &mut points, description, options, &mut remarks)?;
        if remarks.looks_like_degrees {
            remarks.doubts.push(format!("if its lines are in degrees, {ASK_FOR_ORIGIN}"));
        }
        if level.is_none() {
            // Of all that a description says of values, only their unit and direction apply to lines.
            let Description { system, heights: stated, .. } = description;
            let units = Description { system, heights: stated, ..Description::default() };
            convert(path, &mut heights, &units, options, &mut remarks)?;
        }
        let mut heights = heights.into_iter();
        let raised = |line: Vec<[f64; 2]>| {
            line.into_iter().zip(&mut heights).map(|([x, y], z)| [x, y, z]).collect()
        };
        Ok(Self { all: lines.into_iter().map(raised).collect(), remarks })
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

/// There is at least one.
fn features(path: &Path, attribute: Option<&str>) -> Result<(Vec<Feature>, Description)> {
    let (wanted, mut description) = (Wanted::Lines, Description::default());
    let features = match kind(path)? {
        Kind::GeoJson => {
            geojson::read(path, &text::read_data(path)?, wanted, attribute, &mut description)?
        }
        Kind::Shapefile => file::contain_panics(path, || shapefile::read(path, wanted, attribute))?,
        Kind::Other => {
            let cause = "it is neither GeoJSON nor a shapefile; export the lines as one of those";
            return Err(invalid(path, cause));
        }
    };
    match features.is_empty() {
        true => Err(invalid(path, "it holds no line; export it again")),
        false => Ok((features, description)),
    }
}

fn check(
    Feature { rings: lines, heights, .. }: &Feature,
    is_known: impl Fn(f64) -> bool,
) -> std::result::Result<(), String> {
    if !lines.iter().flatten().flatten().all(|number| number.abs() < 1e100) {
        return Err("has a coordinate that is no ordinary number; mend it".into());
    }
    if lines.is_empty() || lines.iter().any(|line| line.iter().all(|point| *point == line[0])) {
        return Err("has a line of fewer than two different points; remove or complete it".into());
    }
    match lines.iter().flatten().zip(heights).find(|(_, z)| !is_known(**z)) {
        Some(([x, y], z)) if z.is_nan() => Err(format!(
            "has no third coordinate at ({x}, {y}); name the attribute that holds the elevation \
             with `variable`, or give one `value` for all lines"
        )),
        Some(([x, y], z)) => Err(format!(
            "has the elevation {z:?} at ({x}, {y}), which marks a missing one; give it its own"
        )),
        None => Ok(()),
    }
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
            (geometry("MultiLineString", "[]"), None, "fewer than two"),
            (geometry("Point", "[1, 2, 3]"), None, "is a Point"),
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
