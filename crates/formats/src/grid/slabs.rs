//! Layers of a NetCDF variable that are read together and kept.
//!
//! Each read of an HDF5 file walks the index of all its chunks, so reading the layers one by one
//! would take a time that grows with the square of their count.

use std::collections::VecDeque;
use std::ops::Range;

/// The most numbers in a slab that is kept, and the most such slabs: 16 MiB in all.
const MOST_NUMBERS: usize = 1 << 18;
const MOST_SLABS: usize = 8;

/// The stored numbers in a range of each dimension. The last runs fastest.
pub struct Slab {
    ranges: Vec<Range<usize>>,
    numbers: Vec<f64>,
}

fn count(ranges: &[Range<usize>]) -> usize {
    ranges.iter().fold(1, |count, range| range.len().saturating_mul(count))
}

impl Slab {
    /// None unless the numbers fill the ranges.
    pub fn new(ranges: Vec<Range<usize>>, numbers: Vec<f64>) -> Option<Self> {
        (numbers.len() == count(&ranges)).then_some(Self { ranges, numbers })
    }

    /// Of a single layer: its numbers, x fastest. `across` are the dimensions x and y.
    pub fn into_block(self, across: Option<[usize; 2]>) -> Vec<f64> {
        match across {
            Some([x, y]) if x < y => self.block(&self.ranges, across),
            _ => self.numbers,
        }
    }

    fn holds(&self, wanted: &[Range<usize>]) -> bool {
        self.ranges.iter().zip(wanted).all(|(own, it)| own.start <= it.start && it.end <= own.end)
    }

    fn block(&self, wanted: &[Range<usize>], across: Option<[usize; 2]>) -> Vec<f64> {
        let stride = |k: usize| count(&self.ranges[k + 1..]);
        let offset = |k: usize| (wanted[k].start - self.ranges[k].start) * stride(k);
        let first: usize = (0..wanted.len()).map(offset).sum();
        let [(width, right), (height, up)] =
            across.map_or([(1, 0); 2], |it| it.map(|k| (wanted[k].len(), stride(k))));
        let row = |j| (0..width).map(move |i| self.numbers[first + i * right + j * up]);
        (0..height).flat_map(row).collect()
    }
}

/// The latest slabs of a variable. They grow with the count of reads, so a short run reads little ahead.
#[derive(Default)]
pub struct Slabs {
    kept: VecDeque<Slab>,
    reads: usize,
}

impl Slabs {
    /// The numbers of a block of one layer, x fastest. None if it is better read alone, or `read` fails.
    pub fn block(
        &mut self,
        wanted: &[Range<usize>],
        sizes: &[usize],
        across: Option<[usize; 2]>,
        read: impl FnOnce(Vec<Range<usize>>) -> Option<Slab>,
    ) -> Option<Vec<f64>> {
        self.reads += 1;
        if let Some(slab) = self.kept.iter().find(|it| it.holds(wanted)) {
            return Some(slab.block(wanted, across));
        }
        let most = (self.reads / 2).min(MOST_NUMBERS / count(wanted).max(1));
        let mut layers = 1 << most.checked_ilog2().filter(|&power| power > 0)?;
        let mut ranges = wanted.to_vec();
        for k in (0..sizes.len()).rev().filter(|k| !across.is_some_and(|it| it.contains(k))) {
            let length = sizes[k].min(layers).max(1);
            let start = wanted[k].start / length * length;
            (ranges[k], layers) = (start..sizes[k].min(start + length), layers / length);
        }
        self.kept.truncate(MOST_SLABS - 1);
        self.kept.push_front(read(ranges).filter(|it| it.holds(wanted))?);
        Some(self.kept[0].block(wanted, across))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Of a variable over x, a forecast's start, y and its step, whose numbers count its cells.
    #[test]
    fn many_layers_take_few_reads_in_either_order() {
        let sizes = [4, 300, 3, 7];
        let number = |[i, t, j, s]: [usize; 4]| (((i * 300 + t) * 3 + j) * 7 + s) as f64;
        for is_backwards in [false, true] {
            let (mut slabs, mut reads) = (Slabs::default(), 0);
            for layer in (0..2100).map(|k| if is_backwards { 2099 - k } else { k }) {
                let (t, s) = (layer / 7, layer % 7);
                let read = |ranges: Vec<Range<usize>>| {
                    reads += 1;
                    let holds = |k: usize, d: usize| {
                        ranges[d]
                            .contains(&(k / sizes[d + 1..].iter().product::<usize>() % sizes[d]))
                    };
                    let cells = (0..25_200).filter(|&k| (0..4).all(|d| holds(k, d)));
                    let numbers = cells.map(|k| k as f64).collect();
                    Slab::new(ranges, numbers)
                };
                let found =
                    slabs.block(&[1..3, t..t + 1, 1..3, s..s + 1], &sizes, Some([0, 2]), read);
                let right = [[1, 1], [2, 1], [1, 2], [2, 2]].map(|[i, j]| number([i, t, j, s]));
                assert!(found.map_or(layer.min(2099 - layer) < 4, |it| it == right), "{layer}");
            }
            assert!(reads < 50, "{reads}");
        }
    }
}
