//! The words in which a problem is stated: water, ground, physics and scheme.

use gfq_core::{Quadrature, Scalar, SimdLevel, TimeMethod};

/// The water at a point.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Water<T = f64> {
    /// The depth.
    pub h: T,
    /// The discharge along x, per unit width.
    pub hu: T,
    /// The discharge along y, per unit width.
    pub hv: T,
}

impl Water {
    /// Water shallower than `dry_depth` has no discharge.
    pub(crate) fn still_if_dry(self, dry_depth: f64) -> Self {
        if self.h < dry_depth { Self::still(self.h) } else { self }
    }

    /// Water at rest.
    pub fn still(h: f64) -> Self {
        Self { h, hu: 0.0, hv: 0.0 }
    }

    /// The velocity. It is zero on dry land.
    pub fn velocity(&self) -> [f64; 2] {
        if self.h > 0.0 { [self.hu / self.h, self.hv / self.h] } else { [0.0; 2] }
    }

    /// The kinetic and potential energy per unit area and density, over a bed at this height.
    ///
    /// Paper, eq. (10): the total entropy.
    pub fn energy(&self, bed: f64, gravity: f64) -> f64 {
        let [u, v] = self.velocity();
        0.5 * (self.hu * u + self.hv * v) + gravity * self.h * (0.5 * self.h + bed)
    }
}

impl<T> From<[T; 3]> for Water<T> {
    fn from([h, hu, hv]: [T; 3]) -> Self {
        Self { h, hu, hv }
    }
}

impl<T> From<Water<T>> for [T; 3] {
    fn from(water: Water<T>) -> Self {
        [water.h, water.hu, water.hv]
    }
}

/// What does not change in time at a point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ground<T = f64> {
    /// The height of the bed.
    pub bed: T,
    /// Its gradient, which only [`BedSlope::Analytic`] reads.
    pub slope: [T; 2],
    /// The Coriolis parameter f. The source is (+f hv, -f hu).
    pub coriolis: T,
    /// The coefficient of the [`Friction`] law.
    pub friction: T,
}

impl<T: Scalar> Ground<T> {
    /// A bed at this height, without rotation or friction.
    pub fn at_height(bed: T) -> Self {
        let zero = T::from(0.0);
        Self { bed, slope: [zero; 2], coriolis: zero, friction: zero }
    }
}

/// The law of bed friction. Each gives a rate c, and the momentum source -c (hu, hv).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Friction {
    /// c = 0.
    #[default]
    None,
    /// c is the coefficient.
    Linear,
    /// c = g n² |u| / h^(4/3).
    Manning,
    /// c = g |u| / (C² h).
    Chezy,
    /// c = f |u| / (8 h), with the Darcy-Weisbach factor f.
    Darcy,
    /// c = (0.4 / ln(12 h / k))² |u| / h, with the roughness height k. The logarithm is taken to be at least one.
    Nikuradse,
}

/// The physics that is the same everywhere.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Physics {
    /// The acceleration of gravity.
    pub gravity: f64,
    /// The law of bed friction.
    pub friction: Friction,
}

impl Default for Physics {
    fn default() -> Self {
        Self { gravity: 9.81, friction: Friction::None }
    }
}

/// Where the slope of the bed comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum BedSlope {
    /// From the bed's polynomial in each element. Any lake stays exactly at rest.
    ///
    /// Paper, eq. (48) and Proposition 5.
    #[default]
    Interpolated,
    /// From [`Ground::slope`].
    ///
    /// Paper, eq. (47).
    Analytic,
    /// From the bed's polynomial, but in the unmodified source -g h ∇b of the standard scheme, which
    /// does not keep lakes at rest.
    Unbalanced,
}

/// The numerical flux on faces.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flux {
    /// Damps every wave as if it were the fastest.
    #[default]
    Rusanov,
    /// Damps each wave by its own speed, with an entropy fix. Violent jumps fall back to Rusanov.
    Roe,
    /// That of Harten, Lax and van Leer, with the wave speeds of Davis. It is upwind in supercritical flow.
    Hll,
    /// The mean of the two fluxes, which damps nothing. With the limiter, violent jumps and faces that
    /// would make energy get Rusanov's dissipation.
    Central,
}

/// The cell entropy correction.
///
/// Paper, §5.1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Entropy {
    /// No correction.
    #[default]
    None,
    /// Each element's energy changes only by its balance and by the dissipation on its faces. It is not in the paper.
    Dissipative,
    /// Each element's energy changes only by its balance.
    ///
    /// Paper, eq. (59).
    Conservative,
}

/// The energy balance that the correction imposes on each element.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EntropyBalance {
    /// The one that the global flux implies. It keeps discrete steady states.
    ///
    /// Paper, eq. (66). Here and in eq. (65), we add the work of the dissipation to the entropy flux of eq. (64).
    #[default]
    GlobalFlux,
    /// Energy flux in, less energy flux out, less friction. With [`Entropy::Conservative`] the total energy changes
    /// only by boundaries, friction and forcing, but for flat elements and those in which the limiter acts.
    ///
    /// Paper, eq. (65).
    Analytic,
}

/// The treatment of shocks and dry land.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limiter {
    /// Troubled elements are blended with finite volumes on their own nodes. Others are untouched.
    #[default]
    Auto,
    /// None: the flow must stay smooth and wet.
    None,
}

/// The numerical choices. The defaults are safe and accurate.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Scheme {
    /// How sources are integrated.
    pub quadrature: Quadrature,
    /// Where the slope of the bed comes from.
    pub bed_slope: BedSlope,
    /// The numerical flux.
    pub flux: Flux,
    /// The cell entropy correction.
    pub entropy: Entropy,
    /// The balance that the correction imposes.
    pub entropy_balance: EntropyBalance,
    /// The treatment of shocks and dry land.
    pub limiter: Limiter,
    /// The time step, as a fraction of the largest stable one.
    pub cfl: f64,
    /// The method of time stepping.
    pub method: TimeMethod,
    /// Whether to use relaxation Runge-Kutta, under which time stepping adds no error in energy.
    pub relaxation: bool,
    /// Whether to count what leaves through boundaries and what friction takes. The limiter always does.
    pub budget: bool,
    /// The vector instructions to use. They change no result.
    pub simd: SimdLevel,
    /// See [`gfq_core::Settings::bands`]. They change no result.
    pub bands: Option<usize>,
}

impl Default for Scheme {
    fn default() -> Self {
        let settings = gfq_core::Settings::default();
        Self {
            quadrature: settings.quadrature,
            bed_slope: BedSlope::default(),
            flux: Flux::default(),
            entropy: Entropy::default(),
            entropy_balance: EntropyBalance::default(),
            limiter: Limiter::default(),
            cfl: settings.cfl,
            method: settings.method,
            relaxation: settings.relaxation,
            budget: true,
            simd: settings.simd,
            bands: settings.bands,
        }
    }
}
