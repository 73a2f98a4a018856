//! A system as PROJ's `+key=value` terms.

use std::collections::BTreeMap;
use std::fmt;

use proj4rs::Proj;

use super::datum::{Tie, WGS84_AXES};

const DATUM_KEYS: [&str; 3] = ["datum", "towgs84", "nadgrids"];
const ELLIPSOID_KEYS: [&str; 8] = ["ellps", "a", "b", "rf", "f", "es", "e", "R"];
/// The other keys that proj4rs applies.
#[rustfmt::skip]
const APPLIED_KEYS: &[&str] = &[
    "proj", "pm", "axis", "units", "to_meter", "geoc", "over", "lon_0", "lat_0", "x_0", "y_0", "k",
    "k_0", "lat_1", "lat_2", "lon_1", "lon_2", "lat_ts", "zone", "south", "alpha", "gamma", "lonc",
    "no_off", "no_uoff", "no_rot", "czech", "guam", "hyperbolic", "approx", "h", "sweep", "azi",
    "tilt", "R_A", "R_V", "R_a", "R_g", "R_h",
];
const ROTATION_KEYS: [&str; 3] = ["o_proj", "o_lat_p", "o_lon_p"];
/// Keys that move no place on the map.
#[rustfmt::skip]
const IDLE_KEYS: [&str; 11] = [
    "no_defs", "wktext", "type", "title", "geoidgrids", "geoid_crs", "vunits", "vto_meter",
    "lon_wrap", "north", "algo",
];
const GEOGRAPHIC: [&str; 4] = ["longlat", "latlong", "lonlat", "latlon"];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Terms(BTreeMap<String, String>);

/// The keys and values of a text.
pub fn split(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let terms = text.split_whitespace().map(|term| term.trim_start_matches('+'));
    terms.map(|term| term.split_once('=').unwrap_or((term, "")))
}

impl Terms {
    pub fn parse(text: &str) -> Self {
        let terms = split(text).filter(|(key, _)| !IDLE_KEYS.contains(key));
        Self(terms.map(|(key, value)| (key.into(), value.into())).collect())
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.0.get(key).map(String::as_str)
    }

    pub fn has(&self, key: &str, value: &str) -> bool {
        self.get(key) == Some(value)
    }

    pub fn number(&self, key: &str) -> Option<f64> {
        self.get(key)?.parse().ok()
    }

    pub fn set(&mut self, key: &str, value: impl fmt::Display) {
        self.0.insert(key.into(), value.to_string());
    }

    pub fn remove(&mut self, keys: &[&str]) {
        self.0.retain(|key, _| !keys.contains(&key.as_str()));
    }

    pub fn has_datum(&self) -> bool {
        DATUM_KEYS.iter().any(|key| self.0.contains_key(*key))
    }

    pub fn has_ellipsoid(&self) -> bool {
        ["ellps", "a", "R"].iter().any(|key| self.0.contains_key(*key))
    }

    pub fn set_axes(&mut self, [a, b]: [f64; 2]) {
        self.remove(&ELLIPSOID_KEYS);
        self.set("a", a);
        self.set("b", b);
    }

    pub fn set_shift(&mut self, shift: &[f64]) {
        self.set("towgs84", Vec::from_iter(shift.iter().map(f64::to_string)).join(","));
    }

    /// Leaves only the projection.
    pub fn remove_earth(&mut self) {
        [&DATUM_KEYS[..], &ELLIPSOID_KEYS, &["pm"]].iter().for_each(|keys| self.remove(keys));
    }

    pub fn set_unit(&mut self, metres: f64) {
        self.0.remove("units");
        self.set("to_meter", metres);
    }

    /// The projection of a UTM zone, with this false origin.
    pub fn set_zone(&mut self, zone: f64, [x, y]: [f64; 2]) {
        self.set("proj", "tmerc");
        for (key, value) in [("lon_0", 6.0 * zone - 183.0), ("k", 0.9996), ("x_0", x), ("y_0", y)] {
            self.set(key, value);
        }
    }

    /// A rotated pole, from the true place of the pole and the rotated longitude of the true one.
    pub fn set_pole(&mut self, [lon, lat]: [f64; 2], true_pole: f64) {
        self.set("proj", "ob_tran");
        self.set("o_proj", "longlat");
        for (key, value) in [("lon_0", lon + 180.0), ("o_lat_p", lat), ("o_lon_p", true_pole)] {
            self.set(key, value);
        }
    }

    /// Whether x and y are angles.
    pub fn is_geographic(&self) -> bool {
        self.is_rotated() || GEOGRAPHIC.iter().any(|name| self.has("proj", name))
    }

    pub fn is_rotated(&self) -> bool {
        self.has("proj", "ob_tran") && GEOGRAPHIC.iter().any(|name| self.has("o_proj", name))
    }

    pub fn is_web_mercator(&self) -> bool {
        let is_spherical = self.axes().is_some_and(|axes| axes == [WGS84_AXES[0]; 2]);
        self.has("proj", "webmerc") || self.has("proj", "merc") && is_spherical
    }

    /// A key that would be passed over.
    pub fn unapplied(&self) -> Option<&str> {
        let lists = [APPLIED_KEYS, &DATUM_KEYS, &ELLIPSOID_KEYS];
        let is_applied = |key: &str| match key {
            _ if self.is_rotated() && (key == "lon_0" || ROTATION_KEYS.contains(&key)) => true,
            "lon_0" if self.is_geographic() => self.number(key) == Some(0.0),
            _ => lists.iter().any(|list| list.contains(&key)),
        };
        self.0.keys().map(String::as_str).find(|key| !is_applied(key))
    }

    pub fn unit(&self) -> f64 {
        let mut plane = Self::parse("+proj=merc");
        for key in ["units", "to_meter"] {
            self.get(key).into_iter().for_each(|value| plane.set(key, value));
        }
        plane.build().map_or(1.0, |it| it.to_meter())
    }

    /// The half axes of the ellipsoid, which is that of WGS 84 if none is stated.
    pub fn axes(&self) -> Option<[f64; 2]> {
        let mut earth = self.clone();
        earth.0.retain(|key, _| ELLIPSOID_KEYS.contains(&key.as_str()));
        earth.set("proj", "longlat");
        Some(earth.build()?.ellipse_parameters().into())
    }

    /// The projection, with this way to WGS 84. A rotated pole is left to the caller.
    pub fn projection(&self, tie: &Tie) -> Option<Proj> {
        let mut terms = self.clone();
        terms.remove(&DATUM_KEYS);
        if self.is_geographic() {
            terms.set("proj", "longlat");
            terms.remove(&["lon_0", "units", "to_meter"]);
        }
        match tie {
            Tie::Same | Tie::Assumed => terms.set("nadgrids", "@null"),
            Tie::Helmert(shift) => terms.set_shift(shift),
            Tie::Unknown => {}
        }
        let is_whole = |it: &Proj| it.has_forward() && it.has_inverse() && !it.is_geocent();
        terms.build().filter(|it| is_whole(it) && self.unapplied().is_none())
    }

    fn build(&self) -> Option<Proj> {
        Proj::from_proj_string(&self.to_string()).ok()
    }

    /// In the form that GDAL gives to a system that only PROJ can describe.
    pub fn to_wkt(&self, datum: &str, axes: Option<[f64; 2]>) -> String {
        let [a, b] = axes.unwrap_or(WGS84_AXES);
        let flattening = if a == b { 0.0 } else { a / (a - b) };
        let plain = |text: &str| text.replace(['"', '[', ']'], "");
        let (datum, terms) = (plain(datum), plain(&self.to_string()));
        let globe = format!(
            "GEOGCS[\"unknown\",DATUM[\"{datum}\",SPHEROID[\"unknown\",{a},{flattening}]],\
             PRIMEM[\"Greenwich\",0],UNIT[\"degree\",0.0174532925199433]"
        );
        let extension = format!("EXTENSION[\"PROJ4\",\"{terms}\"]");
        if self.is_geographic() {
            return format!("{globe},{extension}]");
        }
        let unit = self.unit();
        let name = crate::unit::length_name(Some(unit), "unknown");
        format!(
            "PROJCS[\"unknown\",{globe}],PROJECTION[\"custom_proj4\"],UNIT[\"{name}\",{unit}],\
             {extension}]"
        )
    }
}

impl fmt::Display for Terms {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "+proj={}", self.get("proj").unwrap_or_default())?;
        self.0.iter().filter(|(key, _)| *key != "proj").try_for_each(|(key, value)| {
            write!(formatter, " +{key}{}{value}", if value.is_empty() { "" } else { "=" })
        })
    }
}
