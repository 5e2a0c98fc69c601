//! Every filter straight from its definition, one pixel at a time, for the tests to compare with.

use super::sector::reference::{self as sectors, Canvas};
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

pub(super) fn filter<T: Depth>(filter: &Filter, picture: &PictureBuf<T>) -> PictureBuf<T> {
    let (layout, source) = (picture.layout, Source(picture));
    let mut out = picture.clone();
    let mut full = Vec::new();
    for plane in 0..layout.colours() {
        if filter.kind.blends_sectors() && plane == 0 {
            let pixels = rectangle((0, layout.width as isize - 1), (0, layout.height as isize - 1));
            let peak = f64::from(layout.peak());
            let colour = |&at: &Offset| source.colour(at).map(|c| f64::from(c) / peak);
            let canvas = Canvas { width: layout.width, cells: pixels.iter().map(colour).collect() };
            let sample = |colour: [f64; 3]| colour.map(|c| (c * peak).round().min(peak) as u32);
            full = sectors::filter(filter, &canvas).cells.into_iter().map(sample).collect();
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
