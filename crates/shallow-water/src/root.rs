//! The root of a function of one variable.

/// At worst six steps halve the bracket, so these reach round-off from any size that a flow can have.
const MOST_STEPS: usize = 800;
const TOLERANCE: f64 = 1e-14;

/// Where a rising function passes zero, or the end of the bracket that is nearer to that. The function is not positive
/// at the result, unless it is everywhere.
///
/// This is the Illinois variant of false position, with a halving wherever three steps have not halved the bracket.
pub(crate) fn root([mut low, mut high]: [f64; 2], function: impl Fn(f64) -> f64) -> f64 {
    let mut below = function(low);
    if below >= 0.0 {
        return low;
    }
    let mut above = function(high);
    if above <= 0.0 {
        return high;
    }
    let (mut last_was_low, mut earlier_width) = (None, high - low);
    for step in 1..MOST_STEPS {
        let (width, margin) = (high - low, TOLERANCE * low.abs().max(high.abs()));
        if width <= 2.0 * margin {
            break;
        }
        let is_slow = step % 3 == 0 && width > 0.5 * std::mem::replace(&mut earlier_width, width);
        let guess = low - below * (width / (above - below));
        // The margin lets a guess that has converged from one side close the bracket from the other.
        let guess = if is_slow || !guess.is_finite() {
            low.midpoint(high)
        } else {
            guess.max(low + margin).min(high - margin)
        };
        let value = function(guess);
        let is_low = value <= 0.0;
        let factor = if last_was_low.replace(is_low) == Some(is_low) { 0.5 } else { 1.0 };
        match is_low {
            true if value == 0.0 => return guess,
            true => (low, below, above) = (guess, value, factor * above),
            false => (high, above, below) = (guess, value, factor * below),
        }
    }
    low
}

/// The same, where the root may lie anywhere above a positive `low`.
pub(crate) fn root_above(mut low: f64, function: impl Fn(f64) -> f64) -> f64 {
    while function(4.0 * low) < 0.0 && low.is_finite() {
        low *= 4.0;
    }
    root([low, 4.0 * low], function)
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn smooth_roots_take_few_steps_and_any_is_found_from_below() {
        let calls = Cell::new(0);
        let found = root([0.0, 3.0], |x| {
            calls.set(calls.get() + 1);
            x * x - 2.0
        });
        approx::assert_relative_eq!(found, 2_f64.sqrt(), max_relative = 3e-14);
        assert!(found * found <= 2.0 && calls.get() < 16, "{}", calls.get());
        let stepped = root([0.0, 1e9], |x| if x < 1e-3 { -1.0 } else { 1e40 });
        assert!((1e-3 - 1e-16..1e-3).contains(&stepped));
        assert_eq!([-1.0, 5.0].map(|it| root([0.0, 1.0], |x| x - it)), [0.0, 1.0]);
        approx::assert_relative_eq!(
            root_above(1e-9, |x| x.powi(3) - 1e6),
            100.0,
            max_relative = 3e-14
        );
    }
}
