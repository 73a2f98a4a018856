//! The key `crs` of a domain or a file.

use gfq_formats::system::System;
use gfq_input::{Node, Result, Value};

/// A map system, with its key's text.
#[derive(Clone, Debug, PartialEq)]
pub struct Crs {
    pub system: System,
    pub written: String,
}

impl Crs {
    pub(super) fn read(node: &Node) -> Result<Self> {
        let written: String = match node.value() {
            Value::Integer(code) => format!("EPSG:{code}"),
            _ => node.to()?,
        };
        Ok(Self { system: written.parse().map_err(|cause| node.error(cause))?, written })
    }
}
