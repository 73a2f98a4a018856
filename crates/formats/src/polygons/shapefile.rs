//! ESRI shapefiles, with attributes from the `.dbf` beside them.

use std::io::Cursor;
use std::path::Path;

use shapefile::dbase::{self, FieldValue};
use shapefile::record::traits::HasXY;
use shapefile::{PointZ, PolygonRing, Shape, ShapeReader};

use super::feature::{Feature, Ring, Wanted, attribute_value, closed};
use crate::error::{Error, Result};
use crate::file::invalid;
use crate::grid::sidecar::beside;

const HEADER_BYTES: usize = 100;

fn unreadable(path: &Path, cause: impl std::fmt::Display) -> Error {
    invalid(path, format!("unreadable shapefile ({cause}); export it again"))
}

pub fn read(path: &Path, wanted: Wanted, attribute: Option<&str>) -> Result<Vec<Feature>> {
    let bytes = std::fs::read(path).map_err(|cause| invalid(path, cause))?;
    check_lengths(&bytes).ok_or_else(|| unreadable(path, "it is damaged or cut short"))?;
    let shapes = ShapeReader::new(Cursor::new(bytes)).and_then(ShapeReader::read);
    let shapes = shapes.map_err(|cause| unreadable(path, cause))?;
    let values = attribute.map(|name| values(path, name, shapes.len())).transpose()?;
    let mut features = Vec::new();
    for (number, shape) in shapes.iter().enumerate() {
        let label = format!("shape {}", number + 1);
        let refuse = |cause: String| invalid(path, format!("{label} {cause}"));
        let value = values.as_ref().map_or(Ok(1.0), |values| values[number].clone());
        if wanted == Wanted::Lines {
            let (lines, value) = (lines(shape).map_err(refuse)?, value.map_err(refuse)?);
            features.push(Feature::lines(label, &lines, value));
            continue;
        }
        let rings = match shape {
            Shape::NullShape => continue,
            Shape::Polygon(it) => it.rings().iter().map(ring).collect(),
            Shape::PolygonM(it) => it.rings().iter().map(ring).collect(),
            Shape::PolygonZ(it) => it.rings().iter().map(ring).collect(),
            other => {
                let kind = other.shapetype();
                return Err(invalid(
                    path,
                    format!("{label} is a {kind}, which has no area; buffer it into a polygon"),
                ));
            }
        };
        let value = value.map_err(refuse)?;
        features.push(Feature::area(label, rings, value));
    }
    Ok(features)
}

fn ring(ring: &PolygonRing<impl HasXY>) -> Ring {
    ring.points().iter().map(|point| [point.x(), point.y()]).collect()
}

fn lines(shape: &Shape) -> std::result::Result<Vec<Vec<[f64; 3]>>, String> {
    fn flat(points: &[impl HasXY]) -> Vec<[f64; 3]> {
        points.iter().map(|it| [it.x(), it.y(), f64::NAN]).collect()
    }
    let raised = |points: &[PointZ]| Vec::from_iter(points.iter().map(|it| [it.x, it.y, it.z]));
    Ok(match shape {
        Shape::Polyline(it) => it.parts().iter().map(|part| flat(part)).collect(),
        Shape::PolylineM(it) => it.parts().iter().map(|part| flat(part)).collect(),
        Shape::PolylineZ(it) => it.parts().iter().map(|part| raised(part)).collect(),
        Shape::Polygon(it) => it.rings().iter().map(|it| closed(flat(it.points()))).collect(),
        Shape::PolygonM(it) => it.rings().iter().map(|it| closed(flat(it.points()))).collect(),
        Shape::PolygonZ(it) => it.rings().iter().map(|it| closed(raised(it.points()))).collect(),
        Shape::NullShape => return Err("has no geometry; remove it".into()),
        other => return Err(format!("is a {}, which is no line; remove it", other.shapetype())),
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

/// For each shape, its value or why it has none.
fn values(path: &Path, name: &str, count: usize) -> Result<Vec<std::result::Result<f64, String>>> {
    let path = &beside(path, &["dbf"])
        .ok_or_else(|| invalid(path, "its attributes are missing; put its .dbf beside it"))?;
    let mut reader = dbase::Reader::from_path(path).map_err(|cause| unreadable(path, cause))?;
    let value = |record: dbase::Record| {
        let fields = Vec::from_iter(record);
        let number = |field: &FieldValue| match field {
            FieldValue::Numeric(value) => *value,
            FieldValue::Float(value) => value.and_then(|it| it.to_string().parse().ok()),
            FieldValue::Integer(value) => Some(f64::from(*value)),
            FieldValue::Double(value) | FieldValue::Currency(value) => Some(*value),
            FieldValue::Character(text) => text.as_ref()?.trim().parse().ok(),
            _ => None,
        };
        attribute_value(name, fields.iter().map(|(own, field)| (&**own, number(field))).collect())
    };
    let records = reader.iter_records().take(count + 1).map(|record| record.map(value));
    let values: Vec<_> =
        records.collect::<std::result::Result<_, _>>().map_err(|it| unreadable(path, it))?;
    match values.len() == count {
        true => Ok(values),
        false => {
            Err(unreadable(path, format!("it does not have a record for each of {count} shapes")))
        }
    }
}
