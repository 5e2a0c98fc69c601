//! Paints a video at 360p, and shows how far it has come.
//!
//! ```sh
//! cargo run --release --example convert_file samples/clip.mp4 painted.mp4
//! ```

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use kuwahara::{Controls, Event, Report, Scale, Settings};

fn paint(input: &Path, output: &Path) -> kuwahara::Result<Report> {
    let mut settings = Settings::default();
    settings.scale = Some(Scale::shorter_side(360)?);
    kuwahara::convert(input, output, &settings, &Controls::default(), |event| match event {
        Event::Progress(progress) => match progress.fraction {
            Some(fraction) => eprint!("\r{:.0}%", 100.0 * fraction),
            None => eprint!("\r{} frames", progress.frames),
        },
        Event::Warning(text) => eprintln!("\rwarning: {text}"),
        _ => {}
    })
}

fn main() -> ExitCode {
    let paths: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [input, output] = &paths[..] else {
        eprintln!("usage: convert_file INPUT OUTPUT");
        return ExitCode::FAILURE;
    };
    match paint(input, output) {
        Ok(report) => {
            eprintln!("\rPainted {} frames in {:.1?}", report.frames, report.elapsed);
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("\r{error}");
            ExitCode::FAILURE
        }
    }
}
