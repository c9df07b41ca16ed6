//! One area as it was built, on either engine. The commands ask their questions here.
//!
//! The mesh is asked through its public types and not through a [`Space`]. Only those offer all that the options
//! promise: paths from the expanded map, staircases that go a longer way round, and ties that go to the first site.

use std::{
    sync::{Arc, LazyLock},
    time::{Duration, Instant},
};

use bevy_l1_path::{
    BuildError, FloorPoint, LinkError, LinkedDomain, LinkedMap, NavEngine, NavError, NavPath, Site,
    level::{Level, LevelArea},
    nav::{Field, FieldRequest, Space, Tag, WantedSite},
};

pub enum BuiltArea {
    Mesh(LinkedDomain),
    Tiles(Arc<Space>),
}

/// The shortest ways to the nearest of some sites.
pub enum GoalMap {
    Mesh(LinkedMap),
    /// Each site's tag is its number.
    Tiles(Box<Field>),
}

fn clock() -> Duration {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed()
}

impl BuiltArea {
    /// Builds the area on the engine that the plugin would choose.
    pub fn new(level: &Level, area: &LevelArea) -> Result<Self, BuildError> {
        let asks_for_tiles = area.tile_rules.engine() == Some(NavEngine::Tiles);
        if area.metric.tile_moves().is_none() && !asks_for_tiles {
            return level.linked_domain(area).map(Self::Mesh);
        }
        let space = level.space(area, clock)?;
        match (space.engine() == NavEngine::Mesh).then(|| space.mesh()) {
            Some(Ok(mesh)) => Ok(Self::Mesh(mesh.clone())),
            _ => Ok(Self::Tiles(Arc::new(space))),
        }
    }

    /// Moves to the mesh if the tile engine could give another length or another site. An area that the mesh cannot
    /// build stays as it is.
    pub fn with_answers_of_the_mesh(self, sites: &[Site]) -> Self {
        let Self::Tiles(space) = &self else { return self };
        // The tile engine moves sites and the ends of links to the centres of their tiles.
        let is_moved = |point: FloorPoint| {
            let floor = space.floor(point.floor);
            floor.is_ok_and(|floor| floor.tile_center(point.position) != point.position)
        };
        let ends = space.links.iter().flat_map(|(_, link)| link.ends());
        let moves_a_point = sites.iter().map(place).chain(ends).any(is_moved);
        // Among costs it may charge more for a point off its tile's centre, and the questions are not known yet.
        let has_costs = space.all().any(|floor| floor.terrain().is_some());
        // It need not give a tie to the first site.
        let may_tie = sites.len() > 1;
        match (moves_a_point || has_costs || may_tie).then(|| space.mesh()) {
            Some(Ok(mesh)) => Self::Mesh(mesh.clone()),
            _ => self,
        }
    }

    /// Succeeds if an agent can stand on the point.
    pub fn check(&self, point: FloorPoint) -> Result<(), NavError> {
        match self {
            Self::Mesh(domain) => domain.floor(point.floor)?.check(point.position),
            Self::Tiles(space) => space.floor(point.floor)?.check(point.position),
        }
    }

    /// The numbers of the links that have an end on which nobody can stand, even if they are switched off.
    pub fn broken_links(&self) -> Vec<(usize, LinkError)> {
        match self {
            Self::Mesh(domain) => {
                domain.broken_links().iter().map(|&(link, cause)| (link.index(), cause)).collect()
            }
            Self::Tiles(space) => {
                let fault = |[from, to]: [FloorPoint; 2]| {
                    let of_first = self.check(from).map_err(LinkError::FromBlocked);
                    of_first.and(self.check(to).map_err(LinkError::ToBlocked)).err()
                };
                let links = space.built_links().iter().enumerate();
                links.filter_map(|(number, link)| Some((number, fault(link.ends())?))).collect()
            }
        }
    }

    pub fn path(&self, from: FloorPoint, to: FloorPoint) -> Result<NavPath, NavError> {
        match self {
            Self::Mesh(domain) => domain.path(from, to),
            Self::Tiles(space) => space.path(from, to),
        }
    }

    /// The path with every step along one of the metric's orientations.
    pub fn orient(&self, path: &NavPath) -> Result<NavPath, NavError> {
        match self {
            Self::Mesh(domain) => domain.orient_or_reroute(path),
            Self::Tiles(space) => space.orient(path),
        }
    }

    /// Fails if any site is blocked.
    pub fn map_of(&self, sites: &[Site]) -> Result<GoalMap, NavError> {
        let space = match self {
            Self::Mesh(domain) => return domain.map_of(sites.iter().copied()).map(GoalMap::Mesh),
            Self::Tiles(space) => space,
        };
        // A field would leave a blocked site out, as long as it has another.
        sites.iter().try_for_each(|site| self.check(place(site)))?;
        let wanted = sites.iter().zip(0..).map(|(site, number)| WantedSite {
            position: site.position(),
            floor: site.floor(),
            cost: site.cost(),
            tag: Some(Tag(number)),
            extent: None,
        });
        let request = Arc::new(FieldRequest::new(wanted.collect(), true));
        let field = Field::build(space.clone(), request, None, clock);
        field.check()?;
        Ok(GoalMap::Tiles(Box::new(field)))
    }
}

/// Where a site is.
pub fn place(site: &Site) -> FloorPoint {
    site.floor().at(site.position())
}

impl GoalMap {
    /// The map in the form that is fastest to ask. A field of tiles has only one form.
    pub fn expand(self) -> Self {
        match self {
            Self::Mesh(map) => Self::Mesh(map.expand()),
            tiles => tiles,
        }
    }

    pub fn distance(&self, from: FloorPoint) -> Result<f32, NavError> {
        match self {
            Self::Mesh(map) => map.distance(from),
            Self::Tiles(field) => field.distance(from),
        }
    }

    /// The path to the nearest site, and that site's place in the list that the map was built from.
    pub fn path(&self, from: FloorPoint) -> Result<(NavPath, Option<usize>), NavError> {
        let path = match self {
            Self::Mesh(map) => map.path(from)?,
            Self::Tiles(field) => field.path(from)?,
        };
        let number = path.site().and_then(|site| match self {
            Self::Mesh(_) => Some(site.index()),
            // A field has its sites in an order of its own.
            Self::Tiles(field) => Some(field.sites[site.index()].wanted.tag?.0 as usize),
        });
        Ok((path, number))
    }
}
