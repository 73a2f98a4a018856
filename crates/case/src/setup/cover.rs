//! Expressions with jumps, as means over the subcells of nodes.
//!
//! Read at the nodes alone, a patch of rain or a part of a side would be too large, too small or missed.

use std::collections::VecDeque;

use gfq_input::{Expression, Point, Result, hull};
use gfq_shallow_water::{Axis, Mesh, Site};

/// The pieces into which one subcell may be cut. They find a slanting edge to within 0.5% of its
/// width, and one along an axis to within the least share.
const MOST_PIECES: usize = 600;
const LEAST_SHARE: f64 = 1e-8;

/// A part of an element.
#[derive(Clone, Copy)]
pub struct Cell {
    /// The element's column and row.
    element: [usize; 2],
    /// A range along each axis of its chart. Either may be a single place.
    pub ranges: [[f64; 2]; 2],
}

/// The area that a node stands for, less a hair, so that a jump on a face is not within it.
pub fn subcell(mesh: &Mesh, site: &Site) -> Cell {
    let element = site.index.map(|it| it / mesh.basis().nodes().len());
    let ranges = [Axis::X, Axis::Y].map(|axis| {
        if !mesh.axes().contains(&axis) {
            return [0.0; 2];
        }
        let (weights, index) = (mesh.weights(axis), site.index[axis as usize]);
        let node = index % weights.len();
        let start: f64 = weights[..node].iter().sum();
        let [low, high] =
            [start, start + weights[node]].map(|it| mesh.element(element).coordinate(axis, it));
        let hair = match mesh.is_block() {
            true => 1e-9 * (high - low) + 64.0 * f64::EPSILON * low.abs().max(high.abs()),
            false => mesh.element(element).hair(axis),
        };
        [low + hair, high - hair]
    });
    Cell { element, ranges }
}

/// The point at some fractions of the way through a cell.
pub fn point_in(mesh: &Mesh, Cell { element, ranges }: Cell, fractions: [f64; 2]) -> Point<f64> {
    let [x, y] = mesh
        .element(element)
        .place([0, 1].map(|a| ranges[a][0] + fractions[a] * (ranges[a][1] - ranges[a][0])));
    Point::new(x, y, 0.0)
}

pub fn may_jump(mesh: &Mesh, expression: &Expression, cell: Cell) -> bool {
    may_jump_during(mesh, expression, cell, [0.0; 2])
}

pub fn may_jump_during(
    mesh: &Mesh,
    expression: &Expression,
    Cell { element, mut ranges }: Cell,
    span: [f64; 2],
) -> bool {
    if mesh.is_mapped() {
        let [r, s] = ranges.map(|[low, high]| [low, low.midpoint(high), high]);
        let places = r.map(|r| s.map(|s| mesh.element(element).place([r, s])));
        ranges = [0, 1].map(|d| hull(places.as_flattened().iter().map(|place| place[d])));
    }
    let [x, y] = ranges;
    expression.may_jump_within([&Point::new(x[0], y[0], span[0]), &Point::new(x[1], y[1], span[1])])
}

/// Adds each piece's fraction of a cell to `take`, with its middle. Pieces are halved while they are `mixed`.
pub fn cut(
    mesh: &Mesh,
    cell: Cell,
    mixed: impl Fn(Cell) -> bool,
    mut take: impl FnMut(&Point<f64>, f64),
) {
    let (mut pending, mut count) = (VecDeque::from([(cell, 1.0)]), 1);
    while let Some((piece @ Cell { element, ranges: [x, y] }, share)) = pending.pop_front() {
        if count >= MOST_PIECES || share < LEAST_SHARE || !mixed(piece) {
            let [x, y] = mesh.element(element).place([x[0].midpoint(x[1]), y[0].midpoint(y[1])]);
            take(&Point::new(x, y, 0.0), share);
            continue;
        }
        let cuttable = |a: &usize| piece.ranges[*a][0] < piece.ranges[*a][1];
        let settles_a_half = |a: &usize| !halves(piece, *a).into_iter().all(&mixed);
        let mut parts = vec![piece];
        let best = (0..2).filter(cuttable).find(settles_a_half);
        for a in (0..2).filter(cuttable).filter(|&a| best.is_none_or(|best| best == a)) {
            parts = parts.into_iter().flat_map(|part| halves(part, a)).collect();
        }
        pending.extend(parts.iter().map(|&part| (part, share / parts.len() as f64)));
        count += parts.len();
    }
}

fn halves(cell: Cell, axis: usize) -> [Cell; 2] {
    let ([low, high], mut halves) = (cell.ranges[axis], [cell; 2]);
    (halves[0].ranges[axis][1], halves[1].ranges[axis][0]) =
        (low.midpoint(high), low.midpoint(high));
    halves
}

/// The mean of a function of an expression's value.
pub fn mean(mesh: &Mesh, expression: &Expression, cell: Cell, of: impl Fn(f64) -> f64) -> f64 {
    let mut sum = 0.0;
    let add = |point: &Point<f64>, share| sum += share * of(expression.value(point));
    cut(mesh, cell, |piece| may_jump(mesh, expression, piece), add);
    sum
}

/// Lattice nodes with a number each, from all ranks.
pub fn pooled(
    mesh: &Mesh,
    own: impl IntoIterator<Item = ([usize; 2], f64)>,
) -> Result<Vec<([usize; 2], f64)>> {
    let mut all =
        Vec::from_iter(own.into_iter().flat_map(|([i, j], number)| [i as f64, j as f64, number]));
    mesh.ranks().pool(&mut all)?;
    Ok(all.as_chunks().0.iter().map(|&[i, j, number]| ([i as usize, j as usize], number)).collect())
}
