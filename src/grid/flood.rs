//! Blurring that stops at walls, as colour does in a wet shape. This is the recursive form of the
//! domain transform (Gastal and Oliveira, 2011).

use fearless_simd::{dispatch, f32x4, f32x8, prelude::*};
use fearless_simd_macros::simd;

use super::{Grid, Scratch, cells};

/// How many rows are swept together, to hide each other's latency.
const TOGETHER: usize = 4;

/// How high the wall is between each cell and the next, across and down. Of what meets a wall of
/// height 1, about a third gets through.
pub(crate) struct Walls(pub [Grid; 2]);

impl Walls {
    /// Walls as high as the change of colour times `height`.
    pub fn between([r, g, b]: &[Grid; 3], height: f32) -> Self {
        Self(
            cells!([r, g, b, r2 = r.at(1, 0), g2 = g.at(1, 0), b2 = b.at(1, 0), r3 = r.at(0, 1), g3 = g.at(0, 1), b3 = b.at(0, 1)] => {
                let wall = |[red, green, blue]: [f32; 3]| height * ((red - r).powi(2) + (green - g).powi(2) + (blue - b).powi(2)).sqrt();
                [wall([r2, g2, b2]), wall([r3, g3, b3])]
            }),
        )
    }

    /// Spreads up to four grids by about `reach` cells.
    pub fn flood<const N: usize>(&self, grids: [&Grid; N], reach: f32) -> [Grid; N] {
        const { assert!(N <= 4) };
        let (level, (width, height)) = (grids[0].level, grids[0].size);
        let mut scratch = Scratch::new(4 * width * height);
        let texels = &mut scratch.as_chunks_mut::<4>().0[..width * height];
        for (y, out) in texels.chunks_exact_mut(width).enumerate() {
            let rows = [0, 1, 2, 3].map(|index| &grids[index % N].row(y)[..width]);
            dispatch!(level, simd => pack(simd, out, rows));
        }
        // The second, shorter round wipes out the streaks that the first leaves behind walls.
        for steepness in [1.0, 2.5] {
            let passes = cells!([across = self.0[0], down = self.0[1]] => [pass(across, reach, steepness), pass(down, reach, steepness)]);
            dispatch!(level, simd => sweep(simd, texels, &passes));
        }
        Grid::from_texels(level, (width, height), texels)
    }
}

/// The share of a neighbour that a cell takes.
#[inline(always)]
fn pass(wall: f32, reach: f32, steepness: f32) -> f32 {
    let cost = steepness * (wall + 1.0 / reach);
    1.0 / (1.0 + cost * (1.0 + cost * (0.5 + cost * (1.0 / 6.0))))
}

#[simd]
fn pack<S: Simd>(_: S, out: &mut [[f32; 4]], [a, b, c, d]: [&[f32]; 4]) {
    for ((((out, &a), &b), &c), &d) in out.iter_mut().zip(a).zip(b).zip(c).zip(d) {
        *out = [a, b, c, d];
    }
}

#[inline(always)]
fn take<S: Simd>(simd: S, texel: &mut [f32; 4], from: f32x4<S>, pass: f32) -> f32x4<S> {
    let mixed = from.mul_add(pass, f32x4::from_slice(simd, texel) * (1.0 - pass));
    mixed.store_slice(texel);
    mixed
}

#[simd]
fn sweep<S: Simd>(simd: S, texels: &mut [[f32; 4]], [across, down]: &[Grid; 2]) {
    let (width, height) = across.size;
    let whole = height / TOGETHER * TOGETHER;
    for top in (0..whole).step_by(TOGETHER) {
        sweep_rows::<S, TOGETHER>(simd, &mut texels[top * width..], across, top);
    }
    for top in whole..height {
        sweep_rows::<S, 1>(simd, &mut texels[top * width..], across, top);
    }
    for (y, downward) in
        (0..height - 1).map(|y| (y, true)).chain((0..height - 1).rev().map(|y| (y, false)))
    {
        let (upper, lower) = texels[y * width..][..2 * width].split_at_mut(width);
        let (from, to) = if downward { (upper, lower) } else { (lower, upper) };
        let ((pairs, odd), passes) = (to.as_flattened_mut().as_chunks_mut::<8>(), down.row(y));
        let others = from.as_flattened().as_chunks().0.iter().zip(passes.as_chunks().0);
        for (to, (from, &[left, right])) in pairs.iter_mut().zip(others) {
            let pass = f32x4::splat(simd, left).combine(f32x4::splat(simd, right));
            let own = f32x8::load_array_ref(simd, to);
            (f32x8::load_array_ref(simd, from) - own).mul_add(pass, own).store_array(to);
        }
        if let Ok(last) = odd.try_into() {
            take(simd, last, f32x4::from_slice(simd, &from[width - 1]), passes[width - 1]);
        }
    }
}

#[inline(always)]
fn sweep_rows<S: Simd, const ROWS: usize>(
    simd: S,
    texels: &mut [[f32; 4]],
    across: &Grid,
    top: usize,
) {
    let width = across.size.0;
    let mut rows = texels.chunks_exact_mut(width);
    let mut rows: [_; ROWS] = std::array::from_fn(|_| rows.next().expect("whole rows"));
    let passes: [_; ROWS] = std::array::from_fn(|row| &across.row(top + row)[..width]);
    let mut last = [f32x4::splat(simd, 0.0); ROWS];
    for (last, row) in last.iter_mut().zip(&rows) {
        *last = f32x4::from_slice(simd, &row[0]);
    }
    for x in 1..width {
        for ((last, row), passes) in last.iter_mut().zip(&mut rows).zip(passes) {
            *last = take(simd, &mut row[x], *last, passes[x - 1]);
        }
    }
    for x in (0..width - 1).rev() {
        for ((last, row), passes) in last.iter_mut().zip(&mut rows).zip(passes) {
            *last = take(simd, &mut row[x], *last, passes[x]);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{random, seeded};

    fn plain(grid: &Grid, Walls(walls): &Walls, reach: f32) -> Vec<Vec<f32>> {
        let (width, height) = grid.size;
        let mut cells: Vec<_> = (0..height).map(|y| grid.row(y)[..width].to_vec()).collect();
        for steepness in [1.0, 2.5] {
            for (wall, (dx, dy)) in walls.iter().zip([(1, 0), (0, 1)]) {
                let places = || (0..height - dy).flat_map(|y| (0..width - dx).map(move |x| (x, y)));
                let share = |x: usize, y: usize| pass(wall.row(y)[x], reach, steepness);
                for (x, y) in places() {
                    cells[y + dy][x + dx] += share(x, y) * (cells[y][x] - cells[y + dy][x + dx]);
                }
                for (x, y) in places().rev() {
                    cells[y][x] += share(x, y) * (cells[y + dy][x + dx] - cells[y][x]);
                }
            }
        }
        cells
    }

    proptest! {
        #![proptest_config(seeded(40))]

        #[test]
        fn flooding_equals_the_plain_sweeps(size in (1..40usize, 1..14usize), reach in 1.0..30f32, seed: u64) {
            for (name, level) in crate::simd::available() {
                let mut random = random(seed);
                let mut grid = || Grid::from_rows(level, size, |_, row| row.fill_with(|| random() as f32));
                let (walls, grids) = (Walls([grid(), grid()]), [grid(), grid(), grid()]);
                for (flooded, grid) in walls.flood(grids.each_ref(), reach).iter().zip(&grids) {
                    for (y, row) in plain(grid, &walls, reach).iter().enumerate() {
                        prop_assert!(row.iter().zip(flooded.row(y)).all(|(a, b)| (a - b).abs() < 1e-4), "{}", name);
                    }
                }
            }
        }
    }

    #[test]
    fn colour_runs_up_to_a_wall_and_stops() {
        let level = crate::simd::level().unwrap();
        let [x, _] = Grid::places(level, (60, 9));
        let (drop, side) = (cells!([x] => f32::from(x < 10.0)), cells!([x] => f32::from(x < 30.0)));
        let [flooded] =
            Walls::between(&[side.clone(), side.clone(), side], 30.0).flood([&drop], 30.0);
        assert!(flooded.row(4)[28] > 0.3 && flooded.row(4)[31] < 0.001);
    }
}
