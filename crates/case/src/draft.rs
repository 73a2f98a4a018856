//! A case as it is written, before it is checked.

use std::path::{Path, PathBuf};

use gfq_input::{Document, Node, Result, Samples};

use crate::case::Case;

/// The keys of a case, to which overrides can be added. They need make sense only once all are in.
#[derive(Clone, Debug)]
pub struct Draft {
    document: Document,
    data_folder: Option<PathBuf>,
}

impl Draft {
    /// Reads a case file. Relative paths in it refer to its own folder.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Document::read(path.as_ref()).map(Self::of)
    }

    /// A case in TOML. Relative paths in it refer to the working folder.
    pub fn from_toml(text: &str) -> Result<Self> {
        Document::parse(text, "case", Some(Path::new(""))).map(Self::of)
    }

    /// The same keys in JSON, as under `case` in `summary.json`.
    pub fn from_json(text: &str) -> Result<Self> {
        Node::from_json("case", &[], text).map(Self::of)
    }

    fn of(document: Document) -> Self {
        Self { document, data_folder: None }
    }

    /// Applies `KEY=VALUE`, as the program's `--set` does.
    pub fn set(&mut self, assignment: &str) -> Result<()> {
        self.document.set(assignment)
    }

    /// Overrides a dotted key with a value in JSON.
    pub fn set_json(&mut self, key: &str, value: &str) -> Result<()> {
        self.document.merge(&Node::from_json("set", &Vec::from_iter(key.split('.')), value)?);
        Ok(())
    }

    /// Gives a field, such as `physics.bed`, by its values.
    pub fn set_samples(&mut self, key: &str, samples: Samples) {
        self.document.merge(&Node::from_samples(&Vec::from_iter(key.split('.')), samples));
    }

    /// Names the folder of the files that `data` keys name.
    pub fn set_data_folder(&mut self, folder: impl Into<PathBuf>) {
        self.data_folder = Some(folder.into());
    }

    /// Checks every key. Data files are opened only when the case is run.
    pub fn check(&self) -> Result<Case> {
        Case::from_document(&self.document, self.data_folder.as_deref())
    }
}
