//! The shallow water equations with bed, rotation and friction, and their energy.
//!
//! Paper, eq. (6) in 2D and eq. (7) in 1D.

use gfq_core::{BalanceLaw, Real, Scalar, Terms};

use crate::{BedSlope, Friction, Ground, Physics, Water, roughness};

/// The state (h, hu, hv), and the fields named below.
pub(crate) type Node<T> = gfq_core::Node<T, 3, FIELDS>;

pub(crate) type Batch<'a, T> = gfq_core::Batch<'a, T, 3, FIELDS>;

/// The places of hu and hv in a state.
pub(crate) const DISCHARGE: [usize; 2] = [1, 2];

pub(crate) const FIELDS: usize = 5;
pub(crate) const BED: usize = 0;
/// The slope along x; that along y follows it.
pub(crate) const SLOPE: usize = 1;
pub(crate) const CORIOLIS: usize = 3;
/// The factor of the friction rate that does not depend on the flow. Under Nikuradse's law it is k / 12.
pub(crate) const DRAG: usize = 4;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Equations {
    pub physics: Physics,
    pub inverse_gravity: f64,
    pub bed_slope: BedSlope,
    pub planar: bool,
    pub rotates: bool,
    /// The depth below which water has no velocity of its own.
    pub dry_depth: f64,
}

/// What is found on the way to the terms at a node.
#[derive(Clone, Copy)]
pub(crate) struct Primitives<T> {
    pub velocity: [T; 2],
    /// The rate c of the friction source -c (hu, hv).
    pub friction_rate: T,
}

/// The fields of a node.
pub(crate) fn fields<T: Scalar>(physics: &Physics, ground: &Ground<T>) -> [T; FIELDS] {
    let coefficient = ground.friction;
    let drag = match physics.friction {
        Friction::None => T::from(0.0),
        Friction::Linear => coefficient,
        Friction::Manning => coefficient * coefficient * physics.gravity,
        Friction::Chezy => T::from(physics.gravity) / (coefficient * coefficient),
        Friction::Darcy => coefficient * 0.125,
        Friction::Nikuradse => coefficient * (1.0 / 12.0),
    };
    [ground.bed, ground.slope[0], ground.slope[1], ground.coriolis, drag]
}

impl Physics {
    /// The rate c of the friction source -c (hu, hv), for water of a positive depth.
    pub fn friction_rate(&self, ground: &Ground, water: Water) -> f64 {
        let equations = Equations::on_line(self, BedSlope::default());
        equations.friction_rate(fields(self, ground)[DRAG], water.h, water.velocity())
    }
}

#[inline(always)]
pub(crate) fn surface<T: Real>(node: &Node<T>) -> T {
    node.state[0] + node.fields[BED]
}

#[inline(always)]
pub(crate) fn dot<T: Real>(a: [T; 3], b: [T; 3]) -> T {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

impl Equations {
    /// In 1D, for water of a positive depth.
    pub fn on_line(physics: &Physics, bed_slope: BedSlope) -> Self {
        let (physics, inverse_gravity) = (*physics, 1.0 / physics.gravity);
        Self { physics, inverse_gravity, bed_slope, planar: false, rotates: true, dry_depth: 0.0 }
    }

    /// The fluxes F = (hu, hu² + P, huv) along x and (hv, huv, hv² + P) along y, and the sources that each balances.
    ///
    /// Paper, eq. (68) for the fluxes, and eq. (73) for the axis of each source.
    #[inline(always)]
    pub fn terms_and_primitives<T: Real>(
        &self,
        node: &Node<T>,
        origin: &Node<T>,
    ) -> (Terms<T, 3>, Primitives<T>) {
        let ([h, hu, hv], zero) = (node.state, node.state[0].splat(0.0));
        let inverse_depth = self.inverse_depth(h);
        let (velocity @ [u, v], mut friction_rate) =
            ([hu * inverse_depth, hv * inverse_depth], zero);
        if self.has_friction() {
            friction_rate = self.friction_rate(node.fields[DRAG], h, velocity);
        }
        let (pressure, [bed_x, bed_y]) = self.pressure_and_bed_source(node, origin);
        let [force_x, force_y] = self.forces(node, friction_rate);
        let flux = [[hu, hu * u + pressure, hu * v], [hv, hv * u, hv * v + pressure]];
        // On a line, the force across it is balanced by the flux along it. In 2D, `has_source` drops that
        // entry, so `force_y` counts once.
        let source = [[zero, force_x + bed_x, force_y], [zero, zero, force_y + bed_y]];
        (Terms::new(flux, source), Primitives { velocity, friction_rate })
    }

    /// The pressure P and the source of the bed b. Unmodified, they are P = g h²/2 and -g h ∇b.
    ///
    /// With the surface ζ = h + b, and the slope ∇bₕ of the bed's polynomial, the paper's modified source is
    ///
    /// -g ζ ∇bₕ + ∇(g b²/2)ₕ.
    ///
    /// Global flux quadrature leaves a polynomial's derivative as it is, so the last term joins the pressure:
    ///
    /// P = g (h² - b²)/2 = g ζ (h - ζ/2), and the source is -g ζ ∇bₕ.
    ///
    /// Their sum does not depend on the datum, so ζ is measured from the surface at the element's `origin`, and
    /// both vanish in a lake at rest. With h in place of ζ, the same two formulas give the unmodified terms.
    /// Across a face b is continuous, so [`Self::flux_jump`] may use g h²/2 with either.
    ///
    /// Paper, eq. (48) for the modified source, whose other terms are the [`Self::forces`]. Eq. (47) is unmodified.
    #[inline(always)]
    fn pressure_and_bed_source<T: Real>(&self, node: &Node<T>, origin: &Node<T>) -> (T, [T; 2]) {
        let h = node.state[0];
        let height = match self.bed_slope {
            BedSlope::Interpolated => surface(node) - surface(origin),
            BedSlope::Analytic | BedSlope::Unbalanced => h,
        };
        let g_height = height * self.physics.gravity;
        let source = [-(g_height * node.fields[SLOPE]), -(g_height * node.fields[SLOPE + 1])];
        (g_height * (h - height * 0.5), source)
    }

    #[inline(always)]
    pub fn has_friction(&self) -> bool {
        self.physics.friction != Friction::None
    }

    #[inline(always)]
    pub fn inverse_depth<T: Real>(&self, h: T) -> T {
        h.splat(1.0) / h.max(h.splat(self.dry_depth))
    }

    #[inline(always)]
    pub fn velocity<T: Real>(&self, [h, hu, hv]: [T; 3]) -> [T; 2] {
        let inverse = self.inverse_depth(h);
        [hu * inverse, hv * inverse]
    }

    /// The rate c of the friction source -c (hu, hv).
    #[inline(always)]
    pub fn friction_rate<T: Real>(&self, drag: T, h: T, [u, v]: [T; 2]) -> T {
        if matches!(self.physics.friction, Friction::None | Friction::Linear) {
            return drag;
        }
        let drag = match self.physics.friction {
            Friction::Nikuradse => roughness::drag(drag * self.inverse_depth(h)),
            _ => drag,
        };
        let rate = drag * (u * u + v * v).sqrt() * self.inverse_depth(h);
        match self.physics.friction {
            Friction::Manning => rate * h.max(h.splat(self.dry_depth)).inverse_cbrt(),
            _ => rate,
        }
    }

    /// The Coriolis force f (hv, -hu) and the friction -c (hu, hv).
    ///
    /// Paper, eq. (6) and eq. (48), whose ω is -f. Unlike in eq. (7), friction acts on hv in 1D too.
    #[inline(always)]
    pub fn forces<T: Real>(&self, node: &Node<T>, friction_rate: T) -> [T; 2] {
        let [h, hu, hv] = node.state;
        let mut forces = [h.splat(0.0); 2];
        if self.rotates {
            forces = [node.fields[CORIOLIS] * hv, -(node.fields[CORIOLIS] * hu)];
        }
        if self.has_friction() {
            forces = [forces[0] - friction_rate * hu, forces[1] - friction_rate * hv];
        }
        forces
    }

    /// W = (g ζ - k, u, v), with k = (u² + v²)/2 and the surface ζ measured from `datum`.
    ///
    /// Paper, eq. (52), for the total entropy of eq. (10).
    #[inline(always)]
    pub fn entropy_variables<T: Real>(&self, node: &Node<T>, datum: T) -> [T; 3] {
        self.variables_at(surface(node) - datum, self.velocity(node.state))
    }

    #[inline(always)]
    pub fn variables_at<T: Real>(&self, surface: T, [u, v]: [T; 2]) -> [T; 3] {
        [surface * self.physics.gravity - (u * u + v * v) * 0.5, u, v]
    }
}

/// The energy flux q (g ζ + k) of the discharge q, given the entropy variables.
///
/// Paper, eq. (10).
#[inline(always)]
pub(crate) fn entropy_flux<T: Real>(discharge: T, [first, u, v]: [T; 3]) -> T {
    discharge * (first + u * u + v * v)
}

impl BalanceLaw<3, FIELDS> for Equations {
    #[inline(always)]
    fn terms<T: Real>(&self, node: &Node<T>, origin: &Node<T>) -> Terms<T, 3> {
        self.terms_and_primitives(node, origin).0
    }
}
