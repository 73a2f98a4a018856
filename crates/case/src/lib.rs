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
mod convergence;
mod document;
mod draft;
mod eigenvalues;
mod error;
mod expression;
mod fingerprint;
mod norms;
mod numbers;
mod observer;
mod run;
mod samples;
mod sampling;
mod setup;
mod spectrum;
mod threads;
mod trial;

pub use case::{Case, TEMPLATE};
pub use converge::{Meshes, Orders};
pub use draft::Draft;
pub use error::{Error, ErrorKind};
pub use gfq_formats::text_table::Format;
pub use gfq_shallow_water::{Simulation, Water};
pub use norms::Norm;
pub use observer::{Observer, Terminal};
pub use run::{Outcome, Stepper};
pub use samples::Samples;
pub use spectrum::Spectrum;

/// What the `gfq` program and the Python package build on. It may change in any release.
#[doc(hidden)]
pub mod unstable {
    pub use crate::__choices as choices;
    pub use crate::case::TEMPLATES;
    pub use crate::convergence::{
        Abscissa, Curve, Plan, csv_table, in_order, panel, plain_panels, readable_table,
    };
    pub use crate::document::{Choice, Document, Node, Table, nearest};
    pub use crate::error::Result;
    pub use crate::expression::{Expression, Point, Scope};
    pub use crate::norms::VARIABLES;
    pub use crate::numbers::{
        BROKE_DOWN, GATHERED_ROUND_OFF, ROUND_OFF, above_round_off, brief, exact,
    };
    pub use crate::run::create_folder;
    pub use crate::sampling::{curve, image, value_at};
    pub use crate::setup::point_of;
    pub use crate::threads::thread_pool;
    pub use crate::trial::{BUDGET, Frame, GAUGE, HISTORY, Moment, Trial};

    /// A case that [`run`](crate::Case::run) and [`resume`](crate::Case::resume) share among `ranks`. All
    /// must then [conclude](gfq_core::Ranks::conclude). The outcome of all but the first is empty.
    pub fn shared(mut case: crate::Case, ranks: gfq_core::Ranks) -> crate::Case {
        case.ranks = ranks;
        case
    }

    /// `bands` is the number that advance in parallel, which changes no result.
    pub fn case(
        document: &Document,
        data_folder: Option<&std::path::Path>,
        bands: Option<usize>,
    ) -> Result<crate::Case> {
        let mut case = crate::Case::from_document(document, data_folder)?;
        case.bands = bands;
        Ok(case)
    }
}
