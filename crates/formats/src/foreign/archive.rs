//! Unpacks zip and gzip files, with the files that belong beside their contents.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;

use crate::error::{Error, Result};
use crate::file::invalid;

/// The most that one file unpacks to.
const MOST_BYTES: u64 = 1 << 34;
/// The extensions of files that complete another of the same name.
const SIDECARS: &str = "dbf shx prj cpg sbn sbx qix qpj qmd xml tfw tifw wld ovr msk hdr aux idx";
/// Those of files that may be data, but are more often words about the data beside them.
const DOCUMENTS: &str = "txt md pdf htm html doc docx rtf png jpg jpeg lyr lyrx qml sld";

fn has_extension(path: &Path, list: &str) -> bool {
    path.extension().is_some_and(|own| list.split(' ').any(|it| own.eq_ignore_ascii_case(it)))
}

/// Whether `other` is named as `dem.prj` and `dem.asc.aux.xml` are for `dem.asc`.
fn completes(other: &Path, main: &Path) -> bool {
    let lower = |path: PathBuf| path.to_string_lossy().to_lowercase();
    has_extension(other, SIDECARS)
        && lower(other.into()).starts_with(&(lower(main.with_extension("")) + "."))
}

fn unpack(archive: &Path, contents: impl Read, target: &Path) -> Result<()> {
    let unwritable = |cause| Error::writing(target, cause);
    target.parent().map_or(Ok(()), fs::create_dir_all).map_err(unwritable)?;
    let mut file = File::create(target).map_err(unwritable)?;
    match io::copy(&mut contents.take(MOST_BYTES), &mut file) {
        Ok(MOST_BYTES) => Err(invalid(archive, "it unpacks to over 16 GiB; unpack it yourself")),
        Ok(_) => Ok(()),
        Err(cause) if cause.kind() == io::ErrorKind::StorageFull => Err(unwritable(cause)),
        Err(cause) => Err(damaged(archive, cause)),
    }
}

fn damaged(archive: &Path, cause: impl std::fmt::Display) -> Error {
    invalid(archive, format!("it cannot be unpacked ({cause}); fetch or pack it again"))
}

/// Returns the place in `folder` of the member that `part` names, or of the only one with data.
/// What `part` says beyond that member's name follows it.
pub fn unzip(path: &Path, part: &Path, folder: &Path) -> Result<PathBuf> {
    let file = File::open(path).map_err(|cause| invalid(path, cause))?;
    let mut archive = ZipArchive::new(BufReader::new(file)).map_err(|it| damaged(path, it))?;
    let mut members = Vec::new();
    for index in 0..archive.len() {
        let member = archive.by_index_raw(index).map_err(|cause| damaged(path, cause))?;
        // A name that leads out of the folder is left out, as are the forks that macOS adds.
        let is_hidden = |it: &OsStr| it == "__MACOSX" || it.as_encoded_bytes().starts_with(b".");
        let name =
            member.enclosed_name().filter(|it| member.is_file() && !it.iter().any(is_hidden));
        members.extend(name.map(|name| (index, name)));
    }
    let main = choose(path, part, members.iter().map(|(_, name)| &**name).collect())?;
    for (index, name) in &members {
        if name == main || completes(name, main) || has_extension(main, "vrt") {
            let contents = archive.by_index(*index).map_err(|cause| damaged(path, cause))?;
            unpack(path, contents, &folder.join(name))?;
        }
    }
    Ok(folder.join(if part.starts_with(main) { part } else { main }))
}

fn choose<'a>(path: &Path, part: &Path, all: Vec<&'a Path>) -> Result<&'a Path> {
    if let Some(named) = all.iter().find(|name| part.starts_with(name)) {
        return Ok(named);
    }
    let mut data = all;
    data.retain(|name| !has_extension(name, SIDECARS));
    let is_document = |name: &Path| {
        let stem = name.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
        has_extension(name, DOCUMENTS)
            || ["readme", "licen", "metadata"].iter().any(|it| stem.starts_with(it))
    };
    if !data.iter().all(|name| is_document(name)) {
        data.retain(|name| !is_document(name));
    }
    let Some(first) = data.first() else {
        return Err(invalid(path, "the archive holds no data file; pack it again"));
    };
    let fault = match data.len() {
        _ if part != "" => format!("it has no member {part:?}"),
        1 => return Ok(first),
        count => format!("it has {count} members with data"),
    };
    let example = Path::new(path.file_name().unwrap_or_default()).join(first);
    Err(invalid(path, format!("{fault}; choose from {data:?}, as in file = {example:?}")))
}

/// Returns the place in `folder` of the contents.
pub fn gunzip(path: &Path, folder: &Path) -> Result<PathBuf> {
    let open = |path: &Path| File::open(path).map_err(|cause| invalid(path, cause));
    let name = Path::new(path.file_stem().unwrap_or_default());
    unpack(path, MultiGzDecoder::new(open(path)?), &folder.join(name))?;
    let neighbours = path.parent().and_then(|it| Path::new(".").join(it).read_dir().ok());
    for entry in neighbours.into_iter().flatten().flatten().filter(|it| it.path().is_file()) {
        let (source, own) = (entry.path(), PathBuf::from(entry.file_name()));
        let unpacked = own.with_extension("");
        if completes(&own, name) {
            unpack(&source, open(&source)?, &folder.join(own))?;
        } else if has_extension(&own, "gz") && completes(&unpacked, name) {
            unpack(&source, MultiGzDecoder::new(open(&source)?), &folder.join(unpacked))?;
        }
    }
    Ok(folder.join(name))
}
