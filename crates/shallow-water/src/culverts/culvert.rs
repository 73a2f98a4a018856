//! A culvert as its user states it.

/// The cross-section of a culvert, in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum CulvertShape {
    /// A circle of this diameter.
    Round(f64),
    /// A rectangle of this width and this height.
    Box(f64, f64),
}

/// The form of both ends of a culvert.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Entrance {
    /// A square edge in a headwall.
    #[default]
    Square,
    /// A pipe's groove end in a headwall, or a box with wingwalls at 30° to 75°.
    Flared,
    /// A thin pipe that projects from the fill, or a box with parallel wingwalls.
    Projecting,
}

/// A pipe or a box that joins two places, and flows either way. On a line, it joins two parts of a strip 1 m wide.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Culvert {
    /// The x and y of its ends. Its discharge is positive from the first to the second.
    pub ends: [[f64; 2]; 2],
    /// The elevation of its floor at each.
    pub inverts: [f64; 2],
    /// That of one barrel.
    pub shape: CulvertShape,
    /// The number of like barrels side by side. One at first.
    pub barrels: usize,
    /// By default, the distance between its ends.
    pub length: Option<f64>,
    /// Manning's coefficient of the barrel. At first it is 0.013, as for concrete.
    pub manning: f64,
    /// The form of its ends.
    pub entrance: Entrance,
}

impl Culvert {
    /// One barrel of concrete, with square edges.
    pub fn new(ends: [[f64; 2]; 2], inverts: [f64; 2], shape: CulvertShape) -> Self {
        Self {
            ends,
            inverts,
            shape,
            barrels: 1,
            length: None,
            manning: 0.013,
            entrance: Entrance::Square,
        }
    }
}

impl CulvertShape {
    /// Its width and its height.
    pub fn size(self) -> [f64; 2] {
        match self {
            Self::Round(diameter) => [diameter; 2],
            Self::Box(width, height) => [width, height],
        }
    }
}
