//! The intervals of time over which the values of a record hold, and the rate in each.

use crate::case::Interval;

/// Bounds that differ by less than this fraction of an interval were rounded, and are the same time.
const ROUNDING: f64 = 1e-3;
/// A step is a gap if it is so many times as long as the usual one and its neighbours, or as the usual one alone.
const GAP: [f64; 2] = [1.9, 6.5];

/// An interval, in which the rate is (w₀ v₀ − w₁ v₁) / divisor, with v₀ and v₁ the values of two rows.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub ends: [f64; 2],
    /// None in a gap of the record.
    pub row: Option<usize>,
    /// The row that counts from the same start, and ends where this step begins.
    pub earlier: Option<usize>,
    /// Whether it is from a running total of rain, which gives no rate below zero.
    pub is_total: bool,
    weights: [f64; 2],
    divisor: f64,
}

impl Step {
    /// One in which a row's value is the rate, or else the amount.
    pub fn new(ends: [f64; 2], row: Option<usize>, is_amount: bool) -> Self {
        let divisor = if is_amount { ends[1] - ends[0] } else { 1.0 };
        Self { ends, row, earlier: None, is_total: false, weights: [1.0; 2], divisor }
    }

    /// The rate times `factor`. Without an earlier row, its value is given as 0.
    pub fn rate(&self, [own, earlier]: [f64; 2], factor: f64) -> f64 {
        let rate = factor * ((self.weights[0] * own - self.weights[1] * earlier) / self.divisor);
        if self.is_total && rate < 0.0 { 0.0 } else { rate }
    }
}

/// Each time starts or ends an interval. The one that has only one end is as long as its neighbour.
pub fn between(times: &[f64], interval: Interval, is_amount: bool) -> Vec<Step> {
    let (mut ends, last) = (times.to_vec(), times.len() - 1);
    match interval {
        Interval::Starting => ends.push(2.0 * times[last] - times[last - 1]),
        Interval::Ending | Interval::Accumulated => ends.insert(0, 2.0 * times[0] - times[1]),
    }
    let steps = ends.windows(2).enumerate().filter(|(_, ends)| ends[0] < ends[1]);
    steps.map(|(row, ends)| Step::new([ends[0], ends[1]], Some(row), is_amount)).collect()
}

/// The rises of a running total from each of `rows` to the next. After a reset it counts from zero.
pub fn of_totals(times: &[f64], rows: &[usize], is_reset: impl Fn(usize) -> bool) -> Vec<Step> {
    let pairs = rows.windows(2).filter(|pair| times[pair[0]] < times[pair[1]]);
    let step = |pair: &[usize]| Step {
        earlier: Some(pair[0]).filter(|_| !is_reset(pair[1])),
        is_total: true,
        ..Step::new([times[pair[0]], times[pair[1]]], Some(pair[1]), true)
    };
    pairs.map(step).collect()
}

/// From the bounds that a file states. Sums or means that share their start are differenced.
///
/// The error is the time at which two intervals overlap in another way.
pub fn of_bounds(bounds: &[[f64; 2]], is_amount: bool) -> Result<Vec<Step>, f64> {
    let mut steps: Vec<Step> = Vec::new();
    for (row, &[start, end]) in bounds.iter().enumerate().filter(|(_, it)| it[0] < it[1]) {
        let Some(&Step { ends: [_, reached], row: Some(earlier), .. }) = steps.last() else {
            steps.push(Step::new([start, end], Some(row), is_amount));
            continue;
        };
        let is_near = |a: f64, b: f64| (a - b).abs() <= ROUNDING * (end - reached);
        let step = Step::new([reached, end], Some(row), is_amount);
        // Some files end an interval on its last whole second.
        if end > reached
            && (is_near(start, reached) || start - reached == 1.0 && end - start > 30.0)
        {
            steps.push(step);
        } else if start > reached {
            steps.push(Step::new([reached, start], None, is_amount));
            steps.push(Step::new([start, end], Some(row), is_amount));
        } else if end > reached && is_near(start, bounds[earlier][0]) {
            // A mean times its length is a sum.
            let weights = if is_amount { [1.0; 2] } else { [end - start, reached - start] };
            steps.push(Step { earlier: Some(earlier), weights, divisor: end - reached, ..step });
        } else {
            return Err(start);
        }
    }
    Ok(steps)
}

/// The steps within `span` that are far longer than is usual, and the usual length.
///
/// A forecast goes on in longer steps after some days, so a step like its neighbour must be longer still.
pub fn gaps(times: &[f64], [start, end]: [f64; 2]) -> (Vec<[f64; 2]>, f64) {
    let steps = Vec::from_iter(times.array_windows().copied().filter(|[a, b]| a < b));
    let length = |k: usize| steps.get(k).map_or(0.0, |[a, b]| b - a);
    let mut lengths = Vec::from_iter((0..steps.len()).map(length));
    lengths.sort_by(f64::total_cmp);
    let usual = lengths.get(lengths.len().saturating_sub(1) / 2).copied().unwrap_or(0.0);
    let is_gap = |&k: &usize| {
        let beside = length(k.wrapping_sub(1)).max(length(k + 1));
        length(k) > GAP[0] * usual.max(beside) || length(k) > GAP[1] * usual
    };
    let within = (0..steps.len()).filter(|&k| steps[k][0] < end && start < steps[k][1]);
    (within.filter(is_gap).map(|k| steps[k]).collect(), usual)
}

/// The points of a curve that has one value in each step.
pub fn points(steps: &[Step], value: impl Fn(&Step) -> f64) -> Vec<[f64; 2]> {
    steps.iter().flat_map(|step| step.ends.map(|end| [end, value(step)])).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The ends of each step, and its rate.
    fn rates(bounds: &[[f64; 2]], values: &[f64], is_amount: bool) -> Vec<[f64; 3]> {
        let rate = |step: &Step| {
            let own = step.row.map_or(-1.0, |row| values[row]);
            [
                step.ends[0],
                step.ends[1],
                step.rate([own, step.earlier.map_or(0.0, |it| values[it])], 1.0),
            ]
        };
        of_bounds(bounds, is_amount).unwrap().iter().map(rate).collect()
    }

    #[test]
    fn sums_and_means_from_one_start_give_the_rates_that_made_them() {
        let bounds = [[0.0, 0.0], [0.0, 2.0], [0.0, 6.0], [6.0, 8.0], [6.0, 12.0]];
        let right = [[0.0, 2.0, 3.0], [2.0, 6.0, 1.5], [6.0, 8.0, 0.5], [8.0, 12.0, 2.0]];
        assert_eq!(rates(&bounds, &[0.0, 6.0, 12.0, 1.0, 9.0], true), right);
        assert_eq!(rates(&bounds, &[0.0, 3.0, 2.0, 0.5, 1.5], false), right);
    }

    #[test]
    fn a_missing_time_is_a_gap_but_a_slower_pace_is_not() {
        let all = [f64::MIN, f64::MAX];
        assert_eq!(gaps(&[0.0, 1.0, 2.0, 4.0, 5.0], all), (vec![[2.0, 4.0]], 1.0));
        assert!(gaps(&[0.0, 1.0, 2.0, 4.0, 5.0], [0.0, 2.0]).0.is_empty());
        assert!(gaps(&[0.0, 1.0, 2.0, 3.0, 6.0, 9.0], all).0.is_empty());
    }

    #[test]
    fn gaps_are_marked_and_overlaps_refused() {
        let found = rates(&[[0.0, 1.0], [3.0, 4.0]], &[5.0, 6.0], false);
        assert_eq!(found, [[0.0, 1.0, 5.0], [1.0, 3.0, -1.0], [3.0, 4.0, 6.0]]);
        assert_eq!(of_bounds(&[[0.0, 60.0], [5.0, 65.0]], true), Err(5.0));
    }
}
