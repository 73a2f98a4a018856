//! `[forcing]`: rain, infiltration, inflows, culverts, wind, air pressure and free sources.

use gfq_input::{Expression, Node, Place, Result, Table};

use super::boundary::Signal;
use super::context::Context;
use super::culverts::{self, Culvert};
use super::domain::Domain;
use super::field::{Field, FieldSource};
use super::file::{FIELD_KEYS, FieldFile, SERIES_KEYS, SeriesFile};

pub const KEYS: &[&str] = &[
    "rain",
    "infiltration",
    "wind",
    "pressure",
    "inflows",
    "culverts",
    "h",
    "hu",
    "hv",
    "manufactured",
];

/// Something that may vary in space and time.
#[derive(Clone, Debug)]
pub struct Driver {
    pub field: Field,
    /// The same file as a record in time. Only its contents can tell which of the two it is.
    pub record: Option<Box<SeriesFile>>,
}

#[derive(Clone, Debug)]
pub struct Wind {
    pub u: Option<Driver>,
    pub v: Option<Driver>,
    pub drag: Option<Driver>,
}

#[derive(Clone, Debug)]
pub struct Inflow {
    /// A condition on the place.
    pub within: Expression,
    pub value: Signal,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub struct Forcing {
    pub rain: Option<Driver>,
    pub infiltration: Option<Driver>,
    pub wind: Option<Wind>,
    pub pressure: Option<Driver>,
    pub inflows: Vec<Inflow>,
    pub culverts: Vec<Culvert>,
    /// Of h, hu and hv.
    pub sources: [Option<Driver>; 3],
    /// Whether the sources are those that make `[exact]` a solution. There are then no others.
    pub is_manufactured: bool,
    pub place: Place,
}

impl Forcing {
    /// None if the section is empty or absent.
    pub(super) fn read(table: &Table, domain: &Domain, context: &Context) -> Result<Option<Self>> {
        let (is_manufactured, others) = (table.or("manufactured", false)?, &KEYS[..KEYS.len() - 1]);
        if is_manufactured {
            table.refuse(
                others,
                "`manufactured` already gives all the sources; remove one of the two",
            )?;
        } else if !others.iter().any(|key| table.has(key)) {
            return Ok(None);
        }
        let driver = |key| Driver::read(table, key, context);
        let inflows = table.list("inflows").iter().map(|node| Inflow::read(node, context));
        Ok(Some(Self {
            rain: driver("rain")?,
            infiltration: driver("infiltration")?,
            wind: table.get("wind").map(|node| Wind::read(node, context)).transpose()?,
            pressure: driver("pressure")?,
            inflows: inflows.collect::<Result<_>>()?,
            culverts: culverts::read_all(table, domain, context)?,
            sources: [driver("h")?, driver("hu")?, driver("hv")?],
            is_manufactured,
            place: table.place().clone(),
        }))
    }
}

impl Driver {
    fn read(table: &Table, key: &str, context: &Context) -> Result<Option<Self>> {
        let Some(node) = table.get(key) else { return Ok(None) };
        if !node.is_table() {
            return Ok(Some(Self { field: Field::read(node, &[], context)?, record: None }));
        }
        let own = SERIES_KEYS.iter().filter(|key| !FIELD_KEYS.contains(key));
        let table = node.table(&Vec::from_iter(FIELD_KEYS.iter().chain(own).copied()))?;
        let source = FieldSource::File(FieldFile::read(&table, context)?.into());
        let record = Some(SeriesFile::read(&table, context)?.into());
        Ok(Some(Self { field: Field { source, place: node.place().clone() }, record }))
    }
}

impl Wind {
    fn read(node: &Node, context: &Context) -> Result<Self> {
        if node.get("u").or(node.get("v")).is_none() {
            return Err(
                node.error("needs its two parts, as in { u = 20, v = 0 }; each may be a file")
            );
        }
        let table = node.table(&["u", "v", "drag"])?;
        let driver = |key| Driver::read(&table, key, context);
        Ok(Self { u: driver("u")?, v: driver("v")?, drag: driver("drag")? })
    }
}

impl Inflow {
    fn read(node: &Node, context: &Context) -> Result<Self> {
        let table = node.table(&[&["where", "value"], SERIES_KEYS].concat())?;
        Ok(Self {
            within: context.scope.timeless(table.need("where")?)?,
            value: Signal::read_total(&table, context)?,
            place: node.place().clone(),
        })
    }
}
