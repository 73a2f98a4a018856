//! Relaxation (Ketcheson 2019; Ranocha and others 2020): a step ΔU is scaled by the γ near one
//! for which the entropy changes by exactly what the stages say.
//!
//! The change is taken as ∫₀^γ W(U + s ΔU) · ΔU ds. Unlike a difference of two total entropies,
//! that keeps its digits when the step is small.

use std::sync::LazyLock;

use crate::operator::data::Operator;
use crate::{Abandoned, Basis, Batch, EntropyBudget, Lanes, Model, Nodal, Summand};

/// The nodes of the polynomial in s that stands for the integrand.
const NODES: usize = 5;
static BASIS: LazyLock<Basis> =
    LazyLock::new(|| Basis::new(NODES - 1).expect("the degree is in range"));
/// A root further from one than this is round-off on a flow that hardly moves.
const LARGEST_CORRECTION: f64 = 0.1;

/// Scales the step from `start` to `end`, and returns γ. `production` sums means over elements.
pub(super) fn relax<M: Model<V, F>, const V: usize, const F: usize>(
    operator: &Operator<M, V, F>,
    start: &Nodal<V>,
    end: &mut Nodal<V>,
    production: f64,
) -> Result<f64, Abandoned> {
    let Some(entropy) = operator.model.entropy_budget() else { return Ok(1.0) };
    let factor = root(operator.sum(start, &Integrand { entropy, end })?.map(|it| it - production));
    for (end, start) in end.own_mut().iter_mut().zip(start.numbers.iter()) {
        *end = start + factor * (*end - start);
    }
    Ok(factor)
}

/// The γ at which the mean over [0, γ] of the polynomial through `excess` vanishes.
fn root(excess: [f64; NODES]) -> f64 {
    let at = |s: f64| (0..NODES).map(|m| excess[m] * BASIS.lagrange(m, s)).sum::<f64>();
    let rule = || BASIS.nodes().iter().zip(BASIS.weights());
    let mean = |to: f64| rule().map(|(s, w)| w * at(s * to)).sum::<f64>();
    // The integrand is nearly linear, so this slope of its mean is nearly exact.
    let slope = 0.5 * (excess[NODES - 1] - excess[0]);
    let root = (0..6).fold(1.0, |root, _| root - mean(root) / slope);
    if (root - 1.0).abs() < LARGEST_CORRECTION { root } else { 1.0 }
}

/// W(U + s ΔU) · ΔU, with s at each node of the basis.
struct Integrand<'a, E, const V: usize> {
    entropy: &'a E,
    end: &'a Nodal<V>,
}

impl<E: EntropyBudget<V, F>, const V: usize, const F: usize> Summand<V, F, NODES>
    for Integrand<'_, E, V>
{
    #[inline(always)]
    fn of<T: Lanes>(&self, batch: &Batch<T, V, F>) -> [T; NODES] {
        let mut sums = [batch.zero(); NODES];
        for k in 0..batch.nodes() {
            let (start, mut change) = (batch.node(k), batch.read(self.end, k));
            for v in 0..V {
                change[v] = change[v] - start.state[v];
            }
            for (sum, &fraction) in sums.iter_mut().zip(BASIS.nodes()) {
                let mut node = start;
                for v in 0..V {
                    node.state[v] = node.state[v] + change[v] * fraction;
                }
                *sum = batch.add_product(*sum, k, [self.entropy.variables(&node), change]);
            }
        }
        sums
    }
}
