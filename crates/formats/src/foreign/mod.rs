//! GeoPackage, GRIB, VRT, zip and gzip, which are read only with the cargo feature `gdal`.
//!
//! Such a file is unpacked or translated into a temporary one of a format that gfq reads itself,
//! so that all files pass the same checks. Without the feature it is refused by its format's name.

#[cfg(feature = "gdal")]
mod archive;
pub(crate) mod format;
#[cfg(feature = "gdal")]
mod gdal;
#[cfg(test)]
mod tests;

use std::fmt::Debug;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::format::Foreign;
use crate::error::{Error, Result};
use crate::grid::GridOptions;
use crate::grid::remarks::Remarks;

/// Archives within archives are unpacked to this depth.
const MOST_STEPS: usize = 4;

/// A file that the readers of this crate take. If it is temporary, it lasts until the last clone
/// is dropped.
#[derive(Clone, Debug)]
pub struct Readable {
    path: PathBuf,
    /// Each temporary path, with that which the user knows it by. The earliest is first.
    aliases: Vec<[String; 2]>,
    /// They remove their folders when they are dropped.
    folders: Vec<Arc<dyn Debug + Send + Sync>>,
    remarks: Remarks,
}

/// The file itself if its format is one of gfq's own, and else its translation.
///
/// A layer or a member is named like a file in a folder: `city.gpkg/houses`, `data.zip/dem.tif`.
/// [`GridOptions::variable`] chooses among the elements of a GRIB file. Of a large file, only what
/// lies around [`GridOptions::window`] is translated, unless that is empty.
pub fn readable(path: &Path, options: &GridOptions) -> Result<Readable> {
    let (aliases, folders, remarks) = Default::default();
    let mut file = Readable { path: path.into(), aliases, folders, remarks };
    loop {
        let Some(whole) = file
            .path
            .components()
            .as_path()
            .ancestors()
            .find(|it| it.is_file())
            .map(Path::to_path_buf)
        else {
            return Ok(file);
        };
        let Some(format) = Foreign::of(&whole)? else { return Ok(file) };
        let outcome = match file.folders.len() < MOST_STEPS {
            true => file.translate(&whole, format, options),
            false => Err(format.refusal(&whole)),
        };
        outcome.map_err(|error| file.blame(error))?;
    }
}

impl Readable {
    #[cfg(not(feature = "gdal"))]
    fn translate(&mut self, whole: &Path, format: Foreign, _: &GridOptions) -> Result<()> {
        Err(format.refusal(whole))
    }

    /// Takes one step towards a format of gfq's own. `whole` is the file that holds `self.path`.
    #[cfg(feature = "gdal")]
    fn translate(&mut self, whole: &Path, format: Foreign, options: &GridOptions) -> Result<()> {
        let folder = tempfile::Builder::new().prefix("gfq-").tempdir();
        let folder = Arc::new(folder.map_err(|it| Error::writing(&std::env::temp_dir(), it))?);
        self.folders.push(folder.clone());
        let (given, folder) = (self.path.clone(), folder.path());
        let part = given.strip_prefix(whole).unwrap_or(Path::new(""));
        let mut alias = |own: &Path, known: &Path| {
            self.aliases.push([own, known].map(|it| it.display().to_string()));
        };
        alias(folder, whole);
        let mut through_gdal = |path: &Path, part: &Path| {
            let job = gdal::Job { path, part, folder, options };
            gdal::translate(&job, format, &mut self.remarks)
        };
        self.path = match format {
            Foreign::Zip => match archive::unzip(whole, part, folder)? {
                member if gdal::is_raw_grid(&member) => {
                    let grid = through_gdal(&member, Path::new(""))?;
                    alias(&grid, &member);
                    grid
                }
                member => member,
            },
            Foreign::Gzip => {
                let contents = archive::gunzip(whole, folder)?;
                alias(&contents, whole);
                contents.iter().chain(part).collect()
            }
            _ => {
                let translation = through_gdal(whole, part)?;
                alias(&translation.with_extension("prj"), &given);
                alias(&translation, &given);
                translation
            }
        };
        Ok(())
    }

    /// What to give a reader, with the same options.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// A message of that reader, with the user's file in place of the temporary one.
    pub fn named(&self, text: &str) -> String {
        self.aliases.iter().rev().fold(text.into(), |text, [own, known]| text.replace(own, known))
    }

    /// Likewise for an error.
    pub fn blame(&self, mut error: Error) -> Error {
        if let Error::Invalid { reason, .. } = &mut error {
            *reason = self.named(reason);
        }
        if let Error::Invalid { path, .. } | Error::Missing { path } | Error::Amounts { path, .. } =
            &mut error
            && !self.aliases.is_empty()
        {
            *path = self.named(&path.to_string_lossy()).into();
        }
        error
    }

    /// What was chosen or left out, for the user to know.
    pub fn notes(&self) -> &[String] {
        &self.remarks.notes
    }

    /// Why the translation may be wrong.
    pub fn doubts(&self) -> &[String] {
        &self.remarks.doubts
    }
}
