//! Keeps the last few domains of an editor, so that an edit can write into one that nobody holds any more.
//!
//! Each domain has a log of what its edit wrote. Replaying the logs of the later domains brings an old one up to
//! date in about the time that those edits took, where a copy would take time for the whole world.

use std::{collections::VecDeque, sync::Arc};

use crate::{
    Domain, DomainStats,
    mesh::{domain::parts::DomainParts, logged::Editable},
};

/// How many domains are kept. A game holds the one in use and often the one before, while a third is written.
const KEPT: usize = 4;

/// From old to new. Each but the first is an edit of the one before.
#[derive(Default)]
pub(super) struct Versions {
    domains: VecDeque<Domain>,
}

impl Versions {
    pub(super) fn latest(&self) -> Option<&Domain> {
        self.domains.back()
    }

    pub(super) fn add(&mut self, domain: Domain) -> Domain {
        if domain.edited_parts().is_none() {
            // A full build has no log that leads to it, so the older domains can never catch up.
            self.domains.clear();
        } else if self.domains.len() == KEPT {
            self.domains.pop_front();
        }
        self.domains.push_back(domain.clone());
        domain
    }

    /// A domain equal to the latest, which nobody else holds, and which is ready for an edit.
    pub(super) fn copy_of_latest(&mut self) -> Option<Arc<DomainParts>> {
        let older = self.domains.len().checked_sub(1)?;
        let is_unheld = |domain: &Domain| Arc::strong_count(&domain.0) == 1;
        let reused = self.domains.iter().take(older).position(is_unheld);
        let mut copy = match reused {
            // Domains older than the reused one are dropped with it, because they would need its log to catch up.
            Some(index) => self.domains.drain(..=index).next_back()?.0,
            None => Arc::new(self.latest()?.0.copy()),
        };
        let parts = Arc::get_mut(&mut copy)?;
        if reused.is_some() {
            self.domains.iter().for_each(|newer| parts.catch_up(&newer.0));
        }
        parts.begin_edit();
        Some(copy)
    }
}

impl DomainParts {
    /// A full copy for an edit to write into, without the caches that the edit would outdate.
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
            rebuilt: Default::default(),
            workspaces: Default::default(),
            ..*self
        }
    }
}

impl Editable for DomainParts {
    fn begin_edit(&mut self) {
        self.space.begin_edit();
        self.hierarchy.begin_edit();
        self.cores.begin_edit();
        self.corners.get_mut().into_iter().for_each(Editable::begin_edit);
        self.obstacles.begin_edit();
        // These caches belong to the domain as it was, and would be wrong after the edit.
        self.rebuilt = Default::default();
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
