//! The nodes around a point, and those of them whose water reaches it.

use gfq_core::{Axis, End};

use crate::subgrid::record::Hollow;
use crate::terrain::{highest_crest, hull};
use crate::{Position, Simulation};

/// The samples by which the way from a point to the lowest one of a subcell is searched for a ridge.
const SAMPLES_OF_A_WAY: usize = 48;
/// A subcell holds two waters if this fraction of its volume lies behind a ridge.
const CUT_OFF: f64 = 0.25;

/// A lattice node, and its weight in a value at some point.
pub(crate) type Weighted = ([usize; 2], f64);

impl Simulation {
    /// The two or four nodes around a point, with their weights in linear interpolation.
    pub fn corners(&self, point: [f64; 2]) -> impl Iterator<Item = ([usize; 2], f64)> + use<> {
        self.corners_and_subcell(point).0.into_iter()
    }

    /// The lattice node in whose subcell a point lies.
    pub fn subcell_at(&self, point: [f64; 2]) -> [usize; 2] {
        self.corners_and_subcell(point).1
    }

    fn corners_and_subcell(&self, point: [f64; 2]) -> (Vec<Weighted>, [usize; 2]) {
        let mesh = self.mesh();
        let ((cell, fractions), basis) = (mesh.element_at(point, point), mesh.basis());
        let (nodes, first) = (basis.nodes(), cell.map(|cell| cell * basis.nodes().len()));
        let (origin, mut own) = (mesh.site(first), [0; 2]);
        let [along_x, along_y] = [Axis::X, Axis::Y].map(|axis| {
            let a = axis as usize;
            if !mesh.axes().contains(&axis) {
                return vec![(0, 1.0)];
            }
            let fraction = match !mesh.is_rectilinear() {
                true => fractions[a],
                false => (point[a] - [origin.x, origin.y][a]) / mesh.width(axis),
            };
            let i = nodes[1..nodes.len() - 1].partition_point(|&node| node <= fraction);
            own[a] = first[a] + i + usize::from(fraction > basis.weights()[..=i].iter().sum());
            // No weight is quite zero, so that any of them can be left to carry a mean.
            let weight =
                ((fraction - nodes[i]) / (nodes[i + 1] - nodes[i])).clamp(1e-15, 1.0 - 1e-15);
            vec![(first[a] + i, 1.0 - weight), (first[a] + i + 1, weight)]
        });
        let corners = along_y
            .iter()
            .flat_map(|&(row, b)| along_x.iter().map(move |&(column, a)| ([column, row], a * b)));
        (corners.collect(), own)
    }

    /// Those of the [corners](Simulation::corners) whose water reaches a point over `bed`, if each node has this mean
    /// `depth`. None unless the point's element has tables of the [terrain](crate::Problem::set_terrain).
    ///
    /// They are the subcell that holds the point, and those that are joined to it over a sill. A point behind a
    /// ridge, or above the level of its own subcell, belongs to a neighbour from which it can be reached.
    pub fn joined(
        &self,
        point: [f64; 2],
        bed: f64,
        depth: &dyn Fn([usize; 2]) -> f64,
    ) -> Option<Vec<([usize; 2], f64)>> {
        let (mesh, tables) = (self.mesh(), self.tables()?);
        let (corners, own) = self.corners_and_subcell(point);
        let Hollow { divide, area, .. } = tables.hollow(mesh, own)?;
        let level = |index| self.surface_at(index, depth(index));
        let is_wet = |index| depth(index) > self.dry_depth();
        let reaches = |&index: &[usize; 2]| {
            let source = || {
                tables.hollow(mesh, index).map_or_else(|| mesh.site(index).inside, |it| it.source)
            };
            is_wet(index)
                && level(index) > bed
                && self.highest_on_way([point, source()]) < level(index)
        };
        if area > 0.0 && bed.max(level(own)) < divide && !reaches(&own) {
            let around = mesh.nodes_around(own, 1).into_iter();
            let highest = around.filter(reaches).max_by(|&a, &b| level(a).total_cmp(&level(b)));
            return Some(Vec::from_iter(highest.map(|index| (index, 1.0))));
        }
        if level(own) <= bed {
            // A pool that is perched above the point does not cover it.
            let covers =
                |(index, _): &Weighted| self.surface_at(*index, 0.0) <= bed && reaches(index);
            let covering = Vec::from_iter(corners.iter().copied().filter(covers));
            if !covering.is_empty() {
                return Some(covering);
            }
        }
        let is_joined = |from: [usize; 2], to: [usize; 2]| {
            let axis = if from[0] == to[0] { Axis::Y } else { Axis::X };
            let section = || tables.section(mesh, from.min(to), (axis, End::High));
            is_wet(to)
                && (from == to
                    || section().is_some_and(|it| it.area.knots[0] < level(from).min(level(to))))
        };
        let is_reached = |&(index @ [i, j], _): &Weighted| {
            [[i, own[1]], [own[0], j]]
                .into_iter()
                .any(|by| is_joined(own, by) && is_joined(by, index))
        };
        Some(corners.into_iter().filter(is_reached).collect())
    }

    /// The highest terrain or crest on a straight way.
    pub(crate) fn highest_on_way(&self, way @ [from, to]: [[f64; 2]; 2]) -> f64 {
        let Some(terrain) = self.tables().map(|it| &it.terrain) else { return f64::NEG_INFINITY };
        let place = |k: usize| {
            [0, 1].map(|d| from[d] + (to[d] - from[d]) * (k as f64 / SAMPLES_OF_A_WAY as f64))
        };
        let heights = (1..SAMPLES_OF_A_WAY).map(|k| terrain.height(place(k)));
        heights.fold(highest_crest(&terrain.crests(hull(way)), way), f64::max)
    }

    /// The subcells that the mesh is too coarse for, if each node has this mean `depth`: their number, and the place
    /// of the worst. A ridge parts such a subcell, and its one level fills both sides, though water cannot pass.
    /// However small the part behind the ridge, it counts if an inflow may be meant for that part alone.
    pub fn divided_subcells(&self, depth: &dyn Fn([usize; 2]) -> f64) -> Option<(usize, Position)> {
        let (mesh, tables) = (self.mesh(), self.tables()?);
        let cut_off = mesh.sites().filter_map(|site| {
            let (Hollow { floor, divide, area, .. }, h) =
                (tables.hollow(mesh, site.index)?, depth(site.index));
            let level = self.surface_at(site.index, h);
            let behind = area * (level - floor);
            let least = if tables.partly_fed.contains(&site.index) { 0.0 } else { CUT_OFF * h };
            (level < divide && h > self.dry_depth() && behind > least)
                .then_some((behind * site.weight, site))
        });
        let cut_off = Vec::from_iter(cut_off);
        let (_, worst) = cut_off.iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((cut_off.len(), Position::of(worst, mesh)))
    }
}
