//! One edit through a `DomainEditor`, against a full build, a larger world and bevy_northstar.

use anyhow::Result;
use bevy_l1_path::{
    Bounds, Clearance, Domain, DomainBuilder, DomainEditor, Obstacle, TileGrid,
    glam::{Affine2, UVec2, Vec2, vec2},
};
use fastrand::Rng;

use crate::{
    measure::{self, Timer, per_input, seconds},
    peers::EditingPeer,
    scenes::{Kind, Places, Scene, shapes},
    table::{Row, Rows, Unit},
};

const EDITS_A_ROUND: usize = 32;

/// An editor that is past its first edit, and how to change it at a place, and back again.
struct World {
    builder: DomainBuilder,
    editor: DomainEditor,
    change: Change,
}

type Change = Box<dyn FnMut(&mut DomainEditor, Vec2, bool)>;

impl World {
    fn new(builder: DomainBuilder, change: impl FnOnce(&DomainEditor) -> Change) -> Result<Self> {
        let builder = builder.parallel(false);
        let mut editor = builder.clone().editor();
        let center = editor.build()?.bounds().center();
        let mut this = Self { builder, change: change(&editor), editor };
        this.time(&[center; 4], |_, _| Ok(()))?;
        Ok(this)
    }

    /// A grid repeated `times` each way. The tile at the place is turned over.
    fn of_tiles(tiles: &TileGrid, times: u32) -> Result<Self> {
        let size = tiles.size() * times;
        let mut grid = TileGrid::new(size.x, size.y)?;
        for tile in (0..size.x * size.y).map(|index| UVec2::new(index % size.x, index / size.x)) {
            grid.set_blocked(tile, tiles.is_blocked(tile % tiles.size()));
        }
        let builder = Domain::builder(grid.bounds()).clearance(Clearance::Square(0.5));
        Self::new(builder.obstacle(grid.clone()), |editor| {
            let ids: Vec<_> = editor.obstacles().map(|(id, _)| id).collect();
            Box::new(move |editor, place, _| {
                grid.set_blocked(place.as_uvec2(), !grid.is_blocked(place.as_uvec2()));
                editor.replace(ids[0], grid.clone());
            })
        })
    }

    /// Rotated crates with a round clearance. One of them moves to the place.
    fn of_crates(times: u32) -> Result<Self> {
        let bounds = shapes::square(3000.0 * times as f32);
        let mut rng = Rng::with_seed(1);
        let placed = |angle, place| {
            let shape = Obstacle::from(Bounds::new(vec2(-4.0, -3.0), vec2(4.0, 3.0)));
            shape.transformed(Affine2::from_angle_translation(angle, place))
        };
        let crates = (0..10_000 * times * times)
            .map(|_| placed(3.0 * rng.f32(), shapes::point_in(bounds, &mut rng)));
        let builder = Domain::builder(bounds).clearance(Clearance::Round(2.0)).obstacles(crates);
        Self::new(builder, |editor| {
            let ids: Vec<_> = editor.obstacles().map(|(id, _)| id).collect();
            Box::new(move |editor, place, is_back| {
                editor.replace(ids[0], placed(1.0, place + f32::from(is_back)));
            })
        })
    }

    /// Mean seconds for an edit and what follows it. Each place gets two edits.
    fn time(
        &mut self,
        places: &[Vec2],
        then: impl Fn(&Domain, usize) -> Result<()>,
    ) -> Result<f64> {
        let edits: Vec<usize> = (0..2 * places.len()).collect();
        per_input(&edits, |edit| {
            (self.change)(&mut self.editor, places[edit / 2], edit % 2 == 1);
            then(&self.editor.build()?, edit)
        })
    }
}

pub fn tiles(scene: &Scene, timer: Timer) -> Rows {
    let grid = scene.grid()?;
    let worlds = [World::of_tiles(grid, 1)?, World::of_tiles(grid, 3)?];
    #[cfg(feature = "northstar")]
    let peers = crate::peers::northstar::editors(grid).collect();
    #[cfg(not(feature = "northstar"))]
    let peers = Vec::new();
    let targets = [&[("Cauldron", 1.0 / 50.0)][..], &[("Cauldron", 3.0), ("Berlin_0_256", 3.0)]];
    rows(worlds, Kind::Grid, peers, targets.map(|targets| scene.target(targets)), timer)
}

pub fn crates(timer: Timer) -> Rows {
    let worlds = [World::of_crates(1)?, World::of_crates(3)?];
    rows(worlds, Kind::Polygons, Vec::new(), [Some(1.0 / 50.0), None], timer)
}

fn rows(
    [mut small, mut large]: [World; 2],
    kind: Kind,
    mut peers: Vec<EditingPeer>,
    [share, lead]: [Option<f64>; 2],
    timer: Timer,
) -> Rows {
    let places = Places::new(&small.editor.build()?, kind)?;
    let on_two_threads = small.builder.clone().parallel(true);
    let times = timer.columns(|round| {
        let at = places.points(round, EDITS_A_ROUND);
        let ends = places.pairs(round + 1, 2 * EDITS_A_ROUND);
        // An edit may have covered an end, which is seldom enough not to matter.
        let path = |domain: &Domain, edit: usize| {
            std::hint::black_box(domain.path(ends[edit][0], ends[edit][1])).ok();
            Ok(())
        };
        let map = |domain: &Domain, edit: usize| {
            std::hint::black_box(domain.map(ends[edit][0])).ok();
            Ok(())
        };
        let own = [
            small.time(&at, |_, _| Ok(())),
            large.time(&at, |_, _| Ok(())),
            small.time(&at, path),
            small.time(&at, map),
            seconds(|| small.builder.build()),
            seconds(|| on_two_threads.build()),
        ];
        own.into_iter().chain(peers.iter_mut().map(|(_, edit)| edit(&at))).collect()
    })?;
    let row = |name, index: usize| Row::new(name, Unit::Seconds, times[index]);
    let mut rows = vec![
        row("one edit", 0).over("a full build", times[4]).target(share),
        row("in a world nine times as large", 1).over("this world", times[0]).target(3.0),
        row("an edit and the first path", 2).over("the edit", times[0]),
        row("an edit and a goal's new map", 3).over("the edit", times[0]),
        row("a full build on two threads", 5)
            .against("one thread", times[4])
            .target(share.map(|_| 1.6)),
    ];
    let best = peers.into_iter().zip(&times[6..]).min_by(|a, b| a.1.total_cmp(b.1));
    rows.extend(best.map(|((name, _), &time)| row("one edit", 0).against(name, time).target(lead)));
    Ok(rows)
}

/// What an editor holds after a million edits, against after the first twenty thousand.
pub fn memory(_: Timer) -> Rows {
    let after = |edits: usize| {
        let (editor, usage) = measure::memory(|| {
            let mut grid = TileGrid::new(48, 48)?;
            let mut rng = Rng::with_seed(1);
            let mut editor =
                Domain::builder(grid.bounds()).clearance(Clearance::Square(0.5)).editor();
            let id = editor.insert(grid.clone());
            for _ in 0..edits {
                let tile = UVec2::new(rng.u32(..48), rng.u32(..48));
                // A blocked tile is always cleared, and a free one blocked only at times.
                let is_blocked = grid.is_blocked(tile);
                let tile = if is_blocked || rng.u8(..4) == 0 { tile } else { UVec2::ZERO };
                grid.set_blocked(tile, !grid.is_blocked(tile));
                editor.replace(id, grid.clone());
                editor.build()?;
            }
            anyhow::Ok(editor)
        });
        editor.map(|_| usage.kept as f64)
    };
    let row = Row::new("memory after a million edits", Unit::Bytes, after(1_000_000)?);
    Ok(vec![row.over("after 20,000", after(20_000)?)])
}
