//! Cuts a triangle or a beam into convex facets, each with one label and a linear distance.
//!
//! A label's length is linear except across a few straight lines, its *kinks*. Under L1 those are the level and the
//! upright line through one point. The labels of one triangle are *rivals*. Cutting along their kinks, and dropping
//! rivals as they lose, leaves parts in which all lengths are linear. There one straight line parts any two rivals,
//! so no bent bisector is ever built.

use glam::DVec2;
use smallvec::SmallVec;

use crate::{
    Domain,
    base::{
        lattice::{HAIR, SLIVER, TIE},
        predicates::clip_ring,
        shapes::polygon::{ring_edges, signed_area},
    },
    mesh::map::{
        formula::LengthFormula,
        front::Front,
        plain::front::PlainFront,
        profiles::beams::Cover,
        refraction::kinks::Kink,
        search::{labels::LabelId, network::NodeId},
    },
};

/// A height over each point that changes linearly: a tilted plane.
#[derive(Clone, Copy, Debug)]
pub(super) struct HeightPlane {
    slope: DVec2,
    offset: f64,
}

impl HeightPlane {
    pub(super) fn at(self, point: DVec2) -> f64 {
        self.offset + self.slope.dot(point)
    }
}

/// A facet before it is rounded to the world. It is measured in steps.
#[derive(Clone, Debug)]
pub(super) struct ExactFacet {
    pub(super) corners: Vec<DVec2>,
    pub(super) label: LabelId,
    pub(super) site: u32,
    /// The label's length.
    pub(super) length: HeightPlane,
}

struct Cutter<'a> {
    front: &'a Front,
    normals: Vec<DVec2>,
    /// By site.
    pieces: Vec<Vec<ExactFacet>>,
}

/// Each site's facets: in the beams, and in the triangles where no beam covers them.
pub(super) fn cut(domain: &Domain, front: &Front, sites: usize) -> Vec<Vec<ExactFacet>> {
    let mesh = &domain.space().mesh;
    let mut cutter =
        Cutter { front, normals: domain.metric().lane_normals(), pieces: vec![Vec::new(); sites] };
    let beams = front.as_plain().map(PlainFront::beams);
    for triangle in mesh.free_triangles() {
        let node = NodeId::of(triangle);
        let corners = mesh.nudged_corners(triangle);
        match beams.and_then(|beams| beams.cover_of(triangle)) {
            Some(Cover(lines)) => {
                // Beams cover the strip between two lines, which leaves the triangle a part on either side.
                for line in lines {
                    cutter.cut_node(node, &clip_ring(&corners, |point| -line.height(point)));
                }
            }
            None => cutter.cut_node(node, &corners),
        }
    }
    for (node, beam) in beams.iter().flat_map(|beams| beams.all()) {
        cutter.cut_node(node, &beam.corners);
    }
    cutter.pieces
}

fn middle(polygon: &[DVec2]) -> DVec2 {
    polygon.iter().sum::<DVec2>() / polygon.len() as f64
}

/// False for what is left of a polygon that a cut only grazed.
fn has_area(polygon: &[DVec2]) -> bool {
    let girth: f64 = ring_edges(polygon).map(|(a, b)| (b - a).abs().element_sum()).sum();
    signed_area(polygon.iter().copied()) > girth * SLIVER
}

fn halves(polygon: &[DVec2], height: impl Fn(DVec2) -> f64) -> impl Iterator<Item = Vec<DVec2>> {
    [1.0, -1.0]
        .map(|sign| clip_ring(polygon, |point| sign * height(point)))
        .into_iter()
        .filter(|half| has_area(half))
}

impl Cutter<'_> {
    fn cut_node(&mut self, node: NodeId, corners: &[DVec2]) {
        let mut rivals = self.front.formulas_at(node);
        // Labels are padded to one of a few sizes, and the lanes past the metric's own mean nothing.
        for rival in &mut rivals {
            rival.kinks.retain(|kink| kink.lane < self.normals.len());
        }
        self.cut(corners, rivals.iter().collect());
    }

    /// The plane that touches a label's length from below at a point.
    fn tangent(&self, rival: &LengthFormula, point: DVec2) -> HeightPlane {
        let mut plane = HeightPlane { slope: DVec2::ZERO, offset: rival.cost };
        for &Kink { lane, at, mass } in &rival.kinks {
            // Each kink adds `mass * |lane - at|`, which is linear on the side of the kink that the point is on.
            let weight = mass.copysign(self.normals[lane].dot(point) - at);
            plane.slope += weight * self.normals[lane];
            plane.offset -= weight * at;
        }
        plane
    }

    fn length(&self, rival: &LengthFormula, point: DVec2) -> f64 {
        self.tangent(rival, point).at(point)
    }

    /// Cuts a convex polygon until the lengths of all labels that can win in it are linear.
    fn cut(&mut self, polygon: &[DVec2], mut rivals: Vec<&LengthFormula>) {
        let middle = middle(polygon);
        let floors: SmallVec<[HeightPlane; 4]> =
            rivals.iter().map(|rival| self.tangent(rival, middle)).collect();
        let lengths = floors.iter().map(|floor| floor.at(middle)).zip(&rivals);
        let Some((_, &best)) = lengths.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        if rivals.len() > 1 {
            // Lengths are convex, so a rival whose tangent loses at every corner loses everywhere.
            let ceiling: SmallVec<[f64; 8]> =
                polygon.iter().map(|&corner| self.length(best, corner) - TIE).collect();
            let mut may_win = floors.iter().map(|floor| {
                polygon.iter().zip(&ceiling).any(|(&corner, &top)| floor.at(corner) < top)
            });
            rivals.retain(|rival| may_win.next() == Some(true) || rival.label == best.label);
        }
        // The best label's own lines run along its cell, so they part its rivals without cutting theirs.
        match self.deepest_kink(polygon, &[best]).or_else(|| self.deepest_kink(polygon, &rivals)) {
            Some(kink) => halves(polygon, |point| kink.at(point))
                .for_each(|half| self.cut(&half, rivals.clone())),
            None => self.cut_between_planes(polygon, &rivals),
        }
    }

    /// The line where a length bends that leaves most of the polygon on its lesser side.
    fn deepest_kink(&self, polygon: &[DVec2], rivals: &[&LengthFormula]) -> Option<HeightPlane> {
        let mut deepest = (0.0, None);
        for (lane, &normal) in self.normals.iter().enumerate() {
            let values = polygon.iter().map(|&corner| normal.dot(corner));
            let (low, high) = values
                .fold((f64::MAX, f64::MIN), |(low, high), value| (value.min(low), value.max(high)));
            let hair = HAIR * normal.abs().element_sum();
            let weight = normal.length();
            let kinks = rivals.iter().flat_map(|rival| &rival.kinks);
            for &Kink { at, .. } in kinks.filter(|kink| kink.lane == lane) {
                let depth = (at - low).min(high - at);
                if depth > hair && depth / weight > deepest.0 {
                    deepest = (depth / weight, Some(HeightPlane { slope: normal, offset: -at }));
                }
            }
        }
        deepest.1
    }

    /// Shares a polygon out among labels whose lengths are linear all over it.
    fn cut_between_planes(&mut self, polygon: &[DVec2], rivals: &[&LengthFormula]) {
        let middle = middle(polygon);
        let mut planes: Vec<(&LengthFormula, HeightPlane)> = Vec::new();
        for &rival in rivals {
            let plane = self.tangent(rival, middle);
            // Masses add up to the same slope only to within rounding.
            let noise = 1e-13 * plane.slope.abs().max_element();
            // Of two parallel planes, the lower one wins everywhere.
            match planes.iter_mut().find(|(_, other)| other.slope.abs_diff_eq(plane.slope, noise)) {
                Some(parallel) if plane.offset < parallel.1.offset - TIE => {
                    *parallel = (rival, plane)
                }
                Some(_) => {}
                None => planes.push((rival, plane)),
            }
        }
        // The part where a plane leads all others, less a border of this width.
        let won = |planes: &[(&LengthFormula, HeightPlane)], index: usize, border: f64| {
            let plane = planes[index].1;
            let others = planes[..index].iter().chain(&planes[index + 1..]);
            others.fold(polygon.to_vec(), |won, (_, other)| {
                let lead = border * (plane.slope - other.slope).abs().element_sum();
                clip_ring(&won, |point| plane.at(point) + lead - other.at(point))
            })
        };
        // A label that only ties along a true edge would win the hair between that and the nudged one.
        for index in (0..planes.len()).rev() {
            if planes.len() > 1 && won(&planes, index, HAIR).is_empty() {
                planes.remove(index);
            }
        }
        for (index, &(&LengthFormula { label, site, .. }, length)) in planes.iter().enumerate() {
            let corners = won(&planes, index, 0.0);
            if planes.len() == 1 || has_area(&corners) {
                self.pieces[site as usize].push(ExactFacet { corners, label, site, length });
            }
        }
    }
}
