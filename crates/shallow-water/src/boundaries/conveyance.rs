//! The share of each node of a side in a total flow.

use super::side::{Side, SideNode};
use crate::paper::equations::{DRAG, Equations};
use crate::root::root_above;
use crate::{Boundary, Friction};

impl Side {
    /// Distributes each total flow, stated or from a rating curve, among its nodes as a uniform stream would, by their conveyance.
    ///
    /// Their depths are taken under one level, so that a node which gets more does not deepen and get
    /// more still. It is that of the water that is there, or the critical one if that is higher.
    pub fn distribute_flows(&mut self, equations: &Equations, time: f64) {
        for part in 0..self.parts.len() {
            let signal = match &self.parts[part] {
                Boundary::Flow(signal) => Some(signal),
                Boundary::Rating(_) => None,
                _ => continue,
            };
            let nodes = self.nodes.iter().filter(|node| node.part == part);
            let Some(first) = nodes.clone().next() else { continue };
            let total = |depth: &dyn Fn(&SideNode) -> f64| -> f64 {
                nodes.clone().map(|node| node.length * node.cover * depth(node)).sum()
            };
            let lowest = nodes.clone().map(SideNode::sill).fold(f64::INFINITY, f64::min);
            // The width of a node's channel, times a function of its depth.
            let under = |rise: f64, node: &SideNode, of: &dyn Fn(f64) -> f64| {
                let [depth, width] = node.channel_under(rise - (node.sill() - lowest));
                width * of(depth)
            };
            let wet_area = |node: &SideNode| {
                let (channel, width) = node.channel(self.water(node), equations.dry_depth);
                width * channel.state[0]
            };
            let (area, flow) =
                (total(&wet_area), signal.map_or(0.0, |it| it.at(&first.site, time)));
            let critical = |h: f64| h * (equations.physics.gravity * h).sqrt();
            let holding = root_above(equations.dry_depth, |rise| {
                total(&|node| under(rise, node, &|h| h)) - area
            });
            let rise =
                root_above(holding, |rise| total(&|node| under(rise, node, &critical)) - flow);
            (self.outlets[part].sill, self.outlets[part].level) = (lowest, lowest + rise);

            let is_rough = nodes.clone().all(|node| node.fields[DRAG] > 0.0);
            let conveyance = |node: &SideNode| {
                under(rise, node, &|h| match is_rough {
                    _ if h == 0.0 => 0.0,
                    true => h * equations.normal_speed(node.fields[DRAG], h, 1.0),
                    false => h * libm::cbrt(h * h),
                })
            };
            let sum = total(&conveyance);
            for node in self.nodes.iter_mut().filter(|node| node.part == part) {
                node.factor = node.cover * conveyance(node) / sum;
            }
        }
    }
}

impl Equations {
    /// The speed at which friction balances a slope.
    pub(super) fn normal_speed(&self, drag: f64, depth: f64, slope: f64) -> f64 {
        let pull = self.physics.gravity * slope / self.friction_rate(drag, depth, [1.0, 0.0]);
        if self.physics.friction == Friction::Linear { pull } else { pull.sqrt() }
    }
}
