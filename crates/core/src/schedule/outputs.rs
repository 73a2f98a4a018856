//! What the stages of one thread have made so far in a step, and which batches are awake.

use super::plan::{LAST, Plan};
use crate::aligned::Aligned;
use crate::mesh::faces::Faces;

/// One batch in one step. It sleeps, and keeps the state of the start, until it or an element beside
/// it is wet. Waking a batch early changes no bit.
#[derive(Clone, Copy, Default)]
pub(super) struct Activity {
    pub is_awake: bool,
    /// The bits of the levels on which it has taken a stage.
    pub levels: u16,
    /// By level, the bits of the lanes that are wet in its output.
    wet: [u8; LAST + 1],
    /// The bits of the lanes that have needed a step which preserves strong stability.
    pub limited: u8,
    /// The effort of those stages, by which tiles are shared among threads.
    pub work: u8,
}

#[derive(Default)]
pub(super) struct Outputs {
    pub plan: Plan,
    /// All buffers, and the length of each.
    numbers: Aligned,
    length: usize,
    /// By batch.
    pub activity: Vec<Activity>,
}

impl Outputs {
    /// `length` is that of a batch's state.
    pub fn new(plan: Plan, length: usize) -> Self {
        let activity = vec![Activity::default(); plan.buffers.len()];
        Self { numbers: Aligned::zeros(plan.sizes[0] * length), length, activity, plan }
    }

    /// Puts all batches to sleep but those at open boundaries.
    pub fn start_step(&mut self, faces: &Faces) {
        for &batch in &self.plan.batches {
            self.activity[batch] =
                Activity { is_awake: faces.is_open(batch), ..Default::default() };
        }
    }

    /// That of a batch on a level, unless it was asleep.
    #[inline(always)]
    pub fn get(&self, batch: usize, level: usize) -> Option<&[f64]> {
        if self.activity[batch].levels >> level & 1 == 0 {
            return None;
        }
        Some(&self.numbers[self.plan.buffers[batch][level] as usize * self.length..][..self.length])
    }

    #[inline(always)]
    pub fn set(&mut self, batch: usize, level: usize, output: &[f64]) {
        let buffer = self.plan.buffers[batch][level] as usize * self.length;
        self.numbers[buffer..][..self.length].copy_from_slice(output);
        self.activity[batch].levels |= 1 << level;
    }

    /// Notes the `wet` lanes of a batch's output, and wakes whatever lies beside those that are newly wet.
    #[inline(always)]
    pub fn set_wet(&mut self, faces: &Faces, batch: usize, level: usize, wet: u8) {
        let own = &mut self.activity[batch];
        let newly = wet & !own.wet[level.saturating_sub(1)];
        own.wet[level] = wet;
        if newly != 0 {
            own.is_awake = true;
            for link in faces.all_links(batch).iter().filter(|link| link.lanes & newly != 0) {
                self.activity[link.batch as usize].is_awake = true;
            }
        }
    }
}

/// All batches as one level has left them.
#[derive(Clone, Copy)]
pub(crate) struct Level<'a> {
    pub(super) outputs: &'a Outputs,
    pub(super) start: &'a [f64],
    pub(super) level: usize,
}

impl<'a> Level<'a> {
    #[inline(always)]
    pub fn states(&self, batch: usize) -> &'a [f64] {
        match self.outputs.get(batch, self.level) {
            Some(output) => output,
            None => &self.start[batch * self.outputs.length..][..self.outputs.length],
        }
    }

    /// The bits of a batch's lanes that hold elements which are not dry.
    #[inline(always)]
    pub fn wet(&self, batch: usize) -> u8 {
        self.outputs.activity[batch].wet[self.level]
    }
}
