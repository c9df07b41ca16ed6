//! [`NavOccupant`], which gives an agent a tile of its own, and what goes with it.

use bevy::prelude::*;

/// Makes an agent in an area with tile moves hold its tile, so that no other occupant can stand there.
///
/// It walks from centre to centre, and holds both tiles while it steps. It pushes others aside, and they go back
/// afterwards. On an entity that is no [`NavAgent`](super::NavAgent), such as the player, it holds the tile under that
/// entity and never gives way. [`Occupants`](crate::plugin::Occupants) tells who holds what.
///
/// ```
/// use bevy::prelude::*;
/// use bevy_l1_path::prelude::*;
///
/// fn spawn(mut commands: Commands) {
///     commands.spawn((NavAgent::new(60.0), NavOccupant::default()));
///     commands.spawn((NavAgent::new(60.0), NavOccupant::default().with_team(1).holding_ground()));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[require(Transform)]
#[non_exhaustive]
pub struct NavOccupant {
    /// It holds this many tiles each way. An agent needs an area with at least this
    /// [agent size](super::NavTileArea::with_agent_size), and takes the area's.
    pub size: u32,
    /// Units of different teams are enemies. They never push each other, and go round each other.
    pub team: u16,
    /// Of two travellers, the one with the higher priority has the right of way. The default is 0.
    pub priority: i16,
    /// Whether nobody may push it while it is idle or has arrived.
    pub holds_ground: bool,
    /// Whether it walks through units of its own team. It still never stops on one.
    pub passes_allies: bool,
    /// Whether an enemy's way ends on any tile beside it.
    pub has_zone_of_control: bool,
    /// What a step costs it for each unit whose route leads the other way there. In a crowded warehouse, 0.3 makes
    /// lanes form. The default is 0, which gives shortest paths.
    pub flow_cost: f32,
    /// Whether it steps only when the game triggers [`NavTurn`].
    pub moves_by_turns: bool,
}

impl NavOccupant {
    /// The occupant, holding `size` by `size` tiles.
    #[must_use]
    pub fn with_size(self, size: u32) -> Self {
        Self { size, ..self }
    }

    /// The occupant in this [`team`](Self::team).
    #[must_use]
    pub fn with_team(self, team: u16) -> Self {
        Self { team, ..self }
    }

    /// The occupant with this [`priority`](Self::priority).
    #[must_use]
    pub fn with_priority(self, priority: i16) -> Self {
        Self { priority, ..self }
    }

    /// The occupant, which [`holds_ground`](Self::holds_ground).
    #[must_use]
    pub fn holding_ground(self) -> Self {
        Self { holds_ground: true, ..self }
    }

    /// The occupant, which [`passes_allies`](Self::passes_allies).
    #[must_use]
    pub fn passing_allies(self) -> Self {
        Self { passes_allies: true, ..self }
    }

    /// The occupant, which [`has_zone_of_control`](Self::has_zone_of_control).
    #[must_use]
    pub fn with_zone_of_control(self) -> Self {
        Self { has_zone_of_control: true, ..self }
    }

    /// The occupant with this [`flow_cost`](Self::flow_cost).
    #[must_use]
    pub fn with_flow_cost(self, flow_cost: f32) -> Self {
        Self { flow_cost, ..self }
    }

    /// The occupant, which [`moves_by_turns`](Self::moves_by_turns).
    #[must_use]
    pub fn moving_by_turns(self) -> Self {
        Self { moves_by_turns: true, ..self }
    }
}

/// One tile, in team 0. It gives way, and walks in real time.
impl Default for NavOccupant {
    fn default() -> Self {
        Self {
            size: 1,
            team: 0,
            priority: 0,
            holds_ground: false,
            passes_allies: false,
            has_zone_of_control: false,
            flow_cost: 0.0,
            moves_by_turns: false,
        }
    }
}

/// Reserves the tile under this entity for one [`NavOccupant`], as for a job. Others may walk over it, but none comes to
/// rest on it, and one that rests there moves off. Despawn or remove it to end that.
///
/// Its [`NavFloor`](super::NavFloor) gives the floor. It counts for nothing while its unit is no occupant.
#[derive(Component, FromTemplate, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[require(Transform)]
#[non_exhaustive]
pub struct NavReservation {
    /// The only unit that may rest on the tile.
    #[entities]
    pub unit: Entity,
}

impl NavReservation {
    /// A reservation for this unit.
    pub fn new(unit: Entity) -> Self {
        Self { unit }
    }
}

/// Trigger this to move every occupant that [`moves_by_turns`](NavOccupant::moves_by_turns) by one step.
///
/// Each glides to its next tile at its own speed. A turn that is triggered before the last has ended comes after it.
/// [`Occupants::is_in_a_turn`](crate::plugin::Occupants::is_in_a_turn) tells when all have ended.
#[derive(Event, Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NavTurn;
