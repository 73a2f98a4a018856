//! Claims can fail, and say why.

use gfq_case::{Draft, Terminal};

use crate::sandbox::{POND, Sandbox, checkout};

#[test]
fn the_gate_on_rates_rejects_the_collocated_scheme() {
    let sandbox = Sandbox::new();
    for figure in ["fig4", "fig5"] {
        sandbox.complains(
            1,
            &format!("gfq reproduce {figure} --set scheme.quadrature=collocated"),
            &[figure],
        );
        let claims = sandbox.table(&format!("reports/{figure}/claims.csv"));
        for claim in [
            "At finite time WB keeps order p + 2 (p=2)",
            "At finite time end nodes keep order 2p (p=3)",
        ] {
            let row = claims.iter().find(|row| row["claim"] == claim).unwrap();
            assert_eq!(row["verdict"], "fails");
            assert!(
                row["note"].contains(&format!("is {}, but should be at least", row["measured"])),
                "{row:?}"
            );
        }
    }
}

#[test]
fn a_pinned_value_that_moves_fails_and_says_how_far() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "mine.toml",
        r#"
        title = "<b>Mine</b>"
        set = { domain = { x = [0, 1], cells = 2 }, initial.depth = 3, time.end = 0 }
        measures.depth = { max = "h" }
        claim = [{ claim = "=Shallow", measure = "depth[]", at_most = 1, differs = 3, note = "It is deep." }]
        "#,
    );
    assert!(sandbox.succeeds("gfq reproduce mine.toml").out.contains("differs"));
    assert!(sandbox.text("reports/mine/claims.csv").contains("\n'=Shallow,"));
    assert!(
        sandbox
            .exits(1, "gfq reproduce mine.toml --set initial.depth=4")
            .out
            .contains("moved from 3 to 4")
    );
}

#[test]
fn an_experiment_without_its_data_is_skipped_and_says_where_to_get_it() {
    let sandbox = Sandbox::new();
    sandbox.succeeds("gfq reproduce oresund");
    let claims = sandbox.table("reports/oresund/claims.csv");
    assert!(!claims.is_empty());
    assert!(
        claims.iter().all(|row| row["verdict"] == "skipped" && row["note"].contains("gebco.net"))
    );
}

#[test]
fn an_experiment_takes_the_steps_of_a_run_and_reads_the_same_gauges() {
    let output =
        r#"output = { every = 0.2, gauge_every = 0.001, gauges = [{ name = "g", x = 5.3 }] }"#;
    let sandbox = Sandbox::with_case(&format!("{output}\n{POND}"));
    sandbox.runs_cleanly("");
    let measures = r#"
        measures.steps = { last = "steps", over = "history" }
        measures.level = { last = "surface", over = "g", where = "t < 0.1235" }
        measures.drift = { max = "abs(volume - volume0)", over = "history" }
    "#;
    sandbox.write("mine.toml", format!("case = \"case.toml\"{measures}"));
    sandbox.succeeds("gfq reproduce mine.toml");
    let measure = |name| sandbox.column("reports/mine/measures.csv", name)[0];
    assert_eq!(measure("steps"), sandbox.total("steps"));
    assert_eq!(measure("level"), sandbox.column("out/gauges.csv", "surface")[123]);
    assert!(measure("steps") < 30.0 && measure("drift") < 1e-13);

    // Python's `Simulation` is this stepper.
    let mut stepper =
        Draft::read(sandbox.path("case.toml")).unwrap().check().unwrap().start(&Terminal).unwrap();
    stepper.advance_to(sandbox.total("time"), &Terminal).unwrap();
    assert_eq!(stepper.simulation().progress().steps as f64, measure("steps"));
}

#[test]
fn steps_that_stall_end_a_run_an_experiment_and_a_stepper_at_the_same_time() {
    let keys = ["constants={xi=0.1,w=0.1}", "scheme={flux='roe',entropy='conservative'}"];
    let mut draft =
        Draft::read(checkout().join("experiments/cases/subcritical-friction.toml")).unwrap();
    keys.iter().for_each(|key| draft.set(key).unwrap());
    let mut stepper = draft.check().unwrap().start(&Terminal).unwrap();
    let message = stepper.advance_to(1.5, &Terminal).unwrap_err().to_string();
    assert!(message.contains("times too short, by t = "), "{message}");

    let sandbox = Sandbox::with_built_in("subcritical-friction");
    sandbox.write("mine.toml", "case = 'case.toml'");
    let overrides = keys.map(|key| format!("--set \"{key}\"")).join(" ");
    for command in ["run case.toml", "reproduce mine.toml"] {
        sandbox.complains(1, &format!("gfq {command} {overrides}"), &[&message]);
    }
}

#[test]
fn steps_that_a_caller_cuts_short_are_no_stall() {
    let mut draft = Draft::from_toml(POND).unwrap();
    for key in ["scheme={limiter='none',entropy='conservative'}", "domain.cells=2"] {
        draft.set(key).unwrap();
    }
    let mut stepper = draft.check().unwrap().start(&Terminal).unwrap();
    (1..=25_000).for_each(|k| stepper.advance_to(1e-9 * f64::from(k), &Terminal).unwrap());
    assert_eq!(stepper.simulation().progress().steps, 25_000);
}

#[test]
fn orders_at_round_off_pass_no_gate_alone() {
    let sandbox = Sandbox::new();
    sandbox.complains(1, "gfq reproduce limiter-rates --set time.end=0", &["limiter-rates"]);
    let claims = sandbox.table("reports/limiter-rates/claims.csv");
    let orders: Vec<_> = claims.iter().filter(|row| row["claim"].starts_with("Order")).collect();
    assert!(!orders.is_empty() && orders.iter().all(|row| row["verdict"] == "fails"));
    assert!(sandbox.succeeds("gfq reproduce fig3").out.contains("1 round-off"));
}

#[test]
fn an_override_is_recorded_or_refused() {
    let sandbox = Sandbox::new();
    for (line, key) in [
        ("fig10 --set constants.xi=0.5", "constants.xi"),
        ("fig4 --set Scheme.Degree=7", "Degree"),
        ("fig3 --set 'domain={cells=5}'", "cells"),
    ] {
        sandbox.complains(2, &format!("gfq reproduce {line}"), &[key, "varies this itself"]);
    }
    sandbox.complains(2, "gfq reproduce fig2 --set time.end=1", &["has no end"]);
    sandbox.complains(2, "gfq reproduce fig16 --set constants.xi=1", &["varies this itself"]);
    sandbox.complains(2, "gfq reproduce fig1 --set time.end=1", &["runs no case"]);
    assert!(!sandbox.path("reports").exists());

    sandbox.write("reports/index.html", "");
    sandbox.succeeds("gfq reproduce fig10 --set constants.w=2");
    assert!(!sandbox.path("reports/fig10").exists());
    assert_eq!(sandbox.text("out/reports/fig10/overrides.txt"), "--set constants.w=2");
    assert!(
        sandbox.text("out/reports/fig10/fig10.svg").contains("with --set constants.w=2</title>")
    );
    sandbox.succeeds("gfq reproduce fig10 --out out/reports");
    assert_eq!(sandbox.text("out/reports/fig10/overrides.txt"), "");
}

const LAKE: &str = r#"
set = { domain = { x = [0, 1], cells = 2 }, initial.depth = 3, time.end = 0 }
measures.depth = { max = "h" }
"#;

#[test]
fn a_claim_must_fail_under_the_controls_that_it_names() {
    let sandbox = Sandbox::new();
    let write = |control: &str, named: &str| {
        let claim = r#"claim = "Deep", measure = "depth[]", at_least = 2"#;
        let rest = format!("claim = [{{ {claim}, fails_under = [{named}] }}]");
        sandbox.write("mine.toml", format!("{LAKE}controls.drained = {{ {control} }}\n{rest}"));
    };
    write("initial.depth = 1", "'drained'");
    sandbox.succeeds("gfq reproduce mine.toml");
    let effects = sandbox.table("reports/mine/controls.csv");
    assert_eq!([&effects[0]["measured"], &effects[0]["verdict"]], ["1", "fails"]);

    write("initial.depth = 2.5", "'drained'");
    sandbox.complains(1, "gfq reproduce mine.toml", &["`Deep` survives the control `drained`"]);
    write("initial.dept = 1", "'drained'");
    sandbox.complains(2, "gfq reproduce mine.toml", &["control `drained`", "`depth`"]);
    write("initial.depth = 1", "'draned'");
    sandbox.complains(2, "gfq reproduce mine.toml", &["did you mean `drained`"]);
    write("initial.depth = 1", "");
    sandbox.complains(2, "gfq reproduce mine.toml", &["no claim names this"]);
}

#[test]
fn a_claim_can_take_its_bound_from_a_model() {
    let sandbox = Sandbox::new();
    let claim =
        r#"claim = [{ claim = "Alike", measure = "2*depth[]", near = "model", within = 0.01 }]"#;
    sandbox.write("mine.toml", format!("model = 'theirs.csv'{LAKE}{claim}"));
    for (table, status, part) in [
        ("result,labels,value\ndepth,lake,3.01\n", 0, ""),
        ("\u{feff}Result;Labels;Value\r\n\r\ndepth;lake;3,01\r\n", 0, ""),
        ("result,labels,value\ndepth,lake,3.1\n", 1, "mine"),
        ("result,labels,value\ndepth,lake,deep\n", 2, "theirs.csv:2: the value is no number"),
        ("result,labels,value\ndepth,lake,3,01\n", 2, "theirs.csv:2"),
        ("result,labels,value\nheight,lake,3\n", 2, "in the model"),
        ("depth,lake,3\n", 2, "the header"),
    ] {
        sandbox.write("theirs.csv", table);
        sandbox.complains(status, "gfq reproduce mine.toml", &[part]);
    }
}

#[test]
fn a_shareable_picture_holds_no_curve_of_a_data_file() {
    let sandbox = Sandbox::new();
    sandbox.write("lab.csv", "0,1\n1,2\n");
    let panel = r#"panel = [{ value = "h", also = [{ value = "lab", label = "theirs" }] }]"#;
    sandbox.write("mine.toml", format!("{LAKE}data.lab = {{ file = 'lab.csv' }}\n{panel}"));
    for (flag, is_drawn) in [("", true), ("--shareable", false)] {
        sandbox.succeeds(&format!("gfq reproduce mine.toml {flag}"));
        assert_eq!(sandbox.text("reports/mine/mine.svg").contains("theirs"), is_drawn);
    }
}
