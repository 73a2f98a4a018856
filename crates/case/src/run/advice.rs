//! What to do about a warning or a breakdown, given what the case already has.

use gfq_input::{Error, ErrorKind};
use gfq_shallow_water as solver;

use crate::case::{Case, DEFAULT_CFL, Entropy, Flux, Limiter, Shape};

pub struct Advice {
    /// The key of each boundary, and its place in the case.
    pub sides: Vec<String>,
    forcing: String,
    /// For a scheme that is unstable.
    pub scheme: String,
    /// For a held level that drives the flow.
    pub level: &'static str,
}

impl Advice {
    pub fn new(case: &Case) -> Self {
        let (scheme, is_imported) = (&case.scheme, matches!(case.domain.shape, Shape::Imported(_)));
        let key = |(number, (name, side)): (usize, (&str, &crate::case::Boundary))| {
            format!(
                "{}: boundary.{}",
                side.place,
                if is_imported && number == 0 { "all" } else { name }
            )
        };
        let changes = [
            (scheme.limiter == Limiter::None, "scheme.limiter = \"auto\""),
            (scheme.entropy != Entropy::None, "scheme.entropy = \"none\""),
            (scheme.flux == Flux::Central, "scheme.flux = \"rusanov\""),
            (case.time.cfl > DEFAULT_CFL, "the default time.cfl"),
        ];
        let changes = Vec::from_iter(changes.into_iter().filter(|it| it.0).map(|it| it.1));
        Self {
            sides: case.boundary.sides().enumerate().map(key).collect(),
            forcing: case.forcing.as_ref().map(|it| it.place.to_string()).unwrap_or_default(),
            scheme: match changes.is_empty() {
                true => {
                    "check the bed, the boundary values and the forcing there, or lower time.cfl"
                        .into()
                }
                false => format!("use {}", changes.join(" and ")),
            },
            level: match case.physics.friction {
                Some(_) => "use kind = \"wave\" there, or give the inflow as a `flow`",
                None => "use kind = \"wave\" there, or add friction",
            },
        }
    }

    /// The error of a step that failed.
    pub fn explain(&self, cause: solver::Error) -> Error {
        let key = match cause {
            solver::Error::BoundaryValue { boundary, .. } => self.sides[boundary].clone(),
            solver::Error::ForcingValue { name, .. } => {
                format!(
                    "{}: forcing.{}{name}",
                    self.forcing,
                    if name == "drag" { "wind." } else { "" }
                )
            }
            solver::Error::Forcing(_) | solver::Error::Abandoned(_) => return cause.into(),
            _ => return Error::caused(ErrorKind::Breakdown, cause).advising(&self.scheme),
        };
        let advice = "look for what gives NaN or infinity: a division by zero, or the root or logarithm of a negative number";
        Error::caused(ErrorKind::Breakdown, cause).at(key).advising(advice)
    }
}
