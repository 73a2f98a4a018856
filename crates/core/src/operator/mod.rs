//! The semi-discrete scheme: from the state of a batch and the traces of its neighbours to dU/dt.
//!
//! Start at `right_hand_side`. The paper's scheme is `faces`, `volume` and `line`.

mod added_terms;
pub(crate) mod data;
mod dry;
mod faces;
mod hanging_faces;
mod line;
mod outer_faces;
mod right_hand_side;
mod tensor;
mod viscous;
mod volume;
