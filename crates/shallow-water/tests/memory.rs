//! Memory. The count covers the whole process, so this test has one to itself.

use std::alloc::System;

use gfq_shallow_water::{Entropy, Ground, Mesh, Physics, Problem, Simulation, Water};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

fn dam_break(cells: usize, degree: usize, entropy: Entropy) -> Simulation {
    let mesh = Mesh::rectangle([0.0, 1.0], [0.0, 1.0], [cells; 2], degree).unwrap();
    let mut problem = Problem::new(mesh, Physics::default(), |site| {
        (Ground::at_height(0.0), Water::still(if site.x < 0.5 { 1.0 } else { 0.1 }))
    });
    (problem.scheme.entropy, problem.scheme.bands) = (entropy, Some(2));
    Simulation::new(problem).unwrap()
}

#[test]
fn a_node_takes_at_most_160_bytes_and_a_step_allocates_nothing() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let region = Region::new(ALLOCATOR);
    let nodes = pool.install(|| dam_break(640, 4, Entropy::None)).mesh().node_count();
    assert!(nodes > 10_000_000);
    let bytes = region.change().bytes_allocated / nodes;
    println!("{bytes} bytes a node");
    assert!(bytes <= 160);

    pool.install(|| {
        let mut simulation = dam_break(20, 3, Entropy::Dissipative);
        // The threads set themselves up on their first work.
        rayon::broadcast(|_| ());
        simulation.advance_to(0.005).unwrap();
        let region = Region::new(ALLOCATOR);
        simulation.advance_to(0.02).unwrap();
        assert_eq!(region.change().allocations + region.change().reallocations, 0);
    });
}
