//! Systems as the attributes of a CF grid mapping.

use super::definition::System;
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
    ("stere", "stereographic", &[LONGITUDE, LATITUDE, SCALE], &[]),
    ("stere", "polar_stereographic", &[("lon_0", "straight_vertical_longitude_from_pole"), LATITUDE, SCALE], &["lat_ts"]),
];

/// `unit` is the metres in one unit of the file's coordinates, in which CF gives false origins.
pub fn read(name: &str, attribute: impl Fn(&str) -> Vec<f64>, unit: f64) -> System {
    let Some(&(method, _, parameters, parallels)) = METHODS.iter().find(|it| it.1 == name) else {
        return System::label(format!("{name:?}"), Some(1.0));
    };
    let (mut terms, first) = (Terms::default(), |name| attribute(name).first().copied());
    terms.set("proj", method);
    let named = parameters.iter().filter_map(|&(key, name)| Some((key, first(name)?)));
    let shifts = SHIFTS.iter().filter_map(|&(key, name)| Some((key, unit * first(name)?)));
    let parallels = parallels.iter().copied().zip(attribute(PARALLELS));
    named.chain(shifts).chain(parallels).for_each(|(key, value)| terms.set(key, value));
    if let (None, Some(parallel)) = (terms.get("lat_0"), terms.number("lat_ts"))
        && method == "stere"
    {
        terms.set("lat_0", 90_f64.copysign(parallel));
    }
    let flattening = first("inverse_flattening").filter(|&it| it > 0.0);
    match (first("earth_radius").or(first("semi_major_axis")), flattening) {
        (None, _) => terms.set("datum", "WGS84"),
        (Some(a), _) => {
            terms.set("a", a);
            terms.set(
                "b",
                flattening.map(|it| a - a / it).or(first("semi_minor_axis")).unwrap_or(a),
            );
        }
    }
    let shift = Vec::from_iter(attribute("towgs84").iter().map(f64::to_string));
    if !shift.is_empty() {
        terms.set("towgs84", shift.join(","));
    }
    System::of_terms(terms)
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
        terms.set("proj", "tmerc");
        for (key, value) in
            [("lon_0", 6.0 * zone - 183.0), ("k", 0.9996), ("x_0", 5e5), ("y_0", north)]
        {
            terms.set(key, value);
        }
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
