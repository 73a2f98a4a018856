//! The culverts of a case, as the solver takes them.

use gfq_input::Result;
use gfq_shallow_water::{Culvert, Entrance};

use super::gauges::is_on;
use super::terrain::Terrain;
use crate::case;

pub fn load(given: &case::Culvert, terrain: &Terrain) -> Result<Culvert> {
    if !given.ends.iter().all(|&end| is_on(&terrain.mesh, end)) {
        return Err(given.place.error(format_args!(
            "an end of the culvert {:?} lies off the mesh; move it",
            given.name
        )));
    }
    let inverts = given.inverts.unwrap_or_else(|| given.ends.map(|end| terrain.bed_at(end)));
    let mut culvert = Culvert::new(given.ends, inverts, given.shape);
    (culvert.length, culvert.barrels) = (given.length, given.barrels);
    culvert.manning = given.manning.unwrap_or(culvert.manning);
    culvert.entrance = match given.entrance {
        case::Entrance::Square => Entrance::Square,
        case::Entrance::Flared => Entrance::Flared,
        case::Entrance::Projecting => Entrance::Projecting,
    };
    Ok(culvert)
}
