//! Builds the Delaunay triangulation of the frame and all vertices, by inserting one vertex at a time.
//!
//! To insert a vertex, the faces whose circumcircles hold it are removed, and the vertex is joined to
//! the rim of the hole (the Bowyer-Watson method). The vertices go in by passes, from a coarse sample
//! to all of them, and each pass follows a Hilbert curve. So each vertex needs only a short walk and
//! makes a small hole, however the obstacles are shaped.
//!
//! The two halves of the curve go in side by side, and each may change only its own half of the faces.
//! A vertex that needs a face of the other half waits until both halves are done. A single thread works
//! in the same way, so that the faces get the same ids.

use glam::IVec2;

use super::delaunay::{Across, Face, Triangulation};
use crate::{
    base::{
        lattice::rectangle,
        predicates::{in_circle, orient, sides_beyond},
    },
    mesh::{
        ids::{EdgeId, TriangleId, VertexId},
        threads::{MANY_VERTICES, Threads},
    },
};

/// Each pass has eight times the vertices of the one before.
const FINER: usize = 8;

impl Triangulation {
    /// The points must be distinct, in Hilbert order and strictly inside the frame.
    pub(super) fn new(mut points: Vec<IVec2>, frame: [IVec2; 2], threads: Threads) -> Self {
        let count = points.len();
        points.extend(rectangle(frame));
        let mut this = Self { points, faces: vec![Face::UNUSED; 2 * count + 2] };
        // Each insertion adds two faces, and vertex `v` brings the slots `2v` and `2v + 1` for those.
        // The two faces that first cover the frame take the last slots.
        let [a, b, c, d] = [0, 1, 2, 3].map(|i| VertexId(count as u32 + i));
        let [lower, upper] = [0, 1].map(|i| TriangleId(2 * count as u32 + i));
        this.faces[lower.index()].corners = [c, a, b];
        this.faces[upper.index()].corners = [a, c, d];
        this.join(lower.edge(0), upper.edge(0));

        let coarsest = FINER.pow(count.max(1).ilog(FINER));
        let mut buffers = [InsertionBuffers::default(), InsertionBuffers::default()];
        for stride in std::iter::successors(Some(coarsest), |&it| (it > 1).then_some(it / FINER)) {
            let is_new = |vertex: &usize| stride == coarsest || vertex & (FINER * stride - 1) != 0;
            let vertices = |range: std::ops::Range<usize>| range.step_by(stride).filter(is_new);
            // A walk can start at a face of the closest earlier vertex of the last pass, which should
            // lie nearby.
            let near = |vertex: usize| match stride == coarsest {
                true => lower,
                false => TriangleId(2 * (vertex & !(FINER * stride - 1)) as u32),
            };
            let [first, second] = &mut buffers;
            if count / stride < MANY_VERTICES || stride == coarsest {
                FaceRange::new(&this.points, &mut this.faces, 0, first)
                    .insert_all(vertices(0..count), near);
                continue;
            }
            let middle = (count / 2) & !(FINER * stride - 1);
            this.sort_faces(middle, FINER * stride);
            let (low, high) = this.faces.split_at_mut(2 * middle);
            let mut low = FaceRange::new(&this.points, low, 0, first);
            let mut high = FaceRange::new(&this.points, high, 2 * middle, second);
            let (low_waiting, high_waiting) = threads.both(
                || low.insert_all(vertices(0..middle), near),
                || high.insert_all(vertices(middle..count), near),
            );
            let mut whole = FaceRange::new(&this.points, &mut this.faces, 0, first);
            let left = whole.insert_all(low_waiting.into_iter().chain(high_waiting), near);
            debug_assert!(left.is_empty());
        }
        this
    }

    /// Moves the faces among the vertices of either half of the curve into that half's slots. So far
    /// the vertices in use are `stride` apart.
    fn sort_faces(&mut self, middle: usize, stride: usize) {
        // For the low and the high slots: the faces with no corner in that half, and those with some.
        let mut astray = <[[Vec<usize>; 2]; 2]>::default();
        for slot in (0..self.faces.len() - 2).step_by(2 * stride).flat_map(|slot| [slot, slot + 1])
        {
            let is_high = slot >= 2 * middle;
            let own = self.faces[slot]
                .corners
                .iter()
                .filter(|it| (it.index() >= middle) == is_high)
                .count();
            if own < 3 {
                astray[usize::from(is_high)][own.min(1)].push(slot);
            }
        }
        // Faces are swapped in pairs, until none is left in a half in which it has no corner or
        // partners run out.
        let count = astray[0][0].len().max(astray[1][0].len());
        let [low, high] = astray.map(|faces| faces.into_iter().flatten());
        for (a, b) in
            low.zip(high).take(count).map(|(a, b)| (TriangleId(a as u32), TriangleId(b as u32)))
        {
            self.faces.swap(a.index(), b.index());
            let swapped = |twin: EdgeId| match twin.triangle() {
                id if id == a => b.edge(twin.side()),
                id if id == b => a.edge(twin.side()),
                _ => twin,
            };
            let edges = [a.edges(), b.edges()];
            let twins = edges.map(|edges| edges.map(|edge| self.across(edge).twin().map(swapped)));
            for (edge, twin) in edges.into_iter().flatten().zip(twins.into_iter().flatten()) {
                twin.into_iter().for_each(|twin| self.join(edge, twin));
            }
        }
    }
}

/// Lists that each insertion uses anew, kept to save allocations.
#[derive(Default)]
struct InsertionBuffers {
    /// Edges of removed triangles, in the order that they are tested.
    edges: Vec<EdgeId>,
    /// The ends of each edge that stays, and what is across it.
    rim: Vec<([VertexId; 2], Across)>,
    /// The removed triangles, and then two new ones.
    slots: Vec<TriangleId>,
    /// For each vertex of the rim, the new triangle that starts at it.
    fan: Vec<u32>,
}

/// A range of the faces, which one thread changes.
struct FaceRange<'a> {
    points: &'a [IVec2],
    faces: &'a mut [Face],
    /// The id of the first.
    first: usize,
    buffers: &'a mut InsertionBuffers,
}

impl<'a> FaceRange<'a> {
    fn new(
        points: &'a [IVec2],
        faces: &'a mut [Face],
        first: usize,
        buffers: &'a mut InsertionBuffers,
    ) -> Self {
        if buffers.fan.is_empty() {
            buffers.fan = vec![0; points.len()];
        }
        Self { points, faces, first, buffers }
    }

    /// Returns the vertices that need a face of another part. `near` gives a face to start from.
    fn insert_all(
        &mut self,
        vertices: impl Iterator<Item = usize>,
        near: impl Fn(usize) -> TriangleId,
    ) -> Vec<usize> {
        let mut last = None;
        let mut waiting = Vec::new();
        for vertex in vertices {
            let point = self.points[vertex];
            let found = last
                .and_then(|last| self.walk(last, point))
                .or_else(|| self.walk(near(vertex), point));
            last = found.and_then(|found| self.insert(VertexId(vertex as u32), found));
            waiting.extend(last.is_none().then_some(vertex));
        }
        waiting
    }

    /// The face that holds a point, found by stepping toward the point from face to face. In a Delaunay
    /// triangulation such a walk never goes in a circle. `None` if it leaves this range of faces.
    #[inline]
    fn walk(&self, mut triangle: TriangleId, point: IVec2) -> Option<TriangleId> {
        loop {
            let face = self.faces.get(triangle.index().wrapping_sub(self.first))?;
            let corner = |i: usize| self.points[face.corners[i].index()];
            let side = sides_beyond([corner(0), corner(1), corner(2)], point).trailing_zeros();
            match face.across.get(side as usize).and_then(|across| across.twin()) {
                Some(twin) => triangle = twin.triangle(),
                None => return Some(triangle),
            }
        }
    }

    /// Removes the triangles whose circles hold the vertex, and fans out from it to their rim. Returns
    /// one of the new ones, or changes nothing if it meets a face of another part.
    ///
    /// A circle test's outcome only moves counters, because a branch on it would be mispredicted half
    /// of the time.
    #[inline]
    fn insert(&mut self, vertex: VertexId, triangle: TriangleId) -> Option<TriangleId> {
        let InsertionBuffers { edges, rim, slots, fan } = &mut *self.buffers;
        let faces = &mut *self.faces;
        let index = |triangle: TriangleId| triangle.index().wrapping_sub(self.first);
        let at = |vertex: VertexId| self.points[vertex.index()];
        let point = at(vertex);
        let mut tested = 0;
        let mut removed = 1;
        // The first removed face has three edges to test, and each further one brings two more.
        while tested < 2 * removed + 1 {
            if edges.len() < 2 * removed + 3 {
                edges.resize(4 * removed + 6, EdgeId::NONE);
                rim.resize(edges.len(), ([vertex; 2], Across::NOTHING));
                slots.resize(edges.len(), triangle);
            }
            if tested == 0 {
                edges[..3].copy_from_slice(&triangle.edges());
                slots[0] = triangle;
            }
            let edge = edges[tested];
            let face = &faces[index(edges[tested].triangle())];
            let ends = [face.corners[edge.side()], face.corners[edge.next().side()]];
            // The edge is written to the rim, and the face behind it to the removed ones. The circle
            // test then decides which of the two entries stays, and the other is overwritten later.
            rim[tested + 1 - removed] = (ends, face.across[edge.side()]);
            tested += 1;
            if let Some(twin) = face.across[edge.side()].twin() {
                let far = faces.get(index(twin.triangle()))?.corners[twin.previous().side()];
                edges[2 * removed + 1..][..2].copy_from_slice(&[twin.next(), twin.previous()]);
                slots[removed] = twin.triangle();
                removed += usize::from(in_circle(at(ends[1]), at(ends[0]), at(far), point));
            }
        }
        let own = TriangleId(2 * vertex.0);
        slots[removed..][..2].copy_from_slice(&[own, TriangleId(own.0 + 1)]);
        // Each edge of the rim gets a new face, with the vertex as its third corner.
        let parts = rim[..removed + 2].iter().zip(&*slots);
        for (&([from, to], across), &part) in parts.clone() {
            debug_assert!(orient(at(from), at(to), point) > 0, "the vertex sees its rim");
            let face = &mut faces[index(part)];
            face.corners = [from, to, vertex];
            face.across[0] = across;
            if let Some(twin) = across.twin() {
                faces[index(twin.triangle())].across[twin.side()] = Across::diagonal(part.edge(0));
            }
            fan[from.index()] = part.0;
        }
        // Link each new face to the next one round the vertex.
        for (&([_, to], _), &part) in parts {
            let next = TriangleId(fan[to.index()]);
            faces[index(part)].across[1] = Across::diagonal(next.edge(2));
            faces[index(next)].across[2] = Across::diagonal(part.edge(1));
        }
        Some(own)
    }
}
