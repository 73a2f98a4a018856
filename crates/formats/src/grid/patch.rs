//! The samples of a block of a raster. Those that no tile covers take no memory.

use std::ops::Range;

/// Columns and rows.
pub type Block = [Range<usize>; 2];

/// Neighbouring samples of one row.
#[derive(Clone, Debug)]
struct Run {
    row: usize,
    columns: Range<usize>,
    /// Of the first among the patch's values.
    offset: usize,
}

#[derive(Clone, Debug)]
pub struct Patch {
    /// The numbers of columns and of rows.
    size: [usize; 2],
    /// Those that are held, with x running fastest.
    pub values: Vec<f64>,
    /// Where they lie, in the same order. None if all are held.
    runs: Option<Vec<Run>>,
    /// The value of the others.
    pub absent: f64,
}

impl Patch {
    pub fn full(size: [usize; 2], values: Vec<f64>) -> Self {
        Self { size, values, runs: None, absent: f64::NAN }
    }

    /// Holds the samples of some blocks, which may overlap. All are missing at first.
    pub fn holding<'a>(size: [usize; 2], blocks: impl Iterator<Item = &'a Block>) -> Self {
        let runs = blocks.flat_map(|[columns, rows]| {
            rows.clone().map(|row| Run { row, columns: columns.clone(), offset: 0 })
        });
        let mut runs = Vec::from_iter(runs);
        runs.sort_unstable_by_key(|run| (run.row, run.columns.start));
        runs.dedup_by(|next, kept| {
            let touches = next.row == kept.row && next.columns.start <= kept.columns.end;
            if touches {
                kept.columns.end = kept.columns.end.max(next.columns.end);
            }
            touches
        });
        runs.shrink_to_fit();
        let mut count = 0;
        for run in &mut runs {
            run.offset = count;
            count += run.columns.len();
        }
        let runs = (count < size[0] * size[1]).then_some(runs);
        Self { size, values: vec![f64::NAN; count], runs, absent: f64::NAN }
    }

    pub fn is_full(&self) -> bool {
        self.runs.is_none()
    }

    /// Where among the values a sample is, if it is held.
    #[inline]
    pub fn offset(&self, column: usize, row: usize) -> Option<usize> {
        let Some(runs) = &self.runs else { return Some(row * self.size[0] + column) };
        let next = runs.partition_point(|run| (run.row, run.columns.end) <= (row, column));
        let run = runs.get(next).filter(|run| run.row == row && run.columns.start <= column)?;
        Some(run.offset + column - run.columns.start)
    }

    #[inline]
    pub fn get(&self, column: usize, row: usize) -> f64 {
        self.offset(column, row).map_or(self.absent, |offset| self.values[offset])
    }

    /// All samples, with x running fastest.
    pub fn into_samples(self) -> impl Iterator<Item = f64> {
        let [width, height] = self.size;
        (0..width * height).map(move |k| self.get(k % width, k / width))
    }

    /// Row by row, the values that are held, and for each stretch of others its value and length.
    pub fn numbers(&self) -> Box<dyn Iterator<Item = f64> + '_> {
        let Some(runs) = &self.runs else { return Box::new(self.values.iter().copied()) };
        let [width, height] = self.size;
        let gap = |length: usize| [self.absent, length as f64].into_iter().take(2 * length.min(1));
        Box::new((0..height).flat_map(move |row| {
            let [first, end] = [row, row + 1].map(|row| runs.partition_point(|run| run.row < row));
            let reach = move |k: usize| runs[first..k].last().map_or(0, |run| run.columns.end);
            let held = (first..end).flat_map(move |k| {
                let Run { columns, offset, .. } = &runs[k];
                let values = &self.values[*offset..][..columns.len()];
                gap(columns.start - reach(k)).chain(values.iter().copied())
            });
            held.chain(gap(width - reach(end)))
        }))
    }

    /// The samples of a block of this patch, in the same memory.
    pub fn cropped(mut self, [columns, rows]: &Block) -> Self {
        let [width, height] = self.size;
        let whole_row = |row| Run { row, columns: 0..width, offset: row * width };
        let mut runs = self.runs.take().unwrap_or_else(|| (0..height).map(whole_row).collect());
        let mut count = 0;
        runs.retain_mut(|run| {
            let kept = overlap(&run.columns, columns);
            if kept.is_empty() || !rows.contains(&run.row) {
                return false;
            }
            let from = run.offset + kept.start - run.columns.start;
            self.values.copy_within(from..from + kept.len(), count);
            let (row, columns) = (run.row - rows.start, counted_from(&kept, columns.start));
            *run = Run { row, columns, offset: count };
            count += kept.len();
            true
        });
        self.values.truncate(count);
        let size = [columns.len(), rows.len()];
        Self { size, runs: (count < size[0] * size[1]).then_some(runs), ..self }
    }
}

pub fn overlap(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    a.start.max(b.start)..a.end.min(b.end)
}

pub fn counted_from(range: &Range<usize>, origin: usize) -> Range<usize> {
    range.start - origin..range.end - origin
}

pub fn size(block: &Block) -> [usize; 2] {
    block.each_ref().map(Range::len)
}
