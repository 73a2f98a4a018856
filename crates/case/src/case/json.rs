//! A case with its defaults filled in, in the shape of its TOML.

use gfq_core::OUTLINE;
use gfq_formats::grid::Classes;
use gfq_input::{Choice, Expression};
use gfq_shallow_water::CulvertShape;
use serde_json::{Value, json};

use super::boundary::{Boundary, BoundaryKind, Signal, SignalSource};
use super::checked::{Case, FORMAT};
use super::crests::{Crest, CrestSource};
use super::culverts::Culvert;
use super::domain::{Axis, Domain, Shape};
use super::field::{Field, FieldSource};
use super::file::{After, Column, DataFile, FieldFile, FileTime, SeriesFile};
use super::forcing::{Driver, Forcing};
use super::gauges::{Observed, Section};
use super::map::{Map, MapSource};
use super::output::Output;
use super::physics::{Physics, Viscosity};
use super::rating::RatingSource;
use super::regions::Imported;
use super::scheme::{BedSampling, Scheme};
use super::state::{Equilibrium, Flow, Head, Height, Motion, State};
use super::time::TimeMethod;

impl Case {
    /// Written as TOML, this reads back as the same case.
    pub(crate) fn to_json(&self) -> Value {
        let constants = self.constants.iter().map(|(name, node)| {
            // As floats, so that 2 and 2.0 compare equal.
            (name, node.to::<f64>().map_or_else(|_| node.to_json(), Value::from))
        });
        let formulas = self.field_formulas.iter().map(|(name, node)| (name, node.to_json()));
        let fields =
            Vec::from_iter(self.fields.iter().map(|(name, it)| (name, field(it))).chain(formulas));
        let mut initial = state(&self.initial);
        initial["balance"] = self.balance.name().into();
        let perturbation = self.perturbation.as_ref().map(|added| {
            json!({ "surface": field(&added.surface), "u": field(&added.u), "v": field(&added.v) })
        });
        let mut sides = Vec::from_iter(self.boundary.sides());
        if matches!(self.domain.shape, Shape::Imported(_)) {
            // The first has the sides on no curve. Unless `outline` gives that, `all` does.
            sides.drain(1..OUTLINE);
            sides[0].0 = "all";
            sides.remove(usize::from(!sides[1].1.is_stated));
        }
        let sides = sides.into_iter().map(|(name, side)| (name, boundary(side)));
        let time = &self.time;
        let mut case = json!({
            "format": FORMAT,
            "constants": constants.collect::<Value>(),
            "fields": (!fields.is_empty()).then(|| Value::from_iter(fields)),
            "domain": domain(&self.domain),
            "physics": physics(&self.physics, &self.domain),
            "initial": initial,
            "perturbation": perturbation,
            "exact": self.exact.as_ref().map(state),
            "forcing": self.forcing.as_ref().map(|it| forcing(it, &self.domain)),
            "boundary": sides.collect::<Value>(),
            "scheme": scheme(&self.scheme),
            "time": { "start": time.start.as_ref().map(|it| &it.text), "end": time.end, "cfl": time.cfl, "method": (time.method != TimeMethod::Auto).then(|| time.method.name()), "relaxation": time.relaxation },
            "output": output(&self.output, &self.domain),
        });
        remove_absent(&mut case);
        case
    }
}

/// TOML has no null: what is absent is left out.
fn remove_absent(value: &mut Value) {
    match value {
        Value::Object(entries) => {
            entries.retain(|_, value| !value.is_null());
            entries.values_mut().for_each(remove_absent);
        }
        Value::Array(items) => items.iter_mut().for_each(remove_absent),
        _ => {}
    }
}

fn domain(domain: &Domain) -> Value {
    let ([x, y], is_sphere) = (domain.names(), matches!(domain.shape, Shape::Sphere));
    let map = match &domain.shape {
        Shape::Mapped(Map { source: MapSource::File(file, [x, y], _), .. }) => {
            Some(json!({ (path_key(file)): file.written, "source": file.source, "x": x, "y": y }))
        }
        Shape::Mapped(Map { source: MapSource::Formulas(formulas), .. }) => {
            Some(json!({ "x": formulas[0].text(), "y": formulas.get(1).map(|it| it.text()) }))
        }
        Shape::Flat | Shape::Sphere | Shape::Imported(_) => None,
    };
    let mesh = match &domain.shape {
        Shape::Imported(Imported { file: Some(file), .. }) => {
            Some(json!({ (path_key(file)): file.written, "source": file.source }))
        }
        Shape::Imported(Imported { text, .. }) => Some(json!({ "text": text })),
        _ => None,
    };
    let regions = domain
        .refine
        .iter()
        .map(|it| json!({ "where": expression(&it.within.expression), "levels": it.levels }));
    let range = |axis: Option<Axis>| {
        axis.filter(|_| map.is_none() && mesh.is_none()).map(|it| [it.start, it.end])
    };
    json!({
        (x): range(Some(domain.x)),
        (y): range(domain.y),
        "map": map,
        "mesh": mesh,
        "cells": mesh.is_none().then(|| domain.y.map_or(json!(domain.x.cells), |y| json!([domain.x.cells, y.cells]))),
        "refine": (regions.len() > 0).then(|| regions.collect::<Value>()),
        "inside": domain.inside.as_ref().map(|it| expression(&it.expression)),
        "origin": domain.origin.map(|origin| json!({ "lon": origin.lon, "lat": origin.lat })),
        "crs": domain.crs.as_ref().filter(|_| !is_sphere).map(|crs| &crs.written),
    })
}

fn crest(crest: &Crest, domain: &Domain) -> Value {
    match &crest.source {
        CrestSource::Points(points, value) if domain.y.is_none() => {
            json!({ "points": Value::from_iter(points.iter().map(|it| it[0])), "value": value })
        }
        CrestSource::Points(points, value) => json!({ "points": points, "value": value }),
        CrestSource::File(file, value) => {
            let mut table = field_file(file);
            table["value"] = json!(value);
            table
        }
    }
}

fn physics(physics: &Physics, domain: &Domain) -> Value {
    let crests = physics.crests.iter().map(|it| crest(it, domain));
    let friction = physics.friction.as_ref().map(|friction| {
        json!({ "law": friction.law.name(), "coefficient": field(&friction.coefficient) })
    });
    json!({
        "gravity": physics.gravity,
        "bed": field(&physics.bed),
        "crests": (crests.len() > 0).then(|| crests.collect::<Value>()),
        "coriolis": field(&physics.coriolis),
        "friction": friction.unwrap_or("none".into()),
        "viscosity": physics.viscosity.as_ref().map(|viscosity| match viscosity {
            Viscosity::Field(given) => field(given),
            Viscosity::Smagorinsky(constant, _) => json!({ "smagorinsky": constant }),
        }),
    })
}

fn scheme(scheme: &Scheme) -> Value {
    json!({
        "degree": scheme.degree,
        "quadrature": scheme.quadrature.name(),
        "bed_slope": scheme.bed_slope.name(),
        "bed_sampling": scheme.bed_sampling.unwrap_or(BedSampling::Subgrid).name(),
        "flux": scheme.flux.name(),
        "entropy": scheme.entropy.name(),
        "entropy_balance": scheme.entropy_balance.name(),
        "limiter": scheme.limiter.name(),
    })
}

fn output(output: &Output, domain: &Domain) -> Value {
    let ([x, y], is_2d) = (domain.names(), domain.y.is_some());
    let listed = output.gauges.iter().map(|gauge| {
        let observed = gauge.observed.as_ref().map(|observed| match observed {
            Observed::Peak(level) => json!(level),
            Observed::Series(file) => series(file),
        });
        json!({ "name": gauge.name, (x): gauge.x, (y): gauge.y, "observed": observed, "reach": gauge.reach })
    });
    let gauges = listed.chain(output.gauge_files.iter().map(|table| {
        json!({
            (path_key(&table.file)): table.file.written,
            "source": table.file.source,
            "name": table.name.as_ref().map(column),
            "observed": table.observed.as_ref().map(column),
            "crs": table.crs.as_ref().map(|crs| &crs.written),
            "reach": table.reach,
        })
    }));
    let sections = output.sections.iter().map(|Section { name, ends: [from, to] }| match is_2d {
        true => json!({ "name": name, "from": from, "to": to }),
        false => json!({ "name": name, "x": from[0] }),
    });
    json!({
        "every": output.every,
        "times": output.times,
        "gauges": gauges.collect::<Value>(),
        "sections": (sections.len() > 0).then(|| sections.collect::<Value>()),
        "gauge_every": output.gauge_every,
        "netcdf": output.netcdf,
        "vtk": output.vtk,
        "picture": output.picture,
        "budget": output.budget,
        "checkpoint_seconds": output.checkpoint_seconds,
        "maps": output.maps.map(|it| json!({ "spacing": it.spacing, "wet_depth": it.wet_depth, "rise": it.rise })),
    })
}

fn state(state: &State) -> Value {
    match &state.flow {
        Flow::Equilibrium(flow) => json!({ "equilibrium": equilibrium(flow) }),
        Flow::Earlier { run, time } => json!({ "from": run.written, "time": time }),
        Flow::Fields { height, along_x, along_y } => {
            let height = match height {
                Height::Surface(surface) => ("surface", field(surface)),
                Height::Depth(depth) => ("depth", field(depth)),
            };
            let motion = |motion: &Motion, keys: [&'static str; 2]| match motion {
                Motion::Discharge(discharge) => (keys[0], field(discharge)),
                Motion::Velocity(velocity) => (keys[1], field(velocity)),
            };
            Value::from_iter([height, motion(along_x, ["hu", "u"]), motion(along_y, ["hv", "v"])])
        }
    }
}

fn equilibrium(flow: &Equilibrium) -> Value {
    let regime = flow.regime.map(Choice::name);
    let mut table =
        json!({ "discharge": flow.discharge, "at": flow.at, "v": flow.v, "regime": regime });
    match flow.head {
        Some(Head::Energy(energy)) => table["energy"] = energy.into(),
        Some(Head::Depth(depth)) => table["depth"] = depth.into(),
        Some(Head::Surface(surface)) => table["surface"] = surface.into(),
        None => {}
    }
    table
}

fn boundary(part: &Boundary) -> Value {
    let kind = part.kind.name();
    let mut table = match &part.kind {
        BoundaryKind::Discharge { value, depth } => {
            json!({ "kind": kind, "value": signal(value), "depth": depth.as_ref().map(signal) })
        }
        BoundaryKind::Level { value }
        | BoundaryKind::Wave { value }
        | BoundaryKind::Flow { value } => {
            json!({ "kind": kind, "value": signal(value) })
        }
        BoundaryKind::Normal { slope } => json!({ "kind": kind, "slope": slope }),
        BoundaryKind::Rating(rating) => match &rating.source {
            RatingSource::Points(points) => {
                json!({ "kind": kind, "points": points, "offset": rating.offset })
            }
            RatingSource::File(file, columns) => {
                let [levels, discharges] = columns.each_ref().map(|it| it.as_ref().map(column));
                json!({
                    "kind": kind, (path_key(file)): file.written, "source": file.source,
                    "level_column": levels, "column": discharges, "offset": rating.offset,
                })
            }
        },
        BoundaryKind::Parts(parts) => return parts.iter().map(boundary).collect(),
        _ if part.within.is_none() => return kind.into(),
        _ => json!({ "kind": kind }),
    };
    table["where"] = part.within.as_ref().map(expression).into();
    table
}

fn culvert(culvert: &Culvert, domain: &Domain) -> Value {
    let [from, to] =
        culvert.ends.map(|end| if domain.y.is_some() { json!(end) } else { json!(end[0]) });
    let mut table = json!({
        "name": culvert.name, "from": from, "to": to, "inverts": culvert.inverts, "length": culvert.length,
        "manning": culvert.manning, "entrance": culvert.entrance.name(), "barrels": culvert.barrels,
    });
    match culvert.shape {
        CulvertShape::Round(diameter) => table["diameter"] = diameter.into(),
        CulvertShape::Box(width, height) => {
            (table["width"], table["height"]) = (width.into(), height.into())
        }
        _ => {}
    }
    table
}

fn forcing(forcing: &Forcing, domain: &Domain) -> Value {
    let culverts = forcing.culverts.iter().map(|it| culvert(it, domain));
    let driver = |driver: &Option<Driver>| {
        let Driver { field: given, record } = driver.as_ref()?;
        let mut table = field(given);
        if let (Value::Object(table), Some(Value::Object(more))) =
            (&mut table, record.as_deref().map(series))
        {
            table.extend(more);
        }
        Some(table)
    };
    let wind = forcing.wind.as_ref().map(
        |wind| json!({ "u": driver(&wind.u), "v": driver(&wind.v), "drag": driver(&wind.drag) }),
    );
    let inflows = forcing.inflows.iter().map(
        |inflow| json!({ "where": expression(&inflow.within), "value": signal(&inflow.value) }),
    );
    let [h, hu, hv] = forcing.sources.each_ref().map(driver);
    json!({
        "rain": driver(&forcing.rain),
        "infiltration": driver(&forcing.infiltration),
        "wind": wind,
        "pressure": driver(&forcing.pressure),
        "inflows": inflows.collect::<Value>(),
        "culverts": (culverts.len() > 0).then(|| culverts.collect::<Value>()),
        "h": h, "hu": hu, "hv": hv,
        "manufactured": forcing.is_manufactured.then_some(true),
    })
}

fn expression(expression: &Expression) -> Value {
    expression.constant().map_or_else(|| expression.text().into(), Value::from)
}

fn field(field: &Field) -> Value {
    match &field.source {
        FieldSource::Formula(formula) => expression(&formula.expression),
        FieldSource::Array(array) => json!({ "array": format!("{:016x}", array.fingerprint.0) }),
        FieldSource::File(grid) => field_file(grid),
    }
}

fn field_file(grid: &FieldFile) -> Value {
    json!({
        (path_key(&grid.file)): paths(&grid.file, &grid.more),
        "outside": grid.outside,
        "polygons": grid.polygons,
        "source": grid.file.source,
        "variable": grid.variable,
        "column": grid.column.as_ref().map(column),
        "x_column": grid.x_column.as_ref().map(column),
        "missing": grid.missing,
        "fill": grid.fill,
        "positive": grid.positive.map(Choice::name),
        "scale": grid.scale,
        "offset": grid.offset,
        "crs": grid.crs.as_ref().map(|crs| &crs.written),
        "scattered": grid.is_scattered.then_some(true),
        "classes": grid.classes.as_ref().map(|classes| match classes {
            Classes::Values(values) => Value::from_iter(values.iter().cloned()),
            _ => json!(true),
        }),
    })
}

fn paths(first: &DataFile, more: &[DataFile]) -> Value {
    match more {
        [] => json!(first.written),
        _ => [first].into_iter().chain(more).map(|it| &*it.written).collect(),
    }
}

fn signal(signal: &Signal) -> Value {
    match &signal.source {
        SignalSource::Expression(value) => expression(value),
        SignalSource::Series(file) => series(file),
    }
}

fn series(series: &SeriesFile) -> Value {
    let after = |after| match after {
        After::Hold => json!("hold"),
        After::Repeat => json!("repeat"),
        After::Value(value) => json!(value),
    };
    json!({
        (path_key(&series.file)): paths(&series.file, &series.more),
        "source": series.file.source,
        "variable": series.variable,
        "column": series.column.as_ref().map(column),
        "time_column": series.time_column.as_ref().map(column),
        "start": series.start.as_ref().map(file_time),
        "until": series.until.as_ref().map(file_time),
        "date_order": series.date_order.map(Choice::name),
        "zone": series.zone.as_ref().map(|(_, text)| text),
        "scale": series.scale,
        "offset": series.offset,
        "missing": series.missing,
        "fill": series.fill,
        "after": series.after.map(after),
        "interval": series.interval.map(Choice::name),
    })
}

fn file_time(time: &FileTime) -> Value {
    match time {
        FileTime::Number(number) => json!(number),
        FileTime::Date(date) => json!(date.text),
    }
}

fn path_key(file: &DataFile) -> &'static str {
    if file.in_data_folder { "data" } else { "file" }
}

fn column(column: &Column) -> Value {
    match column {
        Column::Name(name) => json!(name),
        Column::Number(number) => json!(number),
    }
}
