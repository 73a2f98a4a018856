//! The choices that an integrator leaves to its user.

use crate::SimdLevel;

/// The method of time stepping.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeMethod {
    /// A method whose order suits the degree, and whose steps are fitted to the scheme's spectrum.
    #[default]
    Auto,
    /// The classical method of order 4. It does not preserve strong stability, so steps in which a
    /// limiter is at work are still taken as by `Auto`.
    Rk4,
    /// The strong-stability-preserving method of Shu and Osher, with three stages and of order 3.
    Ssprk3,
}

/// How sources are integrated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quadrature {
    /// At the nodes: the standard scheme.
    ///
    /// Paper, eq. (26), plus the source at each node.
    Collocated,
    /// As part of the flux along each axis. Smooth 1D steady states are superconvergent.
    ///
    /// Paper, eq. (44) and Corollary 4.
    #[default]
    GlobalFlux,
    /// Global flux, with each axis also integrated along the other. Smooth 2D steady states are
    /// superconvergent, and moving flows lose about one order. On a line it is global flux.
    Tensor,
    /// Tensor in elements that are nearly steady, fading to global flux in the others.
    AdaptiveTensor,
}

/// The settings of an [`Integrator`](crate::Integrator).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// How sources are integrated.
    pub quadrature: Quadrature,
    /// Whether x and y wrap round.
    pub periodic: [bool; 2],
    /// The time step, as a fraction of the largest stable one.
    pub cfl: f64,
    /// Whether to scale each step that is not limited so that the entropy changes as in continuous time.
    pub relaxation: bool,
    /// Whether the law changes the scheme's spectrum, as an entropy correction does. Steps that are fitted
    /// closely to that spectrum would then magnify round-off, so from degree 3 on they are shorter.
    pub changes_spectrum: bool,
    /// Whether the numerical flux has no dissipation, so that the spectrum lies on the imaginary axis.
    pub is_undamped: bool,
    /// The method of time stepping.
    pub method: TimeMethod,
    /// The vector instructions to use.
    pub simd: SimdLevel,
    /// The number of bands: parts of the mesh that advance in parallel. By default there is one for each
    /// thread of the current rayon pool, unless the mesh is too small to gain from it.
    pub bands: Option<usize>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            quadrature: Quadrature::default(),
            periodic: [false; 2],
            cfl: 0.8,
            relaxation: false,
            changes_spectrum: false,
            is_undamped: false,
            method: TimeMethod::Auto,
            simd: SimdLevel::default(),
            bands: None,
        }
    }
}
