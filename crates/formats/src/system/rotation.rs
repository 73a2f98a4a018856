//! Longitudes and latitudes about a rotated pole, which proj4rs lacks.

use super::terms::Terms;

/// As PROJ's `ob_tran`, in radians.
#[derive(Clone, Copy)]
pub struct Rotation {
    /// The true longitude opposite the rotated pole.
    meridian: f64,
    /// The rotated longitude and latitude of the true pole.
    pole: [f64; 2],
}

/// Turns a place about the axis through longitudes ±90°, so that the pole comes to `lat` at 0°.
fn tilted([lon, lat]: [f64; 2], pole_lat: f64) -> [f64; 2] {
    let ((sine, cosine), (z, radius)) = (libm::sincos(pole_lat), libm::sincos(lat));
    let (x, y) = (radius * libm::cos(lon), radius * libm::sin(lon));
    let (x, z) = (sine * x + cosine * z, sine * z - cosine * x);
    [libm::atan2(y, x), libm::atan2(z, libm::hypot(x, y))]
}

impl Rotation {
    pub fn of(terms: &Terms) -> Option<Self> {
        let angle = |key| terms.get(key).map_or(Some(0.0), |_| terms.number(key));
        let pole = [angle("o_lon_p")?, terms.number("o_lat_p")?].map(f64::to_radians);
        Some(Self { meridian: angle("lon_0")?.to_radians(), pole })
    }

    pub fn rotated(self, [lon, lat]: [f64; 2]) -> [f64; 2] {
        let [lon, lat] = tilted([lon - self.meridian, lat], self.pole[1]);
        [lon + self.pole[0], lat]
    }

    pub fn restored(self, [lon, lat]: [f64; 2]) -> [f64; 2] {
        let [lon, lat] = tilted([lon - self.pole[0], lat], std::f64::consts::PI - self.pole[1]);
        [lon + self.meridian, lat]
    }
}
