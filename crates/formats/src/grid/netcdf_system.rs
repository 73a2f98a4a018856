//! The map system that a NetCDF file states.

use netcdf_reader::{NcFile, NcVariable};

use super::description::{Description, Units};
use crate::netcdf::{numbers, text, words};
use crate::system::{System, cf};
use crate::unit::Stated;

/// Attributes in which programs keep a whole system, the most telling first.
const SYSTEM_ATTRIBUTES: [&str; 9] = [
    "crs_wkt",
    "spatial_ref",
    "esri_pe_string",
    "epsg_code",
    "EPSG_code",
    "crs",
    "proj4",
    "proj4_params",
    "proj4text",
];

/// Adds it to the description of a variable, which already has the unit of the coordinates.
pub fn add(
    file: &NcFile,
    variable: &NcVariable,
    all: &[NcVariable],
    description: &mut Description,
) {
    system(file, variable, all, description.units)
        .into_iter()
        .for_each(|it| description.set_system(it));
}

/// The system of a variable's grid mapping, or else one that it or the file names directly.
fn system(
    file: &NcFile,
    variable: &NcVariable,
    all: &[NcVariable],
    units: Units,
) -> Option<(System, Stated)> {
    let named = text(variable, "grid_mapping");
    let named = named.split([':', ' ']).next().filter(|name| !name.is_empty());
    // xarray drops the attribute in many operations, and keeps the variable.
    let names = named.map_or(vec!["spatial_ref", "crs"], |name| vec![name]);
    let mapping = all.iter().find(|it| names.contains(&&*it.name));
    let whole = |holder: &NcVariable| {
        SYSTEM_ATTRIBUTES.iter().find_map(|it| System::read(&text(holder, it)))
    };
    let by_parameters = |mapping: &NcVariable| {
        let unit = if let Units::Length(unit) = units { unit } else { 1.0 };
        let name = Some(words(mapping, "grid_mapping_name")).filter(|name| !name.is_empty())?;
        Some((cf::read(&name, |attribute| numbers(mapping, attribute), unit), Stated::default()))
    };
    let global = |name: &&str| System::read(&file.global_attribute(name).ok()?.value.as_string()?);
    (mapping.and_then(whole))
        .or_else(|| mapping.and_then(by_parameters))
        .or_else(|| whole(variable))
        .or_else(|| SYSTEM_ATTRIBUTES.iter().find_map(global))
}
