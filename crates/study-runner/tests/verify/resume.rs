//! A run that is broken off and resumed ends as if it had not been.

use std::process::{Child, Stdio};
use std::thread::sleep;
use std::time::Duration;

use gfq_formats::netcdf_in::StoredFrame;

use crate::sandbox::{POND, Sandbox, checkout};

const FLOOD: &str = r#"
domain = { x = [0, 10], y = [0, 4], cells = [20, 9] }
physics = { bed = { file = "bed.csv" }, friction = { law = "manning", coefficient = 0.02 } }
initial.surface = "if(x < 3, 1, 0.1 + 0.01*y)"
boundary.left = { kind = "level", value = "1 + 0.1*sin(t)" }
time.end = 4
output = { every = 0.1, gauge_every = 0.02, gauges = [{ name = "g", x = 5, y = 1 }], vtk = true, picture = false }
"#;
const RESULTS: [&str; 6] = [
    "final.csv",
    "gauges.csv",
    "budget.csv",
    "solution.nc",
    "solution.pvd",
    "vtk/frame_000020.vtr",
];

fn flood() -> Sandbox {
    let sandbox = Sandbox::with_case(FLOOD);
    sandbox.write("bed.csv", "x,bed\n0,0\n10,0.4\n");
    sandbox
}

fn start(sandbox: &Sandbox, options: &str) -> Child {
    let line = format!("exec gfq run case.toml --resume {options}");
    sandbox.shell(&line).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap()
}

fn gauge_bytes(sandbox: &Sandbox) -> u64 {
    sandbox.path("out/gauges.csv").metadata().map_or(0, |file| file.len())
}

fn wait_for_gauges(sandbox: &Sandbox, run: &mut Child, bytes: u64) {
    while gauge_bytes(sandbox) < bytes {
        assert!(run.try_wait().unwrap().is_none(), "the run ended early");
        sleep(Duration::from_millis(1));
    }
}

fn assert_ends_as_unbroken(sandbox: &Sandbox) {
    sandbox.succeeds("gfq run case.toml --resume && gfq run case.toml --out unbroken");
    for file in RESULTS {
        assert!(
            sandbox.bytes(&format!("out/{file}")) == sandbox.bytes(&format!("unbroken/{file}")),
            "{file}"
        );
    }
}

#[test]
fn a_run_survives_being_killed_again_and_again() {
    let sandbox = flood();
    for round in 0..12 {
        let mut run =
            start(&sandbox, &format!("--set output.checkpoint_seconds={}", [0.0, 0.02][round % 2]));
        wait_for_gauges(&sandbox, &mut run, 900 * round as u64);
        sleep(Duration::from_micros(700 * round as u64));
        run.kill().unwrap();
        run.wait().unwrap();
    }
    assert!(!sandbox.path("out/final.csv").exists());
    assert_ends_as_unbroken(&sandbox);
}

#[test]
fn ctrl_c_leaves_a_checkpoint() {
    let sandbox = flood();
    let mut run = start(&sandbox, "");
    wait_for_gauges(&sandbox, &mut run, 1000);
    sandbox.succeeds(&format!("kill -INT {}", run.id()));
    let output = run.wait_with_output().unwrap();
    assert!(
        output.status.code() == Some(1)
            && String::from_utf8_lossy(&output.stderr).contains("--resume")
    );
    assert!(sandbox.bytes("out/checkpoint.gfq").len() > 20 * 9 * 16 * 24);
    assert_ends_as_unbroken(&sandbox);
}

#[test]
fn a_checkpoint_of_another_case_is_refused_by_the_field_that_changed() {
    let sandbox = flood();
    let line = "gfq run case.toml --set time.end=0.1 --resume";
    sandbox.succeeds(line);
    sandbox.complains(
        2,
        &format!("{line} --set scheme.degree=2"),
        &["scheme.degree was 3 and is 2"],
    );
    sandbox.write("bed.csv", "x,bed\n0,0\n10,0.5\n");
    sandbox.complains(2, line, &["physics.bed"]);
}

#[test]
fn a_damaged_or_later_checkpoint_is_refused() {
    let sandbox = Sandbox::with_case(POND);
    sandbox.succeeds("gfq run case.toml");
    let whole = sandbox.bytes("out/checkpoint.gfq");
    let (mut flipped, mut later) = (whole.clone(), whole.clone());
    flipped[whole.len() - 100] ^= 1;
    later["gfq checkpoint, format ".len()] = b'9';
    for (bytes, cause) in
        [(&whole[..whole.len() - 1], "damaged"), (&flipped, "damaged"), (&later, "format 9")]
    {
        sandbox.write("out/checkpoint.gfq", bytes);
        sandbox.complains(2, "gfq run case.toml --resume", &[cause]);
    }
}

fn stored(release: &str, name: &str) -> Vec<u8> {
    std::fs::read(checkout().join("crates/study-runner/tests/stored").join(release).join(name))
        .unwrap()
}

/// The `inputs` and the folder of a run that a release left, which has some `logs` besides the usual ones.
fn stopped(release: &str, inputs: &[&str], logs: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    inputs.iter().for_each(|name| sandbox.write(name, stored(release, name)));
    for name in ["checkpoint.gfq", "budget.csv", "gauges.csv", "solution.nc"].iter().chain(logs) {
        sandbox.write(&format!("out/{name}"), stored(release, name));
    }
    sandbox
}

/// Release 2 ran to t = 10, with a shore, rain, a section and maps. `unbroken-gauges.csv` is its run to t = 20.
#[test]
fn a_run_of_release_2_goes_on_as_it_would_have() {
    let sandbox = stopped("release-2", &["case.toml"], &["sections.csv"]);
    sandbox.succeeds("gfq run case.toml --resume --set time.end=20");
    sandbox.succeeds(
        "gfq run case.toml --out unbroken --set time.end=20 --set scheme.bed_sampling=mean",
    );
    for log in ["budget.csv", "gauges.csv", "sections.csv"] {
        assert!(
            sandbox.bytes(&format!("out/{log}")).starts_with(&stored("release-2", log)),
            "{log}"
        );
    }
    let [resumed, unbroken] =
        ["out/gauges.csv", "unbroken/gauges.csv"].map(|it| sandbox.column(it, "surface"));
    assert_eq!(resumed.len(), 5);
    // Its first half had the shores of release 2. A tenth of the tide's amplitude leaves room for that on so few cells.
    approx::assert_abs_diff_eq!(resumed[..], unbroken[..], epsilon = 5e-3);
    let [start, end, out, rain] =
        ["volume_start", "volume_end", "volume_out", "volume_added"].map(|key| sandbox.total(key));
    assert!((end + out - start).abs() < 1e-12 && (rain - 1e-4 * 72.0 * 20.0).abs() < 1e-12);
}

#[test]
fn a_frame_of_release_2_is_taken_as_it_is() {
    let sandbox = stopped("release-2", &["case.toml"], &["sections.csv"]);
    let options = "--out later --set 'initial={from=\"out\"}' --set time.end=0";
    sandbox.complains(0, &format!("gfq run case.toml {options}"), &["no subgrid terrain"]);
    let [stored, taken] = ["out", "later"]
        .map(|it| StoredFrame::read(&sandbox.path(&format!("{it}/solution.nc")), None).unwrap());
    assert_eq!((stored.bed, stored.water), (taken.bed, taken.water));
}

/// Release 1 was interrupted at t = 100.6, over a rough bed that it sampled.
#[test]
fn a_run_of_release_1_goes_on_over_the_bed_that_it_had() {
    let stored = |name: &str| stored("release-1", name);
    let sandbox = stopped("release-1", &["case.toml", "bed.csv"], &[]);
    sandbox.complains(
        2,
        "gfq run case.toml --resume --set scheme.bed_sampling=mean",
        &["scheme.bed_sampling"],
    );
    sandbox.runs_cleanly("--resume");
    for log in ["budget.csv", "gauges.csv"] {
        assert!(sandbox.bytes(&format!("out/{log}")).starts_with(&stored(log)), "{log}");
    }
    assert_eq!(sandbox.column("out/gauges.csv", "t"), [0.0, 100.0, 200.0, 300.0, 400.0]);
    let [start, end, out] = ["volume_start", "volume_end", "volume_out"]
        .map(|key| sandbox.summary()[key].as_f64().unwrap());
    assert!((end + out - start).abs() < 1e-12);

    sandbox.succeeds("gfq run case.toml --out sampled --set scheme.bed_sampling=point && gfq run case.toml --out averaged");
    let [resumed, sampled, averaged] = ["out", "sampled", "averaged"]
        .map(|folder| sandbox.column(&format!("{folder}/final.csv"), "b"));
    assert!(resumed == sampled && resumed != averaged);
}
