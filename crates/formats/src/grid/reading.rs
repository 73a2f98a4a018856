//! Reads the samples of a window, converts them, and checks that none is missing.

use std::sync::Arc;

use super::classes::{Legend, Unlisted};
use super::lattice::{Lattice, Samples};
use super::options::Reading;
use super::patch::{Block, Patch, counted_from};
use super::placement::missing_at;
use super::raster::{self, ReadBlock};
use super::strips::{self, Reread, Strips};
use super::surface::{Grid, Surface};
use super::values::{self, Census};
use super::warped::Warped;
use super::window::Window;
use crate::error::{Error, Result};
use crate::file::invalid;

/// Gives the unpacked values of a block of the window's axes.
pub type Fetch<'a> = dyn FnMut(&Block) -> Result<Patch> + 'a;

impl Window {
    /// The unpacked values of a block of an open file.
    pub fn fetch(&self, block: &Block, read: &mut ReadBlock) -> Result<Patch> {
        raster::gather(&self.axes, block, (&self.description, self.options.missing), read)
    }

    /// Reads all that the domain needs of an open file, or of one of its layers.
    pub fn grid(&self, read: &mut ReadBlock) -> Result<Grid> {
        self.read(&mut |block| self.fetch(block, read), None)
    }

    /// `refetch` gives what `fetch` does, at any later time. Without it, the whole is read and kept.
    pub fn read(&self, fetch: &mut Fetch, refetch: Option<Reread>) -> Result<Grid> {
        let Self { path, axes, description, options, placement, around, .. } = self;
        let (mut remarks, mut census) = (self.remarks.clone(), Census::default());
        let legend = Legend::of(path, description, options, &mut remarks)?;
        let reading = if refetch.is_some() { &options.reading } else { &Reading::Whole };
        let is_cropped = |has_gaps| !self.is_warped && (has_gaps || self.has_classes());
        let needed = if is_cropped(false) { self.within(false) } else { around.clone() };

        let mut unlisted = Unlisted::default();
        let mut counted = |block: &Block, census: &mut Census| {
            let mut patch = fetch(block)?;
            legend.iter().for_each(|legend| legend.apply(&mut patch.values, &mut unlisted));
            census.count(&patch.values, options);
            census.has_gaps |= !patch.is_full() && options.fill.is_none();
            Result::Ok(patch)
        };
        let mut whole = None;
        match reading {
            Reading::Checked => {
                for rows in strips::cut(&needed[1]) {
                    counted(&[needed[0].clone(), rows], &mut census)?;
                }
            }
            &Reading::Trusted(has_gaps) => census.has_gaps = has_gaps,
            _ => whole = Some(counted(&needed, &mut census)?),
        }
        let factor = match legend {
            Some(_) => 1.0,
            None => values::factor(path, &census, description, options, &mut remarks)?,
        };
        let (is_trusted, has_gaps) = (matches!(reading, Reading::Trusted(_)), census.has_gaps);
        let has_whole_numbers = !is_trusted && !census.has_fractions && factor == 1.0;
        if let Some(codes) = unlisted.named().filter(|_| options.fill.is_some()) {
            remarks.notes.push(format!("the codes that `classes` lacks take `fill`: {codes}"));
        }

        // Cells wholly outside the domain may be missing: the field then ends as at a file's edge.
        let block = if is_cropped(has_gaps) { self.within(has_gaps) } else { needed.clone() };
        let own = options.clone();
        let scaled = move |mut patch: Patch| {
            values::scale(&mut patch.values, factor, &own);
            patch.absent = own.fill.unwrap_or(f64::NAN);
            patch
        };
        let samples = match (whole, refetch) {
            (Some(patch), _) if block == needed => Samples::Whole(scaled(patch)),
            (Some(patch), _) => {
                let kept = [0, 1].map(|d| counted_from(&block[d], needed[d].start));
                Samples::Whole(scaled(patch.cropped(&kept)))
            }
            (None, refetch) => {
                let refetch = refetch.expect("without it the whole was read");
                let reread = move |block: &Block| {
                    let (mut patch, mut unlisted) = (refetch(block)?, Unlisted::default());
                    legend.iter().for_each(|legend| legend.apply(&mut patch.values, &mut unlisted));
                    Ok(scaled(patch))
                };
                Samples::Strips(Box::new(Strips::new(block.clone(), Arc::new(reread))))
            }
        };
        let lattice = Lattice {
            axes: [0, 1].map(|d| axes[d].positions[block[d].clone()].to_vec()),
            edges: self.has_classes().then(|| self.edges(&block)),
            samples,
        };

        let checks = has_gaps && !is_trusted;
        let (gap, surface) = if self.is_warped {
            let warped = Warped::new(lattice, placement.clone(), options.window);
            (checks.then(|| warped.first_gap(options.window)), Surface::Warped(warped))
        } else {
            let placed = |sample| (sample, lattice.place(sample));
            (checks.then(|| lattice.gaps().next().map(placed)), Surface::Lattice(lattice))
        };
        if let Some((sample, place)) = gap.flatten() {
            let sample = [0, 1].map(|d| block[d].start + sample[d]).map(|k| k..k + 1);
            return Err(self.missing(place, &fetch(&sample)?, &unlisted));
        }
        let vectors = Some((self.compass(), description.vector_axes, description.vector_part));
        Ok(Grid { surface, remarks, extent: self.extent, has_gaps, has_whole_numbers, vectors })
    }

    /// Says why there is no value at a place. `sample` is what the files hold there.
    fn missing(&self, place: [f64; 2], sample: &Patch, unlisted: &Unlisted) -> Error {
        let place = self.placement.describe(place);
        let cause = match (&sample.values[..], unlisted.named()) {
            ([], _) => format!(
                "the value at {place} is missing, since no tile covers it; add the tile, give \
                 `fill` to stand in for missing values, or shrink the domain"
            ),
            ([code], Some(codes)) if !code.is_nan() => format!(
                "the value at {place} is missing, since `classes` lacks the codes {codes}; list \
                 them, or give `fill` to stand in for them"
            ),
            _ => return missing_at(&self.path, place),
        };
        invalid(&self.path, cause)
    }
}
