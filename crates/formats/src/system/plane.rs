//! How well a window of a system stands for flat ground, and whether two systems agree there.

use super::definition::{System, Unusable};
use super::transform::Transform;

/// A map that stretches lengths by more than this is no plane to solve on.
const MOST_STRETCH: f64 = 0.05;
/// Beyond this, the user should know.
const NOTABLE_STRETCH: f64 = 0.01;

impl System {
    /// The longitude and latitude of a place, on the system's own datum.
    pub(crate) fn to_degrees(&self) -> Option<Transform> {
        Transform::to_own_degrees(self)
    }

    /// The greatest share by which a length at the corners and the centre of a window is not true.
    fn stretch(&self, [[west, east], [south, north]]: [[f64; 2]; 2]) -> Option<f64> {
        let inverse = self.to_degrees()?;
        let at = |[x, y]: [f64; 2]| {
            let [lon, lat] = inverse.apply([x, y])?;
            let (sine, cosine) = libm::sincos(lat.to_radians());
            // The radii of curvature of WGS 84.
            let w = 1.0 - 6.694_38e-3 * sine * sine;
            let radii =
                [cosine / w.sqrt(), 0.993_305_62 / (w * w.sqrt())].map(|it| 6_378_137.0 * it);
            let along = |next| {
                let [next_lon, next_lat] = inverse.apply(next)?;
                let turn = (next_lon - lon + 540.0) % 360.0 - 180.0;
                let ground = libm::hypot(radii[0] * turn, radii[1] * (next_lat - lat)).to_radians();
                // At a pole, longitude measures nothing.
                Some(if lat.abs() > 89.9 { 0.0 } else { (self.unit? / ground - 1.0).abs() })
            };
            Some(along([x + 1.0, y])?.max(along([x, y + 1.0])?))
        };
        let centre = [west.midpoint(east), south.midpoint(north)];
        let places = [centre, [west, south], [east, south], [west, north], [east, north]];
        places.into_iter().filter_map(at).reduce(f64::max)
    }

    /// Checks that a window of it can stand for flat ground in metres. It may give a doubt.
    ///
    /// A refusal is worded to follow the system's name, and suggests another system.
    pub fn check_as_plane(&self, window: [[f64; 2]; 2]) -> Result<Option<String>, Unusable> {
        let stretch = self.stretch(window).unwrap_or(0.0);
        let share = format!("stretches lengths here by {:.1}%", 100.0 * stretch);
        let fault = match self.unit {
            None => "is in degrees".into(),
            Some(unit) if (unit - crate::unit::FOOT).abs() < 1e-5 => "is in feet".into(),
            Some(unit) if unit != 1.0 => format!("is in units of {unit} m"),
            _ if self.terms.is_web_mercator() => format!("is Web Mercator, which {share}"),
            _ if stretch > MOST_STRETCH => share,
            _ => return Ok((stretch > NOTABLE_STRETCH).then(|| format!("{self} {share}"))),
        };
        let remedy = self.in_utm(window).unwrap_or_else(|| {
            "set `domain.crs` to a system in metres, such as a UTM zone, and give x and y in that".into()
        });
        Err(Unusable(format!("{self} {fault}; {remedy}")))
    }

    /// How to write the largest box of the local UTM zone that fits into a window.
    fn in_utm(&self, [[west, east], [south, north]]: [[f64; 2]; 2]) -> Option<String> {
        let [lon, lat] = self.to_degrees()?.apply([west.midpoint(east), south.midpoint(north)])?;
        let zone = ((lon + 180.0).rem_euclid(360.0) / 6.0) as u16 + 1;
        let first = if self.terms.has("datum", "NAD27") { 26_700 } else { 32_600 };
        let utm = Self::epsg(zone + if lat < 0.0 { 32_700 } else { first })?;
        let transform = Transform::new(self, &utm).ok()?;
        let [a, b, c, d] = [[west, south], [east, south], [west, north], [east, north]]
            .map(|it| transform.apply(it));
        let (a, b, c, d) = (a?, b?, c?, d?);
        let [x, y] = [[a[0].max(c[0]), b[0].min(d[0])], [a[1].max(b[1]), c[1].min(d[1])]]
            .map(|[low, high]| [(10.0 * low).ceil() / 10.0, (10.0 * high).floor() / 10.0]);
        (x[0] < x[1] && y[0] < y[1] && lat.abs() <= 84.0).then(|| {
            format!("set domain.crs = \"{utm}\", in which this domain is x = {x:?}, y = {y:?}")
        })
    }

    /// Whether the places of a window have the same coordinates in both, to a millimetre.
    pub fn agrees_with(&self, other: &Self, [[west, east], [south, north]]: [[f64; 2]; 2]) -> bool {
        let stays = |transform: &Transform, from @ [x, y]: [f64; 2]| {
            transform.apply(from).is_some_and(|to| libm::hypot(to[0] - x, to[1] - y) < 1e-3)
        };
        let corners = [[west, south], [east, south], [west, north], [east, north]];
        self == other
            || self.code.is_some() && self.code == other.code
            || Transform::new(self, other).is_ok_and(|it| corners.iter().all(|&at| stays(&it, at)))
    }
}
