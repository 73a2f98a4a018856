//! The force of the air's pressure pₐ.
//!
//! Under it, water rests with its surface at ζ* = -pₐ / (ρ g), and the force is g h ∇ζ*. The scheme takes that as
//!
//! g h ∇ζ* = ∇(g ζ* (h - ζ*/2)) - g ζ* ∇(h - ζ*).
//!
//! Where the surface is ζ*, these two terms cancel the paper's pressure and its modified source, eq. (48), exactly.

use gfq_core::{AddedTerms, Lanes};

use super::drives::Now;
use super::values::Forced;
use crate::BedSlope;
use crate::paper::equations::{Batch, Equations};

pub(super) const WATER_DENSITY: f64 = 1025.0;

/// Adds the force to the scheme's `terms`, and in its unmodified form to the `nodal` ones. Returns the mean size of
/// their difference.
#[inline(always)]
pub(super) fn add_pressure<T: Lanes>(
    (equations, batch): (&Equations, &Batch<T>),
    pressure: Now,
    terms: &mut [AddedTerms<T, 3>],
    Forced { nodal, tilting, .. }: &mut Forced<T>,
) -> T {
    let (zero, gravity, first) = (batch.zero(), equations.physics.gravity, pressure.read(batch, 0));
    // At each node: ζ* from the first node, h - ζ*, and g ζ* (h - ζ*/2).
    scratch!(values = [[zero; 3]; batch.nodes()]);
    for k in 0..batch.nodes() {
        let height = (first - pressure.read(batch, k)) * (1.0 / (WATER_DENSITY * gravity));
        let h = batch.node(k).state[0];
        values[k] = [height, h - height, height * gravity * (h - height * 0.5)];
        tilting[k].height = height;
    }
    let (is_balanced, mut difference) = (equations.bed_slope == BedSlope::Interpolated, zero);
    for k in 0..batch.nodes() {
        for (d, [of_height, of_rest, of_thrust]) in
            gradients(batch, values, k).into_iter().enumerate()
        {
            let unmodified = batch.node(k).state[0] * of_height * gravity;
            let source = if is_balanced { -values[k][0] * of_rest * gravity } else { unmodified };
            (nodal[k][1 + d], terms[k].source[1 + d]) =
                (nodal[k][1 + d] + unmodified, terms[k].source[1 + d] + source);
            tilting[k].force[d] = tilting[k].force[d] + unmodified;
            if is_balanced {
                terms[k].pressure = -values[k][2];
                difference = difference + (of_thrust + source - unmodified).abs() * batch.weight(k);
            }
        }
    }
    difference
}

/// The derivatives along x and along y of the polynomials through some `values`, at node `k`.
#[inline(always)]
fn gradients<T: Lanes>(batch: &Batch<T>, values: &[[T; 3]], k: usize) -> [[T; 3]; 2] {
    let (numbers, mut in_chart) =
        ([k % batch.line_len(), k / batch.line_len()], [[batch.zero(); 3]; 2]);
    for &axis in batch.axes() {
        let a = axis as usize;
        for (j, &entry) in batch.basis().derivative(numbers[a]).iter().enumerate() {
            let other = values[batch.index(axis, numbers[1 - a], j)];
            for c in 0..3 {
                in_chart[a][c] = in_chart[a][c]
                    + (other[c] - values[k][c]) * (entry * batch.inverse_width(axis));
            }
        }
    }
    let (Some(metric), mut gradients) = (batch.metric(k), in_chart) else { return in_chart };
    for (d, c) in (0..6).map(|entry| (entry / 3, entry % 3)) {
        let [first, second] = [metric.normals[0][d], metric.normals[1][d]];
        gradients[d][c] =
            (first * in_chart[0][c] + second * in_chart[1][c]) * metric.inverse_jacobian;
    }
    gradients
}
