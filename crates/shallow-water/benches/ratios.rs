//! What size, threads, dry land, curved or refined elements and the limiter cost. The runs compared take turns, so that
//! a noisy machine slows them alike, and on one thread each keeps its fastest turn.

mod common;

use std::time::Instant;

use gfq_core::Cell;
use gfq_shallow_water::{
    Coarse, Ground, Limiter, Mesh, Physics, Problem, Refinement, Simulation, Water,
};

const TURNS: usize = 15;
/// A turn lasts for at least this many nodes times stages.
const WORK_IN_TURN: u64 = 5_000_000;

fn nanoseconds_a_node_and_stage(simulation: &mut Simulation) -> f64 {
    let (nodes, before) = (simulation.mesh().node_count() as u64, simulation.progress().stages);
    let work = |simulation: &Simulation| nodes * (simulation.progress().stages - before);
    let clock = Instant::now();
    while work(simulation) < WORK_IN_TURN {
        simulation.step(f64::MAX).unwrap();
    }
    clock.elapsed().as_nanos() as f64 / work(simulation) as f64
}

fn start(mut problem: Problem, bands: usize) -> Simulation {
    problem.scheme.bands = Some(bands);
    Simulation::new(problem).unwrap()
}

/// The cost of each on one thread.
fn costs<const N: usize>(problems: [Problem; N]) -> [f64; N] {
    let mut runs = problems.map(|problem| (start(problem, 1), f64::INFINITY));
    for turn in 0..N * TURNS {
        let (run, best) = &mut runs[turn % N];
        *best = best.min(nanoseconds_a_node_and_stage(run));
    }
    runs.map(|(_, best)| best)
}

/// What two threads gain; what two runs gain that share nothing, which is the worth of the machine's
/// second core; and the one over the other.
///
/// These are medians of the ratios within a turn. Both cores are seldom undisturbed at once, so the
/// fastest turns would compare luck.
fn gains(problem: Problem) -> [f64; 3] {
    let [mut alone, mut twin, mut shared] = [1, 1, 2].map(|bands| start(problem.clone(), bands));
    let cost = nanoseconds_a_node_and_stage;
    let turns = [(); TURNS].map(|()| {
        let single = cost(&mut alone);
        let (first, second) = rayon::join(|| cost(&mut alone), || cost(&mut twin));
        let (separate, shared) = (first.max(second) / 2.0, cost(&mut shared));
        [single / shared, single / separate, separate / shared]
    });
    [0, 1, 2].map(|column| {
        let mut ratios = turns.map(|turn| turn[column]);
        ratios.sort_by(f64::total_cmp);
        ratios[TURNS / 2]
    })
}

type Distance = fn(f64, f64) -> f64;

/// Waves in a unit square, of which the share `wet` is under water: where `distance` is less than that.
fn basin(cells: usize, degree: usize, wet: f64, distance: Distance) -> Problem {
    let mesh = Mesh::rectangle([0.0, 1.0], [0.0, 1.0], [cells; 2], degree).unwrap();
    Problem::new(mesh, Physics::default(), |site| {
        let bed = (distance(site.x, site.y) / wet - 1.0).min(1.0);
        let surface = 0.01 * (9.0 * (site.x + site.y)).sin();
        (Ground::at_height(bed), Water::still((surface - bed).max(0.0)))
    })
}

fn size_and_limiter() {
    println!("p  ns a node and stage, 32²  limiter / plain  512² / 32²");
    for degree in 2..=4 {
        let runs = [(32, Limiter::None), (32, Limiter::Auto), (512, Limiter::None)];
        let [small, limited, large] =
            costs(runs.map(|(cells, it)| common::vortex(cells, degree, it)));
        println!("{degree}  {small:<24.2}  {:<15.2}  {:.2}", limited / small, large / small);
    }
}

fn threads() {
    println!("p  on 512²         two threads' gain  that of two separate runs  threads / separate");
    for degree in 2..=4 {
        let south = basin(512, degree, 0.4, |_, y| y);
        for (name, problem) in
            [("vortex", common::vortex(512, degree, Limiter::None)), ("wet in the south", south)]
        {
            let [shared, separate, ratio] = gains(problem);
            println!("{degree}  {name:<16}  {shared:<17.2}  {separate:<25.2}  {ratio:.2}");
        }
    }
}

fn dry_land() {
    println!("p  cells  90% dry / wet, with the water in the west, the south and the middle");
    let round = |x: f64, y: f64| std::f64::consts::PI * ((x - 0.5).powi(2) + (y - 0.5).powi(2));
    for (degree, cells) in (2..=4).flat_map(|degree| [(degree, 128), (degree, 256)]) {
        let shapes: [(f64, Distance); 4] =
            [(10.0, |x, _| x), (0.1, |x, _| x), (0.1, |_, y| y), (0.1, round)];
        let [wet, dry @ ..] =
            costs(shapes.map(|(wet, distance)| basin(cells, degree, wet, distance)));
        println!("{degree}  {cells:<5}  {:.3?}", dry.map(|cost| cost / wet));
    }
}

fn curved_over_plain() {
    println!("p  cells  curved / rectangle  the same with the limiter");
    for (degree, cells) in (2..=4).flat_map(|degree| [(degree, 32), (degree, 256)]) {
        let warped = Mesh::mapped([cells; 2], degree, |fractions| {
            let warp: f64 = fractions.iter().map(|it| (std::f64::consts::TAU * it).sin()).product();
            fractions.map(|it| 16.0 * it - 8.0 + 0.8 * warp)
        });
        let [plain, limited] = [Limiter::None, Limiter::Auto].map(|limiter| {
            let curved = common::vortex_on(warped.clone().unwrap(), limiter);
            let [curved, rectangle] = costs([curved, common::vortex(cells, degree, limiter)]);
            curved / rectangle
        });
        println!("{degree}  {cells:<5}  {plain:<18.2}  {limited:.2}");
    }
}

/// Discs of radius 4 and 2 about the vortex are refined once and twice.
fn refined_over_uniform() {
    println!("p  elements  refined / uniform  the same with the limiter");
    let splits = |cell: &Cell| {
        let [x, y] = cell.place([0.5; 2]);
        cell.level() < 2 && x.hypot(y) < 4.0 / f64::from(cell.level() + 1)
    };
    let mut rules = Refinement::default();
    (rules.splits, rules.periodic) = (Some(&splits as _), [true; 2]);
    for (degree, cells) in (2..=4).flat_map(|degree| [(degree, 32), (degree, 128)]) {
        let mesh =
            Mesh::refined(Coarse::Rectangle([[-8.0, 8.0]; 2], [cells; 2]), &rules, degree).unwrap();
        let elements = mesh.elements().count();
        let [plain, limited] = [Limiter::None, Limiter::Auto].map(|limiter| {
            let uniform = common::vortex(elements.isqrt(), degree, limiter);
            let [refined, uniform] = costs([common::vortex_on(mesh.clone(), limiter), uniform]);
            refined / uniform
        });
        println!("{degree}  {elements:<8}  {plain:<17.2}  {limited:.2}");
    }
}

/// Arguments choose among the parts.
fn main() {
    let chosen = Vec::from_iter(std::env::args().skip(1).filter(|word| !word.starts_with('-')));
    let parts: [(&str, fn()); 5] = [
        ("size", size_and_limiter),
        ("threads", threads),
        ("dry", dry_land),
        ("curved", curved_over_plain),
        ("refined", refined_over_uniform),
    ];
    for (name, part) in parts {
        if chosen.is_empty() || chosen.iter().any(|word| word == name) {
            part();
        }
    }
}
