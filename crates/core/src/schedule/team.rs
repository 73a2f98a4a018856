//! The threads of one rank. Each has a run of tiles, and the runs are cut by the work that they last took.

use rayon::prelude::*;

use super::outputs::Outputs;
use super::plan::{LAST, Plan};
use super::report::Report;
use super::worker::{Attempt, Tile, Work, Worker};
use crate::lanes::level::Kernel;
use crate::mesh::partition::even_cuts;
use crate::nodal::Layout;
use crate::operator::data::Operator;
use crate::runge_kutta::RungeKutta;
use crate::{Abandoned, Lanes, Model, Nodal};

/// Below this many nodes or tiles, a thread costs more in waking and in its halo than it saves.
const LEAST_NODES: usize = 4000;
const LEAST_TILES: usize = 6;
/// A new plan takes up to a step's time. So the cuts are looked at only after this many attempts, and are
/// moved only if the busiest thread then has less work by this factor.
const ATTEMPTS_BETWEEN_CUTS: u64 = 8;
const LEAST_GAIN: f64 = 1.03;

pub(crate) struct Team {
    workers: Vec<Worker>,
    /// Where each worker's tiles start, and then their number.
    cuts: Vec<usize>,
    tiles: Vec<Tile>,
    /// The work of each of them.
    work: Vec<f64>,
    /// The batches whose stages are kept, in order.
    pub watched: Vec<usize>,
    attempts: u64,
}

impl Team {
    /// Of as many `threads` as given, or else of those in the current pool that are worth their cost.
    pub fn new(layout: &Layout, threads: Option<usize>) -> Self {
        let tiles = &layout.order.tiles[..layout.order.own_tiles()];
        let work = Vec::from_iter(tiles.iter().map(|tile| (tile.len() * layout.nodes()) as f64));
        let threads = threads.unwrap_or_else(|| {
            let most =
                (work.iter().sum::<f64>() as usize / LEAST_NODES).min(tiles.len() / LEAST_TILES);
            if most > 1 { most.min(rayon::current_num_threads()) } else { 1 }
        });
        let workers =
            Vec::from_iter((0..threads.min(tiles.len()).max(1)).map(|_| Worker::default()));
        let (cuts, tiles) =
            (even_cuts(&work, workers.len()).collect(), vec![Tile::default(); tiles.len()]);
        Self { workers, cuts, tiles, work, watched: Vec::new(), attempts: 0 }
    }

    /// Makes each worker's plan for any of the `methods`, or for Euler's.
    pub fn plan<M, const V: usize, const F: usize>(
        &mut self,
        of: &Operator<M, V, F>,
        methods: &[RungeKutta],
    ) {
        let (layout, faces) = (&of.geometry.layout, &of.faces);
        let plan = |(worker, cuts): (&mut Worker, &[usize])| {
            let plan = Plan::new((layout, faces), cuts[0]..cuts[1], methods, &self.watched);
            worker.outputs = Outputs::new(plan, layout.span::<V>(0).end);
        };
        match &mut self.workers[..] {
            [worker] => plan((worker, &self.cuts)),
            workers => workers.par_iter_mut().zip(self.cuts.par_windows(2)).for_each(plan),
        }
    }

    /// The output of a watched batch so many stages before the last, unless it slept then.
    pub fn output(&self, batch: usize, tile: usize, before_last: usize) -> Option<&[f64]> {
        let worker = &self.workers[self.cuts.partition_point(|&cut| cut <= tile) - 1];
        worker.outputs.get(batch, LAST - before_last)
    }

    /// Puts the result of an attempt into `end`.
    pub fn attempt<M: Model<V, F>, const V: usize, const F: usize>(
        &mut self,
        attempt: &Attempt<M, V, F>,
        methods: &[RungeKutta],
        end: &mut Nodal<V>,
    ) -> Report {
        if self.attempts % ATTEMPTS_BETWEEN_CUTS == 1 && self.workers.len() > 1 && self.move_cuts()
        {
            self.plan(attempt.operator, methods);
        }
        self.attempts += 1;
        run(attempt, &mut self.workers, &self.cuts, end.own_mut(), &mut self.tiles)
    }

    /// Returns whether it has.
    fn move_cuts(&mut self) -> bool {
        self.work.iter_mut().zip(&self.tiles).for_each(|(work, tile)| *work = tile.work);
        let busiest = |cuts: &mut dyn Iterator<Item = usize>| {
            let run = |start: &mut usize, end| Some(std::mem::replace(start, end)..end);
            cuts.scan(0, run).map(|run| self.work[run].iter().sum()).fold(0.0, f64::max)
        };
        let cuts = || even_cuts(&self.work, self.workers.len());
        let gains = busiest(&mut self.cuts.iter().copied()) > LEAST_GAIN * busiest(&mut cuts());
        if gains {
            self.cuts = cuts().collect();
        }
        gains
    }

    /// Finds each tile's bounds anew, after the `state` has been changed from outside.
    pub fn find_bounds<M: Model<V, F>, const V: usize, const F: usize>(
        &mut self,
        operator: &Operator<M, V, F>,
        state: &Nodal<V>,
    ) {
        operator.simd.run(FindBounds(operator, state, &mut self.tiles));
    }

    /// The reports of all tiles of all ranks, row by row, and the `rest` of each rank.
    pub fn report<M, const V: usize, const F: usize>(
        &self,
        operator: &Operator<M, V, F>,
        rest: Report,
    ) -> Result<Report, Abandoned> {
        let (none, ranks) = (Report::default(), operator.geometry.mesh.ranks());
        let of_row =
            |row: &Vec<usize>| row.iter().fold(none, |sum, &it| sum.merged(self.tiles[it].report));
        let rows = operator.geometry.layout.order.tile_rows.iter().map(of_row).chain([rest]);
        if ranks.count() == 1 {
            return Ok(rows.fold(none, Report::merged));
        }
        Ok(ranks.gather(Vec::from_iter(rows))?.into_iter().flatten().fold(none, Report::merged))
    }
}

/// Gives each of the `workers` its run of the `tiles`, and of the state at the `end`.
fn run<M: Model<V, F>, const V: usize, const F: usize>(
    attempt: &Attempt<M, V, F>,
    workers: &mut [Worker],
    cuts: &[usize],
    end: &mut [f64],
    tiles: &mut [Tile],
) -> Report {
    if let [worker] = workers {
        let report = Report::default();
        return attempt.operator.simd.run(Work { attempt, worker, end, tiles, report });
    }
    let (layout, half) = (&attempt.start.layout, workers.len() / 2);
    let batches = layout.first_batch(cuts[half]) - layout.first_batch(cuts[0]);
    let (workers, tiles) = (workers.split_at_mut(half), tiles.split_at_mut(cuts[half] - cuts[0]));
    let end = end.split_at_mut(layout.span::<V>(batches).start);
    let (first, second) = rayon::join(
        || run(attempt, workers.0, &cuts[..=half], end.0, tiles.0),
        || run(attempt, workers.1, &cuts[half..], end.1, tiles.1),
    );
    first.merged(second)
}

struct FindBounds<'a, M, const V: usize, const F: usize>(
    &'a Operator<M, V, F>,
    &'a Nodal<V>,
    &'a mut [Tile],
);

impl<M: Model<V, F>, const V: usize, const F: usize> Kernel for FindBounds<'_, M, V, F> {
    type Output = ();

    #[inline(always)]
    fn run<T: Lanes>(self, zero: T) {
        let Self(operator, Nodal { layout, numbers }, tiles) = self;
        for (number, tile) in tiles.iter_mut().enumerate() {
            let states = &numbers[layout.span::<V>(layout.first_batch(number)).start..];
            (tile.report, tile.has_slept) =
                (operator.bounds(zero, (number, &|_| 0), states), false);
        }
    }
}
