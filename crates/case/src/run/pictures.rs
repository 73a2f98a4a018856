//! The pictures of a run's logs, and what all its pictures share.

use std::path::Path;

use gfq_formats::atomic;
use gfq_formats::digits::{GATHERED_ROUND_OFF, brief};
use gfq_input::{Result, hull};
use gfq_plot::{Colour, Figure, Panel, Scenery, Series, Stroke};

use super::log::{BUDGET_COLUMNS, Log};
use super::peaks::Reading;
use crate::sampling;
use crate::setup::{Gauge, Setup};

/// A legend of more curves than this cannot be read.
const MOST_CURVES: usize = 12;
/// Gauges with an observed peak get a panel each, if there are no more than this.
const MOST_PEAK_PANELS: usize = 12;
/// A record of more observations than this is drawn as a line.
const MOST_MARKS: usize = 100;

pub fn save(path: &Path, title: &str, columns: usize, panels: Vec<Panel>) -> Result<()> {
    Ok(atomic::write(path, Figure::new(title, columns, panels).to_svg()?)?)
}

/// Keeps a panel from showing the round-off of a quantity of this size as relief.
pub fn of_size(size: f64, mut panel: Panel) -> Panel {
    panel.round_off = GATHERED_ROUND_OFF * size.abs();
    panel
}

/// The case's own bed at each pixel, with NaN off the mesh, and its mesh, crests and gauges.
pub fn scenery(setup: &Setup, [x, y]: &[Vec<f64>; 2]) -> Scenery {
    let bed = |at| sampling::in_chart(setup.mesh(), at).map_or(f64::NAN, |_| setup.bed_at(at));
    let from_above = |line: &Vec<[f64; 3]>| line.iter().map(|&[x, y, _]| [x, y]).collect();
    let mut scenery = sampling::with_mesh(setup.mesh(), [x, y]);
    scenery.ground = y.iter().flat_map(|&y| x.iter().map(move |&x| [x, y])).map(bed).collect();
    scenery.lines = setup.crests().iter().map(from_above).collect();
    scenery.places = setup.gauges.iter().map(|it| (it.name.clone(), it.point)).collect();
    scenery
}

/// As many panels as the curves need.
fn in_panels(labels: [&str; 2], curves: Vec<Series>) -> Vec<Panel> {
    let count = curves.len().div_ceil(curves.len().div_ceil(MOST_CURVES).max(1));
    curves.chunks(count.max(1)).map(|curves| Panel::lines("", labels, curves.into())).collect()
}

/// The surface at every gauge, beside what was observed. `readings` are those of each.
pub fn gauges(readings: &[Vec<Reading>], gauges: &[Gauge], folder: &Path) -> Result<()> {
    let Some(&[end, ..]) = readings.first().and_then(|it| it.last()) else { return Ok(()) };
    // A dry gauge leaves a gap.
    let surface = |readings: &[Reading]| {
        Vec::from_iter(
            readings.iter().map(|&[t, surface, h]| [t, if h > 0.0 { surface } else { f64::NAN }]),
        )
    };
    let has_few_peaks = gauges.iter().filter(|it| it.peak.is_some()).count() <= MOST_PEAK_PANELS;
    let (own, shared): (Vec<_>, Vec<_>) = gauges
        .iter()
        .zip(readings)
        .partition(|(gauge, _)| !gauge.record.is_empty() || has_few_peaks && gauge.peak.is_some());
    let mut panels = Vec::from_iter(
        own.into_iter().map(|(gauge, readings)| compared(gauge, surface(readings), end)),
    );
    if !has_few_peaks {
        let pair = |(gauge, readings): (&Gauge, &Vec<Reading>)| {
            Some([gauge.peak?, surface(readings).iter().map(|it| it[1]).fold(f64::NAN, f64::max)])
        };
        let pairs = Vec::from_iter(gauges.iter().zip(readings).filter_map(pair));
        let equal = hull(pairs.iter().map(|it| it[0])).map(|level| [level; 2]);
        let series = vec![
            Series::new("", vec![equal.into()]).styled(Some(Colour::Black), Stroke::Dashed),
            Series::new("", vec![pairs]).styled(Some(Colour::Blue), Stroke::None).marked(),
        ];
        panels.push(Panel::lines("Highest readings", ["observed", "computed"], series));
    }
    let curves = shared
        .into_iter()
        .map(|(gauge, readings)| Series::new(&gauge.name, vec![surface(readings)]));
    panels.extend(in_panels(["t", "surface"], curves.collect()));
    let level =
        readings.iter().flatten().map(|[_, surface, h]| surface.abs().max(*h)).fold(0.0, f64::max);
    save(
        &folder.join("gauges.svg"),
        "Gauges",
        columns(&panels),
        panels.into_iter().map(|it| of_size(level, it)).collect(),
    )
}

fn columns(panels: &[Panel]) -> usize {
    panels.len().min(panels.len().isqrt().max(2))
}

fn compared(gauge: &Gauge, surface: Vec<[f64; 2]>, end: f64) -> Panel {
    let within =
        Vec::from_iter(gauge.record.iter().copied().filter(|[t, _]| (0.0..=end).contains(t)));
    let record = (!within.is_empty()).then(|| {
        let is_sparse = within.len() <= MOST_MARKS;
        let series = Series::new("observed", vec![within]);
        match is_sparse {
            true => series.styled(Some(Colour::Black), Stroke::None).marked(),
            false => series.styled(Some(Colour::Black), Stroke::Dashed),
        }
    });
    let peak = gauge.peak.map(|peak| {
        Series::new("observed peak", vec![vec![[0.0, peak], [end, peak]]])
            .styled(Some(Colour::Black), Stroke::Dashed)
    });
    let computed = Series::new("computed", vec![surface]).styled(Some(Colour::Blue), Stroke::Solid);
    Panel::lines(
        &gauge.name,
        ["t", "surface"],
        [computed].into_iter().chain(record).chain(peak).collect(),
    )
}

/// Of the sections or the structures with these `names`. The `title` also names the file.
pub fn discharges(log: &Log, names: &[&str], title: &str, folder: &Path) -> Result<()> {
    let curve = |(name, rows): (&&str, Vec<Vec<f64>>)| {
        Series::new(name, vec![rows.iter().map(|row| [row[0], row[2]]).collect()])
    };
    let panels = in_panels(
        ["t", "discharge"],
        names.iter().zip(log.in_turns(names.len())?).map(curve).collect(),
    );
    save(&folder.join(format!("{}.svg", title.to_lowercase())), title, columns(&panels), panels)
}

pub fn budget(log: &Log, folder: &Path) -> Result<()> {
    let rows = log.numbers()?;
    let Some(first) = rows.first() else { return Ok(()) };
    // The change since the start in the sum of some columns.
    let change = |label: &str, columns: &[usize]| {
        Series::new(
            label,
            vec![
                rows.iter()
                    .map(|row| {
                        [row[0], columns.iter().map(|&column| row[column] - first[column]).sum()]
                    })
                    .collect(),
            ],
        )
    };
    let is_forced = first.len() > BUDGET_COLUMNS.len();
    let mut volumes = vec![change("in the domain", &[1])];
    if is_forced {
        let through_sides = rows.iter().map(|row| [row[0], row[3] + row[6] - row[7]]).collect();
        volumes.extend([
            Series::new("gone out", vec![through_sides]),
            change("added", &[6]),
            change("infiltrated", &[7]),
        ]);
    } else {
        volumes.push(change("gone out", &[3]));
    }
    let panels = [
        Panel::lines(&format!("Volume, from {}", brief(first[1])), ["t", "change"], volumes),
        Panel::lines("Volume unaccounted for", ["t", "sum of changes"], vec![change("", &[1, 3])]),
        Panel::lines(
            &format!("Energy, from {}", brief(first[2])),
            ["t", "change"],
            vec![
                change("in the domain", &[2]),
                change(if is_forced { "gone out, less added" } else { "gone out" }, &[4]),
                change("dissipated", &[5]),
            ],
        ),
        Panel::lines(
            "Energy made by the scheme and by shocks",
            ["t", "sum of changes"],
            vec![change("", &[2, 4, 5])],
        ),
    ];
    let size = |column: usize| rows.iter().map(|row| row[column].abs()).fold(0.0, f64::max);
    let panels =
        [1, 1, 2, 2].map(size).into_iter().zip(panels).map(|(a, b)| of_size(a, b)).collect();
    save(&folder.join("budget.svg"), "Budget", 2, panels)
}
