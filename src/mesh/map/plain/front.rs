//! What a map without terrain costs stores. The files beside this one add its paths, waypoints, walks and batches.

use std::sync::RwLock;

use glam::DVec2;

use super::{
    known_waypoints::KnownWaypoints,
    roots::{Fork, Roots},
    routes::Routes,
    sightlines::Sightlines,
    triangle_labels::BatchLength,
    wavefront::Wavefront,
};
use crate::{
    Domain, NavError,
    mesh::{
        domain::hierarchy::Stretch,
        ids::TriangleId,
        locate::space::Place,
        map::{
            choice::Choice,
            formula::LengthFormula,
            input::MapInput,
            profiles::beams::Beams,
            refraction::kinks::Row,
            search::{
                bundles::Member,
                labels::{Arrival, LabelId},
                network::NodeId,
            },
        },
    },
};

pub(crate) struct PlainFront {
    pub(super) wavefront: Box<dyn AnyWavefront>,
    pub(super) label_count: usize,
    bundle_count: usize,
    /// Present once the map is expanded.
    pub(super) roots: Option<Roots>,
    /// Most maps that have roots also have these.
    pub(super) sightlines: Option<Sightlines>,
    /// The only part of a map that changes: it grows as walkers ask.
    pub(super) known_waypoints: RwLock<KnownWaypoints>,
}

impl PlainFront {
    pub(crate) fn new<const P: usize>(wavefront: Wavefront<P>) -> Self {
        Self {
            label_count: wavefront.states.len(),
            bundle_count: wavefront.bundle_count(),
            wavefront: Box::new(wavefront),
            roots: None,
            sightlines: None,
            known_waypoints: RwLock::default(),
        }
    }

    pub(crate) fn expand(
        &self,
        input: &MapInput,
        wants_sightlines: bool,
    ) -> Result<Self, NavError> {
        self.wavefront.expand(input, wants_sightlines)
    }

    #[inline]
    pub(crate) fn choose(&self, input: &MapInput, place: &Place) -> Result<Choice, NavError> {
        self.wavefront.choose(&input.domain, place).ok_or(NavError::Unreachable)
    }

    pub(crate) fn roots(&self) -> Option<&Roots> {
        self.roots.as_ref()
    }

    pub(crate) fn beams(&self) -> &Beams {
        self.wavefront.beams()
    }

    /// The label that a label's route had one node earlier.
    pub(crate) fn parent(&self, label: LabelId) -> LabelId {
        self.wavefront.arrival(label).parent
    }

    pub(crate) fn formulas_at(&self, node: NodeId) -> Vec<LengthFormula> {
        self.wavefront.formulas_at(node)
    }

    /// Whether some routes are stored together in bundles, and so have no labels.
    pub(crate) fn has_bundles(&self) -> bool {
        self.bundle_count > 0
    }

    pub(crate) fn route_count(&self) -> usize {
        self.label_count + self.bundle_count
    }

    pub(crate) fn bytes(&self) -> usize {
        self.wavefront.bytes()
            + self.roots.as_ref().map_or(0, Roots::bytes)
            + self.sightlines.as_ref().map_or(0, Sightlines::bytes)
    }
}

/// A [`Wavefront`] with its number of lanes hidden.
pub(super) trait AnyWavefront: Send + Sync {
    /// The shortest route to a place, if there is any.
    fn choose(&self, domain: &Domain, place: &Place) -> Option<Choice>;
    /// Adds the length to each of a triangle's points, or nothing if the points are best asked one by one.
    fn measure_all(
        &self,
        domain: &Domain,
        triangle: TriangleId,
        points: &[DVec2],
        out: &mut Vec<BatchLength>,
    );
    fn arrival(&self, label: LabelId) -> Arrival;
    /// The route of a bundle's member, from its junction to its site.
    fn member_route(&self, domain: &Domain, member: Member) -> Vec<Stretch>;
    /// A label's funnel in `roots`, which gain it if they lack it.
    fn fork_of(&self, domain: &Domain, label: LabelId, roots: &mut Roots) -> Fork;
    /// The front of the same seeds in which every triangle has labels, and every label a funnel.
    fn expand(&self, input: &MapInput, wants_sightlines: bool) -> Result<PlainFront, NavError>;
    fn formulas_at(&self, node: NodeId) -> Vec<LengthFormula>;
    fn beams(&self) -> &Beams;
    fn bytes(&self) -> usize;
}

impl<const P: usize> AnyWavefront for Wavefront<P> {
    fn choose(&self, domain: &Domain, place: &Place) -> Option<Choice> {
        Wavefront::choose(self, domain, place)
    }

    fn measure_all(
        &self,
        domain: &Domain,
        triangle: TriangleId,
        points: &[DVec2],
        out: &mut Vec<BatchLength>,
    ) {
        if let Some(labels) = self.labels_for(domain, triangle) {
            labels.measure_all(points, out);
        }
    }

    fn arrival(&self, label: LabelId) -> Arrival {
        self.labels.arrival(label)
    }

    fn member_route(&self, domain: &Domain, member: Member) -> Vec<Stretch> {
        Wavefront::member_route(self, domain, member)
    }

    fn fork_of(&self, domain: &Domain, label: LabelId, roots: &mut Roots) -> Fork {
        roots.add_fork(domain, self, label)
    }

    fn expand(&self, input: &MapInput, wants_sightlines: bool) -> Result<PlainFront, NavError> {
        let MapInput { domain, seeds, .. } = input;
        let wavefront = self.over_triangles(domain, seeds)?;
        let roots = Roots::new(domain, &wavefront, seeds);
        let sightlines = if wants_sightlines && wavefront.has_own_labels && Sightlines::suit(domain)
        {
            let routes = Routes::new(&domain.space().mesh, &wavefront, &roots);
            Sightlines::new(domain, &routes, &roots, seeds)
        } else {
            None
        };
        Ok(PlainFront { roots: Some(roots), sightlines, ..PlainFront::new(wavefront) })
    }

    fn formulas_at(&self, node: NodeId) -> Vec<LengthFormula> {
        let formula = |id| {
            let label = self.labels.label(id);
            let kinks = Row::at_point(label.at, 1.0).kinks().collect();
            LengthFormula { label: id, site: label.site, cost: label.cost, kinks }
        };
        self.labels.at(node).map(formula).collect()
    }

    fn beams(&self) -> &Beams {
        &self.beams
    }

    fn bytes(&self) -> usize {
        Wavefront::bytes(self)
    }
}
