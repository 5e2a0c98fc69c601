//! Many files, each painted once.

mod find;
mod list;
mod record;

use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use super::Controls;
use super::convert::check_apart_from_cues;
use super::fingerprint::Fingerprint;
use super::place::name_files_by_content;
use crate::atomic::{Pending, beside};
use crate::cancel::Cancel;
use crate::error::{Error, Result};
use crate::hint::Hint;
use crate::media::{Target, check_codec, local_path, names_picture};
use crate::pipeline::{Cues, Report};
use crate::settings::Settings;
use record::Record;

/// Files to paint into one folder. It remembers what it wrote there, so a later batch does only
/// what is missing or has changed.
#[derive(Debug, Clone)]
pub struct Batch {
    folder: PathBuf,
    files: Vec<BatchFile>,
    passed_over: Vec<PathBuf>,
    settings: Settings,
    /// The same, as records hold them.
    stored: Settings,
    has_videos: bool,
}

/// One file of a batch.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct BatchFile {
    /// The file to paint.
    pub input: PathBuf,
    /// Where its painting goes.
    pub output: PathBuf,
}

/// What became of one file of a batch.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Outcome {
    /// It was painted.
    Painted(Report),
    /// An earlier batch painted it with these settings, and neither file has changed.
    UpToDate,
    /// It could not be painted.
    Failed(Error),
}

impl Batch {
    /// Finds the videos and pictures among `inputs`, which are files and folders. A folder's tree is
    /// mirrored under `folder`. With a `base`, every input keeps its path from there instead.
    ///
    /// # Errors
    ///
    /// [`Error::Usage`] if two files would get one name or a setting is wrong, [`Error::Input`] if
    /// the mask or the focus cannot be used, or [`Error::Io`] if a folder cannot be read.
    pub fn new(
        inputs: &[PathBuf],
        base: Option<&Path>,
        folder: impl AsRef<Path>,
        settings: &Settings,
    ) -> Result<Self> {
        let folder = local_path(folder.as_ref())?;
        let mut passed_over = Vec::new();
        let files = find::files(inputs, base, &folder, settings, &mut passed_over)?;
        let has_videos = !files.iter().all(|file| names_picture(&file.output));
        // A wrong setting is one mistake, not a failure of every file.
        Cues::open(settings, &Cancel::new())?;
        let (stored, cue_files) = name_files_by_content(settings, &Cancel::new())?;
        for file in files.iter().filter(|_| !cue_files.is_empty()) {
            check_apart_from_cues(&Target::from(&file.output), settings)?;
        }
        let batch =
            Self { files, passed_over, folder, settings: settings.clone(), stored, has_videos };
        let mut checked = HashSet::new();
        for file in batch.files.iter().filter(|file| checked.insert(file.output.extension())) {
            let settings = batch.settings_for(file);
            check_codec(&settings, &Target::from(&file.output).container(&settings)?)?;
        }
        Ok(batch)
    }

    /// The settings to paint `file` with. Where there are videos, the encoder's are theirs alone.
    pub fn settings_for(&self, file: &BatchFile) -> Settings {
        self.fit(self.settings.clone(), file)
    }

    fn fit(&self, mut settings: Settings, file: &BatchFile) -> Settings {
        if self.has_videos && names_picture(&file.output) {
            settings.codec = None;
            settings.crf = None;
            settings.preset = None;
            settings.pixel_format = None;
            settings.output_options = Vec::new();
        }
        settings
    }

    /// The files, in the order in which they are started.
    pub fn files(&self) -> &[BatchFile] {
        &self.files
    }

    /// Whether some file will be painted again only because the style's name has taken on another
    /// look since an earlier batch.
    pub fn changes_look(&self, controls: &Controls) -> bool {
        let Some(former) = self.settings.style.former() else { return false };
        self.files.iter().take_while(|_| !controls.cancel.is_cancelled()).any(|file| {
            let Ok(Some(record)) = Record::load(&self.folder, &file.output) else { return false };
            let then = Settings { style: former.clone(), ..self.fit(self.stored.clone(), file) };
            record.is_current(file, &then, &controls.cancel) == Ok(true)
        })
    }

    /// The files in the folders that are not painted: neither videos nor pictures by their names, or
    /// an earlier batch's paintings. Hidden files are not listed.
    pub fn passed_over(&self) -> &[PathBuf] {
        &self.passed_over
    }

    /// The folder that the paintings go to.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Works through the files, `jobs` at a time, until they are done or the batch is cancelled.
    /// The jobs share [`threads`](field@Controls::threads).
    ///
    /// `paint` is given a file, the path to write it to, and its share of the controls. It can call
    /// [`convert`](super::convert), or run that in a process of its own so that a decoder's crash
    /// stays there. `on_outcome` hears of each file as it ends.
    pub fn run(
        &self,
        jobs: NonZeroUsize,
        controls: &Controls,
        paint: impl Fn(&BatchFile, &Path, &Controls) -> Result<Report> + Sync,
        on_outcome: impl Fn(&BatchFile, Outcome) + Sync,
    ) {
        let threads = controls.threads();
        let next = AtomicUsize::new(0);
        let jobs = jobs.get().min(threads).min(self.files.len());
        let work = |job: usize| {
            let threads = NonZeroUsize::new((threads + job) / jobs);
            let share =
                Controls { threads, overwrite: true, discard_partial: true, ..controls.clone() };
            while let Some(file) = self.files.get(next.fetch_add(1, Ordering::Relaxed)) {
                let done = controls.cancel.check().and_then(|()| {
                    self.bring_up_to_date(file, controls, |to| paint(file, to, &share))
                });
                match done {
                    Err(Error::Cancelled { .. }) => break,
                    done => on_outcome(file, done.unwrap_or_else(Outcome::Failed)),
                }
            }
        };
        std::thread::scope(|scope| (0..jobs).for_each(|job| drop(scope.spawn(move || work(job)))));
    }

    fn bring_up_to_date(
        &self,
        file: &BatchFile,
        controls: &Controls,
        paint: impl FnOnce(&Path) -> Result<Report>,
    ) -> Result<Outcome> {
        let BatchFile { input, output } = file;
        let cancel = &controls.cancel;
        let record = Record::load(&self.folder, output)?;
        let settings = self.fit(self.stored.clone(), file);
        if let Some(record) = &record
            && record.is_current(file, &settings, cancel)?
        {
            return Ok(Outcome::UpToDate);
        }
        let ours = record.map(|record| record.find_own(output, cancel)).transpose()?.flatten();
        let existed = output.symlink_metadata().is_ok();
        if existed && ours.is_none() && !controls.overwrite {
            let cause =
                format!("{} was not written by a batch, or has changed since", output.display());
            return Err(Error::Usage(Hint::Overwrite.after(cause)));
        } else if input.exists() && !input.is_file() {
            return Err(Error::Input(format!("{} is not an ordinary file", input.display())));
        }
        let before = Fingerprint::of(input, cancel)?;
        let folder = output.parent().unwrap_or(&self.folder);
        std::fs::create_dir_all(folder).map_err(|error| Error::writing(folder, &error))?;

        let staged = staging_name(output);
        let report = paint(&staged).map_err(|error| {
            // It may have been whole when its process died.
            let _ = std::fs::remove_file(&staged);
            error.reworded(|text| {
                text.replace(&*staged.to_string_lossy(), &output.to_string_lossy())
            })
        })?;
        // The record is written before the output gets its name, so a kill between the two cannot
        // leave a file that looks like someone else's. A painting that is whole is past cancelling.
        let painting = Pending::adopt(&staged, output, existed || controls.overwrite)?;
        let recorded = Fingerprint::of(&staged, &Cancel::new()).and_then(|after| {
            Record::new(before, &settings, after, ours).save(&self.folder, output)
        });
        match recorded {
            Ok(()) => painting.rename().map(|()| Outcome::Painted(report)),
            Err(error) => Err(painting.keep_despite(error)),
        }
    }
}

/// A hidden name with the output's extension.
fn staging_name(output: &Path) -> PathBuf {
    let name = super::stored::digest(output.file_name().unwrap_or_default().as_encoded_bytes());
    let ending = format!(".{}", output.extension().unwrap_or_default().to_string_lossy());
    beside(&output.with_file_name(format!(".kuwahara-{name}")), ending.as_ref())
}
