//! All that a smooth law needs beyond its terms: a numerical flux and a wave speed.

use crate::{Axis, BalanceLaw, Batch, Face, Frame, Lanes, Node, Real};

/// A balance law that can advance in time. Mark every generic method `#[inline(always)]`: see [`Real`].
pub trait HyperbolicLaw<const V: usize, const F: usize>: BalanceLaw<V, F> + Sync {
    /// The numerical flux between two neighbours along `axis`.
    #[doc(alias = "Riemann solver")]
    fn numerical_flux<T: Real>(
        &self,
        axis: Axis,
        left: &Node<T, V, F>,
        right: &Node<T, V, F>,
    ) -> Face<T, V>;

    /// The same numbers, where the two nodes are known to have the same fields. A shorter way only saves time.
    #[inline(always)]
    fn flux_on_equal_fields<T: Real>(
        &self,
        axis: Axis,
        left: &Node<T, V, F>,
        right: &Node<T, V, F>,
    ) -> Face<T, V> {
        self.numerical_flux(axis, left, right)
    }

    /// The speed of the fastest wave along `axis`, either way.
    fn wave_speed<T: Real>(&self, axis: Axis, node: &Node<T, V, F>) -> T;

    /// The two variables that are the components of a vector, in a law that is the same in every direction.
    /// A mapped mesh or a sphere needs them.
    ///
    /// There, the methods that take an axis get states in the [`Frame`] of the face, and each component
    /// must have its source along its own axis.
    #[inline(always)]
    fn vector(&self) -> Option<[usize; 2]> {
        None
    }

    /// Whether a variable has a source along an axis. If not, that entry of its terms is ignored, whatever it holds.
    #[inline(always)]
    fn has_source(&self, _axis: Axis, _variable: usize) -> bool {
        true
    }

    /// Whether the numerical flux reads one of the fields. Saying no only saves time.
    #[inline(always)]
    fn flux_reads(&self, _field: usize) -> bool {
        true
    }

    /// The time-step bound of each element. By default it is the largest Σ wave speed / (w₀ Δx), summed
    /// over the axes, at any node. A state is admissible where its speeds are finite. A law with stiff sources adds their rates.
    #[inline(always)]
    fn step_bound<T: Lanes>(&self, batch: &Batch<T, V, F>) -> StepBound<T> {
        let [mut largest, mut least] = [batch.zero(); 2];
        for k in 0..batch.nodes() {
            let mut sum = batch.zero();
            for &axis in batch.axes() {
                let (mut node, mut lift) = (batch.node(k), sum.splat(batch.lift(axis)));
                if let (Some(metric), Some(vector)) = (batch.metric(k), self.vector()) {
                    let frame = Frame::facing(axis, metric.normals[axis as usize]);
                    node.state = frame.enter(vector, node.state);
                    lift = lift * frame.length() * metric.inverse_jacobian;
                }
                sum = sum + self.wave_speed(axis, &node) * lift;
            }
            largest = largest.max(sum);
            least = T::select(sum.below(sum.splat(f64::INFINITY)), least, sum.splat(-1.0));
        }
        StepBound::new(largest, least)
    }
}

/// The time-step bound of a state, and what shows whether the state is admissible.
#[doc(alias = "CFL")]
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct StepBound<T> {
    /// A bound on the spectral radius of the discrete operator. The stable step is inversely proportional to it.
    pub spectral_radius: T,
    /// The least value of the quantity that must not turn negative, or zero if there is none.
    pub least: T,
}

impl<T> StepBound<T> {
    /// This bound and least value.
    #[inline(always)]
    pub fn new(spectral_radius: T, least: T) -> Self {
        Self { spectral_radius, least }
    }
}
