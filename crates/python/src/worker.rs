//! Long work on threads of its own, while the calling thread waits without the GIL and watches for Ctrl-C.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use gfq_case::Observer;
use gfq_case::threads::thread_pool;
use gfq_input::Error;
use pyo3::prelude::*;

use crate::errors::{ResultWarning, RunError, exception};

const BETWEEN_SIGNAL_CHECKS: Duration = Duration::from_millis(50);
/// How long interrupted work has to end its step and save a checkpoint. What cannot be stopped, such
/// as the reading of a file, is then left to finish alone, and writes no results.
const GRACE: Duration = Duration::from_secs(2);
/// That of the user's call, above the package's own function.
const STACK_LEVEL: u8 = 2;

enum Message<T> {
    Warning(String),
    Note(String),
    Done(std::thread::Result<Result<T, Error>>),
}

struct Link<T> {
    sender: Sender<Message<T>>,
    interrupted: Arc<AtomicBool>,
}

impl<T: Send> Observer for Link<T> {
    fn warn(&self, warning: &str) {
        // Nobody listens after an interruption.
        let _ = self.sender.send(Message::Warning(warning.into()));
    }

    fn note(&self, note: &str) {
        let _ = self.sender.send(Message::Note(note.into()));
    }

    fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }
}

/// Does `work`. Zero `threads` are one a core.
///
/// The pool lasts for this call only, so that a process can be forked between calls.
pub fn perform<T: Send + 'static>(
    py: Python,
    threads: usize,
    work: impl FnOnce(&dyn Observer) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let pool = thread_pool(threads).map_err(|cause| {
        RunError::new_err(format!("cannot start threads: {cause}; ask for fewer"))
    })?;
    let ((sender, receiver), interrupted) = (mpsc::channel(), Arc::new(AtomicBool::new(false)));
    let link = Link { sender, interrupted: interrupted.clone() };
    pool.spawn(move || {
        let outcome = catch_unwind(AssertUnwindSafe(|| work(&link)));
        let _ = link.sender.send(Message::Done(outcome));
    });

    let receiver = Mutex::new(receiver);
    let receive = |patience| {
        py.detach(|| {
            receiver
                .lock()
                .map_or(Err(RecvTimeoutError::Disconnected), |it| it.recv_timeout(patience))
        })
    };
    loop {
        let heeded = match receive(BETWEEN_SIGNAL_CHECKS) {
            Ok(Message::Done(outcome)) => {
                return outcome.unwrap_or_else(|panic| resume_unwind(panic)).map_err(exception);
            }
            Ok(Message::Warning(text)) => warn(py, &text),
            Ok(Message::Note(text)) => log(py, &text),
            Err(RecvTimeoutError::Timeout) => py.check_signals(),
            Err(RecvTimeoutError::Disconnected) => Err(RunError::new_err("the worker has gone")),
        };
        if let Err(raised) = heeded {
            interrupted.store(true, Ordering::Relaxed);
            while let Ok(Message::Warning(_) | Message::Note(_)) = receive(GRACE) {}
            return Err(raised);
        }
    }
}

fn log(py: Python, text: &str) -> PyResult<()> {
    py.import("logging")?
        .call_method1("getLogger", ("gfq",))?
        .call_method1("info", (text,))
        .map(drop)
}

/// Fails if the user has turned warnings into errors.
fn warn(py: Python, text: &str) -> PyResult<()> {
    py.import("warnings")?
        .call_method1("warn", (text, py.get_type::<ResultWarning>(), STACK_LEVEL))
        .map(drop)
}
