//! The level that drives a discharge through one barrel.
//!
//! The method is that of Normann, Houghtalen and Johnston, Hydraulic Design of Highway Culverts (HDS-5), 2nd edition, Federal
//! Highway Administration (2001). The level is the higher of those under inlet control and under outlet control.

use super::culvert::{CulvertShape, Entrance};
use crate::root::root;
use crate::tuning::{WET_ROOF, ramp};

/// The tables take Q / (A √D) in feet and seconds. That is the Froude number Q / (A √(g D)) times √(32.17).
const TO_TABLES: f64 = 5.672;
/// Between these values of it, the inlet comes to be submerged.
const SUBMERGING: [f64; 2] = [3.5, 4.0];

pub(crate) struct Barrel {
    pub shape: CulvertShape,
    pub entrance: Entrance,
    pub length: f64,
    pub manning: f64,
    pub gravity: f64,
}

impl Barrel {
    /// K, M, c and Y of table 9 there, and the entrance loss kₑ of table 12.
    fn constants(&self) -> [f64; 5] {
        match (self.shape, self.entrance) {
            (CulvertShape::Round(_), Entrance::Square) => [0.0098, 2.0, 0.0398, 0.67, 0.5],
            (CulvertShape::Round(_), Entrance::Flared) => [0.0018, 2.0, 0.0292, 0.74, 0.2],
            (CulvertShape::Round(_), Entrance::Projecting) => [0.034, 1.5, 0.0553, 0.54, 0.9],
            (CulvertShape::Box(..), Entrance::Square) => [0.061, 0.75, 0.04, 0.8, 0.5],
            (CulvertShape::Box(..), Entrance::Flared) => [0.026, 1.0, 0.0347, 0.81, 0.4],
            (CulvertShape::Box(..), Entrance::Projecting) => [0.061, 0.75, 0.0423, 0.82, 0.7],
        }
    }

    /// The wet area, the wet perimeter and the width of the surface, at a depth up to its height.
    fn section(&self, depth: f64) -> [f64; 3] {
        match self.shape {
            CulvertShape::Box(width, height) => {
                [width * depth, 2.0 * depth + width * (1.0 + ramp(depth / height, WET_ROOF)), width]
            }
            CulvertShape::Round(diameter) => {
                let angle = 2.0 * libm::asin((depth / diameter).min(1.0).sqrt());
                let surface = 2.0 * (depth * (diameter - depth)).max(0.0).sqrt();
                let area =
                    0.25 * (angle * diameter * diameter - surface * (diameter - 2.0 * depth));
                [area.max(f64::MIN_POSITIVE), angle * diameter, surface]
            }
        }
    }

    /// Where Q² T = g A³, with the width T of the surface; or its height, if that is less.
    fn critical_depth(&self, discharge: f64) -> f64 {
        let [_, height] = self.shape.size();
        root([1e-6 * height, height], |depth| {
            let [area, _, surface] = self.section(depth);
            area * (self.gravity * area).sqrt() - discharge * surface.sqrt()
        })
    }

    /// The level that a `discharge` needs, given the `levels` and the `inverts` upstream and downstream.
    pub fn headwater(&self, discharge: f64, levels: [f64; 2], inverts: [f64; 2]) -> f64 {
        let (critical, slope) =
            (self.critical_depth(discharge), (inverts[0] - inverts[1]) / self.length);
        (inverts[0] + self.inlet_control(discharge, critical, slope))
            .max(self.outlet_control(discharge, critical, levels, inverts))
    }

    /// With the height D, x = Q / (A √D), the head E of critical flow and the slope S, the depth at the inlet is D times
    ///
    /// E / D + K xᴹ - S / 2 while it is free, and c x² + Y - S / 2 once it is submerged.
    ///
    /// However steep the barrel, that depth is at least E.
    fn inlet_control(&self, discharge: f64, critical: f64, slope: f64) -> f64 {
        let ([k, m, c, y, _], [_, height]) = (self.constants(), self.shape.size());
        let x = TO_TABLES * discharge / (self.section(height)[0] * (self.gravity * height).sqrt());
        let speed = discharge / self.section(critical)[0];
        let head = critical + speed * speed / (2.0 * self.gravity);
        let free = head / height + k * libm::pow(x, m);
        let submerged = ramp(x, SUBMERGING);
        head.max(height * ((1.0 - submerged) * free + submerged * (c * x * x + y) - 0.5 * slope))
    }

    /// With the speed V and the hydraulic radius R, the level at the outlet plus
    ///
    /// (1 + kₑ + 2 g n² L / R^(4/3)) V² / (2 g).
    ///
    /// That level is at least halfway from the critical depth to D. The source leaves a barrel that is not full to a
    /// backwater calculation. In its place, we take the upstream level over the higher invert for D.
    fn outlet_control(
        &self,
        discharge: f64,
        critical: f64,
        levels: [f64; 2],
        inverts: [f64; 2],
    ) -> f64 {
        let ([.., entrance_loss], [_, height]) = (self.constants(), self.shape.size());
        let depth = (levels[0] - inverts[0].max(inverts[1])).clamp(1e-6 * height, height);
        let [area, perimeter, _] = self.section(depth);
        let (speed, radius) = (discharge / area, area / perimeter);
        let friction = self.manning * self.manning * self.length / (radius * libm::cbrt(radius));
        let outlet = levels[1].max(inverts[1] + critical.min(depth).midpoint(depth));
        outlet + ((1.0 + entrance_loss) / (2.0 * self.gravity) + friction) * speed * speed
    }
}
