//! Values of a document that may be written as expressions, and the constants that these use.

use crate::document::{Node, Table, Value};
use crate::error::Result;
use crate::expression::{Coordinate, Expression, Scope};

/// A name, and what a document says that it stands for.
pub struct Definition<'a> {
    name: &'a str,
    /// None if its values come from data.
    text: Option<String>,
    node: &'a Node,
}

impl<'a> Definition<'a> {
    /// By a number or an expression.
    pub fn new(name: &'a str, node: &'a Node) -> Result<Self> {
        let text = node
            .as_str()
            .map_or_else(|| literal(node).map(|it| format!("{it:?}")), |it| Ok(it.into()))?;
        Ok(Self { name, text: Some(text), node })
    }

    /// By a default, where the table `node` is silent.
    pub fn by_default(name: &'a str, value: f64, node: &'a Node) -> Self {
        Self { name, text: Some(value.to_string()), node }
    }

    /// By data, which [`Scope::bind`] supplies later.
    pub fn by_data(name: &'a str, node: &'a Node) -> Self {
        Self { name, text: None, node }
    }
}

impl Scope {
    /// The scope of some `variables`, as in [`Scope::new`], and of the entries of `[constants]`.
    pub fn of_constants(variables: &[&str], constants: &[(String, Node)]) -> Result<Self> {
        let definitions = constants.iter().map(|(name, node)| Definition::new(name, node));
        Self::of_definitions(variables, &definitions.collect::<Result<Vec<_>>>()?)
    }

    /// The same, for definitions of any kind.
    pub fn of_definitions(variables: &[&str], definitions: &[Definition]) -> Result<Self> {
        let texts = Vec::from_iter(
            definitions.iter().map(|it| (it.name, it.text.as_deref().unwrap_or(it.name))),
        );
        let from_data = Vec::from_iter((0..texts.len()).filter(|&k| definitions[k].text.is_none()));
        Self::with_fields(variables, &texts, &from_data).map_err(|bad| {
            definitions[bad.index].node.error(quoting(texts[bad.index].1, &bad.message))
        })
    }

    /// A number or an expression. If it is constant, it is finite.
    pub fn expression(&self, node: &Node, extras: &[&str]) -> Result<Expression> {
        let Some(text) = node.as_str() else { return Ok(literal(node)?.into()) };
        let expression =
            self.compile_with(text, extras).map_err(|why| node.error(quoting(text, &why)))?;
        match expression.constant() {
            Some(value) if !value.is_finite() => Err(node.error(quoting(
                text,
                &format!("the value is {value}; look for a division by zero or a negative root"),
            ))),
            _ => Ok(expression),
        }
    }

    /// An expression of the place alone.
    pub fn timeless(&self, node: &Node) -> Result<Expression> {
        let expression = self.expression(node, &[])?;
        match expression.uses(Coordinate::T) {
            true => Err(node.error("cannot change in time; write it without t")),
            false => Ok(expression),
        }
    }

    /// A finite number, or an expression that comes to one.
    pub fn number(&self, node: &Node) -> Result<f64> {
        let value = self.expression(node, &[])?.constant();
        value.ok_or_else(|| node.expected("a constant, free of x, y and t"))
    }

    /// A number that passes a test, which `wanted` puts into words.
    pub fn checked(&self, node: &Node, wanted: &str, test: impl Fn(f64) -> bool) -> Result<f64> {
        let value = self.number(node)?;
        if test(value) { Ok(value) } else { Err(node.out_of_range(wanted, value)) }
    }

    /// A number above zero.
    pub fn positive(&self, node: &Node) -> Result<f64> {
        self.checked(node, "positive", |value| value > 0.0)
    }

    /// A number that is zero or more.
    pub fn not_negative(&self, node: &Node) -> Result<f64> {
        // The absolute value turns -0 into 0.
        self.checked(node, "zero or more", |value| value >= 0.0).map(f64::abs)
    }

    /// A whole number from 1 to `most`. Round-off is forgiven, as in "length/spacing".
    pub fn count(&self, node: &Node, most: usize) -> Result<usize> {
        let is_count = |value: f64| {
            let whole = value.round();
            (1.0..=most as f64).contains(&whole) && (value - whole).abs() <= 1e-12 * whole
        };
        let wanted = format!("a whole number from 1 to {most}");
        Ok(self.checked(node, &wanted, is_count)?.round() as usize)
    }

    /// The number under a key, if that is given.
    pub fn optional(&self, table: &Table, key: &str) -> Result<Option<f64>> {
        table.get(key).map(|node| self.number(node)).transpose()
    }

    /// The same, above zero.
    pub fn optional_positive(&self, table: &Table, key: &str) -> Result<Option<f64>> {
        table.get(key).map(|node| self.positive(node)).transpose()
    }
}

fn literal(node: &Node) -> Result<f64> {
    match node.value() {
        Value::Integer(_) | Value::Float(_) => node.to(),
        _ => Err(node.expected("a number or an expression in quotes")),
    }
}

fn quoting(text: &str, message: &str) -> String {
    let cut = if text.chars().nth(100).is_some() { "..." } else { "" };
    format!("in \"{text:.100}{cut}\", {message}")
}
