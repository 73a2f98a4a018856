//! CSV files that grow during a run.

use std::fs::File;
use std::io::{Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use gfq_formats::atomic;
use gfq_formats::text_table::csv_rows;
use gfq_input::{Error, ErrorKind, Result};

pub const GAUGE_COLUMNS: [&str; 6] = ["t", "gauge", "surface", "h", "hu", "hv"];
pub const SECTION_COLUMNS: [&str; 3] = ["t", "section", "discharge"];
pub const STRUCTURE_COLUMNS: [&str; 3] = ["t", "structure", "discharge"];
/// They follow those of the budget, in a case with forcing.
pub const SOURCE_COLUMNS: [&str; 3] = ["volume_added", "volume_infiltrated", "energy_added"];
pub const BUDGET_COLUMNS: [&str; 6] =
    ["t", "volume", "energy", "volume_out", "energy_out", "friction_loss"];

pub struct Log {
    path: PathBuf,
    file: File,
    length: u64,
}

impl Log {
    pub fn create(path: &Path, header: &[&str]) -> Result<Self> {
        let text = header.join(",") + "\n";
        atomic::write(path, &text)?;
        Self::reopen(path, text.len() as u64)
    }

    /// Continues a log after its first `length` bytes, dropping what was written later.
    pub fn reopen(path: &Path, length: u64) -> Result<Self> {
        if !path.metadata().is_ok_and(|found| found.len() >= length) {
            let name = path.display();
            return Err(Error::input(format!(
                "{name} is missing or shorter than the checkpoint says; run again without --resume"
            )));
        }
        let file =
            File::options().write(true).open(path).map_err(|cause| Error::writing(path, cause))?;
        let mut log = Self { path: path.into(), file, length };
        log.cut().map_err(|cause| Error::writing(path, cause))?;
        Ok(log)
    }

    fn cut(&mut self) -> std::io::Result<()> {
        self.file.set_len(self.length)?;
        self.file.seek(SeekFrom::Start(self.length)).map(drop)
    }

    /// Adds all the rows, or none.
    pub fn append(&mut self, rows: &[Vec<String>]) -> Result<()> {
        match csv_rows(rows).and_then(|bytes| self.file.write_all(&bytes).map(|()| bytes.len())) {
            Ok(written) => self.length += written as u64,
            Err(cause) => {
                // The first failure is the one worth reporting.
                let _ = self.cut();
                return Err(Error::writing(&self.path, cause));
            }
        }
        Ok(())
    }

    /// Puts the rows on disk, and returns their length in bytes.
    pub fn secure(&self) -> Result<u64> {
        self.file.sync_data().map_err(|cause| Error::writing(&self.path, cause))?;
        Ok(self.length)
    }

    /// The numbers of every row, read back so that those from before a resume are among them.
    pub fn numbers(&self) -> Result<Vec<Vec<f64>>> {
        let fail = |cause: csv::Error| {
            Error::caused(ErrorKind::Output, cause)
                .at(format_args!("cannot read {} back", self.path.display()))
        };
        let numbers = |row: csv::StringRecord| {
            row.iter().map(|cell| cell.parse().unwrap_or(f64::NAN)).collect()
        };
        csv::Reader::from_path(&self.path)
            .map_err(fail)?
            .into_records()
            .map(|row| row.map(numbers).map_err(fail))
            .collect()
    }

    /// The same for each of `count` names that take turns.
    pub fn in_turns(&self, count: usize) -> Result<Vec<Vec<Vec<f64>>>> {
        let mut turns = vec![Vec::new(); count];
        self.numbers()?
            .into_iter()
            .enumerate()
            .for_each(|(number, row)| turns[number % count].push(row));
        Ok(turns)
    }
}
