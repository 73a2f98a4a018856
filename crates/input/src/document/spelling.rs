//! Guesses what a misspelt name was meant to be.

/// Comparing takes quadratic time, and nobody mistypes a name this long.
const LONGEST_NAME: usize = 64;

/// The known name that is closest to `name`, if any is close.
pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    nearest_of(name, &mut known.into_iter())
}

/// Not generic, so that it is compiled once.
fn nearest_of<'a>(name: &str, known: &mut dyn Iterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > LONGEST_NAME {
        return None;
    }
    let name = name.to_lowercase();
    let distance = |candidate: &'a str| {
        let other = candidate.to_lowercase();
        let lengths = [name.chars().count(), other.chars().count()];
        let (shorter, longer) = (lengths[0].min(lengths[1]), lengths[0].max(lengths[1]));
        let edits = strsim::osa_distance(&name, &other);
        let is_part = shorter >= 3 && (name.contains(&other) || other.contains(&name));
        (edits <= (longer + 1) / 3 || is_part).then_some((edits, candidate))
    };
    let candidates = known.filter(|candidate| candidate.len() <= LONGEST_NAME);
    candidates.filter_map(distance).min_by_key(|&(edits, _)| edits).map(|(_, nearest)| nearest)
}
