//! The right water on steep, thin, stepped and rotating ground, with the default scheme.

use approx::assert_relative_eq;

use crate::sandbox::{Laid, Sandbox, number};

const DEGREES: [usize; 4] = [1, 2, 3, 6];

fn run(case: &str) -> Sandbox {
    let sandbox = Sandbox::with_case(case);
    sandbox.runs_cleanly("");
    sandbox
}

#[test]
fn a_spill_down_a_scarp_loses_energy_and_falls_no_faster_than_a_stone() {
    for (laid, degree) in Laid::ALL
        .into_iter()
        .zip(DEGREES.into_iter().cycle())
        .chain(DEGREES.map(|degree| (Laid::Line, degree)))
    {
        let sandbox = run(&format!(
            r#"{}
            physics.bed = "100*(1 - tanh((s - 1500)/40))"
            initial.depth = "if(s < 1200, 4, 0)"
            scheme.degree = {degree}
            time.end = 200
            output.every = 5
            "#,
            laid.domain(3000.0, 40)
        ));
        let energy = sandbox.column("out/budget.csv", "energy");
        assert!(energy.is_sorted_by(|a, b| a >= b) && energy[energy.len() - 1] < 0.9 * energy[0]);
        let speeds = sandbox
            .table("out/final.csv")
            .into_iter()
            .filter(|node| number(node, "h") > 0.01)
            .map(|node| laid.discharge(&node) / number(&node, "h"));
        let (fastest, free_fall) =
            (speeds.fold(0.0, f64::max), (9.81_f64 * (2.0 * 200.0 + 4.0 * 4.0)).sqrt());
        assert!(
            (0.8 * free_fall..1.05 * free_fall).contains(&fastest),
            "{fastest} at p = {degree}, {laid:?}"
        );
    }
}

#[test]
fn a_dam_inside_an_element_breaks_at_every_degree() {
    for (laid, degree) in
        Laid::ALL.into_iter().cycle().zip(1..=8).chain([(Laid::Left, 1), (Laid::Top, 1)])
    {
        let sandbox = run(&format!(
            r#"{}
            initial.depth = "if(s < 4.03, 0.9, 0.03)"
            scheme.degree = {degree}
            time.end = 0.8
            output.gauges = [{}]
            "#,
            laid.domain(8.0, 100),
            laid.gauge(8.0, 4.03)
        ));
        // The flow is critical where the dam stood.
        assert_relative_eq!(
            sandbox.column("out/gauges.csv", "h")[1],
            0.9 * 4.0 / 9.0,
            max_relative = 0.05
        );
    }
}

#[test]
fn a_deep_pit_elsewhere_changes_nothing() {
    let crest = |depth: f64, cfl: f64| {
        let sandbox = run(&format!(
            r#"
            domain = {{ x = [-50, 500], cells = 22 }}
            physics.bed = "if(x < -25, -{depth}, if(x < 0, 3, -0.2))"
            initial.surface = "if(x < 0, 0, 2e-4*cos(2*pi*x/250))"
            time = {{ end = "2*250/sqrt(g*0.2)", cfl = {cfl} }}
            output.gauges = [{{ name = "crest", x = 250 }}]
            "#
        ));
        sandbox.column("out/gauges.csv", "surface")[1]
    };
    assert_relative_eq!(crest(1.0, 0.8), 2e-4, max_relative = 2e-3);
    // Its own waves shorten the step, so the two are compared at like steps.
    assert_relative_eq!(crest(6000.0, 0.8), crest(1.0, 0.01), max_relative = 1e-8);
}

#[test]
fn friction_does_not_shorten_the_steps_of_a_dry_or_nearly_dry_start() {
    for (laid, degree) in Laid::ALL.into_iter().zip([3, 1, 2, 4, 3]) {
        for film in [0.0, 1e-6, 2e-3] {
            let sandbox = run(&format!(
                r#"{}
                physics = {{ bed = "-0.002*s", friction = {{ law = "manning", coefficient = 0.04 }} }}
                initial.depth = {film}
                boundary.{} = {{ kind = "discharge", value = 1.5 }}
                scheme.degree = {degree}
                time.end = 120
                "#,
                laid.domain(800.0, 32),
                laid.sides()[0]
            ));
            // The inflow is at least critical: no wave in it is slower.
            let (speed, lifts) =
                (2.0 * (9.81_f64 * 1.5).cbrt(), (degree * (degree + 1)) as f64 / 25.0);
            let needed = 120.0 * speed * lifts / 1.6;
            // In steps of four stages, whose Courant number `needed` is for.
            let steps = sandbox.total("stages") / 4.0;
            assert!(steps < 2.0 * needed, "{steps} steps for {needed}, {laid:?}, film {film}");
        }
    }
}

#[test]
fn a_sheet_that_starts_dry_becomes_uniform() {
    for (laid, degree) in
        Laid::ALL.into_iter().zip([3, 1, 2, 4, 1]).chain([(Laid::Line, 1), (Laid::Line, 8)])
    {
        let [upper, lower] = laid.sides();
        let sandbox = run(&format!(
            r#"{}
            physics = {{ bed = "-0.02*s", friction = {{ law = "manning", coefficient = 0.05 }} }}
            initial.depth = 0
            boundary = {{ {upper} = {{ kind = "discharge", value = 0.004 }}, {lower} = "open" }}
            scheme.degree = {degree}
            time.end = 9000
            "#,
            laid.domain(400.0, 16)
        ));
        let normal = (0.004 * 0.05 / 0.02_f64.sqrt()).powf(0.6);
        for node in sandbox.table("out/final.csv") {
            assert_relative_eq!(number(&node, "h"), normal, max_relative = 1e-3);
            assert_relative_eq!(laid.discharge(&node), 0.004, max_relative = 1e-3);
        }
    }
}

#[test]
fn stiff_friction_stops_open_water_on_time() {
    for (law, coefficient, exact) in
        [("linear", 0.5, (-0.5_f64 * 8.0).exp()), ("darcy", 40.0, 1.0 / (1.0 + 5.0 * 8.0))]
    {
        let sandbox = run(&format!(
            r#"
            domain = {{ x = [0, 1e5], cells = 4 }}
            physics.friction = {{ law = "{law}", coefficient = {coefficient} }}
            initial = {{ depth = 1, u = 1 }}
            boundary.all = "periodic"
            time.end = 8
            "#
        ));
        assert_relative_eq!(sandbox.column("out/final.csv", "hu")[0], exact, max_relative = 0.01);
    }
}

#[test]
fn equatorial_waves_stay_trapped_on_cells_of_many_rossby_radii() {
    let sandbox = run(r#"
        domain = { x = [-4, 4], y = [-11, 11], cells = [8, 22] }
        physics = { gravity = 1, bed = -1, coriolis = "y" }
        initial.surface = "0.03*exp(-(x^2 + y^2)/2)"
        boundary = { left = "periodic", right = "periodic" }
        time.end = 60
        "#);
    let far =
        sandbox.table("out/final.csv").into_iter().filter(|node| number(node, "y").abs() > 8.0);
    let noise = far.map(|node| (number(&node, "h") - 1.0).abs()).fold(0.0, f64::max);
    assert!(noise < 1e-6, "{noise}");
}

#[test]
fn a_hump_beside_a_held_level_starts_no_jet() {
    for side in ["left", "right", "bottom", "top"] {
        let sandbox = run(&format!(
            r#"
            domain = {{ x = [0, 300], y = [0, 300], cells = [3, 3] }}
            physics.bed = "-2 + 0.5*sin(y/50)*cos(x/80)"
            initial.surface = "0.1*exp(-((x - 130)^2 + (y - 100)^2)/100^2)"
            boundary.{side} = {{ kind = "level", value = 0 }}
            scheme.degree = 4
            time.end = 15000
            "#
        ));
        let discharges =
            [sandbox.column("out/final.csv", "hu"), sandbox.column("out/final.csv", "hv")];
        let largest = discharges.concat().into_iter().map(f64::abs).fold(0.0, f64::max);
        assert!(largest < 0.1 * (9.81_f64 * 2.0).sqrt(), "{largest}");
    }
}

#[test]
fn a_square_weir_holds_back_the_critical_head() {
    // Edges on faces converge. Those inside an element do not, and stay within 8%.
    for (degree, edge, tolerance) in
        [(1, 6.0, 3e-3), (2, 6.0, 1e-3), (3, 6.0, 1e-3), (2, 6.3, 0.08), (3, 6.6, 0.08)]
    {
        let sandbox = run(&format!(
            r#"
            domain = {{ x = [0, 16], cells = 32 }}
            physics.bed = "if({edge} < x < {edge} + 3, 0.8, 0)"
            initial.surface = "if(x < 8, 1.1, 0.1)"
            boundary = {{ left = {{ kind = "discharge", value = 0.4 }}, right = "open" }}
            scheme.degree = {degree}
            time.end = 300
            output.gauges = [{{ name = "pool", x = 3 }}]
            "#
        ));
        let h = sandbox.column("out/gauges.csv", "h")[1];
        let head = h + (0.4 / h).powi(2) / (2.0 * 9.81) - 0.8;
        assert_relative_eq!(head, 1.5 * (0.4 * 0.4 / 9.81_f64).cbrt(), max_relative = tolerance);
    }
}

#[test]
fn the_share_of_blended_elements_is_small_at_a_bore_and_zero_in_smooth_water() {
    let share = |depth: &str| {
        let case = format!(
            "domain = {{ x = [0, 10], cells = 100 }}\ninitial.depth = \"{depth}\"\ntime.end = 0.5"
        );
        run(&case).summary()["limited_share"].as_f64().unwrap()
    };
    assert_eq!(share("1 + 0.01*exp(-(x - 5)^2)"), 0.0);
    assert!((0.005..0.15).contains(&share("if(x < 5, 2, 1)")));
    // Dry elements do not count, so one wet element with a shore is all that there is.
    let pond = run(
        "domain = { x = [0, 10], cells = 10 }\nphysics.bed = \"x\"\ninitial.surface = 0.5\ntime.end = 1",
    );
    assert_eq!(pond.summary()["limited_share"], 1.0);
}

/// A profile of 4000 samples on [0, 100].
fn with_profile(bed: impl Fn(f64) -> f64) -> Sandbox {
    let sandbox = Sandbox::with_case(
        "domain = { x = [0, 100], cells = 10 }\nphysics.bed = { file = \"bed.csv\" }\ninitial.surface = 3\ntime.end = 0",
    );
    let rows = (0..=4000).map(|k| f64::from(k) / 40.0).map(|x| format!("{x},{}\n", bed(x)));
    sandbox.write("bed.csv", rows.collect::<String>());
    sandbox
}

#[test]
fn a_bed_finer_than_the_mesh_is_averaged_unless_it_is_smooth() {
    let largest_gap = |sandbox: &Sandbox, options: &str, expected: fn(f64) -> f64| {
        sandbox.runs_cleanly(options);
        let nodes = sandbox.table("out/final.csv");
        let gap = |node| (number(node, "b") - expected(number(node, "x"))).abs();
        nodes[1..nodes.len() - 1].iter().map(gap).fold(0.0, f64::max)
    };
    let rippled = with_profile(|x| 0.01 * x + (23.0 * x).sin());
    assert!(largest_gap(&rippled, "", |x| 0.01 * x) < 0.06);
    assert!(largest_gap(&rippled, "--set scheme.bed_sampling=point", |x| 0.01 * x) > 0.9);
    // A plain mean would be out by 2e-3.
    assert!(largest_gap(&with_profile(|x| (x / 20.0).sin()), "", |x| (x / 20.0).sin()) < 1e-5);
}
