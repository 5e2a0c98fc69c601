//! Mixing colours from a few pigments. No mixture is neon, as a screen's colours can be.

use crate::grid::{Grid, LUMA, cells};

/// The table's steps along each of red, green and blue.
const STEPS: usize = 17;
/// No glaze is taken to be darker than this.
const LEAST_LIGHT: f32 = 0.05;

pub(in crate::paint::glaze) struct Pigments {
    /// For each colour, the light that its nearest mixture passes. `None` keeps every colour.
    table: Option<Vec<[f32; 4]>>,
    /// How the density of each channel changes, as a share, where a mixture parts into its warm and
    /// its cool pigments. It is 0 if there is only one.
    pub parting: [f32; 3],
}

impl Pigments {
    pub fn new(colours: Option<&[[u8; 3]]>) -> Self {
        let Some(colours) = colours else { return Self { table: None, parting: [0.0; 3] } };
        let density = |sample: u8| -(f32::from(sample) / 255.0).max(LEAST_LIGHT).log2();
        let pigments: Vec<[f32; 3]> = colours.iter().map(|colour| colour.map(density)).collect();
        let entry = |index: usize| {
            let steps = [index / (STEPS * STEPS), index / STEPS % STEPS, index % STEPS];
            let wanted = steps.map(|step| (step as f32 / (STEPS - 1) as f32).max(LEAST_LIGHT));
            let [r, g, b] = nearest(&pigments, wanted).map(|density| (-density).exp2());
            [r, g, b, 0.0]
        };
        let [cool, warm] =
            [[0.445, 0.495, 0.565], [0.555, 0.505, 0.435]].map(|grey| nearest(&pigments, grey));
        let change = [0, 1, 2].map(|c| (cool[c] - warm[c]) / (cool[c] + warm[c] + 1e-3));
        let common = change.iter().sum::<f32>() / 3.0;
        Self {
            table: Some((0..STEPS.pow(3)).map(entry).collect()),
            parting: change.map(|change| change - common),
        }
    }

    /// 1 if hues may be changed as a painter would, and 0 if the footage keeps its own.
    pub fn licence(&self) -> f32 {
        f32::from(self.table.is_some())
    }

    /// The density of the mixture nearest to each colour.
    pub fn mix(&self, colours: [Grid; 3]) -> [Grid; 3] {
        let mixed = match &self.table {
            Some(table) => Grid::from_texel_rows(colours[0].level, colours[0].size, |y, out| {
                let [r, g, b] = colours.each_ref().map(|grid| grid.row(y));
                for (((out, &r), &g), &b) in out.iter_mut().zip(r).zip(g).zip(b) {
                    *out = look_up(table, [r, g, b]);
                }
            }),
            None => colours,
        };
        mixed.map(|light| cells!([log = light.log2()] => -log))
    }
}

#[inline(always)]
fn look_up(table: &[[f32; 4]], [r, g, b]: [f32; 3]) -> [f32; 4] {
    let ((red, r), (green, g), (blue, b)) = (step_and_rest(r), step_and_rest(g), step_and_rest(b));
    let corners = &table[(red * STEPS + green) * STEPS + blue..][..STEPS * STEPS + STEPS + 2];
    between(bilinear(corners, g, b), bilinear(&corners[STEPS * STEPS..], g, b), r)
}

#[inline(always)]
fn step_and_rest(value: f32) -> (usize, f32) {
    let place = value * (STEPS - 1) as f32;
    let step = (place as i32).clamp(0, STEPS as i32 - 2);
    (step as usize, place - step as f32)
}

#[inline(always)]
fn bilinear(corners: &[[f32; 4]], g: f32, b: f32) -> [f32; 4] {
    between(between(corners[0], corners[1], b), between(corners[STEPS], corners[STEPS + 1], b), g)
}

#[inline(always)]
fn between(mut from: [f32; 4], to: [f32; 4], share: f32) -> [f32; 4] {
    for (from, to) in from.iter_mut().zip(to) {
        *from += (to - *from) * share;
    }
    from
}

/// The density of the mixture that is nearest to `wanted` in hue, and then as light as it.
fn nearest(pigments: &[[f32; 3]], wanted: [f32; 3]) -> [f32; 3] {
    // Least squares with no negative amount, one pigment at a time. An error in density shows in
    // proportion to the light that is left.
    let target = wanted.map(|light| -light.log2());
    let (mut amounts, mut density) = (vec![0.0f32; pigments.len()], [0.0f32; 3]);
    for _ in 0..24 {
        for (amount, pigment) in amounts.iter_mut().zip(pigments) {
            let weighed =
                |other: [f32; 3]| (0..3).map(|c| wanted[c] * pigment[c] * other[c]).sum::<f32>();
            let step =
                weighed([0, 1, 2].map(|c| target[c] - density[c])) / (weighed(*pigment) + 1e-4);
            let step = step.max(-*amount);
            *amount += step;
            density = [0, 1, 2].map(|c| density[c] + step * pigment[c]);
        }
    }
    let luma = |light: [f32; 3]| (0..3).map(|c| LUMA[c] * light[c]).sum::<f32>().min(0.999);
    for _ in 0..2 {
        let thicker = luma(wanted).log2() / luma(density.map(|density| (-density).exp2())).log2();
        density = density.map(|density| (density * thicker.clamp(0.5, 2.0)).clamp(0.0, 6.0));
    }
    density
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::available;
    use crate::testing::{grid, random};

    const COLOURS: [[u8; 3]; 3] = [[248, 224, 44], [203, 42, 114], [18, 102, 171]];

    fn densities() -> [[f32; 3]; 3] {
        COLOURS.map(|colour| colour.map(|sample| -(f32::from(sample) / 255.0).log2()))
    }

    /// Mixes the eight colours of the lattice around `colour` afresh, and weighs them by nearness.
    fn plain_mix(colour: [f32; 3]) -> [f32; 3] {
        let (last, mut light) = ((STEPS - 1) as f32, [0.0f32; 3]);
        for corner in 0..8 {
            let steps = [0, 1, 2].map(|c| (colour[c] * last).floor() + (corner >> c & 1) as f32);
            let weight: f32 = (0..3).map(|c| 1.0 - (colour[c] * last - steps[c]).abs()).product();
            let mixed =
                nearest(&densities(), steps.map(|step| (step / last).clamp(LEAST_LIGHT, 1.0)));
            light = [0, 1, 2].map(|c| light[c] + weight * (-mixed[c]).exp2());
        }
        light.map(|light| -light.log2())
    }

    #[test]
    fn the_table_gives_what_mixing_afresh_gives() {
        let (pigments, size) = (Pigments::new(Some(&COLOURS)), (37, 5));
        for (name, level) in available() {
            let mut random = random(4);
            let colours = [(); 3]
                .map(|()| grid(level, size, |_, _| (1.2 * random() as f32 - 0.1).clamp(0.0, 1.0)));
            let fast = pigments.mix(colours.clone());
            for (x, y) in (0..size.0 * size.1).map(|at| (at % size.0, at / size.0)) {
                let [colour, fast] =
                    [&colours, &fast].map(|grids| grids.each_ref().map(|grid| grid.row(y)[x]));
                let plain = plain_mix(colour);
                assert!(
                    (0..3).all(|c| (fast[c] - plain[c]).abs() < 5e-3),
                    "{name}, {colour:?}: {fast:?}, {plain:?}"
                );
            }
        }
    }

    #[test]
    fn a_mixture_of_the_pigments_is_found_again() {
        let (pigments, mut random) = (densities(), random(5));
        for _ in 0..200 {
            let amounts = [(); 3].map(|()| 0.6 * random() as f32);
            let light = [0, 1, 2]
                .map(|c| (-(0..3).map(|own| amounts[own] * pigments[own][c]).sum::<f32>()).exp2());
            let found = nearest(&pigments, light).map(|density| (-density).exp2());
            assert!((0..3).all(|c| (found[c] - light[c]).abs() < 0.01), "{light:?}: {found:?}");
        }
    }
}
