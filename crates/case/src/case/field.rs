//! Quantities that vary in space: numbers, expressions, or data in files and arrays.

use std::sync::Arc;

use gfq_input::{Elementary, Expression, Node, Place, Places, Point, Result, Value};

use super::array::Array;
use super::context::Context;
use super::file::{FIELD_KEYS, FieldFile};

#[derive(Clone, Debug)]
pub struct Field {
    pub source: FieldSource,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub enum FieldSource {
    Formula(Formula),
    File(Box<FieldFile>),
    Array(Arc<Array>),
}

/// An expression that may use the bed.
#[derive(Clone, Debug)]
pub struct Formula {
    pub expression: Expression,
    /// Whether t is 0 whatever the point says.
    pub at_time_zero: bool,
}

impl Formula {
    /// `bed` is read only by states, and only if the bed comes from a file.
    pub fn at<T: Elementary>(&self, point: &Point<T>, bed: T) -> T {
        let t = if self.at_time_zero { 0.0 } else { point.t };
        self.expression.value_with(&Point { t, ..*point }, &[bed])
    }
}

impl Field {
    pub fn formula(&self) -> Option<&Formula> {
        match &self.source {
            FieldSource::Formula(formula) => Some(formula),
            FieldSource::File(_) | FieldSource::Array(_) => None,
        }
    }

    /// The value, if it is the same everywhere and always.
    pub fn constant(&self) -> Option<f64> {
        self.formula()?.expression.constant()
    }

    pub(super) fn of(expression: Expression, place: &Place) -> Self {
        let source = FieldSource::Formula(Formula { expression, at_time_zero: false });
        Self { source, place: place.clone() }
    }

    pub(super) fn zero(place: &Place) -> Self {
        Self::of(0.0.into(), place)
    }

    pub(super) fn read(node: &Node, extras: &[&str], context: &Context) -> Result<Self> {
        if let (Value::Samples(samples), Some((mesh, is_own))) = (node.value(), &context.mesh) {
            if !is_own && !matches!(samples.parts().2, Places::Listed(_)) {
                return Err(node.error("on a refined or imported mesh, an array needs its x and y"));
            }
            let source = FieldSource::Array(
                Array::place(samples, mesh).map_err(|why| node.error(why))?.into(),
            );
            return Ok(Self { source, place: node.place().clone() });
        }
        if node.is_table() {
            let source =
                FieldSource::File(Box::new(FieldFile::read(&node.table(FIELD_KEYS)?, context)?));
            return Ok(Self { source, place: node.place().clone() });
        }
        Ok(Self::of(context.scope.expression(node, extras)?, node.place()))
    }

    /// A part of a state, which may use t and the bed.
    pub(super) fn read_state(node: &Node, context: &Context) -> Result<Self> {
        Self::read(node, context.state_extras, context)
    }

    /// A field that does not change in time.
    pub(super) fn read_fixed(node: &Node, context: &Context) -> Result<Self> {
        if !node.is_data() {
            return Ok(Self::of(context.scope.timeless(node)?, node.place()));
        }
        Self::read(node, &[], context)
    }

    /// Refuses a constant that fails the test. Other fields are checked once there are nodes.
    pub(super) fn checked(self, node: &Node, wanted: &str, test: fn(f64) -> bool) -> Result<Self> {
        match self.constant() {
            Some(value) if !test(value) => Err(node.out_of_range(wanted, value)),
            _ => Ok(self),
        }
    }

    pub(super) fn stop_time(&mut self) {
        if let FieldSource::Formula(formula) = &mut self.source {
            formula.at_time_zero = true;
        }
    }
}
