//! Levees and crests that are narrower than the nodes' spacing: they hold below their tops, and overflow as weirs.

use crate::sandbox::{Sandbox, number};
use crate::subgrid::{last, on_meshes, write_grid};

#[derive(Clone, Copy, Debug)]
enum Wall {
    Grid,
    Expression,
    Crest,
}

const WALLS: [Wall; 3] = [Wall::Grid, Wall::Expression, Wall::Crest];

/// A wall of 2 m across a basin of 200 by 60 m, at an `angle` in degrees to the y axis, between two held levels.
fn basin(wall: Wall, angle: f64, [river, polder]: [f64; 2]) -> Sandbox {
    let (sin, cos) = angle.to_radians().sin_cos();
    let [south, north] = [-31.0, 31.0].map(|y| 100.7 + y * sin / cos);
    let bed = match wall {
        Wall::Grid => r#"{ file = "bed.asc" }"#.into(),
        Wall::Expression => r#""max(0, min(2, 3.5 - abs(s)))""#.into(),
        Wall::Crest => {
            format!("0, crests = [{{ points = [[{south}, -1], [{north}, 61]], value = 2 }}]")
        }
    };
    let sandbox = Sandbox::with_case(&format!(
        r#"
        constants.s = "{cos}*(x - 100.7) - {sin}*(y - 30)"
        domain = {{ x = [0, 200], y = [0, 60] }}
        physics = {{ bed = {bed}, friction = {{ law = "manning", coefficient = 0.015 }} }}
        initial.surface = "if(s < 0, {river}, {polder})"
        boundary = {{ left = {{ kind = "level", value = {river} }}, right = {{ kind = "level", value = {polder} }} }}
        time.end = 300
        [output]
        gauge_every = 5
        gauges = [{{ name = "river", x = 30, y = 30 }}]
        sections = [{{ name = "river", from = [20, 0], to = [20, 60] }}]
        "#
    ));
    write_grid(&sandbox, [200, 60], |x, y| {
        (3.5 - (cos * (x - 100.7) - sin * (y - 30.0)).abs()).clamp(0.0, 2.0)
    });
    sandbox
}

#[test]
fn no_water_passes_below_the_crest_at_any_angle() {
    for (wall, angle) in WALLS.into_iter().cycle().zip([0.0, 7.0, -18.0, 33.0, -45.0, 45.0, 56.0]) {
        let sandbox = basin(wall, angle, [1.95, -1.0]);
        on_meshes(&sandbox, (8, 0.3), |_, mesh| {
            // A subcell that the wall crosses holds water of the river, and reaches up to 19 m beyond it.
            let (sin, cos) = angle.to_radians().sin_cos();
            for node in sandbox.table("out/final.csv") {
                let beyond = cos * (number(&node, "x") - 100.7) - sin * (number(&node, "y") - 30.0);
                assert!(
                    beyond < 19.0 || number(&node, "h") == 0.0,
                    "{wall:?} at {angle}°, {mesh}: {node:?}"
                );
            }
            assert!(
                (last(&sandbox, "gauges", "surface") - 1.95).abs() < 1e-9,
                "{wall:?} at {angle}°, {mesh}"
            );
        });
    }
}

#[test]
fn overflow_follows_the_weir_formula() {
    for (wall, angle) in WALLS.into_iter().cycle().zip([0.0, 0.0, 0.0, 20.0, 45.0, 30.0]) {
        let sandbox = basin(wall, angle, [2.3, 0.3]);
        on_meshes(&sandbox, (10, 0.3), |_, mesh| {
            // The basin still sloshes.
            let [level, flow] =
                [("gauges", "surface"), ("sections", "discharge")].map(|(file, column)| {
                    sandbox.column(&format!("out/{file}.csv"), column)[31..].iter().sum::<f64>()
                        / 30.0
                });
            let formula =
                9.81_f64.sqrt() * ((level - 2.0) / 1.5).powf(1.5) * 60.0 / angle.to_radians().cos();
            assert!(
                (flow / formula - 1.0).abs() < 0.15,
                "{flow} for {formula}: {wall:?} at {angle}°, {mesh}"
            );
        });
    }
}

#[test]
fn a_subcell_with_two_waters_is_reported_with_its_place() {
    let sandbox = Sandbox::with_case(
        r#"
        domain = { x = [0, 200], cells = 5 }
        scheme.degree = 2
        physics.bed = "if(abs(x - 141) < 1, 2, 0)"
        initial.surface = "if(x < 141, 1.5, 0.5)"
        time.end = 10
        "#,
    );
    sandbox.complains(
        0,
        "gfq run case.toml",
        &["a ridge parts two waters in 1 of the subcells", "x = 140"],
    );
    sandbox.runs_cleanly("--set domain.cells=200");
}

#[test]
fn so_is_one_in_which_an_inflow_may_be_meant_for_the_other_side() {
    let sandbox = Sandbox::with_case(
        r#"
        domain = { x = [0, 100], y = [0, 40], cells = [5, 2] }
        physics.crests = [{ points = [[51, 0], [51, 40]], value = 5 }]
        initial.depth = 0
        forcing.inflows = [{ where = "48 < x < 50.5", value = 2 }]
        time.end = 50
        "#,
    );
    sandbox.complains(0, "gfq run case.toml", &["a ridge parts two waters", "an inflow"]);
}

#[test]
fn a_crest_holds_back_a_steady_flow_and_a_pool_that_once_drowned_it() {
    let sandbox = Sandbox::with_case(
        r#"
        domain = { x = [0, 100], cells = 10 }
        physics = { crests = [{ points = [52], value = 0.4 }], friction = { law = "manning", coefficient = 0.02 } }
        initial.surface = 0.5
        boundary = { left = { kind = "discharge", value = 0.1 }, right = { kind = "level", value = 0.2 } }
        time.end = 4000
        "#,
    );
    let upstream = || sandbox.column("out/final.csv", "h")[15];
    sandbox.succeeds("gfq steady case.toml");
    let critical_head = 1.5 * (0.1 * 0.1 / 9.81_f64).cbrt();
    assert!(((upstream() - 0.4) / critical_head - 1.0).abs() < 0.05, "{}", upstream());
    sandbox.succeeds("gfq run case.toml --set initial.surface=10 --set boundary.left=wall --set 'boundary.right.value=max(-1, 10 - t/100)'");
    assert!((upstream() - 0.4).abs() < 0.01, "{}", upstream());
}

#[test]
fn a_run_over_a_wall_resumes_with_the_same_bits() {
    let sandbox = basin(Wall::Grid, 25.0, [2.3, -1.0]);
    let run = |options: &str| {
        sandbox.succeeds(&format!("gfq run case.toml --set domain.cells=9,3 --set output.every=20 --set output.maps=true {options}"));
        ["final.csv", "gauges.csv", "max_speed.tif", "max_depth.tif"]
            .map(|it| sandbox.bytes(&format!("out/{it}")))
    };
    let unbroken = run("--set time.end=60");
    run("--set time.end=20");
    assert!(run("--set time.end=60 --resume") == unbroken);
}
