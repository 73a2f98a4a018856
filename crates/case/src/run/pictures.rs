//! The pictures of a run's logs, and what all its pictures share.

use std::path::Path;

use gfq_formats::atomic;
use gfq_formats::digits::{GATHERED_ROUND_OFF, brief};
use gfq_input::Result;
use gfq_plot::{Colour, Figure, Panel, Scenery, Series, Stroke};

use super::log::{BUDGET_COLUMNS, Log};
use crate::case::Section;
use crate::sampling;
use crate::setup::{Gauge, Setup};

/// A legend of more gauges than this cannot be read.
const MOST_GAUGES: usize = 12;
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

/// The rows of a log in which `count` names take turns, for the one of this `number`.
fn turn(
    rows: &[Vec<f64>],
    number: usize,
    count: usize,
    value: fn(&[f64]) -> f64,
) -> Vec<Vec<[f64; 2]>> {
    vec![rows.iter().skip(number).step_by(count).map(|row| [row[0], value(row)]).collect()]
}

fn title_of(kind: &str, count: usize) -> String {
    match count > MOST_GAUGES {
        true => format!("{MOST_GAUGES} of {count} {}", kind.to_lowercase()),
        false => kind.into(),
    }
}

/// All in one panel, or each in its own beside what was observed.
pub fn gauges(log: &Log, gauges: &[Gauge], folder: &Path) -> Result<()> {
    let rows = log.numbers()?;
    let is_observed = |gauge: &Gauge| gauge.peak.is_some() || !gauge.record.is_empty();
    let mut shown = Vec::from_iter(gauges.iter().enumerate());
    shown.sort_by_key(|(_, gauge)| !is_observed(gauge));
    shown.truncate(MOST_GAUGES);
    // A dry gauge leaves a gap.
    let surface = |number| {
        turn(&rows, number, gauges.len(), |row| if row[3] > 0.0 { row[2] } else { f64::NAN })
    };
    let level = rows.iter().map(|row| row[2].abs().max(row[3])).fold(0.0, f64::max);
    let panel = |title: &str, series| of_size(level, Panel::lines(title, ["t", "surface"], series));
    let end = rows.last().map_or(0.0, |row| row[0]);
    let compared = |&(number, gauge): &(usize, &Gauge)| {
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
        let computed =
            Series::new("computed", surface(number)).styled(Some(Colour::Blue), Stroke::Solid);
        panel(&gauge.name, [computed].into_iter().chain(record).chain(peak).collect())
    };
    let panels: Vec<_> = match gauges.iter().any(is_observed) {
        true => shown.iter().map(compared).collect(),
        false => vec![panel(
            "",
            shown.iter().map(|&(n, it)| Series::new(&it.name, surface(n))).collect(),
        )],
    };
    save(&folder.join("gauges.svg"), &title_of("Gauges", gauges.len()), panels.len().min(2), panels)
}

pub fn sections(log: &Log, sections: &[Section], folder: &Path) -> Result<()> {
    let rows = log.numbers()?;
    let record = |(number, section): (usize, &Section)| {
        Series::new(&section.name, turn(&rows, number, sections.len(), |row| row[2]))
    };
    let records = sections.iter().enumerate().take(MOST_GAUGES).map(record).collect();
    let panel = Panel::lines("", ["t", "discharge"], records);
    save(&folder.join("sections.svg"), &title_of("Sections", sections.len()), 1, vec![panel])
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
                change("lost to friction", &[5]),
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
