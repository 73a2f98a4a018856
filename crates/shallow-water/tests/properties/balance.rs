//! What must not change: volume, lakes and discrete steady states.

use gfq_shallow_water::{
    BedSlope, Boundaries, Boundary, Entropy, Friction, Ground, Limiter, Mesh, Physics, Problem,
    Quadrature, Scheme, Water, solve_steady,
};
use proptest::prelude::*;
use proptest::sample::select;

use crate::random::{distance, flows, lines, meshes, problem, ripples, run, schemes, seeded};

proptest! {
    #![proptest_config(seeded(10))]

    #[test]
    fn volume_is_conserved_within_walls(mesh in meshes(), scheme in schemes(), flow in flows()) {
        let problem = problem(&mesh, scheme, |site| {
            let (ground, water) = flow.at(site.x, site.y);
            let calm = 4.0 * site.x * (1.0 - site.x);
            (ground, Water { hu: calm * water.hu, hv: 4.0 * site.y * (1.0 - site.y) * water.hv, ..water })
        });
        let [start, end] = [0.0, 0.03].map(|end| run(problem.clone(), end).budget().volume);
        prop_assert!((end / start - 1.0).abs() < 1e-14);
    }

    #[test]
    fn any_continuous_lake_stays_at_rest(mesh in meshes(), scheme in schemes(), bed in ripples(), level in -50.0..50.0) {
        let lake = |x, y| Water::still(1.0 - 0.8 * bed.at(x, y).abs());
        let problem = problem(&mesh, scheme, |site| {
            let mut ground = Ground::at_height(level - lake(site.x, site.y).h);
            ground.coriolis = 1.0;
            (ground, lake(site.x, site.y))
        });
        let motion = distance(&run(problem, 0.05), |site| lake(site.x, site.y));
        prop_assert!(motion < 1e-12, "{motion}");
    }

    #[test]
    fn a_lake_with_shores_and_steps_stays_at_rest(mesh in meshes(), mut scheme in schemes(), bed in ripples(), steps in ripples()) {
        scheme.limiter = Limiter::Auto;
        let bed = |[x, y]: [f64; 2]| 2.0 * bed.at(x, y) + 0.3 * steps.at(x, y).signum();
        let problem = problem(&mesh, scheme, |site| (Ground::at_height(bed(site.inside)), Water::still((0.2 - bed(site.inside)).max(0.0))));
        let motion = distance(&run(problem.clone(), 0.05), |site| problem.water(site.index));
        prop_assert!(motion < 1e-12, "{motion}");
    }

    #[test]
    fn the_discrete_steady_state_does_not_move(
        mesh in lines(),
        mut scheme in schemes(),
        bed in ripples(),
        discharge in select(&[-7.0, -0.8, 0.8, 7.0]),
        friction in select(&[Friction::None, Friction::Linear, Friction::Manning, Friction::Darcy]),
    ) {
        scheme.quadrature = Quadrature::GlobalFlux;
        let mut physics = Physics::default();
        physics.friction = friction;
        let node = |x: f64| {
            let mut ground = Ground::at_height(0.05 * bed.at(x, 0.0));
            (ground.coriolis, ground.friction) = (0.5, 0.03);
            (ground, Water { h: 1.0, hu: discharge, hv: 0.1 })
        };
        let mut nodes: Vec<_> = mesh.sites().map(|site| node(site.x)).collect();
        solve_steady(&mesh, &physics, BedSlope::Interpolated, 0, &mut nodes).unwrap();
        let mut problem = Problem::new(mesh, physics, |site| nodes[site.index[0]]);
        (problem.scheme, problem.boundaries) = (scheme, Boundaries::all(Boundary::Open));
        let motion = distance(&run(problem, 0.2), |site| nodes[site.index[0]].1);
        prop_assert!(motion < 1e-12, "{motion}");
    }

    #[test]
    fn an_inertial_oscillation_keeps_its_speed(mesh in meshes(), scheme in schemes(), coriolis in -3.0..3.0_f64) {
        let mut problem = problem(&mesh, scheme, |_| {
            let mut ground = Ground::at_height(0.0);
            ground.coriolis = coriolis;
            (ground, Water { h: 0.01, hu: 0.002, hv: 0.0 })
        });
        problem.boundaries = Boundaries::all(Boundary::Periodic);
        let (sine, cosine) = (0.5 * coriolis).sin_cos();
        let error = distance(&run(problem, 0.5), |_| Water { h: 0.01, hu: 0.002 * cosine, hv: -0.002 * sine });
        prop_assert!(error < 0.002 * 1e-4, "{error}");
    }
}

#[test]
fn a_subcritical_stream_keeps_its_head_across_a_step() {
    let (discharge, below, above) = (1.5, 2.0, 1.2);
    let head = |h: f64| h + (discharge / h).powi(2) / (2.0 * 9.81);
    let mut scheme = Scheme::default();
    scheme.entropy = Entropy::None;
    let mut problem = problem(&Mesh::line([0.0, 1.0], 10, 3).unwrap(), scheme, |site| {
        let h = if site.inside[0] < 0.5 { below } else { above };
        (Ground::at_height(-head(h)), Water { h, hu: discharge, hv: 0.0 })
    });
    problem.boundaries = Boundaries::all(Boundary::Open);
    assert!(distance(&run(problem.clone(), 1.0), |site| problem.water(site.index)) < 1e-12);
}
