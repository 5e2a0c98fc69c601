//! Paints a picture that is in memory, and writes it as a PPM file. This needs no FFmpeg.
//!
//! ```sh
//! cargo run --release --no-default-features --example paint_buffer > sunset.ppm
//! ```

use std::io::Write;

use kuwahara::{Channels, Image, ImageMut, Painter, Style};

const WIDTH: usize = 960;
const HEIGHT: usize = 540;

/// A sun behind two hills.
fn sunset(x: f32, y: f32) -> [u8; 3] {
    if y > 420.0 + 40.0 * (x / 130.0).cos() {
        [40, 90, 50]
    } else if y > 330.0 + 60.0 * (x / 170.0).sin() {
        [90, 100, 150]
    } else if (x - 680.0).hypot(y - 240.0) < 70.0 {
        [250, 190, 60]
    } else {
        [(120.0 + y / 3.0) as u8, 160, (230.0 - y / 4.0) as u8]
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let pixel = |at: usize| sunset((at % WIDTH) as f32, (at / WIDTH) as f32);
    let picture: Vec<u8> = (0..WIDTH * HEIGHT).flat_map(pixel).collect();
    let mut painting = vec![0; picture.len()];

    let mut style = Style::default();
    style.set_number("granulation", 1.5)?;
    // For a video, call `paint` on the same painter once for each frame.
    Painter::new(style).paint(
        &Image::new(&picture, WIDTH, HEIGHT, Channels::Rgb)?,
        &mut ImageMut::new(&mut painting, WIDTH, HEIGHT, Channels::Rgb)?,
    )?;

    let mut out = std::io::stdout().lock();
    writeln!(out, "P6 {WIDTH} {HEIGHT} 255")?;
    out.write_all(&painting)?;
    Ok(out.flush()?)
}
