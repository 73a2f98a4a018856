use super::*;
use crate::curve::{Curve, CurveOptions};
use crate::grid::Grid;
use crate::{assert_refused, fixture};

#[test]
fn readers_name_the_format_the_feature_and_a_command() {
    let package = format!("{:\0<68}GPKG", "SQLite format 3");
    for (contents, name, command) in [
        (package.as_bytes(), "GeoPackage", "`ogr2ogr"),
        (b"GRIB\0\0\0\x02\0\0", "GRIB", "`cdo"),
        (b"\x01\r\r\n042\r\r\nYEUZ98 KWBN 061200\r\r\nGRIB\0\0\x54\x01", "GRIB", "`cdo"),
        (b"<?xml version=\"1.0\"?>\n<VRTDataset rasterXSize=\"4\">", "VRT", "`gdal_translate"),
        (b"PK\x03\x04\x14\0\0\0", "zip archive", "`unzip"),
        (b"\x1f\x8b\x08\0", "gzip", "`gunzip"),
    ] {
        let (path, options) = (fixture(contents), GridOptions::default());
        for part in [name, "feature `gdal`", command] {
            assert_refused(Grid::read(&path, &options), part);
            assert_refused(Curve::read(&path, &CurveOptions::default()), part);
            #[cfg(not(feature = "gdal"))]
            {
                assert_refused(readable(&path.join("layer"), &options), part);
                assert_refused(
                    crate::polygons::Polygons::read(&[path.to_path_buf()], &options),
                    part,
                );
            }
        }
    }
}

#[test]
fn other_files_are_left_as_they_are() {
    let workbook = format!("{:\0<30}[Content_Types].xml", "PK\x03\x04");
    for contents in
        ["# from GRIB and a <VRTDataset>\n0,1\n", "CDF\x01\0GRIB\0\0\0\x02", &workbook, ""]
    {
        let path = fixture(contents);
        for path in [&*path, &path.with_extension("absent")] {
            assert_eq!(readable(path, &GridOptions::default()).unwrap().path(), path);
        }
    }
}
