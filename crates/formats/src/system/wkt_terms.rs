//! The projection of a well-known text, with what proj4wkt passes over.

use super::datum_names::key;
use super::terms::Terms;
use super::wkt::Wkt;

/// Methods that proj4wkt, or the terms of the EPSG's definitions, replace by a simpler one.
const SIMPLIFIED: [&str; 2] = ["belgium", "krovakmodified"];
/// ESRI's parameters that turn Krovak's axes east and north.
const KROVAK_NORTH: [(&str, f64); 2] = [("xscale", -1.0), ("xyplanerotation", 90.0)];
/// Parameters that the EPSG has renamed, with the names that proj4wkt knows.
const RENAMED: [(&str, &str); 2] = [
    ("Azimuth at projection centre", "Azimuth of initial line"),
    ("Scale factor at projection centre", "Scale factor on initial line"),
];

/// Empty if the method is unknown. A parameter that is not applied stays as a key of its own name.
pub fn read(tree: &Wkt) -> Terms {
    if let Some(terms) = tree.proj4() {
        return Terms::parse(terms);
    }
    if let Some(conversion) = tree.find(&["DERIVINGCONVERSION"]) {
        return rotated(tree, conversion).unwrap_or_default();
    }
    let Some(text) = converted(tree.text) else { return Terms::default() };
    let mut terms = Terms::parse(&text);
    // proj4wkt gives every datum on GRS 80 a shift of zero.
    terms.remove(&["towgs84"]);
    for parameter in tree.parameters() {
        let Some(value) = parameter.number() else { continue };
        let changed = tree.text.replacen(parameter.text, &parameter.with_number(value + 0.125), 1);
        if converted(&changed).is_some_and(|it| it == text) {
            add_parameter(&mut terms, parameter, value * tree.angle());
        }
    }
    completed(terms, tree)
}

fn converted(text: &str) -> Option<String> {
    let text = RENAMED.iter().fold(text.to_string(), |text, (new, old)| text.replace(new, old));
    proj4wkt::wkt_to_projstring(&text).ok()
}

/// One that proj4wkt has not read. `degrees` is its value, if it is an angle.
fn add_parameter(terms: &mut Terms, parameter: &Wkt, degrees: f64) {
    let (name, value) = (key(parameter.name()), parameter.number().unwrap_or(f64::NAN));
    let is_conic = terms.has("proj", "lcc");
    match &*name {
        "standardparallel1" if is_conic => terms.set("lat_1", degrees),
        "standardparallel1" if terms.number("lat_ts") == Some(degrees) => {}
        _ if value == if name.contains("scale") { 1.0 } else { 0.0 } => {}
        "scalefactor" if is_conic => terms.set("k_0", value),
        _ if terms.has("proj", "krovak") && KROVAK_NORTH.contains(&(&name, value)) => {}
        // Krovak's cone is fixed.
        _ if terms.has("proj", "krovak") && [78.5, 30.288_139_7].iter().any(near(degrees)) => {}
        _ => terms.set(&parameter.name().replace(' ', "_"), value),
    }
}

fn near(value: f64) -> impl Fn(&f64) -> bool {
    move |other| (value - other).abs() < 1e-6
}

/// With the directions of the axes. Empty if the terms are not those of the tree's method.
pub fn completed(mut terms: Terms, tree: &Wkt) -> Terms {
    let method = key(tree.find(&["PROJECTION", "METHOD"]).map_or("", Wkt::name));
    let directions = tree.directions();
    match Vec::from_iter(directions.iter().map(String::as_str))[..] {
        _ if SIMPLIFIED.iter().any(|it| method.contains(it)) => return Terms::default(),
        // Both axes of a polar map point north, or south.
        [x, y, ..] if x == y => {}
        [x @ ("west" | "east"), y @ "south", ..]
        | [x @ "west", y @ "north", ..]
        | [x @ ("south" | "north"), y @ "west", ..]
        | [x @ "south", y @ "east", ..] => terms.set("axis", format!("{}{}u", &x[..1], &y[..1])),
        _ => {}
    }
    terms
}

/// A rotated pole, in the conventions of CF, GRIB and PROJ.
fn rotated(tree: &Wkt, conversion: &Wkt) -> Option<Terms> {
    let method = key(conversion.find(&["METHOD"])?.name());
    let angle = |start: &str| {
        let found = conversion.parameters().find(|it| key(it.name()).starts_with(start))?;
        Some(found.number()? * found.angle())
    };
    let (pole, true_pole) = match &*method {
        "polerotationnetcdfcfconvention" => (
            [angle("gridnorthpolelon")?, angle("gridnorthpolelat")?],
            angle("northpolegridlon").unwrap_or(0.0),
        ),
        "polerotationgribconvention" => (
            [angle("longitudethesouthern")? - 180.0, -angle("latitudethesouthern")?],
            -angle("axisrotation").unwrap_or(0.0),
        ),
        _ if method.starts_with("projobtranoprojl") && tree.plane_unit().is_none() => {
            ([angle("lon0").unwrap_or(0.0) - 180.0, angle("olatp")?], angle("olonp").unwrap_or(0.0))
        }
        _ => return None,
    };
    let mut terms = Terms::default();
    terms.set_pole(pole, true_pole);
    terms.set_axes(tree.find(&["ELLIPSOID"])?.half_axes()?);
    if let Some(meridian) = tree.find(&["PRIMEM"]) {
        terms.set("pm", meridian.number()? * meridian.angle());
    }
    Some(terms)
}
