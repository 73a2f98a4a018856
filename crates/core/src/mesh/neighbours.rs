//! What lies beyond the side of an element, in a mesh of any kind.

use super::coarse::OUTLINE;
use super::lattice::Mesh;
use super::unstructured::Joint;
use crate::axis::{SIDES, Side, number_of};
use crate::{Axis, Edge, End};

/// One element's side of a face.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Facing {
    /// The element's column and row.
    pub cell: [usize; 2],
    /// Its axis that crosses the face, and the end of that.
    pub side: (Axis, End),
    /// Whether its lines meet the face in the reverse order.
    pub is_reversed: bool,
}

impl Facing {
    /// The side of an element, with its lines in their own order.
    pub fn new(cell: [usize; 2], side: (Axis, End)) -> Self {
        Self { cell, side, is_reversed: false }
    }
}

/// What lies beyond a side of an element.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Beyond {
    /// The [boundary](Mesh::boundaries) with this number.
    Boundary(usize),
    /// One element, with the same nodes on the face.
    Conforming(Facing),
    /// A hanging face joins a coarse element to two fine ones. It has those three, all in the order of the
    /// coarse one's lines, and the place among them of the element that was asked about.
    Hanging([Facing; 3], usize),
}

impl Beyond {
    /// The other elements on the face.
    pub fn others(self) -> impl Iterator<Item = Facing> {
        let found = match self {
            Self::Boundary(_) => [None; 2],
            Self::Conforming(other) => [Some(other), None],
            Self::Hanging(all, own) => [1, 2].map(|k| Some(all[(own + k) % 3])),
        };
        found.into_iter().flatten()
    }
}

impl Mesh {
    /// The sides that its elements have.
    pub fn sides(&self) -> &'static [(Axis, End)] {
        &SIDES[..2 * self.axes().len()]
    }

    /// What lies beyond a side of the element in this column and row. `periodic` says which axes of a block wrap round.
    pub fn beyond(&self, mut cell: [usize; 2], side: (Axis, End), periodic: [bool; 2]) -> Beyond {
        let Some(all) = &self.unstructured else {
            let ((axis, end), count) = (side, self.cells(side.0));
            let a = axis as usize;
            if cell[a] == end as usize * (count - 1) && !periodic[a] {
                return Beyond::Boundary(number_of(side));
            }
            cell[a] = (cell[a] + if end == End::High { 1 } else { count - 1 }) % count;
            return Beyond::Conforming(Facing::new(cell, (axis, end.opposite())));
        };
        let facing = |element: u32, side: u8, is_reversed| Facing {
            cell: [0, element as usize],
            side: SIDES[usize::from(side)],
            is_reversed,
        };
        match all.joints[cell[1]][number_of(side)] {
            Joint::Outer { boundary, .. } => Beyond::Boundary(boundary as usize),
            Joint::Same { element, side, is_reversed } => {
                Beyond::Conforming(facing(element, side, is_reversed))
            }
            Joint::Finer { elements, side: other, is_reversed } => {
                let [first, second] = elements.map(|it| facing(it, other, is_reversed));
                Beyond::Hanging([Facing::new(cell, side), first, second], 0)
            }
            Joint::Coarser { element, side } => {
                match self.beyond([0, element as usize], SIDES[usize::from(side)], periodic) {
                    Beyond::Hanging(all, _) => {
                        Beyond::Hanging(all, if all[1].cell == cell { 1 } else { 2 })
                    }
                    other => other,
                }
            }
        }
    }

    /// The lattice node at which one of an element's lines meets a face.
    pub fn node_on(
        &self,
        Facing { cell, side: (axis, end), is_reversed }: Facing,
        line: usize,
    ) -> [usize; 2] {
        let (n, lines) = (self.basis.nodes().len(), self.weights(Axis::Y).len());
        let mut own = [if is_reversed { lines - 1 - line } else { line }; 2];
        own[axis as usize] = end as usize * (n - 1);
        [cell[0] * n + own[0], cell[1] * lines + own[1]]
    }

    /// The node after one, going towards a `side` of its element, and the side towards which that way goes on.
    /// Beyond a hanging face it is a node whose subcell touches the first one's. No axis of a block wraps round.
    pub fn next_node(
        &self,
        mut index: [usize; 2],
        side: (Axis, End),
    ) -> Option<([usize; 2], (Axis, End))> {
        let (n, a, unit) = (self.basis.nodes().len(), side.0 as usize, self.basis.nodes());
        if index[a] % n != side.1 as usize * (n - 1) {
            index[a] = index[a] + 2 * side.1 as usize - 1;
            return Some((index, side));
        }
        let line = index[1 - a] % n;
        let nearest = |at: f64| unit.windows(2).filter(|it| it[0].midpoint(it[1]) < at).count();
        let (other, line) = match self.beyond(index.map(|it| it / n), side, [false; 2]) {
            Beyond::Boundary(_) => return None,
            Beyond::Conforming(other) => (other, line),
            Beyond::Hanging(all, 0) => {
                let half = usize::from(unit[line] > 0.5);
                (all[1 + half], nearest(2.0 * unit[line] - half as f64))
            }
            Beyond::Hanging(all, own) => {
                let at = if all[own].is_reversed { 1.0 - unit[line] } else { unit[line] };
                (all[0], nearest(0.5 * (at + (own - 1) as f64)))
            }
        };
        Some((self.node_on(other, line), (other.side.0, other.side.1.opposite())))
    }

    /// The nodes that are at most `reach` nodes from one along each axis, row by row.
    pub fn nodes_around(&self, index: [usize; 2], reach: usize) -> Vec<[usize; 2]> {
        if self.is_block() {
            let [columns, rows] = [0, 1]
                .map(|a| index[a].saturating_sub(reach)..self.shape()[a].min(index[a] + reach + 1));
            return rows.flat_map(|row| columns.clone().map(move |column| [column, row])).collect();
        }
        let line = |index, axis| {
            let way = move |end| {
                let all = std::iter::successors(Some((index, (axis, end))), |&(at, side)| {
                    self.next_node(at, side)
                });
                all.take(reach + 1).skip(end as usize)
            };
            way(End::Low).chain(way(End::High))
        };
        let across =
            |(index, (axis, _)): ([usize; 2], Side)| line(index, [Axis::Y, Axis::X][axis as usize]);
        let mut found = Vec::from_iter(line(index, Axis::X).flat_map(across).map(|it| it.0));
        found.sort_unstable_by_key(|&[column, row]| [row, column]);
        found.dedup();
        found
    }

    /// The number of its boundaries. The first four are the left, right, bottom and top of a block, or what is left of
    /// them. Any other mesh also has the [`OUTLINE`], and then the curves of its [`Quadrilaterals`](crate::Quadrilaterals).
    pub fn boundaries(&self) -> usize {
        self.unstructured.as_ref().map_or(OUTLINE, |it| it.outer.len())
    }

    /// The nodes of a boundary at time zero, face after face, each with its lattice index. Their rows of elements never fall.
    pub fn edges(&self, boundary: usize) -> Vec<(Edge, [usize; 2])> {
        let faces = match (&self.unstructured, self.sides().get(boundary)) {
            (Some(all), _) => {
                let faces = all.outer.get(boundary).into_iter().flatten();
                Vec::from_iter(
                    faces
                        .map(|&(it, side)| Facing::new([0, it as usize], SIDES[usize::from(side)])),
                )
            }
            (None, Some(&side @ (axis, end))) => {
                let face = |along| {
                    let mut cell = [along; 2];
                    cell[axis as usize] = end as usize * (self.cells(axis) - 1);
                    Facing::new(cell, side)
                };
                (0..self.cells([Axis::Y, Axis::X][axis as usize])).map(face).collect()
            }
            (None, None) => Vec::new(),
        };
        let lines = 0..self.weights(Axis::Y).len();
        let nodes = faces.into_iter().flat_map(|face| lines.clone().map(move |line| (face, line)));
        nodes
            .map(|(face, line)| (self.edge(face.cell, face.side, line), self.node_on(face, line)))
            .collect()
    }

    /// The node at which a line of an element meets a boundary, at time zero.
    #[inline]
    pub fn edge(&self, cell: [usize; 2], side @ (axis, end): (Axis, End), line: usize) -> Edge {
        let (boundary, face) =
            match self.unstructured.as_ref().map(|it| it.joints[cell[1]][number_of(side)]) {
                Some(Joint::Outer { boundary, face }) => (boundary as usize, face as usize),
                _ => (number_of(side), cell[1 - axis as usize]),
            };
        Edge { boundary, ..Edge::new(axis, end, face * self.weights(Axis::Y).len() + line, 0.0) }
    }
}
