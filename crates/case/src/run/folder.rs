//! The folder of results: held by one command at a time, and never mixed with inputs or earlier runs.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use gfq_formats::atomic::create_folder;
use gfq_input::{Error, Result};

use super::log::{BUDGET_COLUMNS, GAUGE_COLUMNS, SECTION_COLUMNS, STRUCTURE_COLUMNS};
use super::{maps, peaks};
use crate::case::Case;
use crate::setup::{Inputs, outside};

/// Where a folder itself cannot be locked, as on NFS and Windows, this file in it is.
const LOCK: &str = ".gfq-lock";
/// What a run leaves at its end. The first is written last, so it says that the run is finished.
const ENDINGS: [&str; 8] = [
    "summary.json",
    "final.csv",
    "final.svg",
    "gauges.svg",
    "budget.svg",
    "sections.svg",
    "structures.svg",
    "peaks.csv",
];
const GROWING: [&str; 8] = [
    "solution.nc",
    "solution.pvd",
    "gauges.csv",
    "budget.csv",
    "sections.csv",
    "checkpoint.gfq",
    "structures.csv",
    outside::FILE,
];
/// Tables that a user may have under the same names, with the headers that tell ours.
const TABLES: [(&str, &[&str]); 6] = [
    ("gauges.csv", &GAUGE_COLUMNS),
    ("budget.csv", &BUDGET_COLUMNS),
    ("sections.csv", &SECTION_COLUMNS),
    ("structures.csv", &STRUCTURE_COLUMNS),
    ("peaks.csv", &peaks::COLUMNS),
    (outside::FILE, &outside::COLUMNS),
];

/// The system frees it when the process ends, however that happens.
pub struct Folder {
    path: PathBuf,
    /// None on a file system without locks.
    _lock: Option<File>,
    /// With their links resolved, by the key that names each.
    inputs: Vec<(String, PathBuf)>,
}

/// The files of a case's results, apart from VTK frames. A steady state has none that grow.
pub fn results_of(case: &Case, in_time: bool) -> Vec<&'static str> {
    let output = &case.output;
    let has_gauges = in_time && output.gauges.len() + output.gauge_files.len() > 0;
    let (has_sections, has_budget) =
        (in_time && !output.sections.is_empty(), in_time && output.budget);
    let (has_maps, draws) = (in_time && output.maps.is_some(), output.picture);
    let has_structures = in_time && !case.culverts().is_empty();
    let endings = ENDINGS.into_iter().zip([
        true,
        true,
        draws,
        draws && has_gauges,
        draws && has_budget,
        draws && has_sections,
        draws && has_structures,
        has_gauges,
    ]);
    let growing = GROWING.into_iter().zip([
        in_time && output.netcdf,
        in_time && output.vtk,
        has_gauges,
        has_budget,
        has_sections,
        in_time,
        has_structures,
        in_time && output.netcdf,
    ]);
    let maps = maps::FILES.map(|name| (name, has_maps && (draws || name != maps::PICTURE)));
    endings
        .chain(growing)
        .chain(maps)
        .filter(|(_, is_written)| *is_written)
        .map(|(name, _)| name)
        .collect()
}

fn lock(folder: &Path) -> Result<Option<File>> {
    let file = || File::options().create(true).append(true).open(folder.join(LOCK));
    for open in [&(|| File::open(folder)) as &dyn Fn() -> io::Result<File>, &file] {
        let Ok(handle) = open() else { continue };
        match handle.try_lock() {
            Ok(()) => return Ok(Some(handle)),
            Err(TryLockError::WouldBlock) => {
                return Err(Error::input(format_args!(
                    "another run is writing into {}; wait for it, or choose another folder with --out",
                    folder.display()
                )));
            }
            Err(TryLockError::Error(_)) => {}
        }
    }
    Ok(None)
}

impl Folder {
    /// Takes a folder into which the files `names` will be written.
    pub fn claim(path: &Path, names: &[&str], inputs: &Inputs) -> Result<Self> {
        // The empty path is the working folder, which cannot be opened by that name.
        let path = if path.as_os_str().is_empty() { Path::new(".") } else { path };
        create_folder(path)?;
        let resolved =
            |(key, path): &(String, PathBuf)| Some((key.clone(), path.canonicalize().ok()?));
        let inputs = inputs.paths.iter().filter_map(resolved).collect();
        let folder = Self { path: path.into(), _lock: lock(path)?, inputs };
        match names
            .iter()
            .map(|name| path.join(name))
            .find_map(|it| Some((folder.key_of(&it)?, it)))
        {
            Some((key, path)) => Err(Error::input(format_args!(
                "{} is the input of {key}, and a result would replace it; choose another folder with --out",
                path.display()
            ))),
            None => Ok(folder),
        }
    }

    fn key_of(&self, path: &Path) -> Option<&str> {
        let path = path.canonicalize().ok()?;
        self.inputs.iter().find(|(_, input)| *input == path).map(|(key, _)| key.as_str())
    }

    fn begins_with(&self, name: &str, head: &str) -> bool {
        let mut found = vec![0; head.len()];
        let read =
            File::open(self.path.join(name)).and_then(|mut file| file.read_exact(&mut found));
        read.is_ok() && found == head.as_bytes()
    }

    /// Removes those of these files that exist and are no input.
    pub fn remove(&self, names: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<()> {
        for path in names.into_iter().map(|name| self.path.join(name)) {
            match self.key_of(&path).is_none().then(|| fs::remove_file(&path)) {
                Some(Err(cause)) if cause.kind() != ErrorKind::NotFound => {
                    return Err(Error::writing(&path, cause));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Makes a run look unfinished, before it is taken further.
    pub fn reopen(&self) -> Result<()> {
        self.remove(ENDINGS.into_iter().chain(maps::FILES).filter(|name| self.is_ours(name)))
    }

    fn is_ours(&self, name: &str) -> bool {
        TABLES
            .iter()
            .all(|(table, columns)| *table != name || self.begins_with(name, &columns.join(",")))
    }

    /// Removes all results of an earlier run. Where there was none, files of such names are the user's.
    pub fn clear(&self) -> Result<()> {
        let has_run = self.begins_with("checkpoint.gfq", "gfq checkpoint")
            || self.begins_with("final.csv", "x,weight,b,")
                && self.path.join("summary.json").exists();
        if !has_run {
            return Ok(());
        }
        self.reopen()?;
        let frames = fs::read_dir(self.path.join("vtk")).into_iter().flatten().flatten();
        let frames = frames.filter_map(|entry| entry.file_name().into_string().ok());
        let frames = frames.filter(|name| {
            name.starts_with("frame_")
                && [".vtr", ".vts", ".vtu"].iter().any(|it| name.ends_with(it))
        });
        self.remove(frames.map(|name| format!("vtk/{name}")))?;
        // It stays if the user has put something into it.
        let _ = fs::remove_dir(self.path.join("vtk"));
        self.remove(GROWING.into_iter().filter(|name| self.is_ours(name)))
    }
}
