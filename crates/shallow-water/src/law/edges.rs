//! The state beyond each kind of boundary.
//!
//! With the velocity u measured outwards, the invariant u + 2c comes from inside unless the flow
//! enters supercritically, and u - 2c from outside unless it leaves supercritically.

use gfq_core::{Edge, End, Ledger, Site};

use super::equations::{BED, Node};
use super::flux::turned;
use super::steps::Kept;
use super::{ENERGY_OUT, ShallowWater, VOLUME_OUT};
use crate::Boundary;

/// One side of the domain.
#[derive(Debug, Default)]
pub(crate) struct Side {
    pub boundary: Boundary,
    /// Its nodes, each with its unperturbed initial state.
    pub nodes: Vec<(Site, [f64; 3])>,
}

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

    /// The flow with this celerity that carries `flux`, which is g times the discharge inwards.
    fn carrying(self, flux: f64, celerity: f64) -> Self {
        Self {
            celerity,
            outward: if celerity > 0.0 { -flux / (celerity * celerity) } else { 0.0 },
            ..self
        }
    }
}

impl ShallowWater {
    #[inline]
    pub(super) fn beyond(&self, edge: Edge, inside: &Node<f64>) -> ([f64; 3], Ledger) {
        let side = &self.sides[edge.axis as usize][edge.end as usize];
        if matches!(side.boundary, Boundary::Wall | Boundary::Periodic) {
            let [h, across, along] = turned(edge.axis, inside.state);
            return (turned(edge.axis, [h, -across, along]), [0.0; 3]);
        }
        let state = self.forced_state(side, edge, inside);
        (state, if self.scheme.budget { self.outflow(edge, inside, state) } else { [0.0; 3] })
    }

    fn forced_state(&self, side: &Side, edge: Edge, inside: &Node<f64>) -> [f64; 3] {
        let (gravity, sign) = (self.equations.physics.gravity, edge.end.outward());
        // A NaN is kept, so that a bad signal stops the run.
        let celerity_in = |depth: f64| if depth < 0.0 { 0.0 } else { (gravity * depth).sqrt() };
        let flow_of = |state: [f64; 3]| {
            let [across, along] = self.equations.velocity(turned(edge.axis, state));
            Flow { celerity: celerity_in(state[0]), outward: sign * across, along }
        };
        let (site, initial) = &side.nodes[edge.along];
        let (within, initial) = (flow_of(inside.state), flow_of(*initial));
        let celerity_under = |surface: f64| celerity_in(surface - inside.fields[BED]);
        let read = |signal: &crate::Signal| signal.at(site, edge.time);

        let (given, flow) = match &side.boundary {
            Boundary::State(signal) => return signal.at(site, edge.time).into(),
            Boundary::Discharge(discharge) => {
                let jet = initial.enters_supercritically().then_some(initial.celerity);
                let flux = gravity * read(discharge);
                (flux, with_discharge(within, flux, jet))
            }
            Boundary::Inflow(discharge, depth) => {
                let (flux, jet) = (gravity * read(discharge), celerity_in(read(depth)));
                (flux + jet, with_discharge(within, flux, Some(jet)))
            }
            Boundary::Level(surface) => {
                let celerity = celerity_under(read(surface));
                (celerity, with_level(within, celerity, initial.outward))
            }
            Boundary::Wave(surface) => {
                let celerity = celerity_under(read(surface));
                let outward = initial.outward - 2.0 * (celerity - initial.celerity);
                (celerity, facing(within, Flow { celerity, outward, ..initial }))
            }
            Boundary::Open | Boundary::Wall | Boundary::Periodic => (0.0, facing(within, initial)),
        };
        let h = if given.is_finite() { flow.celerity * flow.celerity / gravity } else { f64::NAN };
        let along = if flow.outward < 0.0 { initial.along } else { within.along };
        turned(edge.axis, [h, h * flow.outward * sign, h * along])
    }

    /// The volume and the energy that the numerical flux carries out.
    fn outflow(&self, edge: Edge, inside: &Node<f64>, state: [f64; 3]) -> Ledger {
        let outside = Node { state, ..*inside };
        let [left, right] =
            if edge.end == End::High { [inside, &outside] } else { [&outside, inside] };
        let equations = &self.equations;
        let pair = equations.pair(
            equations.trace(edge.axis, left),
            equations.trace(edge.axis, right),
            Kept::Surface,
        );
        let (face, dissipation) = equations.flux(self.scheme.flux, &pair);
        let mut ledger = [0.0; 3];
        ledger[VOLUME_OUT] =
            edge.end.outward() * (turned(edge.axis, left.state)[1] + face.fluctuations()[0][0]);
        ledger[ENERGY_OUT] = edge.end.outward() * equations.energy_flux(&pair, dissipation);
        ledger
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
    let invariant = within.leaving_invariant();
    let room = invariant * invariant * invariant;
    let is_subcritical = invariant > 0.0 && room > flux && room > -27.0 * flux;
    let subcritical = is_subcritical.then(|| {
        // The largest root of 2c³ - (u + 2c)c² - flux. The cubic is convex and rising from here on.
        let mut celerity = within.celerity.max(0.5 * invariant);
        for _ in 0..50 {
            let change = (celerity * celerity * (2.0 * celerity - invariant) - flux)
                / (celerity * (6.0 * celerity - 2.0 * invariant));
            celerity -= change;
            if change.abs() <= 1e-9 * celerity {
                break;
            }
        }
        within.carrying(flux, celerity)
    });
    let jet =
        jet.map(|celerity| within.carrying(flux, celerity)).filter(Flow::enters_supercritically);
    match (subcritical, jet) {
        (Some(drowned), Some(jet)) if drowned.thrust() > jet.thrust() => drowned,
        (_, Some(jet)) => jet,
        (Some(_), None)
            if within.leaves_supercritically() && flux <= within.flux_inwards() * (1.0 - 1e-9) =>
        {
            within
        }
        (Some(flow), None) => flow,
        (None, None) if flux > 0.0 => within.carrying(flux, libm::cbrt(flux)),
        // More is asked for than can flow out.
        (None, None) if within.leaves_supercritically() => within,
        (None, None) => {
            Flow { celerity: invariant.max(0.0) / 3.0, outward: invariant.max(0.0) / 3.0, ..within }
        }
    }
}
