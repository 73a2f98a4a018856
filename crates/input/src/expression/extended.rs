//! The elementary functions in double-double precision.

use std::f64::consts::FRAC_PI_2;

use gfq_core::{Extended, Real, Scalar};

use super::elementary::{Elementary, integer_power};
use super::operation::{Binary, Constant, Unary};

impl Elementary for Extended {
    fn constant(constant: Constant) -> Self {
        constant.extended
    }

    fn unary(self, function: Unary) -> Self {
        let (x, size, one) = (self, self.abs(), Self::from(1.0));
        let odd = |value: Self| if x.to_f64() < 0.0 { -value } else { value };
        let complement = || ((one - x) * (one + x)).sqrt();
        let precise = match function {
            Unary::Negate => -x,
            Unary::Abs => size,
            Unary::Sqrt => x.sqrt(),
            Unary::Cbrt => cbrt(x),
            Unary::Exp => x.exp(),
            Unary::Ln => ln(x),
            Unary::Log10 => ln(x) / ln(10.0.into()),
            Unary::Sin => sin_cos(x).0,
            Unary::Cos => sin_cos(x).1,
            Unary::Tan => {
                let (sin, cos) = sin_cos(x);
                sin / cos
            }
            Unary::Asin => atan2(x, complement()),
            Unary::Acos => atan2(complement(), x),
            Unary::Atan => atan2(x, one),
            Unary::Sinh => {
                let growth = exp_m1(size);
                odd((growth + growth / (growth + 1.0)) * 0.5)
            }
            Unary::Cosh => cosh(x),
            Unary::Tanh => {
                let decay = exp_m1(size * -2.0);
                odd(-decay / (decay + 2.0))
            }
            Unary::Sech => one / cosh(x),
            Unary::Asinh => odd(ln_1p(size + x * x / ((x * x + 1.0).sqrt() + 1.0))),
            Unary::Acosh => ln_1p(x - 1.0 + (x - 1.0).sqrt() * (x + 1.0).sqrt()),
            Unary::Atanh => odd(ln_1p(size * 2.0 / (one - size)) * 0.5),
        };
        finite_or(precise, || x.to_f64().unary(function))
    }

    fn binary(self, operator: Binary, other: Self) -> Self {
        let precise = match operator {
            _ if self.is_nan() || other.is_nan() => f64::NAN.into(),
            Binary::Add => self + other,
            Binary::Subtract => self - other,
            Binary::Multiply => self * other,
            Binary::Divide => self / other,
            Binary::Power => match other.to_f64() as i32 {
                whole if Self::from(f64::from(whole)) == other => integer_power(self, whole),
                _ => (ln(self) * other).exp(),
            },
            Binary::Atan2 => atan2(self, other),
            Binary::Min => self.min(other),
            Binary::Max => self.max(other),
        };
        finite_or(precise, || self.to_f64().binary(operator, other.to_f64()))
    }
}

/// Double-double arithmetic turns infinities into NaN, so `f64` settles the limiting cases.
fn finite_or(precise: Extended, limit: impl FnOnce() -> f64) -> Extended {
    if precise.to_f64().is_finite() { precise } else { limit().into() }
}

fn cbrt(x: Extended) -> Extended {
    let newton = |root: Extended| root - (root - x / (root * root)) / 3.0;
    newton(newton(libm::cbrt(x.to_f64()).into()))
}

fn cosh(x: Extended) -> Extended {
    (x.exp() + (-x).exp()) * 0.5
}

/// `exp(x) - 1`, without cancellation near zero.
fn exp_m1(x: Extended) -> Extended {
    if x.to_f64().abs() > 0.5 {
        return x.exp() - 1.0;
    }
    (1..=26).rev().fold(0.0.into(), |tail: Extended, n| (tail + 1.0) * x / f64::from(n))
}

/// `ln(1 + x)`, without cancellation near zero.
fn ln_1p(x: Extended) -> Extended {
    if x.to_f64().abs() > 0.5 {
        return (x + 1.0).ln();
    }
    let guess = Extended::from(libm::log1p(x.to_f64()));
    guess - (exp_m1(guess) - x) / (x + 1.0)
}

fn ln(x: Extended) -> Extended {
    if (x.to_f64() - 1.0).abs() < 0.5 { ln_1p(x - 1.0) } else { x.ln() }
}

fn sin_cos(x: Extended) -> (Extended, Extended) {
    const QUARTER_TURN: [f64; 3] = [FRAC_PI_2, 6.123233995736766e-17, -1.4973849048591698e-33];
    let quarters = libm::round(x.to_f64() / FRAC_PI_2);
    if quarters.abs() > 1e15 {
        // `f64` can no longer count the turns.
        return (libm::sin(x.to_f64()).into(), libm::cos(x.to_f64()).into());
    }
    let rest = QUARTER_TURN.iter().fold(x, |rest, &part| rest - Extended::from(part) * quarters);
    let (one, square) = (Extended::from(1.0), rest * rest);
    let series = |shift: i32| {
        let divisor = |n: i32| f64::from((2 * n + shift) * (2 * n + shift - 1));
        (1..=15).rev().fold(one, |tail, n| one - tail * square / divisor(n))
    };
    let (sin, cos) = (rest * series(1), series(0));
    match (quarters as i64).rem_euclid(4) {
        0 => (sin, cos),
        1 => (cos, -sin),
        2 => (-sin, -cos),
        _ => (-cos, sin),
    }
}

fn atan2(y: Extended, x: Extended) -> Extended {
    let guess = Extended::from(libm::atan2(y.to_f64(), x.to_f64()));
    let (sin, cos) = sin_cos(guess);
    // The angle that remains is so small that it equals its tangent.
    guess + (y * cos - x * sin) / (x * cos + y * sin)
}
