//! Tells by their content the formats that gfq has no reader of its own for.

use std::path::Path;

use crate::error::{Error, Result};
use crate::file::{self, invalid};

/// A bulletin's heading of up to this many bytes may stand before a GRIB message.
const LONGEST_HEADING: usize = 256;
/// A workbook is a zip archive whose first member has one of these names.
const WORKBOOK_MEMBERS: [&str; 5] = ["[Content_Types]", "_rels", "docProps", "xl/", "mimetype"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Foreign {
    GeoPackage,
    Grib,
    Vrt,
    Zip,
    Gzip,
}

impl Foreign {
    pub fn of(path: &Path) -> Result<Option<Self>> {
        let head = file::open_with_head(path)?.1;
        let has_at = |at: usize, mark: &str| {
            head.get(at..).is_some_and(|rest| rest.starts_with(mark.as_bytes()))
        };
        let heading = head.iter().take(LONGEST_HEADING).take_while(|&&byte| byte != 0).count();
        let is_message = |at| has_at(at, "GRIB") && matches!(head.get(at + 7), Some(1 | 2));
        let text = String::from_utf8_lossy(&head);
        Ok(match head[..] {
            [b'P', b'K', 3, 4, ..] if WORKBOOK_MEMBERS.iter().any(|it| has_at(30, it)) => None,
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Some(Self::Zip),
            [0x1f, 0x8b, 8, ..] => Some(Self::Gzip),
            _ if has_at(0, "SQLite format 3\0") && has_at(68, "GP") => Some(Self::GeoPackage),
            _ if (0..heading).any(is_message) => Some(Self::Grib),
            _ if text.trim_start_matches('\u{feff}').trim_start().starts_with('<')
                && ["<VRTDataset", "<OGRVRTDataSource"].iter().any(|it| text.contains(it)) =>
            {
                Some(Self::Vrt)
            }
            _ => None,
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::GeoPackage => "GeoPackage",
            Self::Grib => "GRIB file",
            Self::Vrt => "VRT",
            Self::Zip => "zip archive",
            Self::Gzip => "gzip file",
        }
    }

    /// For a reader that is given such a file as it is.
    pub fn refusal(self, path: &Path) -> Error {
        let file = path.file_name().unwrap_or_default().to_string_lossy();
        let file = if file.contains(' ') { format!("{file:?}") } else { file.into() };
        let remedy = match self {
            Self::GeoPackage => format!(
                "convert it with `ogr2ogr out.shp {file}` for polygons and lines, or \
                 `gdal_translate {file} out.tif` for a grid"
            ),
            Self::Grib => format!("convert it with `cdo -f nc4 copy {file} out.nc`"),
            Self::Vrt => format!("convert it with `gdal_translate {file} out.tif`"),
            Self::Zip => format!("unpack it with `unzip {file}`"),
            Self::Gzip => format!("unpack it with `gunzip -k {file}`"),
        };
        let way = match cfg!(feature = "gdal") {
            true => "the cargo feature `gdal` does not read in this place;",
            false => {
                "gfq reads only with the cargo feature `gdal`; install it with `--features gdal`, or"
            }
        };
        invalid(path, format!("this is a {}, which {way} {remedy}", self.name()))
    }
}
