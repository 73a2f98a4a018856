//! `gfq diff`.

use crate::sandbox::{POND, Sandbox, checkout};

const RUNS: &str = r#"
case = "case.toml"
measures = { peak = { max = "h" }, drift = { last = "volume - volume0", over = "history" } }
claim = [{ claim = "It <b>stays</b> | low", measure = "peak[]", at_most = 1.06 }]
"#;

const ORDERS: &str = r#"
study = "steady-convergence"
case = "cases/subcritical.toml"
degrees = [2]
cells = [20, 40]
"#;

/// With the results of both experiments in `old`, and under these `options` in `new`.
fn compared(options: &str) -> Sandbox {
    let sandbox = Sandbox::with_case(POND);
    sandbox.write("runs.toml", RUNS);
    sandbox.write("orders.toml", ORDERS);
    let line = "gfq reproduce runs.toml orders.toml --out";
    sandbox.succeeds(&format!("{line} old; {line} new {options}; test -d new/runs"));
    sandbox
}

#[test]
fn round_off_is_summed_up_and_anything_larger_is_a_difference() {
    let sandbox = compared("");
    let peak = sandbox.table("new/runs/measures.csv")[0]["peak"].clone();
    let shift = |by: f64| {
        let moved = (peak.parse::<f64>().unwrap() + by).to_string();
        sandbox.write(
            "new/runs/measures.csv",
            sandbox.text("old/runs/measures.csv").replace(&peak, &moved),
        );
    };
    shift(3e-13);
    let printed = sandbox.succeeds("gfq diff old new").out;
    assert_eq!(printed, "The reports agree. Numbers that moved by round-off: 1. Unchanged: 5.\n");
    // Too small for the four digits of `table.txt`.
    shift(1e-9);
    assert!(sandbox.exits(1, "gfq diff old new").out.contains("peak[]"));
    shift(f64::NAN);
    assert!(sandbox.exits(1, "gfq diff old/runs new/runs").out.contains("NaN"));
}

#[test]
fn verdicts_come_first_then_orders_then_numbers_by_size() {
    let sandbox = compared("");
    sandbox.write("case.toml", POND.replace("0.1*exp", "0.2*exp"));
    sandbox.write("orders.toml", format!("{ORDERS}set = {{ initial.equilibrium.discharge = 3 }}"));
    sandbox.exits(1, "gfq reproduce runs.toml orders.toml --out new");
    let printed = sandbox.exits(1, "gfq diff old new").out;
    let parts = [
        "Verdicts: 1",
        "holds (1.05",
        "fails (1.1)",
        "Orders: 2",
        "Other numbers: 5",
        "error of",
        "peak[]",
        "+4.",
    ];
    let places =
        parts.map(|part| printed.find(part).unwrap_or_else(|| panic!("{part}\n{printed}")));
    assert!(places.is_sorted(), "{printed}");
    assert_eq!(sandbox.exits(1, "gfq diff old new --verbose").out.matches("error of").count(), 4);
    let markdown = sandbox.exits(1, "gfq diff old new --format markdown").out;
    assert!(markdown.contains(r"| runs | It \<b\>stays\</b\> \| low | holds"), "{markdown}");
}

#[test]
fn a_looser_bound_another_measure_or_a_lost_experiment_is_a_difference() {
    let sandbox = compared("");
    sandbox.write("runs.toml", RUNS.replace("1.06", "2"));
    sandbox.succeeds("gfq reproduce runs.toml --out new");
    assert!(sandbox.exits(1, "gfq diff old new").out.contains("at most 2, was at most 1.06"));
    sandbox.write("runs.toml", RUNS.replace("peak[]", "peak[] / 2"));
    sandbox.succeeds("gfq reproduce runs.toml --out new");
    assert!(sandbox.exits(1, "gfq diff old new").out.contains("0.52"));
    sandbox.succeeds("rm -r new/runs");
    assert!(sandbox.exits(1, "gfq diff old new").out.contains("Only in the old folder: runs"));
}

#[test]
fn what_is_no_report_is_refused() {
    let sandbox = compared("");
    sandbox.complains(2, "gfq diff old nowhere", &["nowhere"]);
    sandbox.complains(2, "mkdir empty; gfq diff empty empty", &["no results"]);
    sandbox.complains(2, "gfq diff old new/runs", &["not one of each"]);
    sandbox.write("new/runs/measures.csv", "run,peak\n,high\n");
    sandbox.complains(2, "gfq diff old new", &["measures.csv", "`high` in line 2"]);
}

#[test]
fn a_report_of_release_2_can_be_compared() {
    let (sandbox, stored) =
        (Sandbox::new(), checkout().join("crates/study-runner/tests/stored/release-2/fig3"));
    sandbox.succeeds("gfq reproduce fig3");
    let printed =
        sandbox.shell(&format!("gfq diff '{}' reports/fig3", stored.display())).output().unwrap();
    let printed = String::from_utf8(printed.stdout).unwrap();
    assert!(printed.contains("Unchanged: ") && !printed.contains("Unchanged: 0"), "{printed}");
}
