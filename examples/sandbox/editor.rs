//! The tools: what a press, a drag and a release do to the document. No window is involved.

use bevy::{math::Affine2, prelude::*};
use bevy_l1_path::{
    Floor, FloorPoint,
    level::{Level, LevelAgent, LevelGoal, LevelObstacle},
    prelude::*,
};

use crate::{
    document::Document,
    links,
    picking::{Handles, Pointer, Selection, pick, pivot, tile_under},
    shapes::{self, Paint, VertexId},
};

/// Pixels that the pointer must travel before a press becomes a drag.
const SLACK: f32 = 3.0;

/// The step of the rotation keys, and of the knob while Shift is held.
pub const ANGLE_STEP: f32 = 15f32.to_radians();

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Tool {
    #[default]
    Select,
    Rectangle,
    Polygon,
    Wall,
    Tiles,
    Goal,
    Site,
    Agent,
    Link,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gesture {
    /// Nothing was hit, so the drag moves the view.
    Pan,
    Move,
    Rotate {
        obstacle: usize,
        pivot: Vec2,
    },
    Rectangle,
    Paint {
        obstacle: usize,
        paint: Paint,
    },
}

/// What the drawing tools make: obstacles, or ground of some cost.
#[derive(Clone, Copy, Debug)]
pub struct Material {
    pub is_ground: bool,
    pub cost: f32,
}

impl Default for Material {
    fn default() -> Self {
        Self { is_ground: false, cost: 3.0 }
    }
}

impl Material {
    fn cost(self) -> Option<f32> {
        self.is_ground.then_some(self.cost)
    }
}

#[derive(Resource, Default)]
pub struct Editor {
    pub tool: Tool,
    pub material: Material,
    pub selection: Option<Selection>,
    pub gesture: Option<Gesture>,
    /// The corners so far of a polygon or wall.
    pub draft: Vec<Vec2>,
    /// The floor that is shown and edited.
    pub floor: Floor,
    /// The first end of a link that is being placed.
    pub link_start: Option<FloorPoint>,
    /// The goal that new sites and agents belong to.
    pub goal: usize,
    /// Where the gesture began.
    pub anchor: Vec2,
    /// Where the drag was last, once it has left the anchor.
    dragged_to: Option<Vec2>,
}

impl Editor {
    pub fn choose(&mut self, tool: Tool, document: &mut Document) {
        self.escape(document);
        self.tool = tool;
    }

    /// Drops whatever is half done, and the selection.
    pub fn escape(&mut self, document: &mut Document) {
        if self.gesture.take().is_some() {
            document.cancel();
        }
        self.draft.clear();
        self.selection = None;
        self.link_start = None;
    }

    /// Shows another floor. A link that is half placed can end there.
    pub fn go_to_floor(&mut self, floor: Floor, document: &mut Document) {
        let link_start = self.link_start;
        self.escape(document);
        self.floor = floor;
        self.link_start = link_start;
    }

    /// Undoes or redoes, by [`Document::undo`] or [`Document::redo`].
    pub fn travel(&mut self, document: &mut Document, step: fn(&mut Document)) {
        let interrupted = self.gesture.is_some() || !self.draft.is_empty();
        self.escape(document);
        if !interrupted {
            step(document);
        }
    }

    pub fn selected_obstacle(&self) -> Option<usize> {
        match self.selection? {
            Selection::Obstacle(index) | Selection::Vertex(index, _) => Some(index),
            _ => None,
        }
    }

    pub fn press(&mut self, document: &mut Document, pointer: Pointer) {
        document.commit();
        self.anchor = pointer.at;
        self.dragged_to = None;
        self.gesture = match self.tool {
            Tool::Select => Some(self.grab(document, pointer)),
            Tool::Rectangle => Some(Gesture::Rectangle),
            Tool::Tiles => start_painting(document, self.floor.at(pointer.at), self.material),
            Tool::Polygon | Tool::Wall => {
                self.extend_draft(document, pointer);
                None
            }
            Tool::Link => {
                let end = self.floor.at(pointer.snapped());
                self.selection = match self.link_start.take() {
                    Some(start) => links::add(document, [start, end]),
                    None => {
                        self.link_start = Some(end);
                        None
                    }
                };
                None
            }
            Tool::Goal | Tool::Site | Tool::Agent => {
                self.selection = Some(self.place(document.edit(), pointer.snapped()));
                Some(Gesture::Move)
            }
        };
    }

    pub fn drag(&mut self, document: &mut Document, pointer: Pointer) {
        if self.dragged_to.is_none() && pointer.at.distance(self.anchor) < SLACK * pointer.pixel {
            return;
        }
        let last = self.dragged_to.replace(pointer.at).unwrap_or(self.anchor);
        match self.gesture {
            Some(Gesture::Move) => self.move_selection(document, pointer),
            Some(Gesture::Rotate { obstacle, pivot }) => {
                let mut angle = (self.anchor - pivot).to_angle() - (pointer.at - pivot).to_angle();
                if pointer.shift {
                    angle = (angle / ANGLE_STEP).round() * ANGLE_STEP;
                }
                let before = &document.committed().obstacles[obstacle].obstacle;
                *obstacle_mut(document, obstacle) = shapes::rotated(before, pivot, -angle);
            }
            Some(Gesture::Paint { obstacle, paint }) => {
                shapes::paint(obstacle_mut(document, obstacle), [last, pointer.at], paint);
            }
            Some(Gesture::Pan | Gesture::Rectangle) | None => {}
        }
    }

    pub fn release(&mut self, document: &mut Document, pointer: Pointer) {
        if self.gesture.take() == Some(Gesture::Rectangle)
            && let Some(rectangle) = Bounds::around([pointer.snap(self.anchor), pointer.snapped()])
            && rectangle.size().min_element() > 0.0
        {
            self.add(document, rectangle.into());
        }
        document.commit();
    }

    /// Turns the draft into an obstacle, if it has corners enough.
    pub fn finish_draft(&mut self, document: &mut Document) {
        let obstacle = match (self.tool, self.draft.len()) {
            (Tool::Polygon, 3..) => Obstacle::polygon(self.draft.drain(..)),
            (Tool::Wall, 2..) => {
                Obstacle::wall(self.draft.drain(..), tile_size(document.level()) / 2.0)
            }
            _ => return,
        };
        self.add(document, obstacle);
    }

    pub fn rotate_selection(&mut self, document: &mut Document, angle: f32) {
        let Some(index) = self.selected_obstacle().filter(|_| self.gesture.is_none()) else {
            return;
        };
        let obstacle = obstacle_mut(document, index);
        *obstacle = shapes::rotated(obstacle, pivot(obstacle), angle);
        document.commit();
    }

    /// Removes the draft's last corner, or else the selection.
    pub fn delete(&mut self, document: &mut Document) {
        if self.draft.pop().is_some() || self.gesture.is_some() {
            return;
        }
        match self.selection.take() {
            Some(Selection::Obstacle(index)) => drop(document.edit().obstacles.remove(index)),
            Some(Selection::Vertex(index, vertex)) => {
                shapes::remove_vertex(obstacle_mut(document, index), vertex);
                self.selection = Some(Selection::Obstacle(index));
            }
            Some(Selection::Site { goal, site }) => remove_site(document.edit(), goal, site),
            Some(Selection::Agent(index)) => drop(document.edit().agents.remove(index)),
            Some(Selection::Link { link, .. }) => _ = document.edit().links.remove(link),
            None => {}
        }
        document.commit();
    }

    fn add(&mut self, document: &mut Document, obstacle: Obstacle) {
        self.selection = Some(Selection::Obstacle(document.level().obstacles.len()));
        let obstacle = self.material.cost().into_iter().fold(obstacle, Obstacle::with_ground);
        document.edit().obstacles.push(on_floor(obstacle, self.floor));
        document.commit();
    }

    fn extend_draft(&mut self, document: &mut Document, pointer: Pointer) {
        self.selection = None;
        let first = self.draft.first().filter(|_| self.tool == Tool::Polygon);
        if first.into_iter().chain(self.draft.last()).any(|&end| pointer.reaches(end)) {
            self.finish_draft(document);
        } else {
            self.draft.push(pointer.snapped());
        }
    }

    fn place(&mut self, level: &mut Level, point: Vec2) -> Selection {
        if self.tool == Tool::Agent {
            let mut agent = LevelAgent::new(point, walking_speed(level));
            agent.floor = self.floor;
            if let Some(goal) = level.goals.get(self.goal) {
                (agent.goal, agent.area) = (Some(self.goal), goal.area);
            }
            level.agents.push(agent);
            return Selection::Agent(level.agents.len() - 1);
        }
        match level.goals.get_mut(self.goal) {
            Some(goal) if self.tool == Tool::Site => goal.sites.push(self.floor.at(point).into()),
            _ => {
                self.goal = level.goals.len();
                level.goals.push(LevelGoal::new([self.floor.at(point)]));
            }
        }
        Selection::Site { goal: self.goal, site: level.goals[self.goal].sites.len() - 1 }
    }

    fn grab(&mut self, document: &mut Document, pointer: Pointer) -> Gesture {
        if let Some(gesture) = self.grab_handle(document, pointer) {
            return gesture;
        }
        let before =
            std::mem::replace(&mut self.selection, pick(document.level(), self.floor, pointer));
        match self.selection {
            None => Gesture::Pan,
            // A grid may be the whole level, so it moves only once it is selected.
            Some(Selection::Obstacle(index))
                if before != self.selection
                    && shapes::grid(&document.level().obstacles[index].obstacle).is_some() =>
            {
                Gesture::Pan
            }
            Some(Selection::Site { goal, .. }) => {
                self.goal = goal;
                Gesture::Move
            }
            Some(_) => Gesture::Move,
        }
    }

    fn grab_handle(&mut self, document: &mut Document, pointer: Pointer) -> Option<Gesture> {
        let index = self.selected_obstacle()?;
        let obstacle = &document.level().obstacles[index].obstacle;
        let handles = Handles::of(obstacle, pointer.pixel);
        if pointer.reaches(handles.knob) {
            return Some(Gesture::Rotate { obstacle: index, pivot: pivot(obstacle) });
        }
        let nearest = |handles: Vec<(VertexId, Vec2)>| {
            let reached = handles.into_iter().filter(|&(_, point)| pointer.reaches(point));
            reached.min_by(|a, b| pointer.at.distance(a.1).total_cmp(&pointer.at.distance(b.1)))
        };
        let (vertex, _) = nearest(handles.vertices).or_else(|| {
            nearest(handles.midpoints).inspect(|&(vertex, point)| {
                shapes::insert_vertex(obstacle_mut(document, index), vertex, point);
            })
        })?;
        self.selection = Some(Selection::Vertex(index, vertex));
        Some(Gesture::Move)
    }

    fn move_selection(&self, document: &mut Document, pointer: Pointer) {
        let to = pointer.snapped();
        match self.selection {
            Some(Selection::Obstacle(index)) => {
                let shift = Affine2::from_translation(pointer.snap(pointer.at - self.anchor));
                let before = document.committed().obstacles[index].obstacle.clone();
                *obstacle_mut(document, index) = before.transformed(shift);
            }
            Some(Selection::Vertex(index, vertex)) => {
                shapes::move_vertex(obstacle_mut(document, index), vertex, to);
            }
            Some(Selection::Site { goal, site }) => {
                let site = &mut document.edit().goals[goal].sites[site];
                *site = Site::new(to).with_cost(site.cost()).on_floor(site.floor());
            }
            Some(Selection::Agent(index)) => document.edit().agents[index].position = to,
            Some(Selection::Link { link, end }) => {
                links::move_end(&mut document.edit().links[link], end, to)
            }
            None => {}
        }
    }
}

/// A speed that crosses the level in about a quarter of a minute.
pub fn walking_speed(level: &Level) -> f32 {
    level.area.bounds.size().max_element() / 16.0
}

/// The tiles of a new grid: a power of two, 32 to 64 of which span the level.
fn tile_size(level: &Level) -> f32 {
    (level.area.bounds.size().max_element() / 64.0).log2().ceil().exp2()
}

fn on_floor(obstacle: Obstacle, floor: Floor) -> LevelObstacle {
    let mut entry = LevelObstacle::new(obstacle);
    entry.floor = floor;
    entry
}

fn obstacle_mut(document: &mut Document, index: usize) -> &mut Obstacle {
    &mut document.edit().obstacles[index].obstacle
}

/// Flips the tile under the point, first laying a grid over the level if none is there.
fn start_painting(document: &mut Document, at: FloorPoint, material: Material) -> Option<Gesture> {
    let level = document.level();
    let floor = at.floor;
    let point = at.position;
    if tile_under(level, floor, point).is_none() && level.area.bounds.contains(point) {
        let bounds = level.area.bounds;
        let tile = Vec2::splat(tile_size(level));
        let size = (bounds.size() / tile).ceil().as_uvec2();
        let place = Affine2::from_scale_angle_translation(tile, 0.0, bounds.min());
        let grid = Obstacle::from(TileGrid::new(size.x, size.y).ok()?).transformed(place);
        document.edit().obstacles.push(on_floor(grid, floor));
    }
    let (index, tile) = tile_under(document.level(), floor, point)?;
    let obstacle = obstacle_mut(document, index);
    let paint = Paint::toggling(shapes::grid(obstacle)?, tile, material.cost());
    shapes::paint(obstacle, [point; 2], paint);
    Some(Gesture::Paint { obstacle: index, paint })
}

/// A goal goes with its last site, and its agents are left without one.
fn remove_site(level: &mut Level, goal: usize, site: usize) {
    level.goals[goal].sites.remove(site);
    if level.goals[goal].sites.is_empty() {
        level.goals.remove(goal);
        for agent in &mut level.agents {
            agent.goal =
                agent.goal.filter(|&own| own != goal).map(|own| own - (own > goal) as usize);
        }
    }
}
