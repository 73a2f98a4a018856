//! The subcells around one end of a culvert, which give and take its water.

use gfq_core::{Abandoned, Mesh, Nodal};

use crate::Water;
use crate::root::root;
use crate::subgrid::table::{Table, Volume};

pub(super) struct Subcell {
    index: [usize; 2],
    area: f64,
    volume: Volume<f64>,
    /// The mean depth under each level.
    depths: Table<f64>,
    /// The level below which its water cannot reach the culvert.
    sill: f64,
}

impl Subcell {
    pub fn new(index: [usize; 2], area: f64, volume: Volume<f64>, sill: f64) -> Self {
        Self { index, area, volume, depths: volume.depths(), sill }
    }

    /// The mean depth above the sill, under a level.
    fn depth_under(&self, level: f64) -> f64 {
        self.depths.at(level.max(self.sill))[0] - self.depths.at(self.sill)[0]
    }

    /// The same, if it holds this water.
    fn depth_of(&self, water: Water) -> f64 {
        (water.h - self.depths.at(self.sill)[0]).max(0.0)
    }
}

pub(super) struct Pond {
    /// Row by row.
    subcells: Vec<Subcell>,
    /// The volumes of all together above their sills, each with its level, wherever that bends.
    storage: Vec<[f64; 2]>,
    /// The h, hu and hv of each, as last [read](Pond::read).
    states: Vec<f64>,
}

impl Pond {
    /// That of a culvert of this `height`. None without subcells.
    pub fn new(subcells: Vec<Subcell>, height: f64) -> Option<Self> {
        let mut levels = Vec::from_iter(
            subcells.iter().flat_map(|it| it.depths.points().map(|[level, _]| level.max(it.sill))),
        );
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        let top = *levels.last()?;
        let under =
            |level: f64| [subcells.iter().map(|it| it.area * it.depth_under(level)).sum(), level];
        let storage = levels.into_iter().chain([top + height]).map(under).collect();
        Some(Self { subcells, storage, states: Vec::new() })
    }

    /// Takes note of its water, and returns the volume of that. All ranks must call it.
    pub fn read(&mut self, mesh: &Mesh, state: &Nodal<3>) -> Result<f64, Abandoned> {
        mesh.collect(state, self.subcells.iter().map(|it| it.index), &mut self.states)?;
        Ok(self.held())
    }

    fn held(&self) -> f64 {
        self.waters().map(|(subcell, water)| subcell.area * subcell.depth_of(water)).sum()
    }

    fn waters(&self) -> impl Iterator<Item = (&Subcell, Water)> {
        self.subcells.iter().zip(self.states.as_chunks().0.iter().map(|&it| Water::from(it)))
    }

    /// The level at which it holds a volume. Unlike a mean of levels, this is not raised by a film on a bank.
    pub fn level(&self, volume: f64) -> f64 {
        let next =
            self.storage.partition_point(|it| it[0] <= volume).clamp(1, self.storage.len() - 1);
        let [[a, from], [b, to]] = [self.storage[next - 1], self.storage[next]];
        from + (to - from) * ((volume - a) / (b - a))
    }

    /// The change of each subcell's depth that takes a `volume` from the highest water, if it is negative, or else adds
    /// it to the lowest. So all that is taken lies above the [level](Pond::level) that is left, and all that is added below it.
    pub fn changes(&self, volume: f64) -> Vec<f64> {
        let changes = |level: f64| {
            self.waters().map(move |(subcell, water)| {
                let change = subcell.depth_under(level) - subcell.depth_of(water);
                if volume < 0.0 { change.min(0.0) } else { change.max(0.0) }
            })
        };
        let total = |level: f64| {
            changes(level).zip(&self.subcells).map(|(change, it)| change * it.area).sum::<f64>()
        };
        let surfaces =
            self.waters().map(|(subcell, water)| subcell.volume.pool(water.h, 0.0).level);
        let [lowest, highest] = [
            self.storage[0][1],
            surfaces.fold(self.level(self.held() + 2.0 * volume.abs()), f64::max),
        ];
        // The search runs from the side on which less is moved, since that is the side on which it ends.
        let (sign, bracket) =
            if volume < 0.0 { (-1.0, [-highest, -lowest]) } else { (1.0, [lowest, highest]) };
        changes(sign * root(bracket, |level| sign * (total(sign * level) - volume))).collect()
    }

    /// The volume of some changes of depth.
    pub fn volume_of(&self, changes: &[f64]) -> f64 {
        self.subcells.iter().zip(changes).map(|(subcell, change)| subcell.area * change).sum()
    }

    /// Makes some changes of depth, and returns the energy that they add. Water arrives at rest, and takes its momentum when it leaves.
    pub fn change(
        &self,
        changes: &[f64],
        [gravity, dry_depth]: [f64; 2],
        (mesh, state): (&Mesh, &mut Nodal<3>),
    ) -> f64 {
        let mut gain = 0.0;
        for ((subcell, before), &change) in self.waters().zip(changes).filter(|it| *it.1 != 0.0) {
            let h = before.h + change;
            let kept = if change < 0.0 { h / before.h } else { 1.0 };
            let after =
                Water { h, hu: kept * before.hu, hv: kept * before.hv }.still_if_dry(dry_depth);
            let [old, new] = [before, after].map(|water| {
                let pool = subcell.volume.pool(water.h, dry_depth);
                water.energy(pool.level - pool.radius.midpoint(water.h), gravity)
            });
            gain += subcell.area * (new - old);
            if mesh.holds(subcell.index) {
                state.set(subcell.index, after.into());
            }
        }
        gain
    }
}
