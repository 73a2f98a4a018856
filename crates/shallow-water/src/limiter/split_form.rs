//! The split form of Wintermeyer and others (J. Comput. Phys. 340, 2017), which conserves energy over
//! any bed and at any rotation, at order p + 1.
//!
//! Along a line, with q the discharge along it, the depth changes by -Dq. The momentum h u of each velocity u changes by
//! -[D(q u) + q Du + u Dq] / 2, and that along the line also by -g h Dζ. Other forces are collocated.

use gfq_core::{Basis, End, Lanes, MAX_NODES, Values};

use crate::paper::equations::surface;
use crate::stage::{Stage, discharge_along};

pub(super) struct SplitForm {
    gravity: f64,
    /// Sᵢⱼ = wᵢ Dᵢⱼ. Off the diagonal it is antisymmetric, since D sums by parts.
    stiffness: [[f64; MAX_NODES]; MAX_NODES],
    inverse_weights: Vec<f64>,
}

impl SplitForm {
    pub fn new(gravity: f64, basis: &Basis) -> Self {
        let mut stiffness = [[0.0; MAX_NODES]; MAX_NODES];
        for (i, weight) in basis.weights().iter().enumerate() {
            stiffness[i]
                .iter_mut()
                .zip(basis.derivative(i))
                .for_each(|(it, entry)| *it = weight * entry);
        }
        Self {
            gravity,
            stiffness,
            inverse_weights: basis.weights().iter().map(|it| 1.0 / it).collect(),
        }
    }

    /// Adds its transport and face terms to the `rates`, times a `factor`. They are taken as
    ///
    /// wᵢ (D f)ᵢ = Σⱼ Sᵢⱼ (fⱼ - fᵢ), and wᵢ [D(q u) + q Du - u Dq]ᵢ = Σⱼ Sᵢⱼ (qᵢ + qⱼ) (uⱼ - uᵢ).
    ///
    /// So a lake and a uniform stream are exact, and each pair of nodes gives both the same term.
    #[inline(always)]
    pub fn add_rates<T: Lanes, const ROOM: usize>(
        &self,
        stage: &Stage<T>,
        factor: T,
        rates: &mut Values<T, 3>,
    ) {
        // Unlike zero, minus zero costs no addition.
        let (batch, n, none) = (&stage.batch, stage.batch.line_len(), factor.splat(-0.0));
        let [mut values, mut sums] = [[[none; 4]; ROOM]; 2];
        each_axis!(batch, |axis| {
            let (a, factor) = (axis as usize, factor * -batch.inverse_width(axis));
            for line in 0..batch.line_weights().len() {
                for i in 0..n {
                    let k = batch.index(axis, line, i);
                    let (q, [u, v]) = (discharge_along(batch, axis, k), stage.at_node(k).velocity);
                    (values[i], sums[i]) = ([q, surface(&batch.node(k)), u, v], [none; 4]);
                }
                for i in 0..n {
                    for j in i + 1..n {
                        let (own, other, entry) = (values[i], values[j], self.stiffness[i][j]);
                        let carrier = (own[0] + other[0]) * (0.5 * entry);
                        for c in 0..4 {
                            let term = (other[c] - own[c])
                                * if c < 2 { none.splat(entry) } else { carrier };
                            (sums[i][c], sums[j][c]) = (sums[i][c] + term, sums[j][c] + term);
                        }
                    }
                }
                for (i, &inverse_weight) in self.inverse_weights[..n].iter().enumerate() {
                    let (k, [mass, climb, x, y], [.., u, v]) =
                        (batch.index(axis, line, i), sums[i], values[i]);
                    let (mut terms, mut factor) =
                        ([mass, x + u * mass, y + v * mass], factor * inverse_weight);
                    let force = batch.node(k).state[0] * self.gravity * climb;
                    if let Some(metric) = batch.metric(k) {
                        let [x, y] = metric.normals[a];
                        (terms[1], terms[2]) = (terms[1] + x * force, terms[2] + y * force);
                        factor = factor * metric.inverse_jacobian;
                    } else {
                        terms[1 + a] = terms[1 + a] + force;
                    }
                    for v in 0..3 {
                        if i == 0 {
                            terms[v] = terms[v] - stage.fluctuation(axis, line, End::Low)[v];
                        } else if i == n - 1 {
                            terms[v] = terms[v] + stage.fluctuation(axis, line, End::High)[v];
                        }
                    }
                    rates.add(k, factor, terms);
                }
            }
        });
    }
}
