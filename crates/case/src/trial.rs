//! One run of an experiment, kept in memory.

use std::path::Path;
use std::sync::OnceLock;
use std::time::Instant;

use gfq_formats::Quantity;
use gfq_shallow_water::{Mesh, Simulation, Water};

use crate::case::{Case, Entropy, Limiter};
use crate::document::Node;
use crate::error::{Error, ErrorKind, Result};
use crate::expression::Scope;
use crate::numbers::brief;
use crate::setup::{Field, Loader, Setup};
use crate::spectrum::Spectrum;

/// The most nodal states that one run may keep.
const MOST_STATES: usize = 100_000_000;
/// A run that takes this many times the steps that its waves need has broken down.
const CRAWL: f64 = 200.0;

/// The names of [`Moment::totals`].
#[rustfmt::skip]
pub const HISTORY: [&str; 15] = [
    "volume", "energy", "volume_out", "energy_out", "friction_loss", "volume0", "energy0",
    "steps", "stages", "limited_steps", "min_depth", "limited_share", "nodes", "work", "seconds",
];
/// The names of what a gauge reads.
pub const GAUGE: [&str; 4] = ["surface", "h", "hu", "hv"];

/// The water at one output time.
pub struct Frame {
    /// When it was kept.
    pub time: f64,
    /// With x running fastest.
    pub water: Vec<Water>,
    /// Whether the limiter was at work.
    pub rough: bool,
}

/// The totals and the gauges at one output time.
pub struct Moment {
    /// When they were read.
    pub time: f64,
    /// As named by [`HISTORY`].
    pub totals: [f64; HISTORY.len()],
    /// For each gauge, as named by [`GAUGE`].
    pub gauges: Vec<[f64; GAUGE.len()]>,
}

/// `R` says which run of the experiment it is.
pub struct Trial<'a, R> {
    /// Its labels and its style.
    pub run: &'a R,
    setup: Setup,
    /// At each node.
    pub bed: Vec<f64>,
    /// The initial state before its perturbation.
    pub base: Vec<Water>,
    /// In the order of time.
    pub frames: Vec<Frame>,
    /// At every frame, and whenever gauges are read.
    pub moments: Vec<Moment>,
    /// Fields to compare with. One whose file is absent keeps that error for whoever uses it.
    pub data: Vec<(&'a str, Result<Field>)>,
    spectrum: OnceLock<Result<Spectrum>>,
}

impl<'a, R> Trial<'a, R> {
    /// Runs a case to its end. `data` names the fields to compare with.
    pub fn run(
        run: &'a R,
        case: &Case,
        data: &'a [(String, Node)],
        data_folder: Option<&Path>,
    ) -> Result<Self> {
        let end = case.end_time()?;
        let (setup, frame_times) = (Setup::load(case)?, case.frame_times());
        if frame_times.len().saturating_mul(setup.mesh().node_count()) > MOST_STATES {
            return Err(case.time.place.error("an experiment keeps its frames in memory, and these are too many; use fewer, or `gfq run`"));
        }
        let load = |(name, node): &'a (String, Node)| match setup
            .case
            .read_field(node, data_folder)
            .and_then(|field| Loader::new(&setup.case).partial_field(name, Quantity::Other, &field))
        {
            Err(error) if error.kind() != ErrorKind::MissingData => Err(error),
            field => Ok((name.as_str(), field)),
        };
        let data = data.iter().map(load).collect::<Result<_>>()?;

        let problem = setup.unperturbed()?;
        let base = setup.mesh().sites().map(|site| problem.water(site.index)).collect();
        let mut simulation = setup.perturb_and_start(problem)?;
        crate::run::foresee(&simulation, case, end)?;
        let bed = setup.mesh().sites().map(|site| simulation.bed(site.index)).collect();
        let (start, mut frames, mut moments) = (simulation.budget(), Vec::new(), Vec::new());
        // Without the limiter, the viscosity of the correction has no bound.
        let may_crawl =
            case.scheme.limiter == Limiter::None && case.scheme.entropy != Entropy::None;
        let pace = crate::run::steps_in_unit_time(&simulation, case)?;
        let clock = Instant::now();
        for time in case.gauge_times() {
            while simulation.time() < time {
                simulation.step(time)?;
                let (steps, reached) = (simulation.progress().steps, simulation.time());
                if may_crawl && steps as f64 > CRAWL * (100.0 + pace * reached) {
                    let message = format!(
                        "the entropy correction has made the steps over {CRAWL} times too short, by t = {}",
                        brief(reached)
                    );
                    return Err(Error::new(ErrorKind::Breakdown, message));
                }
            }
            moments.push(Moment::of(&simulation, &setup, [start.volume, start.energy], clock));
            if frame_times.get(frames.len()) == Some(&time) {
                let water = setup.mesh().sites().map(|site| simulation.water(site.index)).collect();
                frames.push(Frame { time, water, rough: simulation.progress().rough });
            }
        }
        Ok(Self { run, setup, bed, base, frames, moments, data, spectrum: OnceLock::new() })
    }

    /// The mesh of every frame.
    pub fn mesh(&self) -> &Mesh {
        self.setup.mesh()
    }

    /// The eigenvalues of the scheme at the initial state. They are found when first asked for.
    pub fn eigenvalues(&self) -> Result<&[[f64; 2]]> {
        let spectrum = self.spectrum.get_or_init(|| Spectrum::of(&self.setup));
        spectrum.as_ref().map(Spectrum::eigenvalues).map_err(Clone::clone)
    }

    /// The constants of the case.
    pub fn scope(&self) -> &Scope {
        &self.setup.case.scope
    }

    /// In the order of [`Moment::gauges`].
    pub fn gauge_names(&self) -> Vec<&str> {
        self.setup.gauges.iter().map(|gauge| gauge.name.as_str()).collect()
    }

    /// The exact water along a row, if the case has an exact solution.
    pub fn exact_row(&self, row: usize, time: f64) -> Option<Result<Vec<Water>>> {
        self.setup.exact_row(row, time)
    }

    /// A lattice node's place in the lists of a frame.
    pub fn position(&self, [column, row]: [usize; 2]) -> usize {
        row * self.mesh().shape()[0] + column
    }

    /// The frame at a time. `blame` is what asked for it.
    pub fn frame_at(&self, time: f64, blame: &Node) -> Result<&Frame> {
        let found = self.frames.iter().find(|frame| (frame.time - time).abs() <= 1e-9 * time.abs());
        found.ok_or_else(|| {
            blame.error(format_args!("there is no frame at t = {time}; add it to output.times"))
        })
    }
}

impl Moment {
    fn of(
        simulation: &Simulation,
        setup: &Setup,
        [volume0, energy0]: [f64; 2],
        clock: Instant,
    ) -> Self {
        let (budget, progress) = (simulation.budget(), simulation.progress());
        let [steps, stages, limited_steps] =
            [progress.steps, progress.stages, progress.rough_steps].map(|count| count as f64);
        let gfq_shallow_water::Budget {
            volume, energy, volume_out, energy_out, friction_loss, ..
        } = budget;
        let nodes = simulation.mesh().node_count() as f64;
        Self {
            time: progress.time,
            totals: [
                volume,
                energy,
                volume_out,
                energy_out,
                friction_loss,
                volume0,
                energy0,
                steps,
                stages,
                limited_steps,
                progress.least,
                progress.blended_share(),
                nodes,
                nodes * stages,
                clock.elapsed().as_secs_f64(),
            ],
            gauges: setup.gauges.iter().map(|gauge| setup.read_gauge(simulation, gauge)).collect(),
        }
    }
}
