//! A rating curve from a table: levels, and the discharge at each.

use std::path::Path;

use crate::error::Result;
use crate::number::USUAL_MARKERS;
use crate::table::{Column, Table};
use crate::unit::{Meaning, Quantity};

/// The names of the two columns, and the keys by which to choose others.
const COLUMNS: [(&[&str], Quantity, &str); 2] = [
    (
        &[
            "level",
            "stage",
            "elevation",
            "surface",
            "water level",
            "water_level",
            "gage height",
            "h",
            "z",
        ],
        Quantity::Elevation,
        "level_column",
    ),
    (&["discharge", "flow", "q"], Quantity::Flow, "column"),
];

/// Two or more points, whose levels rise and whose discharges do not fall.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RatingTable {
    /// Each a level in metres, and a discharge in m³/s.
    pub points: Vec<[f64; 2]>,
    /// What was converted, for the user to know.
    pub notes: Vec<String>,
}

impl RatingTable {
    /// `columns` are those of the levels and of the discharges. One that is not chosen must be told by its name.
    pub fn read(path: &Path, columns: [Option<&Column>; 2]) -> Result<Self> {
        let table = Table::read(path)?;
        let mut notes = table.notes().to_vec();
        let mut read = |which: usize| {
            let (names, quantity, key) = COLUMNS[which];
            let index = match (columns[which], &table.called(names)[..]) {
                (Some(column), _) => table.find(column)?,
                (None, &[index]) => index,
                _ => {
                    return Err(table.ask(&format!(
                        "one column must be named {}, or be chosen with `{key}`",
                        names[0]
                    )));
                }
            };
            let (values, stated) = (table.values(index)?, table.stated(index, quantity));
            if let Some(row) =
                values.iter().position(|it| it.is_nan() || USUAL_MARKERS.contains(it))
            {
                return Err(
                    table.error_in(row, &format!("the {} is missing; remove the row", names[0]))
                );
            }
            let factor = Meaning::of(quantity).factor(path, &stated, &values, &mut notes)?;
            Ok((index, Vec::from_iter(values.iter().map(|value| value * factor))))
        };
        let ((first, levels), (second, discharges)) = (read(0)?, read(1)?);
        if first == second {
            return Err(table.ask("the levels and the discharges need a column each"));
        }
        let mut rows =
            Vec::from_iter(levels.into_iter().zip(discharges).map(<[f64; 2]>::from).enumerate());
        rows.dedup_by_key(|(_, point)| *point);
        if rows.last().map(|it| it.1[0]) < rows.first().map(|it| it.1[0]) {
            rows.reverse();
        }
        for (number, &(row, [level, discharge])) in rows.iter().enumerate() {
            let cause = match number.checked_sub(1).map(|before| rows[before].1) {
                _ if discharge < 0.0 => {
                    "the discharge is negative; give the flow out of the domain as positive"
                }
                Some([lower, _]) if level <= lower => {
                    "this level is repeated or out of order; sort the rows, with one for each level"
                }
                Some([_, less]) if discharge < less => {
                    "the discharge falls as the level rises; give a fitted curve, and not the measurements"
                }
                _ => continue,
            };
            return Err(table.error_in(row, cause));
        }
        if rows.len() < 2 {
            return Err(table.error("a rating curve needs at least two different levels"));
        }
        Ok(Self { points: rows.into_iter().map(|(_, point)| point).collect(), notes })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{assert_refused, fixture};

    fn read(text: &str) -> Result<Vec<[f64; 2]>> {
        RatingTable::read(&fixture(text), [None; 2]).map(|it| it.points)
    }

    #[test]
    fn columns_are_told_by_name_and_converted() {
        assert_eq!(read("Q (l/s);Stage (cm)\n4000;200\n0;50\n").unwrap(), [[0.5, 0.0], [2.0, 4.0]]);
        let chosen = [Column::Number(2), Column::Number(1)];
        let table = RatingTable::read(&fixture("0 1\n5 2\n"), chosen.each_ref().map(Some));
        assert_eq!(table.unwrap().points, [[1.0, 0.0], [2.0, 5.0]]);
    }

    #[test]
    fn what_is_no_curve_is_refused_with_its_line() {
        assert_refused(read("1,0\n2,5\n"), "one column must be named level");
        for (rows, words) in [
            ("1,0\n3,5\n2,7", ":4: this level is repeated"),
            ("1,0\n2,5\n3,4", ":4: the discharge falls"),
            ("1,-1\n2,5", ":2: the discharge is negative"),
            ("1,0\n2,\n3,4", ":3: the discharge is missing"),
            ("1,0\n1,0", "at least two"),
        ] {
            assert_refused(read(&format!("level,discharge\n{rows}\n")), words);
        }
    }
}
