//! A lattice in another map system than the domain's.

use super::lattice::{Lattice, even_lines, outline};
use super::placement::Placement;

/// Each place is projected and read from the file's own samples, so nothing is resampled.
#[derive(Clone, Debug)]
pub struct Warped {
    pub lattice: Lattice,
    placement: Placement,
    /// Lines over the domain, as far apart as the samples.
    pub axes: [Vec<f64>; 2],
}

impl Warped {
    pub fn new(lattice: Lattice, placement: Placement, window: [[f64; 2]; 2]) -> Self {
        let [x, y] = &lattice.axes;
        let (i, j) = (x.len() / 2, y.len() / 2);
        let [corner, east, north] = [[x[i], y[j]], [x[i - 1], y[j]], [x[i], y[j - 1]]]
            .map(|place| placement.to_domain(place));
        let length = |to: [f64; 2]| libm::hypot(to[0] - corner[0], to[1] - corner[1]);
        let axes = even_lines(window, (length(east) * length(north)).sqrt(), x.len() * y.len());
        Self { lattice, placement, axes }
    }

    /// A missing sample under the window, and a place of the domain in its cell.
    pub fn first_gap(&self, window: [[f64; 2]; 2]) -> Option<([usize; 2], [f64; 2])> {
        let Self { lattice, placement, axes } = self;
        let is_inside =
            |place: [f64; 2]| (0..2).all(|d| (window[d][0]..=window[d][1]).contains(&place[d]));
        let mut gaps = lattice.gaps().map(|gap| (gap, placement.to_domain(lattice.place(gap))));
        // A missing cell can reach into the domain though its centre does not.
        let on_edge = || {
            let places = outline(window, 4 * axes[0].len().max(axes[1].len()));
            let mut cells = places.map(|place| (lattice.cell(self.in_file(place)), place));
            cells.find(|&([i, j], _)| lattice.sample(i, j).is_nan())
        };
        gaps.find(|&(_, place)| is_inside(place)).or_else(on_edge)
    }

    /// The ranges of the file's coordinates that hold a small box of the domain.
    pub fn ranges_in_file(&self, ranges: [[f64; 2]; 2]) -> [[f64; 2]; 2] {
        outline(ranges, 2)
            .map(|place| self.in_file(place))
            .fold([[f64::NAN; 2]; 2], |all, place| {
                [0, 1].map(|d| [all[d][0].min(place[d]), all[d][1].max(place[d])])
            })
    }

    pub fn numbers(&self) -> impl Iterator<Item = f64> + '_ {
        self.lattice.numbers().map(|number| if number.is_nan() { f64::MAX } else { number })
    }

    pub fn in_file(&self, place: [f64; 2]) -> [f64; 2] {
        self.placement.to_file(place)
    }

    pub fn at(&self, place: [f64; 2]) -> f64 {
        self.lattice.at(self.in_file(place))
    }
}
