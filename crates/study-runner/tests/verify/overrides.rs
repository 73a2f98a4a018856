//! Built-in experiments under `--set`.

use crate::sandbox::Sandbox;

#[test]
fn taking_the_physics_away_ends_with_status_1() {
    let sandbox = Sandbox::new();
    for (names, change) in [
        ("fig9 fig12 fig14 fig15 fig17 fig19 fig29", "perturbation.surface=0"),
        ("fig3 fig13 fig19", "scheme.quadrature=collocated"),
        ("fig9 fig14 fig15", "scheme.entropy=none"),
        ("fig25", "physics.coriolis=-1"),
        ("thacker-1d ritter", "physics.gravity=1e-12"),
        ("thacker-1d trixi-bump fig10", "time.end=0"),
    ] {
        let line = format!("gfq reproduce {names} --set {change}");
        sandbox.complains(1, &line, &Vec::from_iter(names.split(' ')));
    }
}

#[test]
fn every_figure_with_a_pulse_runs_with_a_narrow_and_a_wide_one() {
    let figures: Vec<_> = (9..=19).chain([29]).map(|number| format!("fig{number}")).collect();
    for width in [0.1, 10.0] {
        let sandbox = Sandbox::new();
        sandbox.succeeds(&format!(
            "gfq reproduce {} relaxation --set constants.w={width}",
            figures.join(" ")
        ));
        for figure in &figures {
            assert!(
                !sandbox.text(&format!("reports/{figure}/table.txt")).contains("NaN"),
                "{figure}"
            );
        }
    }
}
