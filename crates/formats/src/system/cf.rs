//! Systems as the attributes of a CF grid mapping.

use super::datum::{Clues, PARIS};
use super::datum_names::is_blank;
use super::definition::System;
use super::registry;
use super::terms::Terms;

const MERIDIAN: (&str, &str) = ("lon_0", "longitude_of_central_meridian");
const LONGITUDE: (&str, &str) = ("lon_0", "longitude_of_projection_origin");
const LATITUDE: (&str, &str) = ("lat_0", "latitude_of_projection_origin");
const SCALE: (&str, &str) = ("k", "scale_factor_at_projection_origin");
const PARALLELS: &str = "standard_parallel";
const SHIFTS: [(&str, &str); 2] = [("x_0", "false_easting"), ("y_0", "false_northing")];

/// PROJ's name, CF's name, their parameters, and PROJ's keys for the standard parallels.
type Method =
    (&'static str, &'static str, &'static [(&'static str, &'static str)], &'static [&'static str]);

#[rustfmt::skip]
const METHODS: &[Method] = &[
    ("longlat", "latitude_longitude", &[], &[]),
    ("tmerc", "transverse_mercator", &[MERIDIAN, LATITUDE, ("k", "scale_factor_at_central_meridian")], &[]),
    ("lcc", "lambert_conformal_conic", &[MERIDIAN, LATITUDE], &["lat_1", "lat_2"]),
    ("aea", "albers_conical_equal_area", &[MERIDIAN, LATITUDE], &["lat_1", "lat_2"]),
    ("laea", "lambert_azimuthal_equal_area", &[LONGITUDE, LATITUDE], &[]),
    ("aeqd", "azimuthal_equidistant", &[LONGITUDE, LATITUDE], &[]),
    ("merc", "mercator", &[LONGITUDE, SCALE], &["lat_ts"]),
    ("cea", "lambert_cylindrical_equal_area", &[MERIDIAN, SCALE], &["lat_ts"]),
    ("sinu", "sinusoidal", &[LONGITUDE], &[]),
    ("ortho", "orthographic", &[LONGITUDE, LATITUDE], &[]),
    ("stere", "stereographic", &[LONGITUDE, LATITUDE, SCALE], &[]),
    ("stere", "polar_stereographic", &[("lon_0", "straight_vertical_longitude_from_pole"), LATITUDE, SCALE], &["lat_ts"]),
];

/// The attributes of a grid mapping. Each is empty if it is absent.
pub struct Attributes<'a> {
    pub text: &'a dyn Fn(&str) -> String,
    pub numbers: &'a dyn Fn(&str) -> Vec<f64>,
}

impl Attributes<'_> {
    fn number(&self, name: &str) -> Option<f64> {
        (self.numbers)(name).first().copied()
    }

    /// `unit` is the metres in one unit of the file's coordinates, in which CF gives false origins.
    pub fn read(&self, method: &str, unit: f64) -> System {
        let Some(mut terms) = self.projection(method, unit) else {
            let is_angular = method.ends_with("latitude_longitude");
            return System::label(
                format!("the grid mapping {method:?}"),
                (!is_angular).then_some(1.0),
            );
        };
        let named = |name| Some((self.text)(name)).filter(|it| !is_blank(it));
        let datum = named("horizontal_datum_name").or(named("geographic_crs_name"));
        let datum = datum.or(named("geographic_coordinate_system_name")).unwrap_or_default();
        let clues = Clues { name: &datum, shift: (self.numbers)("towgs84"), ..Clues::default() };
        let flattening = self.number("inverse_flattening").filter(|&it| it > 0.0);
        let ellipsoid = named("reference_ellipsoid_name").filter(|_| clues.globe().is_none());
        match (self.number("earth_radius"), self.number("semi_major_axis"), ellipsoid) {
            (Some(radius), ..) => terms.set_axes([radius; 2]),
            (_, Some(a), _) => {
                let b = flattening.map(|it| a - a / it).or(self.number("semi_minor_axis"));
                terms.set_axes([a, b.unwrap_or(a)]);
            }
            (.., Some(name)) => match registry::ellipsoid_named(&name) {
                Some(axes) => terms.set_axes(axes),
                None => terms.set("reference_ellipsoid_name", name.replace(' ', "_")),
            },
            _ => {}
        }
        match (self.number("longitude_of_prime_meridian"), named("prime_meridian_name")) {
            // pyproj writes the Paris meridian in grads.
            (Some(grads), _) if (grads - PARIS / 0.9).abs() < 1e-6 => terms.set("pm", PARIS),
            (Some(degrees), _) => terms.set("pm", degrees),
            (None, Some(name)) if name.eq_ignore_ascii_case("greenwich") => terms.set("pm", 0),
            (None, Some(name)) => terms.set("pm", name.to_lowercase().replace(' ', "_")),
            (None, None) => {}
        }
        System::of_parts(terms, &clues)
    }

    /// None if the method is unknown, or lacks a parameter that has no usual value.
    fn projection(&self, name: &str, unit: f64) -> Option<Terms> {
        let mut terms = Terms::default();
        if name == "rotated_latitude_longitude" {
            let [lon, lat] =
                ["longitude", "latitude"].map(|it| self.number(&format!("grid_north_pole_{it}")));
            terms.set_pole([lon?, lat?], self.number("north_pole_grid_longitude").unwrap_or(0.0));
            return Some(terms);
        }
        let (method, parameters, parallels) = match METHODS.iter().find(|it| it.1 == name) {
            Some(&(method, _, parameters, parallels)) => (method, parameters, parallels),
            None if name == "geostationary" => {
                let is = |name, axis| (self.text)(name).eq_ignore_ascii_case(axis);
                let sweeps_x = is("sweep_angle_axis", "x") || is("fixed_angle_axis", "y");
                terms.set("sweep", if sweeps_x { "x" } else { "y" });
                terms.set("h", self.number("perspective_point_height")?);
                ("geos", &[LONGITUDE][..], &[][..])
            }
            None => return None,
        };
        terms.set("proj", method);
        if method == "longlat" {
            return Some(terms);
        }
        // Files often give a parameter under the name that it has in another method.
        let others = METHODS.iter().flat_map(|it| it.2);
        for &(key, name) in parameters.iter().chain(others) {
            let value = self.number(name).filter(|_| terms.get(key).is_none());
            value.into_iter().for_each(|value| terms.set(key, value));
        }
        for (key, name) in SHIFTS {
            self.number(name).into_iter().for_each(|value| terms.set(key, unit * value));
        }
        let mut stated = (self.numbers)(PARALLELS);
        if stated.is_empty() {
            stated.extend([1, 2].iter().filter_map(|k| self.number(&format!("{PARALLELS}_{k}"))));
        }
        stated.dedup();
        // pyproj adds the equator to a cylinder that has a scale factor.
        if stated == [0.0] && terms.get("k").is_some() {
            stated.clear();
        }
        parallels.iter().zip(&stated).for_each(|(key, value)| terms.set(key, value));
        match (method, &stated[..]) {
            ("lcc" | "aea", []) => return None,
            ("aea", [only]) => terms.set("lat_2", only),
            ("stere", [parallel]) if terms.get("lat_0").is_none() => {
                terms.set("lat_0", 90_f64.copysign(*parallel));
            }
            _ => {}
        }
        let is_polar = terms.number("lat_0").is_some_and(|lat| lat.abs() == 90.0);
        match (method, &stated[..]) {
            ("stere", [parallel]) if is_polar => terms.set("lat_ts", parallel),
            _ if name == "polar_stereographic" && !is_polar => return None,
            _ if stated.len() > parallels.len() => terms.set(PARALLELS, stated[parallels.len()]),
            _ => {}
        }
        terms.get("lon_0").is_some().then_some(terms)
    }
}

pub struct Mapping {
    pub name: &'static str,
    pub attributes: Vec<(&'static str, Vec<f64>)>,
}

/// None if CF has no name for the projection.
pub fn write(system: &System) -> Option<Mapping> {
    let mut terms = system.terms.clone();
    if let Some(zone) = terms.number("zone").filter(|_| terms.has("proj", "utm")) {
        let north = if terms.get("south").is_some() { 1e7 } else { 0.0 };
        terms.set_zone(zone, [5e5, north]);
    }
    let is_polar = terms.number("lat_0").is_some_and(|lat| lat.abs() == 90.0);
    let fitting = METHODS.iter().filter(|it| terms.has("proj", it.0));
    let &(_, name, parameters, parallels) = fitting.take(1 + usize::from(is_polar)).last()?;
    let scale = terms.number("k").or(terms.number("k_0")).unwrap_or(1.0);
    let lacks_scale = scale != 1.0 && parameters.iter().all(|(key, _)| *key != "k");
    if lacks_scale || ["axis", "pm"].iter().any(|key| terms.get(key).is_some()) {
        return None;
    }
    let parallels = Vec::from_iter(parallels.iter().filter_map(|key| terms.number(key)));
    // A standard parallel stands in place of the scale.
    let wanted =
        parameters.iter().chain(&SHIFTS).filter(|(key, _)| *key != "k" || parallels.is_empty());
    let value = |key| if key == "k" { scale } else { terms.number(key).unwrap_or(0.0) };
    let mut attributes = Vec::from_iter(wanted.map(|&(key, name)| (name, vec![value(key)])));
    let [a, b] = system.terms.axes()?;
    attributes.extend([("semi_major_axis", vec![a]), ("semi_minor_axis", vec![b])]);
    attributes.extend((!parallels.is_empty()).then_some((PARALLELS, parallels)));
    Some(Mapping { name, attributes })
}
