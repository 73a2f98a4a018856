//! Reads single values as Rust types.

use serde::de::DeserializeOwned;

use super::node::{Node, Value};
use super::spelling::nearest;
use crate::error::{Error, Result};

/// A type that a node can be read as.
pub trait FromNode: Sized {
    /// Reads it, or says what it must be.
    fn from_node(node: &Node) -> Result<Self>;
}

/// A type whose values are chosen by name. `choices!` declares one.
pub trait Choice: Copy + 'static {
    /// Each word with its meaning.
    const NAMES: &'static [(&'static str, Self)];

    /// The word for this value.
    fn name(self) -> &'static str;
}

/// Declares an enum together with the words that stand for its variants.
#[macro_export]
macro_rules! choices {
    ($(#[$about:meta])* $name:ident { $($(#[$note:meta])* $variant:ident = $word:literal),+ $(,)? }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name {
            $($(#[$note])* #[doc = concat!("`", $word, "`")] $variant),+
        }

        impl $crate::Choice for $name {
            const NAMES: &'static [(&'static str, Self)] = &[$(($word, Self::$variant)),+];

            fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $word),+
                }
            }
        }
    };
}

impl Node {
    /// The value as an `f64`, `i64`, `usize`, `bool`, `String`, [`Choice`], or a `Vec` of them.
    pub fn to<T: FromNode>(&self) -> Result<T> {
        T::from_node(self)
    }

    /// The meaning of the name that this is, in any letter case.
    pub fn choice<T: Copy>(&self, options: &[(&str, T)]) -> Result<T> {
        let names = Vec::from_iter(options.iter().map(|(name, _)| *name));
        Ok(options[self.position_in(&names)?].1)
    }

    fn position_in(&self, names: &[&str]) -> Result<usize> {
        let listed = || names.iter().map(|name| format!("{name:?}")).collect::<Vec<_>>().join(", ");
        let word = self.as_str().ok_or_else(|| self.expected(&format!("one of {}", listed())))?;
        names.iter().position(|name| name.eq_ignore_ascii_case(word.trim())).ok_or_else(|| {
            let guess = nearest(word, names.iter().copied());
            let guess = guess.map(|name| format!(" (did you mean {name:?}?)")).unwrap_or_default();
            self.error(format_args!("\"{word:.60}\" is unknown{guess}; choose from {}", listed()))
        })
    }

    /// The value as a type that serde reads.
    pub fn deserialize<T: DeserializeOwned>(&self) -> Result<T> {
        serde_json::from_value(self.to_json()).map_err(|cause| self.error(cause))
    }

    /// The error for a number or an expression whose `value` is not as `wanted`.
    pub fn out_of_range(&self, wanted: &str, value: f64) -> Error {
        match self.as_str() {
            Some(text) => {
                self.error(format_args!("must be {wanted}, but \"{text:.60}\" is {value:?}"))
            }
            None => self.expected(wanted),
        }
    }

    /// The error for a value of the wrong type or range.
    pub fn expected(&self, wanted: &str) -> Error {
        let found = match self.value() {
            Value::Bool(value) => value.to_string(),
            Value::Integer(value) => value.to_string(),
            Value::Float(value) => format!("{value:?}"),
            Value::String(text) => format!("\"{text:.60}\""),
            Value::List(items) => format!("a list of {}", items.len()),
            Value::Table(_) => "a table".into(),
            Value::Samples(_) => "an array".into(),
        };
        self.error(format_args!("must be {wanted}, not {found}"))
    }
}

impl FromNode for f64 {
    fn from_node(node: &Node) -> Result<Self> {
        match *node.value() {
            Value::Integer(value) => Ok(value as f64),
            Value::Float(value) if value.is_finite() => Ok(value),
            _ => Err(node.expected("a finite number")),
        }
    }
}

impl FromNode for i64 {
    fn from_node(node: &Node) -> Result<Self> {
        match *node.value() {
            Value::Integer(value) => Ok(value),
            Value::Float(value) if value.fract() == 0.0 && value.abs() < 1e15 => Ok(value as i64),
            _ => Err(node.expected("a whole number")),
        }
    }
}

impl FromNode for usize {
    fn from_node(node: &Node) -> Result<Self> {
        node.to::<i64>()?.try_into().map_err(|_| node.expected("zero or more"))
    }
}

impl FromNode for bool {
    fn from_node(node: &Node) -> Result<Self> {
        match node.value() {
            Value::Bool(value) => Ok(*value),
            Value::String(word) if word.eq_ignore_ascii_case("true") => Ok(true),
            Value::String(word) if word.eq_ignore_ascii_case("false") => Ok(false),
            _ => Err(node.expected("true or false")),
        }
    }
}

impl FromNode for String {
    fn from_node(node: &Node) -> Result<Self> {
        node.as_str().map(Self::from).ok_or_else(|| node.expected("text in quotes"))
    }
}

impl<T: FromNode> FromNode for Vec<T> {
    fn from_node(node: &Node) -> Result<Self> {
        node.items().iter().map(T::from_node).collect()
    }
}

impl<T: Choice> FromNode for T {
    fn from_node(node: &Node) -> Result<Self> {
        node.choice(T::NAMES)
    }
}
