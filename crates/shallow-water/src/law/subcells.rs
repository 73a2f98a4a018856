//! Second-order finite volumes on the nodes of an element.
//!
//! Each node owns a subcell as wide as its weight. The subcell scheme shares its face fluxes with
//! the polynomial one, so any blend of the two conserves volume (Hennemann and others 2021).
//! Surface, depth and velocity are reconstructed as by Audusse and others (2004), which keeps
//! lakes at rest.

use gfq_core::{Axis, End, Lanes, MAX_NODES, Real, Values};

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
        let (block, equations) = (&stage.block, &self.equations);
        let (nodes, weights, p) =
            (block.basis().nodes(), block.basis().weights(), block.basis().degree());
        let mut values = [[block.zero(); 4]; MAX_NODES];
        for i in 0..=p {
            let node = block.node(block.index(axis, line, i));
            let [along, across] = equations.velocity(turned(axis, node.state));
            values[i] = [node.state[0], surface(&node), along, across];
        }

        let dry = block.zero().splat(equations.dry_depth);
        let mut inflow = turned(axis, stage.fluctuation(axis, line, End::Low));
        let (mut slopes, mut edge) = (self.slopes(nodes, &values[..=p], 0, beach), 0.0);
        let mut low = reconstruct(values[0], slopes, 0.0);
        for i in 0..=p {
            edge += weights[i];
            let high = reconstruct(values[i], slopes, edge - nodes[i]);
            let within = equations.imbalance(&low, &high);
            let [outflow, next_inflow] = if i == p {
                [turned(axis, stage.fluctuation(axis, line, End::High)); 2]
            } else {
                slopes = self.slopes(nodes, &values[..=p], i + 1, beach);
                low = reconstruct(values[i + 1], slopes, edge - nodes[i + 1]);
                let pair = equations.pair(high, low, Kept::Surface);
                let mut sides = equations.flux(Flux::Rusanov, &pair).0.fluctuations();
                // Nothing passes between dry nodes, so a dry element can be skipped.
                let wet = dry.below(values[i][0].max(values[i + 1][0]));
                for value in sides.as_flattened_mut() {
                    *value = T::select(wet, *value, block.zero());
                }
                sides
            };
            for v in 0..3 {
                inflow[v] = inflow[v] - within[v] - outflow[v];
            }
            rates.add(block.index(axis, line, i), share * (1.0 / weights[i]), turned(axis, inflow));
            inflow = next_inflow;
        }
    }

    /// The limited slopes at node `i`.
    ///
    /// End nodes borrow those of their neighbour, but only to the share that the element is a
    /// `beach`: extrapolating to one side overshoots at shocks.
    #[inline(always)]
    fn slopes<T: Real>(
        &self,
        nodes: &[f64],
        values: &[Primitive<T>],
        i: usize,
        beach: T,
    ) -> Primitive<T> {
        let zero = beach.splat(0.0);
        let mut slopes = [zero; 4];
        let middle = i.min(values.len() - 2).max(1);
        let [before, here, after, ..] = values[middle - 1..] else { return slopes };
        let (back, ahead) =
            (1.0 / (nodes[middle] - nodes[middle - 1]), 1.0 / (nodes[middle + 1] - nodes[middle]));
        for v in 0..4 {
            slopes[v] = minmod((here[v] - before[v]) * back, (after[v] - here[v]) * ahead);
        }
        // Dry land has no velocity to interpolate.
        let wet = zero.splat(self.equations.dry_depth).below(before[0].min(here[0]).min(after[0]));
        (slopes[2], slopes[3]) = (T::select(wet, slopes[2], zero), T::select(wet, slopes[3], zero));
        if middle != i {
            let steepest = values[i][0] * (END_DEPTH_CHANGE / nodes[1]);
            slopes[0] = slopes[0].min(steepest).max(-steepest);
            let share = T::select(wet, beach, zero);
            for v in 0..4 {
                slopes[v] = slopes[v] * share;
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
