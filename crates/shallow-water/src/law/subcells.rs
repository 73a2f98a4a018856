//! Finite volumes on the nodes of an element.
//!
//! Each node owns a subcell as wide as its weight. The subcell scheme shares its face fluxes with
//! the polynomial one, so any blend of the two conserves volume (Hennemann and others 2021).
//! Between subcells it takes the hydrostatic reconstruction of Chen and Noelle (2017) and the HLL
//! flux, with the velocity along the interface carried upwind, so that shear is not smeared.
//!
//! At first order that makes no energy and keeps depths positive. Second order promises only to
//! keep lakes at rest.

use gfq_core::{Axis, Frame, Lanes, MAX_NODES, Real};

use super::equations::Equations;
use super::flux::Trace;
use super::reconstruction::{Primitive, bed, reconstruct};
use super::steps::sill;
use super::turning::DISCHARGE;
use super::{ShallowWater, ramp};

/// Between subcells, water comes to keep its head as a step passes these shares of its depth...
const HIGH_STEP: [f64; 2] = [0.1, 0.2];
/// ...and its squared Froude number passes these. Slower water has little head to lose.
const BRISK_STREAM: [f64; 2] = [0.01, 0.04];
/// From this degree on, bores get Rusanov's wave speeds. A bore changes its width as it crosses such
/// uneven subcells, and HLL would leave the slow waves that it sheds undamped.
const UNEVEN_DEGREE: usize = 5;
/// Its places in a [`Primitive`].
const VELOCITY: [usize; 2] = [2, 3];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    First,
    Second,
}

/// A line of nodes in each lane, in the frame of that line.
pub(super) struct Line<T: Lanes> {
    /// Each a [`Primitive`], in whose place comes what flows into its subcell.
    pub nodes: [[T::Pack; 4]; MAX_NODES],
    /// F̂ - F at its two ends.
    pub ends: [[T::Pack; 3]; 2],
    /// How far its element is a beach.
    pub beach: T::Pack,
}

/// On a curved line: the normal of each subcell's high edge in the frame of the line, and that frame's length.
pub(super) type Bends<T> = ([[T; 2]; MAX_NODES], T);

impl<T: Lanes> Line<T> {
    #[inline(always)]
    pub fn new() -> Self {
        let zero = T::Pack::default();
        Self { nodes: [[zero; 4]; _], ends: [[zero; 3]; 2], beach: zero }
    }
}

#[inline(always)]
pub(super) fn unpack<T: Lanes, const C: usize>(zero: T, packs: &[T::Pack; C]) -> [T; C] {
    let mut values = [zero; C];
    for c in 0..C {
        values[c] = zero.load(&packs[c]);
    }
    values
}

impl ShallowWater {
    /// Finds the inflows of a line.
    #[inline(always)]
    pub(super) fn solve_line<T: Lanes>(
        &self,
        zero: T,
        order: Order,
        bends: Option<&Bends<T>>,
        line: &mut Line<T>,
    ) {
        match (self.subcells.len(), bends) {
            // Unrolled, at the degrees that suit most coasts.
            (3, None) if T::UNROLLS => {
                outlined!(zero, self.line_inflows::<T, 3>(zero, (3, order), None, line))
            }
            (4, None) if T::UNROLLS => {
                outlined!(zero, self.line_inflows::<T, 4>(zero, (4, order), None, line))
            }
            (n, _) => {
                outlined!(zero, self.line_inflows::<T, MAX_NODES>(zero, (n, order), bends, line))
            }
        }
    }

    #[inline(always)]
    fn line_inflows<T: Lanes, const ROOM: usize>(
        &self,
        zero: T,
        (n, order): (usize, Order),
        bends: Option<&Bends<T>>,
        line: &mut Line<T>,
    ) {
        let (zero, equations, cells) = (zero.splat(0.0), self.equations, &self.subcells[..n]);
        let (p, beach) = (n - 1, zero.load(&line.beach));
        let [mut values, mut slopes] = [[[zero; 4]; ROOM]; 2];
        for i in 0..n {
            values[i] = unpack(zero, &line.nodes[i]);
        }
        let mut widening = zero;
        if order == Order::Second {
            self.limit_slopes(&values[..n], beach, &mut slopes[..n]);
            widening = if p >= UNEVEN_DEGREE { -beach + 1.0 } else { zero };
        }
        let mut inflow = unpack(zero, &line.ends[0]);
        for i in 0..p {
            let mut nodes = [values[i], values[i + 1]];
            let mut edges = [
                reconstruct(nodes[0], slopes[i], cells[i].edges[1]),
                reconstruct(nodes[1], slopes[i + 1], cells[i + 1].edges[0]),
            ];
            let mut interface = None;
            if let Some((normals, _)) = bends {
                let own = Frame::facing(Axis::X, normals[i]);
                for s in 0..2 {
                    (nodes[s], edges[s]) =
                        (own.enter(VELOCITY, nodes[s]), own.enter(VELOCITY, edges[s]));
                }
                interface = Some(own);
            }
            let [mut outflow, mut next_inflow] =
                equations.between_subcells(nodes, edges, order, widening);
            if let Some(own) = interface {
                (outflow, next_inflow) =
                    (own.carry(DISCHARGE, outflow), own.carry(DISCHARGE, next_inflow));
            }
            if i > 0 {
                let mut drag =
                    equations.pit_drag(values[i], bed(values[i - 1]).min(bed(values[i + 1])));
                if let Some(&(_, length)) = bends {
                    drag = drag * length;
                }
                outflow[1] = outflow[1] + drag;
            }
            for v in 0..3 {
                line.nodes[i][v] = (inflow[v] - outflow[v]).pack();
            }
            inflow = next_inflow;
        }
        for v in 0..3 {
            line.nodes[p][v] = (inflow[v] - zero.load(&line.ends[1][v])).pack();
        }
    }
}

impl Equations {
    /// Water in a pit of one node presses on its banks, the lower of which is `bank`. Nothing else
    /// would stop it, since it cannot pile up.
    #[inline(always)]
    fn pit_drag<T: Real>(&self, node @ [h, _, along, _]: Primitive<T>, bank: T) -> T {
        let zero = h.splat(0.0);
        let trapped = ((bank - bed(node)) * 2.0 - h).min(h).max(zero);
        if !T::any(zero.below(trapped)) {
            return zero;
        }
        trapped * along * (along.abs() + (h.max(zero) * self.physics.gravity).sqrt())
    }

    /// F̂ - F(node) for two neighbouring `nodes`, whose water is `edges` where they meet. It includes
    /// the force of the bed from each node to the interface.
    #[inline(always)]
    fn between_subcells<T: Real>(
        &self,
        nodes: [Primitive<T>; 2],
        edges: [Primitive<T>; 2],
        order: Order,
        widening: T,
    ) -> [[T; 3]; 2] {
        let (zero, dry) = (edges[0][0].splat(0.0), edges[0][0].splat(self.dry_depth));
        let mut fluxes = self.hll(edges, widening);
        if order == Order::Second {
            self.keep_head_between(edges, &mut fluxes);
        }
        // Nothing passes between dry nodes, so that a dry element can be skipped.
        let wet = dry.below(nodes[0][0].max(nodes[1][0]));
        for s in 0..2 {
            let ([h, level, u, v], edge, [mass, along, across]) = (nodes[s], edges[s], fluxes[s]);
            let (q, pressure) =
                (h * u, (h + edge[0]) * (edge[1] - level) * (0.5 * self.physics.gravity));
            let fluctuation = [mass - q, along - q * u + pressure, across - q * v];
            for v in 0..3 {
                fluxes[s][v] = T::select(wet, fluctuation[v], zero);
            }
        }
        fluxes
    }

    /// The flux that each side sees, less its own pressure. A `widening` of one gives Rusanov's speeds.
    #[inline(always)]
    fn hll<T: Real>(&self, [left, right]: [Primitive<T>; 2], widening: T) -> [[T; 3]; 2] {
        let (zero, gravity, beds) =
            (left[0].splat(0.0), self.physics.gravity, [bed(left), bed(right)]);
        let sill = sill(beds, [left[1], right[1]]);
        let depths =
            [(left[1] - sill).min(left[0]).max(zero), (right[1] - sill).min(right[0]).max(zero)];
        let celerity = (depths[0].max(depths[1]) * gravity).sqrt();
        let slowest = (left[2].min(right[2]) - celerity).min(zero);
        let fastest = (left[2].max(right[2]) + celerity).max(zero);
        let (slowest, fastest) =
            (slowest.min(-fastest * widening), fastest.max(-slowest * widening));
        let inverse = zero.splat(1.0) / (fastest - slowest).max(zero.splat(f64::MIN_POSITIVE));
        let weights = [fastest * inverse, -slowest * inverse];

        // Each side sends only its own water, so a dry one sends none.
        let sent = [
            weights[0] * depths[0] * (left[2] - slowest),
            weights[1] * depths[1] * (right[2] - fastest),
        ];
        let (mass, along) = (sent[0] + sent[1], sent[0] * left[2] + sent[1] * right[2]);
        let across = mass * T::select(zero.below(mass), left[3], right[3]);
        let thrust = (depths[0] + depths[1]) * (depths[1] - depths[0]) * 0.5;
        let falls =
            [depths[0] * (beds[0] - sill).max(zero), depths[1] * (beds[1] - sill).max(zero)];
        [
            [mass, along + (weights[1] * thrust - falls[0]) * gravity, across],
            [mass, along - (weights[0] * thrust + falls[1]) * gravity, across],
        ]
    }

    /// Mixes the flux of head into those of [`Equations::hll`], where a brisk stream meets a high step.
    #[inline(always)]
    fn keep_head_between<T: Real>(
        &self,
        [left, right]: [Primitive<T>; 2],
        fluxes: &mut [[T; 3]; 2],
    ) {
        let (step, shallower) = ((bed(right) - bed(left)).abs(), left[0].min(right[0]));
        let speed_head =
            (left[2] * left[2]).max(right[2] * right[2]) * (1.0 / self.physics.gravity);
        let applies = (shallower * HIGH_STEP[0]).below(step)
            & (shallower * BRISK_STREAM[0]).below(speed_head)
            & (right[1] - left[1]).abs().below(shallower);
        if !T::any(applies) {
            return;
        }
        let (sides, inverse) = ([trace(left), trace(right)], self.inverse_depth(shallower));
        let kept = self.head_flux(&sides);
        let blending = kept.blending
            * ramp(step * inverse, HIGH_STEP)
            * ramp(speed_head * inverse, BRISK_STREAM);
        let blending = T::select(applies, blending, blending.splat(0.0));
        for s in 0..2 {
            let (q, [u, v]) = (sides[s].discharge[0], sides[s].velocity);
            let own = [q, q * u, q * v];
            for v in 0..3 {
                fluxes[s][v] =
                    fluxes[s][v] + (own[v] + kept.fluctuations[s][v] - fluxes[s][v]) * blending;
            }
        }
    }
}

#[inline(always)]
fn trace<T: Real>(edge @ [h, _, u, v]: Primitive<T>) -> Trace<T> {
    Trace { h, bed: bed(edge), discharge: [h * u, h * v], velocity: [u, v] }
}
