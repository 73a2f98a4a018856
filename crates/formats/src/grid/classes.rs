//! The values that the codes of a map of classes stand for.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::description::Description;
use super::options::{Classes, GridOptions};
use super::remarks::Remarks;
use crate::error::Result;
use crate::file::invalid;
use crate::unit::Quantity;

/// A message names no more codes than this.
const MOST_NAMED: usize = 30;

/// A case writes a code in decimal, while the file may hold it in single precision.
fn key(code: f64) -> u64 {
    (if code.fract() == 0.0 { code + 0.0 } else { f64::from(code as f32) }).to_bits()
}

/// The value of each code.
#[derive(Clone, Debug)]
pub struct Legend(BTreeMap<u64, f64>);

impl Legend {
    /// None if the codes are kept, or there are no classes.
    pub fn of(
        path: &Path,
        description: &Description,
        options: &GridOptions,
        remarks: &mut Remarks,
    ) -> Result<Option<Self>> {
        if description.has_classes && options.classes.is_none() {
            let found = "it is a map of classes, so its codes are read and never blended";
            match options.meaning.quantity {
                Quantity::Any => remarks.notes.push(found.into()),
                _ => remarks.doubts.push(format!(
                    "{found}; give `classes` a value for each code, or classes = true if the \
                     codes are the values"
                )),
            }
        }
        let Some(Classes::Values(entries)) = &options.classes else { return Ok(None) };
        let mut values = BTreeMap::new();
        for (name, value) in entries {
            if !value.is_finite() {
                return Err(invalid(path, format!("`classes` gives {name} no finite value")));
            }
            for code in codes(path, name, description)? {
                if values.insert(key(code), *value).is_some() {
                    let cause = format!("`classes` lists the code {code} twice; keep one");
                    return Err(invalid(path, cause));
                }
                if description.markers.contains(&code) || options.missing == Some(code) {
                    remarks.doubts.push(format!(
                        "{code} marks missing values, so its entry in `classes` is not used; \
                         `fill` gives them a value"
                    ));
                }
            }
        }
        Ok(Some(Self(values)))
    }

    /// Turns codes into values. Those that have none become missing, and are noted.
    pub fn apply(&self, values: &mut [f64], unlisted: &mut Unlisted) {
        // Neighbours mostly have the same code.
        let mut last = [f64::NAN; 2];
        for code in values.iter_mut().filter(|it| !it.is_nan()) {
            if *code != last[0] {
                last = [*code, self.0.get(&key(*code)).copied().unwrap_or(f64::NAN)];
                if last[1].is_nan() && unlisted.0.len() <= MOST_NAMED {
                    unlisted.0.insert(key(*code));
                }
            }
            *code = last[1];
        }
    }
}

/// The codes that a key of `classes` stands for: itself, or those that the file calls so.
fn codes(path: &Path, name: &str, description: &Description) -> Result<Vec<f64>> {
    if let Some(code) = name.trim().parse().ok().filter(|code: &f64| code.is_finite()) {
        return Ok(vec![code]);
    }
    let known = Vec::from_iter(description.class_names());
    let called = known.iter().filter(|(_, own)| own.eq_ignore_ascii_case(name));
    let codes = Vec::from_iter(called.map(|(code, _)| *code));
    if !codes.is_empty() {
        return Ok(codes);
    }
    let advice = match Vec::from_iter(known.iter().map(|(_, name)| name)) {
        names if names.is_empty() => "the file names no classes, so give their codes".into(),
        names => format!("give a code, or one of {names:?}"),
    };
    Err(invalid(path, format!("no class is called {name:?}, as in `classes`; {advice}")))
}

/// The first codes found that a legend lacks.
#[derive(Default)]
pub struct Unlisted(BTreeSet<u64>);

impl Unlisted {
    /// For a message. None if there are none.
    pub fn named(&self) -> Option<String> {
        let mut codes = Vec::from_iter(self.0.iter().map(|&bits| f64::from_bits(bits)));
        codes.sort_by(f64::total_cmp);
        let name = |&code: &f64| match code.fract() {
            0.0 => code.to_string(),
            _ => (code as f32).to_string(),
        };
        let names = Vec::from_iter(codes.iter().take(MOST_NAMED).map(name)).join(", ");
        let more = if codes.len() > MOST_NAMED { " and more" } else { "" };
        (!codes.is_empty()).then(|| names + more)
    }
}
