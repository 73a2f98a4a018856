//! The water at a point, as a gauge that stood there would read it.

use crate::{Simulation, Water};

/// A gauge is dry in less than this many times the depth at which a node is.
const DRY_GAUGE: f64 = 100.0;
/// Polynomials are trusted while the shallowest node has this fraction of the deepest...
const SHORE: f64 = 0.1;
/// ...and their top mode is below this fraction of the range of the surface.
const OSCILLATION: f64 = 0.05;

/// A node, and its weight in the value at the point.
#[derive(Clone, Copy)]
struct Neighbour {
    weight: f64,
    bed: f64,
    water: Water,
}

impl Neighbour {
    fn surface(&self) -> f64 {
        self.bed + self.water.h
    }
}

fn mean(nodes: &[Neighbour], of: impl Fn(&Neighbour) -> f64) -> f64 {
    nodes.iter().map(|node| node.weight * of(node)).sum::<f64>()
        / nodes.iter().map(|node| node.weight).sum::<f64>()
}

fn extremes(nodes: &[Neighbour], of: impl Fn(&Neighbour) -> f64) -> [f64; 2] {
    nodes.iter().map(of).fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| {
        [low.min(value), high.max(value)]
    })
}

/// Whether water covers all these nodes to a like depth.
fn is_covered(nodes: &[Neighbour], dry: f64) -> bool {
    let [shallowest, deepest] = extremes(nodes, |node| node.water.h);
    shallowest > dry.max(SHORE * deepest)
}

/// Whether the surface varies by more than the water is deep. It then follows the bed, and does not lie level.
fn is_sheet(nodes: &[Neighbour]) -> bool {
    let [lowest, highest] = extremes(nodes, Neighbour::surface);
    highest - lowest > extremes(nodes, |node| node.water.h)[1]
}

/// Whether the surface varies little against the least depth, so that all these nodes share one water.
fn is_level(nodes: &[Neighbour]) -> bool {
    let [lowest, highest] = extremes(nodes, Neighbour::surface);
    highest - lowest < SHORE * extremes(nodes, |node| node.water.h)[0]
}

/// Whether `bed` is near that between the nodes, and not on either side of a wall.
fn is_on_slope(nodes: &[Neighbour], bed: f64) -> bool {
    let [lowest, highest] = extremes(nodes, |node| node.bed);
    (bed - mean(nodes, |node| node.bed)).abs() <= 0.1 * (highest - lowest)
}

/// Water of this depth, with the velocity of the nodes.
fn with_depth(nodes: &[Neighbour], h: f64) -> Water {
    let scale = h / mean(nodes, |node| node.water.h);
    Water {
        h,
        hu: scale * mean(nodes, |node| node.water.hu),
        hv: scale * mean(nodes, |node| node.water.hv),
    }
}

impl Simulation {
    /// The water at a point where the bed is known to be `bed`, which the nodes may not resolve.
    ///
    /// Smooth water is read from the polynomials of its element. At a shore, a wall or a bore it is
    /// read from those of the nodes around the point whose water reaches it. Dry land gives zeros.
    pub fn gauge(&self, point: [f64; 2], bed: f64) -> Water {
        let (dry, element) =
            (DRY_GAUGE * self.dry_depth(), self.neighbours(self.mesh().stencil(point, point)));
        let is_smooth = is_covered(&element, dry) && !self.oscillates(&element);
        let water = if let Some(joined) = self.joined(point, bed, &|index| self.water(index).h) {
            let nodes = if is_smooth && is_level(&element) {
                element
            } else {
                self.neighbours(joined.into_iter())
            };
            with_depth(&nodes, mean(&nodes, Neighbour::surface) - bed)
        } else if is_smooth && !is_sheet(&element) {
            with_depth(&element, mean(&element, Neighbour::surface) - bed)
        } else if is_smooth && is_on_slope(&element, bed) {
            with_depth(&element, mean(&element, |node| node.water.h))
        } else {
            between(&self.neighbours(self.corners(point)), bed, dry)
        };
        if water.h > dry { water } else { Water::default() }
    }

    fn neighbours(&self, weights: impl Iterator<Item = ([usize; 2], f64)>) -> Vec<Neighbour> {
        weights
            .map(|(index, weight)| Neighbour {
                weight,
                bed: self.bed(index),
                water: self.water(index),
            })
            .collect()
    }

    fn oscillates(&self, element: &[Neighbour]) -> bool {
        let (weights, [lowest, highest]) =
            (self.mesh().basis().top_mode_weights(), extremes(element, Neighbour::surface));
        let top_mode = |first: usize, stride: usize| {
            weights
                .iter()
                .enumerate()
                .map(|(i, weight)| weight * element[first + i * stride].surface())
                .sum::<f64>()
        };
        let (n, lines) = (weights.len(), element.len() / weights.len());
        let along_y = (0..if lines > 1 { n } else { 0 }).map(|line| top_mode(line, n));
        // Below degree 3 the top mode is honest slope or curvature.
        n > 3
            && (0..lines)
                .map(|line| top_mode(line * n, 1))
                .chain(along_y)
                .any(|top| top.abs() > OSCILLATION * (highest - lowest) + self.dry_depth())
    }
}

/// The water between neighbouring nodes, over `bed`.
fn between(corners: &[Neighbour], bed: f64, dry: f64) -> Water {
    if is_covered(corners, dry) && is_sheet(corners) && is_on_slope(corners, bed) {
        return with_depth(corners, mean(corners, |node| node.water.h));
    }
    let reaches = |node: &&Neighbour| node.water.h > dry && node.surface() > bed;
    let pool = corners.iter().filter(reaches).map(Neighbour::surface).fold(f64::INFINITY, f64::min);
    // Water on a bank above the pool is not the gauge's.
    let reaching: Vec<_> =
        corners.iter().filter(reaches).filter(|node| node.bed < pool).copied().collect();
    if reaching.is_empty() {
        return Water::default();
    }
    let mut h = mean(&reaching, Neighbour::surface) - bed;
    if corners.iter().any(|node| node.bed < pool && !reaches(&node)) {
        // The water runs away there, so it does not stand level over the gauge.
        h = h.min(mean(&reaching, |node| node.water.h));
    }
    with_depth(&reaching, h)
}
