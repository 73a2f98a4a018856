//! The source terms of the forcing, their quadrature, and their entries in the budget.
//!
//! Not in the paper, but integrated as its sources are: eq. (44).

use std::ops::Range;

use gfq_core::{Amendment, Axis, Block, Lanes, Mesh, Quadrature, Real, Values};

use super::drives::{Now, Patch, Placed};
use super::equations::{FIELDS, dot, surface};
use super::{ENERGY_ADDED, ENERGY_OUT, INFILTRATED, VOLUME_ADDED, VOLUME_OUT};
use super::{ShallowWater, Stage};
use crate::{BedSlope, Error, Forcing, Signal, Water};

const AIR_DENSITY: f64 = 1.225;
const WATER_DENSITY: f64 = 1025.0;
/// Garratt's drag coefficient (1977): in a calm, and its rise with each m/s. It levels off in a storm.
const GARRATT: [f64; 2] = [0.75e-3, 0.067e-3];
const MOST_DRAG: f64 = 2.5e-3;
/// In less than this depth, in metres, the wind's stress fades, or films would have no bound on their speed.
const SHELTERED_DEPTH: f64 = 0.01;
/// The share of its water that a sink may take from a node in one stage, as part of the scheme...
const GENTLE_SINK: f64 = 0.1;
/// ...and the share that must be left once the rest has been taken, after the limiter.
const LEFT_BY_SINK: f64 = 0.1;
/// The scheme may misjudge the work of the sources by this share, besides what the quadrature moves.
const WORK_SLACK: f64 = 0.05;

/// The forcing on the nodes.
pub(crate) struct Drives {
    rain: Option<Placed>,
    infiltration: Option<Placed>,
    inflows: Vec<Patch>,
    wind: [Option<Placed>; 2],
    drag: Option<Placed>,
    pressure: Option<Placed>,
    free: [Option<Placed>; 3],
    manufactured: Option<Signal<Water>>,
}

/// The forcing of a block in one stage.
pub(super) struct Sources<'a, T> {
    /// At the nodes, as collocated schemes take them.
    pub nodal: &'a mut [[T; 3]],
    /// What sinks would take besides, if there were enough water.
    unmet: &'a mut [T],
    /// The mean rate at which they add energy, with the surface measured from the element's first node.
    pub work: T,
    /// The size of the terms of that work.
    pub turnover: T,
    /// By how much the scheme may misjudge that work.
    pub leeway: T,
}

impl Drives {
    /// None if there is no forcing.
    pub fn new(forcing: Forcing, mesh: &Mesh) -> Result<Option<Self>, Error> {
        let place = |drive: Option<_>| drive.map(|drive| Placed::new(drive, mesh));
        let patches = forcing.inflows.into_iter().map(|inflow| Patch::new(inflow, mesh));
        let drives = Self {
            rain: place(forcing.rain),
            infiltration: place(forcing.infiltration),
            inflows: patches.collect::<Result<_, _>>()?,
            wind: forcing.wind.map_or([None, None], |wind| wind.map(Some).map(place)),
            drag: place(forcing.drag),
            pressure: place(forcing.pressure),
            free: forcing.sources.map(place),
            manufactured: forcing.manufactured,
        };
        let is_forced = drives.all().next().is_some() || drives.manufactured.is_some();
        Ok(is_forced.then_some(drives))
    }

    fn all(&self) -> impl Iterator<Item = &Placed> {
        let single = [&self.rain, &self.infiltration, &self.drag, &self.pressure];
        let fields = single.into_iter().chain(&self.wind).chain(&self.free).flatten();
        fields.chain(self.inflows.iter().map(|patch| &patch.flow))
    }

    /// Reads the frames that a step from `time` needs, and returns the time by which it must end.
    pub fn prepare(&mut self, time: f64) -> Result<f64, Error> {
        let single = [&mut self.rain, &mut self.infiltration, &mut self.drag, &mut self.pressure];
        let mut fields = single.into_iter().chain(&mut self.wind).chain(&mut self.free).flatten();
        fields.try_fold(f64::INFINITY, |end, drive| Ok(end.min(drive.prepare(time)?)))
    }

    pub fn step_end(&self, start: f64, end: f64) -> f64 {
        self.all().fold(end, |end, drive| drive.step_end(start, end))
    }

    /// What may give water, each with its sign.
    fn givers(&self, time: f64) -> [(Now<'_>, f64); 3] {
        [(&self.rain, 1.0), (&self.free[0], 1.0), (&self.infiltration, -1.0)]
            .map(|(drive, sign)| (Now::of(drive, time), sign))
    }

    /// Whether water may be given to some rows of the lattice.
    pub fn may_feed(&self, rows: Range<usize>, time: f64) -> bool {
        let gives_none = |(now, sign)| matches!(now, Now::Even(rate) if rate * sign <= 0.0);
        self.manufactured.is_some()
            || self.inflows.iter().any(|patch| patch.meets(&[0..usize::MAX, rows.clone()]))
            || !self.givers(time).into_iter().all(gives_none)
    }

    /// The free sources of h, hu and hv at each node.
    #[inline(always)]
    fn read_free<T: Lanes>(&self, stage: &Stage<T>, free: &mut [[T; 3]]) {
        let block = &stage.block;
        for v in 0..3 {
            let now = Now::of(&self.free[v], stage.time);
            for k in 0..free.len() {
                free[k][v] = now.read(block, k);
            }
        }
        let Some(signal) = &self.manufactured else { return };
        let mesh = block.mesh();
        for k in 0..free.len() {
            let more =
                block.gather_all(k, &|index| signal.at(&mesh.site(index), stage.time).into());
            free[k] = [free[k][0] + more[0], free[k][1] + more[1], free[k][2] + more[2]];
        }
    }

    /// One in the elements to which water is given.
    #[inline(always)]
    pub fn feed<T: Lanes>(&self, block: &Block<T, 3, FIELDS>, time: f64) -> T {
        let (span, zero, nodes) = (block.lattice_span(), block.zero(), block.weights().len());
        let (one, mut fed) = (zero.splat(1.0), zero.splat(f64::from(self.manufactured.is_some())));
        for patch in &self.inflows {
            for k in 0..if patch.meets(&span) { nodes } else { 0 } {
                fed = T::select(zero.below(block.gather(k, &|index| patch.rate(index))), one, fed);
            }
        }
        for (now, sign) in self.givers(time) {
            for k in 0..if matches!(now, Now::Even(_)) { 1 } else { nodes } {
                // A NaN counts, so that it stops the run.
                fed = T::select(
                    (now.read(block, k) * sign).below(zero.splat(f64::MIN_POSITIVE)),
                    fed,
                    one,
                );
            }
        }
        fed
    }
}

impl<'a, T: Lanes> Sources<'a, T> {
    /// With room for the nodes, which must be zero.
    #[inline(always)]
    pub fn none(zero: T, nodal: &'a mut [[T; 3]], unmet: &'a mut [T]) -> Self {
        Self { nodal, unmet, work: zero, turnover: zero, leeway: zero }
    }
}

impl ShallowWater {
    /// Finds the `sources`, adds them to the `rates` by the scheme's quadrature, and books them.
    #[inline(always)]
    pub(super) fn force<T: Lanes>(
        &self,
        (drives, stage): (&Drives, &Stage<T>),
        sources: &mut Sources<T>,
        rates: &mut Values<T, 3>,
        amendment: &mut Amendment<T>,
    ) {
        scratch!(free = [[stage.block.zero(); 3]; stage.block.weights().len()]);
        drives.read_free(stage, free);
        self.add_water((drives, free), stage, sources, amendment);
        if drives.wind[0].is_some() {
            add_wind(drives, stage, sources);
        }
        let (block, mut moved) = (&stage.block, stage.block.zero());
        scratch!(values = [moved; block.weights().len()]);
        scratch!(heights = [moved; if drives.pressure.is_some() { values.len() } else { 0 }]);
        if drives.pressure.is_some() {
            self.barometric_heights(Now::of(&drives.pressure, stage.time), block, heights);
        }
        for v in 0..3 {
            for k in 0..block.weights().len() {
                if v > 0 {
                    sources.nodal[k][v] = sources.nodal[k][v] + free[k][v];
                }
                values[k] = sources.nodal[k][v];
            }
            if block.is_curved() {
                continue;
            }
            let own_axis = v.checked_sub(1).and_then(|a| block.axes().get(a).copied());
            if let Some(axis) = own_axis.filter(|_| drives.pressure.is_some()) {
                self.add_pressure((block, axis), heights, values, sources.nodal);
            }
            for &axis in block.axes() {
                // Water is balanced by the fluxes along both axes, and momentum by that along its own.
                let is_filtered = match self.scheme.quadrature {
                    Quadrature::Collocated => false,
                    Quadrature::Tensor => true,
                    _ => own_axis.is_none_or(|own| own == axis),
                };
                if is_filtered {
                    remove_top_mode(block, axis, values);
                }
            }
            for k in 0..block.weights().len() {
                let weight = block.share(k);
                let mut rate = rates.get(k);
                rate[v] = rate[v] + values[k];
                rates.set(k, rate);
                if v > 0 {
                    moved = moved + (values[k] - sources.nodal[k][v]).abs() * weight;
                }
            }
        }
        if block.is_curved() {
            let heights = drives.pressure.as_ref().map(|_| &heights[..]);
            moved = outlined!(moved, self.force_curved(block, heights, sources.nodal, rates));
        }
        self.book(stage, moved, sources, amendment);
    }

    /// Rain, inflows and the free source, less as much of the sinks as is gentle.
    #[inline(always)]
    fn add_water<T: Lanes>(
        &self,
        (drives, free): (&Drives, &[[T; 3]]),
        stage: &Stage<T>,
        sources: &mut Sources<T>,
        amendment: &mut Amendment<T>,
    ) {
        let (block, zero, span) = (&stage.block, stage.block.zero(), stage.block.lattice_span());
        for patch in &drives.inflows {
            if patch.meets(&span) {
                let flow = patch.flow.at(stage.time).read(block, 0);
                for k in 0..block.weights().len() {
                    let rate = block.gather(k, &|index| patch.rate(index));
                    sources.nodal[k][0] = sources.nodal[k][0] + rate * flow;
                }
            }
        }
        let [rain, infiltration] =
            [&drives.rain, &drives.infiltration].map(|drive| Now::of(drive, stage.time));
        let gentle = GENTLE_SINK / stage.euler_step;
        let [mut infiltrated, mut withheld] = [zero; 2];
        for k in 0..block.weights().len() {
            let weight = block.share(k);
            let (state, capacity) = (block.node(k).state, infiltration.read(block, k));
            let natural = sources.nodal[k][0] + rain.read(block, k) - capacity;
            let net = natural + free[k][0];
            let unmet = (-net - state[0] * gentle).max(zero);
            // The free source is of h alone.
            let carried = (natural + unmet).min(zero);
            let [u, v] = self.equations.velocity(state);
            (sources.nodal[k], sources.unmet[k]) = ([net + unmet, u * carried, v * carried], unmet);
            infiltrated = infiltrated + capacity * weight;
            withheld = withheld + unmet.min(capacity.max(zero)) * weight;
        }
        amendment.sources[INFILTRATED] = (infiltrated - withheld) * block.true_area();
    }

    /// The surface η* = -P / (ρ g) of water at rest under the pressure, from the element's first node.
    #[inline(always)]
    fn barometric_heights<T: Lanes>(
        &self,
        pressure: Now,
        block: &Block<T, 3, FIELDS>,
        heights: &mut [T],
    ) {
        for k in 0..block.weights().len() {
            heights[k] = pressure.read(block, k);
        }
        let (first, scale) = (heights[0], 1.0 / (WATER_DENSITY * self.equations.physics.gravity));
        for k in 0..block.weights().len() {
            heights[k] = (first - heights[k]) * scale;
        }
    }

    /// Adds the force g h Dη* to `nodal`. `values` get it in the form that cancels the paper's pressure
    /// and modified source, eq. (48), exactly where the surface is η*.
    #[inline(always)]
    fn add_pressure<T: Lanes>(
        &self,
        (block, axis): (&Block<T, 3, FIELDS>, Axis),
        heights: &[T],
        values: &mut [T],
        nodal: &mut [[T; 3]],
    ) {
        let (basis, scale) = (block.basis(), self.equations.physics.gravity / block.width(axis));
        let is_balanced = self.equations.bed_slope == BedSlope::Interpolated;
        for line in 0..block.line_weights().len() {
            for i in 0..=basis.degree() {
                let (k, [mut slope, mut balanced]) =
                    (block.index(axis, line, i), [block.zero(); 2]);
                for (j, &entry) in basis.derivative(i).iter().enumerate() {
                    let other = block.index(axis, line, j);
                    let rise = heights[other] - heights[k];
                    slope = slope + rise * entry;
                    balanced = balanced + rise * (block.node(other).state[0] - rise * 0.5) * entry;
                }
                let (plain, v) = (block.node(k).state[0] * slope * scale, 1 + axis as usize);
                nodal[k][v] = nodal[k][v] + plain;
                values[k] = values[k] + if is_balanced { balanced * scale } else { plain };
            }
        }
    }

    /// `moved` is the force that the quadrature has moved between nodes.
    #[inline(always)]
    fn book<T: Lanes>(
        &self,
        stage: &Stage<T>,
        moved: T,
        sources: &mut Sources<T>,
        amendment: &mut Amendment<T>,
    ) {
        let (block, equations) = (&stage.block, &self.equations);
        let (datum, gravity) = (surface(&block.node(0)), equations.physics.gravity);
        let [mut volume, mut work, mut squares] = [block.zero(); 3];
        let [mut head, mut speed, mut filling, mut push] = [block.zero(); 4];
        for k in 0..block.weights().len() {
            let weight = block.share(k);
            let (node, source @ [h, x, y]) = (block.node(k), sources.nodal[k]);
            let variables @ [first, u, v] = equations.entropy_variables(&node, datum);
            (volume, work) = (volume + h * weight, work + dot(variables, source) * weight);
            (head, speed) = (head.max(first.abs()), speed.max(u.abs().max(v.abs())));
            (filling, push) = (filling + h.abs() * weight, push + (x.abs() + y.abs()) * weight);
            let kinetic = (x * x + y * y) * equations.inverse_depth(node.state[0]);
            squares = squares + (h * h * gravity + kinetic) * weight;
        }
        (sources.work, sources.turnover) = (work, head * filling + speed * push);
        // The slope that balances a force has a top mode of the same size, hence the two.
        sources.leeway = sources.turnover * WORK_SLACK + speed * moved * 2.0;
        // The second part is the error of one Euler step.
        amendment.allowance =
            (sources.leeway + squares * (2.0 * stage.euler_step)) * block.true_area();
        let energy = work + volume * datum * gravity;
        enter(amendment, volume * block.true_area(), energy * block.true_area());
        amendment.sources[VOLUME_ADDED] =
            amendment.sources[VOLUME_ADDED] + amendment.sources[INFILTRATED];
    }

    /// Lets sinks take what they are still owed, as far as the stage leaves water. It keeps its speed.
    #[inline(always)]
    pub(super) fn soak<T: Lanes>(
        &self,
        (drives, stage): (&Drives, &Stage<T>),
        sources: &Sources<T>,
        rates: &mut Values<T, 3>,
        amendment: &mut Amendment<T>,
    ) {
        let (block, equations, zero) = (&stage.block, &self.equations, stage.block.zero());
        let (step, infiltration) = (stage.euler_step, Now::of(&drives.infiltration, stage.time));
        let [mut volume, mut energy, mut infiltrated, mut squares] = [zero; 4];
        for k in 0..block.weights().len() {
            let weight = block.share(k);
            let unmet = sources.unmet[k];
            if !T::any(zero.below(unmet)) {
                continue;
            }
            let (node, [depth_rate, x, y]) = (block.node(k), rates.get(k));
            let [h, hu, hv] = node.state;
            let taken = unmet.min(depth_rate + h * ((1.0 - LEFT_BY_SINK) / step)).max(zero);
            let [u, v] = equations.velocity([h + depth_rate * step, hu + x * step, hv + y * step]);
            let sink = [-taken, -taken * u, -taken * v];
            rates.add(k, zero.splat(1.0), sink);
            // Other sinks are served first.
            let owed_to_others = (unmet - infiltration.read(block, k).max(zero)).max(zero);
            infiltrated = infiltrated + (taken - owed_to_others).max(zero) * weight;
            volume = volume - taken * weight;
            energy = energy + dot(equations.entropy_variables(&node, zero), sink) * weight;
            squares = squares
                + taken * (taken * (equations.physics.gravity * step) + u * u + v * v) * weight;
        }
        let area = block.true_area();
        enter(amendment, volume * area, energy * area);
        for entry in [VOLUME_ADDED, INFILTRATED] {
            amendment.sources[entry] = amendment.sources[entry] + infiltrated * area;
        }
        amendment.allowance = amendment.allowance + squares * area;
        // Only the strong-stability-preserving method keeps the bound on what is taken.
        let asks_for_it = T::select(volume.below(zero), zero.splat(1.0), zero);
        amendment.roughness = amendment.roughness.max(asks_for_it);
    }
}

/// What sources add counts as having come in, so that the same sums are conserved as without them.
#[inline(always)]
fn enter<T: Real>(amendment: &mut Amendment<T>, volume: T, energy: T) {
    let Amendment { ledger, sources, .. } = amendment;
    (ledger[VOLUME_OUT], ledger[ENERGY_OUT]) =
        (ledger[VOLUME_OUT] - volume, ledger[ENERGY_OUT] - energy);
    (sources[VOLUME_ADDED], sources[ENERGY_ADDED]) =
        (sources[VOLUME_ADDED] + volume, sources[ENERGY_ADDED] + energy);
}

#[inline(always)]
fn add_wind<T: Lanes>(drives: &Drives, stage: &Stage<T>, sources: &mut Sources<T>) {
    let block = &stage.block;
    let [along_x, along_y, stated] =
        [&drives.wind[0], &drives.wind[1], &drives.drag].map(|drive| Now::of(drive, stage.time));
    for k in 0..block.weights().len() {
        let (u, v) = (along_x.read(block, k), along_y.read(block, k));
        let speed = (u * u + v * v).sqrt();
        let drag = if drives.drag.is_some() {
            stated.read(block, k)
        } else {
            (speed * GARRATT[1] + GARRATT[0]).min(speed.splat(MOST_DRAG))
        };
        let exposure = (block.node(k).state[0] * (1.0 / SHELTERED_DEPTH)).min(speed.splat(1.0));
        let factor = drag * speed * exposure * (AIR_DENSITY / WATER_DENSITY);
        let [h, x, y] = sources.nodal[k];
        sources.nodal[k] = [h, x + factor * u, y + factor * v];
    }
}

/// Q of global flux quadrature, on every line along an axis.
///
/// Paper, eq. (44).
#[inline(always)]
pub(super) fn remove_top_mode<T: Lanes>(block: &Block<T, 3, FIELDS>, axis: Axis, values: &mut [T]) {
    let basis = block.basis();
    for line in 0..block.line_weights().len() {
        // Measured from the first node, so that a constant stays exactly as it is.
        let (first, mut amplitude) = (values[block.index(axis, line, 0)], block.zero());
        for (i, &share) in basis.top_mode_shares().iter().enumerate() {
            amplitude = amplitude + (values[block.index(axis, line, i)] - first) * share;
        }
        for (i, &mode) in basis.top_mode().iter().enumerate() {
            let k = block.index(axis, line, i);
            values[k] = values[k] - amplitude * mode;
        }
    }
}
