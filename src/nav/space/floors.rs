//! A whole area: each floor, and the links between them.

use std::{
    sync::{Arc, OnceLock},
    time::Duration,
};

use glam::Vec2;
use rustc_hash::FxHashMap;

use super::SpaceFloor;
use crate::{
    BuildError, Floor, FloorPoint, Link, LinkError, LinkStep, LinkedDomain, NavEngine, NavError,
    NavPath,
    nav::{
        FieldRequest, Tag,
        engines::{Engine, FloorEngine, on_either},
    },
    raster::Scale,
};

/// An area's links in world space, in an order that does not depend on how they were spawned. Those that
/// are switched off have an infinite cost.
pub type TaggedLinks = Arc<[(Tag, Link)]>;

/// A link, and the direction in which an agent means to cross it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Entrance {
    pub link: Tag,
    /// Whether that is from its second end to its first.
    pub is_backward: bool,
}

#[derive(Debug)]
pub struct Space {
    /// By rising number. The ground floor is always among them.
    pub floors: Vec<(Floor, Arc<SpaceFloor>)>,
    /// As the game placed them.
    pub links: TaggedLinks,
    /// Its links have their ends moved out of the walls' clearance.
    pub(in crate::nav) engine: Engine,
    /// See [`Self::mesh`].
    late_mesh: OnceLock<Result<LinkedDomain, NavError>>,
    /// The places in the list of the links that have such an end.
    moved_links: FxHashMap<Tag, usize>,
}

impl Space {
    pub fn new(
        floors: Vec<(Floor, Arc<SpaceFloor>)>,
        links: TaggedLinks,
    ) -> Result<Self, BuildError> {
        let foothold = |end: FloorPoint| {
            let space = &floors[floors.binary_search_by_key(&end.floor, |it| it.0).ok()?].1;
            space.foothold(end.position)
        };
        let engines = floors.iter().map(|(floor, space)| (*floor, &space.engine));
        let engine =
            Engine::join(engines, links.iter().map(|it| it.1.on_footholds(foothold)).collect())?;
        let pairs = links.iter().zip(on_either!(&engine, it => it.links())).enumerate();
        let moved = pairs.filter(|(_, (placed, space))| placed.1 != **space);
        let moved_links = moved.map(|(index, (placed, _))| (placed.0, index)).collect();
        Ok(Self { floors, links, engine, late_mesh: OnceLock::new(), moved_links })
    }

    /// The engine that it was built on.
    pub fn engine(&self) -> NavEngine {
        self.engine.tiles().map_or(NavEngine::Mesh, |_| NavEngine::Tiles)
    }

    /// `None` on the mesh.
    pub(in crate::nav) fn scale(&self) -> Option<&Scale> {
        Some(self.all().next()?.engine.tiles()?.scale())
    }

    pub fn has_tile_moves(&self) -> bool {
        self.all().any(|floor| floor.settings.metric.tile_moves().is_some())
    }

    /// The links in the order of [`Self::links`], with their ends where this build has them.
    pub fn built_links(&self) -> &[Link] {
        on_either!(&self.engine, it => it.links())
    }

    /// The tiles and the bytes of all floors. `None` on the mesh, whose domains have their own counts.
    pub fn tiles_and_bytes(&self) -> Option<[usize; 2]> {
        let add = |[tiles, bytes]: [usize; 2], floor: &Arc<SpaceFloor>| {
            floor.engine.tiles().map(|it| [tiles + it.tile_count(), bytes + it.bytes()])
        };
        self.all().try_fold([0; 2], add)
    }

    /// The ends of a link as it is now, each shifted as far as this build has shifted it.
    pub fn moved_ends(&self, tag: Tag, link: Link) -> [FloorPoint; 2] {
        let Some(&index) = self.moved_links.get(&tag) else { return link.ends() };
        let placed = self.links[index].1.ends();
        let space = self.built_links()[index].ends();
        [0, 1].map(|side| {
            let now = link.ends()[side];
            now.floor.at(now.position - placed[side].position + space[side].position)
        })
    }

    #[inline]
    pub fn floor(&self, floor: Floor) -> Result<&Arc<SpaceFloor>, NavError> {
        let index = self.floors.binary_search_by_key(&floor, |it| it.0);
        index.map(|index| &self.floors[index].1).or(Err(NavError::UnknownFloor))
    }

    pub fn all(&self) -> impl Iterator<Item = &Arc<SpaceFloor>> {
        self.floors.iter().map(|(_, space)| space)
    }

    /// Whether its maps are worth expanding. Among costs that would hardly speed a waypoint up, and could
    /// change it for another of an equally cheap way.
    pub fn gains_by_expansion(&self) -> bool {
        self.engine() == NavEngine::Mesh && !self.all().any(|space| space.has_terrain)
    }

    /// Whether a map can be built for these sites without a new floor or wider bounds.
    pub fn holds(&self, request: &FieldRequest) -> bool {
        request.floors().all(|floor| self.floor(floor).is_ok())
            && self.all().all(|space| space.holds(request.bounds()))
    }

    /// The mesh engine's own type, which the released `AreaState::linked_domain` hands out. On the tile engine
    /// it is built on first use.
    pub fn mesh(&self) -> Result<&LinkedDomain, NavError> {
        let build = || {
            let floors =
                self.floors.iter().map(|(floor, space)| Ok((*floor, space.mesh()?.clone())));
            LinkedDomain::new(
                floors.collect::<Result<Vec<_>, _>>()?,
                self.built_links().iter().copied(),
            )
            .or(Err(NavError::NoMesh))
        };
        self.engine
            .mesh()
            .map_or_else(|| self.late_mesh.get_or_init(build).as_ref().map_err(|&cause| cause), Ok)
    }

    /// The links that are switched on and have an end on which nobody can stand. One that is switched off may
    /// well stand in a wall, as behind a shut door.
    pub fn broken_links(&self) -> impl Iterator<Item = (Tag, LinkError)> {
        let broken = on_either!(&self.engine, it => it.broken_links()).iter();
        broken.filter_map(|&(link, cause)| {
            let (tag, link) = self.links[link.index()];
            link.cost().is_finite().then_some((tag, cause))
        })
    }

    /// How many corners walkers may turn at.
    pub fn corner_count(&self) -> usize {
        let count = |floor: &Arc<SpaceFloor>| match &floor.engine {
            FloorEngine::Mesh(domain) => domain.stats().vertices,
            FloorEngine::Tiles(tiles) => tiles.tile_count(),
        };
        self.all().map(count).sum()
    }

    /// The work of [expanding](crate::nav::Field::expanded) one field, counted in triangles.
    pub fn expansion_work(&self) -> usize {
        self.all().filter_map(|floor| Some(floor.engine.mesh()?.stats().triangles)).sum()
    }

    /// The time that it took to build the floors which an earlier space does not share.
    pub fn build_time_since(&self, earlier: Option<&Self>) -> Duration {
        let is_new = |(floor, own): &&(Floor, Arc<SpaceFloor>)| {
            let old = earlier.and_then(|it| it.floor(*floor).ok());
            old.is_none_or(|old| !old.is_same_build(own))
        };
        self.floors.iter().filter(is_new).map(|it| it.1.build_time).sum()
    }

    /// Whether it differs from an earlier build in its links alone.
    pub fn has_floors_of(&self, earlier: &Self) -> bool {
        self.all().map(Arc::as_ptr).eq(earlier.all().map(Arc::as_ptr))
    }

    pub fn entrance(&self, step: LinkStep) -> Entrance {
        let first_end = self.built_links()[step.link.index()].ends()[0];
        Entrance { link: self.links[step.link.index()].0, is_backward: step.from != first_end }
    }

    /// A point of the floor's domain with the same connections.
    fn brought_in(&self, point: FloorPoint) -> Result<FloorPoint, NavError> {
        Ok(point.floor.at(self.floor(point.floor)?.brought_in(point.position)))
    }

    pub fn can_reach(&self, from: FloorPoint, to: FloorPoint) -> Result<bool, NavError> {
        on_either!(&self.engine, it => it.can_reach(self.brought_in(from)?, self.brought_in(to)?))
    }

    pub fn nearest_reachable(&self, from: FloorPoint, point: FloorPoint) -> Result<Vec2, NavError> {
        if self.brought_in(point)? != point && self.can_reach(from, point)? {
            return Ok(point.position);
        }
        on_either!(&self.engine, it => it.nearest_reachable(self.brought_in(from)?, point))
    }

    /// Where an agent goes that has no path to a point. That is the nearest free point if it can get there.
    /// If not, a door may yet open, so it takes no one-way link from which it could not come back.
    pub fn nearest_to_wait_at(
        &self,
        from: FloorPoint,
        point: FloorPoint,
    ) -> Result<Vec2, NavError> {
        let beside = self.floor(point.floor)?.nearest_free(point.position)?;
        if self.can_reach(from, point.floor.at(beside))? {
            return Ok(beside);
        }
        on_either!(&self.engine, it => it.nearest_with_a_way_back(self.brought_in(from)?, point))
    }

    /// The links of a shortest path. An end outside automatic bounds counts from their edge, which is
    /// exact under L1.
    pub fn links_between(
        &self,
        from: FloorPoint,
        to: FloorPoint,
    ) -> Result<Vec<LinkStep>, NavError> {
        on_either!(&self.engine, it => it.links_between([self.brought_in(from)?, self.brought_in(to)?]))
    }

    pub fn path(&self, from: FloorPoint, to: FloorPoint) -> Result<NavPath, NavError> {
        let walk = |floor, [from, to]: [Vec2; 2]| self.floor(floor)?.path(from, to);
        let by_links = NavPath::by_links(
            self.built_links(),
            &self.links_between(from, to)?,
            [from, to],
            walk,
        )?;
        // Outside the bounds there may be a way that is shorter than any along their edge.
        let is_outside = self.brought_in(from)? != from || self.brought_in(to)? != to;
        let may_be_shorter = is_outside && from.floor == to.floor && by_links.links().len() > 0;
        let walked = may_be_shorter
            .then(|| NavPath::by_links(self.built_links(), &[], [from, to], walk).ok())
            .flatten();
        Ok(walked.filter(|it| it.length() <= by_links.length()).unwrap_or(by_links))
    }

    /// A shortest path with each leg as the [staircase](SpaceFloor::staircase) that agents walk.
    pub fn staircase(&self, path: &NavPath) -> Result<NavPath, NavError> {
        path.with_legs_redrawn(|floor, leg| self.floor(floor)?.staircase(leg))
    }

    pub fn orient(&self, path: &NavPath) -> Result<NavPath, NavError> {
        path.with_legs_redrawn(|floor, leg| self.floor(floor)?.orient(leg))
    }
}
