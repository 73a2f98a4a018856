//! The culverts of a case, as the solver takes them.

use gfq_formats::digits::brief;
use gfq_input::Result;
use gfq_shallow_water::{Culvert, Entrance};

use super::gauges::is_on;
use super::terrain::Terrain;
use crate::case;

/// Both inverts are suspect if they lie this many times the culvert's height above the bed.
const HIGHEST_INVERT: f64 = 3.0;

/// What looks wrong is added to the `doubts`.
pub fn load(given: &case::Culvert, terrain: &Terrain, doubts: &mut Vec<String>) -> Result<Culvert> {
    if !given.ends.iter().all(|&end| is_on(&terrain.mesh, end)) {
        return Err(given.place.error(format_args!(
            "an end of the culvert {:?} lies off the mesh; move it",
            given.name
        )));
    }
    let beds = given.ends.map(|end| terrain.bed_at(end));
    let (inverts, [_, height]) = (given.inverts.unwrap_or(beds), given.shape.size());
    if (0..2).all(|end| inverts[end] > beds[end] + HIGHEST_INVERT * height) {
        doubts.push(format!(
            "{}: both inverts of the culvert {:?} lie far above the bed, which is at {} and {}; check their datum",
            given.place, given.name, brief(beds[0]), brief(beds[1])
        ));
    }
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
