//! Beams: convex parts of a corridor that an expanded map stores whole, not triangle by triangle. A beam lies
//! between two *rays*, which are straight shortest paths from one door of a run of triangles to the other.
//!
//! ```text
//!   door ┃╲  ╱╲  ╱╲  ╱╲  ╱┃ door
//!        ┠────────────────┨  ← ray
//!        ┃      beam      ┃
//!        ┠────────────────┨  ← ray
//!        ┃╱  ╲╱  ╲╱  ╲╱  ╲┃
//! ```
//!
//! A beam's sides are shortest paths, so no other needs to cross them. Beams of shorter runs are laid
//! beside those of the runs that they are part of. Together they are a triangle's *cover*.

use glam::DVec2;
use rustc_hash::FxHashMap;

use crate::mesh::{
    domain::{core::Label, hierarchy::Portal, lanes},
    ids::TriangleId,
    locate::space::Place,
    map::search::{labels::LabelId, network::NodeId},
};

/// The straight line on which a lane has one value. It crosses every diagonal of a run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LaneLine {
    lane: usize,
    normal: DVec2,
    value: f64,
    /// Which way the covered side lies: -1 toward greater values, and 1 toward lesser.
    sign: f64,
}

impl LaneLine {
    /// The line that a label's route can go on along in one lane.
    pub(crate) fn of<const P: usize>(label: &Label<P>, lane: usize, normal: DVec2) -> Self {
        Self { lane, normal, value: lanes::lane(&label.at, lane), sign: 1.0 }
    }

    /// Negative on the covered side.
    #[inline]
    pub(crate) fn height(self, point: DVec2) -> f64 {
        self.sign * (self.normal.dot(point) - self.value)
    }

    pub(crate) fn flipped(self) -> Self {
        Self { sign: -self.sign, ..self }
    }

    /// The place where it crosses a door.
    #[inline]
    pub(crate) fn along(self, [start, end]: [DVec2; 2]) -> f64 {
        self.height(start) / (self.height(start) - self.height(end))
    }

    pub(crate) fn point_on(self, door: [DVec2; 2]) -> DVec2 {
        door[0].lerp(door[1], self.along(door))
    }
}

/// The part of a run between two lines.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cover(pub(crate) [LaneLine; 2]);

impl Cover {
    #[inline]
    fn contains(self, point: DVec2) -> bool {
        self.0[0].height(point).max(self.0[1].height(point)) < 0.0
    }

    /// Whether both lines are of one lane, and the label's value is between them.
    pub(crate) fn flanks<const P: usize>(self, label: &Label<P>) -> bool {
        let [a, b] = self.0;
        let value = lanes::lane(&label.at, a.lane);
        a.lane == b.lane && (value - a.value) * (value - b.value) <= 0.0
    }

    /// The lines in the order that they cross a door.
    #[inline]
    pub(crate) fn in_order(self, door: [DVec2; 2]) -> [LaneLine; 2] {
        let [a, b] = self.0;
        if a.height(door[0]) > 0.0 { [a, b] } else { [b, a] }
    }

    /// The part of a door that it covers.
    #[inline]
    pub(crate) fn span(self, door: [DVec2; 2]) -> [f64; 2] {
        let [from, to] = self.in_order(door).map(|line| line.along(door));
        [from, to.max(from)]
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct BeamId(u32);

#[derive(Debug)]
pub(crate) struct Beam {
    /// Counter-clockwise.
    pub(crate) corners: [DVec2; 4],
    /// The part of the run that this beam and all the earlier beams beside it cover together.
    pub(crate) cover: Cover,
    /// The beam that was laid before it in the same place.
    pub(crate) beside: Option<BeamId>,
}

/// All beams of a map. Each is a node with labels of its own, numbered after the triangles.
#[derive(Debug, Default)]
pub(crate) struct Beams {
    beams: Vec<Beam>,
    /// By triangle, the last beam that crosses it. Empty in a map that does not use beams.
    latest: Vec<Option<BeamId>>,
    /// For some labels that have come through a cover, the portal that stands in for their run.
    landings: FxHashMap<LabelId, Portal>,
}

impl Beams {
    pub(crate) fn new(triangles: usize) -> Self {
        Self { latest: vec![None; triangles], ..Self::default() }
    }

    pub(crate) fn add(&mut self, beam: Beam) -> BeamId {
        self.beams.push(beam);
        BeamId(self.beams.len() as u32 - 1)
    }

    pub(crate) fn cross(&mut self, triangle: TriangleId, latest: Option<BeamId>) {
        self.latest[triangle.index()] = latest;
    }

    pub(crate) fn land(&mut self, label: LabelId, portal: Portal) {
        self.landings.insert(label, portal);
    }

    pub(crate) fn landing(&self, label: LabelId) -> Option<Portal> {
        self.landings.get(&label).copied()
    }

    #[inline]
    pub(crate) fn node(&self, id: BeamId) -> NodeId {
        NodeId::new(self.latest.len() + id.0 as usize)
    }

    #[inline]
    pub(crate) fn cover(&self, id: BeamId) -> Cover {
        self.beams[id.0 as usize].cover
    }

    #[inline]
    pub(crate) fn cover_of(&self, triangle: TriangleId) -> Option<Cover> {
        Some(self.cover((*self.latest.get(triangle.index())?)?))
    }

    /// The node of the beam that holds a place, in O(log n).
    #[inline]
    pub(crate) fn node_at(&self, place: &Place) -> Option<NodeId> {
        let latest = *self.latest.get(place.triangle.index())?;
        // Each cover includes the covers before it. So the place is in the earliest beam whose cover holds it.
        std::iter::successors(latest, |id| self.beams[id.0 as usize].beside)
            .take_while(|&id| self.cover(id).contains(place.nudged.into()))
            .last()
            .map(|id| self.node(id))
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = (NodeId, &Beam)> {
        (0..).map(|index| self.node(BeamId(index))).zip(&self.beams)
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.beams[..])
            + size_of_val(&self.latest[..])
            + self.landings.capacity() * (size_of::<(LabelId, Portal)>() + 1)
    }
}
