//! `index.html`: a summary, a gallery, and each figure beside its claims. It needs no network and
//! no script.

mod entry;
mod page;
mod section;
mod summary;

pub use page::page;
