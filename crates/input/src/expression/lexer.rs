//! Splits an expression into numbers, names and symbols.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    Number(f64),
    Name(&'a str),
    /// An operator, bracket or comma, in its first spelling.
    Symbol(&'static str),
    End,
}

/// Each spelling and its meaning. Longer spellings come before their prefixes.
#[rustfmt::skip]
const SYMBOLS: &[(&str, &str)] = &[
    ("**", "^"), ("&&", "and"), ("||", "or"), ("<=", "<="), (">=", ">="), ("==", "=="),
    ("!=", "!="), ("≤", "<="), ("≥", ">="), ("−", "-"), ("<", "<"), (">", ">"), ("!", "not"),
    ("+", "+"), ("-", "-"), ("*", "*"), ("/", "/"), ("^", "^"), ("(", "("), (")", ")"), (",", ","),
];
const WORDS: [&str; 3] = ["and", "or", "not"];

pub fn at_column(column: usize, message: impl std::fmt::Display) -> String {
    format!("column {column}: {message}")
}

fn starts_name(letter: char) -> bool {
    letter.is_alphabetic() || letter == '_'
}

fn continues_name(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

pub fn is_name(text: &str) -> bool {
    text.starts_with(starts_name) && text.chars().all(continues_name) && !WORDS.contains(&text)
}

/// The tokens with their columns, counted in characters from 1. The last is `End`.
pub fn tokens(mut rest: &str) -> Result<Vec<(Token<'_>, usize)>, String> {
    let mut tokens = Vec::new();
    let mut column = 1;
    while let Some(first) = rest.chars().next() {
        let mut length = first.len_utf8();
        if !first.is_whitespace() {
            let token;
            (token, length) = first_token(rest, first).map_err(|why| at_column(column, why))?;
            tokens.push((token, column));
        }
        column += rest[..length].chars().count();
        rest = &rest[length..];
    }
    tokens.push((Token::End, column));
    Ok(tokens)
}

fn first_token(text: &str, first: char) -> Result<(Token<'_>, usize), String> {
    if first.is_ascii_digit() || first == '.' {
        let digits = &text[..number_length(text)];
        return match digits.parse::<f64>() {
            Ok(value) if value.is_finite() => Ok((Token::Number(value), digits.len())),
            Ok(_) => Err("this number is too large; the limit is 1.8e308".into()),
            Err(_) => Err(format!("`{digits:.40}` is not a number; write one like 1.5 or 2e-3")),
        };
    }
    if starts_name(first) {
        let name = &text[..text.find(|letter| !continues_name(letter)).unwrap_or(text.len())];
        let word = WORDS.into_iter().find(|word| *word == name);
        return Ok((word.map_or(Token::Name(name), Token::Symbol), name.len()));
    }
    match SYMBOLS.iter().find(|(spelling, _)| text.starts_with(spelling)) {
        Some((spelling, meaning)) => Ok((Token::Symbol(meaning), spelling.len())),
        None => Err(match first {
            '=' => "write `==` to compare".into(),
            '&' | '|' => "write `and`, `or` or abs(...)".into(),
            '?' | ':' => "write a choice as if(condition, a, b)".into(),
            '[' | ']' | '{' | '}' => "use round brackets".into(),
            _ => format!("{first:?} has no meaning in an expression; remove it"),
        }),
    }
}

fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let digits_end = |start: usize| {
        start + bytes[start..].iter().take_while(|b| b.is_ascii_digit() || **b == b'.').count()
    };
    let mantissa = digits_end(0);
    match bytes[mantissa..] {
        [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => {
            digits_end(mantissa + 2)
        }
        _ => mantissa,
    }
}
