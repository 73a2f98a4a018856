//! Numbers written with a decimal point or a decimal comma.

use std::path::Path;

use super::file::invalid_line;
use crate::error::Result;

const TYPOGRAPHIC_MINUS: char = '\u{2212}';

/// The finite number, or the NaN, that `text` spells.
pub fn parse(text: &str) -> Option<f64> {
    let value: f64 = text.parse().ok().or_else(|| {
        if text.starts_with(',') || text.ends_with(',') {
            return None;
        }
        let text = ungrouped(text).unwrap_or(text.into());
        // Fortran marks the exponent of a double with D.
        let plain = text.replace(TYPOGRAPHIC_MINUS, "-").replace(',', ".").replace(['D', 'd'], "e");
        plain.parse().ok()
    })?;
    (!value.is_infinite()).then_some(value)
}

/// `text` without its thousands separators, if it has some that cannot be decimal marks.
fn ungrouped(text: &str) -> Option<String> {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = text.trim_start_matches(['+', '-', TYPOGRAPHIC_MINUS]);
    let separator = unsigned.chars().find(|letter| !letter.is_ascii_digit())?;
    let (whole, fraction) = match separator {
        ',' => unsigned.split_once('.')?,
        '.' => unsigned.split_once(',')?,
        '\u{a0}' | '\u{202f}' | '\u{2009}' | '\'' | '’' => {
            unsigned.split_once(['.', ',']).unwrap_or((unsigned, ""))
        }
        _ => return None,
    };
    let (first, others) = whole.split_once(separator)?;
    let is_grouped = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && others.split(separator).all(|group| group.len() == 3 && is_digits(group));
    (is_grouped && is_digits(fraction)).then(|| text.replace(separator, ""))
}

/// Whether `text` is a number or a spoilt one, such as `12m`.
pub fn resembles(text: &str) -> bool {
    let unsigned = text.trim_start_matches(['+', '-', '.', TYPOGRAPHIC_MINUS]);
    // The USGS names its columns like `69928_00065`.
    let is_code =
        text.split_once('_').is_some_and(|(_, code)| code.len() > 4) || text.ends_with("_cd");
    unsigned.starts_with(char::is_numeric) && !is_code || text.parse::<f64>().is_ok()
}

/// Why `text` was refused, shortened if it is long.
pub fn complaint(text: &str) -> String {
    let shown: String = text.chars().take(40).collect();
    let advice = if resembles(text) && text.get(1..).is_some_and(|t| t.contains([':', '/'])) {
        "give times in seconds, or with their dates"
    } else {
        "write it like -1234.5, without units or thousands separators"
    };
    format!("{shown:?} is not a finite number; {advice}")
}

/// Watches the numbers of one file, to tell decimal marks from thousands separators.
#[derive(Default)]
pub struct DecimalMarks {
    first_point: Option<(usize, String)>,
    first_comma: Option<(usize, String)>,
    comma_is_decimal: bool,
}

impl DecimalMarks {
    /// For a file whose layout already shows that a comma is a decimal mark.
    pub fn expecting_commas(comma_is_decimal: bool) -> Self {
        Self { comma_is_decimal, ..Self::default() }
    }

    pub fn parse(&mut self, text: &str, line: usize) -> Option<f64> {
        let value = parse(text)?;
        let plain = ungrouped(text);
        let marked = plain.as_deref().unwrap_or(text);
        if let Some((whole, fraction)) = marked.split_once(',') {
            let whole = whole.trim_start_matches(['+', '-', TYPOGRAPHIC_MINUS]);
            self.comma_is_decimal |=
                fraction.len() != 3 || whole.len() > 3 || whole.starts_with('0');
            self.first_comma.get_or_insert_with(|| (line, text.into()));
        } else if self.first_point.is_none() && marked.contains('.') {
            self.first_point = Some((line, text.into()));
        }
        Some(value)
    }

    /// Refuses the file if any mark seen so far could be a thousands separator.
    pub fn check(&self, path: &Path) -> Result<()> {
        let Some((line, comma)) = &self.first_comma else { return Ok(()) };
        let doubt = match &self.first_point {
            Some((other, point)) => {
                format!("{comma} has a comma but {point} on line {other} has a point")
            }
            None if self.comma_is_decimal => return Ok(()),
            None => format!("the comma in {comma} could mark decimals or thousands"),
        };
        let advice = "save the file with decimal points and no thousands separators";
        Err(invalid_line(path, *line, format!("{doubt}; {advice}")))
    }
}

/// Numbers that often mark missing values.
pub const USUAL_MARKERS: [f64; 5] = [-9999.0, -32_767.0, -32_768.0, -99_999.0, -999_999.0];

/// The warning for one of them that the file does not declare.
pub fn marker_doubt(marker: f64) -> String {
    format!("{marker} is taken for a value; if it marks gaps, give missing = {marker}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_number() {
        for text in ["-1.5", "-1,5", "−1.5", "-15E-1", "-0.15D+01"] {
            assert_eq!(parse(text), Some(-1.5), "{text}");
        }
        for text in ["1,234.5", "1.234,5", "1\u{a0}234,5", "1'234.5"] {
            assert_eq!(parse(text), Some(1234.5), "{text}");
        }
        for text in [
            "",
            "1,",
            "1,23.5",
            "0,234.5",
            "1.234,5.6",
            "1 234",
            "1.5-",
            "(1.5)",
            "inf",
            "1e999",
            "2d",
        ] {
            assert_eq!(parse(text), None, "{text}");
        }
    }
}
