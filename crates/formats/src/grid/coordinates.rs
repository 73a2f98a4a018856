//! What a file's coordinates are, from all that it and the caller state.

use std::path::Path;

use super::description::{Description, Units};
use super::options::GridOptions;
use super::remarks::Remarks;
use crate::error::Result;
use crate::file::invalid;
use crate::system::System;

/// Whether a file's coordinates could be longitudes and latitudes.
pub fn fits_globe(extent: [[f64; 2]; 2]) -> bool {
    extent.iter().zip([360.5, 90.5]).all(|(ends, most)| ends.iter().all(|end| end.abs() <= most))
}

pub fn overlap(a: [[f64; 2]; 2], b: [[f64; 2]; 2]) -> bool {
    (0..2).all(|d| a[d][0] <= b[d][1] && b[d][0] <= a[d][1])
}

/// The system in which a file's coordinates are read, and the metres in their unit, if a length.
pub fn interpret<'a>(
    path: &Path,
    description: &'a Description,
    (extent, looks_like_degrees): ([[f64; 2]; 2], bool),
    options: &'a GridOptions,
    remarks: &mut Remarks,
) -> Result<(Option<&'a System>, Option<f64>)> {
    let domain = options.domain_system.as_ref();
    if let Some(name) = description.unknown_system.as_ref().filter(|_| options.system.is_none()) {
        let cause = format!("its map system {name:?} is unknown");
        if domain.is_some() || options.origin.is_some() {
            return Err(invalid(path, format!("{cause}; give `crs`")));
        }
        remarks.doubts.push(format!("{cause}, and is ignored; give `crs`"));
    }
    let stated = options.system.as_ref().or(description.system.as_ref());
    let may_be_degrees = looks_like_degrees
        || options.origin.is_some()
        || domain.is_some_and(|it| it.unit().is_none() || !overlap(extent, options.window));
    let unit = match (description.units, stated) {
        (Units::Degrees, _) => None,
        (Units::Length(unit), _) => Some(unit),
        (Units::Plane, system) => system.and_then(System::unit).or(Some(1.0)),
        (Units::Unstated, Some(system)) => system.unit(),
        (Units::Unstated, None) => (!(fits_globe(extent) && may_be_degrees)).then_some(1.0),
    };
    let Some(unfit) = stated.filter(|system| system.unit().is_some() != unit.is_some()) else {
        return Ok((stated, unit));
    };
    // A table's columns of longitude and latitude go before a plane that is stated beside it.
    let taken = if unit.is_some() { "lengths" } else { "degrees on WGS 84" };
    let remark = format!("its coordinates are taken for {taken}, so {unfit} is not applied");
    match unit.is_none() && unfit.is_on_wgs84() && options.system.is_none() {
        true => remarks.notes.push(remark),
        false => remarks.doubts.push(format!("{remark}; give their own system as `crs`")),
    }
    Ok((None, unit))
}
