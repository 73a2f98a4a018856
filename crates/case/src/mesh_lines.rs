//! The faces of a mesh that is no block, as lines for a picture.

use std::collections::HashSet;

use gfq_core::{Axis, Beyond, End, Mesh};

/// Elements below this fraction of the picture would only darken it. They show just their hanging faces and boundaries.
const SMALLEST: f64 = 1.0 / 100.0;

/// For a picture of this `width`. A line runs on through elements for as long as their axes do.
pub fn of(mesh: &Mesh, width: f64) -> Vec<Vec<[f64; 2]>> {
    let is_drawn = |cell: [usize; 2], side| match mesh.beyond(cell, side, [false; 2]) {
        Beyond::Conforming(other) => {
            let is_large = || {
                mesh.element(cell).bounds().iter().all(|[low, high]| high - low > SMALLEST * width)
            };
            (side.1 == End::Low, cell) <= (other.side.1 == End::Low, other.cell) && is_large()
        }
        Beyond::Hanging(_, own) => own == 0,
        _ => true,
    };
    let (steps, mut seen, mut lines) =
        (if mesh.is_mapped() { mesh.basis().degree() } else { 1 }, HashSet::new(), Vec::new());
    for (mut cell, side @ (axis, end)) in
        mesh.elements().flat_map(|cell| mesh.sides().iter().map(move |&side| (cell, side)))
    {
        let (along, mut line) = ([Axis::Y, Axis::X][axis as usize], Vec::new());
        while is_drawn(cell, side) && seen.insert((cell, axis as usize, end as usize)) {
            let points = Vec::from_iter((0..=steps).map(|step| {
                let mut fractions = [end as usize as f64; 2];
                fractions[along as usize] = step as f64 / steps as f64;
                mesh.element(cell).place_at(fractions)
            }));
            // A periodic face leads to the far side.
            let distance = |p: &[f64; 2], q: &[f64; 2]| (p[0] - q[0]).abs() + (p[1] - q[1]).abs();
            if line.last().is_some_and(|last| distance(last, &points[0]) > SMALLEST * width) {
                lines.push(std::mem::take(&mut line));
            }
            line.extend(points);
            match mesh.beyond(cell, (along, End::High), [false; 2]) {
                Beyond::Conforming(next) if next.side == (along, End::Low) && !next.is_reversed => {
                    cell = next.cell
                }
                _ => break,
            }
        }
        lines.extend((!line.is_empty()).then_some(line));
    }
    lines
}
