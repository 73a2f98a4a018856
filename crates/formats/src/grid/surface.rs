//! A grid once it has been read.

use super::description::VectorAxes;
use super::lattice::Lattice;
use super::placement::Placement;
use super::remarks::Remarks;
use super::scattered::Scattered;
use super::warped::Warped;
use crate::system::System;

/// Bounds are not worth finding over more pixels than this.
const MOST_PIXELS: usize = 4096;

/// The samples that a domain needs: linear between them, and continued so beyond the last.
/// A map of [classes](Self::has_classes) is flat within each pixel.
#[derive(Clone, Debug)]
pub struct Grid {
    pub(super) surface: Surface,
    pub(super) remarks: Remarks,
    /// Of a partial grid: the edges of its outer cells, in the coordinates of its lattice.
    pub(super) extent: Option<[[f64; 2]; 2]>,
    pub(super) has_gaps: bool,
    pub(super) has_whole_numbers: bool,
    pub(super) vectors: Option<(Placement, Option<VectorAxes>, Option<usize>)>,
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

    /// Whether the value at a place is that of its pixel, because the caller or the file says that
    /// the numbers are classes.
    pub fn has_classes(&self) -> bool {
        match &self.surface {
            Surface::Lattice(lattice) | Surface::Warped(Warped { lattice, .. }) => {
                lattice.edges.is_some()
            }
            Surface::Scattered(_) => false,
        }
    }

    /// Whether all samples around the domain are whole numbers and unconverted, as codes of classes are.
    /// A [trusted](super::Reading::Trusted) grid has not seen them, and says no.
    pub fn has_whole_numbers(&self) -> bool {
        self.has_whole_numbers
    }

    /// Of classes: the least and greatest value in a box of the domain, unless its pixels are very many.
    pub fn class_bounds(&self, ranges: [[f64; 2]; 2]) -> Option<[f64; 2]> {
        match &self.surface {
            Surface::Lattice(lattice) if self.has_classes() => {
                lattice.cell_bounds(ranges, MOST_PIXELS)
            }
            Surface::Warped(warped) if self.has_classes() => {
                warped.lattice.cell_bounds(warped.ranges_in_file(ranges), MOST_PIXELS)
            }
            _ => None,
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

    /// The places of the samples along x and along y, or for classes the edges of the pixels. Where
    /// they do not lie on such lines, these are lines of the same spacing.
    pub fn axes(&self) -> [&[f64]; 2] {
        let axes = match &self.surface {
            Surface::Lattice(lattice) => lattice.lines(),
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

    /// The value at a node of a mesh. `inside` is a place just within its element, and decides
    /// between the classes on either side of a pixel's edge.
    pub fn at_node(&self, place: [f64; 2], inside: [f64; 2]) -> f64 {
        let [x, y] = if self.has_classes() { inside } else { place };
        self.at(x, y)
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
