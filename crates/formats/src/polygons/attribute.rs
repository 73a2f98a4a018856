//! The value that a feature's attribute stands for.

use std::collections::BTreeSet;
use std::path::Path;

use super::feature::is_same_text;
use crate::error::Result;
use crate::file::invalid;
use crate::grid::description::Description;
use crate::grid::remarks::Remarks;
use crate::grid::values::convert;
use crate::grid::{Classes, GridOptions};
use crate::unit::Quantity;

/// Texts that stand for no value.
const NULLS: [&str; 6] = ["", "-", "null", "none", "na", "n/a"];
/// A note names no more classes than this.
const MOST_NAMED: usize = 30;

/// Refuses the options that cannot apply to the features of a file.
pub fn check_options(path: &Path, options: &GridOptions) -> Result<()> {
    let of_attribute = [
        ("missing", options.missing.is_some()),
        ("fill", options.fill.is_some()),
        ("classes", options.classes.is_some()),
    ];
    let cause = match of_attribute.iter().find(|it| it.1 && options.variable.is_none()) {
        _ if options.is_scattered => "it holds no table of points; remove `scattered`".into(),
        _ if options.layer.is_some() => "it has no layers over time; remove `layer`".into(),
        Some((key, _)) => format!(
            "`{key}` applies to an attribute; name that with `variable`, or remove `{key}`. The \
             value outside all polygons is `outside`"
        ),
        None => return Ok(()),
    };
    Err(invalid(path, cause))
}

/// Reads the attribute `name` of one feature after another.
pub struct Attribute<'a> {
    pub name: &'a str,
    pub description: &'a Description,
    pub options: &'a GridOptions,
    /// The classes that took `fill` because they are not listed.
    pub unlisted: BTreeSet<String>,
}

impl Attribute<'_> {
    /// NaN if it is to take `fill`. A refusal is worded to follow the feature's label.
    pub fn number(&mut self, text: &str) -> std::result::Result<f64, String> {
        let (Self { name, options, .. }, text) = (&*self, text.trim());
        let written: Option<f64> = text.parse().ok();
        let number = written.map(|it| self.description.unpacked(it, options.missing));
        let is_null = NULLS.contains(&&*text.to_lowercase());
        let fault = match (&options.classes, number) {
            (_, Some(number)) if number.is_nan() => {
                format!("has no number for {name:?}, but {text}")
            }
            (Some(Classes::Values(listed)), _) => match class(listed, text, written)? {
                Some(value) => return Ok(value),
                None if is_null => format!("has no class for {name:?}"),
                None if options.fill.is_none() => {
                    return Err(format!(
                        "has the class {text:?}, which `classes` lacks; list it, or give `fill`"
                    ));
                }
                None => {
                    self.unlisted.insert(text.into());
                    return Ok(f64::NAN);
                }
            },
            (_, Some(number)) => return Ok(number),
            (_, None) if is_null => format!("has no number for {name:?}"),
            (_, None) => {
                return Err(format!(
                    "has {text:?} for {name:?}, which is no number; mend it, or give each text a \
                     value with `classes`"
                ));
            }
        };
        match options.fill {
            Some(_) => Ok(f64::NAN),
            None => {
                Err(format!("{fault}; give it one, or give `fill` to stand in for missing values"))
            }
        }
    }

    /// Brings such numbers to metres and seconds, and fills the gaps.
    pub fn finish(self, path: &Path, numbers: &mut [f64], remarks: &mut Remarks) -> Result<()> {
        let Self { description, options, unlisted, .. } = self;
        if options.classes.is_none() {
            // A system's unit of height does not tell that an attribute is a height.
            let is_height = matches!(options.meaning.quantity, Quantity::Bed | Quantity::Elevation);
            let heights = if is_height { description.heights.clone() } else { Default::default() };
            let (system, values) = (description.system.clone(), description.values.clone());
            let units = Description { system, heights, values, ..Description::default() };
            return convert(path, numbers, &units, options, remarks);
        }
        if !unlisted.is_empty() {
            let named = Vec::from_iter(unlisted.iter().take(MOST_NAMED));
            let more = if unlisted.len() > MOST_NAMED { " and more" } else { "" };
            remarks.notes.push(format!("`classes` lacks {named:?}{more}, which take `fill`"));
        }
        numbers
            .iter_mut()
            .filter(|it| it.is_nan())
            .for_each(|it| *it = options.fill.unwrap_or(*it));
        Ok(())
    }
}

/// The value of the class that is written so, or else is that number, or else differs only in case.
fn class(
    listed: &[(String, f64)],
    text: &str,
    number: Option<f64>,
) -> std::result::Result<Option<f64>, String> {
    let lower = text.to_lowercase();
    let ways: [&dyn Fn(&str) -> bool; 3] =
        [&|key| key == text, &|key| number.is_some() && key.parse().ok() == number, &|key| {
            is_same_text(&key.to_lowercase(), &lower)
        }];
    let found =
        ways.iter().map(|fits| Vec::from_iter(listed.iter().filter(|it| fits(it.0.trim()))));
    match found.into_iter().find(|all| !all.is_empty()).as_deref() {
        None => Ok(None),
        Some([(_, value)]) if value.is_finite() => Ok(Some(*value)),
        Some(_) => Err(format!("has the class {text:?}; give it one finite value in `classes`")),
    }
}
