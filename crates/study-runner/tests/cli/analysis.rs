//! Norms, manufactured sources, spectra, fluxes, time stepping and formats.

use std::f64::consts::TAU;

use approx::assert_relative_eq;

use crate::sandbox::{POND, Sandbox, number};

const LAKE: &str = r#"
domain = { x = [0, 10], cells = 12 }
physics = { gravity = 2, coriolis = 0.5 }
initial.depth = 3
boundary.all = "periodic"
scheme.degree = 4
time.end = 0
"#;

#[test]
fn a_manufactured_source_that_cannot_be_derived_is_refused() {
    let sandbox = Sandbox::with_case(&format!("forcing.manufactured = true\n{POND}"));
    let line = "gfq run case.toml --set exact=initial";
    sandbox.complains(2, "gfq run case.toml", &["[exact]"]);
    sandbox.complains(2, &format!("{line} --set forcing.rain=1e-5"), &["rain", "manufactured"]);
    sandbox.write("bed.csv", "x,bed\n0,0\n10,0.1\n");
    sandbox.complains(2, &format!("{line} --set physics.bed.file=bed.csv"), &["derivatives"]);
}

/// On an element of width w, the chord of x² is above it by ξ (w - ξ).
#[test]
fn norms_see_between_the_nodes() {
    let sandbox = Sandbox::with_case(
        "exact = \"initial\"\ndomain = { x = [0, 4], cells = 2 }\ninitial.depth = \"1 + x^2\"\nscheme.degree = 1\ntime.end = 0",
    );
    for (norm, expected) in
        [("mean", 0.0), ("l1", 4.0 / 6.0), ("l2", 4.0 / 30_f64.sqrt()), ("max", 1.0)]
    {
        sandbox.succeeds(&format!(
            "gfq converge case.toml --cells 2 --norm {norm} --variable 3*surface"
        ));
        assert_relative_eq!(
            sandbox.column("out/errors.csv", "error")[0],
            3.0 * expected,
            epsilon = 1e-12
        );
    }
    sandbox.complains(2, "gfq converge case.toml --variable speed", &["speed"]);
}

#[test]
fn tables_come_in_every_format_and_name_their_reference() {
    let sandbox = Sandbox::with_case(POND);
    let line = "gfq converge case.toml --cells 5,10 --degrees 2 --variable 'u^2' --format";
    let [csv, markdown, latex] =
        ["csv", "markdown", "latex"].map(|it| sandbox.succeeds(&format!("{line} {it}")).out);
    assert_eq!(csv, sandbox.text("out/errors.csv"));
    assert!(
        markdown.starts_with("| errors against 20 cells of degree 3")
            && markdown.lines().count() == 4
    );
    assert!(
        latex.starts_with(r"\begin{tabular}{lrrr}") && latex.ends_with("\\end{tabular}\n"),
        "{latex}"
    );
    assert!(latex.contains(r"u\^{}2 all") && latex.contains(r" \times 10^{-"), "{latex}");
    let work = sandbox.column("out/work.csv", "work");
    assert!(work[1] > 2.0 * work[0], "{work:?}");
}

#[test]
fn a_periodic_lake_has_the_frequencies_of_inertia_gravity_waves() {
    let sandbox = Sandbox::with_case(LAKE);
    for (f, flux) in [(0.5, "roe"), (0.0, "rusanov"), (0.5, "hll"), (0.5, "central")] {
        let printed = sandbox.succeeds(&format!(
            "gfq spectrum case.toml --set physics.coriolis={f} --set scheme.flux={flux}"
        ));
        assert!(
            printed.out.contains("180 eigenvalues") && printed.out.contains("round-off"),
            "{}",
            printed.out
        );
        let rows = sandbox.table("out/spectrum.csv");
        let waves = rows
            .iter()
            .filter(|row| number(row, "real").abs() < 1e-3)
            .map(|row| number(row, "imaginary"));
        let slowest = waves.filter(|&it| it > f + 0.1).fold(f64::INFINITY, f64::min);
        assert_relative_eq!(
            slowest,
            (f * f + 6.0 * (TAU / 10.0).powi(2)).sqrt(),
            max_relative = 1e-6
        );
    }
    sandbox.complains(
        2,
        "gfq spectrum case.toml --set domain.cells=201",
        &["3000 unknowns", "1005 nodes"],
    );
    sandbox.complains(2, "gfq spectrum case.toml --set 'initial.depth=max(0, x - 1)'", &["dry"]);
}

/// Water that soaks away at the rate i takes its momentum along, so waves decay at the rate i / 2h.
#[test]
fn a_strong_sink_is_in_the_spectrum_in_full() {
    let sandbox = Sandbox::with_case(LAKE);
    sandbox
        .succeeds("gfq spectrum case.toml --set forcing.infiltration=3 --set physics.coriolis=0");
    let frequency = (6.0 * (TAU / 10.0).powi(2) - 0.25).sqrt();
    let is_wave =
        |row: &_| (number(row, "real") + 0.5).hypot(number(row, "imaginary") - frequency) < 1e-5;
    assert!(sandbox.table("out/spectrum.csv").iter().any(is_wave));
}

#[test]
fn each_method_of_time_stepping_has_its_stages_and_its_order() {
    let sandbox =
        Sandbox::with_case(&format!("scheme = {{ degree = 6, limiter = \"none\" }}\n{POND}"));
    let depths = |method: &str, cfl: f64| {
        sandbox.runs_cleanly(&format!("--set time.method={method} --set time.cfl={cfl}"));
        (
            sandbox.column("out/final.csv", "h"),
            sandbox.total("stages") / sandbox.total("steps"),
            sandbox.total("steps"),
        )
    };
    let (exact, ..) = depths("auto", 0.1);
    for (method, order) in [("rk4", 4.0), ("ssprk3", 3.0)] {
        let [coarse, fine] = [0.8, 0.4].map(|cfl| {
            let (found, stages, steps) = depths(method, cfl);
            assert_eq!(stages, order);
            [found.iter().zip(&exact).map(|(a, b)| (a - b).abs()).sum::<f64>(), steps]
        });
        assert_relative_eq!(
            (coarse[0] / fine[0]).ln() / (fine[1] / coarse[1]).ln(),
            order,
            epsilon = 0.3
        );
    }
}
