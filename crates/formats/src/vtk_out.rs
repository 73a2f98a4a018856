//! Frames for ParaView and VisIt: a rectilinear, structured or unstructured grid each, and a collection that orders them.
//!
//! The XML is written here because vtkio cannot store a file's time.

use std::io::{self, Write};

use base64::prelude::BASE64_STANDARD;
use base64::write::EncoderWriter;

use super::markup::escaped;
use super::{FrameData, Lattice, Layout, Nodal};

/// The extension of a frame's file.
pub fn extension(lattice: &Lattice) -> &'static str {
    grid(lattice.layout)[1]
}

/// The kind of grid, and its extension.
fn grid(layout: Layout) -> [&'static str; 2] {
    match layout.columns() {
        Some(_) if layout.is_unstructured() => ["UnstructuredGrid", "vtu"],
        Some(_) => ["StructuredGrid", "vts"],
        None => ["RectilinearGrid", "vtr"],
    }
}

/// Writes one frame, with the same coordinates as `solution.nc`.
pub fn frame(
    xml: &mut dyn Write,
    lattice: &Lattice,
    bed: Nodal,
    time: f64,
    data: &FrameData,
) -> io::Result<()> {
    let mut axes = lattice.axes();
    axes.extend(["y", "z"][axes.len() - 1..].iter().map(|&name| (name, vec![0.0].into())));
    let [columns, rows] = lattice.shape().map(|count| count.saturating_sub(1));
    let ([kind, _], is_curved) = (grid(lattice.layout), lattice.layout.columns().is_some());
    let [whole, piece] = match lattice.layout.is_unstructured() {
        true => [
            String::new(),
            format!("NumberOfPoints=\"{}\" NumberOfCells=\"{}\"", lattice.nodes(), lattice.faces()),
        ],
        false => {
            [" WholeExtent", "Extent"].map(|name| format!("{name}=\"0 {columns} 0 {rows} 0 0\""))
        }
    };
    writeln!(xml, "{}<{kind}{whole}>\n<FieldData>", opening(kind))?;
    write_array(xml, "TimeValue", [1, 1], &mut [time].into_iter())?;
    writeln!(xml, "</FieldData>\n<Piece {piece}>\n<PointData Scalars=\"h\">")?;
    for (name, field) in data.fields().into_iter().chain([("bed", bed)]) {
        write_array(xml, name, [lattice.nodes(), 1], &mut lattice.indices().map(field))?;
    }
    let part = if is_curved { "Points" } else { "Coordinates" };
    writeln!(xml, "</PointData>\n<{part}>")?;
    if is_curved {
        let mut points = lattice.places().flat_map(|[x, y]| [x, y, 0.0]);
        write_array(xml, "Points", [lattice.nodes(), 3], &mut points)?;
    } else {
        for (name, coordinates) in axes {
            write_array(xml, name, [coordinates.len(), 1], &mut coordinates.iter().copied())?;
        }
    }
    writeln!(xml, "</{part}>")?;
    if lattice.layout.is_unstructured() {
        const QUADRILATERAL: u8 = 9;
        let (count, bytes) = (lattice.faces(), |number: usize| (number as i64).to_le_bytes());
        writeln!(xml, "<Cells>")?;
        write_bytes(
            xml,
            ["Int64", "connectivity"],
            [4 * count, 1],
            &mut lattice.quadrilaterals().flatten().map(bytes),
        )?;
        write_bytes(
            xml,
            ["Int64", "offsets"],
            [count, 1],
            &mut (1..=count).map(|it| bytes(4 * it)),
        )?;
        write_bytes(xml, ["UInt8", "types"], [count, 1], &mut (0..count).map(|_| [QUADRILATERAL]))?;
        writeln!(xml, "</Cells>")?;
    }
    writeln!(xml, "</Piece>\n</{kind}>\n</VTKFile>")
}

/// A `.pvd` file, from the time of each frame and its path relative to that file.
pub fn collection(frames: &[(f64, String)]) -> String {
    let mut xml = opening("Collection") + "<Collection>\n";
    for (time, file) in frames {
        xml += &format!("<DataSet timestep=\"{time}\" file=\"{}\"/>\n", escaped(file));
    }
    xml + "</Collection>\n</VTKFile>\n"
}

fn opening(kind: &str) -> String {
    format!(
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"{kind}\" version=\"1.0\" \
         byte_order=\"LittleEndian\" header_type=\"UInt64\">\n"
    )
}

fn write_array(
    xml: &mut dyn Write,
    name: &str,
    size: [usize; 2],
    values: &mut dyn Iterator<Item = f64>,
) -> io::Result<()> {
    write_bytes(xml, ["Float64", name], size, &mut values.map(f64::to_le_bytes))
}

/// Inline binary data is its length in bytes and then its values, together in Base64.
fn write_bytes<const BYTES: usize>(
    xml: &mut dyn Write,
    [kind, name]: [&str; 2],
    [tuples, components]: [usize; 2],
    values: &mut dyn Iterator<Item = [u8; BYTES]>,
) -> io::Result<()> {
    write!(
        xml,
        "<DataArray type=\"{kind}\" Name=\"{name}\" NumberOfComponents=\"{components}\" NumberOfTuples=\"{tuples}\" format=\"binary\">"
    )?;
    let mut encoder = io::BufWriter::new(EncoderWriter::new(xml, &BASE64_STANDARD));
    encoder.write_all(&((tuples * components * BYTES) as u64).to_le_bytes())?;
    for value in values {
        encoder.write_all(&value)?;
    }
    writeln!(
        encoder.into_inner().map_err(io::IntoInnerError::into_error)?.finish()?,
        "</DataArray>"
    )
}

#[cfg(test)]
mod tests {
    use vtkio::model::{Attribute, DataSet, Vtk};

    use super::*;

    const DEPTHS: [f64; 4] = [1.0, 2.0, 3.0, 0.1];

    #[test]
    fn another_reader_recovers_the_nodes_and_values() {
        let line = Lattice { x: &[0.0, 1.0, 2.0, 3.0], y: None, layout: Layout::Plane };
        let plane = Lattice { x: &[0.0, 1.0], y: Some(&[5.0, 6.0]), ..line };
        for lattice in [line, plane] {
            let (h, zero, mut bytes) =
                (|[i, j]: [usize; 2]| DEPTHS[i + 2 * j], |_| 0.0, Vec::new());
            frame(
                &mut bytes,
                &lattice,
                &zero,
                0.5,
                &FrameData { h: &h, hu: &zero, hv: &zero, surface: &zero },
            )
            .unwrap();
            let parsed = Vtk::parse_xml(&bytes[..]).unwrap().data;
            let DataSet::RectilinearGrid { pieces, .. } = parsed else { panic!("{parsed:?}") };
            let piece = pieces[0].load_piece_data(None).unwrap();
            assert_eq!(piece.coords.x.cast_into::<f64>().unwrap(), lattice.x);
            assert_eq!(piece.coords.y.cast_into::<f64>().unwrap(), lattice.y.unwrap_or(&[0.0]));
            let depth = piece.data.point.iter().find(|field| field.name() == "h");
            let Some(Attribute::DataArray(depth)) = depth else { panic!("{depth:?}") };
            assert_eq!(depth.data.cast_into::<f64>().unwrap(), DEPTHS);
        }
    }

    #[test]
    fn file_names_stay_text_in_a_collection() {
        let xml = collection(&[(0.25, "a<\"&>.vtr".into())]);
        assert!(xml.contains(r#"<DataSet timestep="0.25" file="a&lt;&quot;&amp;&gt;.vtr"/>"#));
    }
}
