//! The subcells around one end of a culvert, which give and take its water.

use std::collections::HashMap;

use gfq_core::{Abandoned, Axis, Mesh, Nodal};

use super::culvert::Culvert;
use crate::root::root;
use crate::subgrid::record::VOLUME;
use crate::subgrid::table::{Table, Volume};
use crate::tuning::{POND_IN_ELEMENTS, POND_IN_SIZES};
use crate::{Simulation, Water};

struct Subcell {
    index: [usize; 2],
    area: f64,
    volume: Volume<f64>,
    /// The mean depth under each level.
    depths: Table<f64>,
    /// The level below which its water cannot reach the culvert.
    sill: f64,
}

impl Subcell {
    /// The mean depth above the sill, under a level.
    fn depth_under(&self, level: f64) -> f64 {
        self.depths.at(level.max(self.sill))[0] - self.depths.at(self.sill)[0]
    }

    /// The same, if it holds this water.
    fn depth_of(&self, water: Water) -> f64 {
        (water.h - self.depths.at(self.sill)[0]).max(0.0)
    }
}

/// A way is sampled this many times in the width of the narrowest subcell...
const SAMPLES_IN_SUBCELL: f64 = 2.0;
/// ...and may leave the mesh by this fraction of an element, as a chord of a curved wall does.
const OFF_THE_MESH: f64 = 1e-3;

pub(super) struct Pond {
    /// Row by row.
    subcells: Vec<Subcell>,
    /// The volumes of all together above their sills, each with its level, wherever that bends.
    storage: Vec<[f64; 2]>,
    /// The h, hu and hv of each, as last [read](Pond::read).
    states: Vec<f64>,
}

/// The metres in a unit of x and of y near a point.
fn units(mesh: &Mesh, point: [f64; 2]) -> [f64; 2] {
    let (cell, _) = mesh.element_at(point, point);
    let first = cell.map(|it| it * mesh.basis().nodes().len());
    [Axis::X, Axis::Y].map(|axis| {
        if mesh.is_spherical() {
            mesh.width_at(axis, first) / mesh.element(cell).width(axis)
        } else {
            1.0
        }
    })
}

/// In metres, between two points that are near each other.
pub(super) fn distance(mesh: &Mesh, [from, to]: [[f64; 2]; 2]) -> f64 {
    let [east, north] = units(mesh, from);
    libm::hypot(east * (to[0] - from[0]), north * (to[1] - from[1]))
}

impl Pond {
    /// It has the subcells near this `end` that lie below the culvert's roof, are nearer to it than to the other end, and
    /// are joined to it by a straight way within the mesh. The highest ground on that way is their sill. None if there are none. All ranks must call it.
    pub fn new(
        simulation: &Simulation,
        culvert: &Culvert,
        end: usize,
    ) -> Result<Option<Self>, Abandoned> {
        let (mesh, point, invert) = (simulation.mesh(), culvert.ends[end], culvert.inverts[end]);
        let ([width, height], units) = (culvert.shape.size(), units(mesh, point));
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
        let is_near = |ranges: [[f64; 2]; 2]| {
            (0..mesh.axes().len()).all(|d| {
                (ranges[d][0] - point[d]).max(point[d] - ranges[d][1]) * units[d] <= radius
            })
        };
        let [n, lines] = [Axis::X, Axis::Y].map(|axis| mesh.weights(axis).len());
        let elements = mesh.elements_in(is_near).into_iter();
        let mut near =
            Vec::from_iter(elements.flat_map(|[i, j]| {
                (0..n * lines).map(move |k| [i * n + k % n, j * lines + k / n])
            }));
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
        let subcell = |(index, [place, [terrain_at_end, terrain]], volume): (
            _,
            [[f64; 2]; 2],
            Volume<f64>,
        )| {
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
            let (area, depths) = (mesh.site(index).weight, volume.depths());
            is_member.then_some(Subcell { index, area, volume, depths, sill })
        };
        let subcells = Vec::from_iter(near.into_iter().filter_map(subcell));

        let mut levels = Vec::from_iter(
            subcells.iter().flat_map(|it| it.depths.points().map(|[level, _]| level.max(it.sill))),
        );
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        let Some(&top) = levels.last() else { return Ok(None) };
        let under =
            |level: f64| [subcells.iter().map(|it| it.area * it.depth_under(level)).sum(), level];
        let storage = levels.into_iter().chain([top + height]).map(under).collect();
        Ok(Some(Self { subcells, storage, states: Vec::new() }))
    }

    /// Takes note of its water, and returns the volume of that. All ranks must call it.
    pub fn read(&mut self, mesh: &Mesh, state: &Nodal<3>) -> Result<f64, Abandoned> {
        mesh.collect(state, self.subcells.iter().map(|it| it.index), &mut self.states)?;
        Ok(self.held())
    }

    fn held(&self) -> f64 {
        self.waters().map(|(subcell, water)| subcell.area * subcell.depth_of(water)).sum()
    }

    fn waters(&self) -> impl Iterator<Item = (&Subcell, Water)> {
        self.subcells.iter().zip(self.states.as_chunks().0.iter().map(|&it| Water::from(it)))
    }

    /// The level at which it holds a volume. Unlike a mean of levels, this is not raised by a film on a bank.
    pub fn level(&self, volume: f64) -> f64 {
        let next =
            self.storage.partition_point(|it| it[0] <= volume).clamp(1, self.storage.len() - 1);
        let [[a, from], [b, to]] = [self.storage[next - 1], self.storage[next]];
        from + (to - from) * ((volume - a) / (b - a))
    }

    /// The change of each subcell's depth that takes a `volume` from the highest water, if it is negative, or else adds
    /// it to the lowest. So all that is taken lies above the [level](Pond::level) that is left, and all that is added below it.
    pub fn changes(&self, volume: f64) -> Vec<f64> {
        let changes = |level: f64| {
            self.waters().map(move |(subcell, water)| {
                let change = subcell.depth_under(level) - subcell.depth_of(water);
                if volume < 0.0 { change.min(0.0) } else { change.max(0.0) }
            })
        };
        let total = |level: f64| {
            changes(level).zip(&self.subcells).map(|(change, it)| change * it.area).sum::<f64>()
        };
        let surfaces =
            self.waters().map(|(subcell, water)| subcell.volume.pool(water.h, 0.0).level);
        let [lowest, highest] = [
            self.storage[0][1],
            surfaces.fold(self.level(self.held() + 2.0 * volume.abs()), f64::max),
        ];
        // The search runs from the side on which less is moved, since that is the side on which it ends.
        let (sign, bracket) =
            if volume < 0.0 { (-1.0, [-highest, -lowest]) } else { (1.0, [lowest, highest]) };
        changes(sign * root(bracket, |level| sign * (total(sign * level) - volume))).collect()
    }

    /// The volume of some changes of depth.
    pub fn volume_of(&self, changes: &[f64]) -> f64 {
        self.subcells.iter().zip(changes).map(|(subcell, change)| subcell.area * change).sum()
    }

    /// Makes some changes of depth, and returns the energy that they add. Water arrives at rest, and takes its momentum when it leaves.
    pub fn change(
        &self,
        changes: &[f64],
        [gravity, dry_depth]: [f64; 2],
        (mesh, state): (&Mesh, &mut Nodal<3>),
    ) -> f64 {
        let mut gain = 0.0;
        for ((subcell, before), &change) in self.waters().zip(changes).filter(|it| *it.1 != 0.0) {
            let h = before.h + change;
            let kept = if change < 0.0 { h / before.h } else { 1.0 };
            let after =
                Water { h, hu: kept * before.hu, hv: kept * before.hv }.still_if_dry(dry_depth);
            let [old, new] = [before, after].map(|water| {
                let pool = subcell.volume.pool(water.h, dry_depth);
                water.energy(pool.level - pool.radius.midpoint(water.h), gravity)
            });
            gain += subcell.area * (new - old);
            if mesh.holds(subcell.index) {
                state.set(subcell.index, after.into());
            }
        }
        gain
    }
}
