//! Whether the nodes of an element resolve its terrain.

use gfq_core::{Axis, Mesh};

use super::samples::{Samples, crests_near};
use crate::terrain::Terrain;
use crate::tuning::{HIDDEN_RELIEF, UNRESOLVED_RAMP};

/// The samples that are taken for each node, along each axis, besides the lines of any grid.
const SAMPLES_A_NODE: usize = 3;
/// The relative error of a height. A sample on a face lies a hair away from its node.
const ROUND_OFF: f64 = 1e-12;

/// What the nodes miss, and by what height.
pub(super) enum Finding {
    Nothing,
    /// Only that a smooth ridge is higher than the nodes on either side. This has its crest for each gap between
    /// two nodes, by axis and line, or minus infinity.
    Ridges(f64, Vec<f64>),
    /// The shape of the terrain.
    Shape(f64),
}

/// `beds` are those of the element's nodes. A height does not count if it is small against the least `depth` at
/// the start, or against the element's relief. A crest always does.
pub(super) fn survey(
    mesh: &Mesh,
    terrain: &dyn Terrain,
    cell: [usize; 2],
    beds: &[f64],
    depth: f64,
) -> Finding {
    let (ranges, drowned) = (mesh.element(cell).bounds(), UNRESOLVED_RAMP[0] * depth);
    let [low, high] = terrain.bounds(ranges);
    if high - low <= drowned && crests_near(terrain, ranges).is_empty() {
        return Finding::Nothing;
    }
    let samples = Samples::new(mesh, terrain, cell, SAMPLES_A_NODE * mesh.basis().nodes().len());
    let [low, high] = samples.range();
    let least = drowned.max(ROUND_OFF * low.abs().max(high.abs()));
    let [smooth, hidden] =
        [UNRESOLVED_RAMP[0], HIDDEN_RELIEF].map(|it| least.max(it * (high - low)));

    let (mut residual, mut ridge, mut trough, mut crests) =
        (residual(&samples, beds), 0_f64, 0_f64, Vec::new());
    for &axis in mesh.axes() {
        let [along, across] = [0, 1].map(|it| &samples.marks[axis as usize ^ it]);
        for (&line, gap) in
            across.nodes.iter().flat_map(|it| along.nodes.windows(2).map(move |gap| (it, gap)))
        {
            let number = |i: usize| samples.number(axis, i, line);
            let [ridge_top, trough_floor] = [1.0, -1.0].map(|sign| {
                let extreme = |i: usize| {
                    let ends = [number(i), number(i + 1)];
                    let found = sign * samples.extreme(ends, (sign, hidden));
                    let of_ends = ends.map(|k| sign * samples.heights[k]);
                    residual = residual.max(found - of_ends[0].max(of_ends[1]));
                    found
                };
                sign * (gap[0]..gap[1]).map(extreme).fold(f64::NEG_INFINITY, f64::max)
            });
            let [first, second] = [gap[0], gap[1]].map(|i| samples.heights[number(i)]);
            let excess = ridge_top - first.max(second);
            crests.push(if excess > hidden { ridge_top } else { f64::NEG_INFINITY });
            (ridge, trough) = (ridge.max(excess), trough.max(first.min(second) - trough_floor));
        }
    }
    let wall = if samples.has_crests() { highest_wall(&samples) } else { 0.0 };
    // On a line no water runs along a trough.
    if residual > smooth || wall > 0.0 || mesh.is_planar() && trough > hidden {
        Finding::Shape(residual.max(wall).max(trough).max(ridge))
    } else if ridge > hidden {
        Finding::Ridges(ridge, crests)
    } else {
        Finding::Nothing
    }
}

/// The largest distance of a sample from the polynomial through the `beds`.
fn residual(samples: &Samples, beds: &[f64]) -> f64 {
    let Samples { mesh, element, .. } = samples;
    let [along_x, along_y] = [Axis::X, Axis::Y].map(|axis| {
        let (count, start) = (mesh.weights(axis).len(), element.coordinate(axis, 0.0));
        let weights = |place: &f64| {
            let fraction = (place - start) / element.width(axis);
            Vec::from_iter(
                (0..count)
                    .map(|k| if count > 1 { mesh.basis().lagrange(k, fraction) } else { 1.0 }),
            )
        };
        Vec::from_iter(samples.marks[axis as usize].places.iter().map(weights))
    });
    let (n, mut largest) = (mesh.weights(Axis::X).len(), 0_f64);
    for (of_row, heights) in along_y.iter().zip(samples.heights.chunks(along_x.len())) {
        let column =
            |i: usize| of_row.iter().zip(beds[i..].iter().step_by(n)).map(|(w, b)| w * b).sum();
        let row: Vec<f64> = (0..n).map(column).collect();
        for (weights, height) in along_x.iter().zip(heights) {
            largest = largest
                .max((height - weights.iter().zip(&row).map(|(w, b)| w * b).sum::<f64>()).abs());
        }
    }
    largest
}

/// The greatest height of a crest over the ground, within the element or on its faces.
fn highest_wall(samples: &Samples) -> f64 {
    let mut highest = 0_f64;
    for &axis in samples.mesh.axes() {
        let [along, across] = [0, 1].map(|it| samples.marks[axis as usize ^ it].places.len());
        for line in 0..across {
            let pairs = (1..along).map(|i| [i - 1, i].map(|i| samples.number(axis, i, line)));
            let within = pairs.map(|ends| (ends[0], samples.crest(ends)));
            for (k, crest) in within.chain([0, 1].map(|end| samples.on_face(axis, end, line))) {
                highest = highest.max(crest - samples.heights[k]);
            }
        }
    }
    highest
}
