//! Time stepping: the choice of step and method, and what happens when a step fails.

mod activity;
mod band;
mod edges;
mod element;
mod faces;
mod line;
mod progress;
mod relaxation;
mod report;
mod row;
mod settings;
mod stage;
mod sweep;
mod tensor;
mod update;
mod watch;

use std::ops::Range;

use self::band::Band;
use self::line::LineOperator;
pub use self::progress::{Breakdown, Progress};
use self::relaxation::Relaxation;
use self::report::{Report, RowBounds};
pub use self::settings::{Quadrature, Settings};
use self::sweep::{Results, Sweep};
use self::watch::{LastStep, Watched};
use crate::geometry::Geometry;
use crate::runge_kutta::RungeKutta;
use crate::{Abandoned, Axis, Dynamics, Mesh, Nodal, SimdLevel};

/// Below this many nodes or rows, a band costs more in waking a thread and in halos than it saves.
const LEAST_NODES_IN_BAND: usize = 4000;
const LEAST_ROWS_IN_BAND: usize = 12;
/// How often a step is halved before the run is given up.
const MOST_HALVINGS: usize = 30;
/// The same where nothing repairs or corrects a state. A long step can fail at a steep front that a short one bears.
const FEW_HALVINGS: usize = 2;
/// After a step that needs the strong-stability-preserving (SSP) method, the high-order one is tried
/// again only at multiples of this many steps, because each try that fails is wasted.
const CALM_STEPS: u64 = 4;
/// The shortest step, relative to the one that the waves allow.
const SHORTEST_STEP: f64 = 1e-13;

/// The discrete operator: everything that a step reads and does not change.
struct Scheme<L, const V: usize, const F: usize> {
    law: L,
    geometry: Geometry,
    fields: Nodal<F>,
    operators: [LineOperator; 2],
    has_source: [[bool; V]; 2],
    quadrature: Quadrature,
    is_tensor: bool,
    periodic: [bool; 2],
    /// By axis and end.
    is_open: [[bool; 2]; 2],
    strips: Vec<Range<usize>>,
    has_vacancies: bool,
    amends: bool,
    repairs: bool,
    relaxation: bool,
    simd: SimdLevel,
}

/// Advances a balance law in time. A step allocates no memory.
pub struct Solver<L, const V: usize, const F: usize> {
    scheme: Scheme<L, V, F>,
    cfl: f64,
    most_halvings: usize,
    /// Those of high order, then the strong-stability-preserving ones. In each pair, the first has
    /// fewer stages, for steps that are cut short.
    methods: [RungeKutta; 4],
    relaxation: Relaxation,
    bands: Vec<Band>,
    /// Of this rank's rows, and those of all as they pass between ranks.
    row_reports: Vec<Report>,
    pooled_reports: Vec<f64>,
    watched: Vec<Watched>,
    last_step: Option<LastStep>,
    state: Nodal<V>,
    next: Nodal<V>,
    /// The time-step bound and the total entropy of `state`.
    spectral_radius: f64,
    entropy: f64,
    progress: Progress,
}

impl<L: Dynamics<V, F>, const V: usize, const F: usize> Solver<L, V, F> {
    /// A solver at time zero. Panics if `state` or `fields` was made for another mesh, or if the
    /// mesh needs a [`Dynamics::vector`] that the law lacks.
    pub fn new(law: L, mesh: Mesh, state: Nodal<V>, fields: Nodal<F>, settings: Settings) -> Self {
        let geometry = Geometry::of(mesh, settings.simd);
        let (layout, planar) = (geometry.layout, geometry.mesh.is_planar());
        let (state, mut fields) = (state.into_layout(layout), fields.into_layout(layout));
        fields.fill_spare_lanes();
        let is_curved = geometry.is_curved();
        assert!(!is_curved || law.vector().is_some(), "the law is only for plain meshes");
        // There, a force along either axis has both parts.
        let turns = |v| is_curved && planar && law.vector().is_some_and(|it| it.contains(&v));
        let has_source = |axis| std::array::from_fn(|v| law.has_source(axis, v) || turns(v));

        let (axes, rows) = ([Axis::X, Axis::Y], layout.share.own_rows().len());
        let methods = RungeKutta::chosen(&settings, geometry.mesh.basis().degree(), planar);
        let mut scheme = Scheme {
            operators: axes.map(|axis| LineOperator::new(&geometry, axis, settings.quadrature)),
            has_source: axes.map(has_source),
            quadrature: settings.quadrature,
            is_tensor: planar
                && matches!(settings.quadrature, Quadrature::Tensor | Quadrature::AdaptiveTensor),
            periodic: [settings.periodic[0], settings.periodic[1] && planar],
            is_open: Default::default(),
            strips: sweep::strips(&layout),
            has_vacancies: law.has_vacancies(),
            amends: law.amends(),
            repairs: law.repairs(),
            relaxation: settings.relaxation,
            simd: settings.simd,
            law,
            geometry,
            fields,
        };
        scheme.is_open = scheme.open_sides();
        let worthwhile = (rows * layout.columns * layout.nodes() / LEAST_NODES_IN_BAND)
            .min(rows / LEAST_ROWS_IN_BAND);
        let band_count = settings.bands.unwrap_or_else(|| {
            if worthwhile > 1 { rayon::current_num_threads().min(worthwhile) } else { 1 }
        });
        let is_stabilised = scheme.repairs || settings.changes_spectrum;
        let mut solver = Self {
            most_halvings: if is_stabilised { MOST_HALVINGS } else { FEW_HALVINGS },
            bands: (0..band_count.min(rows).max(1)).map(|_| Band::new(&scheme, &methods)).collect(),
            scheme,
            cfl: settings.cfl,
            methods,
            relaxation: Relaxation::new(rows),
            row_reports: vec![Report::EMPTY; rows],
            pooled_reports: Vec::new(),
            watched: Vec::new(),
            last_step: None,
            next: Nodal::laid_out(layout),
            state,
            spectral_radius: 0.0,
            entropy: 0.0,
            progress: Progress::default(),
        };
        // If another rank has failed, the first step says so.
        solver.progress.least = solver.update_bounds().map_or(0.0, |report| report.least);
        solver
    }

    /// The law.
    pub fn law(&self) -> &L {
        &self.scheme.law
    }

    /// Lets the law look at the state between steps, and change itself. That must not change what
    /// [`Dynamics::survey`] finds.
    pub fn update_law(&mut self, update: impl FnOnce(&mut L, &Mesh, &Nodal<V>)) {
        update(&mut self.scheme.law, &self.scheme.geometry.mesh, &self.state);
    }

    /// The mesh.
    pub fn mesh(&self) -> &Mesh {
        &self.scheme.geometry.mesh
    }

    /// The fixed fields.
    pub fn fields(&self) -> &Nodal<F> {
        &self.scheme.fields
    }

    /// The state at the time reached.
    pub fn state(&self) -> &Nodal<V> {
        &self.state
    }

    /// After a [`Breakdown`], the result of the step that failed.
    pub fn rejected(&self) -> &Nodal<V> {
        &self.next
    }

    /// Straight after a step, the state from which it started.
    pub fn previous(&self) -> &Nodal<V> {
        &self.next
    }

    /// How far the run has come.
    pub fn progress(&self) -> Progress {
        self.progress
    }

    /// Takes up an earlier run: `write` puts its state in place of the present one.
    pub fn restore(&mut self, progress: Progress, write: impl FnOnce(&mut Nodal<V>)) {
        write(&mut self.state);
        (self.progress, self.last_step) = (progress, None);
        let _ = self.update_bounds();
    }

    fn update_bounds(&mut self) -> Result<Report, Abandoned> {
        self.state.fill_spare_lanes();
        // A stage turns -0 into 0, but a block that sleeps would keep it.
        self.state.numbers.iter_mut().for_each(|number| *number += 0.0);
        let (scheme, layout) = (&self.scheme, &self.scheme.geometry.layout);
        for (row, report) in layout.share.own_rows().zip(&mut self.row_reports) {
            let (fixed, states) = (scheme.geometry.row(&scheme.fields, row), self.state.row(row));
            *report = Report { work: report.work, ..Report::EMPTY };
            // Strip by strip, as a step sums them.
            for columns in &scheme.strips {
                let blocks = columns.start / layout.width..columns.end.div_ceil(layout.width);
                report.absorb(&scheme.simd.run(RowBounds { scheme, fixed, states, blocks }), 1.0);
            }
        }
        let report = self.sum_reports()?;
        (self.spectral_radius, self.entropy) = (report.spectral_radius, report.entropy[0]);
        Ok(report)
    }

    /// The rows of all ranks, in order.
    fn sum_reports(&mut self) -> Result<Report, Abandoned> {
        let (ranks, mut sum) = (self.scheme.geometry.mesh.ranks(), Report::EMPTY);
        if ranks.count() == 1 {
            self.row_reports.iter().for_each(|row| sum.absorb(row, 1.0));
            return Ok(sum);
        }
        self.pooled_reports.clear();
        self.pooled_reports.extend(self.row_reports.iter().flat_map(|row| row.to_numbers()));
        ranks.pool(&mut self.pooled_reports)?;
        let (rows, _) = self.pooled_reports.as_chunks();
        rows.iter().for_each(|&row| sum.absorb(&Report::from_numbers(row), 1.0));
        Ok(sum)
    }

    /// Advances to exactly `time`.
    pub fn advance_to(&mut self, time: f64) -> Result<(), Breakdown> {
        while self.progress.time < time {
            self.step(time)?;
        }
        Ok(())
    }

    /// Takes one step towards `target`, landing on it exactly when it is within reach.
    pub fn step(&mut self, target: f64) -> Result<(), Breakdown> {
        let time = self.progress.time;
        if time >= target {
            return Ok(());
        }
        let (mut ssp, mut longest, mut halvings) = (self.progress.rough, f64::INFINITY, 0);
        let mut strict = false;
        self.show(None);
        self.last_step = None;
        loop {
            let (pair, radius) =
                (2 * usize::from(ssp), self.spectral_radius + self.progress.stiffness);
            let [short, long] =
                [pair, pair + 1].map(|it| self.cfl * self.methods[it].limit / radius);
            let stable = longest.min(long);
            if !(time + stable > time
                && stable * (self.spectral_radius + 1.0 / (target - time))
                    > SHORTEST_STEP * self.cfl)
            {
                return Err(Breakdown::Stalled { time });
            }
            let mut step = landing_step(stable, target - time);
            let end = self.scheme.law.step_end(time, time + step);
            if time < end && end < time + step {
                step = end - time;
            }
            let method = pair + usize::from(step > short);
            let (limit, report) = (self.methods[method].limit, self.attempt(method, strict, step)?);
            let demand = report.stiffness + report.spectral_radius.max(self.spectral_radius);

            if !report.is_admissible() {
                // Nothing else in this report may be used. A branch on lanes leaves the others as they
                // were only while they are finite, so its numbers depend on the width of the blocks.
                if !ssp && self.scheme.repairs {
                    ssp = true;
                } else if halvings < self.most_halvings {
                    (longest, halvings) = (0.5 * step, halvings + 1);
                } else {
                    return Err(Breakdown::Inadmissible { time: time + step });
                }
            } else if !ssp && report.needs_ssp() {
                ssp = true;
            } else if step * demand > limit * self.cfl.max(1.0) * 1.1 {
                // Stages that were unstable overstate the demand, so the step shrinks by degrees.
                longest = (self.cfl * limit / demand).max(0.1 * step);
            } else if halvings < MOST_HALVINGS && self.makes_entropy(&report) {
                if std::mem::replace(&mut strict, true) {
                    (longest, halvings) = (0.5 * step, halvings + 1);
                }
                // Strict stages give up balance, so they last no longer than they must.
                longest = longest.min(short).min(long / 3.0);
            } else {
                self.last_step = Some(LastStep { start: time, method, is_shown: false });
                return Ok(self.accept(report, step, target)?);
            }
        }
    }

    /// Whether a step made more entropy than it may. Once its stages are strict, that is an error of
    /// time stepping, as when water that was at rest falls far within one step.
    fn makes_entropy(&self, report: &Report) -> bool {
        let [entropy, round_off] = report.entropy;
        let outflow = self.scheme.law.entropy_outflow(&report.ledger);
        outflow
            .is_some_and(|outflow| entropy - self.entropy + outflow > report.allowance + round_off)
    }

    /// The state that one forward Euler step would give, without taking it. This lays the discrete
    /// operator open to tests and stability studies.
    pub fn preview(&mut self, step: f64) -> &Nodal<V> {
        self.last_step = None;
        self.sweep(None, false, step);
        &self.next
    }

    /// Puts the result of a step into `next`.
    fn attempt(&mut self, method: usize, strict: bool, step: f64) -> Result<Report, Abandoned> {
        self.progress.stages += self.methods[method].stages.len() as u64;
        self.sweep(Some(method), strict, step);
        self.sum_reports()
    }

    /// Without a method, it takes Euler's.
    fn sweep(&mut self, method: Option<usize>, strict: bool, step: f64) {
        let euler;
        let method = match method {
            Some(method) => &self.methods[method],
            None => {
                euler = RungeKutta::euler();
                &euler
            }
        };
        let (scheme, time) = (&self.scheme, self.progress.time);
        let results = Results {
            rows: scheme.geometry.layout.share.own_rows(),
            states: self.next.own_rows_mut(),
            reports: &mut self.row_reports,
            watched: &mut self.watched,
        };
        Sweep { scheme, method, start: &self.state, time, step, strict }
            .run(&mut self.bands, results);
    }

    fn accept(&mut self, mut report: Report, step: f64, target: f64) -> Result<(), Abandoned> {
        let ssp = report.needs_ssp();
        let relaxes = self.scheme.relaxation && !ssp;
        let factor = if relaxes {
            self.relaxation.apply(&self.scheme, &self.state, &mut self.next, report.production)?
        } else {
            1.0
        };
        std::mem::swap(&mut self.state, &mut self.next);
        self.scheme.geometry.mesh.ranks().exchange_halos(&mut self.state);
        (self.spectral_radius, self.entropy) = (report.spectral_radius, report.entropy[0]);
        if relaxes {
            report.least = self.update_bounds()?.least;
        }
        let progress = &mut self.progress;
        // A relaxed step that lands keeps its nominal length, which costs one order on that step alone.
        progress.time = if step == target - progress.time {
            target
        } else {
            target.min(progress.time + factor * step)
        };
        progress.steps += 1;
        progress.rough_steps += u64::from(ssp);
        progress.active += report.active;
        progress.blended += report.blended;
        let sums = progress.ledger.iter_mut().chain(&mut progress.sources);
        let parts = report.ledger.into_iter().chain(report.sources);
        sums.zip(parts).for_each(|(sum, part)| *sum += factor * part);
        progress.least = progress.least.min(report.least);
        progress.stiffness = report.stiffness;
        progress.rough = ssp || (progress.rough && !progress.steps.is_multiple_of(CALM_STEPS));
        Ok(())
    }
}

/// The step to take when `remaining` is left: the last two share it, so that neither is tiny.
fn landing_step(stable: f64, remaining: f64) -> f64 {
    if remaining <= stable { remaining } else { stable.min(0.5 * remaining) }
}
