//! Checks that a VRT draws only on files of this machine, and finds where it has no tile.

use std::collections::HashSet;
use std::ops::Range;
use std::path::{Path, PathBuf};

use roxmltree::{Document, Node};

use crate::error::Result;
use crate::file::{self, invalid};
use crate::foreign::format::Foreign;
use crate::grid::sidecar::{beside, parse_xml};
use crate::text;

const LONGEST: u64 = 1 << 28;
/// How the names of elements, attributes and items end if they hold a source.
const SOURCE_KEYS: [&str; 5] =
    ["filename", "sourcedataset", "_dataset", "srcdatasource", "dempath"];
/// With these, a VRT's values are not those of its sources.
const CHANGES: [&str; 5] = ["ScaleRatio", "ScaleOffset", "Exponent", "LUT", "PixelFunctionType"];

/// A VRT that lays tiles side by side.
pub struct Mosaic {
    /// The columns and rows of each.
    tiles: Vec<[Range<usize>; 2]>,
    /// The first, if its values are taken as they are.
    pub plain_tile: Option<PathBuf>,
}

impl Mosaic {
    /// GDAL gives zeros where there is no tile, unless the VRT has a nodata value.
    pub fn blank_gaps(&self, block @ [columns, rows]: &[Range<usize>; 2], values: &mut [f64]) {
        let mut is_covered = vec![false; values.len()];
        for tile in &self.tiles {
            let [across, down] =
                [0, 1].map(|d| tile[d].start.max(block[d].start)..tile[d].end.min(block[d].end));
            for row in down.filter(|_| !across.is_empty()) {
                let first = (row - rows.start) * columns.len() + across.start - columns.start;
                is_covered[first..first + across.len()].fill(true);
            }
        }
        let gaps = values.iter_mut().zip(is_covered).filter(|(_, is_covered)| !is_covered);
        gaps.for_each(|(value, _)| *value = f64::NAN);
    }
}

/// Follows the sources of a VRT, and those of the VRTs among them.
pub fn inspect(path: &Path) -> Result<Option<Mosaic>> {
    let (mut waiting, mut seen, mut first) = (vec![path.to_path_buf()], HashSet::new(), None);
    while let Some(vrt) = waiting.pop() {
        let text = text::read(&vrt, LONGEST)?;
        let tree = parse_xml(&vrt, &text)?;
        let sources = sources(&vrt, &tree)?;
        first.get_or_insert_with(|| mosaic(&tree, &sources));
        // GDAL also opens the mask and the overviews beside a source, whatever their format.
        let with_sidecars = |it: PathBuf| [beside(&it, &["msk"]), beside(&it, &["ovr"]), Some(it)];
        for source in sources.into_iter().flat_map(with_sidecars).flatten() {
            if !seen.insert(source.canonicalize().map_err(|cause| invalid(&source, cause))?) {
                continue;
            }
            let head = String::from_utf8_lossy(&file::open_with_head(&source)?.1).into_owned();
            let is_xml = head.trim_start().starts_with('<') && !head.contains('\0');
            if Foreign::of(&source)? == Some(Foreign::Vrt) {
                waiting.push(source);
            } else if is_xml || head.contains("VRTData") {
                return Err(remote(&vrt, &source.to_string_lossy()));
            }
        }
    }
    Ok(first.flatten())
}

fn remote(vrt: &Path, name: &str) -> crate::Error {
    let advice =
        "gfq fetches nothing, so put the data beside it, and build it again with `gdalbuildvrt`";
    invalid(vrt, format!("its source {name:?} is no data file on this machine; {advice}"))
}

/// GDAL takes a key in any letter case, and as an element or an attribute.
fn sources(vrt: &Path, tree: &Document) -> Result<Vec<PathBuf>> {
    let is_source = |key: &str| SOURCE_KEYS.iter().any(|end| key.to_lowercase().ends_with(end));
    let mut found = Vec::new();
    for node in tree.descendants().filter(Node::is_element) {
        let flag = node.attributes().find(|it| it.name().eq_ignore_ascii_case("relativeToVRT"));
        let is_relative = flag.is_some_and(|it| !["0", "false", "no"].contains(&it.value()));
        let folder = vrt.parent().filter(|_| is_relative).unwrap_or(Path::new(""));
        let own = is_source(node.attribute("key").unwrap_or(node.tag_name().name()));
        let attributes = node.attributes().filter(|it| is_source(it.name())).map(|it| it.value());
        for name in attributes.chain(own.then(|| node.text().unwrap_or_default())) {
            found.push(local(folder, name.trim()).ok_or_else(|| remote(vrt, name))?);
        }
    }
    Ok(found)
}

/// The file behind a name such as `a.tif`, `NETCDF:"a.nc":z` or `/vsizip/a.zip/a.tif`.
fn local(folder: &Path, name: &str) -> Option<PathBuf> {
    if name.contains("://") && !name.starts_with("HDF5:") || name.contains(['<', '{', '=']) {
        return Some(folder.join(name)).filter(|it| it.is_file() && !name.contains(':'));
    }
    let packed = ["/vsizip/", "/vsigzip/"].iter().find_map(|it| name.strip_prefix(it));
    if let Some(packed) = packed.filter(|it| !it.to_lowercase().contains(".vrt")) {
        return Path::new(packed).ancestors().find(|it| it.is_file()).map(PathBuf::from);
    }
    let file = match name.split_once(':') {
        Some(("NETCDF" | "HDF5" | "GPKG", rest)) => match rest.strip_prefix('"') {
            Some(quoted) => quoted.split('"').next()?,
            None => rest.rsplit_once(':')?.0,
        },
        _ => name,
    };
    Some(folder.join(file)).filter(|it| it.is_file() && !file.contains("://"))
}

fn mosaic(tree: &Document, sources: &[PathBuf]) -> Option<Mosaic> {
    let band = tree.root_element().children().find(|it| it.has_tag_name("VRTRasterBand"))?;
    let tile = |source: Node| {
        let Some(place) = source.children().find(|it| it.has_tag_name("DstRect")) else {
            return Some([0..usize::MAX, 0..usize::MAX]);
        };
        let [columns, rows] = [["xOff", "xSize"], ["yOff", "ySize"]].map(|keys| {
            let [start, size] = keys.map(|key| place.attribute(key)?.trim().parse::<f64>().ok());
            Some(start?.round() as usize..(start? + size?).round() as usize)
        });
        Some([columns?, rows?])
    };
    let tiles = band.children().filter(|it| it.tag_name().name().ends_with("Source")).map(tile);
    let tiles = tiles.collect::<Option<Vec<_>>>().filter(|it| !it.is_empty())?;
    let is_plain = !band.descendants().any(|it| CHANGES.contains(&it.tag_name().name()));
    let is_image = |path: &&PathBuf| {
        let head = file::open_with_head(path).map(|(_, head)| head).unwrap_or_default();
        head.starts_with(b"II") || head.starts_with(b"MM")
    };
    Some(Mosaic {
        tiles,
        plain_tile: sources.first().filter(is_image).filter(|_| is_plain).cloned(),
    })
}
