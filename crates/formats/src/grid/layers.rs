//! The times of a NetCDF variable that has a layer for each.

use std::path::Path;

use netcdf_reader::NcVariable;

use super::format::Format;
use super::netcdf::{Field, choose};
use crate::curve::{Curve, Dating};
use crate::date::{Date, Zone};
use crate::error::Result;
use crate::file::{contain_panics, invalid};
use crate::netcdf::{self, text, unreadable, words};
use crate::unit::{Quantity, Unit};

const MOST_LAYERS: u64 = 1 << 24;
const REAL_CALENDARS: [&str; 4] = ["", "standard", "gregorian", "proleptic_gregorian"];

/// The number of each layer of a gridded variable against its time, or none if it has only one.
pub fn layers(path: &Path, variable: Option<&str>) -> Result<Option<Curve>> {
    if !Format::is_netcdf(path)? {
        return Ok(None);
    }
    contain_panics(path, || {
        let file = netcdf::open(path)?;
        let all = file.variables().map_err(unreadable(path))?;
        let Field { variable, coordinates } = choose(path, all, variable)?;
        let others = variable.dimensions.iter().enumerate().filter(|(index, dimension)| {
            dimension.size != 1 && coordinates.iter().all(|(own, _)| own != index)
        });
        let (name, others) = (&variable.name, Vec::from_iter(others.map(|(_, it)| it)));
        let dimension = match others[..] {
            [] => return Ok(None),
            [only] if (2..=MOST_LAYERS).contains(&only.size) => only,
            _ => {
                let sizes = Vec::from_iter(others.iter().map(|it| (&it.name, it.size)));
                return Err(invalid(
                    path,
                    format!("{name} has the layers {sizes:?}; keep only those of time"),
                ));
            }
        };
        let is_time = |it: &&NcVariable| {
            matches!(&it.dimensions[..], [own] if own.name == dimension.name)
                && (words(it, "units").contains(" since ")
                    || it.name.to_lowercase().contains("time")
                    || it.name == "t")
        };
        let clock = all.iter().filter(is_time).max_by_key(|it| it.name == dimension.name);
        let clock = clock.ok_or_else(|| {
            let along = &dimension.name;
            invalid(
                path,
                format!(
                    "{name} has layers along {along}, but no variable gives their times; add one"
                ),
            )
        })?;
        let times = file.read_variable_unpacked(&clock.name).map_err(unreadable(path))?;
        curve(path, clock, times.into_iter().collect()).map(Some)
    })
}

fn curve(path: &Path, clock: &NcVariable, times: Vec<f64>) -> Result<Curve> {
    let (name, units) = (&clock.name, text(clock, "units"));
    let refuse = |cause: &str| invalid(path, format!("{name} {cause}"));
    let (unit, since) = units.split_once(" since ").map_or((&*units, None), |(a, b)| (a, Some(b)));
    let factor = match Unit::parse(unit).filter(|unit| unit.measures(Quantity::Duration)) {
        None if unit.is_empty() => 1.0,
        None => {
            return Err(refuse(&format!("is in {unit:?}; convert it to seconds, hours or days")));
        }
        Some(unit) => unit.factor,
    };
    if !times.windows(2).all(|pair| pair[0] < pair[1] && (pair[1] - pair[0]) * factor < 1e12) {
        return Err(refuse("must rise from each layer to the next; sort them, and remove doubles"));
    }
    let (mut dating, mut first) = (None, 0.0);
    if let Some(since) = since {
        let calendar = words(clock, "calendar");
        // Before 1583 the standard calendar is the Julian one.
        let is_real = |date: &Date| {
            REAL_CALENDARS.contains(&&*calendar)
                && (calendar.starts_with("proleptic") || date.to_string().as_str() > "1583")
        };
        let origin = Date::parse(since, &Zone::UTC).ok().filter(is_real);
        // An epoch long before the record is not where a run would start.
        first = (times[0] * factor).max(0.0);
        let origin = origin.and_then(|origin| origin.after(first)).ok_or_else(|| {
            refuse(&format!(
                "counts from {since:?} in the calendar {calendar:?}, which gfq cannot place; \
                 write its units like \"hours since 2024-05-06 00:00:00\", in the standard calendar"
            ))
        })?;
        let (zone, is_counted) = (Some(Zone::UTC), first == 0.0);
        dating = Some(Dating { origin, zone, is_local: false, is_counted });
    }
    let points = times.iter().zip(0..).map(|(time, k)| [time * factor - first, f64::from(k)]);
    Ok(Curve::of_times(points.collect(), factor, dating))
}
