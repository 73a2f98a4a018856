//! Guards for thin water: friction that is too stiff for the step, and depths below zero.

use gfq_core::{Block, Lanes, Values};

use super::equations::FIELDS;
use super::trouble::THIN_DEPTH;
use super::{ShallowWater, Stage};

/// Friction is tamed where its rate times the time step exceeds this.
pub(super) const STIFF_FRICTION: f64 = 0.125;

impl ShallowWater {
    /// Whether every node of a block is dry.
    #[inline(always)]
    pub(super) fn is_dry<T: Lanes>(&self, block: &Block<T, 3, FIELDS>) -> bool {
        let dry = block.zero().splat(self.equations.dry_depth);
        for k in 0..block.weights().len() {
            if T::any(dry.below(block.node(k).state[0])) {
                return false;
            }
        }
        true
    }

    /// Slows the whole momentum equation where friction is too stiff for the step, as in a film.
    /// Scaling every term alike leaves the balance of friction and slope as it is.
    #[inline(always)]
    pub(super) fn tame_friction<T: Lanes>(&self, stage: &Stage<T>, rates: &mut Values<T, 3>) {
        let one = stage.block.zero().splat(1.0);
        for k in 0..stage.block.weights().len() {
            let slowing = stage.note(k) * (0.5 * stage.step / STIFF_FRICTION) + 0.5;
            if T::any(one.below(slowing)) {
                let ([h, hu, hv], factor) = (rates.get(k), one / slowing.max(one));
                rates.set(k, [h, hu * factor, hv * factor]);
            }
        }
    }

    /// Pulls an element with a negative depth towards its mean (Zhang and Shu 2010), and restrains films.
    #[inline(always)]
    pub(super) fn keep_positive<T: Lanes>(&self, weights: &[f64], states: &mut Values<T, 3>) {
        let mut shallowest = states.get(0)[0];
        for k in 1..weights.len() {
            shallowest = shallowest.min(states.get(k)[0]);
        }
        let (zero, dry) = (shallowest.splat(0.0), shallowest.splat(self.equations.dry_depth));
        if !T::any(shallowest.below(zero.splat(THIN_DEPTH * self.depth_scale))) {
            return;
        }
        if !T::any(shallowest.below(zero)) {
            for k in 0..weights.len() {
                states.set(k, self.restrained(states.get(k)));
            }
            return;
        }
        let mut mean = [zero; 3];
        for (k, &weight) in weights.iter().enumerate() {
            for v in 0..3 {
                mean[v] = mean[v] + states.get(k)[v] * weight;
            }
        }
        // A mean that is negative beyond round-off means that the step was too long.
        let mean_depth = T::select(
            mean[0].below(dry * -1e-7),
            zero.splat(f64::NAN),
            mean[0].max(zero) + mean[0] * 0.0,
        );
        let pull = mean_depth / (mean_depth - shallowest).max(zero.splat(f64::MIN_POSITIVE));
        let [u, v] = self.equations.velocity(mean);
        let (negative, overdrawn) = (shallowest.below(zero), shallowest.below(-dry));
        for k in 0..weights.len() {
            let [h, hu, hv] = states.get(k);
            let h = T::select(negative, (h - shallowest) * pull, h);
            // The old discharges over the new depths could be any speed at all.
            let (hu, hv) = (T::select(overdrawn, h * u, hu), T::select(overdrawn, h * v, hv));
            states.set(k, self.restrained([h, hu, hv]));
        }
    }

    /// Stops dry nodes, and holds films to a speed that real water could have. A film's velocity
    /// is a ratio of two errors, and must not set the time step.
    #[inline(always)]
    fn restrained<T: Lanes>(&self, [h, hu, hv]: [T; 3]) -> [T; 3] {
        let most = T::select(
            h.below(h.splat(self.equations.dry_depth)),
            h.splat(0.0),
            h * self.film_speed,
        );
        let most = T::select(
            h.below(h.splat(THIN_DEPTH * self.depth_scale)),
            most,
            h.splat(f64::INFINITY),
        );
        [h, hu.min(most).max(-most), hv.min(most).max(-most)]
    }
}
