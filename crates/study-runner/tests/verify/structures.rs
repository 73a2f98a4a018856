//! Rating curves, culverts, viscosity and the laws of friction, as a river study uses them.

use approx::assert_relative_eq;

use crate::sandbox::{Laid, Sandbox, number};

const CURVE: &str = "level,discharge\n-0.4,0\n0,4\n0.5,12\n1.5,40\n";

fn channel(laid: Laid) -> Sandbox {
    let [inlet, outlet] = laid.sides();
    let sandbox = Sandbox::with_case(&format!(
        r#"{}
        physics = {{ bed = "-0.002*s", friction = {{ law = "manning", coefficient = 0.03 }} }}
        initial.depth = 0
        boundary = {{ {inlet} = {{ kind = "flow", value = 8 }}, {outlet} = {{ kind = "rating", file = "curve.csv" }} }}
        scheme.degree = 2
        time.end = 3000
        output.gauges = [{}]"#,
        laid.domain(200.0, 8),
        laid.gauge(200.0, 200.0)
    ));
    sandbox.write("curve.csv", CURVE);
    sandbox
}

#[test]
fn every_side_stands_on_its_rating_curve() {
    for &laid in &Laid::ALL[1..] {
        let sandbox = channel(laid);
        sandbox.runs_cleanly("");
        assert_relative_eq!(
            sandbox.column("out/gauges.csv", "surface")[1],
            0.25,
            max_relative = 1e-4
        );
    }
}

#[test]
fn a_rating_curve_that_does_not_fit_is_told() {
    let sandbox = channel(Laid::Left);
    for (rows, words) in [
        ("-0.4,0\n0,4", "passes the top of the rating curve"),
        ("0,4\n1,20", "below the rating curve"),
        ("-0.4,0\n1,900", "more than can fall freely"),
        ("110,0\n111,10", "has stayed below the rating curve"),
    ] {
        sandbox.write("curve.csv", format!("level,discharge\n{rows}\n"));
        sandbox.complains(0, "gfq run case.toml", &["boundary.right", words]);
    }
    sandbox.complains(
        2,
        "gfq run case.toml --set 'boundary.right.points=[[0, 5], [1, 4]]'",
        &["flows that do not fall"],
    );
    sandbox.complains(2, "gfq run case.toml --set boundary.right.scale=2", &["scale"]);
}

#[test]
fn each_outlet_answers_for_its_own_curve() {
    let sandbox = Sandbox::with_case(
        "domain = { x = [0, 200], cells = 8 }\nphysics.bed = -1\ninitial.surface = 0\ntime.end = 600\n\
         boundary.all = { kind = 'rating', points = [[0, 0], [3, 3]] }",
    );
    sandbox.runs_cleanly("");
    sandbox.succeeds("gfq run case.toml --set forcing.rain=0.01 --set \"boundary.right={kind='rating', points=[[-1, 0], [3, 200]]}\"");
    let warnings = sandbox.summary()["warnings"].to_string();
    assert!(
        warnings.contains("boundary.right") && !warnings.contains("boundary.left"),
        "{warnings}"
    );
}

#[test]
fn a_culvert_takes_no_water_that_cannot_reach_it() {
    let sandbox = Sandbox::with_case(
        r#"
        constants.levee = 0.9
        domain = { x = [0, 60], y = [0, 20], cells = [30, 10] }
        physics.bed = "9*(28 < x < 32) + levee*(10 < y < 12)"
        initial.surface = "if(y > 11, 0.8, if(x < 30, 0.3, 0.1))"
        forcing.culverts = [{ name = "c", from = [26, 9], to = [34, 9], width = 3, height = 4 }]
        scheme.degree = 1
        time.end = 20
        output.gauges = [{ name = "behind", x = 26, y = 13 }]
        "#,
    );
    let gap = "--set constants.levee=0 --set domain.inside='y < 9.9 or y > 12.1'";
    for options in ["", "--set scheme.bed_sampling=point", gap] {
        sandbox.succeeds(&format!("gfq run case.toml --set output.every=5 {options}"));
        assert!(sandbox.column("out/structures.csv", "discharge")[1] > 0.1, "{options}");
        for surface in sandbox.column("out/gauges.csv", "surface") {
            assert_relative_eq!(surface, 0.8, max_relative = 1e-10);
        }
    }
}

#[test]
fn a_steep_culvert_needs_the_critical_head_and_a_high_one_is_told() {
    let sandbox = Sandbox::with_case(
        r#"
        domain = { x = [0, 100], cells = 20 }
        physics = { bed = "if(x < 45, 5, 9*(x < 55))", friction = { law = "manning", coefficient = 0.03 } }
        initial.surface = "if(x < 45, 5.1, 0.5)"
        boundary = { left = { kind = "flow", value = 0.5 }, right = { kind = "level", value = 0.5 } }
        forcing.culverts = [{ name = "c", from = 42, to = 58, width = 0.5, height = 2 }]
        time.end = 1000
        output.gauges = [{ name = "inlet", x = 42 }]
        "#,
    );
    sandbox.runs_cleanly("");
    let head = 1.5 * (1.0 / 9.81_f64).cbrt();
    assert_relative_eq!(sandbox.column("out/gauges.csv", "h")[1], head, max_relative = 0.05);
    let high =
        "--set \"forcing.culverts=[{name='c', from=42, to=58, diameter=1, inverts=[105, 100]}]\"";
    sandbox.complains(
        0,
        &format!("gfq run case.toml --set time.end=0 {high}"),
        &["far above the bed"],
    );
}

/// A road across a valley, on a refined mesh, with everything on.
const ROAD: &str = r#"
domain = { x = [0, 200], y = [0, 60], cells = [10, 4], refine = [{ where = "85 < x < 115 and 20 < y < 40", levels = 1 }] }
initial.depth = 0
boundary.left = { kind = "flow", value = "3*min(1, t/100)" }
boundary.right = { kind = "rating", points = [[-0.4, 0], [-0.1, 1], [0.2, 5], [1, 30]] }
scheme.degree = 2
time.end = 1200

[physics]
bed = "-0.002*x + 0.003*(y - 30)^2"
crests = [{ points = [[101, -1], [101, 61]], value = 3 }]
friction = { law = "nikuradse", coefficient = 0.1 }
viscosity = { smagorinsky = 0.2 }

[forcing]
rain = "1e-5*(x < 63)"
culverts = [{ name = "=road", from = [94, 30], to = [108, 30], diameter = 0.9, barrels = 2 }, { name = "back", from = [108, 22], to = [94, 22], width = 1, height = 0.5 }]

[output]
every = 300
maps = true
gauges = [{ name = "above", x = 80, y = 30, observed = 1 }, { name = "below", x = 150, y = 30 }]
"#;

#[test]
fn with_everything_on_the_budget_closes_and_a_run_resumes_to_the_bit() {
    let sandbox = Sandbox::with_case(ROAD);
    sandbox.succeeds("gfq run case.toml --out unbroken --threads 1");
    sandbox
        .succeeds("gfq run case.toml --set time.end=600 && gfq run case.toml --resume --threads 2");
    for file in
        ["final.csv", "solution.nc", "structures.csv", "peaks.csv", "arrival.tif", "structures.svg"]
    {
        assert!(
            sandbox.bytes(&format!("out/{file}")) == sandbox.bytes(&format!("unbroken/{file}")),
            "{file}"
        );
    }
    for row in sandbox.table("out/budget.csv") {
        assert!(
            (number(&row, "volume") + number(&row, "volume_out")).abs()
                < 1e-10 * sandbox.total("volume_end"),
            "{row:?}"
        );
    }
    // The energy, with all that has left or been lost, never rises.
    let totals = Vec::from_iter(sandbox.table("out/budget.csv").iter().map(|row| {
        ["energy", "energy_out", "friction_loss"].map(|it| number(row, it)).iter().sum::<f64>()
    }));
    let lost = sandbox.column("out/budget.csv", "friction_loss").pop().unwrap();
    assert!(totals.windows(2).all(|pair| pair[1] < pair[0] + 1e-5 * lost), "{totals:?}");
    let rows = sandbox.table("out/structures.csv");
    let [.., road, back] = &rows[..] else { panic!() };
    assert_eq!([&road["structure"], &back["structure"]], ["'=road", "back"]);
    assert!(
        number(road, "discharge") > 1.5 && number(back, "discharge") < -0.3,
        "{road:?} {back:?}"
    );
    // Another run in that folder leaves nothing of this one.
    sandbox.succeeds(
        "gfq run case.toml --set time.end=0 --set forcing.culverts=[] --set output.gauges=[]",
    );
    assert!(
        ["structures.csv", "structures.svg", "peaks.csv"]
            .iter()
            .all(|it| !sandbox.path("out").join(it).exists())
    );
}

#[test]
fn bad_culverts_and_viscosities_are_refused() {
    let sandbox = Sandbox::with_case(ROAD);
    let culvert = |keys: &str| format!("forcing.culverts=[{{name='a', from=[94, 30], {keys}}}]");
    for (setting, words) in [
        (culvert("to=[108, 30]"), "either `diameter`"),
        (culvert("to=[108, 30], diameter=1, width=1"), "either `diameter`"),
        (culvert("to=[94, 30], diameter=1"), "no length"),
        (culvert("to=[308, 30], diameter=1"), "inside the domain"),
        (culvert("to=[108, 30], diameter=-1"), "positive"),
        (culvert("to=[108, 30], diameter=1, inverts=[0, -5]"), "second end"),
        ("physics.viscosity=-1".into(), "zero or more"),
        ("physics.viscosity=x - 100".into(), "viscosity is negative"),
        ("physics.viscosity.smagorinski=0.2".into(), "smagorinsky"),
        ("physics.friction.coefficient=0".into(), "positive"),
    ] {
        sandbox.complains(2, &format!("gfq run case.toml --set \"{setting}\""), &[words]);
    }
}

#[test]
fn each_law_of_friction_gives_its_normal_depth() {
    // At the depth 0.8 and the slope 0.002.
    let chezy = 9.81_f64.sqrt() * (12.0 * 0.8 / 0.05_f64).ln() / 0.4;
    for (law, coefficient, speed) in [
        ("strickler", 33.0, 33.0 * 0.8_f64.powf(2.0 / 3.0)),
        ("nikuradse", 0.05, chezy * 0.8_f64.sqrt()),
    ] {
        let sandbox = channel(Laid::Line);
        let flow = 0.8 * speed * 0.002_f64.sqrt();
        let friction = format!(
            "--set physics.friction.law={law} --set physics.friction.coefficient={coefficient}"
        );
        sandbox.runs_cleanly(&format!(
            "{friction} --set boundary.left.value={flow} --set boundary.right=normal"
        ));
        sandbox
            .column("out/final.csv", "h")
            .iter()
            .for_each(|&h| assert_relative_eq!(h, 0.8, max_relative = 1e-5));
    }
}

#[test]
fn viscosity_keeps_the_order_on_curved_and_refined_meshes() {
    let flow = "exact = 'initial'\nforcing.manufactured = true\nboundary.all = 'exact'\nscheme.flux = 'roe'\n\
                initial = { depth = '2 + 0.3*sin(a)*cos(b)', u = '0.6 + 0.2*cos(a + b)', v = '-0.5 + 0.2*sin(a)*sin(b)' }";
    let plane = "constants = { a = 'x', b = 'y' }\nphysics = { gravity = 1, viscosity = 0.05 }\ntime.end = 0.5";
    for domain in [
        format!("{plane}\ndomain = {{ map = {{ x = '3*r + 0.3*sin(3*s)', y = '3*s + r^2' }}, cells = [4, 4] }}"),
        format!("{plane}\ndomain = {{ x = [0, 3], y = [0, 3], cells = [4, 4], refine = [{{ where = 'x + y < 2', levels = 1 }}] }}"),
        "constants = { a = 'lon/10', b = 'lat/10' }\nphysics = { gravity = 1, coriolis = 0, viscosity = 5e4 }\ntime.end = 5e5\n\
         domain = { lon = [0, 30], lat = [20, 50], cells = [4, 4] }".into(),
    ] {
        let sandbox = Sandbox::with_case(&format!("{flow}\n{domain}"));
        sandbox.succeeds("gfq converge case.toml --degrees 2,3 --cells 8,16");
        for row in sandbox.table("out/errors.csv").iter().filter(|it| it["cells"] == "16" && it["variable"] != "h" && it["nodes"] == "all") {
            assert!(number(row, "order") > number(row, "degree") + 0.5, "{row:?}\n{domain}");
        }
    }
}
