//! [`LinkedDomain`]: floors with the links between them, and the queries that need no map, such as one path.

use std::{
    fmt,
    sync::{Arc, OnceLock},
};

use glam::{Affine2, UVec2, Vec2};

use super::{
    ends::{Floors, LinkEnds},
    spread::{Prepared, Spread},
};
use crate::{
    BuildError, Domain, Floor, FloorPoint, Link, LinkError, LinkId, LinkStep, NavError, NavPath,
    TileGrid, base::link::validate_all,
};

/// One [`Domain`] for each floor, and the [`Link`]s that join them or lead across one.
///
/// It is immutable, `Send` and `Sync`, and clones share it. Making one with other links takes time for
/// the links alone. A link with an end in a wall leads nowhere, and is listed by
/// [`broken_links`](Self::broken_links). An end that is only in a wall's clearance moves to the nearest free
/// point, if that is within the clearance. Of two equally short ways, paths take the one with fewer links.
///
/// - Many paths to one goal: [`map`](Self::map), [`map_of`](Self::map_of)
/// - One path: [`path`](Self::path), [`distance`](Self::distance), [`orient`](Self::orient),
///   [`tile_path`](Self::tile_path)
/// - Points: [`can_reach`](Self::can_reach), [`nearest_reachable`](Self::nearest_reachable),
///   [`range_from`](Self::range_from)
///
/// A query fails as those of a [`Domain`] do, or with [`NavError::UnknownFloor`].
///
/// ```
/// use bevy_l1_path::{Bounds, Domain, Floor, Link, LinkedDomain, glam::vec2};
///
/// let hall = Domain::builder(Bounds::new(vec2(0.0, 0.0), vec2(10.0, 10.0))).build()?;
/// let (ground, attic) = (Floor::GROUND, Floor::new(1));
/// let hatch = Link::new(attic.at(vec2(9.0, 1.0)), ground.at(vec2(9.0, 1.0)), 2.0).one_way();
/// let house = LinkedDomain::new([(ground, hall.clone()), (attic, hall)], [hatch])?;
///
/// let (door, bed) = (ground.at(vec2(1.0, 1.0)), attic.at(vec2(5.0, 1.0)));
/// assert_eq!(house.distance(bed, door)?, 4.0 + 2.0 + 8.0);
/// assert_eq!(house.map(door)?.path(bed)?.links().len(), 1);
/// assert!(!house.can_reach(door, bed)?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct LinkedDomain(pub(super) Arc<LinkedFloors>);

/// What the clones of a [`LinkedDomain`] share.
pub(super) struct LinkedFloors {
    pub(super) floors: Floors,
    links: Vec<Link>,
    pub(super) ends: LinkEnds,
    /// Made by the first search.
    prepared: OnceLock<Prepared>,
    reversed: OnceLock<LinkedDomain>,
}

impl LinkedDomain {
    /// Joins floors. Their domains may differ in all but the metric.
    ///
    /// # Errors
    /// If a link is malformed, or a floor is given twice or has another metric than the rest.
    pub fn new(
        floors: impl IntoIterator<Item = (Floor, Domain)>,
        links: impl IntoIterator<Item = Link>,
    ) -> Result<Self, BuildError> {
        let mut floors = Vec::from_iter(floors);
        let links = Vec::from_iter(links);
        floors.sort_by_key(|it| it.0);
        let clashes = |pair: &&[(Floor, Domain)]| {
            pair[0].0 == pair[1].0 || pair[0].1.metric() != pair[1].1.metric()
        };
        if let Some(pair) = floors.windows(2).find(clashes) {
            return Err(BuildError::BadFloor(pair[1].0.number()));
        }
        validate_all(&links)?;
        Ok(Self::of_checked(floors, links))
    }

    fn of_checked(floors: Vec<(Floor, Domain)>, links: Vec<Link>) -> Self {
        let floors = Floors(floors);
        // An end that is only within a wall's clearance moves to the nearest free point.
        let foothold = |end: FloorPoint| {
            floors.domain(floors.find(end.floor).ok()?).near_foothold(end.position)
        };
        let usable: Vec<Link> = links.iter().map(|link| link.on_footholds(foothold)).collect();
        Self(Arc::new(LinkedFloors {
            ends: LinkEnds::new(&floors, &usable),
            floors,
            links,
            prepared: OnceLock::new(),
            reversed: OnceLock::new(),
        }))
    }

    /// The same floors with other links.
    ///
    /// # Errors
    /// If a link is malformed.
    pub fn with_links(&self, links: impl IntoIterator<Item = Link>) -> Result<Self, BuildError> {
        Self::new(self.0.floors.0.clone(), links)
    }

    /// The same links with one floor replaced or added, as after an edit.
    ///
    /// # Errors
    /// If it has another metric than the other floors.
    pub fn with_floor(&self, floor: Floor, domain: Domain) -> Result<Self, BuildError> {
        let others = self.0.floors.0.iter().filter(|it| it.0 != floor).cloned();
        Self::new(others.chain([(floor, domain)]), self.links().iter().copied())
    }

    /// The same floors with each one-way link turned round. Its maps tell the cost *from* their sites.
    pub fn reversed(&self) -> &Self {
        if !self.links().iter().any(Link::is_one_way) {
            return self;
        }
        self.0.reversed.get_or_init(|| {
            Self::of_checked(
                self.0.floors.0.clone(),
                self.links().iter().map(|it| it.reversed()).collect(),
            )
        })
    }

    /// One floor's domain.
    ///
    /// # Errors
    /// [`NavError::UnknownFloor`] if it has none.
    pub fn floor(&self, floor: Floor) -> Result<&Domain, NavError> {
        Ok(self.0.floors.domain(self.0.floors.find(floor)?))
    }

    /// Every floor, by rising number.
    pub fn floors(&self) -> impl ExactSizeIterator<Item = (Floor, &Domain)> {
        self.0.floors.0.iter().map(|(floor, domain)| (*floor, domain))
    }

    /// The links, as they were given.
    pub fn links(&self) -> &[Link] {
        &self.0.links
    }

    /// The links with an end on which nobody can stand, and why.
    pub fn broken_links(&self) -> &[(LinkId, LinkError)] {
        &self.0.ends.broken
    }

    /// Whether any path leads from one free point to another. With one-way links, none need lead back.
    /// It takes no search but one over the links.
    pub fn can_reach(
        &self,
        from: impl Into<FloorPoint>,
        to: impl Into<FloorPoint>,
    ) -> Result<bool, NavError> {
        let LinkedFloors { floors, ends, .. } = &*self.0;
        let from = floors.part(&floors.spot(from.into())?);
        let to = floors.part(&floors.spot(to.into())?);
        Ok(from == to || ends.reach.from(from).contains(&to))
    }

    /// The point of `point`'s floor that is nearest to it by Euclid, among those to which a path leads
    /// from the free point `from`.
    ///
    /// # Errors
    /// [`NavError::Unreachable`] if no path leads to that floor.
    pub fn nearest_reachable(
        &self,
        from: impl Into<FloorPoint>,
        point: impl Into<FloorPoint>,
    ) -> Result<Vec2, NavError> {
        let LinkedFloors { floors, ends, .. } = &*self.0;
        let point = point.into();
        let reached = ends.reach.from(floors.part(&floors.spot(from.into())?));
        let floor = floors.find(point.floor)?;
        floors
            .domain(floor)
            .space()
            .nearest(point.position, |component| reached.contains(&(floor, component)))
    }

    /// [`Self::nearest_reachable`] among the points from which a path leads back to `from`.
    pub(crate) fn nearest_with_a_way_back(
        &self,
        from: FloorPoint,
        point: FloorPoint,
    ) -> Result<Vec2, NavError> {
        let LinkedFloors { floors, ends, .. } = &*self.0;
        let start = floors.part(&floors.spot(from)?);
        let floor = floors.find(point.floor)?;
        let both_ways = ends.reach.there_and_back(start);
        let is_accepted = |component| both_ways.contains(&(floor, component));
        floors.domain(floor).space().nearest(point.position, is_accepted)
    }

    /// The shortest taut path between two points, by A*.
    ///
    /// # Errors
    /// [`NavError::Unreachable`] if no path leads there, and the cause if either point is not free.
    pub fn path(
        &self,
        from: impl Into<FloorPoint>,
        to: impl Into<FloorPoint>,
    ) -> Result<NavPath, NavError> {
        let ends = [from.into(), to.into()];
        NavPath::by_links(self.links(), &self.links_between(ends)?, ends, |floor, [from, to]| {
            self.floor(floor)?.path(from, to)
        })
    }

    /// The length of [`path`](Self::path), without its corners.
    pub fn distance(
        &self,
        from: impl Into<FloorPoint>,
        to: impl Into<FloorPoint>,
    ) -> Result<f32, NavError> {
        let from = from.into();
        let to = to.into();
        match self.route([from, to])? {
            Some((cost, _)) => Ok(cost as f32),
            None => self.floor(from.floor)?.distance(from.position, to.position),
        }
    }

    /// The links that a shortest path crosses.
    pub(crate) fn links_between(&self, ends: [FloorPoint; 2]) -> Result<Vec<LinkStep>, NavError> {
        Ok(self.route(ends)?.map_or_else(Vec::new, |(_, links)| links))
    }

    /// The cost of a shortest path and its links. `None` if no link could be of use.
    fn route(&self, [from, to]: [FloorPoint; 2]) -> Result<Option<(f64, Vec<LinkStep>)>, NavError> {
        let LinkedFloors { floors, ends, .. } = &*self.0;
        // No link touches the floor, so the floor's own search gives the answer.
        if from.floor == to.floor && ends.on(floors.find(from.floor)?).is_empty() {
            return Ok(None);
        }
        if !self.can_reach(from, to)? {
            return Err(NavError::Unreachable);
        }
        let (cost, entrances) =
            self.spread().route(floors.spot(from)?, from.position, floors.spot(to)?)?;
        Ok(Some((cost, entrances.into_iter().map(|entrance| ends.step_from(entrance)).collect())))
    }

    pub(super) fn spread(&self) -> Spread<'_> {
        let LinkedFloors { floors, ends, prepared, .. } = &*self.0;
        Spread::new(floors, ends, prepared.get_or_init(|| Prepared::new(floors, ends)))
    }

    /// [`Domain::orient`] for each part of the path that is walked.
    pub fn orient(&self, path: &NavPath) -> Result<NavPath, NavError> {
        path.with_legs_redrawn(|floor, leg| self.floor(floor)?.orient(leg))
    }

    /// [`Domain::orient_or_reroute`] for each part of the path that is walked. It keeps the path's links.
    pub fn orient_or_reroute(&self, path: &NavPath) -> Result<NavPath, NavError> {
        path.with_legs_redrawn(|floor, leg| self.floor(floor)?.orient_or_reroute(leg))
    }

    /// [`Domain::tile_path`] with the floor of each tile. A link's ends are two tiles in a row. All floors
    /// are counted in one grid, of which only the size matters.
    pub fn tile_path(
        &self,
        path: &NavPath,
        grid: &TileGrid,
        transform: Affine2,
    ) -> Result<Vec<(Floor, UVec2)>, NavError> {
        path.with_legs_redrawn(|floor, leg| self.floor(floor)?.orient_between_centers(leg))?
            .tiles(grid, transform)
    }
}

/// A ground floor without links.
impl From<Domain> for LinkedDomain {
    fn from(domain: Domain) -> Self {
        Self::of_checked(vec![(Floor::GROUND, domain)], Vec::new())
    }
}

impl fmt::Debug for LinkedDomain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LinkedDomain")
            .field("floors", &self.0.floors.0)
            .field("links", &self.0.links.len())
            .finish_non_exhaustive()
    }
}
