//! Interval arithmetic: what an expression can be, anywhere in a box of places and times.
//!
//! Samples can miss a short pulse or a narrow inlet, and bounds cannot. They may be too wide, and
//! are not rounded outwards, so they only say where to look.

use std::f64::consts::{FRAC_PI_2, PI};

use super::elementary::Elementary;
use super::hull::{ANYTHING, Bounds, hull};
use super::operation::{Binary, Coordinate, Decision, Operation, Step, Unary};
use super::point::Point;
use super::tape::{Tape, with_slots};

fn holds_zero([low, high]: Bounds) -> bool {
    low <= 0.0 && 0.0 <= high
}

impl Tape {
    /// Over the box between two corners. Each is taken a hair inside its element.
    pub fn bounds(&self, corners: [&Point<f64>; 2], extras: &[Bounds]) -> Bounds {
        self.with_bounds(corners, extras, |bounds| bounds[bounds.len() - 1])
    }

    /// Whether the value may jump within such a box.
    pub fn may_jump_within(&self, corners: [&Point<f64>; 2]) -> bool {
        let varies = |[low, high]: Bounds| low < high;
        let is_flat = |n: usize| self.fields.0.get(n).is_some_and(|it| it.is_piecewise_flat());
        self.with_bounds(corners, &[], |bounds| {
            let jumps = |(step, &own): (&Step, &Bounds)| match step.operation {
                Operation::Decision(_) => varies(own),
                Operation::Field(n) => is_flat(n) && varies(own),
                _ => false,
            };
            varies(bounds[bounds.len() - 1]) && self.steps.iter().zip(bounds).any(jumps)
        })
    }

    /// Lends the bounds of every step.
    fn with_bounds<R>(
        &self,
        corners: [&Point<f64>; 2],
        extras: &[Bounds],
        read: impl FnOnce(&[Bounds]) -> R,
    ) -> R {
        let span = |of: fn(&Point<f64>) -> f64| hull(corners.map(of));
        with_slots(self.steps.len(), ANYTHING, |bounds| {
            for (n, step) in self.steps.iter().enumerate() {
                let [a, b, c] = step.operands.map(|operand| bounds[operand]);
                bounds[n] = match step.operation {
                    Operation::Constant(constant) => [constant.double; 2],
                    Operation::Coordinate(Coordinate::X) => span(|point| point.inside[0]),
                    Operation::Coordinate(Coordinate::Y) => span(|point| point.inside[1]),
                    Operation::Coordinate(Coordinate::T) => span(|point| point.t),
                    Operation::Field(n) => self.fields.0.get(n).map_or(ANYTHING, |field| {
                        field.bounds([span(|point| point.inside[0]), span(|point| point.inside[1])])
                    }),
                    Operation::Extra(n) => extras.get(n).map_or(ANYTHING, |&it| hull(it)),
                    Operation::Unary(function) => unary(function, a),
                    Operation::Binary(operator) => binary(operator, a, b),
                    Operation::Decision(test) => decision(test, a, b),
                    Operation::If if a == [0.0; 2] => c,
                    Operation::If if !holds_zero(a) => b,
                    Operation::If => hull([b[0], b[1], c[0], c[1]]),
                    _ => ANYTHING,
                };
            }
            read(bounds)
        })
    }
}

fn unary(function: Unary, [low, high]: Bounds) -> Bounds {
    let at = |argument: f64| argument.unary(function);
    // The first two turning points or poles above `low`, if they lie at `phase` plus multiples of π.
    let turns = |phase: f64| {
        let first = phase + PI * libm::ceil((low - phase) / PI);
        [first, first + PI].map(|turn| turn.min(high))
    };
    let within = |[least, most]: Bounds| hull([low, high].map(|end| at(end.clamp(least, most))));
    match function {
        Unary::Sin | Unary::Cos if !(high - low).is_finite() => [-1.0, 1.0],
        Unary::Sin => hull([low, high].into_iter().chain(turns(FRAC_PI_2)).map(at)),
        Unary::Cos => hull([low, high].into_iter().chain(turns(0.0)).map(at)),
        Unary::Tan if turns(FRAC_PI_2)[0] < high => ANYTHING,
        Unary::Abs | Unary::Cosh | Unary::Sech => {
            hull([low, high, 0_f64.max(low).min(high)].map(at))
        }
        Unary::Sqrt | Unary::Ln | Unary::Log10 => within([0.0, f64::INFINITY]),
        Unary::Asin | Unary::Acos | Unary::Atanh => within([-1.0, 1.0]),
        Unary::Acosh => within([1.0, f64::INFINITY]),
        _ => within(ANYTHING),
    }
}

fn binary(operator: Binary, a: Bounds, b: Bounds) -> Bounds {
    let over =
        |firsts: [f64; 3]| hull(firsts.into_iter().flat_map(|a| b.map(|b| a.binary(operator, b))));
    let corners = || over([a[0], a[1], a[1]]);
    match operator {
        Binary::Multiply if a == [0.0; 2] || b == [0.0; 2] => [0.0; 2],
        Binary::Divide if holds_zero(b) => ANYTHING,
        Binary::Power if a[0] < 0.0 && (b[0] < b[1] || (b[0] < 0.0 && holds_zero(a))) => ANYTHING,
        Binary::Power => over([a[0], a[1], 0_f64.max(a[0]).min(a[1])]),
        Binary::Atan2 if holds_zero(a) && b[0] <= 0.0 => [-PI, PI],
        _ => corners(),
    }
}

fn decision(test: Decision, a: Bounds, b: Bounds) -> Bounds {
    // Each test is monotone on either side of zero, or of equality.
    let (zero_a, zero_b) = (0_f64.max(a[0]).min(a[1]), 0_f64.max(b[0]).min(b[1]));
    let (meeting_a, meeting_b) = (b[0].max(a[0]).min(a[1]), a[0].max(b[0]).min(b[1]));
    let seconds = [b[0], b[1], zero_b, meeting_b];
    hull(
        [a[0], a[1], zero_a, meeting_a]
            .into_iter()
            .flat_map(|a| seconds.map(|b| test.decide(a, b))),
    )
}
