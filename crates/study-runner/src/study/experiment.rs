//! An experiment file, read and checked.

use gfq_case::Norm;
use gfq_case::convergence::Plan;
use gfq_input::{Node, Result, Table, choices};

use super::claim::{Claim, Origin};
use super::control::{self, Control};
use super::library::Source;
use super::measure::Measure;
use super::model;
use super::panel::PanelSpec;
use super::program::Program;
use super::reading::{self, OpenChoice, Reading};
use super::sweep::{self, Run};

const FORMAT: i64 = 1;
#[rustfmt::skip]
const KEYS: &[&str] = &[
    "format", "title", "description", "origin", "choices", "study", "case", "set", "sweep", "run", "reference",
    "degrees", "extended_degrees", "cells", "variables", "data", "measures", "columns", "panel", "claim",
    "summary", "model", "controls", "readings", "norm",
];
const CONVERGENCE_KEYS: &[&str] = &["extended_degrees", "cells", "variables", "norm"];
const RUN_KEYS: &[&str] = &["reference", "data", "measures"];

choices! {
    /// What is done with each run.
    Study { Runs = "runs", Convergence = "convergence", SteadyConvergence = "steady-convergence", Nodes = "nodes" }
}

pub struct Experiment {
    pub name: String,
    pub title: String,
    pub description: String,
    /// What it found, in a sentence or two.
    pub summary: String,
    pub origin: Origin,
    /// What was decided where the source is silent.
    pub choices: Vec<String>,
    pub study: Study,
    pub runs: Vec<Run>,
    pub plan: Plan,
    /// The labels of the runs that others are compared with.
    pub reference: Option<Node>,
    /// Fields to compare with, by name.
    pub data: Vec<(String, Node)>,
    pub measures: Vec<Measure>,
    pub columns: usize,
    pub panels: Vec<PanelSpec>,
    pub claims: Vec<Claim>,
    pub controls: Vec<Control>,
    pub open_choices: Vec<OpenChoice>,
    /// Every combination of their readings. The first is drawn, and is empty if there are none.
    pub readings: Vec<Vec<Reading>>,
    /// The keys of the case whose values label the runs.
    swept: Vec<String>,
    /// The experiment's own file, then its cases.
    pub sources: Vec<Source>,
}

impl Experiment {
    /// By its name, or the path of a user's file.
    pub fn load(argument: &str, program: &Program) -> Result<Self> {
        let library = &program.library;
        let (name, source) = library.experiment(argument, &program.name)?;
        if let Some(node) =
            source.document.get("format").filter(|node| node.to::<i64>().ok() != Some(FORMAT))
        {
            return Err(node.error(format_args!(
                "this gfq reads experiments of format {FORMAT}; a later one needs a later gfq"
            )));
        }
        if let Some(node) = source.document.get("domain") {
            let remedy = if program.is_gfq() {
                "use `gfq run`"
            } else {
                "keep it in a folder such as cases/, and name it under `case`"
            };
            return Err(node.error(format_args!("this is a case, not an experiment; {remedy}")));
        }
        let root = source.document.table(KEYS)?;
        let study = root.or("study", Study::Runs)?;
        let mut sources = vec![source];
        let named = |key: &str| root.get(key).map_or(Ok(&[][..]), Node::entries);
        let prose = |key: &str| -> Result<String> {
            Ok(root.or(key, String::new())?.split_whitespace().collect::<Vec<_>>().join(" "))
        };
        let model = root.get("model").map(|node| model::read(node, library)).transpose()?;
        let claims = root.list("claim").iter().map(|node| Claim::read(node, model.as_deref()));
        let claims = claims.collect::<Result<Vec<_>>>()?;
        let controls = control::read(&root, &claims)?;
        // Only a user's own file has a folder.
        if controls.is_empty() && root.place().folder().is_none() {
            return Err(root.node().error("a built-in experiment needs [controls]"));
        }
        let runs = if study == Study::Nodes {
            Vec::new()
        } else {
            sweep::read(&root, library, &mut sources)?
        };
        let open_choices = reading::read(&root, &runs, library, &mut sources)?;
        Ok(Self {
            readings: reading::all_combinations(&open_choices, root.node())?,
            open_choices,
            title: root.or("title", name.clone())?,
            description: prose("description")?,
            summary: prose("summary")?,
            origin: root.or("origin", Origin::Beyond)?,
            choices: root.or("choices", Vec::new())?,
            plan: read_plan(&root, study, program.equations.variables().kept())?,
            reference: root.get("reference").cloned(),
            data: named("data")?.to_vec(),
            measures: named("measures")?
                .iter()
                .map(|(name, node)| Measure::read(name, node, &runs))
                .collect::<Result<_>>()?,
            columns: root.or("columns", 2_usize)?.clamp(1, 4),
            panels: root.list("panel").iter().map(PanelSpec::read).collect::<Result<_>>()?,
            swept: sweep::labelling_keys(&root),
            runs,
            name,
            study,
            claims,
            controls,
            sources,
        })
    }

    /// Refuses a layer of `--set` that would be ignored, or would leave runs with false labels.
    pub fn check_override(&self, layer: &Node) -> Result<()> {
        let name = &self.name;
        if self.study == Study::Nodes {
            return Err(
                layer.error(format_args!("{name} runs no case; leave it out, or drop --set"))
            );
        }
        if let Some(node) = layer.find("time.end").filter(|_| self.plan.steady) {
            return Err(node.error(format_args!("{name} solves for steady states, and has no end")));
        }
        let planned: &[&str] =
            if self.study == Study::Runs { &[] } else { &["scheme.degree", "domain.cells"] };
        for key in self.swept.iter().map(String::as_str).chain(planned.iter().copied()) {
            if let Some(node) = layer.find(key) {
                return Err(node.error(format_args!(
                    "{name} varies this itself, and labels its runs by it; change the values in a copy of {}",
                    self.sources[0].name
                )));
            }
        }
        Ok(())
    }
}

/// Errors are measured of the first of the `known` variables, unless the experiment says otherwise.
fn read_plan(root: &Table, study: Study, known: &[&str]) -> Result<Plan> {
    let degrees = |node: &Node| {
        let degrees: Vec<usize> = node.to()?;
        let fits = !degrees.is_empty()
            && degrees.iter().all(|degree| (1..=gfq_core::MAX_DEGREE).contains(degree));
        if fits { Ok(degrees) } else { Err(node.expected("degrees from 1 to 8")) }
    };
    if study == Study::Runs {
        root.refuse(
            &[&["degrees"], CONVERGENCE_KEYS].concat(),
            "this needs study = \"convergence\" or \"steady-convergence\"",
        )?;
        return Ok(Plan::default());
    }
    root.refuse(RUN_KEYS, "this needs study = \"runs\"")?;
    let mut plan = Plan::default();
    (plan.steady, plan.degrees) =
        (study == Study::SteadyConvergence, degrees(root.need("degrees")?)?);
    if study == Study::Nodes {
        return root
            .refuse(
                &[CONVERGENCE_KEYS, &["case", "set", "sweep", "run", "panel"]].concat(),
                "a study of nodes has no use for this",
            )
            .map(|()| plan);
    }
    if !plan.steady {
        root.refuse(&["extended_degrees"], "only steady states are solved in extended precision")?;
    }
    let cells: Vec<usize> = root.required("cells")?;
    if cells.first().is_none_or(|&first| first == 0) || !cells.is_sorted_by(|a, b| a < b) {
        return Err(root.error("cells", "give numbers of cells that rise"));
    }
    let norm = root.or("norm", Norm::Mean)?;
    if norm != Norm::Mean {
        root.refuse(
            &["extended_degrees"],
            "extended precision is measured only by the mean at the nodes",
        )?;
    }
    let in_any_case = |text: String| {
        let alike = Vec::from_iter(known.iter().filter(|it| it.eq_ignore_ascii_case(text.trim())));
        if let [name] = alike[..] { name.to_string() } else { text }
    };
    let first = Vec::from_iter(known.first().map(|it| it.to_string()));
    plan.variables = root.or("variables", first)?.into_iter().map(in_any_case).collect();
    plan.extended_degrees = root.get("extended_degrees").map_or(Ok(Vec::new()), degrees)?;
    (plan.cells, plan.norm) = (cells, norm);
    Ok(plan)
}
