//! What the editor draws over the map: the selection, its handles and the shape being drawn.
//!
//! Shapes in hand are filled by lyon, so they follow the pointer without waiting for a rebuild.
//! Their outlines and handles are painted in screen space, where they keep their size.

use bevy::prelude::*;
use bevy_egui::{
    EguiContexts,
    egui::{self, Color32, Painter, Pos2, Stroke},
};
use bevy_l1_path::{Floor, level::Level, prelude::*};
use bevy_prototype_lyon::prelude::{Fill, FillOptions, ShapeBuilder, ShapeBuilderBase, ShapePath};

use crate::{
    document::Document,
    editor::{Editor, Gesture, Tool},
    input::Hands,
    picking::{Handles, Pointer, Selection, tile_under},
    shapes,
    stage::Stage,
    view::View,
};

const ACCENT: Color32 = Color32::from_rgb(0x7f, 0xd8, 0xff);
const DARK: Color32 = Color32::from_rgb(0x15, 0x1b, 0x25);
const OUTLINE: Stroke = Stroke { width: 1.5, color: ACCENT };
const IN_HAND: Color = Color::srgba(0.25, 0.55, 0.72, 0.45);
const OUT_OF_BOUNDS: Color = Color::srgb(0.11, 0.135, 0.18);

/// Above the inspector's overlays.
const IN_HAND_Z: f32 = 990.0;

/// Agents' starting places, or sites of a goal, that get a ring. More would hide the map and slow the frame.
const MOST_RINGS: usize = 500;

/// The shape that is selected or being drawn. A grid is too large to fill, and gives its frame.
fn in_hand(editor: &Editor, document: &Document, pointer: Pointer) -> Vec<NavPolygon> {
    if editor.gesture == Some(Gesture::Rectangle) {
        let rectangle = Bounds::around([pointer.snap(editor.anchor), pointer.snapped()]);
        return rectangle.into_iter().map(NavPolygon::from).collect();
    }
    if editor.tool == Tool::Polygon && !editor.draft.is_empty() {
        return vec![NavPolygon::new(editor.draft.iter().copied().chain([pointer.snapped()]))];
    }
    let Some(index) = editor.selected_obstacle() else { return Vec::new() };
    let obstacle = &document.level().obstacles[index].obstacle;
    match shapes::grid(obstacle) {
        Some(grid) => Obstacle::from(grid.bounds()).transformed(obstacle.transform()).polygons(),
        None => obstacle.polygons(),
    }
}

/// The polygons that a lyon shape shows, and its entity.
#[derive(Default)]
pub struct Filled(Vec<NavPolygon>, Vec<Entity>);

impl Filled {
    fn set(&mut self, commands: &mut Commands, polygons: Vec<NavPolygon>, color: Color, z: f32) {
        if self.0 == polygons {
            return;
        }
        self.1.drain(..).for_each(|entity| commands.entity(entity).despawn());
        for polygon in polygons.iter().filter(|polygon| polygon.area() != 0.0) {
            let mut path = ShapePath::new();
            for (first, rest) in polygon.rings().filter_map(<[Vec2]>::split_first) {
                path = rest.iter().fold(path.move_to(*first), |path, &to| path.line_to(to)).close();
            }
            let options = FillOptions::even_odd().with_tolerance(1e-6);
            let shape = ShapeBuilder::with(&path).fill(Fill { color, options }).build();
            self.1.push(commands.spawn((shape, Transform::from_xyz(0.0, 0.0, z))).id());
        }
        self.0 = polygons;
    }
}

pub fn fill_shape_in_hand(
    mut commands: Commands,
    mut filled: Local<Filled>,
    (editor, document, hands, view): (Res<Editor>, Res<Document>, Res<Hands>, Res<View>),
) {
    let polygons = in_hand(&editor, &document, hands.pointer(&view));
    filled.set(&mut commands, polygons, IN_HAND, IN_HAND_Z);
}

/// The inspector draws only what lies within the bounds. This keeps the rest in sight, under it.
pub fn fill_overhangs(
    mut commands: Commands,
    mut filled: Local<Filled>,
    (editor, document): (Res<Editor>, Res<Document>),
) {
    let level = document.level();
    let overhangs = |obstacle: &&Obstacle| {
        let beyond = |own: Bounds| own.union(level.area.bounds) != level.area.bounds;
        shapes::grid(obstacle).is_none()
            && obstacle.ground().is_none()
            && obstacle.bounds().is_some_and(beyond)
    };
    let obstacles = level.obstacles.iter().filter(|it| it.floor == editor.floor);
    let obstacles = obstacles.map(|entry| &entry.obstacle).filter(overhangs);
    filled.set(&mut commands, obstacles.flat_map(Obstacle::polygons).collect(), OUT_OF_BOUNDS, 0.0);
}

struct Brush<'a> {
    painter: Painter,
    view: &'a View,
}

impl Brush<'_> {
    fn at(&self, world: Vec2) -> Pos2 {
        self.view.to_screen(world).to_array().into()
    }

    fn line<'a>(&self, points: impl Iterator<Item = &'a Vec2> + Clone) {
        for (&from, &to) in points.clone().zip(points.skip(1)) {
            self.painter.line_segment([self.at(from), self.at(to)], OUTLINE);
        }
    }

    fn outlines(&self, polygons: &[NavPolygon]) {
        for ring in polygons.iter().flat_map(NavPolygon::rings) {
            self.line(ring.iter().chain(ring.first()));
        }
    }

    fn handle(&self, point: Vec2, radius: f32, fill: Color32) {
        self.painter.circle(self.at(point), radius, fill, OUTLINE);
    }

    fn handles(&self, handles: &Handles, is_held: impl Fn(shapes::VertexId) -> bool) {
        self.line([handles.stem, handles.knob].iter());
        self.handle(handles.knob, 5.0, ACCENT);
        handles.midpoints.iter().for_each(|&(_, point)| self.handle(point, 1.5, ACCENT));
        for &(vertex, point) in &handles.vertices {
            self.handle(point, 3.5, if is_held(vertex) { Color32::WHITE } else { DARK });
        }
    }
}

/// A site in a wall counts from the nearest free point, where the inspector draws it. This marks
/// where it was put, which is where it can be dragged from.
fn mark_displaced_sites(
    brush: &Brush,
    (level, floor): (&Level, Floor),
    stage: &Stage,
    pathfinder: &Pathfinder,
) {
    for (index, goal) in level.goals.iter().enumerate() {
        let Some(Ok(area)) = stage.goal(index).map(|(_, area)| pathfinder.area(area)) else {
            return;
        };
        let area = area.on_floor(floor);
        let sites = goal.sites.iter().filter(|site| site.floor() == floor);
        for put in sites.take(MOST_RINGS).map(|site| site.position()) {
            if let Some(free) = area.nearest_free(put).ok().filter(|&free| free != put) {
                brush.line([put, free].iter());
                brush.handle(put, 5.0, DARK);
            }
        }
    }
}

pub fn paint_marks(
    mut contexts: EguiContexts,
    (editor, document, hands, view): (Res<Editor>, Res<Document>, Res<Hands>, Res<View>),
    (stage, pathfinder): (Res<Stage>, Res<Pathfinder>),
) -> Result {
    let painter = contexts.ctx_mut()?.layer_painter(egui::LayerId::background());
    let brush = Brush { painter, view: &view };
    let level = document.level();
    let pointer = hands.pointer(&view);
    brush.outlines(&in_hand(&editor, &document, pointer));
    if editor.tool == Tool::Wall {
        brush.line(editor.draft.iter().chain([&pointer.snapped()]));
    }
    if let Some(start) = editor.link_start {
        brush.line([start.position, pointer.snapped()].iter());
        brush.handle(start.position, 5.0, DARK);
    }
    editor.draft.iter().for_each(|&corner| brush.handle(corner, 3.5, DARK));
    if editor.tool == Tool::Tiles
        && let Some((index, tile)) = tile_under(level, editor.floor, pointer.at)
    {
        let tile = Obstacle::from(Bounds::new(tile.as_vec2(), tile.as_vec2() + 1.0));
        brush.outlines(&tile.transformed(level.obstacles[index].obstacle.transform()).polygons());
    }
    for agent in level.agents.iter().filter(|it| it.floor == editor.floor).take(MOST_RINGS) {
        brush.painter.circle_stroke(brush.at(agent.position), 6.0, (1.0, ACCENT));
    }
    mark_displaced_sites(&brush, (level, editor.floor), &stage, &pathfinder);
    let ring = |point| brush.handle(point, 11.0, Color32::TRANSPARENT);
    match editor.selection {
        Some(Selection::Site { goal, site }) => ring(level.goals[goal].sites[site].position()),
        Some(Selection::Link { link, end }) => ring(level.links[link].link.ends()[end].position),
        Some(Selection::Agent(index)) => ring(level.agents[index].position),
        Some(Selection::Obstacle(index) | Selection::Vertex(index, _)) => {
            let handles = Handles::of(&level.obstacles[index].obstacle, view.pixel);
            let is_held = |vertex| editor.selection == Some(Selection::Vertex(index, vertex));
            if editor.tool == Tool::Select {
                brush.handles(&handles, is_held);
            }
        }
        None => {}
    }
    Ok(())
}
