//! The state beyond each kind of boundary.
//!
//! With the velocity u measured outwards, the invariant u + 2c comes from inside unless the flow
//! enters supercritically, and u - 2c from outside unless it leaves supercritically.

use gfq_core::{Abandoned, BoundaryConditions, Edge, End, Face, Ghost, Mesh, Nodal};

use super::side::{Side, SideNode};
use crate::law::Law;
use crate::paper::equations::{BED, DRAG, FIELDS, Node, dot};
use crate::paper::flux::turned;
use crate::tuning::{SHEET_RAMP, ramp};
use crate::{Boundary, Friction, Signal};

/// Water in the frame of a boundary.
#[derive(Clone, Copy)]
struct Flow {
    celerity: f64,
    outward: f64,
    along: f64,
}

impl Flow {
    fn leaving_invariant(&self) -> f64 {
        self.outward + 2.0 * self.celerity
    }

    fn leaves_supercritically(&self) -> bool {
        self.outward > self.celerity
    }

    fn enters_supercritically(&self) -> bool {
        self.outward <= -self.celerity && self.celerity > 0.0
    }

    /// g times the flux of momentum. A jump moves towards the side on which it is lower.
    fn thrust(&self) -> f64 {
        let squared = self.celerity * self.celerity;
        squared * (self.outward * self.outward + 0.5 * squared)
    }

    /// g times the discharge inwards.
    fn flux_inwards(&self) -> f64 {
        -self.outward * self.celerity * self.celerity
    }

    /// The outward velocity behind a wave that runs into this water and leaves it with `celerity`:
    /// a rarefaction if that is lower, a bore if it is higher.
    fn outward_behind(&self, celerity: f64) -> f64 {
        let (ahead, behind) = (self.celerity * self.celerity, celerity * celerity);
        if behind <= ahead {
            return self.leaving_invariant() - 2.0 * celerity;
        }
        self.outward - (behind - ahead) * (0.5 * (ahead + behind) / (ahead * behind)).sqrt()
    }

    /// The flow with this celerity that carries `flux`, which is g times the discharge inwards.
    fn carrying(self, flux: f64, celerity: f64) -> Self {
        Self {
            celerity,
            outward: if celerity > 0.0 { -flux / (celerity * celerity) } else { 0.0 },
            ..self
        }
    }
}

pub(crate) struct Sides {
    pub law: Law,
    /// By the number of the boundary.
    pub all: Vec<Side>,
    pub counts_outflow: bool,
}

impl BoundaryConditions<3, FIELDS> for Sides {
    fn ghost(&self, edge: Edge, inside: &Node<f64>) -> Ghost<3> {
        let node = &self.at(edge).nodes[edge.along];
        let (channel, width) = node.channel(inside.state, self.law.equations.dry_depth);
        let mut ghost = Ghost::from(self.state_outside(edge, &channel, width));
        ghost.fluctuation = self.prescribed_fluctuation(edge, &channel, ghost.state);
        if !self.counts_outflow {
            return ghost;
        }
        let (fluctuation, [mass, energy]) = self.outflow(edge, &channel, &ghost);
        (ghost.outflow.mass_out, ghost.outflow.entropy_out) = (width * mass, width * energy);
        if node.tables.is_some() {
            // The channel's flux over its width, less the node's own.
            let (a, [u, v]) = (1 + edge.axis as usize, self.law.equations.velocity(inside.state));
            let (unseen, fluctuation) =
                (width * channel.state[a] - inside.state[a], turned(edge.axis, fluctuation));
            ghost.fluctuation =
                Some(std::array::from_fn(|k| width * fluctuation[k] + unseen * [1.0, u, v][k]));
            ghost.state = inside.state;
        }
        ghost
    }

    fn is_wall(&self, edge: Edge) -> bool {
        self.at(edge).kind(edge.along).is_closed()
    }

    fn step_end(&self, start: f64, end: f64) -> f64 {
        let parts = self.all.iter().flat_map(|side| &side.parts);
        parts.flat_map(|part| part.signals()).fold(end, |end, signal| signal.step_end(start, end))
    }
}

impl Sides {
    #[inline]
    pub fn at(&self, edge: Edge) -> &Side {
        &self.all[edge.boundary]
    }

    /// The rate at which volume leaves at a node, per unit of face.
    pub fn mass_out(&self, edge: Edge, inside: &Node<f64>) -> f64 {
        let ghost = self.ghost(edge, inside);
        if self.counts_outflow {
            ghost.outflow.mass_out
        } else {
            self.outflow(edge, inside, &ghost).1[0]
        }
    }

    /// Takes note of the water along the sides that it can pass.
    pub fn read(&mut self, mesh: &Mesh, state: &Nodal<3>) -> Result<(), Abandoned> {
        let mut open = self.all.iter_mut().filter(|side| !side.is_closed());
        open.try_for_each(|side| {
            mesh.collect(state, side.nodes.iter().map(|node| node.site.index), &mut side.waters)
        })
    }

    /// `inside` and `width` are those of the node's [channel](SideNode::channel).
    pub fn state_outside(&self, edge: Edge, inside: &Node<f64>, width: f64) -> [f64; 3] {
        let side = self.at(edge);
        let (gravity, sign) = (self.law.equations.physics.gravity, edge.end.outward());
        // A NaN is kept, so that a bad signal stops the run.
        let celerity_in = |depth: f64| if depth < 0.0 { 0.0 } else { (gravity * depth).sqrt() };
        let flow_of = |state: [f64; 3]| {
            let [across, along] = self.law.equations.velocity(turned(edge.axis, state));
            Flow { celerity: celerity_in(state[0]), outward: sign * across, along }
        };
        let own @ SideNode { site, entry_loss, .. } = &side.nodes[edge.along];
        let [within, initial] =
            [inside.state, own.initial_in(inside, self.law.equations.dry_depth)].map(flow_of);
        let celerity_under = |surface: f64| celerity_in(surface - inside.fields[BED]);
        let read = |signal: &Signal| signal.at(site, edge.time_inside);

        let flux =
            side.stated_discharge(edge.along, edge.time_inside).unwrap_or(0.0) * (gravity / width);
        let (given, flow) = match side.kind(edge.along) {
            Boundary::State(signal) => return own.enter(signal.at(site, edge.time).into()),
            Boundary::Discharge(_) | Boundary::Flow(_) => {
                let jet = initial.enters_supercritically().then_some(initial.celerity);
                (flux, with_discharge(within, flux, jet))
            }
            Boundary::Inflow(_, depth) => {
                let jet = celerity_in(read(depth));
                (flux + jet, with_discharge(within, flux, Some(jet)))
            }
            Boundary::Normal(slope) => (0.0, self.uniform(within, inside, slope.unwrap_or(0.0))),
            Boundary::Level(surface) => {
                let (level, speed) = (read(surface), within.outward.min(0.0));
                let dip = entry_loss * speed * speed / (2.0 * gravity);
                // At a third of the depth the inflow is critical.
                let celerity =
                    celerity_under(level - dip.min((level - inside.fields[BED]).max(0.0) / 3.0));
                (celerity, with_level(within, celerity, initial.outward))
            }
            Boundary::Wave(surface) => {
                let celerity = celerity_under(read(surface));
                let outward = initial.outward - 2.0 * (celerity - initial.celerity);
                (celerity, facing(within, Flow { celerity, outward, ..initial }))
            }
            Boundary::Open if initial.celerity == 0.0 => {
                (0.0, facing(within, self.dry_land_beyond(own, inside, within)))
            }
            Boundary::Open | Boundary::Wall | Boundary::Periodic | Boundary::Parts(_) => {
                (0.0, facing(within, initial))
            }
        };
        let h = if given.is_finite() { flow.celerity * flow.celerity / gravity } else { f64::NAN };
        let along = if flow.outward < 0.0 { initial.along } else { within.along };
        turned(edge.axis, [h, h * flow.outward * sign, h * along])
    }

    /// Water falls freely onto dry land, and is drawn down over a reach of about its depth over the
    /// slope. Where an element cannot show that reach, the sheet runs on at its normal speed instead.
    fn dry_land_beyond(
        &self,
        &SideNode { fall, width, .. }: &SideNode,
        inside: &Node<f64>,
        within: Flow,
    ) -> Flow {
        let (equations, depth) =
            (&self.law.equations, inside.state[0].max(self.law.equations.dry_depth));
        let blending = ramp(fall * width / depth, SHEET_RAMP);
        if blending == 0.0 || inside.fields[DRAG] == 0.0 {
            return Flow { celerity: 0.0, outward: 0.0, along: 0.0 };
        }
        let normal = equations.normal_speed(inside.fields[DRAG], depth, fall);
        let celerity = blending * within.celerity;
        Flow { celerity, outward: (blending * normal).min(2.0 * celerity), along: 0.0 }
    }

    /// The uniform flow down a `slope` that the water `within` can reach by a wave running inwards.
    /// On a steep slope the water passes through the critical depth instead.
    fn uniform(&self, within: Flow, inside: &Node<f64>, slope: f64) -> Flow {
        let (equations, leaving) = (&self.law.equations, within.leaving_invariant().max(0.0));
        if within.leaves_supercritically() {
            return within;
        }
        // The normal speed grows as this power of the celerity.
        let power = match equations.physics.friction {
            Friction::Manning => 4.0 / 3.0,
            Friction::Chezy | Friction::Darcy => 1.0,
            Friction::Linear | Friction::None => 0.0,
        };
        let (critical, mut celerity) = (leaving / 3.0, leaving / 2.0);
        // The excess is convex, so Newton's steps descend to its root.
        while celerity > critical {
            let depth = (celerity * celerity / equations.physics.gravity).max(equations.dry_depth);
            let speed = equations.normal_speed(inside.fields[DRAG], depth, slope);
            let change = (speed + 2.0 * celerity - leaving) / (power * speed / celerity + 2.0);
            celerity -= change;
            if change <= 1e-9 * celerity {
                break;
            }
        }
        let celerity = celerity.max(critical);
        Flow { celerity, outward: leaving - 2.0 * celerity, ..within }
    }

    /// A stated discharge crosses the edge as it is, with the flux of the state that carries it.
    #[inline]
    fn prescribed_fluctuation(
        &self,
        edge: Edge,
        inside: &Node<f64>,
        state: [f64; 3],
    ) -> Option<[f64; 3]> {
        self.at(edge).kind(edge.along).discharge().map(|_| {
            let [inside, outside] = [inside, &Node { state, ..*inside }]
                .map(|node| self.law.equations.trace(edge.axis, node));
            turned(edge.axis, self.law.equations.flux_jump(&inside, &outside))
        })
    }

    /// F̂ - F in the frame of the face, and the volume and the energy that the flux carries out. That of the
    /// numerical flux is {F_η} + {W} · d.
    fn outflow(&self, edge: Edge, inside: &Node<f64>, ghost: &Ghost<3>) -> ([f64; 3], [f64; 2]) {
        let (law, sign, outside) =
            (&self.law, edge.end.outward(), Node { state: ghost.state, ..*inside });
        let [own, other] = &law.traces(edge.axis, [inside, &outside]);
        let [(own_variables, own_flux), (variables, flux)] =
            [own, other].map(|it| law.equations.entropy_terms(it, 0.0));
        let (fluctuation, energy) =
            ghost.fluctuation.map(|it| (turned(edge.axis, it), flux)).unwrap_or_else(|| {
                let sides = if edge.end == End::High { [own, other] } else { [other, own] };
                let [half_jump, d] = law.on_one_bed(sides, law.rossby_depth(edge.axis, inside));
                let energy = 0.5 * (own_flux + flux + dot(own_variables, d) + dot(variables, d));
                (Face::new(half_jump, d).fluctuation(edge.end), energy)
            });
        // The limiter's budget must not count more as gone than the element has lost.
        let lost = if law.is_limited {
            sign * (own_flux + dot(own_variables, fluctuation))
        } else {
            f64::INFINITY
        };
        (fluctuation, [sign * (own.discharge[0] + fluctuation[0]), lost.min(sign * energy)])
    }
}

/// Between the water `within` and a sea `beyond`, from which nothing comes back.
fn facing(within: Flow, beyond: Flow) -> Flow {
    if beyond.enters_supercritically() {
        beyond
    } else if within.leaves_supercritically() {
        within
    } else {
        let (leaving, entering) =
            (within.leaving_invariant(), beyond.outward - 2.0 * beyond.celerity);
        Flow {
            celerity: (0.25 * (leaving - entering)).max(0.0),
            outward: 0.5 * (leaving + entering),
            ..within
        }
    }
}

fn with_level(within: Flow, celerity: f64, initial_outward: f64) -> Flow {
    if within.leaves_supercritically() {
        let tailwater = within.carrying(within.flux_inwards(), celerity);
        let drives_jump = celerity > within.celerity && tailwater.thrust() > within.thrust();
        return if drives_jump && within.celerity > 0.0 { tailwater } else { within };
    }
    // Below the critical depth the water falls freely over the edge.
    let celerity = celerity.max(within.leaving_invariant() / 3.0);
    // A level alone cannot speed an inflow up beyond critical.
    let outward = (within.leaving_invariant() - 2.0 * celerity).max(initial_outward.min(-celerity));
    Flow { celerity, outward, ..within }
}

/// `flux` is g times the discharge inwards. `jet` is the celerity at which it enters if supercritical.
fn with_discharge(within: Flow, flux: f64, jet: Option<f64>) -> Flow {
    let subcritical = carried_subcritically(within, flux);
    let jet =
        jet.map(|celerity| within.carrying(flux, celerity)).filter(Flow::enters_supercritically);
    match (subcritical, jet) {
        (Some(drowned), Some(jet)) if drowned.thrust() > jet.thrust() => drowned,
        (_, Some(jet)) => jet,
        (Some(flow), None) => flow,
        (None, None) if flux > 0.0 => within.carrying(flux, libm::cbrt(flux)),
        // More is asked for than can flow out.
        (None, None) if within.leaves_supercritically() => within,
        (None, None) => {
            let critical = within.leaving_invariant().max(0.0) / 3.0;
            Flow { celerity: critical, outward: critical, ..within }
        }
    }
}

/// The subcritical flow that carries `flux` behind a wave which runs inwards, if there is one.
fn carried_subcritically(within: Flow, flux: f64) -> Option<Flow> {
    // This rises with the celerity from that of the largest outflow on.
    let surplus = |celerity: f64| -celerity * celerity * within.outward_behind(celerity) - flux;
    let mut low = if within.leaves_supercritically() {
        // The depth behind a jump that stands still.
        let (squared, speed) = (within.celerity * within.celerity, within.outward);
        (0.5 * ((squared * (squared + 8.0 * speed * speed)).sqrt() - squared)).sqrt()
    } else {
        within.leaving_invariant() / 3.0
    };
    if within.leaves_supercritically() && flux <= within.flux_inwards() * (1.0 - 1e-9) {
        return None;
    }
    if flux > 0.0 {
        low = low.max(libm::cbrt(flux));
    }
    if !(within.celerity > 0.0 && low > 0.0 && surplus(low) < 0.0) {
        return None;
    }
    // The surplus is convex, so once two guesses lie above the root, secants descend to it.
    let start = within.celerity.max(low);
    let (mut last, mut celerity) = (start * (1.0 + 1e-6), start);
    let mut last_surplus = surplus(last);
    for _ in 0..100 {
        let now = surplus(celerity);
        if now == last_surplus || (celerity - last).abs() <= 1e-11 * celerity {
            break;
        }
        let next = celerity - now * (celerity - last) / (now - last_surplus);
        (last, last_surplus) = (celerity, now);
        celerity = if next > low { next.min(2.0 * celerity) } else { 2.0 * celerity };
    }
    Some(within.carrying(flux, celerity))
}
