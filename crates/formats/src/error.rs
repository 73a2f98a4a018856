//! Why a file cannot be read or written.

use std::path::{Path, PathBuf};

/// A failure, whose text is a message ready for the user.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A data file does not exist.
    #[error("{}: no such data file", path.display())]
    #[non_exhaustive]
    Missing {
        /// Where it was looked for.
        path: PathBuf,
    },
    /// A file cannot be opened, is damaged, or could be read in two ways.
    #[error("{}{}: {reason}", path.display(), line.map_or(String::new(), |line| format!(":{line}")))]
    #[non_exhaustive]
    Invalid {
        /// The file.
        path: PathBuf,
        /// The line at fault, counted from 1.
        line: Option<usize>,
        /// What is wrong, and what to do about it.
        reason: String,
    },
    /// A file of rain holds depths, where rates were asked for.
    #[error(
        "{}: the values are in {unit:?}, which is no rate; if each has fallen in one interval, \
         give interval = \"ending\" or \"starting\", as its time ends or starts that; if they \
         are running totals, give interval = \"accumulated\"",
        path.display()
    )]
    #[non_exhaustive]
    Amounts {
        /// The file.
        path: PathBuf,
        /// The unit of length that it states.
        unit: String,
        /// The metres in that unit.
        metres: f64,
    },
    /// A file cannot be written.
    #[error("cannot write {}: {source}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// The cause.
        source: Box<dyn std::error::Error + Send + Sync>,
    },
    /// A field to be written does not match its lattice.
    #[error("{name} has {values} values for {nodes} nodes")]
    #[non_exhaustive]
    Length {
        /// The field.
        name: String,
        /// The number of its values.
        values: usize,
        /// The number that the lattice needs.
        nodes: usize,
    },
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// A failure to write to `path`.
    pub fn writing(
        path: &Path,
        cause: impl Into<Box<dyn std::error::Error + Send + Sync>>,
    ) -> Self {
        Self::Write { path: path.into(), source: cause.into() }
    }
}
