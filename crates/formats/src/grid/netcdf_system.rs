//! The map system that a NetCDF file states.

use netcdf_reader::{NcAttribute, NcFile, NcVariable};

use super::description::{Description, Units};
use crate::netcdf::{numbers, text, words};
use crate::system::{System, cf};
use crate::unit::Stated;

/// Attributes in which programs keep a whole system, the most telling first, in any case.
#[rustfmt::skip]
const SYSTEM_ATTRIBUTES: &[&str] = &[
    "crs_wkt", "spatial_ref", "esri_pe_string", "wkt", "epsg_code", "epsg", "crs", "proj4",
    "proj4_params", "proj4text", "proj4string", "proj4_string", "proj4_str", "proj_string",
    "proj_params", "spatial_proj4", "gdal_projection", "pyproj_srs", "srs", "proj", "projection",
    "map_projection", "coordinate_reference_system",
];

/// A system, or the text that could not be read as one.
type Statement = Result<(System, Stated), String>;

/// Adds it to the description of a variable, which already has the unit of the coordinates.
pub fn add(
    file: &NcFile,
    variable: &NcVariable,
    all: &[NcVariable],
    description: &mut Description,
) {
    let is_along = |it: &&NcVariable| matches!(&it.dimensions[..], [own] if variable.dimensions.iter().any(|d| d.name == own.name));
    let coordinates = Vec::from_iter(all.iter().filter(is_along));
    let has = |name| coordinates.iter().any(|it| words(it, "standard_name") == name);
    let is_rotated = has("grid_longitude") || coordinates.iter().any(|it| it.name == "rlon");

    let (mapping, units) = (mapping(variable, &coordinates, all), description.units);
    let mut statements = Vec::new();
    if let Some(mapping) = mapping {
        statements.extend(whole(&mapping.attributes, units));
        statements.extend(by_parameters(mapping, units).map(Ok));
    }
    // A general remark such as `crs = "WGS84"` does not stand in for a mapping of degrees.
    if statements.is_empty() || units != Units::Degrees {
        statements.extend(whole(&variable.attributes, units));
        statements.extend(whole(file.global_attributes().unwrap_or_default(), units));
    }
    // One that gfq can project goes before one of which it knows only the name.
    let rank = |it: &Statement| match it {
        Ok((system, _)) if is_rotated && !system.is_rotated() => 3,
        Ok((system, _)) if system.unit().is_none() && units != Units::Degrees => 3,
        Ok((system, _)) => usize::from(system.to_degrees().is_none()),
        Err(_) => 2,
    };
    match statements.into_iter().min_by_key(rank) {
        Some(Ok((system, _))) if system.is_rotated() && !is_rotated && has("longitude") => {
            description.unknown_system = Some("a rotated pole over true longitudes".into());
        }
        Some(Ok(found)) if found.0.is_rotated() || !is_rotated => description.set_system(found),
        Some(Err(text)) => description.unknown_system = Some(format!("{text:.60}")),
        _ if is_rotated => description.unknown_system = Some("a rotated pole".into()),
        _ => {}
    }
}

/// The variable that holds the grid mapping.
fn mapping<'a>(
    variable: &NcVariable,
    coordinates: &[&NcVariable],
    all: &'a [NcVariable],
) -> Option<&'a NcVariable> {
    let named = |name: &str| all.iter().find(|it| it.name == name);
    let link = text(variable, "grid_mapping");
    // The long form lists mappings with their coordinates: `crs: x y other: lat lon`.
    let (mut names, mut current) = (Vec::new(), None);
    for word in link.split_whitespace() {
        match word.strip_suffix(':') {
            Some(name) => current = Some(name),
            None if coordinates.iter().any(|it| it.name == word) => names.extend(current),
            None => {}
        }
    }
    names.extend(link.split([':', ' ']).next());
    // xarray drops the attribute in many operations, and keeps the variable.
    let unlinked = || {
        let mut mappings = all.iter().filter(|it| it.attribute("grid_mapping_name").is_some());
        let only = mappings.next().filter(|_| mappings.next().is_none());
        only.or(named("spatial_ref")).or(named("crs"))
    };
    names.into_iter().find_map(named).or_else(unlinked)
}

fn whole(attributes: &[NcAttribute], units: Units) -> Vec<Statement> {
    let statement = |attribute: &NcAttribute| {
        let code = || Some(attribute.value.as_f64_vec()?.first()?.to_string());
        let text = attribute.value.as_string().or_else(code)?;
        let text = text.trim_matches([' ', '\0']);
        let is_formal = text.contains(['[', '=']) || text.to_lowercase().contains("epsg");
        let named = || Some((System::of_datum_name(text)?, Stated::default()));
        match System::read(text) {
            Some(found) => Some(Ok(found)),
            // Free text such as "regular grid" adds nothing to coordinates in degrees.
            None if units == Units::Degrees && !is_formal => named().map(Ok),
            None if ["", "0", "none", "unknown"].contains(&&*text.to_lowercase()) => None,
            None => Some(named().ok_or(text.into())),
        }
    };
    let find = |name: &&str| attributes.iter().find(|it| it.name.eq_ignore_ascii_case(name));
    SYSTEM_ATTRIBUTES.iter().filter_map(find).filter_map(statement).collect()
}

fn by_parameters(mapping: &NcVariable, units: Units) -> Option<(System, Stated)> {
    let unit = if let Units::Length(unit) = units { unit } else { 1.0 };
    let method = Some(words(mapping, "grid_mapping_name")).filter(|name| !name.is_empty())?;
    // Some files write numbers as text.
    let numbers = |name: &str| match text(mapping, name) {
        text if text.is_empty() => numbers(mapping, name),
        text => {
            let words = text.split([',', ' ']).filter(|word| !word.is_empty());
            words.map(|word| word.parse().unwrap_or(f64::NAN)).collect()
        }
    };
    let attributes = cf::Attributes { text: &|name| text(mapping, name), numbers: &numbers };
    Some((attributes.read(&method, unit), Stated::default()))
}
