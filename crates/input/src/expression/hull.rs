//! The range of some numbers.

/// The least and the greatest value.
pub type Bounds = [f64; 2];

pub const ANYTHING: Bounds = [f64::NEG_INFINITY, f64::INFINITY];

/// The bounds of some numbers, among which a NaN could be anything.
pub fn hull(values: impl IntoIterator<Item = f64>) -> Bounds {
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| {
        if value.is_nan() { ANYTHING } else { [low.min(value), high.max(value)] }
    })
}
