//! Dijkstra under any tile rules, over floors and links. It counts places in quarters of a tile.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, BinaryHeap, HashMap, HashSet},
};

use bevy_l1_path::{
    FloorPoint, StepCost, TileGrid, TileMoves, TileShape,
    glam::{IVec2, UVec2, Vec2, ivec2},
};

use super::world::{Goal, World, floor_at};
use crate::tile_moves::search::{all_tiles, quarters};

/// A floor, and the first of the tiles that an agent covers.
pub type Place = (usize, [i32; 2]);

pub struct Graph<'a> {
    world: &'a World,
    /// The first two are the grid's axes.
    sides: Vec<IVec2>,
    /// The dearest tile under an agent at each free place.
    costs: HashMap<Place, f64>,
    /// The two tiles of each thin wall, in both orders.
    fences: HashSet<[Place; 2]>,
}

fn cost_of(world: &World, grid: &TileGrid, tile: UVec2) -> f64 {
    let prices = &world.settings.prices;
    let ground = match grid.ground(tile) {
        _ if grid.is_blocked(tile) => f32::INFINITY,
        ground if ground.is_plain() => prices.plain(),
        ground => prices.of(ground),
    };
    let added =
        grid.cost_layers().map(|it| f64::from(it.get(tile) * prices.layer_weight(it.name())));
    f64::from(ground) + added.sum::<f64>()
}

fn moved((floor, at): Place, offset: IVec2) -> Place {
    (floor, (IVec2::from(at) + offset).into())
}

impl<'a> Graph<'a> {
    pub fn new(world: &'a World) -> Self {
        let shape = world.layout.shape;
        let half = match shape {
            TileShape::Rectangle => vec![ivec2(4, 0), ivec2(0, 4)],
            TileShape::Diamond | TileShape::Staggered => vec![ivec2(2, -2), ivec2(2, 2)],
            TileShape::HexRow | TileShape::HexRowOdd | TileShape::HexRowEven => {
                vec![ivec2(4, 0), ivec2(2, 3), ivec2(-2, 3)]
            }
            _ => vec![ivec2(3, 2), ivec2(0, 4), ivec2(-3, 2)],
        };
        let mut tiles = HashMap::new();
        for (floor, grid) in world.grids.iter().enumerate() {
            for tile in all_tiles(grid.size()) {
                tiles.insert((floor, quarters(shape, tile).into()), cost_of(world, grid, tile));
            }
        }
        let place = |center: Vec2| (0, ((center - 0.5) * 4.0).as_ivec2().into());
        let fences = world.fences.iter().flat_map(|&[a, b]| [[a, b], [b, a]]);
        let fences: HashSet<[Place; 2]> = fences.map(|it| it.map(place)).collect();
        let size = world.settings.rules.agent_size();
        let under_agent = |place: Place| {
            let cost = |offset: UVec2| {
                let tile = moved(place, half[0] * offset.x as i32 + half[1] * offset.y as i32);
                let is_split = |axis: usize| {
                    offset[axis] + 1 < size && fences.contains(&[tile, moved(tile, half[axis])])
                };
                tiles.get(&tile).filter(|_| !is_split(0) && !is_split(1)).copied()
            };
            all_tiles(UVec2::splat(size))
                .map(|it| cost(it).unwrap_or(f64::INFINITY))
                .fold(0.0, f64::max)
        };
        let costs = tiles.keys().map(|&it| (it, under_agent(it))).filter(|it| it.1.is_finite());
        let costs = costs.collect();
        let sides = half.iter().copied().chain(half.iter().map(|side| -side)).collect();
        Self { world, sides, costs, fences }
    }

    /// Every place, free or not, whose first tile is in the grid.
    pub fn places(&self) -> Vec<Place> {
        let tiles = || all_tiles(self.world.size()).map(|it| quarters(self.world.layout.shape, it));
        (0..self.world.grids.len())
            .flat_map(|floor| tiles().map(move |it| (floor, it.into())))
            .collect()
    }

    pub fn cost(&self, place: Place) -> f64 {
        *self.costs.get(&place).unwrap_or(&f64::INFINITY)
    }

    /// The sum of both axes, `count` times.
    fn along_both_axes(&self, count: u32) -> IVec2 {
        (self.sides[0] + self.sides[1]) * count as i32
    }

    fn to_middle(&self) -> IVec2 {
        self.along_both_axes(self.world.settings.rules.agent_size() - 1) / 2
    }

    /// Where an agent stands.
    pub fn point(&self, (floor, at): Place) -> FloorPoint {
        let middle = (IVec2::from(at) + self.to_middle()).as_vec2() / 4.0 + 0.5;
        floor_at(floor).at(self.world.layout.transform.transform_point2(middle))
    }

    pub fn place(&self, point: FloorPoint) -> Place {
        let to_grid = self.world.layout.transform.as_daffine2().inverse();
        let at = (to_grid.transform_point2(point.position.into()) - 0.5) * 4.0;
        assert!(at.distance(at.round()) < 0.05, "{point:?} is no centre");
        (point.floor.number() as usize, (at.round().as_ivec2() - self.to_middle()).into())
    }

    /// The place of an agent whose own tile this is.
    pub fn place_on(&self, floor: usize, tile: UVec2) -> Place {
        let to_own = self.along_both_axes((self.world.settings.rules.agent_size() - 1) / 2);
        (floor, (quarters(self.world.layout.shape, tile) - to_own).into())
    }

    /// Each move, with the two side steps that it passes between if it crosses a corner.
    fn moves(&self) -> impl Iterator<Item = (IVec2, Option<[IVec2; 2]>)> {
        let corners = if self.world.layout.moves == TileMoves::Eight { 0..4 } else { 0..0 };
        let pairs = corners.map(|index| [self.sides[index], self.sides[(index + 1) % 4]]);
        self.sides.iter().map(|&side| (side, None)).chain(pairs.map(|it| (it[0] + it[1], Some(it))))
    }

    fn step(&self, from: Place, (offset, beside): (IVec2, Option<[IVec2; 2]>)) -> f64 {
        let rules = self.world.settings.rules;
        let to = moved(from, offset);
        let is_fenced =
            |by: Place| self.fences.contains(&[from, by]) || self.fences.contains(&[by, to]);
        // A larger agent would have the wall under it after the step.
        let passed = beside.map_or([to; 2], |sides| sides.map(|side| moved(from, side)));
        if rules.agent_size() == 1 && passed.into_iter().any(is_fenced) {
            return f64::INFINITY;
        }
        let entered = self.cost(to);
        let mut touched = vec![self.cost(from), entered];
        if let Some(beside) = beside {
            let beside = beside.map(|side| self.cost(moved(from, side)));
            let may_cut = rules.cuts_corners() && beside.iter().any(|it| it.is_finite());
            touched.extend(beside.into_iter().filter(|it| it.is_finite() || !may_cut));
        }
        let dearest = touched.into_iter().fold(0.0, f64::max);
        let pays_entered = rules.step_cost() == StepCost::Entered && dearest.is_finite();
        (if pays_entered { entered } else { dearest }) * beside.map_or(1.0, |_| 2f64.sqrt())
    }

    /// What a straight run of one move costs. It is infinite if the places are not in such a line.
    pub fn run(&self, from: Place, to: Place) -> f64 {
        let offset = IVec2::from(to.1) - IVec2::from(from.1);
        let along = |way: (IVec2, _)| {
            let count = offset.dot(way.0) / way.0.length_squared();
            let steps = (0..count).map(|index| self.step(moved(from, way.0 * index), way));
            (count >= 0 && way.0 * count == offset).then(|| steps.sum())
        };
        self.moves().find_map(along).unwrap_or(f64::INFINITY)
    }

    /// The cost from each place to its nearest goal, or with `is_outward` from that goal to the place.
    pub fn distances(&self, goals: &[Goal], is_outward: bool) -> BTreeMap<Place, f64> {
        let mut crossings = Vec::new();
        for link in &self.world.links {
            let [a, b] = link.ends().map(|end| self.place(end));
            crossings.push((if is_outward { [a, b] } else { [b, a] }, link.cost()));
            if !link.is_one_way() {
                crossings.push((if is_outward { [b, a] } else { [a, b] }, link.cost()));
            }
        }
        // The bits of costs are ordered as the costs are.
        let entry = |place: Place, cost: f64| Reverse((cost.to_bits(), place));
        let mut pending: BinaryHeap<_> =
            goals.iter().map(|&(point, cost)| entry(self.place(point), cost.into())).collect();
        let mut known = BTreeMap::new();
        while let Some(Reverse((bits, place))) = pending.pop() {
            let distance = f64::from_bits(bits);
            if (distance + self.cost(place)).is_infinite() || known.contains_key(&place) {
                continue;
            }
            known.insert(place, distance);
            for way in self.moves() {
                let next = moved(place, if is_outward { way.0 } else { -way.0 });
                if !known.contains_key(&next) {
                    let from = if is_outward { place } else { next };
                    pending.push(entry(next, distance + self.step(from, way)));
                }
            }
            for &([_, next], cost) in crossings.iter().filter(|it| it.0[0] == place) {
                pending.push(entry(next, distance + f64::from(cost)));
            }
        }
        known
    }
}
