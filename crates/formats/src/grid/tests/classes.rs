//! Maps of classes, and rasters that are constant along a side.

use proptest::prelude::*;
use tiff_core::{ColorMap, PhotometricInterpretation};

use super::super::description::{Description, Units};
use super::super::raster::Side;
use super::super::window::Window;
use super::*;
use crate::system::{System, Transform};

const CODES: &str = "1 1 2 3\n1 2 2 3\n3 3 1 2\n";

fn listing(entries: &[(&str, f64)], window: [[f64; 2]; 2]) -> GridOptions {
    let entries = entries.iter().map(|&(name, value)| (name.into(), value));
    GridOptions { classes: Some(Classes::Values(entries.collect())), ..over(window) }
}

fn code(i: usize, j: usize) -> u8 {
    ((i * 7 + j * 13 + i * j) % 5 * 10) as u8
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(7), failure_persistence: None, cases: 48, ..Default::default() })]

    #[test]
    fn the_value_is_that_of_the_pixel_also_when_reprojected(
        corner in prop::array::uniform2(-3000.0..3000.0_f64),
        size in 1.0..2000.0_f64,
        shares in prop::collection::vec(prop::array::uniform2(0.0..1.0_f64), 50),
        domain in prop::sample::select(vec![32_632, 32_633]),
        is_in_strips in any::<bool>(),
    ) {
        let [own, domain] = [32_633, domain].map(|code| System::epsg(code).unwrap());
        let codes = Vec::from_iter((0..100 * 100).map(|k| code(k % 100, k / 100)));
        let path = fixture(tiff(ImageBuilder::new(100, 100).strips(100), [3e5, 6e6], 150.0, &[&codes]));
        let centre = Transform::new(&own, &domain).unwrap().apply([307_500.0, 5_992_500.0]).unwrap();
        let window = [0, 1].map(|d| [0.0, size].map(|it| centre[d] + corner[d] + it));
        let to_file = Transform::new(&domain, &own).unwrap();
        let mut options = listing(&[("0", 0.5), ("10", 10.5), ("20", 20.5), ("30", 30.5), ("40", 40.5)], window);
        (options.system, options.domain_system) = (Some(own), Some(domain));
        options.reading = if is_in_strips { Reading::Checked } else { Reading::Whole };
        let grid = Grid::read(&path, &options).unwrap();
        for share in shares.into_iter().chain([[0.0; 2], [1.0; 2]]) {
            let place = [0, 1].map(|d| blend(window[d], share[d]));
            let [x, y] = to_file.apply(place).unwrap();
            let value = f64::from(code(((x - 3e5) / 150.0) as usize, ((6e6 - y) / 150.0) as usize)) + 0.5;
            prop_assert_eq!(grid.at(place[0], place[1]), value);
            let [low, high] = grid.class_bounds(place.map(|it| [it - 20.0, it + 5.0])).unwrap();
            prop_assert!(low <= value && value <= high);
        }
    }
}

#[test]
fn a_node_on_an_edge_takes_the_pixel_of_its_element() {
    for contents in
        every_format().iter().filter(|it| read(it, &over(WHOLE)).unwrap().axes()[0] == X)
    {
        let blended = read(contents, &over(WHOLE)).unwrap();
        assert!(blended.has_whole_numbers() && !blended.has_classes());
        assert_eq!(blended.at_node([14.0, 22.0], [13.9, 21.9]), 58.0);

        let grid =
            read(contents, &GridOptions { classes: Some(Classes::Codes), ..over(WHOLE) }).unwrap();
        assert_eq!(grid.axes(), [&[10.0, 12.0, 14.0, 16.0, 18.0][..], &[20.0, 22.0, 24.0, 26.0]]);
        let insides = [[13.9, 21.9], [14.1, 21.9], [13.9, 22.1], [14.1, 22.1]];
        assert_eq!(
            insides.map(|inside| grid.at_node([14.0, 22.0], inside)),
            [55.0, 57.0, 59.0, 61.0]
        );
        assert_eq!([grid.at(10.0, 20.0), grid.at(18.0, 26.0)], [53.0, 67.0]);
        assert_eq!(grid.class_bounds([[12.5, 15.0], [20.0, 21.0]]), Some([55.0, 57.0]));
    }
    let fractions = format!("{CORNER_HEADER}{}", ROWS.replace("55", "55.5"));
    assert!(!read(fractions, &over(WHOLE)).unwrap().has_whole_numbers());
}

#[test]
fn a_code_that_is_not_listed_is_missing() {
    let (text, ones) = (format!("{CORNER_HEADER}{CODES}"), [("1", 0.03)]);
    assert_refused(read(&text, &listing(&ones, WHOLE)), "`classes` lacks the codes 2, 3;");
    let filled = read(&text, &GridOptions { fill: Some(2.0), ..listing(&ones, WHOLE) }).unwrap();
    assert_eq!(
        [filled.at(13.9, 24.1), filled.at(14.1, 24.1), filled.at(17.0, 25.0)],
        [0.03, 2.0, 2.0]
    );
    assert!(filled.notes().iter().any(|note| note.ends_with("take `fill`: 2, 3")));
    // Pixels beside the domain do not matter, also if it lies within a single one.
    for window in [[[10.0, 14.0], [24.0, 26.0]], [[14.0, 16.0], [20.0, 22.0]]] {
        let grid = read(&text, &listing(&ones, window)).unwrap();
        assert_eq!([0, 1].map(|end| grid.at(window[0][end], window[1][end])), [0.03; 2]);
    }
    let marked = format!("{CORNER_HEADER}nodata_value 3\n{CODES}");
    assert_refused(read(marked, &listing(&ones, WHOLE)), "x = 11, y = 21 is missing; give `fill`");
    assert_refused(read(&text, &listing(&[("1", 1.0), ("01", 2.0)], WHOLE)), "the code 1 twice");
    assert_refused(read(&text, &listing(&[("wood", 1.0)], WHOLE)), "the file names no classes");
}

#[test]
fn a_palette_of_any_depth_is_never_blended() {
    for bits in [1_u16, 2, 4, 8] {
        let top = (1_u32 << bits) - 1;
        let length = (3 * bits).div_ceil(8);
        let row = |[a, b, c]: [u32; 3]| {
            let packed = ((a << bits | b) << bits | c) << (32 - 3 * bits);
            packed.to_be_bytes()[..length.into()].to_vec()
        };
        let image = ImageBuilder::new(length.into(), 2)
            .strips(2)
            .photometric(PhotometricInterpretation::Palette)
            .color_map(ColorMap::new(vec![0; 256], vec![0; 256], vec![0; 256]).unwrap());
        let mut bytes =
            tiff(image, [0.0, 2.0], 1.0, &[&[row([top, 0, 1]), row([0, top, 0])].concat()]);
        // The writer knows only whole bytes, so the width, the bits and the palette's length are set here.
        for (entry, place, value) in
            [([0, 1, 4, 0], 8, 3), ([2, 1, 3, 0], 8, bits), ([64, 1, 3, 0], 4, 3 << bits)]
        {
            let start = bytes.windows(4).position(|it| it == entry).unwrap() + place;
            bytes[start..start + 2].copy_from_slice(&value.to_le_bytes());
        }
        if bits == 8 {
            // A palette also counts in an image that is marked as grey.
            let start = bytes.windows(4).position(|it| it == [6, 1, 3, 0]).unwrap();
            bytes[start + 8] = 1;
        }
        let grid = read(bytes, &over([[0.0, 3.0], [0.0, 2.0]])).unwrap();
        let values = [1.1, 0.9].map(|y| [0.9, 1.1, 2.1].map(|x| grid.at(x, y)));
        assert_eq!(values, [[top, 0, 1], [0, top, 0]].map(|row| row.map(f64::from)));
    }
}

#[test]
fn flags_make_classes_and_name_them() {
    let mut file = NcFileBuilder::new();
    let dimensions = ["y", "x"].map(|name| {
        let dimension = file.add_dimension(name, 2).unwrap();
        let variable = file.add_variable::<f64>(name, &[dimension]).unwrap();
        file.write_variable(variable, &[0.0, 1.0]).unwrap();
        dimension
    });
    let cover = file.add_variable::<i8>("cover", &dimensions).unwrap();
    for (name, value) in [
        ("flag_values", NcAttrValue::Bytes(vec![10, -46])),
        ("flag_meanings", NcAttrValue::Chars("crops water".into())),
        ("_Unsigned", NcAttrValue::Chars("true".into())),
    ] {
        file.add_variable_attribute(cover, name, value).unwrap();
    }
    file.write_variable(cover, &[10_i8, -46, 10, -46]).unwrap();
    let contents = file.to_vec(NcWriteOptions { format: NcWriteFormat::Classic }).unwrap().1;
    let window = [[0.0, 1.0]; 2];
    let values =
        |options| read(&contents, &options).map(|grid| [0.4, 0.6].map(|x| grid.at(x, 0.3)));
    assert_eq!(values(over(window)).unwrap(), [10.0, 210.0]);
    assert_eq!(values(listing(&[("10", 0.04), ("water", 0.02)], window)).unwrap(), [0.04, 0.02]);
    assert_refused(values(listing(&[("wood", 0.1)], window)), r#"one of ["crops", "water"]"#);
}

#[test]
fn options_that_a_format_cannot_apply_are_refused() {
    let classes = GridOptions { classes: Some(Classes::Codes), ..over([[0.0, 0.1]; 2]) };
    assert_refused(read("0 0 1\n1 0.3 1\n0.2 1 1", &classes), "remove `classes`");
    for contents in
        [format!("{CORNER_HEADER}{ROWS}").into_bytes(), geotiff([10.0, 26.0], [1025, 1], "-1")]
    {
        for (options, key) in [
            (GridOptions { is_scattered: true, ..over(WHOLE) }, "`scattered`"),
            (GridOptions { layer: Some(1), ..over(WHOLE) }, "`layer`"),
            (GridOptions { variable: Some("z".into()), ..over(WHOLE) }, "`variable`"),
        ] {
            assert_refused(read(&contents, &options), key);
        }
    }
}

#[test]
fn a_single_sample_holds_all_along_its_side() {
    let grid = |sides, options: &GridOptions| {
        let description = Description { units: Units::Degrees, ..Description::default() };
        let window = Window::of_file(Path::new("rain.nc"), sides, description, options).unwrap();
        let mut block = |[columns, rows]: patch::Block, _: &Description| {
            Ok(rows.flat_map(|j| columns.clone().map(move |i| (5 + i + j) as f64)).collect())
        };
        window.grid(&mut block).unwrap()
    };
    let point = grid([Side::Point(12.0), Side::Point(55.0)], &over([[0.0, 900.0]; 2]));
    assert_eq!([point.at(0.0, 900.0), point.at(333.0, 7.0)], [5.0; 2]);

    let line = |first| Side::Even { first, step: 1.0, count: 3, is_reversed: false };
    let around = GridOptions { origin: Some([15.0, 54.0]), ..over([[-5e3, 5e3]; 2]) };
    let column = grid([Side::Point(200.0), line(53.0)], &around);
    assert_eq!([-5e3, 17.0, 5e3].map(|x| column.at(x, 0.0)), [6.0; 3]);

    let projected =
        GridOptions { domain_system: System::epsg(32_633), ..over([[4.9e5, 5.1e5], [6e6, 6.1e6]]) };
    assert_eq!(grid([Side::Point(12.0), Side::Point(55.0)], &projected).at(5e5, 6e6), 5.0);
    let row = grid([line(14.0), Side::Point(40.0)], &projected);
    [6e6, 6.1e6].into_iter().for_each(|y| assert_abs_diff_eq!(row.at(5e5, y), 6.0, epsilon = 1e-9));
}
