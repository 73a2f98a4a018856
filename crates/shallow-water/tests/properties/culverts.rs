//! Culverts between two basins that a thin wall parts.

use std::sync::Arc;

use gfq_shallow_water::{Culvert, CulvertShape, Entrance, Ground, Mesh, Scheme, Simulation, Water};
use proptest::prelude::*;
use proptest::sample::select;

use crate::floods::powers_of_ten;
use crate::random::{problem, seeded};

/// Of 20 m by 10 m each, with these levels over a bed at zero.
fn basins(degree: usize, levels: [f64; 2], culvert: Culvert) -> Simulation {
    let mesh = Mesh::rectangle([0.0, 40.0], [0.0, 10.0], [4, 2], degree).unwrap();
    let wall = |[x, _]: [f64; 2]| 9.0 * (1.0 - (x - 20.0).abs() / 0.1).max(0.0);
    let water =
        |[x, _]: [f64; 2], bed: f64| Water::still((levels[usize::from(x > 20.0)] - bed).max(0.0));
    let mut problem = problem(&mesh, Scheme::default(), |site| {
        (Ground::at_height(wall(site.inside)), water(site.inside, wall(site.inside)))
    });
    problem.set_terrain(Arc::new(wall), |_, place, bed| water(place, bed));
    problem.forcing.culverts.push(culvert);
    Simulation::new(problem).unwrap()
}

fn culverts() -> impl Strategy<Value = Culvert> {
    let shapes = prop_oneof![
        powers_of_ten(-1.0..0.8).prop_map(CulvertShape::Round),
        (0.2..8.0, 0.2..4.0).prop_map(|(a, b)| CulvertShape::Box(a, b))
    ];
    let entrances = select(&[Entrance::Square, Entrance::Flared, Entrance::Projecting]);
    (shapes, entrances, [8.0..19.0, 21.0..32.0, 0.0..10.0], [0.0..0.6, 0.0..0.6]).prop_map(
        |(shape, entrance, [from, to, y], inverts)| {
            let mut culvert = Culvert::new([[from, y], [to, 10.0 - y]], inverts, shape);
            culvert.entrance = entrance;
            culvert
        },
    )
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn a_culvert_keeps_the_volume_and_takes_energy(culvert in culverts(), degree in 1_usize..=3, levels in [0.7..3.0, 0.0..0.5], is_dry: bool, is_reversed: bool) {
        let mut levels = [levels[0], if is_dry { 0.0 } else { levels[1] }];
        levels.rotate_left(usize::from(is_reversed));
        let mut flow = basins(degree, levels, culvert);
        let start = flow.budget();
        prop_assert!(flow.culvert_discharges().all(|it| it != 0.0 && (it < 0.0) == is_reversed));
        let mut last = start;
        for _ in 0..60 {
            flow.step(1e3).unwrap();
            let now = flow.budget();
            prop_assert!((now.volume / start.volume - 1.0).abs() < 1e-13 && flow.progress().least >= 0.0);
            prop_assert!(now.friction_loss >= last.friction_loss && now.energy + now.friction_loss <= start.energy * (1.0 + 1e-12));
            last = now;
        }
        prop_assert!(last.friction_loss > 0.0);
    }

    #[test]
    fn equal_levels_and_levels_below_an_invert_stay(culvert in culverts(), level in 0.1..3.0) {
        let lower = 0.99 * culvert.inverts[0].max(culvert.inverts[1]);
        for levels in [[level; 2], [lower, 0.0], [0.5 * lower, lower]] {
            let mut lake = basins(2, levels, culvert.clone());
            (0..5).for_each(|_| lake.step(1e3).unwrap());
            prop_assert!(lake.culvert_discharges().eq([0.0]) && lake.budget().kinetic_energy < 1e-20);
        }
    }
}

/// In one step, this one could pass far more than brings the two to one level. Its ponds are the whole basins.
#[test]
fn a_large_culvert_does_not_overshoot() {
    let mut flow = basins(
        2,
        [1.001, 1.0],
        Culvert::new([[10.0, 5.0], [30.0, 5.0]], [0.0; 2], CulvertShape::Box(500.0, 2.0)),
    );
    for _ in 0..10 {
        flow.step(1e3).unwrap();
        assert!(flow.culvert_discharges().all(|it| it >= 0.0));
    }
    for site in flow.mesh().sites() {
        approx::assert_abs_diff_eq!(
            flow.surface_at(site.index, flow.water(site.index).h),
            1.0005,
            epsilon = 1e-8
        );
    }
}
