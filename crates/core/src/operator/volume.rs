//! The terms within a batch's elements: F and S at the nodes, and the operator on each line of them.

use super::data::{Operator, ScratchOf};
use super::line::VolumeTerms;
use super::tensor::Join;
use crate::axis::AXES;
use crate::lanes::entries_mut;
use crate::{
    Axis, BalanceLaw, Batch, HyperbolicLaw, Lanes, Metric, Model, Quadrature, Stabiliser, Values,
    outlined,
};

impl<M: Model<V, F>, const V: usize, const F: usize> Operator<M, V, F> {
    /// The law's fluxes and sources at each node.
    #[inline(always)]
    pub(super) fn fluxes_and_sources<T: Lanes>(
        &self,
        batch: &Batch<T, V, F>,
        scratch: &mut ScratchOf<T, M, V, F>,
    ) {
        // A Cartesian mesh gets code of its own, which stores no source that is always zero.
        match batch.is_curved() || self.model.sources().is_some() {
            true => outlined!(batch.zero, self.evaluate::<T, false>(&batch.pinned(None), scratch)),
            false => outlined!(batch.zero, self.evaluate::<T, true>(&batch.pinned(None), scratch)),
        }
    }

    #[inline(always)]
    fn evaluate<T: Lanes, const CARTESIAN: bool>(
        &self,
        batch: &Batch<T, V, F>,
        scratch: &mut ScratchOf<T, M, V, F>,
    ) {
        let (law, origin, mut kept) =
            (self.model.law(), batch.node(0), scratch.at_nodes.iter_mut());
        for (k, stored) in scratch.terms[..batch.nodes()].iter_mut().enumerate() {
            let found;
            if let (Some(stabiliser), Some(kept)) = (self.model.stabiliser(), kept.next()) {
                (found, *kept) = stabiliser.terms(&batch.node(k), &origin);
            } else {
                found = law.terms(&batch.node(k), &origin);
            }
            let mut terms = VolumeTerms { flux: found.flux, source: [[batch.zero(); V]; 2] };
            for (a, axis) in AXES.into_iter().enumerate() {
                for v in 0..V {
                    if law.has_source(axis, v) {
                        terms.source[a][v] = found.source[a][v];
                        stored.source[a][v] = found.source[a][v];
                    }
                }
            }
            match CARTESIAN {
                true => stored.flux = terms.flux,
                false => *stored = self.in_chart(batch.metric(k), terms),
            }
        }
    }

    /// On a curved mesh a law reads J ∂U/∂t + Σ ∂(mᵃ · F)/∂ξᵃ = J S: see [`Metric`]. These are its terms.
    #[inline(always)]
    pub(super) fn in_chart<T: Lanes>(
        &self,
        metric: Option<Metric<T>>,
        mut terms: VolumeTerms<T, V>,
    ) -> VolumeTerms<T, V> {
        let (Some(metric), Some([x, y])) = (metric, self.model.law().vector()) else {
            return terms;
        };
        let (mesh, VolumeTerms { flux, source }) = (&self.geometry.mesh, terms);
        for (a, axis) in AXES.into_iter().enumerate() {
            for v in 0..V {
                terms.flux[a][v] = metric.through(axis, [flux[0][v], flux[1][v]]);
                terms.source[a][v] = source[a][v] * metric.jacobian;
            }
        }
        if mesh.is_planar() {
            let mut force = [source[0][x], source[1][y]];
            if mesh.is_spherical() {
                // What is carried east is turned, since east itself turns.
                force[0] = force[0] + metric.curvature * flux[0][y];
                force[1] = force[1] - metric.curvature * flux[0][x];
            }
            let parts = metric.split(force, mesh.handedness());
            for a in 0..2 {
                [terms.source[a][x], terms.source[a][y]] = parts[a];
            }
        }
        terms
    }

    /// Applies the operator of `line.rs` along x and along y, and adds the two.
    ///
    /// Paper, eq. (72). Tensor quadrature is not in the paper.
    #[inline(always)]
    pub(super) fn apply_line_operator<T: Lanes>(
        &self,
        batch: &Batch<T, V, F>,
        scratch: &mut ScratchOf<T, M, V, F>,
        Values { zero, entries: rates }: &mut Values<T, V>,
    ) {
        let (terms, faces) = (&scratch.terms[..], &scratch.faces[..]);
        let lines = &self.lines[batch.scale.level];
        lines[0].apply_to_all(Axis::X, terms, faces, rates);
        if self.is_tensor() {
            let along_y = entries_mut::<T, V>(&mut scratch.along_y);
            along_y.fill([T::Pack::default(); V]);
            lines[1].apply_to_all(Axis::Y, terms, faces, along_y);
            let adaptive = self.quadrature == Quadrature::AdaptiveTensor;
            outlined!(*zero, Join { operators: lines, faces, adaptive, along_y, rates }.run(*zero));
        } else if self.geometry.layout.lines > 1 {
            lines[1].apply_to_all(Axis::Y, terms, faces, rates);
        }
    }

    /// From J dU/dt to dU/dt, on a curved mesh.
    #[inline(always)]
    pub(super) fn divide_by_jacobian<T: Lanes>(
        &self,
        batch: &Batch<T, V, F>,
        rates: &mut Values<T, V>,
    ) {
        for k in 0..if batch.is_curved() { batch.nodes() } else { 0 } {
            let mut rate = rates.get(k);
            for v in 0..V {
                rate[v] = batch.per_area(k, rate[v]);
            }
            rates.set(k, rate);
        }
    }
}
