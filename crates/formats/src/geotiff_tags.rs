//! The numbers of the TIFF tags that GeoTIFF and GDAL add.

pub const PIXEL_SCALE: u16 = 33_550;
pub const TIEPOINT: u16 = 33_922;
pub const TRANSFORMATION: u16 = 34_264;
pub const KEY_DIRECTORY: u16 = 34_735;
pub const KEY_DOUBLES: u16 = 34_736;
pub const KEY_TEXT: u16 = 34_737;
pub const GDAL_METADATA: u16 = 42_112;
pub const GDAL_NODATA: u16 = 42_113;
