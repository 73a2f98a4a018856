//! Discontinuous Galerkin spectral elements with global flux quadrature, for any balance law.
//!
//! The method is that of Mantri, Öffner and Ricchiuto, J. Comput. Phys. 498 (2024) 112673.
//! Describe a law with [`BalanceLaw`] and [`Dynamics`]. [`Solver`] then advances it on a line, a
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
mod basis;
mod block;
mod extended;
mod geometry;
mod lanes;
mod law;
mod mesh;
mod metric;
mod nodal;
mod ranks;
mod real;
mod runge_kutta;
mod solver;
mod stage;
mod steady;

pub use basis::{Basis, MAX_DEGREE, MAX_NODES};
pub use block::Block;
pub use extended::Extended;
pub use lanes::{Lanes, SimdLevel};
pub use law::{Amendment, BalanceLaw, Dynamics, Edge, Face, Ledger, Node, Survey, Terms};
pub use mesh::{Axis, End, Mesh, MeshError, Site};
pub use metric::{Frame, Metric};
pub use nodal::Nodal;
pub use ranks::{Abandoned, Lent, Ranks, Transport};
pub use real::{Real, Scalar};
pub use runge_kutta::TimeMethod;
pub use solver::{Breakdown, Progress, Quadrature, Settings, Solver};
pub use stage::{Stage, Values};
pub use steady::{NoSteadyState, solve_steady_element};
