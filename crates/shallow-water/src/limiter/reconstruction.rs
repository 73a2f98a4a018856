//! The slopes of the water within subcells: of depth, surface and velocity, as by Audusse and others (2004).
//!
//! The bed is whatever lies between surface and depth. That keeps lakes at rest, but limiting the two
//! apart can raise a dam where there is none, so the slopes are also held to the shape of the true bed.

use gfq_core::{Basis, MAX_NODES, Real};

use crate::paper::equations::Equations;
use crate::subgrid::tables::Tables;
use crate::tuning::{JOINED_DEPTHS, STEEPEST};

/// Depth, surface, and the velocity along and across a line.
pub(super) type Primitive<T> = [T; 4];

/// The subcell of a node, on an element of unit width.
pub(super) struct Subcell {
    /// Measured from the node.
    pub edges: [f64; 2],
    pub inverse_width: f64,
    /// The distance to the next node, and its inverse.
    pub gap: f64,
    inverse_gap: f64,
    /// Its row of C = w D - S, beyond the diagonal. D is the derivative matrix, and S is the same for central
    /// fluxes between neighbours, whose entries are ±1/2.
    pub correction: [f64; MAX_NODES],
    /// The weights of the nodes' normals in that of its high edge, which close every subcell
    /// (Hennemann and others 2021).
    pub normal_weights: Vec<f64>,
}

/// The finite volumes on the nodes of each line.
pub(super) struct Subcells {
    pub equations: Equations,
    pub cells: Vec<Subcell>,
    pub tables: Option<Tables>,
}

impl Subcells {
    pub fn new(equations: Equations, basis: &Basis, tables: Option<Tables>) -> Self {
        let (nodes, weights) = (basis.nodes(), basis.weights());
        let subcell = |i: usize| {
            let start = weights[..i].iter().sum::<f64>() - nodes[i];
            let gap = nodes.get(i + 1).map_or(f64::INFINITY, |next| next - nodes[i]);
            let correction = |j: usize| {
                basis
                    .derivative(i)
                    .get(j)
                    .map_or(0.0, |it| weights[i] * it - 0.5 * f64::from(j == i + 1))
            };
            let normal_weight = |j: usize| {
                f64::from(j == 0)
                    + (0..=i).map(|l| weights[l] * basis.derivative(l)[j]).sum::<f64>()
            };
            Subcell {
                normal_weights: (0..nodes.len()).map(normal_weight).collect(),
                edges: [start, start + weights[i]],
                inverse_width: 1.0 / weights[i],
                gap,
                inverse_gap: 1.0 / gap,
                correction: std::array::from_fn(correction),
            }
        };
        Self { equations, cells: (0..nodes.len()).map(subcell).collect(), tables }
    }
}

#[inline(always)]
fn minmod<T: Real>(a: T, b: T) -> T {
    let zero = a.splat(0.0);
    a.min(b).max(zero) + a.max(b).min(zero)
}

#[inline(always)]
pub(super) fn bed<T: Real>(values: Primitive<T>) -> T {
    values[1] - values[0]
}

#[inline(always)]
pub(super) fn reconstruct<T: Real>(
    mut values: Primitive<T>,
    slopes: Primitive<T>,
    distance: f64,
) -> Primitive<T> {
    for v in 0..4 {
        values[v] = values[v] + slopes[v] * distance;
    }
    values
}

/// Flattens the surface, and then the depth, until the bed's slope lies between zero and `steepest`.
#[inline(always)]
fn held_to_bed<T: Real>(mut slopes: Primitive<T>, steepest: T) -> Primitive<T> {
    let excess = bed(slopes) - minmod(bed(slopes), steepest);
    let of_surface = minmod(excess, slopes[1]);
    (slopes[0], slopes[1]) = (slopes[0] + (excess - of_surface), slopes[1] - of_surface);
    slopes
}

impl Subcells {
    /// The slopes along one line. For `beach` see [`Subcells::end_slopes`].
    ///
    /// Subcells that have tables hold the terrain themselves. Their depth and surface slope alike, by the `rises`
    /// of the level above the sills.
    #[inline(always)]
    pub(super) fn limit_slopes<T: Real>(
        &self,
        line @ (values, _): (&[Primitive<T>], &[T]),
        (beach, has_tables): (T, Option<T::Mask>),
        slopes: &mut [Primitive<T>],
    ) {
        let (zero, p) = (beach.splat(0.0), values.len() - 1);
        let first = self.gradient(line, has_tables, 0);
        let (mut below, mut end_beds) = (first, [bed(first); 2]);
        for i in 1..p {
            let (above, mut slope) = (self.gradient(line, has_tables, i), [zero; 4]);
            for v in 0..4 {
                slope[v] =
                    minmod(minmod(below[v], above[v]) * STEEPEST, (below[v] + above[v]) * 0.5);
            }
            let shallowest = values[i - 1][0].min(values[i][0]).min(values[i + 1][0]);
            // Dry land has no velocity to interpolate.
            let wet = zero.splat(self.equations.dry_depth).below(shallowest);
            for v in 2..4 {
                slope[v] = T::select(wet, slope[v], zero);
            }
            // Steeper than minmod, the beds of two subcells can cross. By more than the depth, that is a dam.
            let plain = minmod(bed(below), bed(above));
            let steepest_bed =
                plain + (plain * (STEEPEST - 1.0)).min(shallowest * 0.5).max(shallowest * -0.5);
            slopes[i] = held_to_bed(slope, steepest_bed);
            end_beds = [if i == 1 { steepest_bed } else { end_beds[0] }, steepest_bed];
            below = above;
        }
        let inner = if p == 1 { [first; 2] } else { [slopes[1], slopes[p - 1]] };
        slopes[0] = self.end_slopes([values[0], values[1]], [first, inner[0]], end_beds[0], beach);
        slopes[p] =
            self.end_slopes([values[p], values[p - 1]], [below, inner[1]], end_beds[1], beach);
        let Some(lanes) = has_tables else { return };
        for i in 0..=p {
            // An edge keeps half of the mean depth, so that the subcell can drain.
            let most = values[i][0].max(zero)
                * (0.5 / self.cells[i].edges[1].max(-self.cells[i].edges[0]));
            for v in 0..2 {
                slopes[i][v] = T::select(lanes, slopes[i][v].min(most).max(-most), slopes[i][v]);
            }
        }
    }

    /// From node `i` to the next.
    #[inline(always)]
    fn gradient<T: Real>(
        &self,
        (values, rises): (&[Primitive<T>], &[T]),
        has_tables: Option<T::Mask>,
        i: usize,
    ) -> Primitive<T> {
        let mut gradient = values[i + 1];
        for v in 0..4 {
            gradient[v] = (gradient[v] - values[i][v]) * self.cells[i].inverse_gap;
        }
        if let Some(lanes) = has_tables {
            for v in 0..2 {
                gradient[v] = T::select(lanes, rises[i] * self.cells[i].inverse_gap, gradient[v]);
            }
        }
        gradient
    }

    /// An end node has a neighbour on one side only, and extrapolating overshoots at shocks. So it
    /// takes the `inner` slopes of that neighbour only as far as the element is a `beach`. Otherwise it
    /// follows the bed, with the flattest water that is exact for both a lake and a uniform sheet.
    #[inline(always)]
    fn end_slopes<T: Real>(
        &self,
        [end, next]: [Primitive<T>; 2],
        [gradient, inner]: [Primitive<T>; 2],
        steepest_bed: T,
        beach: T,
    ) -> Primitive<T> {
        let (zero, dry) = (beach.splat(0.0), beach.splat(self.equations.dry_depth));
        let ground = minmod(bed(gradient), steepest_bed);
        // A fast stream does not lie level.
        let slow = (end[2] * end[2]).below(end[0] * self.equations.physics.gravity);
        let depth = T::select(slow, minmod(gradient[0], -ground), zero);
        let mut slopes = [depth, depth + ground, zero, zero];
        // A pond does not lean on the bank beside it, and a film cannot give more water than it has.
        let (least, most) = (end[0].min(next[0]), end[0].max(next[0]));
        let joined = ((least - dry).max(zero) * JOINED_DEPTHS / most.max(dry)).min(zero.splat(1.0));
        for v in 0..4 {
            slopes[v] = (slopes[v] + (minmod(gradient[v], inner[v]) - slopes[v]) * beach) * joined;
        }
        // What stays in a draining subcell speeds up by what leaves slower. This holds that to a rarefaction's rate.
        let most = (end[0].max(zero) * self.equations.physics.gravity).sqrt()
            * self.cells[0].inverse_width;
        for v in 2..4 {
            slopes[v] = slopes[v].min(most).max(-most);
        }
        held_to_bed(slopes, ground)
    }
}
