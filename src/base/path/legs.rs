//! Splits a path at its links, and joins the pieces again. A *leg* is a piece that is walked: from the start or a
//! link to the next link or the end.

use glam::Vec2;

use crate::{Floor, FloorPoint, Link, LinkStep, NavError, NavPath, SiteId};

impl NavPath {
    /// Puts a path without links on a floor.
    pub(crate) fn on_floor(self, floor: Floor) -> Self {
        debug_assert!(self.links.is_empty());
        Self { floor, ..self }
    }

    pub(crate) fn with_result(self, length: f32, site: Option<SiteId>) -> Self {
        Self { length, site, ..self }
    }

    /// Adds a link that starts at the path's end, and then the leg from the link's far end on. The caller sets the
    /// length.
    pub(crate) fn append(&mut self, link: LinkStep, leg: &Self) {
        // A path without costs has an empty list, which must be filled before the link can get its entry.
        self.costs.resize(self.points.len() - 1, 1.0);
        // A leg that goes nowhere has the same point twice. Beside a link, once is enough.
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

    /// Whether the path ends where it starts, without a step between.
    fn stays(&self) -> bool {
        matches!(self.points[..], [from, to] if from == to)
    }

    /// Each leg with its floor, as a path of its own whose length is left at zero.
    pub(crate) fn legs(&self) -> impl Iterator<Item = (Floor, Self)> {
        let starts = self.links.iter().map(|(step, link)| (step + 1, link.to.floor));
        let ends = self.links.iter().map(|&(step, _)| step).chain([self.points.len() - 1]);
        [(0, self.floor)].into_iter().chain(starts).zip(ends).map(|((first, floor), last)| {
            let mut points = self.points[first..=last].to_vec();
            // Where one link starts right at the end of another, the leg has one point, but a path needs two.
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

impl NavPath {
    /// The path by some links, of which `walk` finds each leg.
    pub(crate) fn by_links(
        all: &[Link],
        links: &[LinkStep],
        [from, to]: [FloorPoint; 2],
        walk: impl Fn(Floor, [Vec2; 2]) -> Result<NavPath, NavError>,
    ) -> Result<NavPath, NavError> {
        let leg_end = |index: usize| links.get(index).map_or(to, |link| link.from).position;
        let mut path = walk(from.floor, [from.position, leg_end(0)])?.on_floor(from.floor);
        let mut length = f64::from(path.length());
        for (index, &link) in links.iter().enumerate() {
            let leg = walk(link.to.floor, [link.to.position, leg_end(index + 1)])?;
            length += f64::from(all[link.link.index()].cost()) + f64::from(leg.length());
            path.append(link, &leg);
        }
        Ok(path.with_result(length as f32, None))
    }

    /// A path of one floor's map with all that follows it, among `all` links. `leg_from` gives the map's path from
    /// a link's far end. `stands_for` gives the true site that a floor's site leads to, and the link that it enters.
    pub(crate) fn completed(
        self,
        floor: Floor,
        all: &[Link],
        leg_from: impl Fn(FloorPoint) -> Result<Self, NavError>,
        stands_for: impl Fn(Floor, SiteId) -> Result<(SiteId, Option<LinkStep>), NavError>,
    ) -> Result<Self, NavError> {
        let after = |floor, leg: &Self| stands_for(floor, leg.site().ok_or(NavError::Unreachable)?);
        let (mut site, mut next) = after(floor, &self)?;
        let length = self.length();
        let mut path = self.on_floor(floor);
        // A path enters no end of a link twice, unless a huge starting cost has rounded its tolls away.
        for _ in 0..=2 * all.len() {
            let Some(link) = next else { return Ok(path.with_result(length, Some(site))) };
            let leg = leg_from(link.to)?;
            path.append(link, &leg);
            (site, next) = after(link.to.floor, &leg)?;
        }
        Err(NavError::Unreachable)
    }
}
