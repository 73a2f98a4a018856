//! The subcells around one end of a culvert, which give and take its water.

use gfq_core::{Abandoned, Axis, Mesh, Nodal};

use super::culvert::Culvert;
use crate::root::root;
use crate::subgrid::record::VOLUME;
use crate::subgrid::table::{Table, Volume};
use crate::tuning::{POND_RADIUS, POND_RIDGE};
use crate::{Simulation, Water};

struct Subcell {
    index: [usize; 2],
    area: f64,
    volume: Volume<f64>,
    /// The mean depth under each level.
    depths: Table<f64>,
}

pub(super) struct Pond {
    /// Row by row.
    subcells: Vec<Subcell>,
    /// The volumes of all together, each with its level, wherever that bends.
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
    /// are not parted from it by a ridge. None if there are none. All ranks must call it.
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
        let radius = (POND_RADIUS[0] * height.max(width * culvert.barrels as f64))
            .max(POND_RADIUS[1] * narrowest);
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

        let of_member = |index: [usize; 2]| {
            let volume = simulation.volume_or_flat(index);
            let hollow = simulation.tables().and_then(|it| it.hollow(mesh, index));
            let lowest_place = hollow.map_or(mesh.site(index).inside, |it| it.source);
            let foot = invert.max(volume.lowest).max(simulation.highest_on_way([point; 2]));
            let is_member = volume.lowest < invert + height
                && gap(point, lowest_place) < gap(culvert.ends[1 - end], lowest_place)
                && simulation.highest_on_way([point, lowest_place]) <= foot + POND_RIDGE * height;
            is_member.then(|| (index, volume.numbers()))
        };
        let own = near.into_iter().filter(|index| mesh.own_rows().contains(&index[1]));
        let members = mesh.ranks().gather(Vec::from_iter(own.filter_map(of_member)))?;
        let subcell = |(index, numbers): ([usize; 2], Vec<f64>)| {
            let volume = Volume::from(*numbers.first_chunk::<VOLUME>()?);
            Some(Subcell { index, area: mesh.site(index).weight, volume, depths: volume.depths() })
        };
        let subcells = Vec::from_iter(members.into_iter().flatten().filter_map(subcell));

        let mut levels = Vec::from_iter(
            subcells.iter().flat_map(|it| it.depths.points()).map(|[level, _]| level),
        );
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        let Some(&top) = levels.last() else { return Ok(None) };
        let under =
            |level: f64| [subcells.iter().map(|it| it.area * it.depths.at(level)[0]).sum(), level];
        let storage = levels.into_iter().chain([top + height]).map(under).collect();
        Ok(Some(Self { subcells, storage, states: Vec::new() }))
    }

    /// Takes note of its water, and returns the volume of that. All ranks must call it.
    pub fn read(&mut self, mesh: &Mesh, state: &Nodal<3>) -> Result<f64, Abandoned> {
        mesh.collect(state, self.subcells.iter().map(|it| it.index), &mut self.states)?;
        Ok(self.waters().map(|(subcell, water)| subcell.area * water.h).sum())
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
                let change = subcell.depths.at(level)[0] - water.h;
                if volume < 0.0 { change.min(0.0) } else { change.max(0.0) }
            })
        };
        let total = |level: f64| {
            changes(level).zip(&self.subcells).map(|(change, it)| change * it.area).sum::<f64>()
        };
        let surfaces =
            self.waters().map(|(subcell, water)| subcell.volume.pool(water.h, 0.0).level);
        let held: f64 = self.waters().map(|(subcell, water)| subcell.area * water.h).sum();
        let [lowest, highest] =
            [self.storage[0][1], surfaces.fold(self.level(held + 2.0 * volume.abs()), f64::max)];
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
