//! The measure of a claim: an expression of results, each written `name[label, label]`.

use gfq_input::{Node, Point, Result, Scope, nearest};

use super::selection::{self, explain_mismatch, has_all};

/// One result of an experiment, or of its model.
pub struct Finding {
    pub name: String,
    pub labels: Vec<String>,
    /// None for an order whose errors lie at round-off. An error says which data file is absent, or which run broke down.
    pub value: Result<Option<f64>>,
}

/// What picks one finding.
pub struct Citation {
    pub name: String,
    pub labels: Vec<String>,
}

pub struct Formula {
    pub written: Node,
    pub citations: Vec<Citation>,
    /// With a variable in place of each citation.
    plain: String,
    scope: Scope,
}

fn variable(number: usize) -> String {
    format!("finding_{number}")
}

impl Formula {
    /// `labels` are added to those of every citation.
    pub fn read(written: &Node, labels: &[String]) -> Result<Self> {
        let text: String = written.to()?;
        let (mut plain, mut rest, mut citations) = (String::new(), text.as_str(), Vec::new());
        while let Some((before, after)) = rest.split_once('[') {
            let (own, after) =
                after.split_once(']').ok_or_else(|| written.error("a [ is not closed"))?;
            let start =
                before.trim_end_matches(|letter: char| letter.is_alphanumeric() || letter == '_');
            plain += &format!("{start}{}", variable(citations.len()));
            let own = own.split(',').map(str::trim).filter(|label| !label.is_empty());
            citations.push(Citation {
                name: before[start.len()..].into(),
                labels: own.map(String::from).chain(labels.iter().cloned()).collect(),
            });
            rest = after;
        }
        if citations.is_empty() {
            return Err(written.error("refer to a result as name[] or name[label, label]"));
        }
        let scope = scope(labels, written)?;
        Ok(Self { written: written.clone(), citations, plain: plain + rest, scope })
    }

    /// None if it cites an order at round-off.
    pub fn value(&self, findings: &[Finding]) -> Result<Option<f64>> {
        let values = self.citations.iter().map(|citation| self.find(citation, findings));
        let values = values.collect::<Result<Vec<_>>>()?;
        let names: Vec<String> = (0..values.len()).map(variable).collect();
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        let expression = self.scope.compile_with(&self.plain, &names);
        let expression = expression.map_err(|message| self.written.error(message))?;
        let values: Option<Vec<f64>> = values.into_iter().collect();
        Ok(values.map(|values| expression.value_with(&Point::new(0.0, 0.0, 0.0), &values)))
    }

    fn find(&self, Citation { name, labels }: &Citation, all: &[Finding]) -> Result<Option<f64>> {
        let named = all.iter().filter(|finding| finding.name == *name);
        if named.clone().next().is_none() {
            let hint = nearest(name, all.iter().map(|finding| finding.name.as_str()));
            let hint = hint.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
            return Err(self.written.error(format_args!("there is no result `{name}`{hint}")));
        }
        match named.clone().filter(|it| has_all(&it.labels, labels)).collect::<Vec<_>>()[..] {
            [finding] => finding.value.clone(),
            _ => Err(self.written.error(explain_mismatch(labels, named.map(|it| &it.labels[..])))),
        }
    }
}

fn scope(labels: &[String], blame: &Node) -> Result<Scope> {
    Scope::new(&[], &selection::constants(labels)).map_err(|bad| blame.error(bad.message))
}

/// A number, or an expression of the constants among `labels`.
pub fn evaluate(node: &Node, labels: &[String]) -> Result<f64> {
    let Some(text) = node.as_str() else { return node.to() };
    let expression = scope(labels, node)?.compile(text).map_err(|message| node.error(message))?;
    expression.constant().ok_or_else(|| node.expected("a constant"))
}
