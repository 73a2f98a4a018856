//! A value, with the place that it came from.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::Error;
use crate::samples::Samples;

/// A line of a file, or a `--set` argument.
#[derive(Clone, Debug)]
pub struct Place {
    pub(super) origin: Arc<Origin>,
    pub(super) line: Option<usize>,
}

#[derive(Debug)]
pub(super) struct Origin {
    name: String,
    folder: Option<PathBuf>,
}

impl Place {
    pub(super) fn new(name: &str, folder: Option<&Path>) -> Self {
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

/// What a key can hold.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Value {
    /// True or false.
    Bool(bool),
    /// A number without a point.
    Integer(i64),
    /// Any other number.
    Float(f64),
    /// Text, which may be an expression or a date.
    String(String),
    /// Values in square brackets.
    List(Vec<Node>),
    /// Keys as they were written, in their order.
    Table(Vec<(String, Node)>),
    /// Only a program can give these.
    Samples(Samples),
}

/// A value with its origin, which is also that of its key. Clones share their contents.
#[derive(Clone, Debug)]
pub struct Node {
    pub(super) value: Arc<Value>,
    /// The dotted key, for messages. The items of a list share that of the list.
    pub(super) name: Arc<str>,
    place: Place,
}

/// A whole file is a table like any other, so a table inside one file can be a layer of another.
pub type Document = Node;

impl Node {
    /// The value itself.
    pub fn value(&self) -> &Value {
        &self.value
    }

    /// Where it was written.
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

    /// Whether it has keys.
    pub fn is_table(&self) -> bool {
        matches!(self.value(), Value::Table(_))
    }

    /// Whether this gives a field by its values, in a file or in an array.
    pub fn is_data(&self) -> bool {
        matches!(self.value(), Value::Table(_) | Value::Samples(_))
    }

    /// The text, if it is one.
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

    /// The same for a dotted key, such as `scheme.degree`.
    pub fn find(&self, dotted: &str) -> Option<&Node> {
        dotted.split('.').try_fold(self, Node::get)
    }

    /// The items of a list. Any other value counts as a list of one.
    pub fn items(&self) -> &[Node] {
        match self.value() {
            Value::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// The value without its places.
    pub fn to_json(&self) -> serde_json::Value {
        match self.value() {
            Value::Bool(value) => (*value).into(),
            Value::Integer(value) => (*value).into(),
            Value::Float(value) => (*value).into(),
            Value::String(text) => text.as_str().into(),
            Value::List(items) => items.iter().map(Self::to_json).collect(),
            Value::Samples(_) => "an array".into(),
            Value::Table(entries) => entries.iter().map(|(k, node)| (k, node.to_json())).collect(),
        }
    }

    pub(super) fn new(value: Value, name: Arc<str>, place: Place) -> Self {
        Self { value: Arc::new(value), name, place }
    }
}

/// The dotted name of a key, cut short so that absurd keys cost little.
pub(super) fn child_name(parent: &str, key: &str) -> Arc<str> {
    let dot = if parent.is_empty() { "" } else { "." };
    format!("{parent:.100}{dot}{key:.60}").into()
}
