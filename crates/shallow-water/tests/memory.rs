//! Memory. The count covers the whole process, so this test has one to itself.

use std::alloc::System;

use gfq_shallow_water::{
    Boundaries, Boundary, Entropy, Ground, Mesh, Physics, Problem, Simulation, Water,
};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

fn dam_break(cells: usize, degree: usize, entropy: Entropy, sides: Boundary) -> Simulation {
    let mesh = Mesh::rectangle([0.0, 1.0], [0.0, 1.0], [cells; 2], degree).unwrap();
    let mut problem = Problem::new(mesh, Physics::default(), |site| {
        (Ground::at_height(0.0), Water::still(if site.x < 0.5 { 1.0 } else { 0.1 }))
    });
    (problem.scheme.entropy, problem.scheme.bands) = (entropy, Some(2));
    problem.boundaries = Boundaries::all(sides);
    Simulation::new(problem).unwrap()
}

#[test]
fn a_node_takes_at_most_130_bytes_and_a_step_allocates_nothing() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    for sides in [Boundary::Wall, Boundary::Periodic] {
        let region = Region::new(ALLOCATOR);
        let mut simulation = pool.install(|| dam_break(512, 3, Entropy::None, sides));
        pool.install(|| simulation.step(1.0)).unwrap();
        let change = region.change();
        let bytes =
            (change.bytes_allocated - change.bytes_deallocated) / simulation.mesh().node_count();
        println!("{bytes} bytes a node");
        assert!(bytes <= 130);
    }

    pool.install(|| {
        let mut simulation = dam_break(20, 3, Entropy::Dissipative, Boundary::Wall);
        // Only relaxation allocates, and cutting the bands anew, which this even flow does not need.
        // The threads set themselves up on their first work.
        rayon::broadcast(|_| ());
        simulation.advance_to(0.005).unwrap();
        let region = Region::new(ALLOCATOR);
        simulation.advance_to(0.02).unwrap();
        assert_eq!(region.change().allocations + region.change().reallocations, 0);
    });
}
