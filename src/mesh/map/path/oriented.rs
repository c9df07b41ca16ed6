//! Paths that keep to the metric's orientations, and paths from tile to tile.
//!
//! The *orientations* are the lines that a metric moves along: the two axes for L1, and the diagonals too for
//! octile. A *staircase* replaces a slanted step by legs along those, and is just as long.

use glam::{Affine2, UVec2, Vec2};

use super::{
    a_star::corners_avoiding,
    pinches::{shut_diagonals, ways_out},
    stairs::staircase,
};
use crate::{
    Domain, NavError, NavPath, TileGrid,
    base::{metric::length_in_lanes, path::tiles::tiles_on_legs},
    mesh::cost::Cost,
};

/// Two ways are equally long within this many tolerances, which covers rounding their corners.
const EQUALLY_LONG: f32 = 4.0;

impl Domain {
    /// The same path with every step along one of the metric's orientations, and few turns:
    /// rectilinear for L1, eight-way for octile. Beside a slanted wall that is a staircase.
    ///
    /// With [tile moves](crate::Metric::tiles), or a square clearance of half a tile, a path between tile centres
    /// turns only at tile centres.
    ///
    /// If no staircase fits along the path, it takes another way between its ends that is as short.
    /// Among costs each staircase keeps to the ground of its step, and no other way is tried.
    ///
    /// # Errors
    /// [`NavError::NoStaircase`] if every such way passes a gap without width, or ends in a wedge,
    /// that holds no orientation. [`NavError::TooManySteps`] if the staircase adds more than
    /// [`MAX_ORIENTED_STEPS`](crate::base::limits::MAX_ORIENTED_STEPS) steps. The cause if a point of the
    /// path is not free here. [`NavError::PathHasLinks`] if it crosses a link.
    pub fn orient(&self, path: &NavPath) -> Result<NavPath, NavError> {
        Ok(self.orient_within(path, 0.0)?.on_floor(path.floor))
    }

    /// [`orient`](Self::orient), but it goes a longer way round rather than fail, and the length is
    /// then that of the longer way. Under hex, for one, no staircase fits through an upright
    /// doorway exactly as wide as the agent.
    ///
    /// # Errors
    /// [`NavError::NoStaircase`] if no staircase at all joins the path's ends, and otherwise as for
    /// [`orient`](Self::orient).
    pub fn orient_or_reroute(&self, path: &NavPath) -> Result<NavPath, NavError> {
        Ok(self.orient_within(path, f32::INFINITY)?.on_floor(path.floor))
    }

    /// A staircase that is at most `extra` longer than the path.
    fn orient_within(&self, path: &NavPath, extra: f32) -> Result<NavPath, NavError> {
        if !path.links.is_empty() {
            return Err(NavError::PathHasLinks);
        }
        self.redraw_between_footings(path, |inner| self.orient_in_free_space(inner, extra))
    }

    fn orient_in_free_space(&self, path: &NavPath, extra: f32) -> Result<NavPath, NavError> {
        if let Some(walk) = self.hex_walk(path) {
            return walk;
        }
        if self.has_costs() {
            return self.orient_among_costs(path);
        }
        let length = path.length;
        let site = path.site;
        match staircase(self, &path.points, None) {
            Err(NavError::NoStaircase) => {}
            points => return Ok(NavPath::new(points?, length, site)),
        }
        // A path's own length may include a site's cost, so both are measured between their points.
        let lanes = self.metric().world_normals();
        let travel = |points: &[Vec2]| {
            let steps = points.windows(2).map(|step| step[1].as_dvec2() - step[0].as_dvec2());
            steps.map(|step| length_in_lanes(&lanes, step)).sum::<f64>()
        };
        // No staircase fits along this path. So try the ways round all gaps that are too narrow, the shortest first.
        let ways = self.ways_round(path.ends())?;
        let mut others: Vec<_> = ways.iter().map(|way| (travel(way), way)).collect();
        others.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        let own_travel = travel(&path.points);
        for (other_travel, other) in others {
            let added = Some((other_travel - own_travel) as f32)
                .filter(|added| added.abs() > EQUALLY_LONG * self.tolerance())
                .unwrap_or(0.0);
            if added > extra {
                break;
            }
            match staircase(self, other, None) {
                Err(NavError::NoStaircase) => {}
                points => return Ok(NavPath::new(points?, length + added, site)),
            }
        }
        Err(NavError::NoStaircase)
    }

    /// The points of the shortest taut path round all gaps that hold no staircase, for each way out of
    /// its two ends. Only an end at such a gap has more than one.
    fn ways_round(&self, [from, to]: [Vec2; 2]) -> Result<Vec<Vec<Vec2>>, NavError> {
        let space = self.space();
        let headings = self.cores().headings();
        let shut = shut_diagonals(space, headings);
        let [starts, ends] =
            [self.place(from)?, self.place(to)?].map(|end| ways_out(space, end, headings, &shut));
        let pairs = starts.iter().flat_map(|start| ends.iter().map(move |end| [start, end]));
        let ways = corners_avoiding(self, pairs, &shut)?;
        Ok(ways.iter().map(|corners| [&[from], &corners[..], &[to]].concat()).collect())
    }

    /// A staircase for each run of steps on one ground.
    fn orient_among_costs(&self, path: &NavPath) -> Result<NavPath, NavError> {
        let mut points = vec![path.points[0]];
        let mut costs = Vec::new();
        let mut first = 0;
        let under = |step: &[Vec2]| self.cost_at(step[0].midpoint(step[1]));
        // A path that lists no costs takes each from the ground under the middle of its step.
        let grounds = match path.costs.is_empty() {
            true => path.points.windows(2).map(under).collect::<Result<_, _>>()?,
            false => path.costs.clone(),
        };
        for run in grounds.chunk_by(|a, b| a == b) {
            let taut = &path.points[first..=first + run.len()];
            points.extend(&staircase(self, taut, Some(Cost::new(run[0])))?[1..]);
            costs.resize(points.len() - 1, run[0]);
            first += run.len();
        }
        Ok(NavPath::new(points, path.length, path.site).with_costs(costs))
    }

    /// Every tile along a path, from its start to its end. With [tile moves](crate::Metric::tiles) an end
    /// stands for the centre of its tile. Otherwise the path must run between tile centres, under L1 or octile
    /// with a square clearance of half a tile. `transform` places the grid.
    ///
    /// # Errors
    /// [`NavError::OffGrid`] if that is not so, and otherwise as for [`orient`](Self::orient).
    pub fn tile_path(
        &self,
        path: &NavPath,
        grid: &TileGrid,
        transform: Affine2,
    ) -> Result<Vec<UVec2>, NavError> {
        let tiles = tiles_on_legs(&self.orient_between_centers(path)?.points, grid, transform)?;
        let is_free = !tiles.iter().any(|&tile| grid.is_blocked(tile));
        if is_free { Ok(tiles) } else { Err(NavError::OffGrid) }
    }

    /// [`Self::orient`], from the centre of the path's first tile to that of its last.
    pub(crate) fn orient_between_centers(&self, path: &NavPath) -> Result<NavPath, NavError> {
        let centers = path.ends().map(|end| self.metric().tile_center(end));
        let is_off = |(end, center): (&Vec2, Vec2)| end.distance(center) > self.tolerance();
        if path.links.is_empty() && path.ends().iter().zip(centers).any(is_off) {
            return self.orient(&self.path(centers[0], centers[1])?);
        }
        self.orient(path)
    }
}
