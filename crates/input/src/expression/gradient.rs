//! Forward differentiation of a tape.

use super::elementary::Elementary;
use super::integral;
use super::operation::{Binary, Coordinate, Operation, Unary};
use super::point::Point;
use super::tape::{Tape, with_slots};

impl Tape {
    /// The value, and its derivatives by x, y and t.
    pub fn derivatives<T: Elementary>(&self, point: &Point<T>) -> (T, [T; 3]) {
        let differentiate = |inside: &[f64]| {
            let slopes =
                |values: &[T]| (values[values.len() - 1], self.slopes(point, values, inside));
            self.run(point, &|_| f64::NAN.into(), Some(inside), slopes)
        };
        let (value, slopes) = self.run(&point.moved_inside(), &|_| f64::NAN, None, differentiate);
        if slopes.iter().any(|slope| slope.is_nan()) && point.is_on_face() {
            return self.derivatives(&point.moved_inside());
        }
        (value, slopes)
    }

    fn slopes<T: Elementary>(&self, point: &Point<T>, values: &[T], inside: &[f64]) -> [T; 3] {
        let (zero, one) = (T::from(0.0), T::from(1.0));
        with_slots(self.steps.len(), [zero; 3], |slopes| {
            for (n, step) in self.steps.iter().enumerate() {
                let [a, b, c] = step.operands;
                let either = |first: bool| slopes[if first { a } else { b }];
                slopes[n] = match step.operation {
                    _ if values[n].is_nan() => [values[n]; 3],
                    Operation::Coordinate(Coordinate::X) => [one, zero, zero],
                    Operation::Coordinate(Coordinate::Y) => [zero, one, zero],
                    Operation::Coordinate(Coordinate::T) => [zero, zero, one],
                    Operation::If => slopes[if inside[a] == 0.0 { c } else { b }],
                    Operation::Binary(Binary::Min) => either(inside[a] < inside[b]),
                    Operation::Binary(Binary::Max) => either(inside[a] > inside[b]),
                    // Far out on the tail of 1/(1 + exp(x)), the divisor has overflowed.
                    Operation::Binary(Binary::Divide) if inside[b].is_infinite() => [zero; 3],
                    Operation::Unary(function) => {
                        chain(slopes[a], || derivative(function, values[a], values[n], inside[a]))
                    }
                    Operation::Binary(operator) => {
                        let [x, y, result] = [values[a], values[b], values[n]];
                        sum(
                            chain(slopes[a], || by_left(operator, x, y)),
                            chain(slopes[b], || by_right(operator, x, y, result)),
                        )
                    }
                    Operation::Quadrature(index, along) => {
                        self.integrands[index].integral_slopes(along, point, values[a], slopes[a])
                    }
                    _ => [zero; 3],
                };
            }
            slopes[slopes.len() - 1]
        })
    }

    /// Leibniz's rule. It leaves out the motion of a jump whose position depends on another coordinate.
    fn integral_slopes<T: Elementary>(
        &self,
        along: Coordinate,
        point: &Point<T>,
        start: T,
        moves: [T; 3],
    ) -> [T; 3] {
        let slopes = [Coordinate::X, Coordinate::Y, Coordinate::T].map(|other| match other {
            _ if other == along => self.value(point, &[]),
            _ if !self.uses(other) => T::from(0.0),
            _ => integral::along(
                along,
                |at| self.branches(at),
                start,
                point,
                |at| self.derivatives(at).1[other as usize],
            ),
        });
        sum(slopes, chain(moves, || -self.value(&point.moved(along, start), &[])))
    }
}

fn sum<T: Elementary>(a: [T; 3], b: [T; 3]) -> [T; 3] {
    [0, 1, 2].map(|k| a[k].binary(Binary::Add, b[k]))
}

/// The chain rule. What does not vary has no slope, even under a function whose own is infinite.
fn chain<T: Elementary>(inner: [T; 3], outer: impl FnOnce() -> T) -> [T; 3] {
    let zero = T::from(0.0);
    if inner == [zero; 3] {
        return inner;
    }
    let outer = outer();
    inner.map(|slope| if slope == zero { zero } else { slope.binary(Binary::Multiply, outer) })
}

fn derivative<T: Elementary>(function: Unary, x: T, result: T, x_inside: f64) -> T {
    let one = T::from(1.0);
    let inverse = |value: T| one.binary(Binary::Divide, value);
    match function {
        Unary::Negate => -one,
        Unary::Abs => (f64::from(x_inside > 0.0) - f64::from(x_inside < 0.0)).into(),
        Unary::Sqrt => inverse(result * 2.0),
        Unary::Cbrt => inverse(result * result * 3.0),
        Unary::Exp => result,
        Unary::Ln => inverse(x),
        Unary::Log10 => inverse(x * T::from(10.0).unary(Unary::Ln)),
        Unary::Sin => x.unary(Unary::Cos),
        Unary::Cos => -x.unary(Unary::Sin),
        Unary::Tan => result * result + 1.0,
        Unary::Asin => inverse(((one - x) * (one + x)).sqrt()),
        Unary::Acos => -inverse(((one - x) * (one + x)).sqrt()),
        Unary::Atan => inverse(x * x + 1.0),
        Unary::Sinh => x.unary(Unary::Cosh),
        Unary::Cosh => x.unary(Unary::Sinh),
        Unary::Tanh => x.unary(Unary::Sech).binary(Binary::Power, 2.0.into()),
        Unary::Sech => -result * x.unary(Unary::Tanh),
        Unary::Asinh => inverse((x * x + 1.0).sqrt()),
        Unary::Acosh => inverse(((x - one) * (x + one)).sqrt()),
        Unary::Atanh => inverse((one - x) * (one + x)),
    }
}

fn by_left<T: Elementary>(operator: Binary, a: T, b: T) -> T {
    match operator {
        Binary::Add | Binary::Subtract | Binary::Min | Binary::Max => 1.0.into(),
        Binary::Multiply => b,
        Binary::Divide => T::from(1.0).binary(Binary::Divide, b),
        Binary::Power if b.to_f64() == 0.0 => b,
        Binary::Power => a.binary(Binary::Power, b - 1.0).binary(Binary::Multiply, b),
        Binary::Atan2 => b / (a * a + b * b),
    }
}

fn by_right<T: Elementary>(operator: Binary, a: T, b: T, result: T) -> T {
    match operator {
        Binary::Add | Binary::Min | Binary::Max => 1.0.into(),
        Binary::Subtract => (-1.0).into(),
        Binary::Multiply => a,
        Binary::Divide => -result.binary(Binary::Divide, b),
        Binary::Power if result.to_f64() == 0.0 => result,
        Binary::Power => result * a.unary(Unary::Ln),
        Binary::Atan2 => -a / (a * a + b * b),
    }
}
