//! GeoJSON, in degrees as its standard says or in a map system as GIS programs write it.

use std::path::Path;

use geojson::{GeoJson, Geometry, GeometryValue, JsonObject, JsonValue, Position};

use super::feature::{Feature, Ring, Wanted, attribute_value, closed};
use super::shape::encloses;
use crate::error::Result;
use crate::file::invalid;
use crate::grid::description::{Description, Units};
use crate::grid::placement::fits_globe;
use crate::system::System;

pub fn read(
    path: &Path,
    text: &str,
    wanted: Wanted,
    attribute: Option<&str>,
    description: &mut Description,
) -> Result<Vec<Feature>> {
    let unreadable =
        |cause| invalid(path, format!("unreadable GeoJSON ({cause}); export it again"));
    let (members, all) = match text.parse().map_err(unreadable)? {
        GeoJson::FeatureCollection(all) => (all.foreign_members, all.features),
        GeoJson::Feature(one) => (one.foreign_members.clone(), vec![one]),
        GeoJson::Geometry(one) => (one.foreign_members.clone(), vec![one.into()]),
    };
    let mut features = Vec::new();
    for (number, feature) in (1..).zip(all) {
        let label = format!("feature {number}");
        let refuse = |cause: String| invalid(path, format!("{label} {cause}"));
        let geometry = match &feature.geometry {
            Some(geometry) => geometry,
            None if wanted == Wanted::Areas => continue,
            None => return Err(refuse("has no geometry; remove it".into())),
        };
        let found = feature.properties.iter().flatten().map(|(name, value)| {
            (&**name, value.as_f64().or_else(|| value.as_str()?.trim().parse().ok()))
        });
        let value = attribute.map_or(Ok(1.0), |name| attribute_value(name, found.collect()));
        let value = value.map_err(refuse)?;
        if wanted == Wanted::Lines {
            let lines = lines(geometry).map_err(refuse)?;
            features.push(Feature::lines(label, &lines, value));
            continue;
        }
        let mut polygons = Vec::new();
        collect(geometry, &mut polygons).map_err(refuse)?;
        features.extend(polygons.into_iter().map(|it| Feature::area(label.clone(), it, value)));
    }
    let points = || features.iter().flat_map(|it| it.rings.iter().flatten());
    let fits = points().all(|&[x, y]| fits_globe([[x; 2], [y; 2]]));
    match system_name(members.as_ref()) {
        // Some programs write this whatever the coordinates are.
        Some(name) if name.ends_with("CRS84") && fits => description.units = Units::Degrees,
        Some(name) if !name.ends_with("CRS84") => {
            let code = name.rsplit_once("EPSG").map(|(_, rest)| rest.rsplit([':', '/']).next());
            description.system = code.flatten().and_then(|code| System::epsg(code.parse().ok()?));
            description.unknown_system = description.system.is_none().then(|| name.into());
        }
        _ => {}
    }
    Ok(features)
}

fn system_name(members: Option<&JsonObject>) -> Option<&str> {
    members?.get("crs")?.pointer("/properties/name").and_then(JsonValue::as_str)
}

fn coordinate(position: &Position, d: usize) -> f64 {
    position.as_slice().get(d).copied().unwrap_or(f64::NAN)
}

fn lines(geometry: &Geometry) -> std::result::Result<Vec<Vec<[f64; 3]>>, String> {
    let line = |points: &Vec<Position>| {
        Vec::from_iter(points.iter().map(|it| [0, 1, 2].map(|d| coordinate(it, d))))
    };
    Ok(match &geometry.value {
        GeometryValue::LineString { coordinates } => vec![line(coordinates)],
        GeometryValue::MultiLineString { coordinates } => coordinates.iter().map(line).collect(),
        GeometryValue::Polygon { coordinates } => {
            coordinates.iter().map(line).map(closed).collect()
        }
        GeometryValue::MultiPolygon { coordinates } => {
            coordinates.iter().flatten().map(line).map(closed).collect()
        }
        GeometryValue::GeometryCollection { geometries } => {
            geometries.iter().map(lines).collect::<std::result::Result<Vec<_>, _>>()?.concat()
        }
        other => return Err(format!("is a {}, which is no line; remove it", other.type_name())),
    })
}

fn collect(geometry: &Geometry, polygons: &mut Vec<Vec<Ring>>) -> std::result::Result<(), String> {
    let ring = |points: &Vec<Position>| -> Ring {
        points.iter().map(|it| [coordinate(it, 0), coordinate(it, 1)]).collect()
    };
    let mut add = |rings: &[Vec<Position>]| {
        let rings = Vec::from_iter(rings.iter().map(ring));
        let is_finite = rings.iter().flatten().flatten().all(|it| it.abs() < 1e100);
        if is_finite && rings.iter().skip(1).any(|hole| !encloses(&rings[0], hole)) {
            return Err(String::from(
                "has a hole that is not within its outline; mend it, as with `ogr2ogr -makevalid`",
            ));
        }
        polygons.extend((!rings.is_empty()).then_some(rings));
        Ok(())
    };
    match &geometry.value {
        GeometryValue::Polygon { coordinates } => add(coordinates),
        GeometryValue::MultiPolygon { coordinates } => {
            coordinates.iter().try_for_each(|it| add(it))
        }
        GeometryValue::LineString { coordinates } if coordinates.first() == coordinates.last() => {
            add(std::slice::from_ref(coordinates))
        }
        GeometryValue::GeometryCollection { geometries } => {
            geometries.iter().try_for_each(|it| collect(it, polygons))
        }
        other => Err(format!(
            "is a {}, which has no area; remove it, or buffer it into a polygon",
            other.type_name()
        )),
    }
}
