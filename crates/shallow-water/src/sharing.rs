//! A simulation whose mesh is shared among [ranks](gfq_core::Ranks).
//!
//! Until the first rank takes the lead, all call the same methods, and each reads only its own rows.
//! From then on the leader uses its simulation as if it had all rows, and the others obey.

use gfq_core::{Lent, Nodal};

use crate::simulation::{Command, Store};
use crate::{Simulation, Water};

impl Simulation {
    /// On a rank that follows: obeys the leader until a step has been taken. Returns false once the
    /// leader has concluded. `extra` is what the leader gets from [`Simulation::read`].
    pub fn obey(&mut self, extra: Option<&dyn Lent>) -> bool {
        loop {
            let integrator = &self.integrator;
            let lent: [&dyn Lent; _] = [
                integrator.state(),
                integrator.previous(),
                integrator.fields(),
                extra.unwrap_or(integrator.state()),
                self.tables().map_or(integrator.state() as _, |tables| &*tables.data as _),
                (integrator.model().hanging.tables.as_ref())
                    .map_or(integrator.state() as _, |tables| &*tables.data as _),
            ];
            // The leader meets the same errors, and reports them.
            match self.mesh().ranks().next_command(&lent) {
                Some(Command::Step { target }) if self.step(target).is_ok() => return true,
                Some(Command::Step { .. }) => {}
                Some(Command::Budget) => _ = self.budget(),
                Some(Command::Show { time }) => self.show(time),
                None => return false,
            }
        }
    }

    /// The caller's own values at a lattice node, from whichever rank has them.
    #[inline]
    pub fn read<const C: usize>(&self, extra: &Nodal<C>, index: [usize; 2]) -> [f64; C] {
        self.mesh().read(extra, Store::Extra as usize, index)
    }

    /// Changes such values by the water at each node that this rank has.
    pub fn update<const C: usize>(
        &self,
        extra: &mut Nodal<C>,
        update: impl Fn(&mut [f64; C], Water) + Sync,
    ) {
        extra.update_with(self.integrator.state(), |own, state| update(own, state.into()));
    }
}
