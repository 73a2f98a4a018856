//! What `gfq reproduce` prints of one experiment.

use gfq_case::Format;
use gfq_input::Choice;

use super::claim::{Judgement, Verdict, tally, worst};
use super::conduct::Outcome;
use super::experiment::Experiment;
use super::options::Options;

/// An experiment that `is_alone` gets its table and a line for each claim. Among several, only the
/// claims that do not hold are listed. `verbose` gives a line for each repetition and each control.
pub fn describe(
    experiment: &Experiment,
    outcome: &Outcome,
    is_alone: bool,
    options: &Options,
) -> String {
    let (name, title, verbose) = (&experiment.name, &experiment.title, options.verbose);
    let mut text = format!("{name}: {title} ({})\n", tally(outcome.judgements.iter()));
    if (is_alone || verbose) && options.format == Format::Text {
        text += &format!("\n{}\n", outcome.table);
    }
    let mut last_note = "";
    for repetitions in outcome.judgements.chunk_by(|a, b| !verbose && a.statement == b.statement) {
        let verdict = worst(repetitions.iter());
        let Some(shown) = repetitions.iter().find(|it| it.verdict == verdict) else { continue };
        if is_alone || verbose || verdict != Verdict::Holds {
            text += &format!("  {:7} {}\n", verdict.name(), line(repetitions, shown));
        }
        if verdict != Verdict::Holds && shown.note != last_note {
            text += &format!("          {}\n", shown.note);
            last_note = &shown.note;
        }
    }
    for effect in outcome.effects.iter().filter(|effect| verbose || !effect.breaks_claim()) {
        text +=
            &format!("  control {}: {}: {}\n", effect.control, effect.statement, effect.describe());
    }
    text
}

/// A claim, with the numbers of the repetition that is `shown` unless several hold.
fn line(repetitions: &[Judgement], shown: &Judgement) -> String {
    let Judgement { statement, labels, expected, measured, verdict, .. } = shown;
    let numbers = match measured.as_str() {
        "" => format!("expected {expected}"),
        _ => format!("{measured}; expected {expected}"),
    };
    match repetitions {
        [_] => format!("{}: {numbers}", shown.claim()),
        _ if *verdict == Verdict::Holds => format!("{statement} ({})", tally(repetitions.iter())),
        _ => format!("{statement} ({}); at {labels}: {numbers}", tally(repetitions.iter())),
    }
}
