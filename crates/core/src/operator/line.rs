//! The paper's scheme on one line of nodes. It serves 1D, and 2D along both axes.
//!
//! On an element of width Δx, D is the derivative matrix, I the integration matrix and w₀ the weight of an
//! end node, all for the unit interval: see [`Basis`](crate::Basis). Where eq. (43) prints D̃ₓ, we take the Dₓ of
//! eq. (26), which is our D, and divide by Δx.

use crate::axis::number_of;
use crate::geometry::Scale;
use crate::lanes::Entries;
use crate::stage::Fluctuation;
use crate::{AddedTerms, Axis, Basis, End, Lanes, MAX_NODES, Quadrature, outlined};

const HALF: usize = MAX_NODES.div_ceil(2);

/// F and S at a node, by axis.
#[derive(Clone, Copy)]
pub(super) struct VolumeTerms<T, const V: usize> {
    pub flux: [[T; V]; 2],
    pub source: [[T; V]; 2],
}

/// The operator along one axis.
#[derive(Clone, Debug)]
pub(super) struct LineOperator<const V: usize> {
    /// The nodes on a line.
    pub n: usize,
    /// -D/Δx on the parts of a line that are even and odd about its middle.
    even: [[f64; HALF]; HALF],
    odd: [[f64; HALF]; HALF],
    /// L, the Legendre polynomial of degree p at the nodes, and w L / Σ w L².
    pub top_mode: [f64; MAX_NODES],
    pub top_mode_weights: [f64; MAX_NODES],
    /// 1 / (w₀ Δx).
    pub lift: f64,
    quadrature: Quadrature,
    has_source: [bool; V],
}

impl<const V: usize> LineOperator<V> {
    /// The time derivative of one variable at the N nodes of a line:
    ///
    /// dU/dt = -D F / Δx + Q S, plus (F̂ - F) / (w₀ Δx) at the first node, and minus it at the last.
    ///
    /// Paper, eq. (43). Its two face terms, with α = ½ and the sign of 𝒟 mended, add up to these F̂ - F: see
    /// [`Face::fluctuation`](crate::Face::fluctuation).
    #[inline(always)]
    fn time_derivative<T: Lanes, const N: usize>(
        &self,
        flux: [T; N],
        source: Option<[T; N]>,
        [first, last]: [T; 2],
    ) -> [T; N] {
        let mut rates = self.minus_derivative(flux);
        rates[0] = rates[0] + first * self.lift;
        rates[N - 1] = rates[N - 1] - last * self.lift;
        if let Some(mut source) = source {
            self.source_quadrature(&mut source);
            for i in 0..N {
                rates[i] = rates[i] + source[i];
            }
        }
        rates
    }

    /// Replaces S by Q S. The standard scheme has Q = 1, and global flux quadrature has
    ///
    /// Q S = D I S = S - L (Σ w L S) / (Σ w L²),
    ///
    /// where L is the Legendre polynomial of degree p. So ∫ φᵢ S is taken as wᵢ Δx (Q S)ᵢ.
    ///
    /// The second form costs O(p). It holds because I integrates each Legendre mode below L exactly, and
    /// the integral of L vanishes at all Gauss-Lobatto nodes.
    ///
    /// Paper, eq. (44), which is printed without the mass wᵢ Δx.
    #[inline(always)]
    fn source_quadrature<T: Lanes>(&self, source: &mut [T]) {
        if self.quadrature == Quadrature::Collocated {
            return;
        }
        let mut amplitude = source[0] * self.top_mode_weights[0];
        for i in 1..source.len() {
            amplitude = amplitude + source[i] * self.top_mode_weights[i];
        }
        for i in 0..source.len() {
            source[i] = source[i] - amplitude * self.top_mode[i];
        }
    }

    /// -D F / Δx. Splitting F into its even and odd parts halves the multiplications, and makes mirror
    /// images agree to the last bit.
    #[inline(always)]
    fn minus_derivative<T: Lanes, const N: usize>(&self, flux: [T; N]) -> [T; N] {
        let (pairs, mut rates) = (N / 2, flux);
        let (mut even, mut odd) = ([flux[0]; HALF], [flux[0]; HALF]);
        for k in 0..pairs {
            even[k] = flux[k] + flux[N - 1 - k];
            odd[k] = flux[k] - flux[N - 1 - k];
        }
        even[pairs] = flux[pairs];
        for i in 0..N - pairs {
            let mut of_odd = odd[0] * self.odd[i][0];
            for k in 1..pairs {
                of_odd = of_odd + odd[k] * self.odd[i][k];
            }
            rates[i] = of_odd;
            if i < pairs && N > 2 {
                let mut of_even = even[0] * self.even[i][0];
                for k in 1..N - pairs {
                    of_even = of_even + even[k] * self.even[i][k];
                }
                rates[i] = of_odd + of_even;
                of_odd = of_odd - of_even;
            }
            rates[N - 1 - i] = of_odd;
        }
        rates
    }

    pub fn new(
        (basis, Scale { widths, lifts, .. }): (&Basis, &Scale),
        axis: Axis,
        quadrature: Quadrature,
        has_source: [bool; V],
    ) -> Self {
        let (p, scale) = (basis.degree(), -0.5 / widths[axis as usize]);
        let [mut even, mut odd] = [[[0.0; HALF]; HALF]; 2];
        for (i, k) in (0..=p / 2).flat_map(|i| (0..=p / 2).map(move |k| (i, k))) {
            let row = basis.derivative(i);
            (even[i][k], odd[i][k]) =
                (scale * (row[k] + row[p - k]), scale * (row[k] - row[p - k]));
        }
        let [top_mode, top_mode_weights] = [basis.top_mode(), basis.top_mode_weights()]
            .map(|values| std::array::from_fn(|i| values.get(i).copied().unwrap_or(0.0)));
        let lift = lifts[axis as usize];
        Self { n: p + 1, even, odd, top_mode, top_mode_weights, lift, quadrature, has_source }
    }

    /// Takes [`Self::time_derivative`] on every line of a batch. The `rates` are overwritten along x, and
    /// added to along y.
    #[inline(always)]
    pub fn apply_to_all<T: Lanes>(
        &self,
        axis: Axis,
        terms: &[VolumeTerms<T, V>],
        faces: &[Fluctuation<T, V>],
        rates: &mut Entries<T, V>,
    ) {
        let lines = faces.len() / 4;
        let faces =
            [End::Low, End::High].map(|end| &faces[number_of((axis, end)) * lines..][..lines]);
        macro_rules! of_size {
            ($($size:literal)*) => {
                match self.n {
                    $($size => self.on_each_line::<T, $size>(axis, terms, faces, rates),)*
                    _ => self.on_each_line::<T, MAX_NODES>(axis, terms, faces, rates),
                }
            };
        }
        outlined!(terms[0].flux[0][0], of_size!(2 3 4 5 6 7 8));
    }

    #[inline(always)]
    fn on_each_line<T: Lanes, const N: usize>(
        &self,
        axis: Axis,
        terms: &[VolumeTerms<T, V>],
        [low, high]: [&[Fluctuation<T, V>]; 2],
        rates: &mut Entries<T, V>,
    ) {
        let (terms, rates) = (terms.as_chunks::<N>().0, rates.as_chunks_mut::<N>().0);
        if axis == Axis::X {
            for (((terms, rates), low), high) in terms.iter().zip(rates).zip(low).zip(high) {
                for v in 0..V {
                    let new = self.on_line::<T, N>(terms.each_ref(), [low, high], (0, v));
                    for i in 0..N {
                        rates[i][v] = new[i].pack();
                    }
                }
            }
            return;
        }
        let (terms, rates) = (&terms[..N], &mut rates[..N]);
        for ((i, low), high) in (0..N).zip(low).zip(high) {
            let column = std::array::from_fn(|j| &terms[j][i]);
            for v in 0..V {
                let new = self.on_line::<T, N>(column, [low, high], (1, v));
                for j in 0..N {
                    rates[j][i][v] = (new[j].load(&rates[j][i][v]) + new[j]).pack();
                }
            }
        }
    }

    /// Gathers the terms of variable `v` on a line along axis `a`. Tensor quadrature adds the faces' dissipation later.
    #[inline(always)]
    fn on_line<T: Lanes, const N: usize>(
        &self,
        terms: [&VolumeTerms<T, V>; N],
        [low, high]: [&Fluctuation<T, V>; 2],
        (a, v): (usize, usize),
    ) -> [T; N] {
        let [mut flux, mut source] = [[low.fluctuation[v]; N]; 2];
        for i in 0..N {
            (flux[i], source[i]) = (terms[i].flux[a][v], terms[i].source[a][v]);
        }
        let [low, high] = match self.quadrature {
            Quadrature::Tensor | Quadrature::AdaptiveTensor => [&low.central, &high.central],
            Quadrature::Collocated | Quadrature::GlobalFlux => {
                [&low.fluctuation, &high.fluctuation]
            }
        };
        self.time_derivative(flux, self.has_source[v].then_some(source), [low[v], high[v]])
    }

    /// Takes [`Self::source_quadrature`] of variable `v` on every line along y.
    #[inline(always)]
    pub fn apply_quadrature_along_y<T: Lanes>(&self, added: &mut [AddedTerms<T, V>], v: usize) {
        let (n, mut line) = (self.n, [added[0].pressure; MAX_NODES]);
        for i in 0..n {
            for j in 0..n {
                line[j] = added[j * n + i].source[v];
            }
            self.source_quadrature(&mut line[..n]);
            for j in 0..n {
                added[j * n + i].source[v] = line[j];
            }
        }
    }
}
