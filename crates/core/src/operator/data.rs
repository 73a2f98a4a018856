//! What the phases of the right-hand side read, and the memory in which they work.

use super::line::{LineOperator, VolumeTerms};
use super::viscous::room::Room;
use crate::aligned::Aligned;
use crate::axis::AXES;
use crate::geometry::Geometry;
use crate::mesh::faces::Faces;
use crate::schedule::outputs::Level;
use crate::stage::Fluctuation;
use crate::{
    AddedTerms, Batch, BoundaryConditions, HangingFlux, HangingNode, HyperbolicLaw, Lanes, Mesh,
    Model, Nodal, Node, Quadrature, Settings, SimdLevel, Sources, Stabiliser, StageTime, Subgrid,
};

/// A model on a mesh: everything that a step reads and does not change.
pub(crate) struct Operator<M, const V: usize, const F: usize> {
    pub model: M,
    pub geometry: Geometry,
    pub faces: Faces,
    pub fields: Nodal<F>,
    pub simd: SimdLevel,
    pub relaxation: bool,
    pub(super) quadrature: Quadrature,
    /// By level and axis.
    pub(super) lines: Vec<[LineOperator<V>; 2]>,
    /// For each fine node of a hanging face, the shares of the coarse ones in a value there.
    pub(super) to_fine: Vec<f64>,
}

/// A batch at the start of a stage.
pub(crate) struct Input<'a, T: Lanes, const V: usize, const F: usize> {
    pub batch: Batch<'a, T, V, F>,
    pub at: &'a StageTime,
    /// The bits of its lanes that hold elements which are not dry.
    pub wet: u8,
    /// All batches at the start of that stage.
    pub others: Level<'a>,
}

/// What the phases pass on. `N`, `A` and `S` are kept by the optional parts, and are empty without them.
pub(crate) struct Scratch<T, const V: usize, const F: usize, N, A, S> {
    /// By side and line.
    pub(super) faces: Vec<Fluctuation<T, V>>,
    pub(super) at_faces: Vec<A>,
    /// The states and the fields beyond one side, laid out as a batch's are.
    pub(super) beyond: [Aligned; 2],
    /// By element and line of the hanging faces on one side.
    pub(super) hanging: (Vec<HangingNode<T, V, F>>, Vec<HangingFlux<T, V>>),
    /// The rates of the budget terms on open boundaries, if the batch has any.
    pub outflow: Option<[T; 6]>,
    /// By node.
    pub(super) terms: Vec<VolumeTerms<T, V>>,
    pub(super) at_nodes: Vec<N>,
    pub(super) added: Vec<AddedTerms<T, V>>,
    pub(super) of_sources: Option<S>,
    /// Under tensor quadrature, what the y axis contributes to the rates.
    pub(super) along_y: Aligned,
    pub(super) viscous: Room<T>,
}

type StabiliserOf<M, const V: usize, const F: usize> = <M as Model<V, F>>::Stabiliser;
type SourcesOf<M, const V: usize, const F: usize> = <M as Model<V, F>>::Sources;
pub(crate) type ScratchOf<T, M, const V: usize, const F: usize> = Scratch<
    T,
    V,
    F,
    <StabiliserOf<M, V, F> as Stabiliser<SourcesOf<M, V, F>, V, F>>::AtNode<T>,
    <StabiliserOf<M, V, F> as Stabiliser<SourcesOf<M, V, F>, V, F>>::AtFace<T>,
    <SourcesOf<M, V, F> as Sources<V, F>>::OfBatch<T>,
>;

impl<M: Model<V, F>, const V: usize, const F: usize> Operator<M, V, F> {
    pub fn new(model: M, mesh: Mesh, fields: Nodal<F>, settings: &Settings) -> Self {
        let geometry = Geometry::of(mesh, settings.simd);
        let (law, is_planar) = (model.law(), geometry.mesh.is_planar());
        let mut fields = fields.into_layout(&geometry.layout);
        fields.fill_spare_lanes();
        let is_curved = geometry.metric.is_some();
        assert!(!is_curved || law.vector().is_some(), "the law is only for Cartesian meshes");
        let quadrature = match settings.quadrature {
            Quadrature::Tensor | Quadrature::AdaptiveTensor if !is_planar => Quadrature::GlobalFlux,
            chosen => chosen,
        };
        let has_source = |axis, v| {
            let component = law.vector().and_then(|it| it.iter().position(|&it| it == v));
            let own_axis = AXES[component.filter(|_| is_planar).unwrap_or(0)];
            // On a curved mesh, a force along either axis has both components.
            let is_turned = is_curved && is_planar && component.is_some();
            law.has_source(axis, v) || is_turned || model.sources().is_some() && axis == own_axis
        };
        let line = |scale, axis| {
            let has_source = std::array::from_fn(|v| has_source(axis, v));
            LineOperator::new((geometry.mesh.basis(), scale), axis, quadrature, has_source)
        };
        let is_wall = |edge| model.boundary_conditions().is_wall(edge);
        let are_equal = |[left, right]: [[f64; F]; 2]| {
            (0..F).all(|f| !law.flux_reads(f) || left[f].to_bits() == right[f].to_bits())
        };
        let faces = Faces::new((&geometry.mesh, &fields), settings.periodic, &is_wall, &are_equal);
        let is_served = model.hanging_faces().is_some() || !faces.has_hanging();
        assert!(is_served, "the model has no flux for hanging faces");
        let lines = geometry.scales.iter().map(|it| AXES.map(|axis| line(it, axis))).collect();
        let Settings { simd, relaxation, .. } = *settings;
        let to_fine = geometry.mesh.basis().to_halves();
        Self { model, geometry, faces, fields, simd, relaxation, quadrature, lines, to_fine }
    }

    #[inline(always)]
    pub(super) fn is_tensor(&self) -> bool {
        matches!(self.quadrature, Quadrature::Tensor | Quadrature::AdaptiveTensor)
    }

    /// The batch with this number, when it holds these `states`.
    #[inline(always)]
    pub fn batch<'a, T: Lanes>(
        &'a self,
        zero: T,
        number: usize,
        states: &'a [f64],
    ) -> Batch<'a, T, V, F> {
        Batch::new(zero, (&self.geometry, &self.fields), number, states)
    }

    /// The model's subgrid, if it matters to this batch.
    #[inline(always)]
    pub fn subgrid_of<T: Lanes>(&self, batch: &Batch<T, V, F>) -> Option<&M::Subgrid> {
        match self.model.subgrid() {
            Some(subgrid) if subgrid.acts_on(batch) => Some(subgrid),
            _ => None,
        }
    }

    pub fn scratch<T: Lanes>(&self, zero: T) -> ScratchOf<T, M, V, F> {
        let (layout, zeros) = (&self.geometry.layout, [zero; V]);
        let (nodes, ends) = (layout.nodes(), 4 * layout.lines);
        let kept = self.model.stabiliser().map(|stabiliser| stabiliser.room(zero));
        let node = HangingNode::new(Node { state: zeros, fields: [zero; F] }, [zero; 2]);
        let viscous = usize::from(self.model.viscosity().is_some());
        Scratch {
            viscous: Room::new(zero, viscous * nodes, viscous * layout.lines),
            beyond: [layout.span::<V>(0), layout.span::<F>(0)].map(|it| Aligned::zeros(it.end)),
            hanging: (
                vec![node; 3 * layout.lines],
                vec![HangingFlux::none(zero); 3 * layout.lines],
            ),
            faces: vec![Fluctuation { fluctuation: zeros, central: zeros }; ends],
            at_faces: kept.map_or(Vec::new(), |(_, at_face)| vec![at_face; ends]),
            outflow: None,
            terms: vec![VolumeTerms { flux: [zeros; 2], source: [zeros; 2] }; nodes],
            at_nodes: kept.map_or(Vec::new(), |(at_node, _)| vec![at_node; nodes]),
            added: vec![AddedTerms { source: zeros, pressure: zero }; nodes],
            of_sources: self.model.sources().map(|sources| sources.room(zero, nodes)),
            along_y: Aligned::zeros(layout.span::<V>(0).end),
        }
    }
}
