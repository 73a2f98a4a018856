//! Adaptive Gauss quadrature along x or y.
//!
//! Samples can miss a jump or a narrow step altogether. So the range is first cut wherever the
//! integrand changes branch, and only then refined where the error is largest.

use std::collections::BTreeMap;

use gfq_core::{Extended, Scalar};

use super::elementary::Elementary;
use super::operation::Coordinate;
use super::point::Point;

const FIRST_PANELS: usize = 16;
const MAX_CUTS: usize = 1000;
const MAX_SPLITS: usize = 2000;
/// An integral whose relative error is still above this when the work runs out is NaN.
const WORST_ACCEPTED: f64 = 1e-9;
/// An integrand whose terms cancel is left with about this much noise, which no refining removes.
const NOISE: f64 = 1e-14;

/// The positive nodes of the ten-point Gauss-Legendre rule, with their weights.
const GAUSS: [(f64, f64); 5] = [
    (0.14887433898163122, 0.29552422471475287),
    (0.4333953941292472, 0.26926671930999635),
    (0.6794095682990244, 0.21908636251598204),
    (0.8650633666889845, 0.1494513491505806),
    (0.9739065285171717, 0.06667134430868814),
];

/// The integral of `f` from `start` to the point's own coordinate. `f` is smooth while `branches` stays the same.
pub fn along<T: Elementary>(
    along: Coordinate,
    branches: impl Fn(&Point<f64>) -> u64,
    start: T,
    point: &Point<T>,
    f: impl Fn(&Point<f64>) -> f64,
) -> T {
    let [x, y] = [point.x, point.y].map(T::to_f64);
    let at = |to| Point { x, y, t: point.t, inside: point.inside }.moved(along, to);
    let (start, end) = (start.to_f64(), if along == Coordinate::X { x } else { y });
    if !(end - start).is_finite() {
        return f64::NAN.into();
    }
    let cuts = cuts(start.min(end), start.max(end), |x| branches(&at(x)));
    let integral = refine(&cuts, &|x| f(&at(x)));
    T::from(if start <= end { integral } else { -integral })
}

/// The ends of the first panels, and the points between them where `branches` changes.
fn cuts(start: f64, end: f64, branches: impl Fn(f64) -> u64) -> Vec<f64> {
    let mut cuts = vec![start];
    let (mut left, mut branch) = (start, branches(start));
    for panel in (0..FIRST_PANELS).rev() {
        let right = (end - (end - start) * (panel as f64 / FIRST_PANELS as f64)).max(left);
        let last_branch = branches(right);
        while branch != last_branch && cuts.len() < MAX_CUTS {
            let mut beyond = right;
            for _ in 0..100 {
                let middle = left.midpoint(beyond);
                if middle == left || middle == beyond {
                    break;
                }
                *(if branches(middle) == branch { &mut left } else { &mut beyond }) = middle;
            }
            cuts.extend([left, beyond]);
            (left, branch) = (beyond, branches(beyond));
        }
        cuts.push(right);
        (left, branch) = (right, last_branch);
    }
    cuts.dedup();
    cuts
}

/// The integrals of `f` and of its absolute value by one Gauss rule.
fn gauss(left: f64, right: f64, f: &dyn Fn(f64) -> f64) -> (f64, f64) {
    let (middle, radius) = (left.midpoint(right), 0.5 * (right - left));
    let (sum, size) = GAUSS.iter().fold((0.0, 0.0), |(sum, size), (node, weight)| {
        let (a, b) = (f(middle - radius * node), f(middle + radius * node));
        (sum + weight * (a + b), size + weight * (a.abs() + b.abs()))
    });
    (radius * sum, radius * size)
}

struct Panel {
    ends: [f64; 2],
    halves: [f64; 2],
    size: f64,
    error: f64,
}

impl Panel {
    fn new(left: f64, right: f64, whole: f64, f: &dyn Fn(f64) -> f64) -> Self {
        let middle = left.midpoint(right);
        let (a, b) = (gauss(left, middle, f), gauss(middle, right, f));
        let error = (a.0 + b.0 - whole).abs();
        Self { ends: [left, right], halves: [a.0, b.0], size: a.1 + b.1, error }
    }

    /// Sorts by error, since the bits of positive numbers are in the order of their values.
    fn keyed(self) -> ((u64, u64), Self) {
        ((self.error.to_bits(), self.ends[0].to_bits()), self)
    }
}

fn refine(cuts: &[f64], f: &dyn Fn(f64) -> f64) -> f64 {
    // A gap between neighbouring numbers holds a jump, and no area to speak of.
    let has_room = |left: f64, right: f64| left.next_up() < right;
    let mut panels: BTreeMap<_, _> = (cuts.windows(2).filter(|ends| has_room(ends[0], ends[1])))
        .map(|ends| Panel::new(ends[0], ends[1], gauss(ends[0], ends[1], f).0, f).keyed())
        .collect();
    let mut size: f64 = panels.values().map(|panel| panel.size).sum();
    for _ in 0..MAX_SPLITS {
        let Some(worst) = panels.last_entry() else { break };
        let [left, right] = worst.get().ends;
        if !size.is_finite() || worst.get().error <= f64::EPSILON * size || !has_room(left, right) {
            break;
        }
        let (worst, middle) = (worst.remove(), left.midpoint(right));
        let lower = Panel::new(left, middle, worst.halves[0], f);
        let upper = Panel::new(middle, right, worst.halves[1], f);
        size += lower.size + upper.size - worst.size;
        panels.extend([lower.keyed(), upper.keyed()]);
    }
    let error: f64 = panels.values().map(|panel| panel.error).sum();
    let halves = panels.values().flat_map(|panel| panel.halves);
    let integral = halves.fold(Extended::from(0.0), |sum, half| sum + half).to_f64();
    let length = cuts[cuts.len() - 1] - cuts[0];
    if error <= WORST_ACCEPTED * size + NOISE * length { integral } else { f64::NAN }
}
