//! Lays one tree over another.
//!
//! The rules know the few keys of a case that exclude each other. They go by the name of the
//! nearest table, so that they also hold for overrides inside an experiment file.

use std::collections::HashMap;
use std::sync::Arc;

use super::node::{Node, Value};
use crate::error::Result;

/// The keys of a state that an overriding key displaces.
const STATE_RIVALS: &[(&str, &[&str])] = &[
    ("surface", &["depth", "equilibrium", "same_as", "from", "time"]),
    ("depth", &["surface", "equilibrium", "same_as", "from", "time"]),
    ("from", &["surface", "depth", "hu", "u", "hv", "v", "equilibrium", "balance"]),
    ("hu", &["u"]),
    ("u", &["hu"]),
    ("hv", &["v"]),
    ("v", &["hv"]),
    ("equilibrium", &["surface", "depth", "hu", "u", "hv", "v", "same_as", "from", "time"]),
    ("same_as", &["surface", "depth", "hu", "u", "hv", "v", "equilibrium"]),
];
const EQUILIBRIUM_RIVALS: &[(&str, &[&str])] = &[
    ("energy", &["depth", "surface"]),
    ("depth", &["energy", "surface"]),
    ("surface", &["energy", "depth"]),
];
const DOMAIN_RIVALS: &[(&str, &[&str])] = &[
    ("map", &["x", "y", "lon", "lat", "mesh"]),
    ("lon", &["x", "y", "map", "mesh"]),
    ("x", &["map", "lon", "lat", "mesh"]),
    ("mesh", &["x", "y", "map", "lon", "lat", "cells"]),
];

impl Node {
    /// Lays `over` on top: tables merge key by key, and anything else is replaced.
    pub fn merge(&mut self, over: &Node) {
        self.merge_table("", over);
    }

    /// Applies a `--set` argument.
    pub fn set(&mut self, argument: &str) -> Result<()> {
        self.merge(&Self::assignment(argument)?);
        Ok(())
    }

    fn merge_table(&mut self, table: &str, over: &Node) {
        let (Value::Table(old), Value::Table(new)) = (self.value(), over.value()) else {
            *self = over.clone();
            return;
        };
        let has_own_names = matches!(table, "constants" | "fields");
        let normal = |key: &str| if has_own_names { key.into() } else { key.to_ascii_lowercase() };
        let displaced = displacement(table, self, over);
        let mut entries: Vec<_> = old
            .iter()
            .filter(|(key, _)| has_own_names || !displaced(&normal(key)))
            .cloned()
            .collect();
        if entries.is_empty() {
            *self = over.clone();
            return;
        }
        let mut positions: HashMap<String, usize> =
            entries.iter().enumerate().map(|(n, (key, _))| (normal(key), n)).collect();
        for (key, node) in new {
            match positions.remove(&normal(key)) {
                Some(n) => entries[n].1.merge_table(&normal(key), node),
                None => entries.push((key.clone(), node.clone())),
            }
        }
        self.value = Arc::new(Value::Table(entries));
    }
}

/// Tells which keys of `base` make no sense once `over` applies.
fn displacement(table: &str, base: &Node, over: &Node) -> impl Fn(&str) -> bool + use<> {
    let word = |node: &Node, key| node.get(key).and_then(Node::as_str).map(str::to_lowercase);
    let file = |node: &Node| ["file", "data"].map(|key| node.get(key).map(Node::to_json));
    let has_file = |node: &Node| node.get("file").or(node.get("data")).is_some();
    let is_side = matches!(table, "left" | "right" | "bottom" | "top" | "all" | "outline");
    let has_kind = is_side && base.get("kind").is_some();

    let new_kind =
        has_kind && over.get("kind").is_some() && word(over, "kind") != word(base, "kind");
    let new_file = has_file(over) && (has_file(base) || has_kind) && file(over) != file(base);
    let value_for_file =
        has_kind && has_file(base) && over.get("value").or(over.get("points")).is_some()
            || has_file(base) && over.get("smagorinsky").is_some();

    let rules = match table {
        "initial" | "exact" => STATE_RIVALS,
        "domain" => DOMAIN_RIVALS,
        "equilibrium" => EQUILIBRIUM_RIVALS,
        "viscosity" => &[("file", &["smagorinsky"][..]), ("data", &["smagorinsky"])],
        _ => &[],
    };
    let applying = rules.iter().filter(|(key, _)| over.get(key).is_some());
    let mut rivals: Vec<&str> = applying.flat_map(|(_, rivals)| rivals.iter().copied()).collect();
    let transcritical = |node| word(node, "regime").as_deref() == Some("transcritical");
    if table == "equilibrium" && transcritical(over) && !transcritical(base) {
        rivals.extend(["energy", "depth", "surface", "at"]);
    }
    move |key| {
        // A boundary keeps its kind when only the source of its values changes.
        let describes_source = !matches!(key, "kind" | "depth" | "where");
        new_kind || ((new_file || value_for_file) && describes_source) || rivals.contains(&key)
    }
}
