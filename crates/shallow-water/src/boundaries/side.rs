//! One boundary of the mesh: which kind of boundary each of its nodes has, and the water beyond it.

use gfq_core::{Abandoned, Axis, Edge, Frame, Mesh, Nodal, Site};

use crate::paper::equations::{BED, DISCHARGE, FIELDS, Node, SLOPE};
use crate::subgrid::table::{Section, Volume};
use crate::subgrid::tables::Tables;
use crate::{Boundary, Error, InvalidSetting, Outside, Water};

/// The lattice node with these numbers across the faces that an axis crosses, and along them.
pub(crate) fn lattice_index(axis: Axis, across: usize, along: usize) -> [usize; 2] {
    if axis == Axis::X { [across, along] } else { [along, across] }
}

#[derive(Debug)]
pub(crate) struct Side {
    /// Its place among the boundaries of the mesh.
    number: usize,
    /// The nodes of one face.
    pub face_len: usize,
    /// The kinds along it. The last is a wall, for the nodes that no other has.
    pub parts: Vec<Boundary>,
    /// One for each of those.
    pub outlets: Vec<Outlet>,
    pub nodes: Vec<SideNode>,
    /// The state at each of them now, unless it is closed.
    pub waters: Vec<f64>,
}

/// What the nodes of one part have in common.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Outlet {
    /// Of a uniform flow: the fall of the bed across the side, and that along the stream as it runs now.
    pub fall: f64,
    pub slope: f64,
    /// Of a flow or a rating curve: the lowest bed, and the level at which the water there would stand.
    pub sill: f64,
    pub level: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct SideNode {
    pub site: Site,
    /// At time zero.
    pub edge: Edge,
    /// That of the side here, unless the mesh is Cartesian.
    frame: Option<Frame>,
    /// The fall of the bed towards the side, and the width of the element.
    pub fall: f64,
    pub width: f64,
    /// The mean of the bed and of its gradient in that frame, along the node's line through the element.
    pub behind: [f64; 3],
    /// The undisturbed state beyond it, in that frame.
    pub initial: [f64; 3],
    /// The length of side that it stands for; one on a line.
    pub length: f64,
    pub fields: [f64; FIELDS],
    /// Those of its subcell and of the side there, unless the subcell is flat.
    pub tables: Option<Box<(Volume<f64>, Section<f64>)>>,
    /// Its place among [`Side::parts`].
    pub part: usize,
    /// The fraction of its length that its part covers.
    pub cover: f64,
    /// What the part's discharge or flow is multiplied by here.
    pub factor: f64,
    /// At a held level, the fraction of the inflow's speed head by which the level dips.
    pub entry_loss: f64,
    /// At an outlet of uniform flow, the outward normal along x and y of a wall that ends here.
    pub wall: Option<[f64; 2]>,
    /// There, the sine of the angle between the normal and the total discharge of the node's face.
    pub obliquity: f64,
}

impl SideNode {
    /// A state in the frame of the side.
    #[inline]
    pub fn enter(&self, state: [f64; 3]) -> [f64; 3] {
        self.frame.map_or(state, |frame| frame.enter(DISCHARGE, state))
    }

    /// The node as boundary conditions see it, when it holds this `state`, and its width over its length. With
    /// tables it is the [rectangular channel](Section::channel) that stands for the wet section.
    #[inline]
    pub fn channel(&self, state @ [h, hu, hv]: [f64; 3], dry_depth: f64) -> (Node<f64>, f64) {
        let mut node = Node { state, fields: self.fields };
        let Some((volume, section)) = self.tables.as_deref() else { return (node, 1.0) };
        let level = if h < dry_depth { volume.lowest } else { volume.pool(h, dry_depth).level };
        let [depth, width] = section.channel(level);
        node.state = [depth, hu * (depth / h.max(dry_depth)), hv * (depth / h.max(dry_depth))];
        node.fields[BED] = level.max(self.sill()) - depth;
        (node, width)
    }

    /// [`SideNode::initial`], with its level and its velocity, in a `channel` that may have another bed.
    #[inline]
    pub fn initial_in(&self, channel: &Node<f64>, dry_depth: f64) -> [f64; 3] {
        if self.tables.is_none() {
            return self.initial;
        }
        let (Node { state, fields }, _) = self.channel(self.initial, dry_depth);
        let depth = (state[0] + fields[BED] - channel.fields[BED]).max(0.0);
        state.map(|it| if state[0] > 0.0 { it * (depth / state[0]) } else { 0.0 })
    }

    /// The depth and the level of the channel that holds [`SideNode::initial`]. A dry one has no depth at all.
    #[inline]
    pub fn undisturbed(&self, dry_depth: f64) -> [f64; 2] {
        let (Node { state: [h, ..], fields }, _) = self.channel(self.initial, dry_depth);
        [if h < dry_depth { 0.0 } else { h }, h + fields[BED]]
    }

    /// [`SideNode::initial`], as another run can take it over.
    pub fn outside(&self) -> Outside {
        let (bed, h) = (self.fields[BED], self.initial[0]);
        let surface = self.tables.as_ref().map_or(bed + h, |it| it.0.pool(h, 0.0).level);
        Outside::new(bed, surface, self.leave(self.initial).into())
    }

    /// The lowest level at which water passes.
    pub(super) fn sill(&self) -> f64 {
        self.tables.as_ref().map_or(self.fields[BED], |it| it.1.area.knots[0])
    }

    /// The depth and the width of its channel, under a level that is this `head` above the sill.
    pub(super) fn channel_under(&self, head: f64) -> [f64; 2] {
        self.tables.as_ref().map_or([head.max(0.0), 1.0], |it| it.1.channel(self.sill() + head))
    }

    pub fn leave(&self, state: [f64; 3]) -> [f64; 3] {
        self.frame.map_or(state, |frame| frame.leave(DISCHARGE, state))
    }
}

impl Side {
    /// `initial` is the state at each of its nodes.
    pub fn new(
        number: usize,
        boundary: &Boundary,
        initial: &[[f64; 3]],
        (mesh, fields): (&Mesh, &Nodal<FIELDS>),
    ) -> Result<Self, Error> {
        let (edges, weights, basis) = (mesh.edges(number), mesh.weights(Axis::Y), mesh.basis());
        // The fields on the side, and their means through its elements.
        let (mut outer, mut means) = (Vec::new(), vec![0.0; FIELDS * edges.len()]);
        for (depth, weight) in basis.weights().iter().enumerate().rev() {
            let index = |&(Edge { axis, end, .. }, mut index): &(Edge, [usize; 2])| {
                index[axis as usize] = index[axis as usize] + depth - 2 * depth * end as usize;
                index
            };
            mesh.collect(fields, edges.iter().map(index), &mut outer)?;
            means.iter_mut().zip(&outer).for_each(|(mean, value)| *mean += weight * value);
        }
        let node = |(&(edge @ Edge { axis, end, along, .. }, index), &initial): (
            &(Edge, _),
            &[f64; 3],
        )| {
            let (a, site, fields) = (axis as usize, mesh.site(index), outer.as_chunks().0[along]);
            let (frame, width) = (mesh.frame(axis, site.index), mesh.width_at(axis, site.index));
            let length = weights[along % weights.len()]
                * mesh.element_of(index).width([Axis::Y, Axis::X][a])
                * frame.map_or(1.0, |frame| frame.length());
            let turned =
                |ground| frame.map_or(ground, |frame| frame.enter([SLOPE, SLOPE + 1], ground));
            let (ground, mean): ([f64; FIELDS], _) =
                (turned(fields), turned(means.as_chunks().0[along]));
            let initial = frame.map_or(initial, |frame| frame.enter(DISCHARGE, initial));
            let (fall, behind) =
                (-end.outward() * ground[SLOPE + a], [mean[BED], mean[SLOPE], mean[SLOPE + 1]]);
            let (part, cover, factor, entry_loss) = (0, 1.0, 1.0, 0.0);
            SideNode {
                site,
                edge,
                frame,
                fall,
                width,
                behind,
                initial,
                length,
                fields,
                tables: None,
                part,
                cover,
                factor,
                entry_loss,
                wall: None,
                obliquity: 0.0,
            }
        };
        let nodes = edges.iter().zip(initial).map(node).collect();
        let mut side = Self {
            number,
            face_len: weights.len(),
            parts: vec![boundary.clone()],
            outlets: Vec::new(),
            nodes,
            waters: Vec::new(),
        };
        if side.nodes.is_empty() {
            side.parts = vec![Boundary::Wall];
        } else if let Boundary::Parts(parts) = boundary {
            side.divide(parts)?;
        }
        side.outlets = vec![Outlet::default(); side.parts.len()];
        Ok(side)
    }

    /// Replaces the undisturbed water beyond the nodes for which `at` gives one.
    pub fn take_outside(&mut self, at: &dyn Fn(&Site, &Boundary) -> Option<Outside>) {
        for node in self.nodes.iter_mut().filter(|node| !self.parts[node.part].is_closed()) {
            let Some(Outside { bed, surface, mut water }) = at(&node.site, &self.parts[node.part])
            else {
                continue;
            };
            if bed != node.fields[BED] && water.h > 0.0 {
                let volume = node.tables.as_ref().map_or(Volume::flat(node.fields[BED]), |it| it.0);
                let (h, [u, v]) = (volume.depths().at(surface)[0], water.velocity());
                water = Water { h, hu: h * u, hv: h * v };
            }
            node.initial = node.enter(water.into());
        }
    }

    /// Gives its nodes their tables, from whichever rank has them.
    pub fn take_tables(&mut self, mesh: &Mesh, tables: &Tables) -> Result<(), Abandoned> {
        let of_node = |(along, node): (usize, &SideNode)| {
            let index = Some(node.site.index).filter(|it| mesh.own_rows().contains(&it[1]))?;
            let (volume, section) = (
                tables.volume(mesh, index)?,
                tables.section(mesh, index, (node.edge.axis, node.edge.end))?,
            );
            Some((along, volume.numbers(), section.numbers()))
        };
        let own = Vec::from_iter(self.nodes.iter().enumerate().filter_map(of_node));
        for (along, volume, section) in mesh.ranks().gather(own)?.into_iter().flatten() {
            let found = volume.first_chunk().zip(section.first_chunk());
            self.nodes[along].tables =
                found.map(|(&volume, &section)| Box::new((volume.into(), section.into())));
        }
        Ok(())
    }

    /// A node goes to a discharge or a rating curve that covers any of it, so that all of that arrives, and otherwise
    /// to the part that covers most of it.
    fn divide(&mut self, parts: &[(Boundary, Vec<f64>)]) -> Result<(), Error> {
        let is_sound = |(kind, cover): &(Boundary, Vec<f64>)| {
            !matches!(kind, Boundary::Periodic | Boundary::Parts(_))
                && cover.len() == self.nodes.len()
                && cover.iter().all(|it| (0.0..=1.0).contains(it))
        };
        if !parts.iter().all(is_sound) {
            return Err(InvalidSetting::SidePart.into());
        }
        self.parts = parts.iter().map(|(kind, _)| kind.clone()).chain([Boundary::Wall]).collect();
        for (along, node) in self.nodes.iter_mut().enumerate() {
            let covers = parts.iter().map(|(_, cover)| cover[along]);
            let rest = 1.0 - covers.clone().sum::<f64>();
            let claim = |&(part, cover): &(usize, f64)| {
                cover + f64::from(cover > 0.0 && self.parts[part].prescribes_flux())
            };
            let all = covers.chain([rest]).enumerate();
            (node.part, node.cover) =
                all.reduce(|a, b| if claim(&b) > claim(&a) { b } else { a }).unwrap_or((0, 1.0));
        }
        for (part, (kind, cover)) in parts.iter().enumerate() {
            let stated: f64 =
                self.nodes.iter().zip(cover).map(|(it, cover)| it.length * cover).sum();
            let held: f64 = self.nodes_of(part).map(|it| it.length * it.cover).sum();
            if held == 0.0 && !matches!(kind, Boundary::Wall) {
                let Edge { axis, end, .. } = self.nodes[0].edge;
                return Err(Error::NarrowPart { axis, end, boundary: self.number, part });
            }
            for node in self.nodes.iter_mut().filter(|node| node.part == part) {
                node.factor = node.cover * (stated / held);
            }
        }
        Ok(())
    }

    /// The state at one of its nodes, in the frame of the side.
    pub fn water(&self, node: &SideNode) -> [f64; 3] {
        node.enter(self.waters.as_chunks().0[node.edge.along])
    }

    pub(super) fn nodes_of(&self, part: usize) -> impl Iterator<Item = &SideNode> {
        self.nodes.iter().filter(move |node| node.part == part)
    }

    #[inline]
    pub fn kind(&self, along: usize) -> &Boundary {
        &self.parts[self.nodes[along].part]
    }

    pub fn is_closed(&self) -> bool {
        self.parts.iter().all(Boundary::is_closed)
    }

    /// The discharge per unit width that is to enter at a node.
    #[inline]
    pub fn stated_discharge(&self, along: usize, time: f64) -> Option<f64> {
        let node = &self.nodes[along];
        self.kind(along).discharge().map(|signal| node.factor * signal.at(&node.site, time))
    }
}
