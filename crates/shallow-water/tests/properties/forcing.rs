//! Rain, infiltration, inflows, wind and air pressure.

use std::cell::RefCell;
use std::f64::consts::TAU;

use gfq_shallow_water::{
    Boundaries, Boundary, Drive, Entropy, EntropyBalance, Flux, Forcing, Ground, Inflow, Limiter,
    Mesh, Physics, Problem, Quadrature, Scheme, Signal, SimdLevel, Simulation, Site, Water,
};
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use crate::floods::{floods, powers_of_ten};
use crate::random::{
    Flow, distance, flows, mapped_meshes, meshes, problem, ripples, run, schemes, seeded,
    simd_levels, squares,
};

const GRAVITY: f64 = 9.81;

fn varying(function: impl Fn(&Site, f64) -> f64 + Send + Sync + 'static) -> Option<Drive> {
    Some(Drive::Varying(Signal::new(function)))
}

/// Every source at once, on the unit square.
fn storm(mesh: &Mesh) -> Forcing {
    let mut forcing = Forcing::default();
    forcing.rain = varying(|site, t| 0.5 * (1.0 + site.x) * (1.0 + t));
    forcing.infiltration = Some(Drive::steady(|site| 2.0 * site.y));
    forcing.wind = Some([100.0.into(), Drive::steady(|site| 80.0 * site.x)]);
    forcing.pressure = varying(|site, t| 300.0 * (5.0 * site.x + 3.0 * site.y - t).sin());
    let patch = mesh.sites().filter(|site| site.x > 0.8).map(|site| (site.index, 1.0));
    forcing.inflows = vec![Inflow::new(patch.collect(), 0.1.into())];
    forcing.sources = [-0.1, 0.2, 0.3].map(|value| Some(value.into()));
    forcing
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn forced_floods_keep_their_budget_and_do_not_stall(
        flood in floods(),
        starts_dry: bool,
        [rain, soil, inflow] in prop::array::uniform3(prop_oneof![Just(0.0), powers_of_ten(-3.0..0.5)]),
        wind in -40.0..40.0_f64,
        weather in ripples(),
    ) {
        let (mut problem, length) = (flood.problem(), flood.length);
        if starts_dry {
            problem.set_water(|_, _, _| Water::still(0.0));
        }
        let mesh = problem.mesh().clone();
        let speed = 2.0 * (GRAVITY * (flood.depth + flood.relief)).sqrt();
        let (end, area) = (4.0 * length / speed, mesh.sites().map(|site| site.weight).sum::<f64>());
        let [rain, soil, inflow] = [rain, soil, inflow].map(|share| share * flood.depth / end);
        let rate = move |site: &Site| rain * (1.0 + weather.at(site.x / length, site.y / length));
        let mean_rain = mesh.sites().map(|site| site.weight * rate(&site)).sum::<f64>() / area;
        // The wind and the air must not dwarf the flood, whose speed sets the bound on the steps.
        let (wind, barometer) = (wind * (speed * flood.depth.min(1.0) / end).sqrt().min(1.0), 500.0 * flood.depth.min(10.0));
        let forcing = &mut problem.forcing;
        forcing.rain = varying(move |site, t| 2.0 * t / end * rate(site));
        forcing.infiltration = Some(soil.into());
        forcing.wind = Some([wind.into(), (0.3 * wind).into()]);
        forcing.pressure = varying(move |site, t| barometer * (6.0 * site.x / length - t / end).sin());
        let patch = mesh.sites().filter(|site| (0.3..0.6).contains(&(site.x / length)));
        forcing.inflows = vec![Inflow::new(patch.map(|site| (site.index, 1.0)).collect(), (inflow * area).into())];

        let mut simulation = Simulation::new(problem).unwrap();
        let start = simulation.budget();
        let lifts: f64 = mesh.axes().iter().map(|&axis| 1.0 / (mesh.basis().weights()[0] * mesh.width(axis))).sum();
        while simulation.time() < end {
            simulation.step(end).unwrap();
            prop_assert!((simulation.progress().stages as f64) < 20.0 * end * speed * lifts + 3000.0, "stalled");
        }
        let (budget, given) = (simulation.budget(), (mean_rain + inflow) * area * end);
        let size = 1e-12 * (start.volume + given) + 1e-15 * soil * area * end;
        prop_assert!((budget.volume_added - given).abs() <= size, "{budget:?} for {given}");
        prop_assert!((budget.volume + budget.volume_infiltrated - start.volume - given).abs() <= size, "{budget:?}");
        prop_assert!((budget.volume + budget.volume_out - start.volume).abs() <= size, "{budget:?}");
        prop_assert!(budget.volume_infiltrated <= soil * area * end * (1.0 + 1e-12));
        prop_assert!(simulation.progress().least >= 0.0);
        let available = GRAVITY * (start.volume + given) * (flood.depth + flood.relief);
        let gain = budget.energy + budget.energy_out - start.energy;
        prop_assert!(gain <= 5e-3 * available, "{}", gain / available);
    }
}

proptest! {
    #![proptest_config(seeded(7))]

    #[test]
    fn water_under_any_air_pressure_stays_at_rest(mesh in meshes(), scheme in schemes(), bed in ripples(), air in ripples()) {
        let pressure = move |site: &Site| 101_325.0 + 50.0 * air.at(site.x, site.y);
        let lake = |site: &Site| {
            let bed = 0.1 * bed.at(site.x, site.y);
            (Ground::at_height(bed), Water::still(1.0 - bed - (pressure(site) - 101_325.0) / (1025.0 * GRAVITY)))
        };
        let mut problem = problem(&mesh, scheme, lake);
        problem.forcing.pressure = Some(Drive::steady(pressure.clone()));
        let change = distance(&run(problem, 0.02), |site| lake(site).1);
        prop_assert!(change < 1e-12, "{change}");
    }
}

proptest! {
    #![proptest_config(seeded(4))]

    #[test]
    fn water_under_air_pressure_stays_at_rest_on_a_mapped_mesh(mesh in mapped_meshes(), scheme in schemes(), air in ripples()) {
        let pressure = move |site: &Site| 50.0 * air.at(site.x, site.y);
        let lake = |site: &Site| (Ground::at_height(0.0), Water::still(1.0 - pressure(site) / (1025.0 * GRAVITY)));
        let mut problem = problem(&mesh, scheme, lake);
        problem.forcing.pressure = Some(Drive::steady(pressure.clone()));
        let change = distance(&run(problem, 0.02), |site| lake(site).1);
        prop_assert!(change < 1e-12, "{change}");
    }
}

/// The air's pressure ρ a² (cos 2x + cos 2y) / 4 holds Taylor-Green vortices of speed a steady in water of
/// constant depth. Forcing takes the scheme's own quadrature, so the depth's order at p = 3 is p + 2. That of the
/// discharge nears it only on finer meshes.
#[test]
fn a_flow_held_by_air_pressure_is_superconvergent() {
    let vortices = |site: &Site| {
        let ((sin_x, cos_x), (sin_y, cos_y)) = (site.x.sin_cos(), site.y.sin_cos());
        Water { h: 1.0, hu: 0.2 * sin_x * cos_y, hv: -0.2 * cos_x * sin_y }
    };
    for quadrature in [Quadrature::Tensor, Quadrature::AdaptiveTensor] {
        let [coarse, fine] = [16, 32].map(|cells| {
            let mesh = Mesh::rectangle([0.0, TAU], [0.0, TAU], [cells; 2], 3).unwrap();
            let mut scheme = Scheme::default();
            (scheme.quadrature, scheme.flux, scheme.limiter) =
                (quadrature, Flux::Roe, Limiter::None);
            let mut physics = Physics::default();
            physics.gravity = 1.0;
            let mut problem =
                Problem::new(mesh, physics, |site| (Ground::at_height(0.0), vortices(site)));
            (problem.scheme, problem.boundaries) = (scheme, Boundaries::all(Boundary::Periodic));
            problem.forcing.pressure = Some(Drive::steady(|site| {
                1025.0 * 0.01 * ((2.0 * site.x).cos() + (2.0 * site.y).cos())
            }));
            let end = run(problem, 1.0);
            end.mesh()
                .sites()
                .map(|site| site.weight * (end.water(site.index).h - 1.0).abs())
                .sum::<f64>()
        });
        let order = (coarse / fine).log2();
        assert!(order > 4.7, "{quadrature:?}: {order}");
    }
}

/// A mesh, a scheme, a flow, and whether it is periodic.
type Storm = (Mesh, Scheme, Flow, bool);

fn storms() -> impl Strategy<Value = Storm> {
    (squares(), schemes(), flows(), any::<bool>())
}

/// The first `steps` of a storm give the same bits on any threads and lanes. With the limiter, it is partly dry.
fn assert_repeats((mesh, scheme, flow, periodic): &Storm, steps: usize) {
    let result = |simd, bands| {
        let mut problem = problem(mesh, *scheme, |site| flow.at(site.x, site.y));
        if scheme.limiter == Limiter::Auto {
            problem.set_water(
                |site, _, water| if site.x + site.y < 0.7 { water } else { Water::still(0.0) },
            );
        }
        problem.boundaries =
            Boundaries::all(if *periodic { Boundary::Periodic } else { Boundary::Open });
        (problem.scheme.bands, problem.scheme.simd, problem.forcing) =
            (Some(bands), simd, storm(mesh));
        let mut simulation = Simulation::new(problem).unwrap();
        (0..steps).for_each(|_| simulation.step(0.003).unwrap());
        (
            Vec::from_iter(mesh.sites().map(|site| simulation.water(site.index))),
            simulation.progress(),
        )
    };
    let expected = result(SimdLevel::default(), 1);
    for (simd, bands) in simd_levels().zip(1..) {
        assert!(result(simd, bands) == expected, "{simd:?}");
    }
}

proptest! {
    #![proptest_config(seeded(5))]

    #[test]
    fn threads_and_vector_instructions_change_no_bit_of_a_storm(storm in storms()) {
        // The free sources drive films so fast that a few cases would need hundreds of steps.
        assert_repeats(&storm, 25);
    }
}

/// The first attempts at the first step of the 18th storm end in NaN, which lanes of different widths spread differently.
#[test]
fn a_step_that_is_tried_again_is_the_same_at_every_width() {
    let drawn = RefCell::new(Vec::new());
    let keep = |storm| {
        drawn.borrow_mut().push(storm);
        Ok(())
    };
    TestRunner::new(seeded(18)).run(&storms(), keep).unwrap();
    let storm = &drawn.borrow()[17];
    assert_eq!((storm.0.shape(), storm.1.entropy), ([13 * 8, 6 * 8], Entropy::Dissipative));
    assert_repeats(storm, 1);
}

#[test]
fn the_corrected_scheme_closes_the_budget_of_energy_with_every_source_on() {
    let mesh = Mesh::rectangle([0.0, 1.0], [0.0, 1.0], [9, 6], 3).unwrap();
    for quadrature in [Quadrature::GlobalFlux, Quadrature::Tensor] {
        let mut scheme = Scheme::default();
        (scheme.entropy, scheme.entropy_balance) =
            (Entropy::Conservative, EntropyBalance::Analytic);
        (scheme.limiter, scheme.relaxation, scheme.quadrature) = (Limiter::None, true, quadrature);
        let mut problem = problem(&mesh, scheme, |_| (Ground::at_height(0.5), Water::still(1.0)));
        problem.forcing = storm(&mesh);
        let (start, end) = (run(problem.clone(), 0.0).budget(), run(problem, 0.1).budget());
        assert!(end.energy_added.abs() > 0.1 && end.kinetic_energy > 1e-3);
        approx::assert_abs_diff_eq!(end.energy - start.energy, end.energy_added, epsilon = 1e-11);
    }
}

#[test]
fn a_pond_soaks_away_at_the_stated_rate_and_then_takes_nothing() {
    let mesh = Mesh::line([0.0, 100.0], 10, 3).unwrap();
    let mut problem =
        problem(&mesh, Scheme::default(), |_| (Ground::at_height(3.0), Water::still(0.1)));
    (problem.forcing.infiltration, problem.forcing.rain) = (Some(3e-4.into()), Some(1e-4.into()));
    let mut simulation = run(problem, 480.0);
    assert!(distance(&simulation, |_| Water::still(0.004)) < 1e-14);
    simulation.advance_to(1000.0).unwrap();
    assert!(distance(&simulation, |_| Water::still(0.0)) < 1e-9);
    approx::assert_relative_eq!(simulation.budget().volume_infiltrated, 20.0, max_relative = 1e-8);
}
