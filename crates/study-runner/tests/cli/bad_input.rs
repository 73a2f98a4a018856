//! Mistakes get a status, a place and advice.

use crate::sandbox::{POND, Sandbox};

#[test]
fn a_bad_case_names_its_file_and_line() {
    let depth = r#"depth = "1 + 0.1*exp(-(x - 5)^2)""#;
    let mistakes: [(&str, &str, &[&str]); 7] = [
        ("cells", "cels", &["case.toml:3", "`cells`"]),
        (depth, r#"depth = "1 + (x""#, &["case.toml:6", ")"]),
        (depth, r#"depth = "x - 5""#, &["case.toml:6", "negative", "max(0"]),
        (depth, r#"depth = "sqrt(x - 5)""#, &["case.toml:6", "NaN"]),
        (
            "[time]",
            "[boundary]\nleft = \"periodic\"\n[time]",
            &["case.toml:9", "periodic", "right"],
        ),
        ("cells = 20", "cells = 90000000", &["case.toml:", "nodes"]),
        ("end = 0.3", "end = ", &["case.toml:9"]),
    ];
    for (right, wrong, parts) in mistakes {
        Sandbox::with_case(&POND.replace(right, wrong)).complains(2, "gfq run case.toml", parts);
    }
}

#[test]
fn input_beyond_the_limits_is_refused() {
    let deep = format!("depth = \"{}1{}\" #", "(".repeat(100_000), ")".repeat(100_000));
    Sandbox::with_case(&POND.replace("depth =", &deep)).complains(
        2,
        "gfq run case.toml",
        &["case.toml:6", "200"],
    );
    Sandbox::with_case(&"#".repeat(5 << 20)).complains(
        2,
        "gfq run case.toml",
        &["case.toml", "large"],
    );
    Sandbox::with_case(POND).complains(
        2,
        "gfq run case.toml --set output.every=1e-12",
        &["output.every"],
    );
}

#[test]
fn bad_arguments_are_explained() {
    let sandbox = Sandbox::with_case(POND);
    sandbox.complains(2, "gfq reproduce fig30", &["fig30", "gfq list"]);
    sandbox.complains(2, "gfq reproduce case.toml", &["gfq run"]);
    sandbox.complains(2, "gfq run absent.toml", &["absent.toml"]);
    sandbox.complains(2, "gfq run case.toml --set scheme.degre=4", &["--set", "`degree`"]);
    sandbox.complains(2, "gfq run case.toml --set scheme.degree=9", &["scheme.degree", "8"]);
    sandbox.complains(2, "gfq converge case.toml --degrees 0", &["--degrees"]);
    sandbox.complains(2, "gfq new case.toml", &["exists"]);
    assert_eq!(sandbox.text("case.toml"), POND);
}

#[test]
fn a_steady_flow_that_chokes_says_where() {
    let sandbox = Sandbox::with_built_in("ciallella");
    sandbox.complains(
        2,
        "gfq steady case.toml --set 'physics.bed=exp(-(x - 15)^2)' --set exact.depth=1",
        &["chokes near x = 1"],
    );
}

#[test]
fn a_breakdown_stops_the_run_with_its_time_and_place() {
    let sandbox = Sandbox::with_case(POND);
    let dam =
        "gfq run case.toml --set scheme.limiter=none --set 'initial.depth=if(x < 5, 1, 1e-4)'";
    sandbox.complains(1, dam, &["at t = 0.0", "x = 5", "limiter"]);
    let forcing =
        r#"gfq run case.toml --set 'boundary.left={kind="level", value="1 + sqrt(0.1 - t)/100"}'"#;
    sandbox.complains(1, forcing, &["NaN", "at t = 0.1", "x = 0"]);
}

#[test]
fn a_series_that_ends_early_needs_to_say_what_follows() {
    let sandbox = Sandbox::with_case(&format!(
        "{POND}[boundary]\nleft = {{ kind = \"level\", file = \"tide.csv\" }}"
    ));
    sandbox.write("tide.csv", "t,level\n0,1\n0.2,1.01\n");
    sandbox.complains(2, "gfq run case.toml", &["tide.csv", "0.2", "after"]);
    sandbox.succeeds("gfq run case.toml --set boundary.left.after=hold");
}

#[test]
fn cells_too_wide_for_the_rotation_earn_a_warning() {
    let sandbox = Sandbox::with_built_in("smooth-vortex");
    let run =
        |more: &str| sandbox.succeeds(&format!("gfq run case.toml --set time.end=0 {more}")).err;
    assert!(run("--set domain.cells=3,3").contains("Rossby"));
    assert_eq!(run("") + &run("--set domain.cells=3,3 --set scheme.quadrature=tensor"), "");
}
