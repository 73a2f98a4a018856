//! The tables of a convergence study.

use gfq_formats::digits::{BROKE_DOWN, ROUND_OFF, above_round_off, brief, exact};
use gfq_formats::text_table::TextTable;
use gfq_input::Choice;

use super::curve::Curve;
use crate::norms::Norm;

fn order_text(curve: &Curve, k: usize, decimals: usize) -> String {
    let absent = if curve.errors[k].1 <= curve.round_off { ROUND_OFF } else { "" };
    curve.order(k).map_or(absent.into(), |order| format!("{order:.decimals$}"))
}

/// `errors.csv`. It has the column `run` only where the scheme does not tell runs apart, and `norm`
/// unless that is the mean.
pub fn csv_table(curves: &[Curve]) -> TextTable {
    let is_needed = [
        curves.iter().any(|a| curves.iter().any(|b| a.scheme == b.scheme && a.run != b.run)),
        curves.iter().any(|it| it.norm != Norm::Mean),
    ];
    let needed =
        |cells: [String; 2]| cells.into_iter().zip(is_needed).filter(|it| it.1).map(|it| it.0);
    let header = ["scheme", "variable", "nodes", "precision", "degree", "cells", "error", "order"];
    let more = needed(["run", "norm"].map(String::from));
    let mut table = TextTable::new(header.map(String::from).into_iter().chain(more));
    for curve in curves {
        for (k, &(cells, error)) in curve.errors.iter().enumerate() {
            let words = [curve.scheme, &curve.variable, curve.nodes, curve.precision.name()];
            let numbers = [
                curve.degree.to_string(),
                cells.to_string(),
                exact(error),
                order_text(curve, k, 3),
            ];
            let more = [curve.run.join(", "), curve.norm.name().into()];
            table.push(words.map(String::from).into_iter().chain(numbers).chain(needed(more)));
        }
    }
    table
}

/// `work.csv`, of a study of one case.
pub fn work_table(curves: &[Curve]) -> TextTable {
    let mut table = TextTable::new(["degree", "cells", "work", "seconds"]);
    for curve in curves.iter().filter(|it| it.nodes == "all" && it.variable == curves[0].variable) {
        for (&(cells, _), cost) in curve.errors.iter().zip(&curve.costs) {
            let cost = cost
                .as_ref()
                .map_or(Default::default(), |it| [it.work.to_string(), brief(it.seconds)]);
            table.push([curve.degree.to_string(), cells.to_string()].into_iter().chain(cost));
        }
    }
    table
}

/// A row for each curve, with only the digits above round-off.
pub fn readable_table(curves: &[Curve]) -> TextTable {
    let cells = curves.first().map_or(&[][..], |curve| &curve.errors);
    let columns = cells
        .iter()
        .enumerate()
        .flat_map(|(k, (cells, _))| [Some(format!("N={cells}")), (k > 0).then(|| "order".into())]);
    let norm =
        curves.iter().find(|it| it.norm != Norm::Mean).map(|it| format!("{} ", it.norm.name()));
    let reference =
        curves.iter().find_map(|it| Some(format!(" against {},", it.reference.as_ref()?)));
    let corner = format!("{}errors{} of", norm.unwrap_or_default(), reference.unwrap_or_default());
    let mut table = TextTable::new([corner].into_iter().chain(columns.flatten()));
    for curve in curves {
        let entry = |(k, &(_, error)): (usize, &(usize, f64))| {
            let decimals = if error > 100.0 * curve.round_off { 2 } else { 0 };
            let order = curve.order(k).map_or("-".into(), |_| order_text(curve, k, decimals));
            let error = if error.is_nan() {
                BROKE_DOWN.into()
            } else {
                above_round_off(error, curve.round_off)
            };
            [Some(error), (k > 0).then_some(order)]
        };
        let entries = curve.errors.iter().enumerate().flat_map(entry).flatten();
        table.push([curve.labels().join(" ")].into_iter().chain(entries));
    }
    table
}
