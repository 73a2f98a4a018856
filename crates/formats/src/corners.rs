//! The corners of a logically rectangular mesh, from NetCDF.

use std::path::Path;

use crate::error::Result;
use crate::file::{self, invalid};
use crate::netcdf::{self, text, unreadable};
use crate::unit::{Meaning, Quantity, Stated};

/// Rows of corners, in metres. Between them lines are straight.
#[derive(Clone, Debug)]
pub struct Corners {
    /// With the file's last dimension running fastest.
    points: Vec<[f64; 2]>,
    cells: [usize; 2],
    notes: Vec<String>,
}

impl Corners {
    /// `names` are those of the two variables, each of two dimensions, that hold x and y.
    pub fn read(path: &Path, names: [&str; 2]) -> Result<Self> {
        file::require_data(path)?;
        file::open_with_head(path)?;
        file::contain_panics(path, || Self::decode(path, names))
    }

    fn decode(path: &Path, names: [&str; 2]) -> Result<Self> {
        let (file, mut notes) = (netcdf::open(path)?, Vec::new());
        let mut read = |name: &str| {
            let Some(variable) = file.variable(name).ok().filter(|it| it.shape().len() == 2) else {
                let all = file.variables().map_err(unreadable(path))?.iter();
                let known =
                    Vec::from_iter(all.filter(|it| it.shape().len() == 2).map(|it| it.name()));
                return Err(invalid(
                    path,
                    format!(
                        "it has no variable {name:?} of two dimensions; name the corners with `x` and `y`, among {known:?}"
                    ),
                ));
            };
            let unit = text(variable, "units");
            if unit.to_lowercase().starts_with("deg") {
                return Err(invalid(
                    path,
                    format!("{name:?} is in degrees; project the corners to metres"),
                ));
            }
            let values =
                Vec::from_iter(file.read_variable_unpacked_masked(name).map_err(unreadable(path))?);
            if !values.iter().all(|value| value.abs() < 1e30) {
                return Err(invalid(
                    path,
                    format!(
                        "{name:?} has missing values; a mesh needs all its corners, on land too"
                    ),
                ));
            }
            let stated = Stated { unit: Some(unit), ..Stated::default() };
            let factor = Meaning::of(Quantity::Length).factor(path, &stated, &values, &mut notes);
            let factor = factor.map_err(|_| {
                invalid(
                    path,
                    format!("{name:?} is in no known unit of length; convert it to metres"),
                )
            })?;
            let dimensions = Vec::from_iter(
                variable.dimensions().iter().map(|it| (it.name.clone(), it.size as usize)),
            );
            Ok((Vec::from_iter(values.into_iter().map(|it| it * factor)), dimensions))
        };
        let ((x, dimensions), (y, others)) = (read(names[0])?, read(names[1])?);
        if dimensions != others || dimensions.iter().any(|(_, size)| *size < 2) {
            return Err(invalid(
                path,
                "x and y need the same two dimensions, each of two corners or more",
            ));
        }
        let points = x.into_iter().zip(y).map(Into::into).collect();
        Ok(Self { points, cells: [dimensions[1].1 - 1, dimensions[0].1 - 1], notes })
    }

    /// The cells along a row, and the rows of them.
    pub fn cells(&self) -> [usize; 2] {
        self.cells
    }

    /// The place at these fractions of the way along a row, and across the rows.
    pub fn at(&self, fractions: [f64; 2]) -> [f64; 2] {
        let [(column, r), (row, s)] = [0, 1].map(|a| {
            let passed = fractions[a] * self.cells[a] as f64;
            let cell = (passed as usize).min(self.cells[a] - 1);
            (cell, passed - cell as f64)
        });
        let blend =
            |a: [f64; 2], b: [f64; 2], share: f64| [0, 1].map(|d| a[d] + (b[d] - a[d]) * share);
        let [low, high] = [row, row + 1].map(|row| {
            let first = row * (self.cells[0] + 1) + column;
            blend(self.points[first], self.points[first + 1], r)
        });
        blend(low, high, s)
    }

    /// All coordinates, by which to know the file again.
    pub fn numbers(&self) -> impl Iterator<Item = f64> + '_ {
        self.points.as_flattened().iter().copied()
    }

    /// What was converted, for the user to know.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}
