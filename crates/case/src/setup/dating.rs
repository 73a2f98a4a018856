//! Where the run's own time lies on that of a record.

use gfq_formats::curve::{Curve, Dating};
use gfq_formats::date::{Date, Zone};
use gfq_input::{Error, Result};

use super::loader::Loader;
use crate::case::{FileTime, SeriesFile, WrittenDate};

/// An argument of a curve in the file's own terms.
pub fn shown(curve: &Curve, time: f64) -> String {
    let date = curve.dating().and_then(|dating| dating.origin.after(time));
    date.map_or((time / curve.argument_unit()).to_string(), |it| format!("\"{it}\""))
}

/// An argument of a dated curve at which it is 00 UTC.
pub fn midnight(curve: &Curve) -> Option<f64> {
    let epoch: Date = "1970-01-01".parse().ok()?;
    Some(epoch.seconds_since(curve.dating()?.origin) % 86_400.0)
}

pub fn refuse(file: &SeriesFile, cause: impl std::fmt::Display) -> Error {
    Error::input(format_args!("{} {cause}", file.file.path.display()))
}

/// The curve's argument at the time that a key gives in the file's own terms.
pub fn argument_at(key: &str, time: &FileTime, curve: &Curve, file: &SeriesFile) -> Result<f64> {
    let Some(Dating { origin, zone, is_counted, .. }) = curve.dating() else {
        return match time {
            FileTime::Number(number) => Ok(number * curve.argument_unit()),
            FileTime::Date(_) => {
                Err(refuse(file, format_args!("has no dates; give `{key}` as a number")))
            }
        };
    };
    let zone = &zone.clone().unwrap_or(Zone::UTC);
    let date = match time {
        FileTime::Number(number) if *is_counted => return Ok(number * curve.argument_unit()),
        FileTime::Number(digits) => Date::parse(&digits.to_string(), zone).ok(),
        FileTime::Date(written) => written.within(zone),
    };
    let ask = || refuse(file, format_args!("has dates; write `{key}` like \"{origin}\""));
    Ok(date.ok_or_else(ask)?.seconds_since(*origin))
}

/// Refuses a start and a record of which only one says that its clock is not that of UTC.
fn check_zones(start: &WrittenDate, dating: &Dating, file: &SeriesFile) -> Result<()> {
    match (start.offset(), &dating.zone) {
        (None, Some(zone)) if start.within(zone) != Some(start.date) => Err(refuse(
            file,
            "states a time zone, but `time.start` does not; end that with Z or an offset like -05:00",
        )),
        (Some(offset), None) if offset != 0.0 || dating.is_local => Err(refuse(
            file,
            "does not say which time zone it has; give zone = \"UTC\", an offset like \"-05:00\", \
             or a place like \"America/New_York\"",
        )),
        _ => Ok(()),
    }
}

/// The curve's argument at t = 0. The first dated record gives the run a date, if it has none.
pub fn start_of(curve: &Curve, file: &SeriesFile, loader: &mut Loader) -> Result<f64> {
    let path = &file.file.path;
    curve.notes().iter().for_each(|note| loader.note(path, note));
    curve.doubts().iter().for_each(|doubt| loader.doubt(path, doubt));
    let own =
        file.start.as_ref().map(|start| argument_at("start", start, curve, file)).transpose()?;
    let Some(dating) = curve.dating() else { return Ok(own.unwrap_or(0.0)) };
    if let Some(start) = loader.case.time.start.as_ref().filter(|_| own.is_none()) {
        check_zones(start, dating, file)?;
    }
    if dating.zone.is_none() {
        loader.note(path, "its dates state no zone, and are taken as UTC");
    }
    let Some(date) = loader.inputs.setting.start else {
        let start = own.unwrap_or(0.0);
        loader.inputs.setting.start = dating.origin.after(start);
        loader.dated_by = own.is_none().then(|| file.file.path.clone());
        if let Some(date) = loader.inputs.setting.start {
            loader.note(path, &format!("t = 0 is its {date}"));
        }
        return Ok(start);
    };
    match (own, &loader.dated_by) {
        (None, Some(other)) if date != dating.origin => {
            let (origin, other) = (dating.origin, other.display());
            let later = if origin > date { origin } else { date };
            let cause = format!(
                "begins at {origin}, but {other} at {date}; write time.start = \"{later}\""
            );
            Err(refuse(file, cause))
        }
        _ => Ok(own.unwrap_or(date.seconds_since(dating.origin))),
    }
}
