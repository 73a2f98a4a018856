//! The hanging faces on one side of a batch: where their nodes are stored, and what does not change there.

use super::neighbours::Facing;
use crate::aligned::Aligned;
use crate::axis::Side;
use crate::lanes::{Permutation, WIDEST};
use crate::{MAX_NODES, Mesh, Nodal};

/// The nodes on some hanging faces that lie in one batch, on one side of its elements.
pub(crate) struct Trace {
    /// The place of those among the three elements of their faces.
    pub element: u8,
    pub batch: u32,
    /// That side, and whether their lines run against the coarse element's.
    pub facing: (Side, bool),
    /// In the order of the coarse element's lines.
    pub nodes: [u8; MAX_NODES],
    /// The lanes here that take them, and from which lanes there.
    pub lanes: u8,
    pub permutation: Permutation,
}

pub(crate) struct Hanging {
    pub lanes: u8,
    /// The lanes whose own element is the coarse one, the first fine one and the second. Of each, those
    /// whose lines run as the coarse one's do, and the others.
    pub roles: [[u8; 2]; 3],
    /// Where two have a lane, the later counts.
    pub traces: Vec<Trace>,
    /// At the nodes of the three elements: the fields, and the [normal](crate::HangingNode::normal).
    pub fields: Aligned,
    pub normals: Aligned,
}

impl Mesh {
    /// That of a node of a hanging face: see [`HangingNode::normal`](crate::HangingNode::normal). `element` is a place in `face`.
    pub fn hanging_normal(&self, face: &[Facing; 3], element: usize, line: usize) -> [f64; 2] {
        let ((axis, end), metric) =
            (face[element].side, self.metric(self.node_on(face[element], line)));
        let sign = if element == 0 { end.outward() } else { -end.outward() };
        metric.map_or([[1.0, 0.0], [0.0, 1.0]], |it| it.normals)[axis as usize].map(|it| sign * it)
    }
}

impl Hanging {
    /// Each of the `faces` comes with its lane, and with the place of that lane's element among its three.
    pub fn new<const F: usize>(
        mesh: &Mesh,
        fields: &Nodal<F>,
        faces: &[(usize, [Facing; 3], usize)],
    ) -> Self {
        let (layout, n) = (&fields.layout, fields.layout.n);
        let zeros = |count: usize| Aligned::zeros(3 * n * count * layout.width);
        let mut all = Self {
            lanes: 0,
            roles: [[0; 2]; 3],
            traces: Vec::new(),
            fields: zeros(F),
            normals: zeros(2),
        };
        let mut sources: Vec<(_, ([u8; WIDEST], u8))> = Vec::new();
        for &(lane, face, own) in faces {
            // The lanes without such a face repeat the first.
            let lanes = if all.lanes == 0 { 0..layout.width } else { lane..lane + 1 };
            let put = |to: &mut [f64], node: usize, values: &[f64]| {
                let packs = to[node * values.len() * layout.width..].chunks_mut(layout.width);
                packs.zip(values).for_each(|(pack, &value)| pack[lanes.clone()].fill(value));
            };
            for element in 0..3 {
                let (mut position, mut nodes) = (0, [0; MAX_NODES]);
                for line in 0..n {
                    let k;
                    (position, k) = fields.locate(mesh.node_on(face[element], line));
                    nodes[line] = k as u8;
                    put(&mut all.fields, element * n + line, &fields.at(position, k));
                    put(
                        &mut all.normals,
                        element * n + line,
                        &mesh.hanging_normal(&face, element, line),
                    );
                }
                let (batch, there) = layout.batch_and_lane(position);
                let facing = (face[element].side, face[element].is_reversed);
                let key = (element as u8, batch as u32, facing, nodes);
                let known = sources.iter().position(|(it, _)| *it == key).unwrap_or(sources.len());
                sources.extend((known == sources.len()).then_some((key, ([0; WIDEST], 0))));
                let (from, bits) = &mut sources[known].1;
                from[lanes.clone()].fill(there as u8);
                lanes.clone().for_each(|lane| *bits |= 1 << lane);
            }
            all.lanes |= 1 << lane;
            all.roles[own][usize::from(face[own].is_reversed)] |= 1 << lane;
        }
        let trace = |((element, batch, facing, nodes), (from, lanes))| Trace {
            facing,
            element,
            batch,
            nodes,
            lanes,
            permutation: Permutation::new(from),
        };
        all.traces = sources.into_iter().map(trace).collect();
        all
    }
}
