//! Has GDAL translate a file: a raster to GeoTIFF, features to GeoJSON, and GRIB to NetCDF.

mod crop;
mod grib;
mod job;
mod message;
mod raster;
#[cfg(test)]
mod tests;
mod vector;
mod vrt;

use std::path::{Path, PathBuf};

use gdal::vector::{LayerAccess, OGRwkbGeometryType, geometry_type_flatten};
use gdal::{Dataset, Metadata};

pub use self::job::Job;
use super::format::Foreign;
use crate::error::Result;
use crate::grid::remarks::Remarks;

/// The extensions and drivers of other grids that are served in zip archives.
const RAW_GRIDS: [(&str, &str); 4] =
    [("hgt", "SRTMHGT"), ("bil", "EHdr"), ("flt", "EHdr"), ("img", "HFA")];

pub fn is_raw_grid(path: &Path) -> bool {
    path.extension().is_some_and(|own| RAW_GRIDS.iter().any(|it| own.eq_ignore_ascii_case(it.0)))
}

/// Returns the translation. A file from a zip archive is one for which [`is_raw_grid`] holds.
pub fn translate(job: &Job, format: Foreign, remarks: &mut Remarks) -> Result<PathBuf> {
    job.run(remarks, |remarks| match format {
        Foreign::Grib if job.part != "" => {
            Err(job.refuse("name the file alone, and choose its element with `variable`"))
        }
        Foreign::Grib => grib::translate(job, remarks),
        Foreign::GeoPackage => of_layer(job, &job.open(&["GPKG"], &[])?, None, remarks),
        Foreign::Vrt => {
            let mosaic = vrt::inspect(job.path)?;
            of_layer(job, &job.open(&["VRT", "OGR_VRT"], &[])?, mosaic.as_ref(), remarks)
        }
        Foreign::Zip | Foreign::Gzip => {
            raster::translate(job, &job.open(&RAW_GRIDS.map(|it| it.1), &[])?, None)
        }
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Layer {
    /// The dataset's only one.
    Raster,
    RasterTable,
    Features(usize),
}

/// Translates the layer that is named, or the only one that holds more than points.
fn of_layer(
    job: &Job,
    dataset: &Dataset,
    mosaic: Option<&vrt::Mosaic>,
    remarks: &mut Remarks,
) -> Result<PathBuf> {
    let (mut layers, mut of_points) = (Vec::new(), Vec::new());
    for (index, layer) in dataset.layers().enumerate() {
        let list = match geometry_type_flatten(layer.defn().geometry_type()) {
            OGRwkbGeometryType::wkbNone => continue,
            OGRwkbGeometryType::wkbPoint | OGRwkbGeometryType::wkbMultiPoint => &mut of_points,
            _ => &mut layers,
        };
        list.push((layer.name(), Layer::Features(index)));
    }
    if dataset.raster_count() > 0 {
        layers.push((dataset.metadata_item("IDENTIFIER", "").unwrap_or_default(), Layer::Raster));
    }
    for item in dataset.metadata_domain("SUBDATASETS").unwrap_or_default() {
        let table = item.split_once("_NAME=").and_then(|(_, name)| name.rsplit(':').next());
        layers.extend(table.map(|name| (name.into(), Layer::RasterTable)));
    }
    if layers.is_empty() {
        layers = of_points;
    } else if !of_points.is_empty() && job.part == "" {
        let names = Vec::from_iter(of_points.iter().map(|(name, _)| name));
        remarks.notes.push(format!("the layers of points {names:?} are passed over"));
    }
    let part = job.part.to_string_lossy();
    let named = layers.iter().find(|(name, _)| name.eq_ignore_ascii_case(&part));
    match (named, &layers[..]) {
        (_, []) => Err(job.refuse("it holds no grid and no features; export it again")),
        (Some((name, layer)), _) | (None, [(name, layer)])
            if named.is_some() || part.is_empty() =>
        {
            match *layer {
                Layer::Raster => raster::translate(job, dataset, mosaic),
                Layer::RasterTable => {
                    raster::translate(job, &job.open(&["GPKG"], &[&format!("TABLE={name}")])?, None)
                }
                Layer::Features(index) => {
                    vector::translate(job, dataset.layer(index).map_err(job.failure())?)
                }
            }
        }
        (_, [(first, _), ..]) => {
            let names = Vec::from_iter(layers.iter().map(|(name, _)| name));
            let example = Path::new(job.path.file_name().unwrap_or_default()).join(first);
            let fault = match &*part {
                "" => format!("it has {} layers", names.len()),
                _ => format!("it has no layer {part:?}"),
            };
            Err(job.refuse(format!("{fault}; choose from {names:?}, as in file = {example:?}")))
        }
    }
}
