//! Tiles are compared with the grid that they were cut from.

use std::ops::Range;

use proptest::prelude::*;
use tempfile::TempPath;

use super::*;
use crate::system::System;

const NODATA: f64 = -7777.0;

#[derive(Clone, Copy, Debug)]
enum Kind {
    GeoTiff,
    Esri,
    NetCdf,
    Xyz,
}

/// Square pixels, counted from the south-west corner.
#[derive(Clone, Copy, Debug)]
struct Plan {
    corner: [f64; 2],
    size: f64,
}

const UNIT: Plan = Plan { corner: [1000.0, 2000.0], size: 1.0 };

impl Plan {
    fn at(&self, d: usize, index: f64) -> f64 {
        self.corner[d] + index * self.size
    }

    fn window(&self, ranges: [[f64; 2]; 2]) -> GridOptions {
        over([0, 1].map(|d| ranges[d].map(|index| self.at(d, index))))
    }

    fn image(
        &self,
        [columns, rows]: [Range<usize>; 2],
        tags: Vec<Tag>,
        value: impl Fn(usize, usize) -> f64,
    ) -> TempPath {
        let image =
            ImageBuilder::new(columns.len() as u32, rows.len() as u32).strips(rows.len() as u32);
        let corner = [self.at(0, columns.start as f64), self.at(1, rows.end as f64)];
        let value = &value;
        let values =
            Vec::from_iter(rows.rev().flat_map(|j| columns.clone().map(move |i| value(i, j))));
        fixture(tiff(
            tags.into_iter().fold(image, ImageBuilder::tag),
            corner,
            self.size,
            &[&values],
        ))
    }

    fn file(
        &self,
        kind: Kind,
        block: [Range<usize>; 2],
        value: impl Fn(usize, usize) -> f64,
    ) -> TempPath {
        let ([columns, rows], value) = (&block, &value);
        let centre = |d: usize, index: usize| self.at(d, index as f64 + 0.5);
        let north_first = rows.clone().rev().flat_map(|j| columns.clone().map(move |i| (i, j)));
        match kind {
            Kind::GeoTiff => self.image(
                block,
                vec![Tag::new(GDAL_NODATA, TagValue::Ascii(NODATA.to_string()))],
                value,
            ),
            Kind::Esri => {
                let [x, y] = [0, 1].map(|d| self.at(d, block[d].start as f64));
                let (width, height, size) = (columns.len(), rows.len(), self.size);
                let values =
                    String::from_iter(north_first.map(|(i, j)| format!("{} ", value(i, j))));
                let values = values.replace(' ', "\n");
                fixture(format!(
                    "ncols {width}\nnrows {height}\nxllcorner {x}\nyllcorner {y}\ncellsize {size}\n\
                     nodata_value {NODATA}\n{values}"
                ))
            }
            Kind::Xyz => {
                let row = |(i, j)| format!("{} {} {}\n", centre(0, i), centre(1, j), value(i, j));
                fixture(String::from_iter(north_first.map(row)))
            }
            Kind::NetCdf => {
                let mut file = NcFileBuilder::new();
                let y = Vec::from_iter(rows.clone().rev().map(|j| centre(1, j)));
                let x = Vec::from_iter(columns.clone().map(|i| centre(0, i)));
                let dimensions = [("y", y), ("x", x)].map(|(name, positions)| {
                    let dimension = file.add_dimension(name, positions.len() as u64).unwrap();
                    let variable = file.add_variable::<f64>(name, &[dimension]).unwrap();
                    file.write_variable(variable, &positions).unwrap();
                    dimension
                });
                let bed = file.add_variable::<f64>("bed", &dimensions).unwrap();
                file.write_variable(bed, &Vec::from_iter(north_first.map(|(i, j)| value(i, j))))
                    .unwrap();
                fixture(file.to_vec(NcWriteOptions { format: NcWriteFormat::Classic }).unwrap().1)
            }
        }
    }
}

fn join(files: &[TempPath], options: &GridOptions) -> Result<Grid> {
    Grid::read_tiles(&Vec::from_iter(files.iter().map(|it| it.to_path_buf())), options)
}

fn rough(i: usize, j: usize) -> f64 {
    ((i * 7919 + j * 104_729 + i * j * 31) % 1009) as f64 / 7.0
}

/// Blocks with these widths and heights, each of which reaches `margin` into the next.
fn cut(lengths: &[Vec<usize>; 2], margin: usize) -> (Vec<[Range<usize>; 2]>, [usize; 2]) {
    let size: [usize; 2] = lengths.each_ref().map(|all| all.iter().sum());
    let [columns, rows] = [0, 1].map(|d| {
        Vec::from_iter(lengths[d].iter().scan(0, |end, length| {
            *end += length;
            Some(*end - length..size[d].min(*end + margin))
        }))
    });
    (rows.iter().flat_map(|j| columns.iter().map(|i| [i.clone(), j.clone()])).collect(), size)
}

fn places(options: &GridOptions) -> impl Iterator<Item = [f64; 2]> {
    let [x, y] = options.window;
    (0..18 * 18)
        .map(move |k| [blend(x, f64::from(k % 18) / 17.0), blend(y, f64::from(k / 18) / 17.0)])
}

fn bits(grid: &Grid, options: &GridOptions) -> Vec<u64> {
    places(options).map(|[x, y]| grid.at(x, y).to_bits()).collect()
}

fn kinds() -> impl Strategy<Value = Kind> {
    prop::sample::select(vec![Kind::GeoTiff, Kind::Esri, Kind::NetCdf, Kind::Xyz])
}

fn plans() -> impl Strategy<Value = Plan> {
    let sizes = prop::sample::select(vec![0.1, 1.0 / 3.0, 2.0, 30.922_080_8]);
    (prop::array::uniform2(1e3..6e6), sizes).prop_map(|(corner, size)| Plan { corner, size })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(7), failure_persistence: None, cases: 96, ..Default::default() })]

    #[test]
    fn any_cut_gives_the_bits_of_the_whole(
        (kind, plan) in (kinds(), plans()),
        mut lengths in prop::array::uniform2(prop::collection::vec(1..7_usize, 2..5)),
        (margin, turn, has_classes) in (0..3_usize, 0..16_usize, any::<bool>()),
        shares in prop::array::uniform2((-0.3..0.5_f64, 0.5..1.3_f64)),
    ) {
        if matches!(kind, Kind::NetCdf | Kind::Xyz) {
            lengths.iter_mut().flatten().for_each(|length| *length += 1);
        }
        let (mut blocks, size) = cut(&lengths, margin);
        let turn = turn % blocks.len();
        blocks.rotate_left(turn);
        let ranges = [0, 1].map(|d| [shares[d].0, shares[d].1].map(|it| it.clamp(0.0, 1.0) * size[d] as f64));
        let options = GridOptions { classes: has_classes.then_some(Classes::Codes), ..plan.window(ranges) };
        let whole = Grid::read(&plan.file(kind, size.map(|it| 0..it), rough), &options).unwrap();
        let files = Vec::from_iter(blocks.into_iter().map(|block| plan.file(kind, block, rough)));
        for reading in [Reading::Whole, Reading::Checked, Reading::Trusted(false)] {
            let joined = join(&files, &GridOptions { reading, ..options.clone() }).unwrap();
            prop_assert!(joined.numbers().eq(whole.numbers()));
            prop_assert_eq!(bits(&joined, &options), bits(&whole, &options));
            prop_assert_eq!(joined.notes(), whole.notes());
        }
    }

    #[test]
    fn absent_tiles_are_missing_values(
        kinds in prop::array::uniform16(kinds()),
        is_kept in prop::array::uniform16(prop::bool::weighted(0.7)),
        (widths, heights) in (prop::collection::vec(2..5_usize, 2..5), prop::collection::vec(2..40_usize, 2..5)),
        (margin, fill, is_binary) in (0..2_usize, prop::option::of(Just(-3.5)), any::<bool>()),
        ends in prop::array::uniform2(0.2..1.2_f64),
    ) {
        let (blocks, size) = cut(&[widths, heights], margin);
        let last = blocks.len() - 1;
        let kept = Vec::from_iter(blocks.into_iter().enumerate().filter(|&(k, _)| is_kept[k] || k % last == 0));
        let holed = |i, j| match kept.iter().any(|(_, [columns, rows])| columns.contains(&i) && rows.contains(&j)) {
            true => rough(i, j),
            false => NODATA,
        };
        let ranges = [0, 1].map(|d| [0.0, (ends[d].min(1.0) * size[d] as f64).ceil()]);
        let options = GridOptions { fill, ..UNIT.window(ranges) };
        let whole = Grid::read(&UNIT.file(Kind::GeoTiff, size.map(|it| 0..it), holed), &options);
        let kind = |k: usize| if is_binary { Kind::GeoTiff } else { kinds[k] };
        let files = Vec::from_iter(kept.iter().map(|(k, block)| UNIT.file(kind(*k), block.clone(), rough)));
        let [joined, in_strips] = [Reading::Whole, Reading::Checked]
            .map(|reading| join(&files, &GridOptions { reading, ..options.clone() }));
        if let Ok(whole) = whole {
            let [joined, in_strips] = [joined.unwrap(), in_strips.unwrap()];
            prop_assert_eq!(bits(&joined, &options), bits(&whole, &options));
            prop_assert_eq!(bits(&in_strips, &options), bits(&whole, &options));
            prop_assert!(joined.numbers().eq(in_strips.numbers()));
        } else {
            assert_refused(joined, "no tile covers it");
            assert_refused(in_strips, "no tile covers it");
        }
    }
}

#[test]
fn the_last_tile_with_a_value_counts() {
    let files = [
        UNIT.file(Kind::GeoTiff, [0..3, 0..2], |_, _| 1.0),
        UNIT.file(Kind::Esri, [1..4, 0..2], |i, _| if i == 1 { NODATA } else { 3.0 }),
    ];
    let grid = join(&files, &UNIT.window([[0.0, 4.0], [0.0, 2.0]])).unwrap();
    assert_eq!([0.5, 1.5, 2.5, 3.5].map(|x| grid.at(1000.0 + x, 2001.0)), [1.0, 1.0, 3.0, 3.0]);
    let note = format!("2 value(s) differ by up to 2, first in {}", files[1].display());
    assert!(grid.notes().iter().any(|it| it.contains(&note)), "{:?}", grid.notes());
}

fn item(role: &str, text: &str) -> Vec<Tag> {
    vec![Tag::new(GDAL_METADATA, TagValue::Ascii(format!("<Item role=\"{role}\">{text}</Item>")))]
}

fn keys(model: u16, key: u16, code: u16) -> Vec<Tag> {
    vec![Tag::new(
        KEY_DIRECTORY,
        TagValue::Short(vec![1, 1, 0, 2, 1024, 0, 1, model, key, 0, 1, code]),
    )]
}

#[test]
fn each_tile_is_unpacked_in_its_own_way_and_units_may_be_spelt_differently() {
    let options = UNIT.window([[0.0, 4.0], [0.0, 2.0]]);
    let pair = |[a, b]: [Vec<Tag>; 2]| {
        let files =
            [UNIT.image([0..2, 0..2], a, |_, _| 10.0), UNIT.image([2..4, 0..2], b, |_, _| 10.0)];
        let grid = join(&files, &options).unwrap();
        [1000.5, 1003.5].map(|x| grid.at(x, 2001.0))
    };
    assert_eq!(pair([item("scale", "0.5"), item("offset", "2")]), [5.0, 12.0]);
    assert_eq!(pair([item("unittype", "m"), Vec::new()]), [10.0; 2]);
    let [feet, others] = pair([item("unittype", "ft"), item("unittype", "foot")]);
    assert_eq!(feet, others);
}

#[test]
fn unlike_tiles_are_refused_by_name() {
    let options = UNIT.window([[0.0, 8.0], [0.0, 4.0]]);
    let utm = |code| keys(1, 3072, code);
    let shifted = Plan { corner: [1000.0, 2000.5], ..UNIT };
    for (plan, [first, second], cause) in [
        (shifted, [vec![], vec![]], "its samples lie 0.50 of a spacing beside"),
        (Plan { size: 1.01, ..UNIT }, [vec![], vec![]], "its spacing along x is 1.01"),
        (UNIT, [utm(32_632), utm(32_633)], "its map system is EPSG:32633"),
        (UNIT, [utm(32_632), vec![]], "its map system is not stated"),
        (UNIT, [item("unittype", "m"), item("unittype", "ft")], "its unit is \"ft\""),
        (UNIT, [item("unittype", "ft"), vec![]], "its unit is not stated"),
        (UNIT, [vec![], item("positive", "down")], "its positive direction is down"),
    ] {
        let files =
            [UNIT.image([0..4, 0..4], first, rough), plan.image([4..8, 0..4], second, rough)];
        assert_refused(join(&files, &options), &format!("{}: {cause}", files[1].display()));
    }
    let files = [UNIT.file(Kind::Xyz, [0..4, 0..4], rough), fixture("0 0 1\n1 0.3 1\n0.2 1 1")];
    assert_refused(join(&files, &options), "its points are scattered");
    assert_refused(join(&[], &options), "there are none");
}

#[test]
fn only_the_header_of_a_tile_outside_the_domain_is_read() {
    let far = format!(
        "ncols 900\nnrows 2\nxllcorner 1010\nyllcorner 2000\ncellsize 1\n{}",
        "1 ".repeat(3000)
    );
    let files = [UNIT.file(Kind::Esri, [0..4, 0..2], rough), fixture(far)];
    assert!(join(&files, &UNIT.window([[0.0, 4.0], [0.0, 2.0]])).is_ok());
    assert_refused(join(&files, &UNIT.window([[10.0, 14.0], [0.0, 2.0]])), "the header promises");
    assert_refused(join(&files, &UNIT.window([[6.0, 8.0], [0.0, 2.0]])), "no tile reaches");
}

#[test]
fn a_table_may_lack_lines() {
    let rows = [0, 1, 2, 7, 8, 9].map(|i| format!("{i} 0 {i}\n{i} 1 {i}\n")).concat();
    let files = [fixture(rows), fixture("4 0 40\n5 0 50\n4 1 40\n5 1 50")];
    let grid =
        join(&files, &GridOptions { fill: Some(-1.0), ..over([[0.0, 9.0], [0.0, 1.0]]) }).unwrap();
    let values = Vec::from_iter((0..10).map(|x| grid.at(f64::from(x), 0.5)));
    assert_eq!(values, [0.0, 1.0, 2.0, -1.0, 40.0, 50.0, -1.0, 7.0, 8.0, 9.0]);
}

#[test]
fn tiles_meet_across_the_date_line() {
    let globe = Plan { corner: [-180.0, -18.0], size: 0.25 };
    let eastward = |i: usize, _| ((i + 4) % 1440) as f64;
    let files = [0..4, 1436..1440]
        .map(|columns| globe.image([columns, 0..8], keys(2, 2048, 4326), eastward));
    let sphere =
        GridOptions { domain_system: System::epsg(4326), ..over([[179.0, 181.0], [-18.0, -16.0]]) };
    let grid = join(&files, &sphere).unwrap();
    assert_eq!([179.125, 180.0, 180.875].map(|lon| grid.at(lon, -17.0)), [0.0, 3.5, 7.0]);

    let plane = GridOptions {
        domain_system: System::epsg(32_760),
        ..over([[8.0e5, 8.4e5], [8.1e6, 8.13e6]])
    };
    let uncut = globe.image([1436..1444, 0..8], keys(2, 2048, 4326), eastward);
    let (joined, whole) = (join(&files, &plane).unwrap(), Grid::read(&uncut, &plane).unwrap());
    places(&plane)
        .for_each(|[x, y]| assert_abs_diff_eq!(joined.at(x, y), whole.at(x, y), epsilon = 1e-9));
}

#[test]
fn a_diagonal_chain_holds_only_its_own_samples() {
    // The longer chain spans more samples than a single file may.
    let count = |tiles: usize| {
        let block = |k: usize| [(); 2].map(|()| 100 * k..100 * k + 8);
        let files = Vec::from_iter((0..tiles).map(|k| UNIT.file(Kind::GeoTiff, block(k), rough)));
        let end = block(tiles - 1)[0].end as f64;
        let grid =
            join(&files, &GridOptions { fill: Some(9.0), ..UNIT.window([[0.0, end]; 2]) }).unwrap();
        assert_eq!([grid.at(1702.5, 2703.5), grid.at(1702.5, 2603.5)], [rough(702, 703), 9.0]);
        grid.numbers().count()
    };
    assert!(count(100) < 12 * count(10));
}
