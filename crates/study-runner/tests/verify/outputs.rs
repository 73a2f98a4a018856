//! What a run writes.

use approx::assert_relative_eq;

use crate::sandbox::{POND, Sandbox, number};

#[test]
fn every_tenth_up_to_three_tenths_gives_four_frames() {
    let sandbox = Sandbox::with_case(&format!(
        "{POND}[output]\nevery = 0.1\nvtk = true\ngauges = [{{ name = \"g\", x = 4.9 }}]"
    ));
    assert!(sandbox.succeeds("gfq run case.toml").out.contains("4 frames"));
    assert_eq!(sandbox.text("out/solution.pvd").matches("<DataSet").count(), 4);
    let rows = sandbox.table("out/gauges.csv");
    assert_eq!(
        rows.iter().map(|row| &row["t"][..]).collect::<Vec<_>>(),
        ["0", "0.1", "0.2", "0.3"]
    );
    // The nearest node would be wrong by 1e-3.
    assert_relative_eq!(number(&rows[0], "h"), 1.0 + 0.1 * (-0.01_f64).exp(), epsilon = 3e-5);
}

#[test]
fn the_nodes_add_up_to_the_volume_of_the_summary() {
    let sandbox = Sandbox::with_case(POND);
    sandbox.succeeds("gfq run case.toml --set domain.y=0,2 --set domain.cells=20,3");
    assert!(sandbox.text("out/final.csv").starts_with("x,y,weight,b,h,hu,hv\n"));
    let volume: f64 = sandbox
        .table("out/final.csv")
        .iter()
        .map(|node| number(node, "weight") * number(node, "h"))
        .sum();
    let summary = sandbox.summary();
    assert_relative_eq!(volume, summary["volume_end"].as_f64().unwrap(), max_relative = 1e-13);
    assert_relative_eq!(volume, 20.0 + 0.2 * std::f64::consts::PI.sqrt(), max_relative = 1e-9);
    assert_eq!(summary["case"]["scheme"]["limiter"], "auto");
    assert_eq!((summary["nodes"].as_u64(), summary["time"].as_f64()), (Some(960), Some(0.3)));
}

#[test]
fn a_discharge_boundary_delivers_the_volume_of_its_hydrograph() {
    let sandbox = Sandbox::with_case(
        r#"
        domain = { x = [0, 1000], cells = 25 }
        initial.depth = 2
        boundary.right = { kind = "discharge", file = "flood.csv", after = 0 }
        time.end = 900
        "#,
    );
    sandbox.write("flood.csv", "Flood at the weir\ntime;q\n0;0\n100;1,5\n600;0\n");
    sandbox.succeeds("gfq run case.toml");
    assert_relative_eq!(
        sandbox.summary()["volume_end"].as_f64().unwrap() - 2000.0,
        450.0,
        max_relative = 1e-3
    );
}

#[test]
fn the_bed_comes_from_a_file_beside_the_case() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "site/bed.asc",
        "ncols 3\nnrows 2\nxllcenter 0\nyllcenter 0\ncellsize 1\n2 3 4\n0 1 2\n",
    );
    sandbox.write(
        "site/case.toml",
        r#"
        domain = { x = [0, 2], y = [0, 1], cells = [3, 2] }
        physics.bed = { file = "bed.asc", positive = "down" }
        initial.surface = 1
        time.end = 0
        "#,
    );
    sandbox.succeeds("gfq run site/case.toml");
    for node in sandbox.table("out/final.csv") {
        assert_relative_eq!(
            number(&node, "b"),
            -number(&node, "x") - 2.0 * number(&node, "y"),
            epsilon = 1e-14
        );
    }
}

#[test]
fn the_names_of_gauges_stay_text() {
    let gauges = r#"gauges = [{ name = 'a, "b" <c>', x = 1 }, { name = "=1+1", x = 2 }]"#;
    let sandbox = Sandbox::with_case(&format!("{POND}[output]\n{gauges}"));
    sandbox.succeeds("gfq run case.toml");
    let rows = sandbox.table("out/gauges.csv");
    assert_eq!([&rows[0]["gauge"], &rows[1]["gauge"]], [r#"a, "b" <c>"#, "'=1+1"]);
    let picture = sandbox.text("out/gauges.svg");
    assert!(picture.contains("&lt;c") && !picture.contains("<c>"));
}

#[test]
fn threads_change_no_result() {
    let sandbox = Sandbox::with_built_in("smooth-vortex");
    for threads in [1, 2] {
        sandbox.succeeds(&format!("gfq run case.toml --set domain.cells=37,29 --set time.end=0.3 --threads {threads} --out {threads}"));
    }
    assert!(sandbox.bytes("1/final.csv") == sandbox.bytes("2/final.csv"));
}

#[test]
fn a_failure_to_write_is_explained_and_spares_other_files() {
    let sandbox = Sandbox::with_case(POND);
    sandbox.complains(1, "gfq run case.toml --out case.toml/out", &["cannot write case.toml/out"]);
    sandbox.write("out/notes.txt", "mine");
    sandbox.succeeds("gfq run case.toml");
    // A limit on the size of files stands in for a full disk.
    sandbox.complains(
        1,
        "trap '' XFSZ; ulimit -f 8; gfq run case.toml --set domain.cells=500",
        &["cannot write"],
    );
    assert_eq!(sandbox.text("out/notes.txt"), "mine");
    assert!(
        !sandbox.path("out/summary.json").exists() && !sandbox.path("out/solution.nc").exists()
    );
}
