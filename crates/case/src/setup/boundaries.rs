//! The boundaries of a case, as the solver takes them.

use std::collections::BTreeMap;
use std::sync::Arc;

use gfq_core::OUTLINE;
use gfq_formats::Quantity;
use gfq_formats::digits::brief;
use gfq_formats::grid::GridOptions;
use gfq_formats::rating::RatingTable;
use gfq_input::{Error, Expression, Point, Result};
use gfq_shallow_water::{Boundaries, Boundary, Rating, Signal, Water};

use super::cover;
use super::files::{Files, with_source};
use super::loader::Loader;
use super::signal::{self, Side};
use super::state::{Model, State};
use super::terrain::Terrain;
use crate::case::{self, BoundaryKind, Case, RatingSource};

/// The four sides, and any outlines.
pub fn load(
    case: &Case,
    terrain: &Arc<Terrain>,
    exact: Option<&State>,
    loader: &mut Loader,
) -> Result<(Boundaries, Vec<Boundary>)> {
    let mut parts = case.boundary.sides().flat_map(|(_, side)| side.parts());
    let needs_exact = parts.any(|part| matches!(part.kind, BoundaryKind::Exact));
    let exact =
        exact.filter(|_| needs_exact).map(|exact| exact_signal(terrain, exact)).transpose()?;
    let (mesh, mut loaded) = (&terrain.mesh, Vec::new());
    for (number, (name, given)) in case.boundary.sides().enumerate() {
        let (edges, indices): (Vec<_>, Vec<_>) = mesh.edges(number).into_iter().unzip();
        let nodes = Vec::from_iter(indices.into_iter().map(|index| mesh.site(index)));
        let side = Side { mesh, edges, nodes, end: case.time.end.unwrap_or(0.0) };
        if matches!(given.kind, BoundaryKind::Periodic) || !side.nodes.is_empty() {
            loaded.push(load_one(
                &format!("boundary.{name}"),
                given,
                (&side, terrain),
                &exact,
                loader,
            )?);
            continue;
        }
        let is_passive =
            matches!(given.kind, BoundaryKind::Wall | BoundaryKind::Open | BoundaryKind::Exact);
        if given.is_stated && (number > OUTLINE || !is_passive) {
            return Err(given.place.error(
                "no face of the mesh lies on this boundary; remove it, or name one that has some",
            ));
        }
        loaded.push(Boundary::Wall);
    }
    let mut loaded = loaded.into_iter();
    let [left, right, bottom, top] = [(); 4].map(|()| loaded.next().unwrap_or_default());
    Ok((Boundaries { left, right, bottom, top }, loaded.collect()))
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
        BoundaryKind::Rating(curve) => {
            Boundary::Rating(rating(name, curve, loader).map_err(|error| error.at(&given.place))?)
        }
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

fn rating(key: &str, given: &case::Rating, loader: &mut Loader) -> Result<Rating> {
    let mut points = match &given.source {
        RatingSource::Points(points) => points.clone(),
        RatingSource::File(file, columns) => {
            let read = |files: Files| {
                files.checked(RatingTable::read(
                    &files.paths[0],
                    columns.each_ref().map(Option::as_ref),
                ))
            };
            let table = loader
                .open(vec![file.path.clone()], &GridOptions::default())
                .and_then(read)
                .map_err(|error| with_source(error, file))?;
            loader.remember(
                key,
                &file.path,
                table.points.as_flattened().iter().copied(),
                &table.notes,
            );
            table.points
        }
    };
    points.iter_mut().for_each(|[level, _]| *level += given.offset);
    Rating::new(&points).map_err(Error::input)
}

/// For each part, the fraction that it covers of each node's stretch of the side. Where several hold, the first has it.
fn covers(parts: &[case::Boundary], side: &Side, loader: &Loader) -> Result<Vec<Vec<f64>>> {
    let conditions =
        Vec::from_iter(parts.iter().map(|part| Some(loader.bind(part.within.as_ref()?))));
    let rest = conditions.iter().position(Option::is_none);
    let mut covers = vec![vec![0.0; side.nodes.len()]; parts.len()];
    for (along, (site, edge)) in side.nodes.iter().zip(&side.edges).enumerate() {
        let mut stretch = cover::subcell(side.mesh, site);
        let across = &mut stretch.ranges[edge.axis as usize];
        *across = [across[edge.end as usize]; 2];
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
        let mut ends =
            [side.nodes[0], side.nodes[side.nodes.len() - 1]].map(|site| [site.x, site.y]);
        if !side.mesh.is_block() {
            let [x, y] =
                [0, 1].map(|d| gfq_input::hull(side.nodes.iter().map(|site| [site.x, site.y][d])));
            ends = [[x[0], y[0]], [x[1], y[1]]];
        }
        let [start, end] = ends.map(|[x, y]| format!("({}, {})", brief(x), brief(y)));
        return Err(part.place.error(format_args!(
            "`where` leaves this part none of its side, which runs from {start} to {end}; change it, or give it a margin, since it is tested just inside the side"
        )));
    }
    Ok(covers)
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
    let nodes = (0..terrain.mesh.boundaries()).flat_map(|number| terrain.mesh.edges(number));
    let (mut nodes, mut edges) = (Vec::from_iter(nodes.map(|(_, index)| index)), BTreeMap::new());
    nodes.sort_unstable_by_key(|index| index[1]);
    for row in nodes.chunk_by(|a, b| a[1] == b[1]) {
        let waters = exact.row(terrain, &terrain.row::<f64>(row[0][1], 0.0)?)?;
        edges.extend(row.iter().map(|&index| (index, waters[index[0]])));
    }
    Ok(Signal::new(move |site, _| edges[&site.index]))
}
