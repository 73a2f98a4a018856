//! An entry loss at a held level.
//!
//! A held level lets water in at any speed, with kinetic energy that the level does not account for. So a jet
//! that slows down inside the domain feeds itself, and the equations blow up. Here the level dips by a jet's
//! excess of speed head, as at the mouth of a reservoir. An even inflow has no loss.

use gfq_core::Edge;

use super::side::{Side, SideNode};
use crate::Boundary;
use crate::paper::equations::Equations;
use crate::paper::flux::turned;
use crate::tuning::{FREE_FROUDE, FREE_SPEED};

impl Side {
    /// Sets the entry loss of each node of a held level for the next step.
    pub fn set_entry_losses(&mut self, equations: &Equations) {
        let inwards = |Edge { axis, end, .. }, state| {
            -end.outward() * equations.velocity(turned(axis, state))[0]
        };
        for part in 0..self.parts.len() {
            if !matches!(self.parts[part], Boundary::Level(_)) {
                continue;
            }
            let [mut area, mut discharge] = [0.0; 2];
            for node @ SideNode { site, .. } in self.nodes_of(part) {
                let state = self.water(node);
                area += site.weight * state[0];
                discharge += site.weight * state[0] * inwards(node.edge, state);
            }
            let even = FREE_SPEED * discharge / area.max(f64::MIN_POSITIVE);
            let nodes = self.nodes.iter_mut().zip(self.waters.as_chunks().0);
            for (node, &state) in nodes.filter(|(node, _)| node.part == part) {
                let state = node.enter(state);
                let least = FREE_FROUDE * (equations.physics.gravity * state[0].max(0.0)).sqrt();
                // A current that the case starts with is meant.
                let (speed, free) = (
                    inwards(node.edge, state),
                    even.max(least).max(FREE_SPEED * inwards(node.edge, node.initial)),
                );
                node.entry_loss =
                    if speed > free { 1.0 - (free / speed) * (free / speed) } else { 0.0 };
            }
        }
    }
}
