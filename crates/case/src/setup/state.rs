//! Initial and exact states: from what the case says to water at nodes.

use std::collections::HashMap;
use std::sync::Arc;

use gfq_formats::Quantity;
use gfq_input::{Elementary, Place, Point, Result};
use gfq_shallow_water::{Axis, Equilibrium, Ground, Mesh, Problem, Regime, Water};

use super::earlier::Earlier;
use super::field::Field;
use super::loader::Loader;
use super::subgrid::FineTerrain;
use super::terrain::{GroundRow, Terrain};
use crate::case::{self, Flow, Head, Height, Motion};

/// A depth this little below zero, against the terms that it may come from, is round-off.
const ROUND_OFF: f64 = 1e-14;

#[derive(Clone)]
pub struct Fields {
    pub height: Field,
    pub height_is_surface: bool,
    /// Along x and y, each with whether it is a velocity rather than a discharge.
    pub motion: [(Field, bool); 2],
}

#[derive(Clone)]
pub enum Model {
    Fields(Box<Fields>),
    Equilibrium(case::Equilibrium),
    Earlier(Arc<Earlier>),
}

#[derive(Clone)]
pub struct State {
    pub model: Model,
    pub place: Place,
}

impl Fields {
    /// Land above a given surface is dry. A given depth is taken as it is, even if negative.
    pub fn water<T: Elementary>(&self, point: &Point<T>, bed: T) -> Water<T> {
        let (zero, height) = (T::from(0.0), self.height.at(point, bed));
        let h = if self.height_is_surface { height - bed } else { height };
        let is_dry = h < zero && (self.height_is_surface || h > (bed.abs() + 1.0) * -ROUND_OFF);
        if is_dry || h == zero {
            return Water::from([zero; 3]);
        }
        let [hu, hv] = self.motion.each_ref().map(|(field, is_velocity)| {
            let value = field.at(point, bed);
            if *is_velocity { h * value } else { value }
        });
        Water { h, hu, hv }
    }

    pub fn change_in_time(&self) -> bool {
        self.height.changes_in_time()
            || self.motion.iter().any(|(field, _)| field.changes_in_time())
    }

    fn checked_water<T: Elementary>(
        &self,
        terrain: &Terrain,
        point: &Point<T>,
        bed: T,
    ) -> Result<Water<T>> {
        let water = self.water(point, bed);
        terrain.require_finite(&self.height.place, "the depth", water.h, point)?;
        terrain.require_finite(&self.motion[0].0.place, "the flow along x", water.hu, point)?;
        terrain.require_finite(&self.motion[1].0.place, "the flow along y", water.hv, point)?;
        if water.h < T::from(0.0) {
            let (depth, position) =
                (gfq_formats::digits::brief(water.h.to_f64()), terrain.describe(point));
            return Err(self.height.place.error(format_args!(
                "the depth is negative, {depth}, at {position}; write max(0, ...) for dry land"
            )));
        }
        Ok(water)
    }
}

impl State {
    pub fn load(
        section: &str,
        (state, mesh): (&case::State, &Mesh),
        loader: &mut Loader,
    ) -> Result<Self> {
        let model = match &state.flow {
            Flow::Equilibrium(equilibrium) => Model::Equilibrium(*equilibrium),
            Flow::Earlier { run, time } => {
                let earlier =
                    Earlier::load(&format!("{section}.from"), &run.path, (*time, mesh), loader);
                Model::Earlier(Arc::new(earlier.map_err(|error| error.at(&state.place))?))
            }
            Flow::Fields { height, along_x, along_y } => {
                let (key, quantity, field) = match height {
                    Height::Surface(field) => ("surface", Quantity::Elevation, field),
                    Height::Depth(field) => ("depth", Quantity::Length, field),
                };
                let mut load = |key: &str, quantity, field: &case::Field| {
                    loader.field(&format!("{section}.{key}"), quantity, field)
                };
                let mut motion = |name: &str, motion: &Motion| match motion {
                    Motion::Discharge(field) => {
                        load(&format!("h{name}"), Quantity::Discharge, field)
                            .map(|field| (field, false))
                    }
                    Motion::Velocity(field) => {
                        load(name, Quantity::Speed, field).map(|field| (field, true))
                    }
                };
                let motion = [motion("u", along_x)?, motion("v", along_y)?];
                Model::Fields(Box::new(Fields {
                    height: load(key, quantity, field)?,
                    height_is_surface: key == "surface",
                    motion,
                }))
            }
        };
        Ok(Self { model, place: state.place.clone() })
    }

    /// The checked water along a row.
    pub fn row<T: Elementary>(
        &self,
        terrain: &Terrain,
        row: &GroundRow<T>,
    ) -> Result<Vec<Water<T>>> {
        match &self.model {
            Model::Fields(fields) => row
                .iter()
                .map(|(point, ground)| fields.checked_water(terrain, point, ground.bed))
                .collect(),
            Model::Earlier(earlier) => {
                let water = |(point, ground): &(Point<T>, Ground<T>)| {
                    let place = [point.x, point.y].map(T::to_f64);
                    let water = earlier.water(place, point.inside, ground.bed.to_f64());
                    Water::from(<[f64; 3]>::from(water).map(T::from))
                };
                Ok(row.iter().map(water).collect())
            }
            Model::Equilibrium(given) => {
                let points: Vec<_> = row.iter().map(|(point, ground)| (point.x, *ground)).collect();
                let between = |x| terrain.ground(&along(terrain, &row[0].0, x));
                let flow = self.equilibrium(given, terrain, &row[0].0)?;
                flow.profile(&terrain.physics, &points, between)
                    .map_err(|cause| super::refusal::explain(&self.place, &cause))
            }
        }
    }

    /// Gives a problem that holds this state the terrain between its nodes.
    pub fn fill_subcells(&self, problem: &mut Problem, terrain: Arc<FineTerrain>) {
        // An old node with another bed had tables. It counts as dry for now, so that it gets them again, however deep it is.
        let mut hidden = HashMap::new();
        if let Model::Earlier(earlier) = &self.model {
            problem.set_water(|site, bed, water| {
                if earlier.node_at([site.x, site.y], site.inside).is_none_or(|it| it.0 == bed) {
                    return water;
                }
                hidden.insert(site.index, (bed, water));
                Water::default()
            });
        }
        problem.set_terrain(terrain, |(node_bed, at_node), place @ [x, y], bed| {
            match &self.model {
                Model::Fields(fields) => fields.water(&Point::new(x, y, 0.0), bed),
                Model::Earlier(earlier) => earlier.water_in_subcell(place, bed),
                Model::Equilibrium(_) => {
                    Water { h: (at_node.h + node_bed - bed).max(0.0), ..at_node }
                }
            }
        });
        if let Model::Earlier(earlier) = &self.model {
            problem.set_water(|site, bed, water| {
                let without_tables =
                    hidden.get(&site.index).filter(|it| it.0 == bed && water.h == 0.0);
                let stored = earlier.stored([site.x, site.y], site.inside, bed);
                stored.or(without_tables.map(|it| it.1)).unwrap_or(water)
            });
        }
    }

    /// The flow along the row that holds `start`.
    pub fn equilibrium<T: Elementary>(
        &self,
        given: &case::Equilibrium,
        terrain: &Terrain,
        start: &Point<T>,
    ) -> Result<Equilibrium<T>> {
        let bed_at = |x: T| terrain.bed.at(&along(terrain, start, x), x);
        let x = given.at.map_or_else(|| crest(terrain.mesh.extent(Axis::X), bed_at), T::from);
        let (physics, bed, discharge) = (&terrain.physics, bed_at(x), T::from(given.discharge));
        let stated = given.regime.map(|regime| match regime {
            case::Regime::Subcritical => Regime::Subcritical,
            case::Regime::Supercritical => Regime::Supercritical,
            case::Regime::Transcritical => Regime::Transcritical,
        });
        let with_depth = |depth: T| {
            if depth <= T::from(0.0) {
                return Err(self.place.error("the surface lies below the bed there; raise it"));
            }
            Ok(Equilibrium::with_depth(physics, x, bed, discharge, depth))
        };
        let mut flow = match given.head {
            None => Equilibrium::transcritical(physics, x, bed, discharge),
            Some(Head::Depth(depth)) => with_depth(T::from(depth))?,
            Some(Head::Surface(surface)) => with_depth(T::from(surface) - bed)?,
            Some(Head::Energy(energy)) => {
                let head = T::from(energy) - T::from(given.v) * given.v * 0.5;
                Equilibrium::with_head(x, discharge, head, stated.unwrap_or(Regime::Subcritical))
            }
        };
        if stated.is_some_and(|stated| stated != flow.regime) {
            return Err(self.place.error(
                "the depth there belongs to the other regime; remove `regime` or change the depth",
            ));
        }
        flow.v = T::from(given.v);
        Ok(flow)
    }
}

/// The point at `x` on the row of `start`. At the ends of the domain it looks inwards.
fn along<T: Elementary>(terrain: &Terrain, start: &Point<T>, x: T) -> Point<T> {
    let [first, last] = terrain.mesh.extent(Axis::X);
    let (hair, position) = (start.inside[0] - first, x.to_f64());
    let inward = f64::from(i8::from(position == first) - i8::from(position == last));
    Point { x, inside: [position + inward * hair, start.inside[1]], ..*start }
}

/// Where the bed is highest: the best of many samples, then a ternary search around it.
fn crest<T: Elementary>([start, end]: [f64; 2], bed_at: impl Fn(T) -> T) -> T {
    const SAMPLES: u32 = 4000;
    let sample =
        |k: u32| T::from(start + (end - start) * f64::from(k.min(SAMPLES)) / f64::from(SAMPLES));
    let higher = |a: T, b: T| bed_at(b) > bed_at(a);
    let best =
        (1..=SAMPLES).fold(0, |best, k| if higher(sample(best), sample(k)) { k } else { best });
    let (mut low, mut high) = (sample(best.saturating_sub(1)), sample(best + 1));
    for _ in 0..120 {
        let third = (high - low) * (1.0 / 3.0);
        if higher(low + third, high - third) { low = low + third } else { high = high - third }
    }
    if higher(sample(best), low) { low } else { sample(best) }
}
