//! Picking runs and results by their labels.

use gfq_input::{Node, Result, nearest};

/// No sweep or `for_each` of real use comes near this many combinations.
const MOST_COMBINATIONS: usize = 10_000;

pub fn has_all(labels: &[String], wanted: &[String]) -> bool {
    wanted.iter().all(|label| labels.contains(label))
}

/// Every way to take one item from each axis, with the last axis running fastest.
pub fn combinations<T: Clone>(axes: &[Vec<T>], origin: &Node) -> Result<Vec<Vec<T>>> {
    if axes.iter().fold(1_usize, |count, axis| count.saturating_mul(axis.len())) > MOST_COMBINATIONS
    {
        return Err(origin
            .error(format_args!("more than {MOST_COMBINATIONS} combinations; use fewer values")));
    }
    let extend = |so_far: Vec<Vec<T>>, axis: &Vec<T>| {
        so_far
            .iter()
            .flat_map(|start| {
                axis.iter().map(|item| [&start[..], std::slice::from_ref(item)].concat())
            })
            .collect()
    };
    Ok(axes.iter().fold(vec![Vec::new()], extend))
}

/// The sets of labels that a `for_each` stands for. It is a list of labels, or a list of such lists.
pub fn for_each(node: Option<&Node>) -> Result<Vec<Vec<String>>> {
    let Some(node) = node else { return Ok(vec![Vec::new()]) };
    let is_flat = node.items().iter().all(|item| item.as_str().is_some());
    let axes: Vec<Vec<String>> = if is_flat { vec![node.to()?] } else { node.to()? };
    if axes.iter().any(Vec::is_empty) {
        return Err(node.expected("at least one label"));
    }
    combinations(&axes, node)
}

/// The labels of the form `p=2`, as constants for expressions.
pub fn constants(labels: &[String]) -> Vec<(&str, &str)> {
    let is_name = |name: &str| !name.is_empty() && name.chars().all(char::is_alphabetic);
    labels
        .iter()
        .filter_map(|label| label.split_once('='))
        .filter(|(name, value)| is_name(name) && value.parse::<f64>().is_ok())
        .collect()
}

/// Why `wanted` does not pick exactly what it should from things with these labels.
pub fn explain_mismatch<'a>(
    wanted: &[String],
    candidates: impl Iterator<Item = &'a [String]> + Clone,
) -> String {
    let known = || candidates.clone().flatten().map(String::as_str);
    if let Some(unknown) = wanted.iter().find(|label| !known().any(|known| known == *label)) {
        let hint = nearest(unknown, known())
            .map(|near| format!("; did you mean `{near}`?"))
            .unwrap_or_default();
        return format!("nothing has the label `{unknown}`{hint}");
    }
    let matches: Vec<String> = candidates
        .filter(|labels| has_all(labels, wanted))
        .take(2)
        .map(|labels| labels.join(", "))
        .collect();
    match &matches[..] {
        [first, second] => {
            format!("both [{first}] and [{second}] fit; add a label that tells them apart")
        }
        _ => format!("nothing has all the labels [{}]", wanted.join(", ")),
    }
}
