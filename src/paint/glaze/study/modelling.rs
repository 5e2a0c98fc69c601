//! The faint light and shade within one shape, without which a dark coat or a petal is a flat slab.

use super::{People, Photo};
use crate::grid::{Grid, Walls, cells, max, min};

/// The lead that a shape's marks should usually have, and the most gain that is added to get it.
const USUAL_LEAD: f32 = 0.13;
const MOST_ADDED: f32 = 2.5;

/// How far a `filmed` luma is above its `ground`, as the eye takes it.
#[inline(always)]
pub(super) fn lead(filmed: f32, ground: f32) -> f32 {
    (filmed - ground) / min(ground + 0.45, 0.3 + 2.0 * ground)
}

/// What is added to the gain of the marks on people, and on what else is `wanted`. Faces get none.
pub(super) fn gain(
    photo: &Photo,
    walls: &Walls,
    ground: &Grid,
    people: &People,
    wanted: &Grid,
) -> Grid {
    let lead = cells!([filmed = photo.half_luma, ground] => min(lead(filmed, ground).abs(), 0.2));
    let [usual] = walls.flood([&lead], 14.0 * photo.fineness);
    cells!([usual, wanted, subject = people.subject, skin = people.skin.greatest(), head = people.head, hair = people.hair] => {
        let added = min(max(USUAL_LEAD / (usual + 0.01) - 1.0, 0.0), MOST_ADDED);
        added * max(subject, wanted) * (1.0 - max(skin, head * (1.0 - hair)))
    })
}

/// See [`Guides::folds`](super::Guides::folds).
pub(super) fn folds(photo: &Photo, walls: &Walls, people: &People) -> Grid {
    if people.presence == 0.0 {
        return Grid::filled(people.skin.level, people.skin.size, 0.0);
    }
    let soft = photo.half_luma.blur(1.8);
    let [around] = walls.flood([&soft], 14.0 * photo.fineness);
    let dip = cells!([around, soft] => min(max((around - soft) / (around + 0.06), -0.3), 0.3));
    cells!([dip, usual = cells!([dip] => dip.abs()).haze(7.0)] => dip / (usual + 0.04))
}
