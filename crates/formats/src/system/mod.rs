//! Map systems: what x and y mean, and the way from one system to another.

pub(crate) mod arc_info;
pub(crate) mod cf;
pub(crate) mod compass;
mod datum;
mod datum_names;
mod definition;
pub(crate) mod geokeys;
mod plane;
mod registry;
mod rotation;
#[cfg(test)]
mod spelling_tests;
mod terms;
#[cfg(test)]
mod tests;
mod text;
mod transform;
pub(crate) mod vertical;
mod wkt;
mod wkt_terms;

pub(crate) use self::compass::Directions;
pub(crate) use self::definition::EARTH_RADIUS;
pub use self::definition::{System, Unusable};
pub(crate) use self::transform::Passage;
pub use self::transform::Transform;
