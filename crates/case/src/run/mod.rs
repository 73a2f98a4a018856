//! One case, solved into one folder or stepped by hand.

mod audit;
mod checkpoint;
mod folder;
mod log;
mod maps;
mod march;
mod maxima;
mod pace;
mod pictures;
mod recorder;
mod results;
mod solve;
mod stepper;

pub use folder::{Folder, create_folder};
pub use march::March;
pub use pace::{foresee, steps_in_unit_time};
pub use solve::Outcome;
pub use stepper::Stepper;
