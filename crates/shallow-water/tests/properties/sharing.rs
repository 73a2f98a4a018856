//! How the work is cut up changes no bit: into lanes, threads or ranks.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};

use gfq_shallow_water::{
    Boundaries, Boundary, Coarse, Culvert, CulvertShape, Drive, Ground, Inflow, Mesh, Physics,
    Problem, Ranks, Rating, SimdLevel, Simulation, Transport, Viscosity, Water,
};
use proptest::prelude::*;

use crate::floods::{curved_floods, fine_floods, floods, refined_floods, river_floods};
use crate::random::{noise, seeded, simd_levels};
use crate::refinements::{Refining, refinings};

fn after_steps(problem: Problem, steps: usize) -> Simulation {
    let mut simulation = Simulation::new(problem).unwrap();
    simulation.mesh().ranks().lead();
    if simulation.mesh().ranks().rank() == 0 {
        (0..steps).for_each(|_| simulation.step(f64::MAX).unwrap());
    }
    simulation
}

fn bits(water: Water) -> [u64; 3] {
    <[f64; 3]>::from(water).map(f64::to_bits)
}

fn outcome(simulation: &Simulation) -> impl PartialEq + Send + use<> {
    let nodes =
        Vec::from_iter(simulation.mesh().sites().map(|it| bits(simulation.water(it.index))));
    (nodes, simulation.progress(), simulation.budget())
}

/// Ponds among dry land, which repeat with the mesh. They are moved by `shift` elements.
fn ponds(mesh: Mesh, seed: f64, shift: [usize; 2]) -> Problem {
    let (shape, n) = (mesh.shape(), mesh.basis().degree() + 1);
    Problem::new(mesh, Physics::default(), |site| {
        let [i, j] = [0, 1].map(|a| (site.index[a] + shift[a] * n) % shape[a]);
        let is_wet = noise((i / (5 * n)) as f64 + seed, (j / (3 * n)) as f64) < 0.3;
        let depth = if is_wet { 1.0 + 0.01 * noise(i as f64, j as f64) } else { 0.0 };
        (Ground::at_height(0.2 * noise((i / n) as f64, (j / n) as f64 + seed)), Water::still(depth))
    })
}

/// Threads that stand for processes.
struct Channels {
    rank: usize,
    to: Vec<Sender<Vec<f64>>>,
    from: Vec<Mutex<Receiver<Vec<f64>>>>,
}

impl Channels {
    fn all(count: usize) -> Vec<Self> {
        let mut all =
            Vec::from_iter((0..count).map(|rank| Self { rank, to: vec![], from: vec![] }));
        for (from, to) in (0..count * count).map(|pair| (pair / count, pair % count)) {
            let (sender, receiver) = channel();
            all[from].to.push(sender);
            all[to].from.push(receiver.into());
        }
        all
    }
}

impl Transport for Channels {
    fn rank_and_count(&self) -> [usize; 2] {
        [self.rank, self.to.len()]
    }

    fn send(&self, to: usize, numbers: &[f64]) {
        self.to[to].send(numbers.into()).unwrap();
    }

    fn receive(&self, from: usize) -> Vec<f64> {
        self.from[from].lock().unwrap().recv().unwrap()
    }

    fn exchange(&self, (to, sent): (usize, &[f64]), (from, received): (usize, &mut [f64])) {
        self.send(to, sent);
        received.copy_from_slice(&self.receive(from));
    }

    fn join(&self, own: Option<&[f64]>) -> Option<Vec<f64>> {
        let message = own.map_or(Vec::new(), |own| [&[1.0], own].concat());
        (0..self.to.len()).for_each(|rank| self.send(rank, &message));
        let parts = Vec::from_iter((0..self.to.len()).map(|rank| self.receive(rank)));
        Some(parts.iter().map(|part| part.get(1..)).collect::<Option<Vec<_>>>()?.concat())
    }
}

/// What `work` gives on each of `count` ranks.
fn on_ranks<R: Send>(count: usize, work: impl Fn(Ranks) -> R + Sync) -> Vec<R> {
    std::thread::scope(|scope| {
        let start = |channels| scope.spawn(|| work(Ranks::new(channels)));
        let threads = Vec::from_iter(Channels::all(count).into_iter().map(start));
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

proptest! {
    #![proptest_config(seeded(50))]

    #[test]
    fn an_element_does_not_depend_on_those_that_share_its_batch(flood in prop_oneof![3 => floods(), 1 => curved_floods(), 3 => fine_floods(), 4 => refined_floods(), 4 => river_floods()], soaks: bool) {
        let result = |simd, bands| {
            let mut problem = flood.problem();
            (problem.scheme.simd, problem.scheme.bands) = (simd, Some(bands));
            if soaks {
                let rate = flood.depth * (9.81 * flood.depth).sqrt() / flood.length;
                problem.forcing.infiltration = Some((0.1 * rate).into());
                problem.forcing.rain = Some(Drive::steady(move |site| if site.index[0] % 23 < 3 { rate } else { 0.0 }));
            }
            outcome(&after_steps(problem, 6))
        };
        let expected = result(SimdLevel::default(), 1);
        for simd in simd_levels() {
            prop_assert!(result(simd, 2) == expected, "{simd:?}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(2))]

    /// The meshes are many tiles wide.
    #[test]
    fn a_periodic_flow_does_not_depend_on_where_it_is_cut(degree in 3_usize..=5, columns in 0_usize..40, rows in 3_usize..20, bands in 1_usize..3, seed in 0.0..1.0) {
        let cells = [7000 / (degree + 1).pow(2) + columns, rows];
        let mesh = Mesh::rectangle([0.0, cells[0] as f64], [0.0, rows as f64], cells, degree).unwrap();
        let shift = [37, 2];
        let [plain, moved] = [[0, 0], shift].map(|shift| {
            let mut problem = ponds(mesh.clone(), seed, shift);
            (problem.boundaries, problem.scheme.bands) = (Boundaries::all(Boundary::Periodic), Some(bands));
            after_steps(problem, 2)
        });
        for site in mesh.sites() {
            let index = [0, 1].map(|a| (site.index[a] + shift[a] * (degree + 1)) % mesh.shape()[a]);
            prop_assert_eq!(bits(moved.water(site.index)), bits(plain.water(index)), "at {:?}", index);
        }
    }

    /// The bands are cut anew by their work on the way, and one element is read between the steps.
    #[test]
    fn threads_change_no_bit(cells in [1_usize..50, 1..30], degree in 1_usize..4, periodic: bool, seed in 0.0..1.0) {
        let result = |simd, bands| {
            let mesh = Mesh::rectangle([0.0, cells[0] as f64], [0.0, cells[1] as f64], cells, degree).unwrap();
            let mut problem = ponds(mesh, seed, [0, 0]);
            problem.boundaries = Boundaries::all(if periodic { Boundary::Periodic } else { Boundary::Wall });
            problem.forcing.inflows.push(Inflow::new(vec![([0, 0], 1.0)], 0.1.into()));
            (problem.scheme.simd, problem.scheme.bands) = (simd, Some(bands));
            let (mut simulation, watched) = (Simulation::new(problem).unwrap(), cells.map(|count| count / 2));
            simulation.watch([watched]);
            let readings = Vec::from_iter((0..11).map(|_| {
                let start = simulation.time();
                simulation.step(start + 0.1).unwrap();
                simulation.read_at(0.5 * (start + simulation.time()), |it| bits(it.water(watched.map(|at| at * (degree + 1)))))
            }));
            (outcome(&simulation), readings)
        };
        let expected = result(SimdLevel::default(), 1);
        for (simd, bands) in SimdLevel::available().into_iter().cycle().zip([2, 3, 6]) {
            prop_assert!(result(simd, bands) == expected, "{simd:?} in {bands} bands");
        }
    }

    #[test]
    fn ranks_change_no_bit(count in 2_usize..5, degree in 1_usize..4, rows in prop_oneof![1_usize..9, 50_usize..90], periodic: bool, seed in 0.0..1.0) {
        let problem = |ranks, is_fine| {
            let mesh = Mesh::rectangle([0.0, 11.0], [0.0, rows as f64], [11, rows], degree).unwrap();
            let mut problem = ponds(mesh.shared_by_work(ranks, |row| noise((row / 16) as f64, seed).powi(3)), seed, [0, 0]);
            problem.boundaries = Boundaries::all(if periodic { Boundary::Periodic } else { Boundary::Open });
            (problem.boundaries.left, problem.boundaries.right) = (Boundary::Flow(2.0.into()), Boundary::Level(0.5.into()));
            problem.forcing.inflows.push(Inflow::new(vec![([3, rows], 1.0)], 0.1.into()));
            if is_fine {
                let ridges = |[x, y]: [f64; 2]| 0.5 * (0.7 * x + 0.4 * y).sin().powi(200);
                problem.set_terrain(Arc::new(ridges), |(_, water), _, bed| Water::still((water.h - bed).max(0.0)));
            }
            problem
        };
        for is_fine in [false, true] {
            let outcomes = on_ranks(count, |ranks| {
                let mut simulation = after_steps(problem(ranks.clone(), is_fine), 5);
                let found = (ranks.rank() == 0).then(|| outcome(&simulation));
                while found.is_none() && simulation.obey(None) {}
                assert_eq!(ranks.conclude(None), None);
                found
            });
            prop_assert!(outcomes[0] == Some(outcome(&after_steps(problem(Ranks::default(), is_fine), 5))));
        }
    }
}

proptest! {
    #![proptest_config(seeded(4))]

    #[test]
    fn ranks_and_threads_change_no_bit_on_a_refined_mesh(refining in refinings(), count in 2_usize..5, degree in 1_usize..4, is_fine: bool, has_works: bool) {
        let mesh = Refining { levels: 1, ..refining }.mesh(Coarse::Rectangle([[0.0, 6.0], [0.0, 90.0]], [6, 90]), false, degree);
        let problem = |ranks, bands| {
            let mut problem = Problem::new(mesh.clone().shared(ranks), Physics::default(), |site| {
                let bed = (0.3 * site.y + site.x).sin();
                (Ground::at_height(bed), Water::still((0.5 + 0.3 * (0.2 * site.y).sin() - bed).max(0.0)))
            });
            (problem.boundaries.left, problem.outlines, problem.scheme.bands) = (Boundary::Flow(2.0.into()), vec![Boundary::Level(0.5.into())], Some(bands));
            if has_works {
                problem.boundaries.right = Boundary::Rating(Rating::new(&[[0.0, 0.0], [1.0, 20.0]]).unwrap());
                problem.viscosity = Some(Viscosity::Smagorinsky(0.3));
                problem.forcing.culverts.push(Culvert::new([[3.1, 8.0], [2.2, 80.0]], [-0.5; 2], CulvertShape::Round(2.0)));
            }
            if is_fine {
                let ridges = |[x, y]: [f64; 2]| (0.3 * y + x).sin() + 0.5 * (0.7 * x + 0.4 * y).sin().powi(200);
                problem.set_terrain(Arc::new(ridges), |(old, water), _, bed| Water::still((old + water.h - bed).max(0.0)));
            }
            problem
        };
        let read = |it: &Simulation| (outcome(it), it.discharge_through([0.0, 3.0], [6.0, 88.0]).to_bits());
        let outcomes = on_ranks(count, |ranks| {
            let mut simulation = after_steps(problem(ranks.clone(), 1), 4);
            let found = (ranks.rank() == 0).then(|| read(&simulation));
            while found.is_none() && simulation.obey(None) {}
            assert_eq!(ranks.conclude(None), None);
            found
        });
        prop_assert!(outcomes[0] == Some(read(&after_steps(problem(Ranks::default(), 3), 4))));
    }
}

#[test]
fn all_ranks_end_with_the_failure_of_one() {
    let failures = on_ranks(4, |ranks| {
        let mesh = Mesh::rectangle([0.0, 1.0], [0.0, 200.0], [2, 200], 1).unwrap();
        let problem = Problem::new(mesh.shared(ranks.clone()), Physics::default(), |site| {
            (Ground::at_height(0.0), Water::still(if site.y == 125.0 { -1.0 } else { 1.0 }))
        });
        ranks.conclude(Simulation::new(problem).err().map(|error| error.to_string()))
    });
    assert!(
        failures.iter().all(|it| it.as_ref().unwrap().ends_with("x = 0, y = 125")),
        "{failures:?}"
    );
}
