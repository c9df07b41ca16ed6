//! Small scenes with links, whose answers can be worked out on paper.

use bevy_l1_path::{
    Bounds, BuildError, Domain, Floor, Link, LinkError, LinkedDomain, Metric, NavError, Site,
    glam::{Vec2, vec2},
};

const UP: Floor = Floor::new(1);

fn room() -> Bounds {
    Bounds::new(Vec2::ZERO, vec2(100.0, 60.0))
}

fn open() -> Domain {
    Domain::builder(room()).build().unwrap()
}

fn two_floors(links: impl IntoIterator<Item = Link>) -> LinkedDomain {
    LinkedDomain::new([(UP, open()), (Floor::GROUND, open())], links).unwrap()
}

#[test]
fn a_path_tells_its_links_and_floors() {
    let stairs = Link::new(UP.at(vec2(30.0, 10.0)), vec2(20.0, 10.0), 4.0);
    let house = two_floors([stairs.with_cost(50.0), stairs]);
    let (from, to) = (vec2(10.0, 10.0), UP.at(vec2(30.0, 40.0)));
    for path in [house.path(from, to).unwrap(), house.map(to).unwrap().path(from).unwrap()] {
        assert_eq!(path.points(), [from, vec2(20.0, 10.0), vec2(30.0, 10.0), to.position]);
        assert_eq!(Vec::from_iter(path.floors().map(Floor::number)), [0, 0, 1, 1]);
        assert_eq!(
            Vec::from_iter(path.step_links().map(|it| Some(it?.index()))),
            [None, Some(1), None]
        );
        assert_eq!((path.length(), path.euclidean_length()), (44.0, 40.0));
        assert_eq!(house.orient(&path), Ok(path.clone()));
        assert_eq!(open().orient(&path), Err(NavError::PathHasLinks));
    }
    let bare = house.path(vec2(20.0, 10.0), UP.at(vec2(30.0, 10.0))).unwrap();
    assert_eq!((bare.points().len(), bare.links().len()), (2, 1));
    assert_eq!(house.path(from, Floor::new(7).at(from)), Err(NavError::UnknownFloor));
}

#[test]
fn a_link_that_only_ties_with_walking_is_not_taken() {
    let field = two_floors([Link::new(vec2(10.0, 10.0), vec2(30.0, 10.0), 20.0)]);
    let (from, to) = (vec2(5.0, 10.0), vec2(50.0, 10.0));
    assert_eq!(field.path(from, to).unwrap().points(), [from, to]);
    assert_eq!(field.map(to).unwrap().path(from).unwrap().points(), [from, to]);
}

#[test]
fn free_links_in_a_circle_are_left_by_the_fewest() {
    let at = |index: u8| vec2(10.0 + 10.0 * f32::from(index % 8), 30.0);
    let ring = (0..8).map(|index| Link::new(at(index), at(index + 1), 0.0));
    let house = two_floors(ring.chain([Link::new(at(2), UP.at(at(2)), 0.0)]));
    let (goal, map) = (UP.at(at(3)), house.map(UP.at(at(3))).unwrap());
    for (index, count) in (0..).zip([3, 2, 1, 2, 3, 4, 5, 4]) {
        for path in [house.path(at(index), goal).unwrap(), map.path(at(index)).unwrap()] {
            assert_eq!((path.length(), path.links().len()), (10.0, count), "from {index}");
        }
    }
}

#[test]
fn an_end_in_a_wall_is_reported_and_works_when_the_wall_goes() {
    let walled = Domain::builder(room())
        .obstacle(Bounds::new(vec2(40.0, 20.0), vec2(60.0, 40.0)))
        .build()
        .unwrap();
    let (from, to) = (vec2(10.0, 30.0), UP.at(vec2(10.0, 30.0)));
    let house =
        two_floors([Link::new(from, UP.at(vec2(50.0, 30.0)), 1.0)]).with_floor(UP, walled).unwrap();
    let [(link, cause)] = house.broken_links() else { panic!("{:?}", house.broken_links()) };
    assert_eq!((link.index(), *cause), (0, LinkError::ToBlocked(NavError::InsideObstacle)));
    assert_eq!(house.distance(from, to), Err(NavError::Unreachable));
    assert_eq!(house.nearest_reachable(from, to), Err(NavError::Unreachable));
    let cleared = house.with_floor(UP, open()).unwrap();
    assert_eq!((cleared.distance(from, to), cleared.broken_links()), (Ok(41.0), &[][..]));
    assert!(cleared.with_links([]).unwrap().floor(UP).unwrap().ptr_eq(cleared.floor(UP).unwrap()));
}

#[test]
fn faulty_links_and_floors_are_refused_with_their_place() {
    let good = Link::new(Vec2::ONE, Vec2::splat(2.0), 1.0);
    let refusal = |link| two_floors([]).with_links([good, link]).unwrap_err();
    for cost in [-1.0, f32::NAN, 2e9, f32::NEG_INFINITY] {
        assert_eq!(
            refusal(good.with_cost(cost)),
            BuildError::BadLink { index: 1, cause: LinkError::BadCost }
        );
    }
    assert_eq!(
        refusal(Link::new(Vec2::NAN, Vec2::ONE, 1.0)),
        BuildError::BadLink { index: 1, cause: LinkError::BadEnd }
    );
    let octile = Domain::builder(room()).metric(Metric::OCTILE).build().unwrap();
    assert_eq!(two_floors([]).with_floor(UP, octile).unwrap_err(), BuildError::BadFloor(1));
    assert_eq!(
        LinkedDomain::new([(UP, open()), (UP, open())], []).unwrap_err(),
        BuildError::BadFloor(1)
    );
    let site = Site::new(Vec2::ONE).with_cost(f32::NAN);
    assert_eq!(two_floors([good]).map_of([site]).unwrap_err(), NavError::NotFinite);
}

#[test]
fn the_dearest_link_and_huge_starting_costs_leave_paths_right() {
    let house = two_floors([Link::new(vec2(20.0, 10.0), UP.at(vec2(30.0, 10.0)), 1e9)]);
    let (from, to) = (vec2(10.0, 10.0), UP.at(vec2(30.0, 40.0)));
    let map = house.map_of([Site::from(to).with_cost(1e30)]).unwrap();
    for path in [house.path(from, to).unwrap(), map.path(from).unwrap()] {
        assert_eq!(path.points(), [from, vec2(20.0, 10.0), vec2(30.0, 10.0), to.position]);
    }
}
