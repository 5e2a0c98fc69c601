//! The key: a day that would take too much pigment gets more water, or it would not read as
//! watercolor. The background gets most of it, and skin none.

use super::{Focus, People};
use crate::grid::{Grid, cells, max, mix};

/// The mean strength that a picture may have, and the most that is taken off to get there.
const HEAVIEST: f32 = 0.65;
const MOST_WATER: f32 = 0.35;
/// How much more pigment the ground behind people gets, or a pale wall would not set off a face.
const BEHIND: f32 = 0.25;

/// What each density is multiplied by, at half the plan's size, in a picture whose mean strength is
/// `load`. `water` runs from 0 to 1.
pub(super) fn thinning(load: f32, people: &People, focus: &Focus, water: f32) -> Grid {
    let behind = BEHIND * water * people.prominence();
    let water = water * (1.0 - HEAVIEST / max(load, HEAVIEST)).min(MOST_WATER);
    cells!([skin = people.skin.greatest().soften(), features = people.features, subject = people.subject, hair = people.hair, rare = focus.rare, care = focus.care.haze(3.0), sharp = focus.sharp] => {
        let (matters, spared) = (max(max(subject, care), sharp), max(max(skin, features), max(0.7 * rare, 0.5 * hair)));
        (1.0 - water * mix(1.35, 0.65, matters) * (1.0 - spared)) * (1.0 + behind * (1.0 - max(subject, skin)))
    })
}
