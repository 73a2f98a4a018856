//! One boundary of the mesh: which kind of boundary each of its nodes has, and its part of a flow.

use gfq_core::{Abandoned, Axis, Edge, Frame, Mesh, Nodal, Site};

use crate::paper::equations::{BED, DISCHARGE, DRAG, Equations, FIELDS, Node, SLOPE};
use crate::subgrid::table::{Section, Volume};
use crate::subgrid::tables::Tables;
use crate::{Boundary, Error, Friction, InvalidSetting, Position};

/// Enough to find a level to round-off.
const HALVINGS: usize = 52;

/// The lattice node with these numbers across the faces that an axis crosses, and along them.
pub(crate) fn lattice_index(axis: Axis, across: usize, along: usize) -> [usize; 2] {
    if axis == Axis::X { [across, along] } else { [along, across] }
}

#[derive(Debug)]
pub(crate) struct Side {
    /// Its place among the boundaries of the mesh.
    number: usize,
    /// The kinds along it. The last is a wall, for the nodes that no other has.
    pub parts: Vec<Boundary>,
    pub nodes: Vec<SideNode>,
    /// The state at each of them now, unless it is closed.
    pub waters: Vec<f64>,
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
    /// The state before any perturbation, in that frame.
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

    /// The lowest level at which water passes.
    fn sill(&self) -> f64 {
        self.tables.as_ref().map_or(self.fields[BED], |it| it.1.area.knots[0])
    }

    /// The depth and the width of its channel, under a level that is this `head` above the sill.
    fn channel_under(&self, head: f64) -> [f64; 2] {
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
        let (edges, weights, degree) =
            (mesh.edges(number), mesh.weights(Axis::Y), mesh.basis().degree());
        // The fields on the side, and at the far end of its elements.
        let (mut outer, mut inner) = (Vec::new(), Vec::new());
        for (numbers, depth) in [(&mut outer, 0), (&mut inner, degree)] {
            let index = |&(Edge { axis, end, .. }, mut index): &(Edge, [usize; 2])| {
                index[axis as usize] = index[axis as usize] + depth - 2 * depth * end as usize;
                index
            };
            mesh.collect(fields, edges.iter().map(index), numbers)?;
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
            let (mut ground, mut initial) = (fields, initial);
            if let Some(frame) = frame {
                (ground, initial) =
                    (frame.enter([SLOPE, SLOPE + 1], ground), frame.enter(DISCHARGE, initial));
            }
            let fall = -end.outward() * ground[SLOPE + a];
            let (part, cover, factor, entry_loss) = (0, 1.0, 1.0, 0.0);
            SideNode {
                site,
                edge,
                frame,
                fall,
                width,
                initial,
                length,
                fields,
                tables: None,
                part,
                cover,
                factor,
                entry_loss,
            }
        };
        let nodes = edges.iter().zip(initial).map(node).collect();
        let mut side = Self { number, parts: vec![boundary.clone()], nodes, waters: Vec::new() };
        if side.nodes.is_empty() {
            side.parts = vec![Boundary::Wall];
        } else if let Boundary::Parts(parts) = boundary {
            side.divide(parts)?;
        }
        for part in 0..side.parts.len() {
            if let Boundary::Normal(slope) = side.parts[part] {
                side.parts[part] =
                    Boundary::Normal(Some(side.slope(part, slope, mesh, inner.as_chunks().0)?));
            }
        }
        Ok(side)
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

    /// A node goes to a discharge that covers any of it, so that all of that arrives, and otherwise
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
                cover + f64::from(cover > 0.0 && self.parts[part].discharge().is_some())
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

    /// That of an outlet: as stated, or else the bed's mean fall across the last element, on the
    /// lowest quarter of the part, where the water leaves.
    fn slope(
        &self,
        part: usize,
        stated: Option<f64>,
        mesh: &Mesh,
        inner: &[[f64; FIELDS]],
    ) -> Result<f64, Error> {
        let mut nodes = Vec::from_iter(self.nodes_of(part));
        nodes.sort_by(|a, b| a.fields[BED].total_cmp(&b.fields[BED]));
        if let Some(node) = nodes.iter().find(|node| node.fields[DRAG] == 0.0) {
            return Err(Error::Frictionless(Position::of(&node.site, mesh)));
        }
        let highest = nodes[nodes.len() / 4].fields[BED];
        nodes.retain(|node| node.fields[BED] <= highest);
        let fall = |node: &&SideNode| {
            node.length * (inner[node.edge.along][BED] - node.fields[BED]) / node.width
        };
        let length: f64 = nodes.iter().map(|node| node.length).sum();
        let slope = stated.unwrap_or_else(|| nodes.iter().map(fall).sum::<f64>() / length);
        if slope > 0.0 && slope.is_finite() {
            Ok(slope)
        } else {
            Err(Error::Uphill(Position::of(&nodes[0].site, mesh)))
        }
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

    /// Distributes each total flow among its nodes as a uniform stream would, by their conveyance.
    ///
    /// Their depths are taken under one level, so that a node which gets more does not deepen and get
    /// more still. It is that of the water that is there, or the critical one if that is higher.
    pub fn distribute_flows(&mut self, equations: &Equations, time: f64) {
        for part in 0..self.parts.len() {
            let Boundary::Flow(signal) = &self.parts[part] else { continue };
            let nodes = self.nodes.iter().filter(|node| node.part == part);
            let Some(first) = nodes.clone().next() else { continue };
            let total = |depth: &dyn Fn(&SideNode) -> f64| -> f64 {
                nodes.clone().map(|node| node.length * node.cover * depth(node)).sum()
            };
            let lowest = nodes.clone().map(SideNode::sill).fold(f64::INFINITY, f64::min);
            // The width of a node's channel, times a function of its depth.
            let under = |rise: f64, node: &SideNode, of: &dyn Fn(f64) -> f64| {
                let [depth, width] = node.channel_under(rise - (node.sill() - lowest));
                width * of(depth)
            };
            let wet_area = |node: &SideNode| {
                let (channel, width) = node.channel(self.water(node), equations.dry_depth);
                width * channel.state[0]
            };
            let (area, flow) = (total(&wet_area), signal.at(&first.site, time));
            let critical = |h: f64| h * (equations.physics.gravity * h).sqrt();
            let is_too_low = |rise: f64| {
                total(&|node| under(rise, node, &|h| h)) < area
                    || total(&|node| under(rise, node, &critical)) < flow
            };
            let rise = first_above(equations.dry_depth, is_too_low);

            let is_rough = nodes.clone().all(|node| node.fields[DRAG] > 0.0);
            let conveyance = |node: &SideNode| {
                under(rise, node, &|h| match is_rough {
                    _ if h == 0.0 => 0.0,
                    true => h * equations.normal_speed(node.fields[DRAG], h, 1.0),
                    false => h * libm::cbrt(h * h),
                })
            };
            let sum = total(&conveyance);
            for node in self.nodes.iter_mut().filter(|node| node.part == part) {
                node.factor = node.cover * conveyance(node) / sum;
            }
        }
    }
}

/// The least value from `least` on that is not too low.
fn first_above(least: f64, is_too_low: impl Fn(f64) -> bool) -> f64 {
    let [mut low, mut high] = [least; 2];
    while is_too_low(high) && high.is_finite() {
        (low, high) = (high, 16.0 * high);
    }
    for _ in 0..HALVINGS {
        let middle = low.midpoint(high);
        *(if is_too_low(middle) { &mut low } else { &mut high }) = middle;
    }
    high
}

impl Equations {
    /// The speed at which friction balances a slope.
    pub(super) fn normal_speed(&self, drag: f64, depth: f64, slope: f64) -> f64 {
        let pull = self.physics.gravity * slope / self.friction_rate(drag, depth, [1.0, 0.0]);
        if self.physics.friction == Friction::Linear { pull } else { pull.sqrt() }
    }
}
