//! The case of a law other than shallow water. Its sections are read by the same code where they are the same.

use gfq_input::{Document, Error, Expression, Node, Place, Result, Scope, Table, choices};

use super::checked::check_format;
use super::context::Context;
use super::domain::Domain;
use super::output::Output;
use super::scheme::{Quadrature, Scheme};
use super::time::Time;

#[rustfmt::skip]
const KEYS: &[&str] = &[
    "format", "constants", "domain", "physics", "initial", "perturbation", "exact", "boundary", "scheme", "time", "output",
];
const SIDES: [&str; 4] = ["left", "right", "bottom", "top"];

choices! {
    /// What lies beyond a side: the exact solution, the initial state, the state inside, or its mirror image.
    Side { Exact = "exact", Initial = "initial", Open = "open", Wall = "wall", Periodic = "periodic" }
}

/// What a law says of its cases.
pub struct Language<'a> {
    pub dimensions: usize,
    pub primitive: &'a [&'a str],
    pub physics: &'a [&'a str],
    /// The number of axes across which it has walls.
    pub walls: usize,
}

/// An expression for each primitive variable.
#[derive(Clone)]
pub struct Formulas {
    pub values: Vec<Expression>,
    pub place: Place,
}

#[derive(Clone)]
pub struct SmoothCase {
    pub scope: Scope,
    pub domain: Domain,
    /// The law reads it.
    pub physics: Table,
    pub initial: Formulas,
    pub perturbation: Formulas,
    pub exact: Option<Formulas>,
    /// The low and the high end of each axis.
    pub sides: Vec<Side>,
    pub degree: usize,
    pub quadrature: Quadrature,
    pub time: Time,
    pub frame_times: Vec<f64>,
}

impl SmoothCase {
    pub fn read(document: &Document, language: &Language) -> Result<Self> {
        let names = language.primitive;
        if let Some(k) = (0..names.len())
            .find(|&k| names[..k].iter().any(|it| it.eq_ignore_ascii_case(names[k])))
        {
            return Err(Error::input(format_args!(
                "keys ignore letter case, so the law must give its variable `{}` another name",
                names[k]
            )));
        }
        check_format(document)?;
        let root = document.table(KEYS)?;
        let (domain, scheme) = (
            root.table("domain", &["x", "y", "cells"])?,
            root.table("scheme", &["degree", "quadrature"])?,
        );
        if language.dimensions < 2 {
            domain.refuse(&["y"], "this law is 1D; remove it")?;
        }
        let constants = root.get("constants").map_or(Ok(&[][..]), Node::entries)?;
        let scope =
            Scope::of_constants(&[Domain::coordinates(&domain), &["t"]].concat(), constants)?;
        let context = Context { scope, data_folder: None, state_extras: &[], mesh: None };
        let domain = Domain::read(&domain, &context)?;
        let time = Time::read(&root.table("time", &["end", "cfl", "method"])?, &context)?;
        let output =
            Output::read(&root.table("output", &["every", "times"])?, &domain, &time, &context)?;

        let formulas = |section: &str, default: Option<f64>| -> Result<Formulas> {
            let table = root.table(section, language.primitive)?;
            let read = |key: &&str| match default.filter(|_| !table.has(key)) {
                Some(value) => Ok(value.into()),
                None => context.scope.expression(table.need(key)?, &[]),
            };
            let values = language.primitive.iter().map(read).collect::<Result<_>>()?;
            Ok(Formulas { values, place: table.place().clone() })
        };
        let exact = root.has("exact").then(|| formulas("exact", None)).transpose()?;
        Ok(Self {
            physics: root.table("physics", language.physics)?,
            initial: match &exact {
                Some(exact) if !root.has("initial") => exact.clone(),
                _ => formulas("initial", None)?,
            },
            perturbation: formulas("perturbation", Some(0.0))?,
            sides: read_sides(&root, domain.axes().count(), language)?,
            degree: Scheme::read_degree(&scheme, &context)?,
            quadrature: scheme.or("quadrature", Quadrature::GlobalFlux)?,
            frame_times: output.frame_times(time.need_end()?),
            scope: context.scope,
            exact,
            domain,
            time,
        })
    }
}

fn read_sides(root: &Table, axes: usize, language: &Language) -> Result<Vec<Side>> {
    let table = root.table("boundary", &[&SIDES[..2 * axes], &["all"]].concat())?;
    let mut sides = Vec::new();
    for (number, name) in SIDES[..2 * axes].iter().enumerate() {
        let node =
            table.get("all").filter(|_| !table.has(name)).map_or_else(|| table.need(name), Ok)?;
        let side = node.to()?;
        if side == Side::Exact && !root.has("exact") {
            return Err(node.error("the case has no [exact] section"));
        }
        if side == Side::Wall && number / 2 >= language.walls {
            return Err(
                node.error("this law names no momentum across this side, so it has no wall")
            );
        }
        if number % 2 == 1 && (side == Side::Periodic) != (sides[number - 1] == Side::Periodic) {
            return Err(node.error(format_args!(
                "`{}` and `{name}` must both be periodic, or neither",
                SIDES[number - 1]
            )));
        }
        sides.push(side);
    }
    Ok(sides)
}
