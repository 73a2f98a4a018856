//! Plain data as SVG figures, with the same bytes on every machine.
//!
//! ```
//! use gfq_plot::{Figure, Panel, Series};
//!
//! let depth = Series::new("depth", vec![vec![[0.0, 2.0], [1.0, 1.5]]]);
//! let panel = Panel::lines("At rest", ["x", "h"], vec![depth]);
//! assert!(Figure::new("A lake", 1, vec![panel]).to_svg()?.contains("<title>A lake</title>"));
//! # Ok::<(), gfq_plot::Error>(())
//! ```
//!
//! The charts of plotters draw the axes, grids, series, legends and boxes. This crate adds:
//!
//! - ticks for ranges as small as round-off, computed with `libm`;
//! - a layout that makes room for wrapped text, without fonts;
//! - clipping, thinning and dash patterns for curves;
//! - slope triangles, and notes on clipped data and round-off;
//! - maps, contours and shaded surfaces, with their pixels embedded as PNG;
//! - relief under a map, and lines and named places on it.

mod axes;
mod error;
mod figure;
mod grid;
mod image;
mod layout;
mod legend;
mod lines;
mod map;
mod marks;
mod notes;
mod pen;
mod polyline;
mod relief;
mod scale;
mod sheet;
mod surface;
mod svg;
#[cfg(test)]
mod tests;
mod text;
mod ticks;

pub use error::Error;
pub use figure::{Axis, Colour, Content, Field, Figure, Panel, Scenery, Series, Slope, Stroke};

impl Figure {
    /// Fails for a field whose values do not match its coordinates. All other data can be drawn.
    pub fn to_svg(&self) -> Result<String, Error> {
        svg::document(&self.title, layout::arrange(self)?)
    }
}
