//! How well a window of a system stands for flat ground, and whether two systems agree there.

use super::datum::{Datum, Tie};
use super::definition::{System, Unusable};
use super::transform::{Passage, Transform};

/// A map that stretches lengths by more than this is no plane to solve on.
const MOST_STRETCH: f64 = 0.05;
/// Beyond this, the user should know.
const NOTABLE_STRETCH: f64 = 0.01;
const NAD27: u16 = 6267;

impl System {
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
        let first = if self.datum.code == Some(NAD27) { 26_700 } else { 32_600 };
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
    ///
    /// A system that states an ellipsoid and no datum may be on any datum of that ellipsoid.
    pub fn agrees_with(&self, other: &Self, [[west, east], [south, north]]: [[f64; 2]; 2]) -> bool {
        let stays = |transform: &Transform, from @ [x, y]: [f64; 2]| {
            transform.apply(from).is_some_and(|to| libm::hypot(to[0] - x, to[1] - y) < 1e-3)
        };
        let corners = [[west, south], [east, south], [west, north], [east, north]];
        let is_open = self.datum.is_unstated() || other.datum.is_unstated();
        let transform = match is_open && self.has_ellipsoid_of(other) {
            true => Transform::without_shift,
            false => Transform::new,
        };
        self == other
            || self.code.is_some() && self.code == other.code
            || transform(self, other).is_ok_and(|it| corners.iter().all(|&at| stays(&it, at)))
    }

    /// Whether x and y are degrees from Greenwich, on a datum that is taken for WGS 84.
    pub(crate) fn is_plain_degrees(&self) -> bool {
        let place = [10.0, 50.0];
        let stays = |[lon, lat]: [f64; 2]| libm::hypot(lon - place[0], lat - place[1]) < 1e-9;
        self.unit.is_none()
            && self.datum.is_taken_for_wgs84()
            && self.to_degrees().and_then(|it| it.apply(place)).is_some_and(stays)
    }

    /// What a user should know of the datums in a transform from this system to `other`: a note,
    /// and a doubt.
    pub(crate) fn datum_remarks(&self, other: &Self, passage: Passage) -> [Option<String>; 2] {
        let find =
            |is_it: fn(&Datum) -> bool| [self, other].into_iter().find(|it| is_it(&it.datum));
        let assumed = find(|it| it.tie == Tie::Assumed)
            .map(|it| format!("{it} names no datum, and is taken to be on WGS 84"));
        match passage {
            Passage::Direct => [assumed, None],
            Passage::Presumed => {
                let both = format!(
                    "{self} and {other} share an ellipsoid, and are taken to be on one datum"
                );
                [None, Some(format!("{both}; name the datum with `crs`"))]
            }
            // It may as well be on the other's datum.
            Passage::Shifted if assumed.is_some() && self.has_ellipsoid_of(other) => {
                [None, assumed.map(|it| format!("{it}; name the datum with `crs`"))]
            }
            Passage::Shifted => {
                let rough = find(Datum::is_rough).map(|it| {
                    format!(
                        "gfq has one shift for all of the datum {:?}, which is off by more than 10 m \
                         in places; give a local one as `+towgs84` in `crs`, or use `gdalwarp -t_srs`",
                        it.datum.name
                    )
                });
                [assumed, rough]
            }
        }
    }

    /// Whether longitudes and latitudes on its datum are taken for those of WGS 84.
    pub(crate) fn is_on_wgs84(&self) -> bool {
        self.datum.is_taken_for_wgs84()
    }

    pub(crate) fn names_datum(&self) -> bool {
        !self.datum.is_unstated()
    }
}
