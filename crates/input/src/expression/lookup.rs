//! Fields that expressions know by name, and whose values come from data.

use std::sync::Arc;

use super::hull::Bounds;

/// The values of such a field.
pub trait Lookup: Send + Sync {
    /// `inside` picks the side of a jump, as in a [`Point`](crate::Point).
    fn at(&self, place: [f64; 2], inside: [f64; 2]) -> f64;

    /// Over a range of x and of y.
    fn bounds(&self, ranges: [[f64; 2]; 2]) -> Bounds;

    /// Whether it is made of flat pieces with jumps between them.
    fn is_piecewise_flat(&self) -> bool;

    /// The lines of its grid, if it has one, within a span of x or of y. Those are `axis` 0 and 1.
    fn grid_lines(&self, _axis: usize, _span: [f64; 2]) -> Vec<f64> {
        Vec::new()
    }
}

/// In the order of their names. Until the data are read there are none, and each name gives NaN.
#[derive(Clone, Default)]
pub struct Lookups(pub Arc<[Arc<dyn Lookup>]>);

impl std::fmt::Debug for Lookups {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{} lookups", self.0.len())
    }
}
