//! What the reader of each format gives.

/// A closed line. Its first point need not be repeated.
pub type Ring = Vec<[f64; 2]>;

/// What the geometries of a file are taken for.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Areas,
    /// Outlines count as closed lines.
    Lines,
}

/// A polygon as a file has it. A place is in it if an odd number of its rings go round that place.
///
/// If lines are wanted, `rings` are lines, and a closed one repeats its first point.
pub struct Feature {
    /// Where in the file it is, for messages.
    pub label: String,
    pub rings: Vec<Ring>,
    /// If lines are wanted: the third coordinate of each point in turn, or NaN.
    pub heights: Vec<f64>,
    pub value: f64,
}

impl Feature {
    pub fn area(label: String, rings: Vec<Ring>, value: f64) -> Self {
        Self { label, rings, heights: Vec::new(), value }
    }

    pub fn lines(label: String, lines: &[Vec<[f64; 3]>], value: f64) -> Self {
        let rings = lines.iter().map(|line| line.iter().map(|&[x, y, _]| [x, y]).collect());
        let heights = lines.iter().flatten().map(|point| point[2]).collect();
        Self { label, rings: rings.collect(), heights, value }
    }
}

/// An outline that ends on its first point.
pub fn closed(mut outline: Vec<[f64; 3]>) -> Vec<[f64; 3]> {
    if let [first, .., last] = outline[..]
        && first[..2] != last[..2]
    {
        outline.push(first);
    }
    outline
}

/// The number that a feature has for an attribute, among those that it has.
pub fn attribute_value(name: &str, mut found: Vec<(&str, Option<f64>)>) -> Result<f64, String> {
    // A shapefile's attributes come in any order, and the message lists them.
    found.sort_by_key(|(own, _)| (*own != name, *own));
    match found.iter().find(|(own, _)| own.eq_ignore_ascii_case(name)) {
        Some((_, Some(value))) if value.is_finite() => Ok(*value),
        Some(_) => Err(format!("has no number for {name:?}; give it one")),
        None => {
            let names = Vec::from_iter(found.iter().map(|(own, _)| own));
            Err(format!("has no attribute {name:?}; choose `variable` from {names:?}"))
        }
    }
}
