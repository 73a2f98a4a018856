//! A law with its boundary conditions and its optional parts: all that an integrator advances.

use crate::{
    AddedTerms, Axis, Batch, BatchStage, BoundaryConditions, BudgetTerms, Diagnostics, DryLand,
    Edge, End, EntropyBudget, Face, HangingFaces, HangingFlux, HangingNode, HyperbolicLaw, Lanes,
    Node, Sources, Stabiliser, StageTime, StepBound, Subgrid, SubgridFace, Terms, Values,
    Viscosity,
};

/// A law and the parts that go with it. [`Smooth`] is one. A part that a model never has is [`Absent`].
#[allow(missing_docs, reason = "each item is the part that its type names")]
pub trait Model<const V: usize, const F: usize>: Sync {
    type Law: HyperbolicLaw<V, F>;
    type BoundaryConditions: BoundaryConditions<V, F>;
    type Sources: Sources<V, F>;
    type Stabiliser: Stabiliser<Self::Sources, V, F>;
    type DryLand: DryLand<V, F>;
    type Subgrid: Subgrid<V, F>;
    type HangingFaces: HangingFaces<V, F>;
    type Viscosity: Viscosity<V, F>;
    type EntropyBudget: EntropyBudget<V, F>;

    fn law(&self) -> &Self::Law;
    fn boundary_conditions(&self) -> &Self::BoundaryConditions;
    fn sources(&self) -> Option<&Self::Sources> {
        None
    }
    fn stabiliser(&self) -> Option<&Self::Stabiliser> {
        None
    }
    fn dry_land(&self) -> Option<&Self::DryLand> {
        None
    }
    fn subgrid(&self) -> Option<&Self::Subgrid> {
        None
    }
    fn hanging_faces(&self) -> Option<&Self::HangingFaces> {
        None
    }
    fn viscosity(&self) -> Option<&Self::Viscosity> {
        None
    }
    fn entropy_budget(&self) -> Option<&Self::EntropyBudget> {
        None
    }
}

/// A law under the paper's scheme alone, without its entropy correction. The flow must stay smooth.
#[derive(Clone, Debug)]
pub struct Smooth<L, B>(L, B);

impl<L, B> Smooth<L, B> {
    /// `outside` gives the state beyond a node on the edge of the mesh, from the node inside.
    pub fn new<const V: usize, const F: usize>(law: L, outside: B) -> Self
    where
        B: Fn(Edge, &Node<f64, V, F>) -> [f64; V],
    {
        Self(law, outside)
    }
}

impl<L, B, const V: usize, const F: usize> Model<V, F> for Smooth<L, B>
where
    L: HyperbolicLaw<V, F>,
    B: BoundaryConditions<V, F>,
{
    type Law = L;
    type BoundaryConditions = B;
    type Sources = Absent;
    type Stabiliser = Absent;
    type DryLand = Absent;
    type Subgrid = Absent;
    type HangingFaces = Absent;
    type Viscosity = Absent;
    type EntropyBudget = Absent;

    fn law(&self) -> &L {
        &self.0
    }
    fn boundary_conditions(&self) -> &B {
        &self.1
    }
}

/// The type of an optional part that a model never has. It has no values, so its methods are never called.
#[derive(Clone, Copy, Debug)]
pub enum Absent {}

/// Declares methods of [`Absent`], each by the types of its arguments.
macro_rules! never_called {
    ($(fn $name:ident$(<$lanes:ident>)?($($argument:ty),*) $(-> $result:ty)?;)*) => {$(
        fn $name$(<$lanes: Lanes>)?(&self, $(_: $argument),*) $(-> $result)? {
            match *self {}
        }
    )*};
}

impl<const V: usize, const F: usize> Sources<V, F> for Absent {
    type OfBatch<T: Lanes> = ();
    never_called! {
        fn room<T>(T, usize);
        fn evaluate<T>((&Batch<T, V, F>, &StageTime), &mut [AddedTerms<T, V>], &mut (), &mut Diagnostics<T>);
    }
}

impl<S: Sources<V, F>, const V: usize, const F: usize> Stabiliser<S, V, F> for Absent {
    type AtNode<T: Lanes> = ();
    type AtFace<T: Lanes> = ();
    never_called! {
        fn room<T>(T) -> ((), ());
        fn terms<T>(&Node<T, V, F>, &Node<T, V, F>) -> (Terms<T, V>, ());
        fn at_face<T>((Axis, End), [&Node<T, V, F>; 2], bool, &Face<T, V>);
        fn apply<T>(&BatchStage<T, V, F, (), (), S::OfBatch<T>>, &mut Values<T, V>, &mut Diagnostics<T>);
    }
}

impl<const V: usize, const F: usize> DryLand<V, F> for Absent {
    never_called! { fn is_wet<T>(&Batch<T, V, F>) -> T::Mask; }
}

impl<const V: usize, const F: usize> Subgrid<V, F> for Absent {
    never_called! {
        fn acts_on<T>(&Batch<T, V, F>) -> bool;
        fn effective_fields<T>(&Batch<T, V, F>, &mut Values<T, F>);
        fn face<T>(&Batch<T, V, F>, (Axis, usize, End), [[T; V]; 2]) -> Option<SubgridFace<T, V>>;
        fn step_bound<T>(&Batch<T, V, F>) -> StepBound<T>;
    }
}

impl<const V: usize, const F: usize> HangingFaces<V, F> for Absent {
    never_called! {
        fn fluxes<T>(&Batch<T, V, F>, ((Axis, End), [bool; 3]), &[HangingNode<T, V, F>], &mut [HangingFlux<T, V>]);
    }
}

impl<const V: usize, const F: usize> Viscosity<V, F> for Absent {
    never_called! {
        fn density_and_velocity<T>([T; V]) -> [T; 3];
        fn kinematic<T>(&Batch<T, V, F>, usize, [[T; 2]; 2]) -> T;
        fn has_openings<T>(&Batch<T, V, F>) -> bool;
        fn opening<T>(&Batch<T, V, F>, (Axis, usize, usize)) -> T;
        fn held_velocity(Edge) -> Option<[f64; 2]>;
    }
}

impl<const V: usize, const F: usize> EntropyBudget<V, F> for Absent {
    never_called! {
        fn variables<T>(&Node<T, V, F>) -> [T; V];
        fn total<T>(&Batch<T, V, F>) -> [T; 2];
        fn outflow(&BudgetTerms) -> Option<f64>;
    }
}
