//! Verdicts under several readings, and after a run that breaks down.

use crate::sandbox::{POND, Sandbox};

const EXPERIMENT: &str = r#"
case = "case.toml"
sweep = [{ key = "scheme.degree", name = "p", values = [1, 2] }]
measures.peak = { max = "h", time = 0 }
measures.clock = { last = "seconds", over = "history" }
measures.work = { last = "work", over = "history" }
panel = [{ measure = "peak", against = "work" }]

[[readings]]
name = "the depth"
runs = ["p=2"]
readings = [{ label = "shallow", set.initial.depth = 1 }, { label = "deep", set.initial.depth = 3 }]

[[claim]]
claim = "It is shallow"
origin = "paper"
measure = "peak[]"
for_each = ["p=1", "p=2"]
at_most = 2
note = "Only one run is changed."
"#;

fn verdicts(sandbox: &Sandbox, file: &str) -> Vec<String> {
    sandbox
        .table(&format!("reports/mine/{file}"))
        .iter()
        .map(|row| row["verdict"].clone())
        .collect()
}

#[test]
fn a_claim_depends_exactly_where_its_readings_disagree() {
    let sandbox = Sandbox::with_case(POND);
    for (depends, status, expected) in [
        ("depends = [\"p=2\"]", 0, ["holds", "depends"]),
        ("", 1, ["holds", "fails"]),
        ("depends = true", 1, ["fails", "depends"]),
    ] {
        sandbox.write("mine.toml", format!("{EXPERIMENT}{depends}"));
        sandbox.exits(status, "gfq reproduce mine.toml --readings");
        assert_eq!(verdicts(&sandbox, "claims.csv"), expected, "{depends}");
        assert_eq!(verdicts(&sandbox, "readings.csv"), ["holds", "holds", "holds", "differs"]);
    }
}

#[test]
fn one_measure_is_drawn_against_another_and_the_clock_stays_out_of_the_table() {
    let sandbox = Sandbox::with_case(POND);
    sandbox.write("mine.toml", EXPERIMENT);
    sandbox.succeeds("gfq reproduce mine.toml --curves");
    for (axis, measure) in [("x", "work"), ("y", "peak")] {
        assert_eq!(
            sandbox.column("reports/mine/panel-1.csv", axis),
            sandbox.column("reports/mine/measures.csv", measure)
        );
    }
    assert!(sandbox.column("reports/mine/times.csv", "clock")[0] > 0.0);
    assert!(!sandbox.text("reports/mine/table.txt").contains("clock"));
    // A case's own constant keeps its meaning.
    sandbox.succeeds("gfq reproduce mine.toml --set constants.work=2");
    assert_eq!(sandbox.column("reports/mine/measures.csv", "work"), [2.0, 2.0]);
}

#[test]
fn a_broken_run_fails_only_the_claims_that_use_it() {
    let sandbox = Sandbox::with_case(POND);
    let runs = r#"
        case = "case.toml"
        set.scheme.limiter = "none"
        run = [{ label = "calm" }, { label = "wild", set.initial.u = "50*sign(x - 5)" }]
    "#;
    for study in [
        r#"measures.error = { max = "h" }
        panel = [{ value = "h" }]
        claim = [{ claim = "a", measure = "error[]", for_each = ["calm", "wild"], at_most = 2 }]"#,
        r#"study = "convergence"
        set.exact = "initial"
        degrees = [2]
        cells = [10]
        claim = [{ claim = "a", measure = "error[all]", for_each = ["calm", "wild"], at_most = 2 }]"#,
    ] {
        sandbox.write("mine.toml", format!("{runs}{study}"));
        sandbox.complains(1, "gfq reproduce mine.toml", &["wild"]);
        assert_eq!(verdicts(&sandbox, "claims.csv"), ["holds", "fails"]);
        assert!(sandbox.text("reports/mine/table.txt").contains("broke down"));
        assert!(sandbox.path("reports/mine/mine.svg").exists());
    }
}
