//! What the reader of each format gives.

use unicode_normalization::UnicodeNormalization;

use crate::grid::description::Description;

pub type Point = [f64; 2];
/// A closed line. Its first point need not be repeated.
pub type Ring = Vec<Point>;

/// What the geometries of a file are taken for.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Areas,
    /// Outlines count as closed lines.
    Lines,
}

/// One of a feature's geometries, with NaN for absent third coordinates.
pub enum Geometry {
    Points,
    Line(Vec<[f64; 3]>),
    /// With whether the first ring is the outline, and all others are its holes.
    Rings(Vec<Vec<[f64; 3]>>, bool),
}

/// A polygon as a file has it. A place is in it if an odd number of its rings go round that place.
///
/// If lines are wanted, `rings` are lines, and a closed one repeats its first point.
#[derive(Default)]
pub struct Feature {
    /// Where in the file it is, for messages.
    pub label: String,
    pub rings: Vec<Ring>,
    /// Whether all other rings must lie within the first.
    pub has_outline: bool,
    /// Whether it is a line that does not close, where an area is wanted.
    pub is_open: bool,
    /// If lines are wanted: the third coordinate of each point in turn, or NaN.
    pub heights: Vec<f64>,
    /// The attribute that was asked for, as text. Empty if it is null.
    pub attribute: String,
}

#[derive(Default)]
pub struct Contents {
    pub features: Vec<Feature>,
    pub description: Description,
    /// The features that are points, and those that have no geometry.
    pub points: usize,
    pub blanks: usize,
}

impl Contents {
    /// Each area becomes a feature of its own, while lines stay together.
    pub fn add(&mut self, wanted: Wanted, label: &str, attribute: &str, mut all: Vec<Geometry>) {
        let flat = |line: &Vec<[f64; 3]>| Ring::from_iter(line.iter().map(|&[x, y, _]| [x, y]));
        let new =
            || Feature { label: label.into(), attribute: attribute.into(), ..Feature::default() };
        if all.extract_if(.., |it| matches!(it, Geometry::Points)).count() > 0 {
            self.points += 1;
            if all.is_empty() {
                return;
            }
        }
        let (count, mut lines) = (self.features.len(), Vec::new());
        for geometry in all {
            let (rings, has_outline, is_open) = match (geometry, wanted) {
                (Geometry::Line(line), Wanted::Areas) => {
                    let is_open = line.first().map(|it| &it[..2]) != line.last().map(|it| &it[..2]);
                    (vec![line], false, is_open)
                }
                (Geometry::Rings(rings, has_outline), Wanted::Areas) => (rings, has_outline, false),
                (Geometry::Line(line), Wanted::Lines) => {
                    lines.push(line);
                    continue;
                }
                (Geometry::Rings(rings, _), Wanted::Lines) => {
                    lines.extend(rings.into_iter().map(closed));
                    continue;
                }
                (Geometry::Points, _) => continue,
            };
            if rings.iter().any(|ring| !ring.is_empty()) {
                let rings = rings.iter().map(flat).collect();
                self.features.push(Feature { rings, has_outline, is_open, ..new() });
            }
        }
        if wanted == Wanted::Lines {
            let heights = lines.iter().flatten().map(|point| point[2]).collect();
            self.features.push(Feature {
                rings: lines.iter().map(flat).collect(),
                heights,
                ..new()
            });
        }
        self.blanks += usize::from(self.features.len() == count);
    }
}

/// An outline that ends on its first point.
fn closed(mut outline: Vec<[f64; 3]>) -> Vec<[f64; 3]> {
    if let [first, .., last] = outline[..]
        && first[..2] != last[..2]
    {
        outline.push(first);
    }
    outline
}

/// An accent may be stored with its letter, or after it.
pub fn is_same_text(a: &str, b: &str) -> bool {
    a == b || !(a.is_ascii() && b.is_ascii()) && a.nfc().eq(b.nfc())
}

/// Where among a file's attributes that of this name is, in any letter case if need be.
pub fn find_attribute(name: &str, all: &[&str]) -> Result<usize, String> {
    let lower = name.to_lowercase();
    let exact = all.iter().position(|own| *own == name);
    exact.or_else(|| all.iter().position(|own| own.to_lowercase() == lower)).ok_or_else(|| {
        let mut names = all.to_vec();
        names.sort_unstable();
        format!("it has no attribute {name:?}; choose `variable` from {names:?}")
    })
}
