//! Ground in shades of grey, lit from the upper left.

use kurbo::Size;

use crate::image::middles;
use crate::scale::Scale;

/// More would not show, and would make the picture larger.
pub const GREYS: usize = 64;
const DARKEST: f64 = 110.0;
const LIGHTEST: f64 = 245.0;

pub fn greys() -> impl Iterator<Item = [u8; 3]> {
    middles(GREYS).map(|at| [(DARKEST + at * (LIGHTEST - DARKEST)) as u8; 3])
}

/// From 0 for dark to 1 for light, at each place of a grid that is drawn at `size`.
///
/// Slopes are measured against their root mean square, so that a plain shows as well as hills.
/// Higher ground is a little lighter, which tells terraces apart.
pub fn shades(ground: &[f64], [columns, rows]: [usize; 2], size: Size, round_off: f64) -> Vec<f64> {
    let scale = Scale::spanning(ground.iter().copied(), false).blind_to(round_off);
    let heights = Vec::from_iter(ground.iter().map(|&z| scale.fraction(z)));
    // The mean of the differences on either side, of those that there are.
    let rise = |at: usize, stride: usize, count: usize| {
        let along = at / stride % count;
        let before = (along > 0).then(|| heights[at] - heights[at - stride]);
        let after = (along + 1 < count).then(|| heights[at + stride] - heights[at]);
        match [before, after].map(|step| step.filter(|it| it.is_finite())) {
            [Some(before), Some(after)] => before.midpoint(after),
            [before, after] => before.or(after).unwrap_or(0.0),
        }
    };
    let slope = |at| {
        let [x, y] = [rise(at, 1, columns) * columns as f64, rise(at, columns, rows) * rows as f64];
        [x / size.width, y / size.height].map(|it| it * size.width.max(size.height))
    };
    let slopes = Vec::from_iter((0..heights.len()).map(slope));
    let squares: f64 = slopes.iter().map(|[x, y]| x * x + y * y).sum();
    // At least the whole range over the long side, so that round-off stays flat.
    let usual = (squares / slopes.len() as f64).sqrt().max(1.0);
    let shade = |(&[x, y], height): (&[f64; 2], &f64)| {
        let [x, y] = [x, y].map(|it| 0.5 * it / usual);
        let light = (1.0 + 0.7 * (x - y)) / (1.0 + x * x + y * y).sqrt();
        0.55 * light + 0.25 * height
    };
    slopes.iter().zip(&heights).map(shade).collect()
}
