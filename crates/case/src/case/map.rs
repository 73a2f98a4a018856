//! `domain.map`: the image of the unit square, from expressions or from a file of corners.

use std::sync::Arc;

use gfq_formats::corners::Corners;
use gfq_input::{Coordinate, Error, Expression, Node, Place, Point, Result};

use super::context::{Context, FRACTIONS};
use super::file::DataFile;

/// The places on each side by which the box around a map is found.
const OUTLINE: u32 = 4096;

#[derive(Clone, Debug)]
pub enum MapSource {
    /// That of x, and in 2D that of y.
    Formulas(Vec<Expression>),
    /// With the names of its two variables.
    File(DataFile, [String; 2], Arc<Corners>),
}

#[derive(Clone, Debug)]
pub struct Map {
    pub source: MapSource,
    pub place: Place,
}

impl Map {
    pub fn is_2d(node: &Node) -> bool {
        ["y", "file", "data"].iter().any(|key| node.get(key).is_some())
    }

    pub(super) fn read(node: &Node, context: &Context) -> Result<Self> {
        let (table, place) =
            (node.table(&["x", "y", "file", "data", "source"])?, node.place().clone());
        if table.has("file") || table.has("data") {
            let file = DataFile::read(&table, context)?;
            let names: [String; 2] = [table.or("x", "x".into())?, table.or("y", "y".into())?];
            let corners = Corners::read(&file.path, names.each_ref().map(String::as_str));
            let corners = corners.map_err(|cause| Error::from(cause).at(&place))?;
            return Ok(Self { source: MapSource::File(file, names, corners.into()), place });
        }
        let fractions = &FRACTIONS[..1 + usize::from(Self::is_2d(node))];
        let formula = |node: &Node| {
            let formula = context.scope.expression(node, fractions)?;
            let coordinates = [Coordinate::X, Coordinate::Y, Coordinate::T];
            if coordinates.into_iter().any(|it| formula.uses(it)) || formula.uses_field(|_| true) {
                let names = fractions.join(" and ");
                return Err(node.error(format_args!("may depend only on {names}, from 0 to 1")));
            }
            Ok(formula)
        };
        let formulas = [table.need("x")?].into_iter().chain(table.get("y")).map(formula);
        Ok(Self { source: MapSource::Formulas(formulas.collect::<Result<_>>()?), place })
    }

    pub fn at(&self, fractions: [f64; 2]) -> [f64; 2] {
        match &self.source {
            MapSource::File(.., corners) => corners.at(fractions),
            MapSource::Formulas(formulas) => [0, 1].map(|d| {
                formulas
                    .get(d)
                    .map_or(0.0, |it| it.value_with(&Point::new(0.0, 0.0, 0.0), &fractions))
            }),
        }
    }

    /// The ranges of x and y on its outline, within which a map that does not fold stays.
    pub fn ranges(&self) -> [[f64; 2]; 2] {
        let marks = (0..=OUTLINE).map(|k| f64::from(k) / f64::from(OUTLINE));
        let outline = marks.flat_map(|it| [[it, 0.0], [it, 1.0], [0.0, it], [1.0, it]]);
        let places = Vec::from_iter(outline.map(|fractions| self.at(fractions)));
        [0, 1].map(|d| {
            [f64::min, f64::max].map(|pick| places.iter().map(|it| it[d]).fold(f64::NAN, pick))
        })
    }
}
