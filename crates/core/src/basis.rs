//! Gauss-Lobatto nodes on [0, 1], and the operators that act on values at those nodes.

use crate::{MAX_DEGREE, MeshError, Scalar};

/// The Lagrange basis of one degree on the Gauss-Lobatto nodes of [0, 1].
///
/// Paper, §3.1 and eq. (21).
#[derive(Clone, Debug)]
pub struct Basis<T = f64> {
    nodes: Vec<T>,
    weights: Vec<T>,
    top_mode: Vec<T>,
    top_mode_weights: Vec<T>,
    derivative: Vec<T>,
    integral: Vec<T>,
}

/// The Legendre polynomials of degree 0 to `degree` at `x` in [-1, 1].
fn legendre<T: Scalar>(degree: usize, x: T) -> Vec<T> {
    let mut values = vec![T::from(1.0), x];
    for k in 1..degree {
        let order = k as f64;
        values.push(
            (x * values[k] * (2.0 * order + 1.0) - values[k - 1] * order) / T::from(order + 1.0),
        );
    }
    values
}

/// The roots in [-1, 1] of P(p+1) - P(p-1), whose derivative is (2p+1) P(p).
fn lobatto_roots<T: Scalar>(p: usize) -> Vec<T> {
    let mut roots = vec![T::from(0.0); p + 1];
    for i in 0..p.div_ceil(2) {
        let mut x = T::from(-libm::cos(std::f64::consts::PI * i as f64 / p as f64));
        for _ in 0..12 {
            let values = legendre(p + 1, x);
            x = x - (values[p + 1] - values[p - 1]) / (values[p] * (2 * p + 1) as f64);
        }
        (roots[i], roots[p - i]) = (x, -x);
    }
    roots
}

impl<T: Scalar> Basis<T> {
    /// The basis of a degree from 1 to [`MAX_DEGREE`].
    pub fn new(degree: usize) -> Result<Self, MeshError> {
        if !(1..=MAX_DEGREE).contains(&degree) {
            return Err(MeshError::Degree(degree));
        }
        let (p, n) = (degree, degree + 1);
        let roots = lobatto_roots::<T>(p);
        let modes: Vec<Vec<T>> = roots.iter().map(|&x| legendre(p + 1, x)).collect();
        let top_mode: Vec<T> = modes.iter().map(|values| values[p]).collect();
        let nodes: Vec<T> = roots.iter().map(|&x| (x + 1.0) * 0.5).collect();
        let weights: Vec<T> =
            top_mode.iter().map(|&top| T::from(1.0) / (top * top * (p * n) as f64)).collect();

        let mut derivative = vec![T::from(0.0); n * n];
        let mut integral = derivative.clone();
        for i in 0..n {
            for k in 0..n {
                if i != k {
                    derivative[i * n + k] =
                        top_mode[i] * 2.0 / (top_mode[k] * (roots[i] - roots[k]));
                }
                // Expand in Legendre modes and integrate each. The top one integrates to zero at the nodes.
                let sum = (1..p).fold(nodes[i], |sum, m| {
                    sum + modes[k][m] * (modes[i][m + 1] - modes[i][m - 1]) * 0.5
                });
                integral[i * n + k] = weights[k] * sum;
            }
        }
        derivative[0] = T::from(-0.5 * (p * n) as f64);
        derivative[n * n - 1] = -derivative[0];
        // With the Legendre polynomial L, w L² is 1 / (p (p + 1)) at every node, so its sum is 1 / p.
        let top_mode_weights =
            weights.iter().zip(&top_mode).map(|(&weight, &top)| weight * top * p as f64).collect();
        Ok(Self { nodes, weights, top_mode, top_mode_weights, derivative, integral })
    }

    /// The polynomial degree p.
    #[inline]
    pub fn degree(&self) -> usize {
        self.nodes.len() - 1
    }

    /// The p + 1 nodes, rising from 0 to 1.
    #[inline]
    pub fn nodes(&self) -> &[T] {
        &self.nodes
    }

    /// The quadrature weights. They sum to one.
    ///
    /// Paper, eq. (25): the diagonal of the mass matrix, on an element of unit width.
    #[inline]
    pub fn weights(&self) -> &[T] {
        &self.weights
    }

    /// The Legendre polynomial of degree p at the nodes: the mode that global flux quadrature removes.
    #[inline]
    pub fn top_mode(&self) -> &[T] {
        &self.top_mode
    }

    /// The weight of each node in the amplitude of the top mode, w L / Σ w L², with the Legendre polynomial L.
    #[inline]
    pub fn top_mode_weights(&self) -> &[T] {
        &self.top_mode_weights
    }

    /// Row `i` of the matrix D, which gives the derivative at node `i`.
    ///
    /// Paper, eq. (25): Dₓ, which sums by parts (§3.3).
    #[inline]
    pub fn derivative(&self, i: usize) -> &[T] {
        &self.derivative[i * self.nodes.len()..][..self.nodes.len()]
    }

    /// Row `i` of the matrix I (the Lobatto IIIA tableau), which gives the integral from 0 to node `i`.
    ///
    /// Paper, eq. (37).
    pub fn integral(&self, i: usize) -> &[T] {
        &self.integral[i * self.nodes.len()..][..self.nodes.len()]
    }

    /// The value at `position` of the polynomial that is one at node `k` and zero at the others.
    ///
    /// Paper, eq. (21): φₖ.
    pub fn lagrange(&self, k: usize, position: T) -> T {
        let others = self.nodes.iter().enumerate().filter(|&(m, _)| m != k);
        others.fold(T::from(1.0), |product, (_, &node)| {
            product * (position - node) / (self.nodes[k] - node)
        })
    }
}

impl Basis {
    /// For each node of the two halves of an element in turn, the share of each of its own nodes in the value there.
    pub fn to_halves(&self) -> Vec<f64> {
        let places = [0.0, 1.0]
            .into_iter()
            .flat_map(|half| self.nodes.iter().map(move |node| 0.5 * (half + node)));
        places
            .flat_map(|place| (0..self.nodes.len()).map(move |k| self.lagrange(k, place)))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Extended;

    fn dot<T: Scalar>(a: &[T], b: impl Fn(usize) -> T) -> T {
        a.iter().enumerate().fold(T::from(0.0), |sum, (k, &value)| sum + value * b(k))
    }

    fn check_identities<T: Scalar>() {
        let close =
            |a: T, b: T| assert!((a - b).abs().to_f64() < 500.0 * T::EPSILON, "{a:?} is not {b:?}");
        let power = |x: T, m: usize| (0..m).fold(T::from(1.0), |product, _| product * x);
        let truth = |condition: bool| T::from(f64::from(u8::from(condition)));
        for p in 1..=MAX_DEGREE {
            let basis = Basis::<T>::new(p).unwrap();
            let (x, w) = (basis.nodes(), basis.weights());
            for m in 0..2 * p {
                close(dot(w, |k| power(x[k], m)) * (m + 1) as f64, T::from(1.0));
            }
            for i in 0..=p {
                for m in 1..=p {
                    close(
                        dot(basis.derivative(i), |k| power(x[k], m)),
                        power(x[i], m - 1) * m as f64,
                    );
                    close(
                        dot(basis.integral(i), |k| power(x[k], m)) * (m + 1) as f64,
                        power(x[i], m + 1),
                    );
                }
                for k in 0..=p {
                    let by_parts = w[i] * basis.derivative(i)[k] + w[k] * basis.derivative(k)[i];
                    close(by_parts, truth(i == p && k == p) - truth(i == 0 && k == 0));
                    let product = dot(basis.derivative(i), |m| basis.integral(m)[k]);
                    close(
                        product,
                        truth(i == k) - basis.top_mode()[i] * basis.top_mode_weights()[k],
                    );
                    close(basis.lagrange(k, x[i]), truth(i == k));
                }
            }
        }
    }

    #[test]
    fn operators_are_exact_sum_by_parts_and_differ_from_the_identity_by_the_top_mode() {
        check_identities::<f64>();
        check_identities::<Extended>();
    }

    #[test]
    fn degrees_out_of_range_are_refused() {
        assert!(Basis::<f64>::new(0).is_err() && Basis::<f64>::new(9).is_err());
    }
}
