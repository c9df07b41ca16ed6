//! The last few domains of an editor, so that an edit can write into one that nobody holds any more.
//!
//! Each has notes of what its edit wrote. Replaying those of the later ones brings an old one up to
//! date in the time that those edits took, where a copy would take time for the whole world.

use std::{collections::VecDeque, sync::Arc};

use crate::{
    Domain, DomainStats,
    mesh::{domain::Shared, logged::Editable},
};

/// A game holds the domain in use and often the one before, while a third is written.
const KEPT: usize = 4;

/// From old to new. Each but the first is an edit of the one before.
#[derive(Default)]
pub(super) struct Versions(VecDeque<Domain>);

impl Versions {
    pub(super) fn latest(&self) -> Option<&Domain> {
        self.0.back()
    }

    pub(super) fn add(&mut self, domain: Domain) -> Domain {
        if domain.edited_parts().is_none() {
            self.0.clear();
        } else if self.0.len() == KEPT {
            self.0.pop_front();
        }
        self.0.push_back(domain.clone());
        domain
    }

    /// A domain equal to the latest, which nobody else holds, and which is ready for an edit.
    pub(super) fn copy_of_latest(&mut self) -> Option<Arc<Shared>> {
        let older = self.0.len().checked_sub(1)?;
        let is_unheld = |domain: &Domain| Arc::strong_count(&domain.0) == 1;
        let reused = self.0.iter().take(older).position(is_unheld);
        let mut copy = match reused {
            Some(index) => self.0.drain(..=index).next_back()?.0,
            None => Arc::new(self.latest()?.0.copy()),
        };
        let shared = Arc::get_mut(&mut copy)?;
        if reused.is_some() {
            self.0.iter().for_each(|newer| shared.catch_up(&newer.0));
        }
        shared.begin_edit();
        Some(copy)
    }
}

impl Shared {
    fn copy(&self) -> Self {
        Self {
            metric: self.metric.clone(),
            prices: self.prices.clone(),
            space: self.space.clone(),
            hierarchy: self.hierarchy.clone(),
            cores: self.cores.clone(),
            corners: self.corners.clone(),
            obstacles: self.obstacles.clone(),
            edited_parts: None,
            twins: Default::default(),
            workspaces: Default::default(),
            ..*self
        }
    }
}

impl Editable for Shared {
    fn begin_edit(&mut self) {
        self.space.begin_edit();
        self.hierarchy.begin_edit();
        self.cores.begin_edit();
        self.corners.get_mut().into_iter().for_each(Editable::begin_edit);
        self.obstacles.begin_edit();
        self.twins = Default::default();
        self.workspaces = Default::default();
        self.stats = DomainStats::default();
        self.edited_parts = Some(Vec::new());
    }

    fn catch_up(&mut self, newer: &Self) {
        self.space.catch_up(&newer.space);
        self.hierarchy.catch_up(&newer.hierarchy);
        self.cores.catch_up(&newer.cores);
        if let Some((own, newer)) = self.corners.get_mut().zip(newer.corners.get()) {
            own.catch_up(newer);
        }
        self.obstacles.catch_up(&newer.obstacles);
    }
}
