//! How a caller follows long work, and stops it.

use gfq_formats::digits::brief;
use gfq_input::{Error, ErrorKind, Result};

/// Is told of a run as it goes, perhaps from several threads.
pub trait Observer: Sync {
    /// The results may be wrong. Each warning comes once, when it arises.
    fn warn(&self, warning: &str);

    /// A file's numbers were not taken as they stand: a unit was converted, or a grid reprojected.
    fn note(&self, _note: &str) {}

    /// This fraction of a run, from 0 to 1, is done. It is called before the first result is written,
    /// and after each step.
    fn progress(&self, _share: f64) {}

    /// Whether to stop, which is asked after each step. A run then saves a checkpoint.
    fn is_interrupted(&self) -> bool {
        false
    }
}

/// Prints warnings and notes on standard error.
#[derive(Clone, Copy, Debug)]
pub struct Terminal;

impl Observer for Terminal {
    fn warn(&self, warning: &str) {
        eprintln!("warning: {warning}");
    }

    fn note(&self, note: &str) {
        eprintln!("note: {note}");
    }
}

/// Fails if the observer wants work to stop that has come as far as `time`.
pub fn may_go_on(observer: &dyn Observer, time: f64) -> Result<()> {
    if observer.is_interrupted() {
        let time = brief(time);
        return Err(Error::new(ErrorKind::Interrupted, format_args!("interrupted at t = {time}")));
    }
    Ok(())
}
