//! Hair is pulled in locks: long, tapered strokes over its wash, which is left as the shine.

use crate::grid::{Grid, cells, max, min, mix, ramp};
use crate::paint::glaze::brush::{Heading, Lie, Stroke};
use crate::paint::glaze::plan::scene::Scene;
use crate::paint::glaze::state::Seed;
use crate::paint::glaze::strength_of;

/// On a large head: half the width of a lock and of a single strand, and half their length.
const LOCK: f32 = 4.2;
const STRAND: f32 = 1.0;
const HALF_LENGTH: f32 = 48.0;
/// A weaker stroke could not be seen.
const FAINTEST: f32 = 0.02;

/// Its grids have half the plan's size.
struct Hair<'a> {
    scene: &'a Scene<'a>,
    /// Up to 1 between the locks, and down to -1 on their shine.
    shade: Grid,
    /// The hair's usual luma, and the share of the surroundings that is hair.
    usual: Grid,
    mass: Grid,
}

/// A lock and a strand, at most, from each seed of a `set`.
pub(super) fn pull(scene: &Scene, set: usize) -> Vec<Stroke> {
    let (mask, light) = (&scene.guides.hair, &scene.snapshot.study.source[0]);
    if mask.mean() == 0.0 {
        return Vec::new();
    }
    let mass = mask.haze(7.0);
    let usual = cells!([sum = cells!([light, mask] => light * mask).haze(7.0), mass] => sum / (mass + 1e-3));
    let shade = cells!([light = light.soften(), usual] => min(max((usual - light) / (0.3 * usual + 0.02), -1.0), 1.0));
    let hair = &Hair { scene, shade, usual, mass };
    let rooted = scene.snapshot.marks(set).filter(|(seed, _)| hair.cover(seed.place) > 0.0);
    let both = |(seed, weight)| [false, true].map(|is_strand| hair.stroke(seed, weight, is_strand));
    rooted.flat_map(both).flatten().collect()
}

impl Hair<'_> {
    fn cover(&self, place: [f32; 2]) -> f32 {
        self.scene.read(&self.scene.guides.hair, place)
    }

    /// In the darkest parting beside the seed, and cut short where it would leave the hair.
    fn lie(&self, seed: &Seed, heading: &Heading, [width, length, aside]: [f32; 3]) -> Lie {
        let (scene, fineness) = (self.scene, self.scene.glazing.fineness);
        let size = fineness * mix(0.55, 1.0, ramp(0.45, 0.9, scene.read(&self.mass, seed.place)));
        let (half_length, half_width) = (size * length, size * width);
        let mut lie =
            Lie { centre: seed.place, way: heading.way, half_length, half_width, bend: 0.0 };

        let (mut pull, mut total) = (0.0, 1e-3);
        for step in [-5.0, -2.5, 0.0, 2.5, 5.0].map(|step| step * fineness * heading.drawn_out) {
            let place = lie.place(0.0, step);
            let weight = self.cover(place) * (1.1 + scene.read(&self.shade, place)).powi(4);
            (pull, total) = (pull + weight * step, total + weight);
        }
        lie.centre = lie.place(0.0, pull / total + aside);
        let [near, middle, far] = [0.35, 0.6, 0.85].map(|along| {
            min(self.cover(lie.place(along, 0.0)), self.cover(lie.place(-along, 0.0)))
        });
        lie.half_length *= 0.4 + 0.2 * near * (1.0 + middle * (1.0 + far));
        lie.bend = 0.27 * lie.half_length * heading.drawn_out * scene.turn(&lie);
        lie
    }

    fn stroke(&self, seed: &Seed, weight: f32, is_strand: bool) -> Option<Stroke> {
        let (scene, effects, strand) = (self.scene, self.scene.effects, f32::from(is_strand));
        let whim = |index: i64| seed.whim(40 + 13 * i64::from(is_strand) + index);
        // With a stroke from every seed, no shine would be left.
        if whim(12) >= 0.2 {
            return None;
        }
        let ([cos, sin], slip) = (scene.along(seed.place), 0.22 * whim(0));
        let heading = Heading::new([cos - slip * sin, sin + slip * cos]);
        let width = match is_strand {
            true => STRAND * (1.0 + 0.3 * whim(1)),
            false => LOCK * (0.45 + 0.4 * (1.0 + whim(1)).powi(2)),
        };
        let length = HALF_LENGTH * (1.0 + 0.4 * whim(2));
        let lie =
            self.lie(seed, &heading, [width, length, 3.0 * strand * heading.lopsided(whim(3))]);

        let spots = [-0.5, -0.2, 0.2, 0.5].map(|along| lie.place(along, 0.0));
        let mean = |grid: &Grid| scene.mean(grid, &spots);
        let dark = ramp(0.55, 0.05, mean(&self.usual));
        let called = mean(&self.shade) + 0.4 * (whim(4) + dark) - 0.2 - 0.3 * strand;
        let amount = weight
            * effects.strokes
            * heading.drawn_out
            * ramp(0.0, 0.3, self.cover(seed.place))
            * ramp(0.5, 0.85, mean(&scene.guides.hair))
            * ramp(-0.3, 0.3, called)
            * mix(0.25, 0.52, dark)
            * (1.0 + 0.35 * whim(5))
            * ramp(0.0, 0.5 * lie.half_length, scene.read(&scene.snapshot.now.depth, lie.centre));
        if amount < FAINTEST {
            return None;
        }
        let (parting, coolness) = (scene.glazing.pigments.parting, effects.drift * (whim(6) - 0.8));
        let hue = [0, 1, 2].map(|c| {
            (mean(&scene.target.all[c]).max(0.0) + 1e-3) * (1.0 + parting[c] * coolness).max(0.1)
        });
        Some(Stroke {
            lie,
            tail: heading.lopsided(whim(7)),
            wet_side: (1.0 - strand) * heading.lopsided(whim(8)) * ramp(0.0, 1.0, whim(9)),
            softness: 0.0,
            dryness: (1.0 - strand) * 0.8 * ramp(-0.3, 0.6, whim(10)),
            rim: 0.4 * effects.edges,
            phase: 2.0 + whim(11),
            least_tone: 0.4 * scene.read(&scene.whole.target.all, lie.centre) - 0.1,
            density: hue.map(|own| own * (amount - FAINTEST) / strength_of(hue)),
        })
    }
}
