//! A discharge boundary delivers the volume that it states.

use std::f64::consts::PI;

use approx::assert_relative_eq;

use crate::sandbox::{Laid, Sandbox, number};

/// The volume that came in, per unit width of a strip 1000 long and 100 wide.
fn delivered(laid: Laid, degree: usize, ground: &str, boundary: &str) -> f64 {
    let sandbox = Sandbox::with_case(&format!(
        "{}\n{ground}\nboundary.{} = {{ kind = \"discharge\", {boundary} }}\nscheme.degree = {degree}\ntime.end = 300",
        laid.domain(1000.0, 20),
        laid.sides()[0]
    ));
    sandbox.write("gate.csv", "t,q\n0,0\n70,0\n70,3\n71,3\n73,0\n100,0\n");
    sandbox.runs_cleanly("");
    let [start, end, out] = ["volume_start", "volume_end", "volume_out"]
        .map(|key| sandbox.summary()[key].as_f64().unwrap());
    assert_relative_eq!(end - start, -out, max_relative = 1e-9);
    (end - start) / if laid == Laid::Line { 1.0 } else { 100.0 }
}

const DRY: &str = "physics = { bed = \"-0.002*s\", friction = { law = \"manning\", coefficient = 0.03 } }\ninitial.depth = 0";

#[test]
fn at_any_froude_number_and_onto_dry_land() {
    let grounds = [
        (
            "physics = { bed = \"-0.15*s\", friction = { law = \"manning\", coefficient = 0.02 } }\ninitial.depth = 0",
            "",
        ),
        ("physics.bed = \"0.02*s\"\ninitial.depth = 0", ""),
        ("initial.depth = 5", ""),
        ("initial.depth = 1e-5", ", depth = 0.05"),
        ("initial.depth = 0.5", ", depth = 0.05"),
        (DRY, ", depth = 3"),
    ];
    for (number, (ground, depth)) in grounds.into_iter().enumerate() {
        for (laid, degree) in
            Laid::ALL.into_iter().zip([1, 2, 3, 4].into_iter().cycle().skip(number))
        {
            assert_relative_eq!(
                delivered(laid, degree, ground, &format!("value = 0.8{depth}")),
                240.0,
                max_relative = 1e-9
            );
        }
    }
}

#[test]
fn in_a_pulse_shorter_than_a_step() {
    let pulses = [
        (r#"value = "if(120 < t < 123, 2, 0)""#, 6.0),
        (r#"value = "if(150 <= t and t <= 150.01, 2, 0)""#, 0.02),
        (r#"value = "if((t - 41)^2 < 0.25, 1, 0)""#, 1.0),
        (r#"value = "2*exp(-((t - 211)/0.3)^2)""#, 0.6 * PI.sqrt()),
        (r#"value = "0.01 + max(0, 1 - abs(t - 99))""#, 4.0),
        (r#"value = "if(sin(2*pi*t/100) > cos(0.01*pi), 1, 0)""#, 3.0),
        (r#"value = "0.01*(1 + sin(2*pi*t/5))""#, 3.0),
        (r#"file = "gate.csv", after = 0"#, 6.0),
        (r#"file = "gate.csv", after = "repeat""#, 18.0),
    ];
    for ((boundary, volume), laid) in pulses.into_iter().zip(Laid::ALL.into_iter().cycle()) {
        for (degree, ground) in [(1, DRY), (3, DRY), (2, "initial.depth = 1")] {
            assert_relative_eq!(
                delivered(laid, degree, ground, boundary),
                volume,
                max_relative = 1e-3
            );
        }
    }
}

#[test]
fn through_part_of_a_face() {
    let inlets = [
        ("if(43 < n < 56, 0.2, 0)", 13.0 * 0.2 * 300.0),
        ("if((n - 31)^2 < 0.01, 1, 0)", 0.2 * 300.0),
        ("exp(-((n - 62)/0.5)^2)", 0.5 * PI.sqrt() * 300.0),
        ("1e-4*n*(100 - n)", 1e2 / 6.0 * 300.0),
        ("if(20 < n < 23 and 100 < t < 104, 2, 0)", 24.0),
        ("if(t < 50, if(10 < n < 12, 1, 0), if(80 < n < 81 and t > 290, 1, 0))", 110.0),
        ("t/300*max(0, 1 - abs(n - 70)/4)", 4.0 * 150.0),
    ];
    for (number, (value, volume)) in inlets.into_iter().enumerate() {
        for (laid, degree) in
            Laid::ALL[1..].iter().zip([1, 2, 3, 5].into_iter().cycle().skip(number))
        {
            let found = 100.0 * delivered(*laid, degree, DRY, &format!("value = \"{value}\""));
            assert!(
                (found / volume - 1.0).abs() < 1e-3,
                "{value}: {found} for {volume} at p = {degree}, {laid:?}"
            );
        }
    }
}

#[test]
fn a_smooth_profile_keeps_its_shape() {
    let sandbox = Sandbox::with_case(
        r#"
        exact = "initial"
        domain = { x = [0, 4], y = [0, 1], cells = [4, 12] }
        initial = { depth = 1, hu = "0.5 + y*(1 - y)" }
        boundary = { left = { kind = "discharge", value = "0.5 + y*(1 - y)" }, right = "open" }
        scheme.degree = 1
        time.end = 10
        "#,
    );
    sandbox.runs_cleanly("");
    let gap =
        |node| (number(node, "hu") - 0.5 - number(node, "y") * (1.0 - number(node, "y"))).abs();
    // Plain means over the subcells would be out by 0.02.
    assert!(sandbox.table("out/final.csv").iter().map(gap).fold(0.0, f64::max) < 3e-3);
}

#[test]
fn a_storm_that_moves_delivers_its_volume() {
    let sandbox = Sandbox::with_case(
        "domain = { x = [0, 5000], cells = 10 }\nscheme.degree = 2\nphysics.friction = { law = 'manning', coefficient = 0.04 }\n\
         initial.depth = 0\nconstants.s = 'x - 10*(t - 20000)'\ntime.end = 40000",
    );
    let plane = "--set domain.y=0,5000 --set domain.cells=6,6";
    for (rain, options, volume) in [
        ("abs(s) < 50", "", 10.0 * 5000.0),
        ("exp(-(s/50)^2)", "", 5.0 * PI.sqrt() * 5000.0),
        ("abs(s + 0.4*y) < 50", plane, 10.0 * 2.5e7),
        ("s^2 + (y - 2100)^2 < 700^2", plane, PI * 700.0 * 700.0 * 500.0),
    ] {
        sandbox.runs_cleanly(&format!("--set 'forcing.rain=2e-5*({rain})' {options}"));
        assert_relative_eq!(sandbox.total("volume_end"), 2e-5 * volume, max_relative = 5e-3);
    }
    // No rain falls before the storm comes.
    sandbox.runs_cleanly("--set 'forcing.rain=2e-5*(abs(s) < 50)' --set \"output.gauges=[{name='a', x=0}]\" --set output.gauge_every=1000");
    assert_eq!(sandbox.column("out/gauges.csv", "h")[19], 0.0);
}
