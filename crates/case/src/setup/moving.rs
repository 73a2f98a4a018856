//! Forcing whose pattern changes in time, such as a storm that moves.
//!
//! Steps cannot end at every node's own pulse, so they follow only a few nodes. Where a step does not resolve the rain at some
//! other node, that node gets its mean over the step.

use gfq_input::{Bounds, Expression, Point, Result};
use gfq_shallow_water::{Axis, Mesh, Signal, Site};

use super::cover;
use super::timeline::{self, History};

/// The nodes that are watched for pulses.
const PROBES: usize = 16;
/// A step resolves a smooth rate that changes by less than this fraction of itself...
const GENTLE: f64 = 0.25;
/// ...or by less than this fraction of its range over the run.
const NEGLIGIBLE: f64 = 1e-9;
/// The time of a jump is found to within this fraction of the run.
const SHORTEST: f64 = 1e-8;
/// A subcell that an edge crosses is sampled at these points of a Fibonacci lattice...
const POINTS: usize = 13;
/// ...whose kth point lies in column k and row k times this.
const STRIDE: usize = 8;

/// An expression over time: at one point, or the most that it can be in the box between two.
struct Watched(Expression, [Point<f64>; 2]);

impl Watched {
    fn at_point(expression: &Expression, point: Point<f64>) -> Self {
        Self(expression.clone(), [point; 2])
    }

    fn is_point(&self) -> bool {
        let [low, high] = &self.1;
        (low.x, low.y) == (high.x, high.y)
    }
}

impl History for Watched {
    fn at(&self, t: f64) -> f64 {
        if self.is_point() {
            self.0.value(&Point { t, ..self.1[0] })
        } else {
            self.bounds([t; 2])[1]
        }
    }

    fn bounds(&self, span: [f64; 2]) -> Bounds {
        let [low, high] =
            self.0.bounds([&Point { t: span[0], ..self.1[0] }, &Point { t: span[1], ..self.1[1] }]);
        [if self.is_point() { low } else { high }, high]
    }
}

/// `point` says where a node reads it. If it `is_water`, its volume is kept. The run lasts until `end`.
pub fn load(
    expression: Expression,
    (mesh, end): (&Mesh, f64),
    point: impl Fn(&Site, f64) -> Point<f64> + Copy + Send + Sync + 'static,
    is_water: bool,
) -> Result<Signal> {
    let probes = probes(mesh, |site| expression.bounds([&point(site, 0.0), &point(site, end)]))?;
    let mut watched = Vec::from_iter(
        probes
            .into_iter()
            .map(|index| Watched::at_point(&expression, point(&mesh.site(index), 0.0))),
    );
    let range = watched.iter().map(|history| timeline::range(history, end)).fold(0.0, f64::max);
    let [x, y] = [Axis::X, Axis::Y]
        .map(|axis| if mesh.axes().contains(&axis) { mesh.extent(axis) } else { [0.0; 2] });
    let whole = [Point::new(x[0], y[0], 0.0), Point::new(x[1], y[1], end)];
    // A step also ends when the rain first reaches the domain.
    watched.extend(is_water.then(|| Watched(expression.clone(), whole)));
    let step_end = move |start, end| {
        watched.iter().fold(end, |end, history| timeline::step_end(history, range, [start, end]))
    };

    let (mesh, has_edges, at_node) =
        (mesh.clone(), expression.may_jump_within(whole.each_ref()), expression.clone());
    let signal = Signal::new(move |site, t| at_node.value(&point(site, t))).ending_steps(step_end);
    if !is_water {
        return Ok(signal);
    }
    Ok(signal.within_steps(move |site, t, step| {
        let mean = |point| {
            timeline::mean(&Watched::at_point(&expression, point), [range, SHORTEST * end], step)
        };
        let cell = has_edges.then(|| cover::subcell(&mesh, site));
        if let Some(cell) = cell.filter(|&cell| {
            cover::may_jump_during(&mesh, &expression, cell, timeline::within(step))
        }) {
            let fractions = (0..POINTS)
                .map(|k| [k, k * STRIDE % POINTS].map(|it| (it as f64 + 0.5) / POINTS as f64));
            return fractions.map(|at| mean(cover::point_in(&mesh, cell, at))).sum::<f64>()
                / POINTS as f64;
        }
        let [low, high] = expression.bounds([&point(site, step[0]), &point(site, step[1])]);
        let is_gentle = high - low <= GENTLE * low.abs().max(high.abs()) + NEGLIGIBLE * range;
        let strays =
            || timeline::strays(&Watched::at_point(&expression, point(site, t)), range, step);
        if !is_gentle && strays() {
            mean(point(site, t))
        } else {
            expression.value(&point(site, t))
        }
    }))
}

/// Some of the nodes at which a value can change, and the one at which it can most, given its `bounds` over the run.
fn probes(mesh: &Mesh, bounds: impl Fn(&Site) -> Bounds) -> Result<Vec<[usize; 2]>> {
    let reach = |site: Site| {
        let [low, high] = bounds(&site);
        (high > low).then_some((site.index, high - low))
    };
    let (changing, ranks) = (Vec::from_iter(mesh.own_sites().filter_map(reach)), mesh.ranks());
    let mut counts = vec![changing.len() as f64];
    ranks.pool(&mut counts)?;
    let [before, all] = [ranks.rank(), ranks.count()].map(|it| counts[..it].iter().sum::<f64>());
    // Steps of the golden ratio fall evenly, whatever the length of a row.
    let pick = |k: usize| {
        let number = ((k as f64 * 0.618_034).fract() * all) as usize;
        Some((changing.get(number.checked_sub(before as usize)?)?.0, k as f64))
    };
    let by_number = |a: &(_, f64), b: &(_, f64)| a.1.total_cmp(&b.1);
    let mut spread = cover::pooled(mesh, (0..PROBES.min(all as usize)).filter_map(pick))?;
    spread.sort_by(by_number);
    let most = cover::pooled(mesh, changing.iter().copied().max_by(by_number))?;
    Ok(spread
        .into_iter()
        .chain(most.into_iter().max_by(by_number))
        .map(|(index, _)| index)
        .collect())
}
