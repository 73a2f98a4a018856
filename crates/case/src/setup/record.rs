//! What the values of a record stand for: instants or intervals, rates, amounts or running totals.

use gfq_formats::curve::Curve;
use gfq_formats::digits::{brief, exact};
use gfq_formats::grid::{Layers, Statistic};
use gfq_formats::{Meaning, Quantity};
use gfq_input::{Error, Result};

use super::dating::{midnight, refuse, shown};
use super::intervals::{self, Step};
use super::loader::Loader;
use super::totals::{Depths, Source, Totals};
use crate::case::{After, Interval, SeriesFile};

const HOUR: f64 = 3600.0;
/// Resets of running totals are sought this long before and after the run, and in this many rows more.
const MARGIN: (f64, usize) = (72.0 * HOUR, 4);
/// A `scale` is taken to convert a unit and to adjust the values by up to this factor.
const ADJUSTMENT: f64 = 10.0;

/// How the values of a file are to be read.
pub struct Values {
    pub meaning: Meaning,
    is_rain: bool,
    is_weather: bool,
    /// If rain is stated as a depth: the metres in its unit, and the refusal to take it for a rate.
    depth: Option<(f64, Error)>,
}

impl Values {
    /// `try_as` reads the file, or at least its unit.
    pub fn of(
        quantity: Quantity,
        file: &SeriesFile,
        try_as: impl FnOnce(Meaning) -> Result<()>,
    ) -> Result<Self> {
        let (is_rain, is_total) =
            (quantity == Quantity::Rain, file.interval == Some(Interval::Accumulated));
        if is_total && !is_rain {
            let cause = "is no rain, so it has no running totals; choose another `interval`";
            return Err(refuse(file, cause));
        }
        let refusal = is_rain.then(|| try_as(Meaning::of(quantity)).err()).flatten();
        if is_total && refusal.is_none() && file.scale.is_none() {
            let cause = "states no unit of depth for its running totals; give `scale`, such as 0.001 for mm";
            return Err(refuse(file, cause));
        }
        let depth = refusal.and_then(|error| Some((metres_in(&error)?, error)));
        let mut meaning =
            Meaning::of(if is_total || depth.is_some() { Quantity::Length } else { quantity });
        meaning.is_scaled = file.scale.is_some();
        let is_weather = is_rain || matches!(quantity, Quantity::Speed | Quantity::Pressure);
        Ok(Self { meaning, is_rain, is_weather, depth })
    }

    /// Refuses depths of rain that have no interval at all, unless `scale` makes rates of them.
    pub fn check_steady(
        file: &SeriesFile,
        try_as: impl FnOnce(Meaning) -> Result<()>,
    ) -> Result<()> {
        let metres = try_as(Meaning::of(Quantity::Rain)).err().as_ref().and_then(metres_in);
        let is_depth = |metres: &f64| file.scale.is_none_or(|it| it.abs() * ADJUSTMENT > *metres);
        let Some(metres) = metres.filter(is_depth).map(exact) else { return Ok(()) };
        Err(refuse(
            file,
            format_args!(
                "holds depths of rain, but not the time in which they fell; make rates of them, \
             as scale = \"{metres}/3600\" does for one hour"
            ),
        ))
    }
}

/// The metres in a unit, if the error is that it is a depth where a rate of rain is needed.
fn metres_in(error: &Error) -> Option<f64> {
    match std::error::Error::source(error)?.downcast_ref()? {
        &gfq_formats::Error::Amounts { metres, .. } => Some(metres),
        _ => None,
    }
}

fn overlap(bounds: &[[f64; 2]]) -> bool {
    bounds.windows(2).any(|it| it[1][0] < it[0][1])
}

pub struct Record<'a> {
    pub file: &'a SeriesFile,
    pub values: &'a Values,
    /// Its arguments are the times of the rows.
    pub curve: &'a Curve,
    /// If it is from NetCDF.
    pub layers: Option<&'a Layers>,
    /// The curve's arguments at the start and the end of the run.
    pub span: [f64; 2],
}

impl Record<'_> {
    /// The intervals over which its values hold, or none if they are joined by straight lines.
    pub fn steps(&self, depths: Depths, loader: &mut Loader) -> Result<Option<Vec<Step>>> {
        let (file, bounds) = (self.file, self.bounds());
        let times = Vec::from_iter(self.curve.points().iter().map(|point| point[0]));
        let spacing = match (&times[..], bounds) {
            ([first, .., last], _) => (last - first) / (times.len() - 1) as f64,
            (_, Some([[start, end]])) => end - start,
            _ => return Err(refuse(file, "has only one time; give a longer record")),
        };
        let is_amount = self.is_amount(spacing, loader)?;
        if bounds.is_none() && self.values.is_weather {
            self.doubt_gaps(&times, loader);
        }
        let steps = match (bounds, file.interval, &self.values.depth) {
            (Some(bounds), ..) => self.of_bounds(bounds, is_amount, loader)?,
            (None, Some(Interval::Accumulated), _) => self.of_totals(&times, depths, loader),
            (None, Some(interval), _) => {
                if is_amount {
                    self.doubt_amounts((&times, spacing), interval, depths, loader);
                }
                intervals::between(&times, interval, is_amount)
            }
            (None, None, Some((_, refusal))) if is_amount => return Err(refusal.clone()),
            (None, None, _) => {
                self.doubt_means(loader);
                return Ok(None);
            }
        };
        if steps.is_empty() {
            return Err(refuse(file, "has no interval with a value; give a longer record"));
        }
        Ok(Some(steps))
    }

    fn statistic(&self) -> Statistic {
        self.layers.map_or(Statistic::Other, Layers::statistic)
    }

    fn doubt_gaps(&self, times: &[f64], loader: &mut Loader) {
        // A design storm has no dates. It may have any steps, and lists a calm spell by its ends.
        let is_designed = self.layers.is_none() && self.curve.dating().is_none();
        let (gaps, usual) = intervals::gaps(times, self.needed());
        let even = times.array_windows().filter(|[a, b]| (b - a - usual).abs() < 0.01 * usual);
        if is_designed && 4 * even.count() < 3 * (times.len() - 1) {
            return;
        }
        let is_calm =
            |&[a, b]: &[f64; 2]| [a, b].map(|end| self.curve.at(end, a.midpoint(b))) == [0.0; 2];
        let Some(gap) = gaps.into_iter().find(|it| !(is_designed && is_calm(it))) else { return };
        let ([from, to], usual) = (gap.map(|it| shown(self.curve, it)), brief(usual));
        loader.doubt(&self.file.file.path, &format!(
            "its usual step is {usual} s, but it has no time between {from} and {to}, and that gap is bridged; add what is missing"
        ));
    }

    /// Says that means whose intervals are not stated are taken for instants.
    fn doubt_means(&self, loader: &mut Loader) {
        if self.statistic() != Statistic::Mean || self.layers.and_then(Layers::bounds).is_some() {
            return;
        }
        let remark = "its values are means over intervals that it does not state, and are joined by \
                      straight lines; if each ends at its time, as a weather model's does, give interval = \"ending\"";
        match self.values.is_rain {
            true => loader.doubt(&self.file.file.path, remark),
            false => loader.note(&self.file.file.path, remark),
        }
    }

    /// The file's bounds, unless its values are better joined by straight lines, or are totals at instants.
    fn bounds(&self) -> Option<&[[f64; 2]]> {
        let bounds = self.layers?.bounds().filter(|all| all.iter().any(|it| it[0] < it[1]))?;
        let is_centred = |(&[start, end], &[time, _]): (&[f64; 2], &[f64; 2])| {
            (time - start.midpoint(end)).abs() <= 0.01 * (end - start)
        };
        let applies = match (self.file.interval, self.statistic()) {
            (Some(Interval::Accumulated), Statistic::Point) => overlap(bounds),
            (Some(_), _) => true,
            (None, Statistic::Point) => false,
            _ if self.values.is_rain => true,
            (None, Statistic::Mean) => !bounds.iter().zip(self.curve.points()).all(is_centred),
            (None, _) => false,
        };
        applies.then_some(bounds)
    }

    /// Whether the values, times `scale`, are depths in metres. With a depth's unit, `scale` may also make rates of them.
    fn is_amount(&self, spacing: f64, loader: &mut Loader) -> Result<bool> {
        let (file, path) = (self.file, &self.file.file.path);
        let is_total = file.interval == Some(Interval::Accumulated);
        let (Some((metres, _)), Some(scale)) =
            (&self.values.depth, file.scale.filter(|it| *it != 0.0))
        else {
            return Ok(is_total || self.values.depth.is_some() && file.scale.is_none());
        };
        // By what factor the scale is off, if each value is to be divided by so many seconds.
        let ratio = scale.abs() / metres;
        let misfit = |seconds: f64| (ratio * seconds).max(1.0 / (ratio * seconds));
        let as_rate = [spacing, HOUR, 24.0 * HOUR].map(misfit).into_iter().fold(f64::MAX, f64::min);
        let is_amount = is_total || misfit(1.0) < as_rate;
        let remedy =
            format!("its unit is {} m, so give a `scale` near that, or none", exact(*metres));
        if ratio > ADJUSTMENT {
            return Err(refuse(file, format_args!("holds depths of rain; {remedy}")));
        }
        let taken = if is_amount { "depths in metres" } else { "rates in m/s" };
        let taken = format!("with `scale`, the values are taken for {taken}");
        if (if is_amount { misfit(1.0) } else { as_rate }) > ADJUSTMENT {
            loader.doubt(path, &format!("{taken}; {remedy}"));
        } else {
            loader.note(path, &taken);
        }
        Ok(is_amount)
    }

    /// The curve's arguments that the run may need.
    fn needed(&self) -> [f64; 2] {
        let goes_round =
            self.file.after == Some(After::Repeat) && self.span[1] > self.curve.range()[1];
        if goes_round { [f64::MIN, f64::MAX] } else { self.span }
    }

    fn of_bounds(
        &self,
        bounds: &[[f64; 2]],
        is_amount: bool,
        loader: &mut Loader,
    ) -> Result<Vec<Step>> {
        let (file, [start, end]) = (self.file, self.needed());
        let mut steps = intervals::of_bounds(bounds, is_amount).map_err(|time| {
            let time = shown(self.curve, time);
            refuse(
                file,
                format_args!(
                    "has intervals that overlap after {time}; keep those that follow each other"
                ),
            )
        })?;
        let is_gap = |it: &&Step| it.row.is_none() && it.ends[0] < end && start < it.ends[1];
        if let Some(gap) = steps.iter().find(is_gap).filter(|_| file.fill.is_none()) {
            let [from, to] = gap.ends.map(|time| shown(self.curve, time));
            return Err(refuse(
                file,
                format_args!("has no value from {from} to {to}; add it, or give `fill`"),
            ));
        }
        steps.iter_mut().for_each(|it| it.is_total = self.values.is_rain && it.earlier.is_some());
        if file.interval == Some(Interval::Accumulated) && bounds.len() > 1 && !overlap(bounds) {
            loader.doubt(
                &file.file.path,
                "its bounds follow each other, so its values are not taken for \
                running totals; remove `interval`, or if they are such totals, the bounds",
            );
        }
        let instead = if file.interval.is_some() { ", whatever `interval` says" } else { "" };
        loader.note(
            &file.file.path,
            &format!("each value holds between the bounds of its time{instead}"),
        );
        Ok(steps)
    }

    fn scan(&self, times: &[f64], depths: Depths) -> Totals {
        let [start, end] = self.needed();
        let first = times.partition_point(|&time| time < start - MARGIN.0).saturating_sub(MARGIN.1);
        let last = times.partition_point(|&time| time <= end + MARGIN.0) + MARGIN.1;
        let source = Source {
            starts: self.layers.and_then(Layers::starts),
            is_model: self.statistic() == Statistic::Accumulation,
            is_like_era5: self.layers.is_some_and(Layers::is_like_era5),
            midnight: midnight(self.curve),
        };
        Totals::scan(times, first..last.min(times.len()), depths, source)
    }

    fn of_totals(&self, times: &[f64], depths: Depths, loader: &mut Loader) -> Vec<Step> {
        let (totals, path) = (self.scan(times, depths), &self.file.file.path);
        let (resets, shown) = (totals.resets(), |time| shown(self.curve, time));
        loader.note(path, &format!("the running totals {}", totals.assumption(&shown)));
        for doubt in totals.doubts(self.needed(), &shown) {
            loader.doubt(path, &format!("the running totals {doubt}"));
        }
        if !totals.missing.is_empty() {
            loader
                .note(path, "where a total is missing, the rain is spread between those around it");
        }
        let is_known = |row: &usize| totals.missing.binary_search(row).is_err();
        let rows = Vec::from_iter((0..times.len()).filter(is_known));
        intervals::of_totals(times, &rows, |row| resets.binary_search(&row).is_ok())
    }

    /// Says what is assumed of amounts whose intervals are not stated, and warns where that may be wrong.
    fn doubt_amounts(
        &self,
        (times, spacing): (&[f64], f64),
        interval: Interval,
        depths: Depths,
        loader: &mut Loader,
    ) {
        let path = &self.file.file.path;
        let when =
            if interval == Interval::Starting { "until the next" } else { "since the one before" };
        let assumed = format!("each amount is taken to have fallen in the time {when}");
        let is_model = self.statistic() == Statistic::Accumulation;
        if self.scan(times, depths).are_running() {
            loader.doubt(path, &format!("{assumed}, but they grow like running totals; if they are, give interval = \"accumulated\""));
        } else if is_model && interval == Interval::Starting {
            loader.doubt(path, &format!("{assumed}, but a weather model's amounts end at their time; give interval = \"ending\""));
        } else if is_model && spacing > 1.01 * HOUR && self.file.scale.is_none() {
            let (hours, metres) =
                (brief(spacing / HOUR), self.values.depth.as_ref().map_or(1.0, |it| it.0));
            loader.doubt(path, &format!(
                "{assumed}, which is {hours} h. If each is of one hour, as in ERA5, fetch all hours or give \
                 scale = \"{metres}/3600\". If the assumption is right, give scale = {metres}"
            ));
        } else {
            loader.note(path, &assumed);
        }
    }
}
