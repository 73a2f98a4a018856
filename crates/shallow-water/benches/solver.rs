//! The cost of a stage, for each node, and of whole runs.
#![allow(missing_docs)]

mod common;

use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use gfq_shallow_water::{Entropy, Flux, Limiter, Problem, Quadrature, Scheme, Simulation, Water};

type Choice = fn(&mut Scheme);

const CHOICES: [(&str, Choice); 5] = [
    ("plain", |_| {}),
    ("limiter", |scheme| scheme.limiter = Limiter::Auto),
    ("roe", |scheme| scheme.flux = Flux::Roe),
    ("tensor", |scheme| scheme.quadrature = Quadrature::Tensor),
    ("entropy", |scheme| scheme.entropy = Entropy::Dissipative),
];

fn on_one_thread(mut problem: Problem) -> Simulation {
    problem.scheme.bands = Some(1);
    Simulation::new(problem).unwrap()
}

/// Times a step. Its throughput counts each node once a stage.
fn stage(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("stage");
    for degree in 2..=4 {
        for (name, choose) in CHOICES {
            let mut problem = common::vortex(32, degree, Limiter::None);
            choose(&mut problem.scheme);
            let mut simulation = on_one_thread(problem);
            simulation.step(f64::MAX).unwrap();
            let work = simulation.progress().stages * simulation.mesh().node_count() as u64;
            group.throughput(Throughput::Elements(work));
            group.bench_function(format!("{name}/p={degree}"), |bencher| {
                bencher.iter(|| simulation.step(f64::MAX).unwrap())
            });
        }
    }
}

fn whole_runs(criterion: &mut Criterion) {
    let mut dam_break = common::vortex(32, 3, Limiter::Auto);
    dam_break
        .set_water(|site, _, _| Water::still(if site.x.hypot(site.y) < 3.0 { 1.0 } else { 0.0 }));
    let mut group = criterion.benchmark_group("run");
    for (name, problem) in
        [("vortex", common::vortex(32, 3, Limiter::Auto)), ("dam break", dam_break)]
    {
        group.bench_function(name, |bencher| {
            let run = |mut simulation: Simulation| simulation.advance_to(2.0).unwrap();
            bencher.iter_batched(|| on_one_thread(problem.clone()), run, BatchSize::LargeInput)
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).measurement_time(std::time::Duration::from_secs(2));
    targets = stage, whole_runs
}
criterion_main!(benches);
