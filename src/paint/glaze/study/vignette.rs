//! The vignette: toward the picture's sides the hand loosens, and then the paint runs out.

use super::{Focus, People, Photo};
use crate::grid::{Grid, cells, max, min, mix, ramp, squash};

/// The `border` at which the vignette is whole. More draws it in a little further.
const WHOLE: f32 = 0.5;
/// How far outward the hand begins to loosen, and has let go.
const LOOSE: [f32; 2] = [0.52, 0.92];
/// How far outward plain paint goes.
const REACH: f32 = 1.04;

/// Its grids have half the plan's size.
pub(super) struct Vignette {
    /// 0 in the middle of the picture and 1 at its sides, in rounded oblongs. With little `border`
    /// all is less, until nothing is far enough out to change.
    pub outward: Grid,
    /// From 0 to 1 on what is painted in full, wherever it lies.
    spared: Grid,
}

impl Vignette {
    /// `insets` are those of [`Bars`](super::Bars).
    pub fn new(border: f32, insets: &[Grid; 2], spared: Grid) -> Self {
        let [across, down] = insets;
        let (width, height) = across.size;
        // The middle may lie between two cells, or have only one beside it.
        let half_width = across.row(0)[..width].iter().fold(0.5, |most, &own| max(most, own));
        let half_height = (0..height).fold(0.5, |most, y| max(most, down.row(y)[0]));
        let shift = min(2.4 * (border - WHOLE), 0.1 * (border - WHOLE));
        let outward = cells!([across, down] => {
            let (x, y) = (1.0 - max(across, 0.0) / half_width, 1.0 - max(down, 0.0) / half_height);
            (x.powi(4) + y.powi(4)).sqrt().sqrt() + shift
        });
        Self { outward, spared }
    }

    /// Takes the care out of what lies far out. A sitter's clothes go too, but not their hands,
    /// or a small figure.
    pub fn loosen(&self, focus: &mut Focus, people: &People) {
        let small = 1.0 - people.portrait;
        let slack = cells!([outward = self.outward, spared = self.spared, rare = focus.rare, subject = people.subject, skin = people.skin.haze(3.0)] => {
            let kept = max(max(spared, rare), max(small * subject, min(1.6 * skin, 0.8)));
            ramp(LOOSE[0], LOOSE[1], outward) * (1.0 - kept)
        });
        focus.care = cells!([care = focus.care, slack] => care * (1.0 - slack));
        focus.sharp = cells!([sharp = focus.sharp, slack] => sharp * (1.0 - 0.7 * slack));
    }

    /// See [`Guides::room`](super::Guides::room). `strength` is that of the big shapes.
    pub fn room(&self, photo: &Photo, people: &People, focus: &Focus, strength: &Grid) -> Grid {
        // Bare paper would lighten a night.
        let (portrait, night) = (people.portrait, (1.0 - photo.day).powi(2));
        cells!([outward = self.outward, spared = self.spared, subject = people.subject, near = people.subject.haze(30.0), care = focus.care.haze(8.0), own = strength.haze(3.0), usual = strength.haze(25.0)] => {
            // A sitter keeps some of the ground around them, and little of the rest.
            let ground = portrait * mix(-0.05, 0.18, ramp(0.022, 0.22, near));
            // Dark and careful things run on past the washes, so that the outline is no oval.
            let bold = 0.12 * (squash(2.0 * (own - usual) / (usual + 0.2)) + care);
            REACH - outward + bold + mix(ground, 0.17, subject) + max(0.6 * spared, 0.7 * night)
        })
    }
}

/// Heads, skin, lettering, a motif, distinct things that stand alone, and what the user has `chosen`.
pub(super) fn spared(photo: &Photo, people: &People, focus: &Focus, chosen: Option<&Grid>) -> Grid {
    let (usual, unpeopled) = (photo.marks.mean(), 1.0 - people.presence);
    let lone = cells!([near = focus.care.haze(4.0), far = focus.care.haze(30.0), own = photo.texture, clutter = photo.marks.haze(20.0), subject = people.subject.haze(4.0)] => {
        let clear = max(ramp(0.75, 0.45, clutter / (own + 1e-3)), ramp(0.012, 0.006, clutter));
        // The one sharp part of a soft picture is its point.
        let focal = unpeopled * ramp(2.2, 3.5, own / (usual + 1e-3));
        max(ramp(0.12, 0.32, near - far) * clear, focal) * ramp(0.3, 0.0, subject)
    });
    let portrait = people.portrait;
    let found = cells!([skin = people.skin.haze(4.0), head = people.by_head, crown = people.crown.haze(4.0), lettering = photo.lettering.haze(3.0), near = lone.haze(3.0), far = lone.haze(10.0), motif = people.motif.haze(4.0)] => {
        // A sitter's shoulders run out as their clothes do.
        let skin = skin * (1.0 - portrait * ramp(0.3, 0.05, head));
        // The faint parts of a lone thing lie around its bold ones.
        let thing = max(0.4 * motif, max(0.9 * near, 1.5 * far));
        min(2.0 * max(max(skin, crown), max(lettering, thing)), 1.0)
    });
    chosen.iter().fold(found, |found, chosen| cells!([found, chosen] => max(found, chosen)))
}
