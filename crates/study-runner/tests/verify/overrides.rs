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

/// With Roe's flux, the correction has no bound on a pulse that covers one node of a subcritical flow with friction.
#[test]
fn every_figure_with_a_pulse_runs_with_a_narrow_and_a_wide_one_or_says_why_not() {
    let figures: Vec<_> = (9..=19).chain([29]).map(|number| format!("fig{number}")).collect();
    for (width, status, broken) in [(0.1, 1, &["fig16", "fig19"][..]), (10.0, 0, &[])] {
        let sandbox = Sandbox::new();
        let line =
            format!("gfq reproduce {} relaxation --set constants.w={width}", figures.join(" "));
        let message = sandbox.exits(status, &line).err;
        assert_eq!(message.matches("WB-EC: the entropy correction").count(), broken.len());
        for figure in &figures {
            let (table, is_broken) = (
                sandbox.text(&format!("reports/{figure}/table.txt")),
                broken.contains(&figure.as_str()),
            );
            assert!(
                !table.contains("NaN") && table.contains("broke down") == is_broken,
                "{figure}"
            );
            assert_eq!(
                message.contains(&format!("{figure} ")) || message.contains(&format!("{figure},")),
                is_broken,
                "{message}"
            );
        }
    }
}
