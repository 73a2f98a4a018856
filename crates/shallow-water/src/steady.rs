//! The discrete steady state of global flux quadrature along x, found without time stepping.

use gfq_core::{Axis, Basis, End, Mesh, Scalar, solve_steady_element};

use crate::equilibrium::critical_depth;
use crate::paper::equations::{BED, CORIOLIS, DRAG, Equations, Node, SLOPE, fields};
use crate::problem::{ROUND_OFF_STEP, slope_at};
use crate::{BedSlope, Error, Ground, InvalidSetting, Physics, Position, Water};

/// A depth this close to the critical one, relatively, belongs to either branch.
const NEARLY_CRITICAL: f64 = 1e-6;

/// Replaces the water in `nodes`, one for each node of the mesh along x, by the discrete steady state.
///
/// The flow is known on face number `control`, counted from zero at the left end, and is followed
/// from there both ways. The rest of the water is a first guess; beside a critical control it also
/// picks the branch. Where the discharge is zero, nothing determines v, and the guess is kept.
///
/// Paper, Proposition 3.
pub fn solve_steady<T: Scalar>(
    mesh: &Mesh,
    physics: &Physics,
    bed_slope: BedSlope,
    control: usize,
    nodes: &mut [(Ground<T>, Water<T>)],
) -> Result<(), Error> {
    let (cells, n) = (mesh.cells(Axis::X), mesh.basis().degree() + 1);
    if nodes.len() != cells * n || control > cells {
        return Err(InvalidSetting::SteadyNodes.into());
    }
    if mesh.is_planar() && mesh.metric([0; 2]).is_some() || !mesh.is_block() {
        return Err(InvalidSetting::CurvedRow.into());
    }
    let [start, end] = mesh.extent(Axis::X).map(T::from);
    let marcher = Marcher {
        mesh,
        equations: Equations::on_line(physics, bed_slope),
        basis: Basis::new(n - 1).expect("a mesh has a valid degree"),
        width: (end - start) / T::from(cells as f64),
        step_tolerance: ROUND_OFF_STEP
            * nodes.iter().map(|(ground, _)| ground.bed.abs().to_f64()).fold(0.0, f64::max),
    };
    let known = nodes[(control * n).min(cells * n - 1)];
    (control..cells).try_fold(known, |from, cell| {
        marcher.cross(cell, End::Low, from, &mut nodes[cell * n..][..n])
    })?;
    (0..control).rev().try_fold(known, |from, cell| {
        marcher.cross(cell, End::High, from, &mut nodes[cell * n..][..n])
    })?;
    Ok(())
}

struct Marcher<'a, T> {
    mesh: &'a Mesh,
    equations: Equations,
    basis: Basis<T>,
    width: T,
    step_tolerance: f64,
}

impl<T: Scalar> Marcher<'_, T> {
    /// Solves the element entered at `entry` from the node `from`, and returns its far node.
    fn cross(
        &self,
        cell: usize,
        entry: End,
        (from_ground, mut from): (Ground<T>, Water<T>),
        element: &mut [(Ground<T>, Water<T>)],
    ) -> Result<(Ground<T>, Water<T>), Error> {
        let (p, zero) = (self.basis.degree(), T::from(0.0));
        let (near, far) = if entry == End::Low { (0, p) } else { (p, 0) };
        let position = |fraction: f64| {
            Position::on_line(
                self.mesh.place([self.mesh.coordinate(Axis::X, cell, fraction), 0.0])[0],
            )
        };
        let rise = element[near].0.bed - from_ground.bed;
        if rise.abs().to_f64() > self.step_tolerance {
            if from.hu != zero {
                return Err(Error::Step(position(f64::from(entry as u8))));
            }
            from = Water { h: from.h - rise, ..element[near].1 };
        }

        let critical = critical_depth(from.hu, self.equations.physics.gravity);
        let is_critical = |h: T| (h - critical).abs() <= critical * NEARLY_CRITICAL;
        let is_deep = if is_critical(from.h) { element[far].1.h } else { from.h } > critical;
        let on_branch = |node: &Node<T>| {
            node.state[0] > zero
                && (is_critical(node.state[0]) || (node.state[0] > critical) == is_deep)
        };
        // The discharge is constant, and the momentum along x gives the depth.
        let unknowns: &[_] = if from.hu == zero { &[(0, 1)] } else { &[(0, 1), (2, 2)] };

        // First the shape of the guess, then a uniform flow.
        for follows_guess in [1.0, 0.0] {
            let mut nodes = self.nodes(cell, element);
            for (node, (_, guess)) in nodes.iter_mut().zip(&*element) {
                let h = from.h + (guess.h - element[near].1.h) * follows_guess;
                node.state = [h, from.hu, if from.hu == zero { guess.hv } else { from.hv }];
            }
            let solved = solve_steady_element(
                &self.equations,
                &self.basis,
                self.width,
                entry,
                unknowns,
                &mut nodes,
            );
            if solved.is_ok() && nodes.iter().all(on_branch) {
                element
                    .iter_mut()
                    .zip(nodes)
                    .for_each(|((_, water), node)| *water = node.state.into());
                return Ok(element[far]);
            }
        }
        Err(Error::Choked(position(0.5)))
    }

    fn nodes(&self, cell: usize, element: &[(Ground<T>, Water<T>)]) -> Vec<Node<T>> {
        let node = |(ground, water): &(Ground<T>, Water<T>)| Node {
            state: (*water).into(),
            fields: fields(&self.equations.physics, ground),
        };
        let mut nodes: Vec<Node<T>> = element.iter().map(node).collect();
        if self.mesh.is_mapped() {
            // In the chart each source is J times as large, and each is in proportion to one field.
            let first = cell * nodes.len();
            let places =
                Vec::from_iter((0..nodes.len()).map(|i| T::from(self.mesh.site([first + i, 0]).x)));
            for (i, node) in nodes.iter_mut().enumerate() {
                let jacobian = slope_at(&self.basis, &places, i) / self.width;
                [SLOPE, CORIOLIS, DRAG]
                    .into_iter()
                    .for_each(|it| node.fields[it] = node.fields[it] * jacobian);
            }
        }
        if self.equations.bed_slope != BedSlope::Analytic {
            let beds: Vec<T> = nodes.iter().map(|node| node.fields[BED]).collect();
            nodes.iter_mut().enumerate().for_each(|(i, node)| {
                node.fields[SLOPE] = slope_at(&self.basis, &beds, i) / self.width
            });
        }
        nodes
    }
}
