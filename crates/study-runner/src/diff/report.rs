//! One experiment's folder of results, read back.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use gfq_formats::digits::{GATHERED_ROUND_OFF, ROUND_OFF};
use gfq_input::{Error, ErrorKind, Result};

const LONGEST_FILE: u64 = 256 << 20;
/// Every experiment writes this file.
const CLAIMS: &str = "claims.csv";
/// The tables in which each column holds a result, and the columns that name a row.
const TABLES: [(&str, &[&str]); 3] =
    [("measures.csv", &["run"]), ("budget.csv", &["run", "t"]), ("nodes.csv", &["degree", "node"])];
/// `errors.csv` rounds orders to this.
const LAST_DIGIT_OF_ORDER: f64 = 1e-3;

/// Everything is found by a name that a reader understands.
#[derive(Default)]
pub struct Report {
    pub claims: BTreeMap<String, Verdict>,
    /// None if the controls were not run.
    pub controls: Option<BTreeMap<String, Verdict>>,
    /// The same, of the other readings.
    pub readings: Option<BTreeMap<String, Verdict>>,
    pub orders: BTreeMap<String, Number>,
    pub numbers: BTreeMap<String, Number>,
    /// What claims have measured, and the rows of `table.txt`. Some results stand only there.
    pub rounded: BTreeMap<String, String>,
    pub pictures: Vec<String>,
}

pub struct Verdict {
    pub verdict: String,
    pub expected: String,
    pub measured: String,
}

#[derive(Clone, Copy)]
pub struct Number {
    pub value: f64,
    /// None if the report does not state it, as those of the first two releases do not.
    pub round_off: Option<f64>,
}

/// The folders of the experiments in a folder, by name. One that is itself an experiment's has no name.
pub fn experiments(folder: &Path) -> Result<BTreeMap<String, PathBuf>> {
    if folder.join(CLAIMS).exists() {
        return Ok([(String::new(), folder.into())].into());
    }
    let inner = entries(folder)?.into_iter().filter(|path| path.join(CLAIMS).exists());
    let found: BTreeMap<_, _> =
        inner.filter_map(|path| Some((path.file_name()?.to_string_lossy().into(), path))).collect();
    if found.is_empty() {
        return Err(refusal(folder, "it holds no results of `gfq reproduce`"));
    }
    Ok(found)
}

fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let paths = std::fs::read_dir(folder).and_then(|all| all.map(|it| Ok(it?.path())).collect());
    let mut paths: Vec<PathBuf> = paths.map_err(|cause| refusal(folder, cause))?;
    paths.sort();
    Ok(paths)
}

fn refusal(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Input, format!("{}: {cause}", path.display()))
}

/// A CSV file as `gfq reproduce` writes it. One that is absent has no rows.
struct Sheet {
    path: PathBuf,
    header: csv::StringRecord,
    rows: Vec<csv::StringRecord>,
}

impl Sheet {
    fn read(path: PathBuf, needed: &[&str]) -> Result<Self> {
        if !path.exists() {
            return Ok(Self { path, header: Default::default(), rows: Vec::new() });
        }
        let text = gfq_formats::text::read(&path, LONGEST_FILE)?;
        let mut reader =
            csv::ReaderBuilder::new().trim(csv::Trim::All).from_reader(text.as_bytes());
        let header = reader.headers().map_err(|cause| refusal(&path, cause))?.clone();
        if let Some(name) = needed.iter().find(|name| !header.iter().any(|it| it == **name)) {
            return Err(refusal(
                &path,
                format_args!(
                    "there is no column `{name}`; give the file as `gfq reproduce` wrote it"
                ),
            ));
        }
        let rows =
            reader.records().collect::<csv::Result<_>>().map_err(|cause| refusal(&path, cause))?;
        Ok(Self { path, header, rows })
    }

    /// Empty if there is no such column.
    fn text<'a>(&self, row: &'a csv::StringRecord, column: &str) -> &'a str {
        self.header.iter().zip(row).find(|(name, _)| *name == column).map_or("", |(_, text)| text)
    }

    /// None for an empty cell, or for an order that round-off hides.
    fn number(&self, row: &csv::StringRecord, text: &str) -> Result<Option<f64>> {
        if text.is_empty() || text == ROUND_OFF {
            return Ok(None);
        }
        let line = row.position().map_or(0, csv::Position::line);
        text.parse()
            .map(Some)
            .map_err(|_| refusal(&self.path, format_args!("`{text}` in line {line} is no number")))
    }
}

/// Adds an entry. If the name is taken, as when two claims have the same words, it gets a number.
fn insert<T>(all: &mut BTreeMap<String, T>, name: String, entry: T) {
    let names = std::iter::once(name.clone()).chain((2..).map(|count| format!("{name} #{count}")));
    if let Some(free) = { names }.find(|name| !all.contains_key(name)) {
        all.insert(free, entry);
    }
}

impl Report {
    pub fn read(folder: &Path) -> Result<Self> {
        let if_run = |path: PathBuf| path.exists().then(|| verdicts(path)).transpose();
        let table = folder.join("table.txt");
        let mut report = Self {
            claims: verdicts(folder.join(CLAIMS))?,
            controls: if_run(folder.join("controls.csv"))?,
            readings: if_run(folder.join("readings.csv"))?,
            ..Self::default()
        };
        report
            .rounded
            .extend(report.claims.iter().map(|(claim, it)| (claim.clone(), it.measured.clone())));
        if table.exists() {
            for (number, line) in (1..).zip(gfq_formats::text::read(&table, LONGEST_FILE)?.lines())
            {
                let cells = Vec::from_iter(line.split_whitespace()).join(" ");
                report.rounded.insert(format!("table.txt, line {number}"), cells);
            }
        }
        let sheet = Sheet::read(folder.join("round-off.csv"), &["result", "round_off"])?;
        let mut levels = BTreeMap::new();
        for row in &sheet.rows {
            let level = sheet.number(row, sheet.text(row, "round_off"))?;
            levels.extend(level.map(|level| (sheet.text(row, "result"), level)));
        }
        report.read_errors(folder, &levels)?;
        for (file, keys) in TABLES {
            report.read_table(&Sheet::read(folder.join(file), keys)?, keys, &levels)?;
        }
        for path in
            entries(folder)?.iter().filter(|it| it.extension().is_some_and(|end| end == "svg"))
        {
            report.pictures.push(gfq_formats::text::read(path, LONGEST_FILE)?);
        }
        Ok(report)
    }

    fn read_errors(&mut self, folder: &Path, levels: &BTreeMap<&str, f64>) -> Result<()> {
        let columns =
            ["scheme", "variable", "nodes", "precision", "degree", "cells", "error", "order"];
        let sheet = Sheet::read(folder.join("errors.csv"), &columns)?;
        for row in &sheet.rows {
            let [scheme, variable, nodes, precision, degree, cells, error, order] =
                columns.map(|column| sheet.text(row, column));
            let run = Some(sheet.text(row, "run")).filter(|it| !it.is_empty()).unwrap_or(scheme);
            let name = format!("{run} {variable} {nodes} {precision} p={degree} N={cells}");
            let round_off = levels.get(format!("{variable} {precision}").as_str()).copied();
            let Some(error) = sheet.number(row, error)? else { continue };
            insert(
                &mut self.numbers,
                format!("error of {name}"),
                Number { value: error, round_off },
            );
            if let Some(value) = sheet.number(row, order)? {
                // An order is ln(e₀/e₁) / ln(N₁/N₀). So a change r in both errors moves it by at
                // most 2 r / (e₁ ln(N₁/N₀)), which is below 10 r / e₁ on meshes a quarter apart.
                let moved = 10.0 * round_off.unwrap_or(GATHERED_ROUND_OFF) / error;
                let round_off = Some(moved + 1.5 * LAST_DIGIT_OF_ORDER);
                insert(&mut self.orders, name, Number { value, round_off });
            }
        }
        Ok(())
    }

    fn read_table(
        &mut self,
        sheet: &Sheet,
        keys: &[&str],
        levels: &BTreeMap<&str, f64>,
    ) -> Result<()> {
        for row in &sheet.rows {
            let label = |&key: &&str| match key {
                "run" => sheet.text(row, key).to_string(),
                _ => format!("{key}={}", sheet.text(row, key)),
            };
            let labels =
                Vec::from_iter(keys.iter().map(label).filter(|it| !it.is_empty())).join(", ");
            for (column, text) in sheet.header.iter().zip(row).filter(|it| !keys.contains(&it.0)) {
                if let Some(value) = sheet.number(row, text)? {
                    let round_off = levels.get(column).copied();
                    insert(
                        &mut self.numbers,
                        format!("{column}[{labels}]"),
                        Number { value, round_off },
                    );
                }
            }
        }
        Ok(())
    }
}

fn verdicts(path: PathBuf) -> Result<BTreeMap<String, Verdict>> {
    let columns = ["claim", "verdict", "expected", "measured"];
    let (sheet, mut all) = (Sheet::read(path, &columns)?, BTreeMap::new());
    for row in &sheet.rows {
        let [claim, verdict, expected, measured] =
            columns.map(|it| sheet.text(row, it).to_string());
        let name = match ["control", "reading"].map(|it| sheet.text(row, it)) {
            ["", ""] => claim,
            [control, ""] => format!("{claim}, under the control “{control}”"),
            [_, reading] => format!("{claim}, with {reading}"),
        };
        insert(&mut all, name, Verdict { verdict, expected, measured });
    }
    Ok(all)
}
