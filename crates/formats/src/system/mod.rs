//! Map systems: what x and y mean, and the way from one system to another.

pub(crate) mod arc_info;
pub(crate) mod cf;
mod definition;
pub(crate) mod geokeys;
mod plane;
mod terms;
#[cfg(test)]
mod tests;
mod transform;
pub(crate) mod vertical;
mod wkt;

pub(crate) use self::definition::EARTH_RADIUS;
pub use self::definition::{System, Unusable};
pub use self::transform::Transform;
