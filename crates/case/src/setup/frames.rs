//! A NetCDF field over time, of which a run reads one layer after another.

use std::collections::{BTreeMap, BTreeSet};

use gfq_formats::grid::{Grid, GridOptions, Grids, Layers, Statistic};
use gfq_formats::{Meaning, Quantity};
use gfq_input::{Error, Place, Result};
use gfq_shallow_water::{Frames, Mesh};

use super::dating::start_of;
use super::files::Files;
use super::intervals::{self, Step};
use super::loader::Loader;
use super::record::{Record, Values};
use super::series::Series;
use crate::case::{After, FieldFile, Interval, Positive, SeriesFile};

const DAY: f64 = 86_400.0;
/// Stands for the number that follows the record.
const AFTERWARDS: usize = usize::MAX;
/// A layer is checked at no more places than this along each side.
const MOST_PROBES: usize = 256;

pub struct Weather {
    /// Its values are the numbers of the frames: those of the layers, and higher ones for gaps.
    clock: Series,
    /// By the numbers of their frames. Empty if the layers are joined by straight lines.
    steps: BTreeMap<usize, Step>,
    grids: Grids,
    files: Files,
    file: FieldFile,
    afterwards: f64,
    mesh: Mesh,
    /// The layer at t = 0.
    pub first: Grid,
    /// The greatest value in the run.
    pub largest: f64,
    pub place: Place,
}

/// The samples of a grid, moved into the domain.
fn probes(grid: &Grid, options: &GridOptions) -> Vec<[f64; 2]> {
    let [xs, ys] = [0, 1].map(|a| {
        let (places, [start, end]) = (grid.axes()[a], options.window[a]);
        let some = places.iter().step_by(places.len().div_ceil(MOST_PROBES).max(1));
        Vec::from_iter(some.map(|place| place.clamp(start, end)))
    });
    ys.iter().flat_map(|&y| xs.iter().map(move |&x| [x, y])).collect()
}

fn factor(file: &FieldFile) -> f64 {
    file.scale.unwrap_or(1.0) * if file.positive == Some(Positive::Down) { -1.0 } else { 1.0 }
}

/// Whether layers are a record over time. A single one is, if its bounds apply.
pub fn is_record(layers: &Layers, record: &SeriesFile, quantity: Quantity) -> bool {
    let is_rain = quantity == Quantity::Rain && layers.statistic() != Statistic::Point;
    let is_bounded = layers.bounds().is_some_and(|all| all.iter().all(|[start, end]| start < end));
    layers.times().points().len() > 1 || is_bounded && (is_rain || record.interval.is_some())
}

/// Says that a file of one time holds at all times, and warns if the run is on other days.
pub fn remark_on_single(layers: &Layers, files: &Files, loader: &mut Loader) {
    let times = layers.times();
    let Some(date) = times.dating().and_then(|it| it.origin.after(times.range()[0])) else {
        return;
    };
    let remark = format!("it has one time, {date}, and is taken to hold throughout the run");
    let near = -DAY..=loader.case.time.end.unwrap_or(0.0) + DAY;
    match loader.inputs.setting.start.filter(|&start| !near.contains(&date.seconds_since(start))) {
        Some(start) => loader.doubt(&files.name(), &format!("{remark}, which starts at {start}")),
        None => loader.note(&files.name(), &remark),
    }
}

/// Refuses a map of depths of rain that does not change in time, unless `scale` makes rates of them.
pub fn check_steady_rain(
    (file, record): (&FieldFile, &SeriesFile),
    files: &Files,
    loader: &Loader,
) -> Result<()> {
    let Ok(options) = loader.grid_options(file, Meaning::default()) else { return Ok(()) };
    let read = |meaning| {
        let mut options = options;
        options.meaning = meaning;
        files.checked(Grid::read_tiles(&files.paths, &options)).map(drop)
    };
    Values::check_steady(record, read)
}

impl Weather {
    /// Checks every layer that the run needs.
    pub fn open(
        (key, place): (&str, &Place),
        (file, record): (&FieldFile, &SeriesFile),
        (files, layers): (Files, &Layers),
        (quantity, mesh): (Quantity, &Mesh),
        loader: &mut Loader,
    ) -> Result<Self> {
        let (times, end) = (layers.times(), loader.case.time.end.unwrap_or(0.0));
        let values = Values::of(quantity, record, |it| files.checked(layers.check_unit(it)))?;
        let options = loader.grid_options(file, values.meaning)?;
        let (grids, start) = (layers.grids(options.clone()), start_of(times, record, loader)?);

        // No number can stand for a total, so layers without any value are told from dry ones.
        let mut unfilled = options.clone();
        unfilled.fill = Some(f64::NAN);
        let is_total = record.interval == Some(Interval::Accumulated);
        let unfilled = (is_total && file.fill.is_some()).then(|| layers.grids(unfilled));
        let depths = |row: usize| {
            let grid = unfilled.as_ref().unwrap_or(&grids).read(row)?;
            let depth = |[x, y]: [f64; 2]| factor(file) * grid.at(x, y);
            let depths = Vec::from_iter(probes(&grid, &options).into_iter().map(depth));
            // Next to a missing sample there is no value, though `fill` will give one.
            let is_filled = |it: &Grid| {
                probes(it, &options).iter().all(|&[x, y]| Some(it.at(x, y)) == file.fill)
            };
            let is_missing = depths.iter().all(|it| it.is_nan()) && is_filled(&grids.read(row)?);
            Ok((!is_missing).then_some(depths))
        };
        let span = [start, start + end];
        let steps =
            Record { file: record, values: &values, curve: times, layers: Some(layers), span }
                .steps(&depths, loader)?
                .unwrap_or_default();
        let number = |step: &Step| {
            let gap =
                || times.points().len() + steps.partition_point(|it| it.ends[0] < step.ends[0]);
            step.row.unwrap_or_else(gap)
        };
        let curve = match intervals::points(&steps, |step| number(step) as f64) {
            points if points.is_empty() => times.clone(),
            points => times.clone().with_points(points),
        };
        let clock =
            Series::place((&format!("{key}.times"), &files), (curve, start), record, end, loader)?;

        // A checkpoint knows the file by its times and by this layer.
        let row = clock.around(0.0)[0].1.map_or(0, |number| number as usize);
        let first = files.checked(grids.read(row.min(times.points().len() - 1)))?;
        loader.remember_all(key, &files, first.numbers(), first.notes());
        loader.add_doubts(&file.file.path, first.doubts(), first.system())?;
        let mut weather = Self {
            clock,
            steps: steps.iter().map(|step| (number(step), step.clone())).collect(),
            grids,
            files,
            file: file.clone(),
            afterwards: if let Some(After::Value(value)) = record.after { value } else { 0.0 },
            mesh: mesh.clone(),
            first,
            largest: 0.0,
            place: place.clone(),
        };
        let probes = probes(&weather.first, &options);
        for number in weather.needed(end) {
            let mut doubts = Vec::new();
            let values = weather.values(number, probes.iter().copied(), &mut doubts)?;
            weather.largest = values.into_iter().fold(weather.largest, f64::max);
            doubts.iter().for_each(|doubt| loader.doubt(&file.file.path, doubt));
        }
        Ok(weather)
    }

    /// The frames of a run that lasts until `end`.
    fn needed(&self, end: f64) -> BTreeSet<usize> {
        let (mut numbers, mut time) = (BTreeSet::new(), 0.0);
        loop {
            let [(_, own), (until, next)] = self.around(time);
            let is_new = numbers.insert(own) | numbers.insert(next);
            // A record that repeats brings nothing new.
            if until >= end || !is_new {
                return numbers;
            }
            time = until;
        }
    }

    fn values(
        &self,
        number: usize,
        places: impl Iterator<Item = [f64; 2]>,
        doubts: &mut Vec<String>,
    ) -> Result<Vec<f64>> {
        if number == AFTERWARDS {
            return Ok(places.map(|_| self.afterwards).collect());
        }
        let mut read = |row: usize| {
            let grid = self.files.checked(self.grids.read(row)).map_err(|cause| {
                Error::input(format_args!("in layer {} of {cause}", self.grids.number_in_file(row)))
            })?;
            doubts.extend_from_slice(grid.doubts());
            Result::Ok(grid)
        };
        let instant = Step::new([0.0; 2], Some(number), false);
        let (step, file) = (self.steps.get(&number).unwrap_or(&instant), &self.file);
        let earlier = step.earlier.map(&mut read).transpose()?;
        let own = step.row.map(read).transpose()?;
        let value = |[x, y]: [f64; 2]| {
            if let Some(outside) =
                file.outside.filter(|_| own.as_ref().is_some_and(|it| !it.covers(x, y)))
            {
                return outside;
            }
            let at = |grid: &Option<Grid>| grid.as_ref().map(|grid| grid.at(x, y));
            let values = [at(&own).or(file.fill), at(&earlier)].map(|it| it.unwrap_or(0.0));
            step.rate(values, factor(file)) + file.offset
        };
        Ok(places.map(value).collect())
    }

    /// Whether two fields have their frames at the same times, in a run that lasts until `end`.
    pub fn keeps_time_with(&self, other: &Self, end: f64) -> bool {
        let next = |time: &f64| Some(self.around(*time)[1].0).filter(|next| *next < end);
        std::iter::successors(Some(0.0), next).all(|time| self.around(time) == other.around(time))
    }
}

impl Frames for Weather {
    fn around(&self, time: f64) -> [(f64, usize); 2] {
        self.clock
            .around(time)
            .map(|(time, number)| (time, number.map_or(AFTERWARDS, |it| it as usize)))
    }

    fn read(&self, number: usize) -> std::result::Result<Vec<f64>, String> {
        let places = self.mesh.held_sites().map(|site| [site.x, site.y]);
        self.values(number, places, &mut Vec::new()).map_err(|it| it.at(&self.place).to_string())
    }
}
