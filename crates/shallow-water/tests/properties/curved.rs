//! Mapped meshes and the sphere keep what rectangles keep.

use gfq_shallow_water::{
    Boundaries, Boundary, Drive, Entropy, EntropyBalance, Ground, Limiter, Mesh, Quadrature,
    Scheme, SimdLevel, Simulation, Site, Water,
};
use proptest::prelude::*;

use crate::random::{
    distance, flows, mapped_meshes, problem, ripples, run, schemes, seeded, simd_levels, spheres,
};

fn curved_meshes() -> impl Strategy<Value = Mesh> {
    prop_oneof![mapped_meshes(), spheres()]
}

/// A place of about the unit square.
fn unit(mesh: &Mesh, site: &Site) -> [f64; 2] {
    [site.x, site.y].map(|it| if mesh.is_spherical() { it / 60.0 } else { it })
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn lakes_stay_at_rest(mesh in curved_meshes(), scheme in schemes(), bed in ripples(), has_shores: bool) {
        let level = if has_shores && scheme.limiter == Limiter::Auto { 0.0 } else { 1.0 };
        let lake = |site: &Site| {
            let [x, y] = unit(&mesh, site);
            let mut ground = Ground::at_height(0.3 * bed.at(x, y));
            ground.coriolis = 3.0;
            (ground, Water::still((level - ground.bed).max(0.0)))
        };
        let gap = distance(&run(problem(&mesh, scheme, lake), 0.02), |site| lake(site).1);
        prop_assert!(gap < 1e-12, "{gap}");
    }

    #[test]
    fn uniform_streams_stay_uniform(mesh in mapped_meshes(), scheme in schemes(), hu in -4.0..4.0, hv in -4.0..4.0, periodic: bool) {
        let stream = Water { h: 1.0, hu, hv };
        let mut problem = problem(&mesh, scheme, |_| (Ground::at_height(-1.0), stream));
        problem.boundaries = Boundaries::all(if periodic { Boundary::Periodic } else { Boundary::Open });
        let gap = distance(&run(problem, 0.02), |_| stream);
        prop_assert!(gap < 1e-10, "{gap}");
    }

    #[test]
    fn volume_is_kept_under_any_side_and_rain(mesh in curved_meshes(), scheme in schemes(), flow in flows(), side in 0..4, rains: bool) {
        let mut problem = problem(&mesh, scheme, |site| { let [x, y] = unit(&mesh, site); flow.at(x, y) });
        let kinds = [Boundary::Wall, Boundary::Periodic, Boundary::Open, Boundary::Discharge(0.1.into())];
        problem.boundaries = Boundaries::all(kinds[side as usize].clone());
        if mesh.is_spherical() {
            (problem.boundaries.bottom, problem.boundaries.top) = (Boundary::Wall, Boundary::Wall);
        }
        problem.forcing.rain = rains.then(|| 0.5.into());
        let (start, area) = (run(problem.clone(), 0.0).budget(), mesh.sites().map(|it| it.weight).sum::<f64>());
        let end = run(problem, 0.01).budget();
        prop_assert!(((end.volume + end.volume_out) / start.volume - 1.0).abs() < 1e-13);
        prop_assert!((end.volume_added - 0.005 * area * f64::from(rains)).abs() < 1e-14);
    }

    #[test]
    fn water_under_any_air_pressure_stays_at_rest(mesh in curved_meshes(), mut scheme in schemes(), bed in ripples(), air in ripples()) {
        if scheme.quadrature == Quadrature::AdaptiveTensor {
            scheme.quadrature = Quadrature::Tensor;
        }
        let own = mesh.clone();
        let rise = move |site: &Site| { let [x, y] = unit(&own, site); 0.003 * air.at(0.3 * x, 0.3 * y) };
        let lake = |site: &Site| {
            let [x, y] = unit(&mesh, site);
            let bed = 0.1 * bed.at(x, y);
            (Ground::at_height(bed), Water::still(1.0 + rise(site) - bed))
        };
        let (mut problem, height) = (problem(&mesh, scheme, lake), rise.clone());
        problem.forcing.pressure = Some(Drive::steady(move |site| -1025.0 * 9.81 * height(site)));
        let gap = distance(&run(problem, 0.02), |site| lake(site).1);
        prop_assert!(gap < 1e-11, "{gap}");
    }

    #[test]
    fn threads_and_vector_instructions_change_no_bit(mesh in curved_meshes(), scheme in schemes(), flow in flows()) {
        let outcome = |(simd, bands): (SimdLevel, usize)| {
            let mut problem = problem(&mesh, scheme, |site| { let [x, y] = unit(&mesh, site); flow.at(x, y) });
            (problem.scheme.simd, problem.scheme.bands) = (simd, Some(bands));
            (problem.boundaries.left, problem.boundaries.right) = (Boundary::Periodic, Boundary::Periodic);
            problem.forcing.wind = Some([30.0.into(), 50.0.into()]);
            run(problem, 0.003)
        };
        let runs: Vec<Simulation> = simd_levels().zip(1..).map(outcome).collect();
        for other in &runs[1..] {
            prop_assert_eq!(distance(other, |site| runs[0].water(site.index)), 0.0);
        }
    }
}

proptest! {
    #![proptest_config(seeded(3))]

    #[test]
    fn the_correction_with_relaxation_keeps_the_energy(mesh in curved_meshes(), flow in flows()) {
        let mut scheme = Scheme::default();
        (scheme.entropy, scheme.entropy_balance) = (Entropy::Conservative, EntropyBalance::Analytic);
        (scheme.limiter, scheme.relaxation) = (Limiter::None, true);
        let problem = problem(&mesh, scheme, |site| { let [x, y] = unit(&mesh, site); flow.at(x, y) });
        let [start, end] = [0.0, 0.01].map(|time| run(problem.clone(), time).budget().energy);
        prop_assert!((end / start - 1.0).abs() < 1e-12, "{}", end / start - 1.0);
    }
}

#[test]
fn a_turned_rectangle_floods_as_the_plain_one_does() {
    let (cosine, sine) = (0.6, 0.8);
    for degree in 1..=4 {
        let plain = Mesh::rectangle([0.0, 10.0], [0.0, 2.0], [20, 3], degree).unwrap();
        let turn = |[r, s]: [f64; 2]| {
            [10.0 * r * cosine - 2.0 * s * sine, 10.0 * r * sine + 2.0 * s * cosine]
        };
        let [straight, turned] =
            [&plain, &Mesh::mapped([20, 3], degree, turn).unwrap()].map(|mesh| {
                let dam = |site: &Site| {
                    let x = plain.site(site.index).inside[0];
                    (Ground::at_height(-0.05 * x), Water::still(f64::from(x < 4.0)))
                };
                run(problem(mesh, Scheme::default(), dam), 0.6)
            });
        let gap = |site: Site| {
            site.weight * (turned.water(site.index).h - straight.water(site.index).h).abs()
        };
        let share = plain.sites().map(gap).sum::<f64>() / straight.budget().volume;
        assert!(share < 2e-3, "{share} at degree {degree}");
    }
}
