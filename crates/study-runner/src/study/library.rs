//! Where experiments and their cases come from: built in, in a program's folder, or in a user's files.

use std::path::{Path, PathBuf};

use gfq_formats::text;
use gfq_input::{Document, Error, Node, Result, nearest};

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

/// A program's own experiments, with the files that they name.
pub enum Library {
    BuiltIn,
    Folder(PathBuf),
}

/// A file's name in the report, its text, and its path unless it is built in.
struct File(String, String, Option<PathBuf>);

impl File {
    fn source(self) -> Result<Source> {
        let Self(name, text, path) = self;
        let document = match path {
            Some(path) => Document::parse(&text, &path.display().to_string(), path.parent())?,
            None => Document::parse(&text, &name, None)?,
        };
        Ok(Source { name, text, document })
    }
}

impl Library {
    fn read(&self, path: &Path) -> Result<File> {
        // A report must not depend on where the program's folder lies.
        let above = if let Self::Folder(folder) = self { folder.parent() } else { None };
        let name = above.and_then(|it| path.strip_prefix(it).ok()).unwrap_or(path);
        Ok(File(name.display().to_string(), text::read(path, LONGEST_FILE)?, Some(path.into())))
    }

    /// One of its own files, by its path within.
    fn own(&self, path: &str) -> Option<Result<File>> {
        match self {
            Self::Folder(folder) => {
                Some(folder.join(path)).filter(|it| it.exists()).map(|it| self.read(&it))
            }
            Self::BuiltIn => {
                let (_, text) = FILES.iter().find(|(name, _)| *name == path)?;
                // Whatever line ends the checkout had, the text has `\n`.
                Some(Ok(File(format!("experiments/{path}"), text.replace("\r\n", "\n"), None)))
            }
        }
    }

    /// Those of its experiments: figures in order, then the rest by name.
    pub fn names(&self) -> Result<Vec<String>> {
        let files: Vec<String> = match self {
            Self::BuiltIn => FILES.iter().map(|(path, _)| path.to_string()).collect(),
            Self::Folder(folder) => std::fs::read_dir(folder)
                .and_then(|entries| {
                    entries.map(|it| Ok(it?.file_name().display().to_string())).collect()
                })
                .map_err(|cause| {
                    Error::input(format_args!(
                        "cannot read the experiments in {}: {cause}",
                        folder.display()
                    ))
                })?,
        };
        let is_shown = |file: &&String| !file.contains('/') && !file.starts_with('.');
        let mut names =
            Vec::from_iter(files.iter().filter(is_shown).filter_map(|it| it.strip_suffix(".toml")));
        names.sort_by_key(|name| {
            let figure = name.strip_prefix("fig").and_then(|number| number.parse().ok());
            (figure.unwrap_or(u32::MAX), format!("{name}.toml"))
        });
        Ok(names.into_iter().map(String::from).collect())
    }

    /// An experiment by its name or its path, with the name of its folder of results.
    pub fn experiment(&self, argument: &str, program: &str) -> Result<(String, Source)> {
        let (names, path) = (self.names(), Path::new(argument));
        let known = || names.iter().flatten();
        let name = known()
            .find(|it| *it == argument)
            .or(known().find(|it| it.eq_ignore_ascii_case(argument)));
        if let Some((name, file)) =
            name.and_then(|name| Some((name, self.own(&format!("{name}.toml"))?)))
        {
            return Ok((name.clone(), file?.source()?));
        }
        match path.file_stem().map(|stem| stem.to_string_lossy()) {
            Some(stem)
                if (path.extension().is_some() || path.is_file())
                    && !stem.trim_matches('.').is_empty() =>
            {
                Ok((stem.into(), self.read(path)?.source()?))
            }
            _ => {
                let hint = nearest(argument, names?.iter().map(String::as_str))
                    .map(|near| format!("did you mean `{near}`? "))
                    .unwrap_or_default();
                Err(Error::input(format_args!(
                    "there is no experiment `{argument}`; {hint}`{program} list` shows them all"
                )))
            }
        }
    }

    /// The file that an experiment names: one beside it, or else one of the library's.
    fn named(&self, node: &Node) -> Result<File> {
        let written: String = node.to()?;
        match node.place().folder().map(|folder| folder.join(&written)) {
            Some(path) if path.exists() => self.read(&path),
            _ => self.own(&written).unwrap_or_else(|| {
                Err(node.error(format_args!(
                    "there is no file {written}; give its path from the experiment's folder"
                )))
            }),
        }
    }

    /// A case, or an open choice.
    pub fn toml(&self, node: &Node) -> Result<Source> {
        self.named(node)?.source()
    }

    /// The name and the text of any other file.
    pub fn text(&self, node: &Node) -> Result<(String, String)> {
        self.named(node).map(|File(name, text, _)| (name, text))
    }
}
