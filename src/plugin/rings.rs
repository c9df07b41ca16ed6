//! Converts the rings of polygons to and from the form in which `i_overlay` unites and subtracts them.

use bevy::prelude::*;

pub fn to_overlay(ring: &[Vec2]) -> Vec<[f64; 2]> {
    ring.iter().map(|point| point.as_dvec2().to_array()).collect()
}

pub fn from_overlay(ring: &[[f64; 2]]) -> Vec<Vec2> {
    ring.iter().map(|&[x, y]| vec2(x as f32, y as f32)).collect()
}
