//! The mesh of a case: its block or its file, refined and cut to its outline.

use std::cell::{Cell as Flag, OnceCell};
use std::collections::VecDeque;

use gfq_core::{Cell, Coarse, Mesh, MeshError, OUTLINE, Quadrilaterals, Refinement};
use gfq_formats::Quantity;
use gfq_formats::digits::brief;
use gfq_formats::gmsh::Gmsh;
use gfq_input::{Expression, Lookup, Point, Result, hull};

use super::field::Field;
use super::loader::Loader;
use super::{memory, named};
use crate::case::{BoundaryKind, Case, Condition, EARTH_RADIUS, MAX_MAPPED_NODES, Shape};

/// A cell is searched in at most this many pieces for a place where a condition holds.
const MOST_PIECES: usize = 2000;
/// A condition that holds only within this fraction of a cell's sides belongs to its neighbour.
const HAIR: f64 = 1e-7;

/// From the unit square to a cell.
type Map<'a> = &'a dyn Fn([f64; 2]) -> [f64; 2];
/// A cell of a line: its level, and its number among all of that level.
type Interval = (u32, usize);

/// A condition with its files read.
struct Search<'a> {
    given: &'a Condition,
    expression: Expression,
    bed: Option<&'a Field>,
    has_held: Flag<bool>,
    /// A place at which it is not a number.
    undefined: OnceCell<[f64; 2]>,
}

impl Search<'_> {
    /// Whether it holds anywhere in the image of the unit square. Pieces of that are halved while its bounds allow it to.
    fn meets(&self, place: Map, is_planar: bool) -> bool {
        let (mut pending, mut count) = (VecDeque::from([[[HAIR, 1.0 - HAIR]; 2]]), 0);
        while let Some(piece) = pending.pop_front().filter(|_| count < MOST_PIECES) {
            let [r, s] = piece.map(|[low, high]: [f64; 2]| [low, low.midpoint(high), high]);
            let places = r.map(|r| s.map(|s| place([r, s])));
            let ranges @ [x, y] =
                [0, 1].map(|d| hull(places.as_flattened().iter().map(|it| it[d])));
            let (middle, corners) =
                (places[1][1], [0, 1].map(|end| Point::new(x[end], y[end], 0.0)));
            let bed = self.bed.map_or(0.0, |bed| Lookup::at(bed, middle, middle));
            let value = self.expression.value_with(&Point::new(middle[0], middle[1], 0.0), &[bed]);
            if value != 0.0 {
                if value.is_nan() {
                    _ = self.undefined.set(middle);
                }
                self.has_held.set(true);
                return !value.is_nan();
            }
            let bed = self.bed.map(|bed| bed.bounds(ranges));
            if self.expression.bounds_with(corners.each_ref(), bed.as_slice()) != [0.0; 2] {
                let across =
                    if is_planar { vec![[s[0], s[1]], [s[1], s[2]]] } else { vec![piece[1]] };
                pending.extend(
                    across.into_iter().flat_map(|s| [[[r[0], r[1]], s], [[r[1], r[2]], s]]),
                );
            }
            count += 1;
        }
        false
    }

    fn check(&self) -> Result<()> {
        let cause = match self.undefined.get().map(|it| it.map(brief)) {
            Some([x, y]) => format!("it is not a number at ({x}, {y}); look for a division by zero, or the root of a negative number"),
            None if self.has_held.get() => return Ok(()),
            None => "it holds nowhere in the domain; make it an area, as in \"(x - 43)^2 + (y - 57)^2 < 9\"".into(),
        };
        Err(self.given.place.error(cause))
    }
}

/// A side that lies on several curves goes to the first of them that the case names.
struct Imported<'a> {
    mesh: &'a Gmsh,
    is_named: Vec<bool>,
    /// Whether the case gives `boundary.outline`.
    has_outline: bool,
    /// Two curves that it names, and that share a side.
    clash: OnceCell<[usize; 2]>,
}

impl Quadrilaterals for Imported<'_> {
    fn count(&self) -> usize {
        self.mesh.count()
    }

    fn corners(&self, number: usize) -> [usize; 4] {
        self.mesh.corners(number)
    }

    fn place(&self, number: usize, fractions: [f64; 2]) -> [[f64; 2]; 2] {
        self.mesh.place(number, fractions)
    }

    fn curves(&self) -> usize {
        self.is_named.len()
    }

    fn curve(&self, ends: [usize; 2]) -> Option<usize> {
        let all = self.mesh.curves_of(ends);
        let mut named = all.iter().filter(|&&curve| self.is_named[curve]);
        let first = *named.next().or(all.first())?;
        if let Some(&second) = named.find(|&&curve| curve != first) {
            _ = self.clash.set([first, second]);
        }
        Some(first)
    }

    fn must_be_outer(&self, ends: [usize; 2]) -> bool {
        self.mesh.curves_of(ends).iter().any(|&curve| self.is_named[curve])
    }

    fn joins_outline(&self) -> bool {
        self.has_outline
    }
}

/// Its memory is checked, and it is shared among the ranks.
pub fn build(case: &Case) -> Result<Mesh> {
    let (domain, degree) = (&case.domain, case.scheme.degree);
    domain.check_size(degree)?;
    let mesh = if domain.is_block() {
        memory::check(case, domain.axes().map(|axis| axis.cells).product())?;
        domain.mesh(degree)?
    } else {
        let mesh = refined(case)?;
        memory::check(case, mesh.elements().count())?;
        mesh
    };
    let work = |row: usize| case.work_of_rows.get(row).copied().unwrap_or(1.0);
    Ok(mesh.shared_by_work(case.ranks.clone(), work))
}

fn refined(case: &Case) -> Result<Mesh> {
    // What these files have to say is said when the case reads them again, on its mesh.
    let (domain, mut loader) = (&case.domain, Loader::new(case));
    let regions = Vec::from_iter(domain.refine.iter().filter(|it| it.levels > 0));
    let conditions = || domain.inside.iter().chain(regions.iter().map(|it| &it.within));
    let needs_bed = conditions().any(|it| it.expression.uses_extra(0));
    if conditions().any(|it| it.expression.uses_field(|_| true)) {
        loader.lookups = named::load(case, None, &mut loader)?;
    }
    let bed = needs_bed
        .then(|| loader.field("physics.bed", Quantity::Bed, &case.physics.bed))
        .transpose()?;
    let searches = Vec::from_iter(conditions().map(|given| Search {
        given,
        expression: loader.bind(&given.expression),
        bed: bed.as_ref().filter(|_| given.expression.uses_extra(0)),
        has_held: Flag::new(false),
        undefined: OnceCell::new(),
    }));
    let (inside, of_regions) = searches.split_at(usize::from(domain.inside.is_some()));
    let splits = |level: u32, place: Map| {
        let deeper = regions.iter().zip(of_regions).filter(|(region, _)| region.levels > level);
        deeper.fold(false, |found, (_, it)| match found && it.has_held.get() {
            true => true,
            // Each is asked until it has held once.
            false => it.meets(place, domain.y.is_some()) || found,
        })
    };
    let mesh = match domain.y {
        None => refined_line(case, &splits),
        Some(_) => {
            let splits = |cell: &Cell| splits(cell.level(), &|at| cell.place(at));
            let keeps = |cell: &Cell| inside.iter().all(|it| it.meets(&|at| cell.place(at), true));
            refined_plane(case, [&splits, &keeps])?
        }
    };
    if matches!(mesh, Ok(_) | Err(MeshError::Empty)) {
        searches.iter().try_for_each(Search::check)?;
    }
    mesh.map_err(|cause| explain(case, &cause))
}

fn refined_plane(
    case: &Case,
    [splits, keeps]: [&dyn Fn(&Cell) -> bool; 2],
) -> Result<std::result::Result<Mesh, MeshError>> {
    let (domain, degree, mut rules) = (&case.domain, case.scheme.degree, Refinement::default());
    let is_periodic = |side: usize| {
        case.boundary
            .sides()
            .nth(side)
            .is_some_and(|it| matches!(it.1.kind, BoundaryKind::Periodic))
    };
    (rules.splits, rules.keeps, rules.periodic) =
        (Some(splits), Some(keeps), [0, 2].map(is_periodic));
    (rules.halvings, rules.most_elements) =
        (domain.halvings, Some(MAX_MAPPED_NODES / (degree + 1).pow(2)));
    let (ranges, cells) =
        (domain.window().unwrap_or_default(), [domain.x.cells, domain.y.map_or(1, |y| y.cells)]);
    let build = |coarse: Coarse| Mesh::refined(coarse, &rules, degree);
    Ok(match &domain.shape {
        Shape::Flat => build(Coarse::Rectangle(ranges, cells)),
        Shape::Sphere => build(Coarse::Sphere(ranges, cells, EARTH_RADIUS)),
        Shape::Mapped(map) => build(Coarse::Mapped(&|at| map.at(at), cells)),
        Shape::Imported(given) => {
            let curves = Vec::from_iter(case.boundary.sides().skip(OUTLINE + 1));
            let is_named = curves.iter().map(|(_, it)| it.is_stated).collect();
            let has_outline = case.boundary.sides().nth(OUTLINE).is_some_and(|it| it.1.is_stated);
            let imported =
                Imported { mesh: &given.mesh, is_named, has_outline, clash: OnceCell::new() };
            let mesh = build(Coarse::Quadrilaterals(&imported));
            if let Some([(first, _), (_, second)]) =
                imported.clash.get().map(|it| it.map(|curve| curves[curve]))
            {
                return Err(second.place.error(format_args!("this curve shares sides with {first:?}; name only one of them, and let `all` serve the rest")));
            }
            mesh
        }
    })
}

/// A line has no hanging faces, so it is only a mapped one. `splits` takes a level and the map of a cell.
fn refined_line(
    case: &Case,
    splits: &dyn Fn(u32, Map) -> bool,
) -> std::result::Result<Mesh, MeshError> {
    let (domain, degree) = (&case.domain, case.scheme.degree);
    let place = |r: f64| match &domain.shape {
        Shape::Mapped(map) => map.at([r, 0.0])[0],
        _ if r == 1.0 => domain.x.end,
        _ => domain.x.start + (domain.x.end - domain.x.start) * r,
    };
    let fraction = |(level, number): Interval, passed: f64| {
        (number as f64 + passed) / (domain.x.cells << level) as f64
    };
    let mut cells = Vec::from_iter((0..domain.x.cells).map(|number| (0, number)));
    let mut halve = |is_halved: &dyn Fn(&[Interval], usize) -> bool| {
        let parts = |(k, &(level, number)): (usize, &Interval)| match is_halved(&cells, k) {
            true => vec![(level + 1, 2 * number), (level + 1, 2 * number + 1)],
            false => vec![(level, number)],
        };
        let (before, halved) =
            (cells.len(), Vec::from_iter(cells.iter().enumerate().flat_map(parts)));
        cells = halved;
        if cells.len() * (degree + 1) > MAX_MAPPED_NODES {
            Err(MeshError::TooLarge)
        } else {
            Ok(cells.len() > before)
        }
    };
    let mut level = 0;
    while halve(&|all, k| {
        all[k].0 == level && splits(level, &|[r, _]| [place(fraction(all[k], r)), 0.0])
    })? {
        level += 1;
    }
    while halve(&|all, k| {
        all[k.saturating_sub(1)..all.len().min(k + 2)].iter().any(|it| it.0 > all[k].0 + 1)
    })? {}
    (0..domain.halvings).try_for_each(|_| halve(&|_, _| true).map(drop))?;
    Mesh::mapped_line(cells.len(), degree, |r| {
        let passed = r * cells.len() as f64;
        let (face, cell) = (passed.round(), (passed as usize).min(cells.len() - 1));
        place(fraction(
            cells[cell],
            if (passed - face).abs() < HAIR { face } else { passed } - cell as f64,
        ))
    })
}

fn explain(case: &Case, cause: &MeshError) -> gfq_input::Error {
    let at = |place: &[f64; 2]| format!("x = {}, y = {}", brief(place[0]), brief(place[1]));
    let (file, mend) = match &case.domain.shape {
        Shape::Imported(it) => (
            it.file.as_ref().map(|it| format!("{}: ", it.path.display())).unwrap_or_default(),
            "mesh it again there, with convex elements",
        ),
        _ => (String::new(), "make the map gentler there, or use more cells"),
    };
    let text = match cause {
        MeshError::Folded { place, .. } => {
            format!("the mesh is folded or flat at {}; {mend}", at(place))
        }
        MeshError::Overlap { place, .. } => {
            format!("the mesh is folded, or its elements overlap, at {}; {mend}", at(place))
        }
        MeshError::InnerCurve { place, .. } => format!(
            "a curve of [boundary] lies within the water at {}; take that part out of it, and make a wall there a gap in the mesh or a crest",
            at(place)
        ),
        MeshError::Crack { place, .. } => format!(
            "elements touch at {} without sharing a side; merge their nodes, as Gmsh's `Coherence` does, or name the curve if it is a wall",
            at(place)
        ),
        MeshError::Periodic { place, .. } => format!(
            "the periodic sides differ in direction or length at {}; one must be the other, moved without turning",
            at(place)
        ),
        MeshError::TooLarge => format!(
            "the mesh has more than {MAX_MAPPED_NODES} nodes, or too many levels; use fewer cells or levels"
        ),
        cause => cause.to_string(),
    };
    case.domain.place.error(file + &text)
}
