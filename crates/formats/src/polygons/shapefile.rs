//! ESRI shapefiles, with attributes from the `.dbf` beside them.

use std::io::Cursor;
use std::path::Path;

use shapefile::record::traits::HasXY;
use shapefile::{PointZ, Shape, ShapeReader};

use super::dbf;
use super::feature::{Contents, Geometry, Wanted};
use crate::error::Result;
use crate::file::invalid;

const HEADER_BYTES: usize = 100;

pub fn read(path: &Path, wanted: Wanted, attribute: Option<&str>) -> Result<Contents> {
    let unreadable =
        |cause: &str| invalid(path, format!("unreadable shapefile ({cause}); export it again"));
    let bytes = std::fs::read(path).map_err(|cause| invalid(path, cause))?;
    check_lengths(&bytes).ok_or_else(|| unreadable("it is damaged or cut short"))?;
    let shapes = ShapeReader::new(Cursor::new(bytes)).and_then(ShapeReader::read);
    let shapes = shapes.map_err(|cause| unreadable(&cause.to_string()))?;
    let records = dbf::read(path, attribute, shapes.len())?;
    let mut contents = Contents::default();
    for (number, (shape, record)) in (1..).zip(shapes.iter().zip(records)) {
        let (label, Some(attribute)) = (format!("shape {number}"), record) else { continue };
        let geometries = geometries(shape).ok_or_else(|| {
            invalid(path, format!("{label} is a solid; export its footprint as a polygon"))
        })?;
        contents.add(wanted, &label, &attribute, geometries);
    }
    Ok(contents)
}

fn geometries(shape: &Shape) -> Option<Vec<Geometry>> {
    fn flat(points: &[impl HasXY]) -> Vec<[f64; 3]> {
        points.iter().map(|it| [it.x(), it.y(), f64::NAN]).collect()
    }
    let raised = |points: &[PointZ]| Vec::from_iter(points.iter().map(|it| [it.x, it.y, it.z]));
    let (line, area) = (Geometry::Line, |rings| vec![Geometry::Rings(rings, false)]);
    Some(match shape {
        Shape::Polyline(it) => it.parts().iter().map(|part| line(flat(part))).collect(),
        Shape::PolylineM(it) => it.parts().iter().map(|part| line(flat(part))).collect(),
        Shape::PolylineZ(it) => it.parts().iter().map(|part| line(raised(part))).collect(),
        Shape::Polygon(it) => area(it.rings().iter().map(|it| flat(it.points())).collect()),
        Shape::PolygonM(it) => area(it.rings().iter().map(|it| flat(it.points())).collect()),
        Shape::PolygonZ(it) => area(it.rings().iter().map(|it| raised(it.points())).collect()),
        Shape::NullShape => Vec::new(),
        Shape::Multipatch(_) => return None,
        _ => vec![Geometry::Points],
    })
}

/// The decoder reserves memory for the counts that a record states, so they must fit in the file.
fn check_lengths(bytes: &[u8]) -> Option<()> {
    let word = |at: usize| -> Option<[u8; 4]> { bytes.get(at..at + 4)?.try_into().ok() };
    let length = |at| Some(2 * u32::from_be_bytes(word(at)?) as usize);
    let (mut at, end) = (HEADER_BYTES, length(24).filter(|&end| end <= bytes.len())?);
    while at < end {
        let (size, kind) = (length(at + 4)?, u32::from_le_bytes(word(at + 8)?));
        let counts = match kind % 10 {
            3 | 5 => &[44, 48][..],
            1 if kind == 31 => &[44, 48],
            8 => &[44],
            _ => &[],
        };
        for offset in counts {
            word(at + offset).filter(|&count| u32::from_le_bytes(count) as usize <= size / 4)?;
        }
        at = Some(at + 8 + size).filter(|&next| next <= end)?;
    }
    Some(())
}
