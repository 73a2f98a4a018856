//! The geometry of one polygon.

use std::path::Path;

use rstar::primitives::{GeomWithData, Line};
use rstar::{AABB, RTree, RTreeObject};

use super::feature::{Feature, Ring};
use crate::error::Result;
use crate::file::invalid;

type Point = [f64; 2];

/// A ring whose area is less than this fraction of its box's is a line.
const FLAT: f64 = 1e-9;

#[derive(Debug)]
pub struct Shape {
    edges: RTree<Line<Point>>,
    /// Its place among all polygons.
    pub number: usize,
    pub value: f64,
}

impl RTreeObject for Shape {
    type Envelope = AABB<Point>;

    fn envelope(&self) -> AABB<Point> {
        self.edges.root().envelope()
    }
}

fn edges(ring: &[Point]) -> impl Iterator<Item = Line<Point>> {
    let ends = ring.iter().zip(ring.iter().cycle().skip(1));
    ends.filter(|(from, to)| from != to).map(|(&from, &to)| Line::new(from, to))
}

/// Positive if a point lies to the left of an edge.
fn side(Line { from, to }: &Line<Point>, [x, y]: Point) -> f64 {
    (to[0] - from[0]) * (y - from[1]) - (to[1] - from[1]) * (x - from[0])
}

fn straddles(edge: &Line<Point>, other: &Line<Point>) -> bool {
    side(edge, other.from) * side(edge, other.to) < 0.0
}

/// A place where two edges of these rings cross. They may touch.
pub fn crossing<'a>(rings: impl IntoIterator<Item = &'a Ring>) -> Option<Point> {
    let all = rings.into_iter().flat_map(|ring| edges(ring)).zip(0_usize..);
    let tree = RTree::bulk_load(all.map(|(edge, k)| GeomWithData::new(edge, k)).collect());
    tree.iter().find_map(|edge| {
        let mut later = tree.locate_in_envelope_intersecting(edge.envelope());
        let (a, number) = (edge.geom(), edge.data);
        let b =
            later.find(|b| b.data > number && straddles(a, b.geom()) && straddles(b.geom(), a))?;
        let [before, after] = [a.from, a.to].map(|end| side(b.geom(), end));
        Some([0, 1].map(|d| a.from[d] + (a.to[d] - a.from[d]) * before / (before - after)))
    })
}

fn passes_east_of(edge: &Line<Point>, place: Point) -> bool {
    let [starts_above, ends_above] = [edge.from, edge.to].map(|end| end[1] > place[1]);
    starts_above != ends_above && (side(edge, place) > 0.0) == ends_above
}

/// Whether the points of a ring lie within another, or on it, and not all on it.
pub fn encloses(outer: &Ring, inner: &Ring) -> bool {
    let is_on_it = |&place: &Point| {
        edges(outer).any(|edge| {
            side(&edge, place) == 0.0 && rstar::Envelope::contains_point(&edge.envelope(), &place)
        })
    };
    let free = inner.iter().find(|place| !is_on_it(place));
    free.is_some_and(|&place| edges(outer).filter(|it| passes_east_of(it, place)).count() % 2 == 1)
        && crossing([outer, inner]).is_none()
}

pub fn check(path: &Path, Feature { label, rings, .. }: &Feature) -> Result<()> {
    let refuse = |cause: &str| Err(invalid(path, format!("{label} {cause}")));
    if rings.iter().flatten().flatten().any(|number| !(number.abs() < 1e100 && number.is_finite()))
    {
        return refuse("has a coordinate that is no ordinary number; mend it");
    }
    if rings.is_empty() || rings.iter().any(|ring| edges(ring).count() < 3) {
        return refuse("has a ring of fewer than three points; remove it, or complete it");
    }
    if let Some([x, y]) = crossing(rings) {
        return refuse(&format!(
            "crosses itself at ({x:.8}, {y:.8}); put its points in order round it, or mend it as \
             with `ogr2ogr -makevalid`"
        ));
    }
    let is_flat = |ring: &Ring| {
        let bounds = AABB::from_points(ring);
        let [width, height] = [0, 1].map(|d| bounds.upper()[d] - bounds.lower()[d]);
        edges(ring).map(|edge| side(&edge, ring[0]).abs()).sum::<f64>() <= FLAT * width * height
    };
    match rings.iter().any(is_flat) {
        true => refuse("has a ring without area, since its points lie on a line; remove it"),
        false => Ok(()),
    }
}

impl Shape {
    pub fn new(feature: &Feature, number: usize) -> Self {
        let all = feature.rings.iter().flat_map(|ring| edges(ring));
        Self { edges: RTree::bulk_load(all.collect()), number, value: feature.value }
    }

    pub fn holds(&self, place @ [_, y]: Point) -> bool {
        let ray = AABB::from_corners(place, [self.envelope().upper()[0], y]);
        let met = self.edges.locate_in_envelope_intersecting(ray);
        met.filter(|edge| passes_east_of(edge, place)).count() % 2 == 1
    }

    pub fn cuts(&self, [x, y]: [[f64; 2]; 2]) -> bool {
        let corners = [[x[0], y[0]], [x[1], y[1]], [x[0], y[1]], [x[1], y[0]]];
        let mut near =
            self.edges.locate_in_envelope_intersecting(AABB::from_corners(corners[0], corners[1]));
        near.any(|edge| {
            let sides = corners.map(|corner| side(edge, corner));
            sides.iter().any(|&it| it >= 0.0) && sides.iter().any(|&it| it <= 0.0)
        })
    }

    pub fn numbers(&self) -> impl Iterator<Item = f64> + '_ {
        self.edges.iter().flat_map(|edge| edge.from).chain([self.value])
    }
}
