//! Running totals of rain: where they are reset, and whether amounts look like them.

use std::ops::Range;

use gfq_formats::digits::brief;
use gfq_input::Result;

/// A total has been reset if it falls by this fraction, and by this depth in metres, in the mean over
/// the domain. Smaller falls come from the packing of numbers, or from a gauge that evaporates.
const FALL: [f64; 2] = [0.05, 1e-5];
/// The usual hours between resets.
const PERIODS: [f64; 4] = [24.0, 12.0, 6.0, 3.0];
/// Smaller falls are worth a warning once they add up to so many metres.
const SLIPS: f64 = 1e-4;
/// Times that differ by fewer seconds are the same.
const SLACK: f64 = 1.0;

/// The depths of a row at some fixed places, in metres, or none if all are missing.
pub type Depths<'a> = &'a dyn Fn(usize) -> Result<Option<Vec<f64>>>;

/// What a file tells of its totals, besides their values.
#[derive(Clone, Copy, Default)]
pub struct Source<'a> {
    /// The start of each row's forecast.
    pub starts: Option<&'a [f64]>,
    pub is_model: bool,
    /// If they are running totals at all, those of ERA5-Land, which start at 00 UTC.
    pub is_like_era5: bool,
    /// A time at which it is 00 UTC.
    pub midnight: Option<f64>,
}

/// The hours between resets, and the time of one.
type Period = (f64, f64);

/// How the depths change from the row before to a row.
struct Change {
    ends: [f64; 2],
    row: usize,
    /// The start of a new forecast.
    restart: Option<f64>,
    was_wet: bool,
    falls: bool,
    rises: bool,
    /// In metres: the mean fall, and the mean of what is below zero.
    fall: f64,
    below: f64,
}

impl Change {
    /// The time of a regular reset from which this row would count, if that is not so of the row before.
    fn due(&self, (hours, first): Period) -> Option<f64> {
        let periods = ((self.ends[1] - SLACK - first) / (3600.0 * hours)).floor();
        Some(first + periods * 3600.0 * hours).filter(|&time| time > self.ends[0] - SLACK)
    }

    fn stays(&self) -> bool {
        self.was_wet && !self.rises && self.fall <= FALL[1]
    }

    /// Whether it falls, and the file does not say why.
    fn drops(&self) -> bool {
        self.falls && self.restart.is_none()
    }
}

/// The changes in a part of a record.
pub struct Totals {
    changes: Vec<Change>,
    is_model: bool,
    has_starts: bool,
    /// Of a model that does not state its starts: the resets at 00 UTC that it may have.
    daily: Option<Period>,
    period: Option<Period>,
    /// The rows without any value.
    pub missing: Vec<usize>,
}

impl Totals {
    pub fn scan(times: &[f64], rows: Range<usize>, depths: Depths, source: Source) -> Self {
        let (mut changes, mut missing) = (Vec::new(), Vec::new());
        let mut last: Option<(usize, Vec<f64>)> = None;
        for row in rows {
            // A row that cannot be read is refused later, if the run needs it.
            let Ok(found) = depths(row) else { continue };
            let Some(now) = found else {
                missing.push(row);
                continue;
            };
            if let Some((earlier, before)) = &last {
                let mean = |of: fn(f64, f64) -> f64| {
                    let all = before.iter().zip(&now).map(|(a, b)| of(*a, *b));
                    all.filter(|it| *it > 0.0).sum::<f64>() / now.len() as f64
                };
                let [total, fall, rise] = [mean(|a, _| a), mean(|a, b| a - b), mean(|a, b| b - a)];
                let starts = source.starts.filter(|it| (it[row] - it[*earlier]).abs() > SLACK);
                changes.push(Change {
                    ends: [times[*earlier], times[row]],
                    row,
                    restart: starts.map(|it| it[row]),
                    was_wet: total > FALL[1],
                    falls: fall > FALL[1].max(FALL[0] * total),
                    rises: rise > FALL[1],
                    fall,
                    below: mean(|_, b| -b),
                });
            }
            last = Some((row, now));
        }
        let (is_model, has_starts) = (source.is_model, source.starts.is_some());
        let daily = source.midnight.filter(|_| is_model && !has_starts).map(|time| (24.0, time));
        let mut totals = Self { changes, is_model, has_starts, daily, period: None, missing };
        totals.period = totals.find_period(source.is_like_era5);
        totals
    }

    fn drops(&self) -> impl Iterator<Item = &Change> + Clone {
        self.changes.iter().filter(|it| it.drops())
    }

    /// The changes of wet totals that would show a reset.
    fn due(&self, period: Period) -> impl Iterator<Item = &Change> {
        self.changes.iter().filter(move |it| it.was_wet && it.due(period).is_some())
    }

    /// Heavy rain just after a reset hides the fall. So if totals fall only at one time of day, and
    /// mostly do so, they are reset there every day. One that stays as it is refutes that.
    fn find_period(&self, is_like_era5: bool) -> Option<Period> {
        let count = self.drops().count();
        let explains = |period| self.drops().all(|it| it.due(period).is_some());
        let holds =
            |period| self.due(period).count() <= 2 * count && !self.due(period).any(Change::stays);
        if let Some(daily) = self.daily.filter(|&it| explains(it)) {
            // Two whole days may well have the same rain.
            let refutes = |it: &Change| it.stays() && it.ends[1] - it.ends[0] < 86_400.0 - SLACK;
            let is_expected = is_like_era5 && !self.due(daily).any(refutes);
            return (is_expected || count > 0 && holds(daily)).then_some(daily);
        }
        let first = self.drops().next().filter(|_| count > 1)?.ends[0];
        let mut periods = PERIODS.into_iter().map(|hours| (hours, first));
        periods.find(|&it| explains(it)).filter(|&it| holds(it))
    }

    /// The time of the reset in a change, if that is stated or regular.
    fn reset_in(&self, change: &Change) -> Option<f64> {
        change.restart.or_else(|| change.due(self.period?))
    }

    fn is_reset(&self, change: &Change) -> bool {
        change.falls || self.reset_in(change).is_some()
    }

    /// The rows whose totals do not go on from the row before, in order.
    pub fn resets(&self) -> Vec<usize> {
        self.changes.iter().filter(|it| self.is_reset(it)).map(|it| it.row).collect()
    }

    /// What is taken for their resets. `shown` writes a time.
    pub fn assumption(&self, shown: &dyn Fn(f64) -> String) -> String {
        match (self.period, self.drops().next()) {
            (Some(period @ (hours, time)), _) => {
                let first = self.changes.iter().find_map(|it| it.due(period)).unwrap_or(time);
                format!("are taken to be reset every {hours} h, as at {}", shown(first))
            }
            (None, Some(_)) => "are taken to be reset where they fall".into(),
            (None, None) if self.has_starts => "count from the start of each forecast".into(),
            (None, None) => "do not fall, and are taken never to be reset".into(),
        }
    }

    /// Why the rain between two times may be wrong.
    pub fn doubts(&self, [start, end]: [f64; 2], shown: &dyn Fn(f64) -> String) -> Vec<String> {
        let run = self.changes.iter().filter(|it| it.ends[0] < end && start < it.ends[1]);
        let between =
            |it: &Change| format!("between {} and {}", shown(it.ends[0]), shown(it.ends[1]));
        let mut doubts = Vec::new();
        let irregular = run.clone().find(|it| it.drops()).or(self.drops().nth(1));
        if let Some(step) = irregular.filter(|_| self.period.is_none()).map(between) {
            doubts.push(format!(
                "fall at no regular time, as {step}, and are taken to be reset there; mend a false \
                 reading, or if each value is the rain of one step, give interval = \"ending\""
            ));
        }
        let is_off =
            |it: &&Change| self.reset_in(it).is_some_and(|time| (time - it.ends[0]).abs() > SLACK);
        if let Some((change, time)) =
            run.clone().find(is_off).and_then(|it| Some((it, self.reset_in(it)?)))
        {
            let (step, time) = (between(change), shown(time));
            doubts.push(format!(
                "start anew at {time}, so the rain {step} is not known; add the total at that time"
            ));
        }
        // Falls on most days show that they are reset at 00 UTC, and one total that stays shows that they are not.
        let is_open = |&daily: &Period| match self.period {
            Some(period) => period == daily && self.due(daily).count() > 2 * self.drops().count(),
            None => !self.due(daily).any(Change::stays),
        };
        let crosses =
            |daily| run.clone().find(|it| it.was_wet && !it.falls && it.due(daily).is_some());
        if let Some(step) = self.daily.filter(is_open).and_then(crosses).map(between) {
            let taken = match self.period {
                Some(_) => "are taken to be reset there, as in ERA5-Land",
                None => "are taken to go on, though those of ERA5-Land are reset there",
            };
            doubts.push(format!(
                "pass 00 UTC without a fall {step}, and {taken}; give more days, or the forecast_reference_time"
            ));
        }
        let slips: f64 = run.map(|it| if self.is_reset(it) { it.below } else { it.fall }).sum();
        if slips > SLIPS {
            let slips = brief(1e3 * slips);
            doubts.push(format!(
                "lose {slips} mm in falls that are no resets, and count as no rain; check them"
            ));
        }
        doubts
    }

    /// Whether the depths grow, and never fall but at regular resets. A design storm may well rise once or twice.
    pub fn are_running(&self) -> bool {
        let falls = self.changes.iter().filter(|it| it.falls).count();
        let rises = self.changes.iter().filter(|it| it.rises && !it.falls).count();
        let others = self.changes.iter().filter(|it| it.was_wet && !it.falls);
        (self.drops().count() == 0 || self.period.is_some())
            && others.count() >= 2 * falls.max(1)
            && rises >= if self.is_model { 1 } else { 3 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Of a value in millimetres for every six hours.
    fn scan(depths: &[f64]) -> Totals {
        let times = Vec::from_iter((0..depths.len()).map(|row| 21_600.0 * row as f64));
        Totals::scan(
            &times,
            0..depths.len(),
            &|row| Ok(Some(vec![1e-3 * depths[row]])),
            Source::default(),
        )
    }

    #[test]
    fn a_daily_reset_is_found_where_heavy_rain_hides_it() {
        let totals = scan(&[9.0, 1.0, 1.0, 2.0, 2.0, 5.0, 6.0, 6.0, 7.0, 0.0, 1.0]);
        assert_eq!(totals.resets(), [1, 5, 9]);
        assert!(totals.are_running());
    }

    #[test]
    fn a_total_that_stays_over_the_time_of_resets_refutes_them() {
        assert_eq!(scan(&[9.0, 1.0, 1.0, 2.0, 2.0, 2.0, 6.0, 6.0, 7.0, 0.0]).resets(), [1, 9]);
    }

    #[test]
    fn storms_and_steady_rain_are_not_taken_for_running_totals() {
        assert!(!scan(&[0.0, 1.0, 2.0, 3.0, 4.0, 0.0]).are_running());
        assert!(!scan(&[0.0, 2.0, 2.0, 2.0, 2.0]).are_running());
        assert!(scan(&[0.0, 2.0, 4.0, 6.0]).are_running());
    }
}
