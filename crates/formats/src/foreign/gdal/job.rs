//! One file for GDAL to translate, and the settings under which it does so.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError, mpsc};

use gdal::errors::CplErrType;
use gdal::spatial_ref::SpatialRef;
use gdal::{Dataset, DatasetOptions, GdalOpenFlags, config};

use crate::error::{Error, Result};
use crate::file::{contain_panics, invalid};
use crate::grid::GridOptions;
use crate::grid::remarks::Remarks;

const SETTINGS: [(&str, &str); 7] = [
    // No remote file has this name, and no transfer starts through a proxy of an unknown kind.
    ("CPL_VSIL_CURL_ALLOWED_FILENAME", "none"),
    ("GDAL_HTTP_PROXY", "none://none"),
    ("GDAL_HTTPS_PROXY", "none://none"),
    ("GDAL_VRT_ENABLE_PYTHON", "NO"),
    // The settings hold for this thread only.
    ("GDAL_NUM_THREADS", "1"),
    ("GRIB_NORMALIZE_UNITS", "NO"),
    // A curve becomes a chord for each degree of arc.
    ("OGR_ARC_STEPSIZE", "1"),
];
/// Warnings that differ only in a number can be many.
const MOST_WARNINGS: usize = 3;

pub struct Job<'a> {
    pub path: &'a Path,
    /// The name of a layer, or empty.
    pub part: &'a Path,
    /// Where the translation goes.
    pub folder: &'a Path,
    pub options: &'a GridOptions,
}

impl Job<'_> {
    /// Runs `work` without access to the network. GDAL's warnings become doubts, and any of its
    /// failures an error, also those that its calls do not return.
    pub fn run(
        &self,
        remarks: &mut Remarks,
        work: impl FnOnce(&mut Remarks) -> Result<PathBuf>,
    ) -> Result<PathBuf> {
        // A process has one handler of errors.
        static TURN: Mutex<()> = Mutex::new(());
        let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        let ((sender, messages), thread) = (mpsc::channel(), std::thread::current().id());
        config::set_error_handler(move |kind, _, text| {
            if std::thread::current().id() == thread {
                sender.send((kind, text.replace('\n', " "))).ok();
            }
        });
        let outcome = contain_panics(self.path, || {
            for (key, value) in SETTINGS {
                config::set_thread_local_config_option(key, value).map_err(self.failure())?;
            }
            work(remarks)
        });
        for (key, _) in SETTINGS {
            config::clear_thread_local_config_option(key).ok();
        }
        config::remove_error_handler();
        let translation = outcome?;
        for (kind, text) in messages.try_iter() {
            let doubt = format!("GDAL warns: {text}");
            match kind {
                CplErrType::Failure | CplErrType::Fatal => return Err(self.failure()(text)),
                // It would lay every message of a GRIB file on the grid of the first.
                CplErrType::Warning if text.contains("while the first band") => {
                    let cause =
                        "its messages are on several grids; keep one, as with `grib_copy -w`";
                    return Err(self.refuse(cause));
                }
                CplErrType::Warning
                    if remarks.doubts.len() < MOST_WARNINGS && !remarks.doubts.contains(&doubt) =>
                {
                    remarks.doubts.push(doubt)
                }
                _ => {}
            }
        }
        Ok(translation)
    }

    pub fn refuse(&self, cause: impl Display) -> Error {
        invalid(self.path, cause)
    }

    pub fn failure<E: Display>(&self) -> impl Fn(E) -> Error {
        |cause| {
            // The binding puts the name of GDAL's function before GDAL's own words.
            let text = cause.to_string();
            let words = text.split_once(" msg: ").map_or(&*text, |(_, words)| words);
            let words = words.trim_matches(['\'', '.', '\n']);
            self.refuse(format!("GDAL cannot read it ({words}); fetch or export it again"))
        }
    }

    pub fn open(&self, drivers: &[&str], open_options: &[&str]) -> Result<Dataset> {
        // A relative name could be taken for a driver's prefix.
        let path = std::path::absolute(self.path).map_err(|cause| self.refuse(cause))?;
        let options = DatasetOptions {
            open_flags: GdalOpenFlags::GDAL_OF_VERBOSE_ERROR,
            allowed_drivers: Some(drivers),
            open_options: Some(open_options),
            sibling_files: None,
        };
        Dataset::open_ex(path, options).map_err(self.failure())
    }

    /// Where to write the translation. Its system is put beside it.
    pub fn target(&self, extension: &str, wkt: &str) -> Result<PathBuf> {
        let path = self.folder.join("translation.prj");
        if !wkt.is_empty() {
            std::fs::write(&path, wkt).map_err(|cause| Error::writing(&path, cause))?;
        }
        Ok(path.with_extension(extension))
    }

    /// Empty if there is none, which a GeoPackage says by a system that is called undefined.
    pub fn wkt(&self, system: Option<SpatialRef>) -> Result<String> {
        let is_defined = |it: &SpatialRef| {
            !it.name().unwrap_or_default().to_lowercase().starts_with("undefined")
        };
        match system.filter(is_defined) {
            Some(system) if system.is_derived_geographic() => {
                Err(self.refuse("it has a rotated pole; reproject it, as with `gdalwarp -t_srs`"))
            }
            Some(system) => system.to_wkt().map_err(self.failure()),
            None => Ok(String::new()),
        }
    }
}
