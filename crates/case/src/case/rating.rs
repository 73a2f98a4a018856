//! The rating curve of an outlet.

use gfq_input::{Node, Result, Table};

use super::context::Context;
use super::file::{Column, DataFile, column};

pub const KEYS: &[&str] = &["points", "offset", "file", "data", "source", "level_column", "column"];

#[derive(Clone, Debug)]
pub struct Rating {
    pub source: RatingSource,
    /// It is added to the levels.
    pub offset: f64,
}

#[derive(Clone, Debug)]
pub enum RatingSource {
    /// Each a level and a discharge.
    Points(Vec<[f64; 2]>),
    /// With the columns of those.
    File(DataFile, [Option<Column>; 2]),
}

impl Rating {
    pub(super) fn read(table: &Table, context: &Context) -> Result<Self> {
        let point = |node: &Node| match node.items() {
            [level, discharge] => {
                Ok([context.scope.number(level)?, context.scope.number(discharge)?])
            }
            _ => Err(node.expected("a level and a discharge, as in [2.5, 30]")),
        };
        let source = match table.one_of(&["points", "file", "data"])? {
            Some(("points", points)) => {
                table.refuse(&KEYS[2..], "applies to a file, not to `points`; remove it")?;
                RatingSource::Points(points.items().iter().map(point).collect::<Result<_>>()?)
            }
            _ => RatingSource::File(
                DataFile::read(table, context)?,
                [column(table, "level_column", context)?, column(table, "column", context)?],
            ),
        };
        Ok(Self { source, offset: context.scope.optional(table, "offset")?.unwrap_or(0.0) })
    }
}
