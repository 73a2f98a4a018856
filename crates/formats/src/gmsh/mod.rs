//! Gmsh's meshes of quadrilaterals and triangles, straight or curved, with their named curves.

mod reading;
mod shape;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::path::Path;

use self::reading::Contents;
use self::shape::Shape;
use crate::error::Result;
use crate::file::{self, invalid};

/// The quadrilaterals of a 2D mesh.
///
/// If it has any triangles, each element is cut at its centre and the middles of its sides. A triangle then makes
/// three quadrilaterals and a quadrilateral four, and all still meet along whole sides.
#[derive(Debug)]
pub struct Gmsh {
    elements: Vec<Element>,
    /// The nodes of all elements, each less the first of its own.
    offsets: Vec<[f64; 2]>,
    quadrilaterals: Vec<Quadrilateral>,
    names: Vec<String>,
    /// By its two vertices, the lower first: the curves that hold a side.
    curves: HashMap<[usize; 2], Vec<usize>>,
    notes: Vec<String>,
}

#[derive(Debug)]
struct Element {
    shape: Shape,
    origin: [f64; 2],
    /// Among the offsets.
    first: usize,
}

#[derive(Debug)]
struct Quadrilateral {
    element: usize,
    /// The corner of that at which it lies, unless it is all of it.
    corner: Option<usize>,
    vertices: [usize; 4],
}

fn sorted([a, b]: [usize; 2]) -> [usize; 2] {
    [a.min(b), a.max(b)]
}

impl Gmsh {
    /// Reads the formats 2.2 and 4.1, as text or binary.
    pub fn read(path: &Path) -> Result<Self> {
        file::require_data(path)?;
        file::open_with_head(path)?;
        Self::parse(path, &std::fs::read(path).map_err(|cause| invalid(path, cause))?)
    }

    /// The same from the contents of a file, which messages call by this `path`.
    pub fn parse(path: &Path, bytes: &[u8]) -> Result<Self> {
        let Contents { points, elements, lines, names, has_heights } = reading::read(path, bytes)?;
        if elements.is_empty() {
            let cause = "it has no quadrilaterals or triangles; mesh it in 2D, and if it has physical curves, give it a physical surface too";
            return Err(invalid(path, cause));
        }
        let mut mesh = Self {
            elements: Vec::new(),
            offsets: Vec::new(),
            quadrilaterals: Vec::new(),
            names,
            curves: HashMap::new(),
            notes: Vec::from_iter(
                has_heights.then(|| "its z is not used; the bed is physics.bed".into()),
            ),
        };
        let triangles = elements.iter().filter(|(shape, _)| shape.corners == 3).count();
        let (mut middles, mut vertices) = (HashMap::new(), points.len()..);
        for (element, (shape, nodes)) in elements.into_iter().enumerate() {
            let (origin, first) = (points[nodes[0]], mesh.offsets.len());
            mesh.offsets
                .extend(nodes.iter().map(|&node| [0, 1].map(|d| points[node][d] - origin[d])));
            mesh.offsets.extend(shape.missing_centre(&mesh.offsets[first..]));
            mesh.elements.push(Element { shape, origin, first });
            if triangles == 0 {
                mesh.quadrilaterals.push(Quadrilateral {
                    element,
                    corner: None,
                    vertices: [0, 1, 2, 3].map(|k| nodes[k]),
                });
                continue;
            }
            let centre = vertices.next().unwrap_or_default();
            for corner in 0..shape.corners {
                let [after, before] = [1, shape.corners - 1].map(|step| {
                    let side = sorted([nodes[corner], nodes[(corner + step) % shape.corners]]);
                    *middles.entry(side).or_insert_with(|| vertices.next().unwrap_or_default())
                });
                mesh.quadrilaterals.push(Quadrilateral {
                    element,
                    corner: Some(corner),
                    vertices: [nodes[corner], after, centre, before],
                });
            }
        }
        for (ends, curve) in lines {
            let sides = match middles.get(&sorted(ends)) {
                Some(&middle) => ends.map(|end| [end, middle]).into(),
                None => vec![sorted(ends)],
            };
            sides.into_iter().for_each(|side| mesh.curves.entry(side).or_default().push(curve));
        }
        mesh.notes.extend((triangles > 0).then(|| {
            let [before, after] = [mesh.elements.len(), mesh.quadrilaterals.len()];
            format!("it has {triangles} triangles, so its {before} elements are cut into {after} quadrilaterals")
        }));
        Ok(mesh)
    }

    /// The number of quadrilaterals.
    pub fn count(&self) -> usize {
        self.quadrilaterals.len()
    }

    /// The numbers of the vertices at (0, 0), (1, 0), (1, 1) and (0, 1) of one of them.
    pub fn corners(&self, number: usize) -> [usize; 4] {
        self.quadrilaterals[number].vertices
    }

    /// The x and y at some fractions of one, as a node of its element and the way from there.
    pub fn place(&self, number: usize, fractions: [f64; 2]) -> [[f64; 2]; 2] {
        let Quadrilateral { element, corner, .. } = self.quadrilaterals[number];
        let Element { shape, origin, first } = self.elements[element];
        let at = corner.map_or(fractions, |corner| shape.in_part(corner, fractions));
        [origin, shape.interpolate(&self.offsets[first..], at)]
    }

    /// The ranges of x and y.
    pub fn ranges(&self) -> [[f64; 2]; 2] {
        let mut ranges = [[f64::INFINITY, f64::NEG_INFINITY]; 2];
        for &Element { shape, origin, first } in &self.elements {
            for at in shape.outline() {
                let offset = shape.interpolate(&self.offsets[first..], at);
                for (d, [low, high]) in ranges.iter_mut().enumerate() {
                    (*low, *high) =
                        (low.min(origin[d] + offset[d]), high.max(origin[d] + offset[d]));
                }
            }
        }
        ranges
    }

    /// Those of its physical curves. One without a name goes by its number.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The places among those of the curves that hold the side between two vertices.
    pub fn curves_of(&self, ends: [usize; 2]) -> &[usize] {
        self.curves.get(&sorted(ends)).map_or(&[], Vec::as_slice)
    }

    /// Numbers by which to know the file again.
    pub fn numbers(&self) -> impl Iterator<Item = f64> + '_ {
        let sides = self
            .quadrilaterals
            .iter()
            .flat_map(|it| (0..4).map(|k| [it.vertices[k], it.vertices[(k + 1) % 4]]));
        let curves =
            sides.flat_map(|side| self.curves_of(side).iter().map(|&it| it as f64).chain([-1.0]));
        self.elements
            .iter()
            .flat_map(|it| it.origin)
            .chain(self.offsets.iter().flatten().copied())
            .chain(curves)
            .chain(self.names.iter().flat_map(|name| name.bytes().chain([0])).map(f64::from))
    }

    /// What was changed or left out, for the user to know.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}
