//! How curves and their markers look.

use plotters::element::ComposedElement;
use plotters::prelude::*;

use crate::figure::{Colour, Colour::*, Series, Stroke};
use crate::text::units;

pub const GRID_LINE: RGBColor = RGBColor(0xe4, 0xe4, 0xe4);
/// Okabe and Ito's colour-blind-safe set without its pale yellow, then two of Paul Tol's.
const PALETTE: [Colour; 9] = [Blue, Red, Green, Orange, Magenta, Cyan, Black, Purple, Grey];

/// The dashed lines of plotters take an element a dash, and depend on the platform's `hypot`.
/// So a line is tagged with an impossible opacity, for which the document puts a pattern.
pub const DASH_PATTERNS: [(Stroke, f64, &str); 2] =
    [(Stroke::Dashed, 2.0, "50 47"), (Stroke::Dotted, 3.0, "8 42")];

/// The radius of a marker exceeds the width of its line by this.
const MARKER_MARGIN: f64 = 1.6;

type Marker<C, DB> = ComposedElement<C, DB, Circle<(i32, i32), i32>, Polygon<(i32, i32)>>;

#[derive(Clone, Copy, PartialEq)]
pub struct Pen {
    pub colour: RGBColor,
    width: f64,
    stroke: Stroke,
    /// Counts through circle, square and diamond.
    marker: Option<usize>,
}

impl Pen {
    pub fn solid(colour: RGBColor, width: f64) -> Self {
        Self { colour, width, stroke: Stroke::Solid, marker: None }
    }

    /// For round markers of this radius.
    pub fn dot(colour: RGBColor, radius: f64) -> Self {
        Self { colour, width: radius - MARKER_MARGIN, stroke: Stroke::None, marker: Some(0) }
    }

    /// A pen for each series. Earlier ones are wider, so that they show from under later ones.
    pub fn for_series(all: &[Series]) -> Vec<Self> {
        let is_free = |&colour: &Colour| all.iter().all(|series| series.colour != Some(colour));
        let mut palette = PALETTE.into_iter().filter(is_free).chain(PALETTE.into_iter().cycle());
        let widening = (1.5 / all.len().saturating_sub(1).max(1) as f64).min(0.7);
        let pen = |(index, series): (usize, &Series)| {
            let colour = series.colour.or_else(|| palette.next()).unwrap_or(Black);
            let [_, red, green, blue] = (colour as u32).to_be_bytes();
            let width = 1.2 + widening * (all.len() - 1 - index) as f64;
            let marker = series.markers.then_some(index % 3);
            Self { colour: RGBColor(red, green, blue), width, stroke: series.stroke, marker }
        };
        all.iter().enumerate().map(pen).collect()
    }

    pub fn style(self) -> ShapeStyle {
        let dashes = DASH_PATTERNS.iter().find(|(stroke, ..)| *stroke == self.stroke);
        let opacity = dashes.map_or(f64::from(self.stroke != Stroke::None), |&(_, tag, _)| tag);
        self.colour.mix(opacity).stroke_width(units(self.width) as u32)
    }

    /// One type for all shapes: plotters leaves out the parts that are transparent.
    pub fn marker<C, DB: DrawingBackend>(self, at: C) -> Marker<C, DB> {
        let ink = |shown: bool| self.colour.mix(f64::from(shown)).filled();
        let [radius, s, d] =
            [1.0, 0.87, 1.23].map(|share| units(share * (MARKER_MARGIN + self.width)));
        let (a, b) = if self.marker == Some(1) { (s, s) } else { (d, 0) };
        EmptyElement::at(at)
            + Circle::new((0, 0), radius, ink(self.marker == Some(0)))
            + Polygon::new([(a, b), (-b, a), (-a, -b), (b, -a)], ink(self.marker > Some(0)))
    }
}
