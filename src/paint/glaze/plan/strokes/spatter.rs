//! A few drops, flicked off the brush beside the subject, in its colours.

use crate::grid::{cells, ramp};
use crate::paint::glaze::brush::{Lie, Stroke};
use crate::paint::glaze::plan::scene::Scene;
use crate::paint::glaze::strength;

/// One, at most, from each seed of the finest set.
pub(super) fn flick<'a>(scene: &'a Scene) -> impl Iterator<Item = Stroke> + 'a {
    let (guides, wetness) = (scene.guides, &scene.chance.wetness[1]);
    let colour = scene.snapshot.study.broad.each_ref().map(|grid| grid.haze(14.0));
    let looseness = 1.7 * scene.effects.looseness;
    let odds = cells!([wetness, near = guides.sharp.haze(12.0), sharp = guides.sharp, dark = strength(&colour), skin = guides.skin.haze(3.0), hair = guides.hair] => {
        let beside = ramp(0.05, 0.25, near) * ramp(0.6, 0.2, sharp) * ramp(0.3, 0.05, skin) * (1.0 - hair);
        looseness * ramp(0.3, 1.5, wetness) * beside * ramp(1.6, 1.0, dark)
    });
    let set = scene.glazing.mark_gaps.len() - 1;
    scene.snapshot.marks(set).filter_map(move |(seed, weight)| {
        let amount =
            weight * ramp(0.0, 0.2, scene.read(&odds, seed.place) - 0.5 - 0.5 * seed.whim(20));
        (amount > 0.0).then(|| {
            let fineness = scene.glazing.fineness;
            let size = fineness * (0.9 + 2.6 * (0.5 + 0.5 * seed.whim(21)).powi(4));
            let centre =
                [0, 1].map(|axis| seed.place[axis] + 5.0 * fineness * seed.whim(22 + axis as i64));
            let lie = Lie {
                centre,
                way: [0.8, 0.6],
                half_length: 1.15 * size,
                half_width: size,
                bend: 0.0,
            };
            Stroke::drop(
                lie,
                colour.each_ref().map(|colour| amount * scene.read(colour, seed.place)),
            )
        })
    })
}
