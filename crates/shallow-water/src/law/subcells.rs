//! Second-order finite volumes on the nodes of an element.
//!
//! Each node owns a subcell as wide as its weight. The subcell scheme shares its face fluxes with
//! the polynomial one, so any blend of the two conserves volume (Hennemann and others 2021).
//! Surface, depth and velocity are reconstructed as by Audusse and others (2004), which keeps
//! lakes at rest.

use gfq_core::{Axis, End, Lanes, MAX_NODES, Real, Values};

use super::equations::surface;
use super::flux::{Trace, turned};
use super::{ShallowWater, Stage};
use crate::Flux;

/// Depth, surface, and the velocity along and across a line.
type Primitive<T> = [T; 4];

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
        trouble: T,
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
        rates: &mut Values<T, 3>,
    ) {
        let (block, equations) = (&stage.block, &self.equations);
        let (nodes, weights, p) =
            (block.basis().nodes(), block.basis().weights(), block.basis().degree());
        let mut values = [[block.zero(); 4]; MAX_NODES];
        for i in 0..=p {
            let node = block.node(block.index(axis, line, i));
            let [along, across] = equations.velocity(turned(axis, node.state));
            values[i] = [node.state[0], surface(&node), along, across];
        }

        let mut inflow = turned(axis, stage.fluctuation(axis, line, End::Low));
        let (mut slopes, mut edge) = ([block.zero(); 4], 0.0);
        let mut low = reconstruct(values[0], slopes, 0.0);
        for i in 0..=p {
            edge += weights[i];
            let high = reconstruct(values[i], slopes, edge - nodes[i]);
            let within = equations.imbalance(&low, &high);
            let [outflow, next_inflow] = if i == p {
                [turned(axis, stage.fluctuation(axis, line, End::High)); 2]
            } else {
                slopes = self.slopes(nodes, &values[..=p], i + 1);
                low = reconstruct(values[i + 1], slopes, edge - nodes[i + 1]);
                equations.flux(Flux::Rusanov, &equations.pair(high, low)).0.fluctuations()
            };
            for v in 0..3 {
                inflow[v] = inflow[v] - within[v] - outflow[v];
            }
            rates.add(block.index(axis, line, i), share * (1.0 / weights[i]), turned(axis, inflow));
            inflow = next_inflow;
        }
    }

    /// The limited slopes at node `i`. End nodes have none: extrapolating to one side overshoots at shocks.
    #[inline(always)]
    fn slopes<T: Real>(&self, nodes: &[f64], values: &[Primitive<T>], i: usize) -> Primitive<T> {
        let zero = values[0][0].splat(0.0);
        let mut slopes = [zero; 4];
        if let [before, here, after, ..] = values[i - 1..] {
            let (back, ahead) = (1.0 / (nodes[i] - nodes[i - 1]), 1.0 / (nodes[i + 1] - nodes[i]));
            // Beside dry land the surface of the neighbour is only its bed.
            let wet =
                zero.splat(self.equations.dry_depth).below(before[0].min(here[0]).min(after[0]));
            for v in 0..4 {
                slopes[v] = T::select(
                    wet,
                    minmod((here[v] - before[v]) * back, (after[v] - here[v]) * ahead),
                    zero,
                );
            }
        }
        slopes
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
