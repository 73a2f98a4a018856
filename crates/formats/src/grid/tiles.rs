//! Several files on one lattice, read as a single grid. Only one is open at a time.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::axis::Axis;
use super::description::Description;
use super::joining::{self, Span};
use super::options::GridOptions;
use super::patch::{self, Block, Patch, counted_from, overlap};
use super::raster::{self, Contents, Raster};
use super::remarks::Remarks;
use super::strips::Reread;
use super::surface::Grid;
use super::window::Window;
use super::{likeness, sidecar, source};
use crate::error::Result;
use crate::file::invalid;

/// Tiles in degrees may reach this far round the globe, with their margins.
const WIDEST_TURN: f64 = 365.0;

struct Tile {
    path: PathBuf,
    /// Its lines among those of the joined axes.
    block: Block,
}

struct Mosaic {
    window: Window,
    /// Those that the window needs, in the caller's order.
    tiles: Vec<Tile>,
}

/// Where overlapping tiles disagree.
#[derive(Default)]
struct Clashes {
    count: usize,
    largest: f64,
    /// The first tile that changes a value.
    first: Option<usize>,
}

pub fn read(paths: &[PathBuf], options: &GridOptions) -> Result<Grid> {
    let name = match paths {
        [] => return Err(invalid(Path::new("tiles"), "there are none; name at least one file")),
        [path] => return source::read(path, options),
        [first, second] => format!("{} and {}", first.display(), second.display()),
        [first, rest @ ..] => format!("{} and {} other tiles", first.display(), rest.len()),
    };
    let (mosaic, have_parts) = Mosaic::survey(Path::new(&name), paths, options)?;
    let (mosaic, mut clashes) = (Arc::new(mosaic), Clashes::default());
    let later = mosaic.clone();
    let refetch: Reread =
        Arc::new(move |block: &Block| later.fetch(block, &mut Clashes::default()));
    let mut fetch = |block: &Block| mosaic.fetch(block, &mut clashes);
    let mut grid = mosaic.window.read(&mut fetch, have_parts.then_some(refetch))?;
    if let Clashes { count, largest, first: Some(first) } = clashes {
        let (first, largest) = (mosaic.tiles[first].path.display(), largest as f32);
        grid.remarks.notes.push(format!(
            "where they overlap, {count} value(s) differ by up to {largest}, first in {first}; \
             the last tile that has a value counts"
        ));
    }
    Ok(grid)
}

/// The raster of a tile, with what the files beside it say.
fn completed<'a>(
    path: &Path,
    contents: Contents<'a>,
    options: &GridOptions,
    remarks: &mut Remarks,
) -> Result<Raster<'a>> {
    let Contents::Raster(mut raster) = contents else {
        let cause = "its points are scattered, so it cannot be a tile; join the rows of all the \
                     tables in one file";
        return Err(invalid(path, cause));
    };
    sidecar::complete(path, &mut raster.description, options, remarks)?;
    Ok(raster)
}

impl Mosaic {
    /// Reads only headers. Also tells whether parts of all tiles can be read alone.
    fn survey(name: &Path, paths: &[PathBuf], options: &GridOptions) -> Result<(Self, bool)> {
        let (mut remarks, mut spans, mut have_parts) = (Remarks::default(), Vec::new(), true);
        let mut whole = None::<Description>;
        for path in paths {
            let (own, sides) = source::open_header(path, options, |contents, has_parts| {
                let Raster { sides, description, .. } =
                    completed(path, contents, options, &mut remarks)?;
                have_parts &= has_parts;
                let [x, y] = sides.map(|side| Span::of(path, side, description.may_lack_lines));
                Ok((description, [x?, y?]))
            })?;
            let ends = sides.each_ref().map(|span| span.ends);
            match &mut whole {
                Some(whole) => likeness::merge((&paths[0], whole), (path, own), ends, options)?,
                None => whole = Some(own),
            }
            spans.push(sides);
        }
        for list in [&mut remarks.notes, &mut remarks.doubts] {
            let mut seen = BTreeSet::new();
            list.retain(|text| seen.insert(text.clone()));
        }
        let whole = Description { may_lack_lines: false, ..whole.unwrap_or_default() };

        let join = |d: usize| {
            let tiles = paths.iter().zip(&spans).map(|(path, spans)| (&**path, &spans[d]));
            joining::join(name, ["x", "y"][d], &Vec::from_iter(tiles))
        };
        let ((x, columns), (y, rows)) = (join(0)?, join(1)?);
        let [west, east] = x.ends();
        if likeness::coordinate_unit(&whole, options).is_none() && east - west > WIDEST_TURN {
            let cause = "some count longitudes from -180 and some from 0; move those, as with \
                         `gdal_edit.py -a_ullr`";
            return Err(invalid(name, cause));
        }
        let window = Window::new(name, [x, y], whole, options, remarks)?;

        let stretches = Stretches::of(&window.axes, &window.around);
        let (mut tiles, mut held) = (Vec::new(), 0_usize);
        for (path, block) in paths.iter().zip(columns.into_iter().zip(rows)) {
            let (block, before) = (Block::from(block), held);
            for Part { of_tile: [columns, rows], .. } in stretches.parts(&block) {
                held = held.saturating_add(columns.len().saturating_mul(rows.len()));
            }
            tiles.extend((held > before).then(|| Tile { path: path.clone(), block }));
        }
        window.check_size(held)?;
        if tiles.is_empty() {
            let cause = "no tile reaches into the domain; add those that do, or move the domain";
            return Err(invalid(name, cause));
        }
        Ok((Self { window, tiles }, have_parts))
    }

    /// The unpacked values of a block of the window's axes. The last tile that has a value counts.
    fn fetch(&self, block: &Block, clashes: &mut Clashes) -> Result<Patch> {
        let stretches = Stretches::of(&self.window.axes, block);
        let parts = Vec::from_iter(self.tiles.iter().map(|tile| stretches.parts(&tile.block)));
        let held = parts.iter().flatten().map(|part| &part.of_block);
        let mut patch = Patch::holding(patch::size(block), held);
        for (number, parts) in parts.iter().enumerate() {
            for Part { of_tile, of_block: [columns, rows] } in parts {
                let own = self.tiles[number].read(of_tile, &self.window.options)?;
                for (row, values) in rows.clone().zip(own.values.chunks_exact(columns.len())) {
                    let Some(first) = patch.offset(columns.start, row) else { continue };
                    let pairs = patch.values[first..].iter_mut().zip(values);
                    for (kept, &value) in pairs.filter(|(_, value)| !value.is_nan()) {
                        if !kept.is_nan() && *kept != value {
                            clashes.count += 1;
                            clashes.largest = clashes.largest.max((*kept - value).abs());
                            clashes.first = Some(clashes.first.map_or(number, |it| it.min(number)));
                        }
                        *kept = value;
                    }
                }
            }
        }
        Ok(patch)
    }
}

impl Tile {
    fn read(&self, block: &Block, options: &GridOptions) -> Result<Patch> {
        let path = &self.path;
        source::open(path, options, |contents, _| {
            let Raster { sides, description, read } =
                completed(path, contents, options, &mut Remarks::default())?;
            let [x, y] = sides.map(|side| joining::axis_of(path, side, description.may_lack_lines));
            let axes = [x?, y?];
            if axes.each_ref().map(|axis| axis.positions.len()) != patch::size(&self.block) {
                return Err(source::changed(path));
            }
            raster::gather(&axes, block, (&description, options.missing), read)
        })
    }
}

/// Along x and y, the stretches of the joined axes that a block has, each with its start in the block.
/// There are several where longitudes wrap round.
struct Stretches([Vec<(usize, Range<usize>)>; 2]);

/// Samples that a tile and a block share, as each of the two counts them.
struct Part {
    of_tile: Block,
    of_block: Block,
}

impl Stretches {
    fn of(axes: &[Axis; 2], block: &Block) -> Self {
        Self([0, 1].map(|d| {
            let (mut all, mut start) = (Vec::new(), 0);
            for run in axes[d].in_file[block[d].clone()].chunk_by(|a, b| a.map(|it| it + 1) == *b) {
                all.extend(run[0].map(|first| (start, first..first + run.len())));
                start += run.len();
            }
            all
        }))
    }

    fn parts(&self, tile: &Block) -> Vec<Part> {
        let along = |d: usize| {
            self.0[d].iter().filter_map(move |(start, stretch)| {
                let shared = Some(overlap(stretch, &tile[d])).filter(|it| !it.is_empty())?;
                let first = start + shared.start - stretch.start;
                Some((counted_from(&shared, tile[d].start), first..first + shared.len()))
            })
        };
        let pairs = along(0).flat_map(|x| along(1).map(move |y| (x.clone(), y)));
        pairs.map(|(x, y)| Part { of_tile: [x.0, y.0], of_block: [x.1, y.1] }).collect()
    }
}
