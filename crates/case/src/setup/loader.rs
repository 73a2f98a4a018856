//! Reading the data files of a case, and remembering what they held and said.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use gfq_formats::curve::{Curve, CurveOptions};
use gfq_formats::grid::{self, Grid, GridOptions, Reading};
use gfq_formats::polygons::{self, Polygons};
use gfq_formats::system::System;
use gfq_formats::{Meaning, Quantity, Setting};
use gfq_input::{Error, Expression, Lookups, Result};

use super::field::{Field, Source};
use super::files::{Files, all_paths, refuse_keys, with_source};
use crate::case::{
    self, Case, Column, Crs, FieldFile, FieldSource, Formula, Map, MapSource, Shape,
};
use crate::fingerprint::Fingerprint;
use crate::observer::Observer;

/// What the files of a case turned out to be.
#[derive(Default)]
pub struct Inputs {
    /// By the key that names each file.
    pub fingerprints: Vec<(String, Fingerprint)>,
    /// Likewise.
    pub paths: Vec<(String, PathBuf)>,
    /// As the case states it, or else as its files do.
    pub setting: Setting,
    /// What was converted.
    pub notes: Vec<String>,
    /// Why they may have been misread.
    pub doubts: Vec<String>,
    /// Parts of a grid may be read later, so translated files are kept.
    open: Vec<Files>,
}

pub struct Loader<'a> {
    pub case: &'a Case,
    pub inputs: Inputs,
    /// The series whose first row was taken for the start, for want of `time.start`.
    pub dated_by: Option<PathBuf>,
    pub lookups: Lookups,
}

impl Inputs {
    pub fn report_to(&self, observer: &dyn Observer) {
        self.notes.iter().for_each(|note| observer.note(note));
        self.doubts.iter().for_each(|doubt| observer.warn(doubt));
    }
}

/// Adds what is said of a file, once.
fn remark(list: &mut Vec<String>, path: &Path, text: &str) {
    let line = format!("{}: {text}", path.display());
    if !list.contains(&line) {
        list.push(line);
    }
}

impl<'a> Loader<'a> {
    pub fn new(case: &'a Case) -> Self {
        let mut inputs =
            Inputs { doubts: Vec::from_iter(case.domain.doubt.clone()), ..Inputs::default() };
        inputs.setting.system = case.domain.crs.as_ref().map(|crs| crs.system.clone());
        inputs.setting.start = case.time.start.as_ref().map(|start| start.date);
        let mut loader =
            Self { case, inputs, dated_by: None, lookups: case.scope.fields().clone() };
        if let Shape::Mapped(Map { source: MapSource::File(file, _, corners), .. }) =
            &case.domain.shape
        {
            loader.remember("domain.map", &file.path, corners.numbers(), corners.notes());
        }
        if let Shape::Imported(case::Imported { file: Some(file), mesh, .. }) = &case.domain.shape {
            loader.remember("domain.mesh", &file.path, mesh.numbers(), mesh.notes());
        }
        loader
    }

    pub fn finish(mut self) -> Inputs {
        let origin = self.case.domain.origin.map(|origin| System::around([origin.lon, origin.lat]));
        self.inputs.setting.system = self.inputs.setting.system.or(origin);
        self.inputs
    }

    /// An expression with data behind the names of its fields.
    pub fn bind(&self, expression: &Expression) -> Expression {
        expression.bound(&self.lookups)
    }

    /// A field that must cover the domain.
    pub fn field(&mut self, key: &str, quantity: Quantity, field: &case::Field) -> Result<Field> {
        let loaded = self.partial_field(key, quantity, field)?;
        self.check_cover(loaded, field)
    }

    /// One under `[fields]`, where a table may hold outlines.
    pub fn named_field(
        &mut self,
        key: &str,
        meaning: Meaning,
        field: &case::Field,
    ) -> Result<Field> {
        let loaded = self.load(key, (meaning, self.case.domain.y.is_some()), field)?;
        self.check_cover(loaded, field)
    }

    fn check_cover(&self, loaded: Field, field: &case::Field) -> Result<Field> {
        if let (Source::Curve(curve), FieldSource::File(file)) = (&loaded.source, &field.source) {
            let ([first, last], x) = (curve.range(), self.case.domain.x);
            let slack = 1e-9 * (x.end - x.start);
            if file.outside.is_none() && (first > x.start + slack || last < x.end - slack) {
                return Err(field.place.error(format_args!(
                    "{} covers x from {first} to {last}, but the domain runs from {} to {}; extend the file, shrink the domain, or give `outside`",
                    file.file.path.display(), x.start, x.end
                )));
            }
        }
        Ok(loaded)
    }

    /// A field whose profile may be shorter than the domain.
    pub fn partial_field(
        &mut self,
        key: &str,
        quantity: Quantity,
        field: &case::Field,
    ) -> Result<Field> {
        self.load(key, (Meaning::of(quantity), false), field)
    }

    fn load(
        &mut self,
        key: &str,
        (meaning, may_be_outlines): (Meaning, bool),
        field: &case::Field,
    ) -> Result<Field> {
        let place = field.place.clone();
        let source = match &field.source {
            FieldSource::Formula(formula) => {
                Source::Formula(Formula { expression: self.bind(&formula.expression), ..*formula })
            }
            FieldSource::Array(array) => Source::Array(array.clone()),
            FieldSource::File(file) => {
                let source = self.read(key, file, meaning, may_be_outlines);
                let source = source.map_err(|error| with_source(error, &file.file).at(&place))?;
                return Ok(Field::of_file(source, file, place));
            }
        };
        Ok(Field { source, scale: 1.0, offset: 0.0, outside: None, place })
    }

    fn read(
        &mut self,
        key: &str,
        file: &FieldFile,
        meaning: Meaning,
        may_be_outlines: bool,
    ) -> Result<Source> {
        let (files, domain) = (self.open_field(file)?, &self.case.domain);
        let (paths, path) = (&files.paths, &files.paths[0]);
        let column = file.column.clone().or(file.variable.clone().map(Column::Name));
        let is_profile = file.x_column.is_some() || file.column.is_some() && domain.y.is_none();
        let may_be_outlines = may_be_outlines && !is_profile && !file.is_scattered;
        let are_polygons = match file.polygons {
            Some(stated) => stated,
            None if paths.len() > 1 && polygons::holds_polygons(path, true).is_err() => true,
            None => {
                files.checked(polygons::holds_polygons(path, may_be_outlines || paths.len() > 1))?
            }
        };
        if are_polygons {
            refuse_keys(&file.file, "holds polygons", &[("x_column", file.x_column.is_some())])?;
            let polygons =
                files.checked(Polygons::read(paths, &self.grid_options(file, meaning)?))?;
            self.remember_all(key, &files, polygons.numbers(), polygons.notes());
            self.add_doubts(&files.name(), polygons.doubts(), polygons.system())?;
            return Ok(Source::Polygons(Arc::new(polygons)));
        }
        let is_grid = || files.checked(grid::is_grid(path, column.as_ref(), domain.y.is_some()));
        if file.is_scattered || !is_profile && is_grid()? {
            return self.grid(key, &files, &self.grid_options(file, meaning)?);
        }
        if paths.len() > 1 {
            let advice = "give polygons = true for outlines, or join the tables";
            return Err(Error::input(format!(
                "a profile cannot come from several files; {advice}"
            )));
        }
        let unused = [("crs", file.crs.is_some()), ("classes", file.classes.is_some())];
        refuse_keys(&file.file, "is a profile", &unused)?;
        let mut options = CurveOptions::default();
        (options.argument, options.value) = (file.x_column.clone(), column);
        (options.missing, options.fill) = (file.missing, file.fill);
        options.meaning = as_stated(meaning, file);
        let curve = files.checked(Curve::read(path, &options))?;
        self.remember_all(
            key,
            &files,
            curve.points().as_flattened().iter().copied(),
            curve.notes(),
        );
        Ok(Source::Curve(Arc::new(curve)))
    }

    /// Translates those that need it, as far as `options` ask.
    pub fn open(&mut self, given: Vec<PathBuf>, options: &GridOptions) -> Result<Files> {
        let files = Files::open(given, options)?;
        files.notes().iter().for_each(|note| self.note(&files.name(), note));
        files.doubts().iter().for_each(|doubt| self.doubt(&files.name(), doubt));
        self.inputs.open.push(files.clone());
        Ok(files)
    }

    pub fn open_field(&mut self, file: &FieldFile) -> Result<Files> {
        let options = self.grid_options(file, Meaning::default()).unwrap_or_default();
        self.open(all_paths(&file.file, &file.more)?, &options)
    }

    fn grid(&mut self, key: &str, files: &Files, options: &GridOptions) -> Result<Source> {
        let (ranks, mut options) = (&self.case.ranks, options.clone());
        let read = |options: &GridOptions| files.checked(Grid::read_tiles(&files.paths, options));
        // The first rank checks all of it, and tells the others what they cannot see from their parts.
        // Those read its description before that, so that all refuse it at the same point.
        if ranks.count() > 1 {
            options.reading =
                if ranks.rank() == 0 { Reading::Checked } else { Reading::Trusted(false) };
        }
        let mut grid = read(&options)?;
        if ranks.largest([f64::from(grid.has_gaps())])? != [f64::from(grid.has_gaps())] {
            options.reading = Reading::Trusted(true);
            grid = read(&options)?;
        }
        self.remember_all(key, files, grid.numbers(), grid.notes());
        self.add_doubts(&files.name(), grid.doubts(), grid.system())?;
        Ok(Source::Grid(Arc::new(grid)))
    }

    /// Where the domain lies, for a file in the system `crs` or in its own. None in 1D.
    pub fn plane(&self, crs: Option<&Crs>) -> Option<GridOptions> {
        let (domain, mut options) = (&self.case.domain, GridOptions::default());
        options.window = domain.window()?;
        options.origin = domain.origin.map(|origin| [origin.lon, origin.lat]);
        [options.domain_system, options.system] =
            [domain.crs.as_ref(), crs].map(|crs| crs.map(|crs| crs.system.clone()));
        Some(options)
    }

    pub fn grid_options(&self, file: &FieldFile, meaning: Meaning) -> Result<GridOptions> {
        let refuse = |advice: &str| {
            Error::input(format!("{} is a 2D grid or map; {advice}", file.file.path.display()))
        };
        let mut options = self.plane(file.crs.as_ref()).ok_or_else(|| {
            refuse("give the domain a y, or name the `x_column` and `column` of a profile")
        })?;
        options.variable = match &file.column {
            Some(Column::Name(name)) => Some(name.clone()),
            Some(Column::Number(_)) => {
                return Err(refuse("name its column with `variable`, not by number"));
            }
            None => file.variable.clone(),
        };
        (options.missing, options.fill) = (file.missing, file.fill);
        (options.meaning, options.is_scattered) = (as_stated(meaning, file), file.is_scattered);
        (options.is_partial, options.classes) = (file.outside.is_some(), file.classes.clone());
        Ok(options)
    }

    /// Takes in the doubts about a file, and the system in which its coordinates are used.
    pub fn add_doubts(
        &mut self,
        path: &Path,
        doubts: &[String],
        system: Option<&System>,
    ) -> Result<()> {
        doubts.iter().for_each(|doubt| self.doubt(path, doubt));
        self.adopt(path, system, "give `domain.crs`, so that grids are reprojected")
    }

    /// Takes the system of a file whose coordinates are used as they are for that of the domain.
    pub fn adopt(&mut self, path: &Path, system: Option<&System>, remedy: &str) -> Result<()> {
        let Some((system, window)) = system.zip(self.case.domain.window()) else { return Ok(()) };
        let known = self.inputs.setting.system.get_or_insert_with(|| system.clone());
        let are_comparable = [system, known].iter().all(|it| !it.wkt().is_empty());
        if are_comparable && !known.agrees_with(system, window) {
            let path = path.display();
            return Err(Error::input(format!(
                "{path} is in {system}, but the rest of the case in {known}; {remedy}"
            )));
        }
        Ok(())
    }

    pub fn remember(
        &mut self,
        key: &str,
        path: &Path,
        numbers: impl Iterator<Item = f64>,
        notes: &[String],
    ) {
        if self.case.ranks.rank() == 0 {
            self.inputs.fingerprints.push((key.into(), Fingerprint::of_numbers(numbers)));
        }
        self.inputs.paths.push((key.into(), path.into()));
        notes.iter().for_each(|note| self.note(path, note));
    }

    /// The same for a key that may name several files.
    pub fn remember_all(
        &mut self,
        key: &str,
        files: &Files,
        numbers: impl Iterator<Item = f64>,
        notes: &[String],
    ) {
        self.remember(key, &files.given[0], numbers, &[]);
        self.inputs.paths.extend(files.given[1..].iter().map(|path| (key.into(), path.clone())));
        notes.iter().for_each(|note| self.note(&files.name(), note));
    }

    /// Says what was converted or assumed.
    pub fn note(&mut self, path: &Path, text: &str) {
        remark(&mut self.inputs.notes, path, text);
    }

    /// Warns that a file may have been misread.
    pub fn doubt(&mut self, path: &Path, text: &str) {
        remark(&mut self.inputs.doubts, path, text);
    }
}

/// What the case says of a file's values goes before what the file does.
fn as_stated(mut meaning: Meaning, file: &FieldFile) -> Meaning {
    meaning.is_scaled |= file.scale.is_some();
    meaning.is_directed |= file.positive.is_some();
    meaning
}
