//! Each filter on a 1080p RGB picture, at each depth. `KUWAHARA_SIMD` chooses the instruction set
//! and `RAYON_NUM_THREADS` the threads; `cargo bench` runs them all.
//!
//! These go through the public interface, so they include splitting the channels into planes.

use divan::Bencher;
use kuwahara::{Channels, Filter, Image, ImageMut, Kind, Painter, Sample, Style};

const SIZE: (usize, usize) = (1920, 1080);

fn main() {
    divan::main();
}

/// Soft shapes with grain. `adaptive` and `anisotropic` take longer or shorter by the content.
fn picture<T: TryFrom<u32> + Default>() -> Vec<T> {
    let peak = ((1u32 << (8 * size_of::<T>())) - 1) as f32;
    let sample = |at: usize| {
        let (x, y) = ((at / 3 % SIZE.0) as f32, (at / 3 / SIZE.0) as f32);
        let shape =
            ((x / 37.0).sin() + (y / 23.0 + x / 91.0 + (at % 3) as f32).cos()).clamp(-0.6, 0.6);
        let grain = ((at as u32).wrapping_mul(2_654_435_761) >> 24) as f32 / 255.0;
        T::try_from(((0.45 + 0.5 * shape + 0.05 * grain) * peak) as u32).unwrap_or_default()
    };
    (0..SIZE.0 * SIZE.1 * 3).map(sample).collect()
}

fn time<T: Sample + TryFrom<u32> + Default>(
    bencher: Bencher,
    mut draw: impl FnMut(&Image<T>, &mut ImageMut<T>) -> kuwahara::Result<()>,
) {
    let (pixels, mut out) = (picture::<T>(), picture::<T>());
    let input = Image::new(&pixels, SIZE.0, SIZE.1, Channels::Rgb).unwrap();
    let mut output = ImageMut::new(&mut out, SIZE.0, SIZE.1, Channels::Rgb).unwrap();
    bencher.bench_local(|| draw(&input, &mut output).unwrap());
}

#[divan::bench(types = [u8, u16], args = Kind::ALL, max_time = 1)]
fn filter<T: Sample + TryFrom<u32> + Default>(bencher: Bencher, kind: Kind) {
    time::<T>(bencher, |input, output| Filter::new(kind).apply(input, output));
}

#[divan::bench(args = Style::built_in().map(|style| style.0), max_time = 2)]
fn style(bencher: Bencher, name: &str) {
    let mut painter = Painter::<u8>::new(Style::named(name).unwrap());
    time(bencher, |input, output| painter.paint(input, output));
}
