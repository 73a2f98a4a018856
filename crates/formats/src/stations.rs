//! Named places from a table.

use std::path::Path;

use crate::error::Result;
use crate::grid::description::Description;
use crate::grid::placement::place_points;
use crate::grid::remarks::Remarks;
use crate::grid::{GridOptions, xyz};
use crate::system::System;
use crate::table::{Column, Table};
use crate::unit::{Meaning, Quantity};

const NAME_WORDS: [&[&str]; 2] =
    [&["name", "label", "nm"], &["id", "station", "gauge", "gage", "site"]];

/// One row of the table.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Station {
    /// As it is written, or else the number of the row.
    pub name: String,
    /// In the domain's coordinates. On a line, y is zero.
    pub place: [f64; 2],
    /// In metres, if a column of levels was asked for and this row has one.
    pub level: Option<f64>,
}

/// The rows of a table with columns for x and y, or for longitude and latitude.
#[derive(Clone, Debug)]
pub struct Stations {
    /// In the order of the file.
    pub all: Vec<Station>,
    remarks: Remarks,
}

impl Stations {
    /// `plane` places them in a 2D domain; a line needs only x. `columns` are those of names and of levels.
    pub fn read(
        path: &Path,
        plane: Option<&GridOptions>,
        columns: [Option<&Column>; 2],
    ) -> Result<Self> {
        let (table, mut remarks) = (Table::read_with_texts(path)?, Remarks::default());
        remarks.notes.extend_from_slice(table.notes());
        let [names, levels] = columns.map(|column| column.map(|it| table.find(it)).transpose());
        let (places, taken) = match plane {
            Some(options) => places(path, &table, options, &mut remarks)?,
            None => {
                let &[x] = &table.called(&["x", "distance", "chainage"])[..] else {
                    return Err(table.ask("one column must be named x"));
                };
                let unit = table.coordinate_unit(x, Quantity::Length)?.map_or(1.0, |it| it.0);
                (table.coordinates(x)?.iter().map(|x| [x * unit, 0.0]).collect(), vec![x])
            }
        };
        let named = NAME_WORDS.iter().flat_map(|words| table.headed(|it| it.has_word(words)));
        let worded = table.occupied().into_iter().filter(|&index| table.texts(index).is_some());
        let is_free = |index: &usize| !taken.contains(index) && table.occupied().contains(index);
        let names = names?.or(named.chain(worded).find(is_free));
        let factor = levels?.map(|index| {
            let (values, stated) = (table.values(index)?, table.stated(index, Quantity::Elevation));
            let factor =
                Meaning::of(Quantity::Elevation).factor(path, &stated, &values, &mut remarks.notes);
            factor.map(|factor| (values, factor))
        });
        let levels = factor.transpose()?;
        let station = |(row, place): (usize, [f64; 2])| Station {
            name: names.map_or((row + 1).to_string(), |index| table.written(row, index).into()),
            place,
            level: levels
                .as_ref()
                .map(|(values, factor)| values[row] * factor)
                .filter(|it| !it.is_nan()),
        };
        Ok(Self { all: places.into_iter().enumerate().map(station).collect(), remarks })
    }

    /// What was converted, for the user to know.
    pub fn notes(&self) -> &[String] {
        &self.remarks.notes
    }

    /// Why the places may be wrong.
    pub fn doubts(&self) -> &[String] {
        &self.remarks.doubts
    }

    /// The system that the file states, if its coordinates were taken for the domain's.
    pub fn system(&self) -> Option<&System> {
        self.remarks.system.as_ref()
    }
}

/// With the columns that held them.
fn places(
    path: &Path,
    table: &Table,
    options: &GridOptions,
    remarks: &mut Remarks,
) -> Result<(Vec<[f64; 2]>, Vec<usize>)> {
    let (columns, named) = xyz::named_columns(table)
        .ok_or_else(|| table.ask("two columns must be named x and y, or lon and lat"))?;
    // The USGS states each site's datum, and NAD27 lies up to 100 m from the others.
    for index in
        table.called(&["dec_coord_datum_cd"]).into_iter().filter(|_| options.system.is_none())
    {
        let is_other = |&row: &usize| !["", "NAD83", "WGS84"].contains(&table.written(row, index));
        if let Some(row) = (0..table.lines().len()).find(is_other) {
            let datum = table.written(row, index);
            return Err(table.error_in(
                row,
                &format!("this site is on the datum {datum}; convert it to NAD83, or give `crs`"),
            ));
        }
    }
    let description =
        Description { units: xyz::units(table, columns, named)?, ..Default::default() };
    let (xs, ys) = (table.coordinates(columns[0])?, table.coordinates(columns[1])?);
    let mut places = Vec::from_iter(xs.iter().zip(ys).map(|(&x, &y)| [x, y]));
    place_points(path, &mut Vec::from_iter(&mut places), description, options, remarks)?;
    Ok((places, columns.into()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{assert_refused, fixture};

    #[test]
    fn the_usgs_lists_its_sites() {
        let read = |datum: &str| {
            let text = format!(
                "# Sites\nsite_no\tstation_nm\tlat_va\tlong_va\tdec_lat_va\tdec_long_va\tdec_coord_datum_cd\n\
                 15s\t50s\t16s\t16s\t16s\t16s\t10s\n\
                 01\tWELL #1, NC\t363000\t811800\t36.5\t-81.3\tNAD83\n\
                 02\tLOWER\t363036\t811800\t36.51\t-81.3\t{datum}\n"
            );
            let (window, origin) = ([[0.0, 2e3]; 2], Some([-81.3, 36.5]));
            let options = GridOptions { window, origin, ..GridOptions::default() };
            Stations::read(&fixture(text), Some(&options), [None; 2])
        };
        let all = read("NAD83").unwrap().all;
        assert_eq!(Vec::from_iter(all.iter().map(|it| &it.name)), ["WELL #1, NC", "LOWER"]);
        approx::assert_abs_diff_eq!(all[1].place[1], 1111.95, epsilon = 0.01);
        assert_refused(read("NAD27"), ":5: this site is on the datum NAD27");
    }
}
