//! A record from a file, placed on the run's own time.

use gfq_formats::curve::{Curve, CurveOptions, Dating};
use gfq_formats::date::{Date, Order, Zone};
use gfq_formats::{Meaning, Quantity};
use gfq_input::{Bounds, Error, Result, hull};

use super::loader::Loader;
use super::timeline::History;
use crate::case::{After, DateOrder, FileTime, Interval, SeriesFile, WrittenDate};

pub struct Series {
    curve: Curve,
    file: SeriesFile,
    /// The curve's arguments at t = 0, and where the record ends.
    start: f64,
    last: f64,
}

fn options(file: &SeriesFile, quantity: Quantity) -> CurveOptions {
    let mut options = CurveOptions::default();
    (options.argument, options.value) = (file.time_column.clone(), file.column.clone());
    (options.missing, options.fill, options.meaning) =
        (file.missing, file.fill, Meaning::of(quantity));
    (options.meaning.is_scaled, options.is_over_time) = (file.scale.is_some(), true);
    options.zone = file.zone.clone().map(|(zone, _)| zone);
    options.date_order = file.date_order.map(|order| match order {
        DateOrder::Dmy => Order::DayFirst,
        DateOrder::Mdy => Order::MonthFirst,
        DateOrder::Ymd => Order::YearFirst,
    });
    options
}

fn refuse(file: &SeriesFile, cause: impl std::fmt::Display) -> Error {
    Error::input(format_args!("{} {cause}", file.file.path.display()))
}

/// The curve's argument at the time that a key gives in the file's own terms.
fn argument_at(key: &str, time: &FileTime, curve: &Curve, file: &SeriesFile) -> Result<f64> {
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
fn start_of(
    curve: &Curve,
    file: &SeriesFile,
    loader: &mut Loader,
    notes: &mut Vec<String>,
) -> Result<f64> {
    let own =
        file.start.as_ref().map(|start| argument_at("start", start, curve, file)).transpose()?;
    let Some(dating) = curve.dating() else { return Ok(own.unwrap_or(0.0)) };
    if let Some(start) = loader.case.time.start.as_ref().filter(|_| own.is_none()) {
        check_zones(start, dating, file)?;
    }
    if dating.zone.is_none() {
        notes.push("its dates state no zone, and are taken as UTC".into());
    }
    let Some(date) = loader.inputs.setting.start else {
        let start = own.unwrap_or(0.0);
        loader.inputs.setting.start = dating.origin.after(start);
        loader.dated_by = own.is_none().then(|| file.file.path.clone());
        notes.extend(loader.inputs.setting.start.map(|date| format!("t = 0 is its {date}")));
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

/// Reads a quantity. Rain over intervals may also be the depth that fell in each, and is then marked so.
pub fn rate_or_amount<T>(
    quantity: Quantity,
    file: &SeriesFile,
    mut read: impl FnMut(Quantity) -> Result<T>,
) -> Result<(T, bool)> {
    let has_amounts = |error: &Error| {
        let cause = std::error::Error::source(error).and_then(|it| it.downcast_ref());
        matches!(cause, Some(gfq_formats::Error::Amounts { .. }))
    };
    match read(quantity) {
        Err(error) if file.interval.is_some() && has_amounts(&error) => {
            read(Quantity::Length).map(|amounts| (amounts, true))
        }
        outcome => outcome.map(|rates| (rates, false)),
    }
}

/// Makes each value hold over its interval. The one that has only one end is as long as its neighbour.
pub fn in_intervals(curve: Curve, interval: Option<Interval>, is_amount: bool) -> Curve {
    let Some(interval) = interval else { return curve };
    let (points, mut times) =
        (curve.points(), Vec::from_iter(curve.points().iter().map(|it| it[0])));
    let last = times.len() - 1;
    match interval {
        Interval::Ending => times.insert(0, 2.0 * times[0] - times[1]),
        Interval::Starting => times.push(2.0 * times[last] - times[last - 1]),
    }
    let steps = times.windows(2).zip(points).filter(|(ends, _)| ends[0] < ends[1]);
    let steps = steps.flat_map(|(ends, &[_, value])| {
        let rate = if is_amount { value / (ends[1] - ends[0]) } else { value };
        [[ends[0], rate], [ends[1], rate]]
    });
    let steps = steps.collect();
    curve.with_points(steps)
}

/// Measurements over the run's time, which they need not span. A gap is NaN.
pub fn observations(key: &str, file: &SeriesFile, loader: &mut Loader) -> Result<Vec<[f64; 2]>> {
    let mut options = options(file, Quantity::Elevation);
    options.fill = options.fill.or(Some(f64::NAN));
    let curve = in_intervals(Curve::read(&file.file.path, &options)?, file.interval, false);
    if curve.dating().is_some() && file.start.is_none() && loader.inputs.setting.start.is_none() {
        return Err(refuse(file, "has dates, but the run has none; give `time.start`"));
    }
    let mut notes = curve.notes().to_vec();
    let start = start_of(&curve, file, loader, &mut notes)?;
    // No result depends on them, so a run may resume with a longer record.
    loader.remember(key, &file.file.path, std::iter::empty(), &notes);
    let until = file.until.as_ref().map(|until| argument_at("until", until, &curve, file));
    let until = until.transpose()?.unwrap_or(f64::INFINITY);
    let kept = curve.points().iter().filter(|[time, _]| *time <= until);
    Ok(kept
        .map(|[time, value]| [time - start, file.scale.unwrap_or(1.0) * value + file.offset])
        .collect())
}

impl Series {
    /// `end` is that of the run.
    pub fn read(
        key: &str,
        file: &SeriesFile,
        quantity: Quantity,
        end: f64,
        loader: &mut Loader,
    ) -> Result<Self> {
        let read = |quantity| Ok(Curve::read(&file.file.path, &options(file, quantity))?);
        let (curve, is_amount) = rate_or_amount(quantity, file, read)?;
        Self::place(key, in_intervals(curve, file.interval, is_amount), file, end, loader)
    }

    /// Puts a record on the run's time, and checks that it lasts.
    pub fn place(
        key: &str,
        curve: Curve,
        file: &SeriesFile,
        end: f64,
        loader: &mut Loader,
    ) -> Result<Self> {
        let mut notes = curve.notes().to_vec();
        let start = start_of(&curve, file, loader, &mut notes)?;
        // Where the dates place the record is part of what the file holds.
        let shift = curve
            .dating()
            .filter(|it| !it.is_counted || file.start.is_none() && start != 0.0)
            .map(|_| start);
        let numbers = curve.points().as_flattened().iter().copied().chain(shift);
        loader.remember(key, &file.file.path, numbers, &notes);

        let [first, last] = curve.range();
        let until = file.until.as_ref().map(|until| argument_at("until", until, &curve, file));
        let until = until.transpose()?.unwrap_or(f64::INFINITY);
        if until <= start.max(first) {
            return Err(refuse(
                file,
                "would end before the run starts; `until` must be later than `start`",
            ));
        }
        let (last, slack) = (until.min(last), 1e-9 * (until.min(last) - first));
        let date = |time: f64| curve.dating().and_then(|dating| dating.origin.after(time));
        let shown = |time: f64| {
            date(time).map_or((time / curve.argument_unit()).to_string(), |it| format!("\"{it}\""))
        };
        if first > start + slack {
            let is_runs = curve.dating().is_some() && file.start.is_none();
            let (key, first, start) =
                (if is_runs { "time.start" } else { "start" }, shown(first), shown(start));
            let cause = format!(
                "begins at time {first}, but the run starts at its time {start}; write {key} = {first}"
            );
            return Err(refuse(file, cause));
        }
        if curve.dating().is_some() && last < start && file.after != Some(After::Repeat) {
            let (last, start) = (shown(last), shown(start));
            return Err(refuse(
                file,
                format!("ends at {last}, before the run starts at {start}; check `time.start`"),
            ));
        }
        if file.after.is_none() && last < start + end - slack {
            let (last, end) = (shown(last), shown(start + end));
            return Err(refuse(
                file,
                format!(
                    "ends at time {last}, but the run goes on to its time {end}; \
                 say what follows with after = \"hold\", after = \"repeat\" or after = a number"
                ),
            ));
        }
        Ok(Self { curve, file: file.clone(), start, last })
    }

    /// The file's time that stands for a time of the run, or else the value that follows the record.
    fn file_time(&self, t: f64) -> std::result::Result<f64, f64> {
        let (first, time) = (self.curve.range()[0], self.start + t);
        match self.file.after {
            _ if time <= self.last => Ok(time),
            Some(After::Value(value)) => Err(value),
            Some(After::Repeat) => Ok(first + (time - first) % (self.last - first)),
            Some(After::Hold) | None => Ok(self.last),
        }
    }

    /// The last point of the record up to the run's time `t` and the first after it, each with its
    /// time in the run. They are not scaled, and have no value where a number follows the record.
    pub fn around(&self, t: f64) -> [(f64, Option<f64>); 2] {
        let points = self.curve.points();
        let points = &points[..points.partition_point(|point| point[0] <= self.last).max(2)];
        let ([first, first_value], [last, last_value]) = (points[0], points[points.len() - 1]);
        let period = if self.file.after == Some(After::Repeat) { last - first } else { 0.0 };
        let begin = |round: f64| first - self.start + round * period;
        let guess = if period > 0.0 { ((t - begin(0.0)) / period).floor() } else { 0.0 };
        let round =
            [guess + 1.0, guess].into_iter().find(|&it| begin(it) <= t).unwrap_or(guess - 1.0);
        let at = |&[time, value]: &[f64; 2]| match period > 0.0 && time == last {
            true => (begin(round + 1.0), Some(value)),
            false => (time - self.start + round * period, Some(value)),
        };
        match points.partition_point(|point| at(point).0 <= t) {
            0 => [(f64::NEG_INFINITY, Some(first_value)), at(&points[0])],
            next if next < points.len() => [at(&points[next - 1]), at(&points[next])],
            _ => {
                let value =
                    Some(last_value).filter(|_| !matches!(self.file.after, Some(After::Value(_))));
                [(last - self.start, value), (f64::INFINITY, value)]
            }
        }
    }

    fn scaled(&self, value: f64) -> f64 {
        self.file.scale.unwrap_or(1.0) * value + self.file.offset
    }
}

impl History for Series {
    fn at(&self, t: f64) -> f64 {
        self.file_time(t).map_or_else(|value| value, |time| self.scaled(self.curve.at(time, time)))
    }

    fn bounds(&self, span @ [start, end]: [f64; 2]) -> Bounds {
        let (points, first) = (self.curve.points(), self.curve.range()[0]);
        let [from, to] = span.map(|t| self.file_time(t).unwrap_or(self.last));
        let repeats = self.file.after == Some(After::Repeat);
        let parts = match from <= to {
            _ if repeats && end - start >= self.last - first => [[first, self.last]; 2],
            true => [[from, to]; 2],
            false => [[from, self.last], [first, to]],
        };
        let within = parts.into_iter().flat_map(|[from, to]| {
            &points[points.partition_point(|point| point[0] < from)
                ..points.partition_point(|point| point[0] <= to)]
        });
        let is_over = self.file_time(start).is_err();
        hull(
            within
                .filter(|_| !is_over)
                .map(|point| self.scaled(point[1]))
                .chain(span.map(|t| self.at(t))),
        )
    }
}
