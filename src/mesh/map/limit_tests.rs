//! What happens at the limit on labels, with one far lower than the real one.

use glam::{Vec2, vec2};

use crate::{Bounds, Domain, Metric, NavError, base::limits};

/// Ten by ten pillars.
fn field(metric: Metric) -> Domain {
    let corner = |i: u8| 10.0 * vec2((i % 10).into(), (i / 10).into()) + 5.0;
    Domain::builder(Bounds::new(Vec2::ZERO, Vec2::splat(104.0)))
        .metric(metric)
        .obstacles((0..100).map(corner).map(|corner| Bounds::new(corner, corner + 4.0)))
        .build()
        .unwrap()
}

/// One site, which spreads label by label, and enough to rise as profiles and go on as bundles.
fn site_sets() -> [Vec<Vec2>; 2] {
    [vec![Vec2::ONE], (0..400u16).map(|i| vec2(1.0, 0.25 * f32::from(i))).collect()]
}

#[test]
fn a_map_past_the_limit_is_refused_and_the_domain_stays_usable() {
    for sites in site_sets() {
        let labels = field(Metric::OCTILE).map_of(sites.clone()).unwrap().stats().labels;
        for limit in [labels / 4, labels - 10] {
            let domain = field(Metric::OCTILE).with_label_limit(limit);
            assert_eq!(domain.map_of(sites.clone()).unwrap_err(), NavError::TooManyLabels);
            assert_eq!(domain.distance(vec2(1.0, 6.0), vec2(1.0, 16.0)), Ok(10.0));
        }
    }
}

#[test]
fn a_map_that_cannot_expand_answers_as_before() {
    for sites in site_sets() {
        let sites = &sites[..sites.len().div_ceil(10)];
        let free = field(Metric::L1).map_of(sites.iter().copied()).unwrap();
        let limit = free.stats().labels.midpoint(free.expand().stats().labels);
        let domain = field(Metric::L1).with_label_limit(limit);
        let map = domain.map_of(sites.iter().copied()).unwrap().expand();
        assert!(free.expand().is_expanded() && !map.is_expanded());
        assert_eq!(map.subdivision().unwrap_err(), NavError::TooManyLabels);
        for point in (0..100u8).map(|i| vec2(f32::from(i), 92.0)) {
            assert_eq!(map.distance(point), free.distance(point));
            assert_eq!(map.next_waypoint(point), free.next_waypoint(point));
        }
    }
}

#[test]
fn the_labels_at_the_limit_take_under_a_gigabyte() {
    for metric in [Metric::L1, Metric::OCTILE, Metric::euclidean(0.01).unwrap()] {
        let domain = field(metric);
        let stats = domain.map(Vec2::ONE).unwrap().stats();
        assert!(domain.label_limit() <= limits::MAX_LABELS);
        assert!(stats.bytes / stats.labels * domain.label_limit() < 1 << 30, "{stats:?}");
    }
}
