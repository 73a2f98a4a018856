mod attributes;
mod places;

use proptest::prelude::*;

use super::*;
use crate::{assert_refused, fixture};

fn options() -> GridOptions {
    GridOptions { window: [[0.0, 1000.0]; 2], ..GridOptions::default() }
}

fn read_with(contents: impl AsRef<[u8]>, options: &GridOptions) -> Result<Polygons> {
    let path = fixture(contents);
    assert!(holds_polygons(&path, true)?);
    Polygons::read(&[path.to_path_buf()], options)
}

fn read(contents: impl AsRef<[u8]>) -> Result<Polygons> {
    read_with(contents, &options())
}

const RINGS: [[[f64; 2]; 5]; 3] = [
    [[0.0, 0.0], [9.0, 0.0], [9.0, 9.0], [0.0, 9.0], [0.0, 0.0]],
    [[3.0, 3.0], [6.0, 3.0], [6.0, 6.0], [3.0, 6.0], [3.0, 3.0]],
    [[20.0, 0.0], [29.0, 0.0], [29.0, 9.0], [20.0, 9.0], [20.0, 0.0]],
];

/// Each feature has its properties, and the type and coordinates of its geometry.
fn collection(features: &[(&str, &str, String)]) -> String {
    let feature = |(properties, kind, coordinates): &(&str, &str, String)| {
        format!(
            r#"{{"type": "Feature", "properties": {{{properties}}}, "geometry": {{"type": "{kind}", "coordinates": {coordinates}}}}}"#
        )
    };
    let features = Vec::from_iter(features.iter().map(feature)).join(", ");
    format!(r#"{{"type": "FeatureCollection", "features": [{features}]}}"#)
}

fn rectangle([west, east]: [f64; 2], [south, north]: [f64; 2]) -> [[f64; 2]; 5] {
    [[west, south], [east, south], [east, north], [west, north], [west, south]]
}

fn shapefile_bytes() -> Vec<u8> {
    use ::shapefile::{Point, Polygon, PolygonRing, ShapeWriter};
    let [yard, hole, shed] = RINGS.map(|ring| ring.map(|[x, y]| Point::new(x, y)).to_vec());
    let yard = Polygon::with_rings(vec![PolygonRing::Outer(yard), PolygonRing::Inner(hole)]);
    let mut bytes = std::io::Cursor::new(Vec::new());
    let shapes = [yard, Polygon::new(PolygonRing::Outer(shed))];
    ShapeWriter::new(&mut bytes).write_shapes(&shapes).unwrap();
    bytes.into_inner()
}

#[test]
fn every_format_gives_the_same_field() {
    let [yard, hole, shed] = RINGS;
    let rows = |count: usize, names: [&str; 3], gap: &str| {
        let ring = |(ring, name): (&[[f64; 2]; 5], &str)| {
            String::from_iter(ring[..count].iter().map(|[x, y]| format!("{name}{x},{y}\n")))
        };
        Vec::from_iter(RINGS.iter().zip(names).map(ring)).join(gap)
    };
    for contents in [
        format!(r#"{{"type": "MultiPolygon", "coordinates": [[{yard:?}, {hole:?}], [{shed:?}]]}}"#)
            .into_bytes(),
        shapefile_bytes(),
        rows(5, [""; 3], "").into(),
        rows(4, [""; 3], "\n").into(),
        format!("Sheds,\n{}", rows(5, [""; 3], "")).into(),
        format!("name,x,y\n{}", rows(5, ["å,", "å,", "b,"], "").replacen('å', "a\u{30a}", 1))
            .into(),
        format!("x,y\n{}", rows(4, [""; 3], "NaN,NaN\n")).into(),
        format!("id,ring,x,y\n{}", rows(4, ["a,0,", "a,1,", "b,0,"], "")).into(),
    ] {
        let polygons = read(&contents).unwrap();
        let found = [-1.0, 1.0, 4.0, 8.0, 15.0, 21.0].map(|x| polygons.at(x, 4.0).is_some());
        assert_eq!(
            found,
            [false, true, false, true, false, true],
            "{}",
            String::from_utf8_lossy(&contents)
        );
    }
}

#[test]
fn attributes_give_values_and_the_last_polygon_counts() {
    let feature = |n: &str, ring| {
        format!(
            r#"{{"type": "Feature", "properties": {{"n": {n}}}, "geometry": {{"type": "Polygon", "coordinates": [{ring:?}]}}}}"#
        )
    };
    let zones = |second| {
        format!(
            r#"{{"type": "FeatureCollection", "features": [{}, {}]}}"#,
            feature("0.04", RINGS[0]),
            feature(second, RINGS[1])
        )
    };
    let named = |name: &str| GridOptions { variable: Some(name.into()), ..options() };
    let polygons = read_with(zones("0.02"), &named("n")).unwrap();
    assert_eq!([1.0, 4.0].map(|x| polygons.at(x, 4.0)), [Some(0.04), Some(0.02)]);
    assert_refused(read_with(zones("null"), &named("n")), "feature 2 has no number");
    assert_refused(read_with(zones("0.02"), &named("m")), "choose `variable` from [\"n\"]");
}

#[test]
fn degrees_are_projected_or_refused() {
    let square = r#"{"type": "Polygon", "coordinates": [[[14.99, 50], [15.01, 50], [15.01, 50.01], [14.99, 50.01], [14.99, 50]]]}"#;
    let mut options = GridOptions { window: [[499e3, 501e3], [5538e3, 5540e3]], ..options() };
    assert_refused(read_with(square, &options), "domain.crs");
    options.domain_system = System::epsg(32_633);
    let polygons = read_with(square, &options).unwrap();
    // On the zone's meridian, 50° north is 5,538,630.7 m from the equator.
    assert_eq!([5_538_630.0, 5_538_632.0].map(|y| polygons.at(5e5, y)), [None, Some(1.0)]);
}

#[test]
fn bad_polygons_are_refused() {
    let geojson = |rest: &str| format!(r#"{{"type": {rest}}}"#);
    for (contents, cause) in [
        ("0,0\n4,4\n4,0\n0,4\n".into(), "line 1 crosses itself at (2.0"),
        ("id,x,y\nA,-1,0\na,4,0\na,4,4\na,2,5\na,0,4\n".into(), ":3: the name is nearly"),
        ("0,0\n4,4\n".into(), "fewer than three points"),
        ("0,0\n4,4\n2,2\n".into(), "without area"),
        ("x,y\n0,0\n4,\n4,4\n0,4\n".into(), ":3: a point needs both"),
        ("0,0\n2,-1\n4,0\n\n4,4\n2,5\n0,4\n".into(), "may or may not part two outlines"),
        ("0,1\n1,2\n2,4\n3,2\n4,1\n".into(), "an outline or a profile"),
        (geojson(r#""Point", "coordinates": [1, 2]"#), "no polygon, only points"),
        (geojson(r#""FeatureCollection", "features": []"#), "holds no polygon"),
        (geojson(r#""Polygon", "coordinates": [[[0, 0"#), "unreadable GeoJSON"),
        (
            geojson(&format!(r#""Polygon", "coordinates": {:?}"#, [RINGS[0], RINGS[2]])),
            "a hole that is not within",
        ),
    ] {
        assert_refused(read(contents), cause);
    }
}

#[test]
fn a_damaged_shapefile_is_refused_or_read_without_a_panic() {
    let bytes = shapefile_bytes();
    for at in 4..bytes.len() {
        assert!(read(&bytes[..at]).is_err(), "cut at {at}");
        let mut damaged = bytes.clone();
        damaged[at] = 0x7f;
        let _ = read(damaged);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(7), failure_persistence: None, cases: 32, ..Default::default() })]

    #[test]
    fn the_places_in_a_star_make_up_its_area(radii in prop::collection::vec(10.0..100.0_f64, 5..40)) {
        let turn = std::f64::consts::TAU / radii.len() as f64;
        let row = |(k, r): (usize, &f64)| format!("{},{}\n", r * (k as f64 * turn).cos(), r * (k as f64 * turn).sin());
        let star = read(String::from_iter(radii.iter().enumerate().map(row))).unwrap();
        let area: f64 = radii.iter().zip(radii.iter().cycle().skip(1)).map(|(a, b)| 0.5 * a * b * turn.sin()).sum();
        let [mut least, mut most] = [0.0; 2];
        for [x, y] in (0..10_000).map(|k| [k % 100, k / 100].map(|n| f64::from(2 * n - 100))) {
            let (is_in, is_cut) = (star.at(x, y).is_some(), star.cut([[x, x + 2.0], [y, y + 2.0]]));
            least += 4.0 * f64::from(is_in && !is_cut);
            most += 4.0 * f64::from(is_in || is_cut);
        }
        prop_assert!(least <= area && area <= most && least > 0.0, "{least} {area} {most}");
    }
}
