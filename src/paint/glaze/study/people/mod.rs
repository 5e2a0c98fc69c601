//! Where the people are. Every map fades with the detector's score, so that none can jump.

mod hair;
mod survey;

use super::Photo;
use crate::face::{self, Face};
use crate::grid::{Curve, Grid, cells, luma_of, max, min, mix, ramp};
pub(in crate::paint::glaze) use survey::yellowness;
use survey::{Oval, Survey, belief, within};

/// In a smaller plan no face could be told, and the networks would cost more than the painting.
const LEAST_CELLS: usize = 6000;
/// The surest faces are enough, in a crowd.
const MOST_FACES: usize = 24;

/// Maps from 0 to 1, at half the plan's size.
pub(super) struct People {
    /// The people before the camera. Without a face the figure is only a guess.
    pub subject: Grid,
    /// That guess. It tends to be the picture's point: someone turned away, an animal, a flower.
    pub motif: Grid,
    pub head: Grid,
    /// Falls off far around a head.
    pub by_head: Grid,
    /// A head's middle, short of the outline.
    pub face: Grid,
    /// Eyes, nostrils and lips, and all of a small face.
    pub features: Grid,
    /// Faces too small to be simplified.
    pub small: Grid,
    pub skin: Grid,
    pub hair: Grid,
    /// The subject near a head, which is mostly hair too.
    pub crown: Grid,
    /// Cheeks and nose, where the blood shows.
    pub flush: Grid,
    /// The skin colour of the nearest face.
    pub complexion: [Grid; 3],
    /// What may be skin, though no face was found: a head turned away, or a hand.
    pub bare: Grid,
    /// How surely the frame has a face.
    pub presence: f32,
    /// How surely it is a portrait, with a face large enough to be the picture's whole point.
    pub portrait: f32,
}

impl People {
    pub fn find(photo: &Photo) -> Self {
        let (level, size) = (photo.half_luma.level, photo.half_luma.size);
        let blank = |value: f32| Grid::filled(level, size, value);
        let (mut faces, figure) = match size.0 * size.1 < LEAST_CELLS {
            true => (Vec::new(), blank(0.0)),
            false => {
                let share = photo.fineness;
                (
                    face::find(&photo.half, share),
                    face::figure(&photo.half, share).resize(size, Curve::Linear),
                )
            }
        };
        let mut survey = Survey::new(photo, figure);
        let mut people = Self {
            subject: blank(0.0),
            motif: blank(0.0),
            head: blank(0.0),
            by_head: blank(0.0),
            face: blank(0.0),
            features: blank(0.0),
            small: blank(0.0),
            skin: blank(0.0),
            hair: blank(0.0),
            crown: blank(0.0),
            flush: blank(0.0),
            complexion: [(); 3].map(|()| blank(0.5)),
            bare: survey.bare_skin(),
            presence: 0.0,
            portrait: 0.0,
        };
        faces.retain(|face| belief(face) > 0.0);
        faces.truncate(MOST_FACES);
        for face in &faces {
            people.add(face, &mut survey);
        }
        // The segmenter is half sure of many a plain wall.
        let (trust, figure) = (people.presence, survey.figure.soften());
        people.subject =
            cells!([figure, head = people.head] => max(trust * ramp(0.25, 0.8, figure), head));
        // What fills the frame stands out from nothing.
        let apart = (1.0 - trust) * ramp(0.9, 0.4, figure.mean());
        people.motif = cells!([figure] => apart * ramp(0.2, 0.8, figure));
        // Skin is painted too gently for a subtitle that crosses it.
        people.skin = cells!([skin = people.skin.soften(), lettering = photo.lettering, head = people.head] => skin * (1.0 - lettering * (1.0 - head)));
        people.hair = hair::find(&faces, &survey, &people);
        people.crown = cells!([subject = people.subject, head = people.head.haze(10.0), hair = people.hair.haze(6.0)] => subject * min(4.0 * head + 2.0 * hair, 1.0));
        people.spread_heads();
        people
    }

    /// How surely people are the picture's point. Unlike `presence`, it is not swayed by a small face,
    /// which the detector finds in one frame and not in the next.
    pub fn prominence(&self) -> f32 {
        min(3.0 * self.portrait, 1.0)
    }

    /// Makes `by_head` from `head`.
    pub fn spread_heads(&mut self) {
        self.by_head = self.head.haze(14.0);
    }

    fn add(&mut self, face: &Face, survey: &mut Survey) {
        let (belief, size) = (belief(face), face.size);
        let lines = ((self.head.size.0 * self.head.size.1) as f32 * 9.0 / 16.0).sqrt();
        self.presence = self.presence.max(belief);
        self.portrait = self.portrait.max(belief * ramp(0.11, 0.26, size / lines));

        let reach = survey.reach(face);
        let [right, left] = face.eyes.map(|eye| Oval::new(face, eye, -0.03, [0.19, 0.15]));
        let nose = Oval::new(face, face.nose, 0.04, [0.15, 0.1]);
        let mouth = Oval::new(face, face.mouth, 0.0, [0.24, 0.12]);
        let [one, other] = face.eyes.map(|eye| {
            let cheek = [0, 1].map(|axis| {
                eye[axis] + 0.3 * (eye[axis] - 0.5 * (face.eyes[0][axis] + face.eyes[1][axis]))
            });
            Oval::new(face, cheek, 0.22, [0.15, 0.14])
        });
        let smallness = belief * ramp(61.0, 25.0, size / survey.fineness);
        let (within, [x, y]) = (within(&survey.figure, &reach, 1.0 - smallness), &survey.places);
        [self.flush, self.head, self.face, self.small, self.features] = cells!([x, y, reach, within, flush = self.flush, head = self.head, face = self.face, small = self.small, features = self.features] => {
            let (nose, mouth) = (nose.distance(x, y), mouth.distance(x, y));
            let (eye, cheek) = (min(right.distance(x, y), left.distance(x, y)), min(one.distance(x, y), other.distance(x, y)));
            let small = max(small, smallness * ramp(1.25, 0.75, reach));
            [
                max(flush, belief * ramp(1.5, 0.0, min(cheek, 0.3 + nose))),
                max(head, within * belief * ramp(1.25, 0.85, reach)),
                max(face, (belief - smallness) * ramp(0.85, 0.6, reach)),
                small,
                max(max(features, small), within * belief * ramp(1.2, 0.7, min(eye - 0.13, min(nose, mouth)))),
            ]
        });

        let own = survey.middle_colour(&reach);
        let (own_luma, own_sum) = (luma_of(own), own.iter().sum::<f32>());
        let ([r, g, b], brow) =
            (&survey.colours, Oval::new(face, face.centre, -0.55, [0.75, 0.42]));
        self.skin = cells!([skin = self.skin, r, g, b, reach, within, figure = survey.figure, strands = survey.strands, x, y] => {
            let (scale, own_scale) = (1.0 / (r + g + b + 0.08), 1.0 / (own_sum + 0.08));
            let [dr, dg, db] = [r * scale - own[0] * own_scale, g * scale - own[1] * own_scale, b * scale - own[2] * own_scale];
            let lightness = luma_of([r, g, b]) / (own_luma + 0.01);
            // Within the face, a deep shadow is still skin.
            let inside = ramp(1.05, 0.85, reach);
            let alike = ramp(0.088, 0.036, (dr * dr + dg * dg + db * db).sqrt() * (1.0 - 0.55 * inside)) * ramp(0.25, 0.55, lightness + 0.15 * inside);
            let hair = ramp(0.68, 0.95, reach) * strands;
            let fringe = ramp(1.1, 0.9, brow.distance(x, y)) * ramp(0.25, 0.45, reach) * ramp(0.55, 0.35, lightness) * ramp(0.6, 0.35, (r - b) / max(own[0] - own[2], 0.02));
            let on_body = max(figure * ramp(5.0, 2.5, reach), ramp(1.1, 0.8, reach));
            max(skin, within * belief * (1.0 - fringe) * max(alike * (1.0 - hair) * on_body, ramp(0.7, 0.45, reach - 0.42 * figure * ramp(1.0, 1.4, lightness) * (1.0 - hair))))
        });

        let [r, g, b, claims] = cells!([reach, claims = survey.claims, r = self.complexion[0], g = self.complexion[1], b = self.complexion[2]] => {
            let claim = belief / (1.0 + reach * reach).powi(4);
            let share = claim / (claims + claim);
            [mix(r, own[0], share), mix(g, own[1], share), mix(b, own[2], share), claims + claim]
        });
        (self.complexion, survey.claims) = ([r, g, b], claims);
    }
}
