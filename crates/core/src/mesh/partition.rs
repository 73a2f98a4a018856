//! The rows of elements that each rank has.

use std::ops::Range;
use std::sync::Arc;

use super::unstructured::Unstructured;
use crate::runge_kutta::MAX_STAGES;

/// The rows of elements in a tile. Ranks have whole tiles, so that their number changes no sum.
pub(crate) const TILE_ROWS: usize = 4;

/// A rank advances its own rows. It also holds a halo of one element a stage. In a block that is a row on either
/// side, which wraps round whether or not the mesh is periodic.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Partition {
    /// The first row of each rank, and then the number of rows.
    cuts: Vec<usize>,
    pub rank: usize,
    /// If the mesh is shared and no block: by rank, the rows that it holds, in rising runs.
    held: Option<Arc<[Vec<Range<usize>>]>>,
}

impl Partition {
    pub fn whole(rows: usize) -> Self {
        Self { cuts: vec![0, rows], rank: 0, held: None }
    }

    /// Gives each of `count` ranks about the same sum of the `work` of the rows. The first always has some.
    pub fn by_work(
        work: &[f64],
        elements: Option<&Unstructured>,
        rank: usize,
        count: usize,
    ) -> Self {
        let mut starts = match elements {
            Some(all) => Vec::from_iter(all.tiles.iter().copied().step_by(all.tiles_in_row())),
            None => Vec::from_iter((0..work.len()).step_by(TILE_ROWS)),
        };
        starts.push(work.len());
        starts.dedup();
        let of_tiles = Vec::from_iter(starts.windows(2).map(|it| work[it[0]..it[1]].iter().sum()));
        let cuts = even_cuts(&of_tiles, count).enumerate();
        let cuts = Vec::from_iter(cuts.map(|(rank, cut)| starts[cut.max(rank.min(1))]));
        let held =
            |all: &Unstructured| cuts.windows(2).map(|it| all.with_halo(it[0]..it[1])).collect();
        Self { held: elements.filter(|_| count > 1).map(held), cuts, rank }
    }

    /// The rows of an `owner` that another rank holds.
    pub fn halo(&self, owner: usize, rank: usize) -> impl Iterator<Item = usize> {
        let own = self.own_rows(owner);
        let runs = self.held.as_ref().map_or(vec![own.clone()], |held| held[rank].clone());
        runs.into_iter()
            .filter(move |run| own.contains(&run.start))
            .flatten()
            .filter(move |&it| self.holds(rank, it))
    }

    pub fn own_rows(&self, rank: usize) -> Range<usize> {
        self.cuts[rank]..self.cuts[rank + 1]
    }

    pub fn owner(&self, row: usize) -> usize {
        self.cuts.partition_point(|&cut| cut <= row) - 1
    }

    pub fn holds(&self, rank: usize, row: usize) -> bool {
        if let Some(runs) = self.held.as_ref().map(|held| &held[rank]) {
            let run = runs.get(runs.partition_point(|run| run.end <= row));
            return run.is_some_and(|run| run.contains(&row));
        }
        let (own, rows) = (self.own_rows(rank), self.cuts[self.cuts.len() - 1]);
        let first = row - row % TILE_ROWS;
        let gaps = [own.start + rows - rows.min(first + TILE_ROWS), first + rows - own.end];
        own.contains(&row) || !own.is_empty() && gaps.iter().any(|gap| gap % rows < MAX_STAGES)
    }
}

/// The `count` + 1 ends of runs of items, each of which has about the same sum of `work`.
pub(crate) fn even_cuts(work: &[f64], count: usize) -> impl Iterator<Item = usize> {
    let (total, mut cut, mut passed) = (work.iter().sum::<f64>(), 0, 0.0);
    (0..=count).map(move |part| {
        let wanted = if part == count { f64::INFINITY } else { total * part as f64 / count as f64 };
        while cut < work.len() && passed + 0.5 * work[cut] < wanted {
            (cut, passed) = (cut + 1, passed + work[cut]);
        }
        cut
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_has_one_owner_who_holds_its_halo() {
        for (rows, count) in (1..90).flat_map(|rows| (1..7).map(move |count| (rows, count))) {
            let partition = Partition::by_work(&vec![1.0; rows], None, 0, count);
            assert!((0..count).flat_map(|rank| partition.own_rows(rank)).eq(0..rows));
            assert_eq!(partition.owner(0), 0);
            for (row, gap) in (0..rows).flat_map(|row| (0..=MAX_STAGES).map(move |it| (row, it))) {
                let (owner, near) = (partition.owner(row), [gap, MAX_STAGES * rows - gap]);
                assert!(partition.own_rows(owner).contains(&row));
                assert!(near.iter().all(|near| partition.holds(owner, (row + near) % rows)));
            }
        }
    }

    #[test]
    fn a_rank_has_fewer_rows_where_they_take_more_work() {
        let work = Vec::from_iter((0..400).map(|row| if row < 100 { 9.0 } else { 1.0 }));
        assert_eq!(Partition::by_work(&work, None, 0, 2).own_rows(0), 0..68);
    }
}
