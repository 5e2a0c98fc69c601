//! A frame's luma at several sizes.

use fearless_simd::Level;

use crate::grid::{Curve, Grid, Scratch, Size};

/// How many cells beyond each edge repeat that edge.
pub(super) const PADDING: usize = 12;
/// Halving stops before a side would get shorter than this, or once the longer is this short.
const SHORTEST: usize = 12;
const COARSE_ENOUGH: usize = 64;
/// Takes out the finest detail, which is mostly noise and aliasing, and would bias the flow.
const SOFTENING: f32 = 0.8;

/// What the flow needs of one frame. It serves both pairs that the frame belongs to.
pub(crate) struct Pyramid {
    pub(super) luma: Grid,
    /// The finest first.
    pub(super) octaves: Vec<Octave>,
    /// The mean slope at the coarsest size, which follows the exposure.
    pub(super) contrast: f32,
}

impl Pyramid {
    /// `luma` is from 0 to 1.
    pub fn new(luma: &Grid) -> Self {
        let luma = luma.blur(SOFTENING);
        let (mut octaves, mut smaller) = (vec![Octave::new(&luma)], None);
        loop {
            let last: &Grid = smaller.as_ref().unwrap_or(&luma);
            let (width, height) = last.size;
            if width.min(height) < 2 * SHORTEST || width.max(height) <= COARSE_ENOUGH {
                let contrast = mean(&last.slope());
                return Self { luma, octaves, contrast };
            }
            let half = last.resize((width.div_ceil(2), height.div_ceil(2)), Curve::Linear);
            octaves.push(Octave::new(&half));
            smaller = Some(half);
        }
    }
}

fn mean(grid: &Grid) -> f32 {
    let (width, height) = grid.size;
    (0..height).map(|y| grid.row(y)[..width].iter().sum::<f32>()).sum::<f32>()
        / (width * height) as f32
}

/// The luma at one size, padded so that a patch can hang over the edge.
pub(super) struct Octave {
    pub level: Level,
    pub size: Size,
    pub stride: usize,
    data: Scratch,
}

impl Octave {
    fn new(grid: &Grid) -> Self {
        let (width, height) = grid.size;
        let (stride, rows) = (width + 2 * PADDING, height + 2 * PADDING);
        let mut data = Scratch::new(stride * rows);
        for (y, out) in data.chunks_exact_mut(stride).take(rows).enumerate() {
            let row = &grid.row(y.saturating_sub(PADDING).min(height - 1))[..width];
            out[..PADDING].fill(row[0]);
            out[PADDING..][..width].copy_from_slice(row);
            out[PADDING + width..].fill(row[width - 1]);
        }
        Self { level: grid.level, size: grid.size, stride, data }
    }

    /// All that follows a cell. A square of `side` cells there is moved to lie within the padding.
    #[inline(always)]
    pub fn from(&self, [x, y]: [isize; 2], side: usize) -> &[f32] {
        let inside = |at: isize, length: usize| {
            (at.saturating_add_unsigned(PADDING).max(0) as usize).min(length + 2 * PADDING - side)
        };
        &self.data[inside(y, self.size.1) * self.stride + inside(x, self.size.0)..]
    }
}
