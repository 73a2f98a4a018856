//! Sums over all elements of a mesh, with the same bits on any lanes, threads and ranks.

use rayon::prelude::*;

use crate::lanes::level::Kernel;
use crate::operator::data::Operator;
use crate::schedule::report::TileSums;
use crate::{Abandoned, Batch, Extended, Lanes, Model, Nodal, Scalar};

/// Fewer tiles than this are not worth a thread.
const TILES_A_TASK: usize = 32;

/// `N` numbers for each element: see [`Integrator::sum`](crate::Integrator::sum).
pub trait Summand<const V: usize, const F: usize, const N: usize>: Sync {
    /// Those of a batch. Mark it `#[inline(always)]`.
    fn of<T: Lanes>(&self, batch: &Batch<T, V, F>) -> [T; N];
}

impl<M: Model<V, F>, const V: usize, const F: usize> Operator<M, V, F> {
    /// Tiles are added in extended precision, so that totals over millions of nodes show drifts of the size
    /// of round-off.
    pub fn sum<const N: usize>(
        &self,
        state: &Nodal<V>,
        summand: &impl Summand<V, F, N>,
    ) -> Result<[f64; N], Abandoned> {
        fn total<const N: usize>(parts: impl Iterator<Item = [f64; N]>) -> [f64; N] {
            let add =
                |sums: [Extended; N], part: [f64; N]| std::array::from_fn(|k| sums[k] + part[k]);
            parts.fold([Extended::from(0.0); N], add).map(Scalar::to_f64)
        }
        let order = &self.geometry.layout.order;
        let of_tile = |tile| self.simd.run(OfTile { operator: self, state, summand, tile });
        let tiles: Vec<[f64; N]> = match order.own_tiles() {
            count @ ..TILES_A_TASK => (0..count).map(of_tile).collect(),
            count => (0..count).into_par_iter().with_min_len(TILES_A_TASK).map(of_tile).collect(),
        };
        let rows = order.tile_rows.iter().flat_map(|row| total(row.iter().map(|&it| tiles[it])));
        let mut rows = Vec::from_iter(rows);
        self.geometry.mesh.ranks().pool(&mut rows)?;
        Ok(total(rows.as_chunks().0.iter().copied()))
    }
}

struct OfTile<'a, M, S, const V: usize, const F: usize, const N: usize> {
    operator: &'a Operator<M, V, F>,
    state: &'a Nodal<V>,
    summand: &'a S,
    tile: usize,
}

impl<M: Model<V, F>, S: Summand<V, F, N>, const V: usize, const F: usize, const N: usize> Kernel
    for OfTile<'_, M, S, V, F, N>
{
    type Output = [f64; N];

    #[inline(always)]
    fn run<T: Lanes>(self, zero: T) -> [f64; N] {
        let (layout, mut sums) = (&self.state.layout, TileSums::ZERO);
        for number in layout.batches_of(self.tile) {
            let batch = self.operator.batch(zero, number, self.state.batch(number));
            sums.add(number, layout.filled(number), self.summand.of(&batch.pinned(None)));
        }
        sums.totals()
    }
}
