//! Cases on mapped meshes and on the sphere.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use netcdf_reader::NcAttrValue;
use netcdf_writer::{NcFileBuilder, NcWriteFormat, NcWriteOptions};

use crate::sandbox::{Sandbox, number};

/// A river that turns left by a right angle, between radii of 60 and 100.
const BEND: &str = r#"
constants = { rho = "sqrt(x^2 + y^2)", along = "80*atan2(y, x)", radius = "100 - 40*s" }
domain = { map = { x = "radius*cos(pi*r/2)", y = "radius*sin(pi*r/2)" }, cells = [10, 4] }
physics = { bed = "-0.002*along + 0.004*(rho - 80)^2", friction = { law = "manning", coefficient = 0.03 } }
initial.depth = 0
boundary = { left = { kind = "flow", value = 12 }, right = "normal" }
scheme.degree = 2
time.end = 900

[output]
every = 300
maps = true
vtk = true
gauges = [{ name = "mid", x = 56, y = 57 }, { name = "bank", x = 70.71, y = 70.71 }]
sections = [
  { name = "radial", from = [40, 40], to = [80, 80] },
  { name = "askew", from = [0.1, 30], to = [99, 60] },
]
"#;

const OCEAN: &str = r#"
domain = { lon = [170, 200], lat = [40, 60], cells = [15, 12] }
physics.bed = -4000
initial.surface = 0
time.end = 3000
"#;

#[test]
fn a_river_follows_a_bend_of_either_hand() {
    for radius in ["100 - 40*s", "60 + 40*s"] {
        let sandbox = Sandbox::with_case(BEND);
        sandbox.runs_cleanly(&format!("--set 'constants.radius={radius}'"));
        for discharge in sandbox.column("out/sections.csv", "discharge").iter().rev().take(2) {
            assert_relative_eq!(*discharge, -12.0, max_relative = 3e-3);
        }
        let [mid, bank] = sandbox.column("out/gauges.csv", "h")[6..] else { panic!() };
        assert!((0.6..1.0).contains(&mid) && bank == 0.0, "{mid}, {bank}");
        let nodes = sandbox.table("out/final.csv");
        let area: f64 = nodes.iter().map(|node| number(node, "weight")).sum();
        assert_relative_eq!(area, 1600.0 * PI, max_relative = 1e-4);
    }
}

#[test]
fn a_run_on_a_map_resumes_to_the_bit_and_starts_another() {
    let sandbox = Sandbox::with_case(BEND);
    sandbox.succeeds("gfq run case.toml --out unbroken --threads 1");
    sandbox.succeeds("gfq run case.toml --set time.end=600 && gfq run case.toml --resume");
    for file in
        ["final.csv", "solution.nc", "sections.csv", "max_depth.tif", "vtk/frame_000003.vts"]
    {
        assert!(
            sandbox.bytes(&format!("out/{file}")) == sandbox.bytes(&format!("unbroken/{file}")),
            "{file}"
        );
    }
    let volume = sandbox.total("volume_end");
    for (mesh, within) in [("", 1e-12), ("--set domain.cells=17,7 --set scheme.degree=3", 0.02)] {
        sandbox.runs_cleanly(&format!("--set initial.from=unbroken --set time.end=0 {mesh}"));
        assert_relative_eq!(sandbox.total("volume_end"), volume, max_relative = within);
    }
}

#[test]
fn forcing_and_parts_of_sides_deliver_their_volume_on_a_map() {
    for (setting, volume) in [
        ("boundary.left={kind=\"flow\",value=2,where=\"x > 91\"}", 20.0),
        ("boundary.left={kind=\"discharge\",value=\"0.1*(71 < x < 84)\"}", 13.0),
        ("forcing.rain=1e-3*((x - 55)^2 + (y - 55)^2 < 64)", 120.0 + 0.64 * PI),
        ("forcing.inflows=[{where=\"(x - 30)^2 + (y - 75)^2 < 1\",value=1}]", 130.0),
    ] {
        let sandbox = Sandbox::with_case(&BEND.replace("\"normal\"", "\"wall\""));
        sandbox.runs_cleanly(&format!("--set time.end=10 --set '{setting}'"));
        assert_relative_eq!(sandbox.total("volume_end"), volume, max_relative = 1e-3);
    }
}

fn corners(unit: &str, gap: bool) -> Vec<u8> {
    let mut file = NcFileBuilder::new();
    let dimensions =
        [("eta", 3), ("xi", 4)].map(|(name, size)| file.add_dimension(name, size).unwrap());
    for (name, per_column, per_row) in [("east", 1.0, 0.5), ("north", 0.0, 2.0)] {
        let variable = file.add_variable::<f64>(name, &dimensions).unwrap();
        file.add_variable_attribute(variable, "units", NcAttrValue::Chars(unit.into())).unwrap();
        let place = |k: i32| per_column * f64::from(k % 4) + per_row * f64::from(k / 4);
        let values =
            Vec::from_iter((0..12).map(|k| if gap && k == 5 { f64::NAN } else { place(k) }));
        file.write_variable(variable, &values).unwrap();
    }
    file.to_vec(NcWriteOptions { format: NcWriteFormat::Classic }).unwrap().1
}

#[test]
fn corners_come_from_netcdf() {
    let sandbox = Sandbox::with_case(
        "domain.map = { file = 'grid.nc', x = 'east', y = 'north' }\ninitial.depth = 1\ntime.end = 1",
    );
    sandbox.write("grid.nc", corners("km", false));
    sandbox.runs_cleanly("");
    assert_relative_eq!(sandbox.total("volume_end"), 12e6, max_relative = 1e-12);
    assert_eq!(sandbox.summary()["case"]["domain"]["cells"], serde_json::json!([3, 2]));
    sandbox.complains(2, "gfq run case.toml --set domain.map.x=x_psi", &["x_psi", "east"]);
    for (file, part) in [
        (corners("m", false), "domain.map"),
        (corners("degrees_east", false), "degrees"),
        (corners("m", true), "missing"),
        (b"1,2\n".to_vec(), "NetCDF"),
    ] {
        sandbox.write("grid.nc", file);
        sandbox.complains(2, "gfq run case.toml --resume", &[part]);
    }
}

#[test]
fn a_graded_line_is_solved_and_restarted() {
    let sandbox = Sandbox::with_case(
        r#"
        exact = "initial"
        domain = { map.x = "25*(r + r^2)/2", cells = 30 }
        physics = { bed = "0.2*exp(-(x - 10)^2/4)", friction = { law = "manning", coefficient = 0.01 } }
        initial.equilibrium = { discharge = 4.42, depth = 2 }
        boundary.all = "open"
        time.end = 2
        output.gauges = [{ name = "crest", x = 10 }]
        "#,
    );
    sandbox.succeeds("gfq steady case.toml --out steady");
    sandbox.runs_cleanly("--set initial.balance=global-flux");
    for (steady, later) in
        sandbox.column("steady/final.csv", "h").iter().zip(sandbox.column("out/final.csv", "h"))
    {
        assert!((steady - later).abs() < 1e-11, "{steady}, {later}");
    }
    assert!(sandbox.summary()["errors"]["h"]["max"].as_f64().unwrap() < 1e-4);
    let crest = sandbox.column("out/gauges.csv", "h")[1];
    sandbox.write("next.toml", sandbox.text("case.toml").replace("exact = \"initial\"", ""));
    sandbox.succeeds("gfq run next.toml --out next --set initial.from=out --set domain.cells=41 --set time.end=0");
    assert_relative_eq!(sandbox.column("next/gauges.csv", "h")[0], crest, max_relative = 1e-4);
}

#[test]
fn a_wave_on_the_sphere_goes_as_far_east_as_north() {
    let sandbox = Sandbox::with_case(&format!(
        r#"{OCEAN}
        constants = {{ k = "pi/180", arc = "acos(min(1, sin(50*k)*sin(lat*k) + cos(50*k)*cos(lat*k)*cos((lon - 185)*k)))/k" }}
        perturbation.surface = "exp(-(arc/1.5)^2)"
        scheme.degree = 5
        [output]
        gauge_every = 100
        gauges = [
          {{ name = "north", lon = -175, lat = 55 }},
          {{ name = "east", lon = "185 + acos((cos(5*k) - sin(50*k)^2)/cos(50*k)^2)/k", lat = 50 }},
        ]"#
    ));
    sandbox.runs_cleanly("--set physics.coriolis=0");
    let levels = sandbox.column("out/gauges.csv", "surface");
    assert!(levels.iter().any(|&level| level > 0.1));
    assert!(levels.chunks(2).all(|pair| (pair[0] - pair[1]).abs() < 1e-3), "{levels:?}");
    let area = 6.371e6_f64.powi(2) * PI / 6.0 * ((PI / 3.0).sin() - (PI / 4.5).sin());
    let weights = sandbox.column("out/final.csv", "weight");
    assert_relative_eq!(weights.iter().sum::<f64>(), area, max_relative = 1e-12);
    assert!(sandbox.text("out/final.csv").starts_with("lon,lat,"));
}

#[test]
fn grids_in_degrees_wrap_onto_the_sphere() {
    let depth = |lon: f64, lat: f64| 3000.0 + 500.0 * lon.to_radians().sin() + 9.0 * lat;
    let rows =
        (30..=70).flat_map(|lat| (-180..180).map(move |lon| (f64::from(lon), f64::from(lat))));
    let rows = Vec::from_iter(rows.map(|(lon, lat)| format!("{lon},{lat},{}", -depth(lon, lat))));
    let sandbox = Sandbox::with_case(&OCEAN.replace("-4000", "{ file = 'sea.xyz' }"));
    sandbox.write("sea.xyz", rows.join("\n"));
    for lon in ["170,200", "0,360", "-180,180", "20.3,380.3", "-30,10"] {
        sandbox.runs_cleanly(&format!("--set domain.lon={lon} --set scheme.bed_sampling=point"));
        for node in sandbox.table("out/final.csv") {
            let gap = number(&node, "h") - depth(number(&node, "lon"), number(&node, "lat"));
            assert!(gap.abs() < 0.1, "{lon}: {node:?}");
        }
    }
}

#[test]
fn domains_that_cannot_work_are_refused() {
    let sector = BEND
        .replace("left = { kind = \"flow\", value = 12 }", "left = 'periodic'")
        .replace("normal", "periodic");
    for (case, setting, parts) in [
        (BEND, "constants.radius=100 - 160*s*(1 - s)", &["folded", "r = ", "x = "][..]),
        (BEND, "constants.radius=100*(1 - s)", &["folded", "s = 1"]),
        (BEND, "constants.radius=sqrt(s - 0.5)", &["folded"]),
        (BEND, "constants.radius=60 + s + x", &["only on r and s"]),
        (BEND, "physics.bed=radius", &["`s` is not known"]),
        (&sector, "initial.depth=1", &["periodic sides differ"]),
        (BEND, "output.gauges=[{name=\"g\",x=20,y=20}]", &["off the mesh"]),
        (BEND, "initial.equilibrium={discharge=1,depth=1}", &["straight rows"]),
        (OCEAN, "domain.lat=0,90", &["poles"]),
        (OCEAN, "domain.lon=0,400", &["360"]),
        (OCEAN, "physics.bed=-x", &["lon and lat"]),
        (OCEAN, "domain.crs=EPSG:32633", &["remove"]),
    ] {
        Sandbox::with_case(case).complains(
            2,
            &format!("gfq run case.toml --set '{setting}'"),
            parts,
        );
    }
}
