//! `[initial]`, `[exact]` and `[perturbation]`: states of the water.

use gfq_input::{Node, Place, Result, Table, choices};

use super::context::Context;
use super::domain::Domain;
use super::field::Field;
use super::file::DataFile;

const FLOW_KEYS: &[&str] = &["surface", "depth", "hu", "u", "hv", "v", "equilibrium"];
pub const INITIAL_KEYS: &[&str] =
    &["surface", "depth", "hu", "u", "hv", "v", "equilibrium", "balance", "from", "time"];
pub const PERTURBATION_KEYS: &[&str] = &["surface", "u", "v"];
const EQUILIBRIUM_KEYS: &[&str] = &["discharge", "energy", "depth", "surface", "at", "v", "regime"];

choices! {
    /// The scheme whose discrete steady state replaces the initial state.
    Balance { None = "none", GlobalFlux = "global-flux", Collocated = "collocated" }
}
choices! {
    Regime {
        Subcritical = "subcritical",
        Supercritical = "supercritical",
        Transcritical = "transcritical",
    }
}

#[derive(Clone, Debug)]
pub struct State {
    pub flow: Flow,
    /// Where the surface, the depth or the equilibrium is given.
    pub place: Place,
}

#[derive(Clone, Debug)]
pub enum Flow {
    Fields {
        height: Height,
        along_x: Motion,
        along_y: Motion,
    },
    Equilibrium(Equilibrium),
    /// A frame of an earlier run: the one at `time`, or the last.
    Earlier {
        run: DataFile,
        time: Option<f64>,
    },
}

#[derive(Clone, Debug)]
pub enum Height {
    Surface(Field),
    Depth(Field),
}

#[derive(Clone, Debug)]
pub enum Motion {
    Discharge(Field),
    Velocity(Field),
}

/// A steady flow along x.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Equilibrium {
    pub discharge: f64,
    /// What is known at `at`. Absent only in a transcritical flow.
    pub head: Option<Head>,
    /// Absent only in a transcritical flow whose crest is to be found.
    pub at: Option<f64>,
    pub v: f64,
    /// Absent only with a `Head::Surface`, where it follows from the depth over the bed.
    pub regime: Option<Regime>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Head {
    /// g (h + b) + (u² + v²)/2.
    Energy(f64),
    Depth(f64),
    Surface(f64),
}

/// What is added to the initial state.
#[derive(Clone, Debug)]
pub struct Perturbation {
    pub surface: Field,
    pub u: Field,
    pub v: Field,
}

/// The table that describes the exact solution: `[exact]`, or `[initial]` if it refers to that.
pub fn open_exact(root: &Table, initial: &Table) -> Result<Option<Table>> {
    let Some(mut reference) = root.get("exact") else { return Ok(None) };
    if reference.is_table() {
        let table = root.table("exact", &[FLOW_KEYS, &["same_as"]].concat())?;
        let Some(same_as) = reference.get("same_as") else { return Ok(Some(table)) };
        table.refuse(FLOW_KEYS, "`same_as` already gives the whole state; remove one of them")?;
        reference = same_as;
    }
    reference.choice(&[("initial", ())]).map(|()| Some(initial.clone()))
}

impl State {
    pub(super) fn read(
        table: &Table,
        domain: &Domain,
        gravity: f64,
        context: &Context,
    ) -> Result<Self> {
        let Some((key, node)) = table.one_of(&["surface", "depth", "equilibrium", "from"])? else {
            return Err(table.node().error("add `surface`, `depth` or `equilibrium` to it"));
        };
        if key != "from" {
            table.refuse(&["time"], "this picks a frame of the run that `from` names")?;
        }
        let flow = if key == "from" {
            table.refuse(
                &["hu", "u", "hv", "v"],
                "`from` already gives the motion; use [perturbation]",
            )?;
            let run = DataFile::at(node, false, None, context)?;
            Flow::Earlier { run, time: context.scope.optional(table, "time")? }
        } else if key == "equilibrium" {
            if domain.has_curved_rows() {
                return Err(node.error(
                    "this is a flow along straight rows; give `surface` and the motion instead",
                ));
            }
            let reason = "`equilibrium` already gives the motion; set its `discharge` or `v`";
            table.refuse(&["hu", "u", "hv", "v"], reason)?;
            let table = table.table(key, EQUILIBRIUM_KEYS)?;
            Flow::Equilibrium(Equilibrium::read(&table, domain, gravity, context)?)
        } else {
            let field = Field::read_state(node, context)?;
            Flow::Fields {
                height: match key {
                    "surface" => Height::Surface(field),
                    _ => Height::Depth(field.checked(node, "zero or more", |depth| depth >= 0.0)?),
                },
                along_x: Motion::read(table, ["hu", "u"], context)?,
                along_y: Motion::read(table, ["hv", "v"], context)?,
            }
        };
        Ok(Self { flow, place: node.place().clone() })
    }

    pub(super) fn at_time_zero(mut self) -> Self {
        if let Flow::Fields { height, along_x, along_y } = &mut self.flow {
            let (Height::Surface(field) | Height::Depth(field)) = height;
            field.stop_time();
            for Motion::Discharge(field) | Motion::Velocity(field) in [along_x, along_y] {
                field.stop_time();
            }
        }
        self
    }
}

impl Motion {
    fn read(table: &Table, keys: [&str; 2], context: &Context) -> Result<Self> {
        match table.one_of(&keys)? {
            None => Ok(Self::Discharge(Field::zero(table.place()))),
            Some(("hu" | "hv", node)) => Field::read_state(node, context).map(Self::Discharge),
            Some((_, node)) => Field::read_state(node, context).map(Self::Velocity),
        }
    }
}

impl Equilibrium {
    fn read(table: &Table, domain: &Domain, gravity: f64, context: &Context) -> Result<Self> {
        const HEADS: &[&str] = &["energy", "depth", "surface"];
        let discharge = context.scope.number(table.need("discharge")?)?;
        let at = table.get("at").map(|node| domain.x.position(node, context)).transpose()?;
        let v = context.scope.optional(table, "v")?.unwrap_or(0.0);
        let stated = table.optional("regime")?;
        if discharge == 0.0 && stated.is_some_and(|regime| regime != Regime::Subcritical) {
            return Err(table.error("regime", "still water is subcritical; give a discharge"));
        }
        if stated == Some(Regime::Transcritical) {
            table.refuse(HEADS, "the crest fixes a transcritical flow; remove this key")?;
            return Ok(Self { discharge, head: None, at, v, regime: stated });
        }
        let (head, regime) = match table.one_of(HEADS)? {
            None => return Err(table.node().error("add `energy`, `depth` or `surface` to it")),
            Some(("energy", node)) => {
                (Head::Energy(context.scope.number(node)?), stated.or(Some(Regime::Subcritical)))
            }
            Some(("surface", node)) => (Head::Surface(context.scope.number(node)?), stated),
            Some((_, node)) => {
                let depth = context.scope.positive(node)?;
                let critical = libm::cbrt(discharge * discharge / gravity);
                (Head::Depth(depth), Some(regime_at(node, depth, critical, stated)?))
            }
        };
        Ok(Self { discharge, head: Some(head), at: at.or(Some(domain.x.start)), v, regime })
    }
}

fn regime_at(node: &Node, depth: f64, critical: f64, stated: Option<Regime>) -> Result<Regime> {
    let actual = if depth < critical { Regime::Supercritical } else { Regime::Subcritical };
    match stated {
        // A flow that starts at the critical depth may leave it to either side.
        Some(stated) if (depth - critical).abs() <= 1e-12 * critical => Ok(stated),
        Some(stated) if stated != actual => Err(node.error(format_args!(
            "{depth} contradicts `regime`, as the critical depth is {critical:.4}; change either"
        ))),
        _ => Ok(actual),
    }
}

impl Perturbation {
    pub(super) fn read(table: &Table, context: &Context) -> Result<Option<Self>> {
        if !PERTURBATION_KEYS.iter().any(|key| table.has(key)) {
            return Ok(None);
        }
        let field = |key| -> Result<Field> {
            let Some(node) = table.get(key) else { return Ok(Field::zero(table.place())) };
            let mut field = Field::read_state(node, context)?;
            field.stop_time();
            Ok(field)
        };
        Ok(Some(Self { surface: field("surface")?, u: field("u")?, v: field("v")? }))
    }
}
