//! The only pass at full size: layers of pigment meet the paper.
//!
//! The layers are enlarged a row at a time. Edges, rims and lines are drawn after that, from the
//! enlarged values, so they are sharp at any size.

use fearless_simd::{dispatch, prelude::*};
use fearless_simd_macros::simd;
use rayon::prelude::*;

use super::paper::Paper;
use super::pigment::{GLAZES, Layers};
use crate::grid::{Curve, LUMA, Resampler};
use crate::image::rows::RgbRows;
use crate::image::{Depth, PictureMut};
use crate::paint::sheet::{INK, ground, read_texture, texel, texture_row};
use crate::paint::sizes::Sizes;
use crate::paint::style::Effects;
use crate::simd::math::{exp2, load, splat, store, unit};
use crate::simd::{Aligned, LANES};

/// The density of graphite.
const PENCIL: [f32; 3] = [0.95, 0.97, 0.88];

/// One row of everything that a pixel depends on.
struct Row<'a> {
    density: [&'a [f32]; 3],
    soft: &'a [f32],
    bounds: [&'a [f32]; 2],
    contour: &'a [f32],
    glaze: &'a [f32],
    spacing: &'a [f32],
    plain: &'a [f32],
    detail: &'a [f32],
    accents: &'a [f32],
    surface: &'a Surface,
}

impl Row<'_> {
    #[inline(always)]
    fn cut_to(&self, span: usize) -> Self {
        let ([red, green, blue], [low, high]) = (self.density, self.bounds);
        Self {
            density: [&red[..span], &green[..span], &blue[..span]],
            soft: &self.soft[..span],
            bounds: [&low[..span], &high[..span]],
            contour: &self.contour[..span],
            glaze: &self.glaze[..span],
            spacing: &self.spacing[..span],
            plain: &self.plain[..span],
            detail: &self.detail[..span],
            accents: &self.accents[..span],
            surface: self.surface,
        }
    }
}

/// One row of the paper's textures.
struct Surface {
    tooth: Aligned<f32>,
    relief: Aligned<f32>,
    rag: Aligned<f32>,
    blooms: Aligned<f32>,
    cover: Aligned<f32>,
    bristles: Aligned<f32>,
}

impl Surface {
    fn new(span: usize) -> Self {
        let [tooth, relief, rag, blooms, mut cover, bristles] = [span; 6].map(Aligned::new);
        // With no border, the paint covers everything.
        cover.fill(9.0);
        Self { tooth, relief, rag, blooms, cover, bristles }
    }

    #[inline(always)]
    fn read<S: Simd>(&mut self, simd: S, paper: &Paper, direction: Option<[&[f32]; 2]>, y: usize) {
        for (out, texture) in [
            (&mut self.tooth, Some(&paper.tooth)),
            (&mut self.relief, Some(&paper.sheet.relief)),
            (&mut self.rag, Some(&paper.rag)),
            (&mut self.blooms, paper.blooms.as_ref()),
            (&mut self.cover, paper.sheet.cover.as_ref()),
        ] {
            if let Some(texture) = texture {
                read_texture(simd, out, texture_row(texture, y));
            }
        }
        if let (Some(direction), Some(marks)) = (direction, &paper.bristles) {
            let marks = marks.each_ref().map(|texture| texture_row(texture, y));
            choose_bristles(simd, &mut self.bristles, direction, marks);
        }
    }
}

/// Enlarges the layers to the frame's size.
struct Enlargers {
    cubic: Resampler,
    linear: Resampler,
    accents: Option<Resampler>,
    /// The frame's rows to one of the wash.
    zoom: f32,
}

pub(super) fn lay<T: Depth>(
    layers: &Layers,
    effects: &Effects,
    paper: &Paper,
    out: &mut PictureMut<T>,
) {
    let Sizes { frame, wash, .. } = paper.sizes;
    let by = Enlargers {
        cubic: Resampler::new(wash, frame, Curve::Cubic),
        linear: Resampler::new(wash, frame, Curve::Linear),
        accents: layers.accents.as_ref().map(|grid| Resampler::new(grid.size, frame, Curve::Cubic)),
        zoom: frame.1 as f32 / wash.1 as f32,
    };
    // Each band enlarges three rows of the layers that its neighbour does too.
    let bands = out.bands(((34.0 * by.zoom) as usize).max(16)).into_par_iter();
    bands.for_each(|(top, band)| lay_band(layers, effects, paper, &by, top, band));
}

fn lay_band<T: Depth>(
    layers: &Layers,
    effects: &Effects,
    paper: &Paper,
    by: &Enlargers,
    top: usize,
    mut out: PictureMut<T>,
) {
    let rows = top..top + out.layout.height;
    let cubic = |grid| by.cubic.band(grid, rows.clone());
    let linear = |grid| by.linear.band(grid, rows.clone());
    let mut density = layers.density.each_ref().map(cubic);
    let mut smooth = [&layers.soft, &layers.glaze, &layers.contour].map(cubic);
    let mut bounds = layers.bounds.each_ref().map(linear);
    let mut rough = [&layers.spacing, &layers.plain, &layers.detail].map(linear);
    let mut direction = layers.direction.as_ref().map(|grids| grids.each_ref().map(linear));
    let accents = layers.accents.as_ref().zip(by.accents.as_ref());
    let mut accents = accents.map(|(grid, by)| by.band(grid, rows.clone()));
    let span = out.layout.width.next_multiple_of(LANES);
    let zeros = Aligned::new(span);
    let mut surface = Surface::new(span);
    let mut painted = RgbRows::new(span);
    for y in rows {
        let [soft, glaze, contour] = smooth.each_mut().map(|band| band.row(y));
        let [spacing, plain, detail] = rough.each_mut().map(|band| band.row(y));
        let density = density.each_mut().map(|band| band.row(y));
        let bounds = bounds.each_mut().map(|band| band.row(y));
        let accents = accents.as_mut().map_or(&zeros[..], |band| band.row(y));
        let direction = direction.as_mut().map(|bands| bands.each_mut().map(|band| band.row(y)));
        dispatch!(layers.soft.level, simd => surface.read(simd, paper, direction, y));
        let surface = &surface;
        let row =
            Row { density, soft, bounds, contour, glaze, spacing, plain, detail, accents, surface };
        dispatch!(layers.soft.level, simd => {
            paint_row(simd, &row, effects, by.zoom, painted.row(y));
            painted.write(simd, &mut out, y - top);
        });
    }
}

/// Blends the two sets of marks that run nearest to the forms.
#[simd]
fn choose_bristles<S: Simd>(
    _: S,
    out: &mut [f32],
    [cos, sin]: [&[f32]; 2],
    [a, b, c, d]: [&[u8]; 4],
) {
    let marks = a.iter().zip(b).zip(c).zip(d);
    for (((out, &cos), &sin), (((&a, &b), &c), &d)) in out.iter_mut().zip(cos).zip(sin).zip(marks) {
        let straight = cos * cos * texel(if cos > 0.0 { a } else { c });
        *out = straight + sin * sin * texel(if sin > 0.0 { b } else { d });
    }
}

#[simd]
fn paint_row<S: Simd>(
    simd: S,
    row: &Row,
    effects: &Effects,
    zoom: f32,
    out: &mut [Aligned<f32>; 3],
) {
    let e = *effects;
    let one = splat(simd, 1.0);
    let ground = ground(e.tint);
    // Nothing is drawn sharper than a pixel, or it would be jagged.
    let keenness = zoom.min(3.5);
    let line_width = (0.095 + 0.04 * e.ink).max(0.2 / zoom);
    // Rows of one length share one bounds check.
    let span = out[0].len();
    let Surface { tooth, relief, rag, blooms, cover, bristles } = row.surface;
    let (tooth, relief, rag) = (&tooth[..span], &relief[..span], &rag[..span]);
    let (bloom, cover, bristles) = (&blooms[..span], &cover[..span], &bristles[..span]);
    let row = row.cut_to(span);
    let [red, green, blue] = out;
    let [first, second, third] = [&mut red[..span], &mut green[..span], &mut blue[..span]];

    // The processor overlaps the steps of short loops far better than those of one long one. Each
    // leaves its results in `out` for the next.
    for x in (0..span).step_by(S::f32s::LEN) {
        let (tooth, rag) = (load(simd, tooth, x), load(simd, rag, x));
        let mut tone = splat(simd, 0.0);
        for (row, share) in row.density.iter().zip(LUMA) {
            tone = load(simd, row, x).max(0.0).mul_add(share, tone);
        }
        let soft = load(simd, row.soft, x);
        let (low, high) = (load(simd, row.bounds[0], x), load(simd, row.bounds[1], x));

        // Across an edge, `side` runs from about -0.25 on the light side to 0.25 on the dark one.
        let jump = high - low;
        let side = (tone - soft) / (jump + 0.01);
        let ragged = side + rag.mul_add(0.03, tooth * 0.022);
        let hard = (ragged * jump).mul_add(1.1 * keenness, tone).max(low).min(high);
        let loose = one - load(simd, row.detail, x);
        store(tone, first, x);
        store(side, second, x);
        store((hard - tone).mul_add(loose * e.crispness, tone), third, x);
    }

    for x in (0..span).step_by(S::f32s::LEN) {
        let (tooth, rag, amount) = (load(simd, tooth, x), load(simd, rag, x), load(simd, third, x));
        let (soft, loose) = (load(simd, row.soft, x), one - load(simd, row.detail, x));
        let gathered = (amount - soft).max(0.0).min(0.25) * loose.mul_add(0.6, 0.3) * e.edges;

        // Each glaze is even, and ends in a rim of one width however gently the tone changes.
        let spacing = load(simd, row.spacing, x);
        let glaze = load(simd, row.glaze, x) + rag.mul_add(0.55, tooth * 0.16) / spacing;
        let within = glaze - glaze.floor();
        let inside = within * spacing;
        let arrived = unit::<S>(inside * (0.45 * keenness));
        let rim = arrived / inside.mul_add(inside * 0.7, 1.0);
        let step = (arrived - within - 0.5).mul_add(0.55, rim * 0.3);
        let room = unit::<S>(spacing.mul_add(0.25, -0.5));
        let glazed = step * room * amount.max(0.0).sqrt() * (2.0 / GLAZES * e.glazes);
        store(amount + (glazed + gathered), third, x);
    }

    for x in (0..span).step_by(S::f32s::LEN) {
        let (tooth, rag) = (load(simd, tooth, x), load(simd, rag, x));
        let (tone, amount) = (load(simd, first, x), load(simd, third, x));
        let accent = load(simd, row.accents, x) * amount.mul_add(1.6, 1.2);
        let settled =
            rag.mul_add(0.3, tooth) * (-0.085 * e.granulation) / amount.mul_add(0.25, 1.0);
        let stain = load(simd, bloom, x) * load(simd, row.plain, x).mul_add(0.75, 0.25);
        let strength = stain.mul_add(0.11 * e.blooms, settled + 1.0);
        let factor = ((amount + accent).max(0.0) + 0.01) / (tone + 0.01) * strength;

        // The lights are left as bare paper.
        let [r, g, b] = row.density;
        let deepest = load(simd, r, x).max(load(simd, g, x)).max(load(simd, b, x)).max(0.0);
        let deepest = deepest * (amount + 0.01) / (tone + 0.01);
        let reserve = rag.mul_add(0.04, tooth.mul_add(0.05, 1.0)) * (0.1 * e.highlights);
        store(factor, first, x);
        store(unit::<S>((deepest - reserve).mul_add(45.0, 1.0)), third, x);
    }

    // So are the margin, and slivers beside contours.
    for x in (0..span).step_by(S::f32s::LEN) {
        let (tooth, mut kept) = (load(simd, tooth, x), load(simd, third, x));
        let (mut covered, mut graphite, mut ink) = (one, splat(simd, 0.0), splat(simd, 0.0));
        if e.border > 0.0 {
            let margin = tooth.mul_add(0.5, load(simd, cover, x) * 1.5);
            covered = unit::<S>(margin * 1.5);
            kept = kept * covered * unit::<S>(margin.mul_add(-0.4, 1.0)).mul_add(0.3, 1.0);
        }
        let contour = unit::<S>(load(simd, row.contour, x));
        if contour.simd_gt(0.0).any_true() {
            let (rag, side) = (load(simd, rag, x), load(simd, second, x));
            let sliver = rag.mul_add(0.05, -0.02) + tooth * 0.02 - (side + 0.14).abs() * 0.6;
            kept *= (unit::<S>(sliver * 25.0) * contour).mul_add(-e.gaps, 1.0);
            let line = rag.mul_add(0.012, side).abs().mul_add(-1.25 / line_width, 1.25);
            let line = unit::<S>(line) * covered;
            graphite = line * contour * unit::<S>(tooth.mul_add(0.22, 0.7)) * e.pencil;
            if e.ink > 0.0 {
                ink = unit::<S>((line * contour.sqrt()).mul_add(2.4, -0.45)) * e.ink;
            }
        }
        let factor = load(simd, first, x) * kept;
        for (channel, out) in [&mut *first, second, third].into_iter().enumerate() {
            let drawn = graphite.mul_add(PENCIL[channel], ink * INK[channel]);
            store(load(simd, row.density[channel], x).max(0.0).mul_add(factor, drawn), out, x);
        }
    }

    for x in (0..span).step_by(S::f32s::LEN) {
        let mut marks = splat(simd, 0.0);
        if e.strokes > 0.0 {
            let margin = load(simd, tooth, x).mul_add(0.5, load(simd, cover, x) * 1.5);
            marks = load(simd, bristles, x) * (0.045 * e.strokes) * unit::<S>(margin * 1.5);
        }
        let lit = load(simd, relief, x).mul_add(0.011, marks + 1.0);
        for (out, ground) in [&mut *first, second, third].into_iter().zip(ground) {
            store(exp2(simd, -load(simd, out, x)).mul_add(lit * ground, marks * 0.2), out, x);
        }
    }
}
