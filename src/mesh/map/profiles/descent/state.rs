//! What all parts of a [descent](super) work on: the map that it expands, and the labels and beams so far.

use glam::DVec2;

use crate::mesh::{
    domain::hierarchy::Hierarchy,
    ids::{EdgeId, TriangleId},
    map::{
        profiles::{
            beams::{BeamId, Beams},
            carrier::ProfileCarrier,
            profile::Profile,
            rise::Risen,
        },
        search::{
            labels::{LabelId, Labels},
            network::Opened,
            wavefront::Seed,
        },
    },
};

/// The map to expand.
pub(crate) struct Source<'a, const P: usize> {
    pub(crate) opened: &'a Opened,
    pub(crate) labels: &'a Labels<P>,
    pub(crate) risen: &'a Risen,
    pub(crate) seeds: &'a [Seed],
}

pub(super) struct Descent<'a, const P: usize> {
    pub(super) source: Source<'a, P>,
    pub(super) hierarchy: &'a Hierarchy,
    pub(super) carrier: ProfileCarrier<'a, P>,
    pub(super) normals: Vec<DVec2>,
    /// By side of a triangle, the middle of the run or the top of the dead end that starts there.
    pub(super) middles: Vec<Option<TriangleId>>,
    pub(super) beams: Beams,
    /// Each beam's labels. They are stored last, when the sites within the beam have joined them.
    pub(super) members: Vec<Vec<LabelId>>,
    /// By rank of site, the value of `covered_doors` when it last had a window beside a cover.
    pub(super) beside_cover: Vec<u32>,
    /// How many doors have been checked for ties beside a cover. Counting up spares clearing `beside_cover`.
    pub(super) covered_doors: u32,
}

impl<const P: usize> Descent<'_, P> {
    /// Clears what is covered from the profile of a door of the run.
    #[inline]
    pub(super) fn uncover(&self, profile: &mut Profile, edge: EdgeId, beam: Option<BeamId>) {
        if let Some(beam) = beam {
            profile.clear(self.beams.cover(beam).span(self.carrier.mesh.exact_segment(edge)));
        }
    }
}
