//! The filters that choose one window and take its mean.
//!
//! Each has two steps. [`sums`] slides a window over the tile and gives, for every position, a
//! [`Candidates`] entry: its spread and its mean colour. The filter then keeps the calmest among
//! the positions that it considers. Neither step of `classic` or `mlv` loops over the window.
//! [`narrow`] is a quicker way to the same result for the usual case of `classic`.

mod adaptive;
mod bakker;
mod candidates;
mod classic;
mod gaussian;
mod mean;
mod mlv;
mod narrow;
mod range;
mod sums;

use fearless_simd::Simd;

use super::{Filter, Kind, Tile};
use crate::image::{Depth, Word};
use candidates::Candidates;

pub(super) fn filter<S: Simd, T: Depth>(simd: S, of: &Filter, tile: &Tile<T>, out: &mut Tile<T>) {
    if of.kind == Kind::Classic
        && let Some((tile, out)) = narrow::accept(of.radius, tile, out)
    {
        return narrow::filter(simd, of.radius, tile, out);
    }
    let (x, y) = of.radius;
    let area = match of.kind {
        Kind::Mlv | Kind::Bakker => (2 * x + 1) * (2 * y + 1),
        _ => (x + 1) * (y + 1),
    };
    // A spread is the variance times the area squared, and the variance is at most a quarter of
    // the peak squared. Where that fits 32 bits, so much the faster.
    let largest = tile.guides.len() as u64 * (area as u64 * 255).pow(2) / 4;
    if T::DEPTH == 8 && largest <= u64::from(u32::MAX) {
        filter_with::<S, T, u32>(simd, of, tile, out);
    } else {
        filter_with::<S, T, u64>(simd, of, tile, out);
    }
}

fn filter_with<S: Simd, T: Depth, K: Word>(
    simd: S,
    of: &Filter,
    tile: &Tile<T>,
    out: &mut Tile<T>,
) {
    match of.kind {
        Kind::Classic => classic::filter::<S, T, K>(simd, of.radius, tile, out),
        Kind::Range => range::filter::<S, T, K>(simd, of.radius, tile, out),
        Kind::Gaussian => gaussian::filter(simd, of.radius.0, tile, out),
        Kind::Mlv => mlv::filter::<S, T, K>(simd, of.radius, tile, out),
        Kind::Bakker => bakker::filter::<S, T, K>(simd, of.radius.0, tile, out),
        Kind::Adaptive => adaptive::filter::<S, T, K>(simd, of.radius.0, tile, out),
        Kind::Generalized | Kind::Anisotropic | Kind::Multiscale => {
            unreachable!("these blend sectors")
        }
    }
}
