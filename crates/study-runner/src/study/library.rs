//! Where experiments and their cases come from: built in, or from a user's files.

use std::path::Path;

use gfq_case::unstable::{Document, Node, Result, nearest};
use gfq_case::{Error, ErrorKind};
use gfq_formats::text;

/// Each file under `experiments/`, by its path there.
const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/experiments.rs"));
const LONGEST_FILE: u64 = 4 << 20;

/// A TOML file, with the text that the report shows.
#[derive(Clone)]
pub struct Source {
    pub name: String,
    pub text: String,
    pub document: Document,
}

/// Whatever line ends the checkout had, the text has `\n`.
fn built_in(path: &str) -> Option<(String, String)> {
    let (_, text) = FILES.iter().find(|(name, _)| *name == path)?;
    Some((format!("experiments/{path}"), text.replace("\r\n", "\n")))
}

impl Source {
    fn built_in(path: &str) -> Option<Result<Self>> {
        let (name, text) = built_in(path)?;
        Some(Document::parse(&text, &name, None).map(|document| Self { name, text, document }))
    }

    fn read(path: &Path) -> Result<Self> {
        Ok(Self {
            name: path.display().to_string(),
            document: Document::read(path)?,
            text: text::read(path, LONGEST_FILE)?,
        })
    }
}

/// The paper's figures in order, then the rest by name.
pub fn names() -> Vec<&'static str> {
    let mut names: Vec<&str> = FILES
        .iter()
        .filter_map(|(path, _)| path.strip_suffix(".toml"))
        .filter(|name| !name.contains('/'))
        .collect();
    names.sort_by_key(|name| {
        name.strip_prefix("fig").and_then(|number| number.parse().ok()).unwrap_or(u32::MAX)
    });
    names
}

/// An experiment by its name or its path, with the name of its folder of results.
pub fn experiment(argument: &str) -> Result<(String, Source)> {
    let (name, path) = (argument.to_lowercase(), Path::new(argument));
    if names().contains(&name.as_str())
        && let Some(source) = Source::built_in(&format!("{name}.toml"))
    {
        return Ok((name, source?));
    }
    match path.file_stem().map(|stem| stem.to_string_lossy()) {
        Some(stem)
            if (path.extension().is_some() || path.is_file())
                && !stem.trim_matches('.').is_empty() =>
        {
            Ok((stem.into(), Source::read(path)?))
        }
        _ => {
            let hint = nearest(argument, names())
                .map(|near| format!("did you mean `{near}`? "))
                .unwrap_or_default();
            Err(Error::new(
                ErrorKind::Input,
                format!("there is no experiment `{argument}`; {hint}`gfq list` shows them all"),
            ))
        }
    }
}

/// The file that an experiment names: one beside it, or else a built-in one.
fn named<T>(
    node: &Node,
    beside: impl FnOnce(&Path) -> Result<T>,
    built_in: impl FnOnce(&str) -> Option<Result<T>>,
) -> Result<T> {
    let written: String = node.to()?;
    match node.place().folder().map(|folder| folder.join(&written)) {
        Some(path) if path.exists() => beside(&path),
        _ => built_in(&written).unwrap_or_else(|| {
            Err(node.error(format_args!(
                "there is no file {written}; give its path from the experiment's folder"
            )))
        }),
    }
}

/// A case, or an open choice.
pub fn toml(node: &Node) -> Result<Source> {
    named(node, Source::read, Source::built_in)
}

/// The name and the text of any other file.
pub fn text(node: &Node) -> Result<(String, String)> {
    let beside = |path: &Path| Ok((path.display().to_string(), text::read(path, LONGEST_FILE)?));
    named(node, beside, |path| built_in(path).map(Ok))
}
