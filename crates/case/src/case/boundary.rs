//! `[boundary]`: what lies beyond each side.

use gfq_input::{Choice, Coordinate, Expression, Node, Place, Result, Table, choices};

use super::context::Context;
use super::domain::{Domain, Shape};
use super::file::{SERIES_KEYS, SeriesFile};
use super::rating::{self, Rating};

pub const KEYS: &[&str] = &["left", "right", "bottom", "top", "all", "outline"];

#[derive(Clone, Debug)]
pub struct Boundaries {
    /// Left and right.
    pub x: [Boundary; 2],
    /// Bottom and top. Absent in 1D.
    pub y: Option<[Boundary; 2]>,
    /// Empty, or the outline and then each curve of an imported mesh. Unless the outline is stated, the sides of that on no curve count as left.
    pub outlines: Vec<(String, Boundary)>,
}

#[derive(Clone, Debug)]
pub struct Boundary {
    pub kind: BoundaryKind,
    /// Of a part of a side: where it is. One part may lack this, and is then the rest.
    pub within: Option<Expression>,
    /// Whether it has a key of its own, and does not come from `all` or by default.
    pub is_stated: bool,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub enum BoundaryKind {
    Wall,
    Periodic,
    Open,
    Exact,
    /// Per unit width, positive into the domain. The depth serves a supercritical inflow.
    Discharge {
        value: Signal,
        depth: Option<Signal>,
    },
    /// The surface elevation.
    Level {
        value: Signal,
    },
    /// The surface elevation of an incoming wave. Reflections leave.
    Wave {
        value: Signal,
    },
    /// In all, positive into the domain.
    Flow {
        value: Signal,
    },
    /// Uniform outflow down this slope, or that of the bed.
    Normal {
        slope: Option<f64>,
    },
    Rating(Box<Rating>),
    /// What none of them covers is a wall.
    Parts(Vec<Boundary>),
}

/// A value on a boundary, which may change in time.
#[derive(Clone, Debug)]
pub struct Signal {
    pub source: SignalSource,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub enum SignalSource {
    Expression(Expression),
    Series(Box<SeriesFile>),
}

choices! {
    Kind {
        Wall = "wall",
        Periodic = "periodic",
        Open = "open",
        Exact = "exact",
        Discharge = "discharge",
        Level = "level",
        Wave = "wave",
        Flow = "flow",
        Normal = "normal",
        Rating = "rating",
    }
}

impl Boundaries {
    pub(super) fn read(
        root: &Table,
        domain: &Domain,
        has_exact: bool,
        context: &Context,
    ) -> Result<Self> {
        if let Shape::Imported(imported) = &domain.shape {
            return Self::of_curves(root, imported.mesh.names(), &|node| {
                Boundary::read_side(node, domain, has_exact, context)
            });
        }
        let table = root.table("boundary", KEYS)?;
        let read =
            |key| table.get(key).map(|node| Boundary::read_side(node, domain, has_exact, context));
        let wall = Boundary::wall(table.place());
        let default = Boundary { is_stated: false, ..read("all").unwrap_or(Ok(wall.clone()))? };
        let pair = |names: [&'static str; 2]| {
            let [lower, upper] =
                names.map(|name| read(name).unwrap_or_else(|| Ok(default.clone())));
            let sides = [lower?, upper?];
            let periodic = sides.each_ref().map(|side| matches!(side.kind, BoundaryKind::Periodic));
            if periodic[0] != periodic[1] {
                let lone = usize::from(periodic[1]);
                return Err(sides[lone].place.error(format_args!(
                    "the {} boundary is periodic but the {} is not; make both periodic, or neither",
                    names[lone],
                    names[1 - lone]
                )));
            }
            Ok(sides)
        };
        if domain.y.is_none() {
            table.refuse(&["bottom", "top"], "a 1D case has only `left` and `right`; remove it")?;
        }
        let mut outlines = Vec::new();
        if domain.inside.is_some() {
            outlines
                .push(("outline".into(), read("outline").unwrap_or(Ok(wall))?.unless_periodic()?));
        } else {
            table.refuse(
                &["outline"],
                "only `domain.inside` makes an outline; add that, or name the sides",
            )?;
        }
        let x = pair(["left", "right"])?;
        Ok(Self { x, y: domain.y.map(|_| pair(["bottom", "top"])).transpose()?, outlines })
    }

    /// Those of an imported mesh, whose curves have these `names`. The sides on none of them take `outline`, or else `all`.
    fn of_curves(
        root: &Table,
        names: &[String],
        read: &dyn Fn(&Node) -> Result<Boundary>,
    ) -> Result<Self> {
        let (place, given) = (
            root.get("boundary").map_or(root.place(), Node::place),
            root.get("boundary").map_or(Ok(&[][..]), Node::entries)?,
        );
        let keys = Vec::from_iter(names.iter().map(String::as_str).chain(["all", "outline"]));
        let mut all = vec![None; keys.len()];
        for (key, node) in given {
            let number = keys
                .iter()
                .position(|it| it == key)
                .or_else(|| keys.iter().position(|it| it.eq_ignore_ascii_case(key)));
            let number = number.ok_or_else(|| {
                node.error(format_args!("the mesh has no curve {key:?}; choose from {keys:?}"))
            })?;
            all[number] = Some(read(node)?.unless_periodic()?);
        }
        let (outline, default, wall) =
            (all.pop().flatten(), all.pop().flatten(), Boundary::wall(place));
        let default = Boundary { is_stated: false, ..default.unwrap_or(wall.clone()) };
        let curves =
            names.iter().cloned().zip(all.into_iter().map(|it| it.unwrap_or(default.clone())));
        let rest = if outline.is_some() { wall.clone() } else { default.clone() };
        let outlines = [("outline".into(), outline.unwrap_or(wall.clone()))]
            .into_iter()
            .chain(curves)
            .collect();
        Ok(Self { x: [rest, wall.clone()], y: Some([wall.clone(), wall]), outlines })
    }

    /// Each with its name, in the order of the mesh's boundaries: left, right, in 2D bottom and top, and any outlines.
    pub fn sides(&self) -> impl Iterator<Item = (&str, &Boundary)> {
        let outlines = self.outlines.iter().map(|(name, it)| (name.as_str(), it));
        KEYS.iter().copied().zip(self.x.iter().chain(self.y.iter().flatten())).chain(outlines)
    }
}

impl Boundary {
    fn wall(place: &Place) -> Self {
        Self { kind: BoundaryKind::Wall, within: None, is_stated: false, place: place.clone() }
    }

    fn unless_periodic(self) -> Result<Self> {
        match self.kind {
            BoundaryKind::Periodic => {
                Err(self.place.error("only the sides of a block can be periodic"))
            }
            _ => Ok(self),
        }
    }

    fn read_side(node: &Node, domain: &Domain, has_exact: bool, context: &Context) -> Result<Self> {
        let parts = node.items().iter().map(|part| Self::read(part, has_exact, context));
        let mut parts: Vec<_> = parts.collect::<Result<_>>()?;
        match &parts[..] {
            [] => return Err(node.expected("a boundary, or a list of them")),
            [whole] if whole.within.is_none() => return Ok(parts.remove(0)),
            _ if domain.y.is_none() => {
                return Err(
                    node.error("the end of a 1D case has no parts; give one kind, without `where`")
                );
            }
            _ => {}
        }
        if let Some(part) = parts.iter().find(|part| matches!(part.kind, BoundaryKind::Periodic)) {
            return Err(part.place.error("only a whole side can be periodic"));
        }
        if let Some(second) = parts.iter().filter(|part| part.within.is_none()).nth(1) {
            return Err(second
                .place
                .error("only one part can be the rest of the side; add `where`"));
        }
        Ok(Self {
            kind: BoundaryKind::Parts(parts),
            within: None,
            is_stated: true,
            place: node.place().clone(),
        })
    }

    /// The kinds along it.
    pub fn parts(&self) -> &[Self] {
        match &self.kind {
            BoundaryKind::Parts(parts) => parts,
            _ => std::slice::from_ref(self),
        }
    }

    fn read(node: &Node, has_exact: bool, context: &Context) -> Result<Self> {
        let value_keys = [&["slope", "depth", "value"], SERIES_KEYS].concat();
        let is_rating =
            node.get("kind").is_some_and(|it| it.to::<Kind>().is_ok_and(|it| it == Kind::Rating));
        let keys = [&["kind", "where"][..], if is_rating { rating::KEYS } else { &value_keys[..] }]
            .concat();
        let table = node.is_table().then(|| node.table(&keys)).transpose()?;
        let kind: Kind =
            table.as_ref().map_or_else(|| node.to(), |table| table.required("kind"))?;
        let name = kind.name();
        let value = || match &table {
            Some(table) if kind == Kind::Flow => Signal::read_total(table, context),
            Some(table) => Signal::read_value(table, context),
            None => Err(node.error(format_args!("write {{ kind = \"{name}\", value = ... }}"))),
        };
        if let Some(table) = table.as_ref().filter(|_| !is_rating) {
            let unused = match kind {
                Kind::Discharge => &value_keys[..1],
                Kind::Level | Kind::Wave | Kind::Flow => &value_keys[..2],
                Kind::Normal => &value_keys[1..],
                _ => &value_keys,
            };
            table.refuse(unused, &format!("the kind \"{name}\" has no use for this; remove it"))?;
        }
        let kind = match kind {
            Kind::Wall => BoundaryKind::Wall,
            Kind::Periodic => BoundaryKind::Periodic,
            Kind::Open => BoundaryKind::Open,
            Kind::Exact if has_exact => BoundaryKind::Exact,
            Kind::Exact => return Err(node.error("needs an exact solution; add [exact]")),
            Kind::Level => BoundaryKind::Level { value: value()? },
            Kind::Wave => BoundaryKind::Wave { value: value()? },
            Kind::Flow => BoundaryKind::Flow { value: value()? },
            Kind::Normal => BoundaryKind::Normal {
                slope: node.get("slope").map(|node| context.scope.positive(node)).transpose()?,
            },
            Kind::Rating => {
                let table = table
                    .as_ref()
                    .ok_or_else(|| node.error("write { kind = \"rating\", file = ... }"))?;
                BoundaryKind::Rating(Box::new(Rating::read(table, context)?))
            }
            Kind::Discharge => {
                let depth = node.get("depth").map(|node| Signal::read_depth(node, context));
                BoundaryKind::Discharge { depth: depth.transpose()?, value: value()? }
            }
        };
        let within = node.get("where").map(|node| context.scope.timeless(node)).transpose()?;
        Ok(Self { kind, within, is_stated: true, place: node.place().clone() })
    }
}

impl BoundaryKind {
    /// The word for this kind in a case.
    pub fn name(&self) -> &'static str {
        let kind = match self {
            Self::Wall => Kind::Wall,
            Self::Periodic => Kind::Periodic,
            Self::Open => Kind::Open,
            Self::Exact => Kind::Exact,
            Self::Discharge { .. } => Kind::Discharge,
            Self::Level { .. } => Kind::Level,
            Self::Wave { .. } => Kind::Wave,
            Self::Flow { .. } => Kind::Flow,
            Self::Normal { .. } => Kind::Normal,
            Self::Rating(_) => Kind::Rating,
            Self::Parts(_) => return "parts",
        };
        kind.name()
    }
}

impl Signal {
    /// The value, if it is the same everywhere and always.
    pub fn constant(&self) -> Option<f64> {
        match &self.source {
            SignalSource::Expression(expression) => expression.constant(),
            SignalSource::Series(_) => None,
        }
    }

    fn read(node: &Node, context: &Context) -> Result<Self> {
        if node.is_table() {
            return Self::read_series(&node.table(SERIES_KEYS)?, context);
        }
        let source = SignalSource::Expression(context.scope.expression(node, &[])?);
        Ok(Self { source, place: node.place().clone() })
    }

    fn read_series(table: &Table, context: &Context) -> Result<Self> {
        let source = SignalSource::Series(Box::new(SeriesFile::read(table, context)?));
        Ok(Self { source, place: table.place().clone() })
    }

    /// A boundary's `value`, or the series that its table describes in place of one.
    fn read_value(table: &Table, context: &Context) -> Result<Self> {
        if let Some(("file" | "data", _)) = table.one_of(&["value", "file", "data"])? {
            return Self::read_series(table, context);
        }
        let value = table.need("value")?;
        table.refuse(SERIES_KEYS, "this describes a time series; put it beside its `file`")?;
        Self::read(value, context)
    }

    /// Likewise, of a total flow.
    pub(super) fn read_total(table: &Table, context: &Context) -> Result<Self> {
        let total = Self::read_value(table, context)?;
        if let SignalSource::Expression(it) = &total.source
            && (it.uses(Coordinate::X) || it.uses(Coordinate::Y))
        {
            return Err(table.error(
                "value",
                "this is a total, so it may depend only on t; say where it enters with `where`",
            ));
        }
        Ok(total)
    }

    fn read_depth(node: &Node, context: &Context) -> Result<Self> {
        let depth = Self::read(node, context)?;
        if depth.constant().is_some() {
            context.scope.positive(node)?;
        }
        Ok(depth)
    }
}
