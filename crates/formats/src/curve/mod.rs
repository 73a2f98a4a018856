//! A function of one variable from a table: a bed profile or a time series.

mod columns;
mod dates;
mod options;
#[cfg(test)]
mod tests;

use std::path::Path;

use self::columns::Argument;
pub use self::dates::Dating;
pub use self::options::CurveOptions;
use super::table::Table;
use crate::error::Result;
use crate::number::{USUAL_MARKERS, marker_doubt};
use crate::unit::Quantity;

/// Spreadsheets count the days of 1955 to 2119 so.
const SPREADSHEET_DAYS: std::ops::Range<f64> = 20_000.0..80_000.0;
const TIME_NAMES: [&str; 6] = ["t", "time", "seconds", "minutes", "hours", "days"];

/// Piecewise linear and constant beyond its ends. A repeated argument is a step.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    points: Vec<[f64; 2]>,
    argument_unit: f64,
    dating: Option<Dating>,
    notes: Vec<String>,
    doubts: Vec<String>,
}

impl Curve {
    /// Reads two columns of a table.
    pub fn read(path: &Path, options: &CurveOptions) -> Result<Self> {
        let table = Table::read(path)?;
        let (argument, value) = columns::choose(&table, options)?;
        let mut curve = Self {
            points: Vec::new(),
            argument_unit: 1.0,
            dating: None,
            notes: table.notes().to_vec(),
            doubts: Vec::new(),
        };
        let arguments = match argument {
            Argument::Numbers(index) => numeric_arguments(&table, index, options, &mut curve)?,
            Argument::Dates(columns) => {
                let (seconds, dating) = columns.read(&table, options)?;
                curve.dating = Some(dating);
                seconds
            }
        };
        for (key, is_given) in
            [("date_order", options.date_order.is_some()), ("zone", options.zone.is_some())]
        {
            if is_given && curve.dating.is_none() {
                return Err(table.error(format_args!("it has no dates; remove `{key}`")));
            }
        }
        let (values, stated) =
            (&table.values(value)?, table.stated(value, options.meaning.quantity));
        let factor = options.meaning.factor(path, &stated, values, &mut curve.notes)?;
        let is_marker = |it: &&f64| USUAL_MARKERS.contains(it) && options.missing != Some(**it);
        curve.doubts.extend(values.iter().find(is_marker).map(|&it| marker_doubt(it)));
        let shown = |x: f64| match curve.dating.as_ref().and_then(|it| it.origin.after(x)) {
            Some(date) => date.to_string(),
            None => (x / curve.argument_unit).to_string(),
        };
        let disorder = match &curve.dating {
            Some(_) => "sort the rows or, if the clocks were put back, give their `zone`",
            None => "sort the rows",
        };
        let descending = arguments.last() < arguments.first();

        let mut points: Vec<[f64; 2]> = Vec::with_capacity(arguments.len());
        for (row, (&x, &value)) in arguments.iter().zip(values).enumerate() {
            let refuse = |cause: String| table.error_in(row, &cause);
            let is_missing = value.is_nan() || Some(value) == options.missing;
            let value = if is_missing { options.fill } else { Some(factor * value) };
            let value = value.ok_or_else(|| {
                refuse(format!(
                    "the value at {} is missing; remove the row or give `fill`",
                    shown(x)
                ))
            })?;
            match points[..] {
                [.., last] if last == [x, value] => {}
                [.., [last, _]] if x != last && (x < last) != descending => {
                    let (x, last) = (shown(x), shown(last));
                    return Err(refuse(format!("{x} after {last} is out of order; {disorder}")));
                }
                [.., [before_last, _], _] if before_last == x => {
                    let x = shown(x);
                    return Err(refuse(format!("a third value at {x}; a step takes only two")));
                }
                _ => points.push([x, value]),
            }
        }
        if arguments.first() == arguments.last() {
            return Err(table.error_in(0, "at least two different places or times are needed"));
        }
        if descending {
            points.reverse();
        }
        Ok(Self { points, ..curve })
    }

    pub(crate) fn of_times(
        points: Vec<[f64; 2]>,
        argument_unit: f64,
        dating: Option<Dating>,
        [notes, doubts]: [Vec<String>; 2],
    ) -> Self {
        Self { points, argument_unit, dating, notes, doubts }
    }

    /// The same record with other points, which must ascend.
    #[must_use]
    pub fn with_points(self, points: Vec<[f64; 2]>) -> Self {
        Self { points, ..self }
    }

    /// The metres or seconds in one unit of the file's own argument.
    pub fn argument_unit(&self) -> f64 {
        self.argument_unit
    }

    /// When it begins, if it has dates.
    pub fn dating(&self) -> Option<&Dating> {
        self.dating.as_ref()
    }

    /// What was converted, for the user to know.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Why the values may be wrong.
    pub fn doubts(&self) -> &[String] {
        &self.doubts
    }

    /// Whether its arguments are taken for seconds, but could be a spreadsheet's count of days.
    pub fn may_count_days(&self) -> bool {
        let is_plain = self.dating.is_none() && self.argument_unit == 1.0;
        is_plain && self.range().iter().all(|end| SPREADSHEET_DAYS.contains(end))
    }

    /// The argument and value of each point, in ascending order.
    pub fn points(&self) -> &[[f64; 2]] {
        &self.points
    }

    /// The first and the last argument.
    pub fn range(&self) -> [f64; 2] {
        [self.points[0][0], self.points[self.points.len() - 1][0]]
    }

    /// The value at `x`. At a step, `inside`, a point a hair away from `x`, picks the side.
    pub fn at(&self, x: f64, inside: f64) -> f64 {
        let [[x0, v0], [x1, v1]] = self.piece(inside);
        if x >= x1 {
            v1
        } else if x <= x0 {
            v0
        } else {
            v0 + (v1 - v0) * ((x - x0) / (x1 - x0))
        }
    }

    /// The points on either side of `inside`; beyond an end, that end twice.
    fn piece(&self, inside: f64) -> [[f64; 2]; 2] {
        let next = self.points.partition_point(|point| point[0] <= inside);
        [self.points[next.saturating_sub(1)], self.points[next.min(self.points.len() - 1)]]
    }
}

/// A column of plain numbers, in metres or seconds.
fn numeric_arguments(
    table: &Table,
    index: usize,
    options: &CurveOptions,
    curve: &mut Curve,
) -> Result<Vec<f64>> {
    let (numbers, heading) = (table.coordinates(index)?, table.heading(index));
    let unit_of =
        |quantity| table.coordinate_unit(index, quantity).map(|it| it.map(|unit| (unit, quantity)));
    // Whatever is compared with a gauge is read as a profile.
    let unit = match options.is_over_time || heading.is_called(&TIME_NAMES) {
        true => unit_of(Quantity::Duration)?,
        false => unit_of(Quantity::Length)
            .or_else(|it| unit_of(Quantity::Duration).ok().flatten().map(Some).ok_or(it))?,
    };
    let is_dated = unit.is_none() && heading.has_word(&["date", "datetime"]);
    if is_dated && SPREADSHEET_DAYS.contains(&numbers[0]) {
        let cause = "this is a spreadsheet's count of days; save the column formatted as dates";
        return Err(table.error_in(0, cause));
    }
    if let Some(((factor, text), quantity)) = unit.filter(|it| it.0.0 != 1.0) {
        let wanted = quantity.unit_name();
        curve.notes.push(format!("column {} is converted from {text:?} to {wanted}", index + 1));
        curve.argument_unit = factor;
    }
    if options.is_over_time {
        curve.dating = dates::of_counts(table, index, options, &mut curve.notes)?;
    }
    Ok(numbers.iter().map(|number| number * curve.argument_unit).collect())
}
