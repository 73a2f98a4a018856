//! Second-order finite volumes on the nodes of an element.
//!
//! Each node owns a subcell as wide as its weight. The subcell scheme shares its face fluxes with
//! the polynomial one, so any blend of the two conserves volume (Hennemann and others 2021).
//! Surface, depth and velocity are reconstructed as by Audusse and others (2004), which keeps
//! lakes at rest.

use gfq_core::{Axis, Basis, End, Lanes, MAX_NODES, Real, Values};

use super::equations::surface;
use super::flux::{Trace, turned};
use super::steps::Kept;
use super::trouble::Trouble;
use super::{ShallowWater, Stage};
use crate::Flux;

/// How much the depth may change from an end node to the next, over the end node's own. It keeps
/// the end subcell from giving more water than it has.
const END_DEPTH_CHANGE: f64 = 1.5;

/// Depth, surface, and the velocity along and across a line.
type Primitive<T> = [T; 4];

/// The subcell of a node, on an element of unit width.
pub(crate) struct Subcell {
    /// Measured from the node.
    edges: [f64; 2],
    inverse_width: f64,
    /// Of the distance to the next node.
    inverse_gap: f64,
}

impl Subcell {
    pub fn all_of(basis: &Basis) -> Vec<Self> {
        let (nodes, weights) = (basis.nodes(), basis.weights());
        let subcell = |i: usize| {
            let start = weights[..i].iter().sum::<f64>() - nodes[i];
            let inverse_gap = nodes.get(i + 1).map_or(0.0, |next| 1.0 / (next - nodes[i]));
            Self {
                edges: [start, start + weights[i]],
                inverse_width: 1.0 / weights[i],
                inverse_gap,
            }
        };
        (0..nodes.len()).map(subcell).collect()
    }
}

#[inline(always)]
fn minmod<T: Real>(a: T, b: T) -> T {
    let zero = a.splat(0.0);
    a.min(b).max(zero) + a.max(b).min(zero)
}

impl ShallowWater {
    /// Replaces the share `trouble` of `rates` by finite volumes.
    #[inline(always)]
    pub(super) fn blend_with_subcells<T: Lanes>(
        &self,
        stage: &Stage<T>,
        Trouble { share: trouble, beach }: Trouble<T>,
        rates: &mut Values<T, 3>,
    ) {
        let block = &stage.block;
        let smooth = block.zero().splat(1.0) - trouble;
        for k in 0..block.weights().len() {
            let ([h, hu, hv], [force_x, force_y]) =
                (rates.get(k), self.equations.forces(&block.node(k), stage.note(k)));
            rates.set(
                k,
                [h * smooth, hu * smooth + force_x * trouble, hv * smooth + force_y * trouble],
            );
        }
        for &axis in block.axes() {
            for line in 0..block.line_weights().len() {
                self.add_subcell_line(
                    stage,
                    (axis, line),
                    trouble * (1.0 / block.width(axis)),
                    beach,
                    rates,
                );
            }
        }
    }

    #[inline(always)]
    fn add_subcell_line<T: Lanes>(
        &self,
        stage: &Stage<T>,
        (axis, line): (Axis, usize),
        share: T,
        beach: T,
        rates: &mut Values<T, 3>,
    ) {
        let (block, equations, cells) = (&stage.block, &self.equations, &self.subcells[..]);
        let (zero, p) = (block.zero(), cells.len() - 1);
        let mut values = [[zero; 4]; MAX_NODES];
        for i in 0..=p {
            let node = block.node(block.index(axis, line, i));
            let [along, across] = equations.velocity(turned(axis, node.state));
            values[i] = [node.state[0], surface(&node), along, across];
        }
        let mut slopes = [[zero; 4]; MAX_NODES];
        self.limit_slopes(&values[..=p], beach, &mut slopes[..=p]);

        let mut inflow = turned(axis, stage.fluctuation(axis, line, End::Low));
        let mut low = reconstruct(values[0], slopes[0], 0.0);
        for (i, cell) in cells.iter().enumerate() {
            let high = reconstruct(values[i], slopes[i], cell.edges[1]);
            let within = equations.imbalance(&low, &high);
            let [mut outflow, mut next_inflow] =
                [turned(axis, stage.fluctuation(axis, line, End::High)); 2];
            if i < p {
                low = reconstruct(values[i + 1], slopes[i + 1], cells[i + 1].edges[0]);
                let pair = equations.pair(high, low, Kept::Surface);
                let sides = equations.flux(Flux::Rusanov, &pair).0.fluctuations();
                // Nothing passes between dry nodes, so a dry element can be skipped.
                let wet = zero.splat(equations.dry_depth).below(values[i][0].max(values[i + 1][0]));
                for v in 0..3 {
                    outflow[v] = T::select(wet, sides[0][v], zero);
                    next_inflow[v] = T::select(wet, sides[1][v], zero);
                }
            }
            for v in 0..3 {
                inflow[v] = inflow[v] - within[v] - outflow[v];
            }
            rates.add(block.index(axis, line, i), share * cell.inverse_width, turned(axis, inflow));
            inflow = next_inflow;
        }
    }

    /// End nodes borrow the slopes of their neighbour, but only to the share that the element is a
    /// `beach`: extrapolating to one side overshoots at shocks.
    #[inline(always)]
    fn limit_slopes<T: Real>(
        &self,
        values: &[Primitive<T>],
        beach: T,
        slopes: &mut [Primitive<T>],
    ) {
        let (zero, cells, p) = (beach.splat(0.0), &self.subcells, values.len() - 1);
        for i in 1..p {
            let ([before, here, after], mut slope) =
                ([values[i - 1], values[i], values[i + 1]], [zero; 4]);
            for v in 0..4 {
                slope[v] = minmod(
                    (here[v] - before[v]) * cells[i - 1].inverse_gap,
                    (after[v] - here[v]) * cells[i].inverse_gap,
                );
            }
            // Dry land has no velocity to interpolate.
            let wet =
                zero.splat(self.equations.dry_depth).below(before[0].min(here[0]).min(after[0]));
            slopes[i] = [
                slope[0],
                slope[1],
                T::select(wet, slope[2], zero),
                T::select(wet, slope[3], zero),
            ];
            for (end, neighbour) in [(0, 1), (p, p - 1)] {
                if i == neighbour {
                    let (share, steepest) = (
                        T::select(wet, beach, zero),
                        values[end][0] * (END_DEPTH_CHANGE * cells[0].inverse_gap),
                    );
                    slopes[end] = [
                        slope[0].min(steepest).max(-steepest) * share,
                        slope[1] * share,
                        slope[2] * share,
                        slope[3] * share,
                    ];
                }
            }
        }
    }
}

#[inline(always)]
fn reconstruct<T: Real>(
    [h, surface, along, across]: Primitive<T>,
    slopes: Primitive<T>,
    distance: f64,
) -> Trace<T> {
    let (h, surface) = (h + slopes[0] * distance, surface + slopes[1] * distance);
    Trace::new(h, surface - h, [along + slopes[2] * distance, across + slopes[3] * distance])
}
