use super::*;
use crate::simd::available;
use crate::testing::random;

const FRAMES: [Size; 3] = [(45, 31), (3, 40), (70, 1)];

/// Seeds as a long shot leaves them: off their sites, far from their origins, and part faded.
fn strewn(size: Size) -> Seeds {
    let (mut seeds, mut random) = (Seeds::new(size, PATCH_GAP, 5), random(1));
    for seed in &mut seeds.all {
        seed.place = seed.place.map(|place| place + 30.0 * (random() as f32 - 0.5));
        seed.origin = [(); 2].map(|()| 400.0 * (random() as f32 - 0.5));
        seed.weight = 0.1 + 0.9 * random() as f32;
    }
    seeds
}

fn share(seed: &Seed, [x, y]: [f32; 2]) -> f32 {
    let distance = (x - seed.place[0]).hypot(y - seed.place[1]) / REACH;
    (1.0 - distance * distance).max(0.0).powi(2)
}

fn plain_noise(
    textures: &Textures,
    seeds: &Seeds,
    cell: Size,
    scale: [f32; 2],
    lane: usize,
) -> f32 {
    let (mut sum, mut weights) = (0.0, 1e-5);
    for seed in &seeds.all {
        let [x, y] = [(cell.0, 0), (cell.1, 1)]
            .map(|(at, axis)| at as f32 + seed.origin[axis] * scale[axis]);
        let corner = |(right, down): (f32, f32)| {
            let (column, row) = (x.floor() + right, y.floor() + down);
            let (width, height) = textures.size;
            let at = mirror(row as isize, height) * width + mirror(column as isize, width);
            textures.texels[16 * at + lane] * (1.0 - (x - column).abs()) * (1.0 - (y - row).abs())
        };
        let value = match lane.checked_sub(ORIGIN) {
            Some(axis) => seed.origin[axis],
            None => [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (1.0, 1.0)].map(corner).iter().sum(),
        };
        let middle = [(cell.0 as f32 + 0.5) / scale[0], (cell.1 as f32 + 0.5) / scale[1]];
        let weight = seed.weight * share(seed, middle);
        (sum, weights) = (sum + weight * value, weights + weight);
    }
    sum / weights
}

#[test]
fn noises_are_the_weighted_mean_of_every_patch() {
    for ((name, level), frame) in
        available().into_iter().flat_map(|set| FRAMES.map(|frame| (set, frame)))
    {
        let sizes = Sizes::new(frame);
        let (size, seeds) = (sizes.half_plan, strewn(sizes.plan));
        let scale = [size.0 as f32 / sizes.plan.0 as f32, size.1 as f32 / sizes.plan.1 as f32];
        let textures = Textures::new(level, size, 1.0, 3);
        let (mut fast, mut rows) =
            (vec![[1.0; 16]; size.0 * size.1], textures.noises(&seeds, &sizes));
        fast.chunks_mut(size.0).enumerate().for_each(|(y, row)| rows(y, row));
        for (at, texel) in fast.iter().enumerate() {
            for (lane, fast) in texel[..WEIGHT].iter().enumerate() {
                let plain = plain_noise(&textures, &seeds, (at % size.0, at / size.0), scale, lane);
                let most = if lane < ORIGIN { 2e-3 } else { 0.05 };
                assert!((fast - plain).abs() < most, "{name}, {frame:?}, {at}: {fast}, {plain}");
            }
        }
    }
}

fn plain_grain(texture: &Grid, seeds: &Seeds, cell: [f32; 2]) -> f32 {
    let (mut sum, mut power) = (0.0, 1e-6);
    for seed in &seeds.all {
        let weight = seed.weight * share(seed, cell.map(|at| at + 0.5)).powi(2);
        if weight > 0.0 {
            let room = 0.5 * (GRAIN - PATCH - 16) as f32;
            let [x, y] = [0, 1].map(|axis| {
                let middle = 2.0 + room * (1.0 + seed.whim(axis as i64)) + 0.5 * PATCH as f32;
                middle + cell[axis] - seed.place[axis]
            });
            for (row, down) in (y as usize - 1..).zip(catmull_rom(y.fract())) {
                for (column, across) in (x as usize - 1..).zip(catmull_rom(x.fract())) {
                    sum += weight * down * across * texture.row(row)[column];
                }
            }
            power += weight * weight;
        }
    }
    sum / f32::sqrt(power)
}

#[test]
fn grain_is_the_sum_of_every_patch_at_even_contrast() {
    for ((name, level), frame) in
        available().into_iter().flat_map(|set| FRAMES.map(|frame| (set, frame)))
    {
        let size = Sizes::new(frame).plan;
        let (textures, seeds) = (Textures::new(level, size, 1.0, 3), strewn(size));
        let fast = textures.grain(&seeds, size);
        for (x, y) in (0..size.0 * size.1).map(|at| (at % size.0, at / size.0)) {
            let (fast, plain) =
                (fast.row(y)[x], plain_grain(&textures.grain, &seeds, [x as f32, y as f32]));
            assert!((fast - plain).abs() < 2e-3, "{name}, {frame:?}, {x}, {y}: {fast}, {plain}");
        }
    }
}

#[test]
fn a_fade_restores_each_noise_by_its_own_size() {
    let mut random = random(2);
    let mut texels = || -> Vec<Texel> {
        let mut texel = |spread: f32| std::array::from_fn(|_| spread * (random() as f32 - 0.5));
        [0.5, 4.0, 30.0, 200.0].map(&mut texel).into()
    };
    for ((name, level), youth) in
        available().into_iter().flat_map(|set| [0.0, 0.3, 0.5, 1.0].map(|youth| (set, youth)))
    {
        let (younger, older, (young, old)) = (texels(), texels(), (youth * FRAC_PI_2).sin_cos());
        let (mut faded, mut apart) = (younger.clone(), [0.0; 4]);
        dispatch!(level, simd => fade_row(simd, &mut faded, &older, &mut apart, [young, old]));
        for (at, (a, b)) in younger.iter().zip(&older).enumerate() {
            let slip = (a[ORIGIN] - b[ORIGIN]).hypot(a[ORIGIN + 1] - b[ORIGIN + 1]);
            assert!((apart[at] - slip).abs() < 1e-3, "{name}");
            for (lane, (feature, ..)) in RECIPES.into_iter().enumerate() {
                let plain =
                    (young * a[lane] + old * b[lane]) * restoring([young, old], slip / feature);
                assert!((faded[at][lane] - plain).abs() < 1e-3, "{name}, {youth}, {lane}");
            }
        }
    }
}
