//! Gmsh's Lagrange triangles and quadrilaterals. Their nodes are evenly spaced.

/// The numbers of Gmsh's types of element, by degree.
const LINES: [usize; 8] = [1, 8, 26, 27, 28, 62, 63, 64];
const TRIANGLES: [usize; 8] = [2, 9, 21, 23, 25, 42, 43, 44];
const QUADRILATERALS: [usize; 8] = [3, 10, 36, 37, 38, 47, 48, 49];
const POINT: usize = 15;
/// A quadrilateral of degree 2 without its centre.
const SERENDIPITY: usize = 16;

#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// One for a point, and two for a line.
    pub corners: usize,
    degree: usize,
    /// Those that a file lists.
    pub nodes: usize,
}

impl Shape {
    pub fn of_type(number: usize) -> Option<Self> {
        let degree = |types: [usize; 8]| Some(types.iter().position(|&it| it == number)? + 1);
        let (corners, degree, nodes) =
            match (degree(LINES), degree(TRIANGLES), degree(QUADRILATERALS)) {
                (Some(q), ..) => (2, q, q + 1),
                (_, Some(q), _) => (3, q, (q + 1) * (q + 2) / 2),
                (.., Some(q)) => (4, q, (q + 1) * (q + 1)),
                _ if number == SERENDIPITY => (4, 2, 8),
                _ if number == POINT => (1, 0, 1),
                _ => return None,
            };
        Some(Self { corners, degree, nodes })
    }

    /// The ninth node of a quadrilateral that has these eight.
    pub fn missing_centre(self, nodes: &[[f64; 2]]) -> Option<[f64; 2]> {
        let sum = |from: usize, d: usize| nodes[from..from + 4].iter().map(|it| it[d]).sum::<f64>();
        (self.nodes == 8).then(|| [0, 1].map(|d| 0.5 * sum(4, d) - 0.25 * sum(0, d)))
    }

    /// Those of the reference element, anticlockwise.
    fn vertices(self) -> &'static [[usize; 2]] {
        if self.corners == 3 {
            &[[0, 0], [1, 0], [0, 1]]
        } else {
            &[[0, 0], [1, 0], [1, 1], [0, 1]]
        }
    }

    fn vertex(self, corner: usize) -> [f64; 2] {
        self.vertices()[corner % self.corners].map(|it| it as f64)
    }

    /// Places on the sides of the reference element, enough to show how far a curved one reaches.
    pub fn outline(self) -> impl Iterator<Item = [f64; 2]> {
        let steps = if self.degree == 1 { 1 } else { 4 * self.degree };
        (0..self.corners * steps).map(move |k| {
            let ([from, to], passed) =
                ([0, 1].map(|it| self.vertex(k / steps + it)), (k % steps) as f64 / steps as f64);
            [0, 1].map(|d| from[d] + passed * (to[d] - from[d]))
        })
    }

    /// The place in the reference element at some fractions of the quadrilateral that is cut off at a `corner`.
    pub fn in_part(self, corner: usize, [r, s]: [f64; 2]) -> [f64; 2] {
        let [own, next, last] = [0, 1, self.corners - 1].map(|step| self.vertex(corner + step));
        let centre = if self.corners == 3 { 1.0 / 3.0 } else { 0.5 };
        [0, 1].map(|d| {
            let [after, before] = [next, last].map(|it| own[d].midpoint(it[d]));
            (1.0 - s) * ((1.0 - r) * own[d] + r * after) + s * ((1.0 - r) * before + r * centre)
        })
    }

    /// The polynomial through the `nodes`, at a place in the reference element.
    ///
    /// Gmsh lists the corners, then the nodes within each side in turn, and then the inner ones in the same way.
    pub fn interpolate(self, nodes: &[[f64; 2]], [r, s]: [f64; 2]) -> [f64; 2] {
        let q = self.degree;
        // It is one at i / q, and zero at 0, 1 / q, …, (i - 1) / q.
        let factor = |i: usize, at: f64| {
            (0..i).map(|m| (q as f64 * at - m as f64) / (m + 1) as f64).product::<f64>()
        };
        let (mut sum, mut nodes) = ([0.0; 2], nodes.iter());
        let mut add = |[i, j]: [usize; 2]| {
            let rest = match self.corners {
                3 => factor(q - i - j, 1.0 - r - s),
                _ => factor(q - i, 1.0 - r) * factor(q - j, 1.0 - s),
            };
            let (weight, node) =
                (factor(i, r) * factor(j, s) * rest, nodes.next().unwrap_or(&[0.0; 2]));
            sum = [sum[0] + weight * node[0], sum[1] + weight * node[1]];
        };
        for (ring, size) in (0..=q).rev().step_by(if self.corners == 3 { 3 } else { 2 }).enumerate()
        {
            let node = |corner: usize, passed: usize| {
                let [from, to] = [0, 1].map(|it| self.vertices()[(corner + it) % self.corners]);
                [0, 1].map(|d| ring + from[d] * (size - passed) + to[d] * passed)
            };
            (0..if size == 0 { 1 } else { self.corners }).for_each(|corner| add(node(corner, 0)));
            (0..self.corners)
                .for_each(|corner| (1..size).for_each(|passed| add(node(corner, passed))));
        }
        sum
    }
}
