//! Converts between the level's plain types, which need no Bevy, and the components' own.

use crate::{
    level::{Level, LevelLinkMotion, LevelPlane},
    plugin::components::{NavLinkMotion, NavPlane},
};

impl From<LevelPlane> for NavPlane {
    fn from(plane: LevelPlane) -> Self {
        match plane {
            LevelPlane::Xy => Self::Xy,
            LevelPlane::Xz => Self::Xz,
        }
    }
}

impl From<NavPlane> for LevelPlane {
    fn from(plane: NavPlane) -> Self {
        match plane {
            NavPlane::Xy => Self::Xy,
            NavPlane::Xz => Self::Xz,
        }
    }
}

impl From<LevelLinkMotion> for NavLinkMotion {
    fn from(motion: LevelLinkMotion) -> Self {
        match motion {
            LevelLinkMotion::Glide => Self::Glide,
            LevelLinkMotion::Instant => Self::Instant,
            LevelLinkMotion::Manual => Self::Manual,
        }
    }
}

impl From<NavLinkMotion> for LevelLinkMotion {
    fn from(motion: NavLinkMotion) -> Self {
        match motion {
            NavLinkMotion::Glide => Self::Glide,
            NavLinkMotion::Instant => Self::Instant,
            NavLinkMotion::Manual => Self::Manual,
        }
    }
}

/// The plane of the first area that an obstacle on these layers counts in.
pub fn plane_for_layers(level: &Level, layers: u32) -> NavPlane {
    level.areas().find(|area| area.layers & layers != 0).unwrap_or(&level.area).plane.into()
}

/// The plane of the area with this number, or of the main area if there is no such one.
pub fn plane_of_area(level: &Level, area: usize) -> NavPlane {
    level.areas().nth(area).unwrap_or(&level.area).plane.into()
}
