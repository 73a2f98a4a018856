//! A NetCDF field over time, of which a run reads one layer after another.

use gfq_formats::curve::Curve;
use gfq_formats::grid::{Grid, GridOptions};
use gfq_formats::{Meaning, Quantity};
use gfq_input::{Place, Point, Result};
use gfq_shallow_water::{Frames, Mesh};

use super::field::{Field, Source};
use super::loader::Loader;
use super::series::{Series, in_intervals, rate_or_amount};
use crate::case::{After, FieldFile, SeriesFile};

/// Stands for the number that follows the record.
const AFTERWARDS: usize = usize::MAX;

pub struct Layers {
    /// Its values are the numbers of the layers.
    clock: Series,
    /// Of each layer: what brings it to a rate.
    factors: Vec<f64>,
    afterwards: f64,
    file: FieldFile,
    options: GridOptions,
    mesh: Mesh,
    place: Place,
}

impl Layers {
    /// `times` is what [`gfq_formats::grid::layers`] found.
    pub fn open(
        (key, place): (&str, &Place),
        (file, record): (&FieldFile, &SeriesFile),
        (times, quantity): (Curve, Quantity),
        mesh: &Mesh,
        loader: &mut Loader,
    ) -> Result<Self> {
        let (count, end) = (times.points().len(), loader.case.time.end.unwrap_or(0.0));
        let steps = in_intervals(times, record.interval, false);
        let lengths = Vec::from_iter(steps.points().chunks_exact(2).map(|it| it[1][0] - it[0][0]));
        let clock = Series::place(&format!("{key}.times"), steps, record, end, loader)?;
        // The first layer stands for the file. To read them all would take as long as the run does.
        let (options, is_amount) = rate_or_amount(quantity, record, |quantity| {
            let mut options = loader.grid_options(file, Meaning::of(quantity))?;
            options.layer = Some(clock.around(0.0)[0].1.map_or(0, |number| number as usize));
            loader.grid(key, &file.file.path, &options).map(|_| options)
        })?;
        Ok(Self {
            clock,
            factors: (0..count).map(|k| if is_amount { 1.0 / lengths[k] } else { 1.0 }).collect(),
            afterwards: if let Some(After::Value(value)) = record.after { value } else { 0.0 },
            file: file.clone(),
            options,
            mesh: mesh.clone(),
            place: place.clone(),
        })
    }
}

impl Frames for Layers {
    fn around(&self, time: f64) -> [(f64, usize); 2] {
        self.clock
            .around(time)
            .map(|(time, number)| (time, number.map_or(AFTERWARDS, |it| it as usize)))
    }

    fn read(&self, number: usize) -> std::result::Result<Vec<f64>, String> {
        if number == AFTERWARDS {
            return Ok(self.mesh.held_sites().map(|_| self.afterwards).collect());
        }
        let mut options = self.options.clone();
        options.layer = Some(number);
        let grid = Grid::read(&self.file.file.path, &options)
            .map_err(|cause| format!("{}: in layer {} of {cause}", self.place, number + 1))?;
        let mut field = Field::of_file(Source::Grid(grid.into()), &self.file, self.place.clone());
        field.scale *= self.factors[number];
        Ok(self
            .mesh
            .held_sites()
            .map(|site| field.at(&Point::new(site.x, site.y, 0.0), 0.0))
            .collect())
    }
}
