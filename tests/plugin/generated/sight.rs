//! What a game can see of its units after a tick.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use super::{
    layout::Spot,
    stage::{Part, Stage},
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sight {
    pub spot: Spot,
    /// To the bit, for comparing runs.
    pub translation: Vec3,
    pub status: NavStatus,
    pub is_on_a_link: bool,
    /// This tick's messages: whether an arrival was exact, and which link was entered.
    pub arrived: Option<bool>,
    pub entered: Option<usize>,
    pub has_left_a_link: bool,
    /// Whether it left that by the end that it came from.
    pub has_turned_back: bool,
    pub has_lost_its_path: bool,
    pub is_stuck: bool,
}

/// One for each unit that is still there.
pub type Sights = Vec<Option<Sight>>;

impl Sight {
    pub fn uses_a_link(&self) -> bool {
        self.is_on_a_link || self.entered.is_some() || self.has_left_a_link
    }
}

impl Stage<'_> {
    /// Takes the tick's messages.
    pub fn look(&mut self) -> Sights {
        let sight = |unit: EntityRef| Sight {
            spot: self.spot_of(unit),
            translation: unit.get::<Transform>().unwrap().translation,
            status: unit.get().copied().unwrap_or_default(),
            is_on_a_link: unit.contains::<NavCrossing>(),
            arrived: None,
            entered: None,
            has_left_a_link: false,
            has_turned_back: false,
            has_lost_its_path: false,
            is_stuck: false,
        };
        let mut sights: Sights = (0..self.units.len()).map(|it| self.unit(it).map(sight)).collect();
        for NavArrived { entity, exact, .. } in self.heard() {
            self.sight_of(entity, &mut sights).arrived = Some(exact);
        }
        for NavLinkEntered { entity, link, .. } in self.heard() {
            let Some(Part::Link(link)) = self.part_of(link) else { panic!("{link} is no link") };
            self.sight_of(entity, &mut sights).entered = Some(link);
        }
        for NavLinkLeft { entity, crossed, .. } in self.heard() {
            let sight = self.sight_of(entity, &mut sights);
            sight.has_left_a_link = true;
            sight.has_turned_back = !crossed;
        }
        for NavPathLost { entity, .. } in self.heard() {
            self.sight_of(entity, &mut sights).has_lost_its_path = true;
        }
        for NavStuck { entity, .. } in self.heard() {
            self.sight_of(entity, &mut sights).is_stuck = true;
        }
        sights
    }

    pub fn heard<M: Message>(&mut self) -> Vec<M> {
        self.app.world_mut().resource_mut::<Messages<M>>().drain().collect()
    }

    fn sight_of<'s>(&self, entity: Entity, sights: &'s mut Sights) -> &'s mut Sight {
        let Some(Part::Unit(index)) = self.part_of(entity) else { panic!("{entity} is no unit") };
        sights[index].as_mut().unwrap()
    }
}
