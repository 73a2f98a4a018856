//! Total flows, normal-depth outlets, divided sides and sections.

use approx::assert_relative_eq;

use crate::sandbox::{Laid, Sandbox, number};

/// The last discharge through each section.
fn discharges(sandbox: &Sandbox) -> Vec<f64> {
    let rows = sandbox.table("out/sections.csv");
    let last = rows.iter().filter(|row| row["t"] == rows[rows.len() - 1]["t"]);
    last.map(|row| number(row, "discharge")).collect()
}

#[test]
fn a_channel_from_a_dry_start_comes_to_its_normal_depth() {
    for (laid, degree) in Laid::ALL.into_iter().zip([3, 1, 2, 3, 4]) {
        let ([inlet, outlet], flow) = (laid.sides(), if laid == Laid::Line { 0.5 } else { 10.0 });
        let sandbox = Sandbox::with_case(&format!(
            r#"{}
            physics = {{ bed = "-0.002*s", friction = {{ law = "manning", coefficient = 0.03 }} }}
            initial.depth = 0
            boundary = {{ {inlet} = {{ kind = "flow", value = {flow} }}, {outlet} = "normal" }}
            scheme.degree = {degree}
            time.end = 2500"#,
            laid.domain(200.0, 8)
        ));
        sandbox.runs_cleanly("");
        let normal = (0.5 * 0.03 / 0.002_f64.sqrt()).powf(0.6);
        for row in sandbox.table("out/final.csv") {
            assert_relative_eq!(number(&row, "h"), normal, max_relative = 1e-3);
            assert_relative_eq!(laid.discharge(&row), 0.5, max_relative = 1e-3);
        }
    }
}

const VALLEY: &str = r#"
domain = { x = [0, 200], y = [0, 40], cells = [8, 8] }
initial.depth = 0
scheme.degree = 2
time.end = 1500

[physics]
bed = "-0.002*x + if(y < 20, 0, 0.3) + 5*(y > 30)"
friction = { law = "manning", coefficient = "if(y < 20, 0.03, 0.06)" }

[boundary]
left = { kind = "flow", value = 20 }
right = "normal"
"#;

#[test]
fn a_flow_is_shared_by_conveyance() {
    let sandbox = Sandbox::with_case(VALLEY);
    sandbox.runs_cleanly(
        "--set 'output.sections=[{name=\"channel\",from=[0,0],to=[0,20]},{name=\"plain\",from=[0,20],to=[0,30]}]'",
    );
    let depth = number(&sandbox.table("out/final.csv")[0], "h");
    let conveyances =
        [20.0 * depth.powf(5.0 / 3.0) / 0.03, 10.0 * (depth - 0.3).powf(5.0 / 3.0) / 0.06];
    let [channel, plain] = discharges(&sandbox)[..] else { panic!() };
    assert_relative_eq!(channel + plain, 20.0, max_relative = 1e-3);
    assert_relative_eq!(channel / plain, conveyances[0] / conveyances[1], max_relative = 0.05);
}

#[test]
fn a_steady_flow_among_houses_is_the_same_through_every_section() {
    let sandbox = Sandbox::with_case(&format!(
        r#"{VALLEY}
        [output]
        sections = [
          {{ name = "on a face", from = [100, 0], to = [100, 40] }},
          {{ name = "askew", from = [61, 0], to = [143, 40] }},
          {{ name = "backwards", from = [93, 40], to = [88, 0] }},
          {{ name = "outlet", from = [200, 0], to = [200, 40] }},
        ]"#
    ));
    sandbox.runs_cleanly("--set 'physics.bed=-0.01*x + 0.05*y + 3*(83 < x < 108 and 7 < y < 18)'");
    for (found, expected) in discharges(&sandbox).into_iter().zip([20.0, 20.0, -20.0, 20.0]) {
        assert_relative_eq!(found, expected, max_relative = 2e-3);
    }
}

#[test]
fn a_section_through_smooth_water_has_the_order_of_the_scheme() {
    let sandbox = Sandbox::with_case(
        r#"
        domain = { x = [0, 3], y = [0, 2], cells = [3, 2] }
        initial = { depth = 1, hu = "0.1*sin(x)*y", hv = "0.1*x^2" }
        boundary.all = "open"
        scheme.degree = 6
        time.end = 0
        output.sections = [{ name = "s", from = [0.3, 0.3], to = [1.7, 1.7] }]
        "#,
    );
    sandbox.runs_cleanly("");
    let integral = |s: f64| 0.1 * (s.sin() - s * s.cos() - s.powi(3) / 3.0);
    assert_relative_eq!(discharges(&sandbox)[0], integral(1.7) - integral(0.3), epsilon = 1e-7);
}

#[test]
fn each_part_of_a_side_is_what_it_says() {
    for (left, volume) in [
        ("{ kind = 'flow', value = 2, where = '11 < y < 11.5' }", 40.0),
        ("{ kind = 'discharge', value = 0.1, where = '3 < y < 16' }", 26.0),
        (
            "[{ kind = 'flow', value = 't/10', where = 'y < 9' }, { kind = 'flow', value = 1 }]",
            40.0,
        ),
        ("[{ kind = 'wall', where = 'y > 5' }, { kind = 'discharge', value = 0.1 }]", 10.0),
    ] {
        let sandbox = Sandbox::with_case(&VALLEY.replace("{ kind = \"flow\", value = 20 }", left));
        sandbox.runs_cleanly("--set time.end=20");
        assert_relative_eq!(sandbox.total("volume_end"), volume, max_relative = 1e-3);
    }
}

#[test]
fn sides_that_cannot_work_are_refused() {
    let sandbox = Sandbox::with_case(VALLEY);
    for (setting, part) in [
        ("physics.friction=none", "friction"),
        ("physics.bed=0.002*x", "slope"),
        ("boundary.left.where=y > 50", "where"),
        ("boundary.left.value=y", "total"),
        ("boundary.top=[\"open\", \"wall\"]", "rest"),
        ("output.sections=[{name=\"s\",from=[0,0],to=[0,0]}]", "no length"),
    ] {
        sandbox.complains(2, &format!("gfq run case.toml --set '{setting}'"), &[part]);
    }
}

#[test]
fn every_commented_start_runs_without_a_warning() {
    for kind in ["river", "flood", "coast"] {
        let sandbox = Sandbox::new();
        sandbox.succeeds(&format!("gfq new case.toml --kind {kind}"));
        sandbox.runs_cleanly("");
        assert!(sandbox.column("out/gauges.csv", "h").iter().any(|&h| h > 0.05), "{kind}");
    }
}
