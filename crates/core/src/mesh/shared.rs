//! A mesh whose rows of elements are shared among ranks.

use std::ops::Range;

use super::lattice::{Mesh, Site};
use super::partition::Partition;
use crate::{Axis, Ranks};

impl Mesh {
    /// The same mesh, with its rows of elements shared evenly among `ranks`.
    pub fn shared(self, ranks: Ranks) -> Self {
        self.shared_by_work(ranks, |_| 1.0)
    }

    /// The same, so that each rank has about the same sum of the `work` of its rows. That must be
    /// positive, and the same on all ranks.
    pub fn shared_by_work(self, ranks: Ranks, work: impl Fn(usize) -> f64) -> Self {
        let work = Vec::from_iter((0..self.cells(Axis::Y)).map(work));
        let partition =
            Partition::by_work(&work, self.unstructured.as_deref(), ranks.rank(), ranks.count());
        Self { ranks, partition, order: Default::default(), ..self }
    }

    /// The processes that share it.
    #[inline]
    pub fn ranks(&self) -> &Ranks {
        &self.ranks
    }

    /// The rows of the lattice that this rank advances.
    pub fn own_rows(&self) -> Range<usize> {
        let (rows, lines) = (self.partition.own_rows(self.partition.rank), self.weights(Axis::Y));
        rows.start * lines.len()..rows.end * lines.len()
    }

    /// Their nodes, with x running fastest.
    #[inline]
    pub fn own_sites(&self) -> impl Iterator<Item = Site> + '_ {
        self.sites_in(self.own_rows())
    }

    /// Those and the nodes of the halos, row by row. On one rank, that is [`Mesh::sites`].
    #[inline]
    pub fn held_sites(&self) -> impl Iterator<Item = Site> + '_ {
        let held = Vec::from_iter((0..self.shape()[1]).filter(|&row| self.holds([0, row])));
        let runs = held.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..run[0] + run.len());
        Vec::from_iter(runs).into_iter().flat_map(|rows| self.sites_in(rows))
    }

    /// Whether a lattice node is among the [`Mesh::held_sites`].
    pub fn holds(&self, [_, row]: [usize; 2]) -> bool {
        self.ranks.count() == 1
            || self.partition.holds(self.partition.rank, row / self.weights(Axis::Y).len())
    }
}
