//! `solution.nc`: CF NetCDF that grows by a frame at a time and is valid at every moment. A mesh that is no block follows UGRID.
//!
//! In the CDF-2 format, frames are records of fixed size at the end of the file, and the header
//! counts them. Readers ignore whatever lies beyond the counted records.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use netcdf_reader::NcFile;

use super::classic::{Attribute, Attributes, Classic, Data, Variable};
use super::file::{self, invalid};
use super::{FrameData, Lattice, Nodal, Setting, atomic};
use crate::error::{Error, Result};
use crate::system::{System, cf};

/// Where the header keeps the number of records.
const COUNT_OFFSET: u64 = 4;
/// The name, description and units of each field, in the order of `FrameData::fields`.
const FIELDS: [[&str; 3]; 4] = [
    ["h", "water depth", "m"],
    ["hu", "discharge per unit width along x", "m2 s-1"],
    ["hv", "discharge per unit width along y", "m2 s-1"],
    ["surface", "water surface elevation", "m"],
];
const ANGLES: [[&str; 3]; 2] =
    [["lon", "longitude", "degrees_east"], ["lat", "latitude", "degrees_north"]];
const COORDINATE_COMMENT: &str = "The two nodes on each face between elements are moved apart, \
                                  each by 1e-6 of the distance to its neighbour. The nodes are \
                                  uneven, so GIS programs misplace them: use output.maps for those.";

/// A CF NetCDF file to which frames are added.
pub struct SolutionFile {
    path: PathBuf,
    file: File,
    shape: [usize; 2],
    first_record: u64,
    frames: usize,
}

impl SolutionFile {
    /// Replaces `path` with a file of no frames. `attributes` become global attributes.
    pub fn create(
        path: &Path,
        lattice: &Lattice,
        bed: Nodal,
        attributes: &[(&str, &str)],
        setting: &Setting,
    ) -> Result<Self> {
        let (file, mut length) = (without_frames(lattice, bed, attributes, setting), 0);
        atomic::write_with(path, |writer| file.write(writer).map(|written| length = written))?;
        Self::open(path, lattice, length, 0)
    }

    /// Continues an earlier file after its first `frames_to_keep` frames, dropping the rest.
    pub fn reopen(path: &Path, lattice: &Lattice, frames_to_keep: usize) -> Result<Self> {
        let refuse = |cause| invalid(path, format!("{cause}; run again without --resume"));
        let length = path.metadata().map_err(|cause| refuse(cause.to_string()))?.len();
        let (first_record, counted) = file::contain_panics(path, || {
            find_records(path, lattice)
                .map_err(|cause| refuse(cause.to_string()))?
                .ok_or_else(|| refuse("it was not written for this mesh".into()))
        })?;
        let solution = Self::open(path, lattice, first_record, frames_to_keep)?;
        let held = counted.min(length.saturating_sub(first_record) / solution.record_bytes());
        if held < frames_to_keep as u64 {
            return Err(refuse(format!(
                "it holds {held} frames where {frames_to_keep} are needed"
            )));
        }
        // The count falls first, so that it never exceeds the records present.
        solution
            .write_count(frames_to_keep)
            .and_then(|()| solution.file.set_len(solution.end()))
            .map_err(|cause| Error::writing(path, cause))?;
        Ok(solution)
    }

    /// Adds a frame, `time` seconds after the start. It is on disk when this returns.
    pub fn append(&mut self, time: f64, frame: &FrameData) -> Result<()> {
        self.write_record(time, frame)
            .and_then(|()| self.write_count(self.frames + 1))
            .map_err(|cause| Error::writing(&self.path, cause))?;
        self.frames += 1;
        Ok(())
    }

    fn open(path: &Path, lattice: &Lattice, first_record: u64, frames: usize) -> Result<Self> {
        let file = File::options().write(true).open(path).map_err(|e| Error::writing(path, e))?;
        Ok(Self { path: path.into(), file, shape: lattice.shape(), first_record, frames })
    }

    fn record_bytes(&self) -> u64 {
        (size_of::<f64>() * (1 + FIELDS.len() * self.shape[0] * self.shape[1])) as u64
    }

    fn end(&self) -> u64 {
        self.first_record + self.frames as u64 * self.record_bytes()
    }

    fn write_record(&self, time: f64, frame: &FrameData) -> io::Result<()> {
        let mut writer = BufWriter::with_capacity(1 << 16, &self.file);
        writer.seek(SeekFrom::Start(self.end()))?;
        writer.write_all(&time.to_be_bytes())?;
        for ((_, field), row) in
            frame.fields().into_iter().flat_map(|it| (0..self.shape[1]).map(move |row| (it, row)))
        {
            (0..self.shape[0])
                .try_for_each(|column| writer.write_all(&field([column, row]).to_be_bytes()))?;
        }
        writer.flush()?;
        self.file.sync_data()
    }

    fn write_count(&self, frames: usize) -> io::Result<()> {
        let count = i32::try_from(frames).map_err(io::Error::other)?;
        let mut file = &self.file;
        file.seek(SeekFrom::Start(COUNT_OFFSET))?;
        file.write_all(&count.to_be_bytes())?;
        file.sync_data()
    }
}

fn without_frames<'a>(
    lattice: &'a Lattice,
    bed: Nodal<'a>,
    attributes: &[(&str, &str)],
    setting: &Setting,
) -> Classic<'a> {
    let (layout, [columns, rows]) = (lattice.layout, lattice.shape());
    let conventions = if layout.is_unstructured() { "CF-1.8 UGRID-1.0" } else { "CF-1.8" };
    let attributes = texts([("Conventions", conventions)].iter().chain(attributes).copied());
    let mut file = Classic { dimensions: vec![("time", 0)], attributes, variables: Vec::new() };
    let system = setting.system.as_ref().filter(|it| lattice.y.is_some() && !it.wkt().is_empty());
    let is_curved = layout.columns().is_some();
    if layout.is_unstructured() {
        file.dimensions.push(("node", lattice.nodes()));
    } else if is_curved {
        file.dimensions.extend([("s", rows), ("r", columns)]);
    }
    for (a, (name, coordinates)) in lattice.axes().into_iter().enumerate().rev() {
        let (words, standard) = match layout.is_spherical() {
            true => (ANGLES[a], ANGLES[a][1].into()),
            false => ([name, name, "m"], format!("projection_{name}_coordinate")),
        };
        let (mut dimensions, mut more) =
            (Vec::from_iter(1..file.dimensions.len()), vec![("standard_name", &*standard)]);
        if !is_curved {
            dimensions = vec![file.dimensions.len()];
            file.dimensions.push((name, coordinates.len()));
            more = vec![("axis", ["X", "Y"][a]), more[0], ("comment", COORDINATE_COMMENT)];
        }
        let values = (0..coordinates.len()).map(move |k| coordinates[k]);
        file.variables.push(variable(words, &more, dimensions, Data::Fixed(Box::new(values))));
    }
    let mut links = match system {
        Some(system) => add_system(&mut file, system, lattice),
        None => Vec::from_iter(is_curved.then_some(("coordinates", "y x"))),
    };
    let all = Vec::from_iter(0..file.dimensions.len());
    if layout.is_unstructured() {
        add_topology(&mut file, lattice);
        links.extend([("mesh", "mesh"), ("location", "node")]);
    }
    let bed = Data::Fixed(Box::new(lattice.indices().map(bed)));
    file.variables.push(variable(["bed", "bed elevation", "m"], &links, all[1..].into(), bed));

    // Without a date, xarray turns "seconds" into time spans but leaves "s" as numbers.
    let unit = setting.start.map_or("s".into(), |date| format!("seconds since {date}"));
    let dated = [("standard_name", "time"), ("axis", "T"), ("calendar", "proleptic_gregorian")];
    let more = if setting.start.is_some() { &dated[..] } else { &[] };
    let attributes = texts(
        [("long_name", "time since the start"), ("units", &*unit)].iter().chain(more).copied(),
    );
    file.variables.push(Variable {
        name: "time",
        dimensions: vec![0],
        attributes,
        data: Data::Records,
    });
    file.variables.extend(FIELDS.map(|words| variable(words, &links, all.clone(), Data::Records)));
    file
}

/// Adds UGRID's variable `mesh`, whose faces are the quadrilaterals between the nodes of each element.
fn add_topology<'a>(file: &mut Classic<'a>, lattice: &'a Lattice) {
    let names = Vec::from_iter(lattice.axes().into_iter().map(|(name, _)| name)).join(" ");
    let mut attributes = texts([
        ("cf_role", "mesh_topology"),
        ("long_name", "the nodes of each element, which shares none with its neighbours"),
        ("node_coordinates", &*names),
        ("face_node_connectivity", "face_nodes"),
        ("face_dimension", "face"),
    ]);
    let numbers = [("topology_dimension", 2), ("degree", lattice.shape()[0] as i32 - 1)];
    attributes.extend(numbers.map(|(name, number)| (name.into(), Attribute::Integer(number))));
    file.variables.push(Variable {
        name: "mesh",
        dimensions: Vec::new(),
        attributes,
        data: Data::Zero,
    });

    let mut attributes = texts([
        ("cf_role", "face_node_connectivity"),
        ("long_name", "the corners of each face, anticlockwise"),
    ]);
    attributes.push(("start_index".into(), Attribute::Integer(0)));
    let dimensions = vec![file.dimensions.len(), file.dimensions.len() + 1];
    file.dimensions.extend([("face", lattice.faces()), ("corner", 4)]);
    let data = Data::Integers(Box::new(lattice.quadrilaterals().flatten().map(|node| node as i32)));
    file.variables.push(Variable { name: "face_nodes", dimensions, attributes, data });
}

/// Adds the variable `crs`. Returns the attributes by which each field finds its place on Earth.
fn add_system<'a>(
    file: &mut Classic<'a>,
    system: &System,
    lattice: &'a Lattice,
) -> Vec<(&'static str, &'static str)> {
    let mut attributes = texts([("long_name", "map system"), ("crs_wkt", system.wkt())]);
    let (link, is_curved) = (("grid_mapping", "crs"), lattice.layout.columns().is_some());
    let (is_sphere, mapping) = (lattice.layout.is_spherical(), cf::write(system));
    let is_named = is_sphere || mapping.is_some();
    if is_sphere {
        attributes.extend(texts([("grid_mapping_name", "latitude_longitude")]));
    } else if let Some(mapping) = mapping {
        attributes.extend(texts([("grid_mapping_name", mapping.name)]));
        attributes.extend(
            mapping.attributes.into_iter().map(|(name, it)| (name.into(), Attribute::Numbers(it))),
        );
    }
    file.variables.push(Variable {
        name: "crs",
        dimensions: Vec::new(),
        attributes,
        data: Data::Zero,
    });
    // Where CF has no name for a projection, or there are no axes, it asks for the place of every node.
    let Some(inverse) = system.to_degrees().filter(|_| !is_sphere && (is_curved || !is_named))
    else {
        let coordinates = ("coordinates", if is_sphere { "lat lon" } else { "y x" });
        return [link].into_iter().chain(is_curved.then_some(coordinates)).collect();
    };
    for (d, words) in ANGLES.into_iter().enumerate() {
        let inverse = inverse.clone();
        let angles =
            lattice.places().map(move |node| inverse.apply(node).map_or(f64::NAN, |it| it[d]));
        file.variables.push(variable(
            words,
            &[("standard_name", words[1])],
            Vec::from_iter(1..file.dimensions.len()),
            Data::Fixed(Box::new(angles)),
        ));
    }
    let coordinates = ("coordinates", if is_curved { "lat lon y x" } else { "lat lon" });
    [coordinates].into_iter().chain(is_named.then_some(link)).collect()
}

fn variable<'a>(
    [name, description, units]: [&'a str; 3],
    more: &[(&str, &str)],
    dimensions: Vec<usize>,
    data: Data<'a>,
) -> Variable<'a> {
    let attributes =
        texts([("long_name", description), ("units", units)].iter().chain(more).copied());
    Variable { name, dimensions, attributes, data }
}

fn texts<'a>(pairs: impl IntoIterator<Item = (&'a str, &'a str)>) -> Attributes {
    pairs.into_iter().map(|(name, text)| (name.into(), Attribute::Text(text.into()))).collect()
}

/// The offset and count of the records, if the file is laid out as `create` does for `lattice`.
fn find_records(path: &Path, lattice: &Lattice) -> netcdf_reader::Result<Option<(u64, u64)>> {
    let file = NcFile::open(path)?;
    let axes = lattice.axes();
    let records = file.variables()?.iter().filter(|variable| variable.is_record_var);
    let expected = ["time"].into_iter().chain(FIELDS.map(|[name, ..]| name));
    let dimensions = 1 + axes.len() + usize::from(lattice.layout.is_unstructured());
    if file.dimensions()?.len() != dimensions || !records.map(|it| it.name()).eq(expected) {
        return Ok(None);
    }
    for (name, coordinates) in axes {
        if !file.read_variable_as_f64(name)?.iter().eq(&*coordinates) {
            return Ok(None);
        }
    }
    Ok(Some((file.variable("time")?.data_offset, file.dimension("time")?.size)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Layout, assert_refused, fixture};

    const PLANE: Lattice =
        Lattice { x: &[0.0, 1.0, 1.0, 2.0], y: Some(&[0.0, 3.0]), layout: Layout::Plane };
    const LINE: Lattice = Lattice { y: None, ..PLANE };

    fn append(file: &mut SolutionFile, time: f64) {
        let columns = file.shape[0];
        let field = |base: f64| move |[i, j]: [usize; 2]| base + time + (j * columns + i) as f64;
        let [h, hu, hv, surface] = [0.0, 100.0, 200.0, 300.0].map(field);
        file.append(time, &FrameData { h: &h, hu: &hu, hv: &hv, surface: &surface }).unwrap();
    }

    fn run(lattice: &Lattice, frames: usize) -> tempfile::TempPath {
        let (path, bed) = (fixture(""), |_| -1.0);
        let mut file =
            SolutionFile::create(&path, lattice, &bed, &[("title", "Øre")], &Setting::default())
                .unwrap();
        (0..frames).for_each(|frame| append(&mut file, frame as f64));
        path
    }

    #[test]
    fn frames_read_back_over_time_y_and_x() {
        let path = run(&PLANE, 3);
        let file = NcFile::open(&path).unwrap();
        let read = |name| file.read_variable_as_f64(name).unwrap();
        assert_eq!(read("time").as_slice().unwrap(), [0.0, 1.0, 2.0]);
        assert_eq!(read("hv").shape(), [3, 2, 4]);
        assert_eq!(read("hv")[[2, 1, 3]], 209.0);
        assert_eq!(read("surface")[[1, 0, 2]], 303.0);
        assert_eq!(read("bed")[[1, 3]], -1.0);
    }

    #[test]
    fn a_resumed_file_equals_an_unbroken_one() {
        for lattice in [LINE, PLANE] {
            let unbroken = std::fs::read(run(&lattice, 3)).unwrap();
            for (written, kept) in [(0, 0), (2, 0), (2, 2), (5, 1)] {
                let path = run(&lattice, written);
                let mut killed = File::options().append(true).open(&path).unwrap();
                killed.write_all(b"half a record").unwrap();
                let mut file = SolutionFile::reopen(&path, &lattice, kept).unwrap();
                (kept..3).for_each(|frame| append(&mut file, frame as f64));
                assert_eq!(file.frames, 3);
                assert_eq!(std::fs::read(&path).unwrap(), unbroken);
            }
        }
    }

    #[test]
    fn a_file_that_cannot_be_continued_is_left_alone() {
        let path = run(&PLANE, 2);
        let before = std::fs::read(&path).unwrap();
        let wider = Lattice { y: Some(&[0.0, 4.0]), ..PLANE };
        assert_refused(SolutionFile::reopen(&path, &PLANE, 3), "holds 2 frames where 3");
        assert_refused(SolutionFile::reopen(&path, &LINE, 1), "not written for this mesh");
        assert_refused(SolutionFile::reopen(&path, &wider, 1), "not written for this mesh");
        assert_eq!(std::fs::read(&path).unwrap(), before);
        let cut = fixture(&before[..before.len() - 1]);
        assert_refused(SolutionFile::reopen(&cut, &PLANE, 2), "without --resume");
    }
}
