//! Boundary values from expressions and time series.

use std::collections::HashMap;
use std::sync::Arc;

use gfq_core::Edge;
use gfq_formats::Quantity;
use gfq_input::{Bounds, Coordinate, Expression, Point, Result, hull};
use gfq_shallow_water::{Mesh, Signal, Site};

use super::files::with_source;
use super::inlet::{self, Rule};
use super::loader::Loader;
use super::series::Series;
use super::timeline::{self, History};
use crate::case::{self, SignalSource};

/// The boundary of the mesh that a signal is for.
pub struct Side<'a> {
    pub mesh: &'a Mesh,
    /// Those of its nodes. Empty if the signal is the same everywhere, and its one node only stands for all.
    pub edges: Vec<Edge>,
    pub nodes: Vec<Site>,
    /// The end of the run.
    pub end: f64,
}

impl Side<'_> {
    /// From a node to the place of its value, if there is one for each or a single one.
    fn numbering(&self, values: usize) -> impl Fn(&Site) -> usize + use<> {
        let nodes = self.nodes.iter().map(|site| site.index).zip(0..);
        let numbers: HashMap<_, _> = nodes.take(if values > 1 { values } else { 0 }).collect();
        move |site| numbers.get(&site.index).copied().unwrap_or(0)
    }
}

pub fn load(
    key: &str,
    signal: &case::Signal,
    (side, quantity): (&Side, Quantity),
    loader: &mut Loader,
) -> Result<Signal> {
    let expression = match &signal.source {
        SignalSource::Expression(expression) => &loader.bind(expression),
        SignalSource::Series(file) => {
            let series = Series::read(key, file, quantity, side.end, loader)
                .map_err(|error| with_source(error, &file.file).at(&signal.place))?;
            return Ok(of_histories(vec![series], side));
        }
    };
    let changes =
        |a: usize| side.edges.iter().any(|it| a != it.axis as usize || !side.mesh.is_rectilinear());
    let varies = side.mesh.is_planar()
        && (0..2).any(|a| changes(a) && expression.uses([Coordinate::X, Coordinate::Y][a]));
    let rules = match quantity {
        // Of a discharge, what matters is its integral along the side.
        Quantity::Discharge if varies => {
            inlet::rules(expression, side.mesh, (&side.edges, &side.nodes), side.end)
        }
        _ => side
            .nodes
            .iter()
            .take(if varies { usize::MAX } else { 1 })
            .map(inlet::at_node)
            .collect(),
    };
    let histories = rules.into_iter().map(|rule| Formula { expression: expression.clone(), rule });
    if expression.uses(Coordinate::T) {
        return Ok(of_histories(histories.collect(), side));
    }
    let values = Vec::from_iter(histories.map(|history| history.at(0.0)));
    let number = side.numbering(values.len());
    Ok(Signal::new(move |site, _| values[number(site)]))
}

/// From a history for each node of the side, or one for them all.
pub fn of_histories(histories: Vec<impl History + Send + Sync + 'static>, side: &Side) -> Signal {
    let (number, histories) = (side.numbering(histories.len()), Arc::new(histories));
    let step_end = step_end(Arc::clone(&histories), side.end);
    Signal::new(move |site, t| histories[number(site)].at(t)).ending_steps(step_end)
}

fn step_end<H: History>(histories: Arc<Vec<H>>, end: f64) -> impl Fn(f64, f64) -> f64 {
    let range = histories.iter().map(|history| timeline::range(history, end)).fold(0.0, f64::max);
    move |start, end| {
        histories.iter().fold(end, |end, history| timeline::step_end(history, range, [start, end]))
    }
}

/// An expression at one node.
struct Formula {
    expression: Expression,
    rule: Rule,
}

impl History for Formula {
    fn at(&self, t: f64) -> f64 {
        self.rule
            .iter()
            .map(|&(point, weight)| weight * self.expression.value(&Point { t, ..point }))
            .sum()
    }

    fn bounds(&self, span: [f64; 2]) -> Bounds {
        self.rule.iter().fold([0.0; 2], |[low, high], &(point, weight)| {
            let [first, last] = span.map(|t| Point { t, ..point });
            let [least, most] =
                hull(self.expression.bounds([&first, &last]).map(|bound| weight * bound));
            [low + least, high + most]
        })
    }
}
