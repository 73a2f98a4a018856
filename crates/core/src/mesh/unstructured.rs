//! The elements of a mesh that is no block, and how they are joined.

use std::ops::Range;

use crate::runge_kutta::MAX_STAGES;

/// Ranks share such a mesh in about this many rows of tiles, and exchange one sum for each in a step.
const TILE_ROWS: usize = 512;

/// What lies beyond a side of an element. `side` is the number of the same face in the elements there.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Joint {
    /// With its place among the faces of that boundary.
    Outer {
        boundary: u32,
        face: u32,
    },
    Same {
        element: u32,
        side: u8,
        is_reversed: bool,
    },
    Coarser {
        element: u32,
        side: u8,
    },
    /// In the order of this element's lines.
    Finer {
        elements: [u32; 2],
        side: u8,
        is_reversed: bool,
    },
}

#[derive(Debug, Default)]
pub(crate) struct Unstructured {
    /// The width in the chart of an element of level zero.
    pub widths: [f64; 2],
    /// The cells of level zero along each axis, if they are a rectangle or lie on the sphere.
    pub cells: [usize; 2],
    /// Of each element: its level, and then in such a mesh its column and row on that level.
    pub levels: Vec<u8>,
    pub places: Vec<[u32; 2]>,
    pub joints: Vec<[Joint; 4]>,
    /// By boundary, the element and the side of each face. The elements never fall.
    pub outer: Vec<Vec<(u32, u8)>>,
    /// The first element of each tile, and then the number of elements.
    pub tiles: Vec<usize>,
}

impl Unstructured {
    /// Lists the faces of so many `boundaries`.
    pub fn number_outer_faces(&mut self, boundaries: usize) {
        self.outer = vec![Vec::new(); boundaries];
        for (element, joints) in (0..).zip(&mut self.joints) {
            for (side, joint) in (0..).zip(joints) {
                if let Joint::Outer { boundary, face } = joint {
                    *face = self.outer[*boundary as usize].len() as u32;
                    self.outer[*boundary as usize].push((element, side));
                }
            }
        }
    }

    /// The tiles in a row of them.
    pub fn tiles_in_row(&self) -> usize {
        (self.tiles.len() - 1).div_ceil(TILE_ROWS)
    }

    /// The tiles that hold the `own` elements, or any that a step of theirs depends on; each as its elements.
    pub fn with_halo(&self, own: Range<usize>) -> Vec<Range<usize>> {
        let (mut is_held, mut front) =
            (vec![false; self.levels.len()], Vec::from_iter(own.clone()));
        is_held[own].fill(true);
        for _ in 0..MAX_STAGES {
            let joints = front.iter().flat_map(|&element| self.joints[element]);
            let beside = joints.flat_map(|joint| match joint {
                Joint::Outer { .. } => [None; 2],
                Joint::Same { element, .. } | Joint::Coarser { element, .. } => {
                    [Some(element), None]
                }
                Joint::Finer { elements, .. } => elements.map(Some),
            });
            let beside = beside.flatten().map(|element| element as usize);
            front = beside.filter(|&it| !std::mem::replace(&mut is_held[it], true)).collect();
        }
        let tiles = self.tiles.windows(2).map(|ends| ends[0]..ends[1]);
        tiles.filter(|tile| is_held[tile.clone()].contains(&true)).collect()
    }
}
