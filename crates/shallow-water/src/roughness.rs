//! Nikuradse's law of friction, in arithmetic that gives the same bits in all lanes.

use gfq_core::{Real, outlined};

const KARMAN: f64 = 0.4;
/// A logarithm is 2⁸ times that of the number's 2⁸th root, which is near enough to one for a short series.
const HALVINGS: u32 = 8;
const POWER: f64 = (1 << HALVINGS) as f64;

/// ln(1 / r), or one if that is more. With z = (1 - r) / (1 + r), it is 2 (z + z³/3 + z⁵/5 + …).
#[inline(always)]
fn logarithm<T: Real>(mut ratio: T) -> T {
    for _ in 0..HALVINGS {
        ratio = ratio.sqrt();
    }
    let z = (-ratio + 1.0) / (ratio + 1.0);
    let square = z * z;
    let series =
        (((square * (1.0 / 9.0) + 1.0 / 7.0) * square + 0.2) * square + 1.0 / 3.0) * square + 1.0;
    (z * series * (2.0 * POWER)).max(z.splat(1.0))
}

/// The drag coefficient (κ / ln(1 / r))² at the relative roughness r = k / (12 h).
#[inline(always)]
pub(crate) fn drag<T: Real>(ratio: T) -> T {
    outlined!(ratio, {
        let root = ratio.splat(KARMAN) / logarithm(ratio);
        root * root
    })
}

/// The relative roughness whose drag coefficient is a `factor` of up to one times that of this one. On subgrid
/// terrain, it lets the law at the mean depth give the friction at the subcell's radius.
#[inline(always)]
pub(crate) fn lessened<T: Real>(ratio: T, factor: T) -> T {
    // Padé's approximant of exp(-x), squared as often as the logarithm was halved.
    let x = (logarithm(ratio) / factor.sqrt() * (1.0 / POWER)).min(ratio.splat(2.0));
    let (even, odd) = (x * x * 0.1 + 1.0, x * (x * x * (1.0 / 120.0) + 0.5));
    let mut ratio = (even - odd) / (even + odd);
    for _ in 0..HALVINGS {
        ratio = ratio * ratio;
    }
    ratio
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_give_the_law() {
        for ratio in [0.3_f64, 1e-2, 1e-4, 1e-7] {
            approx::assert_relative_eq!(
                drag(ratio),
                (KARMAN / ratio.ln()).powi(2),
                max_relative = 1e-12
            );
            approx::assert_relative_eq!(
                drag(lessened(ratio, 0.2)),
                0.2 * drag(ratio),
                max_relative = 1e-9
            );
        }
        assert_eq!(drag(5.0), KARMAN * KARMAN);
    }
}
