//! Checkpoints: all that is needed to continue a run bit for bit.
//!
//! The file is a line that names the format, a line of JSON, then h, hu and hv of each node as
//! little-endian doubles with x running fastest, then any maxima, then a fingerprint of all that.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use gfq_formats::atomic;
use gfq_input::{Choice, Error, Result};
use gfq_shallow_water::{Progress, Simulation, Water};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::audit::Audit;
use super::maxima::Maxima;
use super::peaks::Peak;
use super::recorder::Bookmark;
use crate::case::{BedSampling, Case};
use crate::fingerprint::Fingerprint;
use crate::observer::Observer;
use crate::setup::Setup;

const FORMAT: u32 = 1;
const NAME: &str = "checkpoint.gfq";
const DAMAGED: &str = "it is damaged or cut short";
const MAGIC: &str = "gfq checkpoint, format ";
const LONGEST_HEADER: u64 = 64 << 20;
/// The keys that may change between a checkpoint and its resumption, since no result depends on them.
const HARMLESS_KEYS: [&str; 3] =
    ["output.checkpoint_seconds", "output.picture", "output.maps.spacing"];

#[derive(Serialize, Deserialize)]
struct Header {
    case: Value,
    /// The fingerprint of each data file, by the key that names it.
    files: BTreeMap<String, u64>,
    /// Absent at the very start, where the case says everything.
    reached: Option<Reached>,
}

/// The solver's progress is copied field by field, so that the format does not follow its type.
#[derive(Serialize, Deserialize)]
pub struct Reached {
    time: f64,
    steps: u64,
    stages: u64,
    rough_steps: u64,
    ledger: [f64; 3],
    min_depth: f64,
    stiffness: f64,
    rough: bool,
    pub stepping_seconds: f64,
    pub bookmark: Bookmark,
    /// Release 1 wrote none of the rest, which then count from where it stopped.
    #[serde(default)]
    wet_element_stages: u64,
    #[serde(default)]
    blended_element_stages: u64,
    #[serde(default)]
    sources: [f64; 3],
    #[serde(default)]
    pub audit: Option<Audit>,
    /// Release 2 wrote none.
    #[serde(default)]
    pub peaks: Vec<Peak>,
    /// The ends at which it had stopped before.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    earlier_ends: Vec<f64>,
}

pub struct Checkpoint<'a> {
    setup: &'a Setup,
    path: PathBuf,
}

impl<'a> Checkpoint<'a> {
    pub fn new(setup: &'a Setup, folder: &Path) -> Self {
        Self { setup, path: folder.join(NAME) }
    }

    fn header(&self, reached: Option<Reached>) -> Header {
        let files = self
            .setup
            .inputs
            .fingerprints
            .iter()
            .map(|(key, fingerprint)| (key.clone(), fingerprint.0))
            .collect();
        Header { case: self.setup.case.to_json(), files, reached }
    }

    /// Marks the folder as holding a run that has only just started, whatever it held before.
    pub fn write_start(&self) -> Result<()> {
        self.write_file(&self.header(None), std::iter::empty())
    }

    pub fn write(
        &self,
        simulation: &Simulation,
        (bookmark, peaks): (Bookmark, &[Peak]),
        stepping_seconds: f64,
        audit: Option<&Audit>,
        maxima: Option<&Maxima>,
    ) -> Result<()> {
        let Progress {
            time,
            steps,
            stages,
            rough_steps,
            ledger,
            least: min_depth,
            stiffness,
            rough,
            active: wet_element_stages,
            blended: blended_element_stages,
            sources,
            ..
        } = simulation.progress();
        let reached = Reached {
            time,
            steps,
            stages,
            rough_steps,
            ledger,
            min_depth,
            stiffness,
            rough,
            stepping_seconds,
            bookmark,
            wet_element_stages,
            blended_element_stages,
            sources,
            audit: audit.cloned(),
            peaks: peaks.into(),
            earlier_ends: self.setup.case.output.earlier_ends.clone(),
        };
        let numbers = simulation
            .mesh()
            .sites()
            .flat_map(|site| <[f64; 3]>::from(simulation.water(site.index)));
        let numbers = numbers.chain(maxima.into_iter().flat_map(|it| it.numbers(simulation)));
        self.write_file(&self.header(Some(reached)), numbers)
    }

    fn write_file(&self, header: &Header, numbers: impl Iterator<Item = f64>) -> Result<()> {
        atomic::write_with(&self.path, |writer| {
            let mut fingerprint = Fingerprint::default();
            let mut put = |bytes: &[u8]| {
                fingerprint.add(bytes);
                writer.write_all(bytes)
            };
            put(format!("{MAGIC}{FORMAT}\n{}\n", serde_json::to_string(header)?).as_bytes())?;
            numbers.into_iter().try_for_each(|number| put(&number.to_le_bytes()))?;
            writer.write_all(&fingerprint.0.to_le_bytes())
        })?;
        Ok(())
    }

    /// Moves a simulation from its start to the checkpoint. None means that there is nothing to take up.
    pub fn resume(
        &self,
        stored: Stored,
        simulation: &mut Simulation,
        maxima: Option<&mut Maxima>,
    ) -> Result<Option<Reached>> {
        let Stored { header, mut reader } = stored;
        self.check_unchanged(&header)?;
        if let Some(reached) = &header.reached {
            let mut progress = Progress::default();
            (progress.time, progress.steps, progress.stages) =
                (reached.time, reached.steps, reached.stages);
            (progress.rough_steps, progress.ledger, progress.least) =
                (reached.rough_steps, reached.ledger, reached.min_depth);
            (progress.stiffness, progress.rough) = (reached.stiffness, reached.rough);
            progress.sources = reached.sources;
            (progress.active, progress.blended) =
                (reached.wet_element_stages, reached.blended_element_stages);
            // A short file is caught by the fingerprint that follows.
            let mut next = || reader.word().map_or(0.0, f64::from_le_bytes);
            simulation.restore(progress, |_| Water::from([next(), next(), next()]));
            maxima.into_iter().for_each(|maxima| maxima.restore(simulation, &mut next));
        }
        let expected = reader.fingerprint.0;
        if reader.word().map(u64::from_le_bytes) != Some(expected) {
            return Err(self.refuse(DAMAGED));
        }
        Ok(header.reached)
    }

    fn check_unchanged(&self, stored: &Header) -> Result<()> {
        let now = self.header(None);
        if let Some(change) = first_change("", &stored.case, &now.case) {
            return Err(self.refuse(format_args!("the case has changed: {change}")));
        }
        match now
            .files
            .iter()
            .find(|(key, fingerprint)| stored.files.get(*key) != Some(fingerprint))
        {
            Some((key, _)) => Err(self.refuse(format_args!(
                "the case has changed: the file of {key} holds other values, or has a unit that the \
                 earlier run ignored (`scale = 1` ignores it too)"
            ))),
            None => Ok(()),
        }
    }

    fn refuse(&self, reason: impl std::fmt::Display) -> Error {
        refuse(&self.path, reason)
    }
}

fn refuse(path: &Path, reason: impl std::fmt::Display) -> Error {
    Error::input(format!(
        "cannot resume from {}: {reason}; put that right, or start again without --resume",
        path.display()
    ))
}

/// A checkpoint on disk, read as far as its header.
pub struct Stored {
    header: Header,
    reader: Reader,
}

impl Stored {
    pub fn open(folder: &Path, observer: &dyn Observer) -> Result<Option<Self>> {
        let path = folder.join(NAME);
        let file = match File::open(&path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
                observer.warn(&format!("there is no {}; starting from t = 0", path.display()));
                return Ok(None);
            }
            opened => opened.map_err(|cause| refuse(&path, cause))?,
        };
        let mut reader = Reader { file: BufReader::new(file), fingerprint: Fingerprint::default() };
        match reader
            .line()
            .as_deref()
            .and_then(|line| line.strip_prefix(MAGIC)?.trim_end().parse::<u32>().ok())
        {
            Some(FORMAT) => {}
            Some(other) => {
                return Err(refuse(
                    &path,
                    format_args!("it has format {other}, and this gfq reads format {FORMAT}"),
                ));
            }
            None => return Err(refuse(&path, "it is not a checkpoint")),
        }
        let header = reader.line().and_then(|line| serde_json::from_str::<Header>(&line).ok());
        let mut header = header
            .filter(|header| header.case["scheme"].is_object())
            .ok_or_else(|| refuse(&path, DAMAGED))?;
        // Release 1 had no such key, and always sampled.
        let sampling = &mut header.case["scheme"]["bed_sampling"];
        if sampling.is_null() {
            *sampling = BedSampling::Point.name().into();
        }
        Ok(Some(Self { header, reader }))
    }

    /// Gives a case what it must keep of the stored run: the way its bed was put on the nodes, and
    /// the frames at its earlier ends.
    pub fn carry_over(&self, case: &mut Case) {
        let is_stored = |it: &BedSampling| self.header.case["scheme"]["bed_sampling"] == it.name();
        let stored = [BedSampling::Point, BedSampling::Mean].into_iter().find(is_stored);
        case.scheme.bed_sampling = case.scheme.bed_sampling.or(stored);
        if let Some(reached) = &self.header.reached {
            let end = self.header.case["time"]["end"].as_f64().filter(|&end| reached.time >= end);
            let end = end.filter(|&end| case.time.end.is_some_and(|later| later > end));
            case.output.earlier_ends = reached.earlier_ends.iter().copied().chain(end).collect();
        }
    }
}

struct Reader {
    file: BufReader<File>,
    fingerprint: Fingerprint,
}

impl Reader {
    fn line(&mut self) -> Option<String> {
        let mut line = String::new();
        self.file.by_ref().take(LONGEST_HEADER).read_line(&mut line).ok()?;
        self.fingerprint.add(line.as_bytes());
        Some(line)
    }

    fn word(&mut self) -> Option<[u8; 8]> {
        let mut word = [0; 8];
        self.file.read_exact(&mut word).ok()?;
        self.fingerprint.add(&word);
        Some(word)
    }
}

fn is_file_default(path: &str, value: &Value) -> bool {
    match path.rsplit('.').next() {
        Some("scale") => value.as_f64() == Some(1.0),
        Some("start") => value.as_f64() == Some(0.0),
        Some("positive") => value == "up",
        _ => false,
    }
}

/// The first key under `path` whose value differs, with both values.
fn first_change(path: &str, before: &Value, now: &Value) -> Option<String> {
    match (before, now) {
        _ if HARMLESS_KEYS.contains(&path) => None,
        _ if path == "time.end" && before.as_f64() < now.as_f64() => None,
        // Release 1 wrote these out for every file. Fingerprints show if they change its reading.
        (written, Value::Null) | (Value::Null, written) if is_file_default(path, written) => None,
        (Value::Object(old), Value::Object(new)) => old.keys().chain(new.keys()).find_map(|key| {
            let path = if path.is_empty() { key.clone() } else { format!("{path}.{key}") };
            first_change(&path, &before[key], &now[key])
        }),
        (Value::Number(old), Value::Number(new)) if old.as_f64() == new.as_f64() => None,
        _ => {
            let shown = |value: &Value| {
                if value.is_null() {
                    "absent".into()
                } else {
                    format!("{:.200}", value.to_string())
                }
            };
            (before != now).then(|| format!("{path} was {} and is {}", shown(before), shown(now)))
        }
    }
}
