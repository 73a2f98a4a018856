//! TOML trees that remember where each value came from, so that every error can say so.

mod layers;
mod parse;
mod spelling;
mod table;
#[cfg(test)]
mod tests;
mod typed;

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use spelling::nearest;
pub use table::{Sections, Table};
pub use typed::Choice;
pub(crate) use typed::choices;

use crate::error::Error;

/// A line of a file, or a `--set` argument.
#[derive(Clone, Debug)]
pub struct Place {
    origin: Arc<Origin>,
    line: Option<usize>,
}

#[derive(Debug)]
struct Origin {
    name: String,
    folder: Option<PathBuf>,
}

impl Place {
    fn new(name: &str, folder: Option<&Path>) -> Self {
        let origin = Origin { name: name.into(), folder: folder.map(Path::to_path_buf) };
        Self { origin: Arc::new(origin), line: None }
    }

    /// The folder that relative paths written here refer to. Built-in files have none.
    pub fn folder(&self) -> Option<&Path> {
        self.origin.folder.as_deref()
    }

    /// Bad input at this place.
    pub fn error(&self, message: impl Display) -> Error {
        Error::input(message.to_string()).at(self)
    }
}

impl Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.origin.name)?;
        self.line.map_or(Ok(()), |line| write!(formatter, ":{line}"))
    }
}

#[derive(Clone, Debug)]
pub enum Value {
    Bool(bool),
    Integer(i64),
    Float(f64),
    String(String),
    List(Vec<Node>),
    /// Keys as they were written, in their order.
    Table(Vec<(String, Node)>),
}

/// A value with its origin, which is also that of its key. Clones share their contents.
#[derive(Clone, Debug)]
pub struct Node {
    value: Arc<Value>,
    /// The dotted key, for messages. The items of a list share that of the list.
    name: Arc<str>,
    place: Place,
}

/// A whole file is a table like any other, so a table inside one file can be a layer of another.
pub type Document = Node;

impl Node {
    pub fn value(&self) -> &Value {
        &self.value
    }

    pub fn place(&self) -> &Place {
        &self.place
    }

    /// Bad input in this value: `file:line: key: message`.
    pub fn error(&self, message: impl Display) -> Error {
        match &*self.name {
            "" => self.place.error(message),
            name => self.place.error(format_args!("{name}: {message}")),
        }
    }

    pub fn is_table(&self) -> bool {
        matches!(self.value(), Value::Table(_))
    }

    pub fn as_str(&self) -> Option<&str> {
        match self.value() {
            Value::String(text) => Some(text),
            _ => None,
        }
    }

    /// The value of a key in any letter case, if this is a table that has it.
    pub fn get(&self, key: &str) -> Option<&Node> {
        let Value::Table(entries) = self.value() else { return None };
        entries.iter().find(|(other, _)| other.eq_ignore_ascii_case(key)).map(|(_, node)| node)
    }

    /// The items of a list. Any other value counts as a list of one.
    pub fn items(&self) -> &[Node] {
        match self.value() {
            Value::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    pub fn to_json(&self) -> serde_json::Value {
        match self.value() {
            Value::Bool(value) => (*value).into(),
            Value::Integer(value) => (*value).into(),
            Value::Float(value) => (*value).into(),
            Value::String(text) => text.as_str().into(),
            Value::List(items) => items.iter().map(Self::to_json).collect(),
            Value::Table(entries) => entries.iter().map(|(k, node)| (k, node.to_json())).collect(),
        }
    }

    fn new(value: Value, name: Arc<str>, place: Place) -> Self {
        Self { value: Arc::new(value), name, place }
    }
}

/// The dotted name of a key, cut short so that absurd keys cost little.
fn child_name(parent: &str, key: &str) -> Arc<str> {
    let dot = if parent.is_empty() { "" } else { "." };
    format!("{parent:.100}{dot}{key:.60}").into()
}
