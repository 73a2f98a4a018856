//! Random ingredients, and ways to run and compare problems.

use std::f64::consts::TAU;

use gfq_shallow_water::{
    Entropy, Flux, Ground, Limiter, Mesh, Physics, Problem, Quadrature, Scheme, SimdLevel,
    Simulation, Site, Water,
};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

/// This many cases, times `GFQ_REPEAT`, which `just verify` sets. The first ones are always the same.
pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases: cases * std::env::var("GFQ_REPEAT").map_or(1, |times| times.parse().unwrap()),
        rng_seed: RngSeed::Fixed(2024),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Default::default()
    }
}

/// Lanes of width 1 and 8 that any processor runs, and all that this one has.
pub fn simd_levels() -> impl Iterator<Item = SimdLevel> {
    SimdLevel::PORTABLE.into_iter().chain(SimdLevel::available())
}

/// A smooth function of period one in x and y, between -1 and 1.
#[derive(Clone, Debug)]
pub struct Ripples([[f64; 2]; 3]);

impl Ripples {
    pub fn at(&self, x: f64, y: f64) -> f64 {
        let waves = self.0.iter().zip([x, x + y, 2.0 * x - y]);
        waves.map(|([height, phase], along)| height * (TAU * (along + phase)).sin() / 3.0).sum()
    }
}

pub fn ripples() -> impl Strategy<Value = Ripples> {
    prop::array::uniform3([0.2..1.0, 0.0..1.0]).prop_map(Ripples)
}

/// Between 0 and 1, and unrelated at different places.
pub fn noise(x: f64, y: f64) -> f64 {
    (43758.5453 * (127.1 * x + 311.7 * y + 0.3).sin()).rem_euclid(1.0)
}

/// On the unit interval, with cell counts on both sides of the lane width.
pub fn lines() -> impl Strategy<Value = Mesh> {
    (5_usize..20, 1_usize..=8)
        .prop_map(|(cells, degree)| Mesh::line([0.0, 1.0], cells, degree).unwrap())
}

pub fn squares() -> impl Strategy<Value = Mesh> {
    ([5_usize..19, 4..9], 1_usize..=8)
        .prop_map(|(cells, degree)| Mesh::rectangle([0.0, 1.0], [0.0, 1.0], cells, degree).unwrap())
}

/// A smooth map of the unit square that stays periodic, then a shear and a turn, and perhaps a mirror.
#[derive(Clone, Debug)]
pub struct Warp([Ripples; 2], [f64; 2], bool);

pub fn warps() -> impl Strategy<Value = Warp> {
    ([ripples(), ripples()], [-0.5..0.5, -0.4..0.4], any::<bool>())
        .prop_map(|(a, b, c)| Warp(a, b, c))
}

impl Warp {
    /// The image of a point of the unit square, which becomes about this long.
    pub fn place(&self, [r, s]: [f64; 2], length: f64) -> [f64; 2] {
        let &Self(ref shifts, [shear, turn], is_mirrored) = self;
        let [x, y] = [r + 0.03 * shifts[0].at(r, s), s + 0.03 * shifts[1].at(r, s)];
        let [x, y] = [x + shear * (y - 0.5), if is_mirrored { 1.0 - y } else { y }];
        [x * turn.cos() - y * turn.sin(), x * turn.sin() + y * turn.cos()].map(|it| length * it)
    }

    /// With no rows if `cells[1]` is zero.
    pub fn mesh(&self, cells: [usize; 2], degree: usize, length: f64) -> Mesh {
        match cells {
            [cells, 0] => {
                Mesh::mapped_line(cells, degree, |r| length * (r + 0.08 * self.0[0].at(r, 0.0)))
            }
            _ => Mesh::mapped(cells, degree, |at| self.place(at, length)),
        }
        .unwrap()
    }
}

pub fn mapped_meshes() -> impl Strategy<Value = Mesh> {
    let rows = prop_oneof![1 => Just(0), 4 => 4_usize..8];
    (warps(), 5_usize..19, rows, 1_usize..=8)
        .prop_map(|(warp, columns, rows, degree)| warp.mesh([columns, rows], degree, 1.0))
}

/// On a globe so small that they are about one wide.
pub fn spheres() -> impl Strategy<Value = Mesh> {
    (-80.0..30.0, [5_usize..12, 4..8], 1_usize..=8).prop_map(|(south, cells, degree)| {
        Mesh::sphere([[0.0, 60.0], [south, south + 50.0]], 1.2, cells, degree).unwrap()
    })
}

pub fn meshes() -> impl Strategy<Value = Mesh> {
    prop_oneof![lines(), squares()]
}

pub fn schemes() -> impl Strategy<Value = Scheme> {
    use Quadrature::{AdaptiveTensor, Collocated, GlobalFlux, Tensor};
    let choices = (
        select(&[Collocated, GlobalFlux, Tensor, AdaptiveTensor]),
        select(&[Flux::Rusanov, Flux::Roe]),
        select(&[Entropy::None, Entropy::Dissipative, Entropy::Conservative]),
        select(&[Limiter::Auto, Limiter::None]),
    );
    choices.prop_map(|choices| {
        let mut scheme = Scheme::default();
        (scheme.quadrature, scheme.flux, scheme.entropy, scheme.limiter) = choices;
        scheme
    })
}

/// Gentle waves and currents over a gentle bed, about one deep.
#[derive(Clone, Debug)]
pub struct Flow([Ripples; 4]);

pub fn flows() -> impl Strategy<Value = Flow> {
    prop::array::uniform4(ripples()).prop_map(Flow)
}

impl Flow {
    pub fn at(&self, x: f64, y: f64) -> (Ground, Water) {
        let [bed, surface, hu, hv] = self.0.each_ref().map(|ripples| 0.1 * ripples.at(x, y));
        (Ground::at_height(bed), Water { h: 1.0 + 0.3 * surface - bed, hu, hv })
    }
}

pub fn problem(mesh: &Mesh, scheme: Scheme, at: impl FnMut(&Site) -> (Ground, Water)) -> Problem {
    let mut problem = Problem::new(mesh.clone(), Physics::default(), at);
    problem.scheme = scheme;
    problem
}

pub fn run(problem: Problem, end: f64) -> Simulation {
    let mut simulation = Simulation::new(problem).unwrap();
    simulation.advance_to(end).unwrap();
    assert_eq!(simulation.time(), end);
    simulation
}

/// The largest difference in any variable at any node.
pub fn distance(simulation: &Simulation, expected: impl Fn(&Site) -> Water) -> f64 {
    let gap = |site: Site| {
        let (found, expected) = (simulation.water(site.index), expected(&site));
        (found.h - expected.h).abs()
            + (found.hu - expected.hu).abs()
            + (found.hv - expected.hv).abs()
    };
    simulation.mesh().sites().map(gap).max_by(f64::total_cmp).unwrap()
}
