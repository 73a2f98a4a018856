//! The highest water at each gauge, when it arrived, and how far both are from what was observed.

use std::path::Path;

use gfq_formats::digits::{brief, exact};
use gfq_formats::text_table::TextTable;
use gfq_input::Result;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::case::Maps;
use crate::setup::Gauge;

pub const COLUMNS: [&str; 6] = ["gauge", "peak", "peak_time", "arrival", "observed", "error"];

/// The time, the surface and the depth at a gauge.
pub type Reading = [f64; 3];

/// What one gauge has read so far. A checkpoint stores it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Peak {
    /// The highest wet surface, and its first time.
    highest: Option<[f64; 2]>,
    arrival: Option<f64>,
    /// The first reading, and the last.
    ends: Option<[Reading; 2]>,
    /// Those of the observed series so far, and a checksum of its observations.
    errors: Errors,
    checksum: u64,
}

impl Peak {
    /// Lets a reading count for the peak, if it is wet by the rule of the `maps`.
    pub fn raise(&mut self, [time, surface, h]: Reading, maps: &Maps) {
        if h > maps.wet_depth && self.highest.is_none_or(|[highest, _]| surface > highest) {
            self.highest = Some([surface, time]);
        }
    }

    /// Takes the next reading, for the arrival and the errors. Between two readings, all is linear in time.
    pub fn observe(&mut self, now @ [time, ..]: Reading, gauge: &Gauge, maps: &Maps) {
        let [first, last] = self.ends.unwrap_or([now; 2]);
        let excess = |[_, surface, h]: Reading| {
            (h - maps.wet_depth)
                .min(maps.rise.map_or(f64::INFINITY, |rise| surface - first[1] - rise))
        };
        if self.arrival.is_none() && excess(now) > 0.0 {
            let back =
                if last[0] < time { excess(now) / (excess(now) - excess(last)) } else { 0.0 };
            self.arrival = Some(time - back * (time - last[0]));
        }
        let is_past = |at: f64| if self.ends.is_some() { at <= last[0] } else { at < time };
        let due = gauge.record[gauge.record.partition_point(|it| is_past(it[0]))..].iter();
        for &[at, level] in due.take_while(|it| it[0] <= time).filter(|it| it[1].is_finite()) {
            self.errors.add(surface_at(&[last, now], at, maps).map(|surface| surface - level));
            self.checksum = checksum(self.checksum, [at, level]);
        }
        self.ends = Some([first, now]);
    }

    pub fn last_time(&self) -> Option<f64> {
        self.ends.map(|[_, last]| last[0])
    }

    /// The errors of a gauge's series up to the `end`. If the series was changed before the run resumed, they are
    /// those of the `readings` in `gauges.csv`.
    fn errors(&self, gauge: &Gauge, (readings, end): (&[Reading], f64), maps: &Maps) -> Errors {
        if observations(gauge, end).fold(0, checksum) == self.checksum {
            return self.errors;
        }
        let mut errors = Errors::default();
        for [time, level] in observations(gauge, end) {
            errors.add(surface_at(readings, time, maps).map(|surface| surface - level));
        }
        errors
    }
}

fn checksum(so_far: u64, observation: [f64; 2]) -> u64 {
    observation.iter().fold(so_far, |sum, it| sum.rotate_left(7).wrapping_add(it.to_bits()))
}

/// Of computed levels less observed ones.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Errors {
    count: usize,
    /// The observations at which the gauge was dry.
    dry: usize,
    sum: f64,
    squares: f64,
    largest: f64,
}

impl Errors {
    fn add(&mut self, error: Option<f64>) {
        self.merge(&match error {
            Some(it) => Self { count: 1, dry: 0, sum: it, squares: it * it, largest: it.abs() },
            None => Self { dry: 1, ..Self::default() },
        });
    }

    fn merge(&mut self, other: &Self) {
        (self.count, self.dry) = (self.count + other.count, self.dry + other.dry);
        (self.sum, self.squares) = (self.sum + other.sum, self.squares + other.squares);
        self.largest = self.largest.max(other.largest);
    }

    /// The mean, the root mean square and the largest size. They are NaN if there are none.
    fn sizes(&self) -> [f64; 3] {
        let count = self.count as f64;
        if self.count == 0 {
            [f64::NAN; 3]
        } else {
            [self.sum / count, (self.squares / count).sqrt(), self.largest]
        }
    }

    fn to_json(self) -> Value {
        let [bias, rms, max] = self.sizes();
        json!({ "count": self.count, "dry": self.dry, "bias": bias, "rms": rms, "max": max })
    }

    fn is_empty(&self) -> bool {
        self.count == 0 && self.dry == 0
    }
}

/// A gauge's observations up to the `end` of the run.
fn observations(gauge: &Gauge, end: f64) -> impl Iterator<Item = [f64; 2]> {
    gauge
        .record
        .iter()
        .copied()
        .filter(move |[time, level]| (0.0..=end).contains(time) && level.is_finite())
}

/// The surface at a time, between the two `readings` around it, unless one of those is dry.
fn surface_at(readings: &[Reading], time: f64, maps: &Maps) -> Option<f64> {
    let next = readings.partition_point(|it| it[0] < time);
    let [end, to, wet] = *readings.get(next)?;
    let [start, from, was_wet] = readings[if end == time { next } else { next.checked_sub(1)? }];
    (wet.min(was_wet) > maps.wet_depth).then(|| {
        if end == time { to } else { from + (to - from) * ((time - start) / (end - start)) }
    })
}

/// How a run compares with what was observed.
pub struct Score {
    pub summary: Value,
    /// For the terminal.
    pub lines: String,
}

/// Writes `peaks.csv`. `readings` are those of each gauge in `gauges.csv`. None if nothing was observed.
pub fn write(
    (gauges, maps): (&[Gauge], &Maps),
    (peaks, readings): (&[Peak], &[Vec<Reading>]),
    folder: &Path,
) -> Result<Option<Score>> {
    let (mut table, mut by_gauge) = (TextTable::new(COLUMNS), serde_json::Map::new());
    let [mut of_peaks, mut of_series]: [Errors; 2] = Default::default();
    for ((gauge, peak), readings) in gauges.iter().zip(peaks).zip(readings) {
        let end = readings.last().map_or(0.0, |it| it[0]);
        let observed = gauge.peak.or(observations(gauge, end).map(|it| it[1]).reduce(f64::max));
        let [level, time] = [0, 1].map(|k| peak.highest.map(|it| it[k]));
        let error = level.zip(observed).map(|(level, observed)| level - observed);
        let cells = [level, time, peak.arrival, observed, error]
            .map(|it| it.map(exact).unwrap_or_default());
        table.push([gauge.name.clone()].into_iter().chain(cells));
        observed.iter().for_each(|_| of_peaks.add(error));

        let own = peak.errors(gauge, (readings, end), maps);
        of_series.merge(&own);
        by_gauge.extend((!own.is_empty()).then(|| (gauge.name.clone(), own.to_json())));
    }
    table.write_csv(&folder.join("peaks.csv"))?;

    let mut score = Score { summary: json!({}), lines: String::new() };
    for (name, errors) in
        [("peaks", &of_peaks), ("series", &of_series)].into_iter().filter(|it| !it.1.is_empty())
    {
        let ([bias, rms, max], count, dry) = (errors.sizes().map(brief), errors.count, errors.dry);
        score.summary[name] = errors.to_json();
        score.lines += &format!(
            "error of the observed {name}, {count} wet and {dry} dry: bias {bias}, rms {rms}, largest {max}\n"
        );
    }
    if !by_gauge.is_empty() {
        score.summary["gauges"] = by_gauge.into();
    }
    Ok((!of_peaks.is_empty()).then_some(score))
}
