//! A well-balanced, high-order shallow water solver in one and two dimensions.
//!
//! State a [`Problem`], then advance it as a [`Simulation`]. [`Equilibrium`] gives exact steady
//! flows and [`solve_steady`] the scheme's own. In 1D the water may also move across the line,
//! which rotation needs.
//!
//! The method is that of Mantri, Öffner and Ricchiuto, J. Comput. Phys. 498 (2024) 112673.
//! "Paper, eq. (43)" and the like follow the numbering of the authors' revised manuscript, as its LaTeX
//! source gives it. The journal's typeset version has not been compared with it.
//!
//! A river of 4.42 m²/s flows over a hump, and settles:
//!
//! ```
//! use gfq_shallow_water::{Boundary, Ground, Mesh, Physics, Problem, Simulation, Water};
//!
//! let mesh = Mesh::line([0.0, 25.0], 50, 3)?;
//! let mut problem = Problem::new(mesh, Physics::default(), |site| {
//!     let bed = 0.2 * (-(site.x - 10.0).powi(2)).exp();
//!     (Ground::at_height(bed), Water { h: 2.0 - bed, hu: 4.42, hv: 0.0 })
//! });
//! problem.boundaries.left = Boundary::Discharge(4.42.into());
//! problem.boundaries.right = Boundary::Level(2.0.into());
//!
//! let mut simulation = Simulation::new(problem)?;
//! simulation.advance_to(400.0)?;
//!
//! // Bernoulli: the head on the crest is the head at the outlet.
//! let head = |x: f64| {
//!     let (bed, water) = simulation.sample([x, 0.0]);
//!     bed + water.h + water.velocity()[0].powi(2) / (2.0 * 9.81)
//! };
//! assert!((head(10.0) - head(25.0)).abs() < 1e-6);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[macro_use]
mod macros;

mod assembly;
mod bed_steps;
mod boundaries;
mod boundary;
mod breakdown;
mod culverts;
mod dry_land;
mod energy;
mod equilibrium;
mod error;
mod forcing;
mod gauge;
mod hanging;
mod inspection;
mod law;
mod limiter;
mod model;
mod paper;
mod problem;
mod rating;
mod root;
mod roughness;
mod safe_flux;
mod section;
mod sharing;
mod simulation;
mod sources;
mod spectrum;
mod stabiliser;
mod stage;
mod steady;
mod subgrid;
mod surroundings;
mod terrain;
mod tuning;
mod viscosity;

pub use boundary::{Boundaries, Boundary, Outside, Signal};
pub use culverts::culvert::{Culvert, CulvertShape, Entrance};
pub use equilibrium::{Equilibrium, Regime};
pub use error::{Error, InvalidSetting, Position};
pub use forcing::{Drive, Forcing, Frames, Inflow};
pub use gfq_core::{
    Abandoned, Axis, Coarse, End, Extended, Frame, Mesh, MeshError, Metric, Progress, Quadrature,
    Quadrilaterals, Ranks, Refinement, Scalar, SimdLevel, Site, TimeMethod, Transport,
};
pub use inspection::{EdgeFlow, RatedOutlet};
pub use model::{
    BedSlope, Entropy, EntropyBalance, Flux, Friction, Ground, Limiter, Physics, Scheme, Water,
};
pub use problem::Problem;
pub use rating::Rating;
pub use simulation::{Budget, Simulation};
pub use steady::solve_steady;
pub use terrain::{Ranges, Terrain};
pub use viscosity::Viscosity;
