//! From the coordinates of one system to those of another.

use std::fmt;

use proj4rs::Proj;

use super::definition::{System, Unusable};

/// Takes and gives each system's own units, with angles in degrees.
#[derive(Clone)]
pub struct Transform {
    ends: Box<[Proj; 2]>,
    /// Whether it passes between datums, which is good to a few metres only.
    pub(crate) shifts_datum: bool,
}

impl Transform {
    /// Fails if gfq lacks one of the projections, or the shift between their datums.
    pub fn new(from: &System, to: &System) -> Result<Self, Unusable> {
        let untied = |system: &System| {
            let projection =
                system.terms.untied().filter(|it| it.has_forward() && it.has_inverse());
            projection.ok_or_else(|| Unusable(format!("gfq lacks the projection of {system}")))
        };
        let plain = [untied(from)?, untied(to)?];
        let [a, b] = plain.each_ref().map(Proj::ellipse_parameters);
        let is_one_earth = (a.0 - b.0).abs() < 0.01 && (a.1 - b.1).abs() < 0.01;
        let shifts = [from, to].map(|it| it.terms.is_shifted());
        let is_one_datum = is_one_earth
            && ["datum", "towgs84"].iter().all(|key| from.terms.get(key) == to.terms.get(key));
        let (ends, shifts_datum) = match [from, to].map(|system| system.terms.tied()) {
            _ if is_one_datum || shifts == [false; 2] && is_one_earth => (plain, false),
            [Some(from), Some(to)] => ([from, to], shifts != [false; 2]),
            _ if is_one_earth => (plain, false),
            _ => return Err(Unusable(format!("gfq lacks the shift of datum from {from} to {to}"))),
        };
        Ok(Self { ends: Box::new(ends), shifts_datum })
    }

    pub(super) fn to_own_degrees(system: &System) -> Option<Self> {
        let degrees = Proj::from_proj_string("+proj=longlat +ellps=WGS84").ok()?;
        Some(Self { ends: Box::new([system.terms.untied()?, degrees]), shifts_datum: false })
    }

    /// None for a place that either system cannot show.
    pub fn apply(&self, place: [f64; 2]) -> Option<[f64; 2]> {
        let [from, to] = &*self.ends;
        let [x, y] = if from.is_latlong() {
            [(place[0] + 180.0).rem_euclid(360.0) - 180.0, place[1]].map(f64::to_radians)
        } else {
            place
        };
        let moved: [f64; 2] = proj4rs::adaptors::transform_xy(from, to, x, y).ok()?.into();
        let moved = if to.is_latlong() { moved.map(f64::to_degrees) } else { moved };
        moved.iter().all(|it| it.is_finite()).then_some(moved)
    }
}

impl fmt::Debug for Transform {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{} to {}", self.ends[0].projname(), self.ends[1].projname())
    }
}
