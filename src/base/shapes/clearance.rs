//! [`Clearance`], the size and shape of an agent's body, which paths keep away from walls.

use std::{fmt, str::FromStr};

use glam::Vec2;

use crate::BuildError;

/// The agent's shape, by which every obstacle grows and the bounds shrink.
///
/// A gap exactly as wide as the agent is open. A clearance prints and parses as `none`,
/// `square:HALF_WIDTH` or `round:RADIUS`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Clearance {
    /// The agent is a point.
    #[default]
    None,
    /// An axis-aligned square of this half width. Half a tile gives the lengths of a grid search.
    Square(f32),
    /// A disc of this radius. Arcs become tangents 15° apart, at most 0.9% of the radius outside.
    Round(f32),
}

impl Clearance {
    /// The half width or radius; zero for [`Clearance::None`].
    pub fn size(self) -> f32 {
        match self {
            Self::None => 0.0,
            Self::Square(size) | Self::Round(size) => size,
        }
    }

    /// The size that a clearance of this shape must have to reach from its middle to `offset`.
    pub(crate) fn size_to_reach(self, offset: Vec2) -> f32 {
        match self {
            Self::Square(_) => offset.abs().max_element(),
            Self::None | Self::Round(_) => offset.length(),
        }
    }

    pub(crate) fn checked(self) -> Result<Self, BuildError> {
        if self.size().is_finite() && self.size() >= 0.0 {
            Ok(self)
        } else {
            Err(BuildError::BadClearance(self.size()))
        }
    }
}

impl fmt::Display for Clearance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => f.write_str("none"),
            Self::Square(half_width) => write!(f, "square:{half_width}"),
            Self::Round(radius) => write!(f, "round:{radius}"),
        }
    }
}

impl FromStr for Clearance {
    type Err = BuildError;

    fn from_str(text: &str) -> Result<Self, BuildError> {
        let lower = text.trim().to_ascii_lowercase();
        match lower.split_once(':').map(|(shape, size)| (shape, size.trim().parse())) {
            None if lower == "none" => Ok(Self::None),
            Some(("square", Ok(half_width))) => Self::Square(half_width).checked(),
            Some(("round", Ok(radius))) => Self::Round(radius).checked(),
            _ => Err(BuildError::Unreadable {
                text: text.to_owned(),
                expected: "none, square:HALF_WIDTH or round:RADIUS",
            }),
        }
    }
}
