//! The names that a case defines, and the reading of numbers that may use them.

use std::path::Path;

use gfq_shallow_water::Mesh;

use super::domain::Domain;
use crate::document::{Node, Table, Value};
use crate::error::Result;
use crate::expression::{Coordinate, Expression, Scope};

/// The coordinates of the unit square, in a map.
pub const FRACTIONS: [&str; 2] = ["r", "s"];
pub const STANDARD_GRAVITY: f64 = 9.81;

pub struct Context<'a> {
    pub scope: Scope,
    pub data_folder: Option<&'a Path>,
    /// `bed`, when it comes from a file and so must be supplied at each point.
    pub state_extras: &'static [&'static str],
    /// The nodes that an array may be given at, once the domain and the degree are read.
    pub mesh: Option<Mesh>,
}

impl<'a> Context<'a> {
    pub fn new(
        constants: &[(String, Node)],
        fields: &[(String, Node)],
        [domain, physics]: [&Table; 2],
        data_folder: Option<&'a Path>,
    ) -> Result<Self> {
        let mut definitions = Vec::new();
        for (name, node) in constants {
            definitions.push((name.as_str(), expression_text(node)?, node));
        }
        let mut from_data = Vec::new();
        for (name, node) in fields {
            from_data.extend(node.is_data().then_some(definitions.len()));
            let text = if node.is_data() { name.clone() } else { expression_text(node)? };
            definitions.push((name.as_str(), text, node));
        }
        let is_own = |name: &str| constants.iter().chain(fields).any(|(other, _)| other == name);
        let bed_is_free = !is_own("bed") && physics.get("bed").is_some_and(Node::is_data);
        let state_extras: &[&str] = if bed_is_free { &["bed"] } else { &[] };
        for (name, key, default) in [("g", "gravity", STANDARD_GRAVITY), ("bed", "bed", 0.0)] {
            if !is_own(name) && !state_extras.contains(&name) {
                let node = physics.get(key);
                let text = node.map_or(Ok(default.to_string()), expression_text)?;
                definitions.push((name, text, node.unwrap_or(physics.node())));
            }
        }
        let coordinates = Domain::coordinates(domain);
        // So that the constants which a map uses may use these in turn.
        let fractions =
            FRACTIONS[..coordinates.len()].iter().filter(|it| domain.has("map") && !is_own(it));
        let variables = Vec::from_iter(
            coordinates.iter().chain(&["t"]).chain(state_extras).chain(fractions).copied(),
        );
        let texts: Vec<_> = definitions.iter().map(|(name, text, _)| (*name, &**text)).collect();
        let scope = Scope::with_fields(&variables, &texts, &from_data).map_err(|bad| {
            let (_, text, node) = &definitions[bad.index];
            node.error(quoting(text, &bad.message))
        })?;

        let own_g = constants.iter().find(|(name, _)| name == "g");
        if let Some((_, node)) = own_g.filter(|_| !physics.has("gravity"))
            && scope.compile("g").ok().and_then(|g| g.constant()) != Some(STANDARD_GRAVITY)
        {
            return Err(node.error(format_args!(
                "this differs from the gravity, which defaults to {STANDARD_GRAVITY}; \
                 write gravity = \"g\" under [physics], or give the gravity a value of its own"
            )));
        }
        Ok(Self { scope, data_folder, state_extras, mesh: None })
    }

    /// A number or an expression. If it is constant, it is finite.
    pub fn expression(&self, node: &Node, extras: &[&str]) -> Result<Expression> {
        let Some(text) = node.as_str() else { return Ok(literal(node)?.into()) };
        let expression =
            self.scope.compile_with(text, extras).map_err(|why| node.error(quoting(text, &why)))?;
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
        if test(value) { Ok(value) } else { Err(out_of_range(node, wanted, value)) }
    }

    pub fn positive(&self, node: &Node) -> Result<f64> {
        self.checked(node, "positive", |value| value > 0.0)
    }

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

    pub fn optional(&self, table: &Table, key: &str) -> Result<Option<f64>> {
        table.get(key).map(|node| self.number(node)).transpose()
    }

    pub fn optional_positive(&self, table: &Table, key: &str) -> Result<Option<f64>> {
        table.get(key).map(|node| self.positive(node)).transpose()
    }
}

pub fn out_of_range(node: &Node, wanted: &str, value: f64) -> crate::error::Error {
    match node.as_str() {
        Some(text) => node.error(format_args!("must be {wanted}, but \"{text:.60}\" is {value:?}")),
        None => node.expected(wanted),
    }
}

fn literal(node: &Node) -> Result<f64> {
    match node.value() {
        Value::Integer(_) | Value::Float(_) => node.to(),
        _ => Err(node.expected("a number or an expression in quotes")),
    }
}

fn expression_text(node: &Node) -> Result<String> {
    node.as_str().map_or_else(|| Ok(format!("{:?}", literal(node)?)), |text| Ok(text.into()))
}

fn quoting(text: &str, message: &str) -> String {
    let cut = if text.chars().nth(100).is_some() { "..." } else { "" };
    format!("in \"{text:.100}{cut}\", {message}")
}
