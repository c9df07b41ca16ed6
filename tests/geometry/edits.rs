//! An edited domain answers exactly as a fresh build does, and an old one as it did.

use bevy_l1_path::{
    Bounds, BuildError, Clearance, Domain, DomainBuilder, DomainEditor, Metric, NavPolygon,
    Obstacle, ObstacleId, Prices, ShapeError, TileGrid,
    glam::{Affine2, UVec2, Vec2, uvec2, vec2},
};
use fastrand::Rng;

use crate::{
    costs::tiles::{any_ground, random_grid},
    scenes::{Scene, assert_near, for_seeds},
};

/// All that a domain says about some points, bit for bit.
fn answers(domain: &Domain, points: &[Vec2]) -> Vec<String> {
    let stats = domain.stats();
    let counts =
        [stats.obstacles, stats.vertices, stats.triangles, stats.junctions, stats.corridors];
    let mut said = vec![format!("{counts:?} in {} components", stats.components)];
    let free: Vec<Vec2> = points.iter().copied().filter(|&at| domain.check(at).is_ok()).collect();
    for (&from, &to) in points.iter().zip(points.iter().rev()) {
        let near = (domain.nearest_free(from), domain.nearest_reachable(from, to));
        let sight = (domain.line_of_sight(from, to), domain.slide(from, to));
        let walls = domain.walls_near(from, 2.0);
        let ways = (domain.connected(from, to), domain.path(from, to));
        said.push(format!("{from} to {to}: {near:?} {sight:?} {walls:?} {ways:?}"));
    }
    for sites in [&free[..free.len().min(1)], &free[..free.len() / 2]] {
        let map = domain.map_of(sites.iter().copied()).unwrap();
        for map in [map.expand(), map] {
            let kind = (sites.len(), map.is_expanded(), map.stats().labels);
            let ask =
                |&at: &Vec2| format!("{kind:?}: {:?} {:?}", map.path(at), map.next_waypoint(at));
            said.extend(free.iter().rev().take(12).map(ask));
        }
    }
    said
}

#[track_caller]
fn assert_same(found: Vec<String>, expected: &[String]) {
    found.iter().zip(expected).for_each(|(found, expected)| assert_eq!(found, expected));
    assert_eq!(found.len(), expected.len());
}

/// An editor, with the checks that every one of its builds must pass.
struct World {
    settings: DomainBuilder,
    editor: DomainEditor,
    points: Vec<Vec2>,
    /// Some earlier domains, with what they said then.
    held: Vec<(Domain, Vec<String>)>,
}

impl World {
    fn new(settings: DomainBuilder, obstacles: Vec<Obstacle>, points: Vec<Vec2>) -> Self {
        let mut editor = settings.clone().obstacles(obstacles).editor();
        assert!(editor.build().unwrap().edited_parts().is_none());
        Self { settings, editor, points, held: Vec::new() }
    }

    fn any(&self, rng: &mut Rng) -> Option<(ObstacleId, Obstacle)> {
        rng.choice(self.editor.obstacles()).map(|(id, obstacle)| (id, obstacle.clone()))
    }

    /// Adds an obstacle, or moves, reshapes or removes one.
    fn change(&mut self, rng: &mut Rng, new: Obstacle) {
        let step = Affine2::from_translation(vec2(rng.i8(-2..=2).into(), rng.i8(-2..=2).into()));
        match (rng.u8(..6), self.any(rng)) {
            (0 | 1, Some((id, _))) => _ = self.editor.remove(id),
            (2, Some((id, old))) => _ = self.editor.replace(id, old.transformed(step)),
            (3, Some((id, _))) => _ = self.editor.replace(id, new),
            _ => _ = self.editor.insert(new),
        }
    }

    fn fresh(&self) -> Domain {
        let obstacles = self.editor.obstacles().map(|(_, obstacle)| obstacle.clone());
        self.settings.clone().obstacles(obstacles).build().unwrap()
    }

    fn build(&mut self, rng: &mut Rng) -> Domain {
        // Without a change the last build comes back, which may be the full one.
        let touch = self.editor.insert(Obstacle::polygon([Vec2::ZERO]));
        self.editor.remove(touch);
        let (edited, fresh) = (self.editor.build().unwrap(), self.fresh());
        assert!(edited.edited_parts().is_some(), "the edit fell back on a full build");
        let expected = answers(&fresh, &self.points);
        assert_same(answers(&edited, &self.points), &expected);
        if rng.u8(..4) == 0 {
            assert!(edited.triangles().eq(fresh.triangles()));
            assert_eq!(edited.free_space(), fresh.free_space());
            self.held.push((edited.clone(), expected));
        }
        if let Some((old, said)) = self.held.pop_if(|_| rng.u8(..4) == 0) {
            assert_same(answers(&old, &self.points), &said);
        }
        edited
    }
}

fn any_clearance(rng: &mut Rng) -> Clearance {
    let size = rng.choice([0.25, 0.5, 0.5, 1.0, 1.3]).unwrap();
    rng.choice([Clearance::default(), Clearance::Square(size), Clearance::Round(size)]).unwrap()
}

fn any_metric(rng: &mut Rng) -> Metric {
    rng.choice([Metric::L1, Metric::L1, Metric::HEX, Metric::OCTILE]).unwrap()
}

/// Points of the half-unit grid, where ties are the rule.
fn points(rng: &mut Rng, size: UVec2, count: usize) -> Vec<Vec2> {
    let mut point = || uvec2(rng.u32(..=2 * size.x), rng.u32(..=2 * size.y)).as_vec2() / 2.0;
    (0..count).map(|_| point()).collect()
}

fn any_shape(rng: &mut Rng) -> NavPolygon {
    loop {
        if let Some(shape) = Scene::random(rng).obstacles.pop() {
            return shape;
        }
    }
}

#[test]
fn edits_of_polygons_equal_a_fresh_build_and_the_oracle() {
    for_seeds(100, |rng| {
        let mut scene = Scene::random(rng);
        let obstacles = scene.obstacles.drain(..).map(Obstacle::from).collect();
        let points = points(rng, UVec2::splat(scene.size as u32), 12);
        let mut world = World::new(scene.builder(), obstacles, points);
        for round in 0..12 {
            for _ in 0..rng.u8(1..4) {
                let shape = any_shape(rng);
                world.change(rng, shape.into());
            }
            let domain = world.build(rng);
            if round % 6 == 5 {
                scene.obstacles = world.editor.obstacles().flat_map(|it| it.1.polygons()).collect();
                let oracle = scene.oracle();
                if let [(from, a), (to, b)] = scene.free_points(&oracle, rng, 2)[..] {
                    let found = domain.distance(from, to).map_or(f64::INFINITY, f64::from);
                    assert_near(found, oracle.distance(a, b), "the length");
                }
            }
        }
    });
}

#[test]
fn edits_of_tiles_among_polygons_equal_a_fresh_build() {
    for_seeds(60, |rng| {
        let (size, share) = (uvec2(rng.u32(3..40), rng.u32(3..40)), rng.f32().powi(2) * 0.6);
        let mut grid = TileGrid::new(size.x, size.y).unwrap();
        for index in 0..size.x * size.y {
            grid.set_blocked(uvec2(index % size.x, index / size.x), rng.f32() < share);
        }
        let mut settings =
            Domain::builder(grid.bounds()).metric(any_metric(rng)).clearance(any_clearance(rng));
        if rng.u8(..5) == 0 {
            settings = settings.outline(NavPolygon::new([
                vec2(0.0, 1.0),
                vec2(50.0, -3.0),
                vec2(2.0, 45.0),
            ]));
        }
        let turn = Affine2::from_angle(if rng.u8(..5) == 0 { rng.f32() } else { 0.0 });
        let placed = |grid: &TileGrid| Obstacle::from(grid.clone()).transformed(turn);
        let mut world = World::new(settings, vec![placed(&grid)], points(rng, size, 16));
        let (tiles, mut crate_id) = (world.any(rng).unwrap().0, None);
        for _ in 0..12 {
            let tile = uvec2(rng.u32(..size.x), rng.u32(..size.y));
            for _ in 0..rng.u8(1..4) {
                let tile = tile + uvec2(rng.u32(..3), rng.u32(..3));
                grid.set_blocked(tile, !grid.is_blocked(tile));
            }
            world.editor.replace(tiles, placed(&grid));
            match crate_id.take() {
                Some(id) => _ = world.editor.remove(id),
                None if rng.u8(..3) == 0 => crate_id = Some(world.editor.insert(any_shape(rng))),
                None => {}
            }
            world.build(rng);
        }
    });
}

#[test]
fn edits_of_zones_and_tile_costs_equal_a_fresh_build() {
    for_seeds(100, check_edits_of_costs);
}

/// These edits leave slots vacant whose last cost is below all that are in use.
#[test]
fn ground_that_an_edit_removed_leaves_no_trace_in_a_search() {
    [2_000_348, 2_000_661].into_iter().for_each(|it| check_edits_of_costs(&mut Rng::with_seed(it)));
}

fn check_edits_of_costs(rng: &mut Rng) {
    let mut grid = random_grid(rng);
    let (size, plain) = (grid.size(), rng.choice([0.6, 1.5, f32::INFINITY]).unwrap());
    let settings = Domain::builder(grid.bounds())
        .metric(any_metric(rng))
        .clearance(any_clearance(rng))
        .prices(Prices::default().with_plain(plain));
    let turn = Affine2::from_angle(if rng.u8(..5) == 0 { rng.f32() } else { 0.0 });
    let placed = |grid: &TileGrid| Obstacle::from(grid.clone()).transformed(turn);
    let zone = |rng: &mut Rng| {
        let shift = Affine2::from_translation(points(rng, size, 1)[0].round() - 8.0);
        let shape = Obstacle::from(any_shape(rng)).transformed(shift);
        if rng.u8(..5) == 0 {
            shape
        } else {
            shape.with_ground(any_ground(rng)).with_priority(rng.i32(-1..2))
        }
    };
    let zones = (0..rng.choice([0, 3, 30]).unwrap()).map(|_| zone(rng)).collect();
    let mut world = World::new(settings, zones, points(rng, size, 12));
    let tiles = rng.bool().then(|| world.editor.insert(placed(&grid)));
    world.editor.build().unwrap();
    for _ in 0..10 {
        if let Some(tiles) = tiles {
            let tile = uvec2(rng.u32(..size.x), rng.u32(..size.y));
            grid.set_ground(tile, any_ground(rng));
            grid.set_blocked(tile + uvec2(rng.u32(..2), 0), rng.bool());
            world.editor.replace(tiles, placed(&grid));
        }
        let new = zone(rng);
        match world.any(rng).filter(|&(id, _)| Some(id) != tiles) {
            Some((id, _)) if rng.u8(..3) == 0 => _ = world.editor.remove(id),
            Some((id, old)) if rng.bool() => {
                _ = world.editor.replace(id, old.with_ground(any_ground(rng)))
            }
            _ => _ = world.editor.insert(new),
        }
        world.build(rng);
    }
}

/// Rows of posts beside long walls get added vertices, and many sites get profiles and bundles.
#[test]
fn edits_among_many_obstacles_equal_a_fresh_build() {
    for_seeds(16, |rng| {
        let (slant, spread) =
            (rng.choice([0.0, 0.0, 0.4]).unwrap(), rng.choice([0, 4, 100]).unwrap());
        let any = move |rng: &mut Rng| {
            let x = f32::from(rng.u16(..400));
            let at = vec2(x, 100.0 + slant * x + f32::from(rng.u8(..=spread)));
            match rng.u8(..24) {
                0 => {
                    let y = f32::from(rng.u8(80..99));
                    Obstacle::wall(
                        [vec2(x / 4.0, y + slant * x / 4.0), vec2(x, y + slant * x)],
                        rng.u8(..2).into(),
                    )
                }
                1..6 => Obstacle::from(Bounds::new(Vec2::ZERO, Vec2::ONE))
                    .transformed(Affine2::from_angle_translation(rng.f32(), at)),
                _ => Bounds::new(at, at + 0.5).into(),
            }
        };
        let bounds = Bounds::new(Vec2::ZERO, Vec2::splat(400.0));
        let settings =
            Domain::builder(bounds).metric(any_metric(rng)).clearance(any_clearance(rng));
        let obstacles = (0..rng.usize(10..300)).map(|_| any(rng)).collect();
        let mut world = World::new(settings, obstacles, points(rng, UVec2::splat(400), 80));
        for _ in 0..10 {
            for index in 0..rng.u8(1..16) {
                let new = any(rng);
                world.change(rng, new);
                // More changes at once would cost more than a full build of so small a level.
                if index % 4 == 3 {
                    world.editor.build().unwrap();
                }
            }
            world.build(rng);
        }
    });
}

/// Rows of zones get added vertices too, and stops on the borders of long roads. Some zones lie on a
/// road's very border, which leaves that no room for stops.
#[test]
fn edits_among_many_zones_equal_a_fresh_build() {
    for_seeds(12, |rng| {
        let slant = rng.choice([0.0, 0.375, 1.0]).unwrap();
        let on_line = move |x: f32, height: f32| vec2(x, height + slant * x);
        let any = move |rng: &mut Rng| {
            let x = f32::from(rng.u16(..400));
            let (shape, cost) = match rng.u8(..24) {
                0 => {
                    let low = f32::from(rng.u8(16..19));
                    let ring = [(0.0, low), (400.0, low), (400.0, low + 1.0), (0.0, low + 1.0)];
                    (
                        Obstacle::polygon(ring.map(|(x, y)| on_line(x, y))),
                        rng.choice([0.5, 2.0, 4.0]),
                    )
                }
                1 => {
                    let ring = [on_line(x, 19.0), on_line(x + 1.0, 19.0), on_line(x, 18.5)];
                    (Obstacle::polygon(ring), Some(2.0))
                }
                _ => {
                    let at = on_line(x, rng.u8(20..23).into());
                    (Bounds::new(at, at + 0.5).into(), rng.choice([0.5, 3.0, 3.0, f32::INFINITY]))
                }
            };
            shape.with_ground(cost.unwrap())
        };
        let bounds = Bounds::new(Vec2::ZERO, Vec2::splat(400.0));
        let settings =
            Domain::builder(bounds).metric(any_metric(rng)).clearance(any_clearance(rng));
        let zones = (0..rng.usize(20..150)).map(|_| any(rng)).collect();
        let mut world = World::new(settings, zones, points(rng, UVec2::splat(400), 8));
        for _ in 0..10 {
            for _ in 0..rng.u8(1..4) {
                let new = any(rng);
                world.change(rng, new);
            }
            world.build(rng);
        }
    });
}

#[test]
fn edits_of_a_heap_finer_than_the_agent_equal_a_fresh_build() {
    for_seeds(12, |rng| {
        let pebble = |rng: &mut Rng| {
            let at = vec2(rng.f32(), rng.f32()) * 5.0 + 6.0;
            Obstacle::from(Bounds::new(at, at + 0.1))
        };
        let clearance = rng.choice([Clearance::Round(1.0), Clearance::Square(1.0)]).unwrap();
        let settings =
            Domain::builder(Bounds::new(Vec2::ZERO, Vec2::splat(16.0))).clearance(clearance);
        let pebbles = (0..rng.usize(20..90)).map(|_| pebble(rng)).collect();
        let mut world = World::new(settings, pebbles, points(rng, UVec2::splat(16), 8));
        for _ in 0..15 {
            let new = pebble(rng);
            world.change(rng, new);
            world.build(rng);
        }
    });
}

fn field() -> DomainEditor {
    let post = |i: u32| uvec2(i % 50, i / 50).as_vec2() * 4.0 + 1.0;
    let posts = (0..2500).map(post).map(|at| Bounds::new(at, at + 1.0));
    Domain::builder(Bounds::new(Vec2::ZERO, Vec2::splat(200.0))).obstacles(posts).editor()
}

#[test]
fn edits_far_apart_each_rebuild_their_own_place() {
    let mut editor = field();
    editor.build().unwrap();
    let places = [vec2(31.0, 31.0), vec2(163.0, 151.0)];
    places.iter().for_each(|&at| _ = editor.insert(Bounds::new(at, at + 1.0)));
    let domain = editor.build().unwrap();
    let parts = domain.edited_parts().unwrap();
    assert_eq!(parts.len(), 2);
    for (part, at) in parts.iter().zip(places) {
        assert!(part.contains(at) && part.size().max_element() <= 10.0, "{part:?}");
    }
    assert!(editor.build().unwrap().ptr_eq(&domain));
}

#[test]
fn an_agent_too_large_for_the_bounds_needs_no_full_build() {
    let bounds = Bounds::new(Vec2::ZERO, Vec2::splat(2.0));
    let mut editor = Domain::builder(bounds).clearance(Clearance::Square(1.3)).editor();
    editor.build().unwrap();
    editor.insert(Bounds::new(Vec2::ZERO, Vec2::ONE));
    let domain = editor.build().unwrap();
    assert_eq!((domain.edited_parts(), domain.stats().obstacles), (Some(&[][..]), 1));
}

#[test]
fn a_malformed_obstacle_is_named_and_no_other_change_is_lost() {
    let mut editor = field();
    editor.build().unwrap();
    editor.insert(Bounds::new(vec2(3.0, 3.0), vec2(4.0, 4.0)));
    let bad = editor.insert(Obstacle::polygon([Vec2::ONE, Vec2::NAN]));
    let expected = BuildError::BadObstacle { index: bad.index(), cause: ShapeError::BadVertex(1) };
    assert_eq!((editor.build().unwrap_err(), bad.index()), (expected, 2501));
    assert!(editor.remove(bad).is_some() && editor.remove(bad).is_none());
    assert!(editor.replace(bad, Obstacle::polygon([Vec2::ONE])).is_none());
    let domain = editor.build().unwrap();
    assert!(domain.edited_parts().is_some() && domain.check(vec2(3.5, 3.5)).is_err());
}

#[test]
fn memory_stops_growing_while_edits_go_on() {
    let (rng, mut grid) = (&mut Rng::with_seed(1), TileGrid::new(24, 24).unwrap());
    let mut editor = Domain::builder(grid.bounds()).editor();
    let id = editor.insert(grid.clone());
    let mut bytes_after = |edits: usize| {
        for _ in 0..edits {
            grid.set_blocked(uvec2(rng.u32(..24), rng.u32(..24)), rng.u8(..3) == 0);
            editor.replace(id, grid.clone());
            editor.build().unwrap();
        }
        editor.build().unwrap().stats().bytes
    };
    let settled = bytes_after(4000);
    assert!(bytes_after(12_000) < settled + settled / 5);
}

#[test]
fn a_change_to_much_of_the_world_is_a_full_build_and_edits_go_on_after_it() {
    let mut editor = field();
    editor.build().unwrap();
    let posts: Vec<_> = editor.obstacles().map(|(id, post)| (id, post.clone())).collect();
    for (count, step) in [(2, 0.25), (500, 0.5), (2, 0.75), (2, 1.0)] {
        for (id, post) in &posts[..count] {
            editor
                .replace(*id, post.clone().transformed(Affine2::from_translation(Vec2::X * step)));
        }
        let domain = editor.build().unwrap();
        assert_eq!(domain.edited_parts().is_some(), count == 2);
        assert_eq!(domain.distance(vec2(0.0, 1.5), vec2(1.0 + step, 1.5)), Ok(1.0 + step));
        assert!(domain.check(vec2(1.9 + step, 1.5)).is_err());
    }
}

/// Tiles in chunks that touch are one place, however many they are.
#[test]
fn many_scattered_tiles_are_a_full_build_and_a_few_are_an_edit() {
    for cost in [None, Some(0.5), Some(3.0)] {
        let rng = &mut Rng::with_seed(1);
        let mut grid = TileGrid::new(128, 128).unwrap();
        let mut paint = |grid: &mut TileGrid, count: usize| {
            for tile in (0..count).map(|_| uvec2(rng.u32(..128), rng.u32(..128))) {
                match cost {
                    Some(cost) => _ = grid.set_ground(tile, cost),
                    None => _ = grid.set_blocked(tile, true),
                }
            }
        };
        paint(&mut grid, 500);
        let settings = Domain::builder(grid.bounds()).clearance(Clearance::Square(0.5));
        let points = points(&mut Rng::with_seed(2), grid.size(), 12);
        let mut world = World::new(settings, vec![grid.clone().into()], points);
        let (id, _) = world.any(&mut Rng::with_seed(3)).unwrap();
        for count in [8, 100, 8, 8, 100] {
            paint(&mut grid, count);
            world.editor.replace(id, grid.clone());
            let domain = world.editor.build().unwrap();
            assert_eq!(domain.edited_parts().is_some(), count == 8);
            assert_same(answers(&domain, &world.points), &answers(&world.fresh(), &world.points));
        }
    }
}

#[test]
fn only_the_second_large_edit_in_a_row_is_worth_preparing_for() {
    let mut editor = field();
    editor.build().unwrap();
    for (row, is_edit) in [(3.0, false), (43.0, true), (83.0, true)] {
        let corners = (0..14_u8).map(|i| vec2(3.0 + 12.0 * f32::from(i), row));
        corners.for_each(|at| _ = editor.insert(Bounds::new(at, at + 1.0)));
        assert_eq!(editor.build().unwrap().edited_parts().is_some(), is_edit);
    }
}
