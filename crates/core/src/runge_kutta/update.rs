//! From a stage's derivative to its output.

use super::MAX_STAGES;
use crate::lanes::{Entries, load};
use crate::{Lanes, Values, outlined};

/// Replaces the derivative k in `values` by U + Σ cⱼ (Yⱼ - U) + `weight` k. U is the `start`, and the `earlier`
/// outputs Yⱼ come each with its coefficient cⱼ.
#[inline(always)]
pub(crate) fn combine<T: Lanes, const V: usize>(
    start: &Entries<T, V>,
    earlier: &[(f64, &Entries<T, V>)],
    weight: f64,
    values: &mut Values<T, V>,
) {
    macro_rules! with_room_for {
        ($($count:literal)*) => {
            match earlier.len() {
                $($count => sum::<T, V, $count>(start, earlier, weight, values),)*
                _ => sum::<T, V, { MAX_STAGES - 1 }>(start, earlier, weight, values),
            }
        };
    }
    outlined!(values.zero, with_room_for!(0 1 2 3 4 5));
}

/// With up to `N` earlier outputs.
#[inline(always)]
fn sum<T: Lanes, const V: usize, const N: usize>(
    start: &Entries<T, V>,
    earlier: &[(f64, &Entries<T, V>)],
    weight: f64,
    values: &mut Values<T, V>,
) {
    let (zero, values) = (values.zero.splat(0.0), &mut values.entries[..start.len()]);
    let (mut outputs, mut coefficients) = ([start; N], [zero; N]);
    for j in 0..N.min(earlier.len()) {
        (coefficients[j], outputs[j]) = (zero.splat(earlier[j].0), &earlier[j].1[..start.len()]);
    }
    for k in 0..start.len() {
        let start = load(zero, start, k);
        for v in 0..V {
            let mut change = zero.load(&values[k][v]) * weight;
            for j in 0..N {
                change = change + (zero.load(&outputs[j][k][v]) - start[v]) * coefficients[j];
            }
            values[k][v] = (start[v] + change).pack();
        }
    }
}
