//! Maps as GeoTIFF, north up.

use std::io::Cursor;

use tiff_core::{Compression, Tag, TagValue};
use tiff_writer::{ImageBuilder, TiffWriter, WriteOptions};

use crate::error::{Error, Result};
use crate::frame::{Setting, check_length};
use crate::geotiff_tags::*;
use crate::markup::escaped;
use crate::system::geokeys::Keys;

/// Every GIS program understands a number here, and not all understand NaN.
const NODATA: f32 = -9999.0;
const ROWS_IN_STRIP: u32 = 64;

/// Even pixels, in rows from the north.
#[derive(Clone, Copy, Debug)]
pub struct Pixels {
    /// The north-west corner of the first.
    pub corner: [f64; 2],
    /// Their width and height.
    pub size: [f64; 2],
    /// Along x and along y.
    pub counts: [u32; 2],
}

impl Pixels {
    /// The centre of a pixel.
    pub fn centre(&self, [column, row]: [u32; 2]) -> [f64; 2] {
        let ([west, north], [width, height]) = (self.corner, self.size);
        [west + (f64::from(column) + 0.5) * width, north - (f64::from(row) + 0.5) * height]
    }
}

/// Writes one band, with a description and a unit. NaN marks a missing value.
pub fn write(
    path: &std::path::Path,
    pixels: Pixels,
    [description, unit]: [&str; 2],
    values: &[f32],
    setting: &Setting,
) -> Result<()> {
    let Pixels { corner: [west, north], size: [width, height], counts: [columns, rows] } = pixels;
    check_length(description, values, columns as usize * rows as usize)?;
    let band = |role: &str, text: &str| {
        format!(
            "<Item name=\"{}\" sample=\"0\" role=\"{role}\">{}</Item>",
            role.to_uppercase(),
            escaped(text)
        )
    };
    let start = setting.start.map(|date| format!("<Item name=\"START\">{date}</Item>"));
    let items =
        [start.unwrap_or_default(), band("description", description), band("unittype", unit)];
    let keys = Keys::of(setting.system.as_ref());
    let metadata = format!("<GDALMetadata>{}</GDALMetadata>", items.concat());
    let tags = [
        (PIXEL_SCALE, TagValue::Double(vec![width, height, 0.0])),
        (TIEPOINT, TagValue::Double(vec![0.0, 0.0, 0.0, west, north, 0.0])),
        (GDAL_METADATA, TagValue::Ascii(metadata)),
        (GDAL_NODATA, TagValue::Ascii(NODATA.to_string())),
    ];
    let system = [
        (!keys.directory.is_empty()).then_some((KEY_DIRECTORY, TagValue::Short(keys.directory))),
        (!keys.text.is_empty()).then_some((KEY_TEXT, TagValue::Ascii(keys.text))),
    ];
    let image = ImageBuilder::new(columns, rows).sample_type::<f32>().strips(ROWS_IN_STRIP);
    let image =
        tags.into_iter().chain(system.into_iter().flatten()).fold(
            image.compression(Compression::Deflate).deflate_level(1),
            |image, (code, value)| image.tag(Tag::new(code, value)),
        );
    let encode = || -> tiff_writer::Result<Vec<u8>> {
        let mut file = TiffWriter::new(Cursor::new(Vec::new()), WriteOptions::default())?;
        let image = file.add_image(image)?;
        for (number, strip) in values.chunks(columns as usize * ROWS_IN_STRIP as usize).enumerate()
        {
            let strip =
                Vec::from_iter(strip.iter().map(|&it| if it.is_nan() { NODATA } else { it }));
            file.write_block(&image, number, &strip)?;
        }
        Ok(file.finish()?.into_inner())
    };
    crate::atomic::write(path, encode().map_err(|cause| Error::writing(path, cause))?)
}
