//! A quadtree in each coarse cell. Leaves that share a face differ by at most one level.

use super::coarse::{Across, OUTLINE, Roots};
use super::order::{ELEMENTS_IN_TILE, morton};
use super::unstructured::Joint;
use crate::MeshError;
use crate::lanes::WIDEST;

/// The most halvings of a coarse cell.
pub const MAX_LEVEL: u32 = 20;

/// A cell that may be halved or left out.
pub struct Cell<'a> {
    roots: &'a Roots<'a>,
    quadrant: Quadrant,
}

impl Cell<'_> {
    /// How often it has been halved.
    pub fn level(&self) -> u32 {
        self.quadrant.level
    }

    /// The x and y at some fractions of the way through it.
    pub fn place(&self, fractions: [f64; 2]) -> [f64; 2] {
        self.roots.point(self.quadrant.root, self.quadrant.in_root(fractions))
    }
}

/// How a [refined](crate::Mesh::refined) mesh differs from its coarse cells. By default it does not.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Refinement<'a> {
    /// Whether to halve a cell along both axes. Others are halved too, so that no face joins cells that are
    /// two levels apart, or a cell and just one half of its neighbour.
    pub splits: Option<&'a dyn Fn(&Cell) -> bool>,
    /// Whether a cell exists. It is asked on every level.
    pub keeps: Option<&'a dyn Fn(&Cell) -> bool>,
    /// Whether the axes of a block wrap round. The faces there are then inner ones.
    pub periodic: [bool; 2],
    /// How often all cells are halved after that, as in a study of convergence.
    pub halvings: u32,
    /// A mesh with more elements than this is refused before it is built.
    pub most_elements: Option<usize>,
}

/// A square of the quadtree in one root: its level, and its column and row among those of that level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Quadrant {
    pub root: usize,
    pub level: u32,
    pub at: [u32; 2],
}

impl Quadrant {
    pub fn in_root(&self, fractions: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|a| (f64::from(self.at[a]) + fractions[a]) / f64::from(1_u32 << self.level))
    }

    pub fn ancestor(&self, level: u32) -> Self {
        Self { level, at: self.at.map(|it| it >> (self.level - level)), ..*self }
    }

    fn child(&self, number: u32) -> Self {
        let at = [2 * self.at[0] + number % 2, 2 * self.at[1] + number / 2];
        Self { level: self.level + 1, at, ..*self }
    }

    /// The two children on a side, in the order of the lines.
    fn children_on(&self, side: usize) -> [Self; 2] {
        [[0, 2], [1, 3], [0, 1], [2, 3]][side].map(|number| self.child(number))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Node {
    Absent,
    /// With the number of its element, once that is known.
    Leaf(u32),
    /// With the place of its four children.
    Parent(u32),
}

pub(super) struct Forest<'a> {
    roots: &'a Roots<'a>,
    /// The roots come first.
    nodes: Vec<Node>,
    leaves: usize,
    most_leaves: usize,
}

impl<'a> Forest<'a> {
    /// Without the last halvings.
    pub fn new(roots: &'a Roots<'a>, rules: &Refinement, most: usize) -> Result<Self, MeshError> {
        let most_leaves = most.checked_shr(2 * rules.halvings.min(32)).unwrap_or(0);
        let mut forest = Self { roots, nodes: Vec::new(), leaves: 0, most_leaves };
        for root in 0..roots.count() {
            forest.add(Quadrant { root, level: 0, at: [0; 2] }, rules)?;
        }
        let Some(splits) = rules.splits else { return Ok(forest) };
        let mut waiting = Vec::new();
        for root in 0..roots.count() {
            waiting.push(Quadrant { root, level: 0, at: [0; 2] });
            while let Some(quadrant) = waiting.pop() {
                if forest.node(quadrant) != Node::Absent && splits(&Cell { roots, quadrant }) {
                    forest.split_and_balance(quadrant, rules)?;
                    waiting.extend((0..4).map(|number| quadrant.child(number)));
                }
            }
        }
        Ok(forest)
    }

    /// Whether it is just its roots.
    pub fn is_trivial(&self) -> bool {
        self.nodes.len() == self.roots.count() && self.leaves == self.nodes.len()
    }

    fn add(&mut self, quadrant: Quadrant, rules: &Refinement) -> Result<(), MeshError> {
        let is_kept = rules.keeps.is_none_or(|keeps| keeps(&Cell { roots: self.roots, quadrant }));
        self.nodes.push(if is_kept { Node::Leaf(0) } else { Node::Absent });
        self.leaves += usize::from(is_kept);
        let is_too_deep = quadrant.level + rules.halvings > MAX_LEVEL;
        if self.leaves > self.most_leaves || is_too_deep {
            Err(MeshError::TooLarge)
        } else {
            Ok(())
        }
    }

    /// The place of a quadrant, or of the last of its ancestors that is in the tree; and the level of that.
    fn find(&self, quadrant: Quadrant) -> (usize, u32) {
        let (mut place, mut level) = (quadrant.root, 0);
        while let (true, Node::Parent(first)) = (level < quadrant.level, self.nodes[place]) {
            level += 1;
            let [i, j] = quadrant.ancestor(level).at;
            place = (first + i % 2 + 2 * (j % 2)) as usize;
        }
        (place, level)
    }

    fn node(&self, quadrant: Quadrant) -> Node {
        self.nodes[self.find(quadrant).0]
    }

    /// The quadrant of the same level beyond a side.
    fn across(&self, mut quadrant: Quadrant, side: usize) -> Across<Quadrant> {
        let (a, end, last) = (side / 2, side as u32 % 2, (1 << quadrant.level) - 1);
        if quadrant.at[a] != end * last {
            quadrant.at[a] = quadrant.at[a] + 2 * end - 1;
            return Ok((quadrant, side ^ 1, false));
        }
        let (root, side, is_reversed) = self.roots.across(quadrant.root, side)?;
        let mut at = [if is_reversed { last - quadrant.at[1 - a] } else { quadrant.at[1 - a] }; 2];
        at[side / 2] = side as u32 % 2 * last;
        Ok((Quadrant { root, at, ..quadrant }, side, is_reversed))
    }

    fn split(&mut self, quadrant: Quadrant, rules: &Refinement) -> Result<(), MeshError> {
        let (place, first) = (self.find(quadrant).0, self.nodes.len() as u32);
        (self.nodes[place], self.leaves) = (Node::Parent(first), self.leaves - 1);
        (0..4).try_for_each(|number| self.add(quadrant.child(number), rules))
    }

    /// Splits a leaf once its neighbours are of its level. Then splits those that face only one of its children.
    fn split_and_balance(&mut self, first: Quadrant, rules: &Refinement) -> Result<(), MeshError> {
        let mut waiting = vec![first];
        while let Some(&quadrant) = waiting.last() {
            let neighbours = [0, 1, 2, 3].map(|side| self.across(quadrant, side).map(|it| it.0));
            let is_coarser = |other: &&Quadrant| {
                let (place, level) = self.find(**other);
                level < other.level && self.nodes[place] != Node::Absent
            };
            if !matches!(self.node(quadrant), Node::Leaf(_)) {
                waiting.pop();
            } else if let Some(coarser) = neighbours.iter().flatten().find(is_coarser) {
                waiting.push(coarser.ancestor(coarser.level - 1));
            } else {
                self.split(quadrant, rules)?;
                let is_half_there = |&side: &usize| {
                    let [a, b] = quadrant.children_on(side).map(|it| self.node(it) == Node::Absent);
                    a != b
                };
                waiting.extend((0..4).filter(is_half_there).flat_map(|side| neighbours[side]));
            }
        }
        Ok(())
    }

    fn leaves(&self) -> Vec<Quadrant> {
        let (mut leaves, mut waiting) = (Vec::with_capacity(self.leaves), Vec::new());
        for root in 0..self.roots.count() {
            waiting.push((root, Quadrant { root, level: 0, at: [0; 2] }));
            while let Some((place, quadrant)) = waiting.pop() {
                match self.nodes[place] {
                    Node::Absent => {}
                    Node::Leaf(_) => leaves.push(quadrant),
                    Node::Parent(first) => {
                        waiting.extend((0..4).map(|k| ((first + k) as usize, quadrant.child(k))));
                    }
                }
            }
        }
        leaves
    }

    pub fn halve_all(&mut self) -> Result<(), MeshError> {
        self.most_leaves = usize::MAX;
        self.leaves().into_iter().try_for_each(|leaf| self.split(leaf, &Refinement::default()))
    }

    /// Numbers the leaves, tile by tile. Returns them, and the first of each tile followed by their count.
    ///
    /// A tile has leaves of one level, in Morton order. Those that fill a batch of the quadtree are kept apart
    /// from the rest, so that their batches meet their neighbours as in a block.
    pub fn number(&mut self) -> (Vec<Quadrant>, Vec<usize>) {
        let code = |it: &Quadrant| match self.roots.cell(it.root) {
            Some(cell) => u128::from(morton(cell)) << (2 * it.level),
            None => (it.root as u128) << (2 * it.level),
        } | u128::from(morton(it.at.map(|at| at as usize)));
        let mut leaves = self.leaves();
        leaves.sort_by_cached_key(|it| (it.level, code(it)));
        let mut classes = vec![Vec::new(); 2 * (MAX_LEVEL as usize + 1)];
        let batch = |it: &Quadrant| (it.level, code(it) / WIDEST as u128);
        for run in leaves.chunk_by(|a, b| batch(a) == batch(b)) {
            classes[2 * run[0].level as usize + usize::from(run.len() < WIDEST)].extend(run);
        }
        let mut tiles = Vec::from_iter(classes.iter().flat_map(|it| it.chunks(ELEMENTS_IN_TILE)));
        tiles.sort_by_key(|tile| code(&tile[0]) << (2 * (MAX_LEVEL - tile[0].level)));
        let (leaves, mut starts) = (tiles.concat(), vec![0]);
        tiles.iter().for_each(|tile| starts.push(starts[starts.len() - 1] + tile.len()));
        for (number, &leaf) in (0..).zip(&leaves) {
            let (place, _) = self.find(leaf);
            self.nodes[place] = Node::Leaf(number);
        }
        (leaves, starts)
    }

    /// What lies beyond a side of a numbered leaf. The faces of a boundary are left unnumbered.
    pub fn joint(&self, leaf: Quadrant, side: usize) -> Joint {
        let outer = |boundary: usize| Joint::Outer { boundary: boundary as u32, face: 0 };
        let (other, side, is_reversed) = match self.across(leaf, side) {
            Ok(found) => found,
            Err(boundary) => return outer(boundary),
        };
        let ((place, level), halves) = (self.find(other), other.children_on(side));
        let side = side as u8;
        match self.nodes[place] {
            Node::Absent => outer(OUTLINE),
            Node::Leaf(element) if level < leaf.level => Joint::Coarser { element, side },
            Node::Leaf(element) => Joint::Same { element, side, is_reversed },
            Node::Parent(_) => match halves.map(|it| self.node(it)) {
                [Node::Leaf(a), Node::Leaf(b)] => {
                    let elements = if is_reversed { [b, a] } else { [a, b] };
                    Joint::Finer { elements, side, is_reversed }
                }
                _ => outer(OUTLINE),
            },
        }
    }
}
