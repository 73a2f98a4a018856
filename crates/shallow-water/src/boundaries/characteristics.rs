//! The flow on a boundary that joins the water within to what is imposed.
//!
//! With the velocity u measured outwards, the invariant u + 2c comes from inside unless the flow
//! enters supercritically, and u - 2c from outside unless it leaves supercritically.

use crate::root::{root, root_above};

/// Water in the frame of a boundary.
#[derive(Clone, Copy)]
pub(super) struct Flow {
    pub celerity: f64,
    pub outward: f64,
    pub along: f64,
}

impl Flow {
    fn leaving_invariant(&self) -> f64 {
        self.outward + 2.0 * self.celerity
    }

    fn leaves_supercritically(&self) -> bool {
        self.outward > self.celerity
    }

    pub fn enters_supercritically(&self) -> bool {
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

    /// The least celerity of a subcritical flow behind such a wave. It carries the most water out.
    fn least_subcritical(&self) -> f64 {
        if !self.leaves_supercritically() {
            return self.leaving_invariant() / 3.0;
        }
        // The depth behind a jump that stands still.
        let (squared, speed) = (self.celerity * self.celerity, self.outward);
        (0.5 * ((squared * (squared + 8.0 * speed * speed)).sqrt() - squared)).sqrt()
    }

    /// The flow that leaves this water when nothing holds it back.
    fn free_outflow(self) -> Self {
        let critical = self.leaving_invariant().max(0.0) / 3.0;
        if self.leaves_supercritically() {
            self
        } else {
            Self { celerity: critical, outward: critical, ..self }
        }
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

/// Between the water `within` and a sea `beyond`, from which nothing comes back.
pub(super) fn facing(within: Flow, beyond: Flow) -> Flow {
    if beyond.enters_supercritically() { beyond } else { between(within, beyond) }
}

/// With one invariant from each, unless the water `within` leaves supercritically.
fn between(within: Flow, beyond: Flow) -> Flow {
    if within.leaves_supercritically() {
        return within;
    }
    let (leaving, entering) = (within.leaving_invariant(), beyond.outward - 2.0 * beyond.celerity);
    Flow {
        celerity: (0.25 * (leaving - entering)).max(0.0),
        outward: 0.5 * (leaving + entering),
        ..within
    }
}

/// A simple wave runs inwards over `undisturbed` water. With its reflection from a wall, it would come to the celerity
/// `at_rest`. Its invariant u - 2c then depends on the bed through that alone, so a level bay is a steady state.
pub(super) fn with_wave(within: Flow, undisturbed: Flow, at_rest: f64) -> Flow {
    let outward = undisturbed.outward - (at_rest - undisturbed.celerity);
    let wave = Flow { celerity: at_rest.midpoint(undisturbed.celerity), outward, ..undisturbed };
    // On a shore the wave alone is supercritical, but the water that it has brought in holds it back.
    let is_unopposed = within.enters_supercritically() || undisturbed.enters_supercritically();
    if is_unopposed { facing(within, wave) } else { between(within, wave) }
}

/// The uniform flow that the water `within` can reach by a wave running inwards, given its `speed` at each celerity. The
/// velocity along the side is part of that speed, but at most its fraction `obliquity`, so that water which only sways
/// between two nodes does not block the outlet. On a steep slope the water passes through the critical depth instead.
pub(super) fn with_speed(within: Flow, obliquity: f64, speed: impl Fn(f64) -> f64) -> Flow {
    if within.leaves_supercritically() {
        return within;
    }
    let leaving = within.leaving_invariant().max(0.0);
    let celerity = root([leaving / 3.0, leaving / 2.0], |celerity| {
        let speed = speed(celerity);
        let along = within.along.abs().min(obliquity * speed);
        (speed * speed - along * along).max(0.0).sqrt() + 2.0 * celerity - leaving
    });
    Flow { celerity, outward: leaving - 2.0 * celerity, ..within }
}

/// `outflow` is g times the discharge that is to leave at each celerity, and never falls.
pub(super) fn with_rating(within: Flow, outflow: impl Fn(f64) -> f64) -> Flow {
    let lack =
        |celerity: f64| outflow(celerity) - celerity * celerity * within.outward_behind(celerity);
    let least = within.least_subcritical();
    if !(within.celerity > 0.0 && least > 0.0 && lack(least) < 0.0) {
        return within.free_outflow();
    }
    let celerity = root_above(least, lack);
    within.carrying(-outflow(celerity), celerity)
}

pub(super) fn with_level(within: Flow, celerity: f64, initial_outward: f64) -> Flow {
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
pub(super) fn with_discharge(within: Flow, flux: f64, jet: Option<f64>) -> Flow {
    let subcritical = carried_subcritically(within, flux);
    let jet =
        jet.map(|celerity| within.carrying(flux, celerity)).filter(Flow::enters_supercritically);
    match (subcritical, jet) {
        (Some(drowned), Some(jet)) if drowned.thrust() > jet.thrust() => drowned,
        (_, Some(jet)) => jet,
        (Some(flow), None) => flow,
        (None, None) if flux > 0.0 => within.carrying(flux, libm::cbrt(flux)),
        // More is asked for than can flow out.
        (None, None) => within.free_outflow(),
    }
}

/// The subcritical flow that carries `flux` behind a wave which runs inwards, if there is one.
fn carried_subcritically(within: Flow, flux: f64) -> Option<Flow> {
    // This rises with the celerity from that of the largest outflow on.
    let surplus = |celerity: f64| -celerity * celerity * within.outward_behind(celerity) - flux;
    let mut low = within.least_subcritical();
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
