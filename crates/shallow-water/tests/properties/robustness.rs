//! Shocks, dry land and stiff friction.

use gfq_shallow_water::{
    Axis, Boundaries, Boundary, Entropy, Error, Friction, Ground, Limiter, Mesh, Physics, Problem,
    Scheme, Simulation, Site, Water,
};
use proptest::prelude::*;
use proptest::sample::select;

use crate::random::{distance, meshes, noise, problem, ripples, run, schemes, seeded};

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn dam_breaks_over_random_beds_run_to_their_end(
        mesh in meshes(),
        scheme in schemes(),
        bed in ripples(),
        steps in ripples(),
        tailwater in -0.6..0.3,
        depth in select(&[0.005, 4000.0_f64]),
        friction in select(&[Friction::None, Friction::Manning]),
    ) {
        let mut physics = Physics::default();
        physics.friction = friction;
        let mut problem = Problem::new(mesh.clone(), physics, |site| {
            let [x, y] = site.inside;
            let mut ground = Ground::at_height(depth * (0.5 * bed.at(x, y) + 0.1 * steps.at(2.0 * x, y).signum()));
            ground.friction = 0.03 * depth.powf(2.0 / 3.0);
            let surface = depth * if x + 0.3 * y < 0.4 { 1.0 } else { tailwater };
            (ground, Water::still((surface - ground.bed).max(0.0)))
        });
        problem.scheme = scheme;
        problem.scheme.limiter = Limiter::Auto;
        let celerity = (9.81 * depth).sqrt();
        let end = if mesh.is_planar() { 0.3 } else { 2.0 } / celerity;
        let [start, finish] = [0.0, end].map(|end| run(problem.clone(), end));
        prop_assert!(finish.progress().least >= 0.0);
        prop_assert!((finish.budget().volume / start.budget().volume - 1.0).abs() < 1e-13);

        // The front of a dam break runs at twice the celerity.
        let lifts: f64 = mesh.axes().iter().map(|&axis: &Axis| 1.0 / (mesh.basis().weights()[0] * mesh.width(axis))).sum();
        let fewest = end * 2.0 * celerity * lifts / 1.6;
        prop_assert!((finish.progress().stages as f64) < 4.0 * 5.0 * fewest, "{} stages for {fewest} steps of four", finish.progress().stages);
    }
}

#[test]
fn without_the_limiter_a_breakdown_says_when_and_where() {
    let mut scheme = Scheme::default();
    scheme.limiter = Limiter::None;
    let dam = problem(&Mesh::line([0.0, 1.0], 20, 3).unwrap(), scheme, |site| {
        (Ground::at_height(0.0), Water::still(if site.inside[0] < 0.5 { 1.0 } else { 1e-4 }))
    });
    match Simulation::new(dam).unwrap().advance_to(1.0) {
        Err(
            Error::NegativeDepth { time, position, .. }
            | Error::NotFinite { time, position, .. }
            | Error::Stalled { time, position, .. },
        ) => {
            assert!(time < 0.05 && (position.x - 0.5).abs() < 0.25, "{time}, {position}");
        }
        other => panic!("{other:?}"),
    }
}

#[test]
fn ripples_do_not_grow_over_a_bed_that_the_nodes_do_not_resolve() {
    const RIPPLE: f64 = 1e-10;
    for (degree, wavenumber) in (1..=5).flat_map(|degree| [(degree, 1.0), (degree, 97.0)]) {
        let mesh = Mesh::rectangle([0.0, 8.0], [0.0, 8.0], [8, 8], degree).unwrap();
        let depth = |site: &Site| {
            let (x, y) = (wavenumber * site.x, wavenumber * site.y);
            1.0 - 0.6 * (3.3 * x).sin() * (4.1 * y).cos() - 0.2 * (11.0 * x + 7.0 * y).sin()
        };
        let lake = problem(&mesh, Scheme::default(), |site| {
            let ripple = RIPPLE * (777.0 * site.x * site.y).sin();
            (Ground::at_height(-depth(site)), Water::still(depth(site) + ripple))
        });
        let motion = distance(&run(lake, 60.0), |site| Water::still(depth(site)));
        assert!(motion < 5.0 * RIPPLE, "{motion} at p = {degree}, wavenumber {wavenumber}");
    }
}

proptest! {
    #![proptest_config(seeded(10))]

    /// The depths are unrelated from node to node, and either agree or differ across faces.
    #[test]
    fn small_waves_on_a_lake_do_not_grow(
        degree in 1_usize..=8,
        planar: bool,
        mut scheme in schemes(),
        depth_ratio in select(&[1.0, 1.8, 5.0, 20.0]),
        rossby_radii in select(&[0.0, 0.1, 1.0, 3.0, 20.0]),
        stepped: bool,
        seed in 0.0..1.0,
    ) {
        (scheme.limiter, scheme.entropy) = (Limiter::Auto, Entropy::None);
        let mesh = if planar { Mesh::rectangle([0.0, 3.0], [0.0, 3.0], [3, 3], degree) } else { Mesh::line([0.0, 3.0], 3, degree) }.unwrap();
        let depth = |site: &Site| {
            let [x, y] = if stepped { site.index.map(|index| index as f64) } else { [site.x % 3.0, site.y % 3.0] };
            f64::powf(depth_ratio, -noise(x + seed, y))
        };
        let mut lake = problem(&mesh, scheme, |site| {
            let mut ground = Ground::at_height(-depth(site));
            ground.coriolis = rossby_radii * 9.81_f64.sqrt();
            let [h, hu, hv] = [1.0, 2.0, 3.0].map(|k| 1e-7 * (noise(site.index[0] as f64 + k * seed, site.index[1] as f64) - 0.5));
            (ground, Water { h: depth(site) + h, hu, hv })
        });
        lake.boundaries = Boundaries::all(Boundary::Periodic);
        let wave_energy = |simulation: &Simulation| -> f64 {
            let at = |site: Site| {
                let water = simulation.water(site.index);
                site.weight * (water.energy(0.0, 0.0) + 0.5 * 9.81 * (water.h - depth(&site)).powi(2))
            };
            mesh.sites().map(at).sum()
        };
        let mut simulation = run(lake, 0.0);
        let mut least = wave_energy(&simulation);
        for _ in 0..20 {
            (0..60).for_each(|_| simulation.step(f64::MAX).unwrap());
            let energy = wave_energy(&simulation);
            prop_assert!(energy < least * (1.0 + 1e-4) + 1e-26, "{energy} after {least}");
            least = least.min(energy);
        }
    }
}
