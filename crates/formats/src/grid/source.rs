//! Opens a file of any format as a raster, and reads one file as a grid.

use std::path::Path;
use std::sync::Arc;

use super::description::Description;
use super::format::Format;
use super::options::GridOptions;
use super::patch::Block;
use super::raster::{Contents, Raster};
use super::strips::Reread;
use super::surface::{Grid, Surface};
use super::window::Window;
use super::{esri, geotiff, netcdf, scattered, xyz};
use crate::error::{Error, Result};
use crate::file::{self, contain_panics, invalid};

/// Lends the contents of a file to `take`, and tells it whether their parts can be read alone.
pub fn open<T>(
    path: &Path,
    options: &GridOptions,
    take: impl FnOnce(Contents, bool) -> Result<T>,
) -> Result<T> {
    let format = Format::of(path)?;
    check_options(path, &format, options)?;
    match format {
        Format::NetCdf => contain_panics(path, || {
            netcdf::read(path, options, |raster| take(Contents::Raster(raster), true))
        }),
        Format::GeoTiff => contain_panics(path, || {
            geotiff::read(path, |raster| take(Contents::Raster(raster), true))
        }),
        Format::Esri(text) => {
            esri::read(path, &text, |raster| take(Contents::Raster(raster), false))
        }
        Format::Table(table) => xyz::read(path, &table, options, |it| take(it, false)),
    }
}

/// The same for a `take` that reads no samples, so that the start of an ESRI grid is enough.
pub fn open_header<T>(
    path: &Path,
    options: &GridOptions,
    take: impl FnOnce(Contents, bool) -> Result<T>,
) -> Result<T> {
    file::require_data(path)?;
    let head = String::from_utf8(file::open_with_head(path)?.1).unwrap_or_default();
    if head.is_ascii() && !head.contains('\0') && esri::goes_past_header(&head) {
        check_options(path, &Format::Esri(String::new()), options)?;
        return esri::read(path, &head, |raster| take(Contents::Raster(raster), false));
    }
    open(path, options, take)
}

/// Refuses what a format cannot apply.
fn check_options(path: &Path, format: &Format, options: &GridOptions) -> Result<()> {
    let (is_netcdf, is_table) =
        (matches!(format, Format::NetCdf), matches!(format, Format::Table(_)));
    let cause = if options.variable.is_some() && !is_netcdf && !is_table {
        "this format has no variables; remove `variable`"
    } else if options.is_scattered && !is_table {
        "only the points of a table can be scattered; remove `scattered`"
    } else if options.layer.is_some_and(|layer| layer > 0) && !is_netcdf {
        "this format has one layer; remove `layer`"
    } else {
        return Ok(());
    };
    Err(invalid(path, cause))
}

pub fn read(path: &Path, options: &GridOptions) -> Result<Grid> {
    open(path, options, |contents, has_parts| match contents {
        Contents::Points(columns, description) => read_points(path, columns, description, options),
        Contents::Raster(Raster { sides, description, read }) => {
            let window = Arc::new(Window::of_file(path, sides, description, options)?);
            match has_parts {
                true => {
                    window.read(&mut |it| window.fetch(it, read), Some(refetch(window.clone())))
                }
                false => window.grid(read),
            }
        }
    })
}

fn refetch(window: Arc<Window>) -> Reread {
    Arc::new(move |block: &Block| {
        open(&window.path, &window.options, |contents, _| match contents {
            Contents::Raster(raster) => window.fetch(block, raster.read),
            Contents::Points(..) => Err(changed(&window.path)),
        })
    })
}

pub fn changed(path: &Path) -> Error {
    invalid(path, "the file changed while it was read; start again")
}

fn read_points(
    path: &Path,
    [xs, ys, values]: [&[f64]; 3],
    description: Description,
    options: &GridOptions,
) -> Result<Grid> {
    if options.classes.is_some() {
        return Err(invalid(
            path,
            "scattered points have no pixels to hold classes; remove `classes`, or make a grid of \
             them, as with `gdal_grid -a nearest`",
        ));
    }
    let (scattered, remarks) = scattered::read(path, [xs, ys], values, description, options)?;
    let surface = Surface::Scattered(Box::new(scattered));
    Ok(Grid {
        surface,
        remarks,
        extent: None,
        has_gaps: false,
        has_whole_numbers: false,
        vectors: None,
    })
}
