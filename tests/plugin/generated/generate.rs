//! Draws a scene from a seed. Each feature is in some scenes and not in others, so that any two meet often
//! and most scenes stay small.

use bevy_l1_path::TileShape;
use fastrand::Rng;

use super::scene::*;

/// One scene in this many has a crowd large enough for the plugin to treat it differently.
pub const LARGE_CROWD_EVERY: u64 = 2500;

/// Changes come within this many ticks, while most walks are under way.
const BUSY_TICKS: u32 = 40;

struct Dice {
    rng: Rng,
    scene: Scene,
    has_costs: bool,
    has_edits: bool,
    has_bodies: bool,
}

pub fn has_a_large_crowd(seed: u64) -> bool {
    (seed + 1).is_multiple_of(LARGE_CROWD_EVERY)
}

pub fn scene_of(seed: u64) -> Scene {
    let mut rng = Rng::with_seed(seed);
    let mut dice = Dice {
        has_costs: rng.bool(),
        has_edits: rng.u8(..5) < 2,
        has_bodies: rng.bool(),
        scene: Scene { variation: rng.u32(..1000), ..Scene::default() },
        rng,
    };
    let is_large = has_a_large_crowd(seed);
    dice.grid(is_large);
    dice.area(is_large);
    dice.placement();
    dice.terrain(is_large);
    dice.scene.links = dice.links();
    dice.scene.goals = dice.several(1, 2, Dice::goal);
    dice.scene.probes = dice.several(3, 3, Dice::place);
    for _ in 0..dice.rng.u32(1..=4) {
        let squad = dice.squad();
        dice.scene.squads.push(squad);
    }
    if is_large {
        dice.large_crowd();
    }
    if dice.one_in(8) {
        dice.scene.saves = dice.several(1, 2, Dice::tick);
    }
    if dice.scene.has_tile_moves() {
        dice.scene.engine =
            [Engine::Mesh, Engine::Tiles, Engine::Tiles, Engine::Chosen][dice.rng.usize(..4)];
    }
    if dice.scene.has_tile_moves() && !is_large && dice.one_in(3) {
        dice.occupants();
    }
    dice.scene
}

impl Dice {
    fn one_in(&mut self, count: u32) -> bool {
        self.rng.u32(..count) == 0
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    /// In hundredths, which print well.
    fn between(&mut self, least: f32, most: f32) -> f32 {
        ((least + self.rng.f32() * (most - least)) * 100.0).round() / 100.0
    }

    fn several<T>(&mut self, least: u32, most: u32, draw: fn(&mut Self) -> T) -> Vec<T> {
        (0..self.rng.u32(least..=most)).map(|_| draw(self)).collect()
    }

    fn tick(&mut self) -> u32 {
        self.rng.u32(1..BUSY_TICKS)
    }

    fn grid(&mut self, is_large: bool) {
        let shape = if self.one_in(3) { TileShape::Rectangle } else { self.pick(TileShape::ALL) };
        self.scene.shape = format!("{shape:?}");
        self.scene.size =
            if is_large { (18, 14) } else { (self.rng.u32(3..=9), self.rng.u32(2..=7)) };
        self.scene.tile_height = self.pick(&[1.0, 1.0, 1.0, 8.0 / 7.0, 0.75]);
        self.scene.scale = self.pick(&[1.0, 1.0, 16.0, 28.0, 0.3]);
        self.scene.upper_floors = self.pick(&[0, 0, 0, 1, 1, 2]);
        if self.scene.upper_floors > 0 && self.one_in(5) {
            self.scene.upper_inset = self.rng.u32(1..=2);
        }
    }

    fn area(&mut self, is_large: bool) {
        use Area::*;
        self.scene.area =
            self.pick(&[Bounded, Bounded, Unbounded, OnTiles, SideMoves, SideMoves, CornerMoves]);
        if !self.scene.has_tile_moves() {
            self.scene.orientations = self.pick(&[2, 2, 3, 4, 4, 12]);
            self.scene.has_square_clearance = self.one_in(2);
            self.scene.clearance = self.pick(&[0.0, 0.15, 0.25, 0.3]);
            let has_squares = self.scene.shape == "Rectangle" && self.scene.tile_height == 1.0;
            if has_squares && self.scene.has_square_clearance && !is_large && self.one_in(3) {
                self.scene.clearance = 0.5;
            }
        }
        if self.has_costs {
            self.scene.plain_price = self.pick(&[1.0, 1.0, 1.0, 3.0]);
            self.scene.water_price = self.pick(&[f32::INFINITY, f32::INFINITY, 1.0, 2.0]);
        }
        self.scene.ticks_a_second = self.pick(&[20, 20, 20, 30, 30, 60]);
        self.scene.rebuild_ticks = self.pick(&[0, 0, 1, 3]);
    }

    fn placement(&mut self) {
        if self.one_in(3) {
            let far = self.pick(&[10.0, 100.0, 1000.0]) * self.scene.scale;
            self.scene.origin = (self.between(-far, far), self.between(-far, far));
        }
        if self.one_in(6) {
            self.scene.angle = self.between(-3.0, 3.0);
        }
        self.scene.is_in_xz = self.one_in(8);
        // A ship that moves is built anew on every tick, which makes it the dearest feature.
        if self.one_in(12) {
            let mut ship = Ship::default();
            if self.one_in(3) {
                ship.velocity = (self.between(-6.0, 6.0), self.between(-6.0, 6.0));
            }
            if self.one_in(4) {
                ship.turn = self.between(-0.03, 0.03);
                ship.turning_ticks = self.tick();
            }
            self.scene.ship = Some(ship);
        }
    }

    fn center(&mut self) -> Place {
        let floor = self.rng.u32(..=self.scene.upper_floors);
        let inset = if floor > 0 { self.scene.upper_inset } else { 0 };
        let x = self.rng.u32(..self.scene.size.0 - inset);
        Place { x, y: self.rng.u32(..self.scene.size.1), floor, off: (0.0, 0.0) }
    }

    fn shifted(&mut self, center: Place) -> Place {
        if self.scene.has_tile_moves() || self.one_in(2) {
            return center;
        }
        Place { off: (self.between(-0.3, 0.3), self.between(-0.3, 0.3)), ..center }
    }

    /// Seldom on a tile that is a wall from the start.
    fn place(&mut self) -> Place {
        let mut center = self.center();
        for _ in 0..3 {
            let is_wall = |it: &Tile| it.at == center && it.soil == Soil::Wall && it.span.holds(0);
            if self.scene.tiles.iter().any(is_wall) {
                center = self.center();
            }
        }
        self.shifted(center)
    }

    fn span(&mut self, changes_one_in: u32) -> Span {
        if !self.has_edits || !self.one_in(changes_one_in) {
            return Span::default();
        }
        let from = if self.one_in(3) { 0 } else { self.tick() };
        Span { from, until: (from == 0 || self.one_in(4)).then(|| from + self.tick()) }
    }

    fn soil(&mut self) -> Soil {
        if !self.has_costs || self.one_in(3) {
            return Soil::Wall;
        }
        let cost = self.pick(&[0.5, 0.5, 1.0, 2.0, 3.0, 3.0, 5.0, 1000.0]);
        if self.one_in(6) { Soil::Water } else { Soil::Cost(cost) }
    }

    fn terrain(&mut self, is_large: bool) {
        let (columns, rows) = self.scene.size;
        let tiles = columns * rows * (self.scene.upper_floors + 1);
        let most = if is_large { 8 } else { (tiles / 3).min(20) };
        self.scene.tiles =
            self.several(0, most, |it| Tile { at: it.center(), soil: it.soil(), span: it.span(6) });
        if !is_large && self.one_in(4) {
            self.wall_with_a_door();
        }
        if self.one_in(2) {
            self.scene.shapes = self.several(1, 3, Self::shape);
        }
    }

    fn wall_with_a_door(&mut self) {
        let door = self.center();
        let soil = self.soil();
        let column = (0..self.scene.size.1).map(|y| Place { y, ..door });
        let wall = column.filter(|&at| at != door).map(|at| Tile { at, soil, ..Tile::default() });
        self.scene.tiles.extend(wall);
        let span = self.span(1);
        if span != Span::default() {
            self.scene.tiles.push(Tile { at: door, soil: Soil::Wall, span });
        }
    }

    fn shape(&mut self) -> Shape {
        let center = self.center();
        let half_size = match self.rng.u8(..4) {
            0 => (0.15, 0.15),
            1 => (self.between(0.5, 2.5), self.pick(&[0.02, 0.25, 0.5])),
            2 => (0.5, 0.5),
            _ => (self.between(0.2, 1.3), self.between(0.2, 1.3)),
        };
        Shape {
            at: self.shifted(center),
            half_size,
            angle: if self.one_in(2) { self.between(0.0, 3.0) } else { 0.0 },
            corners: self.pick(&[4, 4, 4, 3, 7]),
            soil: self.soil(),
            priority: self.rng.u32(..3),
            span: self.span(2),
        }
    }

    fn links(&mut self) -> Vec<Link> {
        let floors = self.scene.upper_floors;
        let more = if self.one_in(3) { self.rng.u32(1..=3) } else { 0 };
        let mut links = self.several(floors + more, floors + more, Self::link);
        for (floor, stairs) in (0..floors).zip(&mut links) {
            stairs.from.floor = floor;
            stairs.to.floor = floor + 1;
        }
        // Of two links that are alike, messages may name either.
        let mut known = Vec::new();
        links.retain(|link| {
            let ride = (std::mem::discriminant(&link.ride), link.capacity);
            let key = (link.from, link.to, link.cost, ride);
            let is_new = !known.contains(&key);
            known.push(key);
            is_new
        });
        links
    }

    fn link(&mut self) -> Link {
        let from = self.place();
        let ticks = self.rng.u32(..12);
        let to = self.place();
        let is_ladder = to.floor != from.floor && self.one_in(3);
        Link {
            from,
            to: if is_ladder { Place { floor: to.floor, ..from } } else { to },
            cost: self.pick(&[0.0, 0.5, 1.0, 4.0]),
            ride: self.pick(&[Ride::Instant, Ride::Glide, Ride::Manual(ticks)]),
            is_one_way: self.one_in(4),
            capacity: self.pick(&[0, 0, 1, 2]),
            span: self.span(4),
            is_switched: self.one_in(2),
        }
    }

    fn goal(&mut self) -> Goal {
        let mut goal = Goal { at: self.place(), is_expanded: !self.one_in(4), ..Goal::default() };
        if self.has_edits && self.one_in(4) {
            goal.moves_at = Some(self.tick());
            goal.moves_to = self.place();
        }
        if self.one_in(4) {
            let site = |it: &mut Self| Site { at: it.place(), cost: it.pick(&[0.0, 0.0, 2.0]) };
            goal.more_sites = self.several(1, 2, site);
        }
        goal
    }

    fn order(&mut self) -> Order {
        let goal = self.rng.u32(..self.scene.goals.len() as u32);
        let squads = self.scene.squads.len() as u32;
        match self.rng.u8(..12) {
            0 | 1 => Order::Stay,
            2 if squads > 0 => Order::Follow(self.rng.u32(..squads)),
            3 => Order::Entity(goal),
            // A point stays behind when a ship moves.
            4..8 if self.scene.ship.is_none() => Order::Point(self.place()),
            _ => Order::Goal(goal),
        }
    }

    fn squad(&mut self) -> Squad {
        let mut squad = Squad {
            at: self.place(),
            count: self.pick(&[1, 1, 1, 1, 2, 4, 6]),
            order: self.order(),
            keeps_formation: self.one_in(3),
            speed: if self.one_in(2) { 5.0 } else { self.between(3.0, 7.0) },
            is_oriented: self.one_in(3),
            is_strict: self.one_in(6),
            is_driven: self.one_in(6),
            has_speed_by_ground: self.has_costs && self.one_in(3),
            acceleration: self.one_in(6).then(|| self.between(6.0, 30.0)),
            arrival_distance: self.pick(&[0.0, 0.0, 0.0, 0.1, 0.6, 1.5]),
            ..Squad::default()
        };
        if squad.is_driven {
            // The manual asks for this.
            squad.arrival_distance = squad.arrival_distance.max(0.1);
        }
        if self.has_bodies && !self.one_in(6) {
            let clearance = self.scene.clearance;
            let fits = clearance > 0.0 && !self.one_in(3);
            squad.radius = Some(if fits { clearance } else { self.between(0.12, 0.35) });
            squad.is_solid = self.one_in(4);
            squad.priority = self.pick(&[0, 0, 0, 1]);
            squad.is_fixed = squad.order == Order::Stay && self.one_in(3);
        }
        if self.has_edits && self.one_in(2) {
            squad.later = self.several(1, 2, Self::change);
        }
        squad
    }

    /// Turns most squads into occupants. The others walk through those.
    fn occupants(&mut self) {
        let has_teams = self.one_in(4);
        for index in 0..self.scene.squads.len() {
            let squad = self.scene.squads[index].clone();
            self.scene.squads[index] = Squad {
                holds_a_tile: !self.one_in(8),
                team: self.rng.u32(..=u32::from(has_teams)),
                holds_ground: self.one_in(8),
                passes_allies: self.one_in(10),
                flow_cost: self.pick(&[0.0, 0.0, 0.0, 1.0]),
                radius: None,
                acceleration: None,
                is_driven: squad.is_driven && self.one_in(2),
                ..squad
            };
        }
    }

    fn change(&mut self) -> Change {
        let deed = match self.rng.u8(..8) {
            0 => Deed::Despawn,
            1 => Deed::Pause(self.tick()),
            _ => Deed::Order(self.order()),
        };
        Change { tick: self.tick(), deed }
    }

    /// Two blocks that change sides. Some of their units fall on walls, and over 512 are left.
    fn large_crowd(&mut self) {
        self.scene.ticks_a_second = self.pick(&[30, 40, 60]);
        for (from, to) in [(6, 11), (11, 6)] {
            let place = |x| Place { x, y: 7, ..Place::default() };
            let is_carried = self.scene.ship.is_some();
            let squad = Squad {
                at: place(from),
                count: 324,
                order: if is_carried { Order::Goal(0) } else { Order::Point(place(to)) },
                keeps_formation: !self.scene.has_tile_moves(),
                radius: Some(0.08),
                later: vec![Change { tick: self.tick(), deed: Deed::Despawn }],
                ..Squad::default()
            };
            self.scene.squads.push(squad);
        }
    }
}
