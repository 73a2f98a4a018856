//! Peaks, arrival times, and errors against what was observed.

use approx::assert_relative_eq;
use gfq_formats::grid::{Grid, GridOptions};

use crate::sandbox::{Sandbox, number};

const BEACH: &str = r#"
domain = { x = [0, 100], y = [0, 20], cells = [10, 2] }
physics = { bed = "0.1*x", friction = { law = "manning", coefficient = 0.03 } }
initial.depth = 0
boundary.left = { kind = "level", value = "4*sin(pi*t/3000)^2" }
scheme.degree = 2
time.end = 3000
output.gauges = [
  { name = "mark", x = 60, y = 10, reach = 30, observed = 4.1 },
  { name = "dry", x = 90, y = 10, observed = 9 },
  { name = "+record", x = 20, y = 10, observed = { file = "record.csv" } },
]
"#;

#[test]
fn peaks_come_from_wet_readings_and_are_scored() {
    let sandbox = Sandbox::with_case(BEACH);
    sandbox.write("record.csv", "t,level\n100,2\n1000,3.2\n1500,4.2\n1800,\n2000,3.2\n4000,7\n");
    // The frames are only at the start and the end, and all between them is still found.
    sandbox.succeeds("gfq run case.toml");
    let observed = &sandbox.summary()["observed"];
    assert_eq!(
        ["peaks", "series"].map(|it| [&observed[it]["count"], &observed[it]["dry"]]),
        [[2, 1], [3, 1]]
    );
    assert_relative_eq!(observed["peaks"]["bias"].as_f64().unwrap(), -0.15, epsilon = 0.01);
    assert_relative_eq!(
        observed["gauges"]["+record"]["rms"].as_f64().unwrap(),
        0.2,
        epsilon = 0.01
    );
    let [mark, dry, record] = &sandbox.table("out/peaks.csv")[..] else { panic!() };
    for (row, column, wanted) in [
        (mark, "peak", 4.0),
        (mark, "peak_time", 1500.0),
        (record, "observed", 4.2),
        (record, "arrival", 750.0),
    ] {
        assert_relative_eq!(number(row, column), wanted, max_relative = 0.02);
    }
    assert_eq!(number(mark, "error"), number(mark, "peak") - 4.1);
    assert_eq!(["peak", "arrival", "observed", "error"].map(|it| &*dry[it]), ["", "", "9", ""]);
    assert_eq!(record["gauge"], "'+record");
    // A film of rain is no flood.
    sandbox.succeeds("gfq run case.toml --set forcing.rain=1e-7 --set output.gauge_every=500");
    assert_eq!(sandbox.table("out/peaks.csv")[1]["peak"], "");
    assert_relative_eq!(
        number(&sandbox.table("out/peaks.csv")[0], "peak"),
        4.0,
        max_relative = 0.02
    );
}

#[test]
fn gauge_every_chooses_the_readings_of_the_peak_but_not_those_of_the_errors() {
    let sandbox = Sandbox::with_case(BEACH);
    sandbox.write("record.csv", "t,level\n1500,4\n2000,3\n");
    sandbox.succeeds("gfq run case.toml --set output.gauge_every=1000");
    assert_relative_eq!(number(&sandbox.table("out/peaks.csv")[2], "peak"), 3.0, epsilon = 0.02);
    assert!(sandbox.summary()["observed"]["series"]["max"].as_f64().unwrap() < 0.01);
}

#[test]
fn every_gauge_is_drawn() {
    let gauges = Vec::from_iter(
        (0..40).map(|k| format!("{{ name = 'g{k}.', x = {k}, y = 10, observed = 4 }}")),
    );
    let sandbox = Sandbox::with_case(BEACH);
    sandbox.succeeds(&format!(
        "gfq run case.toml --set time.end=600 --set \"output.gauges=[{}]\"",
        gauges.join(", ")
    ));
    let picture = sandbox.text("out/gauges.svg");
    assert!((0..40).all(|k| picture.contains(&format!("g{k}."))));
}

#[test]
fn arrival_does_not_depend_on_the_frames() {
    let sandbox = Sandbox::with_case(
        "domain = { x = [0, 4000], y = [0, 4000], cells = [4, 4] }\nphysics.friction = { law = 'manning', coefficient = 0.03 }\n\
         initial.depth = 0\ntime.end = 7200\noutput = { maps.wet_depth = 0.01, gauges = [{ name = 'a', x = 9, y = 9 }] }",
    );
    for (rain, wanted) in
        [("1e-5", 1000.0), ("2e-8*t", 1000.0), ("1e-5*(t > 500)", 1500.0), ("3e-11*t^2", 1000.0)]
    {
        for frames in ["every=7200", "every=70", "gauge_every=3600"] {
            sandbox.runs_cleanly(&format!("--set 'forcing.rain={rain}' --set output.{frames}"));
            let mut options = GridOptions::default();
            options.window = [[1000.0, 3000.0]; 2];
            let map = Grid::read(&sandbox.path("out/arrival.tif"), &options).unwrap();
            assert_relative_eq!(map.at(2000.0, 2000.0), wanted, max_relative = 1e-4);
            assert_relative_eq!(
                sandbox.column("out/peaks.csv", "arrival")[0],
                wanted,
                max_relative = 0.01
            );
        }
    }
}
