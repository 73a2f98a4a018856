//! An expression that is ready to be evaluated.

use std::sync::Arc;

use super::elementary::Elementary;
use super::hull::Bounds;
use super::lookup::Lookups;
use super::operation::{Coordinate, Operation};
use super::point::Point;
use super::tape::Tape;

/// A compiled expression. Clones share their code.
#[derive(Clone)]
pub struct Expression {
    pub(super) text: Arc<str>,
    pub(super) tape: Arc<Tape>,
}

impl std::fmt::Debug for Expression {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_tuple("Expression").field(&self.text).finish()
    }
}

impl From<f64> for Expression {
    fn from(value: f64) -> Self {
        Self { text: format!("{value:?}").into(), tape: Arc::new(Tape::constant(value)) }
    }
}

impl Expression {
    /// The expression as it was written.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The value, if it depends on no variable.
    pub fn constant(&self) -> Option<f64> {
        match self.tape.steps.last()?.operation {
            Operation::Constant(constant) => Some(constant.double),
            _ => None,
        }
    }

    /// Whether the coordinate appears, directly or through a definition.
    pub fn uses(&self, coordinate: Coordinate) -> bool {
        self.tape.uses(coordinate)
    }

    /// Whether this one of the names given to [`Scope::compile_with`](crate::Scope::compile_with) appears.
    pub fn uses_extra(&self, index: usize) -> bool {
        self.tape.steps.iter().any(|step| step.operation == Operation::Extra(index))
    }

    /// Whether a field appears whose number is accepted.
    pub fn uses_field(&self, accept: impl Fn(usize) -> bool) -> bool {
        self.tape.uses_field(&accept)
    }

    /// The same expression, with data behind the names of its fields.
    pub fn bound(&self, fields: &Lookups) -> Self {
        Self { text: self.text.clone(), tape: Arc::new(self.tape.bound(fields)) }
    }

    /// A shape in space and a history in time, if it is their product.
    pub fn separated(&self) -> Option<[Self; 2]> {
        Some(self.tape.separated()?.map(|tape| Self { text: self.text.clone(), tape: tape.into() }))
    }

    /// Whether the value may jump in the box between two corners.
    pub fn may_jump_within(&self, corners: [&Point<f64>; 2]) -> bool {
        self.tape.may_jump() && self.tape.may_jump_within(corners)
    }

    /// The value, in the precision of the point.
    pub fn value<T: Elementary>(&self, point: &Point<T>) -> T {
        self.tape.value(point, &[])
    }

    /// The value, given those of the extra variables. One that is not given is NaN.
    pub fn value_with<T: Elementary>(&self, point: &Point<T>, extras: &[T]) -> T {
        self.tape.value(point, extras)
    }

    /// What the value can be anywhere in the box between two corners. The bounds may be too wide.
    pub fn bounds(&self, corners: [&Point<f64>; 2]) -> Bounds {
        self.bounds_with(corners, &[])
    }

    /// The same, where its extras have these bounds.
    pub fn bounds_with(&self, corners: [&Point<f64>; 2], extras: &[Bounds]) -> Bounds {
        self.tape.bounds(corners, extras)
    }

    /// The exact derivatives by x and by y.
    pub fn gradient<T: Elementary>(&self, point: &Point<T>) -> [T; 2] {
        let (_, [x, y, _]) = self.tape.derivatives(point);
        [x, y]
    }

    /// The value, and its exact derivatives by x, y and t.
    pub fn derivatives(&self, point: &Point<f64>) -> (f64, [f64; 3]) {
        self.tape.derivatives(point)
    }
}
