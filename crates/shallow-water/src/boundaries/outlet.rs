//! The slope of an outlet of uniform flow.
//!
//! In a uniform flow, the bed falls along the stream by the same slope at every node, whatever the shape of the channel
//! and the angle at which the side cuts it.

use gfq_core::Mesh;

use super::side::{Side, SideNode};
use crate::paper::equations::DRAG;
use crate::tuning::LEAST_SLOPE;
use crate::{Boundary, Error, Position};

impl Side {
    /// Finds the bed's fall across each such outlet, on its lowest quarter. That serves until water leaves.
    pub fn check_outlets(&mut self, mesh: &Mesh) -> Result<(), Error> {
        for part in 0..self.parts.len() {
            let Boundary::Normal(stated) = self.parts[part] else { continue };
            let mut nodes = Vec::from_iter(self.nodes_of(part));
            nodes.sort_by(|a, b| a.behind[0].total_cmp(&b.behind[0]));
            if let Some(node) = nodes.iter().find(|node| node.fields[DRAG] == 0.0) {
                return Err(Error::Frictionless(Position::of(&node.site, mesh)));
            }
            let highest = nodes[nodes.len() / 4].behind[0];
            nodes.retain(|node| node.behind[0] <= highest);
            let fall = |SideNode { length, edge, behind, .. }: &&SideNode| {
                -edge.end.outward() * length * behind[1 + edge.axis as usize]
            };
            let length: f64 = nodes.iter().map(|node| node.length).sum();
            let fall = stated.unwrap_or_else(|| nodes.iter().map(fall).sum::<f64>() / length);
            if !(fall > 0.0 && fall.is_finite()) {
                return Err(Error::Uphill(Position::of(&nodes[0].site, mesh)));
            }
            self.outlets[part].fall = fall;
        }
        Ok(())
    }

    /// Sets the slope -Σ q · ∇b / Σ |q| for the next step, over the nodes at which water leaves.
    pub fn find_slopes(&mut self) {
        for part in
            (0..self.parts.len()).filter(|&it| matches!(self.parts[it], Boundary::Normal(None)))
        {
            let [mut falling, mut flowing] = [0.0; 2];
            for node @ SideNode { length, edge, behind: [_, along_x, along_y], .. } in
                self.nodes_of(part)
            {
                let state @ [_, hu, hv] = self.water(node);
                if edge.end.outward() * state[1 + edge.axis as usize] > 0.0 {
                    falling -= length * (hu * along_x + hv * along_y);
                    flowing += length * libm::hypot(hu, hv);
                }
            }
            let outlet = &mut self.outlets[part];
            outlet.slope = if flowing > 0.0 {
                (falling / flowing).max(LEAST_SLOPE * outlet.fall)
            } else {
                outlet.fall
            };
        }
    }
}
