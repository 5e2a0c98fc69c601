//! Letterbox and pillarbox bars, which are no part of the picture and stay black.

use std::ops::Range;

use fearless_simd::Level;

use crate::grid::{Grid, Size, cells, luma, min};
use crate::image::{Depth, Picture, colour};

/// The most luma in a bar, with room for a codec's ringing.
const BLACK: f32 = 0.045;
/// The share of a side that one bar can take. Upright video in a wide frame leaves 0.34.
const WIDEST: f32 = 0.38;
/// How many places along a row or a column are looked at.
const SAMPLES: usize = 96;

pub(in crate::paint::glaze) struct Bars {
    frame: Size,
    /// The columns and the rows of the picture between them.
    pub inside: [Range<usize>; 2],
    /// The source's luma in the bars, at the plan's size, if they hold subtitles or a logo.
    pub lettering: Option<Grid>,
}

impl Bars {
    /// `plan` is `frame` at the plan's size.
    pub fn find<T: Depth>(frame: &Picture<T>, plan: &[Grid; 3]) -> Self {
        let (layout, size) = (frame.layout, (frame.layout.width, frame.layout.height));
        let to_rgb = colour::to_rgb(&layout);
        let is_lit = |x: usize, y: usize| {
            let samples = [0, 1, 2].map(|plane| {
                let (plane, shift) = (plane % layout.colours(), layout.shift(plane));
                frame.planes[plane].row(y >> shift.1)[x >> shift.0].to_float()
            });
            let rgb = to_rgb.map(|row| colour::apply(row, samples));
            0.25 * rgb[0] + 0.65 * rgb[1] + 0.1 * rgb[2] > BLACK
        };
        let share_lit = |along: &Range<usize>, is_lit: &dyn Fn(usize) -> bool| {
            let place = |step| along.start + (2 * step + 1) * along.len() / (2 * SAMPLES);
            (0..SAMPLES).filter(|&step| is_lit(place(step))).count() as f32 / SAMPLES as f32
        };
        let rows = between_bars(size.1, |y| share_lit(&(0..size.0), &|x| is_lit(x, y)));
        let columns = between_bars(size.0, |x| share_lit(&rows, &|y| is_lit(x, y)));
        let mut bars = Self { frame: size, inside: [columns, rows], lettering: None };
        bars.lettering = bars.exist().then(|| bars.find_lettering(&luma(plan))).flatten();
        bars
    }

    pub fn exist(&self) -> bool {
        self.inside != [0..self.frame.0, 0..self.frame.1]
    }

    /// The picture's columns and rows on a grid of `size`, widened at each bar by `margin` cells.
    pub fn inside_at(&self, size: Size, margin: f32) -> [Range<usize>; 2] {
        [(0, self.frame.0, size.0), (1, self.frame.1, size.1)].map(|(axis, pixels, cells)| {
            let place = |pixel: usize, margin: f32| {
                let margin = if pixel.is_multiple_of(pixels) { 0.0 } else { margin };
                (pixel as f32 * cells as f32 / pixels as f32 + margin).round() as usize
            };
            let start = place(self.inside[axis].start, -margin).min(cells - 1);
            start..place(self.inside[axis].end, margin).clamp(start + 1, cells)
        })
    }

    /// How far each cell of a grid of `size` is inside the picture, across and down.
    pub fn insets(&self, level: Level, size: Size) -> [Grid; 2] {
        let (inside, places) = (self.inside_at(size, 0.0), Grid::places(level, size));
        [0, 1].map(|axis| {
            let (start, end) = (inside[axis].start as f32, inside[axis].end as f32);
            cells!([place = places[axis]] => min(place - start, end - place))
        })
    }

    /// Continues the picture into the bars, so that they neither darken it nor count as edges.
    pub fn paint_over(&self, plan: &mut [Grid; 3]) {
        if !self.exist() {
            return;
        }
        let [columns, rows] = self.inside_at(plan[0].size, -2.0);
        let reflect = |at: usize, inside: &Range<usize>| {
            inside.start + crate::image::mirror(at as isize - inside.start as isize, inside.len())
        };
        for grid in plan {
            *grid = Grid::from_rows(grid.level, grid.size, |y, out| {
                let row = grid.row(reflect(y, &rows));
                (0..).zip(out).for_each(|(x, out)| *out = row[reflect(x, &columns)]);
            });
        }
    }

    fn find_lettering(&self, luma: &Grid) -> Option<Grid> {
        let ([columns, rows], mut found) = (self.inside_at(luma.size, 4.0), false);
        let lettering = Grid::from_rows(luma.level, luma.size, |y, out| {
            for (x, (out, &shade)) in out.iter_mut().zip(&luma.row(y)[..luma.size.0]).enumerate() {
                let shows = shade > BLACK && !(rows.contains(&y) && columns.contains(&x));
                *out = if shows { shade } else { 0.0 };
                found |= shows;
            }
        });
        found.then_some(lettering)
    }
}

/// The lines between two bars, given the share of each line that is not black. A bar ends in a
/// straight edge, which tells it from a black ground around a subject.
fn between_bars(length: usize, lit: impl Fn(usize) -> f32) -> Range<usize> {
    let widest = (WIDEST * length as f32) as usize;
    let inward = |side: usize, depth: usize| lit([depth, length - 1 - depth][side]);
    let black = [0, 1].map(|side| (0..=widest).take_while(|&at| inward(side, at) < 0.02).count());
    let edge = |side: usize, depth: usize| match depth {
        depth if depth < 2 || depth > widest => 0.0,
        depth => inward(side, depth).max(inward(side, depth + 1)),
    };
    let edges = [0, 1].map(|side| edge(side, black[side]));
    let own = [0, 1].map(|side| if edges[side] > 0.6 { black[side] } else { 0 });
    // Bars come in pairs: one that is plain stands for another beside a dark part of the picture,
    // or with subtitles in it.
    let even = black[0].abs_diff(black[1]) <= 2;
    let has_twin = |side: usize| {
        let (other, depth) = (1 - side, black[side]);
        let mostly_black = || (0..depth - 1).all(|at| inward(other, at) < 0.5);
        let lettered = || black[other] > 0 && edge(other, depth) > 0.6 && mostly_black();
        // A round subject's top is as short as a dark picture's edge, but it widens further in.
        let is_straight = || edges[side] > 0.6 * inward(side, depth + length / 24);
        let has_edge = edges[side] > 0.25 || even && edges[side] > 0.08 && is_straight();
        has_edge && (black[other] + 2 >= depth || lettered())
    };
    let pair = (0..2).filter(|&side| has_twin(side)).map(|side| black[side]).max().unwrap_or(0);
    let [near, far] = [0, 1].map(|side| match even && pair > 0 {
        true => black[side],
        false => own[side].max(pair),
    });
    near..length - far
}
