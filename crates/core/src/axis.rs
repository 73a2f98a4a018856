//! The directions of an element, and its sides.

pub(crate) const AXES: [Axis; 2] = [Axis::X, Axis::Y];
/// A side of an element.
pub(crate) type Side = (Axis, End);
/// In the order of their numbers. On a line there are only the first two.
pub(crate) const SIDES: [Side; 4] =
    [(Axis::X, End::Low), (Axis::X, End::High), (Axis::Y, End::Low), (Axis::Y, End::High)];

#[inline(always)]
pub(crate) fn number_of((axis, end): Side) -> usize {
    2 * axis as usize + end as usize
}

/// A direction of the mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    /// Along x.
    X,
    /// Along y.
    Y,
}

/// One of the two ends of an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// Left or bottom.
    Low,
    /// Right or top.
    High,
}

impl End {
    #[inline(always)]
    pub(crate) fn opposite(self) -> Self {
        if self == Self::Low { Self::High } else { Self::Low }
    }

    /// The direction of the outward normal: -1 or 1.
    #[inline(always)]
    pub fn outward(self) -> f64 {
        match self {
            Self::Low => -1.0,
            Self::High => 1.0,
        }
    }
}
