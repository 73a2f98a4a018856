//! The error of dates and zones.

/// Text that is no date or no zone. It says what to write instead.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Unreadable(pub(super) String);
