//! Builds trees from files and from `--set` arguments.

use std::path::Path;
use std::sync::Arc;

use gfq_formats::text;
use toml::de::{DeTable, DeValue};

use super::node::{Node, Place, Value, child_name};
use crate::error::Result;

const MAX_BYTES: usize = 4 << 20;
const MAX_DEPTH: usize = 32;

impl Node {
    /// Reads a TOML file, in any usual encoding.
    pub fn read(path: &Path) -> Result<Self> {
        let text = text::read(path, MAX_BYTES as u64)?;
        Self::parse(&text, &path.display().to_string(), path.parent())
    }

    /// `name` stands for the file in messages, and relative paths in it refer to `folder`.
    pub fn parse(text: &str, name: &str, folder: Option<&Path>) -> Result<Self> {
        let file = Place::new(name, folder);
        if text.len() > MAX_BYTES {
            return Err(file.error("larger than 4 MB; move long lists into data files"));
        }
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(n, _)| n + 1));
        let source = Source { file, line_starts: line_starts.collect() };
        let table = DeTable::parse(text).map_err(|error| {
            let place = source.place(error.span().map_or(0, |span| span.start));
            let line = text.lines().nth(place.line.map_or(0, |line| line - 1)).unwrap_or("");
            place.error(format_args!("{}{}", error.message(), syntax_advice(line)))
        })?;
        source.node(&DeValue::Table(table.into_inner()), "".into(), source.place(0), 0)
    }

    /// The layer that `--set KEY=VALUE` stands for. Its paths refer to the working folder.
    pub fn assignment(argument: &str) -> Result<Self> {
        let file = Place::new(&format!("--set {argument:.200}"), Some(Path::new("")));
        let (path, value) = argument.split_once('=').unwrap_or((argument, ""));
        let keys: Vec<_> = path.split('.').map(|key| key.trim().trim_matches('"')).collect();
        if value.trim().is_empty() || keys.contains(&"") || keys.len() > MAX_DEPTH {
            return Err(file.error("write KEY=VALUE, as in scheme.degree=4"));
        }
        let source = Source { file, line_starts: Vec::new() };
        Ok(source.loose_value(value, Arc::from(keys.join(".")), 0)?.under(&keys))
    }

    /// The layer that puts this value under a path of keys.
    pub fn under(&self, keys: &[&str]) -> Self {
        keys.iter().enumerate().rev().fold(self.clone(), |node, (depth, &key)| {
            let name = Arc::from(keys[..depth].join("."));
            Self::new(Value::Table(vec![(key.into(), node)]), name, self.place().clone())
        })
    }
}

/// Advice on the slips that people new to TOML make, judged from the line at fault.
fn syntax_advice(line: &str) -> String {
    let (key, value) = line.split_once('=').unwrap_or((line, ""));
    let value = value.trim_start();
    let advice = if value.contains('\\') && value.contains('"') {
        "write paths with `/`, or in single quotes"
    } else if !key.is_ascii() && !value.is_empty() {
        "put a key with letters beyond ASCII in quotes"
    } else if !value.is_empty() && DeValue::parse(value.trim_end()).is_err() {
        "put words and expressions in straight quotes, and write numbers like 0.5"
    } else {
        "correct this line"
    };
    format!("; {advice}: {:.120}", line.trim())
}

struct Source {
    file: Place,
    /// Empty for an argument, which has no lines.
    line_starts: Vec<usize>,
}

impl Source {
    fn place(&self, offset: usize) -> Place {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        Place { line: (line > 0).then_some(line), ..self.file.clone() }
    }

    fn node(&self, value: &DeValue, name: Arc<str>, place: Place, depth: usize) -> Result<Node> {
        if depth > MAX_DEPTH {
            return Err(place.error(format_args!("nested more than {MAX_DEPTH} deep; flatten it")));
        }
        let too_large = || place.error("this number is too large; write it like 1e20");
        let value = match value {
            DeValue::Boolean(value) => Value::Bool(*value),
            DeValue::String(text) => Value::String(text.to_string()),
            DeValue::Datetime(moment) => Value::String(moment.to_string()),
            DeValue::Float(digits) => {
                Value::Float(digits.as_str().parse().map_err(|_| too_large())?)
            }
            DeValue::Integer(digits) => Value::Integer(
                i64::from_str_radix(digits.as_str(), digits.radix()).map_err(|_| too_large())?,
            ),
            DeValue::Array(items) => {
                let items = items.iter().map(|item| {
                    self.node(
                        item.get_ref(),
                        name.clone(),
                        self.place(item.span().start),
                        depth + 1,
                    )
                });
                Value::List(items.collect::<Result<_>>()?)
            }
            DeValue::Table(table) => {
                let entries = table.iter().map(|(key, value)| {
                    let (place, key) = (self.place(key.span().start), key.get_ref());
                    let node = self.node(value.get_ref(), child_name(&name, key), place, depth + 1);
                    Ok((key.to_string(), node?))
                });
                Value::Table(entries.collect::<Result<_>>()?)
            }
        };
        Ok(Node::new(value, name, place))
    }

    /// TOML if it is that. Shells strip quotes, so otherwise it is a bare list or a bare string.
    fn loose_value(&self, text: &str, name: Arc<str>, depth: usize) -> Result<Node> {
        let text = text.trim();
        let line = format!("value = {text}");
        let parsed = DeTable::parse(&line).ok().filter(|table| table.get_ref().len() == 1);
        if let Some(value) = parsed.as_ref().and_then(|table| table.get_ref().values().next()) {
            return self.node(value.get_ref(), name, self.place(0), 0);
        }
        let bracketed = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
        let items = split_at_outer_commas(bracketed.unwrap_or(text));
        let value = if depth == 0 && (bracketed.is_some() || items.len() > 1) {
            let items = items.into_iter().map(|item| self.loose_value(item, name.clone(), 1));
            Value::List(items.collect::<Result<_>>()?)
        } else if text.starts_with(['{', '[', '"', '\'']) {
            let advice = "close every bracket and quote, and quote the words in a table";
            return Err(self.file.error(format_args!("the value is not valid TOML; {advice}")));
        } else {
            Value::String(text.into())
        };
        Ok(Node::new(value, name, self.place(0)))
    }
}

fn split_at_outer_commas(text: &str) -> Vec<&str> {
    let mut open = 0_isize;
    text.split(|letter| {
        open += isize::from("([{".contains(letter)) - isize::from(")]}".contains(letter));
        letter == ',' && open == 0
    })
    .collect()
}
