//! The cells from which a refined mesh starts: a block, or quadrilaterals that are joined in any way.

use std::collections::VecDeque;

use crate::MeshError;

/// The cells of level zero of a [refined](crate::Mesh::refined) mesh.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Coarse<'a> {
    /// The ranges of x and y, and the cells along each.
    Rectangle([[f64; 2]; 2], [usize; 2]),
    /// The ranges of longitude and latitude, the cells along each, and the radius.
    Sphere([[f64; 2]; 2], [usize; 2], f64),
    /// The image of the unit square, and the cells along each of its axes.
    Mapped(&'a dyn Fn([f64; 2]) -> [f64; 2], [usize; 2]),
    /// A conforming mesh, as a mesh generator makes it.
    Quadrilaterals(&'a dyn Quadrilaterals),
}

/// Images of the unit square, of either hand, that meet along whole sides.
pub trait Quadrilaterals {
    /// Their number.
    fn count(&self) -> usize;

    /// The numbers of the vertices at (0, 0), (1, 0), (1, 1) and (0, 1) of one of them.
    fn corners(&self, number: usize) -> [usize; 4];

    /// The x and y at some fractions of one, as a sum of two terms. The first is the same throughout the
    /// quadrilateral. The second is small, and so keeps its digits far from the origin.
    fn place(&self, number: usize, fractions: [f64; 2]) -> [[f64; 2]; 2];

    /// The number of the curves that may have boundary conditions of their own.
    fn curves(&self) -> usize {
        0
    }

    /// The one that holds the side between two vertices, if any does.
    fn curve(&self, _ends: [usize; 2]) -> Option<usize> {
        None
    }

    /// Whether that side has a boundary condition of its own. If it lies between two quadrilaterals, the mesh is refused.
    fn must_be_outer(&self, _ends: [usize; 2]) -> bool {
        false
    }

    /// Whether the sides that lie on no curve are part of the [`OUTLINE`]. If not, they are the first boundary.
    fn joins_outline(&self) -> bool {
        false
    }
}

/// The boundary that has the faces beside absent cells. The four sides of a block come before it, and the curves
/// of quadrilaterals after it.
pub const OUTLINE: usize = 4;

/// The corners of the unit square, anticlockwise.
const CORNERS: [[f64; 2]; 4] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
/// The number of the side from each of those to the next. The last two run against their lines of nodes.
const SIDE_AFTER: [usize; 4] = [2, 1, 3, 0];

/// What lies beyond a side of a cell: another cell, its side, and whether their lines run in opposite
/// orders; or else a boundary.
pub(super) type Across<C> = Result<(C, usize, bool), usize>;

/// The same cells, all right-handed unless they are a block, and with their neighbours.
pub(super) struct Roots<'a> {
    pub coarse: Coarse<'a>,
    periodic: [bool; 2],
    /// Empty in a block. Neighbours are mostly close in this order.
    turned: Vec<Turned>,
}

/// A quadrilateral, with its corners in a new order.
#[derive(Clone, Copy)]
struct Turned {
    number: usize,
    /// The place of each new corner among the old ones.
    corners: [u8; 4],
    /// Beyond the side after each corner: a cell and the corner after which it has that side, or a boundary.
    beyond: [Result<(u32, u8), u32>; 4],
}

impl Coarse<'_> {
    /// The cells along each axis, if it is a block.
    pub(super) fn cells(&self) -> Option<[usize; 2]> {
        match *self {
            Self::Rectangle(_, cells) | Self::Sphere(_, cells, _) | Self::Mapped(_, cells) => {
                Some(cells)
            }
            Self::Quadrilaterals(_) => None,
        }
    }
}

impl<'a> Roots<'a> {
    pub fn new(coarse: Coarse<'a>, periodic: [bool; 2]) -> Result<Self, MeshError> {
        let mut roots = Self { coarse, periodic, turned: Vec::new() };
        if let Coarse::Quadrilaterals(all) = coarse {
            roots.turned = right_handed(all)?;
            roots.join(all)?;
            roots.align();
        }
        Ok(roots)
    }

    pub fn count(&self) -> usize {
        self.coarse.cells().map_or(self.turned.len(), |[columns, rows]| columns * rows)
    }

    pub fn boundaries(&self) -> usize {
        OUTLINE + 1 + if let Coarse::Quadrilaterals(all) = self.coarse { all.curves() } else { 0 }
    }

    /// The column and row of one, if they are a block.
    pub fn cell(&self, root: usize) -> Option<[usize; 2]> {
        self.coarse.cells().map(|[columns, _]| [root % columns, root / columns])
    }

    /// As [`Quadrilaterals::place`].
    pub fn place(&self, root: usize, fractions: [f64; 2]) -> [[f64; 2]; 2] {
        let of_block = |cells: [usize; 2]| {
            let cell = [root % cells[0], root / cells[0]];
            [0, 1].map(|a| (cell[a] as f64 + fractions[a]) / cells[a] as f64)
        };
        match self.coarse {
            Coarse::Rectangle(ranges, cells) | Coarse::Sphere(ranges, cells, _) => {
                let passed = of_block(cells);
                let way = [0, 1].map(|a| (ranges[a][1] - ranges[a][0]) * passed[a]);
                [ranges.map(|[start, _]| start), way]
            }
            Coarse::Mapped(map, cells) => [[0.0; 2], map(of_block(cells))],
            Coarse::Quadrilaterals(all) => {
                let Turned { number, corners, .. } = self.turned[root];
                let ([r, s], [a, b, _, d]) = (fractions, corners.map(|it| CORNERS[it as usize]));
                all.place(number, [0, 1].map(|k| a[k] + r * (b[k] - a[k]) + s * (d[k] - a[k])))
            }
        }
    }

    /// The sum of those two terms.
    pub fn point(&self, root: usize, fractions: [f64; 2]) -> [f64; 2] {
        let [origin, offset] = self.place(root, fractions);
        [origin[0] + offset[0], origin[1] + offset[1]]
    }

    pub fn across(&self, root: usize, side: usize) -> Across<usize> {
        let (Some(cells), Some(mut cell)) = (self.coarse.cells(), self.cell(root)) else {
            let own = SIDE_AFTER.iter().position(|&it| it == side).unwrap_or(0);
            let (other, corner) = self.turned[root].beyond[own].map_err(|it| it as usize)?;
            // The two pass along their common side in opposite directions.
            return Ok((other as usize, SIDE_AFTER[corner as usize], (own < 2) == (corner < 2)));
        };
        let (a, end) = (side / 2, side % 2);
        if cell[a] == end * (cells[a] - 1) && !self.periodic[a] {
            return Err(side);
        }
        cell[a] = (cell[a] + if end == 1 { 1 } else { cells[a] - 1 }) % cells[a];
        Ok((cell[1] * cells[0] + cell[0], side ^ 1, false))
    }

    /// Finds the quadrilaterals that have two vertices in common.
    fn join(&mut self, all: &dyn Quadrilaterals) -> Result<(), MeshError> {
        let mut sides = Vec::with_capacity(4 * self.turned.len());
        for (root, turned) in (0_u32..).zip(&self.turned) {
            let vertices = turned.corners.map(|it| all.corners(turned.number)[it as usize]);
            sides.extend((0..4_u8).map(|corner| {
                let [from, to] = [corner, (corner + 1) % 4].map(|it| vertices[it as usize]);
                ([from.min(to), from.max(to)], from < to, root, corner)
            }));
        }
        sides.sort_unstable();
        let unnamed = if all.joins_outline() { OUTLINE } else { 0 };
        for shared in sides.chunk_by(|a, b| a.0 == b.0) {
            let (ends, ascends, root, corner) = shared[0];
            let middle = |roots: &Self| {
                let [from, to] = [corner, (corner + 1) % 4].map(|it| CORNERS[it as usize]);
                roots.point(root as usize, [0, 1].map(|a| from[a].midpoint(to[a])))
            };
            let beyond = match shared[1..] {
                [] => Err(all.curve(ends).map_or(unnamed, |it| OUTLINE + 1 + it) as u32),
                [_] if all.must_be_outer(ends) => {
                    return Err(MeshError::InnerCurve { place: middle(self) });
                }
                [(_, other_ascends, other, its_corner)] if other_ascends != ascends => {
                    self.turned[other as usize].beyond[its_corner as usize] = Ok((root, corner));
                    Ok((other, its_corner))
                }
                _ => return Err(MeshError::Overlap { place: middle(self) }),
            };
            self.turned[root as usize].beyond[corner as usize] = beyond;
        }
        Ok(())
    }

    /// Turns each quadrilateral so that its axes continue those of a neighbour. Most faces are then as in a block,
    /// and the neighbours of a batch can be fetched together.
    fn align(&mut self) {
        let (mut turns, mut waiting) = (vec![None::<u8>; self.turned.len()], VecDeque::new());
        for seed in 0..self.turned.len() {
            if turns[seed].is_none() {
                turns[seed] = Some(0);
                waiting.push_back((seed, 0));
            }
            while let Some((root, turn)) = waiting.pop_front() {
                for (own, beyond) in (0_u8..).zip(self.turned[root].beyond) {
                    if let Ok((other, corner)) = beyond
                        && turns[other as usize].is_none()
                    {
                        let its_turn = (6 + corner + turn - own) % 4;
                        turns[other as usize] = Some(its_turn);
                        waiting.push_back((other as usize, its_turn));
                    }
                }
            }
        }
        let turn = |root: usize| turns[root].unwrap_or(0);
        for (root, turned) in self.turned.iter_mut().enumerate() {
            turned.corners.rotate_left(turn(root).into());
            turned.beyond.rotate_left(turn(root).into());
            for (other, corner) in turned.beyond.iter_mut().flatten() {
                *corner = (*corner + 4 - turn(*other as usize)) % 4;
            }
        }
    }
}

/// Each with its corners anticlockwise, in the order of a k-d tree.
fn right_handed(all: &dyn Quadrilaterals) -> Result<Vec<Turned>, MeshError> {
    let mut centres = Vec::with_capacity(all.count());
    for number in 0..all.count() {
        let ([origin, offset], corners) = (all.place(number, [0.5; 2]), all.corners(number));
        let place = [origin[0] + offset[0], origin[1] + offset[1]];
        if !(place[0] + place[1]).is_finite() || (1..4).any(|k| corners[..k].contains(&corners[k]))
        {
            return Err(MeshError::Folded { fractions: [0.5; 2], place });
        }
        centres.push((place, number));
    }
    bisect(&mut centres);
    let turned = |(_, number)| {
        let [a, b, c, d] = CORNERS.map(|corner| all.place(number, corner)[1]);
        let area = (c[0] - a[0]) * (d[1] - b[1]) - (c[1] - a[1]) * (d[0] - b[0]);
        let corners = if area < 0.0 { [0, 3, 2, 1] } else { [0, 1, 2, 3] };
        Turned { number, corners, beyond: [Err(0); 4] }
    };
    Ok(centres.into_iter().map(turned).collect())
}

/// Orders some numbered points so that each aligned run of 2ᵏ is compact.
fn bisect(points: &mut [([f64; 2], usize)]) {
    if points.len() < 2 {
        return;
    }
    let [width, height] =
        super::curved::hull(points.iter().map(|it| it.0)).map(|[low, high]| high - low);
    let (a, half) = (usize::from(height > width), points.len().next_power_of_two() / 2);
    points.select_nth_unstable_by(half, |p, q| p.0[a].total_cmp(&q.0[a]).then(p.1.cmp(&q.1)));
    let (first, second) = points.split_at_mut(half);
    bisect(first);
    bisect(second);
}
