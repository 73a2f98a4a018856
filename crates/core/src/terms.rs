//! A balance law ∂U/∂t + ∇·F(U) = S(U, x) at one node, and its numerical flux on one face.
//!
//! Paper, eq. (1).
//!
//! A law has `V` conserved variables and `F` fixed fields, such as the slope of a potential.

use crate::{End, Real};

/// The state and the fixed fields at a node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Node<T, const V: usize, const F: usize> {
    /// The conserved variables U.
    pub state: [T; V],
    /// The fields that do not change in time.
    pub fields: [T; F],
}

/// The flux and source at a node, indexed by axis. A 1D law's y entries are not read.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Terms<T, const V: usize> {
    /// The flux along each axis.
    pub flux: [[T; V]; 2],
    /// The part of the source that balances the flux along each axis.
    ///
    /// Paper, eq. (73).
    pub source: [[T; V]; 2],
    /// An auxiliary variable, which only a law with the trait `Dynamics` reads.
    #[deprecated = "use `Stabiliser::AtNode`"]
    pub note: T,
    /// Two more.
    #[deprecated = "use `Stabiliser::AtNode`"]
    pub extras: [T; 2],
}

impl<T: Real, const V: usize> Terms<T, V> {
    /// These fluxes and sources.
    #[inline(always)]
    #[allow(deprecated)]
    pub fn new(flux: [[T; V]; 2], source: [[T; V]; 2]) -> Self {
        let zero = flux[0][0].splat(0.0);
        Self { flux, source, note: zero, extras: [zero; 2] }
    }
}

/// A numerical flux F̂ = {F} + d on a face, where {F} is the mean of the fluxes on its two sides.
///
/// A jump ⟦·⟧ is always the right side less the left, so the dissipation d is a negative multiple of ⟦U⟧.
/// The paper's jumps in eq. (43) are the outside less the inside, so its term 𝒟 ⟦U⟧ has the wrong sign at
/// an element's high end. The sign of d is the one that damps.
///
/// Paper, eq. (29), with α = ½.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Face<T, const V: usize> {
    /// (F(right) - F(left)) / 2.
    pub half_jump: [T; V],
    /// d, as the left and the right element see it. They differ where a source sits on the face.
    pub dissipation: [[T; V]; 2],
    /// Two auxiliary variables for each element, which only a law with the trait `Dynamics` reads.
    #[deprecated = "use `Stabiliser::AtFace`"]
    pub notes: [[T; 2]; 2],
}

impl<T: Real, const V: usize> Face<T, V> {
    /// A conservative flux, which both elements see alike.
    #[inline(always)]
    #[allow(deprecated)]
    pub fn new(half_jump: [T; V], dissipation: [T; V]) -> Self {
        Self { half_jump, dissipation: [dissipation; 2], notes: [[half_jump[0].splat(0.0); 2]; 2] }
    }

    /// The fluctuation F̂ - F = d + n ⟦F⟧/2 of the element that has this face at its `end`. The outward normal
    /// n is +1 at its high end, and -1 at its low end.
    ///
    /// Paper, eq. (28). The residuals of eq. (27) are this times n, a sign that eq. (28) omits at the low end.
    #[inline(always)]
    pub fn fluctuation(&self, end: End) -> [T; V] {
        let mut sum = if end == End::High { self.dissipation[0] } else { self.dissipation[1] };
        for v in 0..V {
            sum[v] = sum[v] + self.half_jump[v] * end.outward();
        }
        sum
    }
}

/// The terms of a balance law: all that a steady state depends on.
pub trait BalanceLaw<const V: usize, const F: usize> {
    /// The flux and the source at a node.
    ///
    /// `origin` is one node of the same element. A law may measure from it, to lessen round-off.
    fn terms<T: Real>(&self, node: &Node<T, V, F>, origin: &Node<T, V, F>) -> Terms<T, V>;
}
