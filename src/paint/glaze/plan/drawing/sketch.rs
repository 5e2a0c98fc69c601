//! The pencil sketch: short, quick lines that feel for a contour, and overshoot it.
//!
//! Each belongs to a seed. Its place and its pressure follow the study smoothly, so none can pop.

use crate::grid::{Grid, cells, max, min, mix, ramp};
use crate::paint::glaze::brush::{Heading, Lie};
use crate::paint::glaze::pencil::Line;
use crate::paint::glaze::plan::scene::Scene;
use crate::paint::glaze::state::Seed;

const HALF_LENGTH: f32 = 21.0;
const HALF_WIDTH: f32 = 0.76;
/// A lighter line could not be seen.
const FAINTEST: f32 = 0.04;

/// The source's edges, at half the plan's size.
struct Contours<'a> {
    scene: &'a Scene<'a>,
    /// Above 1 on an edge that is worth a line.
    boldness: Grid,
    /// The cosine and sine of twice its angle.
    along: [Grid; 2],
}

/// One line, at most, from each seed of the finest set. `slope` is that of `light`.
pub(super) fn lines(scene: &Scene, light: &Grid, slope: &Grid) -> Vec<Line> {
    let finest = scene.glazing.mark_gaps.iter().enumerate().next_back();
    let Some((set, &gap)) = finest.filter(|_| scene.effects.pencil > 0.0) else {
        return Vec::new();
    };
    let (contours, seeds) = (Contours::new(scene, light, slope), scene.snapshot.marks(set));
    seeds.filter_map(|(seed, weight)| contours.line(seed, weight, gap)).collect()
}

impl<'a> Contours<'a> {
    fn new(scene: &'a Scene, light: &Grid, slope: &Grid) -> Self {
        let guides = scene.guides;
        let wanted = cells!([inset = scene.snapshot.now.inset, sharp = guides.sharp, care = guides.care.haze(4.0), subject = guides.subject.greatest(), face = guides.face, features = guides.features, skin = guides.skin.least(), plain = guides.plain] => {
            // Much footage has a dark line along its border.
            let inside = ramp(2.0, 4.0, inset);
            let matters = mix(0.11 + 0.29 * sharp, 1.0, max(subject, min(2.0 * care, 1.0)));
            inside * matters * (1.0 - 0.63 * max(max(face, 0.75 * features), 1.1 * skin)) * (1.0 - 0.5 * plain)
        });
        let boldness = cells!([slope, usual = slope.haze(5.5), wanted] => wanted * slope / (usual / (1.0 + 9.0 * usual) + 0.008));
        let [dx, dy] = light.gradient();
        let along = cells!([dx, dy] => [dy * dy - dx * dx, -2.0 * dx * dy]);
        Self { scene, boldness, along: along.map(|part| part.blur(1.2)) }
    }

    fn boldness(&self, place: [f32; 2]) -> f32 {
        self.scene.read(&self.boldness, place)
    }

    /// Of length 1, unless there is no edge at all.
    fn along(&self, place: [f32; 2]) -> [f32; 2] {
        let [cos, sin] = self.scene.read_all(self.along.each_ref(), place);
        let length = (cos * cos + sin * sin).sqrt() + 1e-6;
        [cos / length, sin / length]
    }

    /// The boldest place within `reach`, to either side of a direction.
    fn nearest(&self, [x, y]: [f32; 2], along: [f32; 2], reach: f32) -> [f32; 2] {
        let [cos, sin] = Heading::new(along).way;
        let (mut pull, mut total) = (0.0, 0.02);
        for aside in [-1.0, -0.5, 0.0, 0.5, 1.0].map(|share| share * reach) {
            let weight = self.boldness([x - aside * sin, y + aside * cos]).powi(4);
            (pull, total) = (pull + weight * aside, total + weight);
        }
        [x - pull / total * sin, y + pull / total * cos]
    }

    fn line(&self, seed: &Seed, weight: f32, gap: f32) -> Option<Line> {
        let (scene, fineness) = (self.scene, self.scene.glazing.fineness);
        let place = self.nearest(seed.place, scene.along(seed.place), 0.55 * gap);
        let near = ramp(0.3, 0.7, self.boldness(place));
        if near == 0.0 {
            return None;
        }
        let centre = self.nearest(place, self.along(place), 2.5);
        let [cos, sin] = self.along(centre);
        let free = 1.0 - 0.65 * scene.read(&scene.guides.features, centre);
        let slip = 0.25 * seed.whim(30);
        let heading = Heading::new([cos - slip * sin, sin + slip * cos]);
        let half_length = HALF_LENGTH * fineness * free * (1.0 + 0.5 * seed.whim(31));
        let mut lie =
            Lie { centre, way: heading.way, half_length, half_width: HALF_WIDTH, bend: 0.0 };

        let [[a, b], [c, d]] = [-0.5, 0.5].map(|along| self.along(lie.place(along, 0.0)));
        lie.bend = 0.16 * half_length * (a * d - b * c);
        let aside = 0.4 * lie.bend + 1.48 * free * seed.whim(32) * heading.lopsided(seed.whim(33));
        lie.centre = Lie { bend: 0.0, ..lie }.place(0.0, aside);
        let support = [-0.55, -0.25, 0.25, 0.55].map(|along| {
            let spot = lie.place(along, 0.0);
            let [own_cos, own_sin] = self.along(spot);
            self.boldness(spot).min(2.0) * (0.5 + 0.5 * (own_cos * cos + own_sin * sin)).powi(2)
        });
        let pressure = weight
            * near
            * heading.drawn_out
            * ramp(0.56, 1.04, support.iter().sum::<f32>() / 4.0)
            * (0.6 + 0.4 * seed.whim(34))
            * 1.75
            * mix(0.79, 1.0, ramp(0.3, 1.2, scene.read(&scene.whole.target.all, centre)))
            * scene.effects.pencil;
        (pressure > FAINTEST).then(|| Line {
            lie,
            tail: heading.lopsided(seed.whim(35)),
            pressure: pressure - FAINTEST,
        })
    }
}
