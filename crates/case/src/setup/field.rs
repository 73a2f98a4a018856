//! Fields with their files read, ready to be evaluated anywhere.

use std::sync::Arc;

use gfq_formats::curve::Curve;
use gfq_formats::grid::Grid;
use gfq_formats::polygons::Polygons;
use gfq_input::{Bounds, Coordinate, Elementary, Lookup, Place, Point, hull};
use gfq_shallow_water::Axis;

use super::averaging::Sampled;
use crate::case::{Array, FieldFile, Formula, Positive};

#[derive(Clone)]
pub enum Source {
    Formula(Formula),
    /// A profile along x, the same at every y.
    Curve(Arc<Curve>),
    Grid(Arc<Grid>),
    Array(Arc<Array>),
    Polygons(Arc<Polygons>),
}

#[derive(Clone)]
pub struct Field {
    pub(super) source: Source,
    /// Applied to the values of a file.
    pub(super) scale: f64,
    pub(super) offset: f64,
    /// The value beyond a file's extent or its polygons.
    pub(super) outside: Option<f64>,
    pub place: Place,
}

/// Bounds are not worth finding over more samples than this.
const MOST_SAMPLES: usize = 4096;

fn within(places: &[f64], [start, end]: [f64; 2]) -> Vec<f64> {
    places[places.partition_point(|&at| at < start)..places.partition_point(|&at| at <= end)]
        .to_vec()
}

impl Sampled for Field {
    fn samples_within(&self, axis: Axis, [start, end]: [f64; 2]) -> Vec<f64> {
        match &self.source {
            Source::Curve(curve) if axis == Axis::X => {
                let from = curve.points().partition_point(|point| point[0] < start);
                curve.points()[from..]
                    .iter()
                    .map(|point| point[0])
                    .take_while(|&x| x <= end)
                    .collect()
            }
            // Classes are never averaged.
            Source::Grid(grid) if grid.has_classes() => Vec::new(),
            Source::Grid(grid) => within(grid.axes()[axis as usize], [start, end]),
            Source::Array(array) => within(array.places(axis), [start, end]),
            Source::Curve(_) | Source::Formula(_) | Source::Polygons(_) => Vec::new(),
        }
    }

    fn at(&self, [x, y]: [f64; 2]) -> f64 {
        Field::at(self, &Point::new(x, y, 0.0), 0.0)
    }

    fn is_outside(&self, [x, y]: [f64; 2]) -> bool {
        self.outside.is_some()
            && match &self.source {
                Source::Curve(curve) => !(curve.range()[0]..=curve.range()[1]).contains(&x),
                Source::Grid(grid) => !grid.covers(x, y),
                Source::Formula(_) | Source::Array(_) | Source::Polygons(_) => false,
            }
    }
}

impl Lookup for Field {
    fn at(&self, [x, y]: [f64; 2], inside: [f64; 2]) -> f64 {
        Field::at(self, &Point { x, y, t: 0.0, inside }, 0.0)
    }

    fn bounds(&self, ranges @ [x, y]: [[f64; 2]; 2]) -> Bounds {
        if let Source::Formula(formula) = &self.source {
            return formula
                .expression
                .bounds([0, 1].map(|end| Point::new(x[end], y[end], 0.0)).each_ref());
        }
        if let Source::Polygons(polygons) = &self.source {
            if !polygons.cut(ranges) {
                return [Sampled::at(self, [x[0], y[0]]); 2];
            }
            let values = polygons.near(ranges).map(|raw| self.scale * raw + self.offset);
            return hull(values.chain(self.outside));
        }
        if let Some(grid) = self.grid().filter(|grid| grid.has_classes()) {
            let values = grid.class_bounds(ranges).unwrap_or([f64::NAN; 2]);
            let leaves = x.iter().any(|&x| y.iter().any(|&y| self.is_outside([x, y])));
            let values = values.map(|raw| self.scale * raw + self.offset);
            return hull(values.into_iter().chain(self.outside.filter(|_| leaves)));
        }
        let [xs, ys] = [(Axis::X, x), (Axis::Y, y)]
            .map(|(axis, range)| [self.samples_within(axis, range), range.into()].concat());
        if xs.len() * ys.len() > MOST_SAMPLES {
            return hull([f64::NAN]);
        }
        hull(xs.iter().flat_map(|&x| ys.iter().map(move |&y| Sampled::at(self, [x, y]))))
    }

    fn is_piecewise_flat(&self) -> bool {
        matches!(self.source, Source::Polygons(_)) || self.grid().is_some_and(Grid::has_classes)
    }

    fn grid_lines(&self, axis: usize, span: [f64; 2]) -> Vec<f64> {
        match self.grid() {
            Some(grid) => within(grid.axes()[axis], span),
            None => self.samples_within([Axis::X, Axis::Y][axis], span),
        }
    }
}

impl Field {
    pub(super) fn of_file(source: Source, file: &FieldFile, place: Place) -> Self {
        let sign = if file.positive == Some(Positive::Down) { -1.0 } else { 1.0 };
        let outside = file.outside.or(matches!(source, Source::Polygons(_)).then_some(0.0));
        Self {
            source,
            scale: sign * file.scale.unwrap_or(1.0),
            offset: file.offset,
            outside,
            place,
        }
    }

    pub(super) fn grid(&self) -> Option<&Grid> {
        if let Source::Grid(grid) = &self.source { Some(grid) } else { None }
    }

    /// The value at a point. Only the fields of a state read `bed`.
    pub fn at<T: Elementary>(&self, point: &Point<T>, bed: T) -> T {
        let ([x, y], outside) = (point.inside, T::from(self.outside.unwrap_or(0.0)));
        let raw = match &self.source {
            Source::Polygons(polygons) => match polygons.at(x, y) {
                Some(value) => value,
                None => return outside,
            },
            _ if self.is_outside(point.inside) => return outside,
            Source::Formula(formula) => return formula.at(point, bed),
            Source::Curve(curve) => curve.at(point.x.to_f64(), point.inside[0]),
            Source::Grid(grid) => grid.at_node([point.x, point.y].map(T::to_f64), point.inside),
            Source::Array(array) => array.at([point.x, point.y].map(T::to_f64), point.inside),
        };
        T::from(self.scale * raw + self.offset)
    }

    /// Only a bed from an expression may have an analytic slope.
    pub fn gradient<T: Elementary>(&self, point: &Point<T>) -> [T; 2] {
        match &self.source {
            Source::Formula(formula) => formula.expression.gradient(point),
            _ => [T::from(f64::NAN); 2],
        }
    }

    pub fn changes_in_time(&self) -> bool {
        matches!(&self.source, Source::Formula(formula) if formula.expression.uses(Coordinate::T))
    }

    /// The points of a profile that was read from a file.
    pub fn points(&self) -> Option<impl Iterator<Item = [f64; 2]> + '_> {
        let Source::Curve(curve) = &self.source else { return None };
        Some(curve.points().iter().map(|&[x, value]| [x, self.scale * value + self.offset]))
    }
}
