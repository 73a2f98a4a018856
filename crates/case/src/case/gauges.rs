//! The places at which a run is watched: gauges and sections.

use std::collections::HashSet;

use gfq_input::{Node, Place, Result, Table};

use super::context::Context;
use super::crs::Crs;
use super::domain::Domain;
use super::file::{Column, DataFile, SERIES_KEYS, SeriesFile, column};

pub const MAX_GAUGES: usize = 10_000;

#[derive(Clone, Debug)]
pub struct Gauge {
    pub name: String,
    pub x: f64,
    /// Absent in 1D.
    pub y: Option<f64>,
    pub observed: Option<Observed>,
    /// While it is dry, it reads the nearest water this far away.
    pub reach: Option<f64>,
    pub place: Place,
}

/// The surface as it was measured.
#[derive(Clone, Debug)]
pub enum Observed {
    /// The highest.
    Peak(f64),
    Series(Box<SeriesFile>),
}

/// A table with a gauge in each row.
#[derive(Clone, Debug)]
pub struct GaugeFile {
    pub file: DataFile,
    pub name: Option<Column>,
    /// That of the highest levels.
    pub observed: Option<Column>,
    pub crs: Option<Crs>,
    pub reach: Option<f64>,
    pub place: Place,
}

/// A straight line, through which the discharge is recorded. In 1D it is a point, with y = 0.
#[derive(Clone, Debug)]
pub struct Section {
    pub name: String,
    pub ends: [[f64; 2]; 2],
}

pub fn is_name(name: &str) -> bool {
    !name.trim().is_empty() && !name.contains(char::is_control)
}

pub(super) fn read_name(table: &Table, taken: &mut HashSet<String>) -> Result<String> {
    let name: String = table.required("name")?;
    if !is_name(&name) {
        return Err(table.error("name", "must be one line of visible text"));
    }
    if !taken.insert(name.clone()) {
        return Err(table.node().error(format_args!("two are named {name:?}; rename one")));
    }
    Ok(name)
}

fn listed<'a>(table: &'a Table, key: &str) -> Result<&'a [Node]> {
    match table.list(key) {
        nodes if nodes.len() <= MAX_GAUGES => Ok(nodes),
        _ => Err(table.error(key, format_args!("more than {MAX_GAUGES}; remove some"))),
    }
}

pub fn read_gauges(
    table: &Table,
    domain: &Domain,
    context: &Context,
) -> Result<(Vec<Gauge>, Vec<GaugeFile>)> {
    let (mut gauges, mut files, mut names) = (Vec::new(), Vec::new(), HashSet::new());
    for node in listed(table, "gauges")? {
        let reach = node.get("reach").map(|node| context.scope.positive(node)).transpose()?;
        if node.get("file").or(node.get("data")).is_some() {
            let table =
                node.table(&["file", "data", "source", "name", "observed", "crs", "reach"])?;
            files.push(GaugeFile {
                file: DataFile::read(&table, context)?,
                name: column(&table, "name", context)?,
                observed: column(&table, "observed", context)?,
                crs: table.get("crs").map(Crs::read).transpose()?,
                reach,
                place: node.place().clone(),
            });
            continue;
        }
        let [x, y] = domain.names();
        let table = node.table(&["name", x, y, "observed", "reach"])?;
        if domain.y.is_none() {
            table.refuse(&["y"], "the case is 1D; remove it")?;
        }
        let observed = |node: &Node| match node.is_table() {
            true => {
                Ok(Observed::Series(SeriesFile::read(&node.table(SERIES_KEYS)?, context)?.into()))
            }
            false => context.scope.number(node).map(Observed::Peak),
        };
        gauges.push(Gauge {
            name: read_name(&table, &mut names)?,
            x: domain.x.position(table.need(x)?, context)?,
            y: domain.y.map(|axis| axis.position(table.need(y)?, context)).transpose()?,
            observed: table.get("observed").map(observed).transpose()?,
            reach,
            place: node.place().clone(),
        });
    }
    Ok((gauges, files))
}

pub fn read_sections(table: &Table, domain: &Domain, context: &Context) -> Result<Vec<Section>> {
    let mut names = HashSet::new();
    let read = |node: &Node| {
        if domain.y.is_none() {
            let table = node.table(&["name", "x"])?;
            let point = [domain.x.position(table.need("x")?, context)?, 0.0];
            return Ok(Section { name: read_name(&table, &mut names)?, ends: [point; 2] });
        }
        let table = node.table(&["name", "from", "to"])?;
        let ends = [
            domain.point(table.need("from")?, context)?,
            domain.point(table.need("to")?, context)?,
        ];
        if ends[0] == ends[1] {
            return Err(table.error("to", "the section has no length; move one end"));
        }
        Ok(Section { name: read_name(&table, &mut names)?, ends })
    };
    listed(table, "sections")?.iter().map(read).collect()
}
