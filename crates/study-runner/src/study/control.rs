//! Controls: changes that take the physics away, under which stated claims must fail.

use gfq_formats::text_table::TextTable;
use gfq_input::{Choice, Node, Result, Table, nearest};

use super::claim::{Claim, Judgement, Verdict};

pub struct Control {
    pub name: String,
    /// Goes on top of every run.
    pub layer: Node,
    /// The numbers of the claims that it must break.
    pub targets: Vec<usize>,
}

/// What a control did to one claim.
pub struct Effect {
    pub control: String,
    pub statement: String,
    /// Under the control, of the repetitions that hold without it.
    pub judgements: Vec<Judgement>,
}

/// Reads `[controls]`, and matches them with the claims that name them.
pub fn read(root: &Table, claims: &[Claim]) -> Result<Vec<Control>> {
    let mut controls = Vec::new();
    for (name, layer) in root.get("controls").map_or(Ok(&[][..]), Node::entries)? {
        layer.entries()?;
        controls.push(Control { name: name.clone(), layer: layer.clone(), targets: Vec::new() });
    }
    for (number, claim) in claims.iter().enumerate() {
        for node in &claim.fails_under {
            let name: String = node.to()?;
            let hint = nearest(&name, controls.iter().map(|control| control.name.as_str()));
            let hint = hint.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
            let control = controls.iter_mut().find(|control| control.name == name);
            let unknown = || node.error(format_args!("[controls] has no `{name}`{hint}"));
            control.ok_or_else(unknown)?.targets.push(number);
        }
    }
    match controls.iter().find(|control| control.targets.is_empty()) {
        Some(idle) => Err(idle.layer.error("no claim names this in its `fails_under`")),
        None => Ok(controls),
    }
}

impl Effect {
    /// The repetitions that it broke. A claim that survives in all is no test of what was changed.
    pub fn broken(&self) -> impl Iterator<Item = &Judgement> {
        self.judgements.iter().filter(|judgement| judgement.verdict == Verdict::Fails)
    }

    pub fn breaks_claim(&self) -> bool {
        self.broken().next().is_some()
    }

    /// In words, with the first value that it moved.
    pub fn describe(&self) -> String {
        let Some(first) = self.broken().next() else { return "survives, but must fail".into() };
        let value = if first.measured.is_empty() { "the run breaks down" } else { &first.measured };
        match self.judgements.len() {
            1 => format!("fails: {value}"),
            all => {
                format!("fails in {} of {all}; {}: {value}", self.broken().count(), first.labels)
            }
        }
    }
}

/// `controls.csv`.
pub fn table(effects: &[Effect]) -> TextTable {
    let mut table = TextTable::new(["control", "claim", "expected", "measured", "verdict"]);
    for effect in effects {
        for it in &effect.judgements {
            table.push([
                &effect.control,
                &it.claim(),
                &it.expected,
                &it.measured,
                it.verdict.name(),
            ]);
        }
    }
    table
}
