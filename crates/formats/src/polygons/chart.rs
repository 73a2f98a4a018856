//! Brings rings from a file's coordinates to the domain's, however far beyond it they run.

use std::path::Path;

use super::feature::{Contents, Point, Ring};
use super::ring::{Ranges, bounds, edges, overlap};
use crate::error::Result;
use crate::file::invalid;
use crate::grid::GridOptions;
use crate::grid::placement::{Placement, place_extent};
use crate::grid::remarks::Remarks;

/// A projection is trusted this far beyond the domain, in degrees and in metres.
const TRUSTED: [f64; 2] = [5.0, 5e5];
/// An edge is halved where its image strays from its chord by this share of the domain's size.
const STRAY: f64 = 1e-4;
const MOST_HALVINGS: u32 = 16;
/// An edge over this many degrees of longitude, but not a whole turn, goes the other way round.
const JUMP: f64 = 270.0;

pub const BEYOND: &str = "has a point beyond its map system; check the file's `crs`";

pub struct Chart {
    placement: Placement,
    window: Ranges,
    /// The domain in the file's coordinates, unless it holds a pole or leaves the file's system.
    image: Option<Ranges>,
    is_sphere: bool,
}

fn grown(ranges: Ranges, margin: f64) -> Ranges {
    ranges.map(|[low, high]| [low - margin, high + margin])
}

fn size([x, y]: Ranges) -> f64 {
    (x[1] - x[0]).max(y[1] - y[0])
}

pub fn is_finite(points: &[Point]) -> bool {
    points.iter().all(|[x, y]| (x + y).is_finite())
}

impl Chart {
    pub fn new(
        path: &Path,
        Contents { features, description, .. }: &mut Contents,
        options: &GridOptions,
        remarks: &mut Remarks,
    ) -> Result<Self> {
        for feature in &*features {
            if !feature.rings.iter().flatten().flatten().all(|number| number.abs() < 1e100) {
                let cause = "has a coordinate that is no ordinary number; mend it";
                return Err(invalid(path, format!("{} {cause}", feature.label)));
            }
        }
        let extent = bounds(features.iter().flat_map(|it| it.rings.iter().flatten()));
        let placement = place_extent(path, extent, description, options, remarks)?;
        let is_sphere = options.domain_system.as_ref().is_some_and(|it| it.unit().is_none());
        let (window, image) = (options.window, placement.in_file(path, options.window).ok());
        Ok(Self { placement, window, image, is_sphere })
    }

    /// NaN for a place that the domain's system cannot show.
    fn place(&self, point: Point) -> Point {
        let [x, y] = self.placement.to_domain(point);
        let centre = self.window[0][0].midpoint(self.window[0][1]);
        match self.is_sphere && self.placement.is_projected() {
            true => [x - 360.0 * ((x - centre) / 360.0).round(), y],
            false => [x, y],
        }
    }

    /// A line, point by point.
    pub fn line(&self, line: &[Point]) -> Vec<Point> {
        line.iter().map(|&point| self.place(self.placement.unwrapped(point))).collect()
    }

    /// Whether a line surely keeps out of the domain.
    pub fn misses(&self, line: &[Point]) -> bool {
        let line = Vec::from_iter(line.iter().map(|&point| self.placement.unwrapped(point)));
        self.image.is_some_and(|image| !overlap(bounds(&line), image))
    }

    /// Rings that go round the same places of the domain as this one does. They may hold NaN.
    pub fn rings(&self, ring: &Ring) -> Vec<Ring> {
        let mut all = Vec::new();
        for mut ring in self.turns(ring) {
            let plain = |ring: &Ring| Ring::from_iter(ring.iter().map(|&point| self.place(point)));
            if !self.placement.is_projected() {
                all.push(plain(&ring));
                continue;
            }
            if let Some(image) = self.image {
                if !overlap(bounds(&ring), grown(image, 0.01 * size(image))) {
                    let is_harmless =
                        |it: &Ring| is_finite(it) && !overlap(bounds(it), self.window);
                    all.extend(Some(plain(&ring)).filter(is_harmless));
                    continue;
                }
                let trusted = TRUSTED[usize::from(self.placement.meridian.is_none())];
                ring = clipped(ring, grown(image, trusted));
            }
            let mut placed = Ring::new();
            for edge in edges(&ring) {
                let ends = [edge.from, edge.to];
                self.trace(ends, ends.map(|end| self.place(end)), MOST_HALVINGS, &mut placed);
            }
            all.push(if placed.is_empty() { plain(&ring) } else { placed });
        }
        all.retain(|ring| !ring.is_empty());
        all
    }

    /// A ring in degrees, at each turn of longitude where it may meet the domain, or at the nearest.
    fn turns(&self, ring: &Ring) -> Vec<Ring> {
        let (Some(meridian), Some([[west, east], _])) = (self.placement.meridian, self.image)
        else {
            return vec![ring.clone()];
        };
        let jump = |from: f64, to: f64| match (to - from).abs() {
            JUMP..360.0 => 360_f64.copysign(from - to),
            _ => 0.0,
        };
        // One that goes round a pole stays as it is.
        let mut ring = ring.clone();
        if edges(&ring).map(|edge| jump(edge.from[0], edge.to[0])).sum::<f64>() == 0.0 {
            let (mut last, mut turn) = (f64::NAN, 0.0);
            for [lon, _] in &mut ring {
                (turn, last) = (turn + jump(last, *lon), *lon);
                *lon += turn;
            }
        }
        let [low, high] = bounds(&ring)[0];
        let nearest = ((meridian - low.midpoint(high)) / 360.0).round();
        let meets =
            |turn: &f64| *turn == 360.0 * nearest || low + turn < east && west < high + turn;
        let turns = [-1.0, 0.0, 1.0].map(|k| 360.0 * (nearest + k)).into_iter().filter(meets);
        turns.map(|turn| ring.iter().map(|&[lon, lat]| [lon + turn, lat]).collect()).collect()
    }

    /// Adds the image of an edge that is straight in the file, without its last point.
    fn trace(
        &self,
        [from, to]: [Point; 2],
        images @ [a, b]: [Point; 2],
        halvings: u32,
        ring: &mut Ring,
    ) {
        let middle = [0, 1].map(|d| from[d].midpoint(to[d]));
        let image @ [x, y] = self.place(middle);
        let stray = libm::hypot(x - a[0].midpoint(b[0]), y - a[1].midpoint(b[1]));
        let is_near = overlap(grown(bounds(&images), 2.0 * stray), self.window);
        if halvings > 0 && is_near && stray > STRAY * size(self.window) {
            self.trace([from, middle], [a, image], halvings - 1, ring);
            self.trace([middle, to], [image, b], halvings - 1, ring);
        } else {
            ring.push(a);
        }
    }
}

/// Sutherland and Hodgman's clipping. Within the ranges, the ring goes round the same places.
fn clipped(mut ring: Ring, ranges: Ranges) -> Ring {
    for (d, end, sign) in [(0, 0, 1.0), (0, 1, -1.0), (1, 0, 1.0), (1, 1, -1.0)] {
        let depth = |point: Point| sign * (point[d] - ranges[d][end]);
        if ring.iter().all(|&point| depth(point) >= 0.0) {
            continue;
        }
        let mut kept = Ring::new();
        for edge in edges(&ring) {
            let [before, after] = [edge.from, edge.to].map(depth);
            kept.extend((before >= 0.0).then_some(edge.from));
            if (before >= 0.0) != (after >= 0.0) {
                let share = before / (before - after);
                kept.push([0, 1].map(|k| edge.from[k] + share * (edge.to[k] - edge.from[k])));
            }
        }
        ring = kept;
    }
    ring
}
