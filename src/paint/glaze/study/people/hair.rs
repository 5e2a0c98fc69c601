//! Where hair is.

use super::People;
use super::survey::{Oval, Survey, belief};
use crate::face::Face;
use crate::grid::{Grid, cells, max, ramp};

/// From 0 to 1: the top of each head, and what hangs around it in the same colour.
pub(super) fn find(faces: &[Face], survey: &Survey, people: &People) -> Grid {
    let none = Grid::filled(people.skin.level, people.skin.size, 0.0);
    if faces.is_empty() {
        return none;
    }
    let all = faces.iter().fold(none, |known, face| add(known, face, survey, &people.skin));
    let hair = cells!([all = all.soften(), skin = people.skin, face = people.face, features = people.features] => {
        all * ramp(0.6, 0.15, max(skin, max(face, features)))
    });
    // A thin strip is more often a shadow or a collar.
    cells!([hair, thick = hair.haze(4.0)] => hair * ramp(0.4, 0.7, thick))
}

fn add(known: Grid, face: &Face, survey: &Survey, skin: &Grid) -> Grid {
    let large_enough = ramp(14.0, 28.0, face.size / survey.fineness);
    if large_enough == 0.0 {
        return known;
    }
    // A face in profile has its skull behind it.
    let skull = [face.centre[0] + 1.3 * (face.centre[0] - face.nose[0]), face.centre[1]];
    let (crown, figure) = (Oval::new(face, skull, -0.5, [0.55, 0.36]), &survey.figure);
    let [x, y] = &survey.places;
    let on_top = cells!([x, y, figure, skin, reach = survey.reach(face)] => {
        ramp(1.1, 0.8, crown.distance(x, y)) * ramp(0.5, 0.9, figure) * ramp(0.5, 0.1, skin) * ramp(0.6, 0.8, reach)
    });
    let area = on_top.mean() * (on_top.size.0 * on_top.size.1) as f32 / (face.size * face.size);
    let sure = belief(face) * large_enough * ramp(0.02, 0.08, area);

    let own = survey.mean_colour(&on_top);
    let own_sum = own.iter().sum::<f32>() + 0.25;
    let (own_warmth, [r, g, b]) = ((own[0] - own[2]) / own_sum, &survey.colours);
    let fall = Oval::new(face, skull, 0.05, [1.15, 1.3]);
    let throat = Oval::new(face, face.mouth, 0.5, [0.5, 0.62]);
    cells!([known, r, g, b, figure, x, y] => {
        let (crown, fall, throat) = (crown.distance(x, y), fall.distance(x, y), throat.distance(x, y));
        let sum = r + g + b + 0.25;
        let alike = ramp(0.09, 0.04, ((r - b) / sum - own_warmth).abs()) * ramp(2.4, 1.7, sum / own_sum);
        let hanging = alike * ramp(1.15, 0.9, fall) * ramp(0.85, 1.1, throat);
        max(known, sure * ramp(0.4, 0.8, figure) * max(ramp(1.3, 1.0, crown), hanging))
    })
}
