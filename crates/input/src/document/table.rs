//! Reads a table whose keys are known.
//!
//! Keys are checked when the table is opened, so a misspelt key is reported as that, and never as
//! the absence of the key that it was meant to be.

use std::fmt::Display;

use serde::de::DeserializeOwned;

use super::node::{Node, Place, Value, child_name};
use super::spelling::nearest;
use super::typed::FromNode;
use crate::error::{Error, Result};

/// The sections of a file with their keys, to say where a stray key belongs. The top level is "".
pub type Sections = &'static [(&'static str, &'static [&'static str])];

/// A table whose keys have been checked.
#[derive(Clone, Debug)]
pub struct Table {
    node: Node,
    sections: Sections,
}

impl Node {
    /// The entries of a table whose keys the user chooses.
    pub fn entries(&self) -> Result<&[(String, Node)]> {
        match self.value() {
            Value::Table(entries) => Ok(entries),
            _ => Err(self.expected("a table of keys and values")),
        }
    }

    /// Opens a table that may hold only `keys`, in any letter case.
    pub fn table(&self, keys: &[&str]) -> Result<Table> {
        self.table_among(keys, &[])
    }

    /// Like [`Node::table`]. It and its sub-tables point a stray key to its own section.
    pub fn table_among(&self, keys: &[&str], sections: Sections) -> Result<Table> {
        let mut seen = vec![None; keys.len()];
        for (key, node) in self.entries()? {
            let Some(n) = keys.iter().position(|known| known.eq_ignore_ascii_case(key)) else {
                return Err(
                    node.error(format_args!("unknown key; {}", advice(key, keys, sections)))
                );
            };
            if let Some(first) = seen[n].replace(node.place()) {
                return Err(node.error(format_args!("also given at {first}; remove one")));
            }
        }
        Ok(Table { node: self.clone(), sections })
    }
}

fn advice(key: &str, keys: &[&str], sections: Sections) -> String {
    let home = |key: &str| {
        let has_key = |keys: &[&str]| keys.iter().any(|known| known.eq_ignore_ascii_case(key));
        sections.iter().find(|(_, keys)| has_key(keys)).map(|(section, _)| match *section {
            "" => "at the top level, before the first section".to_string(),
            section => format!("in [{section}]"),
        })
    };
    let elsewhere = sections.iter().flat_map(|(_, keys)| keys.iter().copied());
    let listed = format!("the keys here are {}", keys.join(", "));
    match (nearest(key, keys.iter().copied()), home(key)) {
        (Some(near), Some(home)) => format!("it belongs {home}, or did you mean `{near}`?"),
        (Some(near), None) => format!("did you mean `{near}`?"),
        (None, Some(home)) => format!("it belongs {home}; {listed}"),
        (None, None) => match nearest(key, elsewhere).and_then(|near| Some((near, home(near)?))) {
            Some((near, home)) => format!("did you mean `{near}` {home}? Otherwise, {listed}"),
            None => listed,
        },
    }
}

impl Table {
    /// The table as a value.
    pub fn node(&self) -> &Node {
        &self.node
    }

    /// Where it starts.
    pub fn place(&self) -> &Place {
        self.node.place()
    }

    /// The value of a key, in any letter case.
    pub fn get(&self, key: &str) -> Option<&Node> {
        self.node.get(key)
    }

    /// Whether a key is given.
    pub fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    /// The value of a key that must be there.
    pub fn need(&self, key: &str) -> Result<&Node> {
        self.get(key).ok_or_else(|| self.node.error(format_args!("`{key}` is missing; add it")))
    }

    /// Bad input at the key's line, or at the table's if the key is absent.
    pub fn error(&self, key: &str, message: impl Display) -> Error {
        self.get(key).unwrap_or(&self.node).error(message)
    }

    /// Like [`Table::need`], as a `T`.
    pub fn required<T: FromNode>(&self, key: &str) -> Result<T> {
        self.need(key)?.to()
    }

    /// Like [`Table::get`], as a `T`.
    pub fn optional<T: FromNode>(&self, key: &str) -> Result<Option<T>> {
        self.get(key).map(Node::to).transpose()
    }

    /// The same, or else `default`.
    pub fn or<T: FromNode>(&self, key: &str, default: T) -> Result<T> {
        Ok(self.optional(key)?.unwrap_or(default))
    }

    /// The same, for a type that serde reads.
    pub fn deserialize<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>> {
        self.get(key).map(Node::deserialize).transpose()
    }

    /// The items of a list, which is empty when absent.
    pub fn list(&self, key: &str) -> &[Node] {
        self.get(key).map_or(&[], Node::items)
    }

    /// A sub-table that may hold only `keys`, and is empty when absent.
    pub fn table(&self, key: &str, keys: &[&str]) -> Result<Table> {
        let name = child_name(&self.node.name, key);
        let empty = Node::new(Value::Table(Vec::new()), name, self.place().clone());
        self.get(key).unwrap_or(&empty).table_among(keys, self.sections)
    }

    /// The one of `keys` that is given, if any. Two are an error.
    pub fn one_of<'k>(&self, keys: &[&'k str]) -> Result<Option<(&'k str, &Node)>> {
        let mut given = keys.iter().filter_map(|&key| Some((key, self.get(key)?)));
        match (given.next(), given.next()) {
            (Some((first, _)), Some((second, node))) => {
                Err(node.error(format_args!("give `{first}` or `{second}`, not both")))
            }
            (first, _) => Ok(first),
        }
    }

    /// Refuses any of `keys`, which this table knows but cannot use as things stand.
    pub fn refuse(&self, keys: &[&str], reason: &str) -> Result<()> {
        keys.iter().find_map(|key| self.get(key)).map_or(Ok(()), |node| Err(node.error(reason)))
    }
}
