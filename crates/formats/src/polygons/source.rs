//! Reads a file of polygons or lines in any format, and tells what of it is passed over.

use std::path::Path;

use super::feature::{Contents, Wanted};
use super::{attribute, geojson, outlines, shapefile};
use crate::error::Result;
use crate::file::{self, invalid};
use crate::foreign::readable;
use crate::grid::GridOptions;
use crate::grid::remarks::Remarks;
use crate::table::Table;
use crate::unit::Quantity;

#[derive(PartialEq)]
pub enum Kind {
    GeoJson,
    Shapefile,
    Other,
}

pub fn kind(path: &Path) -> Result<Kind> {
    file::require_data(path)?;
    let head = file::open_with_head(path)?.1;
    // Marks of byte order, and the zeros of UTF-16, are passed over.
    let first = head.iter().find(|byte| byte.is_ascii_graphic());
    Ok(match head[..] {
        [0, 0, 0x27, 0x0a, ..] => Kind::Shapefile,
        _ if first == Some(&b'{') => Kind::GeoJson,
        _ => Kind::Other,
    })
}

/// Hands the features of a file, at least one, to `take`, with the path that messages are to name.
pub fn read<T>(
    path: &Path,
    wanted: Wanted,
    options: &GridOptions,
    take: impl FnOnce(&Path, Contents, &mut Remarks) -> Result<T>,
) -> Result<(T, Remarks)> {
    attribute::check_options(path, options)?;
    let (file, mut remarks) = (readable(path, options)?, Remarks::default());
    (remarks.notes, remarks.doubts) = (file.notes().into(), file.doubts().into());
    let outcome = contents(file.path(), wanted, options, &mut remarks)
        .and_then(|contents| take(file.path(), contents, &mut remarks));
    remarks.notes.iter_mut().chain(&mut remarks.doubts).for_each(|it| *it = file.named(it));
    Ok((outcome.map_err(|error| file.blame(error))?, remarks))
}

fn contents(
    path: &Path,
    wanted: Wanted,
    options: &GridOptions,
    remarks: &mut Remarks,
) -> Result<Contents> {
    let (kind, name) = (kind(path)?, options.variable.as_deref());
    let mut contents = match kind {
        Kind::GeoJson => geojson::read(path, wanted, options)?,
        Kind::Shapefile => file::contain_panics(path, || shapefile::read(path, wanted, name))?,
        Kind::Other if wanted == Wanted::Areas => outlines::read(path, options)?,
        Kind::Other => {
            let cause = "it is neither GeoJSON nor a shapefile; export the lines as one of those";
            return Err(invalid(path, cause));
        }
    };
    if let Some(name) = name.filter(|_| kind != Kind::Other) {
        // The name of an attribute states a unit as that of a column does.
        let table = Table::parse(path, &format!("\"id\",\"{name}\"\n1,1\n2,1\n"));
        let stated = table.map(|table| table.stated(1, options.meaning.quantity));
        contents.description.values = stated.unwrap_or_default();
    }
    // Attributes are often called `h` or `z_min`, which is no reason to doubt their values.
    if contents.description.values.is_in_doubt && options.meaning.quantity == Quantity::Any {
        contents.description.values.unit = None;
    }
    let Contents { points, blanks, .. } = contents;
    if contents.features.is_empty() {
        let kind = if wanted == Wanted::Areas { "polygon" } else { "line" };
        let rest =
            if points > 0 { ", only points; choose another file" } else { "; export it again" };
        return Err(invalid(path, format!("it holds no {kind}{rest}")));
    }
    for (count, kind) in [(points, "of points"), (blanks, "without geometry")] {
        remarks
            .notes
            .extend((count > 0).then(|| format!("{count} feature(s) {kind} are passed over")));
    }
    Ok(contents)
}

/// The faults of features, which are refused unless those lie outside the domain.
pub struct Faults<'a> {
    path: &'a Path,
    count: usize,
    first: Option<String>,
}

impl<'a> Faults<'a> {
    pub fn new(path: &'a Path) -> Self {
        Self { path, count: 0, first: None }
    }

    /// `fault` is worded to follow `label`, with its remedy after a semicolon.
    pub fn add(&mut self, label: &str, fault: &str, is_outside: bool) -> Result<()> {
        if !is_outside {
            return Err(invalid(self.path, format!("{label} {fault}")));
        }
        self.count += 1;
        self.first.get_or_insert_with(|| {
            format!("{label} {}", fault.rsplit_once("; ").map_or(fault, |(cause, _)| cause))
        });
        Ok(())
    }

    pub fn note(self) -> Option<String> {
        let Self { count, first, .. } = self;
        Some(format!("{count} faulty feature(s) outside the domain are passed over; {}", first?))
    }
}
