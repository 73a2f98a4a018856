//! Orders of accuracy on a smooth unsteady flow.

use std::f64::consts::TAU;

use gfq_shallow_water::{
    Boundaries, Boundary, Entropy, EntropyBalance, Flux, Ground, Limiter, Mesh, Scheme, Simulation,
    Site, TimeMethod, Water,
};

use crate::random::{distance, noise, problem, run};

/// A simple wave: u - 2c is uniform, and each c travels at u + c until the wave breaks.
fn simple_wave(x: f64, t: f64) -> Water {
    let start = |x: f64| 3.0 + 0.1 * (TAU * x).sin();
    let celerity = (0..60).fold(start(x), |celerity, _| start(x - (3.0 * celerity - 5.0) * t));
    let h = celerity * celerity / 9.81;
    Water { h, hu: h * (2.0 * celerity - 5.0), hv: 0.0 }
}

const END: f64 = 0.15;

fn wave_at(end: f64, scheme: Scheme, degree: usize, cells: usize) -> Simulation {
    let mesh = Mesh::line([0.0, 1.0], cells, degree).unwrap();
    let mut problem =
        problem(&mesh, scheme, |site| (Ground::at_height(0.0), simple_wave(site.x, 0.0)));
    problem.boundaries = Boundaries::all(Boundary::Periodic);
    run(problem, end)
}

/// The integral of the difference in depth.
fn gap(simulation: &Simulation, other: impl Fn(&Site) -> Water) -> f64 {
    let at = |site: Site| site.weight * (simulation.water(site.index).h - other(&site).h).abs();
    simulation.mesh().sites().map(at).sum()
}

fn error(simulation: &Simulation) -> f64 {
    gap(simulation, |site| simple_wave(site.x, simulation.time()))
}

fn order(scheme: Scheme, degree: usize) -> f64 {
    let error = |cells| error(&wave_at(END, scheme, degree, cells));
    let coarse = 192 / (degree + 1);
    (error(coarse) / error(2 * coarse)).log2()
}

fn assert_full_order(scheme: Scheme) {
    for degree in 1..=5 {
        let order = order(scheme, degree);
        assert!(order > degree as f64 + 0.7, "order {order} at p = {degree} with {scheme:?}");
    }
}

#[test]
fn a_smooth_wave_converges_at_order_p_plus_one() {
    for flux in [Flux::Rusanov, Flux::Roe] {
        let mut scheme = Scheme::default();
        scheme.flux = flux;
        assert_full_order(scheme);
    }
}

#[test]
fn the_entropy_correction_and_relaxation_keep_that_order() {
    for entropy in [Entropy::Dissipative, Entropy::Conservative] {
        for (balance, relaxation) in [
            (EntropyBalance::GlobalFlux, false),
            (EntropyBalance::Analytic, false),
            (EntropyBalance::Analytic, true),
        ] {
            let mut scheme = Scheme::default();
            (scheme.entropy, scheme.entropy_balance, scheme.relaxation) =
                (entropy, balance, relaxation);
            assert_full_order(scheme);
        }
    }
}

/// On a line, where steps are longest.
#[test]
fn the_error_in_time_stays_below_that_in_space() {
    for (degree, nodes) in (1..=8).flat_map(|degree| [(degree, 96), (degree, 192), (degree, 384)]) {
        let [usual, careful] = [0.8, 0.1].map(|cfl| {
            let mut scheme = Scheme::default();
            scheme.cfl = cfl;
            wave_at(END, scheme, degree, nodes / (degree + 1))
        });
        let (in_time, in_space) = (gap(&usual, |site| careful.water(site.index)), error(&careful));
        println!("p = {degree}, {nodes} nodes: {:.1e} of {in_space:.1e}", in_time / in_space);
        assert!(
            in_time < in_space,
            "{in_time} against {in_space}, at p = {degree} on {nodes} nodes"
        );
    }
}

#[test]
fn water_is_read_within_a_step_as_well_as_at_its_end() {
    for degree in 1..=8 {
        let cells = 192 / (degree + 1);
        let mut simulation = wave_at(0.5 * END, Scheme::default(), degree, cells);
        simulation.watch((0..cells).map(|cell| [cell, 0]));
        simulation.step(END).unwrap();
        let (end, at_end) = (simulation.time(), error(&simulation));
        for share in [0.1, 0.5, 0.8] {
            let within = simulation.read_at(0.5 * END + share * (end - 0.5 * END), error);
            assert!(within < 1.2 * at_end, "{within} against {at_end}, at p = {degree}");
        }
        assert_eq!((simulation.time(), error(&simulation)), (end, at_end));
    }
}

/// Noise on a uniform stream has every mode of the operator in it.
#[test]
fn the_longest_step_is_stable_for_any_stream_flux_and_method() {
    let streams = [[0.0, 0.0], [2.0, 2.0], [9.0, 0.0], [60.0, 60.0]];
    for (degree, [hu, hv]) in (1..=8).flat_map(|degree| streams.map(|stream| (degree, stream))) {
        let fluxes = [Flux::Rusanov, Flux::Roe, Flux::Hll, Flux::Central].map(|it| (it, 1.0));
        let methods = [TimeMethod::Auto, TimeMethod::Rk4, TimeMethod::Ssprk3];
        let choices = fluxes.into_iter().chain([(Flux::Roe, 30.0), (Flux::Central, 30.0)]);
        for ((flux, height), method) in choices.flat_map(|it| methods.map(|method| (it, method))) {
            let mut scheme = Scheme::default();
            scheme.method = method;
            (scheme.cfl, scheme.flux, scheme.limiter) = (1.0, flux, Limiter::None);
            let mesh = Mesh::rectangle([0.0, 1.0], [0.0, height], [6, 4], degree).unwrap();
            let mut problem = problem(&mesh, scheme, |site| {
                let [i, j] = site.index.map(|index| index as f64);
                (Ground::at_height(0.0), Water { h: 1.0 + 1e-9 * noise(i, j), hu, hv })
            });
            problem.boundaries = Boundaries::all(Boundary::Periodic);
            let mut simulation = run(problem, 0.0);
            (0..60).for_each(|_| simulation.step(f64::MAX).unwrap());
            let left =
                distance(&simulation, |_| Water { h: 1.0, hu, hv }) / (3.0 + hu + hv).powi(2);
            // Without dissipation the noise stays, and gathers by chance at some nodes.
            let most = if flux == Flux::Central { 3e-9 } else { 1e-9 };
            assert!(
                left < most,
                "{left} at p = {degree}, with {flux:?} and {method:?} in a stream of {hu}, {hv}"
            );
        }
    }
}
