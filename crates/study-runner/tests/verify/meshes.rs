//! Cases on meshes that are refined, cut to an outline or imported.

use std::fmt::Write;

use approx::assert_relative_eq;

use crate::sandbox::{Sandbox, number};

/// A river in a channel that winds through a block, with a finer patch across it.
const WINDING: &str = r#"
constants.off = "y - 50 - 20*sin(x/30)"
physics = { bed = "-0.002*x + 0.006*off^2", friction = { law = "manning", coefficient = 0.03 } }
initial.depth = 0
boundary = { outline = { kind = "flow", value = 12, where = "x < 25" }, right = "normal" }
scheme.degree = 2
time.end = 900

[domain]
x = [0, 200]
y = [0, 100]
cells = [20, 10]
inside = "abs(off) < 20 and x > 20"
refine = [{ where = "(x - 100)^2 + (y - 40)^2 < 100", levels = 1 }]

[output]
every = 300
gauge_every = 70
maps = true
vtk = true
gauges = [{ name = "mid", x = 100, y = 46 }, { name = "bank", x = 100, y = 63, reach = 15 }]
sections = [{ name = "square", from = [100, 0], to = [100, 100] }, { name = "askew", from = [70, 0], to = [130, 100] }]
"#;

const CHANNEL: &str = r#"
domain.mesh.file = "channel.msh"
physics = { bed = "-0.001*x", friction = { law = "manning", coefficient = 0.03 } }
initial.depth = 1
boundary = { Inlet = { kind = "flow", value = 30 }, 7 = "normal" }
scheme.degree = 2
time.end = 2500
output.sections = [{ name = "askew", from = [31, 0], to = [74, 30] }]
"#;

/// A channel of 100 by 30, in 4 by 2 quadrilaterals of both hands. `changed` may alter each of their lines.
fn channel(changed: impl Fn(&str) -> String) -> String {
    let mut text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n2\n1 1 \"Inlet\"\n1 3 \"pier\"\n$EndPhysicalNames\n$Nodes\n16\n16 50 15 0\n".to_string();
    for (i, j) in (0..15).map(|k| (k % 5, k / 5)) {
        let shift = if j == 1 && i % 2 == 1 { 4 } else { 0 };
        writeln!(text, "{} {} {} 0", 5 * j + i + 1, 25 * i + shift, 15 * j - shift).unwrap();
    }
    text += "$EndNodes\n$Elements\n13\n1 1 1 1 1 6\n2 1 1 1 11 6\n3 1 1 7 5 10\n4 1 1 7 10 15\n5 1 1 3 3 8\n";
    for (k, first) in [1, 2, 3, 4, 6, 7, 8, 9].into_iter().enumerate() {
        let mut corners = [first, first + 1, first + 6, first + 5];
        corners.rotate_left(k % 4);
        if k % 3 == 0 {
            corners.reverse();
        }
        writeln!(text, "{} 3 0 {}", k + 6, corners.map(|it| it.to_string()).join(" ")).unwrap();
    }
    changed(&(text + "$EndElements\n"))
}

fn area(sandbox: &Sandbox) -> f64 {
    sandbox.column("out/final.csv", "weight").iter().sum()
}

#[test]
fn a_river_enters_by_its_outline_and_resumes_to_the_bit() {
    let sandbox = Sandbox::with_case(WINDING);
    sandbox.succeeds("gfq run case.toml --out unbroken --threads 1");
    sandbox.succeeds("gfq run case.toml --set time.end=600 && gfq run case.toml --resume");
    for file in ["final.csv", "solution.nc", "max_depth.tif", "vtk/frame_000003.vtu"] {
        assert!(
            sandbox.bytes(&format!("out/{file}")) == sandbox.bytes(&format!("unbroken/{file}")),
            "{file}"
        );
    }
    for discharge in sandbox.column("out/sections.csv", "discharge").iter().rev().take(2) {
        assert_relative_eq!(*discharge, 12.0, max_relative = 3e-3);
    }
    assert!((7200.0..10_500.0).contains(&area(&sandbox)));
    let volume = sandbox.total("volume_end");
    for (mesh, within) in [("", 1e-12), ("--set domain.cells=40,20 --set domain.refine=[]", 0.02)] {
        sandbox.succeeds(&format!(
            "gfq run case.toml --set initial.from=unbroken --set time.end=0 {mesh}"
        ));
        assert_relative_eq!(sandbox.total("volume_end"), volume, max_relative = within);
    }
}

#[test]
fn regions_come_from_expressions_polygons_and_the_bed() {
    let case = "domain = { x = [0, 80], y = [0, 40], cells = [8, 4] }\nphysics.bed.file = 'bed.csv'\nfields.pond.file = 'pond.csv'\ninitial.surface = 0\nscheme.degree = 1\ntime.end = 0";
    let sandbox = Sandbox::with_case(case);
    sandbox.write("bed.csv", "x,y,z\n0,0,-8\n80,0,0\n0,40,-8\n80,40,0\n");
    sandbox.write("pond.csv", "x,y\n32.2,12.1\n32.3,12.1\n32.3,12.2\n");
    // One level makes a cell four. A second one in its corner also halves the two cells beside that.
    for (setting, elements, wanted) in [
        ("refine=[{where='x < 20', levels=1}]", 32 + 8 * 3, 3200.0),
        ("refine=[{where='bed > -1', levels=1}]", 32 + 4 * 3, 3200.0),
        ("refine=[{where='pond', levels=2}]", 32 + 4 * 3, 3200.0),
        ("inside='x + y < 30'", 6, 600.0),
        ("inside='bed < -7.5 or pond'", 5, 500.0),
    ] {
        sandbox.runs_cleanly(&format!("--set \"domain.{setting}\""));
        assert_eq!(sandbox.total("elements"), f64::from(elements), "{setting}");
        assert_relative_eq!(area(&sandbox), wanted, max_relative = 1e-13);
    }
    for (setting, words) in [
        ("domain.refine=[{where='x > 80', levels=1}]", "holds nowhere"),
        ("domain.inside='x < 0'", "holds nowhere"),
        ("domain.inside='sqrt(x - 40)'", "not a number"),
        ("domain.inside='x < t'", "cannot change in time"),
        ("domain.refine=[{where='1', levels=21}]", "from 0 to 20"),
        ("boundary.outline=open", "only `domain.inside`"),
        (
            "domain.inside='x > 10'\" --set \"boundary.left={kind='level', value=1}",
            "no face of the mesh",
        ),
    ] {
        sandbox.complains(2, &format!("gfq run case.toml --set \"{setting}\""), &[words]);
    }
}

#[test]
fn a_refined_line_keeps_neighbours_within_one_level() {
    let case = "domain = { x = [0, 80], cells = 8, refine = [{ where = '39 < x < 40', levels = 3 }] }\ninitial.depth = 1\nscheme.degree = 1\ntime.end = 1";
    let sandbox = Sandbox::with_case(case);
    sandbox.runs_cleanly("");
    let nodes = sandbox.table("out/final.csv");
    let widths = Vec::from_iter(
        nodes.iter().step_by(2).map(|node| (200.0 * number(node, "weight")).round() / 100.0),
    );
    assert_eq!(widths, [10.0, 10.0, 10.0, 5.0, 2.5, 1.25, 1.25, 2.5, 2.5, 5.0, 10.0, 10.0, 10.0]);
}

#[test]
fn an_imported_channel_finds_its_normal_depth() {
    let sandbox = Sandbox::with_case(CHANNEL);
    sandbox.write("channel.msh", channel(str::to_string));
    let normal = (0.03 / 0.001_f64.sqrt()).powf(0.6);
    for refine in ["[]", "[{where='x + y < 50', levels=1}]"] {
        sandbox.runs_cleanly(&format!("--set \"domain.refine={refine}\""));
        sandbox
            .column("out/final.csv", "h")
            .iter()
            .for_each(|&h| assert_relative_eq!(h, normal, max_relative = 1e-3));
        assert_relative_eq!(
            sandbox.column("out/sections.csv", "discharge")[1],
            30.0,
            max_relative = 1e-3
        );
    }
    sandbox.succeeds("gfq converge case.toml --set time.end=5 --cells 1,2");
    sandbox.complains(2, "gfq converge case.toml --cells 1,3", &["1, 2, 4, 8"]);
}

#[test]
fn a_broken_mesh_or_a_wrong_curve_is_refused_with_its_place() {
    let sandbox = Sandbox::with_case(CHANNEL);
    for (from, to, words) in [
        ("\n7 29 11 0", "\n7 45 3 0", ["folded", "x = 45, y = 3"]),
        ("\n11 3 0 8 13 12 7", "\n11 3 0 16 13 12 7", ["without sharing a side", "y = "]),
        ("\n13 3 0 14 9 10 15", "\n13 3 0 13 8 9 14", ["overlap", "x = "]),
        ("\"Inlet\"", "\"Source\"", ["no curve \"Inlet\"", "\"Source\""]),
    ] {
        sandbox.write("channel.msh", channel(|text| text.replace(from, to)));
        sandbox.complains(2, "gfq run case.toml", &words);
    }
    sandbox.write("channel.msh", channel(str::to_string));
    sandbox.complains(
        2,
        "gfq run case.toml --set boundary.pier=open",
        &["within the water at x = 50"],
    );
    sandbox.complains(
        2,
        "gfq run case.toml --set boundary.all=periodic",
        &["only the sides of a block"],
    );
}

#[test]
fn a_flow_through_the_outline_of_an_imported_mesh_arrives_once() {
    let case = "domain = { mesh.file = 'channel.msh', inside = 'x < 70' }\ninitial.depth = 1\nboundary.outline = { kind = 'flow', value = 10 }\ntime.end = 10";
    let sandbox = Sandbox::with_case(case);
    sandbox.write("channel.msh", channel(str::to_string));
    sandbox.runs_cleanly("");
    assert_relative_eq!(
        sandbox.total("volume_end") - sandbox.total("volume_start"),
        100.0,
        max_relative = 1e-10
    );
    sandbox.write("channel.msh", channel(|text| text.replace("pier", "mole")));
    sandbox.complains(2, "gfq run case.toml --resume", &["the case has changed"]);
}

#[test]
fn an_island_that_was_not_cut_out_is_refused() {
    let island = |text: &str| {
        let nodes = "$Nodes\n20\n21 5 2 0\n22 15 2 0\n23 15 8 0\n24 5 8 0\n";
        let elements = "$Elements\n18\n21 3 0 21 22 23 24\n22 1 1 9 21 22\n23 1 1 9 22 23\n24 1 1 9 23 24\n25 1 1 9 24 21\n";
        text.replace("$Nodes\n16\n", nodes).replace("$Elements\n13\n", elements)
    };
    let sandbox = Sandbox::with_case(CHANNEL);
    sandbox.write("channel.msh", channel(island));
    sandbox.complains(2, "gfq run case.toml", &["overlap", "x = "]);
}

#[test]
fn what_an_outline_leaves_out_is_told() {
    let sandbox = Sandbox::with_case(
        "domain = { x = [0, 100], y = [0, 50], cells = [10, 5], inside = 'x < 50' }\ninitial.depth = 1\ntime.end = 0",
    );
    for (setting, words) in [
        ("output.sections=[{name='s', from=[90, 0], to=[90, 50]}]", "misses the mesh"),
        ("physics.crests=[{points=[[90, 0], [90, 50]], value=2}]", "misses the domain"),
    ] {
        sandbox.complains(0, &format!("gfq run case.toml --set \"{setting}\""), &[words]);
    }
    sandbox.complains(2, "gfq converge case.toml --cells 10,30", &["would move the outline"]);
}
