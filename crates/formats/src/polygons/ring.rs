//! The geometry of closed lines.

use rstar::primitives::{GeomWithData, Line};
use rstar::{AABB, Envelope, RTree, RTreeObject};

use super::feature::{Feature, Point, Ring};

/// A range of x and one of y.
pub type Ranges = [[f64; 2]; 2];

/// A ring whose area is less than this fraction of its box's is a line.
const FLAT: f64 = 1e-9;

pub fn envelope([x, y]: Ranges) -> AABB<Point> {
    AABB::from_corners([x[0], y[0]], [x[1], y[1]])
}

/// NaN if there are no points.
pub fn bounds<'a>(points: impl IntoIterator<Item = &'a Point>) -> Ranges {
    let widen = |all: Ranges, point: &Point| {
        [0, 1].map(|d| [all[d][0].min(point[d]), all[d][1].max(point[d])])
    };
    points.into_iter().fold([[f64::NAN; 2]; 2], widen)
}

pub fn overlap(a: Ranges, b: Ranges) -> bool {
    (0..2).all(|d| a[d][0] <= b[d][1] && b[d][0] <= a[d][1])
}

pub fn edges(ring: &[Point]) -> impl Iterator<Item = Line<Point>> {
    let ends = ring.iter().zip(ring.iter().cycle().skip(1));
    ends.filter(|(from, to)| from != to).map(|(&from, &to)| Line::new(from, to))
}

/// Positive if a point lies to the left of an edge.
fn side(Line { from, to }: &Line<Point>, [x, y]: Point) -> f64 {
    (to[0] - from[0]) * (y - from[1]) - (to[1] - from[1]) * (x - from[0])
}

fn cross(a: &Line<Point>, b: &Line<Point>) -> bool {
    side(a, b.from) * side(a, b.to) < 0.0 && side(b, a.from) * side(b, a.to) < 0.0
}

fn passes_east_of(edge: &Line<Point>, place: Point) -> bool {
    let [starts_above, ends_above] = [edge.from, edge.to].map(|end| end[1] > place[1]);
    starts_above != ends_above && (side(edge, place) > 0.0) == ends_above
}

pub fn passes_through(edge: &Line<Point>, ranges @ [x, y]: Ranges) -> bool {
    let sides = [[x[0], y[0]], [x[1], y[1]], [x[0], y[1]], [x[1], y[0]]].map(|it| side(edge, it));
    edge.envelope().intersects(&envelope(ranges))
        && sides.iter().any(|&it| it >= 0.0)
        && sides.iter().any(|&it| it <= 0.0)
}

/// Whether a ring passes through a window, or goes round it.
pub fn reaches(ring: &Ring, window @ [x, y]: Ranges) -> bool {
    overlap(bounds(ring), window)
        && (edges(ring).next().is_none()
            || edges(ring).any(|edge| passes_through(&edge, window))
            || edges(ring).filter(|edge| passes_east_of(edge, [x[0], y[0]])).count() % 2 == 1)
}

/// A place where two edges of these rings cross. They may touch.
pub fn crossing<'a>(rings: impl IntoIterator<Item = &'a Ring>) -> Option<Point> {
    let all = rings.into_iter().flat_map(|ring| edges(ring)).zip(0_usize..);
    let tree = RTree::bulk_load(all.map(|(edge, k)| GeomWithData::new(edge, k)).collect());
    tree.iter().find_map(|edge| {
        let mut later = tree.locate_in_envelope_intersecting(edge.envelope());
        let (a, number) = (edge.geom(), edge.data);
        let b = later.find(|b| b.data > number && cross(a, b.geom()))?;
        let [before, after] = [a.from, a.to].map(|end| side(b.geom(), end));
        Some([0, 1].map(|d| a.from[d] + (a.to[d] - a.from[d]) * before / (before - after)))
    })
}

/// The edges of some rings, indexed by place.
#[derive(Debug)]
pub struct Edges(pub RTree<Line<Point>>);

impl RTreeObject for Edges {
    type Envelope = AABB<Point>;

    fn envelope(&self) -> AABB<Point> {
        self.0.root().envelope()
    }
}

impl Edges {
    pub fn of<'a>(rings: impl IntoIterator<Item = &'a Ring>) -> Self {
        Self(RTree::bulk_load(rings.into_iter().flat_map(|ring| edges(ring)).collect()))
    }

    /// Whether an odd number of the rings go round a place.
    pub fn hold(&self, place @ [x, y]: Point) -> bool {
        let ray = AABB::from_corners(place, [self.envelope().upper()[0].max(x), y]);
        let met = self.0.locate_in_envelope_intersecting(ray);
        met.filter(|edge| passes_east_of(edge, place)).count() % 2 == 1
    }

    /// Whether a ring lies within them, or on them, and not all on them.
    pub fn enclose(&self, ring: &Ring) -> bool {
        let near = |envelope| self.0.locate_in_envelope_intersecting(envelope);
        let is_free =
            |&place: &Point| near(AABB::from_point(place)).all(|it| side(it, place) != 0.0);
        ring.iter().find(|place| is_free(place)).is_some_and(|&place| self.hold(place))
            && !edges(ring).any(|edge| near(edge.envelope()).any(|other| cross(&edge, other)))
    }
}

/// Why a feature is no area, worded to follow its label.
pub fn fault(Feature { rings, has_outline, is_open, .. }: &Feature) -> Option<String> {
    let is_flat = |ring: &Ring| {
        let [width, height] = bounds(ring).map(|[low, high]| high - low);
        edges(ring).map(|edge| side(&edge, ring[0]).abs()).sum::<f64>() <= FLAT * width * height
    };
    let has_stray_hole = || {
        let outline = Edges::of(&rings[..1]);
        !rings[1..].iter().all(|hole| outline.enclose(hole))
    };
    Some(if *is_open {
        "is a line, which has no area; remove it, or buffer it into a polygon".into()
    } else if rings.iter().any(|ring| edges(ring).count() < 3) {
        "has a ring of fewer than three points; remove it, or complete it".into()
    } else if let Some([x, y]) = crossing(rings) {
        format!(
            "crosses itself at ({x:.8}, {y:.8}); put its points in order round it, or mend it as \
             with `ogr2ogr -makevalid`"
        )
    } else if rings.iter().any(is_flat) {
        "has a ring without area, since its points lie on a line; remove it".into()
    } else if *has_outline && rings.len() > 1 && has_stray_hole() {
        "has a hole that is not within its outline; mend it, as with `ogr2ogr -makevalid`".into()
    } else {
        return None;
    })
}
