//! A game on a grid that is drawn as text, which checks on every frame that no two units share a tile.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use crate::game::{Game, at};

/// In tiles a second, so a step takes 16 frames.
pub const SPEED: f32 = 4.0;

#[derive(Deref, DerefMut)]
pub struct Board {
    #[deref]
    pub game: Game,
    pub tiles: Entity,
    rows: Vec<String>,
}

pub fn center(x: u32, y: u32) -> Vec2 {
    uvec2(x, y).as_vec2() + 0.5
}

impl Board {
    /// The first row is row 0. `#` is a wall and `~` costs 5. Any other letter is free, and can name its tile.
    pub fn new(rows: &[&str]) -> Self {
        Self::with(rows, NavTileArea::new(TileMoves::Four), Game::new())
    }

    pub fn open(width: usize, height: usize) -> Self {
        Self::new(&vec![&*".".repeat(width); height])
    }

    pub fn with(rows: &[&str], area: NavTileArea, mut game: Game) -> Self {
        let mut tiles = NavTiles::new(rows[0].len() as u32, rows.len() as u32).unwrap();
        for (y, row) in (0..).zip(rows) {
            for (x, letter) in (0..).zip(row.chars()) {
                tiles.set_blocked(uvec2(x, y), letter == '#');
                if letter == '~' {
                    tiles.set_ground(uvec2(x, y), 5.0);
                }
            }
        }
        let tiles = game.spawn((tiles, area));
        Self { game, tiles, rows: rows.iter().map(|&row| row.to_owned()).collect() }
    }

    pub fn spot(&self, letter: char) -> Vec2 {
        let found =
            (0..).zip(&self.rows).find_map(|(y, row)| Some(center(row.find(letter)? as u32, y)));
        found.unwrap()
    }

    pub fn idler(&mut self, occupant: NavOccupant, position: Vec2) -> Entity {
        self.spawn((NavAgent::new(SPEED), occupant, at(position)))
    }

    pub fn unit(&mut self, from: Vec2, to: Vec2) -> Entity {
        let unit = self.idler(NavOccupant::default(), from);
        self.send(unit, to);
        unit
    }

    /// A unit from the tile with one letter to that with another.
    pub fn between(&mut self, from: char, to: char) -> Entity {
        self.unit(self.spot(from), self.spot(to))
    }

    pub fn send(&mut self, unit: Entity, to: Vec2) {
        self.entity(unit).insert(NavTarget::Point(to));
    }

    pub fn tile(&self, unit: Entity) -> UVec2 {
        self.position(unit).as_uvec2()
    }

    pub fn ask<T: 'static>(
        &mut self,
        question: impl Fn(&Occupants) -> T + Send + Sync + 'static,
    ) -> T {
        bevy::ecs::system::RunSystemOnce::run_system_once(self.world_mut(), move |it: Occupants| {
            question(&it)
        })
        .unwrap()
    }

    #[track_caller]
    pub fn frame(&mut self) {
        self.update();
        let units = self.all::<NavOccupant>();
        let place = |&unit: &Entity| {
            let entity = self.world().entity(unit);
            let size = self.get::<NavOccupant>(unit).size as f32;
            let is_apart =
                !entity.contains::<NavCrossing>() && !self.get::<NavOccupant>(unit).passes_allies;
            is_apart.then(|| {
                (self.position(unit), size, entity.get::<NavFloor>().copied().unwrap_or_default())
            })
        };
        let places: Vec<_> = units.iter().filter_map(place).collect();
        for (index, a) in places.iter().enumerate() {
            for b in places[..index].iter().filter(|it| it.2 == a.2) {
                // One that follows another round a corner is half a tile from it each way.
                let gap = (a.0 - b.0).abs().max_element();
                assert!(gap >= (a.1 + b.1) / 2.0 - 0.501, "{} is too near to {}", a.0, b.0);
            }
        }
    }

    /// Plays until nobody has moved for a second, and gives the frames until then.
    #[track_caller]
    pub fn play(&mut self) -> usize {
        let units = self.all::<NavOccupant>();
        let mut last_move = 0;
        for frame in 1..20_000 {
            let before: Vec<Vec2> = units.iter().map(|&it| self.position(it)).collect();
            self.frame();
            if units.iter().map(|&it| self.position(it)).ne(before) {
                last_move = frame;
            } else if frame > last_move + 96 {
                return last_move;
            }
        }
        panic!("they never come to rest");
    }

    /// Plays until a unit has arrived, and gives the tiles that it was on.
    #[track_caller]
    pub fn trail(&mut self, unit: Entity) -> Vec<UVec2> {
        let mut tiles = Vec::new();
        for _ in 0..5_000 {
            self.frame();
            tiles.push(self.tile(unit));
            if self.status(unit).has_arrived() {
                tiles.dedup();
                return tiles;
            }
        }
        panic!("{:?} at {}", self.status(unit), self.position(unit));
    }

    #[track_caller]
    pub fn assert_on(&self, unit: Entity, letter: char, status: NavStatus) {
        assert_eq!((self.position(unit), self.status(unit)), (self.spot(letter), status));
    }
}
