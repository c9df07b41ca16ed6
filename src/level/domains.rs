//! Turns a [`Level`] into a domain: the built form of free space, which answers path queries.

use std::time::Duration;

use super::{Level, LevelArea, LevelLink, LevelObstacle};
use crate::{
    BuildError, Domain, DomainBuilder, Floor, Link, LinkedDomain,
    nav::{FloorInput, FloorSettings, Space, SpaceEditor, Tag},
};

impl Level {
    /// A builder for the main area's ground floor.
    pub fn builder(&self) -> DomainBuilder {
        self.builder_for(&self.area)
    }

    /// A builder with the area's settings, and the obstacles and zones of the ground floor that share a
    /// layer with it.
    ///
    /// A [`Domain`] is always the mesh, whichever engine the area names. Its build fails with
    /// [`BuildError::NeedsTileEngine`] for tile rules or cost layers that only the tile engine follows.
    pub fn builder_for(&self, area: &LevelArea) -> DomainBuilder {
        self.builder_on(area, Floor::GROUND)
    }

    /// Builds every floor of an area, and joins them by the links. A link's id is its place in
    /// [`links`](Self::links). Those that are switched off or share no layer with the area are shut.
    ///
    /// # Errors
    /// If a floor does not build, as [`builder_for`](Self::builder_for) explains, or a link is malformed.
    pub fn linked_domain(&self, area: &LevelArea) -> Result<LinkedDomain, BuildError> {
        let floors = self.floors();
        BuildError::check_limit("floors", floors.len(), crate::base::limits::MAX_FLOORS)?;
        let build = |floor| Ok((floor, self.builder_on(area, floor).build()?));
        let floors = floors.into_iter().map(build).collect::<Result<Vec<_>, BuildError>>()?;
        LinkedDomain::new(floors, self.links_in(area))
    }

    /// Builds an area on the engine that the plugin would choose. A link's tag is its place in
    /// [`links`](Self::links). Like [`crate::nav`], this is only for the crate's own programs.
    #[doc(hidden)]
    pub fn space(&self, area: &LevelArea, clock: fn() -> Duration) -> Result<Space, BuildError> {
        let mut editor = SpaceEditor::default();
        for (index, entry) in self.shapes_in(area).enumerate() {
            entry.obstacle.validate().map_err(|cause| BuildError::BadObstacle { index, cause })?;
            editor.set(Tag(index as u64 + 1), entry.floor, [entry.obstacle.clone()]);
        }
        let settings = FloorSettings {
            bounds: Some(area.bounds),
            outline: area.outline.clone(),
            metric: area.metric.clone(),
            clearance: area.clearance,
            prices: area.prices.clone(),
            rules: area.tile_rules,
        };
        let input =
            |_| FloorInput { settings: settings.clone(), sites: None, agents: Vec::new(), clock };
        editor.build(&self.floors(), input, (0..).map(Tag).zip(self.links_in(area)).collect())
    }

    /// Every link. One that is shut for the area gets an infinite cost, so that the later links keep their ids.
    fn links_in(&self, area: &LevelArea) -> impl Iterator<Item = Link> {
        self.links.iter().map(|entry: &LevelLink| {
            let is_open = entry.enabled && entry.layers & area.layers != 0;
            if is_open { entry.link } else { entry.link.with_cost(f32::INFINITY) }
        })
    }

    /// The obstacles and zones that share a layer with the area.
    fn shapes_in(&self, area: &LevelArea) -> impl Iterator<Item = &LevelObstacle> {
        self.obstacles.iter().chain(&self.zones).filter(|entry| entry.layers & area.layers != 0)
    }

    /// A builder with the area's settings, and the obstacles and zones of one floor that share a layer with
    /// the area.
    fn builder_on(&self, area: &LevelArea, floor: Floor) -> DomainBuilder {
        let obstacles = self.shapes_in(area).filter(|entry| entry.floor == floor);
        let builder = Domain::builder(area.bounds)
            .metric(area.metric.clone())
            .clearance(area.clearance)
            .prices(area.prices.clone())
            .tile_rules(area.tile_rules)
            .obstacles(obstacles.map(|entry| entry.obstacle.clone()));
        match &area.outline {
            Some(outline) => builder.outline(outline.clone()),
            None => builder,
        }
    }
}
