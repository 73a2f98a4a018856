//! The positions of a grid's samples along one direction.

use std::ops::Range;
use std::path::Path;

use super::lattice::locate;
use crate::error::Result;
use crate::file::invalid;

/// About fifty times the width of a global grid at 15 arc seconds.
const MOST_SAMPLES: u64 = 1 << 22;
/// Headers round their numbers, so a grid may fall short by this fraction of a cell.
pub const COVERAGE_SLACK: f64 = 1e-3;
/// A domain that ends within this fraction of a cell from a sample does not need the next one.
const SAMPLE_SLACK: f64 = 1e-6;

pub struct Axis {
    /// Strictly ascending, at least two.
    pub positions: Vec<f64>,
    /// Where the file keeps each of them, or none for a line that it lacks.
    pub in_file: Vec<Option<usize>>,
}

impl Axis {
    /// Checks a count that a header claims, before anything of that size is allocated.
    pub fn check_count(path: &Path, count: u64) -> Result<()> {
        if (2..=MOST_SAMPLES).contains(&count) {
            return Ok(());
        }
        let limits = format!("a grid needs from 2 to {MOST_SAMPLES} samples along each side");
        Err(invalid(path, format!("{limits}, but this has {count}")))
    }

    pub fn even(path: &Path, first: f64, step: f64, count: u64) -> Result<Self> {
        Self::check_count(path, count)?;
        Self::new(path, (0..count).map(|index| first + index as f64 * step).collect())
    }

    pub fn new(path: &Path, mut positions: Vec<f64>) -> Result<Self> {
        Self::check_count(path, positions.len() as u64)?;
        let mut in_file = Vec::from_iter((0..positions.len()).map(Some));
        if positions[1] < positions[0] {
            positions.reverse();
            in_file.reverse();
        }
        let is_step = |step: f64| step > 0.0 && step.is_finite();
        if let Some(pair) = positions.windows(2).find(|pair| !is_step(pair[1] - pair[0])) {
            let found = format!("found {:?} next to {:?}", pair[0], pair[1]);
            return Err(invalid(path, format!("coordinates must rise or fall steadily; {found}")));
        }
        Ok(Self { positions, in_file })
    }

    /// Takes longitudes that may jump at the seam, as 179, -180, -179 do.
    pub fn of_longitudes(path: &Path, mut degrees: Vec<f64>) -> Result<Self> {
        for k in 1..degrees.len() {
            let jump = degrees[k] - degrees[k - 1];
            if degrees.len() > 2 && jump.abs() > 270.0 {
                degrees[k] -= 360.0 * (jump / 360.0).round();
            }
        }
        Self::new(path, degrees)
    }

    /// Moves longitudes by whole turns, so that they run on without a hole around `range`.
    pub fn wrap_around(&mut self, range @ [west, east]: [f64; 2]) {
        let ([first, last], centre) = (self.ends(), west.midpoint(east));
        let gaps = || self.positions.windows(2).map(|pair| pair[1] - pair[0]);
        let (hole, widest) =
            gaps().enumerate().fold((0, 0.0), |a, b| if b.1 > a.1 { b } else { a });
        let (seam, usual) = (first + 360.0 - last, gaps().fold(f64::INFINITY, f64::min));
        let turns = ((first.midpoint(last) - centre) / 360.0).round();
        let goes_round = east - west > 360.0 - widest;
        let start = match seam < 1.5 * widest {
            // A region that was sorted by longitude has the rest of the globe in its middle.
            true if widest > 10.0 * usual.max(seam) => self.positions[hole + 1],
            true if goes_round || !self.covers(range.map(|end| end + 360.0 * turns)) => {
                centre - 180.0
            }
            _ => return,
        };
        let turned = |lon: f64| lon - 360.0 * ((lon - start) / 360.0).floor();
        let mut all =
            Vec::from_iter(self.positions.iter().map(|&it| turned(it)).zip(self.in_file.clone()));
        sort_by_position(&mut all);
        // A global grid may hold the seam twice.
        all.dedup_by(|a, b| a.0 - b.0 < 0.01 * usual);
        if goes_round && start == centre - 180.0 {
            // The two ends of such a domain lie between the same two samples.
            all.pop_if(|last| last.0 - start > 360.0 - 0.01 * usual);
            let beyond = |&(lon, index): &(f64, Option<usize>), turn: f64| (lon + turn, index);
            let (before, after) =
                (all.last().map(|it| beyond(it, -360.0)), all.first().map(|it| beyond(it, 360.0)));
            all = before.into_iter().chain(all).chain(after).collect();
        }
        if all.len() > 1 {
            (self.positions, self.in_file) = all.into_iter().unzip();
        }
    }

    /// Marks the lines that are absent from an otherwise even axis.
    pub fn mark_absent_lines(&mut self) {
        let gaps = Vec::from_iter(self.positions.windows(2).map(|pair| pair[1] - pair[0]));
        let step = gaps.iter().copied().fold(f64::INFINITY, f64::min);
        let is_wide = |gap: &f64| *gap > 1.5 * step;
        let is_multiple = |gap: &f64| (gap / step - (gap / step).round()).abs() < 0.01 * gap / step;
        // A graded grid has several wide gaps in a row, or few narrow ones.
        let is_graded = !gaps.iter().all(is_multiple)
            || gaps.windows(2).any(|pair| pair.iter().all(is_wide))
            || 2 * gaps.iter().filter(|gap| is_wide(gap)).count() >= gaps.len();
        if is_graded {
            return;
        }
        let mut all = Vec::from_iter(self.positions.iter().copied().zip(self.in_file.clone()));
        for pair in self.positions.windows(2).filter(|pair| is_wide(&(pair[1] - pair[0]))) {
            all.push((pair[0] + step, None));
            all.extend((pair[1] - pair[0] > 2.5 * step).then_some((pair[1] - step, None)));
        }
        sort_by_position(&mut all);
        (self.positions, self.in_file) = all.into_iter().unzip();
    }

    /// The first and last sample.
    pub fn ends(&self) -> [f64; 2] {
        [self.positions[0], self.positions[self.positions.len() - 1]]
    }

    /// The edges of the outer cells, half a spacing beyond the first and last sample.
    pub fn extent(&self) -> [f64; 2] {
        let ([first, last], all) = (self.ends(), &self.positions);
        [first - (all[1] - first) / 2.0, last + (last - all[all.len() - 2]) / 2.0]
    }

    pub fn covers(&self, range: [f64; 2]) -> bool {
        let [(_, before), (_, after)] = range.map(|end| locate(&self.positions, end));
        before >= -0.5 - COVERAGE_SLACK && after <= 1.5 + COVERAGE_SLACK
    }

    /// The samples, at least two, between which `range` is interpolated.
    pub fn around(&self, range: [f64; 2]) -> Range<usize> {
        let [(low, before), (high, after)] = range.map(|end| locate(&self.positions, end));
        let first = (low + usize::from(before > 1.0 - SAMPLE_SLACK)).min(self.positions.len() - 2);
        let last = high + usize::from(after > SAMPLE_SLACK);
        first..last.max(first + 1) + 1
    }

    /// The samples whose own cells reach into `range`, or `around` it if they are fewer than two.
    pub fn within(&self, range: [f64; 2]) -> Range<usize> {
        let [(low, before), (high, after)] = range.map(|end| locate(&self.positions, end));
        let first = low + usize::from(before > 0.5 - COVERAGE_SLACK);
        let last = high + usize::from(after > 0.5 + COVERAGE_SLACK);
        if first < last { first..last + 1 } else { self.around(range) }
    }

    /// The stretches of the file that hold these samples.
    pub fn stretches(&self, samples: Range<usize>) -> Vec<Range<usize>> {
        let mut indices = Vec::from_iter(self.in_file[samples].iter().flatten().copied());
        indices.sort_unstable();
        indices.dedup();
        indices.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..run[run.len() - 1] + 1).collect()
    }
}

fn sort_by_position(samples: &mut [(f64, Option<usize>)]) {
    samples.sort_by(|a, b| a.0.total_cmp(&b.0));
}
