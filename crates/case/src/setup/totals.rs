//! Running totals of rain: where they are reset, and whether amounts look like them.

use std::ops::Range;

use gfq_input::Result;

/// A total has been reset if it falls by this fraction, and by this depth in metres, in the mean over
/// the domain. Smaller falls come from the packing of numbers, or from a gauge that evaporates.
const FALL: [f64; 2] = [0.05, 1e-5];
/// The usual hours between resets.
const PERIODS: [f64; 4] = [24.0, 12.0, 6.0, 3.0];

/// The depths of a row at some fixed places, in metres, or none if all are missing.
pub type Depths<'a> = &'a dyn Fn(usize) -> Result<Option<Vec<f64>>>;

/// How the depths change from the time `from` to a row.
struct Change {
    from: f64,
    row: usize,
    was_wet: bool,
    falls: bool,
    rises: bool,
}

/// The changes in a part of a record.
pub struct Totals {
    changes: Vec<Change>,
    is_model: bool,
    /// The rows without any value.
    pub missing: Vec<usize>,
    /// The hours between resets, and the time of one, if they are regular.
    pub period: Option<(f64, f64)>,
}

fn is_due(time: f64, (hours, first): (f64, f64)) -> bool {
    let periods = (time - first) / (3600.0 * hours);
    (periods - periods.round()).abs() < 1e-5
}

impl Totals {
    /// `is_model` says that they are a weather model's, of which one reset is enough to expect more.
    pub fn scan(times: &[f64], rows: Range<usize>, depths: Depths, is_model: bool) -> Self {
        let (mut changes, mut missing) = (Vec::new(), Vec::new());
        let mut last: Option<(f64, Vec<f64>)> = None;
        for row in rows {
            // A row that cannot be read is refused later, if the run needs it.
            let Ok(found) = depths(row) else { continue };
            let Some(now) = found else {
                missing.push(row);
                continue;
            };
            if let Some((from, before)) = &last {
                let mean = |of: fn(f64, f64) -> f64| {
                    let all = before.iter().zip(&now).map(|(a, b)| of(a.abs(), b.abs()));
                    all.filter(|it| *it > 0.0).sum::<f64>() / now.len() as f64
                };
                let [total, fall, rise] = [mean(|a, _| a), mean(|a, b| a - b), mean(|a, b| b - a)];
                let falls = fall > FALL[1].max(FALL[0] * total);
                let (was_wet, rises) = (total > FALL[1], rise > FALL[1]);
                changes.push(Change { from: *from, row, was_wet, falls, rises });
            }
            last = Some((times[row], now));
        }

        // Heavy rain just after a reset hides the fall. So if totals fall only at one time of day, and
        // mostly do so, they are reset there every day. One that stays as it is refutes that.
        let falls = Vec::from_iter(changes.iter().filter(|it| it.falls).map(|it| it.from));
        let period = falls.first().filter(|_| is_model || falls.len() > 1).and_then(|&first| {
            let mut periods = PERIODS.into_iter().map(|hours| (hours, first));
            periods.find(|&period| falls.iter().all(|&time| is_due(time, period)))
        });
        let period = period.filter(|&period| {
            let mut due = changes.iter().filter(|it| it.was_wet && is_due(it.from, period));
            due.clone().count() <= 2 * falls.len() && due.all(|it| it.falls || it.rises)
        });
        Self { changes, missing, period, is_model }
    }

    /// The rows whose totals count from the row before, in order.
    pub fn resets(&self) -> Vec<usize> {
        let is_reset =
            |it: &&Change| it.falls || self.period.is_some_and(|own| is_due(it.from, own));
        self.changes.iter().filter(is_reset).map(|it| it.row).collect()
    }

    /// Whether the depths grow, and never fall but at regular resets. A design storm may well rise once or twice.
    pub fn are_running(&self) -> bool {
        let falls = self.changes.iter().filter(|it| it.falls).count();
        let rises = self.changes.iter().filter(|it| it.rises && !it.falls).count();
        let others = self.changes.iter().filter(|it| it.was_wet && !it.falls);
        (falls == 0 || self.period.is_some())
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
        Totals::scan(&times, 0..depths.len(), &|row| Ok(Some(vec![1e-3 * depths[row]])), false)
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
