//! Opening NetCDF files, and reading their attributes.

use std::io::Read;
use std::path::Path;

use hdf5_reader::{FilterRegistry, Hdf5File};
use netcdf_reader::{NcFile, NcOpenOptions, NcVariable};

use crate::error::{Error, Result};
use crate::file::invalid;

const ZSTANDARD: u16 = 32_015;
const LARGEST_CHUNK: u64 = 1 << 30;
/// The most bytes and chunks that are kept inflated.
const LARGEST_CACHE: [u64; 2] = [1 << 32, 1 << 18];

pub fn open(path: &Path) -> Result<NcFile> {
    open_with(path, NcOpenOptions::default())
}

/// Keeps inflated all the chunks that one layer of a variable touches. `across` are its dimensions x and y.
pub fn open_for_layers(path: &Path, variable: &NcVariable, across: [usize; 2]) -> Result<NcFile> {
    let needs = || {
        let dataset = Hdf5File::open(path).ok()?.dataset(&variable.name).ok()?;
        let chunk = Vec::from_iter(dataset.chunks()?.into_iter().map(u64::from));
        let along = |k: usize| Some(variable.dimensions[k].size.div_ceil(*chunk.get(k)?.max(&1)));
        let count = along(across[0])?.saturating_mul(along(across[1])?);
        let each = dataset.raw_element_size().ok()? as u64;
        Some([chunk.into_iter().fold(count.saturating_mul(each), u64::saturating_mul), count])
    };
    let mut options = NcOpenOptions::default();
    if let Some([bytes, count]) = needs() {
        // Rain may be the difference of two layers.
        options.chunk_cache_bytes = bytes.saturating_mul(2).min(LARGEST_CACHE[0]) as usize;
        options.chunk_cache_slots = count.saturating_mul(2).min(LARGEST_CACHE[1]) as usize;
    }
    open_with(path, options)
}

fn open_with(path: &Path, options: NcOpenOptions) -> Result<NcFile> {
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
    let options = NcOpenOptions { filter_registry: Some(filters), ..options };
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
