//! A record from a file, placed on the run's own time.

use gfq_formats::curve::{Curve, CurveOptions};
use gfq_formats::date::{Order, Zone};
use gfq_formats::grid::{GridOptions, LayerOptions, Layers};
use gfq_formats::{Meaning, Quantity};
use gfq_input::{Bounds, Result, hull};

use super::dating::{argument_at, refuse, shown, start_of};
use super::files::{Files, all_paths, refuse_keys};
use super::intervals::{self, Step};
use super::loader::Loader;
use super::record::{Record, Values};
use super::timeline::History;
use crate::case::{After, Column, DateOrder, FileTime, Interval, SeriesFile};

pub struct Series {
    curve: Curve,
    file: SeriesFile,
    /// The curve's arguments at t = 0, and where the record ends.
    start: f64,
    last: f64,
}

fn options(file: &SeriesFile, meaning: Meaning) -> CurveOptions {
    let mut options = CurveOptions::default();
    options.argument = file.time_column.clone();
    options.value = file.column.clone().or(file.variable.clone().map(Column::Name));
    (options.missing, options.fill) = (file.missing, file.fill);
    (options.meaning, options.is_over_time) = (meaning, true);
    options.zone = file.zone.clone().map(|(zone, _)| zone);
    options.date_order = file.date_order.map(|order| match order {
        DateOrder::Dmy => Order::DayFirst,
        DateOrder::Mdy => Order::MonthFirst,
        DateOrder::Ymd => Order::YearFirst,
    });
    options
}

/// The layers of NetCDF files that have times.
pub fn layers(file: &SeriesFile, files: &Files, loader: &Loader) -> Result<Option<Layers>> {
    let name = |column: &Option<Column>| match column {
        Some(Column::Name(name)) => Some(name.clone()),
        _ => None,
    };
    let mut options = LayerOptions::default();
    options.variable = name(&file.column).or(file.variable.clone());
    (options.may_be_single, options.is_scaled) = (true, file.scale.is_some());
    options.times = name(&file.time_column);
    options.zone = file.zone.clone().map(|(zone, _)| zone);
    options.anchor = match &file.start {
        Some(FileTime::Date(date)) => date.within(options.zone.as_ref().unwrap_or(&Zone::UTC)),
        Some(FileTime::Number(_)) => None,
        None => loader.inputs.setting.start,
    };
    let layers = files.checked(Layers::open(&files.paths, &options))?;
    let is_number = |column| matches!(column, &Some(Column::Number(_)));
    let unused = [
        ("column", is_number(&file.column)),
        ("time_column", is_number(&file.time_column)),
        ("date_order", file.date_order.is_some()),
    ];
    if layers.is_some() {
        refuse_keys(&file.file, "has variables with names, and counts its times", &unused)?;
    }
    Ok(layers)
}

/// The files of a record: a table, or NetCDF at one point.
struct Source {
    files: Files,
    layers: Option<Layers>,
}

impl Source {
    fn open(file: &SeriesFile, loader: &mut Loader) -> Result<Self> {
        let mut options = GridOptions::default();
        options.variable = file.variable.clone();
        let files = loader.open(all_paths(&file.file, &file.more)?, &options)?;
        let layers = layers(file, &files, loader)?;
        if layers.is_none() && files.paths.len() > 1 {
            return Err(refuse(file, "is one of several tables; join them into one series"));
        }
        if let Some((layers, plane)) =
            layers.as_ref().filter(|it| it.is_point()).zip(loader.plane(None))
        {
            layers.doubts_of_place(&plane).iter().for_each(|it| loader.doubt(&files.name(), it));
        }
        Ok(Self { files, layers })
    }

    fn read(&self, options: &CurveOptions) -> Result<Curve> {
        self.files.checked(match &self.layers {
            Some(layers) => layers.series(options),
            None => Curve::read(&self.files.paths[0], options),
        })
    }

    /// The record with a rate for each time, and its argument at t = 0. `fill` stands for missing values.
    fn rates(
        &self,
        (file, quantity): (&SeriesFile, Quantity),
        fill: Option<f64>,
        end: f64,
        loader: &mut Loader,
    ) -> Result<(Curve, f64)> {
        let values = Values::of(quantity, file, |it| self.read(&options(file, it)).map(drop))?;
        let mut options = options(file, values.meaning);
        // No number can stand for a total.
        let is_total = file.interval == Some(Interval::Accumulated);
        options.fill = fill.map(|fill| if is_total { f64::NAN } else { fill });
        let curve = self.read(&options)?;
        let start = start_of(&curve, file, loader)?;
        let (layers, span) = (self.layers.as_ref(), [start, start + end]);
        let value = |row: usize| curve.points()[row][1];
        let depth = |row: usize| Some(file.scale.unwrap_or(1.0) * value(row));
        let depths = |row| Ok(depth(row).filter(|it| !it.is_nan()).map(|it| vec![it]));
        let record = Record { file, values: &values, curve: &curve, layers, span };
        let Some(steps) = record.steps(&depths, loader)? else { return Ok((curve, start)) };
        let sign = file.scale.map_or(1.0, f64::signum);
        let rate = |step: &Step| {
            let own = step.row.map_or(fill.unwrap_or(0.0), value);
            let rate = sign * step.rate([own, step.earlier.map_or(0.0, value)], sign);
            // Totals far from the run have not been looked at.
            if is_total && rate.is_nan() { 0.0 } else { rate }
        };
        let points = intervals::points(&steps, rate);
        Ok((curve.with_points(points), start))
    }
}

/// Measurements over the run's time, which they need not span. A gap is NaN.
pub fn observations(key: &str, file: &SeriesFile, loader: &mut Loader) -> Result<Vec<[f64; 2]>> {
    let (source, was_dated) = (Source::open(file, loader)?, loader.inputs.setting.start.is_some());
    let fill = file.fill.or(Some(f64::NAN));
    let (curve, start) = source.rates((file, Quantity::Elevation), fill, 0.0, loader)?;
    if curve.dating().is_some() && file.start.is_none() && !was_dated {
        return Err(refuse(file, "has dates, but the run has none; give `time.start`"));
    }
    // No result depends on them, so a run may resume with a longer record.
    loader.remember_all(key, &source.files, std::iter::empty(), &[]);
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
        let source = Source::open(file, loader)?;
        let (curve, start) = source.rates((file, quantity), file.fill, end, loader)?;
        Self::place((key, &source.files), (curve, start), file, end, loader)
    }

    /// Puts a record, with its argument at t = 0, on the run's time, and checks that it lasts.
    pub fn place(
        (key, files): (&str, &Files),
        (curve, start): (Curve, f64),
        file: &SeriesFile,
        end: f64,
        loader: &mut Loader,
    ) -> Result<Self> {
        // Where the dates place the record is part of what the file holds.
        let shift = curve
            .dating()
            .filter(|it| !it.is_counted || file.start.is_none() && start != 0.0)
            .map(|_| start);
        let numbers = curve.points().as_flattened().iter().copied().chain(shift);
        loader.remember_all(key, files, numbers, &[]);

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
        let shown = |time: f64| shown(&curve, time);
        if first > start + slack {
            let is_runs = curve.dating().is_some() && file.start.is_none();
            let (key, first, start) =
                (if is_runs { "time.start" } else { "start" }, shown(first), shown(start));
            let if_days = match curve.may_count_days() {
                true => {
                    "if that is a spreadsheet's count of days, save the column as dates, and if it is seconds, "
                }
                false => "",
            };
            let cause = format!(
                "begins at time {first}, but the run starts at its time {start}; {if_days}write {key} = {first}"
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
