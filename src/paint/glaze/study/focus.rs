//! What to draw exactly, what to merge, and which way the brush goes.

use super::{People, Photo, rarity};
use crate::grid::{Grid, Walls, cells, max, min, mix, ramp};

/// Maps at half the plan's size. [`Guides`](super::Guides) says what each means.
pub(super) struct Focus {
    pub care: Grid,
    /// See [`rarity::find`]. People outrank it.
    pub rare: Grid,
    /// A knit or a print on clothes, which is only hinted at.
    pub pattern: Grid,
    pub sharp: Grid,
    pub plain: Grid,
    pub rough: Grid,
    pub along: [Grid; 2],
    /// Like `along`, but for the nearest contour alone.
    pub tangent: [Grid; 2],
}

impl Focus {
    pub fn new(photo: &Photo, people: &People, detail: f32) -> Self {
        let Photo { half_luma: luma, marks: fine, lettering, .. } = photo;
        let (soft, wide) = (luma.soften(), luma.blur(2.5));
        let coarse = cells!([luma, wide] => (luma - wide).abs()).blur(2.0);

        // Marks count by how much bolder they are than those far around them. Faint ones count for
        // more in the lights and the darks, so that a pale subject on a pale ground is kept.
        let boldness = |marks: &Grid| cells!([marks, wide] => marks / min(0.35 + min(wide, 1.1 - wide), 0.23 + 2.0 * wide));
        let (marks, shapes) = (boldness(fine), boldness(&coarse));
        let (clutter, crowding) = (marks.haze(14.0), shapes.haze(12.0));
        let People { subject, motif, head, features, skin, presence, .. } = people;

        let (presence, prominence) = (*presence, people.prominence());
        let distinct = cells!([marks, clutter, shapes, crowding, subject, motif] => {
            let lone = ramp(0.0, 0.011, shapes - 0.9 * crowding) * ramp(0.067, 0.038, crowding);
            max(ramp(0.002, 0.019, marks * (1.0 + 0.6 * subject + motif) - clutter), lone)
        });
        let portrait = people.portrait * presence;
        // Focus is judged against the sharpest parts of the frame, so soft footage has one too.
        let energy = marks.haze(3.0);
        let usual = cells!([energy] => energy.powi(4)).mean().powf(0.25);
        let seen = cells!([energy, marks, shapes] => ramp(0.17, 0.42, energy / (0.8 * usual + 0.004)) * ramp(0.04, 0.2, marks / (shapes + 0.002)));
        // A form whose outline is sharp is in focus all through.
        let [filled] = Walls::between(&photo.half.each_ref().map(Grid::soften), 5.0)
            .flood([&seen], 22.0 * photo.fineness);
        let sharp = cells!([filled, seen, subject, lettering, around = seen.haze(12.0)] => max(max(subject, lettering), (1.0 - 0.6 * portrait) * max(ramp(0.1, 0.6, max(filled, 0.7 * seen)), ramp(0.5, 0.8, around))));
        let rare = match presence < 1.0 {
            true => cells!([rare = rarity::find(photo), head, skin, sharp = sharp.haze(5.0)] => {
                rare * (1.0 - max(head, skin)) * (1.0 - presence) * mix(0.75, 1.0, sharp)
            }),
            false => Grid::filled(luma.level, luma.size, 0.0),
        };
        let sharp = cells!([sharp, motif, rare = rare.haze(3.0)] => max(max(sharp, motif), min(1.5 * rare, 1.0)));
        let care = cells!([distinct = distinct.blur(1.5), near = subject.haze(3.0), frail = frail(people), shapes, lettering, head, features, sharp, energy, rare] => {
            let focal = 1.1 * (1.0 - prominence) * ramp(0.9, 1.5, energy / (usual + 0.004));
            let rivals = (1.0 - portrait * (0.8 - 0.5 * near)) * mix(0.46, 1.0, sharp);
            let telling = max(max(1.5 * distinct * rivals, focal), 1.5 * frail * ramp(0.01, 0.04, shapes));
            let exact = max(max(features, rare), lettering * (1.0 - head));
            min(1.0, detail * max(telling * (1.0 - 0.8 * head), 1.64 * exact))
        });

        let [dx, dy] = soft.gradient();
        let tensor = cells!([dx, dy] => [dy * dy - dx * dx, -2.0 * dx * dy, dx * dx + dy * dy]);
        let near = tensor.each_ref().map(|part| part.blur(1.5));
        let far = near
            .each_ref()
            .map(|part| cells!([near = part.haze(3.0), far = part.haze(10.0)] => near + 0.8 * far));
        // With nothing to follow, a hand runs nearly level.
        let level_hand = [1.5e-5, -0.5e-5];
        let along = [0, 1].map(|c| {
            let bias = level_hand[c];
            cells!([part = far[c], whole = far[2]] => (part + bias) / (whole + 2e-5))
        });
        Self {
            care,
            rare,
            pattern: cells!([marks = photo.texture, subject, head, lettering] => subject * ramp(0.018, 0.05, marks) * (1.0 - max(head, lettering))),
            sharp,
            plain: cells!([slope = soft.slope().haze(4.0), subject] => ramp(0.012, 0.004, slope) * (1.0 - 0.7 * subject)),
            rough: cells!([clutter] => ramp(0.004, 0.035, clutter)),
            along,
            tangent: [0, 1]
                .map(|c| cells!([part = near[c], whole = near[2]] => part / (whole + 1e-5))),
        }
    }

    /// Takes care where the user has `chosen`, and nowhere else, not even over a face.
    pub fn replace(&mut self, chosen: &Grid, people: &mut People) {
        self.care = cells!([care = self.care, plain = self.plain, chosen] => chosen * max(care, 0.9 - 0.6 * plain));
        self.sharp = cells!([sharp = self.sharp, chosen] => mix(0.3 * sharp, 1.0, chosen));
        self.plain = cells!([plain = self.plain, chosen] => mix(max(plain, 0.6), plain, chosen));
        let People { subject, motif, head, features, small, hair, crown, .. } = people;
        let Self { rare, pattern, .. } = self;
        for map in [subject, motif, head, features, small, hair, crown, rare, pattern] {
            *map = cells!([map, chosen] => map * chosen);
        }
        people.spread_heads();
    }
}

/// From 0 to 1 where no shape may be lost: on hands and other skin, and along a motif's outline.
fn frail(people: &People) -> Grid {
    let skin = cells!([skin = people.skin, bare = people.bare] => max(skin, min(1.5 * bare, 1.0)));
    cells!([skin = skin.greatest().greatest(), outline = people.motif.blur(2.5).slope()] => {
        max(skin, 0.9 * ramp(0.02, 0.08, outline))
    })
}
