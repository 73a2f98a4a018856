//! What the limiter reads of each element: the range of its water, and its energy balance.

use gfq_core::{End, Lanes, Values};

use crate::paper::equations::{Equations, dot, entropy_flux, surface};
use crate::stage::{Stage, discharge_along};

/// The water of each element of a batch, and how fast the paper's scheme changes it.
#[derive(Clone, Copy)]
pub(crate) struct Summary<T> {
    pub shallowest: T,
    pub deepest: T,
    /// The highest surface less the lowest.
    pub surface_range: T,
    /// The largest velocity along either axis.
    pub speed: T,
    /// That of the deepest node.
    pub celerity: T,
    /// The mean kinetic energy.
    pub kinetic: T,
    /// The mean rates of change, which hardly differ between the schemes of the limiter.
    pub mean_rates: [T; 3],
    /// The largest rate of change of the depth at any node.
    pub fastest_filling: T,
    /// The mean rate at which friction takes energy.
    pub friction_loss: T,
    /// The same, plus the energy that the face terms carry out, less the work of the forcing.
    pub spent: T,
    /// The size of the terms of that work.
    pub forced: T,
    /// The mean rate at which the element makes energy: zero for the equations themselves.
    ///
    /// Paper, eq. (11): its left side less its right.
    pub production: T,
}

impl<T: Lanes> Summary<T> {
    #[inline(always)]
    pub fn of(equations: &Equations, stage: &Stage<T>, rates: &Values<T, 3>) -> Summary<T> {
        let (batch, equations) = (&stage.batch, *equations);
        let (zero, first) = (batch.zero(), batch.node(0));
        let datum = surface(&first);
        let (mut shallowest, mut deepest, mut lowest, mut highest) =
            (first.state[0], first.state[0], datum, datum);
        let [mut speed, mut kinetic, mut friction_loss, mut gain, mut fastest_filling] = [zero; 5];
        let mut mean_rates = [zero; 3];
        // Two passes, since one would run out of registers.
        for k in 0..batch.nodes() {
            let node = batch.node(k);
            let ([h, hu, hv], [u, v]) = (node.state, stage.at_node(k).velocity);
            (shallowest, deepest) = (shallowest.min(h), deepest.max(h));
            (lowest, highest) = (lowest.min(surface(&node)), highest.max(surface(&node)));
            speed = speed.max(u.abs().max(v.abs()));
            let twice_kinetic = (hu * u + hv * v) * batch.weight(k);
            kinetic = kinetic + twice_kinetic;
            friction_loss = friction_loss + twice_kinetic * stage.at_node(k).friction_rate;
        }
        for k in 0..batch.nodes() {
            let (variables, mut rate) = (equations.variables_of(stage, k, datum), rates.get(k));
            fastest_filling = fastest_filling.max(rate[0].abs());
            for v in 0..3 {
                rate[v] = rate[v] * batch.weight(k);
                mean_rates[v] = mean_rates[v] + rate[v];
            }
            gain = gain + dot(variables, rate);
        }
        let (mut spent, forced) = match stage.sources {
            Some(forced) => (friction_loss - forced.work, forced.turnover),
            None => (friction_loss, zero),
        };
        each_axis!(batch, |axis| {
            let mut net = zero;
            for (line, &weight) in batch.line_weights().iter().enumerate() {
                let mut fluxes = [zero; 2];
                for end in [End::Low, End::High] {
                    let k = batch.end_index(axis, line, end);
                    let variables = equations.variables_of(stage, k, datum);
                    fluxes[end as usize] = entropy_flux(discharge_along(batch, axis, k), variables)
                        + dot(variables, *stage.fluctuation(axis, line, end));
                }
                net = net + (fluxes[1] - fluxes[0]) * weight;
            }
            spent = spent + net * (batch.shrinkage() * (batch.inverse_width(axis)));
        });
        Summary {
            shallowest,
            deepest,
            surface_range: highest - lowest,
            speed,
            celerity: (deepest.max(zero.splat(equations.dry_depth)) * equations.physics.gravity)
                .sqrt(),
            kinetic: kinetic * 0.5,
            mean_rates,
            fastest_filling,
            friction_loss,
            spent,
            forced,
            production: gain + spent,
        }
    }
}
