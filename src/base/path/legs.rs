//! Joins and splits a path at its links. A *leg* is the part that is walked between two of them.

use crate::{Floor, LinkStep, NavError, NavPath, SiteId};

impl NavPath {
    /// A path without links, as one on this floor.
    pub(crate) fn on_floor(self, floor: Floor) -> Self {
        debug_assert!(self.links.is_empty());
        Self { floor, ..self }
    }

    pub(crate) fn with_result(self, length: f32, site: Option<SiteId>) -> Self {
        Self { length, site, ..self }
    }

    /// Adds a link that starts at the path's end, and the leg from the link's far end on. The length stays.
    pub(crate) fn append(&mut self, link: LinkStep, leg: &Self) {
        self.costs.resize(self.points.len() - 1, 1.0);
        // A leg that goes nowhere has its one point twice.
        if self.links.is_empty() && self.stays() {
            self.points.pop();
            self.costs.pop();
        }
        self.links.push((self.points.len() - 1, link));
        self.costs.push(0.0);
        if leg.stays() {
            self.points.push(leg.points[0]);
        } else {
            self.points.extend(&leg.points);
            self.costs.extend(leg.step_costs());
        }
    }

    fn stays(&self) -> bool {
        matches!(self.points[..], [from, to] if from == to)
    }

    /// Each leg, as a path of no length.
    pub(crate) fn legs(&self) -> impl Iterator<Item = (Floor, Self)> {
        let starts = self.links.iter().map(|(step, link)| (step + 1, link.to.floor));
        let ends = self.links.iter().map(|&(step, _)| step).chain([self.points.len() - 1]);
        [(0, self.floor)].into_iter().chain(starts).zip(ends).map(|((first, floor), last)| {
            let mut points = self.points[first..=last].to_vec();
            points.resize(points.len().max(2), points[0]);
            let costs = self.costs.get(first..last).unwrap_or_default().to_vec();
            (floor, Self::new(points, 0.0, None).with_costs(costs))
        })
    }

    /// The path with each leg redrawn. What `redraw` adds to a leg's length is added to the path's.
    pub(crate) fn with_legs_redrawn(
        &self,
        mut redraw: impl FnMut(Floor, &Self) -> Result<Self, NavError>,
    ) -> Result<Self, NavError> {
        let legs = self.legs().map(|(floor, leg)| redraw(floor, &leg));
        let mut legs = legs.collect::<Result<Vec<_>, _>>()?;
        let length = self.length + legs.iter().map(Self::length).sum::<f32>();
        let mut path = legs.remove(0).on_floor(self.floor);
        self.links().zip(&legs).for_each(|(link, leg)| path.append(link, leg));
        Ok(path.with_result(length, self.site))
    }
}
