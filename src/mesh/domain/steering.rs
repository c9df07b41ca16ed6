//! Queries about nearby walls and ground that moving agents need. They are not part of the public API.

use std::ops::ControlFlow;

use glam::{DVec2, Vec2};

use super::{Domain, full_build::UnionEdges};
use crate::{
    base::{
        lattice::unnudged,
        predicates::{gap_squared, nearest_on},
    },
    mesh::{cost::Cost, ids::EdgeId, locate::Lookup},
};

impl Domain {
    /// The vertices at which a path may turn: the corners of walls, and of borders between costs.
    pub(crate) fn turning_points(&self) -> impl Iterator<Item = Vec2> {
        let lattice = self.space().lattice;
        let points = match self.union_edges() {
            UnionEdges::Walls(walls) => walls.points,
            UnionEdges::Borders(borders) => borders.iter().map(|border| border.ends[0]).collect(),
        };
        points.into_iter().map(move |at| lattice.to_world(unnudged(at).into()))
    }

    /// [`Domain::slide`] in double precision, for steps that an `f32` position would round away. A
    /// step that starts in a wall goes nowhere.
    pub(crate) fn slide_exactly(&self, from: DVec2, to: DVec2) -> DVec2 {
        let space = self.space();
        let lattice = space.lattice;
        let [start, end] = [from, to].map(|point| lattice.to_steps(point));
        // Rounding may leave `from` a hair deeper in a wall than the `f32` that was found free.
        let Ok(place) = space.place_within(start, 2.0 * space.tolerance, Lookup::Walk) else {
            return from;
        };
        space.slide(place, end).map_or(to, |stop| to + lattice.offset_to_world(stop - end))
    }

    /// [`Domain::tolerance`] as a length by the metric, which differs for tile moves.
    pub(crate) fn length_tolerance(&self) -> f64 {
        self.space().lattice.units(self.space().lattice.tolerance())
    }

    /// The mean cost along a straight step between free points, and whether that is the same all along.
    pub(crate) fn mean_cost(&self, from: Vec2, to: Vec2) -> Option<(f64, bool)> {
        let place = |point| self.space().place_walker(point, Lookup::Walk).ok();
        Some(self.space().mean_cost(place(from)?, place(to)?))
    }

    /// For a point on ground that costs more than `most`, the nearest point of ground that does not.
    pub(crate) fn nearest_cheaper(&self, point: DVec2, most: f32) -> Option<DVec2> {
        let space = self.space();
        let mesh = &space.mesh;
        let most = Cost::new(most);
        let place =
            space.place_within(space.lattice.to_steps(point), 2.0 * space.tolerance, Lookup::Walk);
        // Ask the triangle for its cost, and not `cost_at`. That would count ground just inside the border as
        // cheap, and an agent could creep in from there step by step.
        let place = place.ok().filter(|place| mesh.cost(place.triangle) > most)?;
        let gap = |exit| mesh.open_twin(exit).map(|_| gap_squared(mesh.segment(exit), place.exact));
        let enter = |entry: EdgeId, _| match mesh.cost(entry.triangle()) <= most {
            true => ControlFlow::Break(nearest_on(mesh.segment(entry), place.exact)),
            false => ControlFlow::Continue(true),
        };
        let border = space.spread(place.triangle, gap, enter)?;
        let is_on_it = border.distance(place.exact) <= space.border_reach() / 2.0;
        (!is_on_it).then(|| point + space.lattice.offset_to_world(border - place.exact))
    }

    /// How far the nearest wall is from a point. Zero if the point is not free. With `similar`, ground whose
    /// cost differs from the point's by more than that factor counts as a wall.
    pub(crate) fn distance_to_wall(&self, point: Vec2, similar: Option<f32>) -> f32 {
        let space = self.space();
        let mesh = &space.mesh;
        let Ok(place) = space.place_strictly(point) else { return 0.0 };
        let gap = |exit| Some(gap_squared(mesh.segment(exit), place.exact));
        let similar = similar.filter(|_| mesh.has_costs());
        let is_similar = |triangle| {
            similar.is_none_or(|factor| {
                let ratio = mesh.cost(triangle).to_f32() / mesh.cost(place.triangle).to_f32();
                ratio.max(ratio.recip()) <= factor
            })
        };
        let enter = |entry: EdgeId, gap| {
            if mesh.is_free(entry.triangle()) && is_similar(entry.triangle()) {
                ControlFlow::Continue(true)
            } else {
                ControlFlow::Break(gap)
            }
        };
        // Edges are crossed from near to far, so the first one that cannot be crossed is the nearest wall.
        let squared = space.spread(place.triangle, gap, enter).unwrap_or(0.0);
        space.lattice.radius_to_world(squared.sqrt()) as f32
    }
}
