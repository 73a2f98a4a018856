//! What can go wrong.

use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The case, an override or a data file must be changed.
    Input,
    /// A data file that the case names does not exist.
    MissingData,
    /// The run broke down.
    Breakdown,
    /// Results could not be written.
    Output,
    /// The caller stopped the work.
    Interrupted,
}

/// A failure. Its text is a message for the user, with the file, the line and a remedy.
///
/// The error of the solver, of a file or of a picture is its [source](std::error::Error::source).
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    source: Option<Arc<dyn std::error::Error + Send + Sync>>,
}

/// A value, or the failure to find it.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// An error with no source.
    pub fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self { kind, message: message.to_string(), source: None }
    }

    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The same error, with its place put before the message.
    pub fn at(self, place: impl Display) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }

    /// The same error, with a remedy put after the message.
    pub fn advising(self, advice: impl Display) -> Self {
        Self { message: format!("{}; {advice}", self.message), ..self }
    }

    /// Bad input that has no place.
    pub fn input(message: impl Display) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    /// A failure to write to `path`.
    pub fn writing(path: &Path, cause: std::io::Error) -> Self {
        gfq_formats::Error::writing(path, cause).into()
    }

    /// An error with the text of its `cause`, which becomes its source.
    pub fn caused(kind: ErrorKind, cause: impl std::error::Error + Send + Sync + 'static) -> Self {
        Self { kind, message: cause.to_string(), source: Some(Arc::new(cause)) }
    }
}

impl Display for Error {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.source.as_deref().map(|source| source as _)
    }
}

/// A run that broke down. Set-ups are refused elsewhere, with the place in the case at fault.
#[cfg(feature = "shallow-water")]
impl From<gfq_shallow_water::Error> for Error {
    fn from(cause: gfq_shallow_water::Error) -> Self {
        let is_input = matches!(cause, gfq_shallow_water::Error::Forcing(_));
        Self::caused(if is_input { ErrorKind::Input } else { ErrorKind::Breakdown }, cause)
    }
}

impl From<gfq_core::Abandoned> for Error {
    fn from(cause: gfq_core::Abandoned) -> Self {
        Self::caused(ErrorKind::Interrupted, cause)
    }
}

impl From<gfq_formats::Error> for Error {
    fn from(cause: gfq_formats::Error) -> Self {
        let kind = match cause {
            gfq_formats::Error::Missing { .. } => ErrorKind::MissingData,
            gfq_formats::Error::Invalid { .. } | gfq_formats::Error::Amounts { .. } => {
                ErrorKind::Input
            }
            _ => ErrorKind::Output,
        };
        Self::caused(kind, cause)
    }
}

impl From<gfq_plot::Error> for Error {
    fn from(cause: gfq_plot::Error) -> Self {
        Self::caused(ErrorKind::Output, cause)
    }
}
