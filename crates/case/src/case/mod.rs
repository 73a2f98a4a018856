//! The case language: text in, a checked case out. No data file is opened here.

mod array;
mod boundary;
mod checked;
mod context;
mod crests;
mod crs;
mod culverts;
mod domain;
mod field;
mod file;
mod forcing;
mod gauges;
mod json;
mod map;
mod output;
mod physics;
mod rating;
mod regions;
mod scheme;
mod smooth;
mod state;
#[cfg(test)]
mod tests;
mod time;

pub use self::domain::{EARTH_RADIUS, MAX_MAPPED_NODES, Shape};
pub use self::map::{Map, MapSource};
pub use self::regions::{Condition, Imported};
pub use array::Array;
pub use boundary::{Boundary, BoundaryKind, Signal, SignalSource};
pub use checked::{Case, TEMPLATE, TEMPLATES};
pub use crests::{Crest, CrestSource};
pub use crs::Crs;
pub use culverts::{Culvert, Entrance};
pub use domain::Domain;
pub use field::{Field, FieldSource, Formula};
pub use file::{
    After, Column, DataFile, DateOrder, FieldFile, FileTime, Interval, Positive, SeriesFile,
};
pub use forcing::{Driver, Forcing, Inflow};
pub use gauges::{Gauge, GaugeFile, MAX_GAUGES, Observed, Section, is_name};
pub use output::Maps;
pub use physics::{FrictionLaw, Viscosity};
pub use rating::{Rating, RatingSource};
pub use scheme::{BedSampling, BedSlope, Entropy, EntropyBalance, Flux, Limiter, Quadrature};
pub use smooth::{Formulas, Language, Side, SmoothCase};
pub use state::{Balance, Equilibrium, Flow, Head, Height, Motion, Regime, State};
pub use time::{DEFAULT_CFL, WrittenDate};
