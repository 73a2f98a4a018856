//! The runs of an experiment: a base case under layers of overrides.

use gfq_formats::digits::brief;
use gfq_input::{Document, Node, Result, Table};
use gfq_plot::{Colour, Stroke};

use super::library::{Library, Source};
use super::selection::combinations;

const VARIANT_KEYS: &[&str] = &["label", "colour", "stroke", "case", "set"];

/// One case to solve, and how to tell and draw it.
pub struct Run {
    pub labels: Vec<String>,
    pub colour: Option<Colour>,
    pub stroke: Stroke,
    pub document: Document,
}

/// One value on an axis of a sweep.
#[derive(Clone, Default)]
struct Variant {
    labels: Vec<String>,
    colour: Option<Colour>,
    stroke: Option<Stroke>,
    case: Option<Document>,
    layer: Option<Node>,
}

/// Reads `case`, `set`, `sweep` and `run`. The case files met are added to `sources`.
pub fn read(root: &Table, library: &Library, sources: &mut Vec<Source>) -> Result<Vec<Run>> {
    let base = Variant::of(root, library, sources)?;
    let axes = root
        .list("sweep")
        .iter()
        .map(|axis| read_axis(axis, library, sources))
        .collect::<Result<Vec<_>>>()?;
    let mut all = if axes.is_empty() && root.has("run") {
        Vec::new()
    } else {
        combinations(&axes, root.node())?
    };
    for node in root.list("run") {
        all.push(vec![Variant::read(node, library, sources)?]);
    }
    let runs =
        all.iter().map(|variants| combine(root, &base, variants)).collect::<Result<Vec<_>>>()?;
    match runs
        .iter()
        .enumerate()
        .find(|(number, run)| runs[..*number].iter().any(|other| other.labels == run.labels))
    {
        Some((_, run)) => Err(root.error(
            "sweep",
            format_args!("two runs have the labels [{}]; change one", run.labels.join(", ")),
        )),
        None => Ok(runs),
    }
}

/// The keys whose values stand in labels: those of sweeps, and those that a variant sets to the
/// number in one of its labels, as `constants.xi` under `ξ=0.1`.
pub fn labelling_keys(root: &Table) -> Vec<String> {
    let axes = root.list("sweep");
    let mut keys: Vec<String> =
        axes.iter().filter_map(|axis| Some(axis.get("key")?.as_str()?.into())).collect();
    let variants = axes.iter().filter_map(|axis| axis.get("variants")).flat_map(Node::items);
    for variant in variants.chain(root.list("run")) {
        let labels = variant.get("label").into_iter().flat_map(Node::items);
        let number = |label: &Node| label.as_str()?.split_once('=')?.1.trim().parse::<f64>().ok();
        let numbers: Vec<f64> = labels.filter_map(number).collect();
        if let Some(layer) = variant.get("set") {
            keys.extend(keys_set_to(&numbers, layer));
        }
    }
    keys
}

fn keys_set_to(numbers: &[f64], layer: &Node) -> Vec<String> {
    let below = |(key, node): &(String, Node)| match node.items().first().map(Node::to::<f64>) {
        Some(Ok(value)) if numbers.contains(&value) => vec![key.clone()],
        _ => keys_set_to(numbers, node).iter().map(|inner| format!("{key}.{inner}")).collect(),
    };
    layer.entries().unwrap_or_default().iter().flat_map(below).collect()
}

impl Variant {
    fn read(node: &Node, library: &Library, sources: &mut Vec<Source>) -> Result<Self> {
        let table = node.table(VARIANT_KEYS)?;
        let labels = table.need("label")?.items().iter().map(Node::to).collect::<Result<_>>()?;
        Ok(Self {
            labels,
            colour: table.deserialize("colour")?,
            stroke: table.deserialize("stroke")?,
            ..Self::of(&table, library, sources)?
        })
    }

    fn of(table: &Table, library: &Library, sources: &mut Vec<Source>) -> Result<Self> {
        let source = table.get("case").map(|node| library.toml(node)).transpose()?;
        let case = source.as_ref().map(|source| source.document.clone());
        let is_new = |source: &Source| sources.iter().all(|known| known.name != source.name);
        let source = source.filter(is_new);
        sources.extend(source);
        table.get("set").map(Node::entries).transpose()?;
        Ok(Self { case, layer: table.get("set").cloned(), ..Self::default() })
    }
}

/// An axis is a list of variants, or the values of one key.
fn read_axis(node: &Node, library: &Library, sources: &mut Vec<Source>) -> Result<Vec<Variant>> {
    let table = node.table(&["variants", "key", "name", "values"])?;
    let variants: Result<Vec<Variant>> = if table.has("variants") {
        table.refuse(
            &["key", "name", "values"],
            "a sweep has either `variants`, or a `key` with `values`",
        )?;
        table
            .list("variants")
            .iter()
            .map(|variant| Variant::read(variant, library, sources))
            .collect()
    } else {
        let key: String = table.required("key")?;
        let path: Vec<&str> = key.split('.').collect();
        let name = table.or("name", path[path.len() - 1].to_string())?;
        let variant = |value: &Node| {
            let first = value.items().first().unwrap_or(value);
            let label = match first.as_str() {
                Some(word) => word.to_string(),
                None => format!("{name}={}", brief(first.to()?)),
            };
            Ok(Variant {
                labels: vec![label],
                layer: Some(value.under(&path)),
                ..Variant::default()
            })
        };
        table.need("values")?.items().iter().map(variant).collect()
    };
    variants.and_then(|variants| {
        if variants.is_empty() { Err(node.expected("at least one value")) } else { Ok(variants) }
    })
}

fn combine(root: &Table, base: &Variant, variants: &[Variant]) -> Result<Run> {
    let all = || std::iter::once(base).chain(variants);
    let mut layers = all()
        .filter_map(|variant| variant.case.as_ref())
        .next_back()
        .into_iter()
        .chain(all().filter_map(|variant| variant.layer.as_ref()));
    let mut document = layers.next().cloned().ok_or_else(|| {
        root.node().error("there is nothing to run; add `case = \"...\"` or a [set] table")
    })?;
    layers.for_each(|layer| document.merge(layer));
    Ok(Run {
        labels: all().flat_map(|variant| variant.labels.clone()).collect(),
        colour: all().filter_map(|variant| variant.colour).next_back(),
        stroke: all().filter_map(|variant| variant.stroke).next_back().unwrap_or_default(),
        document,
    })
}
