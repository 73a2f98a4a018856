//! Puts a culvert on the mesh, by finding the subcells of the pond at each end.

use std::collections::HashMap;

use gfq_core::{Abandoned, Mesh};

use super::barrel::Barrel;
use super::culvert::Culvert;
use super::pond::{Pond, Subcell};
use super::transfer::Link;
use crate::subgrid::record::VOLUME;
use crate::subgrid::table::Volume;
use crate::tuning::{POND_IN_ELEMENTS, POND_IN_SIZES};
use crate::{Error, InvalidSetting, Simulation};

/// A way is sampled this many times in the width of the narrowest subcell...
const SAMPLES_IN_SUBCELL: f64 = 2.0;
/// ...and may leave the mesh by this fraction of an element, as a chord of a curved wall does.
const OFF_THE_MESH: f64 = 1e-3;

impl Simulation {
    /// `number` is its place among the culverts. All ranks must call it.
    pub(crate) fn link(&self, culvert: &Culvert, number: usize) -> Result<Link, Error> {
        let (mesh, &Culvert { ends, inverts, shape, barrels, manning, entrance, .. }) =
            (self.mesh(), culvert);
        let are_finite =
            ends.as_flattened().iter().chain(&inverts).chain([&manning]).all(|it| it.is_finite());
        let length =
            culvert.length.unwrap_or_else(|| if are_finite { distance(mesh, ends) } else { 0.0 });
        let [width, height] = shape.size();
        if !(are_finite
            && manning >= 0.0
            && [width, height, length, barrels as f64].iter().all(|it| *it > 0.0 && it.is_finite()))
        {
            return Err(InvalidSetting::Culvert.into());
        }
        let pond = |end| {
            Pond::new(subcells(self, culvert, end)?, height)
                .ok_or(Error::CulvertEnd { culvert: number, end })
        };
        let gravity = self.integrator.model().law.equations.physics.gravity;
        let barrel = Barrel { shape, entrance, length, manning, gravity };
        Ok(Link::new(
            (barrel, culvert),
            [pond(0)?, pond(1)?],
            self.dry_depth(),
            (mesh, self.integrator.state()),
        )?)
    }
}

/// In metres, between two points that are near each other.
fn distance(mesh: &Mesh, [from, to]: [[f64; 2]; 2]) -> f64 {
    let [east, north] = mesh.units_at(from);
    libm::hypot(east * (to[0] - from[0]), north * (to[1] - from[1]))
}

/// Those near this `end` that lie below the culvert's roof, are nearer to it than to the other end, and are joined to it
/// by a straight way within the mesh. The highest ground on that way is their sill. All ranks must call it.
fn subcells(
    simulation: &Simulation,
    culvert: &Culvert,
    end: usize,
) -> Result<Vec<Subcell>, Abandoned> {
    let (mesh, point, invert) = (simulation.mesh(), culvert.ends[end], culvert.inverts[end]);
    let ([width, height], units) = (culvert.shape.size(), mesh.units_at(point));
    let gap = |from: [f64; 2], to: [f64; 2]| {
        libm::hypot(units[0] * (to[0] - from[0]), units[1] * (to[1] - from[1]))
    };
    let corners = Vec::from_iter(simulation.corners(point).map(|(index, _)| index));
    let narrowest = mesh
        .axes()
        .iter()
        .map(|&axis| mesh.width_at(axis, corners[0]))
        .fold(f64::INFINITY, f64::min);
    let radius = (POND_IN_SIZES * height.max(width * culvert.barrels as f64))
        .max(POND_IN_ELEMENTS * narrowest);
    let mut near = mesh.nodes_near(point, radius);
    near.retain(|&index| gap(point, mesh.site(index).inside) <= radius);
    near.extend(corners);
    near.sort_unstable_by_key(|&[column, row]| [row, column]);
    near.dedup();

    // Each with the place of its lowest ground, and the terrain on the way there.
    let survey = |index: [usize; 2]| {
        let hollow = simulation.tables().and_then(|it| it.hollow(mesh, index));
        let place = hollow.map_or(mesh.site(index).inside, |it| it.source);
        let terrain = [[point; 2], [point, place]].map(|way| simulation.highest_on_way(way));
        (index, [place, terrain], simulation.volume_or_flat(index).numbers())
    };
    let own = near.into_iter().filter(|index| mesh.own_rows().contains(&index[1]));
    let near = mesh.ranks().gather(Vec::from_iter(own.map(survey)))?.into_iter().flatten();
    let near = Vec::from_iter(near.filter_map(|(index, found, numbers)| {
        Some((index, found, Volume::from(*numbers.first_chunk::<VOLUME>()?)))
    }));
    let floors: HashMap<_, _> = near.iter().map(|it| (it.0, it.2.lowest)).collect();
    let floor_at = |place: [f64; 2]| match mesh.locate(place, OFF_THE_MESH) {
        Some(_) => *floors.get(&simulation.subcell_at(place)).unwrap_or(&f64::NEG_INFINITY),
        None => f64::INFINITY,
    };
    let spacing = narrowest * mesh.basis().weights()[0] / SAMPLES_IN_SUBCELL;
    let floor_at_end = floors.get(&simulation.subcell_at(point)).copied().unwrap_or(invert);
    let subcell =
        |(index, [place, [terrain_at_end, terrain]], volume): (_, [[f64; 2]; 2], Volume<f64>)| {
            let samples = (gap(point, place) / spacing).ceil() as usize;
            let way = (1..samples).map(|k| {
                [0, 1].map(|d| point[d] + (place[d] - point[d]) * (k as f64 / samples as f64))
            });
            let highest = way.map(floor_at).fold(terrain, f64::max);
            // The culvert runs on beneath the ground on which its end was put.
            let is_ridge = highest > terrain_at_end.max(floor_at_end);
            let sill = if is_ridge { highest.max(volume.lowest) } else { volume.lowest };
            let is_member =
                sill < invert + height && gap(point, place) < gap(culvert.ends[1 - end], place);
            is_member.then(|| Subcell::new(index, mesh.site(index).weight, volume, sill))
        };
    Ok(near.into_iter().filter_map(subcell).collect())
}
