//! A conversion that survives being killed.

use std::path::Path;
use std::time::{Duration, Instant};

use super::{Controls, Job, plan};
use crate::atomic::{beside, is_temporary};
use crate::error::{Error, Result};
use crate::hint::Hint;
use crate::media::local_path;
use crate::pipeline::{Event, Progress, Report};
use crate::settings::Settings;

/// Like [`convert`](super::convert), but in chunks of about `length`, which wait in a folder named
/// `OUTPUT.job` until all are done. The same call goes on from where an earlier one stopped.
///
/// # Errors
///
/// As for [`Job::plan`], [`Job::paint`] and [`Job::join`].
pub fn convert_resumably(
    input: impl AsRef<Path>,
    output: impl AsRef<Path>,
    length: Duration,
    settings: &Settings,
    controls: &Controls,
    mut on_event: impl FnMut(Event),
) -> Result<Report> {
    let started = Instant::now();
    let folder = beside(&local_path(output.as_ref())?, ".job".as_ref());
    let job = Job::prepare(input.as_ref(), output.as_ref(), &folder, length, settings, controls)?;
    if folder.join(plan::FILE).exists() && Job::open(&folder)?.id != job.id {
        if !controls.overwrite {
            let cause =
                format!("{} holds work with other settings or another input", folder.display());
            return Err(Error::Usage(Hint::StartAgain.after(cause)));
        }
        on_event(Event::Warning(
            "the settings or the input have changed, so the work starts again".into(),
        ));
    }
    job.look_warning(&settings.style).into_iter().map(Event::Warning).for_each(&mut on_event);
    job.save()?;

    let chunks = &job.stored.work.chunks;
    let total: u64 = chunks.iter().map(|chunk| chunk.frames).sum();
    let waiting = job.missing_unless(&controls.cancel)?;
    let mut done = total - waiting.iter().map(|&index| chunks[index].frames).sum::<u64>();
    let mut report = Report::default();
    for index in waiting {
        let painted = job.paint(index, controls, |event| {
            on_event(match event {
                Event::Progress(own) => {
                    let frames = done + own.frames;
                    Event::Progress(Progress {
                        frames,
                        fraction: Some(frames as f64 / total as f64),
                        ..own
                    })
                }
                other => other,
            });
        })?;
        done += chunks[index].frames;
        let sum = &mut report.stats;
        let own = painted.unwrap_or_default().stats;
        sum.decoding += own.decoding;
        sum.painting += own.painting;
        sum.encoding += own.encoding;
        sum.out_of_order += own.out_of_order;
        sum.delay = sum.delay.max(own.delay);
        for (level, frames) in own.efforts {
            *sum.efforts.entry(level).or_default() += frames;
        }
    }
    let joined = job.join(controls, |event| {
        if matches!(event, Event::Warning(_)) {
            on_event(event);
        }
    })?;
    clear(&folder);
    Ok(Report { elapsed: started.elapsed(), stats: report.stats, ..joined })
}

/// Removes the job's own files, and the folder if that empties it.
fn clear(folder: &Path) {
    for path in folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()) {
        if path.ends_with(plan::FILE)
            || path.extension().is_some_and(|end| end == "chunk")
            || is_temporary(&path)
        {
            let _ = std::fs::remove_file(path);
        }
    }
    let _ = std::fs::remove_dir(folder);
}
