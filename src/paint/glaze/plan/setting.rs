//! What all the glazes of one frame share.

use crate::grid::{Curve, Grid, Walls, Warp, cells, luma, max, min, mix, ramp, squash};
use crate::paint::glaze::Glazing;
use crate::paint::glaze::state::{Chance, Snapshot};
use crate::paint::glaze::study::Guides;
use crate::paint::style::Effects;

/// How far in from the frame's edge the painting may be left unfinished.
const MARGIN: f32 = 90.0;

pub(super) struct Setting<'a> {
    pub glazing: &'a Glazing,
    pub snapshot: &'a Snapshot,
    pub effects: &'a Effects,
    pub guides: &'a Guides,
    pub chance: Chance,

    // At the plan's size:
    /// The density that the washes aim for, and that which the strokes do.
    pub target: [Grid; 3],
    pub fine_target: [Grid; 3],
    /// The light that `target` passes.
    pub light: Grid,
    /// From 0 to 1 on the edges of forms, where wet colour stops.
    pub found: Grid,
    pub walls: Walls,
    /// What backruns add to a wash, as a share.
    pub blooms: Grid,
    pub care: Grid,
    pub skin: Grid,

    // At half of it:
    pub half_walls: Walls,
    /// From 0 to 1 and beyond, where the painter lets the margin go.
    pub letting_go: Grid,
    /// Two noises that are nearly even within each form, as no two are mixed alike.
    pub per_form: [Grid; 2],
}

impl<'a> Setting<'a> {
    pub fn new(glazing: &'a Glazing, snapshot: &'a Snapshot) -> Self {
        let (study, sizes, effects) = (&snapshot.study, &glazing.sizes, &glazing.effects);
        let (guides, chance) = (&study.guides, glazing.textures.carry(snapshot, sizes));
        let enlarge = |grid: &Grid| grid.resize(sizes.plan, Curve::Linear);
        let Effects { wobble, bleed, blooms, .. } = *effects;

        let letting_go = letting_go(glazing, snapshot, &chance);
        let (care, skin) = (enlarge(&guides.care), enlarge(&guides.skin));
        let hand = Warp::new(&chance.tremor.each_ref().map(|tremor| {
            enlarge(&cells!([tremor, care = guides.care, skin = guides.skin] => wobble * tremor * (1.0 - 0.8 * max(care, 0.5 * skin))))
        }));
        let broad = study.broad.each_ref().map(|broad| broad.resize(sizes.plan, Curve::Cubic));
        let thinning = enlarge(&cells!([letting_go] => 1.0 - 0.3 * letting_go));
        let described = enlarge(
            &cells!([care = guides.care, subject = guides.subject] => max(care, 0.1 + 0.5 * subject)),
        );
        let [target, fine_target] = [&care, &described].map(|fineness| {
            let target = [0, 1, 2].map(|c| cells!([broad = broad[c], fine = study.fine[c], fineness, thinning] => mix(broad, fine, fineness) * thinning));
            hand.apply_all(target.each_ref())
        });

        let [r, g, b] = fine_target.each_ref().map(|density| cells!([density] => passing(density)));
        let colours = [cells!([r, g] => 1.4 * (r - g)), cells!([g, b] => 1.2 * (g - b))];
        let light = luma(&[r, g, b]);
        let [red, yellow] = colours;
        let Walls([across, down]) =
            Walls::between(&[cells!([light] => 0.7 * light), red, yellow], 1.0);
        let steep = cells!([across, down] => (across * across + down * down).sqrt());
        let usual = steep.resize(sizes.half_plan, Curve::Linear).haze(3.5);
        let usual = enlarge(&cells!([usual, care = guides.care] => usual * (1.0 - 0.5 * care)));
        let dry = cells!([damp = chance.wetness[0], subject = guides.subject, care = guides.care, sharp = guides.sharp] => {
            1.0 - 0.95 * min(2.0 * bleed, 1.0) * ramp(0.6, 1.3, damp - 1.5 * subject - 2.0 * care + 0.8 * (1.0 - sharp) + 2.0 * bleed - 1.2)
        });
        let found =
            cells!([steep, usual, dry = enlarge(&dry)] => ramp(0.006, 0.024, steep - usual) * dry)
                .soften();
        let walls = Walls(
            [across, down].map(|change| cells!([change, found] => change * (1.0 + 22.0 * found))),
        );
        let half_walls = Walls(walls.0.each_ref().map(
            |wall| cells!([wall = wall.resize(sizes.half_plan, Curve::Linear)] => 2.0 * wall),
        ));
        let per_form = half_walls
            .flood(chance.blots.each_ref(), 7.0)
            .map(|noise| cells!([noise] => squash(1.6 * noise)));

        // Water runs back into a drying wash, and pushes the pigment ahead of it.
        let pools = cells!([wide = chance.wide[1], damp = chance.wetness[1], blot = chance.blots[0], form = per_form[0]] => {
            0.7 * (wide + damp) + 0.12 * blot + 0.3 * form - 1.9 + 0.45 * blooms
        });
        let room = cells!([care = guides.care, skin = guides.skin] => min(1.3 * blooms, 1.2) * (1.0 - care) * (1.0 - 0.8 * skin));
        let [pools, frill] =
            [&pools, &chance.frill].map(|grid| grid.resize(sizes.plan, Curve::Cubic));
        let blooms = cells!([pools, frill, room = enlarge(&room)] => {
            let depth = pools + 0.14 * frill.abs();
            let rim = ramp(-0.3, 0.0, depth).powi(2) * ramp(0.03, -0.03, depth);
            room * (0.45 * rim - 0.4 * ramp(-0.03, 0.1, depth) * (0.3 + 0.7 * ramp(1.1, 0.0, depth)))
        });
        Self {
            glazing,
            snapshot,
            effects,
            guides,
            chance,
            target,
            fine_target,
            light,
            found,
            walls,
            blooms,
            care,
            skin,
            half_walls,
            letting_go,
            per_form,
        }
    }

    pub fn enlarge(&self, grid: &Grid) -> Grid {
        grid.resize(self.glazing.sizes.plan, Curve::Linear)
    }

    /// The frame's pixels to one cell.
    pub fn zoom(&self) -> f32 {
        let sizes = &self.glazing.sizes;
        sizes.frame.0.max(sizes.frame.1) as f32 / sizes.plan.0.max(sizes.plan.1) as f32
    }
}

/// Close to 2 to the power of minus `density`.
#[inline(always)]
fn passing(density: f32) -> f32 {
    1.0 / (1.0 + density * (0.693 + density * (0.24 + 0.075 * density)))
}

fn letting_go(glazing: &Glazing, snapshot: &Snapshot, chance: &Chance) -> Grid {
    let (size, looseness) = (glazing.sizes.half_plan, glazing.effects.looseness);
    let [columns, rows] = snapshot.now.bars.inside_at(size, 0.0);
    let width = (0.5 * MARGIN).min(0.26 * columns.len().min(rows.len()) as f32);
    let [[left, right], [top, bottom]] =
        [columns, rows].map(|inside| [inside.start as f32, inside.end as f32]);
    let [x, y] = Grid::places(glazing.level, size);
    cells!([x, y, uneven = chance.wide[0], spare = snapshot.study.guides.spare] => {
        let [a, b] = [min(x - left, right - x), min(y - top, bottom - y)].map(|inset| max(1.0 - inset / width, 0.0));
        1.35 * looseness * spare * ramp(0.45, 1.35, (a * a + b * b).sqrt() * (1.0 + 0.26 * uneven))
    })
}
