//! Every experiment's claims hold, its table is the one in `golden/`, and `reports/` is current.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use crate::sandbox::{Sandbox, checkout};

fn cells(line: &str) -> Vec<&str> {
    line.split("  ").map(str::trim).filter(|cell| !cell.is_empty()).collect()
}

/// A line for each cell that differs between two aligned tables of the same shape.
fn moves(before: &str, after: &str) -> Vec<String> {
    let header = cells(after.lines().next().unwrap_or(""));
    let mut found = Vec::new();
    for (old, new) in before.lines().map(cells).zip(after.lines().map(cells)) {
        for (column, (from, to)) in
            old.iter().zip(&new).enumerate().filter(|(_, (from, to))| from != to)
        {
            let name = header.get(column).unwrap_or(&"");
            found.push(format!(
                "{}: {name} (column {}) moved from {from} to {to}",
                new[0],
                column + 1
            ));
        }
    }
    found
}

/// The files in a folder and below, by their paths from it.
fn files(folder: &Path) -> BTreeSet<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().map(Result::unwrap);
    let below = |entry: fs::DirEntry| match entry.path().is_dir() {
        true => files(&entry.path())
            .iter()
            .map(|file| Path::new(&entry.file_name()).join(file))
            .collect(),
        false => vec![entry.file_name().into()],
    };
    entries.flat_map(below).collect()
}

fn golden_complaints(fresh: &Path) -> Vec<String> {
    let (folder, mut complaints) = (checkout().join("golden"), Vec::new());
    let mut orphans: BTreeSet<_> =
        files(&folder).into_iter().filter(|file| file.extension().unwrap() == "snap").collect();
    for file in files(fresh).iter().filter(|file| file.ends_with("table.txt")) {
        let (name, table) = (
            file.parent().unwrap().to_str().unwrap(),
            fs::read_to_string(fresh.join(file)).unwrap(),
        );
        let snapshot = PathBuf::from(format!("{name}.snap"));
        orphans.remove(&snapshot);
        let stored = fs::read_to_string(folder.join(snapshot)).unwrap_or_default();
        // Caught, so that one run shows every table that has changed.
        let check = std::panic::catch_unwind(|| {
            insta::with_settings!({ snapshot_path => &folder, prepend_module_to_snapshot => false, omit_expression => true }, {
                insta::assert_snapshot!(name, table);
            });
        });
        if check.is_err() {
            complaints.push(format!(
                "the table of {name} has changed; find the cause, then run `just review`"
            ));
            complaints.extend(
                moves(stored.rsplit("---\n").next().unwrap(), &table)
                    .iter()
                    .map(|line| format!("  {line}")),
            );
        }
    }
    complaints.extend(
        orphans.iter().map(|file| format!("golden/{} belongs to no experiment", file.display())),
    );
    complaints
}

fn stale_reports(fresh: &Path) -> Vec<String> {
    let committed = checkout().join("reports");
    let names = &files(fresh) | &files(&committed);
    let size: u64 =
        files(fresh).iter().map(|file| fresh.join(file).metadata().unwrap().len()).sum();
    assert!(size < 5_000_000, "the reports take {size} bytes");
    let stale = names
        .iter()
        .filter(|file| fs::read(fresh.join(file)).ok() != fs::read(committed.join(file)).ok());
    stale.map(|file| format!("reports/{} is stale; run `just reports`", file.display())).collect()
}

#[test]
fn all_experiments_reproduce() {
    let sandbox = Sandbox::new();
    let run = sandbox.shell("gfq reproduce all").output().unwrap();
    let fresh = sandbox.path("reports");
    let mut complaints = [golden_complaints(&fresh), stale_reports(&fresh)].concat();
    if !run.status.success() {
        complaints.push(String::from_utf8_lossy(&[run.stdout, run.stderr].concat()).into());
    }
    assert!(complaints.is_empty(), "\n{}", complaints.join("\n"));
}

#[test]
fn a_change_is_named_by_its_row_and_column() {
    let before = "run  peak  drift\nWB, p=2  1.5  round-off\n";
    assert_eq!(
        moves(before, &before.replace("1.5", "1.25")),
        ["WB, p=2: peak (column 2) moved from 1.5 to 1.25"]
    );
}
