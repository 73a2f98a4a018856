//! `forcing.culverts`: pipes and boxes that join two places.

use std::collections::HashSet;

use gfq_input::{Node, Place, Result, Table, choices};
use gfq_shallow_water::CulvertShape;

use super::context::Context;
use super::domain::Domain;
use super::gauges::read_name;

#[rustfmt::skip]
const KEYS: &[&str] = &[
    "name", "from", "to", "diameter", "width", "height", "inverts", "length", "manning", "entrance", "barrels",
];
const MOST_BARRELS: usize = 1000;

choices!(Entrance { Square = "square", Flared = "flared", Projecting = "projecting" });

#[derive(Clone, Debug)]
pub struct Culvert {
    pub name: String,
    /// In 1D, y is zero.
    pub ends: [[f64; 2]; 2],
    pub shape: CulvertShape,
    /// If absent, the bed at each end.
    pub inverts: Option<[f64; 2]>,
    pub length: Option<f64>,
    pub manning: Option<f64>,
    pub entrance: Entrance,
    pub barrels: usize,
    pub place: Place,
}

pub fn read_all(table: &Table, domain: &Domain, context: &Context) -> Result<Vec<Culvert>> {
    let mut names = HashSet::new();
    table
        .list("culverts")
        .iter()
        .map(|node| Culvert::read(node, &mut names, domain, context))
        .collect()
}

impl Culvert {
    fn read(
        node: &Node,
        names: &mut HashSet<String>,
        domain: &Domain,
        context: &Context,
    ) -> Result<Self> {
        let (table, scope) = (node.table(KEYS)?, &context.scope);
        let ends = [
            domain.point(table.need("from")?, context)?,
            domain.point(table.need("to")?, context)?,
        ];
        if ends[0] == ends[1] {
            return Err(table.error("to", "the culvert has no length; move one end"));
        }
        let size = |key| scope.optional_positive(&table, key);
        let shape = match [size("diameter")?, size("width")?, size("height")?] {
            [Some(diameter), None, None] => CulvertShape::Round(diameter),
            [None, Some(width), Some(height)] => CulvertShape::Box(width, height),
            _ => {
                return Err(
                    node.error("a culvert needs either `diameter`, or `width` and `height`")
                );
            }
        };
        let inverts = |node: &Node| match node.items() {
            [first, second] => Ok([scope.number(first)?, scope.number(second)?]),
            _ => Err(node.expected("the elevation of the floor at each end, as in [10.2, 10.0]")),
        };
        Ok(Self {
            name: read_name(&table, names)?,
            ends,
            shape,
            inverts: table.get("inverts").map(inverts).transpose()?,
            length: size("length")?,
            manning: table.get("manning").map(|node| scope.not_negative(node)).transpose()?,
            entrance: table.or("entrance", Entrance::Square)?,
            barrels: table.get("barrels").map_or(Ok(1), |node| scope.count(node, MOST_BARRELS))?,
            place: node.place().clone(),
        })
    }
}
