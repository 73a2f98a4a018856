//! From a checked case to a simulation: files are read, and fields are put on nodes.

mod averaging;
mod boundaries;
mod cover;
mod crests;
mod culverts;
mod dating;
mod earlier;
mod field;
mod files;
mod forcing;
mod frames;
mod gauges;
mod inlet;
mod intervals;
mod loader;
mod manufactured;
mod memory;
mod mesh;
mod moving;
mod named;
pub mod outside;
mod record;
mod refusal;
mod series;
mod signal;
mod state;
mod steady;
mod subgrid;
mod terrain;
mod timeline;
mod totals;
mod wind;

use std::sync::Arc;

use gfq_formats::Quantity;
use gfq_input::{Elementary, Error, Point, Result};
use gfq_shallow_water::{
    self as solver, Boundaries, Boundary, Forcing, Ground, Mesh, Problem, Scheme, Signal,
    Simulation, Viscosity, Water,
};

pub use self::field::Field;
pub use self::gauges::Gauge;
pub use self::loader::{Inputs, Loader};
pub use self::memory::check_nodes as check_memory;
use self::refusal::explain;
use self::state::{Model, State};
use self::terrain::{GroundRow, Terrain};
use crate::case::{self, Balance, Case};

/// The bed and the water at each node of a row.
pub type Row<T> = Vec<(T, Water<T>)>;

/// A case with all its files read.
pub struct Setup {
    pub case: Case,
    pub inputs: Inputs,
    /// Those that the case lists, and then those of its files.
    pub gauges: Vec<Gauge>,
    terrain: Arc<Terrain>,
    scheme: Scheme,
    /// The sides, and any outlines.
    boundaries: (Boundaries, Vec<Boundary>),
    forcing: Forcing,
    is_forcing_steady: bool,
    initial: State,
    exact: Option<State>,
    /// What is added to the surface, to u and to v.
    perturbation: Option<[Field; 3]>,
}

impl Setup {
    pub fn load(case: &Case) -> Result<Self> {
        let mesh = mesh::build(case)?;
        let (case, note) = &subgrid::with_sampling(case);
        let mut loader = Loader::new(case);
        loader.lookups = named::load(case, Some(&mesh), &mut loader)?;
        let terrain = Arc::new(Terrain::load(case, mesh, &mut loader)?);
        let initial = State::load("initial", (&case.initial, &terrain.mesh), &mut loader)?;
        let exact = case
            .exact
            .as_ref()
            .map(|exact| State::load("exact", (exact, &terrain.mesh), &mut loader))
            .transpose()?;
        let boundaries = boundaries::load(case, &terrain, exact.as_ref(), &mut loader)?;
        let mut perturbation = None;
        if let Some(given) = &case.perturbation {
            let mut load = |key: &str, quantity, field| {
                loader.field(&format!("perturbation.{key}"), quantity, field)
            };
            perturbation = Some([
                load("surface", Quantity::Elevation, &given.surface)?,
                load("u", Quantity::Speed, &given.u)?,
                load("v", Quantity::Speed, &given.v)?,
            ]);
        }
        let (forcing, is_forcing_steady) = match &case.forcing {
            Some(given) if given.is_manufactured => {
                manufactured::load(case, &given.place, exact.as_ref(), &terrain)?
            }
            Some(given) => forcing::load(given, &terrain, &mut loader)?,
            None => (Forcing::default(), true),
        };
        // Last, since observations must not give the run its date.
        let gauges = gauges::load(case, &terrain.mesh, &mut loader)?;
        let (mut case, scheme) = (case.clone(), scheme_of(case));
        case.scope.bind(loader.lookups.clone());
        let mut inputs = loader.finish();
        inputs.notes.extend(note.clone());
        let missing =
            case.output.sections.iter().filter(|it| !crests::reaches(&terrain.mesh, it.ends));
        inputs.doubts.extend(missing.map(|it| {
            format!("the section {:?} misses the mesh, and so reads zero; move it", it.name)
        }));
        if case.balance != Balance::None && !is_forcing_steady {
            inputs
                .notes
                .push("the forcing changes in time, so the start is balanced without it".into());
        }
        Ok(Self {
            case,
            inputs,
            gauges,
            terrain,
            scheme,
            boundaries,
            forcing,
            is_forcing_steady,
            initial,
            exact,
            perturbation,
        })
    }

    pub fn mesh(&self) -> &Mesh {
        &self.terrain.mesh
    }

    /// The bed as the case gives it at a point, which the nodes may not resolve.
    pub fn bed_at(&self, point: [f64; 2]) -> f64 {
        self.terrain.bed_at(point)
    }

    /// Lines of x, y and the elevation.
    pub fn crests(&self) -> &[Vec<[f64; 3]>] {
        &self.terrain.crests
    }

    /// The place of a node, for a message.
    pub fn describe(&self, site: &solver::Site) -> String {
        self.terrain.describe(&Point::at_site(site, 0.0))
    }

    /// The simulation at t = 0.
    pub fn start(&self) -> Result<Simulation> {
        self.perturb_and_start(self.unperturbed()?)
    }

    /// The problem without its perturbation.
    pub fn unperturbed(&self) -> Result<Problem> {
        let marches = self.case.balance == Balance::GlobalFlux && self.marches()?;
        let problem = self.problem(marches)?;
        match self.case.balance {
            Balance::Collocated => self.settled(problem, solver::Quadrature::Collocated),
            Balance::GlobalFlux if !marches => {
                self.settled(problem, solver::Quadrature::GlobalFlux)
            }
            _ => Ok(problem),
        }
    }

    /// Whether the steady flow is found element by element. That knows only the polynomials, and no tables.
    fn marches(&self) -> Result<bool> {
        if !self.case.can_be_marched() || self.terrain.fine.is_none() {
            return Ok(self.case.can_be_marched());
        }
        let has_tables = self.problem(false).is_ok_and(|problem| problem.has_tables());
        Ok(self.case.ranks.largest([f64::from(has_tables)])? == [0.0])
    }

    /// The discrete steady state of the case's own scheme, as a simulation at t = 0.
    pub fn steady(&self) -> Result<Simulation> {
        if self.mesh().is_planar() {
            return Err(self
                .case
                .domain
                .place
                .error("steady states are solved in 1D only; use `gfq run` with a late end time"));
        }
        if let Some(forcing) = self.case.forcing.as_ref().filter(|_| !self.is_forcing_steady) {
            return Err(forcing
                .place
                .error("the forcing changes in time, so there is no steady state; use `gfq run`"));
        }
        let (marches, quadrature) = (self.marches()?, self.scheme.quadrature);
        let problem = self.problem(marches)?;
        let is_done = marches && quadrature != solver::Quadrature::Collocated;
        self.simulation(if is_done { problem } else { self.settled(problem, quadrature)? })
    }

    pub fn perturb_and_start(&self, problem: Problem) -> Result<Simulation> {
        self.simulation(self.perturbed(problem)?)
    }

    /// The Jacobian of the scheme at t = 0: see [`Problem::jacobian`].
    pub fn jacobian(&self) -> Result<Vec<f64>> {
        self.perturbed(self.unperturbed()?)?.jacobian().map_err(|cause| match cause {
            solver::Error::Dry(position) => self.initial.place.error(format_args!(
                "the bed is dry at {position}, where the scheme has no derivative; a spectrum needs water everywhere"
            )),
            cause => explain(&self.initial.place, &cause),
        })
    }

    fn perturbed(&self, mut problem: Problem) -> Result<Problem> {
        let Some(fields) = &self.perturbation else { return Ok(problem) };
        let mut outcome = Ok(());
        problem.raise(|site, bed| {
            let point = Point::at_site(site, 0.0);
            fields.each_ref().map(|field| {
                let value = field.at(&point, bed);
                if outcome.is_ok() {
                    outcome = self.terrain.require_finite(
                        &field.place,
                        "the perturbation",
                        value,
                        &point,
                    );
                }
                value
            })
        });
        outcome.map(|()| problem)
    }

    /// The exact water along a row at a time, if the case has an exact solution.
    pub fn exact_row<T: Elementary>(&self, row: usize, t: f64) -> Option<Result<Vec<Water<T>>>> {
        self.exact.as_ref().map(|exact| exact.row(&self.terrain, &self.terrain.row(row, t)?))
    }

    /// The same, each with the bed beneath it.
    pub fn exact_over_bed(&self, row: usize, t: f64) -> Result<Row<f64>> {
        self.exact_over(&self.terrain.row(row, t)?)
    }

    fn exact_over<T: Elementary>(&self, grounds: &GroundRow<T>) -> Result<Row<T>> {
        let exact =
            self.exact.as_ref().ok_or_else(|| Error::input("the case has no [exact] section"))?;
        Ok(grounds.iter().map(|(_, it)| it.bed).zip(exact.row(&self.terrain, grounds)?).collect())
    }

    /// The surface, h, hu and hv at a gauge.
    pub fn read_gauge(&self, simulation: &Simulation, gauge: &Gauge) -> [f64; 4] {
        let film = self.case.output.maps.unwrap_or_default().wet_depth;
        gauge.read(simulation, self.terrain.bed_at(gauge.point), film)
    }

    /// The width of a cell over √(gh)/f, for the deepest water and the fastest rotation at a corner.
    pub fn rossby_radii_in_cell(&self, simulation: &Simulation) -> Result<f64> {
        let mesh = self.mesh();
        let [right, top] = mesh.shape().map(|count| count - 1);
        let rotation = [[0, 0], [right, 0], [0, top], [right, top]].map(|corner| {
            self.terrain.ground(&Point::at_site(&mesh.site(corner), 0.0)).coriolis.abs()
        });
        let deepest =
            mesh.own_sites().map(|site| simulation.water(site.index).h).fold(0.0, f64::max);
        let widths =
            |site: solver::Site| mesh.axes().iter().map(move |&it| mesh.width_at(it, site.index));
        let width = mesh.own_sites().flat_map(widths).fold(0.0, f64::max);
        let [deepest, width] = mesh.ranks().largest([deepest, width])?;
        let celerity = (self.terrain.physics.gravity * deepest).sqrt();
        Ok(if deepest > 0.0 {
            width * rotation.into_iter().fold(0.0, f64::max) / celerity
        } else {
            0.0
        })
    }

    /// Lets gauges and sections be read within a step.
    pub fn watch(&self, simulation: &mut Simulation) {
        let of_gauges = self.gauges.iter().flat_map(|gauge| gauge.elements(self.mesh()));
        let along =
            |section: &case::Section| simulation.elements_along(section.ends[0], section.ends[1]);
        let elements =
            Vec::from_iter(of_gauges.chain(self.case.output.sections.iter().flat_map(along)));
        simulation.watch(elements);
    }

    fn initial_row(&self, row: usize, steady: bool) -> Result<Vec<(Ground, Water)>> {
        let grounds = self.terrain.row(row, 0.0)?;
        if steady {
            return self.steady_row(row, &grounds);
        }
        let waters = self.initial.row(&self.terrain, &grounds)?;
        Ok(grounds.into_iter().map(|(_, ground)| ground).zip(waters).collect())
    }

    fn problem(&self, steady: bool) -> Result<Problem> {
        let mut row = Ok(Vec::new());
        let mut problem = Problem::new(self.mesh().clone(), self.terrain.physics, |site| {
            let [column, number] = site.index;
            if column == 0 && row.is_ok() {
                row = self.initial_row(number, steady);
            }
            row.as_ref().map_or((Ground::at_height(0.0), Water::default()), |row| row[column])
        });
        row?;
        if let Some(fine) = self.terrain.fine.clone().filter(|_| !steady) {
            self.initial.fill_subcells(&mut problem, fine);
        }
        let has_water = self.mesh().held_sites().any(|site| problem.water(site.index).h > 0.0);
        let has_water = self.case.ranks.largest([f64::from(has_water)])? != [0.0];
        let Forcing { rain, inflows, sources: [free, ..], .. } = &self.forcing;
        let mut parts = self.case.boundary.sides().flat_map(|(_, side)| side.parts());
        let is_closed = parts.all(|part| {
            use case::BoundaryKind::{Normal, Open, Periodic, Rating, Wall};
            matches!(part.kind, Wall | Periodic | Open | Normal { .. } | Rating(_))
        });
        if !has_water && is_closed && rain.is_none() && inflows.is_empty() && free.is_none() {
            return Err(self.initial.place.error("the depth is zero or negative everywhere, and no water can enter; raise the surface above the bed"));
        }
        (problem.boundaries, problem.outlines) = self.boundaries.clone();
        (problem.scheme, problem.forcing) = (self.scheme, self.forcing.clone());
        problem.viscosity = match (&self.case.physics.viscosity, self.terrain.viscosity.clone()) {
            (Some(case::Viscosity::Smagorinsky(constant, _)), _) => {
                Some(Viscosity::Smagorinsky(*constant))
            }
            (_, field) => field.map(|it| {
                Viscosity::Field(Signal::new(move |site, t| it.at(&Point::at_site(site, t), 0.0)))
            }),
        };
        if let Model::Earlier(earlier) = self.initial.model.clone() {
            problem.set_outside(move |site, boundary| earlier.outsides.at(site, boundary));
        }
        Ok(problem)
    }

    /// The steady flow of a scheme or a case that cannot be marched to, found by letting it settle.
    fn settled(&self, mut problem: Problem, quadrature: solver::Quadrature) -> Result<Problem> {
        let mut plain = problem.clone();
        if !self.is_forcing_steady {
            plain.forcing = Forcing::default();
            plain.forcing.culverts = problem.forcing.culverts.clone();
        }
        (plain.scheme.quadrature, plain.scheme.entropy) = (quadrature, solver::Entropy::None);
        plain.scheme.relaxation = false;
        let mut simulation = self.simulation(plain)?;
        simulation.settle().map_err(|cause| explain(&self.initial.place, &cause))?;
        // The flow has settled against the old water beyond open sides, so that must stay.
        problem.perturb(|site, _, _| simulation.water(site.index));
        Ok(problem)
    }

    fn simulation(&self, problem: Problem) -> Result<Simulation> {
        Simulation::new(problem)
            .map_err(|cause| refusal::at_start(&self.case, &self.initial.place, cause))
    }
}

fn scheme_of(case: &Case) -> Scheme {
    let (given, mut scheme) = (&case.scheme, Scheme::default());
    (scheme.quadrature, scheme.method) = (given.quadrature.into(), case.time.method.into());
    scheme.bed_slope = match given.bed_slope {
        case::BedSlope::Interpolated => solver::BedSlope::Interpolated,
        case::BedSlope::Analytic => solver::BedSlope::Analytic,
        case::BedSlope::Unbalanced => solver::BedSlope::Unbalanced,
    };
    scheme.flux = match given.flux {
        case::Flux::Rusanov => solver::Flux::Rusanov,
        case::Flux::Roe => solver::Flux::Roe,
        case::Flux::Hll => solver::Flux::Hll,
        case::Flux::Central => solver::Flux::Central,
    };
    scheme.entropy = match given.entropy {
        case::Entropy::None => solver::Entropy::None,
        case::Entropy::Dissipative => solver::Entropy::Dissipative,
        case::Entropy::Conservative => solver::Entropy::Conservative,
    };
    scheme.entropy_balance = match given.entropy_balance {
        case::EntropyBalance::GlobalFlux => solver::EntropyBalance::GlobalFlux,
        case::EntropyBalance::Analytic => solver::EntropyBalance::Analytic,
    };
    scheme.limiter = match given.limiter {
        case::Limiter::Auto => solver::Limiter::Auto,
        case::Limiter::None => solver::Limiter::None,
    };
    (scheme.cfl, scheme.relaxation) = (case.time.cfl, case.time.relaxation);
    scheme.bands = case.bands;
    scheme
}
