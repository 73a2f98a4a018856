//! Finding the elements in which polynomials fail: at shores, at shocks, and over crags in the bed.
//!
//! Every threshold is a ratio of depths, so a flume and an ocean are treated alike.

use gfq_core::{Block, End, Lanes};

use super::equations::{BED, FIELDS, surface};
use super::flux::turned;
use super::{DEPTH_JUMP, ShallowWater, Stage};

/// An element is a shore if its shallowest node has less than this share of its deepest...
const SHORE_RATIO: f64 = 0.05;
/// ...or less than this share of the problem's depth. At twice either it is open water.
pub(super) const THIN_DEPTH: f64 = 1e-4;

/// Over a bed that the nodes do not resolve, aliasing makes waves grow. Blending starts, and is
/// complete, as the bed's top mode passes these multiples of the least depth.
const CRAG_RAMP: [f64; 2] = [0.15, 1.4];

/// Roughness is measured against the range of surface or depth in the element, plus this share of the depth.
const DEPTH_SHARE: f64 = 0.15;
/// The roughness, over the end weight w₀, at which blending starts and at which it is complete.
/// Finite volumes themselves leave jumps of w₀ times the range, which must not keep them on.
const SHOCK_RAMP: [f64; 2] = [0.12, 0.36];
/// Across a shock, depth and surface vary alike. An element becomes a beach as its depth varies
/// more than its surface by these shares of the depth.
const BEACH_RAMP: [f64; 2] = [0.15, 0.2];
/// A coarse eddy is as rough as a weak shock, so this many more times the roughness is allowed there.
const EDDY_TOLERANCE: f64 = 3.0;
/// Linear elements have large jumps even in smooth flow.
const LINEAR_TOLERANCE: f64 = 1.7;

/// How much the top mode counts beside a jump. At low degrees it is mostly honest slope or curvature.
fn top_mode_weight(degree: usize) -> f64 {
    match degree {
        1 => 0.0,
        2 => 0.2,
        _ => 0.5,
    }
}

/// Zero at the start of a ramp and one at its end.
#[inline(always)]
fn ramp<T: Lanes>(value: T, [start, end]: [f64; 2]) -> T {
    (value - start) * (1.0 / (end - start))
}

/// The largest amplitude, on any line, of the top mode of the surface, or else of the bed.
#[inline(always)]
fn largest_top_mode<T: Lanes, const OF_SURFACE: bool>(block: &Block<T, 3, FIELDS>) -> T {
    let mut largest = block.zero();
    for &axis in block.axes() {
        for line in 0..block.line_weights().len() {
            let mut amplitude = block.zero();
            for (i, &share) in block.basis().top_mode_shares().iter().enumerate() {
                let node = block.node(block.index(axis, line, i));
                amplitude =
                    amplitude + if OF_SURFACE { surface(&node) } else { node.fields[BED] } * share;
            }
            largest = largest.max(amplitude.abs());
        }
    }
    largest
}

/// How far each element is troubled, from zero to one.
#[derive(Clone, Copy)]
pub(super) struct Trouble<T> {
    /// The share of finite volumes: exactly zero where the flow is smooth and wet.
    pub share: T,
    /// How far the cause is a shore or the bed, rather than a shock.
    pub beach: T,
}

impl ShallowWater {
    #[inline(always)]
    pub(super) fn trouble<T: Lanes>(&self, stage: &Stage<T>) -> Trouble<T> {
        let block = &stage.block;
        let (zero, basis, first) = (block.zero(), block.basis(), block.node(0));
        let (mut shallowest, mut deepest) = (first.state[0], first.state[0]);
        let (mut lowest, mut highest) = (surface(&first), surface(&first));
        for k in 1..block.weights().len() {
            let node = block.node(k);
            (shallowest, deepest) = (shallowest.min(node.state[0]), deepest.max(node.state[0]));
            (lowest, highest) = (lowest.min(surface(&node)), highest.max(surface(&node)));
        }

        // Jumps on faces show a shock on its way through; the top mode shows one that stands inside.
        let mut jump = zero;
        for &axis in block.axes() {
            for line in 0..block.line_weights().len() {
                let [low, high] = [
                    stage.face_notes(axis, line, End::Low),
                    stage.face_notes(axis, line, End::High),
                ];
                jump = jump.max(low[DEPTH_JUMP].max(high[DEPTH_JUMP]));
            }
        }
        let top_mode = largest_top_mode::<T, true>(block);
        let roughness = jump.max(top_mode * top_mode_weight(basis.degree()));
        let tolerance =
            basis.weights()[0] * if basis.degree() == 1 { LINEAR_TOLERANCE } else { 1.0 };
        let range = (highest - lowest).max(deepest - shallowest);
        let allowed = (range + deepest * DEPTH_SHARE + self.equations.dry_depth) * tolerance;
        let shore_depth = deepest * SHORE_RATIO + THIN_DEPTH * self.depth_scale;
        let mut crags = zero;
        if T::any((shallowest * CRAG_RAMP[0]).below(range) & shore_depth.below(shallowest)) {
            let height = largest_top_mode::<T, false>(block) / shallowest.max(shore_depth);
            crags = ramp(height, CRAG_RAMP).max(zero).min(stage.live);
        }
        if !T::any(
            (allowed * SHOCK_RAMP[0]).below(roughness)
                | shallowest.below(shore_depth * 2.0)
                | zero.below(crags),
        ) {
            return Trouble { share: zero, beach: zero };
        }
        let shore = ((shore_depth * 2.0 - shallowest) / shore_depth).max(zero).min(stage.live);
        let rough = (allowed * SHOCK_RAMP[0]).below(roughness) & shore.below(stage.live);
        let allowed = if T::any(rough) {
            allowed * (self.eddy_share(stage) * EDDY_TOLERANCE + 1.0)
        } else {
            allowed
        };
        let shock = ramp(roughness / allowed, SHOCK_RAMP);
        let relief =
            (deepest - shallowest - (highest - lowest)) / (deepest + self.equations.dry_depth);
        let beach = ramp(relief, BEACH_RAMP);
        Trouble {
            share: shore.max(shock).max(crags).min(stage.live),
            beach: shore.max(beach).min(stage.live),
        }
    }

    /// Near one where an element is sheared and hardly squeezed, as in an eddy, and near zero at a
    /// shock. After the sensor of Ducros and others (1999).
    #[inline(always)]
    fn eddy_share<T: Lanes>(&self, stage: &Stage<T>) -> T {
        let block = &stage.block;
        let (mut divergence, mut shear) = (block.zero(), block.zero());
        for &axis in block.axes() {
            for (line, weight) in block.line_weights().iter().enumerate() {
                let low = block.node(block.end_index(axis, line, End::Low)).state;
                let high = block.node(block.end_index(axis, line, End::High)).state;
                let (low, high) = (
                    self.equations.velocity(turned(axis, low)),
                    self.equations.velocity(turned(axis, high)),
                );
                let scale = weight / block.width(axis);
                divergence = divergence + (high[0] - low[0]) * scale;
                shear = shear + (high[1] - low[1]).abs() * scale;
            }
        }
        // An oblique shock shears as much as it squeezes, so the divergence must count for more.
        shear * shear / (shear * shear + divergence * divergence * 16.0 + f64::MIN_POSITIVE)
    }
}
