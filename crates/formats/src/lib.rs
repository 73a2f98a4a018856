//! Readers and writers of the file formats that users bring and expect. Nothing here knows of a solver.
//!
//! A reader tells the format by the content, and refuses a file that could be read in two ways.
//!
//! ```
//! use gfq_formats::curve::{Curve, CurveOptions};
//!
//! # let folder = tempfile::tempdir()?;
//! let path = folder.path().join("survey.csv");
//! gfq_formats::atomic::write(&path, "chainage;bed\n0;2,5\n40;3,5\n")?;
//! assert_eq!(Curve::read(&path, &CurveOptions::default())?.at(20.0, 20.0), 3.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod atomic;
mod classic;
pub mod corners;
mod csv_text;
pub mod curve;
pub mod date;
pub mod digits;
mod error;
mod file;
pub mod foreign;
mod frame;
pub mod geotiff_out;
mod geotiff_tags;
pub mod gmsh;
pub mod grid;
pub mod markup;
mod netcdf;
pub mod netcdf_in;
pub mod netcdf_out;
mod number;
pub mod polygons;
pub mod rating;
pub mod stations;
pub mod system;
mod table;
pub mod text;
pub mod text_table;
mod unit;
pub mod vtk_out;

pub use error::Error;
pub use file::silence_decoder_panics;
pub use frame::{FrameData, Lattice, Layout, Nodal, Setting};
pub use table::Column;
pub use unit::{Meaning, Quantity};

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
