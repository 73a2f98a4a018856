//! A grid once it has been read.

use super::lattice::{Lattice, Samples};
use super::remarks::Remarks;
use super::scattered::Scattered;
use super::warped::Warped;
use crate::system::System;

/// The samples that a domain needs: linear between them, and continued so beyond the last.
#[derive(Clone, Debug)]
pub struct Grid {
    pub(super) surface: Surface,
    pub(super) remarks: Remarks,
    /// Of a partial grid: the edges of its outer cells, in the coordinates of its lattice.
    pub(super) extent: Option<[[f64; 2]; 2]>,
    pub(super) has_gaps: bool,
}

#[derive(Clone, Debug)]
pub enum Surface {
    Lattice(Lattice),
    Warped(Warped),
    Scattered(Box<Scattered>),
}

impl Grid {
    /// Whether some samples around the domain are missing.
    pub fn has_gaps(&self) -> bool {
        self.has_gaps
    }

    pub(super) fn into_samples(self) -> Vec<f64> {
        match self.surface {
            Surface::Lattice(Lattice { samples: Samples::Whole(values), .. }) => values,
            _ => Vec::new(),
        }
    }

    /// Every number that the grid holds.
    pub fn numbers(&self) -> Box<dyn Iterator<Item = f64> + '_> {
        match &self.surface {
            Surface::Lattice(lattice) => Box::new(lattice.numbers()),
            Surface::Warped(warped) => Box::new(warped.numbers()),
            Surface::Scattered(scattered) => Box::new(scattered.numbers()),
        }
    }

    /// The places of the samples along x and along y. Where they do not lie on such lines, these are
    /// lines of the same spacing.
    pub fn axes(&self) -> [&[f64]; 2] {
        let axes = match &self.surface {
            Surface::Lattice(lattice) => &lattice.axes,
            Surface::Warped(warped) => &warped.axes,
            Surface::Scattered(scattered) => &scattered.axes,
        };
        axes.each_ref().map(Vec::as_slice)
    }

    /// The value at a place in the domain.
    pub fn at(&self, x: f64, y: f64) -> f64 {
        match &self.surface {
            Surface::Lattice(lattice) => lattice.at([x, y]),
            Surface::Warped(warped) => warped.at([x, y]),
            Surface::Scattered(scattered) => scattered.at([x, y]),
        }
    }

    /// Whether a partial grid has a value at a place in the domain.
    pub fn covers(&self, x: f64, y: f64) -> bool {
        let place = match &self.surface {
            Surface::Scattered(scattered) => return !scattered.at([x, y]).is_nan(),
            _ if self.extent.is_none() => return true,
            Surface::Lattice(_) => [x, y],
            Surface::Warped(warped) => warped.in_file([x, y]),
        };
        self.extent.iter().flatten().zip(place).all(|(&[low, high], at)| low <= at && at <= high)
    }

    /// The system that the file states, if its coordinates were taken for the domain's.
    pub fn system(&self) -> Option<&System> {
        self.remarks.system.as_ref()
    }

    /// What was converted, for the user to know.
    pub fn notes(&self) -> &[String] {
        &self.remarks.notes
    }

    /// Why the values may be wrong.
    pub fn doubts(&self) -> &[String] {
        &self.remarks.doubts
    }
}
