//! Random viscosity and culverts, for any problem.

use gfq_shallow_water::{Culvert, CulvertShape, Error, Mesh, Problem, Simulation, Viscosity};
use proptest::prelude::*;

#[derive(Clone, Copy, Debug)]
pub struct Works {
    is_smagorinsky: bool,
    is_round: bool,
    /// The culvert joins the nodes that lie these fractions of the way through all.
    ends: [f64; 2],
}

pub fn works() -> impl Strategy<Value = Works> {
    (any::<[bool; 2]>(), [0.0..0.45, 0.55..1.0])
        .prop_map(|([is_smagorinsky, is_round], ends)| Works { is_smagorinsky, is_round, ends })
}

impl Works {
    /// The factor by which the viscosity may shorten the steps of a front. Smagorinsky's is (C Δx / n)² |∇u|, with n nodes
    /// on a line. At the lifting factor κ = 1 / (w₀ Δx), |∇u| reaches κ u, and the step's bound is 2.5 ν κ².
    pub fn stiffness(&self, mesh: &Mesh) -> f64 {
        let weights = mesh.basis().weights();
        1.0 + 2.5
            * if self.is_smagorinsky {
                (0.2 / (weights.len() as f64 * weights[0])).powi(2)
            } else {
                0.0
            }
    }

    /// To water of about this `depth`. The viscosity is about as stiff as its waves.
    pub fn add_to(&self, problem: &mut Problem, depth: f64) {
        let plain = Simulation::new(problem.clone()).unwrap();
        let (mesh, sites) = (plain.mesh(), Vec::from_iter(plain.mesh().sites()));
        let widths = sites
            .iter()
            .flat_map(|site| mesh.axes().iter().map(|&axis| mesh.width_at(axis, site.index)));
        let subcell = mesh.basis().weights()[0] * widths.fold(f64::INFINITY, f64::min);
        problem.viscosity = Some(match self.is_smagorinsky {
            true => Viscosity::Smagorinsky(0.2),
            false => Viscosity::Field((0.1 * (9.81 * depth).sqrt() * subcell).into()),
        });
        let ends = self.ends.map(|it| sites[(it * sites.len() as f64) as usize]);
        let shape = if self.is_round {
            CulvertShape::Round(depth)
        } else {
            CulvertShape::Box(3.0 * depth, 0.5 * depth)
        };
        problem.forcing.culverts = vec![Culvert::new(
            ends.map(|it| it.inside),
            ends.map(|it| plain.mean_bed(it.index)),
            shape,
        )];
        // On rough terrain, ridges may part an end from all subcells.
        if matches!(Simulation::new(problem.clone()), Err(Error::CulvertEnd { .. })) {
            problem.forcing.culverts.clear();
        }
    }
}
