//! What all the glazes of one frame share: the study as a hand would copy it, and the wet paper.

use super::accidents::{blooms, gaps};
use super::passing;
use super::target::{self, Target};
use crate::grid::{Curve, Grid, Walls, cells, luma_of, max, min, ramp, squash};
use crate::paint::glaze::brush::{Heading, Lie};
use crate::paint::glaze::state::{Chance, Seed, Snapshot};
use crate::paint::glaze::study::Guides;
use crate::paint::glaze::{Glazing, strength};
use crate::paint::style::Effects;

pub(super) struct Scene<'a> {
    pub glazing: &'a Glazing,
    pub snapshot: &'a Snapshot,
    pub effects: &'a Effects,
    pub guides: &'a Guides,
    pub chance: Chance,
    pub whole: Whole,
    pub has_skin: bool,

    // At half the plan's size:
    pub target: Target<[Grid; 3]>,
    /// The strength of `target.all`.
    pub wanted: Grid,
    /// Skin, and the cells beside it.
    pub by_skin: Grid,
    /// From 0 to 1 on the edges of forms, where wet colour stops.
    pub found: Grid,
    pub walls: Walls,
    /// Two noises that are nearly even within each form, as no two are mixed alike.
    pub per_form: [Grid; 2],
}

/// What has the plan's whole size.
pub(super) struct Whole {
    /// As a strength.
    pub target: Target<Grid>,
    pub care: Grid,
    pub skin: Grid,
    pub found: Grid,
    /// What backruns and the margin's rim add to a wash, as a share.
    pub blooms: Grid,
    /// Below 0 in the slivers of paper that the brush leaves beside a contour, and in the margin.
    pub gaps: Grid,
}

impl<'a> Scene<'a> {
    pub fn new(glazing: &'a Glazing, snapshot: &'a Snapshot) -> Self {
        let (study, effects) = (&snapshot.study, &glazing.effects);
        let (guides, chance) = (&study.guides, glazing.textures.carry(snapshot, &glazing.sizes));
        let (target, whole_target) = target::copy(glazing, snapshot, &chance);
        let (found, walls) = edges(&target.all, guides, &chance, effects.bleed);
        let per_form = walls
            .flood(chance.blots.each_ref(), 16.0 * glazing.fineness)
            .map(|noise| cells!([noise] => squash(3.2 * noise)));
        let inside = snapshot.now.depth.resize(glazing.sizes.plan, Curve::Cubic);
        let (by_skin, wanted) = (guides.skin.greatest(), strength(&target.all));
        let whole = Whole {
            care: glazing.enlarge(&guides.care),
            skin: glazing.enlarge(&guides.skin),
            found: glazing.enlarge(&found),
            blooms: blooms(glazing, guides, &chance, [&per_form[0], &wanted], &inside),
            gaps: gaps(glazing, guides, &chance, &whole_target.all, [&found, &by_skin], &inside),
            target: whole_target,
        };
        Self {
            glazing,
            snapshot,
            effects,
            guides,
            chance,
            whole,
            has_skin: guides.skin.mean() > 0.0,
            wanted,
            by_skin,
            target,
            found,
            walls,
            per_form,
        }
    }

    /// The value of a grid of any size, at a place on the plan.
    #[inline]
    pub fn read(&self, grid: &Grid, place: [f32; 2]) -> f32 {
        self.read_all([grid], place)[0]
    }

    /// As [`read`](Self::read), for grids of one size.
    #[inline]
    pub fn read_all<const N: usize>(&self, grids: [&Grid; N], [x, y]: [f32; 2]) -> [f32; N] {
        let scale = grids[0].size.0 as f32 / self.glazing.sizes.plan.0 as f32;
        Grid::sample_all(grids, x * scale, y * scale)
    }

    #[inline]
    pub fn mean(&self, grid: &Grid, places: &[[f32; 2]]) -> f32 {
        places.iter().map(|&place| self.read(grid, place)).sum::<f32>() / places.len() as f32
    }

    /// The cosine and sine of twice the angle of the forms.
    pub fn along(&self, place: [f32; 2]) -> [f32; 2] {
        self.read_all([&self.guides.along_cos, &self.guides.along_sin], place)
    }

    /// How the forms turn along a mark: the sine of twice the angle, and less where they are unsure.
    pub fn turn(&self, lie: &Lie) -> f32 {
        let [[a, b], [c, d]] = [-0.6, 0.6].map(|along| self.along(lie.place(along, 0.0)));
        (a * d - b * c) / (0.15 + ((a * a + b * b) * (c * c + d * d)).sqrt())
    }

    pub fn heading(&self, seed: &Seed) -> Heading {
        let [cos, sin] = self.along(seed.place);
        Heading::new([cos + 0.17 * seed.whim(1), sin + 0.17 * seed.whim(2)])
    }
}

/// The edges that stand out on dry paper, and the walls that they make.
fn edges(target: &[Grid; 3], guides: &Guides, chance: &Chance, bleed: f32) -> (Grid, Walls) {
    let colours = cells!([r = target[0], g = target[1], b = target[2]] => {
        let [r, g, b] = [passing(r), passing(g), passing(b)];
        [0.7 * luma_of([r, g, b]), 1.4 * (r - g), 1.2 * (g - b)]
    });
    let Walls([across, down]) = Walls::between(&colours, 1.0);
    let steep = cells!([across, down] => (across * across + down * down).sqrt());
    let found = cells!([steep, usual = steep.haze(3.5), damp = chance.wetness[0], subject = guides.subject, care = guides.care, sharp = guides.sharp.greatest(), face = guides.face] => {
        let wet = ramp(0.6, 1.3, damp - 1.5 * subject - 2.0 * care + 1.2 * (1.0 - sharp) + 2.0 * bleed - 1.2);
        let dry = (1.0 - 0.5 * face * (1.0 - care)) * (1.0 - 0.95 * min(2.0 * bleed, 1.0) * wet);
        ramp(0.009, 0.038, steep - usual * (1.0 - 0.5 * care)) * dry
    });
    let walls = cells!([across, down, found] => [across * (1.0 + 22.0 * found), down * (1.0 + 22.0 * found)]);
    // A wall stands between two cells, so both are on the edge.
    let found =
        cells!([a = found, b = found.at(-1, 0), c = found.at(0, -1)] => 0.5 * (a + max(b, c)));
    (found, Walls(walls))
}
