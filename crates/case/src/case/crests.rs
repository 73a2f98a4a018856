//! `physics.crests`: lines with an elevation, for walls too thin for the terrain.

use gfq_input::{Node, Place, Result};

use super::context::Context;
use super::domain::Domain;
use super::file::FieldFile;

#[rustfmt::skip]
const KEYS: &[&str] = &[
    "points", "value", "file", "data", "source", "variable", "crs", "positive", "scale", "offset",
];

#[derive(Clone, Debug)]
pub struct Crest {
    pub source: CrestSource,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub enum CrestSource {
    /// One line, and its elevation. In 1D each point is a wall, and has y = 0.
    Points(Vec<[f64; 2]>, f64),
    /// With the elevation of all its lines, unless they have their own.
    File(Box<FieldFile>, Option<f64>),
}

impl Crest {
    pub(super) fn read(node: &Node, domain: &Domain, context: &Context) -> Result<Self> {
        let example = "like { points = .., value = 2 } or { file = \"levees.geojson\" }";
        if !node.is_table() {
            return Err(node.expected(example));
        }
        let table = node.table(KEYS)?;
        let value = context.scope.optional(&table, "value")?;
        let source = match table.one_of(&["points", "file", "data"])? {
            None => return Err(node.expected(example)),
            Some(("points", points)) => {
                table.refuse(&KEYS[2..], "applies to a file, not to `points`; remove it")?;
                let value = value
                    .ok_or_else(|| node.error("the crest has no elevation; give it as `value`"))?;
                CrestSource::Points(read_points(points, domain, context)?, value)
            }
            Some((_, file)) if domain.y.is_none() => {
                return Err(file.error("a 1D case has no map; give `points` and `value`"));
            }
            Some(_) => {
                table.one_of(&["variable", "value"])?;
                CrestSource::File(FieldFile::read(&table, context)?.into(), value)
            }
        };
        Ok(Self { source, place: node.place().clone() })
    }
}

/// They may lie beyond the domain, as a wall may run on.
fn read_points(node: &Node, domain: &Domain, context: &Context) -> Result<Vec<[f64; 2]>> {
    let coordinate = |node| context.scope.checked(node, "within ±1e100", |it| it.abs() <= 1e100);
    if domain.y.is_none() {
        if node.items().is_empty() || node.items().iter().any(|it| it.items().len() != 1) {
            return Err(node.expected("the x of each wall in 1D, as in [40, 60]"));
        }
        return node.items().iter().map(|x| Ok([coordinate(x)?, 0.0])).collect();
    }
    let ([x, y], mut points) = (domain.names(), Vec::new());
    let wanted = format!("two or more points of {x} and {y}, as in [[0, 30], [10, 35]]");
    for point in node.items() {
        let [x, y] = point.items() else { return Err(node.expected(&wanted)) };
        points.push([coordinate(x)?, coordinate(y)?]);
    }
    if points.iter().all(|point| *point == points[0]) {
        return Err(node.error("the line has no length; give two or more different points"));
    }
    Ok(points)
}
