//! The names that a case defines, and what else its sections need to be read.

use std::path::Path;

use gfq_input::{Definition, Node, Result, Scope, Table};
use gfq_shallow_water::Mesh;

/// The coordinates of the unit square, in a map.
pub const FRACTIONS: [&str; 2] = ["r", "s"];
pub const STANDARD_GRAVITY: f64 = 9.81;

pub struct Context<'a> {
    pub scope: Scope,
    pub data_folder: Option<&'a Path>,
    /// `bed`, when it comes from a file and so must be supplied at each point.
    pub state_extras: &'static [&'static str],
    /// The nodes that an array may be given at, once the domain and the degree are read; and whether they are the case's own.
    pub mesh: Option<(Mesh, bool)>,
}

impl<'a> Context<'a> {
    pub fn new(
        constants: &[(String, Node)],
        fields: &[(String, Node)],
        [domain, physics]: [&Table; 2],
        coordinates: &[&'static str],
        data_folder: Option<&'a Path>,
    ) -> Result<Self> {
        let mut definitions = Vec::new();
        for (name, node) in constants {
            definitions.push(Definition::new(name, node)?);
        }
        for (name, node) in fields {
            definitions.push(if node.is_data() {
                Definition::by_data(name, node)
            } else {
                Definition::new(name, node)?
            });
        }
        let is_own = |name: &str| constants.iter().chain(fields).any(|(other, _)| other == name);
        let bed_is_free = !is_own("bed") && physics.get("bed").is_some_and(Node::is_data);
        let state_extras: &[&str] = if bed_is_free { &["bed"] } else { &[] };
        for (name, key, default) in [("g", "gravity", STANDARD_GRAVITY), ("bed", "bed", 0.0)] {
            if !is_own(name) && !state_extras.contains(&name) {
                definitions.push(match physics.get(key) {
                    Some(node) => Definition::new(name, node)?,
                    None => Definition::by_default(name, default, physics.node()),
                });
            }
        }
        // So that the constants which a map uses may use these in turn.
        let fractions =
            FRACTIONS[..coordinates.len()].iter().filter(|it| domain.has("map") && !is_own(it));
        let variables = Vec::from_iter(
            coordinates.iter().chain(&["t"]).chain(state_extras).chain(fractions).copied(),
        );
        let scope = Scope::of_definitions(&variables, &definitions)?;

        let own_g = constants.iter().find(|(name, _)| name == "g");
        if let Some((_, node)) = own_g.filter(|_| !physics.has("gravity"))
            && scope.compile("g").ok().and_then(|g| g.constant()) != Some(STANDARD_GRAVITY)
        {
            return Err(node.error(format_args!(
                "this differs from the gravity, which defaults to {STANDARD_GRAVITY}; \
                 write gravity = \"g\" under [physics], or give the gravity a value of its own"
            )));
        }
        Ok(Self { scope, data_folder, state_extras, mesh: None })
    }
}
