//! Shallow water as a hyperbolic law: the paper's terms and flux, with steps in the bed and a time-step bound.

use gfq_core::{Axis, BalanceLaw, End, Face, HyperbolicLaw, Lanes, Real, StepBound, Terms};

use crate::Flux;
use crate::bed_steps::is_stepped;
use crate::paper::equations::{BED, Batch, CORIOLIS, DISCHARGE, DRAG, Equations, FIELDS, Node};
use crate::paper::flux::{Trace, turned};
use crate::tuning::{FRICTION_STIFFNESS, ROTATION_STIFFNESS, SHALLOWEST};

#[derive(Clone, Copy)]
pub(crate) struct Law {
    pub equations: Equations,
    pub flux: Flux,
    /// Whether the limiter is on.
    pub is_limited: bool,
    pub largest_coriolis: f64,
    /// The mean of the elements, along each axis.
    pub widths: [f64; 2],
}

impl Law {
    /// The depth at which an element is one Rossby radius wide.
    #[inline(always)]
    pub fn rossby_depth<T: Real>(&self, axis: Axis, node: &Node<T>) -> T {
        if !self.equations.rotates {
            return node.state[0].splat(0.0);
        }
        let speed = node.fields[CORIOLIS] * self.widths[axis as usize];
        speed * speed * self.equations.inverse_gravity
    }

    #[inline(always)]
    pub fn traces<T: Real>(&self, axis: Axis, [left, right]: [&Node<T>; 2]) -> [Trace<T>; 2] {
        [self.equations.trace(axis, left), self.equations.trace(axis, right)]
    }

    /// ⟦F⟧/2 and the dissipation d between two traces on one bed, in the frame of their face.
    #[inline(always)]
    pub fn on_one_bed<T: Real>(&self, sides: [&Trace<T>; 2], rossby_depth: T) -> [[T; 3]; 2] {
        let [half_jump, dissipation] = self.equations.numerical_flux(self.flux, sides);
        match self.is_limited {
            true => [
                half_jump,
                self.equations.safeguard(self.flux, sides, [half_jump, dissipation], rossby_depth),
            ],
            false => [half_jump, dissipation],
        }
    }

    /// The hydrostatic flux on a step, blended with the flux of head: see `bed_steps.rs`.
    #[inline(always)]
    fn on_step<T: Real>(&self, sides: &[Trace<T>; 2], rossby_depth: T) -> Face<T, 3> {
        let (pair, head) = (self.equations.pair(*sides), self.equations.head_flux(sides));
        let [half_jump, dissipation] = self.on_one_bed([&pair.left, &pair.right], rossby_depth);
        let mut face = Face::new(half_jump, dissipation);
        for (s, end) in [End::High, End::Low].into_iter().enumerate() {
            for v in 0..3 {
                face.dissipation[s][v] = dissipation[v] + pair.shifts[s][v];
            }
            let hydrostatic = face.fluctuation(end);
            for v in 0..3 {
                face.dissipation[s][v] = face.dissipation[s][v]
                    + (head.fluctuations[s][v] - hydrostatic[v]) * head.blending;
            }
        }
        face
    }
}

impl BalanceLaw<3, FIELDS> for Law {
    #[inline(always)]
    fn terms<T: Real>(&self, node: &Node<T>, origin: &Node<T>) -> Terms<T, 3> {
        self.equations.terms(node, origin)
    }
}

impl HyperbolicLaw<3, FIELDS> for Law {
    #[inline(always)]
    fn numerical_flux<T: Real>(&self, axis: Axis, left: &Node<T>, right: &Node<T>) -> Face<T, 3> {
        if !T::any(is_stepped(left, right)) {
            return self.flux_on_equal_fields(axis, left, right);
        }
        let mut face =
            self.on_step(&self.traces(axis, [left, right]), self.rossby_depth(axis, left));
        face.half_jump = turned(axis, face.half_jump);
        face.dissipation = [turned(axis, face.dissipation[0]), turned(axis, face.dissipation[1])];
        face
    }

    #[inline(always)]
    fn flux_on_equal_fields<T: Real>(
        &self,
        axis: Axis,
        left: &Node<T>,
        right: &Node<T>,
    ) -> Face<T, 3> {
        let (rossby_depth, [left, right]) =
            (self.rossby_depth(axis, left), &self.traces(axis, [left, right]));
        let [half_jump, dissipation] = self.on_one_bed([left, right], rossby_depth);
        Face::new(turned(axis, half_jump), turned(axis, dissipation))
    }

    #[inline(always)]
    fn wave_speed<T: Real>(&self, axis: Axis, node: &Node<T>) -> T {
        let celerity = (node.state[0] * self.equations.physics.gravity).sqrt();
        self.equations.velocity(node.state)[axis as usize].abs() + celerity
    }

    #[inline(always)]
    fn vector(&self) -> Option<[usize; 2]> {
        Some(DISCHARGE)
    }

    #[inline(always)]
    fn has_source(&self, axis: Axis, variable: usize) -> bool {
        variable == 1 + axis as usize || (variable == 2 && !self.equations.planar)
    }

    #[inline(always)]
    fn flux_reads(&self, field: usize) -> bool {
        field == BED || field == CORIOLIS
    }

    #[inline(always)]
    fn step_bound<T: Lanes>(&self, batch: &Batch<T>) -> StepBound<T> {
        self.step_bound_in(batch, batch.zero())
    }
}

impl Law {
    /// Σ (max |u| + max √(g h)) / (w₀ Δx) over the axes, plus the rates of rotation and, without the limiter, friction.
    /// The depth h is taken to reach at least `deepest`.
    #[inline(always)]
    pub fn step_bound_in<T: Lanes>(&self, batch: &Batch<T>, deepest: T) -> StepBound<T> {
        let (zero, equations) = (batch.zero(), &self.equations);
        let (mut shallowest, mut deepest) =
            (batch.node(0).state[0], deepest.max(zero.splat(SHALLOWEST * equations.dry_depth)));
        let (mut fastest, mut in_chart, mut drag) = ([zero; 2], [zero; 2], zero);
        for k in 0..batch.nodes() {
            let node = batch.node(k);
            let [u, v] = equations.velocity(node.state);
            (shallowest, deepest) = (shallowest.min(node.state[0]), deepest.max(node.state[0]));
            (fastest, drag) =
                ([fastest[0].max(u.abs()), fastest[1].max(v.abs())], drag.max(node.fields[DRAG]));
            if let Some(metric) = batch.metric(k) {
                for axis in [Axis::X, Axis::Y] {
                    let speed = metric.through(axis, [u, v]).abs() * metric.inverse_jacobian;
                    in_chart[axis as usize] = in_chart[axis as usize].max(speed);
                }
            }
        }
        let (celerity, lifts) = (
            (deepest * equations.physics.gravity).sqrt(),
            [batch.lift(Axis::X), batch.lift(Axis::Y)],
        );
        let waves = if batch.is_curved() {
            in_chart[0] * lifts[0]
                + in_chart[1] * lifts[1]
                + celerity * (batch.true_lift(Axis::X) + batch.true_lift(Axis::Y))
        } else {
            (fastest[0] + celerity) * lifts[0] + (fastest[1] + celerity) * lifts[1]
        };
        let mut spectral_radius = (waves + self.largest_coriolis)
            .max(zero.splat(ROTATION_STIFFNESS * self.largest_coriolis));
        if equations.has_friction() && !self.is_limited {
            let friction = equations.friction_rate(drag, shallowest, fastest);
            spectral_radius = (spectral_radius + friction * 2.0).max(friction * FRICTION_STIFFNESS);
        }
        StepBound::new(spectral_radius, shallowest)
    }
}
