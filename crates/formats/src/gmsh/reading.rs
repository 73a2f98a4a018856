//! The sections of a `.msh` file. They are read here because the crate mshio lacks the names of curves, and format 2.2.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;
use std::str::FromStr;

use super::shape::Shape;
use crate::error::{Error, Result};
use crate::file::{invalid, invalid_line};

const SAVE_AGAIN: &str = "save it again with `gmsh -save -format msh41`";

/// Nodes are numbered from zero, in the order of the file.
#[derive(Default)]
pub struct Contents {
    pub points: Vec<[f64; 2]>,
    /// The triangles and quadrilaterals, with their nodes.
    pub elements: Vec<(Shape, Vec<usize>)>,
    /// The ends of each line, with the place of a physical curve among the `names`.
    pub lines: Vec<([usize; 2], usize)>,
    pub names: Vec<String>,
    pub has_heights: bool,
}

struct Reader<'a> {
    path: &'a Path,
    all: &'a [u8],
    rest: &'a [u8],
    is_binary: bool,
    is_version_2: bool,
    contents: Contents,
    /// The number of each node, by its tag.
    numbers: HashMap<usize, usize>,
    /// By the tag of a curve, those of its physical curves; and the names of those.
    groups: HashMap<usize, Vec<usize>>,
    names: BTreeMap<usize, String>,
}

pub fn read(path: &Path, bytes: &[u8]) -> Result<Contents> {
    let (contents, numbers, groups, names) = Default::default();
    let rest = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let mut reader = Reader {
        path,
        all: bytes,
        rest,
        is_binary: false,
        is_version_2: false,
        contents,
        numbers,
        groups,
        names,
    };
    reader.format()?;
    while !reader.rest.trim_ascii().is_empty() {
        let section = reader.line();
        match section.as_str() {
            "$PhysicalNames" => reader.physical_names()?,
            "$Entities" => reader.entities()?,
            "$Nodes" => reader.nodes()?,
            "$Elements" => reader.elements()?,
            "$PartitionedEntities" => {
                return Err(invalid(path, "it is partitioned; save it whole"));
            }
            _ => {}
        }
        reader.pass_end_of(&section)?;
    }
    let Reader { mut contents, mut names, .. } = reader;
    for &(_, tag) in &contents.lines {
        names.entry(tag).or_insert_with(|| tag.to_string());
    }
    let mut places = HashMap::new();
    for (tag, name) in names {
        let known = contents.names.iter().position(|it| *it == name);
        places.insert(tag, known.unwrap_or(contents.names.len()));
        contents.names.extend(known.is_none().then_some(name));
    }
    contents.lines.iter_mut().for_each(|(_, tag)| *tag = places[tag]);
    // Format 2.2 repeats an element for each physical surface that holds it.
    let mut seen = HashSet::new();
    contents
        .elements
        .retain(|(shape, nodes)| seen.insert([0, 1, 2, shape.corners - 1].map(|k| nodes[k])));
    Ok(contents)
}

impl Reader<'_> {
    fn error(&self, cause: impl std::fmt::Display) -> Error {
        let passed = &self.all[..self.all.len() - self.rest.len()];
        match self.is_binary {
            true => invalid(self.path, cause),
            false => invalid_line(
                self.path,
                passed.trim_ascii_end().split(|&it| it == b'\n').count(),
                cause,
            ),
        }
    }

    /// The next one that is not blank.
    fn line(&mut self) -> String {
        let rest = self.rest.trim_ascii_start();
        let (line, after) =
            rest.split_at(rest.iter().position(|&it| it == b'\n').map_or(rest.len(), |it| it + 1));
        self.rest = after;
        String::from_utf8_lossy(line.trim_ascii()).into()
    }

    fn pass_end_of(&mut self, section: &str) -> Result<()> {
        let Some(name) = section.strip_prefix('$') else {
            return Err(self.error(format!("this lies outside any section; {SAVE_AGAIN}")));
        };
        let end = format!("$End{name}");
        let place = self.rest.windows(end.len()).position(|it| it == end.as_bytes());
        let place = place.ok_or_else(|| {
            self.error(format!("{end} is missing, so the file is cut short; {SAVE_AGAIN}"))
        })?;
        if matches!(name, "Nodes" | "Elements") && !self.rest[..place].trim_ascii().is_empty() {
            return Err(self.error(format!("{section} holds more than it counts; {SAVE_AGAIN}")));
        }
        self.rest = &self.rest[place + end.len()..];
        Ok(())
    }

    /// The next number: a word, or in a binary file what `decode` makes of its bytes.
    fn number<T: FromStr, const BYTES: usize>(
        &mut self,
        decode: fn([u8; BYTES]) -> T,
    ) -> Result<T> {
        let found = if self.is_binary {
            self.rest.split_first_chunk().map(|(bytes, rest)| {
                self.rest = rest;
                decode(*bytes)
            })
        } else {
            let rest = self.rest.trim_ascii_start();
            let word;
            (word, self.rest) =
                rest.split_at(rest.iter().position(u8::is_ascii_whitespace).unwrap_or(rest.len()));
            str::from_utf8(word).ok().and_then(|it| it.parse().ok())
        };
        found.ok_or_else(|| self.error(format!("a number is missing or damaged; {SAVE_AGAIN}")))
    }

    /// A tag, whose sign only gives a direction, or a small count.
    fn int(&mut self) -> Result<usize> {
        Ok(self.number(i32::from_le_bytes)?.unsigned_abs() as usize)
    }

    fn size(&mut self) -> Result<usize> {
        if self.is_version_2 { self.int() } else { Ok(self.number(u64::from_le_bytes)? as usize) }
    }

    fn real(&mut self) -> Result<f64> {
        self.number(f64::from_le_bytes)
    }

    fn several<T>(&mut self, count: usize, read: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..count).map(|_| read(self)).collect()
    }

    /// One that is a line of text in a binary file too.
    fn count(&mut self) -> Result<usize> {
        self.line().parse().map_err(|_| self.error(format!("a count is missing; {SAVE_AGAIN}")))
    }

    fn format(&mut self) -> Result<()> {
        let mut first = self.line();
        while first == "$Comments" {
            self.pass_end_of(&first)?;
            first = self.line();
        }
        if first != "$MeshFormat" {
            return Err(invalid(
                self.path,
                "this is no .msh file of Gmsh's; make one, as with `gmsh -2 outline.geo`",
            ));
        }
        let line = self.line();
        let [version @ ("2" | "2.0" | "2.1" | "2.2" | "4.1"), kind, size] =
            Vec::from_iter(line.split_whitespace())[..]
        else {
            return Err(
                self.error(format!("the format {line:?} is neither 2.2 nor 4.1; {SAVE_AGAIN}"))
            );
        };
        (self.is_version_2, self.is_binary) = (version != "4.1", kind == "1");
        if self.is_binary && (size != "8" || self.int()? != 1) {
            return Err(self.error("its binary numbers are another machine's; save it as text"));
        }
        self.pass_end_of(&first)
    }

    fn physical_names(&mut self) -> Result<()> {
        for _ in 0..self.count()? {
            let line = self.line();
            let (numbers, name) = line.split_once('"').unwrap_or_default();
            let numbers: Option<Vec<usize>> =
                numbers.split_whitespace().map(|it| it.parse().ok()).collect();
            let Some(&[dimension, tag]) = numbers.as_deref() else {
                return Err(self.error(
                    "a physical name needs its dimension, its number and a text in quotes",
                ));
            };
            self.names.extend((dimension == 1).then(|| (tag, name.trim_end_matches('"').into())));
        }
        Ok(())
    }

    fn entities(&mut self) -> Result<()> {
        let counts = self.several(4, Self::size)?;
        for dimension in 0..2 {
            for _ in 0..counts[dimension] {
                let (tag, _, count) =
                    (self.int()?, self.several(3 + 3 * dimension, Self::real)?, self.size()?);
                let groups = self.several(count, Self::int)?;
                if dimension == 1 {
                    self.groups.insert(tag, groups);
                    self.size().and_then(|ends| self.several(ends, Self::int))?;
                }
            }
        }
        Ok(())
    }

    fn nodes(&mut self) -> Result<()> {
        if self.is_version_2 {
            return (0..self.count()?).try_for_each(|_| self.size().and_then(|tag| self.node(tag)));
        }
        for _ in 0..self.several(4, Self::size)?[0] {
            let (block, count) = (self.several(3, Self::int)?, self.size()?);
            for tag in self.several(count, Self::size)? {
                self.node(tag)?;
                // Its parameters on its curve or surface.
                self.several(block[0] * block[2], Self::real)?;
            }
        }
        Ok(())
    }

    fn node(&mut self, tag: usize) -> Result<()> {
        let [x, y, z] = [self.real()?, self.real()?, self.real()?];
        if !(x.abs() < 1e100 && y.abs() < 1e100)
            || self.numbers.insert(tag, self.contents.points.len()).is_some()
        {
            return Err(self.error(format!("node {tag} has no finite place, or is listed twice")));
        }
        self.contents.points.push([x, y]);
        self.contents.has_heights |= z != 0.0;
        Ok(())
    }

    fn elements(&mut self) -> Result<()> {
        if !self.is_version_2 {
            for _ in 0..self.several(4, Self::size)?[0] {
                let (block, count) = (self.several(3, Self::int)?, self.size()?);
                let groups = self.groups.get(&block[1]).cloned().unwrap_or_default();
                (0..count).try_for_each(|_| {
                    self.size().and_then(|tag| self.element(tag, block[2], &groups))
                })?;
            }
            return Ok(());
        }
        // A binary file gives the type and the number of tags once for a run of elements.
        let (mut kind, mut run, mut tags) = (0, 0_usize, 0);
        for _ in 0..self.count()? {
            if self.is_binary && run == 0 {
                (kind, run, tags) = (self.int()?, self.int()?, self.int()?);
            }
            let tag = self.int()?;
            if !self.is_binary {
                (kind, tags) = (self.int()?, self.int()?);
            }
            let groups = Vec::from_iter(
                self.several(tags, Self::int)?.into_iter().take(1).filter(|&it| it != 0),
            );
            self.element(tag, kind, &groups)?;
            run = run.saturating_sub(1);
        }
        Ok(())
    }

    fn element(&mut self, tag: usize, kind: usize, groups: &[usize]) -> Result<()> {
        let shape = Shape::of_type(kind).ok_or_else(|| {
            self.error(format!("element {tag} has the type {kind}, which is no line, triangle or quadrilateral with all its nodes; mesh in 2D, with Mesh.SecondOrderIncomplete = 0"))
        })?;
        let tags = self.several(shape.nodes, Self::size)?;
        let number = |node: &usize| {
            self.numbers.get(node).copied().ok_or_else(|| {
                self.error(format!("element {tag} has the node {node}, which is not listed"))
            })
        };
        let nodes = tags.iter().map(number).collect::<Result<Vec<_>>>()?;
        match shape.corners {
            1 => {}
            2 => self
                .contents
                .lines
                .extend(groups.iter().map(|&group| ([nodes[0], nodes[1]], group))),
            _ => self.contents.elements.push((shape, nodes)),
        }
        Ok(())
    }
}
