//! Builds trees from what other programs give: JSON, and arrays.

use std::path::Path;
use std::sync::Arc;

use serde_json::Value as Json;

use super::node::{Node, Place, Value, child_name};
use crate::error::Result;
use crate::samples::Samples;

impl Node {
    /// The layer that puts a JSON value under `keys`. `origin` stands for a file in messages.
    pub fn from_json(origin: &str, keys: &[&str], text: &str) -> Result<Self> {
        let place = Place::new(origin, Some(Path::new("")));
        let json = serde_json::from_str(text).map_err(|cause| place.error(cause))?;
        Ok(node(json, keys.join(".").into(), &place)?.under(keys))
    }

    /// The layer that puts an array under `keys`.
    pub fn from_samples(keys: &[&str], samples: Samples) -> Self {
        Self::new(Value::Samples(samples), keys.join(".").into(), Place::new("array", None))
            .under(keys)
    }
}

fn node(json: Json, name: Arc<str>, place: &Place) -> Result<Node> {
    let value = match json {
        Json::Null => {
            return Err(
                place.error(format_args!("{name}: has no value; give one, or leave the key out"))
            );
        }
        Json::Bool(value) => Value::Bool(value),
        Json::Number(number) => number
            .as_i64()
            .map_or_else(|| Value::Float(number.as_f64().unwrap_or(f64::NAN)), Value::Integer),
        Json::String(text) => Value::String(text),
        Json::Array(items) => Value::List(
            items.into_iter().map(|item| node(item, name.clone(), place)).collect::<Result<_>>()?,
        ),
        Json::Object(entries) => {
            let entry = |(key, value): (String, Json)| {
                node(value, child_name(&name, &key), place).map(|node| (key, node))
            };
            Value::Table(entries.into_iter().map(entry).collect::<Result<_>>()?)
        }
    };
    Ok(Node::new(value, name, place.clone()))
}
