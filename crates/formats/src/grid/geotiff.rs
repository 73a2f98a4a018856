//! Single-band GeoTIFF images.

use std::path::Path;

use tiff_reader::{Ifd, TiffFile};

use super::description::Description;
use super::patch::Block;
use super::raster::{Raster, Side};
use super::sidecar::{self, Affine};
use crate::error::{Error, Result};
use crate::file::invalid;
use crate::geotiff_tags::*;
use crate::system::geokeys::Keys;

const SUBFILE_TYPE: u16 = 254;
const FULL_MASK: u64 = 4;
const COLOUR_MAP: u16 = 320;

pub fn read<T>(path: &Path, take: impl FnOnce(Raster) -> Result<T>) -> Result<T> {
    let file = TiffFile::open(path).map_err(unreadable(path))?;
    let image = Image { path, file: &file, tags: file.ifd(0).map_err(unreadable(path))? };
    let directory = image.tags.tag(KEY_DIRECTORY).and_then(|tag| tag.value.as_u16_slice());
    let keys = Keys {
        directory: directory.unwrap_or_default().to_vec(),
        doubles: image.doubles(KEY_DOUBLES),
        text: image.text(KEY_TEXT).unwrap_or_default().into(),
    };
    let decode = image.decoder()?;

    // GDAL keeps a mask in the file, or beside it.
    let outer = sidecar::beside(path, &["msk"])
        .map(TiffFile::open)
        .transpose()
        .map_err(unreadable(path))?;
    let is_mask =
        |tags: &&Ifd| tags.tag(SUBFILE_TYPE).and_then(|tag| tag.value.as_u64()) == Some(FULL_MASK);
    let inner = file.ifds().iter().find(is_mask).map(|tags| (&file, tags));
    let mask = inner.or(outer.as_ref().and_then(|file| Some((file, file.ifds().first()?))));

    let mut pixels = |block: Block, description: &Description| {
        let mut values = image.pixels(&block, decode)?;
        // A block that was never written holds the nodata value, or else zeros.
        if !description.markers.is_empty() {
            image.blank_sparse(&block, &mut values);
        }
        if let Some((file, tags)) = mask {
            let [columns, rows] = &block;
            let shown = file
                .read_window_from_ifd::<u8>(
                    tags,
                    rows.start,
                    columns.start,
                    rows.len(),
                    columns.len(),
                )
                .map_err(unreadable(path))?;
            let hidden = values.iter_mut().zip(shown).filter(|(_, shown)| *shown == 0);
            hidden.for_each(|(value, _)| *value = f64::NAN);
        }
        Ok(values)
    };
    let (sides, description) = (image.sides(&keys)?, image.description(&keys)?);
    take(Raster { sides, description, read: &mut pixels })
}

struct Image<'a> {
    path: &'a Path,
    file: &'a TiffFile,
    tags: &'a Ifd,
}

/// The size of a pixel, and its number from its bytes.
type Decoder = (usize, fn(&[u8]) -> f64);

macro_rules! decoder {
    ($number:ty, $value:ident => $float:expr) => {
        (size_of::<$number>(), |bytes| {
            let $value = <$number>::from_ne_bytes(std::array::from_fn(|k| bytes[k]));
            $float
        })
    };
    ($number:ty) => {
        decoder!($number, value => value as f64)
    };
}

impl Image<'_> {
    fn doubles(&self, tag: u16) -> Vec<f64> {
        self.tags.tag(tag).and_then(|tag| tag.value.as_f64_vec()).unwrap_or_default()
    }

    fn text(&self, tag: u16) -> Option<&str> {
        Some(self.tags.tag(tag)?.value.as_str()?.trim_end_matches('\0'))
    }

    fn decoder(&self) -> Result<Decoder> {
        let layout = self.tags.raster_layout().map_err(unreadable(self.path))?;
        let refuse = |cause: String| Err(invalid(self.path, cause));
        if layout.samples_per_pixel != 1 {
            let advice = "export one band of numbers, as with `gdal_translate -b 1`";
            return refuse(format!("this is a picture or has several bands; {advice}"));
        }
        Ok(match (layout.sample_format, layout.bits_per_sample) {
            // The decoder gives a byte for each of the smaller pixels.
            (1, 1 | 2 | 4 | 8) => decoder!(u8),
            (1, 16) => decoder!(u16),
            (1, 32) => decoder!(u32),
            (1, 64) => decoder!(u64),
            (2, 8) => decoder!(i8),
            (2, 16) => decoder!(i16),
            (2, 32) => decoder!(i32),
            (2, 64) => decoder!(i64),
            (3, 16) => decoder!(half::f16, value => value.into()),
            (3, 32) => decoder!(f32),
            (3, 64) => decoder!(f64, value => value),
            (_, bits) => {
                return refuse(format!(
                    "gfq cannot read its kind of numbers, of {bits} bits; convert them, as with \
                     `gdal_translate -ot Float32`"
                ));
            }
        })
    }

    /// Where the file's own tags put it. They may give the centre of the first pixel for its corner.
    fn own_affine(&self) -> Result<Option<Affine>> {
        let [tiepoint, scale, matrix] =
            [TIEPOINT, PIXEL_SCALE, TRANSFORMATION].map(|tag| self.doubles(tag));
        Ok(match (&tiepoint[..], &scale[..], &matrix[..]) {
            (&[i, j, _, x, y, _], &[dx, dy, ..], _) => {
                Some([x - i * dx, dx, 0.0, y + j * dy, 0.0, -dy])
            }
            (_, _, &[dx, turn_x, _, x, turn_y, dy, _, y, ..]) => {
                Some([x, dx, turn_x, y, turn_y, dy])
            }
            ([], _, []) => None,
            _ => return Err(rotated(self.path)),
        })
    }

    fn sides(&self, keys: &Keys) -> Result<[Side; 2]> {
        let path = self.path;
        let (affine, to_centre) = match (sidecar::aux_affine(path)?, self.own_affine()?) {
            (Some(affine), _) => (Some(affine), 0.5),
            (None, Some(own)) => (Some(own), if keys.are_pixels_points() { 0.0 } else { 0.5 }),
            (None, None) => (sidecar::world_affine(path)?, 0.5),
        };
        let side = |corner: f64, step: f64, count: u32| Side::Even {
            first: corner + to_centre * step,
            step,
            count: count.into(),
            is_reversed: false,
        };
        match affine {
            Some([x, dx, 0.0, y, 0.0, dy]) => {
                Ok([side(x, dx, self.tags.width()), side(y, dy, self.tags.height())])
            }
            Some(_) => Err(rotated(path)),
            None => Err(invalid(path, "the image has no coordinates; export it as GeoTIFF")),
        }
    }

    fn description(&self, keys: &Keys) -> Result<Description> {
        let path = self.path;
        let (system, heights) =
            keys.read().map_err(|it| invalid(path, format!("{it}; reproject the image")))?;
        let nodata = self.text(GDAL_NODATA).map(|text| sidecar::number(path, "nodata value", text));
        let markers = Vec::from_iter(nodata.transpose()?);
        let mut description = Description { system, heights, markers, ..Description::default() };
        // GDAL leaves an image marked as grey if its palette is added after its pixels.
        // One of a single bit has a palette of black and white.
        description.has_classes = self.tags.tag(COLOUR_MAP).is_some()
            || self.tags.bits_per_sample().is_ok_and(|bits| bits == [1]);

        // GDAL keeps a band's properties as `<Item sample="0" role="scale">0.1</Item>`.
        let metadata = format!("<all>{}</all>", self.text(GDAL_METADATA).unwrap_or_default());
        let tree = sidecar::parse_xml(path, &metadata)?;
        let mut items = Vec::from_iter(tree.descendants().filter(|node| node.has_tag_name("Item")));
        // What is said of the band goes before what is said of the file.
        items.sort_by_key(|item| ["sample", "role"].map(|key| item.has_attribute(key)));
        for item in items {
            let text = item.text().unwrap_or_default();
            match item.attribute("role") {
                Some(role @ ("scale" | "offset")) => {
                    let packing = description.packing.get_or_insert([1.0, 0.0]);
                    packing[usize::from(role == "offset")] = sidecar::number(path, role, text)?;
                }
                Some("description") => {
                    description.values.is_called_depth = text.eq_ignore_ascii_case("depth")
                }
                role => description.take_item(role.or(item.attribute("name")).unwrap_or(""), text),
            }
        }
        Ok(description)
    }

    /// Decodes only the strips or tiles that the block touches.
    fn pixels(&self, [columns, rows]: &Block, (size, decode): Decoder) -> Result<Vec<f64>> {
        let bytes = self
            .file
            .read_window_bytes_from_ifd(
                self.tags,
                rows.start,
                columns.start,
                rows.len(),
                columns.len(),
            )
            .map_err(unreadable(self.path))?;
        Ok(bytes.chunks_exact(size).map(decode).collect())
    }

    fn blank_sparse(&self, [columns, rows]: &Block, values: &mut [f64]) {
        let tags = self.tags;
        let lengths = tags.tile_byte_counts().or(tags.strip_byte_counts()).unwrap_or_default();
        let offsets = tags.tile_offsets().or(tags.strip_offsets()).unwrap_or_default();
        if !lengths.contains(&0) && !offsets.contains(&0) {
            return;
        }
        let width = tags.tile_width().unwrap_or(tags.width()).max(1) as usize;
        let height = tags.tile_height().unwrap_or(tags.rows_per_strip()).max(1) as usize;
        let across = (tags.width() as usize).div_ceil(width);
        let places = rows
            .clone()
            .flat_map(|j| columns.clone().map(move |i| j / height * across + i / width));
        for (value, chunk) in values.iter_mut().zip(places) {
            if [&lengths, &offsets].iter().any(|all| all.get(chunk) == Some(&0)) {
                *value = f64::NAN;
            }
        }
    }
}

fn rotated(path: &Path) -> Error {
    invalid(path, "the image is rotated or warped; resample it north-up, as with `gdalwarp`")
}

fn unreadable(path: &Path) -> impl Fn(tiff_reader::TiffError) -> Error {
    let advice = "fetch it again, or convert it with `gdal_translate -co COMPRESS=DEFLATE`";
    move |cause| invalid(path, format!("unreadable GeoTIFF ({cause}); {advice}"))
}
