//! The case language of gfq: from text to a checked case, a simulation and a folder of results.
//!
//! ```
//! use gfq_case::{Draft, Terminal};
//!
//! # let scratch = tempfile::tempdir()?;
//! # std::env::set_current_dir(&scratch)?;
//! # std::fs::write("river.toml", gfq_case::TEMPLATE)?;
//! let mut draft = Draft::read("river.toml")?;
//! draft.set("scheme.degree=2")?;
//! let outcome = draft.check()?.run("river", &Terminal)?;
//! let (bed, water) = outcome.simulation.sample([10.0, 0.0]);
//! assert!((bed + water.h - 1.907).abs() < 0.01);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Large 2D runs use the threads of the current rayon pool. Results do not depend on their number.

mod case;
mod converge;
pub mod convergence;
mod draft;
mod eigenvalues;
mod fingerprint;
mod law;
mod mesh_lines;
mod norms;
mod observer;
mod run;
mod sampling;
mod setup;
mod spectrum;
pub mod study;
pub mod threads;
mod water;

pub use case::{Case, TEMPLATE, TEMPLATES};
pub use converge::{Meshes, Orders};
pub use draft::Draft;
pub use gfq_formats::text_table::Format;
pub use gfq_input::{Error, ErrorKind, Samples};
pub use gfq_shallow_water::{Simulation, Water};
pub use law::Law;
pub use norms::Norm;
pub use observer::{Observer, Terminal};
pub use run::{Outcome, Stepper};
pub use spectrum::Spectrum;
