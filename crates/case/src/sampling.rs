//! Nodal values as gauge readings, curves and images, drawn from each element's own polynomial.

use gfq_plot::{Field, Scenery};
use gfq_shallow_water::{Axis, Mesh, Site};

/// Enough points for a smooth curve across a panel, and enough pixels for a map.
const POINTS_ON_CURVE: usize = 600;
const PIXELS_ON_LONG_SIDE: f64 = 300.0;

/// What x and y are called.
pub fn names(mesh: &Mesh) -> [&'static str; 2] {
    if mesh.is_spherical() { ["lon", "lat"] } else { ["x", "y"] }
}

/// Where a pixel lies in the chart, unless it is off the mesh.
pub fn in_chart(mesh: &Mesh, place: [f64; 2]) -> Option<[f64; 2]> {
    if !mesh.is_rectilinear() { mesh.locate(place, 1e-6) } else { Some(place) }
}

/// The value at a pixel, or NaN.
fn shown(mesh: &Mesh, place: [f64; 2], nodal: &impl Fn([usize; 2]) -> f64) -> f64 {
    in_chart(mesh, place).map_or(f64::NAN, |_| interpolate(mesh.stencil(place, place), nodal))
}

/// The polynomial's value, or the nearest node's in an element that has a NaN, as at a shore.
fn interpolate(
    stencil: impl Iterator<Item = ([usize; 2], f64)> + Clone,
    nodal: &impl Fn([usize; 2]) -> f64,
) -> f64 {
    let value: f64 = stencil.clone().map(|(index, share)| share * nodal(index)).sum();
    if value.is_nan() {
        stencil.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(value, |(index, _)| nodal(index))
    } else {
        value
    }
}

/// The value at a node of another mesh, from its own side of a face.
pub fn value_at(mesh: &Mesh, site: &Site, nodal: impl Fn([usize; 2]) -> f64) -> f64 {
    interpolate(mesh.stencil([site.x, site.y], site.inside), &nodal)
}

/// One piece for each element along x, so that jumps show. In 2D it is the cut at `y`.
///
/// Where the limiter may have been at work the nodes are subcell means, and are only joined by lines.
pub fn curve(
    mesh: &Mesh,
    y: f64,
    joins_nodes: bool,
    nodal: impl Fn([usize; 2]) -> f64,
) -> Vec<Vec<[f64; 2]>> {
    if mesh.is_mapped() && mesh.is_planar() || !mesh.is_block() {
        let [start, end] = mesh.extent(Axis::X);
        let places = (0..=POINTS_ON_CURVE)
            .map(|k| start + (end - start) * k as f64 / POINTS_ON_CURVE as f64);
        let at = |place: [f64; 2]| {
            let value = shown(mesh, place, &nodal);
            if !joins_nodes || value.is_nan() {
                return value;
            }
            // The cut passes between the nodes, so it is only kept within their range.
            let nodes = mesh.stencil(place, place).map(|(index, _)| nodal(index));
            value.max(nodes.clone().fold(f64::NAN, f64::min)).min(nodes.fold(f64::NAN, f64::max))
        };
        return vec![places.map(|x| [x, at([x, y])]).collect()];
    }
    let (basis, cells) = (mesh.basis(), mesh.cells(Axis::X));
    let n = basis.degree() + 1;
    let start = [mesh.extent(Axis::X)[0], y];
    let across: Vec<([usize; 2], f64)> = mesh.stencil(start, start).step_by(n).collect();
    let steps = POINTS_ON_CURVE.div_ceil(cells).max(basis.degree());
    let piece = |cell: usize| {
        let at_node = |k: usize| {
            interpolate(
                across.iter().map(|&([_, row], share)| ([cell * n + k, row], share)),
                &nodal,
            )
        };
        let values: Vec<f64> = (0..n).map(at_node).collect();
        let point = |fraction: f64, value: f64| {
            [mesh.place([mesh.coordinate(Axis::X, cell, fraction), 0.0])[0], value]
        };
        if joins_nodes || values.iter().any(|value| value.is_nan()) {
            return basis
                .nodes()
                .iter()
                .zip(values)
                .map(|(&fraction, value)| point(fraction, value))
                .collect();
        }
        let at = |fraction: f64| {
            point(fraction, (0..n).map(|k| basis.lagrange(k, fraction) * values[k]).sum())
        };
        (0..=steps).map(|step| at(step as f64 / steps as f64)).collect()
    };
    (0..cells).map(piece).collect()
}

/// The places of a curve's points along a 1D mesh: the nodes, and as many between as a panel shows.
pub fn curve_axis(mesh: &Mesh) -> Vec<f64> {
    let (nodes, cells) = (mesh.basis().nodes(), mesh.cells(Axis::X));
    let mut places = Vec::new();
    for (cell, pair) in (0..cells).flat_map(|cell| nodes.windows(2).map(move |it| (cell, it))) {
        let gap = pair[1] - pair[0];
        let steps = (gap * POINTS_ON_CURVE as f64 / cells as f64).ceil();
        let fractions = (0..steps as u32).map(|step| pair[0] + gap * f64::from(step) / steps);
        places.extend(fractions.map(|it| mesh.place([mesh.coordinate(Axis::X, cell, it), 0.0])[0]));
    }
    places.push(mesh.extent(Axis::X)[1]);
    places
}

/// The places of a picture's pixels over a window of a 2D mesh.
pub fn image_axes(mesh: &Mesh, window: [Option<[f64; 2]>; 2]) -> [Vec<f64>; 2] {
    let ranges = [Axis::X, Axis::Y].map(|axis| window[axis as usize].unwrap_or(mesh.extent(axis)));
    let [width, height] = ranges.map(|[start, end]| end - start);
    // A long, narrow domain is drawn wider than a square one.
    let pixels = PIXELS_ON_LONG_SIDE * if width > 3.0 * height { 2.0 } else { 1.0 };
    ranges.map(|[start, end]| {
        let steps = (pixels * (end - start) / width.max(height)).clamp(40.0, pixels) as u32;
        (0..=steps)
            .map(|step| start + (end - start) * f64::from(step) / f64::from(steps))
            .collect::<Vec<_>>()
    })
}

/// An image of a window of a 2D mesh. NaN marks dry land.
pub fn image(
    mesh: &Mesh,
    window: [Option<[f64; 2]>; 2],
    label: &str,
    nodal: impl Fn([usize; 2]) -> f64,
) -> Field {
    let [x, y] = image_axes(mesh, window);
    let values = y
        .iter()
        .flat_map(|&y| x.iter().map(move |&x| [x, y]))
        .map(|point| shown(mesh, point, &nodal))
        .collect();
    let mut field = Field::new(label, [x, y], values);
    field.scenery = (!mesh.is_block()).then(|| with_mesh(mesh, [&field.x, &field.y]));
    field
}

/// A scenery that has only the faces of a mesh that is no block, for a picture with these axes.
pub fn with_mesh(mesh: &Mesh, axes: [&[f64]; 2]) -> Scenery {
    let ([width, height], mut scenery) =
        (axes.map(|it| it[it.len() - 1] - it[0]), Scenery::default());
    if !mesh.is_block() {
        scenery.mesh = crate::mesh_lines::of(mesh, width.max(height));
    }
    scenery
}
