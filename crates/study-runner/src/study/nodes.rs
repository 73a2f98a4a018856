//! The study of the Gauss-Lobatto nodes themselves.

use gfq_core::Basis;
use gfq_formats::digits::{above_round_off, exact};
use gfq_formats::text_table::TextTable;
use gfq_input::{Error, ErrorKind, Node, Result, choices};
use gfq_plot::{Colour, Panel, Series, Stroke};

use super::formula::Finding;
use super::results::Results;

const ROUND_OFF: f64 = 1e-13;
const DEFECTS: [&str; 4] =
    ["quadrature_error", "error_at_2p", "summation_by_parts", "top_mode_identity"];

choices! {
    /// The places of the nodes. Even ones are for a control.
    Spacing { Lobatto = "lobatto", Even = "even" }
}

/// How far each identity of a basis is from exact, in the order of [`DEFECTS`].
fn defects(basis: &Basis, spacing: Spacing) -> [f64; 4] {
    let p = basis.degree();
    let (x, w): (Vec<f64>, Vec<f64>) = (0..=p)
        .map(|k| match spacing {
            Spacing::Lobatto => (basis.nodes()[k], basis.weights()[k]),
            Spacing::Even => (k as f64 / p as f64, if k % p == 0 { 0.5 } else { 1.0 } / p as f64),
        })
        .unzip();
    let monomial_error = |m: usize| {
        ((0..=p).map(|k| w[k] * libm::pow(x[k], m as f64)).sum::<f64>() - 1.0 / (m + 1) as f64)
            .abs()
    };
    let over_pairs = |defect: &dyn Fn(usize, usize) -> f64| {
        (0..=p).flat_map(|i| (0..=p).map(move |k| defect(i, k).abs())).fold(0.0, f64::max)
    };
    let one_if = |condition: bool| f64::from(u8::from(condition));
    [
        (0..2 * p).map(monomial_error).fold(0.0, f64::max),
        monomial_error(2 * p),
        over_pairs(&|i, k| {
            w[i] * basis.derivative(i)[k] + w[k] * basis.derivative(k)[i] - one_if(i == p && k == p)
                + one_if(i + k == 0)
        }),
        over_pairs(&|i, k| {
            let product: f64 = (0..=p).map(|m| basis.derivative(i)[m] * basis.integral(m)[k]).sum();
            product - one_if(i == k) + basis.top_mode()[i] * basis.top_mode_weights()[k]
        }),
    ]
}

/// `control` is the layer of one, which can only set `spacing`.
pub fn study(degrees: &[usize], control: Option<&Node>) -> Result<Results> {
    let spacing = control.map(|layer| layer.table(&["spacing"])?.required("spacing"));
    let spacing = spacing.unwrap_or(Ok(Spacing::Lobatto))?;
    let bases = degrees
        .iter()
        .map(|&degree| {
            Basis::new(degree).map_err(|cause| Error::new(ErrorKind::Input, cause.to_string()))
        })
        .collect::<Result<Vec<Basis>>>()?;
    let mut readable = TextTable::new(["degree"].into_iter().chain(DEFECTS));
    let (mut nodes, mut findings) = (TextTable::new(["degree", "node", "x", "weight"]), Vec::new());
    for basis in &bases {
        let (p, defects) = (basis.degree(), defects(basis, spacing));
        readable.push(
            [p.to_string()]
                .into_iter()
                .chain(defects.map(|defect| above_round_off(defect, ROUND_OFF))),
        );
        findings.extend(DEFECTS.iter().zip(defects).map(|(name, value)| Finding {
            name: (*name).into(),
            labels: vec![format!("p={p}")],
            value: Ok(Some(value)),
        }));
        (0..=p).for_each(|k| {
            nodes.push([
                p.to_string(),
                k.to_string(),
                exact(basis.nodes()[k]),
                exact(basis.weights()[k]),
            ])
        });
    }
    Ok(Results {
        findings,
        readable,
        tables: vec![("nodes.csv", nodes)],
        panels: panels(&bases),
        breakdown: None,
    })
}

fn panels(bases: &[Basis]) -> Vec<Panel> {
    let lattice = |lines: Vec<Vec<[f64; 2]>>, points: Vec<[f64; 2]>| {
        let dots = Series::new("", vec![points]).styled(Some(Colour::Red), Stroke::None).marked();
        vec![Series::new("", lines).styled(Some(Colour::Grey), Stroke::Solid), dots]
    };
    let rows: Vec<Vec<[f64; 2]>> = bases
        .iter()
        .map(|basis| basis.nodes().iter().map(|&x| [x, basis.degree() as f64]).collect())
        .collect();
    let shown = &bases[(bases.len() - 1) / 2];
    let across = shown
        .nodes()
        .iter()
        .flat_map(|&at| [vec![[at, 0.0], [at, 1.0]], vec![[0.0, at], [1.0, at]]])
        .collect();
    let square =
        shown.nodes().iter().flat_map(|&y| shown.nodes().iter().map(move |&x| [x, y])).collect();
    let mut panels = vec![
        Panel::lines("An element in 1D", ["ξ", "degree p"], lattice(rows.clone(), rows.concat())),
        Panel::lines(
            &format!("An element in 2D, p = {}", shown.degree()),
            ["ξ", "η"],
            lattice(across, square),
        ),
    ];
    panels.iter_mut().for_each(|panel| panel.x.range = Some([-0.05, 1.05]));
    panels
}
