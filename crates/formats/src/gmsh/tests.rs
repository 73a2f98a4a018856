use super::*;
use crate::{assert_refused, fixture};

/// A square beside a triangle, whose far side bulges by a tenth.
const MIXED: &str = r#"$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
2
1 7 "open sea"
2 1 "water"
$EndPhysicalNames
$Nodes
8
1 0 0 0
2 1 0 0
3 1 1 0
4 0 1 0
15 2 0 0
16 1.5 0 0
17 1.6 0.6 0
18 1 0.5 0
$EndNodes
$Elements
4
1 1 2 7 1 4 1
2 8 2 9 2 15 3 17
3 3 2 1 1 1 2 3 4
4 9 2 1 1 2 15 3 16 17 18
$EndElements
"#;

#[test]
fn a_mesh_with_a_triangle_is_cut_into_quadrilaterals_that_keep_its_curves() {
    for text in [MIXED.into(), format!("\u{feff}{}", MIXED.replace('\n', "\r\n"))] {
        let mesh = Gmsh::read(&fixture(text)).unwrap();
        assert_eq!((mesh.count(), mesh.names()), (7, &["open sea", "9"].map(String::from)[..]));
        let sides = |k: usize| (0..4).map(move |side| (k, side));
        let on_curve = |curve: usize| {
            let holds = |&(k, side): &(usize, usize)| {
                mesh.curves_of([side, (side + 1) % 4].map(|it| mesh.corners(k)[it])) == [curve]
            };
            (0..7).flat_map(sides).filter(holds).count()
        };
        assert_eq!([on_curve(0), on_curve(1)], [2, 2]);
        let [origin, offset] = mesh.place(5, [1.0, 0.0]);
        assert!((origin[0] + offset[0] - 1.6).abs() + (origin[1] + offset[1] - 0.6).abs() < 1e-15);
    }
}

#[test]
fn a_damaged_file_is_refused_with_its_line() {
    for (from, to, expected) in [
        ("2.2 0 8", "4 0 8", "neither 2.2 nor 4.1"),
        ("17 1.6", "17 1,6", ":17: a number"),
        ("17 1.6", "16 1.6", "listed twice"),
        ("17 1.6", "17 nan", "no finite place"),
        ("1 2 3 4\n", "1 2 3 5\n", "node 5, which is not listed"),
        ("3 3 2", "3 4 2", "type 4"),
        ("$Elements\n4", "$Elements\n3", "more than it counts"),
        ("$EndElements", "", "cut short"),
    ] {
        assert_refused(Gmsh::read(&fixture(MIXED.replace(from, to))), expected);
    }
    for length in 0..MIXED.len() - 2 {
        assert!(Gmsh::read(&fixture(&MIXED[..length])).is_err());
    }
}
