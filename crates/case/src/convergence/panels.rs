//! The panels of a convergence study.

use gfq_input::{Choice, choices};
use gfq_plot::{Content, Panel, Series, Slope};

use super::curve::{Cost, Curve, Precision};
use crate::norms::Norm;

choices! {
    /// What errors are drawn against.
    #[non_exhaustive]
    Abscissa { Cells = "cells", Work = "work", Seconds = "seconds" }
}

/// One panel of errors. Each curve comes with its legend entry and the order of its reference slope. Against the cells,
/// the legend also gives the measured order.
pub fn panel(title: &str, against: Abscissa, curves: Vec<(&Curve, Series, Option<f64>)>) -> Panel {
    let quantity = curves.first().map(|(curve, ..)| curve.quantity()).unwrap_or_default();
    let shared =
        curves.first().map(|(curve, ..)| format!("{} {}", curve.variable, curve.precision.name()));
    let floor = curves.iter().map(|(curve, ..)| curve.round_off).reduce(f64::min);
    let slopes = curves
        .iter()
        .enumerate()
        .filter(|(_, (curve, ..))| curve.errors.iter().any(|&(_, error)| error > curve.round_off))
        .filter_map(|(series, (.., order))| {
            Some(Slope { order: order.filter(|_| against == Abscissa::Cells)?, series })
        })
        .collect();
    let drawn = |(curve, mut series, _): (&Curve, Series, _)| {
        let point = |(&(cells, error), cost): (&(usize, f64), Option<&Cost>)| match against {
            Abscissa::Cells => [1.0 / cells as f64, error],
            Abscissa::Work => [cost.map_or(f64::NAN, |it| it.work), error],
            Abscissa::Seconds => [cost.map_or(f64::NAN, |it| it.seconds), error],
        };
        let costs = curve.costs.iter().map(|it| it.as_ref().ok());
        series.pieces = vec![curve.errors.iter().zip(costs).map(point).collect()];
        if let Some(order) = curve.final_order().filter(|_| against == Abscissa::Cells) {
            series.label +=
                &format!("{}order {order:.1}", if series.label.is_empty() { "" } else { ": " });
        }
        series.marked()
    };
    let content = Content::Lines { series: curves.into_iter().map(drawn).collect(), slopes, floor };
    let across = match against {
        Abscissa::Cells => "1 / N",
        Abscissa::Work => "work: nodes × stages",
        Abscissa::Seconds => "seconds",
    };
    let mut panel = Panel::new(title, [across, &quantity], content);
    (panel.x.log, panel.y.log, panel.y.shared) = (true, true, shared);
    panel
}

/// A panel for each variable and kind of node, with the slope of each curve's nearest whole order.
pub fn plain_panels(curves: &[Curve], against: Abscissa) -> Vec<Panel> {
    let is_like = |a: &Curve, b: &Curve| a.variable == b.variable && a.nodes == b.nodes;
    let is_first =
        |&(number, curve): &(usize, &Curve)| !curves[..number].iter().any(|it| is_like(it, curve));
    // A variable that stays exactly zero, such as hv in most 1D flows, has nothing to draw.
    let is_shown = |&(_, first): &(usize, &Curve)| {
        let has_errors =
            |it: &Curve| it.variable == first.variable && it.errors.iter().any(|it| it.1 > 0.0);
        (first.variable == curves[0].variable || curves.iter().any(has_errors))
            && (against == Abscissa::Cells || first.nodes == "all")
    };
    let draw = |(_, first): (usize, &Curve)| {
        let styled = |curve| {
            (curve, Series::new(&legend(curve), Vec::new()), curve.final_order().map(f64::round))
        };
        let nodes = if first.norm == Norm::Mean {
            format!(", {} nodes", first.nodes)
        } else {
            String::new()
        };
        let shown = curves.iter().filter(|it| is_like(it, first)).map(styled);
        panel(&format!("{}{nodes}", first.variable), against, shown.collect())
    };
    curves.iter().enumerate().filter(is_first).filter(is_shown).map(draw).collect()
}

fn legend(curve: &Curve) -> String {
    let precision =
        (curve.precision == Precision::Extended).then(|| curve.precision.name().to_string());
    curve
        .run
        .iter()
        .cloned()
        .chain([format!("p={}", curve.degree)])
        .chain(precision)
        .collect::<Vec<_>>()
        .join(", ")
}
