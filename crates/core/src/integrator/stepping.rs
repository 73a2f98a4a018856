//! The choice of step and method, and what happens when a step fails.

use super::progress::{Breakdown, Progress};
use super::relaxation::relax;
use crate::operator::data::Operator;
use crate::runge_kutta::RungeKutta;
use crate::schedule::report::Report;
use crate::schedule::team::Team;
use crate::schedule::worker::Attempt;
use crate::{
    Abandoned, BoundaryConditions, BudgetTerms, EntropyBudget, Mesh, Model, Nodal, Settings,
    Sources, Stabiliser, StageTime, Summand, TimeMethod,
};

/// How often a step is halved before the run is given up.
const MOST_HALVINGS: usize = 30;
/// The same where nothing repairs or corrects a state. A long step can fail at a steep front that a short one bears.
const FEW_HALVINGS: usize = 2;
/// After a step that needs the strong-stability-preserving (SSP) method, the high-order one is tried
/// again only at multiples of this many steps, because each try that fails is wasted.
const CALM_STEPS: u64 = 4;
/// From degree 2 on, the SSP methods are linearly stable for steps this many times as long as preserve strong
/// stability: `model/runge_kutta.py` prints their limits. A model with a subgrid takes them in every step, so there
/// only the elements that need strong stability hold the step to it.
const LINEAR_REACH: f64 = 1.25;
/// The shortest step, relative to the one that the waves allow.
const SHORTEST_STEP: f64 = 1e-13;

/// Advances a [`Model`] in time.
pub struct Integrator<M, const V: usize, const F: usize> {
    pub(super) operator: Operator<M, V, F>,
    pub(super) team: Team,
    cfl: f64,
    most_halvings: usize,
    /// [`LINEAR_REACH`], or one where that does not hold.
    linear_reach: f64,
    /// Those of high order, then the strong-stability-preserving ones. In each pair, the first has
    /// fewer stages, for steps that are cut short.
    pub(super) methods: [RungeKutta; 4],
    /// The start and the method of the step that led to the state.
    pub(super) last_step: Option<(f64, usize)>,
    /// While the watched batches stand within that step, their state at its end.
    pub(super) hidden: Vec<f64>,
    pub(super) state: Nodal<V>,
    pub(super) next: Nodal<V>,
    /// The time-step bound and the total entropy of `state`.
    spectral_radius: f64,
    entropy: f64,
    pub(super) progress: Progress,
}

impl<M: Model<V, F>, const V: usize, const F: usize> Integrator<M, V, F> {
    /// An integrator at time zero. Panics if `state` or `fields` was made for another mesh, or if the
    /// mesh needs a [`vector`](crate::HyperbolicLaw::vector) or [hanging faces](crate::HangingFaces) that the model lacks.
    pub fn new(
        model: M,
        mesh: Mesh,
        state: Nodal<V>,
        fields: Nodal<F>,
        settings: Settings,
    ) -> Self {
        let methods = RungeKutta::chosen(&settings, mesh.basis().degree(), mesh.is_planar());
        let is_stabilised = preserves_positivity(&model)
            || settings.changes_spectrum
            || model.viscosity().is_some();
        let is_usual = model.subgrid().is_some()
            && settings.method != TimeMethod::Ssprk3
            && !settings.is_undamped
            && !settings.changes_spectrum;
        let linear_reach = if is_usual && mesh.basis().degree() > 1 { LINEAR_REACH } else { 1.0 };
        let operator = Operator::new(model, mesh, fields, &settings);
        let layout = &operator.geometry.layout;
        let mut integrator = Self {
            team: Team::new(layout, settings.bands),
            cfl: settings.cfl,
            most_halvings: if is_stabilised { MOST_HALVINGS } else { FEW_HALVINGS },
            linear_reach,
            methods,
            last_step: None,
            hidden: Vec::new(),
            state: state.into_layout(layout),
            next: Nodal::laid_out(layout),
            operator,
            spectral_radius: 0.0,
            entropy: 0.0,
            progress: Progress::default(),
        };
        integrator.team.plan(&integrator.operator, &integrator.methods);
        // A rank that is abandoned stays so, and the first step says that it is.
        integrator.progress.least = integrator.update_bounds().ok().flatten().unwrap_or(0.0);
        integrator
    }

    /// The model.
    pub fn model(&self) -> &M {
        &self.operator.model
    }

    /// Lets the model look at the state between steps, and change itself. That must not change its walls,
    /// its time-step bound, or which of the optional parts it has.
    pub fn update_model<R>(&mut self, update: impl FnOnce(&mut M, &Mesh, &Nodal<V>) -> R) -> R {
        update(&mut self.operator.model, &self.operator.geometry.mesh, &self.state)
    }

    /// The mesh.
    pub fn mesh(&self) -> &Mesh {
        &self.operator.geometry.mesh
    }

    /// The fixed fields.
    pub fn fields(&self) -> &Nodal<F> {
        &self.operator.fields
    }

    /// The sums of some numbers over all elements of the state. All ranks must call it.
    pub fn sum<const N: usize>(
        &self,
        summand: &impl Summand<V, F, N>,
    ) -> Result<[f64; N], Abandoned> {
        self.operator.sum(&self.state, summand)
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
        self.show(None);
        write(&mut self.state);
        if !self.state.layout.is_like(&self.next.layout) {
            self.state = self.state.clone().into_layout(&self.next.layout);
        }
        (self.progress, self.last_step) = (progress, None);
        // A rank that is abandoned stays so, and the next step says that it is.
        let _ = self.update_bounds();
    }

    /// Lets `change` alter the state at the end of the step just taken, alike on all ranks. It returns the entropy that
    /// this has dissipated, or None if it has changed nothing.
    pub fn amend(
        &mut self,
        change: impl FnOnce(&Mesh, &mut Nodal<V>) -> Result<Option<f64>, Abandoned>,
    ) -> Result<(), Abandoned> {
        self.show(None);
        if let Some(dissipated) = change(&self.operator.geometry.mesh, &mut self.state)? {
            self.progress.ledger[2] += dissipated;
            self.progress.least = self.progress.least.min(self.update_bounds()?.unwrap_or(0.0));
        }
        Ok(())
    }

    /// Returns the least value.
    fn update_bounds(&mut self) -> Result<Option<f64>, Abandoned> {
        self.state.fill_spare_lanes();
        // A stage turns -0 into 0, but a batch that sleeps would keep it.
        self.state.numbers.iter_mut().for_each(|number| *number += 0.0);
        self.team.find_bounds(&self.operator, &self.state);
        let report = self.team.report(&self.operator, Report::default())?;
        (self.spectral_radius, self.entropy) = (report.spectral_radius, report.entropy[0]);
        Ok(report.least)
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
            let (pair, reach) = if ssp { (2, self.linear_reach) } else { (0, 1.0) };
            let radius = (self.spectral_radius + self.progress.stiffness) / reach;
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
            let end =
                self.model().sources().map_or(time + step, |it| it.step_end(time, time + step));
            let end = self.model().boundary_conditions().step_end(time, end);
            if time < end && end < time + step {
                step = end - time;
            }
            let method = pair + usize::from(step > short);
            self.progress.stages += self.methods[method].stages.len() as u64;
            let (limit, rest) =
                (self.methods[method].limit, self.attempt(Some(method), strict, step));
            let mut report = self.team.report(&self.operator, rest)?;
            report.stiffness =
                report.stiffness.max(reach * report.limited_radius - report.spectral_radius);
            let demand =
                (report.stiffness + report.spectral_radius.max(self.spectral_radius)) / reach;

            if !report.is_admissible() {
                // Nothing else in this report may be used. A branch on lanes leaves the others as they
                // were only while they are finite, so its numbers depend on the width of the batches.
                if !ssp && preserves_positivity(self.model()) {
                    ssp = true;
                } else if halvings < self.most_halvings {
                    (longest, halvings) = (0.5 * step, halvings + 1);
                } else {
                    return Err(Breakdown::Inadmissible { time: time + step });
                }
            } else if !ssp && report.needs_ssp {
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
                self.last_step = Some((time, method));
                return Ok(self.accept(report, step, target)?);
            }
        }
    }

    /// Whether a step made more entropy than it may. Once its stages are strict, that is an error of
    /// time stepping, as when water that was at rest falls far within one step.
    fn makes_entropy(&self, report: &Report) -> bool {
        let ([entropy, round_off], [budget @ .., _, allowance]) =
            (report.entropy, report.integrals);
        let outflow = self
            .model()
            .entropy_budget()
            .and_then(|it| it.outflow(&BudgetTerms::from_array(budget)));
        outflow.is_some_and(|outflow| entropy - self.entropy + outflow > allowance + round_off)
    }

    /// The state that one forward Euler step would give, without taking it. This lays the discrete
    /// operator open to tests and stability studies.
    pub fn preview(&mut self, step: f64) -> &Nodal<V> {
        self.show(None);
        self.last_step = None;
        self.attempt(None, false, step);
        &self.next
    }

    /// Puts the result of a step into `next`. Without a method, it takes Euler's.
    fn attempt(&mut self, method: Option<usize>, is_strict: bool, step: f64) -> Report {
        let euler = method.is_none().then(RungeKutta::euler);
        let method = euler.as_ref().unwrap_or(&self.methods[method.unwrap_or(0)]);
        let (start, end) = (self.progress.time, self.progress.time + step);
        let (hair, euler_step) = ((16.0 * f64::EPSILON * end).min(0.5 * step), step / method.limit);
        let times = std::array::from_fn(|stage| {
            let exact = start + method.stages.get(stage).map_or(0.0, |it| it.time) * step;
            let time = exact.max(start + hair).min(end - hair);
            StageTime { exact, time, start, step, euler_step, is_strict }
        });
        let attempt = Attempt { operator: &self.operator, start: &self.state, method, times };
        self.team.attempt(&attempt, &self.methods, &mut self.next)
    }

    fn accept(&mut self, mut report: Report, step: f64, target: f64) -> Result<(), Abandoned> {
        let (ssp, [budget @ .., production, _], mut factor) =
            (report.needs_ssp, report.integrals, 1.0);
        let relaxes = self.operator.relaxation && !ssp;
        if relaxes {
            factor = relax(&self.operator, &self.state, &mut self.next, production)?;
        }
        std::mem::swap(&mut self.state, &mut self.next);
        self.operator.geometry.mesh.exchange_halos(&mut self.state);
        (self.spectral_radius, self.entropy) = (report.spectral_radius, report.entropy[0]);
        if relaxes {
            report.least = self.update_bounds()?;
        }
        let progress = &mut self.progress;
        // A relaxed step that lands keeps its nominal length, which costs one order on that step alone.
        let lands = step == target - progress.time;
        progress.time = if lands { target } else { target.min(progress.time + factor * step) };
        progress.steps += 1;
        progress.rough_steps += u64::from(ssp);
        progress.active += report.active;
        progress.blended += report.blended;
        let sums = progress.ledger.iter_mut().chain(&mut progress.sources);
        sums.zip(budget).for_each(|(sum, part)| *sum += factor * part);
        progress.least = progress.least.min(report.least.unwrap_or(0.0));
        progress.stiffness = report.stiffness;
        progress.rough = ssp || (progress.rough && !progress.steps.is_multiple_of(CALM_STEPS));
        Ok(())
    }
}

fn preserves_positivity<const V: usize, const F: usize>(model: &impl Model<V, F>) -> bool {
    model.stabiliser().is_some_and(Stabiliser::preserves_positivity)
}

/// The step to take when `remaining` is left: the last two share it, so that neither is tiny.
fn landing_step(stable: f64, remaining: f64) -> f64 {
    if remaining <= stable { remaining } else { stable.min(0.5 * remaining) }
}
