//! The order in which one thread takes its tiles through all stages of a step.
//!
//! A stage of a batch needs the stage before of that batch and of its neighbours. The plan finishes a few
//! tiles at a time, and does just before that whatever they still need. So a stage's input is still in
//! cache, and only the batches between the finished tiles and the untouched ones hold any stages.
//!
//! A thread reads other threads' and ranks' elements only in the state at the start of the step, and
//! repeats their work on a halo of one element a stage. So it needs no locks, and the cuts change no bit.

use std::ops::Range;

use crate::lanes::set_lanes;
use crate::mesh::faces::Faces;
use crate::nodal::Layout;
use crate::runge_kutta::{MAX_STAGES, RungeKutta};

/// All methods end on this level, and start as many levels before it as they have stages. The output of
/// the level on which a method starts is the state at the start.
pub(super) const LAST: usize = MAX_STAGES;
/// After that, the tile to which a batch belongs is finished.
pub(super) const FINISH: usize = LAST + 1;
/// The tiles that are finished together have about this many nodes.
const NODES_AT_ONCE: usize = 2400;

#[derive(Clone, Copy)]
pub(super) struct Task {
    pub batch: u32,
    pub level: u8,
}

#[derive(Default)]
pub(super) struct Plan {
    pub tiles: Range<usize>,
    pub tasks: Vec<Task>,
    /// Its batches, and those of the halo.
    pub batches: Vec<usize>,
    /// By batch and level, the buffer that holds the output. Buffer zero is never read. Level zero has no
    /// output, and gives instead the place of the batch's sums over the stages.
    pub buffers: Vec<[u32; LAST + 1]>,
    /// How many buffers, and how many of those places, are in use at most.
    pub sizes: [usize; 2],
}

/// Numbers from one on, of which the last to be given back is the first to be taken again.
#[derive(Default)]
struct Numbers {
    free: Vec<u32>,
    largest: u32,
}

impl Numbers {
    /// Gives `number` one, unless it has one.
    fn assign(&mut self, number: &mut u32) {
        if *number == 0 {
            self.largest += u32::from(self.free.is_empty());
            *number = self.free.pop().unwrap_or(self.largest);
        }
    }

    fn give_back(&mut self, number: u32) {
        self.free.extend((number != 0).then_some(number));
    }
}

impl Plan {
    /// For any of the `methods`. All stages of the `watched` batches, which are sorted, are kept.
    pub fn new(
        (layout, faces): (&Layout, &Faces),
        tiles: Range<usize>,
        methods: &[RungeKutta],
        watched: &[usize],
    ) -> Self {
        let stages = methods.iter().map(|method| method.stages.len()).max().unwrap_or(1);
        let mut plan = Self { tiles, ..Self::default() };
        let last_levels = plan.order_tasks(layout, faces, LAST - stages);
        // By level, the bits of the earlier ones whose outputs some method reads in the batch itself.
        let mut reads = [0_u16; LAST + 1];
        for method in methods {
            let first = LAST + 1 - method.stages.len();
            for (level, stage) in (first..).zip(&method.stages) {
                stage.coefficients.iter().for_each(|(j, _)| reads[level] |= 1 << (first + j));
            }
        }

        // Going backwards, an output gets a buffer where it is last read, and gives it up where it is made.
        let (mut buffers, mut sums) = (Numbers::default(), Numbers::default());
        plan.buffers = vec![[0; LAST + 1]; layout.batches()];
        for &Task { batch, level } in plan.tasks.iter().rev() {
            let (batch, level, all) = (batch as usize, level as usize, &mut plan.buffers);
            if level == FINISH {
                for batch in layout.batches_of(layout.tile_of(batch)) {
                    sums.assign(&mut all[batch][0]);
                    buffers.assign(&mut all[batch][LAST]);
                }
            } else if level == LAST - stages {
                sums.give_back(all[batch][0]);
            } else {
                buffers.give_back(all[batch][level]);
                let earlier = (1..level).filter(|j| j + 1 == level || reads[level] >> j & 1 == 1);
                let beside = faces.all_links(batch).iter().map(|it| (it.batch as usize, level - 1));
                for (batch, level) in earlier.map(|j| (batch, j)).chain(beside) {
                    if (LAST - stages + 1..=last_levels[batch].into()).contains(&level) {
                        buffers.assign(&mut all[batch][level]);
                    }
                }
            }
        }
        for &batch in watched.iter().filter(|&&it| plan.tiles.contains(&layout.tile_of(it))) {
            for buffer in &mut plan.buffers[batch][1..] {
                buffers.largest += 1;
                *buffer = buffers.largest;
            }
        }
        plan.sizes = [buffers.largest, sums.largest].map(|it| it as usize + 1);
        plan
    }

    /// Lists the tasks from level `first` on, and returns the last level of each batch.
    ///
    /// A batch is due on a level when the first group of tiles that needs it is. That is the earliest at
    /// which it or any neighbour is due on the next level.
    fn order_tasks(&mut self, layout: &Layout, faces: &Faces, first: usize) -> Vec<u8> {
        let group = (NODES_AT_ONCE / (64 * layout.nodes())).max(1).next_power_of_two();
        let (mut due, mut tasks) = (vec![u32::MAX; layout.batches()], Vec::new());
        // The lanes of each batch that are needed on the level in hand.
        let [mut needed, mut last_levels] = [(); 2].map(|()| vec![0_u8; layout.batches()]);
        for tile in self.tiles.clone() {
            for batch in layout.batches_of(tile) {
                (due[batch], needed[batch]) = ((tile / group) as u32, layout.filled(batch));
                self.batches.push(batch);
            }
            tasks.push(((tile / group) as u32, FINISH as u8, layout.first_batch(tile) as u32));
        }
        for level in (first as u8..=LAST as u8).rev() {
            let on_level = Vec::from_iter(self.batches.iter().map(|&it| (it, due[it], needed[it])));
            for (batch, when, lanes) in on_level {
                tasks.push((when, level, batch as u32));
                last_levels[batch] = last_levels[batch].max(level);
                for link in faces.all_links(batch) {
                    let (other, order) = (link.batch as usize, faces.permutation(link.permutation));
                    if needed[other] == 0 && lanes & link.lanes != 0 {
                        self.batches.push(other);
                    }
                    set_lanes(lanes & link.lanes)
                        .for_each(|it| needed[other] |= 1 << order.origin(it));
                    due[other] = due[other].min(when);
                }
            }
        }
        tasks.sort_unstable();
        self.tasks = tasks.into_iter().map(|(_, level, batch)| Task { batch, level }).collect();
        self.tasks.shrink_to_fit();
        last_levels
    }
}
