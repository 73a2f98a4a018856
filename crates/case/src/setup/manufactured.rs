//! The sources that make `[exact]` a solution, by automatic differentiation.

use std::sync::Arc;

use gfq_input::{Expression, Place, Point, Result};
use gfq_shallow_water::{Axis, Drive, Forcing, Signal, Site, Water};

use super::field::{Field, Source};
use super::state::{Model, State};
use super::terrain::Terrain;
use crate::case::{Case, EARTH_RADIUS, Viscosity};

/// A value, then its derivatives by x, by y and by t.
type Jet = [f64; 4];
const X: usize = 1;
const Y: usize = 2;
const T: usize = 3;

/// The viscous stress is differenced over this fraction of an element.
const NUDGE: f64 = 1e-4;

fn product(a: Jet, b: Jet) -> Jet {
    [a[0] * b[0], a[X] * b[0] + a[0] * b[X], a[Y] * b[0] + a[0] * b[Y], a[T] * b[0] + a[0] * b[T]]
}

fn quotient(a: Jet, b: Jet) -> Jet {
    let value = a[0] / b[0];
    let slope = |d: usize| (a[d] - value * b[d]) / b[0];
    [value, slope(X), slope(Y), slope(T)]
}

struct Solution {
    terrain: Arc<Terrain>,
    bed: Expression,
    /// With whether it is the surface rather than the depth.
    height: (Expression, bool),
    /// Along x and y, each with whether it is a velocity rather than a discharge.
    motion: [(Expression, bool); 2],
}

/// With whether the sources are the same at all times. `place` is that of `[forcing]`.
pub fn load(
    case: &Case,
    place: &Place,
    exact: Option<&State>,
    terrain: &Arc<Terrain>,
) -> Result<(Forcing, bool)> {
    let exact = exact.ok_or_else(|| {
        place.error("`manufactured` needs a solution; add [exact], or exact = \"initial\"")
    })?;
    let Model::Fields(fields) = &exact.model else {
        return Err(exact.place.error(
            "`manufactured` needs expressions for the depth or the surface, and for the motion",
        ));
    };
    let formula = |field: &Field| match &field.source {
        Source::Formula(it) if !it.expression.uses_field(|_| true) => Ok(it.expression.clone()),
        _ => Err(field.place.error(
            "`manufactured` needs derivatives of this; give an expression without data files",
        )),
    };
    let [along_x, along_y] = fields
        .motion
        .each_ref()
        .map(|(field, is_velocity)| formula(field).map(|it| (it, *is_velocity)));
    if let Some(Viscosity::Smagorinsky(_, place)) = &case.physics.viscosity {
        return Err(place.error(
            "this viscosity depends on the mesh, so `manufactured` cannot balance it; give a field",
        ));
    }
    let solution = Solution {
        terrain: terrain.clone(),
        bed: formula(&terrain.bed)?,
        height: (formula(&fields.height)?, fields.height_is_surface),
        motion: [along_x?, along_y?],
    };
    let end = case.time.end.unwrap_or(0.0);
    for (site, t) in terrain.mesh.held_sites().flat_map(|site| [(site, 0.0), (site, end)]) {
        let (Water { h, hu, hv }, point) = (solution.sources(&site, t), Point::at_site(&site, t));
        terrain.require_finite(&exact.place, "the manufactured source", h + hu + hv, &point)?;
    }
    let (mut forcing, is_steady) = (Forcing::default(), !fields.change_in_time());
    if is_steady {
        let solution = Arc::new(solution);
        forcing.sources = [0, 1, 2].map(|v| {
            let solution = solution.clone();
            Some(Drive::steady(move |site| <[f64; 3]>::from(solution.sources(site, 0.0))[v]))
        });
    } else {
        forcing.manufactured = Some(Signal::new(move |site, t| solution.sources(site, t)));
    }
    Ok((forcing, is_steady))
}

impl Solution {
    /// The degrees in a metre east and north, and tan(lat) / R. In the plane they are one, one and zero.
    fn metric(&self, y: f64) -> ([f64; 2], f64) {
        if !self.terrain.mesh.is_spherical() {
            return ([1.0; 2], 0.0);
        }
        let (latitude, degree) = (y.to_radians(), EARTH_RADIUS.to_radians());
        ([1.0 / (degree * libm::cos(latitude)), 1.0 / degree], libm::tan(latitude) / EARTH_RADIUS)
    }

    /// The bed, h, and the two components of q, with their derivatives in metres.
    fn jets(&self, point: &Point<f64>) -> (Jet, Jet, [Jet; 2]) {
        let (per_metre, _) = self.metric(point.y);
        let jet = |expression: &Expression| -> Jet {
            let (value, [x, y, t]) = expression.derivatives(point);
            [value, x * per_metre[0], y * per_metre[1], t]
        };
        let (bed, height) = (jet(&self.bed), jet(&self.height.0));
        let h: Jet = if self.height.1 { [0, X, Y, T].map(|d| height[d] - bed[d]) } else { height };
        (
            bed,
            h,
            self.motion
                .each_ref()
                .map(|(it, is_velocity)| if *is_velocity { product(h, jet(it)) } else { jet(it) }),
        )
    }

    /// ∇·(h ν ∇u) of each component, by central differences of the exact stress.
    fn viscous_force(&self, site: &Site, t: f64) -> [f64; 2] {
        let (Some(viscosity), mesh) = (&self.terrain.viscosity, &self.terrain.mesh) else {
            return [0.0; 2];
        };
        let stress = |[x, y]: [f64; 2], d: usize| {
            let point = Point::new(x, y, t);
            let (_, h, q) = self.jets(&point);
            q.map(|q| {
                if h[0] > 0.0 {
                    h[0] * viscosity.at(&point, 0.0) * quotient(q, h)[X + d]
                } else {
                    0.0
                }
            })
        };
        let ((per_metre, curvature), step) =
            (self.metric(site.y), NUDGE * mesh.width_at(Axis::X, site.index));
        let mut force = if curvature == 0.0 {
            [0.0; 2]
        } else {
            stress([site.x, site.y], 1).map(|it| -curvature * it)
        };
        for d in 0..mesh.axes().len() {
            let [before, after] = [-step, step].map(|step| {
                let mut place = [site.x, site.y];
                place[d] += step * per_metre[d];
                stress(place, d)
            });
            force = [0, 1].map(|c| force[c] + (after[c] - before[c]) / (2.0 * step));
        }
        force
    }

    /// What the equations lack, with the discharge q = h u, the Coriolis parameter f and the friction rate c:
    ///
    /// ∂h/∂t + ∇·q, and ∂q/∂t + ∇·(q ⊗ u) + g h ∇(h + b) - (f + κ u) (hv, -hu) + c q - ∇·(h ν ∇u).
    ///
    /// On the sphere κ = tan(lat) / R, and ∇·F = ∂F₁/∂east + ∂F₂/∂north - κ F₂. In the plane κ = 0.
    fn sources(&self, site: &Site, t: f64) -> Water {
        let (point, physics) = (Point::at_site(site, t), self.terrain.physics);
        let ((bed, h, q), (_, curvature)) = (self.jets(&point), self.metric(site.y));
        if h[0] <= 0.0 {
            return Water::default();
        }
        let (u, viscous) = (q.map(|q| quotient(q, h)), self.viscous_force(site, t));
        let divergence = |[east, north]: [Jet; 2]| east[X] + north[Y] - curvature * north[0];

        let (water, ground) =
            (Water { h: h[0], hu: q[0][0], hv: q[1][0] }, self.terrain.ground(&point));
        let (turning, friction) =
            (ground.coriolis + curvature * u[0][0], physics.friction_rate(&ground, water));
        let turned = [water.hv, -water.hu];
        let [hu, hv] = [0, 1].map(|a| {
            let (transport, slope) =
                (divergence(u.map(|u| product(q[a], u))), h[X + a] + bed[X + a]);
            q[a][T] + transport + physics.gravity * h[0] * slope - turning * turned[a]
                + friction * q[a][0]
                - viscous[a]
        });
        Water { h: h[T] + divergence(q), hu, hv }
    }
}
