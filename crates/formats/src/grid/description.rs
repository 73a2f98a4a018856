//! What a file says of itself, whatever its format.

use crate::system::System;
use crate::unit::Stated;

/// No field has values of this size, and marks for missing ones often have.
const HUGE: f64 = 1e30;

/// The unit of a file's coordinates, where it is stated apart from their system.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Units {
    #[default]
    Unstated,
    Degrees,
    /// Of length, but no more is said.
    Plane,
    /// Of so many metres.
    Length(f64),
}

/// The axes of the vector of which a file's values are a part.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum VectorAxes {
    /// The file's own x and y.
    File,
    /// East and north.
    Earth,
}

#[derive(Clone, Debug, Default)]
pub struct Description {
    pub vector_axes: Option<VectorAxes>,
    /// Whether it is called the first (0) or the second (1) part of a vector.
    pub vector_part: Option<usize>,
    /// Whether it is a single value that does not say where it was taken.
    pub is_placeless: bool,
    pub units: Units,
    pub system: Option<System>,
    /// The name of a system that it states and gfq does not know.
    pub unknown_system: Option<String>,
    /// What the system says of heights. It applies to no other values.
    pub heights: Stated,
    pub values: Stated,
    /// Stored numbers that mark a missing value.
    pub markers: Vec<f64>,
    /// A value is the stored number times the first, plus the second.
    pub packing: Option<[f64; 2]>,
    /// Whether lines of the grid are listed only if they have points.
    pub may_lack_lines: bool,
    /// What its reader has passed over, for the user to know.
    pub notes: Vec<String>,
    /// Whether a palette or flags show that the numbers are codes of classes.
    pub has_classes: bool,
    /// CF's `flag_values`, and the words of its `flag_meanings`.
    pub flags: (Vec<f64>, Vec<String>),
}

impl Description {
    pub fn set_system(&mut self, (system, heights): (System, Stated)) {
        self.system = Some(system);
        if heights.unit.is_some() {
            self.heights = heights;
        }
    }

    /// Takes an item of metadata, by a name that GDAL or CF gives it.
    pub fn take_item(&mut self, name: &str, text: &str) {
        let text = text.trim();
        match &*name.to_lowercase() {
            "unittype" | "units" | "unit" if !text.is_empty() => {
                self.values.unit = Some(text.into())
            }
            "positive" if ["up", "down"].contains(&&*text.to_lowercase()) => {
                self.values.is_down = Some(text.eq_ignore_ascii_case("down"));
            }
            "standard_name" if text.starts_with("sea_floor_depth") || text == "depth" => {
                self.values.is_down.get_or_insert(true);
            }
            "standard_name" if text.ends_with("_wind") => {
                let has = |starts: [&str; 2]| starts.iter().any(|start| text.starts_with(start));
                let stated = match has(["x_", "y_"]) || text.starts_with("grid_") {
                    true => Some(VectorAxes::File),
                    false => has(["eastward_", "northward_"]).then_some(VectorAxes::Earth),
                };
                self.vector_axes = self.vector_axes.or(stated);
                let is_second = text.starts_with("y_") || text.contains("northward");
                self.vector_part = stated.map(|_| usize::from(is_second));
            }
            // Converters of GRIB call every wind eastward, and keep the truth here.
            "grib_uvrelativetogrid" if !text.is_empty() => {
                self.vector_axes =
                    Some(if text == "0" { VectorAxes::Earth } else { VectorAxes::File });
            }
            "flag_values" => {
                let codes = text.split([' ', ',', '{', '}']).filter_map(|it| it.parse().ok());
                self.take_flags(codes.collect(), "");
            }
            "flag_meanings" => self.take_flags(Vec::new(), text),
            "layer_type" => self.has_classes |= text.eq_ignore_ascii_case("thematic"),
            _ => {}
        }
    }

    /// Takes CF's `flag_values` and `flag_meanings`. Either is empty if it is absent.
    pub fn take_flags(&mut self, codes: Vec<f64>, meanings: &str) {
        let names = Vec::from_iter(meanings.split_whitespace().map(String::from));
        self.has_classes |= !codes.is_empty() || !names.is_empty();
        if !codes.is_empty() {
            self.flags.0 = codes;
        }
        if !names.is_empty() {
            self.flags.1 = names;
        }
    }

    /// Each code with its name, if the file has as many of the one as of the other.
    pub fn class_names(&self) -> impl Iterator<Item = (f64, &String)> {
        let (codes, names) = &self.flags;
        codes.iter().copied().zip(names).filter(|_| codes.len() == names.len())
    }

    /// The value that a stored number stands for, or NaN. `missing` is the user's marker.
    pub fn unpacked(&self, stored: f64, missing: Option<f64>) -> f64 {
        // A marker is written in decimal, while the file may hold it in single precision.
        let marks = |value: f64, marker: f64| value == marker || value == f64::from(marker as f32);
        let value = self.packing.map_or(stored, |[scale, offset]| stored * scale + offset);
        let is_marked = self.markers.iter().chain(&missing).any(|&marker| marks(stored, marker))
            || missing.is_some_and(|marker| marks(value, marker));
        if value.abs() < HUGE && !is_marked { value } else { f64::NAN }
    }
}
