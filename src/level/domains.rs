//! Turns a [`Level`] into a domain: the built form of free space, which answers path queries.

use super::{Level, LevelArea, LevelLink};
use crate::{BuildError, Domain, DomainBuilder, Floor, Link, LinkedDomain};

impl Level {
    /// A builder for the main area's ground floor.
    pub fn builder(&self) -> DomainBuilder {
        self.builder_for(&self.area)
    }

    /// A builder with the area's settings, and the obstacles and zones of the ground floor that share a
    /// layer with it.
    pub fn builder_for(&self, area: &LevelArea) -> DomainBuilder {
        self.builder_on(area, Floor::GROUND)
    }

    /// Builds every floor of an area, and joins them by the links. A link's id is its place in
    /// [`links`](Self::links). Those that are switched off or share no layer with the area are shut.
    ///
    /// # Errors
    /// If a floor does not build, or a link is malformed.
    pub fn linked_domain(&self, area: &LevelArea) -> Result<LinkedDomain, BuildError> {
        let floors = self.floors();
        BuildError::check_limit("floors", floors.len(), crate::base::limits::MAX_FLOORS)?;
        let build = |floor| Ok((floor, self.builder_on(area, floor).build()?));
        // A shut link gets an infinite cost and stays in the list, so that the later links keep their ids.
        let link = |entry: &LevelLink| -> Link {
            let is_open = entry.enabled && entry.layers & area.layers != 0;
            if is_open { entry.link } else { entry.link.with_cost(f32::INFINITY) }
        };
        let floors = floors.into_iter().map(build).collect::<Result<Vec<_>, BuildError>>()?;
        LinkedDomain::new(floors, self.links.iter().map(link))
    }

    /// A builder with the area's settings, and the obstacles and zones of one floor that share a layer with
    /// the area.
    fn builder_on(&self, area: &LevelArea, floor: Floor) -> DomainBuilder {
        let obstacles = self
            .obstacles
            .iter()
            .chain(&self.zones)
            .filter(|entry| entry.layers & area.layers != 0 && entry.floor == floor);
        let builder = Domain::builder(area.bounds)
            .metric(area.metric.clone())
            .clearance(area.clearance)
            .prices(area.prices.clone())
            .obstacles(obstacles.map(|entry| entry.obstacle.clone()));
        match &area.outline {
            Some(outline) => builder.outline(outline.clone()),
            None => builder,
        }
    }
}
