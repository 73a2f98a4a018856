//! Readers and writers of the file formats that users bring and expect.

pub mod atomic;
pub mod csv_text;
pub mod curve;
mod file;
mod frame;
pub mod grid;
pub mod markup;
pub mod netcdf_out;
mod number;
pub mod table;
pub mod text;
pub mod vtk_out;

pub use frame::{FrameData, Lattice};

/// A file with these contents, which lasts as long as the returned handle.
#[cfg(test)]
fn fixture(contents: impl AsRef<[u8]>) -> tempfile::TempPath {
    let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    std::fs::write(&path, contents).unwrap();
    path
}

#[cfg(test)]
#[track_caller]
fn assert_refused<T>(result: crate::error::Result<T>, expected: &str) {
    let message = result.err().expect("the input should be refused").to_string();
    assert!(message.contains(expected), "{expected:?} is not in {message:?}");
}
