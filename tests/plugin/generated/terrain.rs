//! The walls and the ground of a scene on one tick, worked out without the engine.

use bevy::prelude::*;
use rustc_hash::FxHashMap;

use super::{
    layout::{Layout, Spot},
    scene::*,
};

/// A convex wall, or a convex patch of ground.
pub struct Piece {
    floor: u32,
    /// Counter-clockwise.
    pub corners: Vec<Vec2>,
    bounds: Rect,
    pub cost: f32,
    pub priority: u32,
    /// The tick on which it came.
    pub since: u32,
}

/// The shape that agents keep clear of walls.
#[derive(Clone, Copy)]
pub enum Hull {
    Disc(f32),
    /// By the offset to the middle of a side.
    Square(Vec2),
}

impl Hull {
    pub const POINT: Self = Self::Disc(0.0);

    fn extent(self, way: Vec2) -> f32 {
        match self {
            Self::Disc(radius) => radius,
            Self::Square(side) => side.dot(way).abs() + side.perp_dot(way).abs(),
        }
    }
}

fn distance_to_step(point: Vec2, [from, to]: [Vec2; 2]) -> f32 {
    let share = (point - from).dot(to - from) / from.distance_squared(to).max(f32::MIN_POSITIVE);
    point.distance(from.lerp(to, share.clamp(0.0, 1.0)))
}

impl Piece {
    fn new(floor: u32, corners: Vec<Vec2>, cost: f32, since: u32) -> Self {
        let bounds = corners.iter().fold(Rect::EMPTY, |all, &corner| all.union_point(corner));
        Self { floor, corners, bounds, cost, priority: 0, since }
    }

    fn sides(&self) -> impl Iterator<Item = [Vec2; 2]> {
        let next = self.corners.iter().cycle().skip(1);
        self.corners.iter().zip(next).map(|(&from, &to)| [from, to])
    }

    /// Whether the hull round a point is wholly inside, by more than `margin`.
    pub fn holds(&self, spot: Spot, hull: Hull, margin: f32) -> bool {
        let is_behind = |[from, to]: [Vec2; 2]| {
            let inward = (to - from).perp().normalize();
            inward.dot(spot.at - from) > hull.extent(inward) + margin
        };
        spot.floor == self.floor
            && self.bounds.inflate(margin.abs()).contains(spot.at)
            && self.sides().all(is_behind)
    }

    /// Whether a hull that goes straight from a spot to a point comes nearer than `margin`. A negative
    /// margin is a depth.
    pub fn meets(&self, from: Spot, to: Vec2, hull: Hull, margin: f32) -> bool {
        let swept = Rect::from_corners(from.at, to).inflate(hull.extent(Vec2::X) + margin.abs());
        let is_apart =
            swept.min.cmpgt(self.bounds.max).any() || swept.max.cmplt(self.bounds.min).any();
        from.floor == self.floor && !is_apart && self.gap([from.at, to], hull) < margin
    }

    /// Two convex shapes are apart if and only if a side of one parts them.
    fn gap(&self, step: [Vec2; 2], hull: Hull) -> f32 {
        let side = if let Hull::Square(side) = hull { side } else { Vec2::ZERO };
        let gap_along = |way: Vec2| {
            let wall = self.corners.iter().map(|it| it.dot(way)).fold(f32::MIN, f32::max);
            step[0].dot(way).min(step[1].dot(way)) - wall - Hull::Square(side).extent(way)
        };
        let own = [step[1] - step[0], side, side.perp()].into_iter().flat_map(|it| [it, -it]);
        let ways = self.sides().map(|[from, to]| from - to).chain(own);
        let ways = ways.filter_map(|way| way.perp().try_normalize());
        let parted = ways.map(gap_along).fold(f32::MIN, f32::max);
        match hull {
            Hull::Disc(radius) if parted > 0.0 => {
                let to_sides =
                    self.sides().flat_map(|it| step.map(|end| distance_to_step(end, it)));
                let to_corners = self.corners.iter().map(|&it| distance_to_step(it, step));
                to_sides.chain(to_corners).fold(f32::MAX, f32::min) - radius
            }
            Hull::Disc(radius) => parted - radius,
            Hull::Square(_) => parted,
        }
    }
}

pub struct Terrain<'a> {
    pub layout: &'a Layout,
    /// The last tick on which it changed.
    pub since: u32,
    /// With the ground outside the area.
    pub walls: Vec<Piece>,
    pub grounds: Vec<Piece>,
    /// With tile moves, each tile's cost by its floor and its steps from the first.
    tile_costs: FxHashMap<(u32, IVec2), f32>,
}

impl<'a> Terrain<'a> {
    pub fn new(layout: &'a Layout, tick: u32) -> Self {
        let mut terrain = Self {
            layout,
            since: tick,
            walls: Vec::new(),
            grounds: Vec::new(),
            tile_costs: FxHashMap::default(),
        };
        terrain.add_tiles(tick);
        terrain.add_edges();
        for shape in layout.shapes.iter().filter(|shape| shape.span.holds(tick)) {
            let Spot { floor, at } = layout.spot(shape.at);
            let corners = shape.outline().into_iter().map(|corner| at + corner).collect();
            let piece = Piece::new(floor, corners, layout.price(shape.soil), shape.span.from);
            terrain.add(Piece { priority: shape.priority, ..piece }, shape.soil);
        }
        if layout.has_tile_moves() {
            terrain.tile_costs = terrain.centers().map(|it| terrain.priced_tile(it)).collect();
        }
        terrain
    }

    fn add(&mut self, piece: Piece, soil: Soil) {
        if soil == Soil::Wall { self.walls.push(piece) } else { self.grounds.push(piece) }
    }

    fn tile_corners(&self, tile: IVec2) -> Vec<Vec2> {
        let first = self.layout.grid.tile_polygon(UVec2::ZERO);
        let placed = |&it: &Vec2| self.layout.center(tile) + (it - 0.5) * self.layout.tile_size();
        first.outer().iter().map(placed).collect()
    }

    fn add_tiles(&mut self, tick: u32) {
        let layout = self.layout;
        for (index, tile) in layout.tiles.iter().enumerate() {
            let is_here = |other: &&Tile| layout.tile(other.at) == layout.tile(tile.at);
            let is_covered =
                layout.tiles[index + 1..].iter().filter(is_here).any(|it| it.span.holds(tick));
            if tile.span.holds(tick) && !is_covered {
                let changes = layout.tiles.iter().filter(is_here).flat_map(|it| it.span.ends());
                let since = changes.filter(|&change| change <= tick).fold(0, u32::max);
                let (floor, at) = layout.tile(tile.at);
                let piece =
                    Piece::new(floor, self.tile_corners(at), layout.price(tile.soil), since);
                self.add(piece, tile.soil);
            }
        }
    }

    fn add_edges(&mut self) {
        for floor in 0..=self.layout.upper_floors {
            let outlines: Vec<Vec<Vec2>> = match self.layout.area {
                Area::Unbounded => Vec::new(),
                Area::Bounded => {
                    let Rect { min, max } = self.layout.bounds();
                    let corners = [min, vec2(max.x, min.y), max, vec2(min.x, max.y)];
                    let shifts = (0..9).filter(|&it| it != 4).map(|it| ivec2(it % 3, it / 3) - 1);
                    let shifted = |by: IVec2| corners.map(|it| it + by.as_vec2() * (max - min));
                    shifts.map(|by| shifted(by).into()).collect()
                }
                _ => {
                    let size = self.layout.grid_size(floor).as_ivec2();
                    // A staggered tile touches the one two rows on.
                    let all =
                        (-2..size.y + 2).flat_map(|y| (-2..size.x + 2).map(move |x| ivec2(x, y)));
                    let ring = all.filter(|it| it.min_element() < 0 || it.cmpge(size).any());
                    ring.map(|tile| self.tile_corners(tile)).collect()
                }
            };
            self.walls
                .extend(outlines.into_iter().map(|it| Piece::new(floor, it, f32::INFINITY, 0)));
        }
    }

    /// Of every tile.
    pub fn centers(&self) -> impl Iterator<Item = Spot> + use<'a> {
        let layout = self.layout;
        (0..=layout.upper_floors).flat_map(move |floor| {
            let size = layout.grid_size(floor).as_ivec2();
            let tiles = (0..size.y).flat_map(move |y| (0..size.x).map(move |x| ivec2(x, y)));
            tiles.map(move |tile| Spot { floor, at: layout.center(tile) })
        })
    }

    /// A shape takes the tiles whose centres it covers or touches.
    fn priced_tile(&self, center: Spot) -> ((u32, IVec2), f32) {
        let is_blocked = self.walls.iter().any(|wall| wall.holds(center, Hull::POINT, -1e-5));
        let cost = if is_blocked { f32::INFINITY } else { self.ground_at(center) };
        ((center.floor, self.layout.steps_to(center.at).round().as_ivec2()), cost)
    }

    /// The highest priority wins, and then the dearest.
    fn ground_at(&self, spot: Spot) -> f32 {
        let here = self.grounds.iter().filter(|ground| ground.holds(spot, Hull::POINT, -1e-5));
        let top = here.max_by_key(|ground| (ground.priority, ground.cost.to_bits()));
        top.map_or(self.layout.plain_price, |ground| ground.cost)
    }

    /// The area's clearance, less `shrink`. A square one keeps to the world's axes.
    pub fn hull(&self, tick: u32, shrink: f32) -> Hull {
        let size = (self.layout.clearance - shrink).max(0.0);
        match self.layout.has_square_clearance {
            _ if self.layout.has_tile_moves() => Hull::POINT,
            true => Hull::Square(Vec2::from_angle(-self.layout.angle_at(tick)) * size),
            false => Hull::Disc(size),
        }
    }

    /// What an agent pays here at the least. It may pay more for a corner of ground that pokes into its
    /// hull between the points that this looks at.
    pub fn least_cost(&self, spot: Spot, tick: u32) -> f32 {
        let slack = self.layout.slack(tick);
        if self.layout.has_tile_moves() {
            let steps = self.layout.steps_to(spot.at);
            let corners = [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE].map(|it| steps.floor() + it);
            let is_paid = |it: &Vec2| self.layout.rings(steps - it) < 1.0 - 4.0 * slack;
            let cost = |it: Vec2| self.tile_costs.get(&(spot.floor, it.as_ivec2())).copied();
            let paid = corners.into_iter().filter(is_paid);
            return paid.map(|it| cost(it).unwrap_or(f32::INFINITY)).fold(0.0, f32::max);
        }
        if self.grounds.is_empty() {
            return self.layout.plain_price;
        }
        let ways = [Vec2::X, Vec2::ONE, Vec2::Y, vec2(-1.0, 1.0)];
        let ways = ways.into_iter().flat_map(|way| [way, -way]);
        let cost_at = |offset: Vec2| self.ground_at(Spot { at: spot.at + offset, ..spot });
        if self.layout.clearance == 0.0 {
            // On a border the cheaper side counts.
            let beside = ways.map(|way| cost_at(way * 2.0 * slack));
            return beside.fold(cost_at(Vec2::ZERO), f32::min);
        }
        let rim = ways.map(|way| match self.hull(tick, 2.0 * slack) {
            Hull::Disc(radius) => way.normalize() * radius,
            Hull::Square(side) => side.rotate(way),
        });
        rim.map(cost_at).fold(cost_at(Vec2::ZERO), f32::max)
    }

    pub fn costs(&self) -> impl Iterator<Item = f32> {
        let all = self.grounds.iter().map(|ground| ground.cost).chain([self.layout.plain_price]);
        all.filter(|cost| cost.is_finite())
    }

    pub fn cheapest(&self) -> f32 {
        self.costs().fold(f32::MAX, f32::min)
    }
}
