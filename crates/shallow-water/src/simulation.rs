//! A problem on its way through time.

use gfq_core::{Abandoned, Axis, Integrator, Mesh, Progress, Site};
use serde::{Deserialize, Serialize};

use crate::assembly::ShallowWater;
use crate::culverts::transfer::Link;
use crate::paper::equations::{BED, FIELDS};
use crate::subgrid::table::{Pool, Volume};
use crate::subgrid::tables::Tables;
use crate::{Error, Problem, Water, breakdown};

/// The totals of a simulation. `volume + volume_out` is constant; so, but for the scheme's own
/// dissipation, is `energy + energy_out + friction_loss`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Budget {
    /// The volume in the domain.
    pub volume: f64,
    /// The energy in the domain, per unit density.
    pub energy: f64,
    /// The part of it that is kinetic.
    pub kinetic_energy: f64,
    /// The volume that has left through the boundaries or into the ground, less what the forcing has added.
    pub volume_out: f64,
    /// The energy that has left through the boundaries, less what the forcing has added.
    pub energy_out: f64,
    /// The energy that friction, viscosity and culverts have taken.
    pub friction_loss: f64,
    /// The volume that rain, inflows and the free source have added.
    pub volume_added: f64,
    /// The volume that the ground has taken.
    pub volume_infiltrated: f64,
    /// The energy that all the forcing has added.
    pub energy_added: f64,
}

/// What the leading rank tells the others to do with it.
#[derive(Serialize, Deserialize)]
pub(crate) enum Command {
    Step { target: f64 },
    Budget,
    Show { time: Option<f64> },
}

/// What they lend it, in order. The [tables](crate::subgrid::tables::LENT_AS) follow.
#[derive(Clone, Copy)]
pub(crate) enum Store {
    State,
    Previous,
    Fields,
    Extra,
}

/// A shallow water flow that advances in time.
///
/// Large 2D meshes use the threads of the current rayon pool. Results do not depend on their number.
pub struct Simulation {
    pub(crate) integrator: Integrator<ShallowWater, 3, FIELDS>,
    /// The time within the last step at which the watched elements stand, if they do.
    shown: Option<f64>,
    /// The start of the last step.
    pub(crate) started: f64,
    culverts: Vec<Link>,
}

impl Simulation {
    /// Checks a problem, and puts it at time zero.
    pub fn new(mut problem: Problem) -> Result<Self, Error> {
        let culverts = std::mem::take(&mut problem.forcing.culverts);
        let simulation = Self {
            integrator: problem.into_integrator()?,
            shown: None,
            started: 0.0,
            culverts: Vec::new(),
        };
        let links = culverts.iter().enumerate().map(|(number, it)| simulation.link(it, number));
        Ok(Self { culverts: links.collect::<Result<_, _>>()?, ..simulation })
    }

    /// The discharge of each [culvert](crate::Forcing::culverts) in the last step, or at the start.
    pub fn culvert_discharges(&self) -> impl Iterator<Item = f64> {
        self.culverts.iter().map(|link| link.discharge)
    }

    /// The mesh.
    pub fn mesh(&self) -> &Mesh {
        self.integrator.mesh()
    }

    /// The time reached.
    pub fn time(&self) -> f64 {
        self.shown.unwrap_or(self.progress().time)
    }

    /// How far the run has come. `least` is the least depth so far, and the `active` elements are the wet ones.
    pub fn progress(&self) -> Progress {
        self.integrator.progress()
    }

    /// The water at a lattice node. Panics if the mesh has no such node.
    #[inline]
    pub fn water(&self, index: [usize; 2]) -> Water {
        self.water_in(Store::State, index)
    }

    #[inline]
    pub(crate) fn water_in(&self, store: Store, index: [usize; 2]) -> Water {
        let states = if let Store::Previous = store {
            self.integrator.previous()
        } else {
            self.integrator.state()
        };
        self.mesh().read(states, store as usize, index).into()
    }

    #[inline]
    pub(crate) fn fields(&self, index: [usize; 2]) -> [f64; FIELDS] {
        self.mesh().read(self.integrator.fields(), Store::Fields as usize, index)
    }

    /// The bed at a lattice node, so that h plus it is the surface. Panics if the mesh has no such node.
    ///
    /// Over [terrain](Problem::set_terrain) that is finer than the nodes, h is a subcell's volume over its area.
    /// While the subcell is partly wet, this then lies below its [mean](Simulation::mean_bed), and follows the water.
    #[inline]
    pub fn bed(&self, index: [usize; 2]) -> f64 {
        match self.volume(index).map(|volume| (volume, self.water(index).h)) {
            Some((volume, h)) if h > 0.0 => volume.pool(h, 0.0).level - h,
            _ => self.mean_bed(index),
        }
    }

    /// The bed at a lattice node when all its subcell is wet or dry. It never changes.
    #[inline]
    pub fn mean_bed(&self, index: [usize; 2]) -> f64 {
        self.fields(index)[BED]
    }

    /// The surface at a lattice node if its water had the depth `h`. With none, it is the lowest point of its subcell.
    pub fn surface_at(&self, index: [usize; 2], h: f64) -> f64 {
        self.pool(index, h).level
    }

    /// The inverse of that.
    pub fn depth_under(&self, index: [usize; 2], surface: f64) -> f64 {
        self.volume_or_flat(index).depths().at(surface)[0]
    }

    #[inline]
    pub(crate) fn tables(&self) -> Option<&Tables> {
        self.integrator.model().tables.as_ref()
    }

    /// That of a lattice node's subcell, unless it is flat.
    #[inline]
    pub(crate) fn volume(&self, index: [usize; 2]) -> Option<Volume<f64>> {
        self.tables()?.volume(self.mesh(), index)
    }

    pub(crate) fn volume_or_flat(&self, index: [usize; 2]) -> Volume<f64> {
        self.volume(index).unwrap_or_else(|| Volume::flat(self.mean_bed(index)))
    }

    pub(crate) fn pool(&self, index: [usize; 2], h: f64) -> Pool<f64> {
        self.volume_or_flat(index).pool(h, self.dry_depth())
    }

    /// The bed and the water at any point, from the polynomials of its element.
    ///
    /// At a shore the polynomials mean little, and may give a negative depth; there the nearest node is read.
    /// [`Simulation::gauge`] does better where the true bed is known.
    pub fn sample(&self, point: [f64; 2]) -> (f64, Water) {
        self.sample_from(point, point)
    }

    /// Like [`Simulation::sample`], at a node of another mesh and on that node's side of any face.
    pub fn sample_site(&self, site: &Site) -> (f64, Water) {
        self.sample_from([site.x, site.y], site.inside)
    }

    pub(crate) fn dry_depth(&self) -> f64 {
        self.integrator.model().law.equations.dry_depth
    }

    fn sample_from(&self, point: [f64; 2], inside: [f64; 2]) -> (f64, Water) {
        let stencil = self.mesh().stencil(point, inside);
        let dry_depth = self.dry_depth();
        let mut sums = [0.0; 4];
        for (index, weight) in stencil.clone() {
            let Water { h, hu, hv } = self.water(index);
            sums.iter_mut()
                .zip([self.bed(index), h, hu, hv])
                .for_each(|(sum, value)| *sum += weight * value);
        }
        let [bed, h, hu, hv] = sums;
        if h > 0.0 && stencil.clone().all(|(index, _)| self.water(index).h > dry_depth) {
            return (bed, Water { h, hu, hv });
        }
        let nearest = stencil.max_by(|a, b| a.1.total_cmp(&b.1)).map_or([0; 2], |(index, _)| index);
        (self.bed(nearest), self.water(nearest))
    }

    /// The totals now. What has left is counted only if [`Scheme::budget`](crate::Scheme::budget) is set.
    /// They are NaN if the mesh is shared and another rank has failed.
    pub fn budget(&self) -> Budget {
        self.mesh().ranks().command(Command::Budget);
        let totals = self.integrator.sum(&self.integrator.model().energy);
        let ([volume, energy, kinetic_energy, _], terms) =
            (totals.unwrap_or([f64::NAN; 4]), self.progress().budget());
        Budget {
            volume,
            energy,
            kinetic_energy,
            volume_out: terms.mass_out,
            energy_out: terms.entropy_out,
            friction_loss: terms.entropy_dissipated,
            volume_added: terms.mass_added,
            volume_infiltrated: terms.mass_removed,
            energy_added: terms.entropy_added,
        }
    }

    /// Takes one step towards `target`, landing on it exactly when it is within reach.
    pub fn step(&mut self, target: f64) -> Result<(), Error> {
        self.mesh().ranks().command(Command::Step { target });
        let (time, mut latest) = (self.time(), Ok(target));
        if time < target {
            latest = self.integrator.update_model(|model, _, _| model.prepare(time));
        }
        if self.integrator.model().drives.is_some() {
            // One rank may be unable to read a file that the others can.
            let unread =
                if let Err(Error::Forcing(text)) = &latest { Some(text.clone()) } else { None };
            if let Some(text) = self.mesh().ranks().gather(unread)?.into_iter().flatten().next() {
                return Err(Error::Forcing(text));
            }
        }
        if let Err(breakdown) = self.integrator.step(target.min(latest?)) {
            return Err(breakdown::explain(&self.integrator, breakdown)?);
        }
        if self.time() > time {
            self.started = time;
            self.pass_culverts(self.time() - time)?;
        }
        Ok(self.read_sides()?)
    }

    fn pass_culverts(&mut self, step: f64) -> Result<(), Abandoned> {
        self.integrator.amend(|mesh, state| {
            self.culverts.iter_mut().try_fold(None, |lost: Option<f64>, link| {
                Ok(link
                    .transfer(step, mesh, state)?
                    .map_or(lost, |more| Some(lost.unwrap_or(0.0) + more)))
            })
        })
    }

    fn read_sides(&mut self) -> Result<(), Abandoned> {
        self.integrator.update_model(|model, mesh, state| model.sides.read(mesh, state))
    }

    /// Sets the elements, each as its column and row, that [`Simulation::read_at`] can put back in time.
    pub fn watch(&mut self, elements: impl IntoIterator<Item = [usize; 2]>) {
        self.integrator.watch(elements);
    }

    /// Calls `read` with the watched elements as they were at a `time` within the step just taken, so
    /// that steps need not land on it. At any other time, it reads the water as it is now.
    pub fn read_at<R>(&mut self, time: f64, read: impl FnOnce(&Self) -> R) -> R {
        self.show(Some(time));
        let found = read(self);
        self.show(None);
        found
    }

    pub(crate) fn show(&mut self, time: Option<f64>) {
        self.mesh().ranks().command(Command::Show { time });
        let is_shown = self.integrator.show(time);
        self.shown = time.filter(|_| is_shown);
    }

    /// Advances to exactly `time`.
    pub fn advance_to(&mut self, time: f64) -> Result<(), Error> {
        while self.time() < time {
            self.step(time)?;
        }
        Ok(())
    }

    /// Advances until the flow changes by no more than round-off. This finds the steady state of any
    /// scheme, provided that the boundaries or friction let disturbances die.
    pub fn settle(&mut self) -> Result<(), Error> {
        const MOST_CROSSINGS: usize = 2000;
        let gravity = self.integrator.model().law.equations.physics.gravity;
        let deepest = |simulation: &Self| {
            let depth = |site: Site| simulation.water(site.index).h;
            simulation.largest(depth).map(|depth| depth.max(simulation.dry_depth()))
        };
        let cells = match self.mesh().is_block() {
            true => self.mesh().cells(Axis::X),
            false => self.mesh().cells(Axis::Y).isqrt(),
        };
        let [start, end] = match self.mesh().metric([0; 2]) {
            Some(_) => [0.0, self.integrator.model().law.widths[0] * cells as f64],
            None => self.mesh().extent(Axis::X),
        };
        let most_steps =
            100 * cells * self.mesh().basis().nodes().len() * self.mesh().basis().degree();
        let (mut depth, mut last_change) = (deepest(self)?, f64::INFINITY);
        for _ in 0..MOST_CROSSINGS {
            let (before, celerity) = (self.integrator.state().clone(), (depth * gravity).sqrt());
            let target = self.time() + (end - start) / celerity;
            // A channel that fills is crossed far sooner than its first waves would.
            (0..most_steps).try_for_each(|_| self.step(target))?;
            if deepest(self)? > 4.0 * depth {
                depth = deepest(self)?;
            }
            let change_at = |site: Site| {
                let ([h, hu, hv], now) = (before.get(site.index), self.water(site.index));
                ((now.h - h).abs() + ((now.hu - hu).abs() + (now.hv - hv).abs()) / celerity) / depth
            };
            let change = self.largest(change_at)?;
            if change < 1e-12 && change >= last_change {
                return Ok(());
            }
            last_change = change;
        }
        Err(Error::Unsettled)
    }

    /// The largest value at any node, or zero.
    fn largest(&self, value: impl Fn(Site) -> f64) -> Result<f64, Abandoned> {
        Ok(self.mesh().ranks().largest([self.mesh().own_sites().map(value).fold(0.0, f64::max)])?
            [0])
    }

    /// Takes up an earlier run of the same problem, from its progress and its water at each node.
    /// Dry nodes lose their discharge.
    pub fn restore(&mut self, progress: Progress, mut water: impl FnMut(&Site) -> Water) {
        let (mesh, dry_depth) = (self.mesh().clone(), self.dry_depth());
        self.integrator.restore(progress, |state| {
            let all = mesh.sites().map(|site| (site.index, water(&site).still_if_dry(dry_depth)));
            all.filter(|&(index, _)| mesh.holds(index))
                .for_each(|(index, it)| state.set(index, it.into()));
        });
        self.started = progress.time;
        // A rank that is abandoned stays so, and the next step says that it is.
        let _ = self.read_sides();
    }

    /// Replaces the water at each node, which must be finite and of no negative depth. Dry nodes
    /// lose their discharge.
    pub fn set_water(&mut self, water: impl FnMut(&Site) -> Water) {
        self.restore(self.progress(), water);
    }
}
