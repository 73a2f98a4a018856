//! An experiment with its outcome, as every part of the report shows it.

use gfq_input::Choice;

use crate::study::conduct::Outcome;
use crate::study::experiment::Experiment;

pub type Entry<'a> = (&'a Experiment, &'a Outcome);

/// A name as part of a link.
pub fn in_link(name: &str) -> String {
    let written = |byte: u8| match byte.is_ascii_alphanumeric() || b"-_.".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    name.bytes().map(written).collect()
}

/// The link to its picture, if it has one.
pub fn picture((experiment, outcome): Entry) -> Option<String> {
    let file = outcome.files.iter().find(|file| file.ends_with(".svg"))?;
    Some(format!("{}/{}", in_link(&experiment.name), in_link(file)))
}

pub fn badge(outcome: &Outcome) -> String {
    format!("<span class=\"badge {0}\">{0}</span>", outcome.verdict().name())
}
