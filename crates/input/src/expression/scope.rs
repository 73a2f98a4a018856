//! Gives names their meanings, and compiles expressions that use them.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, PoisonError};

use super::compiled::Expression;
use super::graph::Graph;
use super::lexer::{at_column, is_name};
use super::lookup::Lookups;
use super::operation::{Constant, Coordinate, Decision, FUNCTIONS, Operation, Step};
use super::parser::{Term, parse};
use super::tape::Tape;
use crate::document::nearest;

const COORDINATES: [(&str, Coordinate); 3] =
    [("x", Coordinate::X), ("y", Coordinate::Y), ("t", Coordinate::T)];
const PI: [&str; 2] = ["pi", "π"];

/// Free variables and named definitions. Clones share their contents.
#[derive(Clone, Debug)]
pub struct Scope {
    variables: Arc<[String]>,
    /// The step that holds the value of each name.
    names: Arc<Names>,
    steps: Arc<[Step]>,
    fields: Lookups,
    /// By the numbers of the fields. Its clones add to it too.
    uses: Arc<Mutex<BTreeMap<usize, FieldUse>>>,
}

/// What the expressions that a scope has compiled do with a field.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FieldUse {
    /// Whether one tests it, or a number computed from it, with `==` or `!=`.
    pub is_equated: bool,
    /// Whether one does more than compare it.
    pub is_computed_with: bool,
}

type Names = BTreeMap<String, usize>;

/// What is wrong with the definition at this position.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BadDefinition {
    /// Counted from 0.
    pub index: usize,
    /// For the user.
    pub message: String,
}

impl Scope {
    /// `variables` holds those of x, y and t that exist, and any others, which must then be among
    /// the extras of an expression that needs them. Definitions are pairs of name and text.
    pub fn new(variables: &[&str], definitions: &[(&str, &str)]) -> Result<Self, BadDefinition> {
        Self::with_fields(variables, definitions, &[])
    }

    /// `fields` are the positions among the definitions of those that come from data, whose text is not read.
    pub(crate) fn with_fields(
        variables: &[&str],
        definitions: &[(&str, &str)],
        fields: &[usize],
    ) -> Result<Self, BadDefinition> {
        let mut graph = Graph::after(&[]);
        let mut names = Names::new();
        for name in PI {
            names
                .insert(name.into(), graph.push(Step::new(Operation::Constant(Constant::PI), &[])));
        }
        for (index, &name) in variables.iter().enumerate() {
            let operation = coordinate(name)
                .or(angle(name))
                .map_or(Operation::Free(index), Operation::Coordinate);
            names.insert(name.into(), graph.push(Step::new(operation, &[])));
        }
        let mut positions = HashMap::new();
        let mut parsed = Vec::new();
        for (index, &(name, text)) in definitions.iter().enumerate() {
            let bad = |message| BadDefinition { index, message };
            if !is_name(name) {
                let rule = "use letters, digits and `_`, a letter first, and not and, or, not";
                return Err(bad(format!("`{name:.60}` cannot be a name; {rule}")));
            }
            let is_taken = names.contains_key(name) || coordinate(name).is_some();
            if is_taken || positions.insert(name, index).is_some() {
                return Err(bad(format!("`{name}` already has a meaning; choose another name")));
            }
            parsed.push(match fields.iter().position(|&field| field == index) {
                Some(number) => vec![Term::Step(Step::new(Operation::Field(number), &[]))],
                None => parse(text).map_err(bad)?,
            });
        }
        for index in dependency_order(definitions, &positions, &parsed)? {
            let known = || variables.iter().chain(definitions.iter().map(|(name, _)| name));
            let result = add_terms(&mut graph, &parsed[index], |name| {
                names.get(name).copied().ok_or_else(|| unknown_name(name, known().copied()))
            });
            let result = result.map_err(|message| BadDefinition { index, message })?;
            names.insert(definitions[index].0.into(), result);
        }
        let variables = variables.iter().map(|&name| name.into()).collect();
        Ok(Self {
            variables,
            names: Arc::new(names),
            steps: graph.own.into(),
            fields: Lookups::default(),
            uses: Arc::default(),
        })
    }

    /// Puts data behind the names of its fields, for the expressions that it compiles from now on.
    pub fn bind(&mut self, fields: Lookups) {
        self.fields = fields;
    }

    /// The data that it has been given.
    pub fn fields(&self) -> &Lookups {
        &self.fields
    }

    /// The error is a message for the user, which starts with the column where there is one.
    pub fn compile(&self, text: &str) -> Result<Expression, String> {
        self.compile_with(text, &[])
    }

    /// Compiles with extra variables. They hide definitions from `text`, but not from each other.
    pub fn compile_with(&self, text: &str, extras: &[&str]) -> Result<Expression, String> {
        let mut graph = Graph::after(&self.steps);
        let extra_steps: Vec<usize> =
            (0..extras.len()).map(|n| graph.push(Step::new(Operation::Extra(n), &[]))).collect();
        let extra = |name: &str| extras.iter().position(|&other| other == name);
        let known = || extras.iter().copied().chain(self.names.keys().map(String::as_str));
        let result = add_terms(&mut graph, &parse(text)?, |name| {
            let step = extra(name).map(|n| &extra_steps[n]).or_else(|| self.names.get(name));
            step.copied().ok_or_else(|| unknown_name(name, known()))
        })?;
        let tape = graph.tape(result, &|free| {
            let name = &self.variables[free];
            extra(name).ok_or_else(|| format!("`{name}` is not known here; write this without it"))
        })?;
        self.take_uses(&tape);
        Ok(Expression { text: text.into(), tape: Arc::new(tape.bound(&self.fields)) })
    }

    fn take_uses(&self, tape: &Tape) {
        let mut uses = self.uses.lock().unwrap_or_else(PoisonError::into_inner);
        let operands = tape.steps.iter().flat_map(|step| {
            step.inputs().iter().map(|&input| (tape.steps[input].operation, Some(step.operation)))
        });
        for (operand, operation) in operands.chain(tape.steps.last().map(|it| (it.operation, None)))
        {
            let Operation::Field(number) = operand else { continue };
            let used = uses.entry(number).or_default();
            used.is_computed_with |=
                !matches!(operation, Some(Operation::Decision(it)) if it != Decision::Floor);
        }
        // A test reaches back through arithmetic, as in `floor(cover/10) == 1`.
        let mut is_equated = vec![false; tape.steps.len()];
        for (k, step) in tape.steps.iter().enumerate().rev() {
            let passes_on = match step.operation {
                Operation::Decision(Decision::Equal | Decision::Unequal) => true,
                Operation::Unary(_)
                | Operation::Binary(_)
                | Operation::Decision(Decision::Floor) => is_equated[k],
                Operation::Field(number) => {
                    uses.entry(number).or_default().is_equated |= is_equated[k];
                    false
                }
                _ => false,
            };
            step.inputs().iter().for_each(|&input| is_equated[input] |= passes_on);
        }
    }

    /// What has been done so far with the field of a number.
    pub fn use_of_field(&self, number: usize) -> FieldUse {
        let uses = self.uses.lock().unwrap_or_else(PoisonError::into_inner);
        uses.get(&number).copied().unwrap_or_default()
    }
}

fn coordinate(name: &str) -> Option<Coordinate> {
    COORDINATES.iter().find(|(known, _)| *known == name).map(|&(_, coordinate)| coordinate)
}

/// On the sphere these stand for x and y. Elsewhere they are free to be defined.
fn angle(name: &str) -> Option<Coordinate> {
    ["lon", "lat"].iter().position(|known| *known == name).map(|a| COORDINATES[a].1)
}

/// Adds an expression to the graph, and returns the step that holds its value.
fn add_terms(
    graph: &mut Graph,
    terms: &[Term],
    look_up: impl Fn(&str) -> Result<usize, String>,
) -> Result<usize, String> {
    let mut steps: Vec<usize> = Vec::with_capacity(terms.len());
    for term in terms {
        steps.push(match *term {
            Term::Name { name, column } => look_up(name).map_err(|why| at_column(column, why))?,
            Term::Step(step) => graph.push(step.renumbered(|term| steps[term])),
        });
    }
    Ok(steps[terms.len() - 1])
}

/// Puts each definition after those that it uses: a depth-first search on a stack of its own.
fn dependency_order(
    definitions: &[(&str, &str)],
    positions: &HashMap<&str, usize>,
    parsed: &[Vec<Term>],
) -> Result<Vec<usize>, BadDefinition> {
    let mut unread: Vec<_> = parsed.iter().map(|terms| terms.iter()).collect();
    let (mut entered, mut done) = (vec![false; parsed.len()], vec![false; parsed.len()]);
    let mut order = Vec::new();
    for first in 0..parsed.len() {
        let mut path = if done[first] { Vec::new() } else { vec![first] };
        while let Some(&index) = path.last() {
            entered[index] = true;
            let waits_for = unread[index].find_map(|term| match term {
                Term::Name { name, .. } => positions.get(name).copied().filter(|&used| !done[used]),
                Term::Step(_) => None,
            });
            match waits_for {
                Some(used) if entered[used] => {
                    let cycle = path.iter().skip_while(|&&other| other != used);
                    let names: Vec<_> = cycle.chain([&used]).map(|&n| definitions[n].0).collect();
                    let message = format!(
                        "`{}` is defined by itself ({:.200}); give it a value of its own",
                        names[0],
                        names.join(" → ")
                    );
                    return Err(BadDefinition { index: used, message });
                }
                Some(used) => path.push(used),
                None => {
                    done[index] = true;
                    order.extend(path.pop());
                }
            }
        }
    }
    Ok(order)
}

fn unknown_name<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> String {
    let known = Vec::from_iter(known);
    let is_sphere = known.contains(&"lon") && !known.contains(&"x");
    let advice = match (name, nearest(name, known.into_iter().chain(["pi"]))) {
        ("x" | "y", _) if is_sphere => "on the sphere write lon and lat, in degrees".into(),
        ("y", _) => "y exists only in 2D, where [domain] gives its range".into(),
        ("e", _) => "write exp(...) for powers of e".into(),
        _ if name.contains(['²', '³']) => "write powers with `^`, as in x^2".into(),
        _ if FUNCTIONS.iter().any(|(function, _)| *function == name) => {
            format!("the function needs brackets: {name}(...)")
        }
        (_, Some(known)) => format!("did you mean `{known}`?"),
        (_, None) => "define it in [constants]".into(),
    };
    format!("unknown name `{name:.60}`; {advice}")
}
