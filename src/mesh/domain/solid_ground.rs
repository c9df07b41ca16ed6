//! Finds the walls round a point that lies inside an obstacle, by searching the blocked triangles.

use std::ops::ControlFlow;

use glam::Vec2;

use super::Domain;
use crate::{
    base::predicates::gap_squared,
    mesh::{ids::EdgeId, locate::Lookup},
};

impl Domain {
    /// The walls of the obstacle that a blocked point is in, as far as they come within `radius` of the point. The
    /// flag is true if the whole obstacle lies within that radius. Obstacles that touch count as one.
    pub(crate) fn walls_around(&self, point: Vec2, radius: f32) -> (Vec<[Vec2; 2]>, bool) {
        let space = self.space();
        let mesh = &space.mesh;
        let center = space.lattice.to_steps(point.as_dvec2());
        let limit = space.lattice.radius_to_steps(radius.into()).powi(2);
        let mut walls = Vec::new();
        let mut are_all = true;
        let gap = |exit: EdgeId| {
            let ends = mesh.segment(exit);
            are_all &= ends.iter().all(|end| end.distance_squared(center) <= limit);
            let gap = Some(gap_squared(ends, center)).filter(|&gap| gap <= limit)?;
            // Free space lies behind this edge, so it is a wall, and the search stops at it.
            if mesh.is_free(mesh.twin(exit).triangle()) {
                walls.push(mesh.portal(exit).map(|end| space.world(end)));
                return None;
            }
            Some(gap)
        };
        let start = space.triangle_at(center, Lookup::Walk).0;
        if !mesh.is_free(start) {
            space.spread(start, gap, |_, _| ControlFlow::<(), _>::Continue(true));
        }
        (walls, are_all)
    }
}
