//! `domain.refine`, `domain.inside` and `domain.mesh`: what makes a mesh other than a block.

use std::path::Path;
use std::sync::Arc;

use gfq_core::MAX_LEVEL;
use gfq_formats::gmsh::Gmsh;
use gfq_input::{Coordinate, Error, Expression, Node, Place, Result};

use super::context::Context;
use super::file::DataFile;

/// Where an expression of the place is not zero. If the bed comes from a file, that is its one extra.
#[derive(Clone, Debug)]
pub struct Condition {
    pub expression: Expression,
    pub place: Place,
}

/// Cells that meet it are halved until they have these `levels`.
#[derive(Clone, Debug)]
pub struct Region {
    pub within: Condition,
    pub levels: u32,
}

#[derive(Clone, Debug)]
pub struct Imported {
    /// None if the case holds its `text`.
    pub file: Option<DataFile>,
    pub text: Option<String>,
    pub mesh: Arc<Gmsh>,
}

impl Condition {
    pub(super) fn read(node: &Node, context: &Context) -> Result<Self> {
        let expression = context.scope.expression(node, context.state_extras)?;
        if expression.uses(Coordinate::T) {
            return Err(node.error("the mesh cannot change in time; write it without t"));
        }
        Ok(Self { expression, place: node.place().clone() })
    }
}

impl Region {
    pub(super) fn read(node: &Node, context: &Context) -> Result<Self> {
        let table = node.table(&["where", "levels"])?;
        let is_count = |it: f64| it.fract() == 0.0 && (0.0..=f64::from(MAX_LEVEL)).contains(&it);
        let levels = context.scope.checked(
            table.need("levels")?,
            &format!("a whole number from 0 to {MAX_LEVEL}"),
            is_count,
        )?;
        Ok(Self { within: Condition::read(table.need("where")?, context)?, levels: levels as u32 })
    }
}

impl Imported {
    pub(super) fn read(node: &Node, context: &Context) -> Result<Self> {
        let table = node.table(&["file", "data", "source", "text"])?;
        table.one_of(&["file", "data", "text"])?;
        let text: Option<String> = table.optional("text")?;
        let file = text.is_none().then(|| DataFile::read(&table, context)).transpose()?;
        let mesh = match &file {
            Some(file) => Gmsh::read(&file.path),
            None => Gmsh::parse(Path::new("text"), text.as_deref().unwrap_or("").as_bytes()),
        };
        let mesh = mesh.map_err(|cause| Error::from(cause).at(node.place()))?;
        Ok(Self { file, text, mesh: mesh.into() })
    }
}
