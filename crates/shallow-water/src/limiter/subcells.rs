//! Finite volumes on the nodes of an element.
//!
//! Each node owns a subcell as wide as its weight. The subcell scheme shares its face fluxes with
//! the polynomial one, so any blend of the two conserves volume (Hennemann and others 2021).
//! Between subcells it takes the fluxes of `subgrid/passage.rs`. Their wet sections come from tables, or
//! between flat subcells from the hydrostatic reconstruction of Chen and Noelle (2017).
//!
//! At first order that makes no energy and keeps depths positive. Second order promises only to
//! keep lakes at rest.

use gfq_core::{Axis, Frame, Real};

use super::interface::{Interface, Order};
use super::reconstruction::{Primitive, Subcells, bed, reconstruct};
use crate::paper::equations::{DISCHARGE, Equations};
use crate::subgrid::passage::{Passage, blended};
use crate::tuning::{NARROW_OUTLET, UNEVEN_DEGREE};

/// The places of the velocity in a [`Primitive`].
const VELOCITY: [usize; 2] = [2, 3];

/// A line of up to `ROOM` nodes in each lane, in the frame of that line.
pub(super) struct Line<T, const ROOM: usize> {
    pub nodes: [Primitive<T>; ROOM],
    /// F̂ - F at its two ends.
    pub ends: [[T; 3]; 2],
    /// [`Trouble::beach`](super::indicator::Trouble::beach) and [`Trouble::terrain`](super::indicator::Trouble::terrain).
    pub causes: [T; 2],
    /// On a curved line: the normal of each subcell's high edge, and the length of the line's frame.
    pub normals: [[T; 2]; ROOM],
    pub length: [T; 1],
    /// In a batch with tables: the [`Passage`] at each subcell's high edge. Then one if the element has
    /// tables, and the wet sections at the two ends.
    pub passages: [[T; 5]; ROOM],
    pub of_tables: [T; 3],
}

impl Subcells {
    /// What flows into each of the `n` subcells of a line.
    #[inline(always)]
    pub(super) fn inflows<T: Real, const ROOM: usize>(
        &self,
        line @ Line { nodes: values, ends, normals, .. }: &Line<T, ROOM>,
        (n, is_curved, any_tables): (usize, bool, bool),
        order: Order,
    ) -> [[T; 3]; ROOM] {
        let ([beach, terrain], [length], [has_tables, first_area, last_area]) =
            (line.causes, line.length, line.of_tables);
        let (zero, equations, cells, p) =
            (beach.splat(0.0), self.equations, &self.cells[..n], n - 1);
        let has_tables = if any_tables { Some(zero.below(has_tables)) } else { None };
        let mut interfaces = [Interface::closed(zero); ROOM];
        for i in 0..p {
            let [low, high, sill, crest, radius] = line.passages[i];
            let tables = match has_tables {
                Some(lanes) => Some((lanes, Passage { areas: [low, high], sill, crest, radius })),
                None => None,
            };
            interfaces[i] = Interface::between([values[i], values[i + 1]], tables);
        }
        let may_be_calm = order == Order::Second && T::any(zero.below(terrain));
        let (mut calm, mut least_calm, mut least_calm_area) =
            ([zero; ROOM], terrain, zero.splat(f64::INFINITY));
        for i in 0..if may_be_calm { p } else { 0 } {
            let nodes = turned(is_curved, normals[i], [values[i], values[i + 1]]);
            calm[i] = equations.calm_between(&interfaces[i], nodes) * terrain;
            (least_calm, least_calm_area) =
                (least_calm.min(calm[i]), least_calm_area.min(calm[i] * interfaces[i].area));
        }
        let needs_upwind = !may_be_calm || T::any(least_calm.below(zero.splat(1.0)));
        let (mut slopes, mut inflows) = ([[zero; 4]; ROOM], [[zero; 3]; ROOM]);
        let mut widening = zero;
        if order == Order::Second && needs_upwind {
            let mut rises = [zero; ROOM];
            for i in 0..p {
                rises[i] = interfaces[i].rise;
            }
            self.limit_slopes((&values[..n], &rises[..n]), (beach, has_tables), &mut slopes[..n]);
            widening = if p >= UNEVEN_DEGREE { -beach + 1.0 } else { zero };
        }
        let mut inflow = ends[0];
        for i in 0..p {
            let (interface, nodes) =
                (&interfaces[i], turned(is_curved, normals[i], [values[i], values[i + 1]]));
            let mut fluxes = [[zero; 3]; 2];
            if may_be_calm {
                fluxes = equations.central_between(interface, nodes);
            }
            if needs_upwind {
                let edges = [
                    reconstruct(values[i], slopes[i], cells[i].edges[1]),
                    reconstruct(values[i + 1], slopes[i + 1], cells[i + 1].edges[0]),
                ];
                let (sides, share) = (
                    [nodes, turned(is_curved, normals[i], edges)],
                    cells[i].edges[1] / cells[i].gap,
                );
                let upwind =
                    equations.upwind((interface, has_tables), sides, (order, share), widening);
                fluxes = if may_be_calm { blended(upwind, fluxes, calm[i]) } else { upwind };
            }
            let [mut outflow, mut next_inflow] = equations.fluctuations(nodes, fluxes);
            if is_curved {
                let own = Frame::facing(Axis::X, normals[i]);
                (outflow, next_inflow) =
                    (own.carry(DISCHARGE, outflow), own.carry(DISCHARGE, next_inflow));
            }
            for v in 0..3 {
                inflows[i][v] = inflow[v] - outflow[v];
            }
            inflow = next_inflow;
        }
        for v in 0..3 {
            inflows[p][v] = inflow[v] - ends[1][v];
        }

        let length = if is_curved { length } else { zero.splat(1.0) };
        for i in 0..n {
            let (h, mut trapped) = (values[i][0], zero);
            if 0 < i && i < p {
                trapped = ((bed(values[i - 1]).min(bed(values[i + 1])) - bed(values[i])) * 2.0 - h)
                    .min(h);
            }
            if let Some(lanes) = has_tables {
                let low = if i == 0 { first_area } else { interfaces[i - 1].widest() };
                let high = if i == p { last_area } else { interfaces[i].widest() };
                trapped = T::select(lanes, h - low.max(high) * NARROW_OUTLET, trapped);
            }
            if T::any(zero.below(trapped)) {
                inflows[i][1] =
                    inflows[i][1] - equations.pit_drag(values[i], trapped.max(zero)) * length;
            }
        }
        if may_be_calm && T::any(zero.below(least_calm_area)) {
            self.raise_order(&values[..n], least_calm_area * length, &mut inflows[..n]);
        }
        inflows
    }

    /// Turns the central fluxes into the polynomials' derivative, for water of one `depth` H. Each pair of nodes
    /// exchanges the central flux of the area 2 H Cᵢⱼ, which conserves volume and energy. For C see
    /// [`Subcell::correction`](super::reconstruction::Subcell::correction).
    #[inline(always)]
    fn raise_order<T: Real>(&self, values: &[Primitive<T>], depth: T, inflows: &mut [[T; 3]]) {
        let gravity = self.equations.physics.gravity;
        for i in 0..values.len() {
            for j in i + 1..values.len() {
                let factor = depth * self.cells[i].correction[j];
                let ([_, level, u, v], [_, other_level, other_u, other_v]) = (values[i], values[j]);
                let (mass, force) =
                    ((u + other_u) * factor, (other_level - level) * factor * gravity);
                let flux = [mass, mass * (u + other_u) * 0.5, mass * (v + other_v) * 0.5];
                let [from, to] = [inflows[i], inflows[j]];
                inflows[i] = [from[0] - flux[0], from[1] - flux[1] - force, from[2] - flux[2]];
                inflows[j] = [to[0] + flux[0], to[1] + flux[1] - force, to[2] + flux[2]];
            }
        }
    }
}

/// The water on both `sides` of an interface with this `normal`, in its own frame if the line `is_curved`.
#[inline(always)]
fn turned<T: Real>(is_curved: bool, normal: [T; 2], sides: [Primitive<T>; 2]) -> [Primitive<T>; 2] {
    if !is_curved {
        return sides;
    }
    let frame = Frame::facing(Axis::X, normal);
    [frame.enter(VELOCITY, sides[0]), frame.enter(VELOCITY, sides[1])]
}

impl Equations {
    /// Water in a pit presses on its banks, to the depth to which it is `trapped`. Nothing else would stop it,
    /// since it cannot pile up.
    #[inline(always)]
    fn pit_drag<T: Real>(&self, [h, _, along, _]: Primitive<T>, trapped: T) -> T {
        trapped * along * (along.abs() + (h.max(h.splat(0.0)) * self.physics.gravity).sqrt())
    }

    /// F̂ - F(node) for two neighbouring `nodes`, from the `fluxes` that they see.
    #[inline(always)]
    fn fluctuations<T: Real>(
        &self,
        nodes: [Primitive<T>; 2],
        mut fluxes: [[T; 3]; 2],
    ) -> [[T; 3]; 2] {
        let zero = nodes[0][0].splat(0.0);
        // Nothing passes between dry nodes, so that a dry element can be skipped.
        let wet = zero.splat(self.dry_depth).below(nodes[0][0].max(nodes[1][0]));
        for s in 0..2 {
            let ([h, _, u, v], [mass, along, across]) = (nodes[s], fluxes[s]);
            let q = h * u;
            let fluctuation = [mass - q, along - q * u, across - q * v];
            for v in 0..3 {
                fluxes[s][v] = T::select(wet, fluctuation[v], zero);
            }
        }
        fluxes
    }
}
