//! From coarse cells and a refinement to a mesh, with its geometry.

use std::sync::Arc;

use super::coarse::{Coarse, OUTLINE, Roots};
use super::curved::{Curved, hull};
use super::forest::{Forest, Quadrant, Refinement};
use super::lattice::{Mesh, Shape};
use super::order::ELEMENTS_IN_TILE;
use super::unstructured::{Joint, Unstructured};
use crate::axis::SIDES;
use crate::limits::MAX_MESH_NODES;
use crate::{Axis, Basis, MeshError};

/// A node with less than this fraction of its element's mean Jacobian has been squeezed to nothing.
const LEAST_JACOBIAN: f64 = 1e-6;
/// Places that differ by less than this fraction of a side are one.
const SAME_PLACE: f64 = 1e-6;
/// An element that lies this fraction of a width beyond the edge of the mesh shows a crack.
const CRACK: f64 = 1e-4;
/// Another element overlaps one if it reaches this fraction of the way into it.
const OVERLAP: f64 = 0.1;

impl Mesh {
    /// A 2D mesh whose coarse cells are halved or left out, or are not a block.
    ///
    /// A coarse cell is the polynomial through the images of its nodes, and its halves lie in that. If all cells
    /// of a block stay as they are, the mesh is a [block](Mesh::is_block).
    pub fn refined(coarse: Coarse, rules: &Refinement, degree: usize) -> Result<Self, MeshError> {
        let basis = Basis::new(degree)?;
        let most =
            rules.most_elements.unwrap_or(usize::MAX).min(MAX_MESH_NODES / (degree + 1).pow(2));
        // This checks the ranges.
        let block = |cells| match coarse {
            Coarse::Rectangle([x, y], _) => Self::rectangle(x, y, cells, degree),
            Coarse::Sphere(ranges, _, radius) => Self::sphere(ranges, radius, cells, degree),
            _ => Self::rectangle([0.0, 1.0], [0.0, 1.0], cells, degree),
        };
        let mut mesh = block(coarse.cells().unwrap_or([1; 2]))?;
        let roots = Roots::new(coarse, rules.periodic)?;
        let mut forest = Forest::new(&roots, rules, most)?;
        let cells = coarse.cells().map(|cells| cells.map(|count| count << rules.halvings));
        match (cells.filter(|_| forest.is_trivial()), coarse) {
            (Some(cells), Coarse::Mapped(map, _)) => return Self::mapped(cells, degree, map),
            (Some(cells), _) => return block(cells),
            (None, _) => check_periodic_sides(&roots, rules.periodic, &basis)?,
        }
        (0..rules.halvings).try_for_each(|_| forest.halve_all())?;
        let (leaves, tiles) = forest.number();
        let mut elements = Unstructured {
            levels: leaves.iter().map(|it| (it.level - rules.halvings) as u8).collect(),
            joints: leaves
                .iter()
                .map(|&it| [0, 1, 2, 3].map(|side| forest.joint(it, side)))
                .collect(),
            tiles,
            ..Unstructured::default()
        };
        if leaves.is_empty() {
            return Err(MeshError::Empty);
        }
        elements.number_outer_faces(roots.boundaries());

        if let Coarse::Rectangle(ranges, _) | Coarse::Sphere(ranges, ..) = coarse {
            elements.cells = cells.unwrap_or([1; 2]);
            elements.widths =
                [0, 1].map(|a| (ranges[a][1] - ranges[a][0]) / elements.cells[a] as f64);
            let place = |leaf: &Quadrant| {
                let first = roots.cell(leaf.root)?.map(|it| (it as u64) << leaf.level);
                let [i, j] = [0, 1].map(|a| u32::try_from(first[a] + u64::from(leaf.at[a])).ok());
                Some([i?, j?])
            };
            elements.places =
                leaves.iter().map(place).collect::<Option<_>>().ok_or(MeshError::TooLarge)?;
            mesh.take_elements(elements);
            if let Coarse::Sphere(.., radius) = coarse {
                mesh.lay_on_sphere(radius);
            }
            return Ok(mesh);
        }
        let (mut nodes, offsets) = nodes_of(&roots, &leaves, rules.halvings, &basis);
        unite_faces(&elements, degree + 1, &mut nodes);
        let mesh = mesh.curved(elements, nodes, offsets)?;
        if cells.is_none() {
            mesh.check_outer_faces()?;
        }
        Ok(mesh)
    }

    /// The 2D elements that have these `nodes`, one element after another, as [`Mesh::sites`] gives them.
    ///
    /// They serve to read values between those nodes. Each element is its own neighbour on all sides.
    pub fn of_nodes(nodes: Vec<[f64; 2]>, degree: usize) -> Result<Self, MeshError> {
        let mesh = Self::rectangle([0.0, 1.0], [0.0, 1.0], [1; 2], degree)?;
        let count = nodes.len() / mesh.node_count();
        if count == 0 || count * mesh.node_count() != nodes.len() {
            return Err(MeshError::Empty);
        }
        let own =
            |element| [0, 1, 2, 3].map(|side| Joint::Same { element, side, is_reversed: false });
        let elements = Unstructured {
            levels: vec![0; count],
            joints: (0..count as u32).map(own).collect(),
            outer: vec![Vec::new(); OUTLINE + 1],
            tiles: (0..count).step_by(ELEMENTS_IN_TILE).chain([count]).collect(),
            ..Unstructured::default()
        };
        mesh.curved(elements, nodes, Vec::new())
    }

    fn curved(
        mut self,
        mut elements: Unstructured,
        nodes: Vec<[f64; 2]>,
        offsets: Vec<[f64; 2]>,
    ) -> Result<Self, MeshError> {
        let (n, count, bounds) =
            (self.basis.nodes().len(), elements.levels.len(), hull(nodes.iter().copied()));
        let folded = |place| MeshError::Folded { fractions: [0.5; 2], place };
        if let Some(&place) = nodes.iter().find(|[x, y]| !(x + y).is_finite()) {
            return Err(folded(place));
        }
        // All sides are alike in the chart, since any two may meet.
        let [width, height] = bounds.map(|[low, high]| high - low);
        elements.widths = [(width * height / count as f64).sqrt(); 2];
        self.spans.iter_mut().zip(bounds).for_each(|(span, ends)| span.ends = ends);
        self.take_elements(elements);
        let curved = Curved::new(self.basis.clone(), [n; 2], [1, count], nodes);
        let curved = Arc::new(curved.with_offsets(offsets));
        self.shape = Shape::Mapped(Arc::clone(&curved), 1.0);
        let jacobians = |element: usize| {
            let nodes = (0..n * n).map(move |k| [k % n, element * n + k / n]);
            nodes.map(|index| (index, self.metric(index).map_or(0.0, |it| it.jacobian)))
        };
        let sign = jacobians(0).map(|it| it.1).sum::<f64>().signum();
        for element in 0..count {
            let all = Vec::from_iter(jacobians(element));
            let least =
                LEAST_JACOBIAN * all.iter().map(|it| it.1.abs()).sum::<f64>() / all.len() as f64;
            if let Some(&(index, _)) = all.iter().find(|it| it.1.is_nan() || sign * it.1 <= least) {
                return Err(folded(curved.node(index)));
            }
        }
        self.shape = Shape::Mapped(curved, sign);
        Ok(self)
    }

    /// Refuses an outer side that lies within another element. So it does one on no curve that touches another, since it
    /// would act as a wall within the water.
    fn check_outer_faces(&self) -> Result<(), MeshError> {
        let boundaries = self.unstructured.iter().flat_map(|it| it.outer.iter().enumerate());
        for (boundary, &(element, side)) in
            boundaries.flat_map(|(number, all)| all.iter().map(move |it| (number, it)))
        {
            let ((axis, end), own) = (SIDES[usize::from(side)], [0, element as usize]);
            let [within, beyond] = [-OVERLAP, CRACK].map(|distance| {
                let mut fractions = [0.4; 2];
                fractions[axis as usize] = 0.5 + end.outward() * (0.5 + distance);
                self.element(own).place_at(fractions)
            });
            let near = self.elements_in(|ranges| {
                (0..2).all(|d| (ranges[d][0]..=ranges[d][1]).contains(&within[d]))
            });
            let holds = |cell: &[usize; 2]| {
                self.element(*cell).fractions(within).iter().all(|it| 0.0 < *it && *it < 1.0)
            };
            if near.iter().filter(|&&cell| cell != own).any(holds) {
                return Err(MeshError::Overlap { place: within });
            }
            if boundary <= OUTLINE && self.locate(beyond, SAME_PLACE).is_some() {
                return Err(MeshError::Crack { place: beyond });
            }
        }
        Ok(())
    }
}

/// The one side of a periodic block must be the other, moved without turning.
fn check_periodic_sides(
    roots: &Roots,
    periodic: [bool; 2],
    basis: &Basis,
) -> Result<(), MeshError> {
    match roots.coarse {
        Coarse::Sphere([[west, _], [south, north]], ..) if periodic[1] && south != -north => {
            Err(MeshError::Periodic { place: [west, south] })
        }
        Coarse::Mapped(map, cells) => (0..2).filter(|&a| periodic[a]).try_for_each(|a| {
            let side = |end: f64, along: f64| map(if a == 0 { [end, along] } else { [along, end] });
            let nodes = (0..cells[1 - a])
                .flat_map(|cell| basis.nodes().iter().map(move |it| cell as f64 + it));
            let places = Vec::from_iter(
                nodes.map(|it| [0.0, 1.0].map(|end| side(end, it / cells[1 - a] as f64))),
            );
            let differs = |[[low, high], [next_low, next_high]]: &&[[[f64; 2]; 2]; 2]| {
                let [way, other] =
                    [[low, next_low], [high, next_high]].map(|[p, q]| [q[0] - p[0], q[1] - p[1]]);
                libm::hypot(way[0] - other[0], way[1] - other[1])
                    > SAME_PLACE * libm::hypot(way[0], way[1])
            };
            places
                .array_windows()
                .find(differs)
                .map_or(Ok(()), |it| Err(MeshError::Periodic { place: it[0][0] }))
        }),
        _ => Ok(()),
    }
}

/// The nodes of all leaves, and their offsets from a place nearby. The polynomial of a leaf is part of that of its
/// ancestor on the `first_level`, so hanging faces have no gaps.
fn nodes_of(
    roots: &Roots,
    leaves: &[Quadrant],
    first_level: u32,
    basis: &Basis,
) -> (Vec<[f64; 2]>, Vec<[f64; 2]>) {
    let (unit, n) = (basis.nodes(), basis.nodes().len());
    let [mut nodes, mut offsets] = [(); 2].map(|()| Vec::with_capacity(leaves.len() * n * n));
    for kin in leaves.chunk_by(|a, b| a.ancestor(first_level) == b.ancestor(first_level)) {
        let ancestor = kin[0].ancestor(first_level);
        let place =
            |k: usize| roots.place(ancestor.root, ancestor.in_root([unit[k % n], unit[k / n]]));
        let [origin, first] = place(0);
        let known = Vec::from_iter(
            (0..n * n).map(|k| place(k)[1]).map(|[x, y]| [x - first[0], y - first[1]]),
        );
        for leaf in kin {
            let level = leaf.level - first_level;
            let within = Quadrant { level, at: leaf.at.map(|it| it % (1 << level)), ..*leaf };
            let [along_x, along_y] = [Axis::X, Axis::Y].map(|axis| {
                let fraction = |i: usize| within.in_root([unit[i]; 2])[axis as usize];
                Vec::from_iter((0..n * n).map(|m| basis.lagrange(m % n, fraction(m / n))))
            });
            for k in 0..n * n {
                let weight = |m: usize| along_x[k % n * n + m % n] * along_y[k / n * n + m / n];
                let interpolated = |d: usize| (0..n * n).map(|m| weight(m) * known[m][d]).sum();
                let offset = if level == 0 { known[k] } else { [0, 1].map(interpolated) };
                nodes.push([0, 1].map(|d| origin[d] + (first[d] + offset[d])));
                offsets.push(offset);
            }
        }
    }
    (nodes, offsets)
}

/// Gives the nodes that meet on conforming faces the same bits, so that a continuous bed has no steps there.
fn unite_faces(elements: &Unstructured, n: usize, nodes: &mut [[f64; 2]]) {
    let node = |element: usize, side: usize, line: usize| {
        let along = side % 2 * (n - 1);
        element * n * n + if side < 2 { line * n + along } else { along * n + line }
    };
    let distance = |p: [f64; 2], q: [f64; 2]| (p[0] - q[0]).abs() + (p[1] - q[1]).abs();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (own, own_side) in (0..4 * elements.joints.len()).map(|k| (k / 4, k % 4)) {
            let Joint::Same { element, side, is_reversed } = elements.joints[own][own_side] else {
                continue;
            };
            let length = distance(nodes[node(own, own_side, 0)], nodes[node(own, own_side, n - 1)]);
            for line in 0..n {
                let facing = node(
                    element as usize,
                    side.into(),
                    if is_reversed { n - 1 - line } else { line },
                );
                let (here, there) = (nodes[node(own, own_side, line)], nodes[facing]);
                // The two sides of a periodic face stay apart.
                if there < here && distance(here, there) < SAME_PLACE * length {
                    (nodes[node(own, own_side, line)], has_changed) = (there, true);
                }
            }
        }
    }
}
