//! `outside.csv`: the undisturbed water beyond the sides of a run.
//!
//! An open side faces the water with which the run began, and a wave comes in over that. A run that goes on from one of its frames
//! must face the same water, and not that frame.

use std::path::Path;

use gfq_formats::digits::exact;
use gfq_formats::netcdf_in::StoredFrame;
use gfq_formats::text_table::TextTable;
use gfq_input::{Error, Result};
use gfq_shallow_water::{Boundary, Mesh, Outside, Simulation, Site, Water};
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::loader::Loader;

pub const FILE: &str = "outside.csv";
pub const COLUMNS: [&str; 9] = ["kind", "x", "y", "reach", "bed", "surface", "h", "hu", "hv"];
/// The kinds of boundary that read the water outside.
const KINDS: [&str; 5] = ["open", "wave", "level", "discharge", "flow"];
/// A node on a shore looks for the sea among this many stored ones.
const NEAR_SHORE: usize = 4;

/// A stored node, and how far from it a new one may lie.
type Stored = GeomWithData<[f64; 2], (f64, Outside)>;

/// The stored nodes of each of the [`KINDS`].
pub struct Outsides([RTree<Stored>; KINDS.len()]);

fn kind_of(boundary: &Boundary) -> Option<usize> {
    match boundary {
        Boundary::Open => Some(0),
        Boundary::Wave(_) => Some(1),
        Boundary::Level(_) => Some(2),
        Boundary::Discharge(_) | Boundary::Inflow(..) => Some(3),
        Boundary::Flow(_) => Some(4),
        _ => None,
    }
}

/// Half the size of a node's element, in the units of x and y.
fn reach(mesh: &Mesh, site: &Site) -> f64 {
    let ranges = mesh.element_of(site.index).bounds();
    ranges[..mesh.axes().len()].iter().map(|[low, high]| 0.5 * (high - low)).fold(0.0, f64::max)
}

/// Writes nothing if no side reads the water outside.
pub fn write(simulation: &Simulation, folder: &Path) -> Result<()> {
    let (mut table, mut is_needed) = (TextTable::new(COLUMNS), false);
    for (kind, flow) in
        simulation.edge_flows().filter_map(|flow| Some((kind_of(flow.boundary)?, flow)))
    {
        let (Outside { bed, surface, water, .. }, [x, y]) = (flow.outside, flow.site.inside);
        let numbers =
            [x, y, reach(simulation.mesh(), &flow.site), bed, surface, water.h, water.hu, water.hv];
        table.push([KINDS[kind].into()].into_iter().chain(numbers.map(exact)));
        is_needed = true;
    }
    is_needed.then(|| table.write_csv(&folder.join(FILE))).transpose()?;
    Ok(())
}

impl Outsides {
    /// Those of the run that wrote this `solution`, on this `mesh`.
    pub fn load(key: &str, (solution, mesh): (&Path, &Mesh), loader: &mut Loader) -> Result<Self> {
        let path = solution.with_file_name(FILE);
        let nodes =
            if path.exists() { read(&path)? } else { of_first_frame(solution, mesh, loader)? };
        if path.exists() {
            let numbers = nodes.iter().flatten().flat_map(|it| <[f64; 3]>::from(it.data.1.water));
            loader.remember(&format!("{key}.outside"), &path, numbers, &[]);
        }
        Ok(Self(nodes.map(RTree::bulk_load)))
    }

    /// That of the nearest stored node of the same kind, if one is near.
    pub fn at(&self, site: &Site, boundary: &Boundary) -> Option<Outside> {
        let near = self.0[kind_of(boundary)?].nearest_neighbor_iter_with_distance_2(site.inside);
        let mut near = near.take(NEAR_SHORE).map(|(it, squared)| (it.data, squared.sqrt()));
        let ((reach, nearest), distance) =
            near.next().filter(|((reach, _), distance)| distance <= reach)?;
        let is_sea =
            |it: &Outside| nearest.water.h == 0.0 && it.water.h > 0.0 && it.surface <= nearest.bed;
        let sea =
            near.map(|((_, outside), _)| outside).find(is_sea).filter(|_| distance > 1e-6 * reach);
        Some(sea.unwrap_or(nearest))
    }
}

fn read(path: &Path) -> Result<[Vec<Stored>; KINDS.len()]> {
    let damaged = || {
        Error::input(format_args!(
            "{} is not as the earlier run wrote it; run that again",
            path.display()
        ))
    };
    let mut reader = csv::Reader::from_path(path).map_err(|_| damaged())?;
    if !reader.headers().is_ok_and(|found| found == COLUMNS[..]) {
        return Err(damaged());
    }
    let mut nodes: [Vec<Stored>; _] = Default::default();
    for row in reader.deserialize::<(String, [f64; 8])>() {
        let (kind, numbers @ [x, y, reach, bed, surface, h, hu, hv]) =
            row.map_err(|_| damaged())?;
        let is_sound = h >= 0.0 && numbers.iter().all(|it| it.abs() < 1e100);
        let kind = KINDS.iter().position(|it| *it == kind && is_sound).ok_or_else(damaged)?;
        nodes[kind]
            .push(Stored::new([x, y], (reach, Outside::new(bed, surface, Water { h, hu, hv }))));
    }
    Ok(nodes)
}

/// Releases 1 and 2 did not write the file. Their first frame stands in, for the kinds that their summary has.
fn of_first_frame(
    solution: &Path,
    mesh: &Mesh,
    loader: &mut Loader,
) -> Result<[Vec<Stored>; KINDS.len()]> {
    let summary = std::fs::read_to_string(solution.with_file_name("summary.json")).ok();
    let summary = summary.and_then(|text| serde_json::from_str::<serde_json::Value>(&text).ok());
    let sides = summary.map(|summary| summary["case"]["boundary"].to_string());
    let has = KINDS
        .map(|kind| sides.as_ref().is_some_and(|sides| sides.contains(&format!("\"{kind}\""))));
    let mut parts = loader.case.boundary.sides().flat_map(|(_, side)| side.parts());
    if sides.is_none() && parts.any(|part| KINDS[..2].contains(&part.kind.name())) {
        loader.doubt(solution, &format!("there is no {FILE} beside it, so open sides face the frame itself; name the earlier run's whole folder"));
    }
    if !has.contains(&true) {
        return Ok(Default::default());
    }
    let (first, edges) = (
        StoredFrame::read(solution, Some(0.0))?,
        (0..mesh.boundaries()).flat_map(|it| mesh.edges(it)),
    );
    let stored = Vec::from_iter(edges.map(|(_, index)| {
        let (site, k) = (mesh.site(index), index[1] * mesh.shape()[0] + index[0]);
        let water = Water::from(first.water.each_ref().map(|field| field[k]));
        Stored::new(
            site.inside,
            (reach(mesh, &site), Outside::new(first.bed[k], first.surface[k], water)),
        )
    }));
    Ok(has.map(|has| if has { stored.clone() } else { Vec::new() }))
}
