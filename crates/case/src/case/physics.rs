//! `[physics]`: gravity, the bed, rotation, friction and viscosity.

use gfq_input::{Node, Place, Result, Table, choices};

use super::context::{Context, STANDARD_GRAVITY};
use super::crests::Crest;
use super::domain::{Domain, Shape};
use super::field::Field;

pub const KEYS: &[&str] = &["gravity", "bed", "crests", "coriolis", "friction", "viscosity"];

const EARTHS_CORIOLIS: &str = "2*7.2921e-5*sin(lat*pi/180)";

choices! {
    FrictionLaw {
        Linear = "linear",
        Manning = "manning",
        Strickler = "strickler",
        Chezy = "chezy",
        Darcy = "darcy",
        Nikuradse = "nikuradse",
    }
}

impl FrictionLaw {
    /// Whether a coefficient of zero stands for no friction. Otherwise it must be positive.
    pub fn admits_zero(self) -> bool {
        matches!(self, Self::Linear | Self::Manning | Self::Darcy)
    }
}

#[derive(Clone, Debug)]
pub enum Viscosity {
    /// In m²/s.
    Field(Field),
    Smagorinsky(f64, Place),
}

#[derive(Clone, Debug)]
pub struct Friction {
    pub law: FrictionLaw,
    pub coefficient: Field,
}

#[derive(Clone, Debug)]
pub struct Physics {
    pub gravity: f64,
    pub bed: Field,
    pub crests: Vec<Crest>,
    pub coriolis: Field,
    pub friction: Option<Friction>,
    pub viscosity: Option<Viscosity>,
}

impl Physics {
    pub(super) fn read(table: &Table, domain: &Domain, context: &Context) -> Result<Self> {
        let field = |key| match table.get(key) {
            Some(node) => Field::read_fixed(node, context),
            None if key == "coriolis" && matches!(domain.shape, Shape::Sphere) => {
                let earth = context.scope.compile(EARTHS_CORIOLIS);
                Ok(Field::of(earth.map_err(|why| table.place().error(why))?, table.place()))
            }
            None => Ok(Field::zero(table.place())),
        };
        let crest = |node| Crest::read(node, domain, context);
        Ok(Self {
            gravity: context.scope.optional_positive(table, "gravity")?.unwrap_or(STANDARD_GRAVITY),
            bed: field("bed")?,
            crests: table.list("crests").iter().map(crest).collect::<Result<_>>()?,
            coriolis: field("coriolis")?,
            friction: table
                .get("friction")
                .map_or(Ok(None), |node| Friction::read(node, context))?,
            viscosity: table
                .get("viscosity")
                .map_or(Ok(None), |node| Viscosity::read(node, context))?,
        })
    }
}

impl Friction {
    fn read(node: &Node, context: &Context) -> Result<Option<Self>> {
        if node.get("law").unwrap_or(node).choice(&[("none", ())]).is_ok() {
            return Ok(None);
        }
        if !node.is_table() {
            return Err(node.expected("\"none\" or like { law = \"manning\", coefficient = 0.03 }"));
        }
        let table = node.table(&["law", "coefficient"])?;
        let (law, node) = (table.required("law")?, table.need("coefficient")?);
        let field = Field::read_fixed(node, context)?;
        let coefficient = match FrictionLaw::admits_zero(law) {
            true => field.checked(node, "zero or more", |value| value >= 0.0)?,
            false => field.checked(node, "positive", |value| value > 0.0)?,
        };
        Ok(Some(Self { law, coefficient }))
    }
}

impl Viscosity {
    /// None if it is zero.
    fn read(node: &Node, context: &Context) -> Result<Option<Self>> {
        if node.is_table() && node.get("file").or(node.get("data")).is_none() {
            let constant = context
                .scope
                .not_negative(node.table(&["smagorinsky", "file"])?.need("smagorinsky")?)?;
            return Ok((constant > 0.0).then(|| Self::Smagorinsky(constant, node.place().clone())));
        }
        let field = Field::read_fixed(node, context)?
            .checked(node, "zero or more", |value| value >= 0.0)?;
        Ok((field.constant() != Some(0.0)).then_some(Self::Field(field)))
    }

    pub fn place(&self) -> &Place {
        match self {
            Self::Field(Field { place, .. }) | Self::Smagorinsky(_, place) => place,
        }
    }
}
