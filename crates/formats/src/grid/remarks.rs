//! What is found out while a grid is placed on the domain.

use crate::system::System;

#[derive(Clone, Debug, Default)]
pub struct Remarks {
    pub notes: Vec<String>,
    pub doubts: Vec<String>,
    pub system: Option<System>,
    /// Whether loose points were taken for metres, but miss the domain and fit on the globe.
    pub looks_like_degrees: bool,
}
