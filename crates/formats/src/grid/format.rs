//! Tells the format of a file by its content.

use std::path::Path;

use super::esri;
use crate::error::Result;
use crate::table::Table;
use crate::{file, text};

pub(crate) enum Format {
    NetCdf,
    GeoTiff,
    Esri(String),
    Table(Table),
}

impl Format {
    pub(super) fn is_netcdf(path: &Path) -> Result<bool> {
        file::require_data(path)?;
        let head = file::open_with_head(path)?.1;
        Ok(matches!(head[..], [b'C', b'D', b'F', 1 | 2 | 5, ..] | [0x89, b'H', b'D', b'F', ..]))
    }

    pub fn of(path: &Path) -> Result<Self> {
        if Self::is_netcdf(path)? {
            return Ok(Self::NetCdf);
        }
        Ok(match file::open_with_head(path)?.1[..] {
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Self::GeoTiff,
            _ => match text::read_data(path)? {
                text if esri::has_header(&text) => Self::Esri(text),
                text => Self::Table(Table::parse(path, &text)?),
            },
        })
    }
}
