//! The times that one NetCDF file gives to the layers of a variable.

use std::path::Path;

use netcdf_reader::{NcDimension, NcFile, NcVariable};

use super::calendar::Calendar;
use crate::date::{Date, Zone};
use crate::error::Result;
use crate::file::invalid;
use crate::netcdf::{text, unreadable, words};
use crate::unit::{Quantity, Unit};

const MOST_LAYERS: u64 = 1 << 24;
/// Where a file of one time may keep that, if it has no variable for it.
const TIME_ATTRIBUTES: [&str; 2] = ["nominal_product_time", "time_coverage_start"];

/// How to find the [`Layers`](super::Layers) of a variable, and their dates.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LayerOptions {
    /// The variable to read, where a file has several.
    pub variable: Option<String>,
    /// The variable of times, in place of the one that would be chosen.
    pub times: Option<String>,
    /// The zone of an origin of time that does not state its own. Otherwise it is UTC.
    pub zone: Option<Zone>,
    /// The date at which a model's calendar reads as the real one. Otherwise that is the first layer's.
    pub anchor: Option<Date>,
    /// Whether a single layer with a time counts too.
    pub may_be_single: bool,
    /// Whether the caller scales the values itself, so that all files must have one unit.
    pub is_scaled: bool,
}

pub struct Clock {
    /// In seconds since the origin, in the order in which the file keeps the layers.
    pub times: Vec<f64>,
    /// Likewise, the ends of the interval for which each layer stands.
    pub bounds: Option<Vec<[f64; 2]>>,
    /// Likewise, the start of the forecast to which each belongs.
    pub starts: Option<Vec<f64>>,
    /// The seconds in the file's unit.
    pub unit: f64,
    /// In seconds since 1970 in that calendar.
    pub origin: Option<(Calendar, f64)>,
    pub notes: Vec<String>,
}

/// The number of layers along these dimensions.
pub fn count(along: &[NcDimension]) -> u64 {
    along.iter().fold(1, |count, dimension| dimension.size.saturating_mul(count))
}

/// The index of a layer along each dimension. The last runs fastest.
pub fn indices(along: &[NcDimension], layer: usize) -> Vec<u64> {
    let index = |k: usize| layer as u64 / count(&along[k + 1..]).max(1) % along[k].size.max(1);
    (0..along.len()).map(index).collect()
}

/// The unit of a variable of times, and the date from which it counts.
fn unit_and_origin(variable: &NcVariable) -> (String, Option<String>) {
    let units = text(variable, "units");
    let words = Vec::from_iter(units.split_whitespace());
    let is_link = |word: &&str| ["since", "after", "from", "ref"].contains(&&*word.to_lowercase());
    match words.iter().position(is_link) {
        Some(at) => (words[..at].join(" "), Some(words[at + 1..].join(" "))),
        None => (units, None),
    }
}

fn is_dated(variable: &NcVariable) -> bool {
    unit_and_origin(variable).1.is_some()
}

/// Whether it is the time since the start of a forecast.
fn is_period(variable: &NcVariable) -> bool {
    let is_named = ["step", "leadtime", "lead_time"].contains(&&*variable.name.to_lowercase());
    !is_dated(variable)
        && (words(variable, "standard_name") == "forecast_period"
            || is_named && !text(variable, "units").is_empty())
}

/// Whether it is the start of a forecast.
fn is_reference(variable: &NcVariable) -> bool {
    words(variable, "standard_name") == "forecast_reference_time"
}

/// Whether a variable may hold times.
pub fn is_time(variable: &NcVariable) -> bool {
    let name = variable.name.to_lowercase();
    is_dated(variable) || is_period(variable) || name.contains("time") || name == "t"
}

/// The variables whose sum is the time at which each layer is valid: one, or a forecast's start and period.
pub fn terms<'a>(
    all: &'a [NcVariable],
    along: &[NcDimension],
    name: Option<&str>,
) -> Option<Vec<&'a NcVariable>> {
    let has = |own: &[NcDimension], it: &NcDimension| own.iter().any(|own| own.name == it.name);
    let is_wanted = |it: &NcVariable| name.map_or_else(|| is_time(it), |name| it.name == name);
    let fits = |it: &&NcVariable| is_wanted(it) && it.dimensions.iter().all(|it| has(along, it));
    let mut found = Vec::from_iter(all.iter().rev().filter(fits));
    found.sort_by_key(|it| {
        let is_coordinate = matches!(&it.dimensions[..], [own] if own.name == it.name);
        let is_standard = words(it, "standard_name") == "time";
        [it.name == "valid_time", is_coordinate, is_standard, is_dated(it)].map(|it| !it)
    });
    let valid = found.iter().filter(|it| !is_reference(it) && !is_period(it));
    let period = found.iter().find(|it| is_period(it));
    let sums = found.iter().filter(|it| is_dated(it)).filter_map(|it| Some(vec![*it, *period?]));
    let mut choices = valid.map(|it| vec![*it]).chain(sums).chain(found.iter().map(|it| vec![*it]));
    choices.find(|terms| {
        let spans = |it| terms.iter().any(|term| has(&term.dimensions, it));
        along.iter().filter(|it| it.size != 1).all(spans)
            && (count(along) > 1 || is_dated(terms[0]) || !terms[0].dimensions.is_empty())
    })
}

impl Clock {
    /// Of the variable `name`, whose dimensions besides x and y are `along`. None for one layer without a time.
    pub fn read(
        (path, file): (&Path, &NcFile),
        (name, along): (&str, &[NcDimension]),
        options: &LayerOptions,
    ) -> Result<Option<Self>> {
        let (all, layers) = (file.variables().map_err(unreadable(path))?, count(along));
        let terms = terms(all, along, options.times.as_deref());
        let Some(terms) = terms.filter(|_| (1..=MOST_LAYERS).contains(&layers)) else {
            let layered = along.iter().filter(|it| it.size != 1);
            let cause = match (&options.times, &Vec::from_iter(layered.clone())[..]) {
                (Some(times), _) => {
                    format!("no variable {times:?} has a time for each layer of {name}")
                }
                (_, []) => return Self::of_attributes(path, file, options),
                (_, [NcDimension { name: along, size: 2..=MOST_LAYERS, .. }]) => format!(
                    "{name} has layers along {along}, but no variable gives their times; add one"
                ),
                _ => {
                    let sizes = Vec::from_iter(layered.map(|it| (&it.name, it.size)));
                    format!("{name} has the layers {sizes:?}; keep only those of time")
                }
            };
            return Err(invalid(path, cause));
        };

        let (main, zone) = (terms[0], options.zone.as_ref());
        let (unit, origin) = (unit(path, main)?, origin(path, main, main, zone)?);
        if origin.is_none() && zone.is_some() {
            return Err(invalid(path, format!("{} has no dates; remove `zone`", main.name)));
        }
        let spread = Spread { path, file, name, along };
        // In seconds, and for dates since the origin. `holder` has the unit.
        let seconds = |variable: &NcVariable, holder: &NcVariable, width: usize| {
            let (unit, own) = (self::unit(path, holder)?, self::origin(path, holder, main, zone)?);
            let shift = own.zip(origin).map_or(0.0, |(own, origin)| own.1 - origin.1);
            let numbers = spread.numbers(variable, width)?;
            Result::Ok(Vec::from_iter(numbers.iter().map(|number| number * unit + shift)))
        };
        let own = |variable: &NcVariable| seconds(variable, variable, 1);
        let mut clock =
            Self { times: own(main)?, bounds: None, starts: None, unit, origin, notes: Vec::new() };
        if text(main, "units").is_empty() {
            clock.notes.push(format!("{} states no unit, and is taken for seconds", main.name));
        }
        if let [_, period] = terms[..] {
            clock.times.iter_mut().zip(own(period)?).for_each(|(time, period)| *time += period);
        }

        let others = all.iter().filter(|it| it.name != main.name && spread.fits(it, 1));
        let period = terms.get(1).copied().or(others.clone().find(|it| is_period(it)));
        let reference =
            others.clone().find(|it| is_reference(it) && is_dated(it) && origin.is_some());
        let before =
            |periods: Vec<f64>| clock.times.iter().zip(periods).map(|(a, b)| a - b).collect();
        let by_period: Option<Vec<f64>> = period.and_then(|it| own(it).ok()).map(before);
        // An analysis starts at its own time, which says nothing.
        clock.starts =
            reference.and_then(|it| own(it).ok()).or(by_period.clone()).filter(|starts| {
                starts.iter().all(|it| it.abs() < 1e12)
                    && starts.iter().zip(&clock.times).any(|(a, b)| a < b)
            });

        // The bounds of a period count from the start of its forecast.
        let bounded = [(terms.len() == 1).then_some((main, None)), period.zip(by_period.map(Some))];
        for (times, from) in bounded.into_iter().flatten() {
            let named = text(times, "bounds");
            let Some(bounds) = all.iter().find(|it| it.name == named) else {
                let note = format!("the bounds {named:?} of its times are not used");
                clock.notes.extend((!named.is_empty()).then_some(note));
                continue;
            };
            // Bounds have the unit of their times, unless they state their own.
            let holder = if text(bounds, "units").is_empty() { times } else { bounds };
            let ends = |(layer, &[a, b]): (usize, &[f64; 2])| {
                let from = from.as_ref().filter(|_| !is_dated(holder)).map_or(0.0, |it| it[layer]);
                if b < a { [b, a] } else { [a, b] }.map(|end| end + from)
            };
            let numbers = seconds(bounds, holder, 2)?;
            clock.bounds = Some(numbers.as_chunks().0.iter().enumerate().map(ends).collect());
            break;
        }
        if terms.len() == 2 && !text(main, "bounds").is_empty() {
            clock.notes.push(format!("the bounds of {} are not used", main.name));
        }
        let ends = clock.bounds.iter().flatten().flatten();
        if !clock.times.iter().chain(ends).all(|time| time.abs() < 1e12) {
            let cause = format!("{} lacks the time of some layers; remove those", main.name);
            return Err(invalid(path, cause));
        }
        Ok(Some(clock))
    }

    fn of_attributes(path: &Path, file: &NcFile, options: &LayerOptions) -> Result<Option<Self>> {
        let calendar = Calendar::Standard;
        for name in TIME_ATTRIBUTES {
            let text = file.global_attribute(name).ok().and_then(|it| it.value.as_string());
            let Some(text) = text else { continue };
            if let Some(seconds) = date_in(path, calendar, &text, options.zone.as_ref())? {
                return Ok(Some(Self {
                    times: vec![0.0],
                    bounds: None,
                    starts: None,
                    unit: 1.0,
                    origin: Some((calendar, seconds)),
                    notes: vec![format!("its time is that of the attribute {name}")],
                }));
            }
        }
        Ok(None)
    }
}

/// Reads what other variables have for each layer of the variable `name`.
struct Spread<'a> {
    path: &'a Path,
    file: &'a NcFile,
    name: &'a str,
    along: &'a [NcDimension],
}

impl Spread<'_> {
    fn position(&self, dimension: &NcDimension) -> Option<usize> {
        self.along.iter().position(|it| it.name == dimension.name)
    }

    /// Whether a variable has `width` numbers for each layer.
    fn fits(&self, variable: &NcVariable, width: usize) -> bool {
        let others = variable.dimensions.iter().filter(|it| self.position(it).is_none());
        count(&Vec::from_iter(others.cloned())) == width as u64
    }

    /// Those of each layer in turn, whatever the order of the dimensions. `width` is 1 or 2.
    fn numbers(&self, variable: &NcVariable, width: usize) -> Result<Vec<f64>> {
        let Self { path, file, name, along } = *self;
        let numbers = file.read_variable_unpacked(&variable.name).map_err(unreadable(path))?;
        let numbers = Vec::from_iter(numbers);
        let number = |k: usize| {
            let indices = indices(along, k / width);
            let place = variable.dimensions.iter().fold(0, |place, own| {
                let end = if own.size > 1 { k % width } else { 0 };
                place * own.size as usize
                    + self.position(own).map_or(end, |at| indices[at] as usize)
            });
            numbers.get(place).copied()
        };
        let all = self
            .fits(variable, width)
            .then(|| (0..count(along) as usize * width).map(number).collect());
        all.flatten()
            .ok_or_else(|| invalid(path, format!("{} does not match {name}", variable.name)))
    }
}

/// The seconds from 1970 to a date, if it can be read. A `zone` that it contradicts is refused.
fn date_in(
    path: &Path,
    calendar: Calendar,
    text: &str,
    zone: Option<&Zone>,
) -> Result<Option<f64>> {
    let read = |text: &str, zone: &Zone| calendar.seconds_to_origin(text, zone);
    let seconds = read(text, zone.unwrap_or(&Zone::UTC));
    let (Some(zone), Some(_), Ok(other)) = (zone, seconds, "+01:00".parse()) else {
        return Ok(seconds);
    };
    // The clock alone is the longest beginning of the text whose meaning depends on the zone.
    let mut beginnings = (0..=text.len().min(80)).rev().filter_map(|length| text.get(..length));
    match beginnings.find(|it| read(it, &Zone::UTC) != read(it, &other)) {
        Some(clock) if read(clock, zone) != seconds => Err(invalid(
            path,
            format!(
                "{text:?} states a zone of its own, which is not that of `zone`; remove the key"
            ),
        )),
        _ => Ok(seconds),
    }
}

fn unit(path: &Path, times: &NcVariable) -> Result<f64> {
    let (name, (unit, _)) = (&times.name, unit_and_origin(times));
    // More words, as in CDO's "day as %Y%m%d.%f", change what the numbers mean.
    let found = Unit::parse_as(&unit, Quantity::Duration).filter(|_| !unit.contains(' '));
    match found.filter(|unit| unit.measures(Quantity::Duration)) {
        Some(unit) => Ok(unit.factor),
        None if unit.is_empty() => Ok(1.0),
        None => Err(invalid(
            path,
            format!(
                "{name} is in {unit:?}; convert it to seconds, hours or days since a date, as with `cdo -r copy`"
            ),
        )),
    }
}

/// The origin that `times` states, in the calendar of `main`.
fn origin(
    path: &Path,
    times: &NcVariable,
    main: &NcVariable,
    zone: Option<&Zone>,
) -> Result<Option<(Calendar, f64)>> {
    let Some(since) = unit_and_origin(times).1 else { return Ok(None) };
    let calendar = words(main, "calendar");
    let known = Calendar::named(&calendar);
    let seconds = known.map_or(Ok(None), |it| date_in(path, it, &since, zone))?;
    known.zip(seconds).map(Some).ok_or_else(|| {
        let cause = format!(
            "{} counts from {since:?} in the calendar {calendar:?}, which gfq cannot place; \
             write its units like \"hours since 2024-05-06 00:00:00\", in a calendar of the CF conventions",
            times.name
        );
        invalid(path, cause)
    })
}
