//! Writing a file wholly or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// Creates a folder and those above it, unless they exist.
pub fn create_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).map_err(|cause| Error::writing(folder, cause))
}

/// Replaces `path` with `bytes`. On any failure, what was there stays whole.
pub fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    write_with(path, |writer| writer.write_all(bytes.as_ref()))
}

/// Like [`write()`], for contents that `produce` streams into a buffered writer.
pub fn write_with(
    path: &Path,
    produce: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let (sibling, file) = create_sibling(path).map_err(|cause| Error::writing(path, cause))?;
    fill(file, produce).and_then(|()| fs::rename(&sibling, path)).map_err(|cause| {
        // The first failure is the one worth reporting.
        let _ = fs::remove_file(&sibling);
        Error::writing(path, cause)
    })
}

fn fill(file: File, produce: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut writer = BufWriter::new(file);
    produce(&mut writer)?;
    // Some file systems report a full disk only here.
    writer.into_inner()?.sync_all()
}

/// A new file beside `path`, since renaming is atomic only within one file system.
fn create_sibling(path: &Path) -> io::Result<(PathBuf, File)> {
    let mut attempt = 0_u64;
    loop {
        let sibling = sibling_name(path, attempt);
        match File::create_new(&sibling) {
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => attempt += 1,
            outcome => return outcome.map(|file| (sibling, file)),
        }
    }
}

fn sibling_name(path: &Path, attempt: u64) -> PathBuf {
    path.with_file_name(format!(".gfq-{}-{attempt}.tmp", std::process::id()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::assert_refused;

    #[test]
    fn a_failure_leaves_the_earlier_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("final.csv");
        write(&path, "first").unwrap();
        write(&path, "second").unwrap();
        let outcome = write_with(&path, |writer| {
            writer.write_all(&[b'x'; 100_000])?;
            Err(ErrorKind::StorageFull.into())
        });
        assert_refused(outcome, "cannot write");
        assert_eq!(fs::read_to_string(&path).unwrap(), "second");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
        assert_refused(write(&folder.path().join("absent/final.csv"), ""), "cannot write");
    }

    #[test]
    fn a_file_with_the_temporary_name_is_not_touched() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("final.csv");
        fs::write(sibling_name(&path, 0), "theirs").unwrap();
        write(&path, "ours").unwrap();
        assert_eq!(fs::read_to_string(sibling_name(&path, 0)).unwrap(), "theirs");
        assert_eq!(fs::read_to_string(&path).unwrap(), "ours");
    }
}
