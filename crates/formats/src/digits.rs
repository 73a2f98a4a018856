//! Numbers as text: with every digit, with a few, or with those above round-off.

/// The shortest text that reads back as the same number.
pub fn exact(value: f64) -> String {
    if value == 0.0 || (1e-4..1e15).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

/// At most four significant digits, for people.
pub fn brief(value: f64) -> String {
    let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-2..1e6).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// What stands for a number that has no digit above round-off.
pub const ROUND_OFF: &str = "round-off";

/// What stands for the results of a run that broke down.
pub const BROKE_DOWN: &str = "broke down";

/// What round-off can gather to over a run, as a fraction of the size of a quantity.
pub const GATHERED_ROUND_OFF: f64 = 1e-12;

/// The digits of a value that lie above `round_off`, four at most.
pub fn above_round_off(value: f64, round_off: f64) -> String {
    if value.abs() <= round_off {
        return ROUND_OFF.into();
    }
    let decimals = (libm::log10(value.abs() / round_off) as usize).min(3);
    format!("{value:.decimals$e}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_digits_above_round_off_are_shown() {
        let shown = [1.23456e-3, 1.23456e-12, -3e-13, 9e-14, f64::NAN]
            .map(|value| above_round_off(value, 1e-13));
        assert_eq!(shown, ["1.235e-3", "1.2e-12", "-3e-13", "round-off", "NaN"]);
    }

    #[test]
    fn exact_text_reads_back_and_brief_text_is_short() {
        for value in [0.1 + 0.2, 1e-300, -2.5e22, 0.0] {
            assert_eq!(exact(value).parse::<f64>().unwrap(), value);
        }
        assert_eq!([0.1 + 0.2, 12345.678, 1.5e-7].map(brief), ["0.3", "12350", "1.5e-7"]);
    }
}
