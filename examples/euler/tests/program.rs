//! The program, driven as its user drives it.

use std::fs;
use std::path::Path;
use std::process::Command;

/// Runs it in `folder`, expects an exit status, and returns all that it printed.
fn euler(folder: &Path, status: i32, arguments: &str) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_euler"));
    let output = command.args(arguments.split(' ')).current_dir(folder).output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert_eq!(output.status.code(), Some(status), "euler {arguments}\n{text}");
    text
}

#[test]
fn claims_hold_controls_break_them_and_tables_are_the_golden_ones() {
    let scratch = tempfile::tempdir().unwrap();
    let (folder, read) =
        (scratch.path(), |name: &str| fs::read_to_string(scratch.path().join(name)).unwrap());
    // A claim that fails, or that survives its control, would give status 1.
    euler(folder, 0, "reproduce all");
    let (list, report) = (euler(folder, 0, "list"), read("reports/index.html"));
    let names = Vec::from_iter(list.lines().skip(1).filter_map(|line| line.split(' ').next()));
    assert_eq!(names, ["pulse", "wave", "wind"]);
    for name in names {
        insta::with_settings!({ snapshot_path => "../golden", prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, read(&format!("reports/{name}/table.txt")));
        });
        assert!(read(&format!("reports/{name}/controls.csv")).contains(",fails"), "{name}");
        assert!(read(&format!("reports/{name}/{name}.svg")).contains("<svg"), "{name}");
        assert!(report.contains(&format!("euler reproduce {name}")), "{name}");
    }
    assert!(!report.contains(env!("CARGO_MANIFEST_DIR")) && !report.contains("Mantri"));

    euler(folder, 0, "reproduce pulse --threads 1 --out same");
    assert_eq!(read("same/pulse/measures.csv"), read("reports/pulse/measures.csv"));
    euler(folder, 0, "diff reports/pulse same/pulse");
    euler(folder, 0, "reproduce pulse --set physics.gamma=1.41 --out other");
    assert!(euler(folder, 1, "diff reports/pulse other/pulse").contains("error"));
}

#[test]
fn bad_input_is_refused_with_its_place() {
    let scratch = tempfile::tempdir().unwrap();
    for (arguments, expected) in [
        ("wnd", "did you mean `wind`? `euler list`"),
        ("figures", "no experiment is among `figures`"),
        ("wind --set physics.gama=2", "physics.gama: unknown key; did you mean `gamma`?"),
        ("wind --set physics.gamma=1", "physics.gamma: must be above 1"),
        ("wind --set physics.potential=sqrt(x)", "a field of the law is not finite at x = 0"),
        ("wind --set initial.rho=1", "initial: `u` is missing"),
        ("wind --set exact.p=-1", "the state has no finite wave speed at x = 0"),
        ("wind --set boundary.top=wall", "boundary.top: unknown key"),
        ("wind --set scheme.limiter=auto", "scheme.limiter: unknown key"),
        ("pulse --set boundary.top=periodic", "`bottom` and `top` must both be periodic"),
        ("pulse --set boundary.left=exact", "the case has no [exact] section"),
        ("pulse --set time.end=1e15", "steps away"),
        ("pulse --set domain.cells=1e5,1e5", "use fewer cells"),
    ] {
        let text = euler(scratch.path(), 2, &format!("reproduce {arguments}"));
        assert!(text.contains(expected), "{arguments}: {text}");
    }
    for (keys, expected) in [
        (
            "data.gauge.file = 'a.csv'",
            "mine.toml:2: data.gauge: data are read only for shallow water",
        ),
        ("measures.a = { max = 'real', over = 'spectrum' }", "only for shallow water"),
        ("study = 'steady-convergence'\ndegrees = [1]\ncells = [4]", "with a late end time"),
        ("measures.a.max = 'h'", "mine.toml:2: measures.a.max"),
    ] {
        fs::write(scratch.path().join("mine.toml"), format!("case = 'cases/wind.toml'\n{keys}"))
            .unwrap();
        let text = euler(scratch.path(), 2, "reproduce mine.toml");
        assert!(text.contains(expected), "{keys}: {text}");
    }
}

#[test]
fn a_flow_that_is_not_smooth_breaks_down() {
    let scratch = tempfile::tempdir().unwrap();
    let text = euler(scratch.path(), 1, "reproduce pulse --set perturbation.p=if(x<0.53,1000,0)");
    assert!(text.contains("broke down") && text.contains("there is no limiter"), "{text}");
}
