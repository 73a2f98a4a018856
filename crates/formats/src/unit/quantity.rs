//! What values are used as, and the dimension that this gives them.

/// The powers of metres and of seconds.
pub type Powers = [i32; 2];

pub const LENGTH: Powers = [1, 0];
pub const VOLUME: Powers = [3, 0];
pub const TIME: Powers = [0, 1];
pub const SPEED: Powers = [1, -1];
pub const DISCHARGE: Powers = [2, -1];
pub const FLOW: Powers = [3, -1];
/// Those of a pascal, but for its mass. Elsewhere a mass counts as that volume of water.
pub const PRESSURE: Powers = [-1, -2];

/// What a file's values are used as.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Quantity {
    /// Nothing is known of it, so nothing is converted.
    #[default]
    Other,
    /// The elevation of the bed, which a depth is easily mistaken for.
    Bed,
    /// Any other height in metres, positive up.
    Elevation,
    /// Any other length, in metres.
    Length,
    /// In seconds.
    Duration,
    /// In m/s.
    Speed,
    /// Per unit width, in m²/s.
    Discharge,
    /// In all, in m³/s.
    Flow,
    /// A depth of water in unit time, in m/s. A kilogram on a square metre is a millimetre.
    Rain,
    /// In pascals.
    Pressure,
    /// Whatever its unit says, in metres and seconds.
    Any,
}

impl Quantity {
    pub(super) fn powers(self) -> Option<Powers> {
        match self {
            Self::Other | Self::Any => None,
            Self::Bed | Self::Elevation | Self::Length => Some(LENGTH),
            Self::Duration => Some(TIME),
            Self::Speed | Self::Rain => Some(SPEED),
            Self::Flow => Some(FLOW),
            Self::Pressure => Some(PRESSURE),
            Self::Discharge => Some(DISCHARGE),
        }
    }

    pub(crate) fn unit_name(self) -> &'static str {
        match self {
            Self::Other | Self::Any => "SI units",
            Self::Bed | Self::Elevation | Self::Length => "metres",
            Self::Duration => "seconds",
            Self::Speed | Self::Rain => "m/s",
            Self::Flow => "m³/s",
            Self::Pressure => "Pa",
            Self::Discharge => "m²/s",
        }
    }
}
