//! Samples on lines along x and y.

use super::patch::Patch;
use super::strips::Strips;

#[derive(Clone, Debug)]
pub enum Samples {
    Whole(Patch),
    Strips(Box<Strips>),
}

/// Bilinear between the samples, and continued so beyond the last. Classes are flat in each cell.
#[derive(Clone, Debug)]
pub struct Lattice {
    /// Ascending. Unless they are of classes, at least two along each.
    pub axes: [Vec<f64>; 2],
    /// Of classes: the edges of the cells, one more than the samples along each.
    pub edges: Option<[Vec<f64>; 2]>,
    pub samples: Samples,
}

impl Lattice {
    /// Where the field has kinks or steps.
    pub fn lines(&self) -> &[Vec<f64>; 2] {
        self.edges.as_ref().unwrap_or(&self.axes)
    }

    pub fn numbers(&self) -> impl Iterator<Item = f64> + '_ {
        let values: Box<dyn Iterator<Item = f64>> = match &self.samples {
            Samples::Whole(patch) => patch.numbers(),
            Samples::Strips(strips) => {
                Box::new(strips.scan().flat_map(|strip| Vec::from_iter(strip.numbers())))
            }
        };
        self.lines().iter().flatten().copied().chain(values)
    }

    /// The column and row of each missing sample, with x running fastest.
    pub fn gaps(&self) -> impl Iterator<Item = [usize; 2]> + '_ {
        let [width, height] = self.axes.each_ref().map(Vec::len);
        let values: Box<dyn Iterator<Item = f64>> = match &self.samples {
            Samples::Whole(patch) => {
                Box::new((0..height).flat_map(move |j| (0..width).map(move |i| patch.get(i, j))))
            }
            Samples::Strips(strips) => Box::new(strips.scan().flat_map(Patch::into_samples)),
        };
        values.enumerate().filter(|(_, it)| it.is_nan()).map(move |(k, _)| [k % width, k / width])
    }

    pub fn place(&self, sample: [usize; 2]) -> [f64; 2] {
        [0, 1].map(|d| self.axes[d][sample[d]])
    }

    #[inline]
    pub fn sample(&self, column: usize, row: usize) -> f64 {
        match &self.samples {
            Samples::Whole(patch) => patch.get(column, row),
            Samples::Strips(strips) => strips.get(column, row),
        }
    }

    /// The sample whose cell holds a place, or is nearest to it.
    pub fn cell(&self, place: [f64; 2]) -> [usize; 2] {
        [0, 1].map(|d| match &self.edges {
            Some(edges) => locate(&edges[d], place[d]).0,
            None => {
                let (index, fraction) = locate(&self.axes[d], place[d]);
                index + usize::from(fraction > 0.5)
            }
        })
    }

    /// The least and greatest value in the cells that a box touches, if they are no more than `most`.
    pub fn cell_bounds(&self, [x, y]: [[f64; 2]; 2], most: usize) -> Option<[f64; 2]> {
        let [[west, south], [east, north]] = [0, 1].map(|end| self.cell([x[end], y[end]]));
        if (west..east + 1).len() * (south..north + 1).len() > most {
            return None;
        }
        let values = (south..=north).flat_map(|j| (west..=east).map(move |i| self.sample(i, j)));
        let bounds = values.fold([f64::NAN; 2], |[low, high], it| [low.min(it), high.max(it)]);
        (!bounds[0].is_nan()).then_some(bounds)
    }

    /// Beside a missing sample, the nearest of the other three stands in.
    pub fn at(&self, [x, y]: [f64; 2]) -> f64 {
        if self.edges.is_some() {
            let [i, j] = self.cell([x, y]);
            let value = self.sample(i, j);
            if !value.is_nan() || self.axes.iter().any(|axis| axis.len() < 2) {
                return value;
            }
        }
        let ((i, s), (j, t)) = (locate(&self.axes[0], x), locate(&self.axes[1], y));
        let sample = |[a, b]: [usize; 2]| self.sample(i + a, j + b);
        let value = blend([0, 1].map(|b| blend([0, 1].map(|a| sample([a, b])), s)), t);
        if !value.is_nan() && self.edges.is_none() {
            return value;
        }
        let distance = |[a, b]: &[usize; 2]| libm::hypot(s - *a as f64, t - *b as f64);
        let known = [[0, 0], [1, 0], [0, 1], [1, 1]].into_iter().filter(|&it| !sample(it).is_nan());
        known.min_by(|a, b| distance(a).total_cmp(&distance(b))).map_or(f64::NAN, sample)
    }
}

/// The interval nearest to `position`, and the fraction of the way along it.
pub fn locate(samples: &[f64], position: f64) -> (usize, f64) {
    let index = samples[1..samples.len() - 1].partition_point(|&sample| sample <= position);
    (index, (position - samples[index]) / (samples[index + 1] - samples[index]))
}

pub fn blend([start, end]: [f64; 2], fraction: f64) -> f64 {
    start + (end - start) * fraction
}

/// Even lines over a window, about `spacing` apart, but no more than would hold `most` samples.
pub fn even_lines(window: [[f64; 2]; 2], spacing: f64, most: usize) -> [Vec<f64>; 2] {
    let [width, height] = window.map(|[start, end]| end - start);
    let spacing = spacing.max((width * height / most as f64).sqrt());
    window.map(|range @ [start, end]| {
        let count = ((end - start) / spacing).ceil().clamp(1.0, most as f64) as usize;
        (0..=count).map(|line| blend(range, line as f64 / count as f64)).collect()
    })
}

/// Places all round a window, `count` to a side.
pub fn outline([x, y]: [[f64; 2]; 2], count: usize) -> impl Iterator<Item = [f64; 2]> {
    (0..=count).flat_map(move |step| {
        let [along_x, along_y] = [x, y].map(|range| blend(range, step as f64 / count as f64));
        [[along_x, y[0]], [along_x, y[1]], [x[0], along_y], [x[1], along_y]]
    })
}
