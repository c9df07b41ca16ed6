//! One grid as an area with tile moves, built and asked as the plugin does it.

use std::{collections::BTreeSet, sync::Arc, time::Duration};

use anyhow::{Result, ensure};
use bevy_l1_path::{
    Bounds, Floor, Metric, NavEngine, TileGrid, TileMoves, TileRules, TileShape,
    glam::{Affine2, Vec2},
    nav::{Field, FieldRequest, FloorInput, FloorSettings, Space, SpaceEditor, Tag, WantedSite},
};

pub struct Area {
    editor: SpaceEditor,
    settings: FloorSettings,
}

impl Area {
    /// Without an `engine`, the product chooses one.
    pub fn new(bounds: Bounds, moves: TileMoves, engine: Option<NavEngine>) -> Result<Self> {
        let metric = Metric::tiles(moves, TileShape::Rectangle, Affine2::IDENTITY)?;
        let mut settings = FloorSettings::new(bounds, metric);
        settings.rules = engine.map_or(settings.rules, |it| TileRules::default().with_engine(it));
        Ok(Self { editor: SpaceEditor::default(), settings })
    }

    /// Each build after the first is an edit of the last.
    pub fn build(&mut self, grid: &TileGrid) -> Result<Arc<Space>> {
        self.editor.set(Tag(1), Floor::GROUND, [grid.clone().into()]);
        let input = |_| FloorInput {
            settings: self.settings.clone(),
            sites: None,
            agents: Vec::new(),
            clock: Duration::default,
        };
        Ok(Arc::new(self.editor.build(&BTreeSet::from([Floor::GROUND]), input, Arc::default())?))
    }
}

/// An area's first build.
pub fn space(grid: &TileGrid, moves: TileMoves, engine: Option<NavEngine>) -> Result<Arc<Space>> {
    Area::new(grid.bounds(), moves, engine)?.build(grid)
}

/// A goal's map. The tile engine repairs an `earlier` one.
pub fn field(space: &Arc<Space>, goal: Vec2, earlier: Option<&Field>) -> Result<Field> {
    let site =
        WantedSite { position: goal, floor: Floor::GROUND, cost: 0.0, tag: None, extent: None };
    let request = Arc::new(FieldRequest::new(vec![site], true));
    let field = Field::build(space.clone(), request, earlier, Duration::default);
    field.check()?;
    Ok(field)
}

/// Fails unless a field has a peer's lengths at some points. The peer's are infinite out of reach.
pub fn require_lengths(field: &Field, points: &[Vec2], peer: impl Fn(Vec2) -> f32) -> Result<()> {
    for &point in points {
        let ours = field.distance(Floor::GROUND.at(point)).unwrap_or(f32::INFINITY);
        let theirs = peer(point);
        // The peers' diagonal is √2 to within a twenty-thousandth.
        let agrees = ours == theirs || (ours - theirs).abs() <= 0.01 + 1e-4 * ours.min(theirs);
        ensure!(agrees, "{point}: {ours}, and by the peer {theirs}");
    }
    Ok(())
}

pub fn engine_name(engine: NavEngine) -> &'static str {
    if engine == NavEngine::Tiles { "the tile engine" } else { "the mesh" }
}
