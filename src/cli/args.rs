//! The command line.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use kuwahara::{Focus, FrameRate, Result, Scale, Settings, Strength};

use super::paint_flags::PaintFlags;

const EXAMPLES: &str = "\
Examples:
  kuwahara clip.mp4                           writes clip.painted.mp4
  kuwahara clip.mp4 --style ink -o ink.webm   another style and container
  kuwahara gallery clip.mp4                   one frame in every style
  kuwahara photo.png --filter mlv --radius 6  a filter alone
  kuwahara photo.jpg --paint-in 4             a clip of it being painted
  kuwahara camera                             yourself, in a window
  kuwahara batch videos/ --out-dir painted/   a whole folder";

const EXIT_CODES: &str = "\
Exit codes:
  0  done    1  some of a batch failed, or another failure    2  wrong usage
  3  the input cannot be used    4  reading or writing failed    129, 130, 143  interrupted";

/// Turns video into a moving watercolor
#[derive(Parser)]
#[command(version, before_help = EXAMPLES, after_help = EXIT_CODES, max_term_width = 100)]
#[command(
    arg_required_else_help = true,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true
)]
#[command(args_override_self = true, allow_negative_numbers = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub convert: ConvertArgs,
}

#[derive(Args)]
pub struct ConvertArgs {
    /// A video, a picture, frames/%04d.png, - for standard input, camera[:N], /dev/videoN or a URL
    #[arg(required = true, value_hint = ValueHint::FilePath)]
    pub input: Option<OsString>,
    /// A video, a picture, frames/%04d.png, - for standard output, /dev/videoN or a URL [default: STEM.painted.EXT]
    #[arg(short, long, allow_hyphen_values = true, value_hint = ValueHint::FilePath)]
    pub output: Option<OsString>,
    /// Work in chunks, so that the same command goes on after being killed
    #[arg(long, conflicts_with_all = ["live", "preview", "microphone"])]
    pub resume: bool,
    /// The length of those chunks
    #[arg(long, value_name = "TIME", default_value = "10", value_parser = length, requires = "resume")]
    pub chunk_seconds: Duration,
    /// Show the painting in a window
    #[arg(long, help_heading = "Live")]
    pub preview: bool,
    /// Keep the delay low by dropping frames; cameras and live streams always do
    #[arg(long, help_heading = "Live")]
    pub live: bool,
    /// Record a microphone too: the default one, NAME, or DRIVER:NAME
    #[arg(long, value_name = "NAME", num_args = 0..=1, default_missing_value = "default", conflicts_with = "no_audio", help_heading = "Live")]
    pub microphone: Option<String>,
    /// Give up when a URL or a camera is silent for this long; 0 waits for ever
    #[arg(long, value_name = "TIME", default_value = "10", value_parser = time, help_heading = "Live")]
    pub timeout: Duration,
    #[command(flatten)]
    pub settings: SettingsFlags,
    #[command(flatten)]
    pub run: RunFlags,
}

#[derive(Subcommand)]
pub enum Command {
    /// Show one frame in every style, labelled
    Gallery {
        /// A video or a picture
        #[arg(value_hint = ValueHint::FilePath)]
        input: OsString,
        /// The picture to write [default: STEM.gallery.png]
        #[arg(short, long, value_name = "SHEET.png")]
        output: Option<PathBuf>,
        #[command(flatten)]
        settings: SettingsFlags,
        #[command(flatten)]
        run: RunFlags,
    },
    /// List the styles, or print one as a file to edit
    Styles {
        /// The style to print
        name: Option<String>,
    },
    /// List the cameras, with their sizes and rates
    Devices,
    /// Paint many files; running it again does only what is missing or changed
    Batch(BatchArgs),
    /// Cut a long video into chunks for many machines, and print their number
    Plan {
        /// The video
        input: PathBuf,
        /// The file that 'join' will write
        #[arg(short, long)]
        output: PathBuf,
        /// The folder for the plan and its chunks
        #[arg(long, value_name = "DIR")]
        job: PathBuf,
        /// The length of a chunk
        #[arg(long, value_name = "TIME", default_value = "30", value_parser = length)]
        chunk_seconds: Duration,
        #[command(flatten)]
        settings: SettingsFlags,
        #[command(flatten)]
        run: RunFlags,
    },
    /// Paint one chunk of a plan
    Chunk {
        /// The folder that 'plan' wrote
        #[arg(value_name = "DIR")]
        job: PathBuf,
        /// The chunk, counted from 0
        index: usize,
        #[command(flatten)]
        run: RunFlags,
    },
    /// Join a plan's chunks, and add the sound
    Join {
        /// The folder that 'plan' wrote
        #[arg(value_name = "DIR")]
        job: PathBuf,
        #[command(flatten)]
        run: RunFlags,
    },
    /// Print completions for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    Man,
    /// Paints one file for 'batch'
    #[command(hide = true)]
    BatchWorker,
}

#[derive(Args)]
pub struct BatchArgs {
    /// Files, and folders to search
    #[arg(value_name = "INPUT", required_unless_present = "from")]
    pub inputs: Vec<PathBuf>,
    /// The folder for the paintings
    #[arg(long, value_name = "DIR")]
    pub out_dir: PathBuf,
    /// A file with one input to a line, or - for standard input
    #[arg(long, value_name = "LIST")]
    pub from: Option<PathBuf>,
    /// Keep each input's path from this folder
    #[arg(long, value_name = "DIR")]
    pub base: Option<PathBuf>,
    /// Files to paint at once; they share --threads [default: one for two cores, as memory allows]
    #[arg(short, long, value_name = "N", value_parser = count)]
    pub jobs: Option<NonZeroUsize>,
    /// Write each file's result here
    #[arg(long, value_name = "FILE.json")]
    pub report: Option<PathBuf>,
    #[command(flatten)]
    pub settings: SettingsFlags,
    #[command(flatten)]
    pub run: RunFlags,
}

/// The flags that decide the result.
#[derive(Args)]
pub struct SettingsFlags {
    #[command(flatten)]
    paint: PaintFlags,
    /// Paint only where this picture or video is white, or opaque
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Where and when")]
    mask: Option<PathBuf>,
    /// Paint where the mask is black, or transparent
    #[arg(long, requires = "mask", help_heading = "Where and when")]
    invert_mask: bool,
    /// Where the fine brush goes: a file like a mask, or a point like 0.5,0.4. The rest loosens
    #[arg(long, value_name = "FILE|X,Y", value_hint = ValueHint::FilePath, help_heading = "Where and when")]
    focus: Option<OsString>,
    /// From 0, the footage, to 1, the painting; or values at seconds, like 0@0.4,1@1.2
    #[arg(long, value_name = "N|N@S,...", help_heading = "Where and when")]
    strength: Option<Strength>,
    /// Start from bare paper, and take this long to paint it. A photo becomes a clip
    #[arg(long, value_name = "SECONDS", value_parser = length, help_heading = "Where and when")]
    paint_in: Option<Duration>,
    /// Skip to this time: 90, 1:30 or 0:01:30.5
    #[arg(long, value_name = "TIME", value_parser = time, help_heading = "Input")]
    start: Option<Duration>,
    /// Stop after this long
    #[arg(long, value_name = "TIME", value_parser = length, help_heading = "Input")]
    duration: Option<Duration>,
    /// Fail on damaged input or lost sound, instead of keeping what there is
    #[arg(long, help_heading = "Input")]
    strict: bool,
    /// The input's container or device, such as rawvideo or x11grab
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    input_format: Option<String>,
    /// An FFmpeg option for the input, such as video_size=1280x720
    #[arg(long, value_name = "KEY=VALUE", value_parser = pair, help_heading = "Input")]
    input_option: Vec<(String, String)>,
    /// The size: 720p keeps the shape, and 1280x720 adds bars if it has to
    #[arg(long, value_name = "SIZE", help_heading = "Output")]
    scale: Option<Scale>,
    /// A constant frame rate
    #[arg(long, value_name = "N", help_heading = "Output")]
    fps: Option<FrameRate>,
    /// The container, if not the extension's: mp4, mkv, ts, y4m, raw, null and more
    #[arg(long, value_name = "NAME", help_heading = "Output")]
    format: Option<String>,
    /// h264, hevc, vp9, av1, prores, ffv1, or an FFmpeg encoder
    #[arg(long, value_name = "NAME", help_heading = "Output")]
    codec: Option<String>,
    /// Quality: lower is better and larger [default for H.264: 20]
    #[arg(long, value_name = "N", help_heading = "Output")]
    crf: Option<f32>,
    /// The encoder's speed, from ultrafast to veryslow [default for H.264: medium]
    #[arg(long, value_name = "NAME", help_heading = "Output")]
    preset: Option<String>,
    /// An FFmpeg pixel format, such as yuv420p10le
    #[arg(long, value_name = "NAME", help_heading = "Output")]
    pixel_format: Option<String>,
    /// An FFmpeg option for the encoder or the container
    #[arg(short = 'x', long = "output-option", value_name = "KEY=VALUE", value_parser = pair, help_heading = "Output")]
    output_option: Vec<(String, String)>,
    /// Leave out the sound
    #[arg(long, help_heading = "Output")]
    no_audio: bool,
    /// Keep the tags that say where it was shot
    #[arg(long, help_heading = "Output")]
    keep_location: bool,
}

impl SettingsFlags {
    pub fn build(&self) -> Result<Settings> {
        let mut to = Settings::default();
        to.style = self.paint.style()?;
        to.mask = self.mask.clone();
        to.invert_mask = self.invert_mask;
        to.focus = self.focus.as_ref().map(Focus::parse);
        to.strength = self.strength.clone().unwrap_or_default();
        to.paint_in = self.paint_in;
        to.start = self.start.unwrap_or_default();
        to.duration = self.duration;
        to.strict = self.strict;
        to.input_format = self.input_format.clone();
        to.input_options = self.input_option.clone();
        to.scale = self.scale;
        to.fps = self.fps;
        to.format = self.format.clone();
        to.codec = self.codec.clone();
        to.crf = self.crf;
        to.preset = self.preset.clone();
        to.pixel_format = self.pixel_format.clone();
        to.output_options = self.output_option.clone();
        to.audio = !self.no_audio;
        to.keep_location = self.keep_location;
        Ok(to)
    }
}

/// The flags that decide how work is run and reported.
#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Running")]
pub struct RunFlags {
    /// Replace an existing output
    #[arg(short = 'y', long)]
    pub overwrite: bool,
    /// The cores to use [default: all]
    #[arg(long, value_name = "N", value_parser = count)]
    pub threads: Option<NonZeroUsize>,
    /// How to show progress, on standard error
    #[arg(long, value_name = "HOW", default_value = "auto")]
    pub progress: ProgressStyle,
    /// Say where the time went
    #[arg(long)]
    pub stats: bool,
    /// Show only warnings and errors
    #[arg(short, long, conflicts_with = "verbose")]
    pub quiet: bool,
    /// Show FFmpeg's own messages
    #[arg(short, long)]
    pub verbose: bool,
}

#[derive(ValueEnum, Clone, Copy, Default, PartialEq)]
pub enum ProgressStyle {
    #[default]
    Auto,
    Json,
    None,
}

impl Cli {
    pub fn run_flags(&self) -> RunFlags {
        use Command::*;
        match &self.command {
            None => self.convert.run.clone(),
            Some(
                Gallery { run, .. }
                | Plan { run, .. }
                | Chunk { run, .. }
                | Join { run, .. }
                | Batch(BatchArgs { run, .. }),
            ) => run.clone(),
            Some(_) => RunFlags::default(),
        }
    }
}

fn time(text: &str) -> Result<Duration, &'static str> {
    let (digits, unit) = text
        .strip_suffix("ms")
        .map_or((text.strip_suffix('s').unwrap_or(text), 1.0), |digits| (digits, 0.001));
    let add = |total: f64, part: &str| {
        Some(60.0 * total + part.parse::<f64>().ok().filter(|part| part.is_sign_positive())?)
    };
    let seconds = digits
        .splitn(3, ':')
        .try_fold(0.0, add)
        .map(|total| total * unit)
        .filter(|&seconds| seconds < 1e9);
    seconds
        .map(|seconds| Duration::from_micros((seconds * 1e6).round() as u64))
        .ok_or("a time is like 90, 1.5, 1:30 or 0:01:30.5")
}

fn length(text: &str) -> Result<Duration, &'static str> {
    Some(time(text)?).filter(|length| !length.is_zero()).ok_or("it must be more than zero")
}

fn count(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse()
        .ok()
        .filter(|count: &NonZeroUsize| count.get() <= 1024)
        .ok_or("it must be a whole number from 1 to 1024")
}

fn pair(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) =
        text.split_once('=').filter(|pair| !pair.0.is_empty()).ok_or("it must be KEY=VALUE")?;
    // As in ffmpeg's `-b:v`. Only video is meant anyway.
    Ok((key.trim_end_matches(":v").into(), value.into()))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn fuzz_times(text in "([-+]?([0-9]{0,20}\\.?[0-9]{0,9}(e-?[0-9]{1,3})?|inf|nan):?){0,4}(m?s)?|\\PC{0,9}") {
            prop_assert!(time(&text).ok().is_none_or(|time| time.as_secs() <= 1_000_000_000));
            prop_assert!(length(&text) != Ok(Duration::ZERO));
        }

        #[test]
        fn a_clock_time_is_its_seconds(hours in 0..99u64, minutes in 0..60u64, millis in 0..60_000u64) {
            let text = format!("{hours}:{minutes:02}:{:02}.{:03}", millis / 1000, millis % 1000);
            prop_assert_eq!(time(&text), Ok(Duration::from_millis((hours * 60 + minutes) * 60_000 + millis)));
        }
    }
}
