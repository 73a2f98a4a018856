//! From the coordinates of one system to those of another.

use std::fmt;

use proj4rs::Proj;

use super::datum::{Tie, is_one_ellipsoid};
use super::definition::{System, Unusable};
use super::rotation::Rotation;

/// Takes and gives each system's own units.
#[derive(Clone)]
pub struct Transform {
    ends: Box<[End; 2]>,
    pub(crate) passage: Passage,
}

/// How a transform gets from one datum to the other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Passage {
    /// They are one, or both are taken for WGS 84.
    Direct,
    /// Through WGS 84, which is good to a few metres only.
    Shifted,
    /// One has no name and no shift, and is taken for the other, whose ellipsoid it has.
    Presumed,
}

#[derive(Clone)]
struct End {
    projection: Proj,
    rotation: Option<Rotation>,
    /// The degrees in one unit of its angles.
    angle: f64,
}

fn wrapped(lon: f64) -> f64 {
    (lon + 180.0).rem_euclid(360.0) - 180.0
}

impl End {
    fn new(system: &System, tie: &Tie) -> Result<Self, Unusable> {
        let terms = &system.terms;
        let lacks = || match terms.unapplied() {
            Some(key) => Unusable(format!("gfq cannot apply the parameter {key:?} of {system}")),
            None => Unusable(format!("gfq lacks the projection of {system}")),
        };
        // Longitudes are wrapped at 360 units, which is beyond the globe only in degrees and grads.
        if !(0.9..=1.0).contains(&system.angle) {
            return Err(Unusable(format!("the angles of {system} are not in degrees or grads")));
        }
        let rotation = terms.is_rotated().then(|| Rotation::of(terms).ok_or_else(lacks));
        let projection = terms.projection(tie).ok_or_else(lacks)?;
        Ok(Self { projection, rotation: rotation.transpose()?, angle: system.angle })
    }

    /// As proj4rs takes a place.
    fn taken(&self, place: [f64; 2]) -> [f64; 2] {
        if !self.projection.is_latlong() {
            return place;
        }
        let angles = [wrapped(place[0] * self.angle), place[1] * self.angle].map(f64::to_radians);
        self.rotation.map_or(angles, |it| it.restored(angles))
    }

    /// From what proj4rs gives.
    fn given(&self, place: [f64; 2]) -> [f64; 2] {
        if !self.projection.is_latlong() {
            return place;
        }
        let [lon, lat] = self.rotation.map_or(place, |it| it.rotated(place)).map(f64::to_degrees);
        [if lon.abs() > 180.0 { wrapped(lon) } else { lon }, lat].map(|it| it / self.angle)
    }
}

impl Transform {
    /// Fails if gfq lacks one of the projections, or the shift between their datums.
    pub fn new(from: &System, to: &System) -> Result<Self, Unusable> {
        let direct = Self::without_shift(from, to)?;
        let (a, b) = (&from.datum, &to.datum);
        let is_one_earth = from.has_ellipsoid_of(to);
        if is_one_earth && a.is(b) || a.is_taken_for_wgs84() && b.is_taken_for_wgs84() {
            return Ok(direct);
        }
        let Some(untied) = [from, to].into_iter().find(|it| it.datum.tie == Tie::Unknown) else {
            let ends = Box::new([End::new(from, &a.tie)?, End::new(to, &b.tie)?]);
            return Ok(Self { ends, passage: Passage::Shifted });
        };
        if is_one_earth && [a, b].iter().any(|it| it.is_unstated() && it.tie == Tie::Unknown) {
            return Ok(Self { passage: Passage::Presumed, ..direct });
        }
        let cause = match (&untied.datum.name, untied.datum.code) {
            (name, _) if name.is_empty() => "one of them names no datum".into(),
            (name, None) => format!("it does not know the datum {name:?} on that ellipsoid"),
            (name, _) => format!("it has none for {name:?}"),
        };
        Err(Unusable(format!("gfq lacks the shift of datum from {from} to {to}, since {cause}")))
    }

    /// As if both were on one datum.
    pub(super) fn without_shift(from: &System, to: &System) -> Result<Self, Unusable> {
        let ends = Box::new([End::new(from, &Tie::Unknown)?, End::new(to, &Tie::Unknown)?]);
        Ok(Self { ends, passage: Passage::Direct })
    }

    /// Whether it takes angles, and whether it gives them.
    pub(super) fn are_angles(&self) -> [bool; 2] {
        self.ends.each_ref().map(|end| end.projection.is_latlong())
    }

    /// None for a place that either system cannot show.
    pub fn apply(&self, place: [f64; 2]) -> Option<[f64; 2]> {
        let [from, to] = &*self.ends;
        let [x, y] = from.taken(place);
        let moved = proj4rs::adaptors::transform_xy(&from.projection, &to.projection, x, y).ok()?;
        Some(to.given(moved.into())).filter(|moved| moved.iter().all(|it| it.is_finite()))
    }
}

impl System {
    /// To the longitude from Greenwich and the latitude of a place, on the system's own datum.
    pub(crate) fn to_degrees(&self) -> Option<Transform> {
        Transform::without_shift(self, &Self::degrees()).ok()
    }

    pub(super) fn has_ellipsoid_of(&self, other: &Self) -> bool {
        self.terms.axes().zip(other.terms.axes()).is_some_and(|(a, b)| is_one_ellipsoid(a, b))
    }
}

impl fmt::Debug for Transform {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let [from, to] = self.ends.each_ref().map(|end| end.projection.projname());
        write!(formatter, "{from} to {to}")
    }
}
