//! A whole case, and the order in which its sections are read.

use std::path::Path;

use gfq_input::{Document, Node, Result, Scope, Sections};

use super::boundary::{self, Boundaries, BoundaryKind};
use super::context::Context;
use super::culverts::Culvert;
use super::domain::{self, Domain};
use super::field::Field;
use super::forcing::{self, Forcing};
use super::output::{self, Output};
use super::physics::{self, Physics};
use super::scheme::{self, Scheme};
use super::state::{self, Balance, Perturbation, State};
use super::time::{self, Time};

/// A commented case that runs as it is.
pub const TEMPLATE: &str = include_str!("../../templates/pulse.toml");

/// That and more such cases, each with the name of its kind.
pub const TEMPLATES: &[(&str, &str)] = &[
    ("pulse", TEMPLATE),
    ("river", include_str!("../../templates/river.toml")),
    ("flood", include_str!("../../templates/flood.toml")),
    ("coast", include_str!("../../templates/coast.toml")),
];

/// The latest version of the case language.
pub(super) const FORMAT: i64 = 1;

#[rustfmt::skip]
const KEYS: &[&str] = &[
    "format", "constants", "domain", "physics", "initial", "perturbation", "exact", "boundary",
    "scheme", "time", "output", "fields", "forcing",
];
const SECTIONS: Sections = &[
    ("", KEYS),
    ("domain", domain::KEYS),
    ("physics", physics::KEYS),
    ("initial", state::INITIAL_KEYS),
    ("perturbation", state::PERTURBATION_KEYS),
    ("forcing", forcing::KEYS),
    ("boundary", boundary::KEYS),
    ("scheme", scheme::KEYS),
    ("time", time::KEYS),
    ("output", output::KEYS),
];

/// A checked case, from [`Draft::check`](crate::Draft::check).
#[derive(Clone, Debug)]
pub struct Case {
    /// The constants, `g` and `bed`, for compiling further expressions.
    pub(crate) scope: Scope,
    pub(super) constants: Vec<(String, Node)>,
    /// Those under `[fields]` that come from data, in the order of the scope's lookups.
    pub(crate) fields: Vec<(String, Field)>,
    /// The others, which are like constants.
    pub(super) field_formulas: Vec<(String, Node)>,
    pub(crate) domain: Domain,
    pub(crate) physics: Physics,
    pub(crate) initial: State,
    pub(crate) balance: Balance,
    pub(crate) perturbation: Option<Perturbation>,
    pub(crate) exact: Option<State>,
    pub(crate) forcing: Option<Forcing>,
    pub(crate) boundary: Boundaries,
    pub(crate) scheme: Scheme,
    pub(crate) time: Time,
    pub(crate) output: Output,
    /// Not a key: the number of bands that advance in parallel, which changes no result.
    pub(crate) bands: Option<usize>,
    /// Nor this: the processes that share a run.
    pub(crate) ranks: gfq_core::Ranks,
    /// The work of each row of elements, by which they share the mesh. If it is empty they share it evenly.
    pub(crate) work_of_rows: Vec<f64>,
}

impl Case {
    /// `data_folder` is where the files named by `data` keys lie.
    pub(crate) fn from_document(document: &Document, data_folder: Option<&Path>) -> Result<Self> {
        // First of all, because a later format may have keys that this one lacks.
        check_format(document)?;
        let root = document.table_among(KEYS, SECTIONS)?;
        // Every section is opened before any is read, since a stray key explains a missing one.
        let domain = root.table("domain", domain::KEYS)?;
        let physics = root.table("physics", physics::KEYS)?;
        let initial = root.table("initial", state::INITIAL_KEYS)?;
        let perturbation = root.table("perturbation", state::PERTURBATION_KEYS)?;
        let forcing = root.table("forcing", forcing::KEYS)?;
        // The keys of an imported mesh are known only from its file.
        if !domain.has("mesh") {
            root.table("boundary", boundary::KEYS)?;
        }
        let scheme = root.table("scheme", scheme::KEYS)?;
        let time = root.table("time", time::KEYS)?;
        let output = root.table("output", output::KEYS)?;
        let exact = state::open_exact(&root, &initial)?;

        let named = |section| root.get(section).map_or(Ok(&[][..]), Node::entries);
        let (constants, fields) = (named("constants")?, named("fields")?);
        let mut context = Context::new(
            constants,
            fields,
            [&domain, &physics],
            Domain::coordinates(&domain),
            data_folder,
        )?;
        let domain = Domain::read(&domain, &context)?;
        context.mesh =
            Some((domain.mesh(Scheme::read_degree(&scheme, &context)?)?, domain.is_block()));
        let physics = Physics::read(&physics, &domain, &context)?;
        let scheme = Scheme::read(&scheme, &physics, &context)?;
        scheme.check_crests(&physics)?;
        let time = Time::read(&time, &context)?;
        let output = Output::read(&output, &domain, &time, &context)?;
        let read_state = |table| State::read(table, &domain, physics.gravity, &context);
        let exact = exact.as_ref().map(read_state).transpose()?;
        let (from_data, field_formulas): (Vec<_>, _) =
            fields.iter().cloned().partition(|(_, node)| node.is_data());
        let read_field = |(name, node)| Ok((name, Field::read_fixed(&node, &context)?));
        Ok(Self {
            bands: None,
            ranks: Default::default(),
            work_of_rows: Vec::new(),
            fields: from_data.into_iter().map(read_field).collect::<Result<_>>()?,
            field_formulas,
            forcing: Forcing::read(&forcing, &domain, &context)?,
            initial: read_state(&initial)?.at_time_zero(),
            balance: initial.or("balance", Balance::None)?,
            perturbation: Perturbation::read(&perturbation, &context)?,
            boundary: Boundaries::read(&root, &domain, exact.is_some(), &context)?,
            constants: constants.to_vec(),
            scope: context.scope,
            exact,
            domain,
            physics,
            scheme,
            time,
            output,
        })
    }

    /// The same case, which [`Case::run`] and [`Case::resume`] share among `ranks`. All must then
    /// [conclude](gfq_core::Ranks::conclude). The outcome of all but the first is empty.
    pub fn shared_among(self, ranks: gfq_core::Ranks) -> Self {
        Self { ranks, ..self }
    }

    /// A further field over this case's domain, as an experiment names for comparison.
    pub(crate) fn read_field(&self, node: &Node, data_folder: Option<&Path>) -> Result<Field> {
        Field::read_fixed(
            node,
            &Context { scope: self.scope.clone(), data_folder, state_extras: &[], mesh: None },
        )
    }

    /// Whether its steady flow can be followed from one end, or must be left to settle in time.
    pub(crate) fn can_be_marched(&self) -> bool {
        let is_plain = |kind: &_| {
            !matches!(
                kind,
                BoundaryKind::Normal { .. } | BoundaryKind::Rating(_) | BoundaryKind::Parts(_)
            )
        };
        let is_shared =
            |kind: &_| matches!(kind, BoundaryKind::Flow { .. }) && self.domain.y.is_some();
        self.forcing.is_none()
            && self.physics.viscosity.is_none()
            && !self.domain.has_curved_rows()
            && self.boundary.sides().all(|(_, side)| is_plain(&side.kind) && !is_shared(&side.kind))
    }

    pub(crate) fn culverts(&self) -> &[Culvert] {
        self.forcing.as_ref().map_or(&[], |forcing| &forcing.culverts)
    }

    /// The end time, which only a run in time needs.
    pub(crate) fn end_time(&self) -> Result<f64> {
        self.time.need_end()
    }

    /// When frames are written: at 0, at multiples of `every`, at `times` and at the end.
    pub(crate) fn frame_times(&self) -> Vec<f64> {
        self.output.frame_times(self.time.end.unwrap_or(0.0))
    }

    /// When gauges are read: at exactly the frame times, and at multiples of `gauge_every`.
    pub(crate) fn gauge_times(&self) -> Vec<f64> {
        self.output.gauge_times(self.time.end.unwrap_or(0.0))
    }
}

pub(super) fn check_format(document: &Document) -> Result<()> {
    let Some(node) = document.get("format") else { return Ok(()) };
    match node.to::<i64>()? {
        1..=FORMAT => Ok(()),
        ..=0 => Err(node.expected("1")),
        later => Err(node.error(format_args!(
            "this case has format {later}, but this gfq reads only format {FORMAT}; update gfq"
        ))),
    }
}
