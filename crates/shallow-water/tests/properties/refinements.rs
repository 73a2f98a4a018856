//! Random meshes that are no block.

use gfq_core::Cell;
use gfq_shallow_water::{Coarse, Mesh, Quadrilaterals, Refinement};
use proptest::prelude::*;

use crate::random::noise;

/// Which cells are halved or left out, and whether they start unstructured.
#[derive(Clone, Copy, Debug)]
pub struct Refining {
    pub seed: f64,
    pub levels: u32,
    pub has_holes: bool,
    pub is_unstructured: bool,
}

pub fn refinings() -> impl Strategy<Value = Refining> {
    (0.0..1.0, 1_u32..=2, any::<bool>(), 0..5).prop_map(|(seed, levels, has_holes, kind)| {
        Refining {
            seed,
            levels: if kind == 0 { 0 } else { levels },
            has_holes,
            is_unstructured: kind < 2,
        }
    })
}

impl Refining {
    pub fn mesh(&self, coarse: Coarse, periodic: bool, degree: usize) -> Mesh {
        let chance = |cell: &Cell, kind: f64| {
            let [[x, y], [right, top]] = [0.5, 1.0].map(|it| cell.place([it; 2]));
            let size = (right - x).hypot(top - y);
            noise(x / size + self.seed, y / size + kind)
        };
        let splits = |cell: &Cell| cell.level() < self.levels && chance(cell, 0.0) < 0.25;
        let keeps = |cell: &Cell| !self.has_holes || chance(cell, 0.5) < 0.93;
        let mut rules = Refinement::default();
        rules.splits = Some(&splits);
        rules.keeps = Some(&keeps);
        rules.periodic = [periodic; 2];
        let rectangle = |[x, y]: [[f64; 2]; 2]| {
            move |[r, s]: [f64; 2]| [x[0] + r * (x[1] - x[0]), y[0] + s * (y[1] - y[0])]
        };
        let shaken = |map, cells| {
            Mesh::refined(
                Coarse::Quadrilaterals(&Shaken::new(map, cells, self.seed)),
                &rules,
                degree,
            )
        };
        match coarse {
            Coarse::Rectangle(ranges, cells) if self.is_unstructured => {
                let map = rectangle(ranges);
                Mesh::refined(
                    Coarse::Quadrilaterals(&Shaken::new(&map, cells, self.seed)),
                    &rules,
                    degree,
                )
            }
            Coarse::Mapped(map, cells) if self.is_unstructured => shaken(map, cells),
            _ => Mesh::refined(coarse, &rules, degree),
        }
        .unwrap()
    }
}

/// The image of shaken squares and triangles in the unit square, each cut into quadrilaterals at its centre.
/// Their corners start anywhere, and go round either way.
struct Shaken<'a> {
    map: &'a dyn Fn([f64; 2]) -> [f64; 2],
    points: Vec<[f64; 2]>,
    corners: Vec<[usize; 4]>,
}

impl<'a> Shaken<'a> {
    /// With about as many quadrilaterals as a block of these `cells`.
    fn new(map: &'a dyn Fn([f64; 2]) -> [f64; 2], cells: [usize; 2], seed: f64) -> Self {
        let (counts, mut mesh) =
            (cells.map(|it| (it / 2).max(2)), Self { map, points: vec![], corners: vec![] });
        let vertex = |at: [usize; 2]| {
            [0, 1].map(|a| {
                let shift = 0.3 * (noise(at[0] as f64 + seed, (2 * at[1] + a) as f64) - 0.5);
                (at[a] as f64 + if at[a].is_multiple_of(counts[a]) { 0.0 } else { shift })
                    / counts[a] as f64
            })
        };
        for (i, j) in (0..counts[0]).flat_map(|i| (0..counts[1]).map(move |j| (i, j))) {
            let [a, b, c, d] = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]].map(vertex);
            match (4.0 * noise(i as f64, j as f64 + seed)) as usize {
                0 => [[a, b, c], [a, c, d]].iter().for_each(|it| mesh.cut(it)),
                1 => [[a, b, d], [b, c, d]].iter().for_each(|it| mesh.cut(it)),
                _ => mesh.cut(&[a, b, c, d]),
            }
        }
        mesh
    }

    fn cut(&mut self, polygon: &[[f64; 2]]) {
        let mean = |all: &[[f64; 2]]| {
            [0, 1].map(|d| all.iter().map(|it| it[d]).sum::<f64>() / all.len() as f64)
        };
        for (k, &own) in polygon.iter().enumerate() {
            let [after, before] = [1, polygon.len() - 1]
                .map(|step| mean(&[own, polygon[(k + step) % polygon.len()]]));
            let mut corners = [own, after, mean(polygon), before].map(|point| {
                self.points.iter().position(|&it| it == point).unwrap_or_else(|| {
                    self.points.push(point);
                    self.points.len() - 1
                })
            });
            let turn = (8.0 * noise(after[0], before[1])) as usize;
            corners.rotate_left(turn % 4);
            if turn >= 4 {
                corners.reverse();
            }
            self.corners.push(corners);
        }
    }
}

impl Quadrilaterals for Shaken<'_> {
    fn count(&self) -> usize {
        self.corners.len()
    }

    fn corners(&self, number: usize) -> [usize; 4] {
        self.corners[number]
    }

    fn place(&self, number: usize, [r, s]: [f64; 2]) -> [[f64; 2]; 2] {
        let [a, b, c, d] = self.corners[number].map(|it| self.points[it]);
        let at = |k: usize| {
            (1.0 - s) * ((1.0 - r) * a[k] + r * b[k]) + s * ((1.0 - r) * d[k] + r * c[k])
        };
        [[0.0; 2], (self.map)([at(0), at(1)])]
    }
}
