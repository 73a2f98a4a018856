//! Cases of any law, as experiments need them: checked, solved, and kept in memory.
//!
//! [`Equations`] read a document into a [`Problem`]. A [`Trial`] is one run of that, and a
//! [`Plan`](crate::convergence::Plan) solves it on many meshes.

mod equations;
mod problem;
mod recording;
mod shallow_water;
mod smooth;
mod trial;

pub use equations::Equations;
pub use problem::Problem;
pub(crate) use problem::{Discretisation, Solution};
pub use recording::{Frame, Moment, Recording};
pub use trial::{Data, Trial};

pub use crate::norms::Variables;
