//! Waypoint after waypoint along a field.

use glam::Vec2;

use super::FieldFloor;
use crate::NavError;

/// The waypoints that an agent walks to, up to the site or the entrance of the next link. It ends after an error.
pub struct Cursor<'a> {
    field: &'a FieldFloor,
    /// The last waypoint given. `None` once there are no more.
    at: Option<Vec2>,
}

impl FieldFloor {
    /// The waypoints after a point.
    pub fn cursor(&self, from: Vec2) -> Cursor<'_> {
        Cursor { field: self, at: Some(from) }
    }
}

impl Iterator for Cursor<'_> {
    type Item = Result<Vec2, NavError>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let at = self.at.take()?;
        // The waypoint of a site is that site itself.
        let next = Some(self.field.walking_waypoint(at)).filter(|&next| next != Ok(at))?;
        self.at = next.ok();
        Some(next)
    }
}
