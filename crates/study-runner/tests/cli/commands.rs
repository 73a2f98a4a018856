//! Each command does its job on outside input.

use approx::assert_relative_eq;

use crate::sandbox::{POND, Sandbox, number};

#[test]
fn a_new_case_runs_as_it_is_and_has_a_steady_state() {
    let sandbox = Sandbox::new();
    sandbox.succeeds("gfq new river.toml && gfq run river.toml");
    for file in ["final.svg", "gauges.svg", "budget.svg", "budget.csv", "solution.nc"] {
        assert!(sandbox.bytes(&format!("out/{file}")).len() > 500, "{file}");
    }
    sandbox.succeeds("gfq steady river.toml");
    assert!(sandbox.table("out/final.csv").iter().all(|node| number(node, "hu") == 4.42));
}

#[test]
fn the_list_holds_every_figure_and_completions_name_the_commands() {
    let sandbox = Sandbox::new();
    let list = sandbox.succeeds("gfq list").out;
    assert!((1..=29).all(|number| list.contains(&format!("\nfig{number} "))));
    assert!(sandbox.succeeds("gfq completions zsh").out.contains("converge"));
    assert!(sandbox.succeeds("gfq run --help").out.contains("gfq run river.toml"));
}

#[test]
fn a_run_gives_the_errors_that_ciallella_and_others_publish() {
    let sandbox = Sandbox::with_built_in("ciallella");
    for (cells, published) in [(25, 5.83e-4), (50, 1.34e-4), (100, 3.90e-5), (200, 1.01e-5)] {
        sandbox.succeeds(&format!("gfq run case.toml --set domain.cells={cells}"));
        assert_relative_eq!(
            sandbox.summary()["errors"]["h"]["l1"].as_f64().unwrap(),
            published,
            max_relative = 0.02
        );
    }
}

#[test]
fn a_run_keeps_the_discharge_over_trixis_bump() {
    let sandbox = Sandbox::with_built_in("trixi-bump");
    sandbox.succeeds("gfq run case.toml");
    assert!(
        sandbox.table("out/final.csv").iter().all(|node| (number(node, "hu") - 4.42).abs() < 1e-8)
    );
}

#[test]
fn converge_finds_the_order_against_a_finer_run() {
    let sandbox = Sandbox::with_case(POND);
    sandbox.succeeds(
        "gfq converge case.toml --degrees 1,3 --cells 80,160 --set boundary.all=periodic",
    );
    assert!(
        sandbox
            .text("out/errors.csv")
            .starts_with("scheme,variable,nodes,precision,degree,cells,error,order\n")
    );
    let rows = sandbox.table("out/errors.csv");
    let finest: Vec<_> =
        rows.iter().filter(|row| row["nodes"] == "all" && row["cells"] == "160").collect();
    assert_eq!(finest.len(), 6);
    for row in finest {
        if row["variable"] == "hv" {
            assert_eq!(row["order"], "round-off");
        } else {
            assert!(number(row, "order") > number(row, "degree") + 0.7, "{row:?}");
        }
    }
}

#[test]
fn a_backwater_curve_is_found_from_either_end_and_then_stays() {
    let sandbox = Sandbox::with_case(
        r#"
        domain = { x = [0, 1000], cells = 20 }
        physics = { bed = "0.001*s*(500 - x)", friction = { law = "chezy", coefficient = 40 } }
        constants.s = 1
        initial = { depth = 2, hu = "2*s" }
        boundary = { left = { kind = "discharge", value = 2 }, right = { kind = "level", value = 1.5 } }
        "#,
    );
    let depths = |line: &str| {
        sandbox.succeeds(line);
        sandbox.table("out/final.csv").iter().map(|node| number(node, "h")).collect::<Vec<_>>()
    };
    let forwards = depths("gfq steady case.toml");
    let backwards = depths(
        r#"gfq steady case.toml --set constants.s=-1 --set 'boundary={left={kind="level", value=1.5}, right={kind="discharge", value=2}}'"#,
    );
    let settled = depths("gfq run case.toml --set time.end=20000");
    for (node, &depth) in forwards.iter().enumerate() {
        assert_relative_eq!(depth, backwards[forwards.len() - 1 - node], max_relative = 1e-13);
        assert_relative_eq!(depth, settled[node], max_relative = 1e-11);
    }
    // Upstream, the depth falls towards Chézy's normal depth.
    assert!((1.357..1.6).contains(&forwards[0]), "{}", forwards[0]);
}

#[test]
fn a_case_gives_the_same_result_however_it_was_saved() {
    let sandbox = Sandbox::with_case(POND);
    sandbox.succeeds("gfq run case.toml --out clean");
    let windows = format!(
        "\u{feff}{}",
        POND.replace("[domain]", "[Domain]").replace("cells", "\tCELLS").replace('\n', "\r\n")
    );
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for saved in [windows.into_bytes(), utf16] {
        sandbox.write("case.toml", saved);
        sandbox.succeeds("gfq run case.toml");
        assert_eq!(sandbox.text("out/final.csv"), sandbox.text("clean/final.csv"));
    }
}
