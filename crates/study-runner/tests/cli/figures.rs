//! The paper's figures and all rates of convergence. `just verify` adds the other experiments, and the controls.

use crate::golden::{self, Scope, moves};

#[test]
fn the_figures_and_the_rates_reproduce() {
    golden::check(Scope::Only("figures rates --no-controls"));
}

#[test]
fn a_change_is_named_by_its_row_and_column() {
    let before = "run  peak  drift\nWB, p=2  1.5  round-off\n";
    assert_eq!(
        moves(before, &before.replace("1.5", "1.25")),
        ["WB, p=2: peak (column 2) moved from 1.5 to 1.25"]
    );
}
