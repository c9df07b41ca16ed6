//! A lower bound on the cost from a search's start to any point, which no link can undercut.
//!
//! Dijkstra's algorithm runs over the links alone, as if there were no walls and all ground were the
//! cheapest. It stops after the first few. Any route by a later link costs at least as much as the next
//! would have, and at least the straight way at the best rate of any link or ground. The bound is the greater
//! of those two, or less by the links that were found.

use glam::{DVec2, Vec2};
use wide::f64x2;

use super::ends::{EndId, FloorIndex, Floors, LinkEnds};
use crate::{
    base::metric::length_in_lanes,
    mesh::map::search::estimate::{least_by_any_link, lesser},
};

/// Each link that is found costs a pass over its floor's links, and then a little for every label.
const MOST_LINKS: usize = 64;

/// A value for each of sixteen entrances. A block's least is kept, so that finding a floor's takes few steps.
type Block = [f64x2; BLOCK / 2];
const BLOCK: usize = 16;

/// The values in blocks, with the last filled up by infinity.
fn blocks(values: impl Iterator<Item = f64>) -> Vec<Block> {
    let values: Vec<f64> = values.collect();
    let block = |own: &[f64]| {
        let value = |index: usize| own.get(index).copied().unwrap_or(f64::INFINITY);
        std::array::from_fn(|pair| f64x2::from_array([value(2 * pair), value(2 * pair + 1)]))
    };
    values.chunks(BLOCK).map(block).collect()
}

/// One floor's entrances, in columns so that a pass over them takes vector instructions.
pub(super) struct Entrances {
    ids: Vec<EndId>,
    costs: Vec<Block>,
    /// The normal of each lane of the metric.
    normals: Vec<DVec2>,
    /// For each lane, each entrance's value.
    lanes: Vec<Vec<Block>>,
    /// The cost of the floor's cheapest ground.
    rate: f64,
    /// The least that a unit of length in the plane costs, by that ground or by any of these links.
    best_rate: f64,
}

impl Entrances {
    pub(super) fn new(floors: &Floors, ends: &LinkEnds, floor: FloorIndex) -> Self {
        let domain = floors.domain(floor);
        let normals = domain.metric().world_normals();
        let rate = f64::from(domain.least_cost());
        let span = |id: EndId| {
            let [near, far] = [id, id.other()].map(|end| ends.get(end).point.position.as_dvec2());
            length_in_lanes(&normals, far - near)
        };
        // A link that costs as much as walking through walls, such as a door or a jump, lowers no bound.
        let is_a_gain = |&id: &EndId| {
            let cost = ends.get(id).cost;
            let far = ends.get(id.other()).spot.floor;
            ends.get(id).is_entrance() && (far != floor || cost < rate * span(id))
        };
        let ids: Vec<_> = ends.on(floor).iter().copied().filter(is_a_gain).collect();
        let position = |&id: &EndId| ends.get(id).point.position.as_dvec2();
        let values = |normal: DVec2| blocks(ids.iter().map(|id| normal.dot(position(id))));
        Self {
            costs: blocks(ids.iter().map(|&id| ends.get(id).cost)),
            lanes: normals.iter().copied().map(values).collect(),
            best_rate: ids.iter().map(|&id| ends.get(id).cost / span(id)).fold(rate, f64::min),
            normals,
            rate,
            ids,
        }
    }

    /// The cost of a straight line on the floor's cheapest ground.
    fn straight(&self, from: Vec2, to: Vec2) -> f64 {
        self.rate * self.length(from, to)
    }

    fn length(&self, from: Vec2, to: Vec2) -> f64 {
        length_in_lanes(&self.normals, to.as_dvec2() - from.as_dvec2())
    }
}

/// The bound for one start. Costs are in world units.
pub(super) struct LowerBound {
    /// By floor, the start and the exits of the links that were found, each with its least cost.
    pub(super) points: Vec<Vec<(Vec2, f64)>>,
    /// The least cost by any other link.
    pub(super) limit: f64,
    pub(super) start: Vec2,
    /// The least that a unit of length from the start costs by any route.
    pub(super) rate: f64,
}

/// The state of Dijkstra's algorithm for one floor's entrances.
#[derive(Clone, Default)]
struct Tentative {
    /// Each link's own cost, or infinity once it is found.
    own: Vec<Block>,
    /// The least cost at each link's exit so far, and the least of each block.
    costs: Vec<Block>,
    by_block: Vec<f64>,
    best_block: usize,
}

fn least_of(block: &Block) -> f64 {
    let [a, b] = block.iter().fold(block[0], |least, &pair| least.fast_min(pair)).to_array();
    lesser(a, b)
}

impl Tentative {
    fn least(&self) -> f64 {
        self.by_block.get(self.best_block).copied().unwrap_or(f64::INFINITY)
    }

    fn find_best(&mut self) {
        let blocks = self.by_block.iter().enumerate();
        self.best_block = blocks.min_by(|a, b| a.1.total_cmp(b.1)).map_or(0, |it| it.0);
    }

    /// Takes out the link with the least cost, and gives its place among the entrances.
    fn take_best(&mut self) -> Option<usize> {
        let least = Some(self.least()).filter(|it| it.is_finite())?;
        let block = self.best_block;
        let index =
            self.costs[block].iter().flat_map(|pair| pair.to_array()).position(|it| it == least)?;
        for column in [&mut self.own, &mut self.costs] {
            column[block][index / 2].as_mut_array()[index % 2] = f64::INFINITY;
        }
        self.by_block[block] = least_of(&self.costs[block]);
        self.find_best();
        Some(block * BLOCK + index)
    }

    /// Lowers the cost of each link that is cheaper by way of `point`, which is reached at `cost`.
    fn add_point(&mut self, entrances: &Entrances, point: Vec2, cost: f64) {
        // A floor's columns are made only when a first point reaches the floor.
        if self.own.is_empty() {
            self.own.clone_from(&entrances.costs);
            self.costs = vec![[f64x2::splat(f64::INFINITY); BLOCK / 2]; self.own.len()];
            self.by_block = vec![f64::INFINITY; self.own.len()];
        }
        let cost = f64x2::splat(cost);
        let rate = f64x2::splat(entrances.rate);
        for (block, (known, own)) in self.costs.iter_mut().zip(&self.own).enumerate() {
            let mut lengths = [f64x2::ZERO; BLOCK / 2];
            for (normal, values) in entrances.normals.iter().zip(&entrances.lanes) {
                let at = f64x2::splat(normal.dot(point.as_dvec2()));
                lengths
                    .iter_mut()
                    .zip(&values[block])
                    .for_each(|(sum, &value)| *sum += (value - at).abs());
            }
            for ((known, length), &own) in known.iter_mut().zip(lengths).zip(own) {
                *known = known.fast_min(cost + rate * length + own);
            }
            self.by_block[block] = least_of(known);
        }
        self.find_best();
    }
}

impl LowerBound {
    /// The least that any route from the start to a point can cost.
    pub(super) fn at(&self, entrances: &[Entrances], floor: FloorIndex, point: Vec2) -> f64 {
        let by = |&(known, cost): &(Vec2, f64)| cost + entrances[floor.0].straight(known, point);
        let straight = self.rate * entrances[floor.0].length(self.start, point);
        least_by_any_link(self.points[floor.0].iter().map(by), self.limit, straight)
    }

    pub(super) fn new(
        ends: &LinkEnds,
        entrances: &[Entrances],
        floor: FloorIndex,
        start: Vec2,
    ) -> Self {
        let rate = entrances.iter().map(|it| it.best_rate).fold(f64::INFINITY, f64::min);
        let mut this =
            Self { points: vec![Vec::new(); entrances.len()], limit: f64::INFINITY, start, rate };
        let mut floors = vec![Tentative::default(); entrances.len()];
        this.points[floor.0].push((start, 0.0));
        floors[floor.0].add_point(&entrances[floor.0], start, 0.0);
        for found in 0.. {
            let nearest =
                floors.iter_mut().zip(entrances).min_by(|a, b| a.0.least().total_cmp(&b.0.least()));
            let Some((near, own)) = nearest else { break };
            // Links are found by rising cost, so every link that is not yet found costs at least this much.
            this.limit = near.least();
            let Some(index) = near.take_best().filter(|_| found < MOST_LINKS) else { break };
            let exit = ends.get(own.ids[index].other());
            let far = exit.spot.floor.0;
            let point = exit.point.position;
            // An exit lowers no bound if a straight line from a listed point gets there as cheaply.
            let is_a_gain = this.points[far]
                .iter()
                .all(|&(known, cost)| this.limit < cost + entrances[far].straight(known, point));
            if is_a_gain {
                this.points[far].push((point, this.limit));
                floors[far].add_point(&entrances[far], point, this.limit);
            }
        }
        this
    }
}

#[cfg(test)]
mod tests {
    use glam::vec2;

    use super::*;
    use crate::{Bounds, Domain, Floor, Link};

    /// The bound from the origin of an empty floor, 1000 wide, to points on its lower edge.
    fn bounds_at<const N: usize>(links: &[Link], xs: [f32; N]) -> [f64; N] {
        let domain = Domain::builder(Bounds::new(Vec2::splat(-1.0), Vec2::splat(1000.0)))
            .metric(crate::Metric::L1)
            .build()
            .unwrap();
        let floors = Floors(vec![(Floor::GROUND, domain)]);
        let ends = LinkEnds::new(&floors, links);
        let entrances = [Entrances::new(&floors, &ends, FloorIndex(0))];
        let bound = LowerBound::new(&ends, &entrances, FloorIndex(0), Vec2::ZERO);
        xs.map(|x| bound.at(&entrances, FloorIndex(0), vec2(x, 0.0)))
    }

    fn jump(from: f32, to: f32, cost: f32) -> Link {
        Link::new(vec2(from, 0.0), vec2(to, 0.0), cost).one_way()
    }

    #[test]
    fn the_bound_takes_links_in_a_row_but_none_backward_or_shut() {
        let links = [
            jump(10.0, 50.0, 2.0),
            jump(55.0, 90.0, 1.0),
            jump(70.0, 1.0, 0.0),
            jump(0.0, 30.0, f32::INFINITY),
        ];
        assert_eq!(bounds_at(&links, [30.0, 70.0, 95.0]), [30.0, 32.0, 23.0]);
    }

    #[test]
    fn past_the_last_listed_link_the_bound_is_the_straight_way_at_the_best_rate() {
        // Ninety links in a row each cover 8 at a cost of 1, and only the first 64 are listed.
        let links: Vec<_> =
            (0..90u8).map(f32::from).map(|i| jump(8.0 * i, 8.0 * i + 8.0, 1.0)).collect();
        assert_eq!(bounds_at(&links, [81.0, 516.0, 720.0]), [11.0, 65.0, 90.0]);
    }
}
