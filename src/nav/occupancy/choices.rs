//! The moves that a standing unit could make, and what each would lose it.

use super::{
    board::Board,
    graph::{Move, TileGraph},
    tile::Tile,
    unit::{Choice, Unit, UnitId},
    way::{Way, downhill, ride_on_field, rounding},
};
use crate::nav::Field;

/// A step that is as good as a route's next loses this much, so that an undisturbed unit keeps to its route.
const OFF_ROUTE: f32 = 0.01;

fn best(taken: Move) -> Choice {
    Choice { taken, loss: 0.0, is_forward: true }
}

/// `left` is the unit's own distance on the field.
fn on_field(field: &Field, graph: &TileGraph, left: f32, taken: Move) -> Option<Choice> {
    let rest = field.distance(graph.point(taken.to)).ok()?;
    let loss = Some(taken.cost + rest - left).filter(|&it| it > rounding(left)).unwrap_or(0.0);
    // A step that gains less than half of what it costs is worse than waiting.
    Some(Choice { taken, loss, is_forward: rest < left && loss < 0.6 * taken.cost })
}

fn on_route(route: &[Tile], graph: &TileGraph, next: Option<Choice>, taken: Move) -> Choice {
    let step_to = |tile: Tile| graph.move_between(taken.to, tile).filter(|it| it.link.is_none());
    let Some(next) = next.map(|it| it.taken) else {
        return Choice { taken, loss: 2.0 * taken.cost, is_forward: false };
    };
    if taken.to == next.to {
        return best(next);
    }
    // The other two sides of a square lead to the route's second tile too.
    if let [.., second, _] = *route
        && let Some((usual, other)) = graph.move_between(next.to, second).zip(step_to(second))
    {
        let loss = (taken.cost + other.cost - next.cost - usual.cost).max(0.0);
        return Choice { taken, loss: loss + OFF_ROUTE, is_forward: loss < 0.6 * next.cost };
    }
    let loss = step_to(next.to).map_or(2.0 * taken.cost, |back| taken.cost + back.cost - next.cost);
    Choice { taken, loss: loss.max(OFF_ROUTE), is_forward: false }
}

impl Board {
    /// The move that a unit takes if nobody is in its way. `None` at the end of its way.
    pub(super) fn best_choice(&mut self, id: UnitId) -> Option<Choice> {
        if self[id].next.is_some() {
            return self[id].next;
        }
        let graph = self.graph_of(id);
        let Unit { at, heading, effort, is_buried, ref way, .. } = self[id];
        let next = match way {
            Way::Route(route) if is_buried => {
                let to = *route.last()?;
                Some(best(Move { to, cost: graph.length(to.minus(at)), link: None }))
            }
            Way::Route(route) => graph.move_between(at, *route.last()?).map(best),
            Way::Field(field) => {
                let field = field.for_agents();
                // Going straight on is right most of the time, and takes one look at the field rather than eight.
                let straight_on = || {
                    let step =
                        graph.offsets().contains(&heading).then(|| graph.step(at, heading))??;
                    on_field(field, graph, effort.left, step)
                        .filter(|it| it.loss == 0.0 && it.is_forward)
                };
                let ride = ride_on_field(field, graph, at).map(best);
                Some(ride.or_else(straight_on).or_else(|| downhill(field, graph, at).map(best))?)
            }
            _ => return None,
        };
        // A wall has come to stand on its route.
        if next.is_none() {
            self.ask_for_plan(id);
        }
        self[id].next = next;
        next
    }

    /// Makes sure that a unit's `choices` has every step that it could take, and its best move.
    pub(super) fn list_choices(&mut self, id: UnitId) {
        if !self[id].choices.is_empty() {
            return;
        }
        let next = self.best_choice(id);
        let mut choices = std::mem::take(&mut self[id].choices);
        let graph = self.graph_of(id);
        let unit = &self[id];
        choices.extend(next);
        let others = graph
            .steps_from(unit.at)
            .filter(|it| !unit.is_buried && Some(it.to) != next.map(|it| it.taken.to));
        choices.extend(others.filter_map(|taken| match &unit.way {
            Way::Field(field) => on_field(field.for_agents(), graph, unit.effort.left, taken),
            Way::Route(route) => Some(on_route(route, graph, next, taken)),
            _ => Some(on_route(&[], graph, None, taken)),
        }));
        self[id].choices = choices;
    }
}
