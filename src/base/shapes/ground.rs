//! Kinds of ground, and what one kind of agent pays for them.

use std::{collections::BTreeMap, sync::Arc};

use crate::{
    BuildError,
    base::limits::{MAX_COST, MIN_COST},
};

/// What a zone or a tile is made of: the cost of a unit of length there, and a name if some
/// [`Prices`] are to change that. A bare number converts to ground without a name.
///
/// A cost must lie between [`MIN_COST`] and [`MAX_COST`], or be infinite, which blocks.
#[derive(Clone, Debug)]
pub struct Ground {
    name: Option<Arc<str>>,
    cost: f32,
    is_plain: bool,
}

impl Ground {
    /// The ground wherever no zone or tile says otherwise. A tile that is given this has no cost of its
    /// own, and costs the [plain price](Prices::with_plain). One that is given the number 1 costs 1.
    pub const PLAIN: Self = Self { name: None, cost: 1.0, is_plain: true };

    /// Ground that costs every agent the same.
    pub const fn new(cost: f32) -> Self {
        Self { name: None, cost, is_plain: false }
    }

    /// Ground that costs this much unless [`Prices`] list its name.
    pub fn named(name: impl Into<Arc<str>>, cost: f32) -> Self {
        Self { name: Some(name.into()), cost, is_plain: false }
    }

    /// The name that [`Prices`] know it by.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The cost of a unit of length.
    pub const fn cost(&self) -> f32 {
        self.cost
    }

    /// Whether it is [`Self::PLAIN`] itself, as for a tile without a cost. `==` compares only names and
    /// costs, so it cannot tell that from a cost of 1.
    pub const fn is_plain(&self) -> bool {
        self.is_plain
    }

    /// Ground of the same name with another cost.
    pub(crate) fn at_cost(&self, cost: f32) -> Self {
        Self { name: self.name.clone(), cost, is_plain: false }
    }
}

pub(crate) fn is_valid_cost(cost: f32) -> bool {
    (MIN_COST..=MAX_COST).contains(&cost) || cost == f32::INFINITY
}

/// Costs compare by their bits, so that a faulty one still equals itself.
impl PartialEq for Ground {
    fn eq(&self, other: &Self) -> bool {
        (self.cost.to_bits(), &self.name) == (other.cost.to_bits(), &other.name)
    }
}

impl Eq for Ground {}

impl Default for Ground {
    fn default() -> Self {
        Self::PLAIN
    }
}

impl From<f32> for Ground {
    fn from(cost: f32) -> Self {
        Self::new(cost)
    }
}

/// What one kind of agent pays for named and for plain [`Ground`]. The default changes no cost.
///
/// ```
/// use bevy_l1_path::{Ground, Prices};
///
/// let water = Ground::named("water", f32::INFINITY);
/// let boats = Prices::default().with("water", 1.0).with_plain(f32::INFINITY);
/// assert_eq!((boats.of(&water), Prices::default().of(&water)), (1.0, f32::INFINITY));
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Prices {
    plain: f32,
    named: BTreeMap<Arc<str>, f32>,
    layer_weights: BTreeMap<Arc<str>, f32>,
}

impl Default for Prices {
    fn default() -> Self {
        Self { plain: Ground::PLAIN.cost, named: BTreeMap::new(), layer_weights: BTreeMap::new() }
    }
}

impl Prices {
    /// The prices with another for all ground of this name.
    #[must_use]
    pub fn with(mut self, name: impl Into<Arc<str>>, cost: f32) -> Self {
        self.named.insert(name.into(), cost);
        self
    }

    /// The prices with another for the ground outside all zones, and for tiles without a cost.
    #[must_use]
    pub fn with_plain(self, cost: f32) -> Self {
        Self { plain: cost, ..self }
    }

    /// The prices with the values of every [`CostLayer`](super::CostLayer) of this name multiplied by `weight`.
    /// A layer that is not named has the weight 1. With 0 it is ignored.
    #[must_use]
    pub fn with_layer_weight(mut self, name: impl Into<Arc<str>>, weight: f32) -> Self {
        self.layer_weights.insert(name.into(), weight);
        self
    }

    /// What a cost layer's values are multiplied by.
    pub fn layer_weight(&self, name: &str) -> f32 {
        self.layer_weights.get(name).copied().unwrap_or(1.0)
    }

    /// Each layer that is named and its weight, sorted by name.
    pub fn layer_weights(&self) -> impl ExactSizeIterator<Item = (&str, f32)> {
        self.layer_weights.iter().map(|(name, &weight)| (&**name, weight))
    }

    /// The cost outside all zones.
    pub fn plain(&self) -> f32 {
        self.plain
    }

    /// Each name and its cost, sorted by name.
    pub fn named(&self) -> impl ExactSizeIterator<Item = (&str, f32)> {
        self.named.iter().map(|(name, &cost)| (&**name, cost))
    }

    /// The cost of a zone or a tile that is made of this ground.
    pub fn of(&self, ground: &Ground) -> f32 {
        ground.name.as_ref().and_then(|name| self.named.get(name)).copied().unwrap_or(ground.cost)
    }

    pub(crate) fn validate(&self) -> Result<(), BuildError> {
        if let Some((layer, weight)) =
            self.layer_weights().find(|it| !(0.0..=MAX_COST).contains(&it.1))
        {
            return Err(BuildError::BadLayerWeight { layer: layer.to_owned(), weight });
        }
        let named = self.named().map(|(name, cost)| (Some(name), cost));
        let mut all = std::iter::once((None, self.plain)).chain(named);
        all.find(|&(_, cost)| !is_valid_cost(cost)).map_or(Ok(()), |(name, cost)| {
            let ground = name.map_or("plain ground".to_owned(), |name| format!("`{name}`"));
            Err(BuildError::BadPrice { ground, cost })
        })
    }
}
