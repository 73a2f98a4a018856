//! The numbers that expressions are evaluated in.

use gfq_core::Scalar;

use super::operation::{Binary, Constant, Unary};

/// A number type with the elementary functions, the same to the bit on every machine.
pub trait Elementary: Scalar {
    /// A constant of an expression, in this precision.
    fn constant(constant: Constant) -> Self;

    /// A function of this number.
    fn unary(self, function: Unary) -> Self;

    /// A function of this number and another.
    fn binary(self, operator: Binary, other: Self) -> Self;

    /// Whether it is not a number.
    fn is_nan(self) -> bool {
        self.to_f64().is_nan()
    }
}

/// Rounding errors grow with the exponent, so beyond this `pow` is the better choice.
const LARGEST_MULTIPLIED_POWER: f64 = 16.0;

impl Elementary for f64 {
    #[inline]
    fn constant(constant: Constant) -> Self {
        constant.double
    }

    #[inline]
    fn unary(self, function: Unary) -> Self {
        match function {
            Unary::Negate => -self,
            Unary::Abs => self.abs(),
            Unary::Sech => 1.0 / libm::cosh(self),
            Unary::Sqrt => libm::sqrt(self),
            Unary::Cbrt => libm::cbrt(self),
            Unary::Exp => libm::exp(self),
            Unary::Ln => libm::log(self),
            Unary::Log10 => libm::log10(self),
            Unary::Sin => libm::sin(self),
            Unary::Cos => libm::cos(self),
            Unary::Tan => libm::tan(self),
            Unary::Asin => libm::asin(self),
            Unary::Acos => libm::acos(self),
            Unary::Atan => libm::atan(self),
            Unary::Sinh => libm::sinh(self),
            Unary::Cosh => libm::cosh(self),
            Unary::Tanh => libm::tanh(self),
            Unary::Asinh => libm::asinh(self),
            Unary::Acosh => libm::acosh(self),
            Unary::Atanh => libm::atanh(self),
        }
    }

    #[inline]
    fn binary(self, operator: Binary, other: Self) -> Self {
        match operator {
            Binary::Add => self + other,
            Binary::Subtract => self - other,
            Binary::Multiply => self * other,
            Binary::Divide => self / other,
            _ if self.is_nan() || other.is_nan() => f64::NAN,
            Binary::Power => match other as i32 {
                whole if f64::from(whole) == other && other.abs() <= LARGEST_MULTIPLIED_POWER => {
                    integer_power(self, whole)
                }
                _ => libm::pow(self, other),
            },
            Binary::Atan2 => libm::atan2(self, other),
            Binary::Min => gfq_core::Real::min(self, other),
            Binary::Max => gfq_core::Real::max(self, other),
        }
    }
}

/// A power by repeated squaring.
pub fn integer_power<T: Scalar>(mut base: T, exponent: i32) -> T {
    let mut power = T::from(1.0);
    let mut bits = exponent.unsigned_abs();
    while bits > 0 {
        if bits & 1 == 1 {
            power = power * base;
        }
        base = base * base;
        bits >>= 1;
    }
    if exponent < 0 { T::from(1.0) / power } else { power }
}
