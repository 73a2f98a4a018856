//! Things to draw, with the room that they take, in pixels with y downwards. plotters needs the
//! size of the page first, so they wait here until all are placed.

use kurbo::{Point, Rect, Vec2};
use plotters::prelude::*;

use crate::text::{self, SMALL_SIZE, font};

pub type Side = LabelAreaPosition;
pub type Area<'a> = DrawingArea<SVGBackend<'a>, plotters::coord::Shift>;
pub type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;
type Painter = Box<dyn FnOnce(&Area) -> Drawn>;

pub enum Layer {
    Paint(Painter),
    /// Above all that is painted.
    Png(Vec<u8>),
    /// Beneath it.
    Backdrop(Vec<u8>),
}

impl Layer {
    pub fn sent_back(self) -> Self {
        if let Self::Png(png) = self { Self::Backdrop(png) } else { self }
    }
}

#[derive(Default)]
pub struct Sheet {
    /// What captions are centred on.
    pub frame: Rect,
    pub bounds: Rect,
    pub layers: Vec<(Rect, Layer)>,
}

impl Sheet {
    pub fn new(width: f64, height: f64) -> Self {
        let frame = Rect::new(0.0, 0.0, width, height).round();
        Self { frame, bounds: frame, layers: Vec::new() }
    }

    pub fn paint(&mut self, room: Rect, painter: impl FnOnce(&Area) -> Drawn + 'static) {
        self.bounds = self.bounds.union(room);
        self.layers.push((room, Layer::Paint(Box::new(painter))));
    }

    pub fn insert(&mut self, other: Self, offset: Vec2) {
        self.bounds = self.bounds.union(other.bounds + offset);
        self.layers.extend(other.layers.into_iter().map(|(room, layer)| (room + offset, layer)));
    }

    pub fn write(&mut self, text: &str, room: Rect, style: TextStyle<'static>) {
        let (text, middle) = (text.to_owned(), |(w, h)| (w as i32 / 2, h as i32 / 2));
        if !text.is_empty() {
            self.paint(room, move |area| area.draw_text(&text, &style, middle(area.dim_in_pixel())))
        }
    }

    /// Small text to the left (-1) or to the right (1) of a point.
    pub fn note(&mut self, text: &str, at: Point, away: f64) {
        self.write(text, text::room(text, SMALL_SIZE, at, away), font(SMALL_SIZE));
    }

    /// Wrapped text along a side of the frame, beyond all that is drawn so far.
    pub fn caption(&mut self, side: Side, text: &str, size: f64) {
        let upright = matches!(side, Side::Left | Side::Right);
        let length = if upright { self.frame.height() } else { self.frame.width() };
        // Text may overhang a short side, rather than become a tower of words.
        let lines = text::wrap(text, size, length.max(14.0 * size));
        let (edge, (x, y)) = (self.bounds.inset(6.5 + 0.5 * size), self.frame.center().into());
        for (index, line) in lines.iter().enumerate() {
            let [before, after] = [index, lines.len() - 1 - index].map(|n| 1.3 * size * n as f64);
            let at = match side {
                Side::Top => (x, edge.y0 - after),
                Side::Bottom => (x, edge.y1 + before),
                Side::Left => (edge.x0 - after, y),
                Side::Right => (edge.x1 + before, y),
            };
            let width = text::width(line, size);
            let extent = if upright { (size, width) } else { (width, size) };
            let turn = if upright { FontTransform::Rotate270 } else { FontTransform::None };
            self.write(line, Rect::from_center_size(at, extent), font(size).transform(turn));
        }
    }
}
