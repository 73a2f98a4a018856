//! Opening NetCDF files, and reading their attributes.

use std::io::Read;
use std::path::Path;

use hdf5_reader::FilterRegistry;
use netcdf_reader::{NcFile, NcOpenOptions, NcVariable};

use crate::error::{Error, Result};
use crate::file::invalid;

const ZSTANDARD: u16 = 32_015;
const LARGEST_CHUNK: u64 = 1 << 30;

pub fn open(path: &Path) -> Result<NcFile> {
    let expand = |packed: &[u8]| {
        let decoder =
            ruzstd::decoding::StreamingDecoder::new(packed).map_err(std::io::Error::other)?;
        let mut bytes = Vec::new();
        decoder.take(LARGEST_CHUNK).read_to_end(&mut bytes).map(|_| bytes)
    };
    let broken =
        |cause| hdf5_reader::error::Error::DecompressionError(format!("Zstandard: {cause}"));
    let mut filters = FilterRegistry::new();
    filters.register(ZSTANDARD, Box::new(move |_, packed, _| expand(packed).map_err(broken)));
    let options = NcOpenOptions { filter_registry: Some(filters), ..NcOpenOptions::default() };
    NcFile::open_with_options(path, options).map_err(unreadable(path))
}

pub fn numbers(variable: &NcVariable, attribute: &str) -> Vec<f64> {
    variable.attribute(attribute).and_then(|it| it.value.as_f64_vec()).unwrap_or_default()
}

/// Empty if it is absent.
pub fn text(variable: &NcVariable, attribute: &str) -> String {
    let text = variable.attribute(attribute).and_then(|it| it.value.as_string());
    text.unwrap_or_default().trim_matches([' ', '\0']).into()
}

/// Likewise, in lower case.
pub fn words(variable: &NcVariable, attribute: &str) -> String {
    text(variable, attribute).to_lowercase()
}

pub fn unreadable(path: &Path) -> impl Fn(netcdf_reader::Error) -> Error {
    let advice = "fetch it again, or convert it with `nccopy -F none`";
    move |cause| invalid(path, format!("unreadable NetCDF ({cause}); {advice}"))
}
