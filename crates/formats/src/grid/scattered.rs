//! Scattered soundings, joined by their Delaunay triangulation.

use std::path::Path;

use spade::handles::{DirectedEdgeHandle, VertexHandle};
use spade::{
    DelaunayTriangulation, FloatTriangulation, HasPosition, HierarchyHintGenerator, Point2,
    PositionInTriangulation, Triangulation,
};

use super::description::Description;
use super::lattice::{blend, even_lines, outline};
use super::options::GridOptions;
use super::placement::{self, Placement};
use super::remarks::Remarks;
use super::sidecar;
use crate::error::Result;
use crate::file::invalid;

#[derive(Clone, Copy, Debug)]
struct Sounding {
    place: [f64; 2],
    value: f64,
}

impl HasPosition for Sounding {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        point(self.place)
    }
}

/// Its search does not depend on the one before, so every thread finds the same triangle.
type Mesh = DelaunayTriangulation<Sounding, (), (), (), HierarchyHintGenerator<f64>>;
type Edge<'a> = DirectedEdgeHandle<'a, Sounding, (), (), ()>;

/// Linear on each triangle, and continued linearly for one usual spacing beyond them.
#[derive(Clone, Debug)]
pub struct Scattered {
    mesh: Mesh,
    /// The median length of an edge.
    spacing: f64,
    fill: Option<f64>,
    /// Lines over the domain, as far apart as the soundings.
    pub axes: [Vec<f64>; 2],
}

fn point([x, y]: [f64; 2]) -> Point2<f64> {
    spade::mitigate_underflow(Point2::new(x, y))
}

pub fn read(
    path: &Path,
    [xs, ys]: [&[f64]; 2],
    stored: &[f64],
    mut description: Description,
    options: &GridOptions,
) -> Result<(Scattered, Remarks)> {
    let ends =
        |all: &[f64]| [f64::min, f64::max].map(|pick| all.iter().copied().fold(all[0], pick));
    let mut remarks = Remarks::default();
    sidecar::complete(path, &mut description, options, &mut remarks)?;
    let placement =
        Placement::of(path, &description, ([ends(xs), ends(ys)], false), options, &mut remarks)?;
    // A sounding without a value is left out, so it needs no `fill`.
    let (mut values, unfilled) = (stored.to_vec(), GridOptions { fill: None, ..options.clone() });
    super::values::convert(path, &mut values, &description, &unfilled, &mut remarks)?;
    let sounding = |(k, value): (usize, f64)| {
        let place = placement.to_domain(placement.unwrapped([xs[k], ys[k]]));
        (!(value + place[0]).is_nan()).then_some(Sounding { place, value })
    };
    let (rows, empty) = (values.len(), values.iter().filter(|value| value.is_nan()).count());
    let soundings = Vec::from_iter(values.into_iter().enumerate().filter_map(sounding));
    let placed = soundings.len();
    let soundings = merged(soundings);
    for (count, fate) in [
        (empty, "left out for lack of a value"),
        (rows - empty - placed, "left out, being beyond the reach of the map system"),
        (placed - soundings.len(), "averaged with another at the same place"),
    ] {
        let verb = if count == 1 { "is" } else { "are" };
        remarks
            .notes
            .extend((count > 0).then(|| format!("{count} of its {rows} points {verb} {fate}")));
    }
    let mesh = Mesh::bulk_load(soundings).ok().filter(|mesh| mesh.num_inner_faces() > 0);
    let mesh = mesh.ok_or_else(|| {
        invalid(path, "the points span no area; for a profile, name its `x_column` and `column`")
    })?;
    let count = mesh.num_vertices();
    remarks.notes.push(format!("its {count} scattered points are joined by triangles"));

    let mut squares = Vec::from_iter(mesh.undirected_edges().map(|edge| edge.length_2()));
    let middle = squares.len() / 2;
    let spacing = squares.select_nth_unstable_by(middle, f64::total_cmp).1.sqrt();
    let axes = even_lines(options.window, spacing, count);
    let scattered = Scattered { mesh, spacing, fill: options.fill, axes };
    // The triangles cover a convex area, so the corners are the farthest from it.
    let mut corners = outline(options.window, 1).filter(|_| !options.is_partial);
    if let Some(corner) = corners.find(|&place| scattered.at(place).is_nan()) {
        let place = format!("{}, beyond the points,", placement.describe(corner));
        return Err(placement::missing_at(path, place));
    }
    Ok((scattered, remarks))
}

/// Soundings at one place become their mean. The result does not depend on the order of the rows.
fn merged(mut soundings: Vec<Sounding>) -> Vec<Sounding> {
    let key = |it: &Sounding| [it.place[0], it.place[1], it.value];
    soundings
        .sort_unstable_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
    let mean = |same: &[Sounding]| Sounding {
        value: same.iter().map(|it| it.value).sum::<f64>() / same.len() as f64,
        ..same[0]
    };
    soundings.chunk_by(|a, b| a.place == b.place).map(mean).collect()
}

/// The gradient over the triangles around a sounding. Slivers, whose own is wild, weigh little.
fn gradient(vertex: VertexHandle<Sounding>) -> [f64; 2] {
    let (mut sum, mut area) = ([0.0; 2], 0.0);
    for face in vertex.out_edges().filter_map(|edge| edge.face().as_inner()) {
        let [a, b, c] = face.vertices().map(|vertex| *vertex.data());
        let [u, v] = [b, c]
            .map(|it| [it.place[0] - a.place[0], it.place[1] - a.place[1], it.value - a.value]);
        sum = [sum[0] + u[2] * v[1] - v[2] * u[1], sum[1] + v[2] * u[0] - u[2] * v[0]];
        area += u[0] * v[1] - v[0] * u[1];
    }
    sum.map(|part| part / area)
}

/// The fraction along an edge of its point nearest to `place`, and the way from there to `place`.
fn foot(edge: Edge, place: [f64; 2]) -> (f64, [f64; 2]) {
    let along = edge.project_point(point(place)).relative_position().clamp(0.0, 1.0);
    let ends = edge.vertices().map(|vertex| vertex.data().place);
    (along, [0, 1].map(|d| place[d] - blend(ends.map(|end| end[d]), along)))
}

impl Scattered {
    pub fn numbers(&self) -> impl Iterator<Item = f64> + '_ {
        self.mesh
            .vertices()
            .flat_map(|it| [it.data().place[0], it.data().place[1], it.data().value])
    }

    pub fn at(&self, place: [f64; 2]) -> f64 {
        let inside = self.mesh.barycentric().interpolate(|it| it.data().value, point(place));
        inside.unwrap_or_else(|| match self.mesh.locate(point(place)) {
            PositionInTriangulation::OutsideOfConvexHull(edge) => {
                self.beyond(self.mesh.directed_edge(edge), place)
            }
            _ => f64::NAN,
        })
    }

    /// `edge` is one of the hull that faces the place.
    fn beyond<'a>(&'a self, mut edge: Edge<'a>, place: [f64; 2]) -> f64 {
        let distance = |edge: &Edge| {
            let (_, [x, y]) = foot(*edge, place);
            libm::hypot(x, y)
        };
        while let Some(nearer) =
            [edge.next(), edge.prev()].into_iter().find(|it| distance(it) < distance(&edge))
        {
            edge = nearer;
        }
        if distance(&edge) > self.spacing {
            return self.fill.unwrap_or(f64::NAN);
        }
        let (along, [x, y]) = foot(edge, place);
        let continued = |vertex: VertexHandle<Sounding>| {
            let [slope_x, slope_y] = gradient(vertex);
            vertex.data().value + slope_x * x + slope_y * y
        };
        blend(edge.vertices().map(continued), along)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn soundings_that_are_left_out_are_counted() {
        let (xs, ys) = ([0.0, 9.0, 0.0, 0.0, 3.0, 2.0], [0.0, 0.0, 9.0, 0.0, 3.0, 1.0]);
        let values = [1.0, 2.0, 3.0, 5.0, f64::NAN, f64::NAN];
        let options = GridOptions { window: [[0.0, 1.0]; 2], ..GridOptions::default() };
        let path = crate::fixture("");
        let (found, remarks) =
            read(&path, [&xs, &ys], &values, Description::default(), &options).unwrap();
        assert_eq!(found.at([0.0, 0.0]), 3.0);
        for part in ["2 of its 6 points are left out", "1 of its 6 points is averaged"] {
            assert!(remarks.notes.iter().any(|note| note.contains(part)), "{part}");
        }
    }
}
