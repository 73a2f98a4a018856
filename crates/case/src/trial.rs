//! One run of an experiment, kept in memory.

use std::path::Path;
use std::sync::OnceLock;

use gfq_formats::Quantity;
use gfq_shallow_water::{Budget, Mesh, Simulation, Water};

use crate::case::{Case, Entropy, Limiter};
use crate::document::Node;
use crate::error::{Error, ErrorKind, Result};
use crate::expression::Scope;
use crate::numbers::brief;
use crate::observer::Terminal;
use crate::run::March;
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
/// Those of them that make the budget.
pub const BUDGET: std::ops::Range<usize> = 0..5;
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
        let (frames, moments) = advance(&setup, &mut simulation, end)?;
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
    // Without the limiter, the viscosity of the correction has no bound.
    let may_crawl = case.scheme.limiter == Limiter::None && case.scheme.entropy != Entropy::None;
    let pace = may_crawl.then(|| crate::run::steps_in_unit_time(simulation, case)).transpose()?;
    let (mut march, mut frames, mut moments) =
        (March::start(simulation, case, None), Vec::new(), Vec::new());
    let (mut before, mut last_step) = (Moment::of(simulation, &start, 0.0), 0.0);
    loop {
        let time = simulation.time();
        // The totals cost a third of a step, so they are taken only on both sides of a reading.
        if gauge_times.get(moments.len()).is_some_and(|&next| next <= time + 2.0 * last_step) {
            let now = Moment::of(simulation, &start, march.seconds);
            while let Some(&due) = gauge_times.get(moments.len()).filter(|&&due| due <= time) {
                let read = |then: &Simulation| {
                    setup.gauges.iter().map(|it| setup.read_gauge(then, it)).collect()
                };
                moments.push(Moment {
                    gauges: simulation.read_at(due, read),
                    ..before.towards(&now, due)
                });
            }
            before = now;
        }
        if frame_times.get(frames.len()) == Some(&time) {
            let water = setup.mesh().sites().map(|site| simulation.water(site.index)).collect();
            frames.push(Frame { time, water, rough: simulation.progress().rough });
        }
        if time >= end {
            return Ok((frames, moments));
        }
        march.step(simulation, case, end, &Terminal)?;
        last_step = simulation.time() - time;
        if pace.is_some_and(|it| simulation.progress().steps as f64 > CRAWL * (100.0 + it * time)) {
            let message = format!(
                "the entropy correction has made the steps over {CRAWL} times too short, by t = {}",
                brief(time)
            );
            return Err(Error::new(ErrorKind::Breakdown, message));
        }
    }
}

impl Moment {
    /// The totals now, without gauges. The steps so far have taken these `seconds`.
    fn of(simulation: &Simulation, start: &Budget, seconds: f64) -> Self {
        let Budget { volume, energy, volume_out, energy_out, friction_loss, .. } =
            simulation.budget();
        let (progress, nodes) = (simulation.progress(), simulation.mesh().node_count() as f64);
        let [steps, stages, limited_steps] =
            [progress.steps, progress.stages, progress.rough_steps].map(|count| count as f64);
        #[rustfmt::skip]
        let totals = [
            volume, energy, volume_out, energy_out, friction_loss, start.volume, start.energy,
            steps, stages, limited_steps, progress.least, progress.blended_share(), nodes, nodes * stages, seconds,
        ];
        Self { time: progress.time, totals, gauges: Vec::new() }
    }

    /// The totals at a `time` up to a `later` moment. The budget is linear in between, so it still
    /// closes. The counts are those of the later one.
    fn towards(&self, later: &Self, time: f64) -> Self {
        let mut totals = later.totals;
        if time < later.time {
            let share = (later.time - time) / (later.time - self.time);
            BUDGET.for_each(|k| totals[k] += share * (self.totals[k] - totals[k]));
        }
        Self { time, totals, gauges: Vec::new() }
    }
}
