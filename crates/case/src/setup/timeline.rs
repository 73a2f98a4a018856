//! Time steps that see all of a boundary signal.
//!
//! A step reads a signal at a few instants, and integrates it exactly if it is a parabola. So a step
//! is ended before the signal strays from one: at a jump, at a kink, or before a pulse.

use gfq_input::{Bounds, hull};

/// How far a signal may stray from its parabola, as a fraction of its range or, if less, of its size.
const TOLERANCE: f64 = 1e-4;
/// Its size counts as at least this fraction of its range. Long steps over the tail of a short pulse add up.
const LEAST_SIZE: f64 = 1e-3;
/// A pulse between the samples is looked for if it can be higher than this fraction of the range.
const LEAST_PULSE: f64 = 1e-2;
/// Bounds can be too wide everywhere, so that search has an end.
const MOST_SPANS: usize = 200;
/// Enough halvings to come down from a whole run to neighbouring numbers.
const HALVINGS: usize = 54;

/// The value at one place, over time.
pub trait History {
    fn at(&self, time: f64) -> f64;

    /// They may be too wide.
    fn bounds(&self, span: [f64; 2]) -> Bounds;
}

/// Times up to `end` among which a signal is near its least and its greatest, given its bounds.
pub fn telling_times(bounds: impl Fn([f64; 2]) -> Bounds, end: f64) -> [f64; 6] {
    let [lowest, highest] = [(0, -1.0), (1, 1.0)].map(|(side, sign)| {
        let reach = |span| sign * bounds(span)[side];
        let [start, end] = (0..HALVINGS - 10).fold([0.0, end], |[start, end], _| {
            let halves = [[start, f64::midpoint(start, end)], [f64::midpoint(start, end), end]];
            // On a tie the later half is taken only if the signal is surer there, so as to land inside a pulse.
            let score = |span| (reach(span), sign * bounds(span)[1 - side]);
            halves[usize::from(score(halves[1]) > score(halves[0]))]
        });
        start.midpoint(end)
    });
    [lowest, highest, 0.0, 0.31 * end, 0.67 * end, end]
}

/// How much a signal varies up to `end`.
pub fn range(history: &impl History, end: f64) -> f64 {
    let values = telling_times(|span| history.bounds(span), end).map(|time| history.at(time));
    let [low, high] = hull(values.into_iter().filter(|value| value.is_finite()));
    (high - low).max(0.0)
}

/// The latest time up to `end` at which a step from `start` can end.
pub fn step_end(history: &impl History, range: f64, [start, end]: [f64; 2]) -> f64 {
    if !strays(history, range, [start, end]) {
        return end;
    }
    let [mut good, mut bad] = [start, end];
    for _ in 0..HALVINGS {
        let middle = good.midpoint(bad);
        *(if strays(history, range, [start, middle]) { &mut bad } else { &mut good }) = middle;
    }
    good
}

/// A step without its very ends. What is left out is narrower than the solver's own hair, so that its stages stay on their side of a jump.
pub fn within([start, end]: [f64; 2]) -> [f64; 2] {
    let hair = (4.0 * f64::EPSILON * end).min(0.5 * (end - start));
    [start + hair, end - hair]
}

/// The mean over a step, by Simpson's rule on pieces that do not stray or are the `shortest`.
pub fn mean(history: &impl History, sizes @ [range, shortest]: [f64; 2], span: [f64; 2]) -> f64 {
    let inner @ [start, end] = within(span);
    let ([low, high], middle) = (history.bounds(inner), start.midpoint(end));
    if low == high {
        low
    } else if end - start > shortest && strays(history, range, span) {
        mean(history, sizes, [span[0], middle]).midpoint(mean(history, sizes, [middle, span[1]]))
    } else {
        (history.at(start) + 4.0 * history.at(middle) + history.at(end)) / 6.0
    }
}

/// Whether some value within a step is found to lie off the parabola through its ends and its middle.
pub fn strays(history: &impl History, range: f64, step: [f64; 2]) -> bool {
    let [start, end] = within(step);
    let length = end - start;
    if length <= 0.0 {
        return false;
    }
    let value = |fraction: f64| history.at(start + fraction * length);
    let known @ [first, middle, last] = [0.0, 0.5, 1.0].map(value);
    let parabola =
        |s: f64| first + s * (last - first + 2.0 * (1.0 - s) * (2.0 * middle - first - last));
    let [low, high] = hull(known);
    let size = low.abs().max(high.abs());
    let scale = range.max(high - low) + 1e-8 * size;
    let tolerance = TOLERANCE * scale.min(size + LEAST_SIZE * scale);
    let is_off = |fraction: f64| (value(fraction) - parabola(fraction)).abs() > tolerance;
    if is_off(0.19) || is_off(0.77) {
        return true;
    }

    let (mut pending, mut count) = ([[0.0, 1.0]; HALVINGS], 1);
    for _ in 0..MOST_SPANS {
        let Some(&[from, to]) = pending[..count].last() else { break };
        count -= 1;
        let halfway = f64::midpoint(from, to);
        let [low, high] = hull([from, halfway, to].map(parabola));
        let [least, most] = history.bounds([from, to].map(|fraction| start + fraction * length));
        if (low - least).max(most - high) > LEAST_PULSE * scale && count + 2 <= HALVINGS {
            if is_off(halfway) {
                return true;
            }
            (pending[count], pending[count + 1], count) =
                ([halfway, to], [from, halfway], count + 2);
        }
    }
    false
}
