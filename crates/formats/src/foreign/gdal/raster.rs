//! Copies one band to a GeoTIFF, with all that is said of its values.

use std::ops::Range;
use std::path::{Path, PathBuf};

use gdal::errors::Result as Outcome;
use gdal::raster::{
    Buffer, ColorInterpretation, GdalDataType, GdalType, RasterBand, RasterCreationOptions,
};
use gdal::{Dataset, DriverManager, Metadata};

use super::crop::Crop;
use super::job::Job;
use super::vrt::Mosaic;
use crate::error::Result;

/// The rows that are in memory together.
const STRIP: usize = 256;
/// The items of metadata that say what values mean.
const ITEMS: [&str; 4] = ["unit", "units", "positive", "standard_name"];

pub fn translate(job: &Job, dataset: &Dataset, mosaic: Option<&Mosaic>) -> Result<PathBuf> {
    let bands = dataset.rasterbands().collect::<Outcome<Vec<_>>>().map_err(job.failure())?;
    let band = match &bands[..] {
        [band] => band,
        [band, alpha] if alpha.color_interpretation() == ColorInterpretation::AlphaBand => band,
        _ => {
            return Err(job.refuse(format!(
                "this is a picture or has {} bands; export one band of numbers, as with \
                 `gdal_translate -b 1`",
                bands.len()
            )));
        }
    };
    let mut wkt = job.wkt(dataset.spatial_ref().ok())?;
    let mut items = stated(dataset, band);
    // `gdalbuildvrt` leaves out what its tiles say of their values.
    if let Some(path) = mosaic.and_then(|it| it.plain_tile.as_ref()) {
        let tile = Dataset::open(path).map_err(job.failure())?;
        if items.is_empty() {
            items = stated(&tile, &tile.rasterband(1).map_err(job.failure())?);
        }
        if wkt.is_empty() && tile.geo_transform().is_ok() {
            wkt = job.wkt(tile.spatial_ref().ok())?;
        }
    }
    let (crop, target) = (Crop::of(job, dataset, &wkt, 1)?, job.target("tif", &wkt)?);
    let copy = Transfer { band, crop, mosaic, items, target: &target };
    match band.band_type() {
        _ if band.color_table().is_some() => {
            copy.write(|code| if code.is_nan() { u16::MAX } else { code as u16 }, u16::MAX.into())
        }
        GdalDataType::UInt8
        | GdalDataType::Int16
        | GdalDataType::UInt16
        | GdalDataType::Float32 => copy.write(|value| value as f32, f64::NAN),
        _ => copy.write(|value| value, f64::NAN),
    }
    .map_err(job.failure())?;
    Ok(target)
}

/// Later items go before earlier ones.
fn stated(dataset: &Dataset, band: &RasterBand) -> Vec<(&'static str, String)> {
    let item = |key| Some((key, band.metadata_item(key, "").or(dataset.metadata_item(key, ""))?));
    let unit = Some(("units", band.unit())).filter(|(_, unit)| !unit.is_empty());
    ITEMS.into_iter().filter_map(item).chain(unit).collect()
}

/// The stored numbers of some columns and rows, with NaN for missing ones.
pub fn read(band: &RasterBand, [columns, rows]: &[Range<usize>; 2]) -> Outcome<Vec<f64>> {
    let (corner, size) =
        ((columns.start as isize, rows.start as isize), (columns.len(), rows.len()));
    let mut values = band.read_as::<f64>(corner, size, size, None)?.into_shape_and_vec().1;
    if !band.mask_flags()?.is_all_valid() {
        let shown = band.open_mask_band()?.read_as::<u8>(corner, size, size, None)?;
        let hidden = values.iter_mut().zip(shown.data()).filter(|(_, shown)| **shown == 0);
        hidden.for_each(|(value, _)| *value = f64::NAN);
    }
    Ok(values)
}

struct Transfer<'a> {
    band: &'a RasterBand<'a>,
    crop: Crop,
    mosaic: Option<&'a Mosaic>,
    items: Vec<(&'static str, String)>,
    target: &'a Path,
}

impl Transfer<'_> {
    /// `store` gives `nodata` for NaN.
    fn write<T: GdalType + Copy>(&self, store: fn(f64) -> T, nodata: f64) -> Outcome<()> {
        let Crop { ranges: [columns, rows], axes: [[x, dx], [y, dy]] } = &self.crop;
        let layout = RasterCreationOptions::from_iter(["BIGTIFF=IF_SAFER"]);
        let mut image = DriverManager::get_driver_by_name("GTiff")?
            .create_with_band_type_with_options::<T, _>(
                self.target,
                columns.len(),
                rows.len(),
                1,
                &layout,
            )?;
        image.set_geo_transform(&[*x, *dx, 0.0, *y, 0.0, *dy])?;
        let (source, mut band) = (self.band, image.rasterband(1)?);
        source.color_table().inspect(|palette| band.set_color_table(palette));
        band.set_no_data_value(Some(nodata))?;
        band.set_scale(source.scale().unwrap_or(1.0))?;
        band.set_offset(source.offset().unwrap_or(0.0))?;
        band.set_description(&source.description()?)?;
        for (key, text) in &self.items {
            band.set_metadata_item(key, text, "")?;
        }
        for start in rows.clone().step_by(STRIP) {
            let block = [columns.clone(), start..rows.end.min(start + STRIP)];
            let mut values = read(source, &block)?;
            self.mosaic.inspect(|mosaic| mosaic.blank_gaps(&block, &mut values));
            let size = (columns.len(), block[1].len());
            let mut stored = Buffer::new(size, values.into_iter().map(store).collect());
            band.write((0, (start - rows.start) as isize), size, &mut stored)?;
        }
        image.close()
    }
}
