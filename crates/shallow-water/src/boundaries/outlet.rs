//! The slope of an outlet of uniform flow.
//!
//! In a uniform flow, the bed falls along the stream by the same slope at every node, whatever the shape of the channel
//! and the angle at which the side cuts it. So the slope is -d · {∇b}, with the direction d of the stream.
//!
//! The mean {∇b} is weighted by the square of the depth, under which the slopes of two banks cancel. Otherwise water that
//! sloshes between them would turn d, change the slope, and so drive itself. Where a wall takes the place of a bank,
//! they do not cancel, and d is that of the wall.

use std::collections::HashMap;

use gfq_core::Mesh;

use super::side::{Side, SideNode};
use crate::paper::equations::{BED, DRAG};
use crate::paper::flux::turned;
use crate::tuning::{LEAST_SLOPE, WALL_TILT, ramp};
use crate::{Boundary, Error, Position};

/// Along x and y.
type Vector = [f64; 2];

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

/// Zero if there is no weight.
fn mean(terms: impl Iterator<Item = (f64, Vector)>) -> Vector {
    let (weight, sum) = terms.fold((0.0, [0.0; 2]), |(total, sum), (weight, it)| {
        (total + weight, [sum[0] + weight * it[0], sum[1] + weight * it[1]])
    });
    if weight > 0.0 { sum.map(|it| it / weight) } else { [0.0; 2] }
}

impl SideNode {
    /// The last two of some values in the frame of the side, along x and y.
    fn vector(&self, values: [f64; 3]) -> Vector {
        let [_, x, y] = self.leave(values);
        [x, y]
    }

    fn outward_normal(&self) -> Vector {
        let mut normal = [0.0; 3];
        normal[1 + self.edge.axis as usize] = self.edge.end.outward();
        self.vector(normal)
    }

    /// The direction in which water leaves along the wall that ends here.
    fn along_wall(&self) -> Option<Vector> {
        let along = self.wall.map(|[x, y]| [-y, x])?;
        Some(along.map(|it| it * dot(along, self.outward_normal()).signum()))
    }

    /// Its weight and its gradient in {∇b}, under a level.
    fn gradient_under(&self, level: f64) -> (f64, Vector) {
        let depth = (level - self.behind[0]).max(0.0);
        (self.length * depth * depth, self.vector(self.behind))
    }
}

/// Tells the nodes of such outlets of the walls that end at them.
pub(crate) fn find_walls(sides: &mut [Side]) {
    if !sides.iter().any(Side::has_uniform_outlet) {
        return;
    }
    let mut walls = HashMap::new();
    for side in sides.iter() {
        let nodes = side.nodes.iter().filter(|it| matches!(side.parts[it.part], Boundary::Wall));
        walls.extend(nodes.map(|it| (it.site.index, it.outward_normal())));
    }
    for Side { nodes, parts, .. } in sides {
        for node in nodes.iter_mut().filter(|it| matches!(parts[it.part], Boundary::Normal(_))) {
            node.wall = walls.get(&node.site.index).copied();
        }
    }
}

impl Side {
    fn has_uniform_outlet(&self) -> bool {
        self.parts.iter().any(|it| matches!(it, Boundary::Normal(_)))
    }

    /// Finds the bed's fall at each such outlet, on its lowest quarter. That serves until water leaves.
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
            // A bank adds its own slope to the fall across an oblique side, so the least of several estimates is taken.
            let across =
                |it: &&SideNode| (it.length, [dot(it.vector(it.behind), it.outward_normal()), 0.0]);
            let gradient = mean(nodes.iter().map(|it| it.gradient_under(highest)));
            let directions =
                nodes.iter().filter_map(|it| it.along_wall()).chain([nodes[0].outward_normal()]);
            let rises =
                directions.map(|it| dot(gradient, it)).chain([mean(nodes.iter().map(across))[0]]);
            let fall = stated.or(rises.map(|it| -it).filter(|&it| it > 0.0).reduce(f64::min));
            self.outlets[part].fall = fall
                .filter(|it| *it > 0.0 && it.is_finite())
                .ok_or_else(|| Error::Uphill(Position::of(&nodes[0].site, mesh)))?;
        }
        Ok(())
    }

    /// Sets the slopes and the directions for the next step.
    pub fn follow_streams(&mut self) {
        if !self.has_uniform_outlet() {
            return;
        }
        for first in (0..self.nodes.len()).step_by(self.face_len) {
            let face = first..first + self.face_len;
            let discharge = |it: &SideNode| {
                let [_, across, along] = turned(it.edge.axis, self.water(it));
                (it.length, [across, along])
            };
            let [across, along] = mean(self.nodes[face.clone()].iter().map(discharge));
            let obliquity = along.abs() / libm::hypot(across, along).max(f64::MIN_POSITIVE);
            self.nodes[face].iter_mut().for_each(|it| it.obliquity = obliquity);
        }
        for part in 0..self.parts.len() {
            if matches!(self.parts[part], Boundary::Normal(None)) {
                let fall = self.outlets[part].fall;
                self.outlets[part].slope =
                    self.slope_along_stream(part).map_or(fall, |it| it.max(LEAST_SLOPE * fall));
            }
        }
    }

    /// None unless water leaves.
    fn slope_along_stream(&self, part: usize) -> Option<f64> {
        let depth = |node: &SideNode| self.water(node)[0];
        let wet = || self.nodes_of(part).filter(|it| depth(it) > 0.0);
        let terms = || wet().map(|it| it.gradient_under(depth(it) + it.fields[BED]));
        let (gradient, weight) = (mean(terms()), terms().map(|it| it.0).sum::<f64>());
        let discharge = mean(wet().map(|it| (it.length, it.vector(self.water(it)))));
        let normal = mean(wet().map(|it| (it.length * depth(it), it.outward_normal())));
        if !(dot(discharge, normal) > 0.0 && weight > 0.0) {
            return None;
        }
        let along_flow = -dot(gradient, discharge) / libm::hypot(discharge[0], discharge[1]);
        let walled = || wet().filter_map(|it| Some((depth(it), it.wall?, it.along_wall()?)));
        let Some((_, across, along)) = walled().max_by(|a, b| a.0.total_cmp(&b.0)) else {
            return Some(along_flow);
        };
        // What is left of {∇b} across the stream is ∫ h² dh = h³ / 3 from wall to wall, over the weight.
        let tilt: f64 = walled().map(|(h, wall, _)| h * h * h / 3.0 * dot(wall, across)).sum();
        let along_wall = -dot(gradient, along);
        let share =
            ramp(tilt.abs() / (weight * along_wall.abs()).max(f64::MIN_POSITIVE), WALL_TILT);
        Some(share * along_wall + (1.0 - share) * along_flow)
    }
}
