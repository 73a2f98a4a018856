//! Tensor quadrature: all that one axis contributes is also filtered along the other.
//!
//! The dissipation on faces stays unfiltered, because it is what damps the top modes.
//!
//! Not in the paper, whose §6 balances each axis alone.

use super::line::LineOperator;
use crate::axis::SIDES;
use crate::lanes::Entries;
use crate::stage::Fluctuation;
use crate::{Lanes, MAX_NODES};

/// The imbalance, relative to the terms that should balance, at which adaptive filtering has ended.
const UNSTEADY_IMBALANCE: f64 = 0.2;

/// Joins the central contributions of the two axes, and adds the face dissipation.
pub(super) struct Join<'a, T: Lanes, const V: usize> {
    pub operators: &'a [LineOperator<V>; 2],
    pub faces: &'a [Fluctuation<T, V>],
    /// Whether to fade the filter out in elements that are far from steady.
    pub adaptive: bool,
    pub along_y: &'a Entries<T, V>,
    /// The contribution of x on entry; the whole time derivative on return.
    pub rates: &'a mut Entries<T, V>,
}

impl<T: Lanes, const V: usize> Join<'_, T, V> {
    #[inline(always)]
    pub fn run(self, zero: T) {
        let n = self.operators[0].n.min(MAX_NODES);
        let LineOperator { top_mode, top_mode_weights, .. } = &self.operators[0];
        let strength = if self.adaptive { self.steadiness(zero) } else { zero.splat(1.0) };
        for v in 0..V {
            let (mut top_in_y, mut top_in_x) = ([zero; MAX_NODES], [zero; MAX_NODES]);
            for a in 0..n {
                let (mut of_x, mut of_y) = (zero, zero);
                for b in 0..n {
                    of_x = of_x + zero.load(&self.rates[b * n + a][v]) * top_mode_weights[b];
                    of_y = of_y + zero.load(&self.along_y[a * n + b][v]) * top_mode_weights[b];
                }
                (top_in_y[a], top_in_x[a]) = (of_x * strength, of_y * strength);
            }
            for j in 0..n {
                for i in 0..n {
                    let from_x = zero.load(&self.rates[j * n + i][v]) - top_in_y[i] * top_mode[j];
                    let from_y = zero.load(&self.along_y[j * n + i][v]) - top_in_x[j] * top_mode[i];
                    self.rates[j * n + i][v] = (from_x + from_y).pack();
                }
            }
        }
        for ((axis, end), faces) in SIDES.into_iter().zip(self.faces.chunks(n)) {
            let [line_stride, node_stride] = [[n, 1], [1, n]][axis as usize];
            let factor = -end.outward() * self.operators[axis as usize].lift;
            for (line, face) in faces.iter().enumerate() {
                let rates =
                    &mut self.rates[line * line_stride + end as usize * (n - 1) * node_stride];
                for v in 0..V {
                    let dissipation = face.fluctuation[v] - face.central[v];
                    rates[v] = (zero.load(&rates[v]) + dissipation * factor).pack();
                }
            }
        }
    }

    /// One where the two axes cancel, as in a steady flow, falling to zero where they do not.
    #[inline(always)]
    fn steadiness(&self, zero: T) -> T {
        let (mut imbalance, mut size) = (zero, zero.splat(f64::MIN_POSITIVE));
        for (along_x, along_y) in self.rates.iter().zip(self.along_y) {
            for v in 0..V {
                let (a, b) = (zero.load(&along_x[v]), zero.load(&along_y[v]));
                imbalance = imbalance + (a + b) * (a + b);
                size = size + a * a + b * b;
            }
        }
        (zero.splat(1.0) - imbalance / size * (1.0 / (UNSTEADY_IMBALANCE * UNSTEADY_IMBALANCE)))
            .max(zero)
    }
}
