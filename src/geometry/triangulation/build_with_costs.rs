//! Builds a whole mesh from walls and borders between costs. It has no added vertices.

use rustc_hash::FxHashMap;

use super::{build::Flooded, constrain::Constrainer, delaunay::Triangulation, hilbert, mesh::Mesh};
use crate::{
    BuildError,
    geometry::{
        cost::{Cost, CostBorder},
        ids::{ComponentId, TriangleId, VertexId},
        lattice::Lattice,
        threads::Threads,
    },
};

impl Mesh {
    pub(crate) fn with_costs(
        borders: &[CostBorder],
        lattice: Lattice,
        threads: Threads,
    ) -> Result<Self, BuildError> {
        let (frame, ends) = (lattice.frame(), borders.iter().flat_map(|border| border.ends));
        let (points, places) = hilbert::sort(&ends.collect::<Vec<_>>(), frame[0], threads);
        let mut edges: Vec<_> = places.chunks(2).map(|ends| (ends[0], ends[1])).collect();
        let left_costs = edges.iter().copied().zip(borders.iter().map(|it| it.costs[0])).collect();
        let right_costs = edges.iter().zip(borders).map(|(&(a, b), it)| ((b, a), it.costs[1]));
        let mut sides: FxHashMap<(VertexId, VertexId), Cost> = left_costs;
        sides.extend(right_costs);
        edges.sort_unstable();
        let mut source = Triangulation::new(points, frame, threads);
        Constrainer::new(&mut source, &mut [], threads).add_walls(edges.into_iter())?;

        let costs = flood_costs(&source, &sides)?;
        let mut this = Self::free_first(&source, |it| flood_components(it, &costs), threads)?;
        // Free triangles keep the order of their faces.
        let free: Vec<Cost> = costs.into_iter().filter(|&cost| cost != Cost::BLOCKED).collect();
        (this.points, this.costs, this.has_costs) = (source.points.into(), free.into(), true);
        this.noise_bits = lattice.noise_bits();
        Ok(this)
    }
}

/// Each face's cost. `sides` has that on the left of each border, in both its directions.
fn flood_costs(
    source: &Triangulation,
    sides: &FxHashMap<(VertexId, VertexId), Cost>,
) -> Result<Vec<Cost>, BuildError> {
    let (mut costs, mut pending) = (vec![None; source.faces.len()], Vec::new());
    let borders = (0..source.faces.len() as u32).flat_map(|face| TriangleId(face).edges());
    for edge in borders.filter(|&edge| source.across(edge).is_wall()) {
        let cost = sides.get(&(source.origin(edge), source.origin(edge.next()))).copied();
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
