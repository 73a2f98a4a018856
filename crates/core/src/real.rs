//! The number traits that let one formula run on `f64`, on SIMD lanes and in extended precision.

use std::fmt::Debug;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Sub};

pub(crate) mod sealed {
    /// Keeps the number traits closed, so that they can gain methods.
    pub trait Sealed {}
}

/// One number, or several side by side in SIMD lanes.
///
/// Every operation is rounded on its own: nothing is fused. That is why results are the same on
/// every processor. Code generic over `Real` must be `#[inline(always)]`, or it is compiled
/// without the vector instructions of its caller.
pub trait Real:
    sealed::Sealed
    + Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    /// The result of a comparison, one truth value a lane.
    type Mask: Copy + BitAnd<Output = Self::Mask> + BitOr<Output = Self::Mask>;

    /// `value` in every lane. `self` only proves that the processor has such lanes.
    fn splat(self, value: f64) -> Self;
    /// The square root.
    fn sqrt(self) -> Self;
    /// The absolute value.
    fn abs(self) -> Self;
    /// The larger of two numbers. A NaN may be lost.
    fn max(self, other: Self) -> Self;
    /// The smaller of two numbers. A NaN may be lost.
    fn min(self, other: Self) -> Self;
    /// Where `self < other`.
    fn below(self, other: Self) -> Self::Mask;
    /// `yes` where the mask is true, `no` elsewhere.
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;
    /// Whether the mask is true in any lane.
    fn any(mask: Self::Mask) -> bool;
    /// `self` to the power -1/3, for positive numbers.
    fn inverse_cbrt(self) -> Self;
    /// Runs `work` as a function of its own, with these lanes' instructions. That shortens the build,
    /// and frees registers. Mark the closure `#[inline(always)]`.
    #[inline(always)]
    fn outlined<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }
}

/// Evaluates an expression in a function of its own, with the instructions of some lanes: see [`Real::outlined`].
#[macro_export]
macro_rules! outlined {
    ($lanes:expr, $work:expr) => {
        $crate::Real::outlined(
            $lanes,
            #[inline(always)]
            || $work,
        )
    };
}

/// A single number: `f64` or [`Extended`](crate::Extended).
pub trait Scalar: Real<Mask = bool> + From<f64> + PartialOrd + Debug + Send + Sync {
    /// The relative spacing of neighbouring numbers.
    const EPSILON: f64;

    /// The nearest `f64`.
    fn to_f64(self) -> f64;
}

/// `x^(-1/3)` to within 4%, by dividing the exponent by -3.
#[inline(always)]
pub(crate) fn guess_inverse_cbrt(x: f64) -> f64 {
    f64::from_bits((0x553e_f0ff_u64 << 32).wrapping_sub((x.to_bits() >> 32) * 0x5555_5555))
}

/// From such a `root` r to `x^(-1/3)`. With e = 1 - x r³, that is r (1 - e)^(-1/3) = r (1 + e/3 + 2e²/9 + …).
/// Five terms of the series, and then three, reach round-off sooner than Newton's method does.
#[inline(always)]
pub(crate) fn refine_inverse_cbrt<T: Real>(x: T, root: T) -> T {
    let e = root.splat(1.0) - x * root * (root * root);
    let series = e * (2.0 / 9.0) + 1.0 / 3.0 + e * e * (e * (35.0 / 243.0) + 14.0 / 81.0);
    let root = root + root * e * series;
    let e = root.splat(1.0) - x * root * (root * root);
    root + root * e * (e * (2.0 / 9.0) + 1.0 / 3.0)
}

impl sealed::Sealed for f64 {}

impl Real for f64 {
    type Mask = bool;

    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        value
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }
    #[inline(always)]
    fn abs(self) -> Self {
        f64::abs(self)
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        if self > other { self } else { other }
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        if self < other { self } else { other }
    }
    #[inline(always)]
    fn below(self, other: Self) -> bool {
        self < other
    }
    #[inline(always)]
    fn select(mask: bool, yes: Self, no: Self) -> Self {
        if mask { yes } else { no }
    }
    #[inline(always)]
    fn any(mask: bool) -> bool {
        mask
    }
    #[inline(always)]
    fn inverse_cbrt(self) -> Self {
        refine_inverse_cbrt(self, guess_inverse_cbrt(self))
    }
}

impl Scalar for f64 {
    const EPSILON: f64 = f64::EPSILON;

    fn to_f64(self) -> f64 {
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inverse_cube_root_reaches_round_off_at_every_magnitude() {
        for step in -900..900 {
            let x = 1.07_f64.powi(step);
            approx::assert_relative_eq!(x.inverse_cbrt() * x.cbrt(), 1.0, max_relative = 1e-15);
        }
    }
}
