//! The check that an experiment's claims hold, its table is the one in `golden/`, and `reports/` is current.
//!
//! Both are made with all the data. What needs a file that `GFQ_DATA` lacks is left unchecked.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use crate::sandbox::{Sandbox, checked_out, checkout};

const NO_DATA: &str = "no data";

#[derive(Clone, Copy)]
#[expect(dead_code, reason = "each of the two test programs uses one")]
pub enum Scope {
    All,
    /// These arguments of `gfq reproduce`.
    Only(&'static str),
}

fn cells(line: &str) -> Vec<&str> {
    line.split("  ").map(str::trim).filter(|cell| !cell.is_empty()).collect()
}

/// A line for each cell that differs between two aligned tables of the same shape.
pub fn moves(before: &str, after: &str) -> Vec<String> {
    let header = cells(after.lines().next().unwrap_or(""));
    let mut found = Vec::new();
    for (old, new) in before.lines().map(cells).zip(after.lines().map(cells)) {
        let has_moved = |(_, (from, to)): &(usize, (&&str, &&str))| from != to && **to != NO_DATA;
        for (column, (from, to)) in old.iter().zip(&new).enumerate().filter(has_moved) {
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

/// The names of the experiments that have skipped a claim.
fn lacking_data(fresh: &Path) -> BTreeSet<PathBuf> {
    let has_skipped = |file: &PathBuf| {
        file.ends_with("claims.csv")
            && fs::read_to_string(fresh.join(file)).unwrap().contains(",skipped,")
    };
    files(fresh).into_iter().filter(has_skipped).map(|file| file.parent().unwrap().into()).collect()
}

fn changed_tables(fresh: &Path, lacking: &BTreeSet<PathBuf>) -> Vec<String> {
    let (folder, mut complaints) = (checkout().join("golden"), Vec::new());
    for file in files(fresh).iter().filter(|file| file.ends_with("table.txt")) {
        let (experiment, table) = (file.parent().unwrap(), fs::read_to_string(fresh.join(file)));
        let (name, table) = (experiment.to_str().unwrap(), table.unwrap());
        let stored = checked_out(format!("golden/{name}.snap"));
        let stored = stored.rsplit("---\n").next().unwrap();
        let moved = moves(stored, &table);
        let is_same = if table.contains(NO_DATA) && lacking.contains(experiment) {
            moved.is_empty() && stored.lines().count() == table.lines().count()
        } else {
            // Caught, so that one run shows every table that has changed.
            let check = || {
                insta::with_settings!({ snapshot_path => &folder, prepend_module_to_snapshot => false, omit_expression => true }, {
                    insta::assert_snapshot!(name, table);
                });
            };
            std::panic::catch_unwind(check).is_ok()
        };
        if !is_same {
            complaints.push(format!(
                "the table of {name} has changed; find the cause, then run `just review`"
            ));
            complaints.extend(moved.iter().map(|line| format!("  {line}")));
        }
    }
    complaints
}

fn orphans(fresh: &Path, lacking: &BTreeSet<PathBuf>) -> Vec<String> {
    let is_orphan = |file: &PathBuf| {
        let name = file.with_extension("");
        file.extension().unwrap() == "snap"
            && !lacking.contains(&name)
            && !fresh.join(name).join("table.txt").exists()
    };
    let orphans = files(&checkout().join("golden")).into_iter().filter(is_orphan);
    orphans.map(|file| format!("golden/{} belongs to no experiment", file.display())).collect()
}

fn stale_reports(
    fresh: &Path,
    names: &BTreeSet<PathBuf>,
    lacking: &BTreeSet<PathBuf>,
) -> Vec<String> {
    let committed = checkout().join("reports");
    let size: u64 =
        files(fresh).iter().map(|file| fresh.join(file).metadata().unwrap().len()).sum();
    assert!(size < 5_000_000, "the reports take {size} bytes");
    let is_comparable = |file: &&PathBuf| match lacking.contains(file.parent().unwrap()) {
        true => file.extension().unwrap() == "svg" && fresh.join(file).exists(),
        false => lacking.is_empty() || !file.ends_with("index.html"),
    };
    let is_stale = |file: &&PathBuf| {
        let stored = committed.join(file);
        fs::read_to_string(fresh.join(file)).ok() != stored.exists().then(|| checked_out(&stored))
    };
    let stale = names.iter().filter(is_comparable).filter(is_stale);
    stale.map(|file| format!("reports/{} is stale; run `just review`", file.display())).collect()
}

/// Runs the experiments, and compares what they write with the checkout.
pub fn check(scope: Scope) {
    let sandbox = Sandbox::new();
    let arguments = if let Scope::Only(arguments) = scope { arguments } else { "all" };
    let mut command = sandbox.shell(&format!("gfq reproduce {arguments} --shareable"));
    command.envs(std::env::var_os("GFQ_DATA").map(|data| ("GFQ_DATA", checkout().join(data))));
    let (run, fresh) = (command.output().unwrap(), sandbox.path("reports"));
    let lacking = lacking_data(&fresh);
    let mut complaints = changed_tables(&fresh, &lacking);
    let mut compared = files(&fresh);
    if let Scope::All = scope {
        // `.ci/run` reads this.
        let names = Vec::from_iter(lacking.iter().map(|name| name.to_str().unwrap())).join(" ");
        fs::write(Path::new(env!("CARGO_TARGET_TMPDIR")).join("lacking-data.txt"), names).unwrap();
        complaints.extend(orphans(&fresh, &lacking));
        compared.extend(files(&checkout().join("reports")));
    }
    complaints.extend(stale_reports(&fresh, &compared, &lacking));
    if !run.status.success() {
        complaints.push(String::from_utf8_lossy(&[run.stdout, run.stderr].concat()).into());
    }
    assert!(complaints.is_empty(), "\n{}", complaints.join("\n"));
}
