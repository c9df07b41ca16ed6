//! Builds a whole mesh from walls and borders between costs.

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
    geometry::{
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
        let mut edges: Vec<_> = places.chunks(2).map(|ends| (ends[0], ends[1])).collect();
        let sides = SideCosts::new(&edges, borders, points.len());
        edges.sort_unstable();
        let mut source = Triangulation::new(points, frame, threads);
        Constrainer::new(&mut source, &mut [], threads).add_walls(edges.into_iter())?;

        let costs = flood_costs(&source, &sides)?;
        let mut this = Self::free_first(&source, |it| flood_components(it, &costs), threads)?;
        // Free triangles keep the order of their faces.
        let free: Vec<Cost> = costs.into_iter().filter(|&cost| cost != Cost::BLOCKED).collect();
        (this.points, this.costs, this.has_costs) = (source.points.into(), free.into(), true);
        this.noise_bits = lattice.noise_bits();
        this.note_added(grading.vertices, stops, open);
        Ok(this)
    }
}

/// The cost on the left of each border, in both its directions. Vertices near each other have ids near each
/// other, so this stays in the cache where a hash map would not.
struct SideCosts {
    /// Where each vertex's borders start in `onward`.
    starts: Vec<u32>,
    /// The far end and the cost, sorted for each vertex.
    onward: Vec<(VertexId, Cost)>,
}

impl SideCosts {
    fn new(edges: &[(VertexId, VertexId)], borders: &[CostBorder], vertices: usize) -> Self {
        let sides = || {
            let both =
                |(&(a, b), it): (&_, &CostBorder)| [(a, b, it.costs[0]), (b, a, it.costs[1])];
            edges.iter().zip(borders).flat_map(both)
        };
        let mut starts = vec![0; vertices + 1];
        sides().for_each(|(from, ..): (VertexId, _, _)| starts[from.index()] += 1);
        (0..vertices).for_each(|vertex| starts[vertex + 1] += starts[vertex]);
        // Each vertex's range is filled from its end, which leaves `starts` at its start.
        let mut onward = vec![(VertexId(0), Cost::BLOCKED); 2 * edges.len()];
        for (from, to, cost) in sides() {
            starts[from.index()] -= 1;
            onward[starts[from.index()] as usize] = (to, cost);
        }
        for &[start, end] in starts.array_windows() {
            onward[start as usize..end as usize].sort_unstable_by_key(|it| it.0.index());
        }
        Self { starts, onward }
    }

    fn left_of(&self, from: VertexId, to: VertexId) -> Option<Cost> {
        let &[start, end] = self.starts.get(from.index()..)?.first_chunk()?;
        let onward = &self.onward[start as usize..end as usize];
        Some(onward[onward.binary_search_by_key(&to.index(), |it| it.0.index()).ok()?].1)
    }
}

/// Each face's cost.
fn flood_costs(source: &Triangulation, sides: &SideCosts) -> Result<Vec<Cost>, BuildError> {
    let (mut costs, mut pending) = (vec![None; source.faces.len()], Vec::new());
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
    let (mut components, mut count) = (vec![ComponentId::NONE; costs.len()], 0);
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
        count += u32::from(components[seed] == ComponentId(count));
    }
    Ok((components, count as usize))
}
