//! One polygon in the domain's coordinates.

use rstar::{AABB, RTree, RTreeObject};

use super::feature::{Point, Ring};
use super::ring::{Edges, Ranges, envelope, passes_through};

/// With no more rings than this, a ray from a place meets few edges.
const FEW_RINGS: usize = 8;

#[derive(Debug)]
pub struct Shape {
    edges: Edges,
    /// Each ring by itself, if there are many. A place then needs only those whose boxes hold it.
    rings: Option<Box<RTree<Edges>>>,
    /// Its place among all polygons.
    pub number: usize,
    pub value: f64,
}

impl RTreeObject for Shape {
    type Envelope = AABB<Point>;

    fn envelope(&self) -> AABB<Point> {
        self.edges.envelope()
    }
}

impl Shape {
    pub fn new(rings: &[Ring], number: usize, value: f64) -> Self {
        let each = || RTree::bulk_load(rings.iter().map(|ring| Edges::of([ring])).collect()).into();
        Self { edges: Edges::of(rings), rings: (rings.len() > FEW_RINGS).then(each), number, value }
    }

    pub fn holds(&self, place: Point) -> bool {
        let Some(rings) = &self.rings else { return self.edges.hold(place) };
        let around = rings.locate_in_envelope_intersecting(AABB::from_point(place));
        around.filter(|ring| ring.hold(place)).count() % 2 == 1
    }

    pub fn cuts(&self, ranges: Ranges) -> bool {
        let mut near = self.edges.0.locate_in_envelope_intersecting(envelope(ranges));
        near.any(|edge| passes_through(edge, ranges))
    }

    pub fn numbers(&self) -> impl Iterator<Item = f64> + '_ {
        self.edges.0.iter().flat_map(|edge| edge.from).chain([self.value])
    }
}
