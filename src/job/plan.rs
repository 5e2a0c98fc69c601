//! A job folder: the plan for painting one video in chunks. `docs/reference.md` describes it.

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Controls;
use super::convert::check_request;
use super::fingerprint::Fingerprint;
use super::place::{Place, name_files_by_content};
use super::stored::{Found, damaged, digest, read_versioned, resolved, to_json};
use crate::atomic::Pending;
use crate::cancel::Cancel;
use crate::error::{Error, Result};
use crate::hint::Hint;
use crate::media::{
    Container, Encoder, Input, Latency, Muxer, Reading, Route, Source, Styling, Target, Timed,
    local_path,
};
use crate::paint::Style;
use crate::pipeline::Cues;
use crate::settings::Settings;

/// A job is stored as the earliest version that has all of it.
const VERSION: u64 = 3;
pub(super) const FILE: &str = "job.json";

/// A video cut into chunks that can be painted anywhere, in any order, and then joined.
///
/// ```
/// use std::time::Duration;
/// use kuwahara::{Controls, Job, Settings};
/// # let folder = tempfile::tempdir().unwrap();
/// # let (input, output) = ("samples/clip.mp4", folder.path().join("painted.mp4"));
/// # let folder = folder.path().join("job");
///
/// let (mut settings, controls) = (Settings::default(), Controls::default());
/// settings.duration = Some(Duration::from_millis(400));
/// let job = Job::plan(input, &output, &folder, Duration::from_millis(200), &settings, &controls)?;
/// for index in 0..job.chunks() {
///     job.paint(index, &controls, |_| {})?;
/// }
/// assert_eq!(job.join(&controls, |_| {})?.frames, 10);
/// # Ok::<(), kuwahara::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Job {
    pub(super) folder: PathBuf,
    pub(super) stored: Stored,
    /// A digest of all that decides the chunks' content.
    pub(super) id: String,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Stored {
    version: u64,
    input: Place,
    fingerprint: Fingerprint,
    /// Since version 3: the mask and the focus, which the settings name by their hashes.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    cue_files: Vec<CueFile>,
    output: Place,
    pub overwrite: bool,
    pub work: Work,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct CueFile {
    place: Place,
    fingerprint: Fingerprint,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Work {
    pub settings: Settings,
    container: String,
    pub ticks_a_second: i32,
    /// Since version 2: whether the input's rounded times were made exact.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    exact_times: bool,
    /// Since version 2: whether the input has an ICC profile, which is applied.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    applies_profile: bool,
    pub chunks: Vec<Chunk>,
}

/// Times are in ticks of the output.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Chunk {
    pub start: i64,
    /// The first time that is not in the chunk.
    pub end: i64,
    /// The first frame that the chunk's painting depends on.
    pub lead_in: i64,
    /// The input's own time from which to decode.
    pub seek: i64,
    pub frames: u64,
    /// A digest of the frames' times.
    pub times: String,
}

pub(super) fn digest_times(times: impl Iterator<Item = i64>) -> String {
    digest(&times.flat_map(i64::to_le_bytes).collect::<Vec<u8>>())
}

fn cut(frames: &[Timed<i64>], length: i64, style: &Style) -> Vec<Chunk> {
    let mut chunks = Vec::new();
    let mut first = 0usize;
    for part in frames.chunk_by(|a, b| a.time / length == b.time / length) {
        let needed = style.first_needed(first as u64) as usize;
        let next = first + part.len();
        chunks.push(Chunk {
            start: part[0].time,
            end: frames
                .get(next)
                .map_or(frames[next - 1].time + frames[next - 1].duration, |next| next.time),
            lead_in: if needed == 0 { 0 } else { frames[needed].time },
            seek: frames[needed].item,
            frames: part.len() as u64,
            times: digest_times(part.iter().map(|frame| frame.time)),
        });
        first = next;
    }
    chunks
}

impl Job {
    /// Writes a job folder for chunks of about `length`. Planning the same job again changes
    /// nothing; another job in the folder is replaced only with [`Controls::overwrite`]. A job
    /// that was planned before its style's name took on another look keeps its
    /// [`style`](Self::style).
    ///
    /// # Errors
    ///
    /// As for [`convert`](super::convert), and [`Error::Input`] if the input cannot be cut exactly.
    pub fn plan(
        input: impl AsRef<Path>,
        output: impl AsRef<Path>,
        folder: impl AsRef<Path>,
        length: Duration,
        settings: &Settings,
        controls: &Controls,
    ) -> Result<Self> {
        let job = Self::prepare(
            input.as_ref(),
            output.as_ref(),
            folder.as_ref(),
            length,
            settings,
            controls,
        )?;
        if job.path().exists() && !controls.overwrite && Self::open(&job.folder)?.id != job.id {
            let cause = format!("{} holds another job", job.folder.display());
            return Err(Error::Usage(Hint::Overwrite.after(cause)));
        }
        job.save().map(|()| job)
    }

    /// Makes the plan without storing it. If the same request began a job in `folder` when its style
    /// had another look, or its input was read otherwise, the plan is that job's.
    pub(super) fn prepare(
        input: &Path,
        output: &Path,
        folder: &Path,
        length: Duration,
        settings: &Settings,
        controls: &Controls,
    ) -> Result<Self> {
        let draw_up = |settings: &_, reading| {
            Self::draw_up([input, output, folder], length, settings, reading, controls)
        };
        let job = draw_up(settings, Reading::Current)?;
        let Some(begun) = Self::open(folder).ok().filter(|begun| begun.id != job.id) else {
            return Ok(job);
        };
        if begun.style() == &settings.style || Some(begun.style()) == settings.style.former() {
            let then = Settings { style: begun.style().clone(), ..settings.clone() };
            let earlier = draw_up(&then, begun.reading())?;
            if earlier.id == begun.id {
                return Ok(earlier);
            }
        }
        Ok(job)
    }

    fn reading(&self) -> Reading {
        let Work { exact_times, applies_profile, .. } = self.stored.work;
        if exact_times || applies_profile { Reading::Current } else { Reading::First }
    }

    fn draw_up(
        paths: [&Path; 3],
        length: Duration,
        settings: &Settings,
        reading: Reading,
        controls: &Controls,
    ) -> Result<Self> {
        let [input, output, folder] = paths.map(local_path);
        let (input, output, folder) = (&*input?, &*output?, &*folder?);
        let (source, target) = (Source::from(input), Target::from(output));
        let container = check_request(&source, &target, settings, controls.overwrite)?;
        if input.exists() && !input.is_file()
            || settings.live
            || target.is_in_place()
            || length.is_zero()
        {
            return Err(Error::Usage("painting in chunks needs a video file to read, one to write, and a length above zero".into()));
        }
        Cues::open(settings, &controls.cancel)?;
        let mut opened =
            Input::open_with(&source, settings, controls.threads(), &controls.cancel, reading)?;
        let exact_times = opened.unrounds;
        let applies_profile = opened.has_profile();
        let route = Route::new(&opened.describe(), settings, container, Styling::Fixed)?;
        let encoder = Encoder::open(&route, settings, 1, Latency::Any)?;
        if encoder.time_base != route.time_base || !container.joinable {
            return Err(Error::Usage("chunks cannot be joined in this format; write MP4, MOV, MKV, WebM or TS, with a modern codec".into()));
        }
        // What the join would refuse is refused now.
        drop(Muxer::open(&target, controls.file_policy(), &encoder, &mut opened, None)?);
        let length = opened.ticks(length).max(1);
        let chunks = cut(&opened.index(&route)?, length, &settings.style);
        let place = |path: &Path| Place::new(folder, path);
        let (settings, files) = name_files_by_content(settings, &controls.cancel)?;
        let files = files.into_iter();
        let stored = Stored {
            version: if settings.has_cues() {
                3
            } else {
                1 + u64::from(exact_times || applies_profile)
            },
            input: place(input),
            fingerprint: Fingerprint::of(input, &controls.cancel)?,
            cue_files: files
                .map(|(path, fingerprint)| CueFile { place: place(&path), fingerprint })
                .collect(),
            output: place(output),
            overwrite: controls.overwrite,
            work: Work {
                settings,
                container: container.name(),
                ticks_a_second: route.time_base.1,
                exact_times,
                applies_profile,
                chunks,
            },
        };
        Ok(Self { folder: folder.into(), id: identify(&to_json(&stored)), stored })
    }

    fn path(&self) -> PathBuf {
        self.folder.join(FILE)
    }

    pub(super) fn save(&self) -> Result<()> {
        std::fs::create_dir_all(&self.folder)
            .map_err(|error| Error::writing(&self.folder, &error))?;
        Pending::holding(&self.path(), true, format!("{:#}\n", to_json(&self.stored)).as_bytes())?
            .commit()
    }

    /// Reads a job folder.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if it holds no job, a damaged one, or one from a newer format version.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = &*local_path(folder.as_ref())?;
        let path = folder.join(FILE);
        let none =
            || Error::Input(Hint::Plan.after(format!("{} is not a job folder", folder.display())));
        let value = match read_versioned(&path, VERSION)? {
            Found::Whole(value) => value,
            Found::Nothing => return Err(none()),
            Found::Damaged(cause) => return Err(damaged(&path, &cause)),
        };
        let stored = Stored::deserialize(&value).map_err(|error| damaged(&path, &error))?;
        let sane = |chunk: &Chunk| {
            [chunk.start, chunk.end, chunk.lead_in, chunk.seek]
                .iter()
                .all(|time| time.unsigned_abs() < 1 << 59)
                && chunk.frames < 1 << 32
        };
        if stored.work.chunks.is_empty()
            || stored.work.ticks_a_second <= 0
            || !stored.work.chunks.iter().all(sane)
        {
            return Err(damaged(&path, &"its chunks make no sense"));
        }
        Ok(Self { folder: folder.into(), id: identify(&value), stored })
    }

    /// How its chunks are painted.
    pub fn style(&self) -> &Style {
        &self.stored.work.settings.style
    }

    /// What to tell a user who asked for `style`, if the job goes on in an earlier look.
    pub fn look_warning(&self, style: &Style) -> Option<String> {
        (self.style() != style).then(|| {
            format!(
                "this work was begun when its style had an earlier look, and goes on in that one; \
                 delete {} to start again in the new look",
                self.folder.display()
            )
        })
    }

    /// The number of chunks.
    pub fn chunks(&self) -> usize {
        self.stored.work.chunks.len()
    }

    /// Where [`join`](Self::join) writes. It moves with the job and its input, if its folder did.
    pub fn output(&self) -> PathBuf {
        let [input, output] = [&self.stored.input, &self.stored.output]
            .map(|place| self.folder.join(place.relative.path()));
        let moved_along = input.is_file() && output.parent().is_some_and(Path::is_dir);
        if moved_along { resolved(&output) } else { self.stored.output.absolute.path() }
    }

    /// Finds the input, makes sure that it is unchanged, and opens it.
    pub(super) fn open_input(
        &self,
        thorough: bool,
        threads: usize,
        cancel: &Cancel,
    ) -> Result<(Input, Route)> {
        let Stored { input, fingerprint, work, .. } = &self.stored;
        let path = input.find(("input", fingerprint), &self.folder, thorough, cancel)?;
        let input =
            Input::open_with(&path.into(), &work.settings, threads, cancel, self.reading())?;
        let container = Container::named(&work.container)?;
        let route = Route::new(&input.describe(), &work.settings, container, Styling::Fixed)?;
        Ok((input, route))
    }

    /// The settings, with the mask and the focus found, unchanged, and named by their paths again.
    pub(super) fn settings_with_files(&self, cancel: &Cancel) -> Result<Settings> {
        let mut settings = self.stored.work.settings.clone();
        for (role, name) in settings.files_mut() {
            let mut files = self.stored.cue_files.iter();
            let CueFile { place, fingerprint } = files
                .find(|file| name.as_os_str() == &*file.fingerprint.xxh3)
                .ok_or_else(|| damaged(&self.path(), &format!("it has no place for its {role}")))?;
            *name = place.find((role, fingerprint), &self.folder, false, cancel)?;
        }
        Ok(settings)
    }
}

/// It is taken from the JSON as stored, so that a later version finds the same.
fn identify(stored: &serde_json::Value) -> String {
    digest(format!("{}{}", stored["fingerprint"]["xxh3"], stored["work"]).as_bytes())
}
