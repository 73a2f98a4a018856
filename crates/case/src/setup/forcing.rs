//! The forcing of a case, as the solver takes it.

use std::ops::RangeInclusive;
use std::sync::Arc;

use gfq_formats::digits::brief;
use gfq_formats::{Quantity, grid};
use gfq_input::{Coordinate, Error, Expression, Point, Result};
use gfq_shallow_water::{Axis, Drive, Forcing, Inflow, Mesh, Signal, Site};

use super::cover;
use super::field::{Field, Source};
use super::frames::Layers;
use super::loader::{Loader, with_source};
use super::signal::{self, Side};
use super::terrain::Terrain;
use crate::case::{self, Column, Driver, FieldSource, SeriesFile, SignalSource};

/// The nodes at which a field that moves is watched for pulses.
const PROBES: usize = 16;
/// In m/s. No sky gives this, and a figure in mm/h does.
const ABSURD_RAIN: f64 = 0.1;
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
            reader.drive("wind.u", Role::Wind, &wind.u)?,
            reader.drive("wind.v", Role::Wind, &wind.v)?,
        ];
        forcing.wind = Some(parts.map(|part| part.unwrap_or(0.0.into())));
        forcing.drag = reader.drive("wind.drag", Role::Drag, &wind.drag)?;
    }
    let free = [("h", Role::Water), ("hu", Role::Momentum), ("hv", Role::Momentum)];
    for (v, (key, role)) in free.into_iter().enumerate() {
        forcing.sources[v] = reader.drive(key, role, &given.sources[v])?;
    }
    for (number, inflow) in (1..).zip(&given.inflows) {
        forcing.inflows.push(reader.inflow(number, inflow)?);
    }
    Ok((forcing, reader.is_steady))
}

impl Reader<'_, '_> {
    fn end(&self) -> f64 {
        self.loader.case.time.end.unwrap_or(0.0)
    }

    /// A value that is the same everywhere.
    fn even(&mut self, key: &str, quantity: Quantity, given: &case::Signal) -> Result<Signal> {
        let mesh = &self.terrain.mesh;
        let side = Side { mesh, along: Axis::Y, nodes: vec![mesh.site([0; 2])], end: self.end() };
        self.is_steady &= given.constant().is_some();
        signal::load(key, given, (&side, quantity), self.loader)
    }

    fn inflow(&mut self, number: usize, given: &case::Inflow) -> Result<Inflow> {
        let (mesh, within) = (&self.terrain.mesh, self.loader.bind(&given.within));
        let truth = |value: f64| if value.is_nan() { value } else { f64::from(value != 0.0) };
        let share = |site: Site| {
            (site.index, cover::mean(mesh, &within, cover::subcell(mesh, &site), truth))
        };
        let own = mesh.own_sites().map(share).filter(|&(_, share)| share != 0.0);
        let cover = pooled(mesh, own)?;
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
        let Some(given) = given else { return Ok(None) };
        let (key, place) = (format!("forcing.{name}"), &given.field.place);
        let drive = match self.over_time(&key, role, given)? {
            Some(drive) => drive,
            None => {
                let field = self.loader.field(&key, role.quantity(), &given.field)?;
                self.of_field(&key, role, field)?
            }
        };
        let (mesh, end) = (&self.terrain.mesh, self.end());
        let at_start: Vec<f64> = match &drive {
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
            self.terrain.require_finite(place, &key, value, &point)?;
            if value < 0.0 && matches!(role, Role::Infiltration | Role::Drag) {
                let (value, position) = (brief(value), self.terrain.describe(&point));
                return Err(place
                    .error(format_args!("{key} is {value} at {position}; make it zero or more")));
            }
        }
        let later = (1..=1000).filter_map(|k| match &drive {
            Drive::Even(signal) => Some(signal.at(&mesh.site([0; 2]), end * f64::from(k) / 1000.0)),
            _ => None,
        });
        let largest = at_start.iter().copied().chain(later).fold(0.0, f64::max);
        let is_in_pascals = !at_start.iter().all(|it| IN_HECTOPASCALS.contains(it));
        let [largest, in_pascals] = mesh.ranks().largest([largest, f64::from(is_in_pascals)])?;
        let unit = match role {
            Role::Rain | Role::Infiltration if largest > ABSURD_RAIN => {
                "m/s; if that is in mm/h, scale it by 1e-3/3600"
            }
            Role::Pressure if in_pascals == 0.0 => "Pa; if that is in hPa, scale it by 100",
            _ => return Ok(Some(drive)),
        };
        self.loader.inputs.doubts.push(format!("{place}: {key} reaches {} {unit}", brief(largest)));
        Ok(Some(drive))
    }

    /// The drive of a file that is a time series, or has layers over time.
    fn over_time(&mut self, key: &str, role: Role, given: &Driver) -> Result<Option<Drive>> {
        let (FieldSource::File(file), Some(record)) = (&given.field.source, &given.record) else {
            return Ok(None);
        };
        let (path, place) = (&file.file.path, &given.field.place);
        let blame = |error: Error| with_source(error, &file.file).at(place);
        let variable = match &file.column {
            Some(Column::Name(name)) => Some(name),
            _ => file.variable.as_ref(),
        };
        let is_placed = file.x_column.is_some()
            || file.is_scattered
            || file.polygons == Some(true)
            || gfq_formats::polygons::holds_polygons(path, false).map_err(|it| blame(it.into()))?;
        if !is_placed
            && let Some(times) =
                grid::layers(path, variable.map(String::as_str)).map_err(|it| blame(it.into()))?
        {
            let (mesh, what) = (&self.terrain.mesh, (times, role.quantity()));
            let layers = Layers::open((key, place), (file, record), what, mesh, self.loader);
            self.is_steady = false;
            return Ok(Some(Drive::Frames(Arc::new(layers.map_err(blame)?))));
        }
        let is_timed = record.time_column.is_some();
        if is_placed || !is_timed && !grid::is_series(path).map_err(|it| blame(it.into()))? {
            if is_timed
                || record.after.is_some()
                || record.start.is_some()
                || record.interval.is_some()
            {
                let path = path.display();
                return Err(place.error(format_args!(
                    "{path} does not change in time; remove the keys of a series"
                )));
            }
            return Ok(None);
        }
        let column = record.column.clone().or(file.variable.clone().map(Column::Name));
        let source = SignalSource::Series(SeriesFile { column, ..(**record).clone() }.into());
        self.even(key, role.quantity(), &case::Signal { source, place: place.clone() })
            .map(|it| Some(Drive::Even(it)))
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
            return Ok(Drive::Varying(self.moving(expression.clone(), role)?));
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

    /// Steps end before a pulse at some of the nodes where it can change, and at the one where it can most.
    fn moving(&self, expression: Expression, role: Role) -> Result<Signal> {
        let reach = |site: Site| {
            let [low, high] =
                expression.bounds([&role.point(&site, 0.0), &role.point(&site, self.end())]);
            (high > low).then_some((site.index, high - low))
        };
        let (mesh, ranks) = (&self.terrain.mesh, self.terrain.mesh.ranks());
        let changing = Vec::from_iter(mesh.own_sites().filter_map(reach));
        let mut counts = vec![changing.len() as f64];
        ranks.pool(&mut counts)?;
        let [before, all] =
            [ranks.rank(), ranks.count()].map(|it| counts[..it].iter().sum::<f64>());
        // Steps of the golden ratio fall evenly, whatever the length of a row.
        let pick = |k: usize| {
            let number = ((k as f64 * 0.618_034).fract() * all) as usize;
            Some((changing.get(number.checked_sub(before as usize)?)?.0, k as f64))
        };
        let by_number = |a: &(_, f64), b: &(_, f64)| a.1.total_cmp(&b.1);
        let mut spread = pooled(mesh, (0..PROBES.min(all as usize)).filter_map(pick))?;
        spread.sort_by(by_number);
        let most = pooled(mesh, changing.iter().copied().max_by(by_number))?;
        let probes = spread.into_iter().chain(most.into_iter().max_by(by_number));
        let probes = probes.map(|(index, _)| role.point(&mesh.site(index), 0.0));
        let step_end = signal::watching(&expression, probes, self.end());
        Ok(Signal::new(move |site, t| expression.value(&role.point(site, t)))
            .ending_steps(step_end))
    }
}

/// Lattice nodes with a number each, from all ranks.
fn pooled(
    mesh: &Mesh,
    own: impl IntoIterator<Item = ([usize; 2], f64)>,
) -> Result<Vec<([usize; 2], f64)>> {
    let mut all =
        Vec::from_iter(own.into_iter().flat_map(|([i, j], number)| [i as f64, j as f64, number]));
    mesh.ranks().pool(&mut all)?;
    Ok(all.as_chunks().0.iter().map(|&[i, j, number]| ([i as usize, j as usize], number)).collect())
}
