//! Makes one flow of an octave's matches: the camera's motion, and each patch's own on top of it.

use fearless_simd::Level;

use super::algebra::{Symmetric, Vector};
use super::camera::Camera;
use super::matches::{Match, Matches};
use super::patch::SIDE;
use crate::grid::{Grid, Size, cells, max, min, ramp};

/// The weights of a sure match, and of what surrounds a plain patch. A neighbour's is 1.
const MATCH_WEIGHT: f32 = 4.0;
const FILL_WEIGHT: f32 = 0.5;
/// The sharpness at which a match has half its weight.
const HALF_WEIGHT: f32 = 12.0;
/// Neighbours that differ by this many cells pull half as hard, which keeps boundaries sharp.
const BOUNDARY: f32 = 0.4;
/// The best fit is the camera's if both margins give it this many votes. Otherwise it is a
/// subject's, and the plain background stays put.
const ELECTED: [f32; 2] = [0.006, 0.015];
const ROUNDS: usize = 2;
const SWEEPS: usize = 4;
/// The evidence for a shift is its square times the sharpness, pooled over this many patches.
const POOL: f32 = 2.2;
/// A shift fades in over this range of evidence, or else over the next range of lengths.
const EVIDENT: [f32; 2] = [0.09, 0.25];
const OBVIOUS: [f32; 2] = [0.8, 1.6];
/// However evident, it is dropped below this range of lengths.
const NEGLIGIBLE: [f32; 2] = [0.02, 0.06];
/// The deviation of luma over which a patch comes to move by itself. A stray hair is fainter, and
/// would drag the paint of the wall behind it.
const VISIBLE: [f32; 2] = [2.0 / 255.0, 4.5 / 255.0];

pub(super) struct Field {
    /// That of the octave.
    pub cells: Size,
    /// How many patches there are across and down.
    pub size: Size,
    /// The best fit, whether or not it is the camera's.
    fit: Camera,
    votes: [f32; 2],
    pub camera: Camera,
    /// Each patch's shift, less the camera's.
    pub own: Vec<Vector>,
    textured: Vec<f32>,
}

impl Field {
    pub fn new(matches: &mut Matches, coarser: Option<&Self>) -> Self {
        let (cells, size) = (matches.cells, matches.size);
        let guess = coarser.map(|field| field.fit.scaled(field.scale_to(cells)));
        let fit = Camera::fit(matches, guess.unwrap_or_default());
        // Shading too soft to show here may have shown at a coarser octave.
        let (new, old) = (fit.votes(matches), coarser.map_or([0.0; 2], |field| field.votes));
        let votes = [0, 1].map(|side| new[side] + 0.5 * old[side]);
        let share =
            ramp(ELECTED[0], ELECTED[1], min(votes[0], votes[1])) * fit.significance(matches);
        matches.doubt_new_ground(|place| fit.at(place) * share);
        // What is plain out to the frame's edge is then the sky, which does not come nearer.
        let share = share * (1.0 - fit.travel(matches));
        let camera = fit.scaled(Vector(share, share));

        let measured: Vec<_> = matches.all.iter().map(|m| m.shift - camera.at(m.place)).collect();
        let textured: Vec<_> = matches.all.iter().map(texture).collect();
        let fill = surroundings(size, &measured, &textured);
        let blend = |at: usize| fill[at] + (measured[at] - fill[at]) * textured[at];
        let own = (0..fill.len()).map(blend).collect();
        let anchor = |(at, found): (usize, &Match)| {
            let (sure, plain) = (
                found.sharpness.map(|sharp| MATCH_WEIGHT * sharp / (sharp + HALF_WEIGHT)),
                FILL_WEIGHT * (1.0 - textured[at]),
            );
            (sure.plus_identity(plain + 1e-3), sure * measured[at] + fill[at] * plain)
        };
        let anchors: Vec<_> = matches.all.iter().enumerate().map(anchor).collect();
        let mut field = Self { cells, size, fit, votes, camera, own, textured };
        (0..ROUNDS).for_each(|_| field.relax(&anchors));
        field
    }

    fn scale_to(&self, cells: Size) -> Vector {
        Vector(cells.0 as f32 / self.cells.0 as f32, cells.1 as f32 / self.cells.1 as f32)
    }

    /// Shifts to try for a patch of the next octave, which has `cells`: the likeliest first.
    #[inline(always)]
    pub fn guesses(&self, (x, y): (usize, usize), place: Vector, cells: Size) -> [Vector; 7] {
        let (scale, camera) = (self.scale_to(cells), self.camera.at(place));
        let near = |dx: isize, dy: isize| {
            let x = (x / 2).saturating_add_signed(dx).min(self.size.0 - 1);
            let y = (y / 2).saturating_add_signed(dy).min(self.size.1 - 1);
            camera + self.own[y * self.size.0 + x]
        };
        let mut all =
            [near(0, 0), camera, near(-1, 0), near(1, 0), near(0, -1), near(0, 1), Vector::ZERO];
        for shift in &mut all {
            *shift = Vector(shift.0 * scale.0, shift.1 * scale.1);
        }
        all
    }

    /// Gauss-Seidel sweeps towards the flow that best suits both the neighbours and `anchors`,
    /// which are each a weight, and that weight times a shift.
    fn relax(&mut self, anchors: &[(Symmetric, Vector)]) {
        let (width, height) = self.size;
        let mut equations = Vec::with_capacity(anchors.len());
        for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
            let at = y * width + x;
            let others = [
                at - usize::from(x > 0),
                at + usize::from(x + 1 < width),
                at - width * usize::from(y > 0),
                at + width * usize::from(y + 1 < height),
            ];
            let links = others.map(|other| {
                let gap = (self.own[other] - self.own[at]).squared();
                (other as u32, 1.0 / (1.0 + gap / (BOUNDARY * BOUNDARY)))
            });
            let total = links.iter().map(|link| link.1).sum();
            equations.push((links, anchors[at].0.plus_identity(total).inverse()));
        }
        // Every other patch at a time, so that none waits for the one before it.
        for half in 0..2 * SWEEPS {
            for y in 0..height {
                for at in (y * width + (y + half) % 2..(y + 1) * width).step_by(2) {
                    let (links, inverse) = &equations[at];
                    let add = |sum, &(other, weight): &(u32, f32)| {
                        sum + self.own[other as usize] * weight
                    };
                    self.own[at] = *inverse * links.iter().fold(anchors[at].1, add);
                }
            }
        }
    }

    /// Fades out each patch's own shift where noise could explain it, or where what moves is too
    /// faint to see and is not part of something bolder.
    pub fn settle(&mut self, matches: &Matches, level: Level) {
        let width = self.size.0;
        let pool = |part: &dyn Fn(f32, Vector) -> f32| {
            let grid = Grid::from_rows(level, self.size, |y, row| {
                for (at, out) in (y * width..).zip(&mut row[..width]) {
                    let (own, sharpness) = (self.own[at], matches.all[at].sharpness);
                    *out = part(own.dot(sharpness * own) / (own.squared() + 1e-9), own);
                }
            });
            grid.blur(POOL)
        };
        // Noise points every way and cancels out. Motion does not.
        let (across, down) =
            (pool(&|weight, own| weight * own.0), pool(&|weight, own| weight * own.1));
        let evidence = cells!([across, down, total = pool(&|weight, _| weight)] => {
            (across * across + down * down) / (total + 1e-6)
        });
        let evidence = (0..self.size.1).flat_map(|y| &evidence.row(y)[..width]);
        let evident = Vec::from_iter(evidence.map(|&e| ramp(EVIDENT[0], EVIDENT[1], e)));
        let visible = Vec::from_iter(matches.all.iter().map(visibility));
        let around = enclosure(self.size, &evident, &self.textured);
        // However faint the rest of the way, a bold patch on that side encloses it.
        let within = enclosure(self.size, &vec![1.0; visible.len()], &visible);
        for (at, own) in self.own.iter_mut().enumerate() {
            let evident = max(evident[at], around[at] * (1.0 - self.textured[at]));
            *own = *own * max(visible[at], within[at]);
            let length = own.length();
            let real = max(evident, ramp(OBVIOUS[0], OBVIOUS[1], length));
            *own = *own * (real * ramp(NEGLIGIBLE[0], NEGLIGIBLE[1], length));
        }
    }
}

/// From 0 for a plain patch to 1 for one that is sure in some direction.
fn texture(found: &Match) -> f32 {
    ramp(0.1, 0.6, found.sureness.eigenvalues()[0])
}

fn visibility(found: &Match) -> f32 {
    ramp(VISIBLE[0], VISIBLE[1], max(found.energy, 0.0).sqrt() / SIDE as f32)
}

/// As [`surroundings`], for plain numbers.
fn enclosure(size: Size, values: &[f32], textured: &[f32]) -> Vec<f32> {
    let values = Vec::from_iter(values.iter().map(|&value| Vector(value, 0.0)));
    surroundings(size, &values, textured).iter().map(|agreed| agreed.0).collect()
}

/// For each patch, the shift that the nearest textured patches to its left and right, above and
/// below agree on. The frame's edge counts as one that moves with the camera. So a plain shirt
/// moves with its outline, and a plain wall beside it does not.
fn surroundings((width, height): Size, shifts: &[Vector], textured: &[f32]) -> Vec<Vector> {
    let mut views = vec![[Vector::ZERO; 4]; shifts.len()];
    let mut pass_on = |from: usize, to: usize, side: usize| {
        let behind = views[from][side];
        views[to][side] = behind + (shifts[from] - behind) * textured[from];
    };
    let last = shifts.len() - 1;
    for x in 1..width {
        for at in (0..height).map(|y| y * width + x) {
            pass_on(at - 1, at, 0);
            pass_on(last - at + 1, last - at, 1);
        }
    }
    for at in width..=last {
        pass_on(at - width, at, 2);
        pass_on(last - at + width, last - at, 3);
    }
    // Of the middle two of four, the one nearer to zero.
    let agreed = |[a, b, c, d]: [f32; 4]| {
        let (one, other) = (max(min(a, b), min(c, d)), min(max(a, b), max(c, d)));
        max(min(one, other), min(max(one, other), 0.0))
    };
    views.iter().map(|view| Vector(agreed(view.map(|v| v.0)), agreed(view.map(|v| v.1)))).collect()
}
