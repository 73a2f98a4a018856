//! Nothing in a folder of results is lost or mixed.

use std::fs;
use std::process::Stdio;
use std::thread::sleep;
use std::time::Duration;

use crate::sandbox::{POND, Sandbox};

const ALL_OUTPUT: &str = "--set 'output={every=0.03,vtk=true,gauges=[{name=\"a\",x=1}]}'";

fn names(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(sandbox.path(folder)).unwrap();
    let mut names =
        Vec::from_iter(entries.map(|it| it.unwrap().file_name().into_string().unwrap()));
    names.sort();
    names
}

#[test]
fn a_result_never_replaces_an_input() {
    let sandbox = Sandbox::with_case(POND);
    let record = "t,level\n0,1\n9,1\n";
    sandbox.write("gauges.csv", record);
    let line =
        "gfq run case.toml --out . --set 'boundary.left={kind=\"level\",file=\"gauges.csv\"}'";
    sandbox.complains(
        2,
        &format!("{line} {ALL_OUTPUT}"),
        &["gauges.csv", "boundary.left", "--out"],
    );
    // Nor does a rerun clear it away.
    sandbox.succeeds(&format!("{line} && {line} && gfq run case.toml --out ."));
    assert_eq!(sandbox.text("gauges.csv"), record);

    sandbox.succeeds("gfq run case.toml && ln -s out link");
    sandbox.complains(
        2,
        "gfq run case.toml --set initial.from=link",
        &["solution.nc", "initial.from"],
    );
    assert!(sandbox.path("out/summary.json").exists());
}

#[test]
fn a_rerun_that_breaks_down_leaves_nothing_of_the_first() {
    let sandbox = Sandbox::with_case(POND);
    sandbox.succeeds(&format!("gfq run case.toml {ALL_OUTPUT}"));
    sandbox.write("out/mine.txt", "");
    let level = "--set 'boundary.left={kind=\"level\",value=\"1+sqrt(0.1-t)\"}'";
    sandbox.exits(1, &format!("gfq run case.toml {level}"));
    assert_eq!(
        names(&sandbox, "out"),
        ["budget.csv", "checkpoint.gfq", "mine.txt", "outside.csv", "solution.nc"]
    );
}

#[test]
fn a_busy_folder_is_refused_and_repeated_signals_leave_a_checkpoint() {
    let sandbox = Sandbox::with_case(POND);
    let line = "gfq run case.toml --set domain.cells=20000 --set time.end=1000";
    let mut run = sandbox.shell(&format!("exec {line}")).stderr(Stdio::null()).spawn().unwrap();
    while !sandbox.path("out/budget.csv").exists() {
        assert!(run.try_wait().unwrap().is_none(), "the run ended early");
        sleep(Duration::from_millis(1));
    }
    for command in ["run", "steady", "converge"] {
        sandbox.complains(2, &format!("gfq {command} case.toml"), &["another run", "--out"]);
    }
    sandbox
        .shell(&format!("for i in $(seq 50); do kill -TERM {}; done", run.id()))
        .output()
        .unwrap();
    assert_eq!(run.wait().unwrap().code(), Some(1));
    assert!(sandbox.bytes("out/checkpoint.gfq").len() > 20_000 * 4 * 24);
    sandbox.succeeds("gfq run case.toml");
}

#[test]
fn a_run_that_cannot_fit_or_end_is_refused_before_it_writes() {
    let sandbox = Sandbox::with_case(POND);
    let huge = "--set 'domain={y=[0,1],cells=[2000,2000]}'";
    sandbox.complains(
        2,
        &format!("ulimit -v 3000000; gfq run case.toml --threads 2 {huge}"),
        &["need about 8.4 GB"],
    );
    sandbox.complains(2, "gfq run case.toml --set time.end=1e20", &["steps away", "time.end"]);
    assert!(!sandbox.path("out").exists());

    let inflow =
        "--set initial.depth=0 --set 'boundary={left={kind=\"discharge\",value=1},right=\"open\"}'";
    sandbox.complains(
        2,
        &format!("gfq run case.toml --set time.end=1e13 {inflow}"),
        &["steps away"],
    );
}
