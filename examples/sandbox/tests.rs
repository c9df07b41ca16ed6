//! The editor's tools, driven without a window.

use bevy::prelude::*;
use bevy_l1_path::{ObstacleShape, prelude::*};

use crate::{
    document::{Document, Origin, SAMPLES},
    editor::{Editor, Tool},
    options::Options,
    picking::{Handles, Pointer},
    shapes,
};

const PIXEL: f32 = 0.125;

struct Bench {
    editor: Editor,
    document: Document,
}

impl Bench {
    /// A blank level with a square from (10, 10) to (30, 30), selected.
    fn with_square() -> Self {
        let document = Document::open(Origin::Blank).unwrap();
        let mut bench = Self { editor: Editor::default(), document };
        bench.choose(Tool::Rectangle).drag([10.0, 10.0], [30.0, 30.0]);
        bench.choose(Tool::Select).click([15.0, 15.0]);
        bench
    }

    fn choose(&mut self, tool: Tool) -> &mut Self {
        self.editor.choose(tool, &mut self.document);
        self
    }

    fn hold(&mut self, from: [f32; 2], to: [f32; 2]) {
        self.editor.press(&mut self.document, pointer(from));
        self.editor.drag(&mut self.document, pointer(Vec2::from(from).midpoint(to.into()).into()));
        self.editor.drag(&mut self.document, pointer(to));
    }

    fn drag(&mut self, from: [f32; 2], to: [f32; 2]) -> &mut Self {
        self.hold(from, to);
        self.editor.release(&mut self.document, pointer(to));
        self
    }

    fn click(&mut self, at: [f32; 2]) -> &mut Self {
        self.drag(at, at)
    }

    fn delete(&mut self) {
        self.editor.delete(&mut self.document);
    }

    fn obstacle(&self, index: usize) -> &Obstacle {
        &self.document.level().obstacles[index].obstacle
    }

    fn corners(&self) -> Vec<[f32; 2]> {
        shapes::vertices(self.obstacle(0)).iter().map(|(_, point)| point.round().into()).collect()
    }
}

fn pointer(at: [f32; 2]) -> Pointer {
    Pointer { at: at.into(), pixel: PIXEL, shift: false }
}

#[test]
fn a_drag_is_one_step_of_history() {
    let mut bench = Bench::with_square();
    bench.drag([15.0, 15.0], [55.0, 25.0]);
    assert_eq!(bench.corners()[0], [50.0, 20.0]);
    bench.editor.travel(&mut bench.document, Document::undo);
    assert_eq!(bench.corners()[0], [10.0, 10.0]);
    bench.editor.travel(&mut bench.document, Document::undo);
    assert!(bench.document.level().obstacles.is_empty() && !bench.document.is_unsaved());
    bench.document.redo();
    bench.document.redo();
    assert_eq!(bench.corners()[0], [50.0, 20.0]);
    assert!(bench.document.is_unsaved());
}

#[test]
fn escape_drops_a_drag() {
    let mut bench = Bench::with_square();
    bench.hold([15.0, 15.0], [55.0, 25.0]);
    bench.editor.escape(&mut bench.document);
    assert_eq!(bench.corners()[0], [10.0, 10.0]);
}

#[test]
fn vertices_of_a_turned_obstacle_follow_the_pointer() {
    let mut bench = Bench::with_square();
    bench.drag(Handles::of(bench.obstacle(0), PIXEL).knob.into(), [0.0, 20.0]);
    assert_eq!(bench.corners(), [[30.0, 10.0], [30.0, 30.0], [10.0, 30.0], [10.0, 10.0]]);
    bench.drag([30.0, 10.0], [35.0, 5.0]).drag([10.0, 20.0], [2.0, 20.0]);
    assert_eq!(
        bench.corners(),
        [[35.0, 5.0], [30.0, 30.0], [10.0, 30.0], [2.0, 20.0], [10.0, 10.0]]
    );
    for corner in [[2.0, 20.0], [10.0, 10.0], [10.0, 30.0]] {
        bench.click(corner).delete();
    }
    assert_eq!(bench.corners(), [[35.0, 5.0], [30.0, 30.0], [10.0, 30.0]]);
}

#[test]
fn polygons_close_on_their_first_corner_and_walls_end_on_their_last() {
    let mut bench = Bench::with_square();
    bench.choose(Tool::Polygon).click([50.0, 5.0]).click([70.0, 5.0]).click([60.0, 25.0]);
    bench.click([50.0, 5.0]);
    assert_eq!(bench.obstacle(1).polygons()[0].area(), 200.0);
    bench.choose(Tool::Wall).click([5.0, 70.0]).click([40.0, 70.0]).click([40.0, 70.0]);
    assert!(
        matches!(bench.obstacle(2).shape(), ObstacleShape::Wall { points, .. } if points.len() == 2)
    );
}

#[test]
fn a_quick_stroke_paints_every_tile_on_its_way() {
    let mut bench = Bench::with_square();
    let painted =
        |bench: &Bench| bench.obstacle(1).polygons().iter().map(NavPolygon::area).sum::<f32>();
    bench.choose(Tool::Tiles).drag([41.0, 61.0], [79.0, 61.0]);
    assert_eq!(painted(&bench), 80.0);
    bench.drag([61.0, 61.0], [99.0, 61.0]);
    assert_eq!(painted(&bench), 40.0);
}

#[test]
fn ground_is_drawn_painted_reshaped_and_saved() {
    let mut bench = Bench::with_square();
    bench.editor.material.is_ground = true;
    bench.choose(Tool::Rectangle).drag([40.0, 10.0], [60.0, 30.0]);
    bench.choose(Tool::Select).click([50.0, 20.0]).drag([60.0, 30.0], [80.0, 30.0]);
    bench.editor.material.cost = 0.5;
    bench.choose(Tool::Tiles).drag([41.0, 61.0], [79.0, 61.0]).click([61.0, 61.0]);

    let file = std::env::temp_dir().join(format!("ground-{}.nav.ron", std::process::id()));
    bench.document.save(&file).unwrap();
    let saved = Document::open(Origin::File(file.clone()));
    std::fs::remove_file(file).unwrap();
    let domain = saved.unwrap().level().builder().build().unwrap();
    let costs = [[70.0, 28.0], [51.0, 61.0], [61.0, 61.0]].map(|at| domain.cost_at(at.into()));
    assert_eq!(costs, [Ok(3.0), Ok(0.5), Ok(1.0)]);
}

#[test]
fn a_file_that_another_program_has_changed_is_noticed() {
    let folder = std::env::temp_dir().join(format!("changed-{}", std::process::id()));
    std::fs::create_dir_all(folder.join("below")).unwrap();
    let file = folder.join("level.nav.ron");
    let mut saved = Bench::with_square().document;
    saved.save(&file).unwrap();
    let opened = Document::open(Origin::File(file.clone())).unwrap();
    let text = std::fs::read_to_string(&file).unwrap();

    std::fs::write(&file, &text).unwrap();
    assert!(!saved.has_changed_on_disk(&file) && !opened.has_changed_on_disk(&file));
    std::fs::write(&file, text.replace("30", "31")).unwrap();
    assert!(saved.has_changed_on_disk(&file) && opened.has_changed_on_disk(&file));
    assert!(opened.has_changed_on_disk(&folder.join("below/../level.nav.ron")));
    saved.save(&file).unwrap();
    assert!(!saved.has_changed_on_disk(&file));
    std::fs::remove_dir_all(folder).unwrap();
    assert!(!saved.has_changed_on_disk(&file));
}

#[test]
fn agents_keep_their_goal_when_another_is_deleted() {
    let mut bench = Bench::with_square();
    bench.choose(Tool::Agent).click([5.0, 80.0]).choose(Tool::Goal).click([100.0, 80.0]);
    bench.choose(Tool::Agent).click([5.0, 60.0]).choose(Tool::Select).click([60.0, 45.0]).delete();
    let level = bench.document.level();
    assert_eq!(level.goals[0].sites[0].position(), Vec2::new(100.0, 80.0));
    assert_eq!([level.agents[0].goal, level.agents[1].goal], [None, Some(0)]);
}

#[test]
fn every_sample_is_one_connected_space_with_free_sites() {
    for sample in SAMPLES {
        let document = Document::open(Origin::Sample(sample)).unwrap();
        let domain = document.level().builder().build().unwrap();
        assert_eq!(domain.stats().components, 1, "{}", sample.name);
        let linked = document.level().linked_domain(&document.level().area).unwrap();
        let map = linked.map_of(document.level().goals[0].sites.clone()).expect(sample.name);
        for end in linked.links().iter().flat_map(|link| link.ends()) {
            map.distance(end).expect(sample.name);
        }
    }
}

#[test]
fn a_link_is_placed_across_floors_and_each_floor_keeps_its_own_shapes() {
    let mut bench = Bench::with_square();
    bench.choose(Tool::Link).click([40.0, 40.0]);
    bench.editor.go_to_floor(1.into(), &mut bench.document);
    bench.click([20.0, 20.0]).choose(Tool::Select).drag([20.0, 20.0], [24.0, 20.0]);
    bench.drag([15.0, 15.0], [55.0, 25.0]);
    assert_eq!(bench.corners()[0], [10.0, 10.0], "the square is on the floor below");
    bench.choose(Tool::Rectangle).drag([50.0, 50.0], [60.0, 60.0]);
    let level = bench.document.level();
    let ends = level.links[0].link.ends().map(|end| (end.floor.number(), end.position));
    assert_eq!(ends, [(0, vec2(40.0, 40.0)), (1, vec2(24.0, 20.0))]);
    assert_eq!(level.obstacles[1].floor.number(), 1);
    bench.choose(Tool::Select).click([24.0, 20.0]).delete();
    assert_eq!(bench.document.level().links, []);
}

#[test]
fn a_bad_option_is_named() {
    for line in ["--agents 100001", "--size=9x9", "--overlays cells,x", "--metric", "--what"] {
        let error = Options::parse(line.split(' ').map(Into::into)).unwrap_err();
        assert!(error.starts_with(line.split([' ', '=']).next().unwrap()), "{error}");
    }
}
