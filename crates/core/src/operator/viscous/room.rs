//! The values that the viscous force is made of, and the memory that holds them.

/// Two components, each along x and y.
pub(super) type Tensor<T> = [[T; 2]; 2];

/// At a node of a face: the values at the places below.
pub(super) type Trace<T> = [T; 8];
/// The two components of u, and their derivatives along the outward normal.
pub(super) const VELOCITY: usize = 0;
pub(super) const DERIVATIVE: usize = 2;
/// μ, and the part of it that the polynomials carry.
pub(super) const WHOLE: usize = 4;
pub(super) const RESOLVED: usize = 5;
/// The lifting factor κ = 1 / (w₀ Δx), and the length L of face that the node stands for.
pub(super) const LIFT: usize = 6;
pub(super) const LENGTH: usize = 7;

/// What a face gives a node, for each component: the viscous flux times L, and then μ L ⟦u⟧ / 2.
pub(super) type Exchange<T> = [T; 4];

/// Empty without viscosity.
pub(crate) struct Room<T> {
    /// By node: ρ, u and v of the batch in hand.
    pub(super) own: Vec<[T; 3]>,
    /// By node: ν, the stress μ ∇u times the node's area, and the force on that area.
    pub(super) viscosities: Vec<T>,
    pub(super) stresses: Vec<Tensor<T>>,
    pub(super) forces: Vec<[T; 2]>,
    pub(super) side: SideRoom<T>,
}

/// For one side at a time.
pub(super) struct SideRoom<T> {
    /// By node: ρ, u and v of a neighbouring batch.
    pub other: Vec<[T; 3]>,
    /// By line: the traces of the batch in hand, of a neighbouring batch, and beyond the faces in the lanes of the first.
    pub inside: Vec<Trace<T>>,
    pub there: Vec<Trace<T>>,
    /// Hanging faces need those of three elements.
    pub beyond: Vec<Trace<T>>,
    /// By line, and for the three elements of hanging faces.
    pub exchanges: Vec<Exchange<T>>,
    pub hanging: Vec<Exchange<T>>,
}

impl<T: Copy> Room<T> {
    pub fn new(zero: T, nodes: usize, lines: usize) -> Self {
        Self {
            own: vec![[zero; 3]; nodes],
            viscosities: vec![zero; nodes],
            stresses: vec![[[zero; 2]; 2]; nodes],
            forces: vec![[zero; 2]; nodes],
            side: SideRoom {
                other: vec![[zero; 3]; nodes],
                inside: vec![[zero; 8]; lines],
                there: vec![[zero; 8]; lines],
                beyond: vec![[zero; 8]; 3 * lines],
                exchanges: vec![[zero; 4]; lines],
                hanging: vec![[zero; 4]; 3 * lines],
            },
        }
    }
}
