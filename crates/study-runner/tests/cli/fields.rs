//! Files as names in expressions, and gauges from files.

use crate::sandbox::{Sandbox, number};

const SQUARE: &str = r#"
domain = { x = [0, 40], y = [0, 40], cells = [4, 4] }
initial.surface = 9
time.end = 0
"#;
const COURT: &str = r#"{"type": "Feature", "properties": {"height": 6}, "geometry": {"type": "Polygon", "coordinates": [
  [[0, 0], [30, 0], [30, 30], [0, 30], [0, 0]], [[10, 10], [20, 10], [20, 20], [10, 20], [10, 10]]]}}"#;

fn square(rest: &str) -> Sandbox {
    let sandbox = Sandbox::with_case(&format!("{SQUARE}\n{rest}"));
    sandbox.write("court.geojson", COURT);
    sandbox.write("huts/a.csv", "0,0\n10,0\n10,10\n0,10\n");
    sandbox.write("huts/b.csv", "x,y\n20,20\n40,20\n40,30\n20,30\n");
    sandbox
        .write("patch.asc", "ncols 2\nnrows 2\nxllcorner 10\nyllcorner 0\ncellsize 10\n2 2\n2 2\n");
    sandbox
}

#[test]
fn polygons_and_grids_are_names_in_expressions() {
    for (field, area) in [
        ("{ file = 'court.geojson' }", 800.0),
        ("{ file = 'court.geojson', variable = 'height', outside = 1 }", 5600.0),
        ("{ file = 'huts/*.csv' }", 300.0),
        ("{ file = ['huts/b.csv', 'court.geojson'] }", 900.0),
    ] {
        for (rest, volume) in [
            ("physics.bed = 'it'", 9.0 * 1600.0 - area),
            ("perturbation.surface = '2*it'", 9.0 * 1600.0 + 2.0 * area),
        ] {
            let sandbox = square(&format!("fields.it = {field}\n{rest}"));
            sandbox.runs_cleanly("");
            let found = sandbox.total("volume_end");
            assert!((found - volume).abs() < 1e-8, "{field}, {rest}: {found}");
        }
    }
}

#[test]
fn a_grid_may_cover_a_part_and_its_edge_stays_sharp() {
    let sandbox = square("fields.it = { file = 'fine.asc', outside = -1 }\nphysics.bed = 'it'");
    let values = "2 ".repeat(40 * 30);
    sandbox.write(
        "fine.asc",
        format!("ncols 40\nnrows 30\nxllcorner 11\nyllcorner 1\ncellsize 0.5\n{values}"),
    );
    sandbox.runs_cleanly("");
    // Subcells find the 70 m of its edge to within half a pixel.
    let volume = 10.0 * 1600.0 - 3.0 * 300.0;
    assert!((sandbox.total("volume_end") - volume).abs() < 3.0 * 70.0 * 0.25);
    sandbox.runs_cleanly("--set scheme.bed_sampling=mean");
    for row in sandbox.table("out/final.csv") {
        let [x, y, bed] = ["x", "y", "b"].map(|column| number(&row, column));
        let is_within = (11.0..31.0).contains(&x) && (1.0..16.0).contains(&y);
        assert!((bed - if is_within { 2.0 } else { -1.0 }).abs() < 1e-12, "{bed} at {x}, {y}");
    }
}

#[test]
fn bad_polygons_and_fields_are_refused() {
    for (contents, field, parts) in [
        ("0,0\n10,10\n10,0\n0,10\n", "{ file = 'bad' }", &["bad", "cross"][..]),
        ("0,0\n10,10\n", "{ file = 'bad' }", &["bad", "three"]),
        (&COURT[..90], "{ file = 'bad' }", &["bad", "line"]),
        ("", "{ file = 'sheds/*.csv' }", &["sheds"]),
        ("", "{ file = 'court.geojson', variable = 'storeys' }", &["storeys"]),
        ("", "{ file = 'patch.asc' }", &["patch.asc", "outside"]),
    ] {
        let sandbox = square(&format!("fields.it = {field}\nphysics.bed = 'it'"));
        sandbox.write("bad", contents);
        sandbox.complains(2, "gfq run case.toml", parts);
    }
}

#[test]
fn gauges_come_from_a_file_and_observations_are_drawn() {
    let sandbox = square(
        r#"
        physics.bed = "x/4"
        output.gauges = [
          { file = "marks.csv", observed = "level" },
          { name = "pier", x = 1, y = 1, observed = { file = "pier.csv" } },
        ]"#,
    );
    sandbox.write("marks.csv", "name,y,x,level (cm)\nchurch,5,20,905\nfar,5,90,1\n");
    sandbox.write("pier.csv", "t,level\n0,9.1\n0.5,\n1,8.9\n");
    let printed = sandbox.succeeds("gfq run case.toml --set time.end=1");
    assert!(printed.err.contains("\"far\""), "{}", printed.err);
    let rows = sandbox.table("out/gauges.csv");
    let church = rows.iter().find(|row| row["gauge"] == "church").unwrap();
    assert!((number(church, "h") - 4.0).abs() < 1e-12);
    let picture = sandbox.text("out/gauges.svg");
    assert!(picture.contains("observed peak") && picture.matches("observed").count() > 1);
}

#[test]
fn a_dry_gauge_reads_water_only_within_its_reach() {
    for (reach, surface) in [("", 9.75), (", reach = 1", 9.75), (", reach = 9", 9.0)] {
        let sandbox = square(&format!(
            "physics.bed = 'x/4'\noutput.gauges = [{{ name = 'bank', x = 39, y = 20{reach} }}]"
        ));
        sandbox.runs_cleanly("");
        let row = &sandbox.table("out/gauges.csv")[0];
        assert!((number(row, "surface") - surface).abs() < 1e-12, "{reach}");
        assert_eq!(number(row, "h") > 0.0, surface == 9.0);
    }
}
