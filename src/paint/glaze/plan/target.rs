//! Copying the study by hand: exactly where it matters, and elsewhere from its big shapes.

use crate::grid::{Curve, Grid, Warp, cells, max, min, mix, ramp, squash};
use crate::paint::glaze::state::{Chance, Snapshot};
use crate::paint::glaze::study::Study;
use crate::paint::glaze::{Glazing, strength};
use crate::paint::style::Effects;

/// The room over which the vignette thins the paint away.
const THINNING: f32 = 0.42;
/// The vignette travels with the scene, as all that is steadied does, so a shaking camera does not
/// repaint it. But its bare paper goes only this much further in, or a pan would wipe the picture.
const SLACK: f32 = 0.12;

/// The share of the paint that the vignette leaves.
pub(super) fn vignette(snapshot: &Snapshot, chance: &Chance) -> Grid {
    cells!([carried = snapshot.study.guides.room, own = snapshot.now.study.guides.room, sweep = chance.wide[0]] => {
        ramp(0.0, THINNING, max(carried, own - SLACK) + 0.12 * squash(sweep))
    })
}

/// What the two washes aim for, and what all the paint does.
pub(super) struct Target<T> {
    pub washes: T,
    pub all: T,
}

pub(super) struct Hand<'a> {
    pub glazing: &'a Glazing,
    pub study: &'a Study,
    pub chance: &'a Chance,
    /// Where a silhouette runs into wet paper.
    pub lost: &'a Grid,
    pub care: &'a Grid,
    /// See [`vignette`].
    pub left: &'a Grid,
}

impl Hand<'_> {
    /// The targets as densities at half the plan's size, and as strengths at its whole size.
    pub fn copy(&self) -> (Target<[Grid; 3]>, Target<Grid>) {
        let Self { glazing, study, lost, care, .. } = *self;
        let (subject, sharp, face) =
            (&study.guides.subject, &study.guides.sharp, &study.guides.face);
        let broad = study.broad.each_ref().map(|broad| {
            cells!([broad, run = broad.haze(4.5), lost] => mix(broad, max(run, 0.5 * (run + broad)), lost))
        });
        let washed = cells!([care, face] => care * (1.0 - 0.35 * face));
        let described = cells!([care, subject, sharp, face, lost] => {
            (1.0 - lost) * max(care, (0.28 * sharp + 0.65 * subject) * (1.0 - 0.2 * face))
        });
        let (washes, whole_washes) = self.refined(&self.with_flat_skin(&broad), &washed);
        let (all, whole_all) = self.refined(&broad, &described);

        let stray = [0, 1].map(|axis| self.stray(axis));
        let half = Warp::new(&stray.each_ref().map(|stray| cells!([stray] => 0.5 * stray)));
        let whole = Warp::new(&stray.each_ref().map(|stray| glazing.enlarge(stray)));
        let [washes, all] = [washes, all].map(|density| half.apply_all(density.each_ref()));
        let [whole_washes, whole_all] = whole.apply_all([&whole_washes, &whole_all]);
        (Target { washes, all }, Target { washes: whole_washes, all: whole_all })
    }

    /// Goes a `share` of the way from big shapes to the small ones, at both sizes.
    fn refined(&self, broad: &[Grid; 3], share: &Grid) -> ([Grid; 3], Grid) {
        let Self { glazing, study, left, .. } = *self;
        (
            [0, 1, 2].map(|c| cells!([broad = broad[c], fine = study.fine[c], share, left] => left * mix(broad, fine, share))),
            cells!([whole = strength(broad).stretched(glazing.sizes.plan, Curve::Cubic), fine = study.fine_strength, share = glazing.enlarged(share), left = glazing.enlarged(left)] => left * mix(whole, fine, share)),
        )
    }

    /// Takes skin nearly to the colour of its lit side, which leaves its shadow to a later glaze.
    fn with_flat_skin(&self, broad: &[Grid; 3]) -> [Grid; 3] {
        let skin = &self.study.guides.skin;
        if skin.mean() == 0.0 {
            return broad.clone();
        }
        let strength = strength(broad);
        let around = |grid: &Grid| grid.haze(16.0 * self.glazing.fineness);
        let usual = around(&cells!([skin, strength] => skin * strength));
        let weight = cells!([skin, strength, usual, area = around(skin)] => {
            1e-4 + skin * skin / (1.0 + 10.0 * max(strength * (area + 1e-3) / (usual + 1e-3) - 0.85, 0.0)).powi(2)
        });
        let total = around(&weight);
        broad.each_ref().map(|broad| {
            let lit = around(&cells!([broad, weight] => broad * weight));
            cells!([broad, lit, total, skin] => mix(broad, min(broad, lit / total), 0.7 * ramp(0.4, 0.9, skin)))
        })
    }

    /// How far the hand strays along one axis, in cells of the plan. In water, colour feathers.
    fn stray(&self, axis: usize) -> Grid {
        let (chance, guides, turn) = (self.chance, &self.study.guides, [0.9, -0.9][axis]);
        let Glazing { fineness, effects: Effects { wobble, bleed, .. }, .. } = *self.glazing;
        cells!([tremor = chance.tremor[axis], blot = chance.blots[axis], frill = chance.frill, mottle = chance.mottle[axis], care = self.care.blur(2.0), skin = guides.skin, sharp = guides.sharp, lost = self.lost] => {
            let feathering = 2.5 * bleed * max((1.0 - sharp).powi(3), lost) * (4.0 * mottle + blot + turn * frill);
            let steady = max(0.83 * min(1.4 * care, 1.0), 0.5 * skin + 0.28 * care);
            fineness * (wobble * tremor * (1.0 - steady) + feathering)
        })
    }
}
