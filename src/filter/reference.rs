//! Every filter straight from its definition, one pixel at a time, for the tests to compare with.

use std::f64::consts::PI;

use super::{Filter, Guide, Kind};
use crate::image::{Depth, Model, PictureBuf, mirror};

type Offset = (isize, isize);
type Colour = [u32; 3];

struct Source<'a, T>(&'a PictureBuf<T>);

impl<T: Depth> Source<'_, T> {
    fn colour(&self, (x, y): Offset) -> Colour {
        let layout = self.0.layout;
        let (x, y) = (mirror(x, layout.width), mirror(y, layout.height));
        [0, 1, 2].map(|plane| {
            let plane = plane % layout.colours();
            let (shift, width) = (layout.shift(plane), layout.plane_size(plane).0);
            self.0.planes[plane][(y >> shift.1) * width + (x >> shift.0)].into()
        })
    }

    /// The guide's planes, with zeros for those that it lacks.
    fn guide(&self, at: Offset, guide: Guide, channel: usize) -> Colour {
        let colour @ [r, g, b] = self.colour(at);
        match (self.0.layout.model, guide) {
            (Model::Rgb, Guide::Luma) => [(77 * r + 150 * g + 29 * b + 128) >> 8, 0, 0],
            (Model::Rgb, Guide::Value) => [r.max(g).max(b), 0, 0],
            (Model::Rgb, Guide::Rgb) => colour,
            (Model::Rgb, Guide::Channel) => [colour[channel], 0, 0],
            _ => [r, 0, 0],
        }
    }
}

#[derive(Clone, Copy)]
struct Window {
    mean: Colour,
    /// Spread as a fraction.
    spread: (u128, u128),
}

impl Window {
    fn is_calmer_than(&self, other: &Self) -> bool {
        self.spread.0 * other.spread.1 < other.spread.0 * self.spread.1
    }
}

fn rectangle(xs: (isize, isize), ys: (isize, isize)) -> Vec<Offset> {
    let row = move |y| (xs.0.min(xs.1)..=xs.0.max(xs.1)).map(move |x| (x, y));
    (ys.0.min(ys.1)..=ys.0.max(ys.1)).flat_map(row).collect()
}

fn quadrant(corner: usize, rx: isize, ry: isize) -> Vec<Offset> {
    rectangle((0, [-rx, rx][corner % 2]), (0, [-ry, ry][corner / 2]))
}

fn measure<T: Depth>(
    filter: &Filter,
    source: &Source<T>,
    channel: usize,
    (x, y): Offset,
    offsets: &[Offset],
) -> Window {
    let sigma = 0.3 * (filter.radius.0 as f64 - 1.0) + 0.8;
    let (mut total, mut colour, mut first, mut second) = (0, [0; 3], [0; 3], 0);
    let (mut least, mut most) = ([u32::MAX; 3], [0; 3]);
    for &(dx, dy) in offsets {
        let bell = || (-((dx * dx + dy * dy) as f64) / (2.0 * sigma * sigma)).exp();
        let weight = match filter.kind {
            Kind::Gaussian => (bell() * 2f64.powi(32)) as u128,
            _ => 1,
        };
        let at = (x + dx, y + dy);
        let (sample, guide) = (source.colour(at), source.guide(at, filter.guide, channel));
        total += weight;
        for c in 0..3 {
            colour[c] += weight * u128::from(sample[c]);
            first[c] += weight * u128::from(guide[c]);
            second += weight * u128::from(guide[c]).pow(2);
            (least[c], most[c]) = (least[c].min(guide[c]), most[c].max(guide[c]));
        }
    }
    let scaled = total * second - first.iter().map(|sum| sum * sum).sum::<u128>();
    Window {
        mean: colour.map(|sum| ((2 * sum + total) / (2 * total)) as u32),
        spread: match filter.kind {
            Kind::Range => ((0..3).map(|c| u128::from(most[c] - least[c])).sum(), 1),
            Kind::Gaussian => (scaled, 1),
            _ => (scaled, total * total),
        },
    }
}

/// The chosen window's mean at every pixel, as `channel` sees it.
fn choose_windows<T: Depth>(filter: &Filter, source: &Source<T>, channel: usize) -> Vec<Colour> {
    let (width, height) = (source.0.layout.width, source.0.layout.height);
    let (rx, ry) = (filter.radius.0 as isize, filter.radius.1 as isize);
    let pixels = rectangle((0, width as isize - 1), (0, height as isize - 1));
    let measure = |at, offsets: &[Offset]| measure(filter, source, channel, at, offsets);
    let calmer = |best: Window, next: Window| match next.is_calmer_than(&best) {
        true => next,
        false => best,
    };
    let mut shape = rectangle((-rx, rx), (-ry, ry));
    shape.retain(|(x, y)| filter.kind != Kind::Bakker || x * x + y * y <= rx * rx + rx);
    // A window centred beyond the border is the mirror image of one inside it.
    let centred: Vec<Window> = match filter.kind {
        Kind::Mlv | Kind::Bakker => pixels.iter().map(|&at| measure(at, &shape)).collect(),
        _ => Vec::new(),
    };
    let grown = |at, corner| {
        let mut window = measure(at, &quadrant(corner, 1, 1));
        for size in 2..=rx {
            let larger = measure(at, &quadrant(corner, size, size));
            if window.is_calmer_than(&larger) {
                break;
            }
            window = larger;
        }
        window
    };
    let choose = |&(x, y): &Offset| match filter.kind {
        Kind::Mlv | Kind::Bakker => shape
            .iter()
            .map(|(dx, dy)| centred[mirror(y + dy, height) * width + mirror(x + dx, width)])
            .reduce(calmer),
        Kind::Adaptive => (0..4).map(|corner| grown((x, y), corner)).reduce(calmer),
        _ => (0..4).map(|corner| measure((x, y), &quadrant(corner, rx, ry))).reduce(calmer),
    };
    pixels.iter().map(|at| choose(at).unwrap().mean).collect()
}

/// The angle across the edge at a pixel, and the anisotropy.
fn orientation(colour: impl Fn(Offset) -> [f64; 3], sigma: f64) -> (f64, f64) {
    let reach = (3.0 * sigma + 0.5) as isize;
    let (mut xx, mut xy, mut yy, mut total) = (0.0, 0.0, 0.0, 0.0);
    for (x, y) in rectangle((-reach, reach), (-reach, reach)) {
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
    let anisotropy = (xx - yy).hypot(2.0 * xy) / (xx + yy + 1e-9 * total);
    (0.5 * (2.0 * xy).atan2(xx - yy), anisotropy)
}

fn blend_sectors<T: Depth>(filter: &Filter, source: &Source<T>, (x, y): Offset) -> Colour {
    let peak = f64::from(source.0.layout.peak());
    let colour = |(dx, dy): Offset| source.colour((x + dx, y + dy)).map(|c| f64::from(c) / peak);
    let (r, eccentricity) = (filter.radius.0 as f64, f64::from(filter.eccentricity));
    let (across, anisotropy) = match eccentricity > 0.0 {
        true => orientation(colour, filter.uniformity.into()),
        false => (-PI / 2.0, 0.0),
    };
    let (tx, ty, stretch) = (-across.sin(), across.cos(), 1.0 + eccentricity * anisotropy);
    let (zeta, gamma) = (2.0 / r, 3.0 * PI / 16.0);
    let eta = (zeta + gamma.cos()) / gamma.sin().powi(2);
    let reach = (r * stretch).ceil() as isize;
    let mut sectors = [(0.0, [0.0; 3], [0.0; 3]); 8];
    for offset in rectangle((-reach, reach), (-reach, reach)) {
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
    let (mut blend, mut all_trust) = ([0.0; 3], 0.0);
    for (total, first, second) in sectors {
        let deviation = |c: usize| (second[c] / total - (first[c] / total).powi(2)).abs().sqrt();
        let deviation = (0..3).map(deviation).sum::<f64>().max(0.02);
        let trust = deviation.powf(-f64::from(filter.sharpness));
        all_trust += trust;
        (0..3).for_each(|c| blend[c] += trust * first[c] / total);
    }
    blend.map(|sum| (sum / all_trust * peak).round() as u32)
}

pub(super) fn filter<T: Depth>(filter: &Filter, picture: &PictureBuf<T>) -> PictureBuf<T> {
    let (layout, source) = (picture.layout, Source(picture));
    let mut out = picture.clone();
    let mut full = Vec::new();
    for plane in 0..layout.colours() {
        if filter.kind.blends_sectors() && plane == 0 {
            let pixels = rectangle((0, layout.width as isize - 1), (0, layout.height as isize - 1));
            full = pixels.iter().map(|&at| blend_sectors(filter, &source, at)).collect();
        } else if plane == 0 || filter.guide == Guide::Channel {
            full = choose_windows(filter, &source, plane);
        }
        let (shift, width) = (layout.shift(plane), layout.plane_size(plane).0);
        for (index, sample) in out.planes[plane].iter_mut().enumerate() {
            let (left, top) = ((index % width) << shift.0, (index / width) << shift.1);
            let xs = [left, (left + shift.0 as usize).min(layout.width - 1)];
            let ys = [top, (top + shift.1 as usize).min(layout.height - 1)];
            let row = |y: usize| xs.map(|x| full[y * layout.width + x][plane]);
            *sample = T::truncate((ys.map(row).as_flattened().iter().sum::<u32>() + 2) / 4);
        }
    }
    out
}
