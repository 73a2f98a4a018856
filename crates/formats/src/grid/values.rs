//! How the numbers that a file stores become values in metres and seconds.

use std::path::Path;

use super::description::Description;
use super::options::GridOptions;
use super::remarks::Remarks;
use crate::error::Result;
use crate::number::{USUAL_MARKERS, marker_doubt};
use crate::system::System;
use crate::unit::{Quantity, Stated};

/// What the numbers of a file show of themselves, once unpacked.
#[derive(Default)]
pub struct Census {
    /// How many more are positive than negative.
    balance: f64,
    /// The first that often marks a gap.
    marker: Option<f64>,
    pub has_gaps: bool,
    pub has_fractions: bool,
}

impl Census {
    pub fn count(&mut self, values: &[f64], options: &GridOptions) {
        for value in values {
            self.balance += f64::from(*value > 0.0) - f64::from(*value < 0.0);
            self.marker = self.marker.or(USUAL_MARKERS.contains(value).then_some(*value));
            self.has_gaps |= value.is_nan() && options.fill.is_none();
            self.has_fractions = self.has_fractions || value.fract().abs() > 0.0;
        }
    }
}

/// Turns stored numbers into values in metres and seconds, with `fill` or NaN for missing ones.
pub fn convert(
    path: &Path,
    values: &mut [f64],
    description: &Description,
    options: &GridOptions,
    remarks: &mut Remarks,
) -> Result<()> {
    let mut census = Census::default();
    values.iter_mut().for_each(|it| *it = description.unpacked(*it, options.missing));
    census.count(values, options);
    scale(values, factor(path, &census, description, options, remarks)?, options);
    Ok(())
}

pub fn scale(values: &mut [f64], factor: f64, options: &GridOptions) {
    for value in values {
        *value = if value.is_nan() { options.fill.unwrap_or(f64::NAN) } else { *value * factor };
    }
}

/// What brings unpacked numbers to metres and seconds.
pub fn factor(
    path: &Path,
    census: &Census,
    description: &Description,
    options: &GridOptions,
    remarks: &mut Remarks,
) -> Result<f64> {
    let (own, meaning) = (description.values.clone(), options.meaning);
    let is_length =
        matches!(meaning.quantity, Quantity::Bed | Quantity::Elevation | Quantity::Length);
    let may_be_length = is_length || meaning.quantity == Quantity::Any;
    let heights = if may_be_length { description.heights.clone() } else { Stated::default() };
    let stated =
        Stated { unit: own.unit.or(heights.unit), is_down: own.is_down.or(heights.is_down), ..own };
    let factor = meaning.factor(path, &stated, &[census.balance], &mut remarks.notes)?;

    let plane_unit = description.system.as_ref().and_then(System::unit);
    if is_length
        && stated.unit.is_none()
        && !meaning.is_scaled
        && plane_unit.is_some_and(|it| it < 1.0)
    {
        remarks.doubts.push(
            "its map system is in feet, and it states no unit of height, so metres are assumed; \
             give scale = 0.3048 for feet, or scale = 1"
                .into(),
        );
    }
    remarks.doubts.extend(census.marker.map(marker_doubt));
    Ok(factor)
}
