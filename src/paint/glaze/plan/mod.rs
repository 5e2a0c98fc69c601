//! The plan: the shape and the colour of every glaze, from light to dark, and then the touches,
//! the rigger and the strokes.
//!
//! Each glaze covers where enough density is still missing. Its colour is what is missing, flooded
//! through the wet shape as far as the edges of forms. That flooding is what erases the photograph.
//! Shapes and strengths have the plan's size, and hues half of it.

mod accidents;
mod checks;
mod drawing;
mod drying;
mod layer;
mod marks;
mod rigger;
mod scene;
mod shape;
mod steps;
mod strokes;
mod target;
mod touches;

use super::Glazing;
use super::brush::{Lie, Stroke};
use super::state::Snapshot;
use crate::grid::{Grid, cells, max, min, mix, ramp};
use crate::paint::cue::Cue;
use drawing::Drawing;
use layer::{Layer, Progress};
use rigger::Rigger;
use scene::Scene;
pub(super) use steps::STEPS;
use touches::Touches;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// Pale, over all but the lights.
    FirstWash,
    /// One connected shape, with its darks run into it while it is wet.
    Shadow,
    /// The small shapes of what matters, and its exact darks.
    Accents,
}

struct Glaze {
    role: Role,
    /// Less missing density than this is left for a later glaze.
    least: f32,
    /// What `least` is multiplied by where nothing needs care, on skin, and on a face's features.
    careless: f32,
    on_skin: f32,
    on_features: f32,
    /// The most density that it can lay, and the share of what is missing that it does.
    most: f32,
    share: f32,
    /// How far its colour runs.
    reach: f32,
    /// Half the width of the marks that shape its edge, or 0 for none.
    brush: f32,
    wobble: f32,
}

#[rustfmt::skip]
const GLAZES: [Glaze; 3] = [
    Glaze { role: Role::FirstWash, least: 0.108, careless: 1.0,  on_skin: 0.5,  on_features: 0.5,  most: 0.48, share: 0.95, reach: 50.0, brush: 26.0, wobble: 1.2 },
    Glaze { role: Role::Shadow,    least: 0.22,  careless: 1.0,  on_skin: 0.78, on_features: 0.6,  most: 3.0,  share: 0.88, reach: 40.0, brush: 16.0, wobble: 1.8 },
    Glaze { role: Role::Accents,   least: 0.22,  careless: 2.3,  on_skin: 2.0,  on_features: 0.85, most: 2.2,  share: 1.0,  reach: 1.3,  brush: 0.0,  wobble: 0.2 },
];

/// How many sets of seeds shape the washes. The strokes' sets come after them.
const WASH_BRUSHES: usize = 2;

/// How far apart the seeds of the pencil and the spatter lie.
const FINEST_GAP: f32 = 12.0;

/// How far apart the seeds of each set lie. Less effort does without the finest, whose many marks
/// cost the same on any plan.
pub(super) fn mark_gaps(fineness: f32) -> impl Iterator<Item = f32> {
    let washes = GLAZES[..WASH_BRUSHES].iter().map(|glaze| 2.8 * glaze.brush);
    let finest = (fineness > 0.6).then_some(FINEST_GAP);
    washes
        .chain(strokes::BRUSHES.map(|brush| brush.gap))
        .chain(finest)
        .map(move |gap| gap * fineness)
}

pub(super) struct Plan {
    pub layers: [Layer; GLAZES.len()],
    /// The density of a unit of strength: in the first wash, and in all that lies over it.
    pub hues: [[Grid; 3]; 2],
    /// See [`steps::firmness`]. This and the touches are absent where they would do nothing.
    pub steps: Option<Grid>,
    pub touches: Option<Touches>,
    pub rigger: Rigger,
    pub strokes: Vec<Stroke>,
    pub drawing: Drawing,
    pub tooth: Grid,
    /// The light that it catches, around 0.
    pub relief: Grid,
    /// How much the pigment settles into the tooth.
    pub settling: Grid,
    /// A noise by which the edges of strokes stray.
    pub stray: Grid,
}

impl Plan {
    pub fn new(glazing: &Glazing, snapshot: &Snapshot) -> Self {
        let scene = Scene::new(glazing, snapshot);
        let mut progress = Progress::new(&scene);
        let layers: [_; GLAZES.len()] =
            std::array::from_fn(|index| progress.lay(index, &GLAZES[index]));
        let mut hues = progress.hues();
        let (touches, steps) =
            (Touches::new(&scene), scene.has_skin.then(|| steps::firmness(&scene)));
        if let Some(steps) = &steps {
            checks::restore_skin(&scene, &progress, touches.as_ref(), steps, &mut hues);
        }
        checks::balance_night(&scene, &layers, &mut hues);
        let (chance, granulation) = (&scene.chance, glazing.effects.granulation);
        Self {
            layers,
            hues,
            rigger: Rigger::new(&scene, &progress.dried),
            strokes: strokes::choose(&scene, &progress.missing),
            drawing: Drawing::new(&scene),
            touches,
            steps,
            // Some pigments settle and others stay clear.
            settling: cells!([patchy = chance.wetness[1], skin = scene.guides.skin] => {
                0.095 * granulation * mix(min(max(0.8 + 0.25 * patchy, 0.2), 1.55), 0.85, skin)
            }),
            stray: cells!([blot = chance.blots[1], frill = chance.frill] => blot + 0.4 * frill),
            relief: cells!([a = chance.grain.at(-1, -1), b = chance.grain] => a - b),
            tooth: scene.chance.grain,
        }
    }

    /// Takes out what is not down yet: the drawing comes first, then each glaze in its turn. The
    /// strokes and the rigger go on with the last.
    pub fn hold_back(&mut self, cue: &Cue) {
        let (passes, pressure) = (1 + self.layers.len(), &mut self.drawing.pressure);
        if let Some(reach) = cue.reach(0, passes, pressure) {
            *pressure = cells!([pressure, reach] => pressure * ramp(-1.0, 1.0, reach));
            let scale = reach.size.0 as f32 / self.tooth.size.0 as f32;
            for line in &mut self.drawing.sketch {
                line.pressure *= reached(&line.lie, &reach, scale);
            }
        }
        for (index, Layer { edge, .. }) in self.layers.iter_mut().enumerate() {
            let Some(reach) = cue.reach(1 + index, passes, edge) else { continue };
            *edge = cells!([edge, reach] => min(edge, reach));
            if GLAZES[index].role == Role::Accents {
                for stroke in &mut self.strokes {
                    let share = reached(&stroke.lie, &reach, 1.0);
                    stroke.density = stroke.density.map(|density| density * share);
                }
            }
        }
        if let Some(reach) = cue.reach(passes - 1, passes, &self.rigger.around) {
            self.rigger.hold_back(&reach);
        }
    }
}

/// How much of a mark is down, by the hand's `reach`, a grid of `scale` times the plan's size.
fn reached(lie: &Lie, reach: &Grid, scale: f32) -> f32 {
    let [x, y] = lie.centre.map(|place| place * scale);
    ramp(-8.0, 8.0, reach.sample(x, y))
}

/// Close to 2 to the power of minus `density`.
#[inline(always)]
fn passing(density: f32) -> f32 {
    1.0 / (1.0 + density * (0.693 + density * (0.24 + 0.075 * density)))
}
