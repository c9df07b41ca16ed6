//! Takes the change at one place through every stage of a build, from the union to the table of corners.

use super::components::Components;
use crate::{
    Bounds, Domain, DomainBuilder,
    base::{extent::Extent, lattice::rectangle},
    mesh::{
        domain::{hierarchy::Spares, parts::DomainParts, stats::Stopwatch},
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

/// What edits need to know about the latest domain, and queries do not. It is built by the first edit after a full
/// build.
pub(super) struct EditIndex {
    union: EditableUnion,
    vacancies: Vacancies,
    spares: Spares,
    components: Components,
}

/// The union of all shapes and the plan of added vertices, in a form that can be changed in one place.
enum EditableUnion {
    Plain(Box<WallUnion>),
    WithCosts(Box<BorderUnion>),
}

struct BorderUnion {
    borders: Borders,
    added: BorderPlan,
}

struct WallUnion {
    pieces: Pieces,
    walls: WallGraph,
    added: AddedPlan,
}

impl EditIndex {
    /// The domain must be an editor's full build with these settings.
    pub(super) fn new(domain: &Domain, settings: &DomainBuilder) -> Option<Self> {
        let space = domain.space();
        let obstacles = &domain.0.obstacles;
        let union = if domain.has_costs() {
            let (borders, all) = settings.borders(obstacles).ok()??;
            let grading = Grading::new(space.lattice, domain.clearance(), space.mesh.vertices);
            let added = BorderPlan::new(grading, &all, space.mesh.added());
            EditableUnion::WithCosts(Box::new(BorderUnion { borders, added }))
        } else {
            let walls = domain.walls();
            let lattice = space.lattice;
            let solids = Solid::collect_all(obstacles, settings.outline.as_ref(), lattice);
            // Build the table of corners now. Edits keep it up to date, which costs far less than building it for
            // each domain.
            domain.corners();
            let graph = WallGraph::new(&walls);
            EditableUnion::Plain(Box::new(WallUnion {
                pieces: Pieces::new(lattice, domain.clearance(), walls.room, solids).ok()??,
                added: AddedPlan::new(&walls, &graph, space.mesh.added(), lattice),
                walls: graph,
            }))
        };
        Some(Self {
            union,
            vacancies: Vacancies::default(),
            spares: Spares::default(),
            components: Components::new(&space.mesh),
        })
    }

    /// Applies a change of zones, and adds the shapes that come and go with it to `solids`. After `None`, the index
    /// must be dropped.
    pub(super) fn settle_zones(
        &mut self,
        zones: Edit<Zone>,
        solids: &mut Edit<Solid>,
    ) -> Option<()> {
        let EditableUnion::WithCosts(union) = &mut self.union else { return None };
        union.borders.zones.apply(zones, solids).ok()
    }

    /// Applies the change at one place to the index and to the domain. After `None`, both must be dropped.
    pub(super) fn edit(
        &mut self,
        domain: &mut DomainParts,
        solids: Edit<Solid>,
        stopwatch: &mut Stopwatch,
    ) -> Option<()> {
        let DomainParts { space, hierarchy, cores, corners, stats, edited_parts, .. } = domain;
        let (edit, walls) = match &mut self.union {
            EditableUnion::Plain(plain) => {
                let (fragments, united) = plain.pieces.apply(solids).ok()?;
                let walls = plain.walls.apply(&fragments)?;
                stats.united_obstacles += united;
                stats.union_time += stopwatch.lap();
                // A change that moves no wall, such as one inside another obstacle, ends here.
                if walls.walls.is_empty() {
                    return Some(());
                }
                (plain.added.update(&plain.walls, &walls), Some((&plain.walls.links, walls)))
            }
            EditableUnion::WithCosts(union) => {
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

        // Record the rectangle round the changed walls and the new triangles, for `Domain::edited_parts`.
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
