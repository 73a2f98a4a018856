//! The bed of a case and its crests, as the solver reads them between the nodes.

use std::sync::Arc;

use gfq_formats::netcdf_in::StoredFrame;
use gfq_input::{Lookup, Lookups, Point};
use gfq_shallow_water::{Axis, Ranges, Terrain};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::earlier;
use super::field::{Field, Source};
use crate::case::{BedSampling, Case, Flow};

/// The case with flat subcells, if it states no `bed_sampling` and no crests, and needs them; and a note on that.
///
/// An exact solution is compared at the nodes, and not with the means of subcells. A frame of release 1 or 2 goes on
/// unchanged only over the bed that it had.
pub fn with_sampling(case: &Case) -> (Case, Option<String>) {
    let (mut case, mut note) = (case.clone(), None);
    if case.scheme.bed_sampling.is_none() && case.physics.crests.is_empty() {
        if let Flow::Earlier { run, .. } = &case.initial.flow
            && StoredFrame::predates_subgrid(&earlier::file_of(&run.path))
        {
            note = Some(format!(
                "{} has no subgrid terrain, so this run has none; `scheme.bed_sampling = \"subgrid\"` adds it",
                run.path.display()
            ));
        }
        case.scheme.bed_sampling =
            (case.exact.is_some() || note.is_some()).then_some(BedSampling::Mean);
    }
    (case, note)
}

/// A straight piece of a crest, in its box.
type Piece = GeomWithData<Rectangle<[f64; 2]>, [[f64; 3]; 2]>;

pub struct FineTerrain {
    bed: Field,
    /// The named fields that its expression uses.
    parts: Vec<Arc<dyn Lookup>>,
    crests: RTree<Piece>,
}

impl FineTerrain {
    /// None if the bed is given at the nodes alone, and has no crests.
    pub fn new(bed: &Field, fields: &Lookups, crests: &[Vec<[f64; 3]>]) -> Option<Self> {
        let parts = match &bed.source {
            Source::Array(array) if array.places(Axis::X).is_empty() && crests.is_empty() => {
                return None;
            }
            Source::Formula(formula) => {
                let is_used =
                    |&number: &usize| formula.expression.uses_field(|used| used == number);
                (0..fields.0.len()).filter(is_used).map(|number| fields.0[number].clone()).collect()
            }
            _ => Vec::new(),
        };
        let pieces = crests.iter().flat_map(|line| line.windows(2)).map(|ends| {
            let [from, to] = [ends[0], ends[1]].map(|[x, y, _]| [x, y]);
            Piece::new(Rectangle::from_corners(from, to), [ends[0], ends[1]])
        });
        Some(Self { bed: bed.clone(), parts, crests: RTree::bulk_load(pieces.collect()) })
    }
}

impl Terrain for FineTerrain {
    fn height(&self, [x, y]: [f64; 2]) -> f64 {
        self.bed.at(&Point::new(x, y, 0.0), 0.0)
    }

    fn grid_lines(&self, axis: Axis, span: [f64; 2]) -> Vec<f64> {
        let mut lines = self.bed.grid_lines(axis as usize, span);
        lines.extend(self.parts.iter().flat_map(|part| part.grid_lines(axis as usize, span)));
        lines.sort_by(f64::total_cmp);
        lines
    }

    fn is_bilinear(&self) -> bool {
        let is_sampled = matches!(self.bed.source, Source::Grid(_) | Source::Array(_));
        is_sampled && self.bed.outside.is_none() && !self.bed.is_piecewise_flat()
    }

    fn bounds(&self, ranges: Ranges) -> [f64; 2] {
        self.bed.bounds(ranges)
    }

    fn crests(&self, [x, y]: Ranges) -> Vec<[[f64; 3]; 2]> {
        let near = self
            .crests
            .locate_in_envelope_intersecting(AABB::from_corners([x[0], y[0]], [x[1], y[1]]));
        near.map(|piece| piece.data).collect()
    }
}
