//! Ditches, valleys, sheets and shores that the nodes do not resolve, on five meshes in a row and at degrees 1 to 4.

use approx::assert_relative_eq;
use gfq_formats::grid::{Grid, GridOptions};

use crate::sandbox::{Sandbox, number};

/// Runs a case on five meshes from `first` columns on, at each degree. It has `shape` times as many rows, if any.
pub fn on_meshes(sandbox: &Sandbox, (first, shape): (usize, f64), check: impl Fn(usize, &str)) {
    for (degree, columns) in (1..=4).flat_map(|p| (first..first + 5).map(move |n| (p, n))) {
        let rows = (columns as f64 * shape).round().max(1.0);
        let cells = if shape > 0.0 { format!("{columns},{rows}") } else { columns.to_string() };
        let options = format!("--set scheme.degree={degree} --set domain.cells={cells}");
        sandbox.succeeds(&format!("gfq run case.toml --set output.picture=false {options}"));
        check(degree, &options);
    }
}

/// Writes an ESRI grid of so many pixels of 1 m.
pub fn write_grid(sandbox: &Sandbox, [columns, rows]: [u32; 2], bed: impl Fn(f64, f64) -> f64) {
    let mut text = format!("ncols {columns}\nnrows {rows}\nxllcorner 0\nyllcorner 0\ncellsize 1\n");
    for (row, column) in (0..rows).rev().flat_map(|row| (0..columns).map(move |it| (row, it))) {
        let end = if column + 1 == columns { '\n' } else { ' ' };
        text += &format!("{}{end}", bed(f64::from(column) + 0.5, f64::from(row) + 0.5));
    }
    sandbox.write("bed.asc", text);
}

pub fn last(sandbox: &Sandbox, file: &str, column: &str) -> f64 {
    *sandbox.column(&format!("out/{file}.csv"), column).last().unwrap()
}

/// The largest speed in water deeper than 1 mm.
fn fastest(sandbox: &Sandbox) -> f64 {
    let nodes = sandbox.table("out/final.csv").into_iter().filter(|node| number(node, "h") > 1e-3);
    nodes
        .map(|it| number(&it, "hu").hypot(number(&it, "hv")) / number(&it, "h"))
        .fold(0.0, f64::max)
}

/// The centre and the value of each wet pixel of a map of some `size`, whose corner is the origin.
fn wet_pixels(
    sandbox: &Sandbox,
    name: &str,
    (size, spacing): ([u32; 2], u32),
) -> Vec<([f64; 2], f64)> {
    let mut options = GridOptions::default();
    (options.window, options.fill) = (size.map(|it| [0.0, it.into()]), Some(-99.0));
    let map = Grid::read(&sandbox.path(&format!("out/{name}.tif")), &options).unwrap();
    let centres =
        |a: usize| (0..size[a] / spacing).map(|k| (f64::from(k) + 0.5) * f64::from(spacing));
    let pixels = centres(1).flat_map(|y| centres(0).map(move |x| [x, y]));
    pixels.map(|[x, y]| ([x, y], map.at(x, y))).filter(|it| it.1 > -98.0).collect()
}

#[test]
fn an_oblique_ditch_runs_at_its_normal_depth_and_is_mapped_on_its_own_terrain() {
    const SLOPE: f64 = 0.002;
    // It is 2 m deep and 8 m wide at the bottom, with banks of 1 in 1.
    let profile = |across: f64| (across.abs() - 4.0).clamp(0.0, 2.0) - 2.0;
    let bed = |x: f64, y: f64| profile((y - 15.0 - 0.1 * x) / 1.01_f64.sqrt()) - SLOPE * x;
    // Manning's law, strip by strip.
    let strips = (-600..600).map(|k| (1.1 - 2.0 - profile(0.01 * (f64::from(k) + 0.5))).max(0.0));
    let flow = strips.map(|h| 0.01 * h.powf(5.0 / 3.0)).sum::<f64>() * SLOPE.sqrt() / 0.03;
    let sandbox = Sandbox::with_case(&format!(
        r#"
        domain = {{ x = [0, 300], y = [0, 60] }}
        physics = {{ bed = {{ file = "bed.asc" }}, friction = {{ law = "manning", coefficient = 0.03 }} }}
        initial.surface = "-{SLOPE}*x - 1"
        boundary.left = {{ kind = "flow", value = {flow}, where = "9 < y < 21" }}
        boundary.right = {{ kind = "normal", slope = {SLOPE} }}
        time.end = 1200
        [output]
        gauge_every = 2
        gauges = [{{ name = "axis", x = 100.5, y = 25.5 }}]
        sections = [{{ name = "across", from = [143, 0], to = [151, 60] }}]
        maps = {{ spacing = 1 }}
        "#
    ));
    write_grid(&sandbox, [300, 60], bed);
    on_meshes(&sandbox, (8, 0.2), |degree, mesh| {
        let (depth, passed) =
            (last(&sandbox, "gauges", "h"), last(&sandbox, "sections", "discharge"));
        // Degree 1 loses more head where the ditch passes from one row of subcells to the next.
        assert!(
            (depth / 1.1 - 1.0).abs() < if degree == 1 { 0.1 } else { 0.05 },
            "{depth}, {mesh}"
        );
        // On some meshes its flow keeps trembling.
        let most = if degree == 1 { 0.01 } else { 2e-3 };
        assert!((passed / flow - 1.0).abs() < most, "{passed} of {flow}, {mesh}");
        // A map joins the peaks of the nodes, which come at different times, so it may lie a little above a gauge.
        let peak = sandbox.column("out/gauges.csv", "h").into_iter().fold(0.0, f64::max);
        let [depths, surfaces] =
            ["max_depth", "max_surface"].map(|it| wet_pixels(&sandbox, it, ([300, 60], 1)));
        assert!((2500..4000).contains(&depths.len()), "{} wet pixels, {mesh}", depths.len());
        for ((place @ [x, y], mapped), (_, surface)) in depths.into_iter().zip(surfaces) {
            assert!(
                mapped > 0.0 && (surface - mapped - bed(x, y)).abs() < 1e-5,
                "{place:?}, {mesh}"
            );
            assert!(
                place != [100.5, 25.5] || (mapped / peak - 1.0).abs() < 0.05,
                "{mapped}, {mesh}"
            );
        }
    });
}

#[test]
fn an_oblique_valley_sheds_its_rain() {
    let sandbox = Sandbox::with_case(
        r#"
        domain = { x = [0, 180], y = [0, 110] }
        physics = { bed = "0.025*x + 0.15*abs(y - 20 - 0.4*x)", friction = { law = "manning", coefficient = 0.035 } }
        initial.depth = 0
        forcing.rain = "1.2e-5*(t < 1000)"
        boundary.left = "open"
        time.end = 4500
        "#,
    );
    on_meshes(&sandbox, (6, 0.6), |_, mesh| {
        let left = sandbox.total("volume_end") / (180.0 * 110.0 * 0.012);
        assert!(left < 0.03, "{left} of the rain is left, {mesh}");
    });
}

#[test]
fn a_steady_sheet_has_no_sawtooth() {
    let sandbox = Sandbox::with_case(
        r#"
        domain.x = [0, 800]
        physics = { bed = "-0.12*x", friction = { law = "manning", coefficient = 0.04 } }
        initial.depth = 0
        forcing.rain = 4e-6
        boundary.right = "normal"
        time.end = 12000
        output.sections = [{ name = "within", x = 613 }, { name = "outlet", x = 800 }]
        "#,
    );
    on_meshes(&sandbox, (8, 0.0), |_, mesh| {
        let passed = sandbox.column("out/sections.csv", "discharge");
        assert_relative_eq!(passed[2..], [4e-6 * 613.0, 4e-6 * 800.0], max_relative = 2e-3);
        for node in sandbox.table("out/final.csv").iter().filter(|it| number(it, "x") > 400.0) {
            let normal = (4e-6 * number(node, "x") * 0.04 / 0.12_f64.sqrt()).powf(0.6);
            assert!((number(node, "h") / normal - 1.0).abs() < 0.05, "{node:?}, {mesh}");
        }
    });
}

#[test]
fn a_steady_flow_over_a_narrow_hump_is_the_same_through_a_section_on_it() {
    let sandbox = Sandbox::with_case(
        r#"
        domain.x = [0, 500]
        physics = { bed = "-0.006*x + 1.4*exp(-((x - 220)/24)^2)", friction = { law = "manning", coefficient = 0.04 } }
        initial.depth = 0
        boundary = { left = { kind = "discharge", value = 1.7 }, right = { kind = "normal", slope = 0.006 } }
        time.end = 6000
        output.sections = [{ name = "hump", x = 224 }]
        "#,
    );
    on_meshes(&sandbox, (12, 0.0), |_, mesh| {
        let passed = last(&sandbox, "sections", "discharge");
        assert!((passed / 1.7 - 1.0).abs() < 2e-3, "{passed}, {mesh}");
    });
}

#[test]
fn a_shore_comes_to_rest_under_a_steady_wind() {
    for wind in [-22, 22] {
        let sandbox = Sandbox::with_case(&format!(
            r#"
            domain.x = [0, 5000]
            physics = {{ bed = "-3 + 0.001*x", friction = {{ law = "manning", coefficient = 0.025 }} }}
            initial.surface = 0
            forcing.wind = {{ u = "{wind}*min(1, t/3000)", v = 0 }}
            boundary.left = {{ kind = "wave", value = 0 }}
            time.end = 60000
            "#
        ));
        on_meshes(&sandbox, (18, 0.0), |degree, mesh| {
            // The onshore wind holds a sheet on the whole beach, in which linear elements keep a small wave.
            let most = if degree == 1 && wind > 0 { 0.1 } else { 0.02 };
            assert!(fastest(&sandbox) < most, "{} m/s, {wind}, {mesh}", fastest(&sandbox));
        });
    }
}

#[test]
fn a_lake_with_a_shore_rests_under_air_pressure() {
    let sandbox = Sandbox::with_case(
        r#"
        constants.P = "101300 - 4000*exp(-((x - 33000)^2 + (y - 17000)^2)/11000^2)"
        domain = { x = [0, 50000], y = [0, 40000] }
        physics.bed = "-10 + 0.00025*x + 0.00003*y"
        initial.surface = "(101300 - P)/(1025*g)"
        forcing.pressure = "P"
        time.end = 10000
        "#,
    );
    on_meshes(&sandbox, (7, 0.8), |_, mesh| assert!(fastest(&sandbox) < 1e-10, "{mesh}"));
}

#[test]
fn a_moving_shore_leaves_no_great_speed_on_the_map() {
    // Thacker's rotating plane has one speed wherever there is water.
    let sandbox = Sandbox::with_case(
        r#"
        constants.w = "sqrt(2*g*8)/1000"
        domain = { x = [0, 3000], y = [0, 3000] }
        physics.bed = "8*(((x - 1500)^2 + (y - 1500)^2)/1e6 - 1)"
        initial = { depth = "max(0, 8*(1 - ((x - 1720)^2 + (y - 1500)^2)/1e6))", v = "220*w" }
        time.end = "2*pi/w"
        output.maps.spacing = 50
        "#,
    );
    on_meshes(&sandbox, (13, 1.0), |degree, mesh| {
        let exact = 0.22 * (2.0 * 9.81 * 8.0_f64).sqrt();
        let mut speeds = Vec::from_iter(
            wet_pixels(&sandbox, "max_speed", ([3000; 2], 50)).iter().map(|it| it.1 / exact),
        );
        speeds.sort_by(f64::total_cmp);
        let (median, most) = (speeds[speeds.len() / 2], speeds[speeds.len() - 1]);
        // At degree 1 the lake is only ten nodes in radius.
        let bound = if degree == 1 { 1.6 } else { 1.5 };
        assert!((0.95..1.15).contains(&median) && most < bound, "{median}, {most}, {mesh}");
    });
}

#[test]
fn smooth_terrain_that_the_nodes_resolve_changes_no_bit() {
    let sandbox = Sandbox::with_case(
        r#"
        domain = { x = [0, 100], y = [0, 60], cells = [10, 6] }
        physics.bed = "-2 + 0.5*sin(x/20)*cos(y/15)"
        initial.surface = "0.05*exp(-((x - 40)^2 + (y - 30)^2)/300)"
        time.end = 10
        "#,
    );
    let [subgrid, point] = ["subgrid", "point"].map(|sampling| {
        sandbox.runs_cleanly(&format!("--set scheme.bed_sampling={sampling}"));
        sandbox.text("out/final.csv")
    });
    assert!(subgrid == point);
}
