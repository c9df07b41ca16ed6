//! Takes the change at one place through every stage of a build.

use super::components::Components;
use crate::{
    Bounds, Domain,
    domain::{Shared, builder::Stopwatch, hierarchy::Spares},
    geometry::{
        edit::Edit,
        extent::Extent,
        triangulation::{added_plan::AddedPlan, splice::Vacancies},
        union::{pieces::Pieces, solid::Solid, wall_graph::WallGraph},
    },
};

/// What edits need to know of the latest domain, and queries do not.
pub(super) struct Local {
    pieces: Pieces,
    walls: WallGraph,
    added: AddedPlan,
    vacancies: Vacancies,
    spares: Spares,
    components: Components,
}

impl Local {
    /// The domain must be a full build of these solids.
    pub(super) fn new(domain: &Domain, solids: Vec<Solid>) -> Option<Self> {
        let (walls, space) = (domain.walls(), domain.space());
        // Edits keep the table up to date, which costs far less than building it for each domain.
        domain.corners();
        Some(Self {
            pieces: Pieces::new(space.lattice, domain.clearance(), walls.room, solids)?,
            walls: WallGraph::new(&walls),
            added: AddedPlan::new(&walls, space.mesh.added(), space.lattice),
            vacancies: Vacancies::default(),
            spares: Spares::default(),
            components: Components::new(&space.mesh),
        })
    }

    /// `None` leaves both this and the domain of no further use.
    pub(super) fn edit(
        &mut self,
        domain: &mut Shared,
        solids: Edit<Solid>,
        stopwatch: &mut Stopwatch,
    ) -> Option<()> {
        let Shared { space, hierarchy, cores, corners, stats, edited_parts, .. } = domain;
        let (fragments, united) = self.pieces.apply(solids).ok()?;
        let walls = self.walls.apply(&fragments)?;
        stats.united_obstacles += united;
        stats.union_time += stopwatch.lap();
        if walls.walls.is_empty() {
            return Some(());
        }

        let edit = self.added.update(&self.walls, &walls);
        let triangles = match edit.is_empty() {
            true => Default::default(),
            false => space.edit(&edit, &mut self.vacancies)?,
        };
        stats.triangulation_time += stopwatch.lap();

        let runs = hierarchy.repair(&space.mesh, &triangles, &mut self.spares);
        cores.compute(&space.mesh, hierarchy, runs.into_iter());
        self.components.repair(&mut space.mesh, hierarchy, &triangles);
        corners.get_mut()?.repair(space, &self.walls.links, &walls, &triangles);
        stats.corridor_time += stopwatch.lap();

        let corners = triangles.created.iter().flat_map(|&id| space.mesh.corner_points(id));
        let Extent { min, max } = Extent::around(corners).union(walls.walls.extent());
        let world = |at: glam::IVec2| {
            space.lattice.to_world(at.clamp(space.lattice.min, space.lattice.max).into())
        };
        edited_parts.as_mut()?.push(Bounds::new(world(min), world(max)));
        Some(())
    }
}
