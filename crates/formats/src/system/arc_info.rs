//! The `.prj` of ArcInfo, which is lines of a key and its value.

use super::datum::Clues;
use super::definition::System;
use super::registry;
use super::terms::Terms;
use crate::unit::{SURVEY_FOOT, Stated};

/// The names of datums that are ArcInfo's own.
const DATUMS: [(&str, &str); 4] =
    [("NAR_C", "NAD83"), ("NAS_C", "NAD27"), ("EUR_M", "ED50"), ("OGB_M", "OSGB36")];
const SPHEROIDS: [(&str, &str); 5] = [
    ("INT1909", "International 1924"),
    ("INTERNATIONAL1909", "International 1924"),
    ("AIRY", "Airy 1830"),
    ("BESSEL", "Bessel 1841"),
    ("KRASOVSKY", "Krassowsky 1940"),
];
/// The code before that of the first UTM zone, by the datum's code and whether it is southern.
#[rustfmt::skip]
const ZONE_CODES: [((u16, bool), u16); 5] = [
    ((6326, false), 32_600), ((6326, true), 32_700), ((6269, false), 26_900),
    ((6267, false), 26_700), ((6283, true), 28_300),
];

fn renamed<'a>(names: &[(&str, &'a str)], name: &'a str) -> &'a str {
    names.iter().find(|it| it.0 == name).map_or(name, |it| it.1)
}

pub fn read(text: &str) -> Option<(System, Stated)> {
    let text = text.to_uppercase();
    let get = |key: &str| {
        let words = text.lines().map(|line| Vec::from_iter(line.split_whitespace()));
        words.filter(|words| words.first() == Some(&key)).find_map(|words| words.get(1).copied())
    };
    let number = |key| get(key).map_or(Some(0.0), |word| word.parse::<f64>().ok());
    let (projection, shifts) = (get("PROJECTION")?, [number("XSHIFT")?, number("YSHIFT")?]);
    let unit = match get("UNITS") {
        None | Some("DD") if projection == "GEOGRAPHIC" => None,
        None | Some("METERS" | "METER" | "METRES") => Some(1.0),
        Some("FEET") => Some(SURVEY_FOOT),
        // A number counts the units in a metre.
        _ => Some(1.0 / number("UNITS").filter(|&count| count > 0.0)?),
    };
    let name = renamed(&DATUMS, get("DATUM").unwrap_or_default());
    let clues = Clues { name, ..Clues::default() };
    let mut terms = Terms::default();
    if let Some(spheroid) = get("SPHEROID").filter(|_| clues.globe().is_none()) {
        match registry::ellipsoid_named(renamed(&SPHEROIDS, spheroid)) {
            Some(axes) => terms.set_axes(axes),
            None => terms.set("spheroid", spheroid),
        }
    }
    let zone = number("ZONE")?;
    let system = match (projection, unit) {
        ("GEOGRAPHIC", None) if shifts == [0.0; 2] => {
            terms.set("proj", "longlat");
            System::of_parts(terms, &clues)
        }
        ("GEOGRAPHIC", _) => return None,
        ("UTM", Some(unit)) if (1.0..=60.0).contains(&zone.abs()) => {
            let is_southern = zone < 0.0 || name == "GDA94" || shifts[1] == 1e7;
            let north = if is_southern && shifts[1] == 0.0 { 1e7 } else { shifts[1] * unit };
            // Some files restate the false easting and northing of UTM itself.
            let east = Some(shifts[0] * unit).filter(|it| (it - 5e5).abs() > 0.01).unwrap_or(0.0);
            terms.set_zone(zone.abs(), [5e5 + east, north]);
            terms.set_unit(unit);
            let datum = clues.globe().map_or(6326, |it| it.datum_code);
            let first = ZONE_CODES.iter().find(|it| it.0 == (datum, is_southern));
            let is_coded = name.is_empty() || clues.globe().is_some();
            let code = first.filter(|_| is_coded).map(|it| it.1 + zone.abs() as u16);
            System::of_parts(terms, &clues).or_coded(code)
        }
        _ => System::label(format!("ArcInfo's {projection}"), unit),
    };
    let heights = get("ZUNITS").filter(|&unit| unit != "NO").map(str::to_lowercase);
    Some((system, Stated { unit: heights, ..Stated::default() }))
}
