//! The shallow water equations with bed, rotation and friction, and their energy.
//!
//! Paper, eq. (6) in 2D and eq. (7) in 1D.

use gfq_core::{BalanceLaw, Real, Scalar, Terms};

use crate::{BedSlope, Friction, Ground, Physics, Water};

/// The state (h, hu, hv), and the fields named below.
pub(crate) type Node<T> = gfq_core::Node<T, 3, FIELDS>;

pub(crate) const FIELDS: usize = 5;
pub(crate) const BED: usize = 0;
/// The slope along x; that along y follows it.
pub(crate) const SLOPE: usize = 1;
pub(crate) const CORIOLIS: usize = 3;
/// The factor of the friction rate that does not depend on the flow.
pub(crate) const DRAG: usize = 4;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Equations {
    pub physics: Physics,
    pub bed_slope: BedSlope,
    pub planar: bool,
    pub rotates: bool,
    /// The depth below which water has no velocity of its own.
    pub dry_depth: f64,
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
    };
    [ground.bed, ground.slope[0], ground.slope[1], ground.coriolis, drag]
}

impl Physics {
    /// The rate c of the friction source -c (hu, hv), for water of a positive depth.
    pub fn friction_rate(&self, ground: &Ground, water: Water) -> f64 {
        let equations = Equations {
            physics: *self,
            bed_slope: BedSlope::default(),
            planar: true,
            rotates: false,
            dry_depth: 0.0,
        };
        equations.friction_rate(fields(self, ground)[DRAG], 1.0 / water.h, water.velocity())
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
    pub fn friction_rate<T: Real>(&self, drag: T, inverse_depth: T, [u, v]: [T; 2]) -> T {
        if matches!(self.physics.friction, Friction::None | Friction::Linear) {
            return drag;
        }
        let rate = drag * (u * u + v * v).sqrt() * inverse_depth;
        if self.physics.friction != Friction::Manning {
            return rate;
        }
        // x (x^(-1/3))² is the cube root of x, without a second division.
        let root = inverse_depth.inverse_cbrt();
        rate * (inverse_depth * root * root)
    }

    /// The Coriolis and friction forces.
    ///
    /// Paper, eq. (6), with the opposite sign of the Coriolis force. Unlike in eq. (7), friction
    /// acts on hv in 1D too.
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

    /// W = (g ζ - k, u, v), with the surface ζ measured from `datum`.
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
    /// The paper's modified source, -g ζ ∇b + ∇(g b²/2), does not depend on the datum. From the
    /// surface at `origin` it reads -g η ∇b beside the pressure g η (h - η/2), and both vanish in a
    /// lake. With η = h the same lines give the plain source and pressure.
    ///
    /// Paper, eq. (68) for the fluxes, eq. (48) for the modified source and eq. (47) for the plain one.
    /// In 2D, eq. (73) gives each source its axis.
    #[inline(always)]
    fn terms<T: Real>(&self, node: &Node<T>, origin: &Node<T>) -> Terms<T, 3> {
        let [h, hu, hv] = node.state;
        let zero = h.splat(0.0);
        let inverse_depth = self.inverse_depth(h);
        let (u, v) = (hu * inverse_depth, hv * inverse_depth);
        let height = if self.bed_slope == BedSlope::Interpolated {
            surface(node) - surface(origin)
        } else {
            h
        };
        let weight = height * self.physics.gravity;
        let pressure = weight * (h - height * 0.5);

        let friction_rate = if self.has_friction() {
            self.friction_rate(node.fields[DRAG], inverse_depth, [u, v])
        } else {
            zero
        };
        let [force_x, force_y] = self.forces(node, friction_rate);
        let source_x = force_x - weight * node.fields[SLOPE];
        let source_y = force_y - weight * node.fields[SLOPE + 1];
        // On a line, the force across it is balanced by the flux along it.
        let source = [[zero, source_x, force_y], [zero, zero, source_y]];
        let mut terms =
            Terms::new([[hu, hu * u + pressure, hu * v], [hv, hv * u, hv * v + pressure]], source);
        (terms.note, terms.extras) = (friction_rate, [u, v]);
        terms
    }
}
