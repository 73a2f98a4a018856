//! Eddy viscosity: it only takes energy, counts what it takes, and acts neither on a lake nor through a levee.

use std::f64::consts::TAU;
use std::sync::Arc;

use gfq_shallow_water::{
    Boundaries, Boundary, Coarse, Ground, Limiter, Mesh, Problem, Scheme, Signal, Simulation, Site,
    Viscosity, Water,
};
use proptest::prelude::*;

use crate::random::{
    distance, mapped_meshes, meshes, noise, problem, ripples, run, seeded, spheres,
};
use crate::refinements::{Refining, refinings};

const UNIT: [[f64; 2]; 2] = [[0.0, 1.0]; 2];

fn any_meshes() -> impl Strategy<Value = Mesh> {
    let refined = (refinings(), 1_usize..=5)
        .prop_map(|(it, degree)| it.mesh(Coarse::Rectangle(UNIT, [6, 5]), false, degree));
    prop_oneof![2 => meshes(), 1 => mapped_meshes(), 1 => spheres(), 4 => refined]
}

fn viscosities() -> impl Strategy<Value = Viscosity> {
    let patchy = Signal::new(|site, _| 0.02 * noise(site.x, site.y).powi(4));
    prop_oneof![
        Just(Viscosity::Field(0.01.into())),
        Just(Viscosity::Field(patchy)),
        Just(Viscosity::Smagorinsky(0.3))
    ]
}

/// The viscous force at each node, times its area: what the viscosity adds to the rate of the discharge.
fn forces(problem: Problem, viscosity: Viscosity) -> Vec<[f64; 2]> {
    let (sites, step) = (Vec::from_iter(problem.mesh().sites()), 1e-9);
    let [plain, viscous] = [None, Some(viscosity)].map(|viscosity| {
        let mut problem = problem.clone();
        problem.viscosity = viscosity;
        Simulation::new(problem).unwrap().preview(step).clone()
    });
    let force = |site: &Site| {
        [1, 2].map(|v| site.weight * (viscous.get(site.index)[v] - plain.get(site.index)[v]) / step)
    };
    sites.iter().map(force).collect()
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn it_takes_energy_from_any_water(mesh in any_meshes(), viscosity in viscosities(), contrast in 0_i32..6, smooth in ripples(), is_smooth: bool) {
        let water = |site: &Site| {
            let [a, b, c] = [0.0, 1.0, 2.0].map(|it| noise(site.index[0] as f64 + it, site.index[1] as f64));
            let (h, u) = (a.powi(contrast).max(1e-4), if is_smooth { smooth.at(site.x, site.y) } else { b - 0.5 });
            Water { h, hu: h * u, hv: h * if is_smooth { u } else { c - 0.5 } }
        };
        let mut scheme = Scheme::default();
        scheme.limiter = Limiter::None;
        let found = forces(problem(&mesh, scheme, |site| (Ground::at_height(0.0), water(site))), viscosity);
        let power = |(site, [x, y]): (_, [f64; 2])| { let [u, v] = water(&site).velocity(); u * x + v * y };
        prop_assert!(mesh.sites().zip(found).map(power).sum::<f64>() < 0.0);
    }

    #[test]
    fn it_leaves_a_lake_with_shores_at_rest(mesh in any_meshes(), viscosity in viscosities(), bed in ripples()) {
        let water = |site: &Site| Water::still((0.2 - bed.at(site.x, site.y)).max(0.0));
        let mut lake = problem(&mesh, Scheme::default(), |site| (Ground::at_height(bed.at(site.x, site.y)), water(site)));
        lake.viscosity = Some(viscosity);
        let mut lake = Simulation::new(lake).unwrap();
        (0..10).for_each(|_| lake.step(1.0).unwrap());
        prop_assert!(distance(&lake, water) < 1e-11);
    }
}

proptest! {
    #![proptest_config(seeded(8))]

    /// u = sin(2π y) decays as exp(-4π² ν t). The steps are set by the viscosity.
    #[test]
    fn a_shear_flow_decays_at_its_rate_and_the_budget_closes(refining in refinings(), degree in 3_usize..=4) {
        let mesh = Refining { has_holes: false, is_unstructured: false, levels: 1, ..refining }.mesh(Coarse::Rectangle(UNIT, [3, 6]), true, degree);
        let shear = |y: f64, decay: f64| Water { h: 1.0, hu: 0.1 * decay * (TAU * y).sin(), hv: 0.0 };
        let mut problem = problem(&mesh, Scheme::default(), |site| (Ground::at_height(0.0), shear(site.y, 1.0)));
        (problem.boundaries, problem.viscosity) = (Boundaries::all(Boundary::Periodic), Some(Viscosity::Field(0.2.into())));
        let (start, end) = (run(problem.clone(), 0.0).budget(), run(problem, 0.02));
        let error = distance(&end, |site| shear(site.y, (-TAU * TAU * 0.2 * 0.02).exp()));
        let budget = end.budget();
        prop_assert!(error < 3e-4, "{error:e}");
        prop_assert!((budget.energy + budget.friction_loss - start.energy).abs() < 1e-4 * budget.friction_loss);
    }

    #[test]
    fn a_stream_does_not_drag_the_lake_behind_a_levee(refining in refinings(), place in 0.45..0.55, degree in 2_usize..=3) {
        let mesh = Refining { has_holes: false, is_unstructured: false, ..refining }.mesh(Coarse::Rectangle(UNIT, [4, 8]), true, degree);
        // A plain function is only sampled, so the levees are wider than the samples' spacing.
        let height = move |[_, y]: [f64; 2]| 4.0 * (1.0 - f64::abs(y - place).min(y).min(1.0 - y) / 0.008).max(0.0);
        let water = |[_, y]: [f64; 2], bed: f64| {
            let h = (1.0 - bed).max(0.0);
            Water { h, hu: if y < place - 0.13 { 0.1 * h } else { 0.0 }, hv: 0.0 }
        };
        let mut problem = problem(&mesh, Scheme::default(), |site| (Ground::at_height(height(site.inside)), water(site.inside, height(site.inside))));
        problem.set_terrain(Arc::new(height), |_, place, bed| water(place, bed));
        (problem.boundaries, problem.viscosity) = (Boundaries::all(Boundary::Periodic), Some(Viscosity::Field(0.1.into())));
        let end = run(problem, 0.03);
        let speed = |range: std::ops::Range<f64>| mesh.sites().filter(|it| range.contains(&(it.y - place))).map(|it| end.water(it.index).velocity()[0].abs()).fold(0.0, f64::max);
        prop_assert!(speed(-0.1..-0.01) > 1e-3 && speed(0.09..1.0) < 1e-12, "{:e}, {:e}", speed(-0.1..-0.01), speed(0.09..1.0));
    }
}
