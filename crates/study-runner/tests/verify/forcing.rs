//! Rain, infiltration, wind, pressure and inflows, from expressions and from files.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use netcdf_reader::NcAttrValue;
use netcdf_writer::{NcFileBuilder, NcWriteFormat, NcWriteOptions};

use crate::sandbox::{Sandbox, number};

/// A dry hectare between walls.
const YARD: &str = r#"
domain = { x = [0, 100], y = [0, 100], cells = [5, 4] }
physics = { bed = "0.01*x + 0.2*sin(y/9)", friction = { law = "manning", coefficient = 0.05 } }
initial.depth = 0
scheme.degree = 2
time.end = 600
"#;

fn yard(forcing: &str) -> Sandbox {
    Sandbox::with_case(&format!("{YARD}\n[forcing]\n{forcing}"))
}

#[track_caller]
fn assert_gains(sandbox: &Sandbox, options: &str, volume: f64, within: f64) {
    sandbox.runs_cleanly(options);
    let (held, added) = (sandbox.total("volume_end"), sandbox.total("volume_added"));
    assert_relative_eq!(held, added - sandbox.total("volume_infiltrated"), epsilon = 1e-10 * added);
    assert!((added / volume - 1.0).abs() < within, "{}\n{added}", sandbox.text("case.toml"));
}

/// Layers five minutes apart over the yard, each of `value(layer, x)`.
fn weather(unit: &str, layers: usize, value: impl Fn(usize, f64) -> f64) -> Vec<u8> {
    let (mut file, places) = (NcFileBuilder::new(), [0.0, 50.0, 100.0]);
    let times = Vec::from_iter((0..layers).map(|layer| 5.0 * layer as f64));
    let axes = [
        ("time", &times[..], "minutes since 2024-5-6 12:0:0"),
        ("y", &places, "m"),
        ("x", &places, "m"),
    ];
    let dimensions = axes.map(|(name, positions, unit)| {
        let dimension = file.add_dimension(name, positions.len() as u64).unwrap();
        let variable = file.add_variable::<f64>(name, &[dimension]).unwrap();
        file.add_variable_attribute(variable, "units", NcAttrValue::Chars(unit.into())).unwrap();
        file.write_variable(variable, positions).unwrap();
        dimension
    });
    let field = file.add_variable::<f64>("weather", &dimensions).unwrap();
    file.add_variable_attribute(field, "units", NcAttrValue::Chars(unit.into())).unwrap();
    let values = Vec::from_iter((0..9 * layers).map(|k| value(k / 9, places[k % 3])));
    file.write_variable(field, &values).unwrap();
    file.to_vec(NcWriteOptions { format: NcWriteFormat::Classic }).unwrap().1
}

#[test]
fn the_stated_water_arrives_however_narrow_or_brief() {
    for (forcing, volume) in [
        ("rain = 1e-5", 60.0),
        (r#"rain = "1e-5*((x - 47)^2 + (y - 41)^2 < 15^2)""#, 1.35 * PI),
        (r#"rain = "1e-3*(200 < t < 201)""#, 10.0),
        (r#"rain = "if(31 < x < 33 and 50 < y < 57 and t > 100, 1e-4, 0)""#, 0.7),
        (r#"rain = "1e-5*x/100*sin(pi*t/600)""#, 60.0 / PI),
        (r#"rain = "1e-7*(x + t)""#, 210.0),
        (r#"h = "1e-5*(t < 300)""#, 30.0),
        (r#"inflows = [{ where = "(x - 43)^2 + (y - 57)^2 < 0.01", value = 0.1 }]"#, 60.0),
        (
            r#"inflows = [{ where = "x < 9", value = "t < 7" }, { where = "y > x", value = 0.01 }]"#,
            13.0,
        ),
    ] {
        assert_gains(&yard(forcing), "", volume, 2e-3);
    }
}

#[test]
fn a_record_of_rain_may_hold_rates_or_amounts() {
    for (record, keys, millimetres) in [
        ("time (min),rain (mm/h)\n0,0\n5,60\n10,0\n", "", 5.0),
        ("time (min),rain (mm/h)\n0,12\n4,12\n", ", after = 0", 0.8),
        ("time (min),rain (mm/h)\n0,0\n1,60\n2,0\n", ", after = 'repeat'", 5.0),
        ("time (min),rain (mm/h)\n0,12\n5,24\n", ", interval = 'starting'", 3.0),
        ("time (min),rain (mm)\n5,1\n10,3\n15,9\n", ", interval = 'ending'", 4.0),
        ("time (min),rain (in)\n0,0.1\n5,0.2\n10,0.9\n", ", interval = 'starting'", 7.62),
    ] {
        let sandbox = yard(&format!("rain = {{ file = 'rain.csv'{keys} }}"));
        sandbox.write("rain.csv", record);
        assert_gains(&sandbox, "", 10.0 * millimetres, 1e-5);
    }
}

#[test]
fn netcdf_layers_are_joined_in_time_and_placed_by_their_dates() {
    let sandbox = yard("rain = { file = 'radar.nc' }");
    sandbox.write("radar.nc", weather("mm h-1", 4, |layer, x| layer as f64 * 0.72 * x));
    assert_gains(&sandbox, "", 60.0, 1e-9);
    assert_eq!(sandbox.summary()["start"], "2024-05-06T12:00:00Z");
    assert_gains(&sandbox, "--set time.start=2024-05-06T12:05:00Z", 120.0, 1e-9);
    let late = "--set time.start=2024-05-06T12:10:00Z";
    assert_gains(&sandbox, &format!("{late} --set forcing.rain.after=0"), 75.0, 1e-9);
    assert_gains(&sandbox, &format!("{late} --set forcing.rain.after=hold"), 165.0, 1e-9);
    sandbox.write("radar.nc", weather("mm", 3, |layer, _| layer as f64));
    assert_gains(&sandbox, "--set forcing.rain.interval=ending", 30.0, 1e-9);
}

#[test]
fn running_totals_are_differenced_and_scaled_depths_stay_depths() {
    let totals = "time (min),rain (mm)\n0,5\n2,6\n4,\n6,9\n8,10\n10,12\n";
    for (record, keys, millimetres) in [
        (totals, "interval = 'accumulated', fill = 0", 7.0),
        ("time (min),rain_mm\n5,1\n10,3\n", "interval = 'ending'", 4.0),
        ("time (min),rain (mm)\n5,1\n10,3\n", "interval = 'ending', scale = 0.002", 8.0),
        ("time (min),rain (mm)\n5,1\n10,3\n", "interval = 'ending', scale = '1e-3/300'", 4.0),
    ] {
        let sandbox = yard(&format!("rain = {{ file = 'rain.csv', {keys} }}"));
        sandbox.write("rain.csv", record);
        assert_gains(&sandbox, "", 10.0 * millimetres, 1e-5);
    }
    let sandbox = yard("rain = { file = 'model.nc', interval = 'accumulated' }");
    sandbox.write("model.nc", weather("kg m-2", 5, |layer, x| layer as f64 * x / 50.0));
    assert_gains(&sandbox, "", 20.0, 1e-9);
    let printed = sandbox.succeeds("gfq run case.toml --set forcing.rain.interval=ending");
    assert!(printed.err.contains("running totals"), "{}", printed.err);
}

#[test]
fn forcing_that_cannot_serve_is_refused() {
    for (forcing, parts) in [
        ("rain = { file = 'short.csv' }", &["short.csv", "after = "][..]),
        ("rain = { file = 'short.nc' }", &["short.nc", "after = "]),
        ("inflows = [{ where = 'x < 9', file = 'flow.csv' }]", &["flow.csv", "after = "]),
        ("rain = { file = 'amounts.csv' }", &["interval"]),
        ("wind = { u = { file = 'short.nc', after = 0 } }", &["mm h-1"]),
        ("rain = { file = 'gap.csv', interval = 'ending' }", &["gap.csv:3", "fill"]),
        ("rain = { file = 'amounts.csv', interval = 'ending', scale = 1 }", &["depths", "0.001"]),
        ("rain = { file = 'short.csv', outside = 0 }", &["remove `outside`"]),
        ("pressure = { file = 'short.csv', interval = 'accumulated' }", &["no rain"]),
        ("rain = { file = 'short.csv', interval = 'accumulated' }", &["no unit", "`scale`"]),
        ("wind = 20", &["u = 20"]),
        ("infiltration = '1e-6*(x - 50)'", &["zero or more"]),
        ("inflows = [{ where = 'x > 200', value = 1 }]", &["nowhere"]),
        ("inflows = [{ where = 'x < 9', value = 'y' }]", &["total"]),
    ] {
        let sandbox = yard(forcing);
        sandbox.write("short.csv", "t,rain\n0,0\n500,1e-5\n");
        sandbox.write("flow.csv", "t,Q (m3/s)\n0,0\n500,1\n");
        sandbox.write("amounts.csv", "t,rain (mm)\n0,0\n600,1\n");
        sandbox.write("gap.csv", "t,rain (mm)\n0,0\n300,\n600,1\n");
        sandbox.write("short.nc", weather("mm h-1", 2, |_, _| 1.0));
        sandbox.complains(2, "gfq run case.toml", parts);
    }
    let sandbox = yard("rain = { file = 'radar.nc' }");
    sandbox
        .write("radar.nc", weather("mm/h", 3, |layer, _| if layer == 2 { f64::NAN } else { 9.0 }));
    sandbox.complains(2, "gfq run case.toml", &["layer 3", "fill"]);
    assert!(!sandbox.path("out/final.csv").exists(), "the run should not have started");
    sandbox.runs_cleanly("--set time.end=200");
}

#[test]
fn a_likely_wrong_unit_gives_a_warning() {
    for (forcing, unit) in [("rain = 50", "mm/h"), ("pressure = '1013 - x/100'", "hPa")] {
        let printed =
            yard(forcing).succeeds("gfq run case.toml --set time.end=0.01 --set initial.depth=1");
        assert!(printed.err.contains(unit), "{}", printed.err);
    }
    let sandbox = yard("rain = { file = 'radar.nc' }");
    sandbox.write("radar.nc", weather("", 3, |layer, _| if layer == 2 { 3e-4 } else { 0.0 }));
    assert!(sandbox.succeeds("gfq run case.toml").err.contains("mm/h"));
}

#[test]
fn infiltration_takes_what_is_there_and_no_more() {
    let sandbox = yard("rain = '1e-5*(t < 100)'\ninfiltration = 5e-6");
    assert_gains(&sandbox, "--set physics.bed=0", 10.0, 1e-9);
    assert_relative_eq!(sandbox.total("volume_infiltrated"), 10.0, max_relative = 1e-4);
    assert_eq!(sandbox.total("min_depth"), 0.0);
}

#[test]
fn wind_and_pressure_from_files_tilt_a_lake_as_they_should() {
    let stress = |drag: f64| 1.225 / 1025.0 * drag * 400.0 / (9.81 * 2.0);
    for (forcing, slope) in [
        ("wind = { u = 20, drag = 0.002 }", stress(0.002)),
        ("wind = { u = -20, v = 0 }", -stress(0.75e-3 + 20.0 * 0.067e-3)),
        ("wind = { u = { file = 'wind.csv' }, drag = 0.002 }", stress(0.002)),
        ("pressure = { file = 'low.nc' }", 1.0 / (1025.0 * 9.81)),
    ] {
        let sandbox = yard(forcing);
        sandbox.write("wind.csv", "t,u (km/h)\n0,0\n100,72\n600,72\n");
        sandbox.write("low.nc", weather("hPa", 3, |_, x| 1000.0 - x / 100.0));
        sandbox.runs_cleanly(
            "--set physics.bed=0 --set initial.depth=2 --set physics.friction.law=linear --set physics.friction.coefficient=0.1",
        );
        for row in sandbox.table("out/final.csv") {
            let gap = number(&row, "h") - 2.0 - slope * (number(&row, "x") - 50.0);
            assert!(gap.abs() < 0.05 * slope.abs(), "{forcing}: {gap}");
        }
    }
}

#[test]
fn a_steady_river_gains_the_rain() {
    let sandbox = Sandbox::with_case(
        r#"
        domain = { x = [0, 100], cells = 10 }
        physics = { bed = "-0.002*x", friction = { law = "manning", coefficient = 0.03 } }
        initial.depth = 0.3
        forcing.rain = 1e-3
        boundary = { left = { kind = "flow", value = 0.2 }, right = "normal" }
        "#,
    );
    sandbox.succeeds("gfq steady case.toml");
    for row in sandbox.table("out/final.csv") {
        assert_relative_eq!(number(&row, "hu"), 0.2 + 1e-3 * number(&row, "x"), epsilon = 1e-8);
    }
    sandbox.complains(2, "gfq steady case.toml --set 'forcing.rain=1e-3*t'", &["time"]);
}

#[test]
fn threads_and_resuming_give_the_same_bits_with_every_source_on() {
    let sandbox = yard(
        r#"
        rain = { file = "radar.nc" }
        infiltration = "2e-5*(x > 30)"
        wind = { u = "10*sin(t/99 + y/30)", v = 5 }
        pressure = "101325 + x*t/1000"
        inflows = [{ where = "(x - 83)^2 + (y - 57)^2 < 9", value = "0.5 + 0.1*sin(t/50)" }]
        hv = "1e-9*x"
        [boundary]
        right = { kind = "flow", value = 0.4, where = "20 < y < 45" }
        left = [{ kind = "normal", where = "y < 60" }, { kind = "open", where = "y > 80" }]
        [output]
        every = 100
        maps = true
        picture = false
        gauges = [{ name = "g", x = 20, y = 30, reach = 15 }]
        sections = [{ name = "s", from = [30, 0], to = [45, 100] }]
        "#,
    );
    sandbox.write("radar.nc", weather("mm/h", 3, |layer, x| layer as f64 * x));
    let run = "gfq run case.toml --set domain.cells=9,12";
    sandbox.succeeds(&format!("{run} --threads 1 --out unbroken"));
    sandbox
        .succeeds(&format!("{run} --threads 3 --set time.end=400 && {run} --threads 2 --resume"));
    let maps = ["max_depth.tif", "max_surface.tif", "max_speed.tif", "arrival.tif"];
    for file in ["final.csv", "gauges.csv", "sections.csv"].into_iter().chain(maps) {
        let [resumed, unbroken] =
            ["out", "unbroken"].map(|it| sandbox.bytes(&format!("{it}/{file}")));
        assert!(resumed == unbroken, "{file}");
    }
    let [held, out, added] =
        ["volume_end", "volume_out", "volume_added"].map(|it| sandbox.total(it));
    assert!((held + out).abs() < 1e-10 * added && sandbox.total("volume_infiltrated") > 0.0);
}
