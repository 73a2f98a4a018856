//! The files that a key names, in a form that the readers take.

use std::path::PathBuf;

use gfq_formats::foreign::{self, Readable};
use gfq_formats::grid::GridOptions;
use gfq_input::{Error, ErrorKind, Result};

use crate::case::DataFile;

/// What a reader gives.
type Read<T> = std::result::Result<T, gfq_formats::Error>;

/// A file that GDAL has translated lives as long as this does.
#[derive(Clone, Debug)]
pub struct Files {
    /// As the user knows them. There is at least one.
    pub given: Vec<PathBuf>,
    /// For the readers.
    pub paths: Vec<PathBuf>,
    readable: Vec<Readable>,
}

impl Files {
    /// Of a translated file, only what `options` ask for is kept.
    pub fn open(given: Vec<PathBuf>, options: &GridOptions) -> Result<Self> {
        let readable = given.iter().map(|path| foreign::readable(path, options));
        let readable = readable.collect::<Read<Vec<_>>>()?;
        Ok(Self { given, paths: readable.iter().map(|it| it.path().into()).collect(), readable })
    }

    /// What messages call them.
    pub fn name(&self) -> PathBuf {
        match self.given.len() - 1 {
            0 => self.given[0].clone(),
            more => format!("{} and {more} more", self.given[0].display()).into(),
        }
    }

    /// What a reader found, or its error with the user's own name of the file.
    pub fn checked<T>(&self, outcome: Read<T>) -> Result<T> {
        outcome
            .map_err(|error| self.readable.iter().fold(error, |error, it| it.blame(error)).into())
    }

    /// What was converted in translation.
    pub fn notes(&self) -> Vec<String> {
        self.readable.iter().flat_map(Readable::notes).cloned().collect()
    }

    /// Why the translations may be wrong.
    pub fn doubts(&self) -> Vec<String> {
        self.readable.iter().flat_map(Readable::doubts).cloned().collect()
    }
}

/// With patterns such as `houses/*.csv` filled in. There is at least one.
pub fn all_paths(first: &DataFile, more: &[DataFile]) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for DataFile { path, written, .. } in [first].into_iter().chain(more) {
        let text = path.to_string_lossy();
        let folder =
            text.strip_suffix(written).filter(|_| written.contains(['*', '?']) && !path.exists());
        let found =
            folder.and_then(|folder| glob::glob(&(glob::Pattern::escape(folder) + written)).ok());
        let before = paths.len();
        for entry in found.into_iter().flatten() {
            paths.push(entry.map_err(Error::input)?);
        }
        // A pattern that fits nothing is reported as a missing file.
        paths.extend((paths.len() == before).then(|| path.clone()));
    }
    Ok(paths)
}

/// Says where to get a file that is missing.
pub fn with_source(error: Error, file: &DataFile) -> Error {
    match &file.source {
        Some(source) if error.kind() == ErrorKind::MissingData => {
            error.advising(format_args!("get it from {source}"))
        }
        _ => error,
    }
}

/// Refuses the first key that is given, of those that do not apply to a file that is `what`.
pub fn refuse_keys(file: &DataFile, what: &str, keys: &[(&str, bool)]) -> Result<()> {
    keys.iter().find(|(_, is_given)| *is_given).map_or(Ok(()), |(key, _)| {
        Err(Error::input(format_args!("{} {what}; remove `{key}`", file.path.display())))
    })
}
