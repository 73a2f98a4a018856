//! The files that GIS programs keep beside a grid: `.prj`, `.aux.xml` and world files.

use std::path::{Path, PathBuf};

use super::description::Description;
use super::options::GridOptions;
use super::remarks::Remarks;
use crate::error::Result;
use crate::file::invalid;
use crate::system::{System, arc_info};
use crate::text;
use crate::unit::Stated;

/// Histograms make an `.aux.xml` long.
const LIMIT: u64 = 1 << 24;

/// The corner of the first pixel along x, the step to the next pixel and to the next row, and the same along y.
pub type Affine = [f64; 6];

/// The file whose name has one of these ends, in place of the extension of `path` or after it.
pub fn beside(path: &Path, ends: &[&str]) -> Option<PathBuf> {
    let cased = ends.iter().flat_map(|end| [end.to_string(), end.to_uppercase()]);
    let mut names =
        cased.flat_map(|end| [path.with_added_extension(&end), path.with_extension(end)]);
    names.find(|name| name.is_file())
}

fn aux_path(path: &Path) -> Option<PathBuf> {
    Some(path.with_added_extension("aux.xml")).filter(|name| name.is_file())
}

pub fn parse_xml<'a>(path: &Path, text: &'a str) -> Result<roxmltree::Document<'a>> {
    roxmltree::Document::parse(text).map_err(|cause| {
        invalid(path, format!("unreadable metadata ({cause}); export the grid again"))
    })
}

pub fn number(path: &Path, what: &str, text: &str) -> Result<f64> {
    text.trim().parse().map_err(|_| invalid(path, format!("the {what} {text:?} is not a number")))
}

/// Adds what they say. As in GDAL, the `.aux.xml` goes before the file, and that before the `.prj`.
///
/// A caller that scales the values itself has made up for their packing.
pub fn complete(
    path: &Path,
    description: &mut Description,
    options: &GridOptions,
    remarks: &mut Remarks,
) -> Result<()> {
    remarks.notes.append(&mut description.notes);
    if let Some(path) = beside(path, &["prj"]).filter(|_| description.system.is_none()) {
        let text = text::read(&path, LIMIT)?;
        match System::read(&text).or_else(|| arc_info::read(&text)) {
            Some(system) => set(description, system),
            None if text.trim().is_empty() || options.system.is_some() => {}
            None => unreadable_system(&path, options, remarks)?,
        }
    }
    let Some(path) = aux_path(path) else { return Ok(()) };
    let text = text::read(&path, LIMIT)?;
    let tree = parse_xml(&path, &text)?;
    // A NetCDF's has an entry for each variable, which adds nothing to the file's own attributes.
    let is_own = |node: &roxmltree::Node| !node.ancestors().any(|it| it.has_tag_name("Subdataset"));
    let mut packing = [None; 2];
    for node in tree.descendants().filter(is_own) {
        let (name, text) = (node.tag_name().name(), node.text().unwrap_or_default());
        let is_of_band = node.ancestors().any(|it| it.has_tag_name("PAMRasterBand"));
        match name {
            "SRS" | "WKT" => match System::read(text) {
                Some(system) => set(description, system),
                None if text.trim().is_empty() || options.system.is_some() => {}
                None => unreadable_system(&path, options, remarks)?,
            },
            "NoDataValue" => description.markers.push(number(&path, "nodata value", text)?),
            "Scale" => packing[0] = Some(number(&path, "scale", text)?),
            "Offset" => packing[1] = Some(number(&path, "offset", text)?),
            "UnitType" => description.take_item(name, text),
            "ColorTable" | "CategoryNames" => description.has_classes = true,
            "MDI" if is_of_band => description.take_item(node.attribute("key").unwrap_or(""), text),
            _ => {}
        }
    }
    if packing != [None; 2] && !options.meaning.is_scaled {
        description.packing = Some([packing[0].unwrap_or(1.0), packing[1].unwrap_or(0.0)]);
    }
    Ok(())
}

fn set(description: &mut Description, system: (System, Stated)) {
    description.set_system(system);
    description.unknown_system = None;
}

/// It matters only if the domain has a place on Earth.
fn unreadable_system(path: &Path, options: &GridOptions, remarks: &mut Remarks) -> Result<()> {
    if options.domain_system.is_some() || options.origin.is_some() {
        return Err(invalid(path, "this is no map system that gfq can read; give `crs`"));
    }
    remarks.doubts.push(format!(
        "{} is no map system that gfq can read, and is ignored; give `crs`",
        path.display()
    ));
    Ok(())
}

/// Where the `.aux.xml` puts an image.
pub fn aux_affine(path: &Path) -> Result<Option<Affine>> {
    let Some(path) = aux_path(path) else { return Ok(None) };
    let text = text::read(&path, LIMIT)?;
    let tree = parse_xml(&path, &text)?;
    let node = tree.root_element().children().find(|node| node.has_tag_name("GeoTransform"));
    node.map(|node| six_numbers(&path, node.text().unwrap_or_default().split(','))).transpose()
}

/// Where a world file puts an image.
pub fn world_affine(path: &Path) -> Result<Option<Affine>> {
    let Some(path) = beside(path, &["tfw", "tifw", "wld"]) else { return Ok(None) };
    let [dx, turn_y, turn_x, dy, x, y] =
        six_numbers(&path, text::read(&path, LIMIT)?.split_whitespace())?;
    Ok(Some([x - dx / 2.0, dx, turn_x, y - dy / 2.0, turn_y, dy]))
}

fn six_numbers<'a>(path: &Path, words: impl Iterator<Item = &'a str>) -> Result<Affine> {
    let numbers = words.map(|word| number(path, "coordinate", word)).collect::<Result<Vec<_>>>()?;
    numbers.try_into().map_err(|_| invalid(path, "the place of an image takes six numbers"))
}
