//! The choices that the reader of a curve leaves to its caller.

use crate::date::{Order, Zone};
use crate::table::Column;
use crate::unit::Meaning;

/// How to read a [`Curve`](super::Curve). Columns that are not chosen are told by their names.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CurveOptions {
    /// The column of positions or times.
    pub argument: Option<Column>,
    /// The column of values.
    pub value: Option<Column>,
    /// A number that stands for a missing value, as an empty cell and NaN always do.
    pub missing: Option<f64>,
    /// Takes the place of missing values, which are otherwise refused. It is not converted.
    pub fill: Option<f64>,
    /// What the values are, so that their unit can be converted.
    pub meaning: Meaning,
    /// Whether the argument is a time, which may then be written as dates.
    pub is_over_time: bool,
    /// The order of dates that could be read in two.
    pub date_order: Option<Order>,
    /// The zone of dates that do not state their own.
    pub zone: Option<Zone>,
}
