//! Cutting a unit, or a name that may end in one, into words, numbers and signs.

use super::names::{CASED, PHRASES, is_unit};

/// What columns are often called. A unit may follow these without a break, as in `levelcm`.
pub const STEMS: &str = "time level stage depth height elevation elev bed surface distance flow \
    discharge q rainfall rain precipitation precip wind speed pressure value";
const TIMES: [&str; 8] = ["s", "sec", "min", "h", "hr", "hour", "d", "day"];
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const MINUS: [char; 5] = ['-', '−', '–', '⁻', '‐'];
#[rustfmt::skip]
const MULTIPLES: [(&str, f64); 9] = [
    ("hundredths", 0.01), ("tenths", 0.1), ("hundreds", 100.0), ("thousand", 1e3),
    ("thousands", 1e3), ("million", 1e6), ("millions", 1e6), ("mio", 1e6), ("billion", 1e9),
];

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// In lower case. `=` and `@` are the word `at`, and `×` is `x`.
    Word(String),
    /// In plain digits, so that it may be a label.
    Number(f64),
    /// Like `1e3`, `10³` or `thousand`.
    Multiple(f64),
    /// Of the word before it. Zero stands for one that is no integer.
    Power(i32),
    /// A stroke or the word `per`.
    Per,
    /// A comma, a colon or the like.
    Stop,
}

/// What parts a token from the one before it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Joint {
    /// Nothing, as in `10m`.
    Tight,
    /// A hyphen, a point or a capital, which names hold for other reasons too.
    Soft,
    Firm,
}

#[derive(Clone, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub joint: Joint,
    /// The text from here on.
    pub onward: &'a str,
}

impl Token<'_> {
    /// Empty if it is no word.
    pub fn word(&self) -> &str {
        match &self.kind {
            Kind::Word(word) => word,
            _ => "",
        }
    }
}

fn span(text: &str, test: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|letter| !test(letter)).unwrap_or(text.len()))
}

fn digits(text: &str) -> (&str, &str) {
    span(text, |letter| letter.is_ascii_digit())
}

fn starts_with_digit(text: &str) -> bool {
    !digits(text).0.is_empty()
}

/// An exponent, whether it is marked as one, and the rest.
fn exponent(text: &str) -> Option<(i32, bool, &str)> {
    let raised = text.strip_prefix("**").or(text.strip_prefix('^'));
    let signed = raised.map_or(text, |rest| rest.trim_start_matches(['(', '{', '+']));
    let unsigned = signed.strip_prefix(MINUS).unwrap_or(signed);
    let sign = if unsigned.len() < signed.len() { -1 } else { 1 };
    let (high, rest) = span(unsigned, |letter| SUPERSCRIPTS.contains(letter));
    if !high.is_empty() {
        let digit = |letter| SUPERSCRIPTS.chars().position(|it| it == letter).unwrap_or(0) as i32;
        return Some((sign * high.chars().take(3).fold(0, |n, it| 10 * n + digit(it)), true, rest));
    }
    let (plain, rest) = digits(unsigned);
    let is_whole = !rest.strip_prefix('.').is_some_and(starts_with_digit);
    Some((sign * plain.parse::<i32>().ok()? * i32::from(is_whole), raised.is_some(), rest))
}

fn number(text: &str, is_first: bool) -> (Kind, &str) {
    let (whole, mut rest) = digits(text);
    let fraction = rest.strip_prefix('.').or(rest.strip_prefix(',').filter(|_| whole == "0"));
    if let Some(fraction) = fraction.filter(|it| starts_with_digit(it)) {
        rest = digits(fraction).1;
    }
    let written = text[..text.len() - rest.len()].replace(',', ".");
    let scaled = match rest.strip_prefix(['e', 'E']) {
        Some(after) => exponent(after.trim_start_matches('+')).map(|it| (&*written, it)),
        None => {
            exponent(rest).filter(|it| written == "10" && (it.1 || is_first)).map(|it| ("1", it))
        }
    };
    match scaled {
        Some((mantissa, (power, _, rest))) => {
            (Kind::Multiple(format!("{mantissa}e{power}").parse().unwrap_or(f64::NAN)), rest)
        }
        None => (Kind::Number(written.parse().unwrap_or(f64::NAN)), rest),
    }
}

/// The length of the numerator in a quotient of letters alone, such as `mps`, `mmhr` or `kmperh`.
fn numerator(word: &str) -> Option<usize> {
    let is_over_time = |top: &&str| {
        let Some(rest) = word.strip_prefix(top) else { return false };
        // `mid` and `ind` are words.
        TIMES.contains(&rest) && word.len() > 3 || per(rest).is_some()
    };
    ["m", "mm", "cm", "km", "ft", "in", "l", "gal", "kg"]
        .into_iter()
        .find(is_over_time)
        .map(str::len)
}

/// The length of the `p` or `per` before a time, as in the end of `m3ps`.
fn per(word: &str) -> Option<usize> {
    let is_before_time = |per: &&str| word.strip_prefix(per).is_some_and(|it| TIMES.contains(&it));
    ["p", "per"].into_iter().find(is_before_time).map(str::len)
}

/// The first word of a text that begins with a letter. Only what is no unit as a whole is cut.
fn first_word(text: &str) -> &str {
    // No unit is longer, and a long run of letters is then not scanned again for each capital.
    let end = text.char_indices().nth(40).map_or(text.len(), |(at, _)| at);
    let run = span(&text[..end], char::is_alphabetic).0;
    let is_known = |end: usize| is_unit(&run[..end].to_lowercase());
    let is_hump = |&at: &usize| {
        let mut onward = run[at..].chars();
        onward.next().is_some_and(char::is_uppercase)
            && (run[..at].ends_with(char::is_lowercase)
                || onward.next().is_some_and(char::is_lowercase))
    };
    let humps = run.char_indices().skip(1).map(|(at, _)| at).filter(is_hump);
    let ends = Vec::from_iter(humps.chain([run.len()]));
    if let Some(&end) = ends.iter().rev().find(|&&end| is_known(end)) {
        // One capital after a letter is a symbol with its prefix, as in `mA`.
        return if end == 1 && run.len() == 2 { run } else { &run[..end] };
    }
    if let Some(end) = numerator(&run.to_ascii_lowercase()) {
        return &run[..end];
    }
    let is_stem = |stem: &&str| {
        let Some((start, unit)) = run.split_at_checked(stem.len()) else { return false };
        let is_long = unit.len() > 1 || text[run.len()..].starts_with(['2', '3']);
        start.eq_ignore_ascii_case(stem)
            && is_long
            && (is_unit(&unit.to_lowercase()) || numerator(&unit.to_ascii_lowercase()).is_some())
    };
    // What is so short before these is a prefix, as in `daPa`.
    let is_prefixed = ends[0] <= 2 && ["Pa", "L"].contains(&&run[ends[0]..]);
    let hump = if is_prefixed { run.len() } else { ends[0] };
    &run[..STEMS.split(' ').find(is_stem).map_or(hump, str::len)]
}

fn word(written: &str) -> Kind {
    let cased = CASED.iter().find(|it| it.0 == written);
    let word = cased.map_or(written.to_lowercase(), |it| it.1.into());
    match MULTIPLES.iter().find(|it| it.0 == word) {
        Some(&(_, multiple)) => Kind::Multiple(multiple),
        None if word == "per" || word == "pro" => Kind::Per,
        None => Kind::Word(word),
    }
}

pub fn tokens(text: &str) -> Vec<Token<'_>> {
    let (mut all, mut onward, mut joint) = (Vec::<Token>::new(), text, Joint::Firm);
    while let Some(first) = onward.chars().next() {
        let after = &onward[first.len_utf8()..];
        let follows_word =
            joint == Joint::Tight && all.last().is_some_and(|it| !it.word().is_empty());
        let power = exponent(onward)
            .filter(|&(power, is_marked, _)| is_marked || matches!(power, -3..=-1 | 2 | 3));
        let is = |start: &str| {
            onward.split_at_checked(start.len()).is_some_and(|(it, rest)| {
                it.eq_ignore_ascii_case(start) && !rest.starts_with(char::is_alphabetic)
            })
        };
        let letters = String::from_iter(onward.chars().take(8).take_while(|it| it.is_alphabetic()));
        let per = per(&letters.to_ascii_lowercase()).filter(|_| joint == Joint::Tight);
        let (kind, rest) = match (first, power) {
            _ if per.is_some() => (Kind::Per, &onward[per.unwrap_or(0)..]),
            (_, Some((power, _, rest))) if follows_word => (Kind::Power(power), rest),
            // Upstream, downstream and water.
            _ if is("u/s") || is("d/s") || is("h2o") => (word("remark"), &onward[3..]),
            ('0'..='9', _) => number(onward, all.is_empty()),
            ('/' | '⁄' | '∕', _) => (Kind::Per, after),
            (',' | ';' | ':', _) => (Kind::Stop, after),
            ('=' | '@', _) => (word("at"), after),
            ('×', _) => (word("x"), after),
            ('*', _) if starts_with_digit(after.trim_start()) => (word("x"), after),
            ('%' | '°', _) => (word(&onward[..first.len_utf8()]), after),
            _ if first.is_alphabetic() => {
                let written = first_word(onward);
                joint = if follows_word { Joint::Soft } else { joint };
                (word(written), &onward[written.len()..])
            }
            _ => {
                let is_soft = joint != Joint::Firm && (first == '.' || MINUS.contains(&first));
                (onward, joint) = (after, if is_soft { Joint::Soft } else { Joint::Firm });
                continue;
            }
        };
        let next = if first.is_alphanumeric() { Joint::Tight } else { Joint::Firm };
        all.push(Token { kind, joint, onward });
        join_phrase(&mut all);
        (onward, joint) = (rest, next);
    }
    all
}

/// Makes one word of the last few, if they are the name of one unit.
fn join_phrase(all: &mut Vec<Token>) {
    let start_of = |phrase: &str| {
        let start = all.len().checked_sub(phrase.split(' ').count())?;
        all[start..].iter().map(Token::word).eq(phrase.split(' ')).then_some(start)
    };
    if let Some((start, name)) = PHRASES.iter().find_map(|it| Some((start_of(it.0)?, it.1))) {
        all.truncate(start + 1);
        all[start].kind = Kind::Word(name.into());
    }
}
