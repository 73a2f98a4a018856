//! What a figure shows.

/// Panels in rows, under one title.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Figure {
    /// Shown above all panels.
    pub title: String,
    /// The number of panels in a row.
    pub columns: usize,
    /// Row by row.
    pub panels: Vec<Panel>,
}

impl Figure {
    /// Panels in rows of `columns`.
    pub fn new(title: &str, columns: usize, panels: Vec<Panel>) -> Self {
        Self { title: title.into(), columns, panels }
    }
}

/// One pair of axes, and what is drawn in them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Panel {
    /// May be empty.
    pub title: String,
    /// The horizontal axis.
    pub x: Axis,
    /// The vertical axis, or the second horizontal one of a surface.
    pub y: Axis,
    /// The data.
    pub content: Content,
    /// Values that differ by less are drawn level, on a linear scale.
    pub round_off: f64,
}

impl Panel {
    /// A panel whose axes are linear, have these labels and follow the data.
    pub fn new(title: &str, labels: [&str; 2], content: Content) -> Self {
        let [x, y] = labels.map(|label| Axis { label: label.into(), ..Axis::default() });
        Self { title: title.into(), x, y, content, round_off: 0.0 }
    }

    /// Such a panel of plain curves.
    pub fn lines(title: &str, labels: [&str; 2], series: Vec<Series>) -> Self {
        Self::new(title, labels, Content::Lines { series, slopes: Vec::new(), floor: None })
    }
}

/// An axis of a panel.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Axis {
    /// May be empty.
    pub label: String,
    /// Applies to lines only. Values that are not positive are left out.
    pub log: bool,
    /// Clips the data. An end that the axis cannot show, such as NaN, follows the data instead.
    pub range: Option<[f64; 2]>,
    /// The vertical axes of lines with the same name here have one scale.
    pub shared: Option<String>,
}

/// What a panel shows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Content {
    /// Curves and markers.
    Lines {
        /// From back to front.
        series: Vec<Series>,
        /// Drawn only on log-log axes.
        slopes: Vec<Slope>,
        /// The round-off level of a logarithmic y axis, shaded when the data come near it.
        floor: Option<f64>,
    },
    /// A field from above, in colours.
    Map(Field),
    /// A field from above, as lines of equal value.
    Contours(Field),
    /// A field as a shaded surface in a box.
    Surface(Field),
}

/// One curve.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Series {
    /// If empty, the series is not in the legend.
    pub label: String,
    /// By default, the next of a colour-blind-safe palette.
    pub colour: Option<Colour>,
    /// The line between the points.
    pub stroke: Stroke,
    /// Whether each point is marked.
    pub markers: bool,
    /// Separate polylines, so that jumps show. A point that is not finite also leaves a gap.
    pub pieces: Vec<Vec<[f64; 2]>>,
}

impl Series {
    /// A solid line without markers.
    pub fn new(label: &str, pieces: Vec<Vec<[f64; 2]>>) -> Self {
        Self { label: label.into(), pieces, ..Self::default() }
    }

    /// The same series in another colour and stroke.
    pub fn styled(self, colour: Option<Colour>, stroke: Stroke) -> Self {
        Self { colour, stroke, ..self }
    }

    /// The same series with its points marked.
    pub fn marked(self) -> Self {
        Self { markers: true, ..self }
    }
}

/// The colour of a series.
#[allow(missing_docs, reason = "the names say it")]
#[non_exhaustive]
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Colour {
    Blue = 0x0072b2,
    Red = 0xd53e00,
    Black = 0x000000,
    Magenta = 0xcc59a7,
    Yellow = 0xc2b000,
    Green = 0x009e73,
    Orange = 0xe69400,
    Purple = 0x552a99,
    Grey = 0x888888,
    Brown = 0x8c5120,
    Cyan = 0x46b4e9,
}

/// The line of a series.
#[allow(missing_docs, reason = "the names say it")]
#[non_exhaustive]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Stroke {
    #[default]
    Solid,
    Dashed,
    Dotted,
    None,
}

/// A reference slope, beside the fine end of a series.
#[derive(Clone, Copy, Debug)]
pub struct Slope {
    /// The exponent of the power law.
    pub order: f64,
    /// The index of the series.
    pub series: usize,
}

/// Values on an evenly spaced grid that includes both ends of each side.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Field {
    /// For the colour bar or the z axis.
    pub label: String,
    /// The places of the columns.
    pub x: Vec<f64>,
    /// The places of the rows.
    pub y: Vec<f64>,
    /// x varies fastest. NaN is dry land.
    pub values: Vec<f64>,
    /// The ends of the colour scale. By default they follow the data.
    pub range: Option<[f64; 2]>,
    /// Asks for diverging colours about this value.
    pub centre: Option<f64>,
    /// Whether the scale starts at 0, as for a depth or a speed.
    pub starts_at_zero: bool,
    /// Drawn with a [`Content::Map`] only.
    pub scenery: Option<Scenery>,
}

/// What lies under a map, and what is marked on it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Scenery {
    /// Empty, or the elevation at each place of the field. It is shaded in grey where the field is
    /// NaN, and left white where it is NaN itself.
    pub ground: Vec<f64>,
    /// Faint lines, such as the faces of a mesh.
    pub mesh: Vec<Vec<[f64; 2]>>,
    /// Thin lines, such as walls.
    pub lines: Vec<Vec<[f64; 2]>>,
    /// Dots. If they are few, the earlier ones get their names, as far as there is room.
    pub places: Vec<(String, [f64; 2])>,
}

impl Field {
    /// A field in sequential colours that follow its values.
    pub fn new(label: &str, [x, y]: [Vec<f64>; 2], values: Vec<f64>) -> Self {
        Self { label: label.into(), x, y, values, ..Self::default() }
    }
}
