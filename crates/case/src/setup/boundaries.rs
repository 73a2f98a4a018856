//! The boundaries of a case, as the solver takes them.

use std::collections::BTreeMap;
use std::sync::Arc;

use gfq_formats::Quantity;
use gfq_formats::digits::brief;
use gfq_input::{Expression, Point, Result};
use gfq_shallow_water::{Axis, Boundaries, Boundary, Signal, Water};

use super::cover;
use super::loader::Loader;
use super::signal::{self, Side};
use super::state::{Model, State};
use super::terrain::Terrain;
use crate::case::{self, BoundaryKind, Case};

pub fn load(
    case: &Case,
    terrain: &Arc<Terrain>,
    exact: Option<&State>,
    loader: &mut Loader,
) -> Result<Boundaries> {
    let mut parts = case.boundary.sides().flat_map(|(_, side)| side.parts());
    let needs_exact = parts.any(|part| matches!(part.kind, BoundaryKind::Exact));
    let exact =
        exact.filter(|_| needs_exact).map(|exact| exact_signal(terrain, exact)).transpose()?;
    let mut loaded = Boundaries::default();
    let targets = [&mut loaded.left, &mut loaded.right, &mut loaded.bottom, &mut loaded.top];
    for (number, ((name, given), target)) in case.boundary.sides().zip(targets).enumerate() {
        let nodes = edge_nodes(terrain.mesh.shape(), number).map(|index| terrain.mesh.site(index));
        let side = Side {
            mesh: &terrain.mesh,
            along: if number < 2 { Axis::Y } else { Axis::X },
            nodes: nodes.collect(),
            end: case.time.end.unwrap_or(0.0),
        };
        *target = load_one(&format!("boundary.{name}"), given, (&side, terrain), &exact, loader)?;
    }
    Ok(loaded)
}

fn load_one(
    name: &str,
    given: &case::Boundary,
    (side, terrain): (&Side, &Terrain),
    exact: &Option<Signal<Water>>,
    loader: &mut Loader,
) -> Result<Boundary> {
    let mut signal = |key: &str, given: &case::Signal, quantity| {
        let signal = signal::load(&format!("{name}.{key}"), given, (side, quantity), loader)?;
        for site in &side.nodes {
            let (value, point) = (signal.at(site, 0.0), Point::at_site(site, 0.0));
            terrain.require_finite(&given.place, "the value at t = 0", value, &point)?;
        }
        Result::Ok(signal)
    };
    Ok(match &given.kind {
        BoundaryKind::Wall => Boundary::Wall,
        BoundaryKind::Periodic => Boundary::Periodic,
        BoundaryKind::Open => Boundary::Open,
        BoundaryKind::Exact => Boundary::State(
            exact.clone().ok_or_else(|| given.place.error("needs an [exact] section"))?,
        ),
        BoundaryKind::Discharge { value, depth: None } => {
            Boundary::Discharge(signal("value", value, Quantity::Discharge)?)
        }
        BoundaryKind::Discharge { value, depth: Some(depth) } => Boundary::Inflow(
            signal("value", value, Quantity::Discharge)?,
            signal("depth", depth, Quantity::Length)?,
        ),
        BoundaryKind::Level { value } => {
            Boundary::Level(signal("value", value, Quantity::Elevation)?)
        }
        BoundaryKind::Wave { value } => {
            Boundary::Wave(signal("value", value, Quantity::Elevation)?)
        }
        BoundaryKind::Flow { value } => Boundary::Flow(signal("value", value, Quantity::Flow)?),
        BoundaryKind::Normal { slope } => Boundary::Normal(*slope),
        BoundaryKind::Parts(parts) => {
            let covers = covers(parts, side, loader)?;
            let load = |((number, part), cover)| {
                Ok((
                    load_one(&format!("{name}.{number}"), part, (side, terrain), exact, loader)?,
                    cover,
                ))
            };
            Boundary::Parts((1_usize..).zip(parts).zip(covers).map(load).collect::<Result<_>>()?)
        }
    })
}

/// For each part, the fraction that it covers of each node's stretch of the side. Where several hold, the first has it.
fn covers(parts: &[case::Boundary], side: &Side, loader: &Loader) -> Result<Vec<Vec<f64>>> {
    let conditions =
        Vec::from_iter(parts.iter().map(|part| Some(loader.bind(part.within.as_ref()?))));
    let (across, rest) = (1 - side.along as usize, conditions.iter().position(Option::is_none));
    let mut covers = vec![vec![0.0; side.nodes.len()]; parts.len()];
    for (along, site) in side.nodes.iter().enumerate() {
        let mut stretch = cover::subcell(side.mesh, site);
        stretch[across] = [stretch[across][usize::from(site.index[across] > 0)]; 2];
        let is_mixed =
            |piece| conditions.iter().flatten().any(|it| cover::may_jump(side.mesh, it, piece));
        cover::cut(side.mesh, stretch, is_mixed, |point, share| {
            let holds =
                |it: &Option<Expression>| it.as_ref().is_some_and(|it| it.value(point).abs() > 0.0);
            if let Some(part) = conditions.iter().position(holds).or(rest) {
                covers[part][along] += share;
            }
        });
    }
    let is_absent = |(part, cover): &(&case::Boundary, &Vec<f64>)| {
        part.within.is_some() && cover.iter().all(|&share| share == 0.0)
    };
    if let Some((part, _)) = parts.iter().zip(&covers).find(is_absent) {
        let ends = [side.nodes[0], side.nodes[side.nodes.len() - 1]];
        let [start, end] = ends.map(|site| format!("({}, {})", brief(site.x), brief(site.y)));
        return Err(part.place.error(format_args!(
            "`where` leaves this part none of its side, which runs from {start} to {end}; change it"
        )));
    }
    Ok(covers)
}

/// The nodes of the left, right, bottom or top side, which are numbered in that order.
fn edge_nodes([columns, rows]: [usize; 2], side: usize) -> impl Iterator<Item = [usize; 2]> {
    let at_high_end = side % 2;
    (0..if side < 2 { rows } else { columns }).map(move |along| {
        if side < 2 {
            [at_high_end * (columns - 1), along]
        } else {
            [along, at_high_end * (rows - 1)]
        }
    })
}

fn exact_signal(terrain: &Arc<Terrain>, exact: &State) -> Result<Signal<Water>> {
    if let Model::Fields(fields) = &exact.model
        && fields.change_in_time()
    {
        let (fields, terrain) = (fields.clone(), Arc::clone(terrain));
        return Ok(Signal::new(move |site, t| {
            let point = Point::at_site(site, t);
            fields.water(&point, terrain.bed.at(&point, 0.0))
        }));
    }
    // A steady state may be costly to find, so its edges are found once.
    let [columns, rows] = terrain.mesh.shape();
    let mut edges = BTreeMap::new();
    for row in 0..rows {
        let waters = exact.row(terrain, &terrain.row::<f64>(row, 0.0)?)?;
        let is_edge_row = terrain.mesh.is_planar() && (row == 0 || row + 1 == rows);
        edges.extend(
            (0..columns)
                .step_by(if is_edge_row { 1 } else { columns - 1 })
                .map(|column| ([column, row], waters[column])),
        );
    }
    Ok(Signal::new(move |site, _| edges[&site.index]))
}
