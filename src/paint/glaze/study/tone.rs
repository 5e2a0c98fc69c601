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
    /// The ground as filmed, and as painted.
    pub ground: Grid,
    lifted: Grid,
    /// How much lighter than its ground a mark can become.
    headroom: Grid,
    /// How much bolder a lighter and a darker mark become.
    light_gain: Grid,
    dark_gain: Grid,
    /// Where what is truly dark is deepened: eyes, and other small things that matter.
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
            max(max(0.55 * pure, 0.75 * limbs), mix(0.29, 0.5, subject) * min(3.0 * near, 1.0))
        });
        let skin_ground = cells!([near = filmed.haze(3.5), nearer = filmed.blur(1.5), own, features, small] => mix(mix(near, nearer, 0.3 * small), own, 0.45 - 0.3 * features));
        let lifted = cells!([lifted = lift(&ground, &held, photo, people, focus, dilution), own, ground = skin_ground, skin, small] => {
            let usual = min(own + dilution * (0.054 + 0.11 * ramp(0.52, 0.555, own)), mix(own, 0.67 + 0.1 * own - 0.12 * small, dilution));
            let lead = ground - own;
            let shine = 2.0 * (1.0 - usual) / (1.1 - own) * 0.18 * squash(max(lead, 0.0) / 0.18);
            min(max(mix(lifted, usual + 0.3 * min(lead, 0.0) + 2.5 * shine, skin), 0.06), 1.0)
        });
        let bolder = cells!([sharp = focus.sharp, care = focus.care] => contrast * mix(0.75, 1.0, max(sharp, care)));
        // By day no dark is quite black, and on skin none is a hole.
        let thinning = 0.18 * dilution * photo.day;
        let darkest = 0.03 * photo.day;
        let floor = cells!([lifted, skin, features] => min(mix(0.075 + darkest * (1.0 - features), 0.5 * lifted, skin * (1.0 - features)), 0.7 * lifted));
        let mut tone = Self {
            ground: cells!([ground, skin_ground, skin] => mix(ground, skin_ground, skin)),
            // A shine on skin that reached the paper would be a hole in the face.
            headroom: cells!([lifted, skin, head, bare = people.bare, features, small] => {
                max(mix(1.06 - lifted, 0.9 * (1.0 - lifted), max(max(skin, head), min(2.0 * bare, 1.0)) * (1.0 - 0.9 * features + 1.05 * small)), 0.03)
            }),
            lifted,
            light_gain: cells!([bolder, small, skin, features, pure] => 1.0 + mix(1.2 * bolder * (1.0 - 0.7 * pure), contrast * (1.1 * features * (1.0 - 0.5 * small) + 0.77) * (1.0 + 0.1 * features), skin)),
            // Only a faint shadow parts a pale subject from a pale ground. On skin a bold one is mud.
            dark_gain: cells!([bolder, ground, subject = people.subject, skin, features, small] => {
                let pale = ramp(0.66, 0.8, ground) * (1.0 - subject);
                let on_skin = contrast * (0.3 * features + 0.1 * small - 0.22);
                1.0 + mix(0.41 * bolder * (1.0 + 1.22 * pale - 0.3 * subject), on_skin, skin)
            }),
            accents: cells!([features, small, care = focus.care, skin] => max(features * (1.0 - 0.3 * small), 0.7 * care * care * (1.0 - skin))),
            thinning: cells!([skin, features, held, sharp = focus.sharp, care = focus.care] => thinning * (1.0 - 0.4 * care * (1.0 - features)) * sharp * mix(1.0 - skin, 0.6, features) * (1.0 - held)),
            floor,
        };
        if photo.day < 1.0 {
            tone.keep_the_night(photo, skin, dilution);
        }
        tone
    }

    /// A night may be lightened only so much on the whole. Its darks get what the rest has left of
    /// that, as a dense dark does not look like watercolor.
    fn keep_the_night(&mut self, photo: &Photo, skin: &Grid, dilution: f32) {
        // The margin takes some too, and the more the darker the frame is.
        let allowed = dilution * mix(0.06, 0.1, ramp(0.14, 0.23, photo.mean));
        let left = allowed - (self.light(&photo.half_luma).mean() - photo.mean);
        let share =
            cells!([lifted = self.lifted, skin] => (1.0 - skin) * lifted * (1.0 - lifted).powi(2));
        let more = (1.0 - photo.day) * (left / (share.mean() + 1e-3)).clamp(-0.7, 0.7);
        self.lifted = cells!([lifted = self.lifted, share] => max(lifted + more * share, 0.06));
        self.floor = cells!([floor = self.floor, lifted = self.lifted] => min(floor, 0.7 * lifted));
    }

    /// The light that the paint should pass, for a `filmed` luma of any size.
    pub fn light(&self, filmed: &Grid) -> Grid {
        let fit = |grid: &Grid| grid.fitted(filmed.size, Curve::Linear);
        cells!([filmed, ground = fit(&self.ground), lifted = fit(&self.lifted), above = fit(&self.headroom), up = fit(&self.light_gain), down = fit(&self.dark_gain), accents = fit(&self.accents), floor = fit(&self.floor), thinning = fit(&self.thinning)] => {
            let lead = (filmed - ground) / min(ground + 0.45, 0.3 + 2.0 * ground);
            let below = lifted - floor;
            // Lashes are deepened, and not their shadow.
            let (lighter, darker) = (max(lead, 0.0) * up, max(-lead, 0.0) * (down - 4.3 * accents * lead));
            let light = lifted + above * squash(lighter / above) - below * squash(darker / below);
            light + thinning * (1.0 - light) * (1.0 - light)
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
    cells!([ground, held, subject = people.subject, bare = people.bare, sharp = focus.sharp, near = people.subject.haze(14.0)] => {
        let lit = max(day, 0.6 * subject * max(portrait, 0.6)) * (1.0 - unclaimed * bare);
        let lift = dilution * (0.48 + 3.35 * lit) * (1.0 - held);
        let light = ground * (1.0 + lift) / (1.0 + lift * ground);
        let light = light + (0.032 + 0.2 * lit * dilution * (1.0 - 0.4 * subject * portrait)) * (1.0 - light).powi(3);
        let beside = near * (1.0 - subject);
        // A pale ground keeps a tint, so that something paler can be left as paper.
        let light = light - (0.085 + 0.1 * beside) * dilution * ramp(0.72, 0.97, light) * ramp(0.96, 0.86, ground);
        // A dark one gives way, so that dark hair and clothes keep their outline.
        let light = light + 0.48 * dilution * beside * (1.0 - light).powi(3) * (1.0 - 0.5 * day);
        let behind = max(portrait * (1.0 - subject), 0.46 * day * (1.0 - sharp));
        mix(light, 1.0, (0.14 + (0.04 + 0.68 * portrait) * day) * dilution * behind * ramp(0.02, 0.15, ground) * ramp(0.9, 0.4, light))
    })
}
