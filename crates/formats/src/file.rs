//! Opening files that nobody has vouched for.

use std::cell::Cell;
use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::Once;

use crate::error::{Error, Result};

/// Enough of a file to tell its format and encoding.
const HEAD_BYTES: u64 = 4096;

pub fn invalid(path: &Path, cause: impl Display) -> Error {
    Error::Invalid { path: path.into(), line: None, reason: cause.to_string() }
}

pub fn invalid_line(path: &Path, line: usize, cause: impl Display) -> Error {
    Error::Invalid { path: path.into(), line: Some(line), reason: cause.to_string() }
}

/// Tells an absent data file, for which experiments are skipped, from an unreadable one.
pub fn require_data(path: &Path) -> Result<()> {
    match path.try_exists() {
        Ok(false) => Err(Error::Missing { path: path.into() }),
        _ => Ok(()),
    }
}

/// Opens an ordinary file and reads its first bytes.
pub fn open_with_head(path: &Path) -> Result<(File, Vec<u8>)> {
    let unreadable = |cause| invalid(path, cause);
    // Asked before opening, because opening a pipe waits for its writer.
    let metadata = path.metadata().map_err(unreadable)?;
    if metadata.is_dir() {
        return Err(invalid(path, "this is a folder; name a file in it"));
    }
    if !metadata.is_file() {
        return Err(invalid(path, "this is a device or a pipe; save its contents to a file"));
    }
    let file = File::open(path).map_err(unreadable)?;
    let mut head = Vec::new();
    (&file).take(HEAD_BYTES).read_to_end(&mut head).map_err(unreadable)?;
    Ok((file, head))
}

thread_local!(static DECODING: Cell<bool> = const { Cell::new(false) });

/// Keeps the panics of other crates' decoders on damaged files off standard error. Readers turn them into
/// errors in any case. This replaces the panic hook of the whole process, so only a program should call it.
pub fn silence_decoder_panics() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !DECODING.get() {
                report(info);
            }
        }));
    });
}

/// Runs another crate's decoder, turning its panic on a damaged file into an ordinary error.
pub fn contain_panics<T>(path: &Path, decode: impl FnOnce() -> Result<T>) -> Result<T> {
    let was_decoding = DECODING.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    DECODING.set(was_decoding);
    outcome.unwrap_or_else(|_| Err(invalid(path, "the file is damaged; fetch or export it again")))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::assert_refused;

    #[test]
    fn a_panicking_decoder_gives_an_error() {
        let outcome: Result<()> = contain_panics(Path::new("bed.nc"), || panic!("bad offset"));
        assert_refused(outcome, "bed.nc: the file is damaged");
    }
}
