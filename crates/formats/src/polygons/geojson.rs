//! GeoJSON, in degrees as its standard says or in a map system as GIS programs write it.

use std::collections::BTreeSet;
use std::path::Path;

use geojson::{GeoJson, GeometryValue, JsonValue, Position};

use super::feature::{Contents, Geometry, Wanted, find_attribute};
use crate::error::Result;
use crate::file::invalid;
use crate::grid::GridOptions;
use crate::grid::description::Units;
use crate::grid::placement::fits_globe;
use crate::system::System;
use crate::text;

pub fn read(path: &Path, wanted: Wanted, options: &GridOptions) -> Result<Contents> {
    let unreadable =
        |cause| invalid(path, format!("unreadable GeoJSON ({cause}); export it again"));
    let (members, all) = match with_nulls(text::read_data(path)?).parse().map_err(unreadable)? {
        GeoJson::FeatureCollection(all) => (all.foreign_members, all.features),
        GeoJson::Feature(one) => (one.foreign_members.clone(), vec![one]),
        GeoJson::Geometry(one) => (one.foreign_members.clone(), vec![one.into()]),
    };
    let name = options.variable.as_deref().filter(|_| !all.is_empty());
    if let Some(name) = name {
        let names = all.iter().flat_map(|it| it.properties.iter().flatten()).map(|it| &**it.0);
        let names = Vec::from_iter(BTreeSet::from_iter(names));
        find_attribute(name, &names).map_err(|cause| invalid(path, cause))?;
    }
    let mut contents = Contents::default();
    for (number, feature) in (1..).zip(&all) {
        let label = match &feature.id {
            Some(geojson::feature::Id::Number(id)) => format!("feature {number} (id {id})"),
            Some(geojson::feature::Id::String(id)) => format!("feature {number} (id {id:?})"),
            None => format!("feature {number}"),
        };
        let attribute = name.zip(feature.properties.as_ref()).and_then(|(name, own)| {
            let lower = || own.iter().find(|(key, _)| key.to_lowercase() == name.to_lowercase());
            own.get(name).or_else(|| Some(lower()?.1))
        });
        let attribute = match attribute {
            None | Some(JsonValue::Null) => String::new(),
            Some(JsonValue::String(text)) => text.clone(),
            Some(other) => other.to_string(),
        };
        let geometries = feature.geometry.iter().flat_map(|it| geometries(&it.value)).collect();
        contents.add(wanted, &label, &attribute, geometries);
    }

    // The first version of the standard lets a feature or its geometry state the system too.
    let of_features = all.iter().flat_map(|it| {
        [
            it.foreign_members.as_ref(),
            it.geometry.as_ref().and_then(|it| it.foreign_members.as_ref()),
        ]
    });
    let stated = members.iter().chain(of_features.flatten()).filter_map(|it| it.get("crs"));
    let mut names = BTreeSet::from_iter(stated.filter(|it| !it.is_null()).map(system_name));
    if names.len() > 1 {
        let cause = format!("its features are in the systems {names:?}; give each its own file");
        return Err(invalid(path, cause));
    }
    let description = &mut contents.description;
    let mut points = contents.features.iter().flat_map(|it| it.rings.iter().flatten());
    match names.pop_first() {
        // Some programs write this whatever the coordinates are.
        Some(name) if name.contains("CRS84") => {
            let fits = points.all(|&[x, y]| fits_globe([[x; 2], [y; 2]]));
            if options.system.is_none() && fits {
                description.units = Units::Degrees;
            }
        }
        Some(name) => match System::read(&as_codes(&name)) {
            Some(system) => description.set_system(system),
            None => description.unknown_system = Some(name),
        },
        None => {}
    }
    Ok(contents)
}

/// Python and GDAL write a missing number as NaN, which JSON lacks.
fn with_nulls(text: String) -> String {
    if !text.contains("NaN") {
        return text;
    }
    let (mut mended, mut is_quoted) = (String::new(), false);
    for piece in text.split_inclusive('"') {
        mended += &if is_quoted { piece.into() } else { piece.replace("NaN", "null") };
        let escapes = piece.bytes().rev().skip(1).take_while(|&byte| byte == b'\\').count();
        is_quoted ^= escapes % 2 == 0;
    }
    mended
}

fn system_name(crs: &JsonValue) -> String {
    let own = ["name", "code", "href"].iter().find_map(|key| crs.get("properties")?.get(key));
    let own = own.unwrap_or(crs);
    own.as_str().map_or_else(|| own.to_string(), String::from)
}

/// Turns a URN or a URL, also of a compound system, into a name such as `EPSG:25832+5799`.
fn as_codes(name: &str) -> String {
    let named = [("CRS83", "4269"), ("CRS27", "4267")].into_iter().find(|it| name.ends_with(it.0));
    let codes =
        name.split("EPSG").skip(1).filter_map(|it| it.split(',').next()?.rsplit([':', '/']).next());
    match Vec::from_iter(codes.chain(named.map(|it| it.1))) {
        codes if codes.is_empty() || name.contains('[') => name.into(),
        codes => format!("EPSG:{}", codes.join("+")),
    }
}

fn geometries(geometry: &GeometryValue) -> Vec<Geometry> {
    let point =
        |it: &Position| [0, 1, 2].map(|d| it.as_slice().get(d).copied().unwrap_or(f64::NAN));
    let points = |all: &Vec<Position>| Vec::from_iter(all.iter().map(point));
    let line = |all| Geometry::Line(points(all));
    let polygon = |rings: &Vec<_>| Geometry::Rings(rings.iter().map(points).collect(), true);
    match geometry {
        GeometryValue::Point { .. } | GeometryValue::MultiPoint { .. } => vec![Geometry::Points],
        GeometryValue::LineString { coordinates } => vec![line(coordinates)],
        GeometryValue::MultiLineString { coordinates } => coordinates.iter().map(line).collect(),
        GeometryValue::Polygon { coordinates } => vec![polygon(coordinates)],
        GeometryValue::MultiPolygon { coordinates } => coordinates.iter().map(polygon).collect(),
        GeometryValue::GeometryCollection { geometries: all } => {
            all.iter().flat_map(|it| geometries(&it.value)).collect()
        }
    }
}
