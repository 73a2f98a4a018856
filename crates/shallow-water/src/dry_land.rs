//! Dry land and films.

use gfq_core::{DryLand, Lanes, Values};

use crate::paper::equations::{Batch, Equations, FIELDS};
use crate::tuning::FILM;

/// A depth this little below zero, against the deepest of its element, is round-off.
const ROUND_OFF: f64 = 1e-14;

impl DryLand<3, FIELDS> for Equations {
    /// An element is dry if all its nodes are.
    #[inline(always)]
    fn is_wet<T: Lanes>(&self, batch: &Batch<T>) -> T::Mask {
        let (zero, mut deepest) = (batch.zero(), batch.node(0).state[0]);
        let dry = zero.splat(self.dry_depth);
        if T::any(deepest.below(dry)) {
            for k in 1..batch.nodes() {
                deepest = deepest.max(batch.node(k).state[0]);
            }
        }
        // A NaN counts as wet.
        zero.below(T::select(deepest.below(dry), zero, dry))
    }
}

/// Stops dry nodes, and holds a film to the speed of a front from the water beside it, so that
/// it does not set the time step. This moves no water, and only takes energy away.
#[inline(always)]
pub(crate) fn restrain_films<T: Lanes>(equations: &Equations, states: &mut Values<T, 3>) {
    let nodes = states.packs().len();
    let (mut shallowest, mut deepest) = (states.get(0)[0], states.get(0)[0]);
    for k in 1..nodes {
        (shallowest, deepest) = (shallowest.min(states.get(k)[0]), deepest.max(states.get(k)[0]));
    }
    let (zero, dry) = (deepest.splat(0.0), deepest.splat(equations.dry_depth));
    let film = deepest * FILM;
    if !T::any(shallowest.below(film.max(dry))) {
        return;
    }
    let mut speed = zero;
    for k in 0..nodes {
        let [u, v] = equations.velocity(states.get(k));
        speed = speed.max(T::select(states.get(k)[0].below(film), zero, u.abs().max(v.abs())));
    }
    let speed = speed + (deepest.max(zero) * equations.physics.gravity).sqrt() * 2.0;
    let round_off = -(deepest + dry) * ROUND_OFF;
    for k in 0..nodes {
        let [h, hu, hv] = states.get(k);
        // Any other negative depth means that the step was too long.
        let h =
            T::select(h.below(round_off), zero.splat(f64::NAN), T::select(h.below(zero), zero, h));
        let most = T::select(h.below(film.max(dry)), h * speed, zero.splat(f64::INFINITY));
        let most = T::select(h.below(dry), zero, most);
        // The sums keep a NaN, and turn -0 into 0.
        let [hu, hv] =
            [hu.min(most).max(-most) + hu * 0.0 + 0.0, hv.min(most).max(-most) + hv * 0.0 + 0.0];
        states.set(k, [h, hu, hv]);
    }
}
