//! The forcing of a case, as the solver takes it.

use std::ops::RangeInclusive;
use std::sync::Arc;

use gfq_formats::digits::brief;
use gfq_formats::{Quantity, grid, polygons};
use gfq_input::{Coordinate, Error, Expression, Place, Point, Result};
use gfq_shallow_water::{Drive, Forcing, Inflow, Signal, Site};

use super::field::{Field, Source};
use super::files::{refuse_keys, with_source};
use super::frames::{self, Weather};
use super::loader::Loader;
use super::series::{self, Series};
use super::signal::{self, Side};
use super::terrain::Terrain;
use super::timeline::History;
use super::wind::{self, Gridded};
use super::{cover, culverts, moving};
use crate::case::{self, Driver, FieldFile, FieldSource, SeriesFile, SignalSource};

/// In m/s. No sky gives these, and a figure in mm/h does. An expression may stand for a test of the
/// scheme, while a file holds weather.
const ABSURD_RAIN: f64 = 0.1;
const ABSURD_RAIN_IN_FILE: f64 = 2e-4;
/// Air pressures as they read in hectopascals.
const IN_HECTOPASCALS: RangeInclusive<f64> = 850.0..=1090.0;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Rain,
    Infiltration,
    Wind,
    Drag,
    Pressure,
    /// The free source of h, and those of momentum.
    Water,
    Momentum,
}

impl Role {
    fn quantity(self) -> Quantity {
        match self {
            Self::Rain | Self::Infiltration | Self::Water => Quantity::Rain,
            Self::Wind => Quantity::Speed,
            Self::Pressure => Quantity::Pressure,
            Self::Drag | Self::Momentum => Quantity::Other,
        }
    }

    /// A pressure must be the same on both sides of a face, or the force of a jump there would be lost.
    fn point(self, site: &Site, t: f64) -> Point<f64> {
        if self == Self::Pressure { Point::new(site.x, site.y, t) } else { Point::at_site(site, t) }
    }
}

/// One key of the forcing, once it has been read.
struct Part {
    drive: Drive,
    gridded: Option<Gridded>,
    /// The greatest value that a record has in the run.
    largest: f64,
}

struct Reader<'a, 'b> {
    terrain: &'a Terrain,
    loader: &'a mut Loader<'b>,
    is_steady: bool,
}

/// With whether it is the same at all times.
pub fn load(
    given: &case::Forcing,
    terrain: &Terrain,
    loader: &mut Loader,
) -> Result<(Forcing, bool)> {
    let (mut reader, mut forcing) =
        (Reader { terrain, loader, is_steady: true }, Forcing::default());
    forcing.rain = reader.drive("rain", Role::Rain, &given.rain)?;
    forcing.infiltration = reader.drive("infiltration", Role::Infiltration, &given.infiltration)?;
    forcing.pressure = reader.drive("pressure", Role::Pressure, &given.pressure)?;
    if let Some(wind) = &given.wind {
        let parts = [
            reader.read("wind.u", Role::Wind, &wind.u)?,
            reader.read("wind.v", Role::Wind, &wind.v)?,
        ];
        let parts = parts.map(|part| part.map_or((0.0.into(), None), |it| (it.drive, it.gridded)));
        forcing.wind = Some(wind::turned(parts, &terrain.mesh, reader.loader)?);
        forcing.drag = reader.drive("wind.drag", Role::Drag, &wind.drag)?;
    }
    let free = [("h", Role::Water), ("hu", Role::Momentum), ("hv", Role::Momentum)];
    for (v, (key, role)) in free.into_iter().enumerate() {
        forcing.sources[v] = reader.drive(key, role, &given.sources[v])?;
    }
    for (number, inflow) in (1..).zip(&given.inflows) {
        forcing.inflows.push(reader.inflow(number, inflow)?);
    }
    forcing.culverts = given
        .culverts
        .iter()
        .map(|it| culverts::load(it, terrain, &mut reader.loader.inputs.doubts))
        .collect::<Result<_>>()?;
    Ok((forcing, reader.is_steady))
}

impl<'a> Reader<'a, '_> {
    fn end(&self) -> f64 {
        self.loader.case.time.end.unwrap_or(0.0)
    }

    /// The side of a signal that is the same everywhere.
    fn anywhere(&self) -> Side<'a> {
        let mesh = &self.terrain.mesh;
        Side { mesh, edges: Vec::new(), nodes: vec![mesh.site([0; 2])], end: self.end() }
    }

    /// A value that is the same everywhere.
    fn even(&mut self, key: &str, quantity: Quantity, given: &case::Signal) -> Result<Signal> {
        self.is_steady &= given.constant().is_some();
        signal::load(key, given, (&self.anywhere(), quantity), self.loader)
    }

    fn inflow(&mut self, number: usize, given: &case::Inflow) -> Result<Inflow> {
        let (mesh, within) = (&self.terrain.mesh, self.loader.bind(&given.within));
        let truth = |value: f64| if value.is_nan() { value } else { f64::from(value != 0.0) };
        let share = |site: Site| {
            (site.index, cover::mean(mesh, &within, cover::subcell(mesh, &site), truth))
        };
        let own = mesh.own_sites().map(share).filter(|&(_, share)| share != 0.0);
        let cover = cover::pooled(mesh, own)?;
        for &(index, share) in &cover {
            self.terrain.require_finite(
                &given.place,
                "`where`",
                share,
                &Point::at_site(&mesh.site(index), 0.0),
            )?;
        }
        if cover.is_empty() {
            return Err(given.place.error(format_args!(
                "`where` of inflow {number} holds nowhere in the domain; make it an area, as in \"(x - 43)^2 + (y - 57)^2 < 9\""
            )));
        }
        let flow = self.even(&format!("forcing.inflows.{number}"), Quantity::Flow, &given.value)?;
        let site = mesh.site(cover[0].0);
        self.terrain.require_finite(
            &given.place,
            "the flow at t = 0",
            flow.at(&site, 0.0),
            &Point::at_site(&site, 0.0),
        )?;
        Ok(Inflow::new(cover, flow))
    }

    fn drive(&mut self, name: &str, role: Role, given: &Option<Driver>) -> Result<Option<Drive>> {
        Ok(self.read(name, role, given)?.map(|part| part.drive))
    }

    fn read(&mut self, name: &str, role: Role, given: &Option<Driver>) -> Result<Option<Part>> {
        let Some(given) = given else { return Ok(None) };
        let (key, place) = (format!("forcing.{name}"), &given.field.place);
        let over_time = match (&given.field.source, &given.record) {
            (FieldSource::File(file), Some(record)) => self
                .over_time((&key, place), role, file, record)
                .map_err(|error| with_source(error, &file.file).at(place))?,
            _ => None,
        };
        let part = match over_time {
            Some(part) => part,
            None => {
                let field = self.loader.field(&key, role.quantity(), &given.field)?;
                let gridded = field.grid().is_some().then(|| Gridded::Steady(field.clone()));
                Part { drive: self.of_field(&key, role, field)?, gridded, largest: 0.0 }
            }
        };
        self.check(&key, role, given, &part).map(|()| Some(part))
    }

    /// Refuses values that cannot be, and warns of those that suggest a wrong unit.
    fn check(&mut self, key: &str, role: Role, given: &Driver, part: &Part) -> Result<()> {
        let (place, drive) = (&given.field.place, &part.drive);
        let (mesh, end) = (&self.terrain.mesh, self.end());
        let at_start: Vec<f64> = match drive {
            Drive::Even(signal) => vec![signal.at(&mesh.site([0; 2]), 0.0)],
            Drive::Shaped(shape, history) => {
                mesh.held_sites().map(|it| shape.at(&it, 0.0) * history.at(&it, 0.0)).collect()
            }
            Drive::Varying(signal) => mesh.held_sites().map(|site| signal.at(&site, 0.0)).collect(),
            Drive::Frames(frames) => frames.read(frames.around(0.0)[0].1).map_err(Error::input)?,
            _ => Vec::new(),
        };
        for (site, &value) in mesh.held_sites().zip(&at_start) {
            let point = Point::at_site(&site, 0.0);
            self.terrain.require_finite(place, key, value, &point)?;
            if value < 0.0 && matches!(role, Role::Infiltration | Role::Drag) {
                let (value, position) = (brief(value), self.terrain.describe(&point));
                return Err(place
                    .error(format_args!("{key} is {value} at {position}; make it zero or more")));
            }
        }
        let later = (1..=1000).filter_map(|k| match drive {
            Drive::Even(signal) => Some(signal.at(&mesh.site([0; 2]), end * f64::from(k) / 1000.0)),
            _ => None,
        });
        let largest = at_start.iter().copied().chain(later).fold(part.largest, f64::max);
        let absurd = if given.record.is_some() { ABSURD_RAIN_IN_FILE } else { ABSURD_RAIN };
        let is_in_pascals = !at_start.iter().all(|it| IN_HECTOPASCALS.contains(it));
        let [largest, in_pascals] = mesh.ranks().largest([largest, f64::from(is_in_pascals)])?;
        let unit = match role {
            Role::Rain | Role::Infiltration if largest > absurd => {
                "m/s; if that is in mm/h, scale it by 1e-3/3600"
            }
            Role::Pressure if in_pascals == 0.0 => "Pa; if that is in hPa, scale it by 100",
            _ => return Ok(()),
        };
        self.loader.inputs.doubts.push(format!("{place}: {key} reaches {} {unit}", brief(largest)));
        Ok(())
    }

    /// The drive of a file that is a time series, or has layers over time.
    fn over_time(
        &mut self,
        (key, place): (&str, &Place),
        role: Role,
        file: &FieldFile,
        record: &SeriesFile,
    ) -> Result<Option<Part>> {
        let (files, mesh) = (self.loader.open_field(file)?, &self.terrain.mesh);
        let has_polygons = file.polygons == Some(true)
            || files.checked(polygons::holds_polygons(&files.paths[0], false))?;
        let is_placed = has_polygons || file.x_column.is_some() || file.is_scattered;
        let layers = if is_placed { None } else { series::layers(record, &files, self.loader)? };
        let (layers, single) = match layers {
            Some(it) if !frames::is_record(&it, record, role.quantity()) => (None, Some(it)),
            layers => (layers, None),
        };
        let is_series = match &layers {
            // A wind at one point still has its own north.
            Some(layers) => layers.is_point() && !(role == Role::Wind && mesh.is_planar()),
            None if is_placed => false,
            None => {
                record.time_column.is_some() || files.checked(grid::is_series(&files.paths[0]))?
            }
        };
        if is_series {
            let unused = [
                ("crs", file.crs.is_some()),
                ("outside", file.outside.is_some()),
                ("positive", file.positive.is_some()),
                ("classes", file.classes.is_some()),
            ];
            refuse_keys(&file.file, "is a time series", &unused)?;
            let series = Series::read(key, record, role.quantity(), self.end(), self.loader)?;
            let largest = series.bounds([0.0, self.end()])[1];
            let drive = Drive::Even(signal::of_histories(vec![series], &self.anywhere()));
            self.is_steady = false;
            return Ok(Some(Part { drive, gridded: None, largest }));
        }
        if let Some(layers) = layers {
            refuse_keys(&file.file, "changes in time", &[("classes", file.classes.is_some())])?;
            let (names, given, what) = ((key, place), (file, record), (role.quantity(), mesh));
            let weather =
                Arc::new(Weather::open(names, given, (files, &layers), what, self.loader)?);
            let (drive, largest) = (Drive::Frames(weather.clone()), weather.largest);
            self.is_steady = false;
            return Ok(Some(Part { drive, gridded: Some(Gridded::Weather(weather)), largest }));
        }
        if role.quantity() == Quantity::Rain && !has_polygons {
            frames::check_steady_rain((file, record), &files, self.loader)?;
        }
        single.iter().for_each(|it| frames::remark_on_single(it, &files, self.loader));
        let unused = [
            ("time_column", record.time_column.is_some()),
            ("after", record.after.is_some()),
            ("start", record.start.is_some()),
            ("until", record.until.is_some()),
            ("interval", record.interval.is_some()),
            ("zone", record.zone.is_some()),
            ("date_order", record.date_order.is_some()),
        ];
        refuse_keys(&file.file, "does not change in time", &unused)?;
        let is_weather = matches!(role, Role::Rain | Role::Wind | Role::Pressure);
        if is_weather && files.paths.len() > 1 && !has_polygons {
            return Err(Error::input(format_args!(
                "{} state no times that follow each other; give NetCDF or GRIB that does, or one file",
                files.name().display()
            )));
        }
        Ok(None)
    }

    fn of_field(&mut self, key: &str, role: Role, field: Field) -> Result<Drive> {
        let Source::Formula(formula) = &field.source else {
            return Ok(Drive::steady(move |site| field.at(&role.point(site, 0.0), 0.0)));
        };
        let (expression, mesh) = (&formula.expression, self.terrain.mesh.clone());
        let history = |reader: &mut Self, expression: &Expression| {
            let source = SignalSource::Expression(expression.clone());
            reader.even(key, role.quantity(), &case::Signal { source, place: field.place.clone() })
        };
        if !expression.uses(Coordinate::X) && !expression.uses(Coordinate::Y) {
            return history(self, expression).map(Drive::Even);
        }
        let parts = match expression.uses(Coordinate::T) {
            true => expression.separated(),
            false => Some([expression.clone(), 1.0.into()]),
        };
        let Some([shape, in_time]) = parts else {
            self.is_steady = false;
            let (point, is_water) =
                (move |site: &Site, t| role.point(site, t), role.quantity() == Quantity::Rain);
            return Ok(Drive::Varying(moving::load(
                expression.clone(),
                (&mesh, self.end()),
                point,
                is_water,
            )?));
        };
        let shape = Signal::new(move |site, _| {
            // Of water, what matters is the volume.
            let cell = (role.quantity() == Quantity::Rain).then(|| cover::subcell(&mesh, site));
            match cell.filter(|&cell| cover::may_jump(&mesh, &shape, cell)) {
                Some(cell) => cover::mean(&mesh, &shape, cell, |value| value),
                None => shape.value(&role.point(site, 0.0)),
            }
        });
        Ok(Drive::Shaped(shape, history(self, &in_time)?))
    }
}
