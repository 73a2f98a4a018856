//! The viscous force on the nodes of a batch, and the energy that it takes.

use super::fluid::{Fluid, dot};
use super::room::Room;
use crate::lanes::lane_mask;
use crate::operator::data::{Input, Operator};
use crate::{Diagnostics, HyperbolicLaw, Lanes, Model, Values, Viscosity, outlined};

/// The step's bound, in units of ν κ², without hanging faces and with them. The eigenvalues along an axis reach 2 at degree 1,
/// and less above it. Beside a hanging face the penalty is 1.5 times as large. Both have a factor of 1.25 more, since the
/// Runge-Kutta methods reach less far along the real axis than the waves' spectral radius suggests.
const STIFFNESS: [f64; 2] = [2.5, 3.75];

impl<M: Model<V, F>, const V: usize, const F: usize> Operator<M, V, F> {
    #[inline(always)]
    pub(in crate::operator) fn add_viscosity<T: Lanes>(
        &self,
        input: &Input<T, V, F>,
        room: &mut Room<T>,
        rates: &mut Values<T, V>,
        diagnostics: &mut Diagnostics<T>,
    ) {
        if let (Some(part), Some(vector)) = (self.model.viscosity(), self.model.law().vector()) {
            outlined!(
                input.batch.zero,
                self.viscous_force((input, part, vector), room, rates, diagnostics)
            );
        }
    }

    /// With the basis function φ of a node, the force on its area is
    ///
    /// -∫ μ ∇u · ∇φ + ∮ (flux φ + μ ⟦u⟧ ∂φ/∂n / 2).
    #[inline(always)]
    fn viscous_force<T: Lanes>(
        &self,
        (input @ Input { batch, .. }, part, vector): (&Input<T, V, F>, &M::Viscosity, [usize; 2]),
        Room { own, viscosities, stresses, forces, side: faces }: &mut Room<T>,
        rates: &mut Values<T, V>,
        diagnostics: &mut Diagnostics<T>,
    ) {
        let (zero, fluid) = (batch.zero(), &Fluid::read(part, *batch, own));
        let ([mut largest, mut work], mut hanging) = ([zero; 2], 0);
        for k in 0..batch.nodes() {
            let gradient = fluid.gradient(k);
            viscosities[k] = part.kinematic(batch, k, gradient);
            let factor = viscosities[k] * fluid.nodes[k][0].min(fluid.cap()) * fluid.area(k);
            for c in 0..2 {
                stresses[k][c] = [gradient[c][0] * factor, gradient[c][1] * factor];
            }
            (forces[k], largest) = ([zero; 2], largest.max(viscosities[k]));
        }
        for &side @ (axis, end) in batch.mesh().sides() {
            work = work + self.viscous_faces((input, fluid), side, faces);
            hanging |=
                self.faces.side(batch.number, side).hanging.as_ref().map_or(0, |it| it.lanes);
            for (line, found) in faces.exchanges.iter().enumerate() {
                let (k, ([x, y], _)) = (batch.end_index(axis, line, end), fluid.normal(side, line));
                for c in 0..2 {
                    forces[k][c] = forces[k][c] + found[c];
                    stresses[k][c] = [
                        stresses[k][c][0] - found[2 + c] * x,
                        stresses[k][c][1] - found[2 + c] * y,
                    ];
                }
            }
        }
        for (k, stress) in stresses.iter().enumerate() {
            for &axis in batch.axes() {
                let ((line, i), direction) =
                    (fluid.line_through(axis, k), fluid.direction(axis, k));
                let along = [dot(stress[0], direction), dot(stress[1], direction)];
                for (j, &entry) in batch.basis().derivative(i).iter().enumerate() {
                    let force = &mut forces[batch.index(axis, line, j)];
                    *force = [force[0] - along[0] * entry, force[1] - along[1] * entry];
                }
            }
        }
        if T::any(fluid.cap().below(fluid.range[1])) {
            outlined!(zero, add_between_nodes(fluid, viscosities, forces));
        }

        let mut power = zero;
        for (k, (force, &[_, u, v])) in forces.iter().zip(fluid.nodes).enumerate() {
            let mut terms = [zero; V];
            (terms[vector[0]], terms[vector[1]]) = (force[0], force[1]);
            rates.add(k, zero.splat(1.0) / fluid.area(k), terms);
            power = power + dot(*force, [u, v]);
        }
        let budget = &mut diagnostics.budget;
        budget.entropy_dissipated = budget.entropy_dissipated + (work - power);
        budget.entropy_out = budget.entropy_out - work;

        let [least, most] = fluid.range;
        let contrast =
            (most.min(fluid.cap()) / least.max(zero.splat(f64::MIN_POSITIVE))).max(zero.splat(1.0));
        let mut rate = zero;
        for &axis in batch.axes() {
            rate = rate + batch.true_lift(axis) * batch.true_lift(axis) * largest * contrast;
        }
        diagnostics.stiffness = diagnostics.stiffness
            + T::select(lane_mask(zero, hanging), rate * STIFFNESS[1], rate * STIFFNESS[0]);
    }
}

/// The part of μ that the polynomials do not carry acts between neighbouring nodes, as in finite volumes. It is
/// bounded by the lighter node, and so is zero beside a dry one.
#[inline(always)]
fn add_between_nodes<T: Lanes, const V: usize, const F: usize>(
    fluid: &Fluid<T, impl Viscosity<V, F>, V, F>,
    viscosities: &[T],
    forces: &mut [[T; 2]],
) {
    let (batch, basis) = (&fluid.batch, fluid.batch.basis());
    for &axis in batch.axes() {
        for line in 0..batch.line_weights().len() {
            for i in 1..batch.line_len() {
                let [a, b] = [batch.index(axis, line, i - 1), batch.index(axis, line, i)];
                // The length of their interface over their distance.
                let (mut shape, gap) = (batch.zero(), basis.nodes()[i] - basis.nodes()[i - 1]);
                for (k, weight) in [(a, basis.weights()[i - 1]), (b, basis.weights()[i])] {
                    let direction = fluid.direction(axis, k);
                    shape =
                        shape + fluid.area(k) * dot(direction, direction) * (0.5 / (weight * gap));
                }
                let density =
                    fluid.through((axis, line, i), fluid.nodes[a][0].min(fluid.nodes[b][0]));
                let factor = (density - fluid.cap()).max(batch.zero())
                    * viscosities[a].min(viscosities[b])
                    * shape;
                for c in 0..2 {
                    let flux = (fluid.nodes[b][1 + c] - fluid.nodes[a][1 + c]) * factor;
                    (forces[a][c], forces[b][c]) = (forces[a][c] + flux, forces[b][c] - flux);
                }
            }
        }
    }
}
