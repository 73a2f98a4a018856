//! The cell entropy correction: a viscosity α of either sign in each element K, chosen so that the element's
//! entropy changes as its balance says. It keeps each element's volume and momentum.
//!
//! With the surface ζ = h + b, the discharge q and k = |u|²/2, the entropy is the energy η = h k + g h (h/2 + b).
//! Its flux is F_η = q (g ζ + k), and W = ∂η/∂U. Node i has the mass mᵢ = |K| wᵢ, where the weights wᵢ sum to one.
//! The scheme takes entropy from K at the rate Φ = -Σ mᵢ Wᵢ · dUᵢ/dt of eq. (54), and the balance asks for the
//! rate Ψ of eq. (65) or eq. (66). The correction makes up the defect Ψ - Φ.
//!
//! On a face, {·} is the mean of the two sides, ⟦·⟧ is the right side less the left, F̂ = {F} + d is the numerical
//! flux, and n = ±1 points out of K.
//!
//! Paper, §5.

use gfq_core::{Axis, Diagnostics, End, Lanes, Real, Values};

use super::equations::{Batch, Equations, dot, entropy_flux, surface};
use super::flux::Trace;
use crate::stage::{Stage, discharge_along};
use crate::{Entropy, EntropyBalance};

/// The floor under ‖∇W‖², which keeps α finite in flat elements.
///
/// Paper, Remark 7: ε.
const GRADIENT_FLOOR: f64 = 1e-8;

#[derive(Clone, Copy)]
pub(crate) struct Correction {
    pub equations: Equations,
    pub kind: Entropy,
    pub balance: EntropyBalance,
}

impl Correction {
    /// Corrects the `rates` dU/dt of each node i:
    ///
    /// mᵢ dUᵢ/dt = (the scheme's terms) - α 𝒟ᵢ
    ///
    /// `diagnostics.budget.entropy_dissipated` must hold the friction loss. Beyond the paper, α is zero where
    /// `is_exempt`, since a shock must lose energy, and |α| is at most `largest`.
    ///
    /// Paper, eq. (51).
    #[inline(always)]
    pub fn apply<T: Lanes>(
        &self,
        stage: &Stage<T>,
        (is_exempt, largest): (T::Mask, Option<T>),
        rates: &mut Values<T, 3>,
        diagnostics: &mut Diagnostics<T>,
    ) {
        let (batch, zero, area) = (&stage.batch, stage.batch.zero(), stage.batch.area());
        scratch!(variables = [[zero; 3]; batch.nodes()]);
        scratch!(diffusion = [[zero; 3]; batch.nodes()]);
        // Any datum serves, since volume is conserved. A near one lessens round-off.
        for k in 0..batch.nodes() {
            variables[k] = self.equations.variables_of(stage, k, surface(&batch.node(0)));
        }
        let defect = match self.balance {
            EntropyBalance::GlobalFlux => global_flux_defect(stage),
            EntropyBalance::Analytic => {
                analytic_defect(stage, variables, diagnostics.budget.entropy_dissipated, rates)
            }
        };
        let defect = T::select(is_exempt, zero, defect);
        let norm_squared = self.diffusion(batch, variables, diffusion);
        let mut alpha = viscosity(defect, norm_squared);
        if let Some(largest) = largest {
            alpha = alpha.min(largest).max(-largest);
        }
        // dUᵢ/dt -= α 𝒟ᵢ / mᵢ.
        for (k, &weight) in batch.weights().iter().enumerate() {
            rates.add(k, batch.per_area(k, alpha * (-1.0 / (weight * area))), diffusion[k]);
        }

        diagnostics.uncorrected = (defect - alpha * norm_squared) * (1.0 / area);
        // The spectral radius of the element's Laplacian is at most the sum of the squared lifting factors.
        let lifts = [batch.true_lift(Axis::X), batch.true_lift(Axis::Y)];
        diagnostics.stiffness = alpha.abs() * (lifts[0] * lifts[0] + lifts[1] * lifts[1]);
    }

    /// Adds 𝒟ᵢ = ∫ ∇φᵢ · A₀ ∇W to the `diffusion` of each node, and returns ‖∇W‖² = ∫ ∇W · A₀ ∇W. Here
    ///
    /// A₀ = ∂U/∂W = (1, u, v)ᵀ (1, u, v) / g + diag(0, h, h).
    ///
    /// Paper, eq. (51) for the first, and the denominator of eq. (58) for the second.
    #[inline(always)]
    fn diffusion<T: Lanes>(
        &self,
        batch: &Batch<T>,
        variables: &[[T; 3]],
        diffusion: &mut [[T; 3]],
    ) -> T {
        let (basis, zero, gravity) = (batch.basis(), batch.zero(), self.equations.physics.gravity);
        let mut norm_squared = zero;
        for &axis in batch.axes() {
            let scale = batch.area() / (batch.width(axis) * batch.width(axis));
            for line in 0..batch.line_weights().len() {
                for i in 0..=basis.degree() {
                    let (k, row, mut gradient) =
                        (batch.index(axis, line, i), basis.derivative(i), [zero; 3]);
                    for (m, &entry) in row.iter().enumerate() {
                        let other = variables[batch.index(axis, line, m)];
                        for c in 0..3 {
                            gradient[c] = gradient[c] + (other[c] - variables[k][c]) * entry;
                        }
                    }
                    let mut weight = zero.splat(batch.weights()[k] * scale);
                    let mut per_gravity = zero.splat(batch.weights()[k] * scale / gravity);
                    if let Some(metric) = batch.metric(k) {
                        // Skew between the axes is left out: any diffusion serves that takes energy.
                        let stretch = metric.through(axis, metric.normals[axis as usize])
                            * metric.inverse_jacobian;
                        (weight, per_gravity) = (weight * stretch, per_gravity * stretch);
                    }
                    // A₀ ∇W, times the quadrature weight.
                    let ([_, u, v], h) = (variables[k], batch.node(k).state[0]);
                    let depth_flux =
                        (gradient[0] + u * gradient[1] + v * gradient[2]) * per_gravity;
                    let flux = [
                        depth_flux,
                        u * depth_flux + h * gradient[1] * weight,
                        v * depth_flux + h * gradient[2] * weight,
                    ];
                    norm_squared = norm_squared + dot(gradient, flux);
                    for (m, &entry) in row.iter().enumerate() {
                        let target = &mut diffusion[batch.index(axis, line, m)];
                        for c in 0..3 {
                            target[c] = target[c] + flux[c] * entry;
                        }
                    }
                }
            }
        }
        norm_squared
    }

    /// What one node of a face adds to Ψ - Φ, for the element that has the face at its `end`:
    ///
    /// n (F̂_η - F_η) - n W · (F̂ - F) = ⟦F_η⟧/2 + ⟦W⟧ · d/2 - W · ⟦F⟧/2.
    ///
    /// The numerical entropy flux is F̂_η = {F_η} + {W} · d: that of eq. (64) with λ = ½, plus the work of the
    /// dissipation, without which α has no bound. The dissipative correction takes its own W for {W}, so the
    /// term in d drops out and the dissipation stays.
    #[inline(always)]
    pub fn face_defect<T: Real>(
        &self,
        [left, right]: [&Trace<T>; 2],
        [half_jump, d]: [[T; 3]; 2],
        end: End,
    ) -> T {
        // The defect does not depend on the datum: a shift moves ⟦F_η⟧ / 2 and W · ⟦F⟧ / 2 alike.
        let (left_variables, left_flux) = self.equations.entropy_terms(left, left.bed);
        let (right_variables, right_flux) = self.equations.entropy_terms(right, left.bed);
        let (mut jumps, mut variables_jump) = (right_flux - left_flux, right_variables);
        if self.kind == Entropy::Conservative {
            for v in 0..3 {
                variables_jump[v] = right_variables[v] - left_variables[v];
            }
            jumps = jumps + dot(variables_jump, d);
        }
        jumps * 0.5
            - dot(if end == End::High { left_variables } else { right_variables }, half_jump)
    }
}

/// α = (Ψ - Φ) / max(‖∇W‖², ε).
///
/// Paper, eq. (58), with the floor of Remark 7.
#[inline(always)]
fn viscosity<T: Real>(defect: T, norm_squared: T) -> T {
    defect / norm_squared.max(norm_squared.splat(GRADIENT_FLOOR))
}

/// Ψ - Φ for the balance of the entropy flux and the `friction` loss 𝒟_f of eq. (62):
///
/// Ψ = ∮ n F̂_η + 𝒟_f, and Φ = -Σ mᵢ Wᵢ · dUᵢ/dt.
///
/// With the conservative kind, the faces' terms cancel between elements. This balance disturbs discrete steady
/// states. The work of the forcing is subtracted from Ψ.
///
/// Paper, eq. (65), less eq. (54), but with more in F̂_η than eq. (64) has: see [`Correction::face_defect`].
#[inline(always)]
fn analytic_defect<T: Lanes>(
    stage: &Stage<T>,
    variables: &[[T; 3]],
    friction: T,
    rates: &Values<T, 3>,
) -> T {
    let (batch, mut sum) = (&stage.batch, stage.batch.zero());
    for (axis, line, end, length) in face_nodes(batch) {
        // n F̂_η is the face's defect, plus n (F_η + W · (F̂ - F)).
        let k = batch.end_index(axis, line, end);
        let own = entropy_flux(discharge_along(batch, axis, k), variables[k])
            + dot(variables[k], *stage.fluctuation(axis, line, end));
        sum = sum + (stored_face_defect(stage, axis, line, end) + own * end.outward()) * length;
    }
    sum = sum + friction;
    if let Some(forced) = stage.sources {
        sum = sum - forced.work * batch.true_area();
    }
    for k in 0..batch.nodes() {
        sum = sum + dot(variables[k], rates.get(k)) * (batch.weight(k) * batch.true_area());
    }
    sum
}

/// Ψ - Φ for the balance that the global flux G implies, with ∂G/∂x = ∂F/∂x - S as the quadrature takes it:
///
/// Ψ = ∫ W · ∂G/∂x + ∮ n (F̂_η - F_η), and Φ = ∫ W · ∂G/∂x + ∮ n W · (F̂ - F).
///
/// The volume terms cancel, which leaves Ψ - Φ = ∮ [`Correction::face_defect`]. A discrete steady state has
/// no jumps, so it is kept. Under tensor quadrature, what the filter changes counts as part of both volume terms.
///
/// Paper, eq. (66), less eq. (54). With λ = ½ and both jumps taken right less left, its jumps of F_η are the terms
/// n (F̂_η - F_η). But our F̂_η has more in it than eq. (64): see [`Correction::face_defect`].
#[inline(always)]
fn global_flux_defect<T: Lanes>(stage: &Stage<T>) -> T {
    let mut sum = stage.batch.zero();
    for (axis, line, end, length) in face_nodes(&stage.batch) {
        sum = sum + stored_face_defect(stage, axis, line, end) * length;
    }
    sum
}

/// The quadrature of ∮: each end of each line of nodes, with the length of face that it stands for. On a curved
/// mesh, that is the length on the rectangle that the mesh is mapped from.
#[inline(always)]
fn face_nodes<T: Lanes>(batch: &Batch<T>) -> impl Iterator<Item = (Axis, usize, End, f64)> {
    let lines = batch.line_weights().len();
    (0..2 * lines * batch.axes().len()).map(move |number| {
        let (axis, line) =
            if number / 2 < lines { (Axis::X, number / 2) } else { (Axis::Y, number / 2 - lines) };
        let length = batch.line_weights()[line] * batch.area() / batch.width(axis);
        (axis, line, [End::Low, End::High][number % 2], length)
    })
}

/// [`Correction::face_defect`], which was stored when the fluxes on the faces were found. On a curved mesh it is
/// scaled by the true length of the face.
#[inline(always)]
fn stored_face_defect<T: Lanes>(stage: &Stage<T>, axis: Axis, line: usize, end: End) -> T {
    let defect = stage.at_face(axis, line, end).entropy_defect;
    match stage.batch.metric(stage.batch.end_index(axis, line, end)) {
        Some(metric) => defect * metric.through(axis, metric.normals[axis as usize]).sqrt(),
        None => defect,
    }
}

/// The rate 𝒟_f = ∫ c h |u|² at which friction takes energy from each element.
///
/// Paper, eq. (62).
#[inline(always)]
pub(crate) fn friction_loss<T: Lanes>(equations: &Equations, stage: &Stage<T>) -> T {
    let mut loss = stage.batch.zero();
    for k in 0..stage.batch.nodes() {
        let ([h, hu, hv], rate) = (stage.batch.node(k).state, stage.at_node(k).friction_rate);
        loss =
            loss + rate * (hu * hu + hv * hv) * equations.inverse_depth(h) * stage.batch.weight(k);
    }
    loss * stage.batch.true_area()
}
