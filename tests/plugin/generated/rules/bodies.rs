//! A solid body overlaps no other, and no body comes to rest in another.

use bevy_l1_path::prelude::*;

use super::{Fault, Moment, Rule, Verdict, require};
use crate::{
    crowds::yard::TOUCHING,
    generated::{layout::Spot, sight::Sight, terrain::Piece},
};

/// Each pair of bodies that more than touch, with the share of their two radii that they overlap by.
fn overlaps(moment: &Moment) -> Vec<([usize; 2], f32)> {
    let mut bodies: Vec<_> = moment.bodies().collect();
    bodies.sort_by(|a, b| a.2.spot.at.x.total_cmp(&b.2.spot.at.x));
    let largest = bodies.iter().map(|body| body.1).fold(0.0, f32::max);
    let mut pairs = Vec::new();
    for (rank, &(index, radius, sight)) in bodies.iter().enumerate() {
        let reach = sight.spot.at.x + radius + largest;
        for other in bodies[rank + 1..].iter().take_while(|it| it.2.spot.at.x < reach) {
            let gap = sight.spot.distance(other.2.spot) + moment.slack();
            let share = 1.0 - gap / (radius + other.1);
            if share > TOUCHING {
                pairs.push(([index.min(other.0), index.max(other.0)], share));
            }
        }
    }
    pairs
}

#[derive(Default)]
pub struct Bodies {
    /// Pairs that a wall has pushed together, until they have parted. Leaving a wall comes first.
    forced: Vec<[usize; 2]>,
}

impl Bodies {
    pub fn check(&mut self, moment: &Moment) -> Verdict {
        let is_grazed = |spot: Spot| {
            let Moment { stage, terrain, .. } = moment;
            let is_new =
                |wall: &&Piece| wall.since > 0 && stage.tick <= wall.since + stage.layout.lag();
            let hull = terrain.hull(stage.tick, 0.0);
            terrain
                .walls
                .iter()
                .filter(is_new)
                .any(|it| it.meets(spot, spot.at, hull, moment.slack()))
        };
        let escapes = |index: usize| {
            let mut sights = [moment.before[index], moment.now[index]].into_iter().flatten();
            // One that a new wall only grazes is out within the tick, and never says that it escapes.
            let was_at = moment.before[index].map_or(moment.stage.units[index].start, |it| it.spot);
            sights.any(|sight| sight.status == NavStatus::Escaping)
                || moment.is_blocked(was_at)
                || is_grazed(was_at)
        };
        // A body that is pressed into passes that on to its neighbours.
        let mut others = overlaps(moment);
        let mut forced: Vec<[usize; 2]> = Vec::new();
        let is_pressed = |index: usize, forced: &[[usize; 2]]| {
            self.forced.iter().chain(forced).any(|pair| pair.contains(&index)) || escapes(index)
        };
        while let Some(found) =
            others.iter().position(|it| it.0.iter().any(|&index| is_pressed(index, &forced)))
        {
            forced.push(others.swap_remove(found).0);
        }
        for (pair, share) in others {
            let is_solid = pair.iter().any(|&index| moment.stage.units[index].is_solid);
            require!(!is_solid, SolidsOverlap, "units {pair:?} overlap by {share}");
        }
        self.forced = forced;
        Ok(())
    }

    pub fn check_apart(&self, moment: &Moment) -> Verdict {
        // One that has given up squeezing back to its spot may rest a little way into its neighbours.
        // One that has squeezed in between two others may have no room to part from either.
        let is_wedged = |&index: &usize| {
            let own = moment.bodies().find(|it| it.0 == index).unwrap();
            let touches =
                |it: &(usize, f32, &Sight)| it.2.spot.distance(own.2.spot) < 1.05 * (it.1 + own.1);
            moment.bodies().filter(|it| it.0 != index).filter(touches).count() > 1
        };
        let merged = overlaps(moment).into_iter().find(|(pair, share)| {
            *share > 0.5 && !self.forced.contains(pair) && !pair.iter().any(is_wedged)
        });
        require!(merged.is_none(), RestsInAnother, "units and their overlap: {merged:?}");
        Ok(())
    }
}
