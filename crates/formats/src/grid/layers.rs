//! A NetCDF variable over time, in one file or in several that follow each other.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use super::calendar::Calendar;
use super::clock::{self, Clock, LayerOptions};
use super::format::Format;
use super::netcdf::Variable;
use super::options::GridOptions;
use super::remarks::Remarks;
use super::slabs::Slabs;
use super::surface::Grid;
use super::values;
use super::window::Window;
use crate::curve::{Curve, CurveOptions, Dating};
use crate::date::Zone;
use crate::error::Result;
use crate::file::{contain_panics, invalid};
use crate::netcdf::words;
use crate::unit::{Meaning, Unit};

/// What a file says that each value is to the time around it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Statistic {
    /// It says nothing, or something else.
    Other,
    /// The value at an instant.
    Point,
    /// The mean over an interval.
    Mean,
    /// A weather model's sum up to its time, over an interval that only bounds can tell.
    Accumulation,
}

/// Where a layer is kept, and its time and bounds in seconds since the origin of the earliest file.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layer {
    file: usize,
    pub in_file: usize,
    time: f64,
    bounds: Option<[f64; 2]>,
    start: Option<f64>,
}

/// The layers of a variable, in the order of their times. There are at least two, unless one was allowed.
#[derive(Clone, Debug)]
pub struct Layers {
    paths: Arc<[PathBuf]>,
    variable: String,
    pub(super) all: Arc<[Layer]>,
    times: Curve,
    bounds: Option<Vec<[f64; 2]>>,
    starts: Option<Vec<f64>>,
    statistic: Statistic,
    is_like_era5: bool,
    is_point: bool,
}

impl Layers {
    /// None unless the files are NetCDF, and have several times.
    pub fn open(paths: &[PathBuf], options: &LayerOptions) -> Result<Option<Self>> {
        let Some(first) = paths.first() else { return Ok(None) };
        if !Format::is_netcdf(first)? {
            return Ok(None);
        }
        let variable =
            contain_panics(first, || Variable::open(first, options.variable.as_deref()))?;
        let is_single = paths.len() == 1 && clock::count(&variable.along()) == 1;
        if is_single && !options.may_be_single {
            return Ok(None);
        }
        // A single layer can serve without its time.
        Self::of(paths, &variable, options).or_else(|it| if is_single { Ok(None) } else { Err(it) })
    }

    /// `variable` is that of the first file.
    fn of(paths: &[PathBuf], variable: &Variable, options: &LayerOptions) -> Result<Option<Self>> {
        let (name, mut is_point) = (variable.own.name.clone(), true);
        let mut clocks = Vec::new();
        for (file, path) in paths.iter().enumerate() {
            let own = contain_panics(path, || Variable::open(path, Some(&name)))?;
            let read = || Clock::read((path, &own.file), (&name, &own.along()), options);
            match contain_panics(path, read)? {
                Some(clock) => clocks.push((file, clock)),
                None if file == 0 => return Ok(None),
                None => return Err(invalid(path, format!("{name} has no time here; add one"))),
            }
            is_point &= own.is_point();
            let [a, b] = [&own, variable].map(|it| it.values().values.unit.unwrap_or_default());
            if options.is_scaled
                && a != b
                && Unit::parse(&a).is_none_or(|it| Some(it) != Unit::parse(&b))
            {
                let cause = format!(
                    "{name} is in {a:?}, but in {b:?} in {}; remove `scale`, so that each is converted",
                    paths[0].display()
                );
                return Err(invalid(path, cause));
            }
        }
        let (all, mut notes) = join(paths, &mut clocks)?;
        if all.len() < 2 && (paths.len() > 1 || !options.may_be_single) {
            return Ok(None);
        }

        let (file, Clock { unit, origin, .. }) = &clocks[0];
        // An origin long before the record is not where a run would start.
        let first =
            all[0].bounds.filter(|_| all.len() == 1).map_or(all[0].time, |[start, _]| start);
        let first = if origin.is_some() { first.max(0.0) } else { 0.0 };
        let date = |(calendar, origin): (Calendar, f64)| {
            let date = calendar.date(origin + first, options.anchor).ok_or_else(|| {
                invalid(
                    &paths[*file],
                    "its times lie outside the years 0 to 9999; check their units",
                )
            })?;
            if !calendar.is_real() {
                let day = if options.anchor.is_some() { "start of the run" } else { "first layer" };
                notes.push(format!(
                    "its calendar is not the real one; its date at the {day} is taken as it reads, and its days run on from there"
                ));
            }
            let zone = options.zone.clone().or(Some(Zone::UTC));
            let is_counted = first == 0.0 && paths.len() == 1;
            Result::Ok(Dating { origin: date, zone, is_local: false, is_counted })
        };
        let dating = origin.map(date).transpose()?;
        let points = all.iter().zip(0..).map(|(layer, k)| [layer.time - first, f64::from(k)]);
        Ok(Some(Self {
            paths: paths.into(),
            times: Curve::of_times(points.collect(), *unit, dating, [notes, Vec::new()]),
            bounds: all.iter().map(|it| Some(it.bounds?.map(|end| end - first))).collect(),
            starts: all.iter().map(|it| Some(it.start? - first)).collect(),
            statistic: statistic(variable),
            is_like_era5: name == "tp" && words(&variable.own, "GRIB_stepType") == "accum",
            variable: name,
            all: all.into(),
            is_point,
        }))
    }

    /// The number of each layer against its time.
    pub fn times(&self) -> &Curve {
        &self.times
    }

    /// The ends of the interval for which each layer stands, if the files state them.
    pub fn bounds(&self) -> Option<&[[f64; 2]]> {
        self.bounds.as_deref()
    }

    /// The start of the forecast to which each layer belongs, if the files state them.
    pub fn starts(&self) -> Option<&[f64]> {
        self.starts.as_deref()
    }

    /// Whether it is the ECMWF's rain with no forecast's start, as ERA5 and ERA5-Land are served.
    pub fn is_like_era5(&self) -> bool {
        self.is_like_era5 && self.starts.is_none()
    }

    /// Of a [point](Self::is_point): why it may not be meant for a domain.
    pub fn doubts_of_place(&self, options: &GridOptions) -> Vec<String> {
        let opened = contain_panics(&self.paths[0], || self.grids(options.clone()).open(0));
        opened.map(|it| it.window.remarks.doubts).unwrap_or_default()
    }

    /// What the first file says of its values over time.
    pub fn statistic(&self) -> Statistic {
        self.statistic
    }

    /// Whether each layer is one value.
    pub fn is_point(&self) -> bool {
        self.is_point
    }

    /// Refuses a unit that does not fit, without reading values.
    pub fn check_unit(&self, meaning: Meaning) -> Result<()> {
        let stated = self.variable(0)?.values().values;
        meaning.factor(&self.paths[0], &stated, &[], &mut Vec::new()).map(drop)
    }

    fn variable(&self, file: usize) -> Result<Variable> {
        let path = &self.paths[file];
        contain_panics(path, || Variable::open(path, Some(&self.variable)))
    }

    /// The values of a [point](Self::is_point) against time.
    pub fn series(&self, options: &CurveOptions) -> Result<Curve> {
        let CurveOptions { missing, fill, meaning, .. } = *options;
        let options = GridOptions { missing, fill, meaning, ..GridOptions::default() };
        let (mut remarks, mut of_files) = (Remarks::default(), Vec::new());
        for (file, path) in self.paths.iter().enumerate() {
            let variable = self.variable(file)?;
            if !variable.is_point() {
                let cause = format!("{} is a grid; extract its series at one point", self.variable);
                return Err(invalid(path, cause));
            }
            let mut numbers = contain_panics(path, || variable.all(path))?;
            values::convert(path, &mut numbers, &variable.values(), &options, &mut remarks)?;
            of_files.push(numbers);
        }
        let point = |(layer, &[time, _]): (&Layer, &[f64; 2])| match of_files[layer.file]
            .get(layer.in_file)
        {
            Some(&value) if !value.is_nan() || fill.is_some() => Ok([time, value]),
            _ => Err(invalid(
                &self.paths[layer.file],
                format!("the value at time number {} is missing; give `fill`", layer.in_file + 1),
            )),
        };
        let points = self.all.iter().zip(self.times.points()).map(point).collect::<Result<_>>()?;
        let remarks = [[self.times.notes(), &remarks.notes].concat(), remarks.doubts];
        Ok(Curve::of_times(
            points,
            self.times.argument_unit(),
            self.times.dating().cloned(),
            remarks,
        ))
    }

    /// Prepares to read the layers on a domain.
    pub fn grids(&self, options: GridOptions) -> Grids {
        Grids { layers: self.clone(), options, open: Mutex::default() }
    }
}

/// Reads [`Layers`]. The file that was last read stays open, with the chunks that were inflated for that layer.
pub struct Grids {
    layers: Layers,
    options: GridOptions,
    open: Mutex<Option<Open>>,
}

struct Open {
    file: usize,
    variable: Variable,
    window: Window,
    slabs: Slabs,
}

impl Grids {
    /// The layer with a number of [`Layers::times`].
    ///
    /// # Panics
    /// If there is no such layer.
    pub fn read(&self, number: usize) -> Result<Grid> {
        let Layer { file, in_file, .. } = self.layers.all[number];
        let path = &self.layers.paths[file];
        let mut open = self.open.lock().unwrap_or_else(PoisonError::into_inner);
        contain_panics(path, || {
            let kept = open.take().filter(|it| it.file == file);
            let Open { variable, window, slabs, .. } =
                open.insert(kept.map_or_else(|| self.open(file), Ok)?);
            window.grid(&mut |block, _| variable.block_through(path, in_file, block, slabs))
        })
    }

    fn open(&self, file: usize) -> Result<Open> {
        let path = &self.layers.paths[file];
        let variable = self.layers.variable(file)?.keeping_chunks(path)?;
        let (sides, description) = variable.place(path, true)?;
        let window = Window::of_file(path, sides, description, &self.options)?;
        Ok(Open { file, variable, window, slabs: Slabs::default() })
    }

    /// The number by which its own file knows a layer, counted from 1.
    ///
    /// # Panics
    /// If there is no such layer.
    pub fn number_in_file(&self, number: usize) -> usize {
        self.layers.all[number].in_file + 1
    }
}

/// Sorts the files and their layers by time. Where a file begins as another ends, the earlier one's layer counts.
fn join(paths: &[PathBuf], clocks: &mut [(usize, Clock)]) -> Result<(Vec<Layer>, Vec<String>)> {
    let origin = |clock: &Clock| clock.origin.map_or(0.0, |(_, seconds)| seconds);
    let begin =
        |clock: &Clock| origin(clock) + clock.times.iter().copied().fold(f64::MAX, f64::min);
    clocks.sort_by_cached_key(|(_, clock)| (1e3 * begin(clock)) as i64);
    let kind = |clock: &Clock| {
        let calendar = clock.origin.map(|(it, _)| Some(it).filter(|it| !it.is_real()));
        (calendar, clock.bounds.is_some())
    };
    let (mut all, mut notes) = (Vec::<Layer>::new(), Vec::new());
    for (file, clock) in &*clocks {
        let refuse = |cause: String| Err(invalid(&paths[*file], cause));
        let (earliest, shift) = (&clocks[0], origin(clock) - origin(&clocks[0].1));
        if kind(clock) != kind(&earliest.1) {
            let other = paths[earliest.0].display();
            return refuse(format!(
                "its times and those of {other} differ in their calendar or in having bounds; make them alike"
            ));
        }
        let layer = |in_file: usize| Layer {
            file: *file,
            in_file,
            time: clock.times[in_file] + shift,
            bounds: clock.bounds.as_ref().map(|all| all[in_file].map(|end| end + shift)),
            start: clock.starts.as_ref().map(|all| all[in_file] + shift),
        };
        let mut own = Vec::from_iter((0..clock.times.len()).map(layer));
        own.sort_by(|a, b| a.time.total_cmp(&b.time));
        if let Some([a, b]) = own.array_windows().find(|[a, b]| a.time == b.time) {
            let (a, b) = (a.in_file + 1, b.in_file + 1);
            return refuse(format!("layers {a} and {b} have the same time; remove doubles"));
        }
        notes.extend(
            clock.notes.iter().filter(|it| !notes.contains(*it)).cloned().collect::<Vec<_>>(),
        );
        match all.last() {
            Some(last)
                if own[0].time < last.time
                    || own[0].time == last.time && own.len() == 1 && all.len() > 1 =>
            {
                let other = paths[last.file].display();
                return refuse(format!(
                    "its times overlap those of {other}; keep one layer for each time"
                ));
            }
            Some(last) if own[0].time == last.time => {
                own.remove(0);
                let note = String::from("where two files share a time, the earlier file counts");
                notes.extend((!notes.contains(&note)).then_some(note));
            }
            _ => {}
        }
        all.append(&mut own);
    }
    Ok((all, notes))
}

fn statistic(variable: &Variable) -> Statistic {
    let (own, along) = (&variable.own, variable.along());
    // The attribute reads like "area: time: mean".
    let methods = words(own, "cell_methods").replace(':', ": ");
    let is_time = |word: &str| {
        let name = word.strip_suffix(':');
        name.is_some_and(|name| {
            name.contains("time") || along.iter().any(|it| it.size > 1 && it.name == name)
        })
    };
    let mut method = methods.split_whitespace().skip_while(|word| !is_time(word));
    match (method.find(|word| !word.ends_with(':')), &*words(own, "GRIB_stepType")) {
        (_, "accum") => Statistic::Accumulation,
        // That is the ECMWF's total precipitation.
        _ if own.name == "tp" => Statistic::Accumulation,
        (Some("point"), _) | (_, "instant") => Statistic::Point,
        (Some("mean"), _) | (_, "avg") => Statistic::Mean,
        _ => Statistic::Other,
    }
}
