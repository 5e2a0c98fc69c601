//! Rows of windows to choose from.

use fearless_simd::Simd;
use fearless_simd_macros::simd;

use super::Word;
use crate::filter::Tile;
use crate::image::Depth;
use crate::simd::{Aligned, LANES};

/// For each position in a row, a window's spread and its mean colour. The colour is packed into
/// one word, so that a choice moves it in one step.
#[derive(Clone)]
pub(super) struct Candidates<K: Word, P: Word> {
    pub spread: Aligned<K>,
    pub mean: Aligned<P>,
}

/// Candidates from some position on.
pub(super) type Tail<'a, K, P> = (&'a [K], &'a [P]);

impl<K: Word, P: Word> Candidates<K, P> {
    /// Room for `length` candidates, and for reading a vector beyond them.
    pub fn new(length: usize) -> Self {
        let length = length.next_multiple_of(LANES) + LANES;
        Self { spread: Aligned::new(length), mean: Aligned::new(length) }
    }

    pub fn at(&self, position: usize) -> Tail<'_, K, P> {
        (&self.spread[position..], &self.mean[position..])
    }

    /// Sets the first `length` entries to the calmer of two. In a tie, `first` wins.
    pub fn choose<S: Simd>(&mut self, simd: S, length: usize, first: Tail<K, P>, then: Tail<K, P>) {
        let length = length.next_multiple_of(LANES);
        let (spread, mean) = (&mut self.spread[..length], &mut self.mean[..length]);
        choose(simd, spread, mean, first, then);
    }

    /// Replaces those of the first `length` entries for which `later` has a calmer one.
    pub fn challenge<S: Simd>(&mut self, simd: S, length: usize, later: Tail<K, P>) {
        let length = length.next_multiple_of(LANES);
        let (spread, mean) = (&mut self.spread[..length], &mut self.mean[..length]);
        challenge(simd, spread, mean, later);
    }

    pub fn copy(&mut self, length: usize, (spread, mean): Tail<K, P>) {
        self.spread[..length].copy_from_slice(&spread[..length]);
        self.mean[..length].copy_from_slice(&mean[..length]);
    }

    /// Turns each of the first `length` entries from the calmest of `from` neighbours into the
    /// calmest of `to`, in as many steps as it takes to double the one into the other.
    pub fn widen<S: Simd>(
        &mut self,
        simd: S,
        spare: &mut Self,
        length: usize,
        mut from: usize,
        to: usize,
    ) {
        while from < to {
            let step = from.min(to - from);
            from += step;
            spare.choose(simd, length + to - from, self.at(0), self.at(step));
            std::mem::swap(self, spare);
        }
    }

    /// Writes the mean colours as row `y` of `out`.
    pub fn write<S: Simd, T: Depth<Packed = P>>(&self, simd: S, out: &mut Tile<T>, y: usize) {
        for plane in 0..out.colours {
            unpack(simd, out.row_mut(plane, y), &self.mean, plane);
        }
    }
}

#[inline(always)]
pub(super) fn pack<T: Depth>([a, b, c]: [u32; 3]) -> T::Packed {
    let bits = T::DEPTH as usize;
    T::Packed::from(a) | T::Packed::from(b) << bits | T::Packed::from(c) << (2 * bits)
}

#[simd]
fn unpack<S: Simd, T: Depth>(_: S, out: &mut [T], packed: &[T::Packed], plane: usize) {
    let shift = plane % 3 * T::DEPTH as usize;
    for (out, &packed) in out.iter_mut().zip(packed) {
        *out = T::truncate((packed >> shift).low());
    }
}

#[simd]
fn choose<S: Simd, K: Word, P: Word>(
    _: S,
    spread: &mut [K],
    mean: &mut [P],
    first: Tail<K, P>,
    then: Tail<K, P>,
) {
    let length = spread.len();
    let (first, then) = (
        first.0[..length].iter().zip(&first.1[..length]),
        then.0[..length].iter().zip(&then.1[..length]),
    );
    let out = spread.iter_mut().zip(mean);
    for (((spread, mean), (&a, &a_mean)), (&b, &b_mean)) in out.zip(first).zip(then) {
        *spread = a.min(b);
        *mean = if b < a { b_mean } else { a_mean };
    }
}

#[simd]
fn challenge<S: Simd, K: Word, P: Word>(_: S, spread: &mut [K], mean: &mut [P], later: Tail<K, P>) {
    let length = spread.len();
    let later = later.0[..length].iter().zip(&later.1[..length]);
    let replace = replacer();
    for ((spread, mean), (&b, &b_mean)) in spread.iter_mut().zip(mean).zip(later) {
        replace(mean, b < *spread, b_mean);
        *spread = b.min(*spread);
    }
}

/// Makes a function that replaces a word if a condition holds. It adds a zero that the compiler
/// cannot see, or that would use AVX2's masked store, which is five times slower on AMD.
#[inline(always)]
pub(super) fn replacer<P: Word>() -> impl Fn(&mut P, bool, P) {
    let zero = std::hint::black_box(P::default());
    #[inline(always)]
    move |word, wanted, new| *word = std::hint::select_unpredictable(wanted, new, *word) | zero
}
