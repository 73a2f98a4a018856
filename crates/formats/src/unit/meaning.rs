//! The one rule by which values are converted, from what the file and the caller say of them.

use std::path::Path;

use super::grammar::Unit;
use super::names::{FOOT, SURVEY_FOOT};
use super::quantity::Quantity;
use crate::error::{Error, Result};
use crate::file::invalid;

const NO_UNIT: [&str; 5] = ["", "1", "-", "none", "unknown"];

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

/// What a file says of its values.
#[derive(Clone, Debug, Default)]
pub struct Stated {
    pub unit: Option<String>,
    /// Whether that may as well be a part of a name, as in `level_in`.
    pub is_in_doubt: bool,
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
        let mut factor = self.unit_factor(path, stated, notes)?;
        let is_height = matches!(self.quantity, Quantity::Bed | Quantity::Elevation);
        if !is_height || self.is_scaled || self.is_directed {
            return Ok(factor);
        }
        if stated.is_down == Some(true) {
            notes.push("the values are depths, so their sign is turned".into());
            factor = -factor;
        }
        let count = |sign: f64| values.iter().filter(|&&value| sign * value > 0.0).count();
        let may_be_down = stated.is_down.is_none() && stated.is_called_depth;
        if self.quantity == Quantity::Bed && may_be_down && count(1.0) > count(-1.0) {
            return Err(invalid(
                path,
                "the values are called depths, but are used as heights; give \
                        positive = \"down\" if they lie below the datum, or positive = \"up\"",
            ));
        }
        Ok(factor)
    }

    fn unit_factor(self, path: &Path, stated: &Stated, notes: &mut Vec<String>) -> Result<f64> {
        let is_blank = |text: &&str| NO_UNIT.contains(&&*text.to_lowercase());
        let text = stated.unit.as_deref().map(str::trim);
        let Some(text) = text.filter(|text| !is_blank(text) && !self.is_scaled) else {
            return Ok(1.0);
        };
        let (quantity, wanted) = (self.quantity, self.quantity.unit_name());
        let unit = Unit::parse_as(text, quantity);
        if matches!(quantity, Quantity::Other | Quantity::Any) {
            let is_converted = quantity == Quantity::Any && !stated.is_in_doubt;
            let verb = if stated.is_in_doubt { "may be" } else { "are" };
            match unit {
                Some(unit) if unit.factor == 1.0 => return Ok(1.0),
                Some(_) if is_converted => {}
                None if quantity == Quantity::Other => return Ok(1.0),
                _ => {
                    notes.push(format!("the values {verb} in {text:?}, and are taken as they are"));
                    return Ok(1.0);
                }
            }
        }
        let remedy = format!("give `scale`, the factor that brings them to {wanted}");
        let cause = match unit {
            _ if stated.is_in_doubt => format!(
                "{text:?} may or may not be the unit of the values; put their unit alone in \
                 brackets in the header, or {remedy}"
            ),
            Some(unit) if unit.measures(quantity) => {
                if unit.factor != 1.0 {
                    notes.push(format!("the values are converted from {text:?} to {wanted}"));
                }
                return Ok(unit.factor);
            }
            Some(unit) if unit.suits(quantity) && quantity == Quantity::Rain => {
                let (path, metres) = (path.into(), unit.factor);
                return Err(Error::Amounts { path, unit: text.into(), metres });
            }
            Some(unit) if unit.suits(quantity) => format!(
                "the values are in {text:?}, but a discharge is per unit width; give \
                 scale = \"{}/width\", with the width in metres",
                unit.factor as f32
            ),
            Some(_) => format!(
                "the values are in {text:?}, which cannot be converted to {wanted}; choose \
                 others, or {remedy}"
            ),
            None => format!("the unit {text:?} of the values is unknown or ambiguous; {remedy}"),
        };
        Err(invalid(path, cause))
    }
}

/// The usual name of a unit of so many metres, or else the name that it was given.
pub(crate) fn length_name(metres: Option<f64>, given: &str) -> String {
    let known = [(1.0, "metre"), (FOOT, "foot"), (SURVEY_FOOT, "US survey foot")];
    let is_it = |(size, _): &&(f64, &str)| metres.is_some_and(|it| (it / size - 1.0).abs() < 1e-7);
    known.iter().find(is_it).map_or(given, |(_, name)| name).into()
}
