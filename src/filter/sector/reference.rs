//! The filters that blend sectors, straight from their definitions, for the tests to compare with.

use std::f64::consts::PI;

use crate::filter::{Filter, Kind};
use crate::image::mirror;

type Offset = (isize, isize);

/// A picture of colours, structure tensors or spreads.
pub(in crate::filter) struct Canvas<const N: usize = 3> {
    pub width: usize,
    pub cells: Vec<[f64; N]>,
}

impl<const N: usize> Canvas<N> {
    fn new((width, height): (usize, usize), cell: impl Fn(Offset) -> [f64; N]) -> Self {
        let cell = |at: usize| cell(((at % width) as isize, (at / width) as isize));
        Self { width, cells: (0..width * height).map(cell).collect() }
    }

    fn size(&self) -> (usize, usize) {
        (self.width, self.cells.len() / self.width)
    }

    fn at(&self, (x, y): Offset) -> [f64; N] {
        self.cells[mirror(y, self.size().1) * self.width + mirror(x, self.width)]
    }

    /// The weighted mean of some cells.
    fn mean(&self, cells: impl Iterator<Item = (Offset, f64)>) -> [f64; N] {
        let (mut sum, mut total) = ([0.0; N], 0.0);
        for (at, weight) in cells {
            sum.iter_mut().zip(self.at(at)).for_each(|(sum, value)| *sum += weight * value);
            total += weight;
        }
        sum.map(|sum| sum / total)
    }

    fn halved(&self) -> Self {
        let sinc = |x: f64| (PI * x).sin() / (PI * x);
        let lanczos = |offset: isize| match (offset as f64 - 0.5) / 2.0 {
            x if x.abs() < 3.0 => sinc(x) * sinc(x / 3.0),
            _ => 0.0,
        };
        Self::new((self.width.div_ceil(2), self.size().1.div_ceil(2)), |(x, y)| {
            self.mean(
                square(6).map(|(dx, dy)| ((2 * x + dx, 2 * y + dy), lanczos(dx) * lanczos(dy))),
            )
        })
    }

    /// Bilinearly, at a cell of a picture twice the size.
    fn enlarged(&self, (x, y): Offset) -> [f64; N] {
        let taps = |at: isize, length: usize| {
            let place = (at as f64 / 2.0 - 0.25).clamp(0.0, length as f64 - 1.0);
            [(place as isize, 1.0 - place.fract()), (place.ceil() as isize, place.fract())]
        };
        let row = |(y, down)| taps(x, self.width).map(|(x, across)| ((x, y), across * down));
        self.mean(taps(y, self.size().1).into_iter().flat_map(row))
    }
}

fn square(reach: isize) -> impl Iterator<Item = Offset> {
    (-reach..=reach).flat_map(move |y| (-reach..=reach).map(move |x| (x, y)))
}

fn mix(from: [f64; 3], to: [f64; 3], share: f64) -> [f64; 3] {
    [0, 1, 2].map(|c| from[c] + share * (to[c] - from[c]))
}

/// The smoothed xx, xy and yy at a pixel.
fn structure_tensor(picture: &Canvas, (left, top): Offset, sigma: f64) -> [f64; 3] {
    let colour = |(x, y): Offset| picture.at((left + x, top + y));
    let (mut xx, mut xy, mut yy, mut total) = (0.0, 0.0, 0.0, 0.0);
    for (x, y) in square((3.0 * sigma + 0.5) as isize) {
        let weight = (-((x * x + y * y) as f64) / (2.0 * sigma * sigma).max(1e-9)).exp();
        total += weight;
        for c in 0..3 {
            let (mut gx, mut gy) = (0.0, 0.0);
            for (side, share) in [(-1, 0.182), (0, 0.636), (1, 0.182)] {
                gx += share * (colour((x + 1, y + side))[c] - colour((x - 1, y + side))[c]);
                gy += share * (colour((x + side, y + 1))[c] - colour((x + side, y - 1))[c]);
            }
            (xx, xy, yy) = (xx + weight * gx * gx, xy + weight * gx * gy, yy + weight * gy * gy);
        }
    }
    [xx / total, xy / total, yy / total]
}

fn anisotropy([xx, xy, yy]: [f64; 3]) -> f64 {
    (xx - yy).hypot(2.0 * xy) / (xx + yy + 1e-9)
}

/// The blend of one pixel's sectors, and the sum of their deviations.
fn blend(
    filter: &Filter,
    r: f64,
    colour: impl Fn(Offset) -> [f64; 3],
    tensor @ [xx, xy, yy]: [f64; 3],
) -> [f64; 4] {
    let eccentricity = f64::from(filter.eccentricity);
    let across = if eccentricity > 0.0 { 0.5 * (2.0 * xy).atan2(xx - yy) } else { -PI / 2.0 };
    let (tx, ty, stretch) = (-across.sin(), across.cos(), 1.0 + eccentricity * anisotropy(tensor));
    let (zeta, gamma) = (2.0 / r, 3.0 * PI / 16.0);
    let eta = (zeta + gamma.cos()) / gamma.sin().powi(2);
    let reach = (r * stretch).ceil() as isize;
    let mut sectors = [(0.0, [0.0; 3], [0.0; 3]); 8];
    for offset in square(reach) {
        let (dx, dy) = (offset.0 as f64, offset.1 as f64);
        let (u, v) = ((dx * tx + dy * ty) / (r * stretch), (dy * tx - dx * ty) * stretch / r);
        if u * u + v * v > 1.0 + 1e-9 {
            continue;
        }
        let weights: [f64; 8] = std::array::from_fn(|k| {
            let (sin, cos) = (k as f64 * PI / 4.0).sin_cos();
            let (ahead, aside) = (u * cos + v * sin, v * cos - u * sin);
            (ahead + zeta - eta * aside * aside).max(0.0).powi(2)
        });
        let scale = (-PI * (u * u + v * v)).exp() / weights.iter().sum::<f64>();
        for ((total, first, second), weight) in sectors.iter_mut().zip(weights) {
            *total += weight * scale;
            for (c, value) in colour(offset).into_iter().enumerate() {
                first[c] += weight * scale * value;
                second[c] += weight * scale * value * value;
            }
        }
    }
    let (mut blend, mut all_trust, mut spread) = ([0.0; 3], 0.0, 0.0);
    for (total, first, second) in sectors {
        let variances = [0, 1, 2].map(|c| (second[c] / total - (first[c] / total).powi(2)).abs());
        let deviation = variances.iter().map(|variance| variance.sqrt()).sum::<f64>().max(0.02);
        let trust = deviation.powf(-f64::from(filter.sharpness));
        all_trust += trust;
        (0..3).for_each(|c| blend[c] += trust * first[c] / total);
        spread += variances.iter().sum::<f64>().sqrt().max(0.02);
    }
    [blend[0] / all_trust, blend[1] / all_trust, blend[2] / all_trust, spread]
}

/// The colour and the spread, and the structure tensor, at one octave of the pyramid.
fn octave(filter: &Filter, picture: &Canvas, radius: f64, number: i32) -> (Canvas<4>, Canvas) {
    let above = (filter.kind == Kind::Multiscale && radius > 6.0)
        .then(|| octave(filter, &picture.halved(), radius / 2.0, number + 1));
    let merged = Canvas::new(picture.size(), |at| {
        let Some((above, _)) = &above else { return picture.at(at) };
        let [r, g, b, spread] = above.enlarged(at);
        mix([r, g, b], picture.at(at), (spread * 0.5 * 1.25f64.powi(number) - 0.1).clamp(0.0, 1.0))
    });
    let tensors = Canvas::new(picture.size(), |at| {
        let own = structure_tensor(&merged, at, filter.uniformity.into());
        let Some((_, above)) = &above else { return own };
        let above = above.enlarged(at);
        mix(above, own, anisotropy(own) / (anisotropy(own) + anisotropy(above) + 1e-6))
    });
    let radius = if above.is_some() { 6.0 } else { radius };
    let blended = Canvas::new(picture.size(), |(x, y)| {
        blend(filter, radius, |(dx, dy)| merged.at((x + dx, y + dy)), tensors.at((x, y)))
    });
    (blended, tensors)
}

/// Colours are from 0 to 1.
pub(in crate::filter) fn filter(filter: &Filter, picture: &Canvas) -> Canvas {
    let (blended, _) = octave(filter, picture, filter.radius.0 as f64, 0);
    let cells = blended.cells.iter().map(|&[r, g, b, _]| [r, g, b]).collect();
    Canvas { width: picture.width, cells }
}
