//! The corridor structure as Chen and Wang define it, for reading and drawing.
//!
//! ```text
//!    open hourglass                     closed hourglass
//!    a ─╮ bay ╭─── b                a ──╮   ╭────────╮   ╭── b
//!    ┊  ╰┄┄┄┄┄╯    ┊                ┊    ╲ ╱  canal   ╲ ╱    ┊
//!    ┊    ocean    ┊                ┊     x ┄┄┄┄┄┄┄┄┄┄ y     ┊     ┊ door
//!    e ─────────── f                e ────────╯    ╰──────── f
//! ```
//!
//! A corridor's *hourglass* lies between the shortest paths along its left and its right wall. It is *closed* if
//! those two touch. The *ocean* is the junctions and the open parts of the hourglasses. What is left are *bays*, which
//! meet the ocean at one edge, called a *gate*, and *canals*, which have two gates.
//!
//! Searches never need these shapes, because they use the cores.

use glam::{DVec2, IVec2, Vec2};

use super::{Domain, funnel::Funnel, hierarchy::Shortcut};
use crate::{
    NavPolygon,
    base::predicates::gap_squared,
    mesh::{
        ids::{EdgeId, VertexId},
        locate::space::FreeSpace,
        triangulation::mesh::Mesh,
    },
};

/// Free space divided into junctions and corridors, and into ocean, bays and canals.
///
/// A component with fewer than two holes has no triangle where three corridors meet, so one of its
/// triangles stands in as a junction, and the dead ends behind its sides are bays.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CorridorStructure {
    /// The junction triangles, counter-clockwise.
    pub junctions: Vec<[Vec2; 3]>,
    /// What lies between the junctions.
    pub corridors: Vec<Corridor>,
    /// The junction triangles, open hourglasses and funnels, as separate pieces.
    pub ocean: Vec<NavPolygon>,
    /// The pockets beside the ocean.
    pub bays: Vec<Bay>,
    /// The middles of closed corridors.
    pub canals: Vec<Canal>,
}

/// A simple polygon between two junctions. It has no area if the junctions touch.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Corridor {
    /// The first and the second door, each as its left and right end on the way from one to the other.
    pub doors: [[Vec2; 2]; 2],
    /// The corridor with its dead ends.
    pub polygon: NavPolygon,
    /// The part that paths between the doors keep to.
    pub hourglass: Hourglass,
    /// The ends of the hourglass's convex chains, and their vertices that are extreme in one of
    /// the metric's orientations. Lengths depend on no others.
    pub core_vertices: Vec<Vec2>,
}

/// The region between the shortest paths that join the ends of a corridor's doors.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hourglass {
    /// The left and the right path, from the first door to the second.
    pub sides: [Vec<Vec2>; 2],
    /// What both sides share, which may be one point. `None` if the hourglass is open.
    pub corridor_path: Option<Vec<Vec2>>,
}

/// A simple polygon that meets the ocean at one gate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bay {
    /// The edge that it shares with the ocean.
    pub gate: [Vec2; 2],
    /// The bay.
    pub polygon: NavPolygon,
}

/// A simple polygon that holds a corridor path and meets the ocean at two gates.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Canal {
    /// The edges that it shares with the ocean.
    pub gates: [[Vec2; 2]; 2],
    /// The canal.
    pub polygon: NavPolygon,
}

/// A vertex by its place on a corridor's boundary, where one vertex can occur twice.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct WallMark {
    side: usize,
    index: usize,
    nudged: IVec2,
}

impl From<WallMark> for IVec2 {
    fn from(mark: WallMark) -> Self {
        mark.nudged
    }
}

/// A corridor's left and right wall from door to door, and its diagonals.
struct CorridorWalls {
    walls: [Vec<VertexId>; 2],
    portals: Vec<[WallMark; 2]>,
}

impl CorridorWalls {
    fn new(domain: &Domain, door: EdgeId, shortcut: Shortcut) -> Self {
        let mesh = &domain.space().mesh;
        let mut walls = mesh.portal(door).map(|end| vec![end]);
        let mut portals = Vec::new();
        let mut exit = door;
        domain.hierarchy().cross(mesh, shortcut.stretch, |[left, _]| {
            if !portals.is_empty() {
                let entry = mesh.twin(exit);
                // The next diagonal shares one end with the last. The third side of the triangle between them is a
                // wall or the mouth of a dead end, and extends the wall at the other end.
                if left == mesh.point(mesh.origin(entry)) {
                    walls[1].extend(&pocket(mesh, entry.next())[1..]);
                    exit = entry.previous();
                } else {
                    walls[0].extend(pocket(mesh, entry.previous()).iter().rev().skip(1));
                    exit = entry.next();
                }
            }
            portals.push([0, 1].map(|side| {
                let index = walls[side].len() - 1;
                WallMark { side, index, nudged: mesh.point(walls[side][index]) }
            }));
            true
        });
        Self { walls, portals }
    }

    /// The shortest path from one end of the first door to the same end of the second. Side 0 is the left.
    fn taut_side(&self, side: usize) -> Vec<WallMark> {
        let mut funnel = Funnel::default();
        let mut path = vec![self.portals[0][side]];
        funnel.reset(path[0]);
        for &portal in &self.portals {
            funnel.cross(portal, &mut |mark| {
                path.push(mark);
                true
            });
        }
        path.extend(funnel.chain(side));
        path
    }

    fn vertices(&self, marks: &[WallMark]) -> Vec<VertexId> {
        marks.iter().map(|mark| self.walls[mark.side][mark.index]).collect()
    }

    fn wall(&self, from: WallMark, to: WallMark) -> &[VertexId] {
        &self.walls[from.side][from.index..=to.index]
    }
}

/// The walls from an edge's origin to its end: the edge itself, or the dead end behind it.
fn pocket(mesh: &Mesh, mouth: EdgeId) -> Vec<VertexId> {
    let mut walls = vec![mesh.origin(mouth)];
    let mut pending = vec![mouth];
    while let Some(edge) = pending.pop() {
        match mesh.open_twin(edge) {
            Some(entry) => pending.extend([entry.previous(), entry.next()]),
            None => walls.push(mesh.origin(edge.next())),
        }
    }
    walls
}

/// The polygon between a left and a right chain that run the same way.
fn between(space: &FreeSpace, [left, right]: [&[VertexId]; 2]) -> NavPolygon {
    let ring: Vec<VertexId> = right.iter().chain(left.iter().rev()).copied().collect();
    let mut points = space.world_points(&ring);
    points.pop_if(|&mut last| ring.len() > 2 && last == space.world(ring[0]));
    NavPolygon::new(points)
}

impl Domain {
    /// The junctions, corridors, hourglasses, ocean, bays and canals, computed anew in O(n).
    pub fn corridor_structure(&self) -> CorridorStructure {
        CorridorStructure::new(self.without_added_vertices())
    }
}

impl CorridorStructure {
    fn new(domain: &Domain) -> Self {
        let space = domain.space();
        let hierarchy = domain.hierarchy();
        let junctions: Vec<_> =
            hierarchy.junctions().iter().map(|&junction| space.world_corners(junction)).collect();
        let ocean = junctions.iter().map(|&corners| NavPolygon::new(corners)).collect();
        let mut this =
            Self { junctions, corridors: Vec::new(), ocean, bays: Vec::new(), canals: Vec::new() };
        let lanes = domain.metric().lane_normals();
        for door in hierarchy.junctions().iter().flat_map(|junction| junction.edges()) {
            let shortcut = hierarchy.shortcut(door);
            if shortcut.to == EdgeId::NONE {
                this.add_bay(space, 1, &pocket(&space.mesh, door));
            } else if door < shortcut.to {
                this.add_corridor(space, &CorridorWalls::new(domain, door, shortcut), &lanes);
            }
        }
        this
    }

    /// Adds the bay between a piece of wall and the straight line that joins its ends.
    fn add_bay(&mut self, space: &FreeSpace, side: usize, wall: &[VertexId]) {
        let gate = [wall[0], wall[wall.len() - 1]];
        let line = gate.map(|end| space.mesh.exact(end));
        // A wall that runs straight along its gate encloses nothing.
        if wall.iter().any(|&vertex| gap_squared(line, space.mesh.exact(vertex)) > 1.0) {
            let polygon = between(space, if side == 0 { [wall, &[]] } else { [&[], wall] });
            self.bays.push(Bay { gate: gate.map(|end| space.world(end)), polygon });
        }
    }

    /// Adds an open hourglass or a funnel, and the bays beside it.
    fn add_ocean(&mut self, space: &FreeSpace, corridor: &CorridorWalls, chains: [&[WallMark]; 2]) {
        let [left, right] = chains.map(|chain| corridor.vertices(chain));
        let piece = between(space, [&left, &right]);
        if piece.outer().len() > 2 {
            self.ocean.push(piece);
        }
        for step in chains
            .iter()
            .flat_map(|chain| chain.windows(2))
            .filter(|step| step[0].side == step[1].side)
        {
            self.add_bay(space, step[0].side, corridor.wall(step[0], step[1]));
        }
    }

    fn add_corridor(&mut self, space: &FreeSpace, corridor: &CorridorWalls, lanes: &[DVec2]) {
        let sides = [0, 1].map(|side| corridor.taut_side(side));
        let world = |marks: &[WallMark]| space.world_points(&corridor.vertices(marks));
        let ends = |portal: [WallMark; 2]| {
            portal.map(|mark| space.world(corridor.walls[mark.side][mark.index]))
        };
        let (chains, corridor_path) = match shared_part(&sides) {
            None => (vec![[&sides[0][..], &sides[1][..]]], None),
            Some((starts, len)) => {
                // The hourglass is closed: a funnel leads from each door to the shared part, and a canal lies
                // between them.
                let before = [0, 1].map(|side| &sides[side][..=starts[side]]);
                let after = [0, 1].map(|side| &sides[side][starts[side] + len - 1..]);
                // The first gate joins the last vertex of each wall in the funnel before. The second joins the
                // first vertex of each wall in the funnel after.
                let entry = [0, 1].map(|side| {
                    *before[side].iter().rfind(|mark| mark.side == side).unwrap_or(&sides[side][0])
                });
                let exit = [0, 1].map(|side| {
                    *after[side].iter().find(|mark| mark.side == side).unwrap_or(&entry[side])
                });
                let polygon =
                    between(space, [0, 1].map(|side| corridor.wall(entry[side], exit[side])));
                self.canals.push(Canal { gates: [ends(entry), ends(exit)], polygon });
                (vec![before, after], Some(world(&sides[0][starts[0]..][..len])))
            }
        };
        let mut core_vertices = Vec::new();
        for pair in chains {
            self.add_ocean(space, corridor, pair);
            for chain in pair {
                core_vertices.extend(space.world_points(&extremes(
                    &space.mesh,
                    &corridor.vertices(chain),
                    lanes,
                )));
            }
        }
        self.corridors.push(Corridor {
            doors: [ends(corridor.portals[0]), ends(corridor.portals[corridor.portals.len() - 1])],
            polygon: between(space, [&corridor.walls[0], &corridor.walls[1]]),
            hourglass: Hourglass { sides: [world(&sides[0]), world(&sides[1])], corridor_path },
            core_vertices,
        });
    }
}

/// Where the part that both sides share starts in each, and how many marks it has.
fn shared_part([left, right]: &[Vec<WallMark>; 2]) -> Option<([usize; 2], usize)> {
    let in_right: rustc_hash::FxHashMap<_, _> =
        (0..).zip(right).map(|(at, mark)| ((mark.side, mark.index), at)).collect();
    let starts = (0..)
        .zip(left)
        .find_map(|(at, mark)| Some([at, *in_right.get(&(mark.side, mark.index))?]))?;
    Some((
        starts,
        left[starts[0]..].iter().zip(&right[starts[1]..]).take_while(|(a, b)| a == b).count(),
    ))
}

/// A chain's ends, and the vertices where it starts or stops moving in a lane, or turns back.
fn extremes(mesh: &Mesh, chain: &[VertexId], lanes: &[DVec2]) -> Vec<VertexId> {
    let is_extreme = |i: usize| {
        let [a, b, c] = [i - 1, i, i + 1].map(|i| mesh.exact(chain[i]));
        lanes.iter().any(|lane| lane.dot(b - a) * lane.dot(c - b) <= 0.0)
    };
    (0..chain.len())
        .filter(|&i| i == 0 || i + 1 == chain.len() || is_extreme(i))
        .map(|i| chain[i])
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        Bounds, Metric, Obstacle,
        mesh::domain::{core::Label, cores::with_cores},
    };

    #[test]
    fn a_cores_lengths_are_those_of_its_hourglass() {
        let mut rng = fastrand::Rng::with_seed(3);
        let mut closed = 0;
        for metric in
            [Metric::L1, Metric::HEX, Metric::euclidean(0.01).unwrap()].iter().cycle().take(150)
        {
            let mut point = |size: i8| Vec2::new(rng.i8(0..size).into(), rng.i8(0..size).into());
            let obstacles = [(); 14].map(|()| {
                let offset = point(32);
                Obstacle::polygon([(); 5].map(|()| offset + point(9)))
            });
            let bounds = Bounds::new(Vec2::ZERO, Vec2::splat(40.0));
            let domain = Domain::builder(bounds)
                .metric(metric.clone())
                .obstacles(obstacles)
                .build()
                .unwrap();
            let space = domain.space();
            let hierarchy = domain.hierarchy();
            let exits =
                hierarchy.junctions().iter().flat_map(|&junction| hierarchy.exits(junction));
            let corridors = domain.corridor_structure().corridors;
            for ((door, shortcut), corridor) in
                exits.filter(|(door, shortcut)| *door < shortcut.to).zip(&corridors)
            {
                closed += usize::from(corridor.hourglass.corridor_path.is_some());
                for (side, path) in corridor.hourglass.sides.iter().enumerate() {
                    let from = space.mesh.exact(space.mesh.portal(door)[side]);
                    let to = space.mesh.exact(space.mesh.portal(shortcut.to)[1 - side]);
                    let by_core = with_cores!(domain.cores(), cores => cores
                        .apply(&space.mesh, shortcut.stretch, Label::start(&cores.basis, from))
                        .length_to(&cores.basis.lanes(to)));
                    let by_side: f32 =
                        path.windows(2).map(|step| metric.length(step[1] - step[0])).sum();
                    assert!((space.lattice.units(by_core) as f32 - by_side).abs() < 2e-4);
                }
            }
        }
        assert!(closed > 100);
    }
}
