//! A [`Difference`] on one screen, or in full.

use gfq_formats::markup::markdown_text;
use gfq_formats::text_table::{Format, TextTable};

use super::difference::{Change, Difference};

/// The rows that each table has on one screen.
const ROWS: usize = 8;
/// On one screen, longer names lose their middle.
const LONGEST_NAME: usize = 56;

impl Difference {
    /// As Markdown, or in any other format as text.
    pub fn describe(&self, format: Format, verbose: bool) -> String {
        let mut page =
            Page { is_markdown: format == Format::Markdown, verbose, text: String::new() };
        page.names("Only in the old folder", &self.unmatched[0]);
        page.names("Only in the new folder", &self.unmatched[1]);
        page.table("Verdicts", ["claim", "expected"], &self.verdicts);
        page.table("Orders", ["order of", "change"], &self.orders);
        page.table("Other numbers", ["result", "change"], &self.numbers);
        page.names("Only the picture differs", &self.redrawn);
        page.names(
            "Controls or readings were run on one side only, and are not compared",
            &self.uncontrolled,
        );
        page.line(&format!(
            "{} Numbers that moved by round-off: {}. Unchanged: {}.",
            if self.is_round_off() { "The reports agree." } else { "The reports differ." },
            self.round_off,
            self.equal,
        ));
        page.text
    }
}

struct Page {
    is_markdown: bool,
    verbose: bool,
    text: String,
}

impl Page {
    fn line(&mut self, line: &str) {
        self.text += &match self.is_markdown {
            false => format!("{line}\n"),
            true => format!("{}\n\n", markdown_text(line)),
        };
    }

    fn names(&mut self, title: &str, names: &[String]) {
        if !names.is_empty() {
            self.line(&format!("{title}: {}", names.join(", ")));
        }
    }

    /// The `changes` come largest first. On one screen, each experiment shows only its first.
    fn table(&mut self, title: &str, [what, by]: [&str; 2], changes: &[Change]) {
        let mut largest: Vec<(&Change, usize)> = Vec::new();
        for change in changes {
            match largest.iter_mut().find(|(first, _)| first.experiment == change.experiment) {
                Some((_, count)) => *count += 1,
                None => largest.push((change, 1)),
            }
        }
        if changes.is_empty() {
            return;
        }
        let heading =
            format!("{title}: {} changed, in {} of the experiments", changes.len(), largest.len());
        let mut table = TextTable::new(["experiment", what, "old", "new", by]);
        let mut add = |experiment: &str, what: &str, it: &Change| {
            table.push([experiment, what, &it.old, &it.new, &it.by]);
        };
        if self.verbose {
            changes.iter().for_each(|it| add(&it.experiment, &it.what, it));
        } else {
            for &(it, count) in largest.iter().take(ROWS) {
                let what = if self.is_markdown { it.what.clone() } else { shortened(&it.what) };
                let share = if count > 1 { format!(" (1 of {count})") } else { String::new() };
                add(&format!("{}{share}", it.experiment), &what, it);
            }
        }
        self.text += &match self.is_markdown {
            false => format!("{heading}\n{}", table.aligned()),
            true => format!("### {heading}\n\n{}\n", table.markdown()),
        };
        let rest = largest.iter().skip(ROWS).filter(|_| !self.verbose);
        self.names("Also", &Vec::from_iter(rest.map(|(it, _)| it.experiment.clone())));
        if !self.is_markdown {
            self.text += "\n";
        }
    }
}

/// The end of a name holds its labels.
fn shortened(name: &str) -> String {
    let letters: Vec<char> = name.chars().collect();
    if letters.len() <= LONGEST_NAME {
        return name.into();
    }
    let (start, end) =
        (&letters[..LONGEST_NAME * 2 / 3], &letters[letters.len() + 1 - LONGEST_NAME / 3..]);
    start.iter().chain(&['…']).chain(end).collect()
}
