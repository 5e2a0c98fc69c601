//! The mask, the focus, the strength and painting in. Each is judged against the footage and the
//! plain painting, so that no test depends on a style's look.

mod mask;
mod timing;
mod work;

use std::ops::Range;

use crate::lab::Lab;

/// One of each technique, and a filter alone.
const WAYS: [&str; 3] = ["--style watercolor", "--style wash", "--filter classic --radius 9"];

/// Of `photo.png`.
const SIDE: usize = 256;

/// With `photo.png`, a portrait, and `right.png`, a mask of another shape whose right half is white.
fn studio() -> Lab {
    let lab = Lab::new();
    for name in ["still.png", "clip.mp4"] {
        lab.write(name, std::fs::read(format!("samples/{name}")).unwrap());
    }
    lab.ffmpeg(&format!("-i still.png -vf scale={SIDE}:{SIDE} -pix_fmt rgb24 photo.png"));
    draw(&lab, "255*gte(X,W/2)", "-frames:v 1 right.png");
    lab
}

/// Makes grey pictures, ten a second, from a formula.
fn draw(lab: &Lab, shade: &str, output: &str) {
    lab.ffmpeg(&format!("-f lavfi -i color=s=300x100:r=10,format=gray,geq='{shade}' {output}"));
}

/// Adds `in.mkv`: a second of real footage at 25 frames a second, 160x90.
fn add_clip(lab: &Lab) {
    lab.ffmpeg("-i clip.mp4 -an -vf scale=160:90,fps=25 -t 1 -c:v ffv1 in.mkv");
}

/// Paints `photo.png`, and returns its red, green and blue.
#[track_caller]
fn painted(lab: &Lab, flags: &str) -> Vec<u8> {
    lab.run(&format!("photo.png -o out.png -y {flags}")).ok();
    lab.pixels("out.png", "format=rgb24")
}

/// Some columns of a picture that is as wide as `photo.png`.
fn columns(pixels: &[u8], range: Range<usize>) -> Vec<u8> {
    pixels.chunks(3 * SIDE).flat_map(|row| &row[3 * range.start..3 * range.end]).copied().collect()
}
