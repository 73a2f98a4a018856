//! Discontinuous Galerkin spectral elements with global flux quadrature, for any balance law.
//!
//! The method is that of Mantri, Öffner and Ricchiuto, J. Comput. Phys. 498 (2024) 112673.
//! Describe a law with [`BalanceLaw`] and [`HyperbolicLaw`], and give it boundary conditions in [`Smooth`]. A [`Model`]
//! can add a limiter, dry land, sources in time and budgets. [`Integrator`] then advances it on a line, a
//! rectangle, a curved mesh or a sphere, on SIMD lanes and threads, and [`solve_steady_element`] finds its steady states.
//!
//! "Paper, eq. (43)" and the like follow the numbering of the authors' revised manuscript, as its LaTeX
//! source gives it. The journal's typeset version has not been compared with it.
//!
//! Burgers' equation with the source u² has the steady state u = eˣ:
//!
//! ```
//! use gfq_core::{BalanceLaw, Basis, End, Node, Real, Terms, solve_steady_element};
//!
//! struct Burgers;
//!
//! impl BalanceLaw<1, 0> for Burgers {
//!     #[inline(always)]
//!     fn terms<T: Real>(&self, node: &Node<T, 1, 0>, _: &Node<T, 1, 0>) -> Terms<T, 1> {
//!         let [u] = node.state;
//!         Terms::new([[u * u * 0.5]; 2], [[u * u]; 2])
//!     }
//! }
//!
//! let basis = Basis::new(3)?;
//! let error = |cells: usize| {
//!     let mut u = 1.0;
//!     for _ in 0..cells {
//!         let mut nodes = [Node { state: [u], fields: [] }; 4];
//!         solve_steady_element(&Burgers, &basis, 1.0 / cells as f64, End::Low, &[(0, 0)], &mut nodes).unwrap();
//!         u = nodes[3].state[0];
//!     }
//!     (u - std::f64::consts::E).abs()
//! };
//! // Cubic elements are of order 6 at their ends.
//! assert!((error(4) / error(8)).log2() > 5.9);
//! # Ok::<(), gfq_core::MeshError>(())
//! ```

mod aligned;
mod axis;
mod basis;
mod batch;
mod boundary;
mod budget;
mod compat;
mod element_data;
mod extended;
mod geometry;
mod integral;
mod integrator;
mod lanes;
mod law;
mod limits;
mod mesh;
mod metric;
mod model;
mod nodal;
mod operator;
mod parts;
mod ranks;
mod real;
mod runge_kutta;
mod schedule;
mod settings;
mod stage;
mod steady;
mod terms;

pub use axis::{Axis, End};
pub use basis::Basis;
pub use batch::{Batch, Values};
pub use boundary::{BoundaryConditions, Edge, Ghost};
pub use budget::BudgetTerms;
#[allow(deprecated)]
pub use compat::dynamics::{Amendment, Block, Dynamics, Ledger, Stage, Survey};
#[allow(deprecated)]
pub use compat::solver::Solver;
pub use element_data::ElementData;
pub use extended::Extended;
pub use integral::Summand;
pub use integrator::progress::{Breakdown, Progress};
pub use integrator::stepping::Integrator;
pub use lanes::Lanes;
pub use lanes::level::SimdLevel;
pub use lanes::packing::Packing;
pub use law::{HyperbolicLaw, StepBound};
pub use limits::{MAX_DEGREE, MAX_NODES, MeshError};
pub use mesh::coarse::{Coarse, OUTLINE, Quadrilaterals};
pub use mesh::element::Element;
pub use mesh::forest::{Cell, MAX_LEVEL, Refinement};
pub use mesh::lattice::{Mesh, Site};
pub use mesh::neighbours::{Beyond, Facing};
pub use metric::{Frame, Metric};
pub use model::{Absent, Model, Smooth};
pub use nodal::Nodal;
pub use parts::{
    AddedTerms, DryLand, EntropyBudget, HangingFaces, HangingFlux, HangingNode, Kept, Sources,
    Stabiliser, Subgrid, SubgridFace, Viscosity,
};
pub use ranks::lending::Lent;
pub use ranks::link::{Abandoned, Ranks, Transport};
pub use real::{Real, Scalar};
pub use settings::{Quadrature, Settings, TimeMethod};
pub use stage::{BatchStage, Diagnostics, StageTime};
pub use steady::{NoSteadyState, solve_steady_element};
pub use terms::{BalanceLaw, Face, Node, Terms};
