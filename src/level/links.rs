//! Reads the links of a `.nav.ron` file. A link, such as a ladder or a teleporter, joins two points at a
//! fixed cost.

use std::num::NonZeroU32;

use serde::Deserialize;

use super::{
    LevelLink, LevelLinkMotion,
    values::{FinitePoint, FloorNumber, LayerMask, Number},
};
use crate::{Link, LinkError, base::limits::MAX_LINK_COST};

/// Lets serde read a [`LevelLinkMotion`], which does not implement `Deserialize` itself.
#[derive(Deserialize)]
#[serde(remote = "LevelLinkMotion", rename = "Motion")]
enum MotionName {
    Glide,
    Instant,
    Manual,
}

/// The cost of a link. It is read as an `f64`, so that a number too large for an `f32` does not pass as
/// `inf`.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "f64")]
struct LinkCost(f32);

impl TryFrom<f64> for LinkCost {
    type Error = String;

    fn try_from(cost: f64) -> Result<Self, String> {
        if !(0.0..=MAX_LINK_COST.into()).contains(&cost) && cost != f64::INFINITY {
            return Err(format!("bad link: {}, but is {cost:?}", LinkError::BadCost));
        }
        Ok(Self(cost as f32))
    }
}

/// An entry of `links`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "Link")]
pub(super) struct LinkEntry {
    from: FinitePoint,
    to: FinitePoint,
    cost: LinkCost,
    #[serde(default)]
    one_way: bool,
    #[serde(default)]
    from_floor: FloorNumber,
    #[serde(default)]
    to_floor: FloorNumber,
    #[serde(default)]
    layers: LayerMask,
    enabled: Option<bool>,
    #[serde(default, with = "MotionName")]
    motion: LevelLinkMotion,
    #[serde(default)]
    rise: Number,
    capacity: Option<NonZeroU32>,
}

impl From<LinkEntry> for LevelLink {
    fn from(entry: LinkEntry) -> Self {
        let from = entry.from_floor.0.at(entry.from.0);
        let to = entry.to_floor.0.at(entry.to.0);
        let link = Link::new(from, to, entry.cost.0);
        Self {
            link: if entry.one_way { link.one_way() } else { link },
            layers: entry.layers.0,
            enabled: entry.enabled.unwrap_or(true),
            motion: entry.motion,
            rise: entry.rise.0,
            capacity: entry.capacity.map(NonZeroU32::get),
        }
    }
}
