//! Choosing brush strokes: one from each seed, where the glazes have left something to say.
//!
//! A stroke is whole, and of one colour. Only its strength, place and direction follow the study,
//! and they follow it smoothly, so no stroke can pop.

mod spatter;

use super::WASH_BRUSHES;
use super::drying::Colour;
use super::scene::Scene;
use crate::grid::{Grid, cells, mix, ramp};
use crate::paint::glaze::brush::{Heading, Lie, Stroke};
use crate::paint::glaze::state::Seed;
use crate::paint::glaze::strength_of;

pub(super) struct Brush {
    half_width: f32,
    /// How far apart its seeds lie.
    pub gap: f32,
    /// The least need that gets a stroke, and how much bolder than its need that is.
    least: f32,
    gain: f32,
    /// The share of that which is left where care is needed.
    with_care: f32,
}

#[rustfmt::skip]
pub(super) const BRUSHES: [Brush; 2] = [
    Brush { half_width: 15.0, gap: 46.0, least: 0.06, gain: 1.2, with_care: 0.1 },
    Brush { half_width: 6.5,  gap: 23.0, least: 0.085, gain: 1.9, with_care: 0.25 },
];

/// A weaker stroke could not be seen.
const FAINTEST: f32 = 0.025;

/// What one brush is to lay.
struct Task<'a> {
    scene: &'a Scene<'a>,
    brush: &'a Brush,
    missing: &'a Colour,
    /// The missing strength, in shapes of this brush's size.
    need: Grid,
    /// The strength of the glazes that are down.
    laid: &'a Grid,
}

pub(super) fn choose(scene: &Scene, missing: &Colour) -> Vec<Stroke> {
    let all = &missing[3];
    let laid = cells!([wanted = scene.wanted, all] => wanted - all);
    let (wide, near) = (all.haze(7.0), all.haze(3.0));
    let needs = [
        cells!([near, wide] => near - 0.6 * wide),
        cells!([all = all.blur(1.2), wide] => all - 0.9 * wide),
    ];
    let mut strokes = Vec::new();
    for ((set, brush), need) in (WASH_BRUSHES..).zip(&BRUSHES).zip(needs) {
        let task = Task { scene, brush, missing, need, laid: &laid };
        strokes.extend(
            scene.snapshot.marks(set).filter_map(|(seed, weight)| task.stroke(seed, weight)),
        );
    }
    strokes.extend(spatter::flick(scene));
    strokes
}

impl Task<'_> {
    /// Where a seed's stroke lies: on what is most in need of it nearby, and bent as the forms are.
    fn lie(&self, seed: &Seed, heading: &Heading) -> Lie {
        let (scene, fineness) = (self.scene, self.scene.glazing.fineness);
        let Heading { way, sureness, drawn_out } = *heading;
        let size = self.brush.half_width;
        let half_width =
            fineness * size * (0.5 + 0.25 * (1.0 + seed.whim(3)).powi(2)) * (1.2 - 0.45 * sureness);
        let length =
            fineness * (1.1 + 0.38 * size) * (3.4 + 6.5 * sureness) * (1.0 + 0.35 * seed.whim(4));
        let half_length = mix(half_width, length, drawn_out);
        let mut lie = Lie { centre: seed.place, way, half_length, half_width, bend: 0.0 };

        let (mut pull, mut total) = (0.0, 2e-3);
        for share in [-0.45, -0.22, 0.0, 0.22, 0.45] {
            let aside = share * self.brush.gap * fineness * drawn_out;
            let [a, b] = [-0.35, 0.35].map(|along| scene.read(&self.need, lie.place(along, aside)));
            let need = (a + b).max(0.0).powi(2);
            (pull, total) = (pull + need * aside, total + need);
        }
        lie.centre = lie.place(0.0, pull / total);
        let turn = scene.turn(&lie);
        lie.bend = half_length
            * (0.25 * drawn_out * turn + 0.1 * seed.whim(11) * heading.lopsided(seed.whim(6)));
        lie
    }

    fn stroke(&self, seed: &Seed, weight: f32) -> Option<Stroke> {
        let (scene, guides, brush, effects) =
            (self.scene, self.scene.guides, self.brush, self.scene.effects);
        let heading = scene.heading(seed);
        let lie = self.lie(seed, &heading);
        let spots = [-0.6, -0.3, 0.0, 0.3, 0.6].map(|along| lie.place(along, 0.0));
        let mean = |grid: &Grid| scene.mean(grid, &spots);
        let here = |grid: &Grid| scene.read(grid, lie.centre);

        let need = mean(&self.need);
        if need < 0.1 * brush.least {
            return None;
        }
        let (laid, plain) = (mean(self.laid), here(&guides.plain));
        let least = brush.least * (1.0 + 0.5 * seed.whim(7)) * (0.7 + 0.4 * laid);
        // On skin a stroke would be a scar.
        let free = (1.0 - plain)
            * ramp(0.4, 0.0, mean(&scene.by_skin))
            * (1.0 - mean(&guides.features))
            * mix(1.0, brush.with_care, (1.5 * mean(&scene.guides.care)).min(1.0));
        let load = 0.37 * brush.gain * effects.strokes * (1.0 + 0.4 * seed.whim(12));
        let amount = weight
            * free
            * (need * load).min(0.75 - 0.15 * laid)
            * ramp(0.6, 1.3, need / least)
            * ramp(0.0, lie.half_width, here(&scene.snapshot.now.depth));
        if amount < FAINTEST {
            return None;
        }
        let hue = [0, 1, 2]
            .map(|c| mean(&self.missing[c]).max(0.0) + 0.15 * here(&scene.target.all[c]) + 1e-3);
        let scale = (amount - FAINTEST) / strength_of(hue);
        let coolness = 1.5 * effects.drift * seed.whim(9);
        let damp = here(&scene.chance.wetness[0])
            + 0.6 * seed.whim(10)
            + 0.9 * (1.0 - here(&guides.sharp))
            + 0.4 * plain;
        let parting = scene.glazing.pigments.parting;
        Some(Stroke {
            lie,
            tail: heading.lopsided(seed.whim(5)),
            wet_side: heading.lopsided(seed.whim(13)) * ramp(0.0, 1.0, seed.whim(14)),
            softness: lie.half_width * ramp(1.1, 2.1, damp),
            // A round dab has no length to run dry in.
            dryness: ramp(0.1, -1.0, damp - 0.5 * here(&guides.rough))
                * heading.drawn_out
                * heading.sureness.sqrt(),
            rim: 0.5 * effects.edges,
            phase: 2.0 + seed.whim(8),
            least_tone: 0.55 * laid - 0.06,
            density: [0, 1, 2].map(|c| hue[c] * scale * (1.0 + parting[c] * coolness).max(0.0)),
        })
    }
}
