//! The bed of a node, from a file that is finer than the mesh.
//!
//! A single sample is a matter of luck, so a node takes the mean over a window as wide as its subcell.
//! The window is centred on the node, which keeps planes exact and both sides of a face alike.

use gfq_shallow_water::{Axis, End, Mesh};

/// A field that is linear between samples along each axis.
pub trait Sampled {
    /// The places of the samples within a span of an axis, ascending. A step has two at one place.
    fn samples_within(&self, axis: Axis, span: [f64; 2]) -> Vec<f64>;

    fn at(&self, place: [f64; 2]) -> f64;

    /// Whether a place lies beyond its samples, where a stated value stands in.
    fn is_outside(&self, place: [f64; 2]) -> bool;
}

/// What averaging adds to the value at the lattice node `index`, which lies at `place`.
pub fn correction(field: &impl Sampled, mesh: &Mesh, index: [usize; 2], place: [f64; 2]) -> f64 {
    let mut radii = [Axis::X, Axis::Y].map(|axis| radius(mesh, axis, index));
    if mesh.is_mapped() && mesh.is_planar() {
        // The window lies along x and y, and the subcell need not.
        radii = [radii[0].min(radii[1]); 2];
    }
    let radii = [Axis::X, Axis::Y].map(|axis| {
        let (a, radius) = (axis as usize, radii[axis as usize]);
        let samples = field.samples_within(axis, [place[a] - radius, place[a] + radius]);
        // A step that a profile states is meant to be sharp.
        if samples.len() > 1 && samples.windows(2).all(|pair| pair[0] < pair[1]) {
            radius
        } else {
            0.0
        }
    });
    // So is the step to such a value.
    let corners = [-1.0, 1.0].map(|sign| [0, 1].map(|a| place[a] + sign * radii[a]));
    if radii == [0.0; 2] || corners.into_iter().any(|corner| field.is_outside(corner)) {
        return 0.0;
    }
    let sample = field.at(place);
    let [whole, inner] =
        [1.0, 0.5].map(|share| mean(field, place, radii.map(|radius| share * radius)) - sample);
    // On a smooth bed the first is four times the second, and the sample is the better value.
    let irregularity = 2.0 * (whole - 4.0 * inner).abs();
    whole.clamp(-irregularity, irregularity)
}

/// A node on a face has a subcell on either side. One on the edge of the mesh has no room.
fn radius(mesh: &Mesh, axis: Axis, index: [usize; 2]) -> f64 {
    let (weights, nodes) = (mesh.weights(axis), mesh.basis().nodes());
    let (i, p) = (index[axis as usize] % weights.len(), weights.len() - 1);
    let share = if i == 0 || i == p { 1.0 } else { 0.5 };
    // The places before and after it, which are the same for both nodes of a face.
    let next = |end: End| {
        let (next, side) = mesh.next_node(index, (axis, end))?;
        if i == end as usize * p { Some(mesh.next_node(next, side)?.0) } else { Some(next) }
    };
    let Some((before, after)) = (p > 0).then(|| next(End::Low).zip(next(End::High))).flatten()
    else {
        return 0.0;
    };
    if !mesh.is_mapped() {
        return share * weights[i] * mesh.element_of(index).width(axis);
    }
    let [before, after] = [before, after].map(|it| mesh.site(it));
    let gap = if i == 0 || i == p { 2.0 * nodes[1] } else { nodes[i + 1] - nodes[i - 1] };
    share * weights[i] * libm::hypot(after.x - before.x, after.y - before.y) / gap
}

/// The exact mean over a box: the midpoint rule on each piece between samples.
fn mean(field: &impl Sampled, centre: [f64; 2], radii: [f64; 2]) -> f64 {
    let [along_x, along_y] = [Axis::X, Axis::Y].map(|axis| {
        let (centre, radius) = (centre[axis as usize], radii[axis as usize]);
        if radius == 0.0 {
            return vec![[centre, 1.0]];
        }
        let span @ [start, end] = [centre - radius, centre + radius];
        let cuts = [vec![start], field.samples_within(axis, span), vec![end]].concat();
        cuts.windows(2)
            .map(|piece| [piece[0].midpoint(piece[1]), (piece[1] - piece[0]) / (end - start)])
            .collect()
    });
    along_y
        .iter()
        .map(|&[y, b]| b * along_x.iter().map(|&[x, a]| a * field.at([x, y])).sum::<f64>())
        .sum()
}
