//! Shallow water as a law that the core solver can advance.

#[macro_use]
mod macros;

mod balance;
mod curved_sources;
mod drives;
mod edges;
mod entropy;
pub(crate) mod equations;
mod flux;
mod friction;
mod held_level;
mod limiter;
mod reconstruction;
mod side;
mod sources;
mod split_form;
mod steps;
mod subcell_lines;
mod subcells;
mod thin_water;
mod trouble;
mod turning;

use gfq_core::{
    Abandoned, Amendment, Axis, BalanceLaw, Block, Dynamics, Edge, Face, Lanes, Ledger, MAX_NODES,
    Mesh, Nodal, Real, Survey, Terms, Values,
};

use self::equations::{BED, CORIOLIS, DRAG, Equations, FIELDS, Node, surface};
use self::flux::{Pair, turned_face};
use self::friction::MILD_FRICTION;
pub(crate) use self::reconstruction::Subcell;
pub(crate) use self::side::Side;
pub(crate) use self::sources::Drives;
use self::sources::Sources;
use self::thin_water::is_bare;
pub(crate) use self::turning::DISCHARGE;
use crate::{Entropy, Error, Limiter, Scheme};

type Stage<'a, T> = gfq_core::Stage<'a, T, 3, FIELDS>;

/// The auxiliary variables of a face.
const ENERGY_DEFECT: usize = 0;
const DEPTH_JUMP: usize = 1;

/// The entries of the ledger.
pub(crate) const VOLUME_OUT: usize = 0;
pub(crate) const ENERGY_OUT: usize = 1;
pub(crate) const FRICTION_LOSS: usize = 2;
/// Those of the ledger of sources.
pub(crate) const VOLUME_ADDED: usize = 0;
pub(crate) const INFILTRATED: usize = 1;
pub(crate) const ENERGY_ADDED: usize = 2;

const MOST_NODES: usize = MAX_NODES * MAX_NODES;

/// The least depth assumed for the time step, over the dry depth. It bounds the step on dry land.
const SHALLOWEST: f64 = 1e4;
/// The relative error of the total energy.
const ENERGY_ROUND_OFF: f64 = 1e-13;
/// The least spectral radius assumed under rotation, over |f|. It keeps a step to about a tenth of a turn.
const ROTATION_STIFFNESS: f64 = 16.0;
/// The same under friction without the limiter, over the friction rate.
const FRICTION_STIFFNESS: f64 = 3.0 / MILD_FRICTION;

/// Zero at the start of a ramp and before it, and one at its end and beyond.
#[inline(always)]
pub(crate) fn ramp<T: Real>(value: T, [start, end]: [f64; 2]) -> T {
    ((value - start) * (1.0 / (end - start))).max(value.splat(0.0)).min(value.splat(1.0))
}

/// The friction rate c of node `k`, which is the auxiliary variable of its terms.
#[inline(always)]
fn stored_friction_rate<T: Lanes>(stage: &Stage<T>, k: usize) -> T {
    stage.note(k)
}

/// Its velocity, which they keep too.
#[inline(always)]
fn stored_velocity<T: Lanes>(stage: &Stage<T>, k: usize) -> [T; 2] {
    stage.extras(k)
}

pub(crate) struct ShallowWater {
    pub equations: Equations,
    pub scheme: Scheme,
    /// By axis and end.
    pub sides: [[Side; 2]; 2],
    /// Whether no water passes any of them.
    pub is_closed: bool,
    pub drives: Option<Drives>,
    pub subcells: Vec<Subcell>,
    pub largest_coriolis: f64,
    /// The mean of the elements, along each axis.
    pub widths: [f64; 2],
}

impl ShallowWater {
    /// Takes note of the water along the sides that it can pass.
    pub fn read_sides(&mut self, mesh: &Mesh, state: &Nodal<3>) -> Result<(), Abandoned> {
        let mut open = self.sides.as_flattened_mut().iter_mut().filter(|side| !side.is_closed());
        open.try_for_each(|side| {
            mesh.collect(state, side.nodes.iter().map(|node| node.site.index), &mut side.waters)
        })
    }

    /// Gets ready for a step from `time`, and returns the time by which it must end.
    pub fn prepare(&mut self, time: f64) -> Result<f64, Error> {
        let limits = self.limits();
        for side in self.sides.as_flattened_mut() {
            side.share_flows(&self.equations, time);
            if limits {
                side.charge_jets(&self.equations);
            }
        }
        self.drives.as_mut().map_or(Ok(f64::INFINITY), |drives| drives.prepare(time))
    }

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

    /// The depth at which an element is one Rossby radius wide.
    #[inline(always)]
    fn rossby_depth<T: Real>(&self, axis: Axis, node: &Node<T>) -> T {
        let speed = node.fields[CORIOLIS] * self.widths[axis as usize];
        speed * speed * (1.0 / self.equations.physics.gravity)
    }

    /// The entropy variables of node `k`, with the surface measured from `datum`.
    #[inline(always)]
    fn stored_variables<T: Lanes>(&self, stage: &Stage<T>, k: usize, datum: T) -> [T; 3] {
        self.equations
            .variables_at(surface(&stage.block.node(k)) - datum, stored_velocity(stage, k))
    }

    /// The limiter, or without it the correction.
    #[inline(always)]
    fn stabilise<T: Lanes>(
        &self,
        stage: &Stage<T>,
        sources: Option<&Sources<T>>,
        rates: &mut Values<T, 3>,
        amendment: &mut Amendment<T>,
    ) {
        if self.limits() {
            return self.limit(stage, sources, rates, amendment);
        }
        if self.counts_friction() {
            amendment.ledger[FRICTION_LOSS] = self.friction_loss(stage);
        }
        if self.corrects() {
            self.correct_entropy(stage, sources, rates, amendment);
        }
    }

    /// The energy that friction takes from each element in unit time.
    ///
    /// Paper, eq. (62).
    #[inline(always)]
    fn friction_loss<T: Lanes>(&self, stage: &Stage<T>) -> T {
        let mut loss = stage.block.zero();
        for k in 0..stage.block.weights().len() {
            let weight = stage.block.share(k);
            let [h, hu, hv] = stage.block.node(k).state;
            loss = loss
                + stored_friction_rate(stage, k)
                    * (hu * hu + hv * hv)
                    * self.equations.inverse_depth(h)
                    * weight;
        }
        loss * stage.block.true_area()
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
    fn plain_face<T: Real>(
        &self,
        axis: Axis,
        left: &Node<T>,
        right: &Node<T>,
    ) -> Option<Face<T, 3>> {
        let (low, high) = (left.fields[BED], right.fields[BED]);
        if self.corrects() || T::any(low.below(high) | high.below(low)) {
            return None;
        }
        let pair = Pair {
            left: self.equations.trace(axis, left),
            right: self.equations.trace(axis, right),
            shifts: None,
        };
        let (mut face, _) = self.flux(&pair, self.rossby_depth(axis, left));
        face.notes = [[low.splat(0.0), pair.right.h - pair.left.h]; 2];
        Some(turned_face(axis, face))
    }

    #[inline(always)]
    fn face<T: Real>(&self, axis: Axis, left: &Node<T>, right: &Node<T>) -> Face<T, 3> {
        let equations = &self.equations;
        let sides = [equations.trace(axis, left), equations.trace(axis, right)];
        let pair = equations.pair(sides[0], sides[1]);
        let (mut face, dissipation) = self.flux(&pair, self.rossby_depth(axis, left));
        let mut auxiliary = [[left.state[0].splat(0.0), pair.right.h - pair.left.h]; 2];
        if self.corrects() {
            let cancelled = (self.scheme.entropy == Entropy::Conservative).then_some(dissipation);
            [auxiliary[0][ENERGY_DEFECT], auxiliary[1][ENERGY_DEFECT]] =
                equations.energy_defects(&pair, face.half_jump, cancelled);
        }
        if pair.shifts.is_some() {
            let (kept, hydrostatic) = (equations.head_flux(&sides), face.fluctuations());
            for (s, [defect, jump]) in auxiliary.iter_mut().enumerate() {
                for v in 0..3 {
                    face.dissipation[s][v] = face.dissipation[s][v]
                        + (kept.fluctuations[s][v] - hydrostatic[s][v]) * kept.blending;
                }
                (*defect, *jump) = (
                    *defect - *defect * kept.blending,
                    *jump + (kept.jump - *jump) * kept.blending,
                );
            }
        }
        face.notes = auxiliary;
        turned_face(axis, face)
    }

    #[inline(always)]
    fn vector(&self) -> Option<[usize; 2]> {
        Some(DISCHARGE)
    }

    fn is_wall(&self, edge: Edge) -> bool {
        self.sides[edge.axis as usize][edge.end as usize].kind(edge.along).is_closed()
    }

    #[inline]
    fn outside(&self, edge: Edge, inside: &Node<f64>) -> ([f64; 3], Ledger) {
        self.beyond(edge, inside)
    }

    #[inline]
    fn prescribed(&self, edge: Edge, inside: &Node<f64>, outside: [f64; 3]) -> Option<[f64; 3]> {
        self.prescribed_fluctuation(edge, inside, outside)
    }

    fn step_end(&self, start: f64, end: f64) -> f64 {
        let parts = self.sides.as_flattened().iter().flat_map(|side| &side.parts);
        let signals = parts.flat_map(|part| part.signals());
        let end = self.drives.as_ref().map_or(end, |drives| drives.step_end(start, end));
        signals.fold(end, |end, signal| signal.step_end(start, end))
    }

    #[inline(always)]
    fn survey<T: Lanes>(&self, block: &Block<T, 3, FIELDS>) -> Survey<T> {
        let (zero, equations) = (block.zero(), &self.equations);
        // Land that has never been wet need not be read further.
        let nodes = if self.limits() && is_bare(block) { 0 } else { block.weights().len() };
        let (mut shallowest, mut deepest) =
            (block.node(0).state[0], zero.splat(SHALLOWEST * equations.dry_depth));
        let (mut fastest, mut in_chart, mut drag) = ([zero; 2], [zero; 2], zero);
        let feels_friction = equations.has_friction() && !self.limits();
        let (mut energy, mut size) = (zero, zero);
        for k in 0..nodes {
            let weight = block.share(k);
            let node = block.node(k);
            let ([h, hu, hv], [u, v]) = (node.state, equations.velocity(node.state));
            if self.limits() {
                let column = h * (weight * equations.physics.gravity);
                let (inner, bed) = (
                    (hu * u + hv * v) * (weight * 0.5) + column * h * 0.5,
                    column * node.fields[BED],
                );
                (energy, size) = (energy + inner + bed, size + inner + bed.abs());
            }
            (shallowest, deepest) = (shallowest.min(node.state[0]), deepest.max(node.state[0]));
            fastest = [fastest[0].max(u.abs()), fastest[1].max(v.abs())];
            if let Some(metric) = block.metric(k) {
                for axis in [Axis::X, Axis::Y] {
                    let speed = metric.through(axis, [u, v]).abs() * metric.inverse_jacobian;
                    in_chart[axis as usize] = in_chart[axis as usize].max(speed);
                }
            }
            if feels_friction {
                drag = drag.max(node.fields[DRAG]);
            }
        }
        let celerity = (deepest * equations.physics.gravity).sqrt();
        let waves = if block.is_curved() {
            in_chart[0] * block.lift(Axis::X)
                + in_chart[1] * block.lift(Axis::Y)
                + celerity * (block.true_lift(Axis::X) + block.true_lift(Axis::Y))
        } else {
            (fastest[0] + celerity) * block.lift(Axis::X)
                + (fastest[1] + celerity) * block.lift(Axis::Y)
        };
        let mut spectral_radius = (waves + self.largest_coriolis)
            .max(zero.splat(ROTATION_STIFFNESS * self.largest_coriolis));
        if feels_friction {
            let friction =
                equations.friction_rate(drag, equations.inverse_depth(shallowest), fastest);
            spectral_radius = (spectral_radius + friction * 2.0).max(friction * FRICTION_STIFFNESS);
        }
        let mut bounds = Survey::new(spectral_radius, shallowest);
        bounds.entropy =
            Some([energy * block.true_area(), size * (block.true_area() * ENERGY_ROUND_OFF)]);
        bounds
    }

    #[inline(always)]
    fn has_source(&self, axis: Axis, variable: usize) -> bool {
        variable == 1 + axis as usize || (variable == 2 && !self.equations.planar)
    }

    fn has_vacancies(&self) -> bool {
        self.limits()
    }

    #[inline(always)]
    fn vacant<T: Lanes>(&self, block: &Block<T, 3, FIELDS>) -> T {
        self.dryness(block)
    }

    fn feeds(&self, row: usize, time: f64) -> bool {
        let lines = if self.equations.planar { self.subcells.len() } else { 1 };
        self.drives
            .as_ref()
            .is_some_and(|drives| drives.may_feed(row * lines..(row + 1) * lines, time))
    }

    #[inline(always)]
    fn fed<T: Lanes>(&self, block: &Block<T, 3, FIELDS>, time: f64) -> T {
        match &self.drives {
            Some(drives) => drives.feed(block, time),
            None => block.zero(),
        }
    }

    #[inline(always)]
    fn entropy_variables<T: Real>(&self, node: &Node<T>) -> [T; 3] {
        self.equations.entropy_variables(node, node.state[0].splat(0.0))
    }

    fn entropy_outflow(&self, ledger: &Ledger) -> Option<f64> {
        // The entropy correction has a balance of its own.
        (self.limits() && !self.corrects()).then_some(ledger[ENERGY_OUT])
    }

    fn amends(&self) -> bool {
        self.limits() || self.corrects() || self.counts_friction() || self.drives.is_some()
    }

    #[inline(always)]
    fn amend<T: Lanes>(
        &self,
        stage: &Stage<T>,
        rates: &mut Values<T, 3>,
        amendment: &mut Amendment<T>,
    ) {
        let (zero, nodes) = (stage.block.zero(), stage.block.weights().len());
        let Some(drives) = &self.drives else {
            return self.stabilise(stage, None, rates, amendment);
        };
        outlined!(zero, {
            scratch!(nodal = [[zero; 3]; nodes]);
            scratch!(unmet = [zero; nodes]);
            let mut sources = Sources::none(zero, nodal, unmet);
            self.force((drives, stage), &mut sources, rates, amendment);
            self.stabilise(stage, Some(&sources), rates, amendment);
            if self.limits() {
                self.soak((drives, stage), &sources, rates, amendment);
            }
        });
    }

    fn repairs(&self) -> bool {
        self.limits()
    }

    #[inline(always)]
    fn repair<T: Lanes>(&self, weights: &[f64], states: &mut Values<T, 3>) {
        outlined!(
            states.get(0)[0],
            self.restrain_films(weights.len(), &mut states.pinned(weights.len()))
        );
    }
}
