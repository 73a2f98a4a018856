//! A run that cannot be trusted says so, on the terminal and in its summary.

use crate::sandbox::Sandbox;

/// The one warning of a run that has these words.
#[track_caller]
fn warning(sandbox: &Sandbox, options: &str, words: &str) -> String {
    let printed = sandbox.succeeds(&format!("gfq run case.toml {options}")).err;
    let listed: Vec<String> =
        serde_json::from_value(sandbox.summary()["warnings"].clone()).unwrap();
    let found: Vec<_> = listed.iter().filter(|warning| warning.contains(words)).collect();
    assert!(found.len() == 1 && printed.matches(found[0]).count() == 1, "{listed:?}\n{printed}");
    found[0].clone()
}

fn value_of(warning: &str, name: &str) -> f64 {
    let rest = warning.split_once(&format!("{name} = ")).unwrap().1;
    rest.split([',', ':']).next().unwrap().parse().unwrap()
}

#[test]
fn energy_from_nowhere_is_given_a_time_and_a_place() {
    // Only the far corner turns fast enough for the paper's scheme to be unstable.
    let sandbox = Sandbox::with_case(
        r#"
        domain = { x = [0, 12], y = [0, 8], cells = [12, 8] }
        physics = { gravity = 1, bed = -1, coriolis = "if(x > 8 and y > 4, 10, 0)" }
        initial.surface = "1e-4*sin(1000*x^2 + 777*x*y^2)"
        time.end = 30
        "#,
    );
    let found = warning(&sandbox, "--set scheme.limiter=none", "energy from nowhere");
    assert!(
        value_of(&found, "t") < 30.0 && value_of(&found, "x") > 8.0 && value_of(&found, "y") > 4.0,
        "{found}"
    );
    // A finished run that is resumed still says it.
    assert_eq!(
        warning(&sandbox, "--set scheme.limiter=none --resume", "energy from nowhere"),
        found
    );
    sandbox.runs_cleanly("");
    // Neither rain nor a tide hides it.
    for driven in ["forcing.rain=1e-4", "\"boundary.left={kind='wave', value='0.01*sin(t/5)'}\""] {
        let options = format!("--set time.end=35 --set {driven}");
        warning(&sandbox, &format!("{options} --set scheme.limiter=none"), "energy from nowhere");
        sandbox.runs_cleanly(&options);
    }
}

/// Between two equal levels, ∫ u dx gains (u₀² - u₁²)/2 in unit time, so an inflow at the shallow end blows up.
#[test]
fn held_levels_run_away_as_the_equations_say_and_that_is_told() {
    let sandbox = Sandbox::with_case(
        r#"
        domain = { x = [0, 100], cells = 10 }
        physics.bed = "-5/(1 - x/200)"
        initial = { surface = 0, hu = 0.5 }
        boundary.all = { kind = "level", value = 0 }
        time.end = 1500
        "#,
    );
    let found = warning(&sandbox, "", "held level");
    assert_eq!(value_of(&found, "x"), 0.0);
    let growth = 0.5 * (1.0 / 25.0 - 1.0 / 100.0) / 15.0;
    approx::assert_relative_eq!(
        sandbox.column("out/final.csv", "hu")[20],
        0.5 / (1.0 - growth * 0.5 * 1500.0),
        max_relative = 0.01
    );
    // The other way it slows down. Each remedy works, given friction that outweighs the growth.
    sandbox.runs_cleanly("--set initial.hu=-0.5");
    sandbox.runs_cleanly("--set boundary.all.kind=wave --set boundary.all.value=0");
    sandbox
        .runs_cleanly("--set physics.friction.law=manning --set physics.friction.coefficient=0.3");
}

#[test]
fn honest_flows_through_levels_raise_no_warning() {
    let sandbox = Sandbox::with_case(
        r#"
        domain = { x = [0, 2000], cells = 20 }
        physics = { bed = "-2 + x/800", friction = { law = "manning", coefficient = 0.02 } }
        initial.surface = 0
        boundary.left = { kind = "level", value = "sin(t/500)" }
        time.end = 10000
        "#,
    );
    sandbox.runs_cleanly("");
    sandbox.runs_cleanly(
        "--set initial.depth=0 --set boundary.left.value=1 --set physics.friction=none",
    );
    sandbox.runs_cleanly(
        "--set physics.bed=-2-x/800 --set boundary.left.value=0.1 --set boundary.right=open",
    );
}

#[test]
fn a_pump_that_runs_dry_is_told() {
    let sandbox = Sandbox::with_case(
        r#"
        domain = { x = [0, 100], cells = 20 }
        initial.depth = 1
        boundary.right = { kind = "discharge", value = -0.2 }
        time.end = 600
        "#,
    );
    let found = warning(&sandbox, "", "cannot be drawn");
    assert!(
        (300.0..500.0).contains(&value_of(&found, "t")) && value_of(&found, "x") == 100.0,
        "{found}"
    );
    sandbox.runs_cleanly("--set time.end=200");
    approx::assert_relative_eq!(
        sandbox.summary()["volume_end"].as_f64().unwrap(),
        60.0,
        max_relative = 1e-9
    );
}

#[test]
fn a_value_that_ceases_to_be_a_number_is_named() {
    let sandbox = Sandbox::with_case(
        "domain = { x = [0, 10], cells = 10 }\ninitial.surface = 1\ntime.end = 2",
    );
    for (setting, key) in [
        ("boundary.left={kind='level', value='sqrt(1 - t)'}", "boundary.left"),
        ("boundary.right={kind='flow', value='0.1*sqrt(1 - t)'}", "boundary.right"),
        ("forcing.rain=1e-3*sqrt(1 - t)", "forcing.rain"),
        ("forcing.wind.u=sqrt(11 - x - t)", "forcing.wind"),
    ] {
        let message = sandbox.exits(1, &format!("gfq run case.toml --set \"{setting}\"")).err;
        assert!(
            message.contains(key)
                && message.contains("not a number at t = 1")
                && !message.contains("limiter"),
            "{message}"
        );
    }
}

/// Advice names only what the case lacks.
#[test]
fn advice_fits_the_case() {
    let sandbox = Sandbox::with_case(
        "domain = { x = [0, 100], cells = 10 }\nphysics = { bed = '-5/(1 - x/200)', friction = { law = 'manning', coefficient = 0.001 } }\n\
         initial = { surface = 0, hu = 0.5 }\nboundary.all = { kind = 'level', value = 0 }\ntime.end = 1500",
    );
    assert!(!warning(&sandbox, "", "held level").contains("friction"));
    sandbox.runs_cleanly("--set \"boundary.left={kind='flow', value=0.5}\"");
    let dam =
        "--set 'initial.surface=-4.99*(x > 5)' --set boundary.all=wall --set scheme.limiter=none";
    sandbox.complains(1, &format!("gfq run case.toml {dam}"), &["use scheme.limiter = \"auto\""]);
}

/// Tides from slow to quick, storms on flat ground and on hills, and floods, with each kind of boundary.
#[test]
fn random_runs_that_are_right_raise_no_warning() {
    let mut state = 2024_u64;
    let mut random = move || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / (1_u64 << 53) as f64
    };
    let repeat: usize = std::env::var("GFQ_REPEAT").map_or(1, |it| it.parse().unwrap());
    for number in 0..12 * repeat {
        let (length, depth, size) = (
            10_f64.powf(2.0 + 2.0 * random()),
            10_f64.powf(random()),
            10_f64.powf(-3.0 * random()),
        );
        let (relief, period) =
            ([0.0, 0.5, 1.5][(3.0 * random()) as usize], 10_f64.powf(0.5 + 1.7 * random()));
        let signal = format!("{size}*0.4*H*sin(2*pi*t/T)");
        let scene = match number % 6 {
            0 => format!(
                "initial.surface = 0\nboundary.left = {{ kind = 'level', value = '{signal}' }}"
            ),
            1 => format!(
                "initial.surface = 0\nboundary.all = {{ kind = '{}', value = '{signal}' }}",
                if random() < 0.5 { "wave" } else { "level" }
            ),
            2 => format!(
                "initial.depth = 0\nforcing.rain = '{size}*1e-4*exp(-((t - T)/(0.02*T))^2)'"
            ),
            3 => format!(
                "initial.surface = '-H/2'\nforcing.rain = '{size}*1e-4*(abs(x/L - 2*t/T + 1) < 0.1)'"
            ),
            4 => {
                format!("initial.surface = 0\nforcing.wind = {{ u = '{size}*25*sin(t/T)', v = 3 }}")
            }
            _ => format!(
                "initial.depth = 0\nboundary.right = {{ kind = 'discharge', value = '{size}*H*sin(pi*t/T)^2' }}\nboundary.left = 'open'"
            ),
        };
        let rows = if random() < 0.5 {
            "cells = 12".into()
        } else {
            format!("y = [0, {}], cells = [5, 3]", 0.6 * length)
        };
        let across = if rows.starts_with('y') { "sin(5*y/L)" } else { "0" };
        let sandbox = Sandbox::with_case(&format!(
            "constants = {{ L = {length}, H = {depth}, T = '{period}*L/sqrt(g*H)' }}\ndomain = {{ x = [0, 'L'], {rows} }}\n{scene}\n\
             physics = {{ bed = 'H*({relief}*(x/L + 0.1*{across}) - 1)', friction = {{ law = 'manning', coefficient = 0.03 }} }}\n\
             scheme.degree = {}\ntime.end = '2*T'",
            1 + (3.0 * random()) as usize
        ));
        sandbox.runs_cleanly("");
    }
}
