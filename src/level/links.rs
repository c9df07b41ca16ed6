//! The links of a `.nav.ron` file.

use std::num::NonZeroU32;

use serde::Deserialize;

use super::{
    LevelLink, LevelLinkMotion,
    values::{FloorNumber, Layers, Number, Point},
};
use crate::{Link, LinkError, base::limits::MAX_LINK_COST};

#[derive(Deserialize)]
#[serde(remote = "LevelLinkMotion")]
enum Motion {
    Glide,
    Instant,
    Manual,
}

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

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "Link")]
pub(super) struct Entry {
    from: Point,
    to: Point,
    cost: LinkCost,
    #[serde(default)]
    one_way: bool,
    #[serde(default)]
    from_floor: FloorNumber,
    #[serde(default)]
    to_floor: FloorNumber,
    #[serde(default)]
    layers: Layers,
    enabled: Option<bool>,
    #[serde(default, with = "Motion")]
    motion: LevelLinkMotion,
    #[serde(default)]
    rise: Number,
    capacity: Option<NonZeroU32>,
}

impl From<Entry> for LevelLink {
    fn from(entry: Entry) -> Self {
        let link = Link::new(
            entry.from_floor.0.at(entry.from.0),
            entry.to_floor.0.at(entry.to.0),
            entry.cost.0,
        );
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
