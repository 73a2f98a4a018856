//! Orders of accuracy on a smooth unsteady flow.

use std::f64::consts::TAU;

use gfq_shallow_water::{
    Boundaries, Boundary, Entropy, EntropyBalance, Flux, Ground, Mesh, Scheme, Water,
};

use crate::random::{problem, run};

/// A simple wave: u - 2c is uniform, and each c travels at u + c until the wave breaks.
fn simple_wave(x: f64, t: f64) -> Water {
    let start = |x: f64| 3.0 + 0.1 * (TAU * x).sin();
    let celerity = (0..60).fold(start(x), |celerity, _| start(x - (3.0 * celerity - 5.0) * t));
    let h = celerity * celerity / 9.81;
    Water { h, hu: h * (2.0 * celerity - 5.0), hv: 0.0 }
}

fn order(scheme: Scheme, degree: usize) -> f64 {
    const END: f64 = 0.15;
    let error = |cells| {
        let mesh = Mesh::line([0.0, 1.0], cells, degree).unwrap();
        let mut problem =
            problem(&mesh, scheme, |site| (Ground::at_height(0.0), simple_wave(site.x, 0.0)));
        problem.boundaries = Boundaries::all(Boundary::Periodic);
        let simulation = run(problem, END);
        mesh.sites()
            .map(|site| {
                site.weight * (simulation.water(site.index).h - simple_wave(site.x, END).h).abs()
            })
            .sum::<f64>()
    };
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
