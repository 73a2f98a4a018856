//! One attribute from the `.dbf` of a shapefile. The others are not decoded, so they may hold anything.

use std::io::Cursor;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use shapefile::dbase::encoding::{DynEncoding, EncodingRs};
use shapefile::dbase::{CodePageMark, FieldIndex, FieldValue, File, UnicodeLossy};

use super::feature::find_attribute;
use crate::error::Result;
use crate::file::invalid;
use crate::grid::sidecar::beside;
use crate::text;

/// Where the header has the length of a record.
const RECORD_LENGTH: usize = 10;
/// Where it has its language driver, which stands for a code page.
const DRIVER: usize = 29;
/// The header and each field's description have this many bytes.
const ENTRY: usize = 32;
/// Where such a description has the letter of its type.
const TYPE: usize = 11;

/// For each of `count` shapes its attribute as text, or none if the shape is marked as deleted.
pub fn read(shapes: &Path, name: Option<&str>, count: usize) -> Result<Vec<Option<String>>> {
    let records = beside(shapes, &["dbf"])
        .ok_or_else(|| invalid(shapes, "its attributes are missing; put its .dbf beside it"))
        .and_then(|path| records(&path, name, count));
    match name {
        Some(_) => records,
        None => Ok(records.unwrap_or_else(|_| vec![Some(String::new()); count])),
    }
}

fn records(path: &Path, name: Option<&str>, count: usize) -> Result<Vec<Option<String>>> {
    let unreadable =
        |cause| invalid(path, format!("unreadable attributes ({cause}); export them again"));
    let mut bytes = std::fs::read(path).map_err(|cause| invalid(path, cause))?;
    // Numbers are stored as text, which the decoder would round to single precision.
    let entries = bytes.chunks_exact_mut(ENTRY).skip(1).take_while(|entry| entry[0] != b'\r');
    entries.filter(|entry| b"NFL".contains(&entry[TYPE])).for_each(|entry| entry[TYPE] = b'C');

    let encoding = encoding(path, &bytes)?;
    let stated = bytes.get(RECORD_LENGTH..).and_then(|it| it.first_chunk().copied());
    let mut file = File::open_with_encoding(Cursor::new(bytes), encoding).map_err(unreadable)?;
    if file.num_records() != count {
        let cause = format!("it has {} records for {count} shapes", file.num_records());
        return Err(invalid(path, format!("{cause}; export the shapefile again")));
    }
    // The decoder steps by the sum of the fields, and a byte for the mark of deletion.
    let sum: usize = file.fields().iter().map(|field| usize::from(field.length())).sum();
    if stated.is_some_and(|it| !(sum..=sum + 1).contains(&u16::from_le_bytes(it).into())) {
        return Err(invalid(path, "its records do not match its fields; export it with `ogr2ogr`"));
    }
    let names = Vec::from_iter(file.fields().iter().map(|field| field.name().trim()));
    let index = name.map(|name| find_attribute(name, &names).map_err(|it| invalid(path, it)));
    let (index, mut all, mut records) = (index.transpose()?, Vec::new(), file.records());
    while let Some(mut record) = records.next() {
        if record.is_deleted().map_err(unreadable)? {
            all.push(None);
            continue;
        }
        let field = index.map(|index| record.read_field(FieldIndex(index)));
        all.push(Some(match field.transpose().map_err(unreadable)? {
            // Stars fill a number that is null.
            Some(FieldValue::Character(Some(text))) if text.bytes().any(|it| it != b'*') => text,
            Some(FieldValue::Integer(number)) => number.to_string(),
            Some(FieldValue::Double(number)) => number.to_string(),
            Some(FieldValue::Character(_)) | None => String::new(),
            Some(other) => {
                let kind = other.field_type();
                return Err(invalid(path, format!("`variable` is a {kind:?}; choose another")));
            }
        }));
    }
    Ok(all)
}

/// As the `.cpg` says, or else the header. If neither does, it is UTF-8 or Windows-1252.
fn encoding(path: &Path, bytes: &[u8]) -> Result<DynEncoding> {
    let of = |encoding: &'static Encoding| match encoding == UTF_8 {
        // A text may have been cut in the middle of a letter.
        true => DynEncoding::from(UnicodeLossy),
        false => EncodingRs::from(encoding).into(),
    };
    let cpg = beside(path, &["cpg"]).map(|path| text::read(&path, 1 << 10)).transpose()?;
    let label = cpg.unwrap_or_default().trim().to_lowercase();
    let digits = label.replace(|letter: char| !letter.is_ascii_digit(), "");
    let mark = match (&*digits, bytes.get(DRIVER).copied().unwrap_or(0)) {
        ("437", _) => CodePageMark::CP437,
        ("850", _) => CodePageMark::CP850,
        ("852", _) | ("", 0x1f | 0x22 | 0x23 | 0x40 | 0x87) => CodePageMark::CP852,
        ("861", _) => CodePageMark::CP861,
        ("865", _) | ("", 0x17) => CodePageMark::CP865,
        ("866", _) | ("", 0x26) => CodePageMark::CP866,
        ("932", _) => CodePageMark::CP932,
        ("936", _) => CodePageMark::CP936,
        ("949", _) | ("", 0x4e) => CodePageMark::CP949,
        ("950", _) | ("", 0x4f) => CodePageMark::CP950,
        ("65001", _) => CodePageMark::Utf8,
        (_, driver) => driver.into(),
    };
    let iso = digits.strip_prefix("8859").map(|part| format!("iso-8859-{part}"));
    let labels = [label, iso.unwrap_or_else(|| format!("windows-{digits}"))];
    let stated = labels.iter().find_map(|label| Encoding::for_label(label.as_bytes()));
    let marked = match mark {
        CodePageMark::Undefined | CodePageMark::Invalid => None,
        CodePageMark::Utf8 => Some(of(UTF_8)),
        _ => mark.to_encoding(),
    };
    Ok(stated.map(of).or(marked).unwrap_or_else(|| {
        let entries = bytes.chunks(ENTRY).skip(1).take_while(|entry| entry[0] != b'\r');
        let names = entries.clone().map(|entry| &entry[..entry.len().min(TYPE)]);
        let mut texts = names.chain(bytes.get(ENTRY * (entries.count() + 1)..));
        of(if texts.all(|text| str::from_utf8(text).is_ok()) { UTF_8 } else { WINDOWS_1252 })
    }))
}
