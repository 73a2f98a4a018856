//! Places and times.

use gfq_core::Site;

use super::elementary::Elementary;
use super::operation::Coordinate;

/// Where and when an expression is evaluated.
#[derive(Clone, Copy, Debug)]
pub struct Point<T> {
    /// The place along x.
    pub x: T,
    /// The place along y, which is zero in 1D.
    pub y: T,
    /// The time.
    pub t: f64,
    /// A point a hair inside the node's own element, where branches are decided.
    pub inside: [f64; 2],
}

impl Point<f64> {
    /// A node of a mesh, at a time.
    #[inline]
    pub fn at_site(site: &Site, t: f64) -> Self {
        Self { x: site.x, y: site.y, t, inside: site.inside }
    }
}

impl<T: Elementary> Point<T> {
    /// A point away from faces, which decides its own branches.
    pub fn new(x: T, y: T, t: f64) -> Self {
        Self { x, y, t, inside: [x.to_f64(), y.to_f64()] }
    }

    /// The same point, with another x or y.
    pub(super) fn moved(mut self, along: Coordinate, to: T) -> Self {
        *(if along == Coordinate::X { &mut self.x } else { &mut self.y }) = to;
        self.inside[usize::from(along != Coordinate::X)] = to.to_f64();
        self
    }

    pub(super) fn is_on_face(&self) -> bool {
        self.inside != [self.x.to_f64(), self.y.to_f64()]
    }

    pub(super) fn moved_inside<U: Elementary>(&self) -> Point<U> {
        Point::new(self.inside[0].into(), self.inside[1].into(), self.t)
    }
}
