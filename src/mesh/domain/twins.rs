//! Other builds of the same free space, for results that would otherwise show how a mesh was made.
//!
//! Lists of triangles or polygons come in the order of ids, which edits leave to chance. And results
//! that name the corners of triangles must show no added vertex.

use std::sync::{Arc, OnceLock};

use super::Domain;
use crate::mesh::{triangulation::build::Vertices, union::walls::Walls};

/// Each is built on first use.
#[derive(Default)]
pub(super) struct Twins {
    unedited: OnceLock<Option<Domain>>,
    without_added_vertices: OnceLock<Option<Domain>>,
}

impl Domain {
    /// The domain that a full build would give. It is this one, unless an edit made this.
    pub(crate) fn unedited(&self) -> &Self {
        match self.0.edited_parts {
            Some(_) => self.twin(&self.0.twins.unedited, self.space().mesh.vertices),
            None => self,
        }
    }

    /// [`Self::unedited`], but with no added vertex that a path could bend at.
    pub(crate) fn without_added_vertices(&self) -> &Self {
        match self.space().mesh.added().may_bend_a_path() {
            true => self.twin(&self.0.twins.without_added_vertices, Vertices::OfWalls),
            false => self.unedited(),
        }
    }

    fn twin<'a>(&'a self, twin: &'a OnceLock<Option<Self>>, vertices: Vertices) -> &'a Self {
        let build = || {
            let builder = Self::builder(self.bounds()).metric(self.metric().clone());
            let builder = builder.clearance(self.clearance());
            let shared = match self.has_costs() {
                true => builder.triangulate_borders(&self.space().mesh.borders(), vertices),
                false => builder.triangulate(&self.walls(), vertices),
            };
            debug_assert!(shared.is_ok(), "these walls have been triangulated before");
            Some(Self(Arc::new(shared.ok()?)))
        };
        twin.get_or_init(build).as_ref().unwrap_or(self)
    }

    /// The rings come in the order of the mesh's.
    pub(crate) fn walls(&self) -> Walls {
        let mut walls = Walls::none(self.space().lattice, self.clearance());
        let mesh = &self.space().mesh;
        mesh.rings(|ring| walls.add(ring.iter().map(|&wall| mesh.point(mesh.origin(wall)))));
        walls
    }
}
