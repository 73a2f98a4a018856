//! What size, threads and the limiter cost. The runs compared take turns, so that a noisy machine
//! slows them alike, and each keeps its fastest turn.

mod common;

use std::time::Instant;

use gfq_shallow_water::{Limiter, Simulation};

const TURNS: usize = 12;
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

fn main() {
    println!("p  ns a node and stage, 32²  limiter / plain  512² / 32²  two threads' gain");
    for degree in 2..=4 {
        let runs = [
            (32, Limiter::None, 1),
            (32, Limiter::Auto, 1),
            (512, Limiter::None, 1),
            (512, Limiter::None, 2),
        ];
        let mut runs = runs.map(|(cells, limiter, bands)| {
            let mut problem = common::vortex(cells, degree, limiter);
            problem.scheme.bands = Some(bands);
            (Simulation::new(problem).unwrap(), f64::INFINITY)
        });
        for _ in 0..TURNS {
            for (simulation, best) in &mut runs {
                *best = best.min(nanoseconds_a_node_and_stage(simulation));
            }
        }
        let [small, limited, large, parallel] = runs.map(|(_, best)| best);
        let (limiter, size, threads) = (limited / small, large / small, large / parallel);
        println!("{degree}  {small:<24.2}  {limiter:<15.2}  {size:<10.2}  {threads:.2}");
    }
}
