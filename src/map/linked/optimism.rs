//! A lower bound on the cost from a search's start to any point, which no link can undercut.
//!
//! Dijkstra's algorithm runs over the links alone, as if there were no walls and all ground were the
//! cheapest. It stops after the first few. Any route by a later link costs at least as much as the next
//! would have, and at least the straight way at the best rate of any link or ground. The bound is the greater
//! of those two, or less by the links that were found.

use glam::{DVec2, Vec2};

use super::ends::{EndId, Ends, FloorIndex, Floors};
use crate::metric::length_in_lanes;

/// Each link that is found costs a pass over its floor's links, and then a little for every label.
const MOST_LINKS: usize = 64;

/// One floor's entrances, in columns so that a pass over them takes vector instructions.
pub(super) struct Entrances {
    ids: Vec<EndId>,
    costs: Vec<f64>,
    /// For each lane of the metric, its normal and each entrance's value.
    lanes: Vec<(DVec2, Vec<f64>)>,
    /// The cost of the floor's cheapest ground.
    rate: f64,
    /// The least that a unit of length in the plane costs, by that ground or by any of these links.
    best_rate: f64,
}

impl Entrances {
    pub(super) fn new(floors: &Floors, ends: &Ends, floor: FloorIndex) -> Self {
        let domain = floors.domain(floor);
        let (normals, rate) = (domain.metric().lane_normals(), f64::from(domain.least_cost()));
        let span = |id: EndId| {
            let [near, far] = [id, id.other()].map(|end| ends.get(end).point.position.as_dvec2());
            length_in_lanes(&normals, far - near)
        };
        // A link that costs as much as walking through walls, such as a door or a jump, lowers no bound.
        let is_a_gain = |&id: &EndId| {
            let (cost, far) = (ends.get(id).cost, ends.get(id.other()).spot.floor);
            cost.is_finite() && (far != floor || cost < rate * span(id))
        };
        let ids: Vec<_> = ends.on(floor).iter().copied().filter(is_a_gain).collect();
        let values = |normal: DVec2| {
            (
                normal,
                ids.iter().map(|&id| normal.dot(ends.get(id).point.position.as_dvec2())).collect(),
            )
        };
        Self {
            costs: ids.iter().map(|&id| ends.get(id).cost).collect(),
            lanes: normals.iter().copied().map(values).collect(),
            best_rate: ids.iter().map(|&id| ends.get(id).cost / span(id)).fold(rate, f64::min),
            rate,
            ids,
        }
    }

    fn straight(&self, from: Vec2, to: Vec2) -> f64 {
        self.rate * self.length(from, to)
    }

    fn length(&self, from: Vec2, to: Vec2) -> f64 {
        let step = to.as_dvec2() - from.as_dvec2();
        self.lanes.iter().map(|(normal, _)| normal.dot(step).abs()).sum::<f64>()
    }
}

/// In world units.
pub(super) struct LowerBound {
    /// By floor, the start and the exits of the links that were found, each with its least cost.
    pub(super) points: Vec<Vec<(Vec2, f64)>>,
    /// The least cost by any other link.
    pub(super) limit: f64,
    pub(super) start: Vec2,
    /// The least that a unit of length from the start costs by any route.
    pub(super) rate: f64,
}

/// What is known of one floor's entrances.
#[derive(Clone, Default)]
struct Tentative {
    /// The least cost at each link's exit so far. NaN once the link is found, which no minimum picks.
    costs: Vec<f64>,
    best: Option<usize>,
}

impl Tentative {
    fn least(&self) -> f64 {
        self.best.map_or(f64::INFINITY, |index| self.costs[index])
    }

    fn find_best(&mut self) {
        let mut least = [f64::INFINITY; 8];
        for chunk in self.costs.chunks(least.len()) {
            least
                .iter_mut()
                .zip(chunk)
                .for_each(|(it, &cost)| *it = if cost < *it { cost } else { *it });
        }
        let least = least.into_iter().fold(f64::INFINITY, f64::min);
        self.best = self.costs.iter().position(|&cost| cost == least);
    }

    fn add_point(&mut self, entrances: &Entrances, point: Vec2, cost: f64, lengths: &mut Vec<f64>) {
        lengths.clear();
        lengths.resize(entrances.ids.len(), 0.0);
        for (normal, values) in &entrances.lanes {
            let own = normal.dot(point.as_dvec2());
            lengths.iter_mut().zip(values).for_each(|(sum, value)| *sum += (value - own).abs());
        }
        self.costs.resize(lengths.len(), f64::INFINITY);
        for ((known, length), own) in self.costs.iter_mut().zip(&*lengths).zip(&entrances.costs) {
            let new = cost + entrances.rate * length + own;
            *known = if new < *known { new } else { *known };
        }
        self.find_best();
    }
}

impl LowerBound {
    pub(super) fn at(&self, entrances: &[Entrances], floor: FloorIndex, point: Vec2) -> f64 {
        let by = |&(known, cost): &(Vec2, f64)| cost + entrances[floor.0].straight(known, point);
        let by_others = self.limit.max(self.rate * entrances[floor.0].length(self.start, point));
        self.points[floor.0].iter().map(by).fold(by_others, f64::min)
    }

    pub(super) fn new(
        ends: &Ends,
        entrances: &[Entrances],
        floor: FloorIndex,
        start: Vec2,
    ) -> Self {
        let rate = entrances.iter().map(|it| it.best_rate).fold(f64::INFINITY, f64::min);
        let mut this =
            Self { points: vec![Vec::new(); entrances.len()], limit: f64::INFINITY, start, rate };
        let (mut floors, mut lengths) = (vec![Tentative::default(); entrances.len()], Vec::new());
        this.points[floor.0].push((start, 0.0));
        floors[floor.0].add_point(&entrances[floor.0], start, 0.0, &mut lengths);
        for found in 0.. {
            let nearest =
                floors.iter_mut().zip(entrances).min_by(|a, b| a.0.least().total_cmp(&b.0.least()));
            let Some((near, own)) = nearest else { break };
            this.limit = near.least();
            let Some(index) = near.best.filter(|_| found < MOST_LINKS) else { break };
            near.costs[index] = f64::NAN;
            let exit = ends.get(own.ids[index].other());
            let (far, point) = (exit.spot.floor.0, exit.point.position);
            let is_a_gain = this.points[far]
                .iter()
                .all(|&(known, cost)| this.limit < cost + entrances[far].straight(known, point));
            if !is_a_gain || ends.get(own.ids[index]).spot.floor.0 != far {
                near.find_best();
            }
            if is_a_gain {
                this.points[far].push((point, this.limit));
                floors[far].add_point(&entrances[far], point, this.limit, &mut lengths);
            }
        }
        this
    }
}
