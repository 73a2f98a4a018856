//! Oblique outlets, waves on a shore, and runs that go on from a frame.

use approx::{assert_abs_diff_eq, assert_relative_eq};

use crate::sandbox::{Sandbox, number};

/// A stream 1 m deep down a slope of 0.001, at the angle a to the x axis.
const STREAM: &str = r#"
constants = { a = 0, q = "sqrt(0.001)/0.03", along = "x*cos(a) + y*sin(a)" }
physics = { bed = "-0.001*along", friction = { law = "manning", coefficient = 0.03 } }
initial = { depth = 1, hu = "q*cos(a)", hv = "q*sin(a)" }
exact = "initial"
scheme = { degree = 2, bed_sampling = "subgrid" }
time.end = 2500
"#;

fn keeps_its_depth(sandbox: &Sandbox, options: &str, within: f64) {
    sandbox.runs_cleanly(options);
    let error = sandbox.summary()["errors"]["h"]["max"].as_f64().unwrap();
    assert!(error < within, "{error} with {options}");
}

#[test]
fn a_stream_leaves_an_oblique_outlet_at_its_normal_depth() {
    for degrees in [-60, 30, 45] {
        let angle = format!("{degrees}*pi/180");
        let skewed = format!(
            "domain = {{ map = {{ x = '600*r + 60*s*tan({angle})', y = '60*s' }}, cells = [10, 3] }}"
        );
        let sandbox = Sandbox::with_case(&format!(
            "{STREAM}{skewed}\nboundary = {{ left = 'exact', right = 'normal' }}"
        ));
        keeps_its_depth(&sandbox, "", 1e-9);
        keeps_its_depth(&sandbox, "--set \"boundary.right={kind='normal', slope=0.001}\"", 1e-9);
        // It also finds that depth from rest.
        let from_rest =
            "--set initial.hu=0 --set exact.depth=1 --set exact.hu=q --set time.end=9000";
        keeps_its_depth(&sandbox, from_rest, 5e-3);
    }
    let square = "domain = { x = [0, 300], y = [0, 300], cells = [6, 6] }\nboundary = { all = 'exact', left = 'normal', bottom = 'normal' }";
    let sandbox = Sandbox::with_case(&format!("{STREAM}{square}"));
    keeps_its_depth(&sandbox, "--set constants.a=4.1", 1e-9);
    keeps_its_depth(
        &sandbox,
        "--set constants.a=4.1 --set domain.inside='x + y > 160' --set boundary.outline=normal",
        1e-9,
    );
}

#[test]
fn so_does_a_river_between_banks() {
    let case = r#"
        constants = { a = 0.7, across = "(y - 40)*cos(a) - x*sin(a)", H = "max(0, 1 - (across/40)^2)", q = "H^(5/3)*sqrt(0.001)/0.03" }
        domain = { x = [0, 200], y = [-30, 280], cells = [16, 24] }
        physics = { bed = "-0.001*(x*cos(a) + y*sin(a)) + (across/40)^2", friction = { law = "manning", coefficient = 0.03 } }
        initial = { depth = "H", hu = "q*cos(a)", hv = "q*sin(a)" }
        exact = "initial"
        boundary = { left = "exact", right = "normal" }
        scheme.degree = 2
        time.end = 1500
        output.gauges = [{ name = "outlet", x = 200, y = "40 + 200*tan(a)" }]
    "#;
    let sandbox = Sandbox::with_case(case);
    let steep = "--set constants.a=1.04 --set domain.y=-60,480 --set domain.cells=12,30";
    for options in ["", "--set constants.a=0", "--set domain.cells=7,11", steep] {
        sandbox.runs_cleanly(options);
        assert_relative_eq!(sandbox.column("out/gauges.csv", "h")[1], 1.0, max_relative = 0.03);
    }
}

#[test]
fn so_does_one_that_a_tilted_bed_holds_against_a_wall() {
    let sandbox = Sandbox::with_case(
        r#"
        constants = { tilt = 0, skew = 0, H = "max(0, 1 - tilt*y)", q = "H^(5/3)*sqrt(0.001)/0.03" }
        domain = { map = { x = "400*r + skew*60*s", y = "60*s" }, cells = [10, 4] }
        physics = { bed = "-0.001*x + tilt*y", friction = { law = "manning", coefficient = 0.03 } }
        initial = { depth = "H", hu = "0.7*q" }
        exact = { depth = "H", hu = "q" }
        boundary = { left = "exact", right = "normal" }
        scheme.degree = 2
        time.end = 3000
        output.gauges = [{ name = "outlet", x = 399.9, y = 0.001 }]
        "#,
    );
    for tilt in [0.0003, 0.01, 0.03] {
        for skew in [-1.7, 0.0, 1.0] {
            sandbox
                .runs_cleanly(&format!("--set constants.tilt={tilt} --set constants.skew={skew}"));
            let depth = sandbox.column("out/gauges.csv", "h")[1];
            assert!((depth - 1.0).abs() < 0.01, "{depth} at the tilt {tilt} and the skew {skew}");
        }
    }
}

/// Under linear friction an eddy dies exponentially, where under Manning's it would only fall as 1 / t.
#[test]
fn a_lasting_wave_leaves_a_bay_with_a_shore_at_rest() {
    let sandbox = Sandbox::with_case(
        r#"
        domain = { x = [0, 500], y = [0, 300], cells = [6, 4] }
        physics = { bed = "1 - 0.02*y", friction = { law = "linear", coefficient = 0.002 } }
        initial.surface = 0
        boundary.left = { kind = "wave", value = "a*min(1, t/2000)" }
        constants.a = 0.5
        scheme.degree = 2
        time.end = 12000
        "#,
    );
    let second_side =
        "--set \"boundary.right={kind='wave', value='a*min(1, t/2000)', where='y < 150'}\"";
    for (height, options) in [(0.5_f64, ""), (-0.3, ""), (0.5, second_side)] {
        sandbox.runs_cleanly(&format!("--set constants.a={height} {options}"));
        let level = (2.0 * (5.0 + height).sqrt() - 5_f64.sqrt()).powi(2) - 5.0;
        for row in sandbox.table("out/final.csv").iter().filter(|row| number(row, "h") > 0.01) {
            assert_abs_diff_eq!(number(row, "h") + number(row, "b"), level, epsilon = 1e-7);
            assert!(
                number(row, "hu").hypot(number(row, "hv")) < 1e-6 * number(row, "h"),
                "{row:?}"
            );
        }
    }
}

#[test]
fn a_wave_keeps_its_height_beside_a_deeper_side_that_is_calm() {
    let sandbox = Sandbox::with_case(
        r#"
        domain = { x = [0, 4000], cells = 100 }
        physics.bed = "min(-1, 146 - 0.049*x)"
        initial.surface = 0
        boundary.left = { kind = "wave", value = "-0.45*min(1, t/50)" }
        boundary.right = { kind = "wave", value = 0 }
        time.end = 150
        output.gauges = [{ name = "a", x = 10 }]
        "#,
    );
    sandbox.runs_cleanly("");
    assert_relative_eq!(sandbox.column("out/gauges.csv", "surface")[1], -0.45, max_relative = 1e-3);
}

const BAY: &str = r#"
constants.t0 = 0
domain = { x = [0, 20000], y = [0, 4000], cells = [8, 2] }
physics = { bed = "-10 + y/1000", friction = { law = "manning", coefficient = 0.02 } }
initial.surface = 0
perturbation.surface = 0.1
boundary = { left = { kind = "wave", value = "0.5*sin(2*pi*(t + t0)/44712)" }, right = [{ kind = "open", where = "y > 2000" }] }
scheme.degree = 2
time.end = 60000
output.gauges = [{ name = "bay", x = 10000, y = 1000 }]
"#;

#[test]
fn a_run_in_pieces_ends_as_the_unbroken_one() {
    let sandbox = Sandbox::with_case(BAY);
    let last =
        |folder: &str| *sandbox.column(&format!("{folder}/gauges.csv"), "surface").last().unwrap();
    let go_on = |from: &str, start: f64, end: f64, options: &str| {
        let times = format!("--set constants.t0={start} --set time.end={}", end - start);
        sandbox.succeeds(&format!("gfq run case.toml --set initial.from={from} --set perturbation.surface=0 {times} {options}"))
    };
    sandbox.succeeds(
        "gfq run case.toml --out whole && gfq run case.toml --out first --set time.end=11000",
    );
    go_on("first", 11000.0, 33000.0, "--out second");
    go_on("second", 33000.0, 60000.0, "");
    assert_abs_diff_eq!(last("out"), last("whole"), epsilon = 1e-5);
    go_on("second", 33000.0, 60000.0, "--set domain.cells=6,4 --set scheme.degree=3");
    assert_abs_diff_eq!(last("out"), last("whole"), epsilon = 0.01);

    // Release 2 wrote no such file, and its first frame stands in.
    sandbox.succeeds("gfq run case.toml --out whole --set perturbation.surface=0");
    sandbox.succeeds("gfq run case.toml --out old --set perturbation.surface=0 --set time.end=11000 && rm old/outside.csv");
    go_on("old", 11000.0, 60000.0, "");
    assert_abs_diff_eq!(last("out"), last("whole"), epsilon = 1e-5);
    sandbox.succeeds("rm old/summary.json");
    assert!(go_on("old", 11000.0, 11000.0, "").err.contains("open sides face the frame"));
    sandbox.write("old/outside.csv", "kind,x\nopen,1\n");
    sandbox.complains(2, "gfq run case.toml --set initial.from=old", &["outside.csv is not as"]);
}

#[test]
fn a_side_that_becomes_open_faces_the_frame() {
    let sandbox = Sandbox::with_case(
        r#"
        domain = { x = [0, 200], cells = 8 }
        physics = { bed = "-0.002*x", friction = { law = "manning", coefficient = 0.03 } }
        initial.depth = 0
        boundary = { left = { kind = "flow", value = 0.5 }, right = "normal" }
        time.end = 2500
        "#,
    );
    sandbox.succeeds("gfq run case.toml --out river");
    sandbox.runs_cleanly(
        "--set initial.from=river --set boundary.left=open --set boundary.right=open",
    );
    assert_relative_eq!(
        sandbox.total("volume_end"),
        sandbox.total("volume_start"),
        max_relative = 1e-4
    );
}
