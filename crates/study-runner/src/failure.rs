//! Why a command fails, and the exit status that this earns.

use std::path::{Path, PathBuf};

use gfq_input::ErrorKind;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Case(#[from] gfq_input::Error),
    #[error("these experiments fail: {}", .0.join(", "))]
    Experiments(Vec<String>),
    /// What differs has been printed.
    #[error("the reports differ")]
    ReportsDiffer,
    #[error("{} exists already; choose another name", .0.display())]
    Exists(PathBuf),
    #[error("only `gfq run` is shared among processes; start this command without mpirun")]
    NotShared,
    #[error("cannot start threads: {0}; try a lower --threads")]
    Threads(#[from] rayon::ThreadPoolBuildError),
}

impl Failure {
    pub fn writing(path: &Path, cause: std::io::Error) -> Self {
        Self::Case(gfq_formats::Error::writing(path, cause).into())
    }

    pub fn exit_status(&self) -> u8 {
        match self {
            Self::Case(error)
                if matches!(error.kind(), ErrorKind::Input | ErrorKind::MissingData) =>
            {
                2
            }
            Self::Exists(_) | Self::NotShared => 2,
            Self::Case(_) | Self::Experiments(_) | Self::ReportsDiffer | Self::Threads(_) => 1,
        }
    }
}
