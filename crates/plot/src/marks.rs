//! Lines and named places on a map.

use itertools::Itertools;
use kurbo::{Point, Rect};
use plotters::style::{Color, RGBColor, WHITE};

use crate::axes::{Trace, point_at};
use crate::figure::Scenery;
use crate::polyline::{INVISIBLE, Polyline, clip, scatter, simplify};
use crate::text::{self, INK, font};
use crate::{pen::Pen, scale::Scale, sheet::Sheet};

const LINE: RGBColor = RGBColor(0xe0, 0x30, 0x10);
const MESH: RGBColor = RGBColor(0x50, 0x50, 0x50);
/// Beyond this many points, the shortest lines are left out.
const MOST_POINTS: usize = 10_000;
/// More places than this get smaller dots and no names, which would hide the map.
const FEW_PLACES: usize = 30;
const MOST_DOTS: usize = 500;
const MOST_NAMES: usize = 12;
const MOST_LETTERS: usize = 24;
const NAME_SIZE: f64 = 11.0;

/// The lines and dots, and a sheet of names to lay over them.
pub fn draw(scenery: &Scenery, [x, y]: [Scale; 2], frame: Rect) -> (Vec<Trace>, Sheet) {
    let place = |at: &[f64; 2]| point_at(frame, (x.fraction(at[0]), y.fraction(at[1])));
    let [mesh, lines] = [&scenery.mesh, &scenery.lines].map(|all| {
        let lines = all.iter().flat_map(|line| clip(line.iter().map(place), frame));
        longest(lines.map(|line| simplify(&line, 0.3)))
    });

    let places = scenery.places.iter().map(|(name, at)| (&**name, place(at)));
    let places = places.filter(|(_, at)| frame.inset(INVISIBLE).contains(*at)).collect_vec();
    let dots = scatter(places.iter().map(|(_, at)| *at).collect(), MOST_DOTS, 1.0);
    let (radius, named) = if dots.len() > FEW_PLACES { (2.0, &[][..]) } else { (3.5, &places[..]) };
    let names = names(named, &dots, radius, frame);
    let mesh = (!mesh.is_empty()).then(|| (Pen::solid(MESH, 0.25), mesh, Vec::new()));
    let traces = [
        (Pen::solid(LINE, 1.0), lines, Vec::new()),
        (Pen::dot(WHITE, radius), Vec::new(), dots.clone()),
        (Pen::dot(INK, 0.65 * radius), Vec::new(), dots),
    ];
    (mesh.into_iter().chain(traces).collect(), names)
}

fn longest(lines: impl Iterator<Item = Polyline>) -> Vec<Polyline> {
    let length = |line: &Polyline| line.windows(2).map(|it| (it[1] - it[0]).hypot2().sqrt()).sum();
    let measured = lines.map(|line| -> (f64, _) { (length(&line), line) });
    let (mut kept, mut points) = (Vec::new(), 0);
    for (_, line) in measured.sorted_by(|a, b| b.0.total_cmp(&a.0)) {
        if points >= MOST_POINTS {
            break;
        }
        points += line.len();
        kept.push(line);
    }
    kept
}

/// Each stands beside its dot, within the frame and clear of the other dots and names.
fn names(places: &[(&str, Point)], dots: &[Point], radius: f64, frame: Rect) -> Sheet {
    let (mut sheet, mut taken) = (Sheet::default(), Vec::<Rect>::new());
    for &(name, at) in places {
        let mut name = text::clean(name);
        if name.chars().count() > MOST_LETTERS {
            name = name.chars().take(MOST_LETTERS - 1).chain(['…']).collect();
        }
        let (gap, up) = (radius + 3.0, radius + 2.0 + 0.5 * NAME_SIZE);
        let beside = [(1.0, 0.0), (-1.0, 0.0), (0.0, -1.0), (0.0, 1.0)];
        let aslant = [(1.0, -1.0), (-1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)];
        let mut rooms = beside.into_iter().chain(aslant).map(|(x, y)| {
            text::room(&name, NAME_SIZE, at + (x * gap, y * up), x).inflate(2.0, 1.0)
        });
        let is_free = |room: &Rect| {
            frame.contains_rect(*room)
                && !taken.iter().any(|other| other.overlaps(*room))
                && !dots.iter().any(|&dot| room.inset(radius).contains(dot))
        };
        let Some(room) = rooms.find(is_free).filter(|_| !name.is_empty()) else { continue };
        sheet.paint(room, |area| area.fill(&WHITE.mix(0.8)));
        sheet.write(&name, room, font(NAME_SIZE));
        taken.push(room);
        if taken.len() == MOST_NAMES {
            break;
        }
    }
    sheet
}
