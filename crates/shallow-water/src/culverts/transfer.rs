//! The volume that passes a culvert in one step.
//!
//! It is moved when the step is over. One pond gets exactly what the other gives. No more moves than brings the two to one
//! level, or the upper one down to the invert, so the energy can only fall.

use gfq_core::{Abandoned, Mesh, Nodal};

use super::barrel::Barrel;
use super::culvert::Culvert;
use super::pond::Pond;
use crate::root::root;

/// In seconds: a step in which no level changes.
const INSTANT: f64 = 1e-9;

/// A culvert on the mesh.
pub(crate) struct Link {
    barrel: Barrel,
    barrels: f64,
    inverts: [f64; 2],
    ponds: [Pond; 2],
    dry_depth: f64,
    /// In the last step, from the first pond to the second.
    pub discharge: f64,
}

impl Link {
    /// Its discharge is that of the `state`. All ranks must call it.
    pub(super) fn new(
        (barrel, culvert): (Barrel, &Culvert),
        ponds: [Pond; 2],
        dry_depth: f64,
        (mesh, state): (&Mesh, &Nodal<3>),
    ) -> Result<Self, Abandoned> {
        let (barrels, inverts) = (culvert.barrels as f64, culvert.inverts);
        let mut link = Self { barrel, barrels, inverts, ponds, dry_depth, discharge: 0.0 };
        link.discharge = link.volume(INSTANT, mesh, state)? / INSTANT;
        Ok(link)
    }

    /// What passes in a `step`, at the levels that the ponds have when half of it has.
    fn volume(&mut self, step: f64, mesh: &Mesh, state: &Nodal<3>) -> Result<f64, Abandoned> {
        let held = [self.ponds[0].read(mesh, state)?, self.ponds[1].read(mesh, state)?];
        let upper = usize::from(self.ponds[1].level(held[1]) > self.ponds[0].level(held[0]));
        let (from, to, inverts) = (
            &self.ponds[upper],
            &self.ponds[1 - upper],
            [self.inverts[upper], self.inverts[1 - upper]],
        );
        let levels =
            |moved: f64| [from.level(held[upper] - moved), to.level(held[1 - upper] + moved)];
        let most = root([0.0, held[upper]], |moved| {
            let [up, down] = levels(moved);
            down.max(inverts[0]).max(inverts[1]) + self.dry_depth - up
        });
        if most == 0.0 {
            return Ok(0.0);
        }
        let volume = root([0.0, most], |moved| {
            let levels = levels(0.5 * moved);
            self.barrel.headwater(moved / (step * self.barrels), levels, inverts) - levels[0]
        });
        Ok(if upper == 0 { volume } else { -volume })
    }

    /// Moves the water of a `step`, and returns the energy that this dissipates, if any has moved. All ranks must call it.
    pub fn transfer(
        &mut self,
        step: f64,
        mesh: &Mesh,
        state: &mut Nodal<3>,
    ) -> Result<Option<f64>, Abandoned> {
        let volume = self.volume(step, mesh, state)?;
        self.discharge = 0.0;
        if volume == 0.0 {
            return Ok(None);
        }
        let [from, to] = [volume < 0.0, volume > 0.0].map(|it| &self.ponds[usize::from(it)]);
        let falls = from.changes(-volume.abs());
        let taken = -from.volume_of(&falls);
        let mut rises = to.changes(taken);
        let factor = taken / to.volume_of(&rises);
        if !(factor > 0.0 && factor.is_finite()) {
            return Ok(None);
        }
        rises.iter_mut().for_each(|rise| *rise *= factor);
        self.discharge = taken.copysign(volume) / step;
        let constants = [self.barrel.gravity, self.dry_depth];
        Ok(Some(
            -from.change(&falls, constants, (mesh, state))
                - to.change(&rises, constants, (mesh, state)),
        ))
    }
}
