//! Text files in the encodings that editors and spreadsheets save.

use std::path::Path;

use crate::error::{Error, Result};

/// Reads a text file of at most `limit` bytes.
pub fn read(path: &Path, limit: u64) -> Result<String> {
    let bytes = std::fs::read(path)
        .map_err(|cause| Error::input(format!("{}: {cause}", path.display())))?;
    if bytes.len() as u64 > limit {
        return Err(Error::input(format!("{}: larger than {limit} bytes", path.display())));
    }
    Ok(encoding_rs::UTF_8.decode(&bytes).0.into_owned())
}
