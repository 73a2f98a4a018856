//! The state beyond each kind of boundary, and what passes it.

use gfq_core::{Abandoned, BoundaryConditions, Edge, End, Face, Ghost, Mesh, Nodal};

use super::characteristics::{
    Flow, facing, with_discharge, with_level, with_rating, with_speed, with_wave,
};
use super::seas::Seas;
use super::side::{Side, SideNode};
use crate::law::Law;
use crate::paper::equations::{BED, DRAG, FIELDS, Node, dot};
use crate::paper::flux::turned;
use crate::tuning::{SHEET_RAMP, ramp};
use crate::{Boundary, Signal};

pub(crate) struct Sides {
    pub law: Law,
    /// By the number of the boundary.
    pub all: Vec<Side>,
    counts_outflow: bool,
    seas: Seas,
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
    pub fn new(law: Law, all: Vec<Side>, counts_outflow: bool) -> Self {
        let seas = Seas::new(&all, law.equations.dry_depth);
        Self { law, all, counts_outflow, seas }
    }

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
            Boundary::Normal(slope) => {
                let (equations, slope) =
                    (&self.law.equations, slope.unwrap_or(side.outlets[own.part].slope));
                let depth =
                    |celerity: f64| (celerity * celerity / gravity).max(equations.dry_depth);
                (
                    0.0,
                    with_speed(within, own.obliquity, |celerity| {
                        equations.normal_speed(inside.fields[DRAG], depth(celerity), slope)
                    }),
                )
            }
            Boundary::Rating(rating) => {
                let (share, sill) = (own.factor * gravity / width, side.outlets[own.part].sill);
                (
                    0.0,
                    with_rating(within, |celerity| {
                        share
                            * rating.flow(inside.fields[BED] + celerity * celerity / gravity, sill)
                    }),
                )
            }
            Boundary::Level(surface) => {
                let (level, speed) = (read(surface), within.outward.min(0.0));
                let dip = entry_loss * speed * speed / (2.0 * gravity);
                // At a third of the depth the inflow is critical.
                let celerity =
                    celerity_under(level - dip.min((level - inside.fields[BED]).max(0.0) / 3.0));
                (celerity, with_level(within, celerity, initial.outward))
            }
            Boundary::Wave(surface) => {
                let surface = read(surface);
                let at_rest = self.seas.level_at_rest(edge, own, surface);
                (surface, with_wave(within, initial, celerity_under(at_rest)))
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

    /// A stated discharge crosses the edge as it is, with the flux of the state that carries it.
    #[inline]
    fn prescribed_fluctuation(
        &self,
        edge: Edge,
        inside: &Node<f64>,
        state: [f64; 3],
    ) -> Option<[f64; 3]> {
        self.at(edge).kind(edge.along).prescribes_flux().then(|| {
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
