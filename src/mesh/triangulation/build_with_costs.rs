//! Builds a whole mesh from walls and borders between costs.
//!
//! It works like `build`, except that a flood from the borders first gives each triangle its cost. The
//! free triangles are those whose cost is finite.

use super::{
    added_borders::{Graded, Grading},
    build::Flooded,
    constrain::Constrainer,
    delaunay::Triangulation,
    hilbert,
    mesh::Mesh,
};
use crate::{
    BuildError,
    mesh::{
        cost::{Cost, CostBorder},
        ids::{ComponentId, TriangleId, VertexId},
        threads::Threads,
    },
};

impl Mesh {
    pub(crate) fn with_costs(
        borders: &[CostBorder],
        grading: &Grading,
        threads: Threads,
    ) -> Result<Self, BuildError> {
        let fits = |it: &Graded| it.borders.len() + it.open.len() <= hilbert::MAX_POINTS / 2;
        let graded = grading.grade(borders).filter(fits);
        let (borders, stops, open) = graded.as_ref().map_or((borders, &[][..], &[][..]), |it| {
            (&it.borders[..], &it.stops[..], &it.open[..])
        });
        let lattice = grading.lattice;
        let frame = lattice.frame();
        let ends = borders.iter().flat_map(|border| border.ends).chain(open.iter().copied());
        let (points, places) = hilbert::sort(&ends.collect::<Vec<_>>(), frame[0], threads);
        let (places, open) = places.split_at(2 * borders.len());
        let sides = SideCosts::new(places.as_chunks().0, borders, points.len());
        let mut source = Triangulation::new(points, frame, threads);
        Constrainer::new(&mut source, &mut [], threads).add_walls(sides.borders())?;

        let costs = flood_costs(&source, &sides)?;
        let mut this = Self::free_first(&source, |it| flood_components(it, &costs), threads)?;
        // Free triangles keep the order of their faces.
        let free: Vec<Cost> = costs.into_iter().filter(|&cost| cost != Cost::BLOCKED).collect();
        this.points = source.points.into();
        this.costs = free.into();
        this.has_costs = true;
        this.noise_bits = lattice.noise_bits();
        this.note_added(grading.vertices, stops, open);
        Ok(this)
    }
}

/// The cost on the left of each border, in both of its directions, listed by vertex. Vertices that lie
/// near each other have similar ids, so these lists stay in the cache where a hash map would not.
struct SideCosts {
    /// Where each vertex's borders start in `onward`.
    starts: Vec<u32>,
    /// Sorted by the far end, for each vertex.
    onward: Vec<LeavingBorder>,
}

/// A border as seen from one of its ends.
#[derive(Clone, Copy)]
struct LeavingBorder {
    to: VertexId,
    left: Cost,
    /// Whether the border itself runs this way.
    is_forward: bool,
}

impl SideCosts {
    fn new(ends: &[[VertexId; 2]], borders: &[CostBorder], vertices: usize) -> Self {
        // A counting sort: count the borders at each vertex, and add the counts up.
        let mut starts = vec![0; vertices + 1];
        ends.as_flattened().iter().for_each(|end| starts[end.index()] += 1);
        (0..vertices).for_each(|vertex| starts[vertex + 1] += starts[vertex]);
        // Each vertex's range is filled from its end, which leaves `starts` at its start.
        let blank = LeavingBorder { to: VertexId(0), left: Cost::BLOCKED, is_forward: false };
        let mut onward = vec![blank; 2 * ends.len()];
        for (ends, border) in ends.iter().zip(borders) {
            for side in 0..2 {
                let start = &mut starts[ends[side].index()];
                *start -= 1;
                onward[*start as usize] = LeavingBorder {
                    to: ends[1 - side],
                    left: border.costs[side],
                    is_forward: side == 0,
                };
            }
        }
        for &[start, end] in starts.array_windows() {
            onward[start as usize..end as usize].sort_unstable_by_key(|it| it.to);
        }
        Self { starts, onward }
    }

    fn at(&self, from: VertexId) -> &[LeavingBorder] {
        match self.starts.get(from.index()..) {
            Some(&[start, end, ..]) => &self.onward[start as usize..end as usize],
            // The corners of the frame come after all others.
            _ => &[],
        }
    }

    /// The ends of each border, sorted.
    fn borders(&self) -> impl Iterator<Item = (VertexId, VertexId)> {
        (0..self.starts.len() as u32).map(VertexId).flat_map(|from| {
            self.at(from).iter().filter(|it| it.is_forward).map(move |it| (from, it.to))
        })
    }

    fn left_of(&self, from: VertexId, to: VertexId) -> Option<Cost> {
        let onward = self.at(from);
        Some(onward[onward.binary_search_by_key(&to, |it| it.to).ok()?].left)
    }
}

/// Each face's cost, spread from the borders across all other edges.
fn flood_costs(source: &Triangulation, sides: &SideCosts) -> Result<Vec<Cost>, BuildError> {
    let mut costs = vec![None; source.faces.len()];
    let mut pending = Vec::new();
    let borders = (0..source.faces.len() as u32).flat_map(|face| TriangleId(face).edges());
    for edge in borders.filter(|&edge| source.across(edge).is_wall()) {
        let cost = sides.left_of(source.origin(edge), source.origin(edge.next()));
        pending.push(edge.triangle().index());
        while let Some(face) = pending.pop() {
            if costs[face].is_none() && cost.is_some() {
                costs[face] = cost;
                let open = source.faces[face].across.into_iter().filter(|it| !it.is_wall());
                pending.extend(open.filter_map(|it| Some(it.twin()?.triangle().index())));
            } else if costs[face] != cost || cost.is_none() {
                return Err(BuildError::Internal("the borders round some ground disagree".into()));
            }
        }
    }
    Ok(costs.into_iter().map(|cost| cost.unwrap_or(Cost::BLOCKED)).collect())
}

fn flood_components(source: &Triangulation, costs: &[Cost]) -> Flooded {
    let mut components = vec![ComponentId::NONE; costs.len()];
    let mut count = 0;
    let mut pending = Vec::new();
    for seed in 0..costs.len() {
        pending.push(seed);
        while let Some(face) = pending.pop() {
            if costs[face] != Cost::BLOCKED && components[face] == ComponentId::NONE {
                components[face] = ComponentId(count);
                let twins = source.faces[face].across.into_iter().filter_map(|it| it.twin());
                pending.extend(twins.map(|twin| twin.triangle().index()));
            }
        }
        // A seed that was blocked, or already in a component, has started no new one.
        count += u32::from(components[seed] == ComponentId(count));
    }
    Ok((components, count as usize))
}
