//! The level to which lasting waves fill a closed bay.
//!
//! A simple wave of the height a over the depth H meets its reflection at the depth (2 √(H + a) - √H)². If each node
//! took its own H, the levels would differ along a shore, and drive a current for ever. So all nodes of a part of a side
//! take that of its deepest. Several parts take the deepest of all, for as much of their heights as they have in common.

use gfq_core::{Edge, Site};

use super::side::{Side, SideNode};
use crate::{Boundary, Signal};

/// The undisturbed water where the wave of one part comes in deepest.
struct Sea {
    /// The numbers of the boundary and of its part.
    place: [usize; 2],
    surface: Signal,
    site: Site,
    depth: f64,
    level: f64,
}

pub(super) struct Seas {
    all: Vec<Sea>,
    deepest: f64,
    dry_depth: f64,
}

/// How far a wave of this `height` and its reflection raise water of this `depth`.
fn rise(height: f64, depth: f64) -> f64 {
    let root = (depth + height).max(0.25 * depth).sqrt();
    4.0 * root * (root - depth.sqrt())
}

impl Seas {
    pub fn new(sides: &[Side], dry_depth: f64) -> Self {
        let mut all = Vec::new();
        for (boundary, side) in sides.iter().enumerate() {
            for (part, kind) in side.parts.iter().enumerate() {
                let Boundary::Wave(surface) = kind else { continue };
                let nodes = side.nodes_of(part).map(|it| (it.undisturbed(dry_depth), it.site));
                let deepest = nodes
                    .max_by(|(a, _), (b, _)| a[0].total_cmp(&b[0]).then(b[1].total_cmp(&a[1])));
                all.extend(deepest.map(|([depth, level], site)| Sea {
                    place: [boundary, part],
                    surface: surface.clone(),
                    site,
                    depth,
                    level,
                }));
            }
        }
        // A part that starts dry lies on the shore of the deepest sea.
        let deepest = all.iter().max_by(|a, b| a.depth.total_cmp(&b.depth));
        let [deepest, level] = deepest.map_or([0.0; 2], |it| [it.depth, it.level]);
        for sea in all.iter_mut().filter(|it| it.depth == 0.0 && deepest > 0.0) {
            (sea.depth, sea.level) = (deepest, level);
        }
        Self { all, deepest, dry_depth }
    }

    /// At a `node` whose wave now has this `surface`.
    pub fn level_at_rest(&self, edge: Edge, node: &SideNode, surface: f64) -> f64 {
        let place = [edge.boundary, node.part];
        let Some(sea) = self.all.iter().find(|it| it.place == place) else { return surface };
        let [depth, level] = node.undisturbed(self.dry_depth);
        let level = if depth > 0.0 { level } else { sea.level };
        let (height, own) = (surface - level, level + rise(surface - level, sea.depth));
        if sea.depth == self.deepest {
            return own;
        }
        let others = self.all.iter().filter(|it| it.depth > sea.depth);
        let common = others.fold(height, |common, it| {
            let other = it.surface.at(&it.site, edge.time_inside) - it.level;
            other.max(common.min(0.0)).min(common.max(0.0))
        });
        own + rise(common, self.deepest) - rise(common, sea.depth)
    }
}
