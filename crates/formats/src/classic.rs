//! The start of a NetCDF file in the classic format with 64-bit offsets, CDF-2.
//!
//! It is written here because netcdf-writer holds several copies of every variable in memory.

use std::io::{self, Write};

const DIMENSIONS: u32 = 10;
const VARIABLES: u32 = 11;
const ATTRIBUTES: u32 = 12;
const CHAR: u32 = 2;
const INT: u32 = 4;
const DOUBLE: u32 = 6;

#[derive(Clone)]
pub enum Attribute {
    Text(String),
    Numbers(Vec<f64>),
    Integer(i32),
}

pub type Attributes = Vec<(String, Attribute)>;

pub enum Data<'a> {
    /// Doubles, with the last dimension running fastest.
    Fixed(Box<dyn Iterator<Item = f64> + 'a>),
    /// Likewise integers.
    Integers(Box<dyn Iterator<Item = i32> + 'a>),
    /// Doubles over time, which are added later.
    Records,
    /// One integer, for a variable that only carries attributes.
    Zero,
}

impl Data<'_> {
    fn is_integer(&self) -> bool {
        matches!(self, Self::Integers(_) | Self::Zero)
    }
}

pub struct Variable<'a> {
    pub name: &'a str,
    /// Their places in [`Classic::dimensions`].
    pub dimensions: Vec<usize>,
    pub attributes: Attributes,
    pub data: Data<'a>,
}

#[derive(Default)]
pub struct Classic<'a> {
    /// With their lengths. That of the records is zero.
    pub dimensions: Vec<(&'a str, usize)>,
    pub attributes: Attributes,
    pub variables: Vec<Variable<'a>>,
}

#[derive(Default)]
struct Header(Vec<u8>);

impl Header {
    fn count(&mut self, count: usize) -> io::Result<()> {
        let count = u32::try_from(count)
            .map_err(|_| io::Error::other("a field is too large for NetCDF"))?;
        self.0.extend(count.to_be_bytes());
        Ok(())
    }

    fn list(&mut self, tag: u32, count: usize) -> io::Result<()> {
        self.0.extend(if count == 0 { 0 } else { tag }.to_be_bytes());
        self.count(count)
    }

    fn text(&mut self, text: &str) -> io::Result<()> {
        self.count(text.len())?;
        self.0.extend(text.bytes());
        self.0.resize(self.0.len().next_multiple_of(4), 0);
        Ok(())
    }

    fn attributes(&mut self, attributes: &Attributes) -> io::Result<()> {
        self.list(ATTRIBUTES, attributes.len())?;
        for (name, value) in attributes {
            self.text(name)?;
            match value {
                Attribute::Text(text) => {
                    self.0.extend(CHAR.to_be_bytes());
                    self.text(text)?;
                }
                Attribute::Integer(number) => {
                    self.0.extend(INT.to_be_bytes());
                    self.count(1)?;
                    self.0.extend(number.to_be_bytes());
                }
                Attribute::Numbers(numbers) => {
                    self.0.extend(DOUBLE.to_be_bytes());
                    self.count(numbers.len())?;
                    self.0.extend(numbers.iter().flat_map(|number| number.to_be_bytes()));
                }
            }
        }
        Ok(())
    }
}

impl Classic<'_> {
    /// In all, or in one record.
    fn bytes(&self, variable: &Variable) -> usize {
        let count: usize =
            variable.dimensions.iter().map(|&it| self.dimensions[it].1.max(1)).product();
        count * if variable.data.is_integer() { size_of::<i32>() } else { size_of::<f64>() }
    }

    /// With where the records start, for a header of this `length`.
    fn header(&self, length: usize) -> io::Result<(Vec<u8>, usize)> {
        let mut header = Header(b"CDF\x02\0\0\0\0".into());
        header.list(DIMENSIONS, self.dimensions.len())?;
        for &(name, length) in &self.dimensions {
            header.text(name)?;
            header.count(length)?;
        }
        header.attributes(&self.attributes)?;
        header.list(VARIABLES, self.variables.len())?;
        let is_fixed = |variable: &&Variable| !matches!(variable.data, Data::Records);
        let records =
            length + self.variables.iter().filter(is_fixed).map(|it| self.bytes(it)).sum::<usize>();
        let mut offsets = [records, length];
        for variable in &self.variables {
            header.text(variable.name)?;
            header.count(variable.dimensions.len())?;
            variable.dimensions.iter().try_for_each(|&dimension| header.count(dimension))?;
            header.attributes(&variable.attributes)?;
            header.0.extend(if variable.data.is_integer() { INT } else { DOUBLE }.to_be_bytes());
            header.count(self.bytes(variable))?;
            let offset = &mut offsets[usize::from(is_fixed(&variable))];
            header.0.extend((*offset as u64).to_be_bytes());
            *offset += self.bytes(variable);
        }
        Ok((header.0, records))
    }

    /// Writes a file without records, and returns its length.
    pub fn write(self, writer: &mut dyn Write) -> io::Result<u64> {
        let (header, length) = self.header(self.header(0)?.0.len())?;
        writer.write_all(&header)?;
        for variable in self.variables {
            match variable.data {
                Data::Fixed(mut values) => {
                    values.try_for_each(|it| writer.write_all(&it.to_be_bytes()))?
                }
                Data::Integers(mut values) => {
                    values.try_for_each(|it| writer.write_all(&it.to_be_bytes()))?
                }
                Data::Zero => writer.write_all(&0_i32.to_be_bytes())?,
                Data::Records => {}
            }
        }
        Ok(length as u64)
    }
}
