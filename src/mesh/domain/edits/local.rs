//! Takes the change at one place through every stage of a build.

use super::components::Components;
use crate::{
    Bounds, Domain, DomainBuilder,
    base::{extent::Extent, lattice::rectangle},
    mesh::{
        domain::{Shared, builder::Stopwatch, hierarchy::Spares},
        edit::Edit,
        triangulation::{
            added_borders::{BorderPlan, Grading},
            added_plan::AddedPlan,
            splice::Vacancies,
        },
        union::{
            borders::Borders, pieces::Pieces, solid::Solid, wall_graph::WallGraph, zones::Zone,
        },
    },
};

/// What edits need to know of the latest domain, and queries do not.
pub(super) struct Local {
    union: Union,
    vacancies: Vacancies,
    spares: Spares,
    components: Components,
}

enum Union {
    Plain(Box<Plain>),
    WithCosts(Box<WithCosts>),
}

struct WithCosts {
    borders: Borders,
    added: BorderPlan,
}

struct Plain {
    pieces: Pieces,
    walls: WallGraph,
    added: AddedPlan,
}

impl Local {
    /// The domain must be an editor's full build with these settings.
    pub(super) fn new(domain: &Domain, settings: &DomainBuilder) -> Option<Self> {
        let space = domain.space();
        let obstacles = &domain.0.obstacles;
        let union = if domain.has_costs() {
            let (borders, all) = settings.borders(obstacles).ok()??;
            let grading = Grading::new(space.lattice, domain.clearance(), space.mesh.vertices);
            let added = BorderPlan::new(grading, &all, space.mesh.added());
            Union::WithCosts(Box::new(WithCosts { borders, added }))
        } else {
            let walls = domain.walls();
            let lattice = space.lattice;
            let solids = Solid::collect_all(obstacles, settings.outline.as_ref(), lattice);
            // Edits keep the table up to date, which costs far less than building it for each domain.
            domain.corners();
            let graph = WallGraph::new(&walls);
            Union::Plain(Box::new(Plain {
                pieces: Pieces::new(lattice, domain.clearance(), walls.room, solids).ok()??,
                added: AddedPlan::new(&walls, &graph, space.mesh.added(), lattice),
                walls: graph,
            }))
        };
        let (vacancies, spares) = Default::default();
        Some(Self { union, vacancies, spares, components: Components::new(&space.mesh) })
    }

    /// Adds the solids that change with some zones. `None` leaves this of no further use.
    pub(super) fn settle_zones(
        &mut self,
        zones: Edit<Zone>,
        solids: &mut Edit<Solid>,
    ) -> Option<()> {
        let Union::WithCosts(union) = &mut self.union else { return None };
        union.borders.zones.apply(zones, solids).ok()
    }

    /// `None` leaves both this and the domain of no further use.
    pub(super) fn edit(
        &mut self,
        domain: &mut Shared,
        solids: Edit<Solid>,
        stopwatch: &mut Stopwatch,
    ) -> Option<()> {
        let Shared { space, hierarchy, cores, corners, stats, edited_parts, .. } = domain;
        let (edit, walls) = match &mut self.union {
            Union::Plain(plain) => {
                let (fragments, united) = plain.pieces.apply(solids).ok()?;
                let walls = plain.walls.apply(&fragments)?;
                stats.united_obstacles += united;
                stats.union_time += stopwatch.lap();
                if walls.walls.is_empty() {
                    return Some(());
                }
                (plain.added.update(&plain.walls, &walls), Some((&plain.walls.links, walls)))
            }
            Union::WithCosts(union) => {
                let borders = union.borders.apply(solids)?;
                stats.union_time += stopwatch.lap();
                if borders.is_empty() {
                    return Some(());
                }
                (union.added.update(&borders), None)
            }
        };
        let triangles = match edit.is_empty() {
            true => Default::default(),
            false => space.edit(&edit, &mut self.vacancies)?,
        };
        stats.triangulation_time += stopwatch.lap();

        let runs = hierarchy.repair(&space.mesh, &triangles, &mut self.spares);
        cores.compute(&space.mesh, hierarchy, runs.into_iter());
        self.components.repair(&mut space.mesh, hierarchy, &triangles);
        if let Some((links, walls)) = &walls {
            corners.get_mut()?.repair(space, links, walls, &triangles);
        }
        stats.corridor_time += stopwatch.lap();

        let changed = walls.as_ref().map_or(&edit.walls, |(_, change)| &change.walls).extent();
        let corners = triangles.created.iter().flat_map(|&id| space.mesh.corner_points(id));
        let Extent { min, max } = Extent::around(corners).union(changed);
        let world = |at: glam::IVec2| {
            space.lattice.to_world(at.clamp(space.lattice.min, space.lattice.max).into())
        };
        edited_parts.as_mut()?.extend(Bounds::around(rectangle([min, max]).map(world)));
        Some(())
    }
}
