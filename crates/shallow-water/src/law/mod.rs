//! Shallow water as a law that the core solver can advance.

mod edges;
mod entropy;
pub(crate) mod equations;
mod flux;
mod steps;
mod subcells;
mod thin_water;
mod trouble;

use gfq_core::{
    Amendment, Axis, BalanceLaw, Block, Dynamics, Edge, Face, Lanes, Ledger, Real, Survey, Terms,
    Values,
};

pub(crate) use self::edges::Side;
use self::equations::{DRAG, Equations, FIELDS, Node};
use self::flux::turned_face;
use self::steps::Kept;
pub(crate) use self::subcells::Subcell;
use self::thin_water::STIFF_FRICTION;
use self::trouble::Trouble;
use crate::{Entropy, Limiter, Scheme};

type Stage<'a, T> = gfq_core::Stage<'a, T, 3, FIELDS>;

/// The notes on a face.
const ENERGY_DEFECT: usize = 0;
const DEPTH_JUMP: usize = 1;

/// The entries of the ledger.
pub(crate) const VOLUME_OUT: usize = 0;
pub(crate) const ENERGY_OUT: usize = 1;
pub(crate) const FRICTION_LOSS: usize = 2;

/// With the limiter, friction shortens the time step only as it would in this share of the problem's depth.
const DEEP: f64 = 0.1;
/// The least wave speed assumed, as a share of that in the problem's depth. It bounds the step on dry land.
const SLOWEST: f64 = 0.05;
/// The rate that rotation claims, over |f|. It keeps a step to about a twentieth of a turn.
const ROTATION_RATE: f64 = 8.0;
/// The rate that friction claims, over its own. With every method, deep water then needs no taming.
const FRICTION_RATE: f64 = 3.0 / STIFF_FRICTION;

pub(crate) struct ShallowWater {
    pub equations: Equations,
    pub scheme: Scheme,
    /// By axis and end.
    pub sides: [[Side; 2]; 2],
    pub subcells: Vec<Subcell>,
    /// The depth by which all thresholds are scaled.
    pub depth_scale: f64,
    pub largest_coriolis: f64,
    /// The speed of the fastest front that the initial state could send out.
    pub film_speed: f64,
}

impl ShallowWater {
    #[inline(always)]
    fn limits(&self) -> bool {
        self.scheme.limiter == Limiter::Auto
    }

    #[inline(always)]
    fn corrects(&self) -> bool {
        self.scheme.entropy != Entropy::None
    }

    #[inline(always)]
    fn counts_friction(&self) -> bool {
        self.equations.has_friction() && (self.scheme.budget || self.corrects())
    }

    /// The energy that friction takes from each element in unit time.
    #[inline(always)]
    fn friction_loss<T: Lanes>(&self, stage: &Stage<T>) -> T {
        let mut loss = stage.block.zero();
        for (k, &weight) in stage.block.weights().iter().enumerate() {
            let [h, hu, hv] = stage.block.node(k).state;
            loss = loss
                + stage.note(k) * (hu * hu + hv * hv) * self.equations.inverse_depth(h) * weight;
        }
        loss * stage.block.area()
    }
}

impl BalanceLaw<3, FIELDS> for ShallowWater {
    #[inline(always)]
    fn terms<T: Real>(&self, node: &Node<T>, origin: &Node<T>) -> Terms<T, 3> {
        self.equations.terms(node, origin)
    }
}

impl Dynamics<3, FIELDS> for ShallowWater {
    #[inline(always)]
    fn face<T: Real>(&self, axis: Axis, left: &Node<T>, right: &Node<T>) -> Face<T, 3> {
        let equations = &self.equations;
        let pair =
            equations.pair(equations.trace(axis, left), equations.trace(axis, right), Kept::Head);
        let (mut face, dissipation) = equations.flux(self.scheme.flux, &pair);
        let jump = (pair.right.h - pair.left.h).abs();
        (face.notes[0][DEPTH_JUMP], face.notes[1][DEPTH_JUMP]) = (jump, jump);
        if self.corrects() {
            let cancelled = (self.scheme.entropy == Entropy::Conservative).then_some(dissipation);
            [face.notes[0][ENERGY_DEFECT], face.notes[1][ENERGY_DEFECT]] =
                equations.energy_defects(&pair, face.half_jump, cancelled);
        }
        turned_face(axis, face)
    }

    #[inline]
    fn outside(&self, edge: Edge, inside: &Node<f64>) -> ([f64; 3], Ledger) {
        self.beyond(edge, inside)
    }

    #[inline(always)]
    fn survey<T: Lanes>(&self, block: &Block<T, 3, FIELDS>) -> Survey<T> {
        let (zero, equations) = (block.zero(), &self.equations);
        let (mut shallowest, mut deepest) =
            (zero.splat(f64::INFINITY), zero.splat(SLOWEST * SLOWEST * self.depth_scale));
        let (mut fastest, mut drag) = ([zero; 2], zero);
        for k in 0..block.weights().len() {
            let node = block.node(k);
            let [u, v] = equations.velocity(node.state);
            (shallowest, deepest) = (shallowest.min(node.state[0]), deepest.max(node.state[0]));
            fastest = [fastest[0].max(u.abs()), fastest[1].max(v.abs())];
            if equations.has_friction() {
                drag = drag.max(node.fields[DRAG]);
            }
        }
        let celerity = (deepest * equations.physics.gravity).sqrt();
        let waves = (fastest[0] + celerity) * block.lift(Axis::X)
            + (fastest[1] + celerity) * block.lift(Axis::Y);
        let mut rate =
            (waves + self.largest_coriolis).max(zero.splat(ROTATION_RATE * self.largest_coriolis));
        if equations.has_friction() {
            let depth = shallowest.max(zero.splat(if self.limits() {
                DEEP * self.depth_scale
            } else {
                0.0
            }));
            let friction = equations.friction_rate(drag, equations.inverse_depth(depth), fastest);
            rate = (rate + friction * 2.0).max(friction * FRICTION_RATE);
        }
        Survey::new(rate, shallowest)
    }

    #[inline(always)]
    fn has_source(&self, axis: Axis, variable: usize) -> bool {
        variable == 1 + axis as usize || (variable == 2 && !self.equations.planar)
    }

    #[inline(always)]
    fn is_empty<T: Lanes>(&self, block: &Block<T, 3, FIELDS>) -> bool {
        self.limits() && self.is_dry(block)
    }

    #[inline(always)]
    fn entropy_variables<T: Real>(&self, node: &Node<T>) -> [T; 3] {
        self.equations.entropy_variables(node, node.state[0].splat(0.0))
    }

    fn amends(&self) -> bool {
        self.limits() || self.corrects() || self.counts_friction()
    }

    #[inline(always)]
    fn amend<T: Lanes>(
        &self,
        stage: &Stage<T>,
        rates: &mut Values<T, 3>,
        report: &mut Amendment<T>,
    ) {
        let zero = stage.block.zero();
        if self.counts_friction() {
            report.ledger[FRICTION_LOSS] = self.friction_loss(stage);
        }
        let trouble =
            if self.limits() { self.trouble(stage) } else { Trouble { share: zero, beach: zero } };
        report.roughness = trouble.share;
        if self.corrects() {
            self.correct_entropy(stage, rates, report);
        }
        if T::any(zero.below(trouble.share)) {
            self.blend_with_subcells(stage, trouble, rates);
        }
        if self.limits() && self.equations.has_friction() {
            self.tame_friction(stage, rates);
        }
    }

    fn repairs(&self) -> bool {
        self.limits()
    }

    #[inline(always)]
    fn repair<T: Lanes>(&self, weights: &[f64], states: &mut Values<T, 3>) {
        self.keep_positive(weights, states);
    }
}
