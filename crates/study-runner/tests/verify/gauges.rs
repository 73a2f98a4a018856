//! Gauges read the water where they stand.

use approx::assert_abs_diff_eq;

use crate::sandbox::{Laid, Sandbox, number};

/// Checks the surface and the depth at gauges along a strip 100 long, of five elements.
#[track_caller]
fn assert_reads(bed: &str, depth: &str, expected: &[[f64; 3]]) {
    assert_reads_with("", bed, depth, expected);
}

fn assert_reads_with(options: &str, bed: &str, depth: &str, expected: &[[f64; 3]]) {
    for laid in Laid::ALL {
        for degree in [1, 2, 3, 4, 7] {
            let gauges: Vec<_> = expected.iter().map(|&[s, ..]| laid.gauge(100.0, s)).collect();
            let sandbox = Sandbox::with_case(&format!(
                "{}\nphysics.bed = \"{bed}\"\ninitial.depth = \"{depth}\"\nscheme.degree = {degree}\ntime.end = 0\noutput.gauges = [{}]",
                laid.domain(100.0, 5),
                gauges.join(", ")
            ));
            sandbox.runs_cleanly(options);
            for (row, &[s, surface, h]) in sandbox.table("out/gauges.csv").iter().zip(expected) {
                let found = [number(row, "surface"), number(row, "h")];
                assert!(
                    (found[0] - surface).abs() + (found[1] - h).abs() < 1e-12,
                    "{found:?} at {s}, p = {degree}, {laid:?}"
                );
                assert!(h > 0.0 || found[1] == 0.0);
            }
        }
    }
}

#[test]
fn at_a_shore() {
    assert_reads(
        "0.1*(s - 47)",
        "max(0, -bed)",
        &[[41.0, 0.0, 0.6], [46.5, 0.0, 0.05], [47.5, 0.05, 0.0], [90.0, 4.3, 0.0]],
    );
}

#[test]
fn beside_a_wall_and_on_it() {
    assert_reads("if(s < 48, -2, 3)", "max(0, -bed)", &[[47.9, 0.0, 2.0], [48.1, 3.0, 0.0]]);
    // A subcell with tables has one level, and cannot hold these two.
    assert_reads_with(
        "--set scheme.bed_sampling=mean",
        "if(s < 48, -2, 3)",
        "if(s < 48, 2, 0.5)",
        &[[47.9, 0.0, 2.0], [48.1, 3.5, 0.5]],
    );
    assert_reads("if(s < 48, -2, -1)", "-bed", &[[47.9, 0.0, 2.0], [48.1, 0.0, 1.0]]);
}

#[test]
fn in_a_sheet_on_a_slope() {
    assert_reads("-0.1*s", "0.01", &[[33.0, -3.29, 0.01]]);
    assert_reads("-0.1*s", "if(s < 70, 0.01, 0)", &[[61.0, -6.09, 0.01], [85.0, -8.5, 0.0]]);
}

#[test]
fn beside_a_bore_without_ringing() {
    let sandbox = Sandbox::with_case(
        r#"
        domain = { x = [0, 1], cells = 1 }
        initial.depth = "if(x < 0.45, 2, 1)"
        scheme.degree = 7
        time.end = 0
        output.gauges = [{ name = "behind", x = 0.3 }, { name = "ahead", x = 0.7 }]
        "#,
    );
    sandbox.runs_cleanly("");
    assert_abs_diff_eq!(sandbox.column("out/gauges.csv", "h")[..], [2.0, 1.0][..], epsilon = 1e-12);
}

#[test]
fn gauges_and_sections_are_read_within_steps_and_shorten_none() {
    let sandbox = Sandbox::with_case(
        r#"
domain = { x = [0, 40], y = [0, 30], cells = [20, 15] }
physics.bed = "x/15 - 2"
initial.surface = "0.1*exp(-((x - 12)^2 + (y - 15)^2)/20)"
time.end = 6
[output]
gauges = [{ name = "sea", x = 9, y = 11 }, { name = "shore", x = 29.9, y = 15 }, { name = "land", x = 33, y = 13, reach = 5 }]
sections = [{ name = "slant", from = [3, 1], to = [22, 28] }, { name = "face", from = [16, 0], to = [16, 30] }]
"#,
    );
    sandbox.runs_cleanly("--out out");
    sandbox.succeeds("gfq run case.toml --out within --set output.gauge_every=0.02");
    sandbox.succeeds(
        "gfq run case.toml --out landed --set output.every=0.02 --set output.netcdf=false",
    );
    assert!(sandbox.total("steps") < 100.0);
    assert_eq!(sandbox.bytes("within/final.csv"), sandbox.bytes("out/final.csv"));
    for (file, column, count) in [("gauges.csv", "surface", 3), ("sections.csv", "discharge", 2)] {
        let [within, landed] =
            ["within", "landed"].map(|it| sandbox.column(&format!("{it}/{file}"), column));
        assert_eq!((within.len(), landed.len()), (301 * count, 301 * count));
        for first in 0..count {
            let [within, landed] =
                [&within, &landed].map(|it| it.iter().skip(first).step_by(count));
            let size = landed.clone().fold(0.0, |size, it| it.abs().max(size));
            let gap = within.zip(landed).fold(0.0, |gap, (a, b)| (a - b).abs().max(gap));
            // Reading the end of each step instead would be out by a tenth.
            assert!(gap < 0.01 * size, "{gap} of {size} in column {first} of {file}");
        }
    }
}
