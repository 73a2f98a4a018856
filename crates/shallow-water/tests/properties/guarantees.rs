//! What holds for every random flood.

use std::f64::consts::TAU;

use gfq_shallow_water::{Simulation, Site, Water};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use rayon::prelude::*;

use crate::floods::{
    Flood, GRAVITY, curved_floods, fine_floods, floods, refined_floods, river_floods,
};
use crate::random::seeded;

impl Flood {
    /// The energy above that of the same volume at rest in the lowest places.
    fn available_energy(&self, simulation: &Simulation) -> f64 {
        let budget = simulation.budget();
        let [mut low, mut high] = [-1e7, 1e7];
        for _ in 0..100 {
            let level: f64 = 0.5 * (low + high);
            let volume: f64 = simulation
                .mesh()
                .sites()
                .map(|it| it.weight * simulation.depth_under(it.index, level))
                .sum();
            *(if volume < budget.volume { &mut low } else { &mut high }) = level;
        }
        let mut at_rest = self.problem();
        at_rest.set_water(|site, _, _| Water::still(simulation.depth_under(site.index, low)));
        budget.energy - Simulation::new(at_rest).unwrap().budget().energy
    }

    /// Runs the flood, and says what went wrong.
    fn check(&self) -> Result<[f64; 3], String> {
        let mut simulation = Simulation::new(self.problem()).map_err(|error| error.to_string())?;
        let (mesh, start) = (self.mesh(), simulation.budget());
        let available = self.available_energy(&simulation);
        // The front of a dam break as deep as all the water, after the longest fall.
        let heights = |of: &dyn Fn(&Site) -> f64| {
            mesh.sites().map(|site| of(&site)).fold(f64::NEG_INFINITY, f64::max)
        };
        let surface = |site: &Site| {
            let h = simulation.water(site.index).h;
            if h > 0.0 { h + simulation.bed(site.index) } else { f64::NEG_INFINITY }
        };
        let fall = heights(&surface) + heights(&|site| -simulation.surface_at(site.index, 0.0));
        let speed = 2.0 * (GRAVITY * fall).sqrt() + (GRAVITY * self.depth).sqrt();
        let end = 6.0 * self.length / speed;
        let lift = |&axis| {
            heights(&|site| 1.0 / (mesh.basis().weights()[0] * mesh.width_at(axis, site.index)))
        };
        let lifts: f64 = mesh.axes().iter().map(lift).sum();
        let coriolis = TAU * self.rotation * (GRAVITY * self.depth).sqrt() / self.length;
        let stiffness = self.works.map_or(1.0, |it| it.stiffness(&mesh));
        let fewest = end * (stiffness * speed * lifts).max(8.0 * coriolis) / 1.6;

        let round_off = 1e-12 * GRAVITY * start.volume * (self.depth + self.relief);
        let (mut lowest, mut rise) = (start.energy, 0_f64);
        while simulation.time() < end {
            simulation.step(end).map_err(|error| error.to_string())?;
            let (budget, progress) = (simulation.budget(), simulation.progress());
            lowest = lowest.min(budget.energy);
            rise = rise.max((budget.energy - lowest - round_off) / available.max(round_off));
            if progress.stages as f64 > 4.0 * 5.0 * fewest {
                return Err(format!("stalled at {} of the run", progress.time / end));
            }
        }
        let leak = (simulation.budget().volume / start.volume - 1.0).abs();
        if rise > 1e-4 || leak > 1e-12 || simulation.progress().least < 0.0 {
            return Err(format!("energy rose by {rise:e}, volume changed by {leak:e}"));
        }
        Ok([rise, leak, simulation.progress().stages as f64 / (4.0 * fewest)])
    }
}

#[test]
fn floods_make_no_energy_keep_their_volume_and_do_not_stall() {
    check_many(floods(), 60);
}

#[test]
fn so_do_floods_on_curved_meshes() {
    check_many(curved_floods(), 30);
}

#[test]
fn so_do_floods_over_fine_terrain() {
    check_many(fine_floods(), 60);
}

#[test]
fn so_do_floods_on_refined_and_unstructured_meshes() {
    check_many(refined_floods(), 40);
}

#[test]
fn so_do_floods_with_viscosity_and_culverts() {
    check_many(river_floods(), 40);
    let mut runner = TestRunner::new(seeded(1));
    let floods = (0..12).map(|_| river_floods().new_tree(&mut runner).unwrap().current());
    let starts = floods.map(|flood| gfq_shallow_water::Simulation::new(flood.problem()).unwrap());
    let flowing = starts.filter(|it| it.culvert_discharges().any(|it| it != 0.0)).count();
    assert!(flowing >= 4, "only {flowing} of 12 culverts carry water");
}

fn check_many(kind: impl Strategy<Value = Flood>, count: u32) {
    let mut runner = TestRunner::new(seeded(count));
    let count = runner.config().cases;
    let floods: Vec<Flood> =
        (0..count).map(|_| kind.new_tree(&mut runner).unwrap().current()).collect();
    let outcomes: Vec<_> = floods.par_iter().map(Flood::check).collect();
    let worst = |k: usize| outcomes.iter().flatten().map(|found| found[k]).fold(0.0, f64::max);
    println!(
        "largest rise of energy {:e}, change of volume {:e}, share of the stages allowed {}",
        worst(0),
        worst(1),
        worst(2)
    );
    let failures: Vec<_> = floods
        .iter()
        .zip(&outcomes)
        .filter_map(|(flood, outcome)| Some(format!("{}: {flood:?}", outcome.as_ref().err()?)))
        .collect();
    assert!(failures.is_empty(), "{} of {count} floods:\n{}", failures.len(), failures.join("\n"));
}
