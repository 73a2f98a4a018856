//! Sources that depend on time. They are added to the law's own before the quadrature.
//!
//! Not in the paper.

use super::data::{Input, Operator, ScratchOf};
use super::line::VolumeTerms;
use crate::{AddedTerms, Diagnostics, HyperbolicLaw, Lanes, Model, Sources, outlined};

impl<M: Model<V, F>, const V: usize, const F: usize> Operator<M, V, F> {
    #[inline(always)]
    pub(super) fn add_sources_in_time<T: Lanes>(
        &self,
        input @ Input { batch, at, .. }: &Input<T, V, F>,
        scratch: &mut ScratchOf<T, M, V, F>,
        diagnostics: &mut Diagnostics<T>,
    ) {
        let (Some(sources), Some(kept)) = (self.model.sources(), &mut scratch.of_sources) else {
            return;
        };
        let (added, terms) = (&mut scratch.added[..], &mut scratch.terms[..]);
        outlined!(
            batch.zero,
            sources.evaluate((&batch.pinned(None), at), added, kept, diagnostics)
        );
        outlined!(batch.zero, self.add_terms(input, added, terms));
    }

    #[inline(always)]
    fn add_terms<T: Lanes>(
        &self,
        Input { batch, .. }: &Input<T, V, F>,
        added: &mut [AddedTerms<T, V>],
        terms: &mut [VolumeTerms<T, V>],
    ) {
        let (zeros, vector) = ([batch.zero(); V], self.model.law().vector());
        for (k, (added, terms)) in added.iter_mut().zip(terms.iter_mut()).enumerate() {
            let mut more = VolumeTerms { flux: [zeros; 2], source: [added.source, zeros] };
            if let Some([x, y]) = vector {
                (more.flux[0][x], more.flux[1][y]) = (added.pressure, added.pressure);
                if batch.axes().len() == 2 {
                    (more.source[0][y], more.source[1][y]) = (zeros[y], added.source[y]);
                }
            }
            more = self.in_chart(batch.metric(k), more);
            for v in 0..V {
                for a in 0..2 {
                    terms.flux[a][v] = terms.flux[a][v] + more.flux[a][v];
                }
                terms.source[1][v] = terms.source[1][v] + more.source[1][v];
            }
            added.source = more.source[0];
        }
        for v in 0..V {
            // The fluxes along both axes balance a scalar's source. So it gets Q along y here, and then Q along
            // x with the other sources of that axis.
            if batch.axes().len() == 2 && !vector.is_some_and(|vector| vector.contains(&v)) {
                self.lines[batch.scale.level][1].apply_quadrature_along_y(added, v);
            }
            for (added, terms) in added.iter().zip(terms.iter_mut()) {
                terms.source[0][v] = terms.source[0][v] + added.source[v];
            }
        }
    }
}
