//! References to data files, with the options for reading them.

use std::path::{Path, PathBuf};

pub use gfq_formats::Column;
use gfq_formats::date::Zone;
use gfq_formats::grid::Classes;
use gfq_input::{Error, ErrorKind, Node, Result, Table, Value, choices};

use super::context::Context;
use super::crs::Crs;
use super::time::WrittenDate;

#[rustfmt::skip]
pub const FIELD_KEYS: &[&str] = &[
    "file", "data", "source", "variable", "column", "x_column", "missing", "fill", "positive",
    "scale", "offset", "crs", "scattered", "outside", "polygons", "classes",
];
#[rustfmt::skip]
pub const SERIES_KEYS: &[&str] = &[
    "file", "data", "source", "column", "time_column", "start", "until", "scale", "offset",
    "missing", "fill", "after", "date_order", "zone", "interval", "variable",
];
const MAX_COLUMN: usize = 1_000_000;

#[derive(Clone, Debug, PartialEq)]
pub struct DataFile {
    /// The path to open.
    pub path: PathBuf,
    /// The path as the case gives it, which does not depend on the working folder.
    pub written: String,
    /// Whether it was given as `data` rather than as `file`.
    pub in_data_folder: bool,
    /// Where to get the file.
    pub source: Option<String>,
}

choices! {
    /// The direction in which a file's values grow.
    Positive { Up = "up", Down = "down" }
}

choices! {
    /// What the time of a value is to the interval over which it holds. Running totals are `Accumulated`.
    Interval { Starting = "starting", Ending = "ending", Accumulated = "accumulated" }
}

choices!(DateOrder { Dmy = "dmy", Mdy = "mdy", Ymd = "ymd" });

#[derive(Clone, Debug, PartialEq)]
pub struct FieldFile {
    pub file: DataFile,
    /// Further tiles, times or files of polygons.
    pub more: Vec<DataFile>,
    pub variable: Option<String>,
    pub column: Option<Column>,
    pub x_column: Option<Column>,
    pub missing: Option<f64>,
    pub fill: Option<f64>,
    /// Either of these stands in for what the file says of its values.
    pub positive: Option<Positive>,
    pub scale: Option<f64>,
    pub offset: f64,
    pub crs: Option<Crs>,
    pub is_scattered: bool,
    /// The value where the file has none: beyond its extent, or outside its polygons.
    pub outside: Option<f64>,
    /// Whether a table holds outlines, if that is not left to its look.
    pub polygons: Option<bool>,
    pub classes: Option<Classes>,
}

/// A time as a file counts it.
#[derive(Clone, Debug, PartialEq)]
pub enum FileTime {
    Number(f64),
    Date(WrittenDate),
}

/// What follows the end of a record.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum After {
    Hold,
    Repeat,
    Value(f64),
}

#[derive(Clone, Debug, PartialEq)]
pub struct SeriesFile {
    pub file: DataFile,
    /// NetCDF files of further times.
    pub more: Vec<DataFile>,
    pub variable: Option<String>,
    pub column: Option<Column>,
    pub time_column: Option<Column>,
    /// The file's time at t = 0.
    pub start: Option<FileTime>,
    /// The file's time after which the record is ignored.
    pub until: Option<FileTime>,
    pub date_order: Option<DateOrder>,
    /// With its key's text.
    pub zone: Option<(Zone, String)>,
    pub scale: Option<f64>,
    pub offset: f64,
    pub missing: Option<f64>,
    pub fill: Option<f64>,
    /// If absent, the record must last as long as the run.
    pub after: Option<After>,
    /// If absent, values are joined by straight lines.
    pub interval: Option<Interval>,
}

impl DataFile {
    pub(super) fn read(table: &Table, context: &Context) -> Result<Self> {
        let [first] = Self::read_all(table, context)?
            .try_into()
            .map_err(|_| table.error("file", "this cannot come from several files; name one"))?;
        Ok(first)
    }

    /// There is at least one.
    fn read_all(table: &Table, context: &Context) -> Result<Vec<Self>> {
        let Some((key, node)) =
            table.one_of(&["file", "data"])?.filter(|it| !it.1.items().is_empty())
        else {
            return Err(table.error("file", "names no file; add file = \"...\""));
        };
        let read = |node| Self::at(node, key == "data", table.optional("source")?, context);
        node.items().iter().map(read).collect()
    }

    /// The file whose path is `node`.
    pub(super) fn at(
        node: &Node,
        in_data_folder: bool,
        source: Option<String>,
        context: &Context,
    ) -> Result<Self> {
        let written: String = node.to()?;
        if written.trim().is_empty() {
            return Err(node.expected("the path of a file"));
        }
        let folder = if in_data_folder { context.data_folder } else { node.place().folder() };
        let path = match folder {
            _ if Path::new(&written).is_absolute() => PathBuf::from(&written),
            Some(folder) => folder.join(&written),
            None if in_data_folder => {
                let get = source.map(|source| format!("get it from {source}, and "));
                let message = format!(
                    "needs the data file {written}; {}name the folder that holds it with --data",
                    get.unwrap_or_default()
                );
                return Err(Error::new(ErrorKind::MissingData, message).at(node.place()));
            }
            None => return Err(node.error("a built-in file has no folder; use `data` instead")),
        };
        Ok(Self { path, written, in_data_folder, source })
    }
}

pub fn column(table: &Table, key: &str, context: &Context) -> Result<Option<Column>> {
    let read = |node: &Node| match node.value() {
        Value::String(name) => Ok(Column::Name(name.clone())),
        _ => context.scope.count(node, MAX_COLUMN).map(Column::Number),
    };
    table.get(key).map(read).transpose()
}

fn classes(node: &Node, context: &Context) -> Result<Option<Classes>> {
    let value = |(code, node): &(String, Node)| Ok((code.clone(), context.scope.number(node)?));
    match node.value() {
        Value::Bool(is_given) => Ok(is_given.then_some(Classes::Codes)),
        Value::Table(entries) if !entries.is_empty() => {
            Ok(Some(Classes::Values(entries.iter().map(value).collect::<Result<_>>()?)))
        }
        _ => Err(node.expected("true, or a value for each code, like { 11 = 0.03, 42 = 0.12 }")),
    }
}

impl FieldFile {
    pub(super) fn read(table: &Table, context: &Context) -> Result<Self> {
        let mut more = DataFile::read_all(table, context)?;
        Ok(Self {
            outside: context.scope.optional(table, "outside")?,
            polygons: table.optional("polygons")?,
            classes: table.get("classes").map(|it| classes(it, context)).transpose()?.flatten(),
            variable: table.optional("variable")?,
            column: column(table, "column", context)?,
            x_column: column(table, "x_column", context)?,
            missing: context.scope.optional(table, "missing")?,
            fill: context.scope.optional(table, "fill")?,
            positive: table.optional("positive")?,
            scale: context.scope.optional(table, "scale")?,
            crs: table.get("crs").map(Crs::read).transpose()?,
            is_scattered: table.or("scattered", false)?,
            offset: context.scope.optional(table, "offset")?.unwrap_or(0.0),
            file: more.remove(0),
            more,
        })
    }
}

impl SeriesFile {
    pub(super) fn read(table: &Table, context: &Context) -> Result<Self> {
        let time = |key| table.get(key).map(|node| FileTime::read(node, context)).transpose();
        let (start, until) = (time("start")?, time("until")?);
        if let (Some(FileTime::Number(start)), Some(node)) = (&start, table.get("until"))
            && matches!(until, Some(FileTime::Number(_)))
        {
            context.scope.checked(node, "later than `start`", |until| until > *start)?;
        }
        let zone = |node: &Node| {
            let text: String = node.to()?;
            Result::Ok((text.parse().map_err(|cause| node.error(cause))?, text))
        };
        let mut more = DataFile::read_all(table, context)?;
        Ok(Self {
            variable: table.optional("variable")?,
            column: column(table, "column", context)?,
            time_column: column(table, "time_column", context)?,
            start,
            until,
            interval: table.optional("interval")?,
            date_order: table.optional("date_order")?,
            zone: table.get("zone").map(zone).transpose()?,
            scale: context.scope.optional(table, "scale")?,
            offset: context.scope.optional(table, "offset")?.unwrap_or(0.0),
            missing: context.scope.optional(table, "missing")?,
            fill: context.scope.optional(table, "fill")?,
            after: table.get("after").map(|node| After::read(node, context)).transpose()?,
            file: more.remove(0),
            more,
        })
    }
}

impl FileTime {
    fn read(node: &Node, context: &Context) -> Result<Self> {
        match WrittenDate::read(node) {
            // Digits alone are a number, which a dated file can still take for a date.
            Ok(date) if date.text.parse::<f64>().is_err() => Ok(Self::Date(date)),
            Err(error) if node.as_str().is_some_and(|text| text.contains(':')) => Err(error),
            _ => context.scope.number(node).map(Self::Number),
        }
    }
}

impl After {
    fn read(node: &Node, context: &Context) -> Result<Self> {
        node.choice(&[("hold", Self::Hold), ("repeat", Self::Repeat)])
            .or_else(|_| context.scope.number(node).map(Self::Value))
            .map_err(|_| node.expected("\"hold\", \"repeat\" or a number"))
    }
}
