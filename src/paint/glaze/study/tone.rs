//! From the lightness that was filmed to that which a painter would aim for.
//!
//! Each place has a *ground*: the lightness of the large shape that it is part of. Grounds are
//! lifted, and what differs from its ground is made bolder. So wide darks stay transparent, small
//! ones are crisp, and lights reach the paper. Skin has a gentler curve, pinned to its own colour.

use super::{Focus, People, Photo};
use crate::grid::{Curve, Grid, Walls, cells, luma, max, min, mix, ramp, squash};
use crate::paint::style::Effects;

/// Maps at half the plan's size.
pub(super) struct Tone {
    /// See [`Photo::day`].
    pub day: f32,
    /// The ground as filmed, and as painted.
    pub ground: Grid,
    lifted: Grid,
    /// How much lighter than its ground a mark can become.
    headroom: Grid,
    /// How much bolder a lighter and a darker mark become.
    light_gain: Grid,
    dark_gain: Grid,
    /// Where darks are deepened and lights may be paper: eyes, and other small things that matter.
    accents: Grid,
    /// How much lighter the darks in focus are made at last, so that they stay transparent.
    thinning: Grid,
    /// The least light that a mark can pass.
    floor: Grid,
}

impl Tone {
    pub fn new(
        photo: &Photo,
        wash: &[Grid; 3],
        people: &People,
        focus: &Focus,
        effects: &Effects,
    ) -> Self {
        let Effects { dilution, contrast, .. } = *effects;
        let (filmed, People { skin, head, features, small, .. }) = (&photo.half_luma, people);
        let presence = people.presence;
        let walls = Walls::between(&wash.each_ref().map(Grid::soften), 1.6);
        let [shape] = walls.flood([filmed], 32.0 * photo.fineness);
        let ground = cells!([shape, wide = filmed.haze(12.0)] => mix(wide, shape, 0.86));

        let [r, g, b] = wash;
        let pure =
            cells!([r, g, b] => ramp(0.12, 0.51, max(max(r, g), b) - min(min(r, g), b))).blur(1.5);
        // Lifting would bleach a pure colour, and make what frames a face paler than the face.
        let own = luma(&people.complexion);
        let held = cells!([pure, near = head.haze(9.0), head, bare = people.bare, subject = people.subject, own] => {
            // It would also give a dark face fair arms.
            let limbs = min(1.5 * bare, 1.0) * (1.0 - head) * presence * ramp(0.55, 0.45, own);
            max(max(0.55 * pure, 0.75 * limbs), mix(0.35, 0.5, subject) * min(3.0 * near, 1.0))
        });
        let skin_ground = cells!([near = filmed.haze(3.5), nearer = filmed.blur(1.5), own, features, small] => mix(mix(near, nearer, 0.3 * small), own, 0.45 - 0.3 * features));
        // A shine that was much bolder would bleach dark skin, and break up a small face.
        let gloss = cells!([own] => mix(1.0, 0.75, ramp(0.5, 0.3, own)));
        let lifted = cells!([lifted = lift(&ground, &held, photo, people, focus, dilution), own, ground = skin_ground, skin, small, gloss] => {
            let usual = min(own + dilution * (0.098 - 0.035 * small + (0.05 + 0.035 * small) * ramp(0.52, 0.555, own)), mix(own, 0.7 + 0.1 * own - 0.12 * small, dilution));
            let lead = ground - own;
            let shine = 2.0 * (1.0 - usual) / (1.1 - own) * 0.18 * squash(max(lead, 0.0) / 0.18);
            min(max(mix(lifted, usual + 0.18 * min(lead, 0.0) + 1.1 * shine * gloss * (1.0 - 0.4 * small), skin), 0.06), 1.0)
        });
        let bolder = cells!([sharp = focus.sharp, care = focus.care] => contrast * mix(0.75, 1.0, max(sharp, care)));
        // By day no dark is quite black, and on skin none is a hole.
        let thinning = 0.15 * dilution * photo.day;
        let darkest = 0.03 * photo.day;
        let floor = cells!([lifted, skin, features] => min(mix(0.075 + darkest * (1.0 - features), 0.5 * lifted, skin * (1.0 - features)), 0.7 * lifted));
        // At night a light as bold as by day would be a glare, and the darks have to draw the forms.
        let (lights, darks) = (mix(0.55, 1.2, photo.day), 0.3 * contrast * (1.0 - photo.day));
        Self {
            day: photo.day,
            ground: cells!([ground, skin_ground, skin] => mix(ground, skin_ground, skin)),
            // A light that reached the paper would be a hole in a face, and a chip in a dark.
            headroom: cells!([lifted, skin, head, bare = people.bare, features, small, gloss, lettering = photo.lettering, rare = focus.rare] => {
                let elsewhere = min(1.06 - lifted, 0.3 + 0.5 * max(lettering, rare));
                let flesh = max(max(skin, head), min(2.0 * bare, 1.0)) * (1.0 - 0.9 * features + 1.05 * small);
                max(mix(elsewhere, 0.9 * (1.0 - lifted) * mix(0.72 * gloss, 1.0, features), flesh), 0.03)
            }),
            lifted,
            light_gain: cells!([bolder, small, skin, features, pure] => {
                let on_skin = contrast * (0.77 * features * (1.0 - 0.5 * small) + 0.33) * (1.0 - 0.4 * small) * (1.0 + 0.1 * features);
                1.0 + mix(1.05 * lights * bolder * (1.0 - 0.7 * pure), on_skin, skin)
            }),
            // Only a faint shadow parts a pale subject from a pale ground. On skin a bold one is mud.
            dark_gain: cells!([bolder, ground, subject = people.subject, skin, features, small] => {
                let pale = ramp(0.66, 0.8, ground) * (1.0 - subject);
                let on_skin = contrast * (0.15 * features + 0.1 * small - 0.4);
                1.0 + mix(darks * (1.0 - subject) + 0.27 * bolder * (1.0 + 1.22 * pale - 0.3 * subject), on_skin, skin)
            }),
            accents: cells!([features, small, care = focus.care, skin] => max(features * (1.0 - 0.7 * small), 0.85 * care * care * (1.0 - skin))),
            thinning: cells!([skin, features, held, sharp = focus.sharp, care = focus.care] => thinning * (1.0 - 0.4 * care * (1.0 - features)) * sharp * mix(1.0 - skin, 0.6, features) * (1.0 - held)),
            floor,
        }
    }

    /// The light that the paint should pass, for a `filmed` luma of any size.
    pub fn light(&self, filmed: &Grid) -> Grid {
        let [ground, lifted, above, up, down, accents, floor, thinning] = [
            &self.ground,
            &self.lifted,
            &self.headroom,
            &self.light_gain,
            &self.dark_gain,
            &self.accents,
            &self.floor,
            &self.thinning,
        ]
        .map(|grid| grid.stretched(filmed.size, Curve::Linear));
        cells!([filmed, ground, lifted, above, up, down, accents, floor, thinning] => {
            // How far it is above its ground, as the eye takes it.
            let lead = (filmed - ground) / min(ground + 0.45, 0.3 + 2.0 * ground);
            let below = lifted - floor;
            // Lashes are deepened, and not their shadow.
            let (lighter, darker) = (max(lead, 0.0) * up, max(-lead, 0.0) * (down - 5.5 * accents * lead));
            let light = lifted + above * squash(lighter / above) - below * squash(darker / below);
            let light = light + thinning * (1.0 - light) * (1.0 - light);
            // A middle tone beside a dark is not paper, or nothing truly pale could show against it.
            light - 0.8 * (1.0 - accents) * max(light - 0.56 - 0.6 * filmed, 0.0)
        })
    }
}

/// The lightness of each ground but skin. What is behind the subject is paler still, and a share
/// of the lift is `held` back.
fn lift(
    ground: &Grid,
    held: &Grid,
    photo: &Photo,
    people: &People,
    focus: &Focus,
    dilution: f32,
) -> Grid {
    let (day, portrait, unclaimed) = (photo.day, people.portrait, 0.5 * (1.0 - people.presence));
    cells!([ground, around = ground.haze(25.0), held, subject = people.subject, bare = people.bare, sharp = focus.sharp, near = people.subject.haze(14.0)] => {
        let lit = max(day, 0.6 * subject * max(portrait, 0.6)) * (1.0 - unclaimed * bare);
        let lift = dilution * (0.48 + 3.35 * lit) * (1.0 - held);
        let light = ground * (1.0 + lift) / (1.0 + lift * ground);
        let light = light + (0.032 + 0.2 * lit * dilution * (1.0 - 0.4 * subject * portrait)) * (1.0 - light).powi(3);
        // A dark beside lights stays deep, or a lit subject would sink into its ground.
        let light = light * (1.0 - 0.75 * day * (1.0 - portrait) * ramp(0.33, 0.13, ground) * ramp(0.0, 0.12, around - ground));
        let beside = near * (1.0 - subject);
        // A pale ground keeps a tint, so that something paler can be left as paper.
        let light = light - (0.095 + 0.1 * beside) * dilution * ramp(0.72, 0.97, light) * ramp(0.96, 0.86, ground);
        // A dark one gives way, so that dark hair and clothes keep their outline.
        let light = light + 0.6 * dilution * beside * (1.0 - light).powi(3) * (1.0 - 0.5 * day);
        let behind = max(portrait * (1.0 - subject), 0.46 * day * (1.0 - sharp));
        mix(light, 1.0, (0.14 + (0.04 + 0.5 * portrait) * day) * dilution * behind * ramp(0.02, 0.15, ground) * ramp(0.9, 0.4, light))
    })
}
