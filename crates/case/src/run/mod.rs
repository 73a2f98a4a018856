//! One case, solved into one folder or stepped by hand.

mod advice;
mod audit;
mod checkpoint;
mod folder;
mod log;
mod maps;
mod march;
mod maxima;
mod pace;
mod partition;
mod peaks;
mod pictures;
mod ratings;
mod recorder;
mod results;
mod snapshot;
mod solve;
mod stepper;

pub use folder::Folder;
pub use march::March;
pub use pace::Pace;
pub use solve::Outcome;
pub use stepper::Stepper;
