//! Evaluates a flat list of steps.

use super::elementary::Elementary;
use super::integral;
use super::lookup::Lookups;
use super::operation::{Binary, Coordinate, Operation, Step, Unary};
use super::point::Point;

/// Steps in the order of evaluation. The last gives the result.
#[derive(Clone)]
pub struct Tape {
    pub steps: Vec<Step>,
    pub integrands: Vec<Tape>,
    pub fields: Lookups,
    has_decisions: bool,
}

/// Lends `length` values, on the stack unless the expression is unusually long.
#[inline]
pub fn with_slots<T: Copy, R>(length: usize, fill: T, work: impl FnOnce(&mut [T]) -> R) -> R {
    let (mut few, mut many, mut heap);
    work(match length {
        0..=24 => {
            few = [fill; 24];
            &mut few[..length]
        }
        25..=256 => {
            many = [fill; 256];
            &mut many[..length]
        }
        _ => {
            heap = vec![fill; length];
            &mut heap
        }
    })
}

impl Tape {
    pub fn new(steps: Vec<Step>, integrands: Vec<Tape>) -> Self {
        let decides =
            |step: &Step| matches!(step.operation, Operation::Decision(_) | Operation::If);
        Self {
            has_decisions: steps.iter().any(decides),
            steps,
            integrands,
            fields: Lookups::default(),
        }
    }

    pub fn bound(&self, fields: &Lookups) -> Self {
        let integrands = self.integrands.iter().map(|tape| tape.bound(fields)).collect();
        Self { fields: fields.clone(), ..Self::new(self.steps.clone(), integrands) }
    }

    pub fn uses_field(&self, accept: &dyn Fn(usize) -> bool) -> bool {
        self.integrands.iter().any(|tape| tape.uses_field(accept))
            || self
                .steps
                .iter()
                .any(|step| matches!(step.operation, Operation::Field(n) if accept(n)))
    }

    /// Whether it has branches, or a field with jumps.
    pub fn may_jump(&self) -> bool {
        self.has_decisions
            || self.uses_field(&|n| self.fields.0.get(n).is_some_and(|it| it.is_piecewise_flat()))
    }

    pub fn constant(value: f64) -> Self {
        Self::new(vec![Step::new(Operation::Constant(value.into()), &[])], Vec::new())
    }

    pub fn uses(&self, coordinate: Coordinate) -> bool {
        self.steps.iter().any(|step| match step.operation {
            Operation::Coordinate(used) => used == coordinate,
            Operation::Field(_) => coordinate != Coordinate::T,
            Operation::Quadrature(n, along) => {
                coordinate == along || self.integrands[n].uses(coordinate)
            }
            _ => false,
        })
    }

    pub fn value<T: Elementary>(&self, point: &Point<T>, extras: &[T]) -> T {
        let extra = |n: usize| extras.get(n).copied().unwrap_or(f64::NAN.into());
        let result = |point: &Point<T>, inside: Option<&[f64]>| {
            self.run(point, &extra, inside, |values| values[values.len() - 1])
        };
        // Decisions are always taken in `f64`, so that both precisions take the same branches.
        let decides_here = T::EPSILON == f64::EPSILON && !point.is_on_face();
        let value = if self.has_decisions && !decides_here {
            let extra = |n| extra(n).to_f64();
            self.run(&point.moved_inside(), &extra, None, |inside| result(point, Some(inside)))
        } else {
            result(point, None)
        };
        if value.is_nan() && point.is_on_face() {
            return self.value(&point.moved_inside(), extras);
        }
        value
    }

    /// Lends the value of every step. Decisions are copied from `inside` if it is given.
    pub fn run<T: Elementary, R>(
        &self,
        point: &Point<T>,
        extra: &dyn Fn(usize) -> T,
        inside: Option<&[f64]>,
        read: impl FnOnce(&[T]) -> R,
    ) -> R {
        with_slots(self.steps.len(), T::from(0.0), |values| {
            self.fill(point, extra, inside, values);
            read(values)
        })
    }

    fn fill<T: Elementary>(
        &self,
        point: &Point<T>,
        extra: &dyn Fn(usize) -> T,
        inside: Option<&[f64]>,
        values: &mut [T],
    ) {
        for (n, step) in self.steps.iter().enumerate() {
            let [a, b, c] = step.operands;
            let decisive = |n: usize| inside.map_or(values[n].to_f64(), |inside| inside[n]);
            values[n] = match step.operation {
                Operation::Constant(constant) => T::constant(constant),
                Operation::Coordinate(Coordinate::X) => point.x,
                Operation::Coordinate(Coordinate::Y) => point.y,
                Operation::Coordinate(Coordinate::T) => point.t.into(),
                Operation::Extra(index) => extra(index),
                Operation::Field(index) => {
                    let place = [point.x, point.y].map(T::to_f64);
                    self.fields
                        .0
                        .get(index)
                        .map_or(f64::NAN, |it| it.at(place, point.inside))
                        .into()
                }
                Operation::Unary(function) => values[a].unary(function),
                Operation::Binary(operator) => values[a].binary(operator, values[b]),
                Operation::Decision(test) => test.decide(decisive(a), decisive(b)).into(),
                Operation::If if decisive(a).is_nan() => f64::NAN.into(),
                Operation::If => values[if decisive(a) == 0.0 { c } else { b }],
                Operation::Quadrature(index, along) => {
                    let tape = &self.integrands[index];
                    integral::along(
                        along,
                        |at| tape.branches(at),
                        values[a],
                        point,
                        |at| tape.value(at, &[]),
                    )
                }
                Operation::Free(_) | Operation::Integral(_) => {
                    unreachable!("replaced when the tape was cut")
                }
            };
        }
    }

    /// A hash of the branches taken. The expression is smooth while it stays the same.
    pub fn branches(&self, point: &Point<f64>) -> u64 {
        let hash = |values: &[f64]| {
            self.steps.iter().zip(values).fold(0_u64, |hash, (step, value)| {
                let [a, b, _] = step.operands.map(|n| values[n]);
                let branch = match step.operation {
                    Operation::Decision(_) if value.is_nan() => 1,
                    Operation::Decision(_) => value.to_bits(),
                    Operation::Field(n)
                        if self.fields.0.get(n).is_some_and(|it| it.is_piecewise_flat()) =>
                    {
                        value.to_bits()
                    }
                    Operation::If => u64::from(a == 0.0),
                    Operation::Unary(Unary::Abs) => u64::from(a < 0.0),
                    Operation::Binary(Binary::Min | Binary::Max) => u64::from(a < b),
                    _ => return hash,
                };
                (hash ^ branch).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29)
            })
        };
        self.run(&point.moved_inside(), &|_| f64::NAN, None, hash)
    }
}
