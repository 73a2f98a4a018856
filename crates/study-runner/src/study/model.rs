//! The results of another program, which claims compare with.

use gfq_input::{Node, Result};

use super::formula::Finding;
use super::library::Library;

const HEADER: [&str; 3] = ["result", "labels", "value"];

/// Reads the table that `node` names.
pub fn read(node: &Node, library: &Library) -> Result<Vec<Finding>> {
    let (name, text) = library.text(node)?;
    let wrong = |line: u64, what: &str| node.error(format_args!("{name}:{line}: {what}"));
    // Spreadsheets that write a decimal comma part their cells by semicolons or tabs.
    let delimiter = text.chars().find(|letter| ",;\t".contains(*letter)).unwrap_or(',');
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter as u8).has_headers(false).flexible(true).trim(csv::Trim::All);
    let (mut columns, mut width, mut findings) = (None::<[usize; 3]>, 0, Vec::new());
    for record in builder.from_reader(text.as_bytes()).records() {
        let record = record.map_err(|cause| node.error(format_args!("{name}: {cause}")))?;
        let line = record.position().map_or(1, csv::Position::line);
        let mut cells: Vec<&str> = record.iter().collect();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        if cells.is_empty() {
            continue;
        }
        let Some([result, labels, value]) = columns else {
            let find = |name| cells.iter().position(|cell| cell.eq_ignore_ascii_case(name));
            let [Some(result), Some(labels), Some(value)] = HEADER.map(find) else {
                return Err(wrong(line, "the header must name result, labels and value"));
            };
            (columns, width) = (Some([result, labels, value]), cells.len());
            continue;
        };
        if cells.len() > width {
            return Err(wrong(line, "this row has more cells than the header"));
        }
        cells.resize(width, "");
        let value =
            if delimiter == ';' { cells[value].replace(',', ".") } else { cells[value].into() };
        let value = value.parse::<f64>().ok().filter(|value| value.is_finite());
        findings.push(Finding {
            name: cells[result].into(),
            labels: cells[labels].split(';').map(|label| label.trim().into()).collect(),
            value: Ok(Some(value.ok_or_else(|| wrong(line, "the value is no number"))?)),
        });
    }
    columns.map(|_| findings).ok_or_else(|| wrong(1, "the file is empty"))
}
