//! The cheapest ways along the steps between tile centres, found without the engine.
//!
//! With tile moves those are all the ways, so the costs are exact. Elsewhere they are some of the ways, so
//! the plugin must find one wherever this does, and none dearer. A way that only the plugin finds is checked
//! by walking it.

use bevy::prelude::*;

use super::{
    layout::Spot,
    scene::{Shape, Soil},
    terrain::{Hull, Piece, Terrain},
};

pub struct Oracle<'a> {
    terrain: &'a Terrain<'a>,
    tick: u32,
    centers: Vec<Spot>,
    /// From one centre to another, at a cost.
    steps: Vec<(usize, usize, f32)>,
    /// With tile moves, obstacles that may block steps besides the tiles that they cover.
    fences: Vec<(Spot, f32)>,
}

impl<'a> Oracle<'a> {
    pub fn new(terrain: &'a Terrain<'a>, tick: u32) -> Self {
        let layout = terrain.layout;
        let reach = |shape: &Shape| Vec2::from(shape.half_size).length();
        let is_fence = |it: &&Shape| {
            let blocks = layout.price(it.soil).is_infinite();
            it.span.holds(tick) && blocks && (reach(it) > 0.25 || it.soil != Soil::Wall)
        };
        let fences = layout.shapes.iter().filter(is_fence);
        let mut oracle = Self {
            terrain,
            tick,
            centers: terrain.centers().collect(),
            steps: Vec::new(),
            fences: fences.map(|it| (layout.spot(it.at), reach(it))).collect(),
        };
        let places: Vec<Vec2> = oracle.centers.iter().map(|it| layout.steps_to(it.at)).collect();
        for (a, &from) in oracle.centers.iter().enumerate() {
            for (b, &to) in oracle.centers[..a].iter().enumerate() {
                if from.floor == to.floor && layout.rings(places[a] - places[b]) < 1.5 {
                    let cost = oracle.straight(from, to.at);
                    oracle.steps.extend([(a, b, cost), (b, a, cost)]);
                }
            }
        }
        for link in layout.links.iter().filter(|link| link.span.holds(tick)) {
            let [from, to] = [link.from, link.to].map(|end| oracle.nearest(layout.spot(end)));
            let cost = from.1 + link.cost + to.1;
            oracle.steps.push((from.0, to.0, cost));
            oracle.steps.extend((!link.is_one_way).then_some((to.0, from.0, cost)));
        }
        oracle.steps.retain(|step| step.2.is_finite());
        oracle
    }

    /// Whether there is no cheaper way from a centre than the one that it finds.
    pub fn is_exact(&self) -> bool {
        self.terrain.layout.has_tile_moves() && self.fences.is_empty()
    }

    /// The nearest centre, and the cost of going there.
    fn nearest(&self, spot: Spot) -> (usize, f32) {
        let by_distance = |&index: &usize| self.centers[index].distance(spot).to_bits();
        let index = (0..self.centers.len()).min_by_key(by_distance).unwrap();
        (index, self.straight(spot, self.centers[index].at))
    }

    /// The most that a straight step costs. It is infinite unless the step is surely free.
    fn straight(&self, from: Spot, to: Vec2) -> f32 {
        let layout = self.terrain.layout;
        let middle = Spot { at: from.at.midpoint(to), ..from };
        let price = if !layout.has_tile_moves() {
            self.dearest_along(from, to)
        } else if self.fences.iter().any(|&(at, reach)| at.distance(middle) < reach + 1.8) {
            f32::INFINITY
        } else {
            self.terrain.least_cost(middle, self.tick)
        };
        if price.is_finite() { price * layout.length(to - from.at, self.tick) } else { price }
    }

    fn dearest_along(&self, from: Spot, to: Vec2) -> f32 {
        let Terrain { layout, walls, grounds, .. } = self.terrain;
        let slack = layout.slack(self.tick);
        let is_unrounded =
            layout.origin_at(self.tick) == Vec2::ZERO && layout.angle_at(self.tick) == 0.0;
        let hull = self.terrain.hull(self.tick, 0.0);
        let margin = match hull {
            // A gap exactly as wide as the agent is open.
            Hull::Square(side) if side.x == 0.5 && is_unrounded => -1e-6,
            // Arcs become tangents, up to 0.9% outside.
            _ => 0.01 * layout.clearance + 2.0 * slack,
        };
        if walls.iter().any(|wall| wall.meets(from, to, hull, margin)) {
            return f32::INFINITY;
        }
        let ends = [from, Spot { at: to, ..from }];
        let holds = |it: &&Piece| ends.iter().all(|&end| it.holds(end, hull, margin));
        let beneath = grounds.iter().filter(holds).map(|ground| ground.priority).max();
        let shows = |it: &&Piece| Some(it.priority) >= beneath && it.meets(from, to, hull, margin);
        let plain = if beneath.is_some() { 0.0 } else { layout.plain_price };
        grounds.iter().filter(shows).map(|ground| ground.cost).fold(plain, f32::max)
    }

    /// The cost from any spot to the cheapest of some sites, each with its own starting cost.
    pub fn costs_to(&self, sites: &[(Spot, f32)]) -> impl Fn(Spot) -> f32 + use<'_, 'a> {
        let mut costs = vec![f32::INFINITY; self.centers.len()];
        for &(site, own) in sites {
            let (index, cost) = self.nearest(site);
            costs[index] = costs[index].min(own + cost);
        }
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &(from, to, cost) in &self.steps {
                has_changed |= costs[to] + cost < costs[from];
                costs[from] = costs[from].min(costs[to] + cost);
            }
        }
        move |spot| {
            let (index, cost) = self.nearest(spot);
            costs[index] + cost
        }
    }
}
