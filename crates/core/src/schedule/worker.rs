//! One thread's part of one attempt at a time step.

use std::any::Any;
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::outputs::{Level, Outputs};
use super::plan::{FINISH, LAST, Task};
use super::report::{RATES, Report, TileSums};
use crate::aligned::Aligned;
use crate::lanes::level::Kernel;
use crate::lanes::{entries, entries_mut, lane_mask};
use crate::operator::data::{Input, Operator, ScratchOf};
use crate::runge_kutta::update::combine;
use crate::runge_kutta::{MAX_STAGES, RungeKutta};
use crate::{
    Diagnostics, DryLand, Lanes, Model, Nodal, Sources, StageTime, Subgrid, Values, outlined,
};

/// The effort of a stage on a batch that is dry, wet or limited. One that sleeps takes 1/8 of the first.
const WORK: [u8; 3] = [1, 2, 5];

/// One attempt at a time step.
pub(crate) struct Attempt<'a, M, const V: usize, const F: usize> {
    pub operator: &'a Operator<M, V, F>,
    pub start: &'a Nodal<V>,
    pub method: &'a RungeKutta,
    pub times: [StageTime; MAX_STAGES],
}

/// What is known of one of a rank's own tiles after the last attempt.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tile {
    pub report: Report,
    pub work: f64,
    /// Whether it slept throughout. It is then dry, and the same in both copies of the state.
    pub has_slept: bool,
}

/// All the memory of a thread.
#[derive(Default)]
pub(super) struct Worker {
    pub outputs: Outputs,
    /// A [`Memory`] for the lanes that are in use.
    memory: Option<Box<dyn Any + Send + Sync + UnwindSafe + RefUnwindSafe>>,
}

struct Memory<T, S> {
    scratch: S,
    /// Holds the rates of the batch in hand, and then its output.
    buffer: Aligned,
    /// Its effective fields, if it has a subgrid.
    fields: Aligned,
    /// For the batches in the midst of the step: the integrals of the [`RATES`] over their stages so far.
    integrals: Vec<[T; RATES]>,
    /// The largest so far, lane by lane.
    stiffness: T,
}

/// A worker in an attempt. It writes the `end` of the step to its own tiles of the state.
pub(super) struct Work<'a, M, const V: usize, const F: usize> {
    pub attempt: &'a Attempt<'a, M, V, F>,
    pub worker: &'a mut Worker,
    pub end: &'a mut [f64],
    pub tiles: &'a mut [Tile],
    /// What is reported of all those tiles together, since no order matters to it.
    pub report: Report,
}

impl<M: Model<V, F>, const V: usize, const F: usize> Kernel for Work<'_, M, V, F> {
    type Output = Report;

    #[inline(always)]
    fn run<T: Lanes>(mut self, zero: T) -> Report {
        let Attempt { operator, start, method, times } = self.attempt;
        let mut boxed = self.worker.memory.take().unwrap_or_else(|| {
            let (scratch, buffer) =
                (operator.scratch(zero), Aligned::zeros(start.layout.span::<V>(0).end));
            let fields = Aligned::zeros(start.layout.span::<F>(0).end);
            Box::new(Memory::<T, _> {
                scratch,
                buffer,
                fields,
                integrals: Vec::new(),
                stiffness: zero,
            })
        });
        let memory: &mut Memory<T, ScratchOf<T, M, V, F>> =
            (&mut *boxed as &mut dyn Any).downcast_mut().expect("the lanes stay the same");
        memory.integrals.resize(self.worker.outputs.plan.sizes[1], [zero; RATES]);
        memory.stiffness = zero;
        self.worker.outputs.start_step(&operator.faces);
        let (sources, first) = (operator.model.sources(), LAST - method.stages.len());
        let may_wet = times.map(|at| sources.is_some_and(|it| it.may_wet(&at)));

        for number in 0..self.worker.outputs.plan.tasks.len() {
            let Task { batch, level } = self.worker.outputs.plan.tasks[number];
            let (batch, level) = (batch as usize, level as usize);
            if level == FINISH {
                outlined!(zero, self.finish_tile(start.layout.tile_of(batch), &memory.integrals));
            } else if level >= first {
                let is_taken = level > first && self.worker.outputs.activity[batch].is_awake;
                if is_taken {
                    self.take_stage(zero, batch, level, memory);
                }
                if level < LAST && (is_taken || level == first || may_wet[level - first]) {
                    self.find_wet(zero, batch, level, may_wet[level - first]);
                }
            }
        }
        let stiffness = memory.stiffness.lanes().iter().copied().fold(0.0, f64::max);
        self.worker.memory = Some(boxed);
        Report { stiffness, ..self.report }
    }
}

impl<M: Model<V, F>, const V: usize, const F: usize> Work<'_, M, V, F> {
    /// The place of a batch's tile among this thread's own, unless it lies in the halo.
    #[inline(always)]
    fn own_tile(&self, batch: usize) -> Option<usize> {
        let (tile, own) =
            (self.attempt.start.layout.tile_of(batch), &self.worker.outputs.plan.tiles);
        own.contains(&tile).then(|| tile - own.start)
    }

    #[inline(always)]
    fn take_stage<T: Lanes>(
        &mut self,
        zero: T,
        number: usize,
        level: usize,
        Memory { scratch, buffer, fields, integrals, stiffness }: &mut Memory<
            T,
            ScratchOf<T, M, V, F>,
        >,
    ) {
        let Attempt { operator, start, method, times } = self.attempt;
        let (is_own, outputs) = (self.own_tile(number).is_some(), &mut self.worker.outputs);
        let others = Level { outputs, start: &start.numbers, level: level - 1 };
        let (first, wet) = (LAST + 1 - method.stages.len(), others.wet(number));
        let (rule, at) = (&method.stages[level - first], &times[level - first]);
        let mut batch = operator.batch(zero, number, others.states(number));
        if let Some(subgrid) = operator.subgrid_of(&batch).filter(|_| wet != 0) {
            let effective = &mut Values::new(zero, entries_mut::<T, F>(fields));
            outlined!(zero, subgrid.effective_fields(&batch.pinned(None), effective));
            batch.fields = entries::<T, F>(fields);
        }
        let input = Input { batch, at, wet, others };
        let values = &mut Values::new(zero, entries_mut::<T, V>(buffer));
        let mut found = Diagnostics::none(zero);
        operator.right_hand_side(&input, scratch, values, &mut found);
        let rates = operator.budget_rates(&input, &found, scratch, values);

        // A stage in which the batch slept left it as at the start, and so adds nothing.
        let (mut earlier, mut count) = ([(0.0, &[][..]); MAX_STAGES], 0);
        for &(stage, coefficient) in &rule.coefficients {
            if let Some(output) = outputs.get(number, first + stage) {
                (earlier[count], count) = ((coefficient, entries::<T, V>(output)), count + 1);
            }
        }
        let start = entries::<T, V>(start.batch(number));
        combine(start, &earlier[..count], rule.weight * at.step, values);
        operator.repair(values);

        let (activity, limited) = (&mut outputs.activity[number], T::bits(found.needs_ssp) & wet);
        let needs_ssp = limited != 0;
        activity.limited |= limited & !T::bits(found.is_linear);
        activity.work += WORK[usize::from(wet != 0) + usize::from(needs_ssp)];
        if is_own {
            let sums = &mut integrals[outputs.plan.buffers[number][0] as usize];
            for k in 0..RATES {
                let so_far = if activity.levels == 0 { zero } else { sums[k] };
                sums[k] = so_far + rates[k] * (rule.butcher_weight * at.step);
            }
            *stiffness = T::select(lane_mask(zero, wet), found.stiffness, zero).max(*stiffness);
            self.report.needs_ssp |= needs_ssp;
            self.report.active += u64::from((T::bits(found.is_active) & wet).count_ones());
            self.report.blended += u64::from((T::bits(found.is_blended) & wet).count_ones());
        }
        outputs.set(number, level, buffer);
    }

    /// Finds the elements of a batch that are wet as the next stage starts, or that sources then wet.
    #[inline(always)]
    fn find_wet<T: Lanes>(&mut self, zero: T, number: usize, level: usize, may_wet: bool) {
        let Attempt { operator, start, method, times } = self.attempt;
        let (stage, filled) = (level + method.stages.len() - LAST, start.layout.filled(number));
        let (outputs, mut wet) = (&self.worker.outputs, filled);
        if let Some(dry_land) = operator.model.dry_land() {
            let is_known_dry = match stage {
                0 => self.own_tile(number).is_some_and(|tile| self.tiles[tile].has_slept),
                _ => outputs.activity[number].levels == 0,
            };
            if is_known_dry && !may_wet {
                return;
            }
            let states = Level { outputs, start: &start.numbers, level }.states(number);
            let batch = operator.batch(zero, number, states);
            wet &= if is_known_dry { 0 } else { T::bits(dry_land.is_wet(&batch)) };
            if let Some(sources) = operator.model.sources().filter(|_| may_wet && wet != filled) {
                wet |= filled & outlined!(zero, T::bits(sources.wets(&batch, &times[stage])));
            }
        }
        self.worker.outputs.set_wet(&operator.faces, number, level, wet);
    }

    /// Writes the end of the step on one tile, and reports on it.
    #[inline(always)]
    fn finish_tile<T: Lanes>(&mut self, number: usize, integrals: &[[T; RATES]]) {
        let Attempt { operator, start: Nodal { layout, numbers }, method, .. } = self.attempt;
        let outputs @ Outputs { plan, activity, .. } = &self.worker.outputs;
        let (tile, batches) =
            (&mut self.tiles[number - plan.tiles.start], layout.batches_of(number));
        let work: f64 = activity[batches.clone()].iter().map(|it| f64::from(it.work)).sum();
        tile.work = work + (batches.len() * method.stages.len()) as f64 / 8.0;
        if std::mem::replace(&mut tile.has_slept, work == 0.0) && work == 0.0 {
            return;
        }
        let (last, mut sums) = (Level { outputs, start: numbers, level: LAST }, TileSums::ZERO);
        let place = layout.span::<V>(batches.start - layout.first_batch(plan.tiles.start));
        for (batch, end) in batches.zip(self.end[place.start..].chunks_mut(place.len())) {
            end.copy_from_slice(last.states(batch));
            let lanes = if activity[batch].levels == 0 { 0 } else { layout.filled(batch) };
            sums.add(batch, lanes, integrals[plan.buffers[batch][0] as usize]);
        }
        let (zero, limited) = (integrals[0][0].splat(0.0), |batch: usize| activity[batch].limited);
        let bounds = operator.bounds(zero, (number, &limited), &self.end[place.start..]);
        tile.report = Report { integrals: sums.totals(), ..bounds };
    }
}
