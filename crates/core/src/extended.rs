//! Double-double numbers, for errors that lie below the round-off of `f64`.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use qd::Quad;

use crate::real::{Real, Scalar, refine_inverse_cbrt, sealed::Sealed};

/// A number with about 31 significant digits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extended(Quad);

impl Extended {
    /// The ratio of a circle's circumference to its diameter.
    pub const PI: Self = Self(Quad::PI);

    /// The exponential function.
    pub fn exp(self) -> Self {
        Self(self.0.exp())
    }

    /// The natural logarithm.
    pub fn ln(self) -> Self {
        Self(self.0.ln())
    }
}

impl From<f64> for Extended {
    fn from(value: f64) -> Self {
        Self(Quad::from_f64(value))
    }
}

impl PartialOrd for Extended {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.0.partial_cmp(other.0)
    }
}

// `Quad`'s own `+` and `-` lose digits when their operands cancel, which residuals always do.
macro_rules! forward {
    ($($operator:ident :: $method:ident => $inner:path),*) => {$(
        impl<Other: Into<Extended>> $operator<Other> for Extended {
            type Output = Self;
            fn $method(self, other: Other) -> Self {
                Self($inner(self.0, other.into().0))
            }
        }
    )*};
}
forward!(Add::add => Quad::add_accurate, Sub::sub => Quad::sub_accurate, Mul::mul => Quad::mul, Div::div => Quad::div);

impl Neg for Extended {
    type Output = Self;
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Sealed for Extended {}

impl Real for Extended {
    type Mask = bool;

    fn splat(self, value: f64) -> Self {
        value.into()
    }
    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }
    fn abs(self) -> Self {
        Self(self.0.abs())
    }
    fn max(self, other: Self) -> Self {
        if self > other { self } else { other }
    }
    fn min(self, other: Self) -> Self {
        if self < other { self } else { other }
    }
    fn below(self, other: Self) -> bool {
        self < other
    }
    fn select(mask: bool, yes: Self, no: Self) -> Self {
        if mask { yes } else { no }
    }
    fn any(mask: bool) -> bool {
        mask
    }
    fn inverse_cbrt(self) -> Self {
        refine_inverse_cbrt(self, self.to_f64().inverse_cbrt().into())
    }
}

impl Scalar for Extended {
    const EPSILON: f64 = f64::EPSILON * f64::EPSILON;

    fn to_f64(self) -> f64 {
        self.0.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn identities_hold_to_thirty_digits() {
        let x = Extended::from(7.0) / 3.0;
        let root = x.inverse_cbrt();
        for defect in
            [x * 3.0 - 7.0, x.sqrt() * x.sqrt() - x, x.ln().exp() - x, root * root * root * x - 1.0]
        {
            assert!(defect.abs().to_f64() < 1e-30, "{defect:?}");
        }
        assert_eq!(Extended::from(0.0).sqrt().to_f64(), 0.0);
    }
}
