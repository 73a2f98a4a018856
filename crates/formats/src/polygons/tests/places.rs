use super::*;
use crate::system::Transform;

fn polygon(rings: &[[[f64; 2]; 5]]) -> (&'static str, &'static str, String) {
    (r#""h": 2"#, "Polygon", format!("{rings:?}"))
}

#[test]
fn points_and_faults_outside_the_domain_are_passed_over() {
    let options = GridOptions { variable: Some("h".into()), ..options() };
    let crossed = |x: f64| [[x, 0.0], [x + 9.0, 9.0], [x + 9.0, 0.0], [x, 9.0], [x, 0.0]];
    for (x, is_outside) in [(2000.0, true), (995.0, false)] {
        let square = rectangle([x, x + 9.0], [0.0, 9.0]);
        for (faulty, cause) in [
            (polygon(&[crossed(x)]), "feature 3 crosses itself"),
            (polygon(&[rectangle([3e3, 4e3], [0.0, 9.0]), square]), "feature 3 has a hole"),
            (("", "Polygon", format!("[{square:?}]")), "feature 3 has no number"),
            (("", "LineString", format!("{:?}", &square[..3])), "feature 3 is a line"),
        ] {
            let all = [polygon(&RINGS[..1]), ("", "Point", "[1, 2]".into()), faulty];
            let outcome = read_with(collection(&all), &options);
            if !is_outside {
                assert_refused(outcome, cause);
                continue;
            }
            let polygons = outcome.unwrap();
            assert_eq!(polygons.at(1.0, 1.0), Some(2.0));
            let notes = polygons.notes();
            assert!(
                notes[0].contains("1 feature(s) of points") && notes[1].contains(cause),
                "{notes:?}"
            );
        }
    }
    let holed = collection(&[polygon(&[rectangle([-9.0, 3e3], [-9.0, 3e3]), crossed(2e3)])]);
    assert_eq!(read(holed).unwrap().at(1.0, 1.0), Some(1.0));
}

#[test]
fn files_in_two_systems_are_reprojected_or_refused() {
    let window = [[3e5, 3.1e5], [6e6, 6.01e6]];
    let [first, second] = [32_633, 32_632].map(|code| System::epsg(code).unwrap());
    let [x, y] = Transform::new(&first, &second).unwrap().apply([3.05e5, 6.005e6]).unwrap();
    let file = |code, [x, y]: [f64; 2]| {
        let crs = format!(
            r#"{{"type": "name", "properties": {{"name": "urn:ogc:def:crs:EPSG::{code}"}}}}"#
        );
        let ring = rectangle([x - 1.0, x + 1.0], [y - 1.0, y + 1.0]);
        fixture(format!(r#"{{"type": "Polygon", "crs": {crs}, "coordinates": [{ring:?}]}}"#))
    };
    let files = [file(32_633, [3.01e5, 6.001e6]), file(32_632, [x, y])];
    let (paths, mut options) =
        (files.each_ref().map(|it| it.to_path_buf()), GridOptions { window, ..options() });
    assert_refused(Polygons::read(&paths, &options), "it is in EPSG:32632, but");
    options.domain_system = Some(first);
    let both = Polygons::read(&paths, &options).unwrap();
    assert_eq!([both.at(3.01e5, 6.001e6), both.at(3.05e5, 6.005e6)], [Some(1.0); 2]);
}

#[test]
fn a_polygon_may_be_far_larger_than_the_domain() {
    let window = [[499e3, 501e3], [5538e3, 5540e3]];
    let options = GridOptions { window, domain_system: System::epsg(32_633), ..options() };
    let (north, far_side) =
        (rectangle([-120.0, 140.0], [50.0, 90.0]), rectangle([-175.0, -100.0], [0.0, 80.0]));
    let polygons =
        read_with(collection(&[polygon(&[north]), polygon(&[far_side])]), &options).unwrap();
    // On the zone's meridian, 50° north is 5,538,630.7 m from the equator.
    assert_eq!([5_538_630.0, 5_538_632.0].map(|y| polygons.at(5e5, y)), [None, Some(1.0)]);
}

#[test]
fn longitudes_wrap() {
    for (lon, [west, east], inside, outside) in [
        ([0.0, 360.0], [-10.0, 10.0], [5.0, 355.0], 180.0),
        ([-180.0, 180.0], [170.0, 190.0], [175.0, -175.0], 0.0),
        ([170.0, 190.0], [179.0, -179.0], [179.5, 180.5], 175.0),
        ([170.0, 190.0], [-5.0, 175.0], [171.0, 174.0], 185.0),
        ([0.0, 360.0], [-180.0, 180.0], [1.0, 359.0], 900.0),
    ] {
        let (window, domain_system) = ([lon, [0.0, 9.0]], Some(System::degrees()));
        let text = collection(&[polygon(&[rectangle([west, east], [1.0, 5.0])])]);
        let polygons =
            read_with(text, &GridOptions { window, domain_system, ..options() }).unwrap();
        assert_eq!(inside.map(|x| polygons.at(x, 2.0)), [Some(1.0); 2], "{west}");
        assert_eq!(polygons.at(outside, 2.0), None, "{west}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(7), failure_persistence: None, cases: 16, ..Default::default() })]

    #[test]
    fn a_place_is_in_a_polygon_unless_it_is_in_a_hole(is_hole in prop::collection::vec(any::<bool>(), 1..100)) {
        let corner = |k: usize| [k % 10, k / 10].map(|n| 10.0 * n as f64 + 1.0);
        let holes = (0..is_hole.len()).filter(|&k| is_hole[k]).map(corner);
        let holes = holes.map(|[x, y]| rectangle([x, x + 8.0], [y, y + 8.0]));
        let rings = Vec::from_iter([rectangle([0.0, 100.0], [0.0, 100.0])].into_iter().chain(holes));
        let table = String::from_iter(rings.iter().flatten().map(|[x, y]| format!("{x},{y}\n")));
        for contents in [collection(&[polygon(&rings)]), table] {
            let polygons = read(contents).unwrap();
            for (k, &is_hole) in is_hole.iter().enumerate() {
                let [x, y] = corner(k);
                prop_assert_eq!(polygons.at(x + 4.0, y + 4.0).is_none(), is_hole);
                prop_assert!(polygons.at(x - 0.5, y).is_some());
            }
        }
    }
}
