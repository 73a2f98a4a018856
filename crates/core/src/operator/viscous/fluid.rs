//! The density and the velocity of one batch, their gradients, and their traces on a side.

use super::room::{Tensor, Trace};
use crate::axis::Side;
use crate::{Axis, Batch, Lanes, Viscosity, outlined};

/// Polynomials couple all nodes of a line, so a heavy node could push a light one without bound. They carry ρ only up to
/// this many times the least of their element. The rest acts between neighbouring nodes.
const MOST_CONTRAST: f64 = 2.0;

pub(super) struct Fluid<'a, T: Lanes, P, const V: usize, const F: usize> {
    pub part: &'a P,
    pub batch: Batch<'a, T, V, F>,
    /// ρ, u and v.
    pub nodes: &'a [[T; 3]],
    /// The least ρ of each element, at its nodes and between them, and the largest.
    pub range: [T; 2],
    has_openings: bool,
}

impl<'a, T: Lanes, P: Viscosity<V, F>, const V: usize, const F: usize> Fluid<'a, T, P, V, F> {
    #[inline(always)]
    pub fn read(part: &'a P, batch: Batch<'a, T, V, F>, nodes: &'a mut [[T; 3]]) -> Self {
        let (mut least, mut largest) = (batch.zero().splat(f64::INFINITY), batch.zero());
        for (k, node) in nodes.iter_mut().enumerate() {
            *node = part.density_and_velocity(batch.node(k).state);
            (least, largest) = (least.min(node[0]), largest.max(node[0]));
        }
        let has_openings = part.has_openings(&batch);
        for &axis in if has_openings { batch.axes() } else { &[] } {
            for line in 0..batch.line_weights().len() {
                for i in 0..=batch.line_len() {
                    least = least.min(opening(part, &batch, (axis, line, i)));
                }
            }
        }
        Self { part, batch, nodes, range: [least, largest], has_openings }
    }

    /// The most ρ that the polynomials carry.
    #[inline(always)]
    pub fn cap(&self) -> T {
        self.range[0] * MOST_CONTRAST
    }

    /// A `density`, as far as the [opening](Viscosity::opening) at this place lets it act.
    #[inline(always)]
    pub fn through(&self, place: (Axis, usize, usize), density: T) -> T {
        if self.has_openings {
            density.min(opening(self.part, &self.batch, place))
        } else {
            density
        }
    }

    /// The area that node `k` stands for.
    #[inline(always)]
    pub fn area(&self, k: usize) -> T {
        self.batch.weight(k) * self.batch.true_area()
    }

    /// ∇ξ at node `k`, where ξ runs from zero to one along an axis of the element.
    #[inline(always)]
    pub fn direction(&self, axis: Axis, k: usize) -> [T; 2] {
        let (zero, factor) = (self.batch.zero(), self.batch.inverse_width(axis));
        match self.batch.metric(k) {
            Some(metric) => {
                let ([x, y], factor) =
                    (metric.normals[axis as usize], metric.inverse_jacobian * factor);
                [x * factor, y * factor]
            }
            None if axis == Axis::X => [zero.splat(factor), zero],
            None => [zero, zero.splat(factor)],
        }
    }

    /// The line along an axis on which node `k` lies, and its place on that.
    #[inline(always)]
    pub fn line_through(&self, axis: Axis, k: usize) -> (usize, usize) {
        let (row, column) = (k / self.batch.line_len(), k % self.batch.line_len());
        if axis == Axis::X { (row, column) } else { (column, row) }
    }

    /// ∇u = Σ ∂u/∂ξ ∇ξ over the axes. It is exactly zero in a uniform flow.
    #[inline(always)]
    pub fn gradient(&self, k: usize) -> Tensor<T> {
        let (zero, own) = (self.batch.zero(), self.nodes[k]);
        let mut gradient = [[zero; 2]; 2];
        for &axis in self.batch.axes() {
            let ((line, i), mut slopes) = (self.line_through(axis, k), [zero; 2]);
            for (j, &entry) in self.batch.basis().derivative(i).iter().enumerate() {
                let other = &self.nodes[self.batch.index(axis, line, j)];
                slopes = [
                    slopes[0] + (other[1] - own[1]) * entry,
                    slopes[1] + (other[2] - own[2]) * entry,
                ];
            }
            let [x, y] = self.direction(axis, k);
            for c in 0..2 {
                gradient[c] = [gradient[c][0] + slopes[c] * x, gradient[c][1] + slopes[c] * y];
            }
        }
        gradient
    }

    /// The outward normal at one end of a line, and the lifting factor κ = |∇ξ| / w₀ there.
    #[inline(always)]
    pub fn normal(&self, (axis, end): Side, line: usize) -> ([T; 2], T) {
        let [x, y] = self.direction(axis, self.batch.end_index(axis, line, end));
        let size = (x * x + y * y).sqrt();
        let factor = size.splat(end.outward()) / size;
        ([x * factor, y * factor], size * (1.0 / self.batch.basis().weights()[0]))
    }

    /// Overwrites the `traces` on one side, line by line.
    #[inline(always)]
    pub fn traces(&self, side: Side, traces: &mut [Trace<T>]) {
        outlined!(self.batch.zero, {
            for (line, trace) in traces.iter_mut().enumerate() {
                *trace = self.trace(side, line);
            }
        });
    }

    #[inline(always)]
    fn trace(&self, side @ (axis, end): Side, line: usize) -> Trace<T> {
        let k = self.batch.end_index(axis, line, end);
        let ([density, u, v], gradient, (normal, lift)) =
            (self.nodes[k], self.gradient(k), self.normal(side, line));
        let density = self.through((axis, line, end as usize * self.batch.line_len()), density);
        let viscosity = self.part.kinematic(&self.batch, k, gradient);
        let [whole, resolved] = [viscosity * density, viscosity * density.min(self.cap())];
        [
            u,
            v,
            dot(gradient[0], normal),
            dot(gradient[1], normal),
            whole,
            resolved,
            lift,
            lift * self.area(k),
        ]
    }
}

/// All callers share one copy of it.
#[inline(always)]
fn opening<T: Lanes, const V: usize, const F: usize>(
    part: &impl Viscosity<V, F>,
    batch: &Batch<T, V, F>,
    place: (Axis, usize, usize),
) -> T {
    outlined!(batch.zero, part.opening(batch, place))
}

#[inline(always)]
pub(super) fn dot<T: Lanes>(a: [T; 2], b: [T; 2]) -> T {
    a[0] * b[0] + a[1] * b[1]
}
