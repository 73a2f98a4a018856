//! Units and directions as files state them, and the one rule by which values are converted.

use std::path::Path;

use crate::error::{Error, Result};
use crate::file::invalid;

pub const FOOT: f64 = 0.3048;
pub const SURVEY_FOOT: f64 = 1200.0 / 3937.0;

/// What a file's values are used as.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Quantity {
    /// Nothing is known of it, so nothing is converted.
    #[default]
    Other,
    /// The elevation of the bed, which a depth is easily mistaken for.
    Bed,
    /// Any other height in metres, positive up.
    Elevation,
    /// Any other length, in metres.
    Length,
    /// In seconds.
    Duration,
    /// In m/s.
    Speed,
    /// Per unit width, in m²/s.
    Discharge,
    /// In all, in m³/s.
    Flow,
    /// A depth of water in unit time, in m/s. A kilogram on a square metre is a millimetre.
    Rain,
    /// In pascals.
    Pressure,
    /// Whatever its unit says, in metres and seconds.
    Any,
}

/// What the caller knows of a file's values. It goes before what the file says.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Meaning {
    /// What they are used as.
    pub quantity: Quantity,
    /// The caller scales them itself, so no stated unit or direction is applied.
    pub is_scaled: bool,
    /// The caller knows their direction itself, so no stated one is applied.
    pub is_directed: bool,
}

/// A multiple of metres and seconds, each to a power.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    pub factor: f64,
    powers: [i32; 2],
}

const LENGTH: [i32; 2] = [1, 0];
const TIME: [i32; 2] = [0, 1];
const FLOW: [i32; 2] = [3, -1];
/// Those of a pascal, but for its mass. Elsewhere a mass counts as that volume of water.
const PRESSURE: [i32; 2] = [-1, -2];

#[rustfmt::skip]
const NAMES: &[(&str, f64, [i32; 2])] = &[
    ("m metre meter metro mètre", 1.0, LENGTH),
    ("km kilometre kilometer", 1e3, LENGTH),
    ("dm decimetre decimeter", 0.1, LENGTH),
    ("cm centimetre centimeter", 0.01, LENGTH),
    ("mm millimetre millimeter", 1e-3, LENGTH),
    ("ft foot feet", FOOT, LENGTH),
    ("ftus", SURVEY_FOOT, LENGTH),
    ("in inch inches", 0.0254, LENGTH),
    ("yd yard", 0.9144, LENGTH),
    ("fathom", 1.8288, LENGTH),
    ("mi mile", 1609.344, LENGTH),
    ("nmi", 1852.0, LENGTH),
    ("ms millisecond", 1e-3, TIME),
    ("s sec second sek", 1.0, TIME),
    ("min minute", 60.0, TIME),
    ("h hr hour", 3600.0, TIME),
    ("d day", 86_400.0, TIME),
    ("week", 604_800.0, TIME),
    ("kn kt knot", 1852.0 / 3600.0, [1, -1]),
    ("mph", 0.447_04, [1, -1]),
    ("fps", FOOT, [1, -1]),
    ("l litre liter", 1e-3, [3, 0]),
    ("cfs cusec", FOOT * FOOT * FOOT, FLOW),
    ("cms cumec m3s", 1.0, FLOW),
    ("kg", 1e-3, [3, 0]),
    ("pa pascal", 1.0, PRESSURE),
    ("hpa hectopascal mb mbar millibar", 100.0, PRESSURE),
    ("kpa", 1e3, PRESSURE),
    ("bar", 1e5, PRESSURE),
    ("inhg", 3386.389, PRESSURE),
];

/// Spellings of several words, the longer first, and those with signs of their own.
#[rustfmt::skip]
const PHRASES: &[(&str, &str)] = &[
    ("_", " "), ("u.s.", "us"), ("us survey foot", "ftus"), ("us survey feet", "ftus"),
    ("survey foot", "ftus"), ("survey feet", "ftus"), ("foot us", "ftus"), ("feet us", "ftus"),
    ("us feet", "ftus"), ("us foot", "ftus"), ("us-ft", "ftus"), ("us ft", "ftus"),
    ("ft us", "ftus"), ("usft", "ftus"), ("international ", ""), ("nautical mile", "nmi"),
    ("cubic feet", "ft3"), ("cubic meters", "m3"), ("cubic metres", "m3"), (" per ", "/"),
    ("²", "2"), ("³", "3"), ("⁻¹", "-1"), ("**", ""), ("^", ""), ("/", " / "),
];

impl Quantity {
    fn powers(self) -> Option<[i32; 2]> {
        match self {
            Self::Other | Self::Any => None,
            Self::Bed | Self::Elevation | Self::Length => Some(LENGTH),
            Self::Duration => Some(TIME),
            Self::Speed | Self::Rain => Some([1, -1]),
            Self::Flow => Some(FLOW),
            Self::Pressure => Some(PRESSURE),
            Self::Discharge => Some([2, -1]),
        }
    }

    pub(crate) fn unit_name(self) -> &'static str {
        match self {
            Self::Other | Self::Any => "SI units",
            Self::Bed | Self::Elevation | Self::Length => "metres",
            Self::Duration => "seconds",
            Self::Speed | Self::Rain => "m/s",
            Self::Flow => "m³/s",
            Self::Pressure => "Pa",
            Self::Discharge => "m²/s",
        }
    }
}

impl Unit {
    /// Reads `m`, `ft3/s` or `m s-1`. A datum may follow, as in `ft NAVD88` or `mAHD`.
    pub fn parse(text: &str) -> Option<Self> {
        let stem = text.trim().trim_end_matches(|it: char| it.is_uppercase() || it.is_numeric());
        let has_datum = text.trim()[stem.len()..].matches(char::is_uppercase).count() > 1;
        Self::leading(text).or_else(|| Self::leading(stem).filter(|_| has_datum))
    }

    fn leading(text: &str) -> Option<Self> {
        let text = PHRASES.iter().fold(text.to_lowercase(), |text, (a, b)| text.replace(a, b));
        let words = text.split([' ', '.', ',', '*', '·', '+']).filter(|word| !word.is_empty());
        let (mut product, mut sign) = (None::<Self>, 1);
        for word in words {
            if word == "/" {
                sign = -1;
                continue;
            }
            let Some((unit, power)) = Self::word(word) else {
                // Half of a quotient would be another unit.
                return product.filter(|_| sign > 0);
            };
            // What follows without a power or a stroke is a datum, as in `m s.l.m.`.
            if product.is_some() && sign * power == 1 {
                break;
            }
            let so_far = product.unwrap_or(Self { factor: 1.0, powers: [0; 2] });
            product = Some(Self {
                factor: so_far.factor * libm::pow(unit.factor, f64::from(sign * power)),
                powers: [0, 1].map(|k| so_far.powers[k] + sign * power * unit.powers[k]),
            });
            sign = 1;
        }
        product
    }

    /// One name, and the power that follows it.
    fn word(word: &str) -> Option<(Self, i32)> {
        let name = word.trim_end_matches(|it: char| it.is_ascii_digit() || it == '-');
        let power = if name == word { 1 } else { word[name.len()..].parse().ok()? };
        let find = |name: &str| NAMES.iter().find(|it| it.0.split(' ').any(|known| known == name));
        let singular = name.strip_suffix('s').filter(|stem| stem.len() > 1);
        let &(_, factor, powers) = find(name).or_else(|| find(singular?))?;
        (-3..=3).contains(&power).then_some((Self { factor, powers }, power))
    }

    pub fn measures(self, quantity: Quantity) -> bool {
        quantity == Quantity::Any || quantity.powers() == Some(self.powers)
    }

    /// Whether it is a volume over time.
    pub fn is_flow(self) -> bool {
        self.powers == FLOW
    }
}

/// What a file says of its values.
#[derive(Clone, Debug, Default)]
pub struct Stated {
    pub unit: Option<String>,
    /// Whether they grow downwards.
    pub is_down: Option<bool>,
    /// Whether their name suggests that, which is less than a statement.
    pub is_called_depth: bool,
}

impl Meaning {
    /// Values that are used as `quantity`, with all else left to the file.
    pub fn of(quantity: Quantity) -> Self {
        Self { quantity, ..Self::default() }
    }

    /// What the values are multiplied by. `notes` learn of it. `path` is their file.
    pub(crate) fn factor(
        self,
        path: &Path,
        stated: &Stated,
        values: &[f64],
        notes: &mut Vec<String>,
    ) -> Result<f64> {
        let mut factor = self.unit_factor(path, stated.unit.as_deref(), notes)?;
        let is_height = matches!(self.quantity, Quantity::Bed | Quantity::Elevation);
        if !is_height || self.is_scaled || self.is_directed {
            return Ok(factor);
        }
        if stated.is_down == Some(true) {
            notes.push("the values are depths, so their sign is turned".into());
            factor = -factor;
        }
        let count = |sign: f64| values.iter().filter(|&&value| sign * value > 0.0).count();
        let is_in_doubt = stated.is_down.is_none() && stated.is_called_depth;
        if self.quantity == Quantity::Bed && is_in_doubt && count(1.0) > count(-1.0) {
            return Err(invalid(
                path,
                "the values are called depths, but are used as heights; give \
                        positive = \"down\" if they lie below the datum, or positive = \"up\"",
            ));
        }
        Ok(factor)
    }

    fn unit_factor(self, path: &Path, text: Option<&str>, notes: &mut Vec<String>) -> Result<f64> {
        let is_blank =
            |text: &&str| ["", "1", "-", "none", "unknown"].contains(&&*text.to_lowercase());
        let Some(text) = text.map(str::trim).filter(|text| !is_blank(text)) else { return Ok(1.0) };
        let wanted = self.quantity.unit_name();
        let remedy = format!("give `scale`, the factor that brings them to {wanted}");
        match Unit::parse(text) {
            Some(unit) if unit.factor == 1.0 && unit.measures(self.quantity) => Ok(1.0),
            _ if self.is_scaled => Ok(1.0),
            None if self.quantity == Quantity::Any => {
                notes.push(format!("the values are in {text:?}, and are taken as they are"));
                Ok(1.0)
            }
            unit if self.quantity == Quantity::Other => {
                if unit.is_some_and(|unit| unit.factor != 1.0) {
                    notes.push(format!("the values are in {text:?}, and are taken as they are"));
                }
                Ok(1.0)
            }
            Some(unit) if unit.measures(self.quantity) => {
                notes.push(format!("the values are converted from {text:?} to {wanted}"));
                Ok(unit.factor)
            }
            Some(unit) if unit.is_flow() && self.quantity == Quantity::Discharge => Err(invalid(
                path,
                format!(
                    "the values are in {text:?}, but a discharge is per unit width; give \
                 scale = \"{}/width\", with the width in metres",
                    unit.factor as f32
                ),
            )),
            Some(unit) if unit.powers == LENGTH && self.quantity == Quantity::Rain => {
                Err(Error::Amounts { path: path.into(), unit: text.into(), metres: unit.factor })
            }
            Some(_) => Err(invalid(
                path,
                format!(
                    "the values are in {text:?}, which cannot be converted to {wanted}; choose others, \
                 or {remedy}"
                ),
            )),
            None => {
                Err(invalid(path, format!("the unit {text:?} of the values is unknown; {remedy}")))
            }
        }
    }
}

/// The usual name of a unit of so many metres, or else the name that it was given.
pub(crate) fn length_name(metres: Option<f64>, given: &str) -> String {
    let known = [(1.0, "metre"), (FOOT, "foot"), (SURVEY_FOOT, "US survey foot")];
    let is_it = |(size, _): &&(f64, &str)| metres.is_some_and(|it| (it / size - 1.0).abs() < 1e-7);
    known.iter().find(is_it).map_or(given, |(_, name)| name).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_units() {
        use Quantity::{Discharge, Duration, Flow, Length, Pressure, Rain, Speed};
        for (texts, quantity, factor) in [
            ("m|Meters|METRES|m a.s.l.|mAHD|m+NAP|m s.l.m.|metres above sea level", Length, 1.0),
            ("ft|feet|ft NAVD88|ft, MLLW|International Foot|ftNGVD29", Length, FOOT),
            ("US survey foot|Foot_US|ftUS|us-ft|U.S. Survey Feet", Length, SURVEY_FOOT),
            ("h|hrs|Hours|hours since 2024-01-01", Duration, 3600.0),
            ("ms", Duration, 1e-3),
            ("cm/s|cm s-1|cm.s^-1|centimeters per second", Speed, 0.01),
            ("ft2/s|ft²/s|ft^2 s-1|cfs/ft", Discharge, FOOT * FOOT),
            ("m3/s/m", Discharge, 1.0),
            ("l/s", Flow, 1e-3),
            ("mm/h|mm/hr|mm h-1|millimetres per hour", Rain, 1e-3 / 3600.0),
            ("kg m-2 s-1|kg m**-2 s**-1|kg/m2/s|kg/m^2/s|mm/s", Rain, 1e-3),
            ("hPa|mb|millibars", Pressure, 100.0),
            ("Pa|Pascals", Pressure, 1.0),
        ] {
            for text in texts.split('|') {
                let unit = Unit::parse(text).unwrap_or_else(|| panic!("{text}"));
                assert!(unit.measures(quantity), "{text}");
                approx::assert_relative_eq!(unit.factor, factor, max_relative = 1e-14);
            }
        }
        for text in ["", "furlongs", "m/fortnight", "MSL", "NAVD88", "left bank", "m99999999999"] {
            assert_eq!(Unit::parse(text), None, "{text}");
        }
    }

    #[test]
    fn the_caller_goes_before_the_file() {
        let stated = Stated { unit: Some("ft".into()), is_down: Some(true), ..Stated::default() };
        let factor = |meaning: Meaning| {
            meaning.factor(Path::new(""), &stated, &[], &mut Vec::new()).unwrap()
        };
        let bed = Meaning::of(Quantity::Elevation);
        assert_eq!(factor(bed), -FOOT);
        assert_eq!(factor(Meaning { is_directed: true, ..bed }), FOOT);
        assert_eq!(factor(Meaning { is_scaled: true, ..bed }), 1.0);
        assert_eq!(factor(Meaning::of(Quantity::Length)), FOOT);
        assert_eq!(factor(Meaning::default()), 1.0);
    }
}
