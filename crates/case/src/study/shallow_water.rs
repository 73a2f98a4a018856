//! The shallow water equations in a study.

use std::path::Path;

use gfq_core::{Extended, Progress};
use gfq_formats::Quantity;
use gfq_input::{Node, Result, Scope};
use gfq_shallow_water::{Budget, Mesh, Simulation, Site};

use super::problem::{AnyCase, Discretisation, Outline, Solution};
use super::recording::{self, Frame, Moment, Recording};
use crate::case::{Case, Domain, Quadrature};
use crate::observer::{Observer, Terminal, may_go_on};
use crate::run::March;
use crate::setup::{Field, Loader, Setup};
use crate::spectrum::{self, Spectrum};
use crate::water::{VARIABLES, nodal_row, row_of, values_of};

#[rustfmt::skip]
const TOTALS: [&str; 15] = [
    "volume", "energy", "volume_out", "energy_out", "friction_loss", "volume0", "energy0",
    "steps", "stages", "limited_steps", "min_depth", "limited_share", "nodes", "work", "seconds",
];
const BUDGET: std::ops::Range<usize> = 0..5;

impl AnyCase for Case {
    fn outline(&self) -> Outline<'_> {
        let (quadrature, has_exact) = (self.scheme.quadrature, self.exact.is_some());
        Outline {
            variables: VARIABLES,
            scope: &self.scope,
            domain: &self.domain,
            degree: self.scheme.degree,
            quadrature,
            has_exact,
            // Other steady states come from time stepping, which is in double precision.
            has_extended: quadrature != Quadrature::Collocated
                && has_exact
                && self.can_be_marched(),
        }
    }

    fn discretise(&self, domain: Domain, degree: usize) -> Result<Box<dyn Discretisation>> {
        let mut case = self.clone();
        (case.domain, case.scheme.degree) = (domain, degree);
        Ok(Box::new(Setup::load(&case)?))
    }
}

impl Discretisation for Setup {
    fn mesh(&self) -> &Mesh {
        self.mesh()
    }

    fn scope(&self) -> &Scope {
        &self.case.scope
    }

    fn exact_row(&self, row: usize, time: f64) -> Result<Vec<f64>> {
        self.exact_over_bed(row, time).map(row_of)
    }

    fn record(&self) -> Result<Recording> {
        let (case, mesh) = (&self.case, self.mesh());
        let end = case.end_time()?;
        recording::check_size(case.frame_times().len(), mesh.node_count(), &case.time.place)?;
        let problem = self.unperturbed()?;
        let base = Vec::from_iter(
            mesh.sites().flat_map(|site| <[f64; 3]>::from(problem.water(site.index))),
        );
        let has_tables = problem.has_tables();
        let mut simulation = self.perturb_and_start(problem)?;
        let bed = Vec::from_iter(mesh.sites().map(|site| simulation.bed(site.index)));
        let (frames, moments) = advance(self, &mut simulation, end)?;
        let depths = base.iter().copied().step_by(VARIABLES.kept);
        // In a subcell that is partly wet, the bed follows the water.
        let (tables, columns) = (has_tables.then_some(simulation), mesh.shape()[0]);
        Ok(Recording {
            scale: depths.chain(bed.iter().map(|bed| bed.abs())).fold(0.0, f64::max),
            base,
            frames,
            moments,
            totals: TOTALS.map(String::from).into(),
            budget: BUDGET,
            gauges: self.gauges.iter().map(|gauge| gauge.name.clone()).collect(),
            readings: &["surface", "h", "hu", "hv"],
            derive: Box::new(move |node, values| {
                let (index, h) = ([node % columns, node / columns], values[0]);
                let bed = tables
                    .as_ref()
                    .filter(|_| h > 0.0)
                    .map_or(bed[node], |it| it.surface_at(index, h) - h);
                let all = values_of((bed, [values[0], values[1], values[2]].into()));
                values[..all.len()].copy_from_slice(&all);
            }),
        })
    }

    fn solve(&self, observer: &dyn Observer) -> Result<Box<dyn Solution>> {
        let (end, mut simulation) = (self.case.end_time()?, self.start()?);
        let mut march = March::start(&simulation, &self.case)?;
        march.check_end(end)?;
        while simulation.time() < end {
            march.step(&mut simulation, end, observer)?;
            may_go_on(observer, simulation.time())?;
        }
        Ok(Box::new(Flow { simulation, gravity: self.case.physics.gravity }))
    }

    fn steady(&self) -> Result<Box<dyn Solution>> {
        Ok(Box::new(Flow { simulation: self.steady()?, gravity: self.case.physics.gravity }))
    }

    fn extended_rows(&self, row: usize) -> Result<[Vec<Extended>; 2]> {
        Ok(self.steady_and_exact_row(row)?.map(row_of))
    }

    fn eigenvalues(&self) -> Result<Vec<[f64; 2]>> {
        spectrum::check_size(&self.case)?;
        Ok(Spectrum::of(self)?.eigenvalues().into())
    }

    fn field(&self, name: &str, node: &Node, data_folder: Option<&Path>) -> Result<Field> {
        let field = self.case.read_field(node, data_folder)?;
        Loader::new(&self.case).partial_field(name, Quantity::Other, &field)
    }
}

struct Flow {
    simulation: Simulation,
    gravity: f64,
}

impl Solution for Flow {
    fn progress(&self) -> Progress {
        self.simulation.progress()
    }

    fn row(&self, row: usize) -> Vec<f64> {
        nodal_row(&self.simulation, row)
    }

    fn sampled_row(&self, mesh: &Mesh, row: usize) -> Vec<f64> {
        row_of(mesh.sites_in(row..row + 1).map(|site| self.simulation.sample_site(&site)))
    }

    /// In the deepest water. The size is h for the depth, and h √(gh) for a discharge, since round-off
    /// in the pressure stirs up discharges of that size even in still water.
    fn nudged(&self, share: f64) -> (Site, Vec<Vec<f64>>) {
        let (simulation, mesh) = (&self.simulation, self.simulation.mesh());
        let depth = |site: &Site| simulation.water(site.index).h;
        let site =
            mesh.sites().max_by(|a, b| depth(a).total_cmp(&depth(b))).unwrap_or(mesh.site([0; 2]));
        let mut states = [<[f64; 3]>::from(simulation.water(site.index)); 4];
        let h = depth(&site);
        for v in 0..3 {
            states[v + 1][v] += share * h * if v == 0 { 1.0 } else { (self.gravity * h).sqrt() };
        }
        (
            site,
            states.map(|state| values_of((simulation.bed(site.index), state.into())).into()).into(),
        )
    }
}

/// Runs to the `end`. Gauges are read within steps, as in any run.
fn advance(
    setup: &Setup,
    simulation: &mut Simulation,
    end: f64,
) -> Result<(Vec<Frame>, Vec<Moment>)> {
    let (case, start) = (&setup.case, simulation.budget());
    let (frame_times, gauge_times) = (case.frame_times(), case.gauge_times());
    if case.output.gauge_every.is_some() {
        setup.watch(simulation);
    }
    let (mut march, mut frames, mut moments) =
        (March::start(simulation, case)?, Vec::new(), Vec::new());
    march.check_end(end)?;
    let (mut before, mut last_step) = (totals(simulation, &start, 0.0), 0.0);
    loop {
        let time = simulation.time();
        // The totals cost a third of a step, so they are taken only on both sides of a reading.
        if gauge_times.get(moments.len()).is_some_and(|&next| next <= time + 2.0 * last_step) {
            let now = totals(simulation, &start, march.seconds);
            while let Some(&due) = gauge_times.get(moments.len()).filter(|&&due| due <= time) {
                let read = |then: &Simulation| {
                    setup.gauges.iter().map(|it| setup.read_gauge(then, it).into()).collect()
                };
                moments.push(Moment {
                    gauges: simulation.read_at(due, read),
                    ..between(&before, &now, due)
                });
            }
            before = now;
        }
        if frame_times.get(frames.len()) == Some(&time) {
            let values = setup
                .mesh()
                .sites()
                .flat_map(|site| <[f64; 3]>::from(simulation.water(site.index)));
            frames.push(Frame {
                time,
                values: values.collect(),
                is_limited: simulation.progress().rough,
            });
        }
        if time >= end {
            return Ok((frames, moments));
        }
        march.step(simulation, end, &Terminal)?;
        last_step = simulation.time() - time;
    }
}

/// The totals now, without gauges. The steps so far have taken these `seconds`.
fn totals(simulation: &Simulation, start: &Budget, seconds: f64) -> Moment {
    let Budget { volume, energy, volume_out, energy_out, friction_loss, .. } = simulation.budget();
    let (progress, nodes) = (simulation.progress(), simulation.mesh().node_count() as f64);
    let [steps, stages, limited_steps] =
        [progress.steps, progress.stages, progress.rough_steps].map(|count| count as f64);
    #[rustfmt::skip]
    let totals = vec![
        volume, energy, volume_out, energy_out, friction_loss, start.volume, start.energy,
        steps, stages, limited_steps, progress.least, progress.blended_share(), nodes, nodes * stages, seconds,
    ];
    Moment { time: progress.time, totals, gauges: Vec::new() }
}

/// The totals at a `time` between two moments. The budget is linear there, so it still closes. The
/// counts are those of the later one.
fn between(earlier: &Moment, later: &Moment, time: f64) -> Moment {
    let mut totals = later.totals.clone();
    if time < later.time {
        let share = (later.time - time) / (later.time - earlier.time);
        BUDGET.for_each(|k| totals[k] += share * (earlier.totals[k] - totals[k]));
    }
    Moment { time, totals, gauges: Vec::new() }
}
