//! Every number that tunes how bodies avoid each other, grouped by the rule that uses it.
//!
//! Lengths are multiples of a body's radius, of its *stride* (how far it walks in one step at full speed) or of two
//! bodies' *spacing* (how near their centres may come). So the rules work alike in a world of any scale.

// ------------------------------------------------------------
// Size and sight (`body.rs`, `publish.rs`, `contact.rs`, `neighbours.rs`, `crowd.rs`)
// ------------------------------------------------------------

/// Two bodies keep this share of the sum of their radii apart. The rest lets them stand on spots that are exactly two
/// radii apart.
pub const SPACING_SHARE: f32 = 0.99;

/// Bodies touch when the gap between them is under this share of their spacing.
pub const TOUCH: f32 = 0.15;

/// A neighbour becomes a contact from a gap of this share of the summed radii at the latest. That is more than `TOUCH`
/// and `IN_THE_WAY_GAP`, so that neither test misses a body.
pub const CLOSE_SHARE: f32 = 0.3;

/// A neighbour is in the way of a step that would leave a gap of less than this share of their spacing.
pub const IN_THE_WAY_GAP: f32 = 0.25;

/// A neighbour is never in the way if the cosine between the step and the direction to that neighbour is under this.
/// So bodies at the side count, and bodies behind do not.
pub const IN_THE_WAY_COSINE: f32 = -0.3;

/// A walker looks far enough to see this many bodies, itself included, so that its work is the same in a thin crowd
/// and in a dense one.
pub const IN_SIGHT: std::ops::RangeInclusive<u32> = 11..=14;

/// A body that sees too few others looks this many times as far on the next tick.
pub const SIGHT_GROWTH: f32 = 1.15;

/// A body that sees too many others looks this many times as far on the next tick.
pub const SIGHT_SHRINKAGE: f32 = 0.93;

/// A walker looks at least this many radii far, however dense the crowd is, unless its horizon ends sooner.
pub const LEAST_SIGHT_RADII: f32 = 2.0;

/// In a heap of bodies each heeds only this many, so that the time for a tick stays linear in their number.
pub const MOST_CONTACTS: usize = 48;

/// From this many agents with a body on, those in open ground save time by deciding on several ticks at once.
pub const LARGE_CROWD: usize = 512;

// ------------------------------------------------------------
// Swerving (`neighbours.rs`, `steer.rs`)
// ------------------------------------------------------------

/// A walker aims to pass another body at this many times their spacing, so that it does not brush against it.
pub const BERTH: f32 = 1.1;

/// Two bodies that meet nearly head-on both keep right, unless they are already this share of their berth to the left.
/// If each chose its own side, both could choose the same gap.
pub const KEEP_RIGHT: f32 = 0.25;

/// A swerve builds up and dies down over about this long, which keeps two bodies from answering each other's last
/// swerve for ever.
pub const SWERVE_SECONDS: f32 = 0.1;

/// A body does not swerve on a step up to a corner that is shorter than this share of its stride.
pub const CORNER_STEP: f32 = 0.5;

// ------------------------------------------------------------
// Lanes (`lanes.rs`, `lane_pattern.rs`)
// ------------------------------------------------------------

/// Two lanes together are this many radii wide, so each holds two or three bodies abreast. Narrower lanes leave no
/// room to change lanes.
pub const LANE_PERIOD_RADII: f32 = 10.0;

/// A body meets a crowd when at least this many walkers ahead of it go another way. For a single walker a swerve is
/// enough.
pub const LANE_LEAST_CROSSERS: u32 = 2;

/// Another walker goes another way if the cosine between the two headings is under this, which is from about 66
/// degrees on.
pub const LANE_CROSSING_COSINE: f32 = 0.4;

/// A body slows only for walkers in front of it: within about 45 degrees of the lane, which has this cosine.
pub const LANE_IN_FRONT_COSINE: f32 = 0.7;

/// Lanes are laid out only if the mean of the crossing walkers' unit headings is this long, so that all of those go
/// one way. Among walkers from all sides, lanes would be a hindrance.
pub const LANE_PARALLEL: f32 = 0.9995;

/// A pattern suits a body if the part of its heading that points across the lanes is within this of the pattern's
/// slant. Any other body would be led off its way.
pub const LANE_FIT: f32 = 0.35;

/// A body keeps to its lanes for this long after it last met a crowd, which bridges gaps in that crowd.
pub const LANE_KEEP_SECONDS: f32 = 2.0;

/// A body keeps to lanes for this much less time than the body ahead of it, so that the lanes end some forty bodies
/// back.
pub const LANE_FADE_SECONDS: f32 = 0.05;

/// In a lane a body stays this many times the sum of the radii behind another, which leaves gaps to change lanes
/// through.
pub const LANE_FOLLOWING: f32 = 1.3;

/// A body that is farther behind than that takes this long to close up, so that it brakes gradually.
pub const LANE_CLOSING_SECONDS: f32 = 0.2;

/// Slanted lanes drift at this share of a free walker's speed across them, since crowds are slower than free walkers.
pub const LANE_DRIFT: f32 = 0.5;

/// A body is not pulled sideways in this share of a lane's width, so that several can walk abreast.
pub const LANE_MIDDLE: f32 = 0.6;

/// Outside that middle, a body heads back to its lane up to this many times as fast as it goes ahead.
pub const LANE_PULL: f32 = 1.6;

/// A body leaves its lane this many radii before the end of its way, which may lie in another lane.
pub const LANE_END_RADII: f32 = 8.0;

/// A body leaves its lane this many radii from a wall, since lanes know nothing of walls.
pub const LANE_ROOM_RADII: f32 = 2.0;

// ------------------------------------------------------------
// Waiting for a stream (`wait.rs`, `waiting.rs`)
// ------------------------------------------------------------

/// A body starts to wait once it has been stalled for this long. Making way for one passer-by takes less.
pub const DRIVEN_BACK_SECONDS: f32 = 0.35;

/// A body starts a wait only within this many radii of a wall, where it has no room to step aside.
pub const NARROW_RADII: f32 = 2.0;

/// A body waits this long after it last met a walker of the stream, which bridges gaps in the stream.
pub const WAIT_SECONDS: f32 = 0.5;

/// Each body of a queue waits this much less than the body before it, so that a ring of waiting bodies cannot keep
/// itself waiting.
pub const WAIT_FADE_SECONDS: f32 = 0.02;

/// A body is no part of a stream if the cosine between their headings is under this. A value above zero lets bodies
/// that come along the wall beside a door wait too.
pub const WAIT_ACROSS_COSINE: f32 = 0.2;

/// A waiting body that is touched from upstream backs off at this share of its speed.
pub const WAIT_RETREAT: f32 = 0.3;

/// A wait spreads and lasts only within this many radii of a wall. In open ground, a crowd that waited for a crossing
/// crowd would be swept along by it.
pub const QUEUE_RADII: f32 = 12.0;

// ------------------------------------------------------------
// Giving way (`body.rs`, `publish.rs`, `rank.rs`, `right_of_way.rs`, `steer.rs`)
// ------------------------------------------------------------

/// A body asks those in its way to clear the ground that it wants to cover in this many seconds.
pub const NOTICE_SECONDS: f32 = 0.1;

/// The notice is at least this many ticks. With less, a body that gives way would overshoot and come back.
pub const NOTICE_TICKS: f32 = 2.0;

/// A body asks for no more ground than this many radii, since the longest push widens everybody's search for
/// neighbours.
pub const MOST_PUSH_RADII: f32 = 2.0;

/// A body that is not yet in its range may ask for this many radii, however little it has left to go.
pub const LEAST_RANGED_PUSH_RADII: f32 = 0.5;

/// Even an infinitely fast body gives way by no more than this many radii in a tick.
pub const MOST_DODGE_RADII: f32 = 2.0;

/// Backing off takes at most this share of a stride, which leaves some of the stride for stepping aside.
pub const BACKING: f32 = 0.9;

/// A rank that is passed on counts as this many radii farther from its end, so that it never outranks its source.
pub const RANK_FADE_RADII: f32 = 0.1;

/// The distance in such a rank also grows by this factor, since rounding would swallow a small addition to a long
/// distance.
pub const RANK_FADE_FACTOR: f32 = 1.001;

/// The longest chain of bodies that a rank is passed along. Without an end, a ring of bodies would keep passing round
/// the rank of a body that has long gone.
pub const MOST_PASSES: u8 = 40;

/// For a body that gives way, a wall makes no difference if it turns the step by less than this share of a stride, or
/// leads away by less than this slope.
pub const SLIGHT: f32 = 0.03;

/// A body that gets less than this share of the step that it meant asks its neighbours for room.
pub const HELD_BACK: f32 = 0.5;

// ------------------------------------------------------------
// Limits and overlaps (`steer.rs`, `neighbours.rs`)
// ------------------------------------------------------------

/// Bodies part if they overlap by more than this share of their spacing. The slack lets a packed crowd stand still.
pub const OVERLAP: f32 = 0.01;

/// A neighbour that overlaps a body by this share of their spacing no longer limits its step, or a heap of bodies
/// would hold each other fast.
pub const DEEP_OVERLAP: f32 = 0.5;

/// Two centres within this share of their spacing count as one point, since the direction between them would be mostly
/// rounding.
pub const COINCIDENT: f32 = 1e-4;

/// Bodies on one point try each direction to part in for this many ticks, since the first may lead into a wall.
pub const TURN_TICKS: u8 = 4;

/// A resting body does not move by less than this share of its stride, so that a crowd comes to a full stop. A swerve
/// this small has died down.
pub const SHUFFLE: f32 = 0.02;

/// In a large crowd two bodies split their gap as if they moved on together for this long. Both must use the same
/// value, or their shares would not add up to the gap.
pub const SHARING_SECONDS: f32 = 0.05;

/// A step that covers less than this share of what was meant is as good as none.
pub const STILL: f32 = 0.1;

// ------------------------------------------------------------
// Ground with costs (`escalation.rs`, `steer.rs`)
// ------------------------------------------------------------

/// A step aside and back is taken to be this many radii long, to weigh its cost against the time lost by waiting.
pub const SIDESTEP_RADII: f32 = 4.0;

/// A resting body is on a border between two costs within this share of its radius.
pub const ON_A_BORDER: f32 = 0.05;

// ------------------------------------------------------------
// Being held up, in seconds unless a number says otherwise (`escalation.rs`, whose head has the order of events)
// ------------------------------------------------------------

/// A body is held up after this long without progress. A shorter stall is ordinary jostling.
pub const HELD_UP: f32 = 0.2;

/// A body that must give way, and has had no room to for this long, claims the right of way.
pub const CORNERED: f32 = 0.7;

/// Being cornered by other bodies counts for this share of the time, since those give way in turn and walls do not.
pub const HEMMED_IN: f32 = 0.2;

/// A claim lapses once the body has met no oncoming body for this long.
pub const CLAIM_SECONDS: f32 = 1.5;

/// A body that has tried for this long and touches nobody stops swerving, since the swerves are what holds it up.
pub const SWERVED: f32 = 1.5;

/// A body that has tried for this long while its controller does not move it counts as held by the game.
pub const IGNORED: f32 = 1.5;

/// A body that has tried for this long beside a wall squeezes past.
pub const BLOCKED: f32 = 3.0;

/// A body with this many radii of room has a way round others, and does not squeeze as early as `BLOCKED`.
pub const OPEN_RADII: f32 = 4.0;

/// A blocked body that has tried for this long without squeezing lets the other side try.
pub const DEADLOCKED: f32 = 4.5;

/// A body that has tried for this long squeezes wherever it is. One that may not squeeze steps on any ground.
pub const GRIDLOCKED: f32 = 12.0;

/// A body that has let a stream pass for this long claims its turn, since the stream may never end.
pub const WAITED: f32 = 15.0;

/// A stream counts as passing, rather than stuck itself, from this share of the waiting body's speed.
pub const PASSING_SPEED: f32 = 0.5;

/// A body that is stalled for this long against oncoming walkers squeezes, even if it never had the right of way.
pub const OPPOSED: f32 = 60.0;

/// In a queue, the time that a body has tried runs down at this rate.
pub const TRIED_DECAY: f32 = 0.5;

/// A squeezing body gives up this share of its size in a second.
pub const SHRINKING: f32 = 1.0;

/// A body that has squeezed regains this share of its size in a second, and pushes its neighbours apart as it does.
pub const GROWING: f32 = 0.4;

// ------------------------------------------------------------
// Detours (`crowd.rs`, `steering.rs`)
// ------------------------------------------------------------

/// A detour keeps this many times the sum of two radii from a standing body. Its points are a radius apart, and must
/// not step over the place where two bodies' margins meet.
pub const DETOUR_MARGIN: f32 = 1.08;

/// After a detour was found, a body gives it this long before it may search again.
pub const DETOUR_PAUSE_SECONDS: f32 = 0.5;

/// After no detour was found the pause is longer, since the next search would most likely fail too.
pub const NO_DETOUR_PAUSE_SECONDS: f32 = 2.0;

// ------------------------------------------------------------
// Arriving in a crowd (`body.rs`, `gathering.rs`)
// ------------------------------------------------------------

/// An arrival distance of more than this many radii is a range, with room for several bodies round the target.
pub const RANGE_RADII: f32 = 2.0;

/// `n` loosely packed bodies fill a disc whose radius is about this many spacings, times one more than the root of
/// `n`.
pub const CROWD_SPREAD: f32 = 0.6;

/// A range counts as full once the crowd reaches this many spacings beyond it.
pub const PACKED_SPACINGS: f32 = 2.0;

/// A walker stops at the body that holds its end only within this many spacings of walking, since a body that is near
/// in a straight line may be behind a wall.
pub const STOP_SPACINGS: f32 = 2.0;

/// A walker has found the edge of a crowd once it has pressed on the crowd for this long without moving.
pub const PRESSING_SECONDS: f32 = 0.3;

/// A walker that keeps moving along a crowd has found the edge once it has been stalled for this long.
pub const SKIRTING_SECONDS: f32 = 2.0;

/// A walker that others keep off its end settles for a place within this many radii of the end.
pub const JOSTLED_RADII: f32 = 0.5;

/// A body that has stopped in a crowd sets off again only once its way has grown by this factor, and by
/// `CROWD_REACH_RADII`.
pub const CROWD_REACH_FACTOR: f32 = 1.25;

/// The radii by which a body at rest in a crowd may be jostled outward without setting off again.
pub const CROWD_REACH_RADII: f32 = 2.0;

/// A touched body is on the walker's side of the walls if the path to it is at most this many times the straight line.
pub const BESIDE_FACTOR: f32 = 2.0;

// ------------------------------------------------------------
// Staying on a spot (`spot.rs`)
// ------------------------------------------------------------

/// After disturbing resting bodies for this long, a body gives up its post, which is worth little.
pub const POST_SECONDS: f32 = 1.5;

/// After disturbing resting bodies for this long, a body squeezes toward a spot of its own.
pub const SQUEEZE_SECONDS: f32 = 5.0;

/// After disturbing resting bodies for this long, a body gives up its own spot too, so that every crowd comes to rest.
pub const SPOT_SECONDS: f32 = 8.0;

/// A shove counts for this long, so that resting between shoves does not hide a cycle of them.
pub const SHOVE_SECONDS: f32 = 0.25;

/// Among passing walkers unrest runs down at this rate, which is faster than it can build up.
pub const UNREST_DECAY: f32 = 2.0;

/// A body outside its range moves up once it has a gap of this many radii in front.
pub const MOVE_UP_RADII: f32 = 1.5;

/// A controller seldom stops on the very point, so its body is at its post within this share of its radius.
pub const CONTROLLER_SLACK: f32 = 0.25;
