//! A straight line, cut into chords that each lie in one element and are straight in its chart.

use gfq_core::Mesh;

/// A section may lie this many elements beyond a mapped mesh, whose edges only come near the true ones.
const BEYOND_EDGE: f64 = 0.1;
/// Fractions of a section or an element that are round-off.
const HAIR: f64 = 1e-9;
/// The chords into which a curved element cuts it.
const CURVED_CHORDS: usize = 4;

/// The part of a line in one element.
pub(super) struct Chords {
    pub cell: [usize; 2],
    /// The ends of its chords, as fractions of the element.
    pub points: Vec<[f64; 2]>,
    /// On a face, each of its elements counts by half.
    pub weight: f64,
}

/// What lies off the mesh is left out. On a line, the chords have no length.
pub(super) fn chords(mesh: &Mesh, from: [f64; 2], to: [f64; 2]) -> Vec<Chords> {
    let way = if mesh.is_planar() { [to[0] - from[0], to[1] - from[1]] } else { [0.0; 2] };
    let length = libm::hypot(way[0], way[1]);
    let normal = if length > 0.0 { [way[1] / length, -way[0] / length] } else { [1.0, 0.0] };
    let place = |fraction: f64| [0, 1].map(|d| from[d] + fraction * way[d]);
    let (count, slack) = if mesh.is_mapped() { (CURVED_CHORDS, BEYOND_EDGE) } else { (1, HAIR) };
    let mut all = Vec::new();
    for &[start, end] in
        if length > 0.0 { cuts(mesh, from, way) } else { vec![0.0, 1.0] }.array_windows()
    {
        let middle = place(start.midpoint(end));
        if mesh.locate(middle, slack).is_none() {
            continue;
        }
        let bounds = mesh.element(mesh.element_at(middle, middle).0).bounds();
        let size = bounds[..mesh.axes().len()]
            .iter()
            .map(|[low, high]| high - low)
            .fold(f64::INFINITY, f64::min);
        let beside = [-1e-6, 1e-6]
            .map(|it| mesh.element_at(middle, [0, 1].map(|d| middle[d] + it * size * normal[d])).0);
        let cells = &beside[..if beside[0] == beside[1] { 1 } else { 2 }];
        all.extend(cells.iter().map(|&cell| {
            let point = |k: usize| {
                mesh.element(cell)
                    .fractions(place(start + (end - start) * (k as f64 / count as f64)))
            };
            Chords {
                cell,
                points: (0..=count).map(point).collect(),
                weight: 1.0 / cells.len() as f64,
            }
        }));
    }
    all
}

/// Zero, the rising fractions of the `way` at which it crosses the side of an element, and one.
fn cuts(mesh: &Mesh, from: [f64; 2], way: [f64; 2]) -> Vec<f64> {
    let across = |[x, y]: [f64; 2]| (x - from[0]) * way[1] - (y - from[1]) * way[0];
    let along = |[x, y]: [f64; 2]| {
        ((x - from[0]) * way[0] + (y - from[1]) * way[1]) / (way[0] * way[0] + way[1] * way[1])
    };
    let meets = |ranges: [[f64; 2]; 2]| {
        let [x, y] =
            ranges.map(|[low, high]| [low - HAIR * (high - low), high + HAIR * (high - low)]);
        let corners = [[x[0], y[0]], [x[1], y[0]], [x[0], y[1]], [x[1], y[1]]];
        let [[left, right], [first, last]] =
            crate::terrain::hull(corners.map(|it| [across(it), along(it)]));
        left <= 0.0 && 0.0 <= right && first <= 1.0 && 0.0 <= last
    };
    let (pieces, secants) = if mesh.is_mapped() { (2 * mesh.basis().degree(), 8) } else { (1, 1) };
    let mut cuts = Vec::new();
    for (cell, &(axis, end)) in mesh
        .elements_in(meets)
        .into_iter()
        .flat_map(|cell| mesh.sides().iter().map(move |it| (cell, it)))
    {
        let point = |at: f64| {
            let mut fractions = [at; 2];
            fractions[axis as usize] = end as usize as f64;
            mesh.element(cell).place_at(fractions)
        };
        // A side reaches on beyond the edge of the mesh.
        let mark = |k: usize| (1.0 + 2.0 * BEYOND_EDGE) * k as f64 / pieces as f64 - BEYOND_EDGE;
        let marks = Vec::from_iter((0..=pieces).map(mark).map(|at| [at, across(point(at))]));
        for &(mut ends) in marks.array_windows().filter(|[a, b]| (a[1] > 0.0) != (b[1] > 0.0)) {
            let mut root = from;
            for _ in 0..secants {
                let [[a, before], [b, after]] = ends;
                let at = a + (b - a) * (before / (before - after));
                root = point(at);
                ends[usize::from((across(root) > 0.0) != (before > 0.0))] = [at, across(root)];
            }
            cuts.push(along(root));
        }
    }
    cuts.retain(|cut| (HAIR..1.0 - HAIR).contains(cut));
    cuts.extend([0.0, 1.0]);
    cuts.sort_by(f64::total_cmp);
    cuts.dedup_by(|next, last| *next - *last < 0.5 * HAIR);
    cuts
}
