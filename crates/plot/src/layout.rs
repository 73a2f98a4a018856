//! Panels in rows and columns, with their titles and legends.

use itertools::Itertools;
use kurbo::{Rect, Vec2};

use crate::figure::{Content, Figure, Panel};
use crate::sheet::{Sheet, Side};
use crate::{error::Result, legend, lines, map, surface, text::LABEL_SIZE};

const GAP: f64 = 22.0;
const TITLE_SIZE: f64 = 16.0;
const POINTS_A_FIGURE: usize = 6_000;
/// A panel has this many, however many others there are.
const LEAST_POINTS: usize = 200;
const IMAGE_BYTES_A_FIGURE: usize = 90_000;

pub fn arrange(figure: &Figure) -> Result<Sheet> {
    let count = figure.panels.len();
    let columns = figure.columns.min(count).max(1);
    let width = [580.0, 380.0, 300.0][columns.min(3) - 1];
    let bytes = (IMAGE_BYTES_A_FIGURE / count.max(2)).max(15_000);
    let draw = |panel: &Panel| match &panel.content {
        Content::Lines { .. } => Ok(lines::draw(
            panel,
            &figure.panels,
            width,
            (POINTS_A_FIGURE / count).max(LEAST_POINTS),
        )),
        Content::Map(field) => map::draw(panel, field, false, width, bytes),
        Content::Contours(field) => map::draw(panel, field, true, width, bytes),
        Content::Surface(field) => surface::draw(panel, field, width, bytes),
    };
    let mut sheets: Vec<Sheet> = figure.panels.iter().map(draw).try_collect()?;
    let legends = figure.panels.iter().map(legend::entries).collect_vec();
    let shared = count > 1 && legends.iter().all_equal();

    // The frames line up, and each column and row has the room of its largest member.
    let (mut across, mut down) = (vec![Rect::ZERO; columns], vec![Rect::ZERO; count]);
    let tops = sheets.iter().map(|sheet| sheet.bounds.y0).collect_vec();
    for (index, (sheet, panel)) in sheets.iter_mut().zip(&figure.panels).enumerate() {
        let (row, column) = (index / columns, index % columns);
        // The titles of a row stand level, above the tallest of its panels.
        sheet.bounds.y0 = tops[row * columns..].iter().take(columns).copied().fold(0.0, f64::min);
        sheet.caption(Side::Top, &panel.title, LABEL_SIZE);
        legend::draw(sheet, if shared { &[] } else { &legends[index] });
        across[column] = across[column].union(sheet.bounds);
        down[row] = down[row].union(sheet.bounds);
    }
    let mut page = Sheet::default();
    for (index, sheet) in sheets.into_iter().enumerate() {
        let (row, column) = (index / columns, index % columns);
        let x: f64 = across[..column].iter().map(|room| room.width() + GAP).sum();
        let y: f64 = down[..row].iter().map(|room| room.height() + GAP).sum();
        // Whole pixels keep the frames of all panels equally sharp.
        page.insert(sheet, Vec2::new(x - across[column].x0, y - down[row].y0).round());
    }
    page.frame = page.bounds;
    legend::draw(&mut page, if shared { &legends[0] } else { &[] });
    page.bounds.y0 -= 6.0;
    page.caption(Side::Top, &figure.title, TITLE_SIZE);
    Ok(page)
}
