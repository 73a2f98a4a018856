//! The source terms of rain, inflows, infiltration, wind and air pressure.
//!
//! Not in the paper. The core adds them to its sources before the quadrature.

use gfq_core::{
    AddedTerms, Diagnostics, Lanes, Mesh, Quadrature, Site, Sources, StageTime, Values, outlined,
};

use super::drives::{Instant, Now, Patch, Placed};
use super::pressure::{WATER_DENSITY, add_pressure};
use super::values::{Forced, Tilting, enter_infiltration};
use crate::law::Law;
use crate::paper::equations::{Batch, FIELDS};
use crate::tuning::{GENTLE_SINK, SHELTERED_DEPTH};
use crate::{Error, Forcing, Scheme, Signal, Water};

const AIR_DENSITY: f64 = 1.225;
/// Garratt's drag coefficient (1977): in a calm, and its rise with each m/s. It levels off in a storm.
const GARRATT: [f64; 2] = [0.75e-3, 0.067e-3];
const MOST_DRAG: f64 = 2.5e-3;
/// The forcing on the nodes.
pub(crate) struct Drives {
    law: Law,
    quadrature: Quadrature,
    rain: Option<Placed>,
    infiltration: Option<Placed>,
    inflows: Vec<Patch>,
    wind: [Option<Placed>; 2],
    drag: Option<Placed>,
    pressure: Option<Placed>,
    free: [Option<Placed>; 3],
    manufactured: Option<Signal<Water>>,
}

impl Drives {
    /// None if there is no forcing.
    pub fn new(
        forcing: Forcing,
        mesh: &Mesh,
        &law: &Law,
        &Scheme { quadrature, simd, .. }: &Scheme,
    ) -> Result<Option<Self>, Error> {
        let place = |drive: Option<_>| drive.map(|drive| Placed::new(drive, mesh));
        let patches = forcing.inflows.into_iter().map(|inflow| Patch::new(inflow, (mesh, simd)));
        let drives = Self {
            law,
            quadrature,
            rain: place(forcing.rain),
            infiltration: place(forcing.infiltration),
            inflows: patches.collect::<Result<_, _>>()?,
            wind: forcing.wind.map_or([None, None], |wind| wind.map(Some).map(place)),
            drag: place(forcing.drag),
            pressure: place(forcing.pressure),
            free: forcing.sources.map(place),
            manufactured: forcing.manufactured,
        };
        let is_forced = drives.named().next().is_some() || drives.manufactured.is_some();
        Ok(is_forced.then_some(drives))
    }

    /// Reads the frames that a step from `time` needs, and returns the time by which it must end.
    pub fn prepare(&mut self, time: f64) -> Result<f64, Error> {
        let single = [&mut self.rain, &mut self.infiltration, &mut self.drag, &mut self.pressure];
        let mut fields = single.into_iter().chain(&mut self.wind).chain(&mut self.free).flatten();
        fields.try_fold(f64::INFINITY, |end, drive| Ok(end.min(drive.prepare(time)?)))
    }

    /// What may give water, each with its sign.
    fn givers(&self, at: Instant) -> [(Now<'_>, f64); 3] {
        [(&self.rain, 1.0), (&self.free[0], 1.0), (&self.infiltration, -1.0)]
            .map(|(drive, sign)| (Now::of(drive, at), sign))
    }

    /// The rate at which it would raise the water at a node, if no sink ran dry.
    pub fn filling_rate(&self, site: &Site, at: Instant) -> f64 {
        let of_patch = |patch: &Patch| {
            patch
                .by_node
                .get(&site.index)
                .map_or(0.0, |rate| rate * patch.flow.at(at).at_site(site))
        };
        let givers = self.givers(at).map(|(now, sign)| sign * now.at_site(site));
        self.inflows.iter().map(of_patch).chain(givers).sum()
    }

    /// Each drive, with its name in the [`Forcing`].
    pub fn named(&self) -> impl Iterator<Item = (&'static str, &Placed)> {
        let names = ["rain", "infiltration", "drag", "pressure", "wind", "wind", "h", "hu", "hv"];
        let single = [&self.rain, &self.infiltration, &self.drag, &self.pressure];
        let fields = names.into_iter().zip(single.into_iter().chain(&self.wind).chain(&self.free));
        let given = fields.filter_map(|(name, drive)| Some((name, drive.as_ref()?)));
        given.chain(self.inflows.iter().map(|patch| ("inflows", &patch.flow)))
    }

    /// Writes the free sources of h, hu and hv to the `terms`.
    #[inline(always)]
    fn read_free<T: Lanes>(&self, batch: &Batch<T>, at: Instant, terms: &mut [AddedTerms<T, 3>]) {
        let ([h, hu, hv], mesh) = (self.free.each_ref().map(|it| Now::of(it, at)), batch.mesh());
        for (k, terms) in terms.iter_mut().enumerate() {
            (terms.source, terms.pressure) =
                ([h.read(batch, k), hu.read(batch, k), hv.read(batch, k)], batch.zero());
            if let Some(signal) = &self.manufactured {
                let more = batch.evaluate(k, &|index| signal.at(&mesh.site(index), at.time).into());
                terms.source = [
                    terms.source[0] + more[0],
                    terms.source[1] + more[1],
                    terms.source[2] + more[2],
                ];
            }
        }
    }

    /// Rain, inflows and the `free` source, less as much of the sinks as is gentle. Returns the mean infiltration.
    #[inline(always)]
    fn water<T: Lanes>(
        &self,
        (batch, at): (&Batch<T>, &StageTime),
        free: &[AddedTerms<T, 3>],
        forced: &mut Forced<T>,
    ) -> T {
        let (zero, gentle) = (batch.zero(), GENTLE_SINK / at.euler_step);
        forced.nodal.fill([zero; 3]);
        for patch in &self.inflows {
            let Some(rates) = batch.records(&patch.rates) else { continue };
            let flow = patch.flow.at(at.into()).read(batch, 0);
            for k in 0..batch.nodes() {
                forced.nodal[k][0] = forced.nodal[k][0] + zero.load(&rates[k]) * flow;
            }
        }
        let [rain, infiltration] =
            [&self.rain, &self.infiltration].map(|drive| Now::of(drive, at.into()));
        let [mut infiltrated, mut withheld] = [zero; 2];
        for k in 0..batch.nodes() {
            let (state, capacity) = (batch.node(k).state, infiltration.read(batch, k));
            let natural = forced.nodal[k][0] + rain.read(batch, k) - capacity;
            let net = natural + free[k].source[0];
            let unmet = (-net - state[0] * gentle).max(zero);
            // The free source is of h alone.
            let (carried, [u, v]) =
                ((natural + unmet).min(zero), self.law.equations.velocity(state));
            (forced.nodal[k], forced.unmet[k]) = ([net + unmet, u * carried, v * carried], unmet);
            infiltrated = infiltrated + capacity * batch.weight(k);
            withheld = withheld + unmet.min(capacity.max(zero)) * batch.weight(k);
        }
        infiltrated - withheld
    }

    /// The stress (ρ_air / ρ) C |W| W.
    #[inline(always)]
    fn add_wind<T: Lanes>(
        &self,
        batch: &Batch<T>,
        at: Instant,
        Forced { nodal, tilting, .. }: &mut Forced<T>,
    ) {
        let [along_x, along_y, stated] =
            [&self.wind[0], &self.wind[1], &self.drag].map(|drive| Now::of(drive, at));
        for (k, [_, x, y]) in nodal.iter_mut().enumerate() {
            let (u, v) = (along_x.read(batch, k), along_y.read(batch, k));
            let speed = (u * u + v * v).sqrt();
            let drag = match self.drag {
                Some(_) => stated.read(batch, k),
                None => (speed * GARRATT[1] + GARRATT[0]).min(speed.splat(MOST_DRAG)),
            };
            let exposure = (batch.node(k).state[0] * (1.0 / SHELTERED_DEPTH)).min(speed.splat(1.0));
            let factor = drag * speed * exposure * (AIR_DENSITY / WATER_DENSITY);
            (*x, *y) = (*x + factor * u, *y + factor * v);
            // No tilt of a line balances the stress across it.
            tilting[k].stress =
                [factor * u, if batch.axes().len() > 1 { factor * v } else { batch.zero() }];
        }
    }

    /// The mean size of the force's top modes, which the quadrature leaves out.
    #[inline(always)]
    fn top_modes<T: Lanes>(&self, batch: &Batch<T>, terms: &[AddedTerms<T, 3>]) -> T {
        let (basis, mut size) = (batch.basis(), batch.zero());
        for (&axis, d) in batch.axes().iter().flat_map(|axis| [(axis, 0), (axis, 1)]) {
            let is_filtered = match self.quadrature {
                Quadrature::Collocated => false,
                Quadrature::GlobalFlux if !batch.is_curved() => {
                    d == axis as usize || batch.axes().len() == 1
                }
                _ => true,
            };
            for line in 0..if is_filtered { batch.line_weights().len() } else { 0 } {
                let [mut amplitude, mut mean_mode] = [batch.zero(); 2];
                for (i, (&weight, mode)) in
                    basis.top_mode_weights().iter().zip(basis.top_mode()).enumerate()
                {
                    let k = batch.index(axis, line, i);
                    amplitude = amplitude + terms[k].source[1 + d] * weight;
                    mean_mode = mean_mode + batch.weight(k) * mode.abs();
                }
                size = size + amplitude.abs() * mean_mode;
            }
        }
        size
    }
}

impl Sources<3, FIELDS> for Drives {
    type OfBatch<T: Lanes> = Forced<T>;

    fn room<T: Lanes>(&self, zero: T, nodes: usize) -> Forced<T> {
        let tilted = if self.wind[0].is_some() || self.pressure.is_some() { nodes } else { 0 };
        Forced {
            nodal: vec![[zero; 3]; nodes],
            tilting: vec![Tilting { stress: [zero; 2], height: zero, force: [zero; 2] }; tilted],
            unmet: vec![zero; nodes],
            work: zero,
            turnover: zero,
            leeway: zero,
        }
    }

    #[inline(always)]
    fn evaluate<T: Lanes>(
        &self,
        stage @ (batch, at): (&Batch<T>, &StageTime),
        terms: &mut [AddedTerms<T, 3>],
        forced: &mut Forced<T>,
        diagnostics: &mut Diagnostics<T>,
    ) {
        self.read_free(batch, at.into(), terms);
        let infiltrated = self.water(stage, terms, forced);
        if self.wind[0].is_some() {
            self.add_wind(batch, at.into(), forced);
        }
        for tilting in &mut forced.tilting {
            tilting.force = tilting.stress;
        }
        for (terms, nodal) in terms.iter_mut().zip(&mut forced.nodal) {
            *nodal = [nodal[0], nodal[1] + terms.source[1], nodal[2] + terms.source[2]];
            terms.source = *nodal;
        }
        let (place, mut moved) = ((&self.law.equations, batch), batch.zero());
        if let Some(pressure) = &self.pressure {
            moved = add_pressure(place, pressure.at(at.into()), terms, forced);
        }
        forced.enter_in_budget(
            place,
            (at.euler_step, moved + self.top_modes(batch, terms)),
            diagnostics,
        );
        enter_infiltration(&mut diagnostics.budget, infiltrated * batch.true_area());
    }

    #[inline(always)]
    fn add_limited_sinks<T: Lanes>(
        &self,
        stage @ (batch, at): (&Batch<T>, &StageTime),
        forced: &Forced<T>,
        rates: &mut Values<T, 3>,
        diagnostics: &mut Diagnostics<T>,
    ) {
        if self.law.is_limited {
            let ground = (&self.law.equations, Now::of(&self.infiltration, at.into()));
            outlined!(batch.zero(), forced.take_unmet(ground, stage, rates, diagnostics));
        }
    }

    fn may_wet(&self, at: &StageTime) -> bool {
        let gives_none = |(now, sign)| matches!(now, Now::Even(rate) if rate * sign <= 0.0);
        self.manufactured.is_some()
            || !self.inflows.is_empty()
            || !self.givers(at.into()).into_iter().all(gives_none)
    }

    #[inline(always)]
    fn wets<T: Lanes>(&self, batch: &Batch<T>, at: &StageTime) -> T::Mask {
        let (zero, one) = (batch.zero(), batch.zero().splat(1.0));
        let mut is_wetted = zero.below(if self.manufactured.is_some() { one } else { zero });
        for patch in &self.inflows {
            let Some(rates) = batch.records(&patch.rates) else { continue };
            for k in 0..batch.nodes() {
                is_wetted = is_wetted | zero.below(zero.load(&rates[k]));
            }
        }
        for (now, sign) in self.givers(at.into()) {
            for k in 0..if matches!(now, Now::Even(_)) { 1 } else { batch.nodes() } {
                // A NaN counts, so that it stops the run.
                let gives_none = (now.read(batch, k) * sign).below(zero.splat(f64::MIN_POSITIVE));
                is_wetted = is_wetted | zero.below(T::select(gives_none, zero, one));
            }
        }
        is_wetted
    }

    fn step_end(&self, start: f64, end: f64) -> f64 {
        self.named().fold(end, |end, (_, drive)| drive.step_end(start, end))
    }
}
