//! Every fixture holds the bed x + 2y on 4 by 3 cells that cover [10, 18] by [20, 26].

mod classes;
mod tiles;

use std::io::Cursor;

use approx::assert_abs_diff_eq;
use netcdf_reader::NcAttrValue;
use netcdf_writer::{NcFileBuilder, NcWriteFormat, NcWriteOptions};
use tiff_core::{Compression, Tag, TagValue};
use tiff_writer::{ImageBuilder, TiffWriteSample, TiffWriter, WriteOptions};

use super::lattice::blend;
use super::*;
use crate::error::Error;
use crate::geotiff_tags::*;
use crate::{assert_refused, fixture};

const X: [f64; 4] = [11.0, 13.0, 15.0, 17.0];
const Y: [f64; 3] = [21.0, 23.0, 25.0];
const NORTH_FIRST: [f64; 3] = [25.0, 23.0, 21.0];
const WHOLE: [[f64; 2]; 2] = [[10.0, 18.0], [20.0, 26.0]];
const CORNER_HEADER: &str = "ncols 4\nnrows 3\nxllcorner 10\nyllcorner 20\ncellsize 2\n";
const ROWS: &str = "61 63 65 67\n57 59 61 63\n53 55 57 59\n";

fn over(window: [[f64; 2]; 2]) -> GridOptions {
    GridOptions { window, ..Default::default() }
}

fn read(contents: impl AsRef<[u8]>, options: &GridOptions) -> Result<Grid> {
    Grid::read(&fixture(contents), options)
}

fn packed(x: f64, y: f64) -> i16 {
    (2.0 * (x + 2.0 * y - 50.0)) as i16
}

fn xyz(header: &str, row: impl Fn(f64, f64) -> String) -> String {
    let rows = NORTH_FIRST.iter().flat_map(|&y| X.map(|x| row(x, y) + "\n"));
    format!("{header}\n{}", rows.collect::<String>())
}

/// Packed integers over two named axes, the slower one first.
fn netcdf(format: NcWriteFormat, axes: [(&str, &[f64]); 2], fill_value: i16) -> Vec<u8> {
    let mut file = NcFileBuilder::new();
    let dimensions = axes.map(|(name, positions)| {
        let dimension = file.add_dimension(name, positions.len() as u64).unwrap();
        let variable = file.add_variable::<f64>(name, &[dimension]).unwrap();
        file.write_variable(variable, positions).unwrap();
        dimension
    });
    let bed = file.add_variable::<i16>("bed", &dimensions).unwrap();
    for (name, value) in [
        ("scale_factor", NcAttrValue::Doubles(vec![0.5])),
        ("add_offset", NcAttrValue::Doubles(vec![50.0])),
        ("_FillValue", NcAttrValue::Shorts(vec![fill_value])),
    ] {
        file.add_variable_attribute(bed, name, value).unwrap();
    }
    let [(slow_name, slow), (_, fast)] = axes;
    let value = |a, b| if slow_name == "x" { packed(a, b) } else { packed(b, a) };
    let values: Vec<i16> =
        slow.iter().flat_map(|&a| fast.iter().map(move |&b| value(a, b))).collect();
    file.write_variable(bed, &values).unwrap();
    file.to_vec(NcWriteOptions { format }).unwrap().1
}

/// An image of square pixels whose first is tied to (`x`, `y`), from its strips or tiles.
fn tiff<T: TiffWriteSample>(
    image: ImageBuilder,
    [x, y]: [f64; 2],
    size: f64,
    blocks: &[&[T]],
) -> Vec<u8> {
    let image = image
        .sample_type::<T>()
        .tag(Tag::new(TIEPOINT, TagValue::Double(vec![0.0, 0.0, 0.0, x, y, 0.0])))
        .tag(Tag::new(PIXEL_SCALE, TagValue::Double(vec![size, size, 0.0])));
    let mut file = TiffWriter::new(Cursor::new(Vec::new()), WriteOptions::default()).unwrap();
    let image = file.add_image(image).unwrap();
    for (number, block) in blocks.iter().enumerate() {
        file.write_block(&image, number, block).unwrap();
    }
    file.finish().unwrap().into_inner()
}

/// Packed integers in strips of two rows.
fn geotiff(tiepoint: [f64; 2], [key, value]: [u16; 2], nodata: &str) -> Vec<u8> {
    let packing = r#"<Item role="offset">50</Item><Item role="scale">0.5</Item>"#;
    let image = ImageBuilder::new(4, 3)
        .strips(2)
        .tag(Tag::new(KEY_DIRECTORY, TagValue::Short(vec![1, 1, 0, 1, key, 0, 1, value])))
        .tag(Tag::new(GDAL_NODATA, TagValue::Ascii(nodata.into())))
        .tag(Tag::new(GDAL_METADATA, TagValue::Ascii(packing.into())));
    let values = NORTH_FIRST.map(|y| X.map(|x| packed(x, y)));
    tiff(image, tiepoint, 2.0, &[values[..2].as_flattened(), &values[2]])
}

fn every_format() -> Vec<Vec<u8>> {
    let texts = [
        format!("{CORNER_HEADER}{ROWS}"),
        format!("Survey\nNCOLS 4\nNROWS 3\nXLLCENTER 11,0\nYLLCENTER 21\nDX 2\nDY 2\n\n{ROWS}"),
        format!("4 ncols\n3 nrows\n11 xlower\n21 ylower\n2 cellsize\n-9 nodata_value\n{ROWS}"),
        format!("{CORNER_HEADER}{}", ROWS.replace(' ', "\n")),
        xyz("", |x, y| format!("{x} {y} {}", x + 2.0 * y)),
        xyz("Z;Y;X", |x, y| format!("{},0;{y};{x}", x + 2.0 * y)),
    ];
    let binaries = [
        netcdf(NcWriteFormat::Classic, [("y", &Y), ("x", &X)], -1),
        netcdf(NcWriteFormat::Offset64, [("y", &NORTH_FIRST), ("x", &X)], -1),
        netcdf(NcWriteFormat::Classic, [("x", &[17.0, 14.0, 13.0, 11.0]), ("y", &Y)], -1),
        netcdf(NcWriteFormat::Nc4, [("x", &[17.0, 15.0, 11.0]), ("y", &NORTH_FIRST)], -1),
        geotiff([10.0, 26.0], [1025, 1], "-1"),
        geotiff([11.0, 25.0], [1025, 2], "nan"),
    ];
    texts.into_iter().map(String::into_bytes).chain(binaries).collect()
}

#[test]
fn every_format_gives_the_same_plane_up_to_its_cell_edges() {
    for contents in every_format() {
        assert!(is_grid(&fixture(&contents), None, true).unwrap());
        for window in [WHOLE, [[15.5, 18.0], [20.0, 22.0]], [[10.0, 10.5], [25.5, 26.0]]] {
            let grid = read(&contents, &over(window)).unwrap();
            for (s, t) in [(0.0, 0.0), (1.0, 0.0), (0.3, 0.6), (0.0, 1.0), (1.0, 1.0)] {
                let (x, y) = (blend(window[0], s), blend(window[1], t));
                assert_abs_diff_eq!(grid.at(x, y), x + 2.0 * y, epsilon = 1e-12);
            }
        }
    }
}

#[test]
fn strips_that_are_read_later_give_the_values_of_the_whole() {
    for (contents, reading) in
        every_format().iter().flat_map(|it| [(it, Reading::Checked), (it, Reading::Trusted(false))])
    {
        let path = fixture(contents);
        let grid = Grid::read(&path, &GridOptions { reading, ..over(WHOLE) }).unwrap();
        assert_eq!(grid.at(12.0, 24.0), Grid::read(&path, &over(WHOLE)).unwrap().at(12.0, 24.0));
    }
}

#[test]
fn compressed_tiles_that_overhang_the_image_are_joined() {
    let image = ImageBuilder::new(20, 20).tiles(16, 16).compression(Compression::Lzw);
    let tiles = [1_u8, 2, 3, 4].map(|tile| [tile; 16 * 16]);
    let bytes = tiff(image, [0.0, 20.0], 1.0, &tiles.each_ref().map(|tile| &tile[..]));
    let grid = read(bytes, &over([[10.0, 20.0], [0.0, 10.0]])).unwrap();
    let corners = [(15.5, 4.5), (16.5, 4.5), (15.5, 3.5), (19.5, 0.5)];
    assert_eq!(corners.map(|(x, y)| grid.at(x, y)), [1.0, 2.0, 3.0, 4.0]);
}

#[test]
fn interpolation_is_bilinear() {
    let grid = read("0 0 0\n2 0 0\n0 4 0\n2 4 8", &over([[0.0, 2.0], [0.0, 4.0]])).unwrap();
    assert_eq!(grid.at(0.5, 3.0), 1.5);
}

#[test]
fn a_grid_that_falls_short_prints_both_extents() {
    assert_refused(
        read(format!("{CORNER_HEADER}{ROWS}"), &over([[10.0, 18.1], [20.0, 26.0]])),
        "covers x = [10, 18], y = [20, 26], but the domain is x = [10, 18.1], y = [20, 26]",
    );
}

#[test]
fn a_missing_value_matters_only_inside_the_domain() {
    let gap = packed(17.0, 25.0);
    for contents in [
        format!("{CORNER_HEADER}nodata_value 67\n{ROWS}").into_bytes(),
        xyz("", |x, y| format!("{x} {y} {}", x + 2.0 * y)).replace("17 25 67", "").into_bytes(),
        netcdf(NcWriteFormat::Classic, [("y", &Y), ("x", &X)], gap),
        geotiff([10.0, 26.0], [1025, 1], &gap.to_string()),
    ] {
        assert_refused(read(&contents, &over(WHOLE)), "the value at x = 17, y = 25 is missing");
        let filled = read(&contents, &GridOptions { fill: Some(3.0), ..over(WHOLE) }).unwrap();
        assert_eq!(filled.at(17.0, 25.0), 3.0);
        let beside = read(&contents, &over([[10.0, 16.0], [20.0, 26.0]])).unwrap();
        assert_eq!(beside.at(16.0, 26.0), 68.0);
    }
}

#[test]
fn minus_9999_is_a_depth_unless_declared_missing() {
    let text = format!("{CORNER_HEADER}{}", ROWS.replace("53", "-9999"));
    assert_eq!(read(&text, &over(WHOLE)).unwrap().at(11.0, 21.0), -9999.0);
    let declared = GridOptions { missing: Some(-9999.0), ..over(WHOLE) };
    assert_refused(read(&text, &declared), "x = 11, y = 21 is missing");
}

#[test]
fn degrees_need_an_origin_and_are_projected_about_it() {
    let degree = 111_194.926_644_558_73;
    let mut options = over([[0.0, degree], [0.0, degree]]);
    for contents in [
        format!("{CORNER_HEADER}{ROWS}").into_bytes(),
        xyz("lat,lon,z", |x, y| format!("{y},{x},{}", x + 2.0 * y)).into_bytes(),
        netcdf(NcWriteFormat::Classic, [("lat", &Y), ("lon", &X)], -1),
        geotiff([10.0, 26.0], [1024, 2], "-1"),
    ] {
        options.origin = None;
        assert_refused(read(&contents, &options), "`domain.origin = { lon = .., lat = .. }`");
        for lon in [13.0, 13.0 - 360.0] {
            options.origin = Some([lon, 23.0]);
            let grid = read(&contents, &options).unwrap();
            let one_east = degree * 23_f64.to_radians().cos();
            assert_abs_diff_eq!(grid.at(one_east, degree), 14.0 + 2.0 * 24.0, epsilon = 1e-9);
        }
    }
}

#[test]
fn arc_minutes_are_not_mistaken_for_metres() {
    let text = format!("ncols 4\nnrows 3\nxlower -70\nylower 40\ncellsize 0.016666667\n{ROWS}");
    assert_refused(read(text, &over([[-70.0, -69.96], [40.0, 40.03]])), "it is in degrees");
}

#[test]
fn an_unknown_variable_lists_those_found() {
    let contents = netcdf(NcWriteFormat::Classic, [("y", &Y), ("x", &X)], -1);
    let named = |name: &str| GridOptions { variable: Some(name.into()), ..over(WHOLE) };
    assert_refused(read(&contents, &named("z")), r#"the gridded variables are ["bed"]"#);
    assert_eq!(read(&contents, &named("BED")).unwrap().at(11.0, 21.0), 53.0);
}

#[test]
fn broken_text_grids_name_the_cause() {
    let sound = format!("{CORNER_HEADER}{ROWS}");
    for (from, to, cause) in [
        ("ncols 4", "ncols 4000000000000", "samples along each side"),
        ("nrows 3", "nrows 4000000", "promises 4 by 4000000 values but 12 follow"),
        ("cellsize 2", "cellsize 0", "positive cellsize"),
        ("xllcorner 10\n", "", "xllcorner and xllcenter"),
        ("63\n53", "63 53\n", ":7: this row has 5 values"),
        ("55", "5S", ":8: \"5S\" is not a finite number"),
    ] {
        assert_refused(read(sound.replace(from, to), &over(WHOLE)), cause);
    }
    let unit_square = over([[0.0, 1.0]; 2]);
    assert_refused(read("0 0 1\n1 1 1\n2 2 1\n3 3 1", &unit_square), "span no area");
    assert_refused(read("0 0 1\n1 0 1\n0 1 1\n1 1 1\n1 1 2", &unit_square), ":5: a second value");
}

#[test]
fn truncated_binary_files_never_give_other_values() {
    for contents in every_format().iter().filter(|contents| contents.contains(&0)) {
        let whole = read(contents, &over(WHOLE)).unwrap();
        for length in (0..contents.len()).step_by(7) {
            match read(&contents[..length], &over(WHOLE)) {
                Ok(grid) => assert!(grid.numbers().eq(whole.numbers())),
                Err(error) => assert!(matches!(error, Error::Invalid { .. })),
            }
        }
    }
}

#[test]
fn tables_of_curves_are_not_grids() {
    for text in ["0,1\n1,2", "t,a,b\n0,0,5\n1,1,5\n1,0,5\n2,1,5", "0 0 1\n1 0 2\n2 0 3"] {
        assert!(!is_grid(&fixture(text), None, true).unwrap(), "{text}");
    }
    let absent = tempfile::tempdir().unwrap().path().join("bed.nc");
    assert!(matches!(is_grid(&absent, None, true), Err(Error::Missing { .. })));
}
