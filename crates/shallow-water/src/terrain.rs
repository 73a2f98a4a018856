//! The bed between the nodes.

use gfq_core::Axis;

/// The ranges of x and of y that a box spans.
pub type Ranges = [[f64; 2]; 2];

/// The bed at any place, however fine: see [`Problem::set_terrain`](crate::Problem::set_terrain).
///
/// A function from x and y to the height is one. The other methods let thin ridges and ditches be found
/// wherever they lie, and not only where a sample falls on them.
pub trait Terrain: Send + Sync {
    /// The elevation of the bed at an x and y.
    fn height(&self, place: [f64; 2]) -> f64;

    /// The lines of the grid that it interpolates, if any, within a span of x or of y. They ascend.
    fn grid_lines(&self, _axis: Axis, _span: [f64; 2]) -> Vec<f64> {
        Vec::new()
    }

    /// Whether it is bilinear between those lines, so that nothing lies between them.
    fn is_bilinear(&self) -> bool {
        false
    }

    /// A lower and an upper bound of its height in a box, or NaN if there are none.
    fn bounds(&self, _ranges: Ranges) -> [f64; 2] {
        [f64::NAN; 2]
    }

    /// The straight pieces of walls without thickness that may meet a box. Each end has its x, its y and the
    /// elevation of the crest.
    fn crests(&self, _ranges: Ranges) -> Vec<[[f64; 3]; 2]> {
        Vec::new()
    }
}

impl<F: Fn([f64; 2]) -> f64 + Send + Sync> Terrain for F {
    fn height(&self, place: [f64; 2]) -> f64 {
        self(place)
    }
}

/// The least box that holds some places.
pub(crate) fn hull(places: impl IntoIterator<Item = [f64; 2]>) -> Ranges {
    places.into_iter().fold([[f64::INFINITY, f64::NEG_INFINITY]; 2], |ranges, place| {
        [0, 1].map(|d| [ranges[d][0].min(place[d]), ranges[d][1].max(place[d])])
    })
}

/// The highest of some `crests` where the way between two places crosses them, or minus infinity.
///
/// A place on a crest counts as lying to its right, so no chain of places passes through one unnoticed.
pub(crate) fn highest_crest(crests: &[[[f64; 3]; 2]], [from, to]: [[f64; 2]; 2]) -> f64 {
    /// A crest reaches this fraction of its length beyond each end, so that round-off opens no joint.
    const OVERLAP: f64 = 1e-9;
    let crossing = |&[[x, y, first], [end_x, end_y, last]]: &[[f64; 3]; 2]| {
        let way = [end_x - x, end_y - y];
        let [a, b] = [from, to].map(|place| way[0] * (place[1] - y) - way[1] * (place[0] - x));
        if (a > 0.0) == (b > 0.0) {
            return None;
        }
        let met = [0, 1].map(|d| from[d] + (to[d] - from[d]) * (a / (a - b)));
        let along =
            (way[0] * (met[0] - x) + way[1] * (met[1] - y)) / (way[0] * way[0] + way[1] * way[1]);
        (-OVERLAP..=1.0 + OVERLAP).contains(&along).then_some(first + (last - first) * along)
    };
    crests.iter().filter_map(crossing).fold(f64::NEG_INFINITY, f64::max)
}

/// The most extreme height on the straight way between two places, each given with its own: the highest if `sign`
/// is one, and the lowest if it is minus one.
///
/// It halves the way, and follows the half whose bounds pass its ends by more, until that is within the `tolerance`.
pub(crate) fn extreme_between(
    terrain: &dyn Terrain,
    mut ends: [([f64; 2], f64); 2],
    (sign, tolerance): (f64, f64),
) -> f64 {
    const MOST_HALVINGS: usize = 16;
    let of_ends = |[a, b]: [([f64; 2], f64); 2]| (sign * a.1).max(sign * b.1);
    let excess = |ends: [([f64; 2], f64); 2]| {
        sign * terrain.bounds(hull(ends.map(|it| it.0)))[usize::from(sign > 0.0)] - of_ends(ends)
    };
    let (mut found, mut unknown) = (of_ends(ends), excess(ends));
    for _ in 0..MOST_HALVINGS {
        if unknown.is_nan() || unknown <= tolerance {
            break;
        }
        let place = [0, 1].map(|d| ends[0].0[d].midpoint(ends[1].0[d]));
        let middle = (place, terrain.height(place));
        let [first, second] = [[ends[0], middle], [middle, ends[1]]].map(|it| (it, excess(it)));
        let (half, left) = if first.1 > second.1 { first } else { second };
        // Bounds are too wide in proportion to the way, while a ridge stays as high within one half.
        if sign * middle.1 <= of_ends(ends) && left < 0.6 * unknown {
            break;
        }
        (ends, unknown) = (half, left);
        found = found.max(sign * middle.1);
    }
    sign * found
}
