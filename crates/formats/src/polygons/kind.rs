//! The format of a file of polygons or lines, told by its first bytes.

use std::path::Path;

use crate::error::Result;
use crate::file;

pub enum Kind {
    GeoJson,
    Shapefile,
    Other,
}

pub fn kind(path: &Path) -> Result<Kind> {
    file::require_data(path)?;
    let head = file::open_with_head(path)?.1;
    // Marks of byte order, and the zeros of UTF-16, are passed over.
    let first = head.iter().find(|byte| byte.is_ascii_graphic());
    Ok(match head[..] {
        [0, 0, 0x27, 0x0a, ..] => Kind::Shapefile,
        _ if first == Some(&b'{') => Kind::GeoJson,
        _ => Kind::Other,
    })
}
