//! Evenly spaced points that travel with the scene. One that is crowded fades out, and a gap gets a
//! new one, so what they carry never stretches.

use crate::grid::{Grid, Size, hash, max, min};

/// The share of its weight that a seed gains or loses in a frame.
const FADE: f32 = 0.125;
/// Lengths in gaps: how near two seeds may come, and how far any place may be from one.
const CROWDED: f32 = 0.4;
const LONELY: f32 = 0.85;
/// How far apart the sites lie at which a new seed may be born.
const STEP: f32 = 0.5;

#[derive(Clone, Copy)]
pub(in crate::paint::glaze) struct Seed {
    pub place: [f32; 2],
    /// From where it is to where its ground lay when its generation was born.
    pub origin: [f32; 2],
    pub weight: f32,
    dying: bool,
    key: u64,
}

impl Seed {
    /// One of this seed's own random numbers, from -1 to 1.
    pub fn whim(&self, which: i64) -> f32 {
        hash(self.key, which, 0)
    }
}

#[derive(Clone)]
pub(in crate::paint::glaze) struct Seeds {
    /// The eldest first.
    pub all: Vec<Seed>,
    size: [f32; 2],
    gap: f32,
    key: u64,
}

impl Seeds {
    /// The same seeds for the same arguments, over a plan of `size` and a margin around it.
    pub fn new(size: Size, gap: f32, key: u64) -> Self {
        let mut seeds = Self { all: Vec::new(), size: [size.0 as f32, size.1 as f32], gap, key };
        seeds.all = Vec::from_iter(seeds.sites(1.0).map(|(column, row, place)| {
            let key = seeds.key_at(column, row, 0);
            let stagger = [if row % 2 == 0 { 0.25 } else { -0.25 }, 0.0];
            let place = [0, 1].map(|axis| {
                place[axis] + gap * (stagger[axis] + 0.27 * hash(key, -1, axis as i64))
            });
            Seed { place, origin: [0.0; 2], weight: 1.0, dying: false, key }
        }));
        seeds.fill_gaps(0, 1.0);
        seeds
    }

    fn key_at(&self, column: i64, row: i64, birth: u64) -> u64 {
        u64::from(hash(self.key ^ birth << 40, column, row).to_bits())
    }

    fn lattice(&self, step: f32) -> [i64; 2] {
        self.size.map(|side| ((side + self.gap) / (step * self.gap)).round() as i64 + 1)
    }

    /// For each site of birth, whether a living seed is near. It is far quicker than a search for each.
    fn covered(&self) -> Vec<bool> {
        let [columns, rows] = self.lattice(STEP);
        let mut covered = vec![false; (columns * rows) as usize];
        for seed in self.all.iter().filter(|seed| !seed.dying) {
            let [x, y] = seed.place.map(|place| (place / self.gap + 0.5) / STEP);
            let around = |at: f32, length: i64| (at as i64 - 1).max(0)..(at as i64 + 3).min(length);
            for row in around(y, rows) {
                for column in around(x, columns) {
                    let distance = (column as f32 - x).powi(2) + (row as f32 - y).powi(2);
                    covered[(row * columns + column) as usize] |=
                        distance < (LONELY / STEP).powi(2);
                }
            }
        }
        covered
    }

    /// A lattice whose step is `step` gaps.
    fn sites(&self, step: f32) -> impl Iterator<Item = (i64, i64, [f32; 2])> + use<> {
        let ([columns, rows], gap, step) = (self.lattice(step), self.gap, step * self.gap);
        let site =
            move |column, row| (column, row, [column, row].map(|at| at as f32 * step - 0.5 * gap));
        (0..rows).flat_map(move |row| (0..columns).map(move |column| site(column, row)))
    }

    /// Moves on to frame `number`. `back` covers the plan, at any size, and is in its own cells.
    pub fn follow(&mut self, back: &[Grid; 2], number: u64) {
        let scale = [back[0].size.0 as f32 / self.size[0], back[0].size.1 as f32 / self.size[1]];
        let back_at = |[x, y]: [f32; 2]| {
            let [across, down] = Grid::sample_all(back.each_ref(), x * scale[0], y * scale[1]);
            [across * scale[0].recip(), down * scale[1].recip()]
        };
        let reach = 0.4 * self.gap;
        for seed in &mut self.all {
            // The flow is known at where things arrive, so first guess where that is.
            let guess = back_at(seed.place);
            let [x, y] = [0, 1].map(|axis| seed.place[axis] - guess[axis]);
            // The median leaves a wide mark with the ground when something small passes over it.
            let [a, b, c] = [back_at([x, y]), back_at([x - reach, y]), back_at([x + reach, y])];
            let [d, e] = [back_at([x, y - reach]), back_at([x, y + reach])];
            for axis in 0..2 {
                let step = median([a[axis], b[axis], c[axis], d[axis], e[axis]]);
                seed.place[axis] -= step;
                seed.origin[axis] += step;
            }
            seed.weight = (seed.weight + if seed.dying { -FADE } else { FADE }).min(1.0);
        }
        let (size, margin) = (self.size, 2.5 * self.gap);
        let is_near = |seed: &Seed| {
            (0..2).all(|axis| (-margin..size[axis] + margin).contains(&seed.place[axis]))
        };
        self.all.retain(|seed| seed.weight > 0.0 && is_near(seed));

        let mut living = Neighbours::new(self);
        for seed in self.all.iter_mut().filter(|seed| !seed.dying) {
            seed.dying = living.nearest(seed.place, CROWDED * self.gap).is_some();
            if !seed.dying {
                living.add(seed);
            }
        }
        self.fill_gaps(number + 1, FADE);
    }

    fn fill_gaps(&mut self, birth: u64, weight: f32) {
        let mut living = Neighbours::new(self);
        self.all.iter().filter(|seed| !seed.dying).for_each(|seed| living.add(seed));
        let mut origin = self.all.first().map_or([0.0; 2], |seed| seed.origin);
        for ((column, row, place), is_covered) in self.sites(STEP).zip(self.covered()) {
            if is_covered || living.nearest(place, LONELY * self.gap).is_some() {
                continue;
            }
            // Taking a neighbour's origin lets wide patterns run on into new ground.
            origin = living.nearest(place, 2.0 * self.gap).map_or(origin, |near| near.origin);
            let seed =
                Seed { place, origin, weight, dying: false, key: !self.key_at(column, row, birth) };
            living.add(&seed);
            self.all.push(seed);
        }
    }
}

/// Unlike a sort, this has no branches.
fn median([a, b, c, d, e]: [f32; 5]) -> f32 {
    let (low, high) = (max(min(a, b), min(c, d)), min(max(a, b), max(c, d)));
    max(min(low, high), min(max(low, high), e))
}

/// Seeds sorted into squares, each a chain through `seeds`.
struct Neighbours {
    side: f32,
    squares: [usize; 2],
    last: Vec<Option<u32>>,
    seeds: Vec<(Seed, Option<u32>)>,
}

impl Neighbours {
    fn new(of: &Seeds) -> Self {
        let squares = of.size.map(|side| (side / of.gap) as usize + 5);
        Self {
            side: of.gap,
            squares,
            last: vec![None; squares[0] * squares[1]],
            seeds: Vec::with_capacity(of.all.len()),
        }
    }

    fn square(&self, place: [f32; 2], offset: f32) -> [usize; 2] {
        [0, 1].map(|axis| {
            (((place[axis] + offset) / self.side + 2.0).max(0.0) as i32 as usize)
                .min(self.squares[axis] - 1)
        })
    }

    fn add(&mut self, seed: &Seed) {
        let [column, row] = self.square(seed.place, 0.0);
        let before = self.last[row * self.squares[0] + column].replace(self.seeds.len() as u32);
        self.seeds.push((*seed, before));
    }

    fn nearest(&self, place: [f32; 2], within: f32) -> Option<&Seed> {
        let ([left, top], [right, bottom]) =
            (self.square(place, -within), self.square(place, within));
        let (mut least, mut found) = (within * within, None);
        for row in top..=bottom {
            for mut link in self.last[row * self.squares[0]..][left..=right].iter().copied() {
                while let Some(index) = link {
                    let (seed, before) = &self.seeds[index as usize];
                    let distance =
                        (seed.place[0] - place[0]).powi(2) + (seed.place[1] - place[1]).powi(2);
                    if distance < least {
                        (least, found) = (distance, Some(seed));
                    }
                    link = *before;
                }
            }
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_site_is_covered_if_a_living_seed_is_near_it() {
        let mut seeds = Seeds::new((130, 70), 12.0, 3);
        for seed in &mut seeds.all {
            seed.place = [seed.place[0] + 20.0 * seed.whim(1), seed.place[1] + 20.0 * seed.whim(2)];
            seed.dying = seed.whim(3) > 0.3;
        }
        let plain = seeds.sites(STEP).map(|(.., [x, y])| {
            let is_near =
                |seed: &Seed| (seed.place[0] - x).hypot(seed.place[1] - y) < LONELY * 12.0;
            seeds.all.iter().any(|seed| !seed.dying && is_near(seed))
        });
        let covered = seeds.covered();
        assert!(covered.contains(&true) && covered.contains(&false));
        assert_eq!(covered, Vec::from_iter(plain));
    }

    #[test]
    fn the_median_is_the_middle_of_every_order() {
        for case in 0..5u32.pow(5) {
            let values = [0, 1, 2, 3, 4].map(|digit| (case / 5u32.pow(digit) % 5) as f32);
            let mut sorted = values;
            sorted.sort_by(f32::total_cmp);
            assert_eq!(median(values), sorted[2], "{values:?}");
        }
    }
}
