//! What sets one program apart from another: its equations and its experiments.

use gfq_case::study::Equations;

use super::library::Library;

pub struct Program {
    /// As it is typed.
    pub name: String,
    pub equations: Equations,
    pub library: Library,
}

impl Program {
    pub fn gfq() -> Self {
        Self {
            name: "gfq".into(),
            equations: Equations::shallow_water(),
            library: Library::BuiltIn,
        }
    }

    /// Whether it is `gfq` itself, which has the paper's figures and can run a single case.
    pub fn is_gfq(&self) -> bool {
        matches!(self.library, Library::BuiltIn)
    }
}
