//! The `.prj` of ArcInfo, which is lines of a key and its value.

use super::definition::System;
use crate::unit::{SURVEY_FOOT, Stated};

pub fn read(text: &str) -> Option<(System, Stated)> {
    let text = text.to_uppercase();
    let get = |key: &str| {
        let words = text.lines().map(|line| Vec::from_iter(line.split_whitespace()));
        words.filter(|words| words.first() == Some(&key)).find_map(|words| words.get(1).copied())
    };
    let number = |key| get(key).and_then(|word| word.parse::<f64>().ok());
    let projection = get("PROJECTION")?;
    let unit = match get("UNITS") {
        Some("FEET") => SURVEY_FOOT,
        // A number counts the units in a metre.
        _ => 1.0 / number("UNITS").filter(|&count| count > 0.0).unwrap_or(1.0),
    };
    let zone = number("ZONE").unwrap_or(0.0);
    let is_southern = zone < 0.0 || number("YSHIFT") == Some(1e7);
    let first_code = match (get("DATUM").unwrap_or("WGS84"), is_southern) {
        ("WGS84", false) => Some(32_600),
        ("WGS84", true) => Some(32_700),
        ("NAD83", false) => Some(26_900),
        ("NAD27", false) => Some(26_700),
        ("GDA94", _) => Some(28_300),
        _ => None,
    };
    let known = match projection {
        "GEOGRAPHIC" if get("DATUM") == Some("NAD27") => System::epsg(4267),
        "GEOGRAPHIC" => Some(System::degrees()),
        "UTM" if unit == 1.0 && (1.0..=60.0).contains(&zone.abs()) => {
            first_code.and_then(|first| System::epsg(first + zone.abs() as u16))
        }
        _ => None,
    };
    let heights = get("ZUNITS").filter(|&unit| unit != "NO").map(str::to_lowercase);
    let system =
        known.unwrap_or_else(|| System::label(format!("ArcInfo's {projection}"), Some(unit)));
    Some((system, Stated { unit: heights, ..Stated::default() }))
}
