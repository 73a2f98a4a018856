//! An array that a program gave for a field: where its values lie, and what lies between them.

use std::sync::Arc;

use gfq_input::{Places, Samples};
use gfq_shallow_water::{Axis, Mesh};

use crate::fingerprint::Fingerprint;

const AXES: [(Axis, &str); 2] = [(Axis::X, "x"), (Axis::Y, "y")];
/// Within this, a point is at a node, and samples reach the end of the domain.
const ROUND_OFF: f64 = 1e-9;

#[derive(Clone, Debug)]
enum Layout {
    /// Polynomials on the mesh that the case had, which a convergence study then changes.
    Nodes(Box<Mesh>),
    /// Linear between these ascending places. `true` marks an axis that the values run down.
    Listed([(Vec<f64>, bool); 2]),
}

#[derive(Clone, Debug)]
pub struct Array {
    values: Arc<[f64]>,
    shape: [usize; 2],
    layout: Layout,
    pub fingerprint: Fingerprint,
}

impl Array {
    /// Finds where samples lie, or says what is wrong with them.
    pub fn place(samples: &Samples, mesh: &Mesh) -> Result<Self, String> {
        let (values, columns, places) = samples.parts();
        if columns < 2 || values.is_empty() || !values.len().is_multiple_of(columns) {
            return Err(
                "an array needs whole rows of two or more values; give a constant as a number"
                    .into(),
            );
        }
        let shape @ [_, rows] = [columns, values.len() / columns];
        if rows > 1 && !mesh.is_planar() {
            return Err(format!(
                "the array has {rows} rows, but the case is 1D; give one row, or the domain a y"
            ));
        }
        if let Some(k) = values.iter().position(|value| !value.is_finite()) {
            let (row, column) = (k / columns, k % columns);
            return Err(format!(
                "the value in row {row}, column {column} is {}; fill the gaps",
                values[k]
            ));
        }
        let [nodes_along_x, nodes_along_y] = mesh.shape();
        let fits_nodes = shape[0] == nodes_along_x && (rows == 1 || rows == nodes_along_y);
        let layout = match places {
            Places::Listed(places) => listed(places.clone(), shape, mesh)?,
            Places::Nodes if !fits_nodes => {
                return Err(format!(
                    "the array has {rows} rows of {columns}, but the nodes make {nodes_along_y} rows of {nodes_along_x}"
                ));
            }
            Places::Unstated if !fits_nodes => listed(evenly_spaced(shape, mesh), shape, mesh)?,
            Places::Unstated if jumps_on_faces(values, shape, mesh) => {
                let advice = "give its x with it, or say that it is at the nodes";
                return Err(format!(
                    "the array has the shape of the nodes, but looks evenly spaced; {advice}"
                ));
            }
            Places::Nodes | Places::Unstated => Layout::Nodes(mesh.clone().into()),
        };
        let mut array =
            Self { values: values.clone(), shape, layout, fingerprint: Fingerprint::default() };
        let numbers = [&array.values, array.places(Axis::X), array.places(Axis::Y)];
        array.fingerprint = Fingerprint::of_numbers(numbers.into_iter().flatten().copied());
        Ok(array)
    }

    /// The places between which the field is linear. Values at nodes have none.
    pub fn places(&self, axis: Axis) -> &[f64] {
        match &self.layout {
            Layout::Nodes(_) => &[],
            Layout::Listed(places) => &places[axis as usize].0,
        }
    }

    /// On a face, `inside` picks the element.
    pub fn at(&self, point: [f64; 2], inside: [f64; 2]) -> f64 {
        let [columns, rows] = self.shape;
        let value = |[column, row]: [usize; 2]| self.values[row.min(rows - 1) * columns + column];
        match &self.layout {
            Layout::Nodes(mesh) => {
                let stencil = mesh.stencil(point, inside);
                let is_elsewhere = |share: &f64| share.abs() < ROUND_OFF;
                match Vec::from_iter(stencil.filter(|(_, share)| !is_elsewhere(share)))[..] {
                    // A node keeps its value to the last bit.
                    [(node, _)] => value(node),
                    ref nodes => nodes.iter().map(|&(node, share)| share * value(node)).sum(),
                }
            }
            Layout::Listed(places) => {
                let [(left, right, s), (lower, upper, t)] =
                    [0, 1].map(|a| neighbours(&places[a], point[a]));
                let blend = |first: f64, second: f64, share: f64| first + (second - first) * share;
                let [south, north] =
                    [lower, upper].map(|row| blend(value([left, row]), value([right, row]), s));
                blend(south, north, t)
            }
        }
    }
}

/// The indices of the samples on either side of `at`, and the fraction of the second.
fn neighbours((places, is_falling): &(Vec<f64>, bool), at: f64) -> (usize, usize, f64) {
    let Some(last) = places.len().checked_sub(1) else { return (0, 0, 0.0) };
    let next = places.partition_point(|&place| place <= at);
    let (before, after) = (next.saturating_sub(1), next.min(last));
    let share =
        if before < after { (at - places[before]) / (places[after] - places[before]) } else { 0.0 };
    if *is_falling { (last - before, last - after, share) } else { (before, after, share) }
}

fn evenly_spaced(shape: [usize; 2], mesh: &Mesh) -> [Vec<f64>; 2] {
    AXES.map(|(axis, _)| {
        let ([start, end], count) = (mesh.extent(axis), shape[axis as usize]);
        let places = (0..count).filter(|_| count > 1);
        places.map(|k| start + (end - start) * (k as f64 / (count - 1) as f64)).collect()
    })
}

fn listed([x, y]: [Vec<f64>; 2], shape: [usize; 2], mesh: &Mesh) -> Result<Layout, String> {
    let check = |mut places: Vec<f64>, (axis, name): (Axis, &str)| {
        let (count, [start, end]) = (shape[axis as usize], mesh.extent(axis));
        if count == 1 && places.len() <= 1 {
            return Ok((Vec::new(), false));
        }
        if places.len() != count {
            let given = places.len();
            return Err(format!(
                "{name} has {given} places for {count} values; each row runs along x"
            ));
        }
        let is_falling = places[count - 1] < places[0];
        if is_falling {
            places.reverse();
        }
        if !(places.iter().all(|place| place.is_finite()) && places.is_sorted_by(|a, b| a < b)) {
            return Err(format!("{name} must be finite, and rise or fall throughout"));
        }
        let (first, last, slack) = (places[0], places[count - 1], ROUND_OFF * (end - start));
        if first > start + slack || last < end - slack {
            return Err(format!(
                "the array covers {name} from {first} to {last}, but the domain runs from {start} to {end}; extend it or shrink the domain"
            ));
        }
        Ok((places, is_falling))
    };
    Ok(Layout::Listed([check(x, AXES[0])?, check(y, AXES[1])?]))
}

/// The two nodes of a face lie at one place, so values at nodes hardly differ there, while evenly
/// spaced ones differ as much as any other neighbours.
fn jumps_on_faces(values: &[f64], shape: [usize; 2], mesh: &Mesh) -> bool {
    let n = mesh.basis().degree() + 1;
    let [mut across, mut beside] = [0.0; 2];
    for (stride, count) in [1, shape[0]].into_iter().zip(shape) {
        let is_after_face =
            |k: &usize| matches!(k / stride % count, node @ 1.. if node.is_multiple_of(n));
        for k in (0..values.len()).filter(is_after_face) {
            let gap = |k: usize| (values[k] - values[k - stride]).abs();
            (across, beside) =
                (across + gap(k), beside + 0.5 * (gap(k - stride) + gap(k + stride)));
        }
    }
    across > 0.5 * beside
}
