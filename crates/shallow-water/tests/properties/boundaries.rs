//! Each kind of boundary, on each side.

use gfq_shallow_water::{Boundaries, Boundary, Ground, Mesh, Scheme, Signal, Water};
use proptest::prelude::*;

use crate::random::{distance, problem, run, schemes, seeded};

const BED: f64 = -0.25;

/// The kinds that agree with `water`, which flows in at this discharge.
fn fitting(water: Water, inwards: f64) -> Vec<Boundary> {
    let surface = Signal::from(BED + water.h);
    let mut kinds = vec![
        Boundary::Open,
        Boundary::State(Signal::new(move |_, _| water)),
        Boundary::Discharge(inwards.into()),
        Boundary::Inflow(inwards.into(), water.h.into()),
        Boundary::Level(surface.clone()),
        Boundary::Wave(surface),
    ];
    kinds.extend((inwards == 0.0).then_some(Boundary::Wall));
    kinds
}

proptest! {
    #![proptest_config(seeded(2))]

    #[test]
    fn a_uniform_state_survives_each_fitting_boundary(scheme in schemes(), degree in 1_usize..=4, h in 0.5..2.0_f64, drift in -1.0..1.0) {
        let mesh = Mesh::rectangle([0.0, 1.0], [0.0, 1.5], [3, 2], degree).unwrap();
        for (side, froude) in (0..4).flat_map(|side| [-1.6, -0.5, 0.0, 0.5, 1.6].map(|froude| (side, froude))) {
            let inwards = froude * h * (9.81 * h).sqrt();
            let across = if side % 2 == 0 { inwards } else { -inwards };
            let water = if side < 2 { Water { h, hu: across, hv: drift } } else { Water { h, hu: drift, hv: across } };
            for kind in fitting(water, inwards) {
                let mut problem = problem(&mesh, scheme, |_| (Ground::at_height(BED), water));
                problem.boundaries = Boundaries::all(Boundary::Open);
                let Boundaries { left, right, bottom, top } = &mut problem.boundaries;
                *[left, right, bottom, top][side] = kind.clone();
                let change = distance(&run(problem, 0.1), |_| water);
                prop_assert!(change < 1e-12, "{kind:?} on side {side} at Froude {froude}: {change}");
            }
        }
    }
}

#[test]
fn a_wave_comes_in_at_its_height_and_its_reflection_leaves() {
    const HEIGHT: f64 = 1e-4;
    let mesh = Mesh::line([0.0, 20.0], 40, 4).unwrap();
    let mut problem =
        problem(&mesh, Scheme::default(), |_| (Ground::at_height(-1.0), Water::still(1.0)));
    problem.boundaries.left =
        Boundary::Wave(Signal::new(|_, t| HEIGHT * (-4.0 * (t - 2.0).powi(2)).exp()));
    let crossing = 20.0 / 9.81_f64.sqrt();
    let mut simulation = run(problem, 2.0 + 0.5 * crossing);
    approx::assert_relative_eq!(
        simulation.sample([10.0, 0.0]).1.h - 1.0,
        HEIGHT,
        max_relative = 1e-3
    );
    simulation.advance_to(5.0 + 2.0 * crossing).unwrap();
    assert!(distance(&simulation, |_| Water::still(1.0)) < 1e-3 * HEIGHT);
}
