//! A rating curve: the flow that passes an outlet at each level.

use std::sync::Arc;

use crate::{Error, InvalidSetting};

/// The flow out of the domain as a function of the level, linear between its points.
///
/// Above the last point it goes on as between the last two. Below the first it falls to zero at the outlet's lowest bed.
#[derive(Clone, Debug, PartialEq)]
pub struct Rating(Arc<[[f64; 2]]>);

impl Rating {
    /// From two or more points, each a level and a flow in m³/s, or in m²/s on a line. The levels must rise, and the
    /// flows must not fall or be negative.
    pub fn new(points: &[[f64; 2]]) -> Result<Self, Error> {
        let is_sound = points.len() > 1
            && points.as_flattened().iter().all(|it| it.is_finite())
            && points[0][1] >= 0.0
            && points.windows(2).all(|pair| pair[0][0] < pair[1][0] && pair[0][1] <= pair[1][1]);
        if is_sound { Ok(Self(points.into())) } else { Err(InvalidSetting::Rating.into()) }
    }

    /// The levels of its first and its last point.
    pub fn levels(&self) -> [f64; 2] {
        [self.0[0][0], self.0[self.0.len() - 1][0]]
    }

    /// The flow at a `level`, in an outlet whose lowest bed is the `sill`.
    pub(crate) fn flow(&self, level: f64, sill: f64) -> f64 {
        let [[a, from], [b, to]] = match self.0.partition_point(|point| point[0] <= level) {
            0 if level <= sill => return 0.0,
            0 => [[sill, 0.0], self.0[0]],
            next => [1, 0].map(|back| self.0[next.min(self.0.len() - 1) - back]),
        };
        from + (to - from) * ((level - a) / (b - a))
    }
}
