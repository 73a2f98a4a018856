//! Plain data as SVG figures, with the same bytes on every machine.
//!
//! Each panel is drawn alone, about the top left corner of its axes, and `layout` then makes room
//! for whatever it drew. Lengths are in pixels, with y downwards.

mod axes;
mod colour;
mod colour_bar;
mod contours;
mod drawing;
mod geometry;
mod grid;
mod image;
mod layout;
mod legend;
mod lines;
mod map;
mod occupancy;
mod pen;
mod scale;
mod slope;
mod surface;
mod svg;
#[cfg(test)]
mod tests;
mod text;
mod thinning;
mod ticks;

pub use colour::Colour;
pub use pen::Stroke;

use crate::error::Result;

/// Panels in rows of `columns`, under one title.
#[derive(Clone, Debug)]
pub struct Figure {
    pub title: String,
    pub columns: usize,
    pub panels: Vec<Panel>,
}

impl Figure {
    /// Fails for a field whose values do not match its coordinates. All other data can be drawn.
    pub fn to_svg(&self) -> Result<String> {
        svg::document(&self.title, &layout::arrange(self)?)
    }
}

#[derive(Clone, Debug)]
pub struct Panel {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub content: Content,
}

#[derive(Clone, Debug, Default)]
pub struct Axis {
    pub label: String,
    /// Applies to lines only. Values that are not positive are left out.
    pub log: bool,
    /// Clips the data. An end that the axis cannot show, such as NaN, follows the data instead.
    pub range: Option<[f64; 2]>,
}

#[derive(Clone, Debug)]
pub enum Content {
    Lines {
        series: Vec<Series>,
        slopes: Vec<Slope>,
        /// The round-off level of a logarithmic y axis, shaded when the data come near it.
        floor: Option<f64>,
    },
    Map(Field),
    Contours(Field),
    Surface(Field),
}

#[derive(Clone, Debug, Default)]
pub struct Series {
    /// If empty, the series is not in the legend.
    pub label: String,
    /// By default, the next of a colour-blind-safe palette.
    pub colour: Option<Colour>,
    pub stroke: Stroke,
    pub markers: bool,
    /// Separate polylines, so that jumps show. A point that is not finite also leaves a gap.
    pub pieces: Vec<Vec<[f64; 2]>>,
}

/// A reference slope on log-log axes, beside the fine end of the series with the given index.
#[derive(Clone, Copy, Debug)]
pub struct Slope {
    pub order: f64,
    pub series: usize,
}

/// Values on an evenly spaced grid that includes both ends of each side.
#[derive(Clone, Debug, Default)]
pub struct Field {
    /// For the colour bar or the z axis.
    pub label: String,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    /// x varies fastest. NaN is dry land.
    pub values: Vec<f64>,
    pub range: Option<[f64; 2]>,
    /// Asks for diverging colours about this value.
    pub centre: Option<f64>,
}
