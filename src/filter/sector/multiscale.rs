//! The anisotropic filter from coarse to fine over a pyramid (Kyprianidis, 2011).
//!
//! Before an octave is filtered, the result of the one above replaces it wherever that one's
//! sectors were calm. So plain areas are merged over a long way, and edges come from the picture
//! itself. Each octave's structure tensor is mixed with the one above, by their anisotropies.

use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;
use rayon::prelude::*;

use super::octave::{Enlarger, Octave, Source, TILE};
use super::orientation::{Tensor, anisotropy, at};
use super::surroundings::{Place, Surroundings};
use super::{Blended, Sectors, write_row};
use crate::filter::{Filter, Tile};
use crate::image::{Depth, Picture, PictureMut, colour};
use crate::simd::Aligned;
use crate::simd::math::store;

/// The radius at every octave but the coarsest, which has from half of this to all of it.
pub(in crate::filter) const RADIUS: usize = 6;
/// An octave keeps `spread × SCALE × GROWTH^octave − THRESHOLD` of its own colour.
const SCALE: f32 = 0.5;
const GROWTH: f32 = 1.25;
const THRESHOLD: f32 = 0.1;

/// The planes of a filtered octave, after red, green and blue.
const SPREAD: usize = 3;
const TENSOR: usize = 4;

/// Filters the colour planes. The radius is above [`RADIUS`].
pub(in crate::filter) fn filter<T: Depth>(
    filter: &Filter,
    level: Level,
    input: &Picture<T>,
    out: &mut PictureMut<T>,
) {
    let (mut sources, mut radius) = (vec![Source::Whole(input)], filter.radius.0 as f32);
    while radius > RADIUS as f32 {
        sources.push(Source::Halved(sources[sources.len() - 1].halve(level)));
        radius /= 2.0;
    }
    let mut above = None;
    for (octave, source) in sources.drain(1..).enumerate().rev() {
        let sectors = Sectors { measures: true, ..Sectors::new(filter, radius, None) };
        let (size, margin) = (source.size(), super::reach(filter, radius));
        above = Some(Octave::from_tiles(size, TENSOR + 3, TILE, margin, |place, put| {
            let around = source.surroundings(level, place);
            let mut take = |y: usize, blended: &Blended, tensor: Option<&Tensor>| {
                let planes = blended.iter().chain(tensor.into_iter().flatten());
                planes.enumerate().for_each(|(plane, row)| put(plane, y, row));
            };
            let guidance = (above.as_ref(), size, octave + 1);
            dispatch!(level, simd => refine(simd, &sectors, around, guidance, &mut take));
        }));
        radius = RADIUS as f32;
    }

    let (layout, margin) = (&input.layout, super::reach(filter, radius));
    let (sectors, size) = (Sectors::new(filter, radius, None), sources[0].size());
    let from_rgb = colour::from_rgb(layout);
    out.bands(TILE.1).into_par_iter().for_each_init(Tile::default, |after, (top, mut band)| {
        for left in (0..size.0).step_by(TILE.0) {
            let own = (TILE.0.min(size.0 - left), band.layout.height);
            let place = Place { origin: (left, top), size: own, margin };
            let around = sources[0].surroundings(level, place);
            after.reshape(own, (0, 0), layout.colours());
            dispatch!(level, simd => {
                refine(simd, &sectors, around, (above.as_ref(), size, 0), &mut |y, blended, _| {
                    write_row(simd, after, y, blended, (from_rgb, layout));
                });
                after.store(simd, &mut band, left);
            });
        }
    });
}

/// Filters one tile of an octave of `size`, under the guidance of the filtered octave `above`.
fn refine<S: Simd>(
    simd: S,
    sectors: &Sectors,
    mut around: Surroundings,
    (above, size, octave): (Option<&Octave>, (usize, usize), usize),
    take: &mut dyn FnMut(usize, &Blended, Option<&Tensor>),
) {
    let Some(above) = above else { return sectors.blend(simd, around, &mut |_, _| {}, take) };
    let (place, stride) = (around.place, around.stride);
    let mut enlarger = Enlarger::new(above, size, place);
    let mut rows = [(); 3].map(|()| Aligned::new(stride));
    let scale = SCALE * GROWTH.powi(octave as i32);
    for y in 0..place.rows() {
        let [spread, coarse, _] = &mut rows;
        enlarger.row(simd, SPREAD, y, spread);
        for (plane, own) in around.planes[..3].iter_mut().enumerate() {
            enlarger.row(simd, plane, y, coarse);
            merge(simd, &mut own[y * stride..][..stride], coarse, spread, scale);
        }
    }
    let mut enlarger = Enlarger::new(above, size, Place { margin: 0, ..place });
    let mut steer = |y: usize, own: &mut Tensor| {
        (TENSOR..).zip(&mut rows).for_each(|(plane, row)| enlarger.row(simd, plane, y, row));
        mix_tensors(simd, own, &rows);
    };
    sectors.blend(simd, around, &mut steer, take);
}

#[simd]
fn merge<S: Simd>(_: S, own: &mut [f32], coarse: &[f32], spread: &[f32], scale: f32) {
    for ((own, coarse), spread) in own.iter_mut().zip(coarse).zip(spread) {
        *own = coarse + (*own - coarse) * (spread * scale - THRESHOLD).clamp(0.0, 1.0);
    }
}

#[simd]
fn mix_tensors<S: Simd>(simd: S, own: &mut Tensor, above: &Tensor) {
    for x in (0..own[0].len()).step_by(S::f32s::LEN) {
        let (fine, coarse) = (at(simd, own, x), at(simd, above, x));
        let (strength, other) = (anisotropy(simd, fine), anisotropy(simd, coarse));
        let share = strength / (strength + other + 1e-6);
        for ((out, fine), coarse) in own.iter_mut().zip(fine).zip(coarse) {
            store((fine - coarse).mul_add(share, coarse), out, x);
        }
    }
}
