//! Queries about terrain costs: what the ground at a point is, and what it costs an agent.

use glam::Vec2;

use super::Domain;
use crate::{Ground, NavError, Obstacle, Prices};

impl Domain {
    /// Whether it has a zone, a tile with a cost, or another price for plain ground than 1. Every length
    /// that it gives is then a cost.
    #[inline]
    pub fn has_costs(&self) -> bool {
        self.space().mesh.has_costs()
    }

    /// What its agents pay for named and for plain ground.
    pub fn prices(&self) -> &Prices {
        &self.0.prices
    }

    /// What a unit of length costs an agent at a free point: the dearest ground that its body overlaps.
    /// On a border that is the cheaper side. It takes about as long as [`check`](Self::check).
    pub fn cost_at(&self, point: Vec2) -> Result<f32, NavError> {
        let space = self.space();
        Ok(space.cost_at(&space.place_strictly(point)?).to_f32())
    }

    /// The ground at the very point, whatever the clearance and under obstacles too, with its name and
    /// with the cost that [`prices`](Self::prices) give it. It looks at every zone and grid in turn.
    ///
    /// # Errors
    /// [`NavError::NotFinite`] if the point is not.
    pub fn ground_at(&self, point: Vec2) -> Result<Ground, NavError> {
        self.space().to_steps(point)?;
        Ok(Obstacle::ground_among(&self.0.obstacles, self.prices(), point))
    }

    /// The cost of the cheapest ground that an agent can stand on, found in O(n).
    pub(crate) fn least_cost(&self) -> f32 {
        if !self.has_costs() {
            return 1.0;
        }
        // Every triangle at a border is a junction, and every component has one, so the junctions cover all costs.
        let mesh = &self.space().mesh;
        self.hierarchy()
            .junctions()
            .iter()
            .map(|&id| mesh.cost(id))
            .min()
            .map_or(1.0, |it| it.to_f32())
    }

    /// The [`triangles`](Self::triangles), each with what a unit of length costs an agent in it.
    pub fn triangle_costs(&self) -> impl Iterator<Item = ([Vec2; 3], f32)> {
        let space = self.without_added_vertices().space();
        space
            .mesh
            .free_triangles()
            .map(|id| (space.world_corners(id), space.mesh.cost(id).to_f32()))
    }
}
