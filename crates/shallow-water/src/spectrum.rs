//! The scheme, linearised about a state.

use crate::{Entropy, Error, Forcing, Limiter, Problem, Simulation, Site, Water};

/// The size of the differences, relative to the depth and to the depth times the celerity.
const NUDGE: f64 = 1.0 / (1 << 17) as f64;

impl Problem {
    /// The Jacobian of the scheme's time derivative at the initial state, column by column.
    ///
    /// The unknowns are h, hu/c and hv/c at each of [`Mesh::sites`](crate::Mesh::sites) in turn, where c
    /// is the celerity of the deepest water. The limiter has no derivative, nor has the entropy correction
    /// in level water. Both are left out, so all nodes must be wet.
    pub fn jacobian(mut self) -> Result<Vec<f64>, Error> {
        (self.scheme.limiter, self.scheme.entropy) = (Limiter::None, Entropy::None);
        let Forcing { rain, infiltration, inflows, sources, manufactured, .. } = &self.forcing;
        let may_drain = [rain, infiltration, &sources[0]].iter().any(|it| it.is_some())
            || !inflows.is_empty()
            || manufactured.is_some();
        let mut simulation = Simulation::new(self)?;
        let sites = Vec::from_iter(simulation.mesh().sites());
        let base =
            Vec::from_iter(sites.iter().map(|it| <[f64; 3]>::from(simulation.water(it.index))));
        let gravity = simulation.integrator.model().law.equations.physics.gravity;
        let celerity = (gravity * base.iter().map(|it| it[0]).fold(0.0, f64::max)).sqrt();
        // The time in which a wave crosses an element. A shorter step loses digits of the change in
        // rounding, but a sink takes only what the step can bear, so it needs one.
        let step = simulation.integrator.model().law.widths[0] / celerity
            * if may_drain { 1e-3 } else { 1.0 };
        let (units, mut columns) = ([1.0, celerity, celerity], Vec::new());
        for (node, v) in (0..3 * sites.len()).map(|unknown| (unknown / 3, unknown % 3)) {
            let mut central_difference = |nudge: f64| {
                let [plus, minus] = [nudge, -nudge].map(|nudge| {
                    let mut state = base.clone();
                    state[node][v] += nudge * units[v];
                    time_derivative(&mut simulation, &sites, &state, step)
                });
                let pairs = plus.into_iter().zip(minus).zip(units.into_iter().cycle());
                Vec::from_iter(
                    pairs.map(|((plus, minus), unit)| (plus - minus) / (2.0 * nudge * unit)),
                )
            };
            // The wave speed of a numerical flux has a kink, so a central difference is out by a term in
            // proportion to the nudge δ. That cancels in 2 D(δ/2) - D(δ).
            let [half, whole] = [0.5, 1.0].map(|it| central_difference(it * NUDGE * base[node][0]));
            columns.extend(half.into_iter().zip(whole).map(|(half, whole)| 2.0 * half - whole));
        }
        Ok(columns)
    }
}

/// Of h, hu and hv at each site in turn, if the water there is `state`. It is read off an Euler step.
fn time_derivative(
    simulation: &mut Simulation,
    sites: &[Site],
    state: &[[f64; 3]],
    step: f64,
) -> Vec<f64> {
    let mut waters = state.iter();
    simulation.set_water(|_| waters.next().map_or(Water::default(), |&it| it.into()));
    let after = simulation.preview(step);
    let rates = |(site, before): (&Site, &[f64; 3])| {
        let after = after.get(site.index);
        [0, 1, 2].map(|v| (after[v] - before[v]) / step)
    };
    sites.iter().zip(state).flat_map(rates).collect()
}
