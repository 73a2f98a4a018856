//! A discharge that varies along a side, shared among its nodes so that the total is right.
//!
//! Read at the nodes alone, an inlet that covers part of a face gives too much or nothing. So the nodes
//! of such a face take the mean over their subcells.

use gfq_core::{Basis, Edge};
use gfq_input::{Expression, Point, hull};
use gfq_shallow_water::{Axis, Mesh, Site};

use super::timeline::telling_times;

/// The error allowed in the discharge through a face, as a fraction of it.
const TOLERANCE: f64 = 1e-4;
/// A face that its nodes get right to within this fraction is only corrected, which keeps the order.
const NEARLY_RIGHT: f64 = 0.05;
/// The edge of an inlet is found to within this many halvings of a subcell.
const MOST_HALVINGS: usize = 24;
const MOST_PANELS: usize = 400;

/// The value of a node, as a weighted sum of the expression at some places.
pub type Rule = Vec<(Point<f64>, f64)>;

/// Places along a face, from zero to one, and their weights.
type Samples = Vec<[f64; 2]>;

pub fn at_node(site: &Site) -> Rule {
    vec![(Point::at_site(site, 0.0), 1.0)]
}

/// The rules for the `nodes` of a boundary, which come face after face, in a run until `end`.
pub fn rules(
    expression: &Expression,
    mesh: &Mesh,
    (edges, nodes): (&[Edge], &[Site]),
    end: f64,
) -> Vec<Rule> {
    let (basis, n) = (mesh.basis(), mesh.basis().degree() + 1);
    let of_face = |(edges, nodes): (&[Edge], &[Site])| {
        Face { expression, mesh, basis, edge: edges[0], nodes }.rules(end)
    };
    edges.chunks(n).zip(nodes.chunks(n)).flat_map(of_face).collect()
}

struct Face<'a> {
    expression: &'a Expression,
    mesh: &'a Mesh,
    basis: &'a Basis,
    /// That of its first node.
    edge: Edge,
    nodes: &'a [Site],
}

impl Face<'_> {
    fn rules(&self, end: f64) -> Vec<Rule> {
        let weights = self.basis.weights();
        let (mut times, mut subcells, mut is_smooth) = (Vec::new(), Vec::new(), true);
        for (i, weight) in weights.iter().enumerate() {
            let start: f64 = weights[..i].iter().sum();
            let span = [start, start + weight];
            let own_times = telling_times(|during| self.bounds(span, during), end);
            let samples = self.samples(span, &own_times);
            is_smooth &= own_times.iter().all(|&t| {
                let [exact, size] = self.integrals(samples.iter().copied(), t);
                (self.integrals(gauss(span), t)[0] - exact).abs() <= TOLERANCE * size
            });
            subcells.push(samples);
            times.extend(own_times);
        }
        let error = times.iter().map(|&t| self.error_of_nodes(&subcells, t)).fold(0.0, f64::max);
        if error <= TOLERANCE {
            return self.nodes.iter().map(at_node).collect();
        }
        let rule = |(i, samples): (usize, &Samples)| {
            let mut rule: Rule = samples
                .iter()
                .map(|&[at, weight]| (self.point(at, 0.0), weight / weights[i]))
                .collect();
            if is_smooth && error < NEARLY_RIGHT {
                // The node's own value, plus the mean of what the polynomial through the nodes misses.
                rule.extend(self.nodes.iter().enumerate().map(|(k, site)| {
                    let mean: f64 = samples
                        .iter()
                        .map(|&[at, weight]| weight * self.basis.lagrange(k, at))
                        .sum();
                    (Point::at_site(site, 0.0), f64::from(k == i) - mean / weights[i])
                }));
            }
            rule
        };
        subcells.iter().enumerate().map(rule).collect()
    }

    fn point(&self, fraction: f64, t: f64) -> Point<f64> {
        let (first, a) = (&self.nodes[0], 1 - self.edge.axis as usize);
        let element = self.mesh.element_of(first.index);
        if self.mesh.is_mapped() {
            let mut fractions = [self.edge.end as usize as f64; 2];
            fractions[a] = fraction.clamp(1e-9, 1.0 - 1e-9);
            let [x, y] = element.place_at(fractions);
            return Point::new(x, y, t);
        }
        let (mut place, mut inside) = ([first.x, first.y], first.inside);
        let (hair, width) = (inside[a] - place[a], element.width([Axis::X, Axis::Y][a]));
        inside[a] = place[a] + (fraction * width).clamp(hair, width - hair);
        place[a] = inside[a];
        Point { x: place[0], y: place[1], t, inside }
    }

    fn bounds(&self, span: [f64; 2], during: [f64; 2]) -> [f64; 2] {
        self.expression.bounds([&self.point(span[0], during[0]), &self.point(span[1], during[1])])
    }

    /// The integrals of the expression and of its size.
    fn integrals(&self, samples: impl IntoIterator<Item = [f64; 2]>, t: f64) -> [f64; 2] {
        samples.into_iter().fold([0.0; 2], |[sum, size], [at, weight]| {
            let part = weight * self.expression.value(&self.point(at, t));
            [sum + part, size + part.abs()]
        })
    }

    /// The relative error of the discharge through the face, if it is read at the nodes.
    fn error_of_nodes(&self, subcells: &[Samples], t: f64) -> f64 {
        let [exact, size] = self.integrals(subcells.iter().flatten().copied(), t);
        let at_nodes = self.nodes.iter().zip(self.basis.weights());
        let sum: f64 = at_nodes
            .map(|(site, weight)| weight * self.expression.value(&Point::at_site(site, t)))
            .sum();
        (sum - exact).abs() / size.max(f64::MIN_POSITIVE)
    }

    /// A rule that integrates over a subcell at each of the times.
    fn samples(&self, subcell: [f64; 2], times: &[f64]) -> Samples {
        let (mut samples, mut pending, mut panels) = (Vec::new(), vec![(subcell, 0)], 1);
        while let Some((span, halvings)) = pending.pop() {
            if halvings < MOST_HALVINGS
                && panels < MOST_PANELS
                && times.iter().any(|&t| self.is_unresolved(span, subcell, t))
            {
                pending.extend(halves(span).map(|half| (half, halvings + 1)));
                panels += 1;
            } else {
                samples.extend(gauss(span));
            }
        }
        samples
    }

    /// Whether one Gauss rule over `span` is too coarse, or may miss something between its points.
    fn is_unresolved(&self, span: [f64; 2], subcell: [f64; 2], t: f64) -> bool {
        let finer = || halves(span).into_iter().flat_map(gauss);
        let ([coarse, _], [fine, _]) = (self.integrals(gauss(span), t), self.integrals(finer(), t));
        let [low, high] = hull(finer().map(|[at, _]| self.expression.value(&self.point(at, t))));
        let [least, most] = self.bounds(span, [t; 2]);
        let peak = self.bounds(subcell, [t; 2]).map(f64::abs).into_iter().fold(0.0, f64::max);
        let negligible = TOLERANCE * if peak.is_finite() { peak } else { 0.0 };
        (coarse - fine).abs() > TOLERANCE * (fine.abs() + negligible * (span[1] - span[0]))
            || (low - least).max(most - high) > high - low + negligible
    }
}

/// Gauss's rule of three points on the unit interval.
const GAUSS: [[f64; 2]; 3] =
    [[0.1127016653792583, 5.0 / 18.0], [0.5, 8.0 / 18.0], [0.8872983346207417, 5.0 / 18.0]];

fn gauss([start, end]: [f64; 2]) -> [[f64; 2]; 3] {
    GAUSS.map(|[at, weight]| [start + at * (end - start), weight * (end - start)])
}

fn halves([start, end]: [f64; 2]) -> [[f64; 2]; 2] {
    [[start, start.midpoint(end)], [start.midpoint(end), end]]
}
