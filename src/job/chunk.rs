//! Painting one chunk of a job.

use std::path::PathBuf;
use std::time::Duration;

use super::chunk_file::{ChunkWriter, Flaw, Verified, verify};
use super::{Controls, Job};
use crate::cancel::Cancel;
use crate::error::{Error, Result};
use crate::media::{Encoder, Feed, Latency, Span};
use crate::pipeline::{Cues, Event, Pipeline, Report, Start};

impl Job {
    pub(super) fn chunk_path(&self, index: usize) -> PathBuf {
        self.folder.join(format!("{index:05}.chunk"))
    }

    pub(super) fn verify(&self, index: usize, cancel: &Cancel) -> Result<Result<Verified, Flaw>> {
        verify(&self.chunk_path(index), &self.id, &self.stored.work.chunks[index], cancel)
    }

    /// The chunks that are still to be painted: absent, damaged or from another plan. Every chunk
    /// is read to find out.
    ///
    /// # Errors
    ///
    /// [`Error::Io`] if a chunk cannot be read.
    pub fn missing(&self) -> Result<Vec<usize>> {
        self.missing_unless(&Cancel::new())
    }

    pub(super) fn missing_unless(&self, cancel: &Cancel) -> Result<Vec<usize>> {
        let flawed = |index| self.verify(index, cancel).map(|found| found.err().map(|_| index));
        (0..self.chunks()).map(flawed).filter_map(Result::transpose).collect()
    }

    pub(super) fn seconds(&self, ticks: i64) -> Duration {
        Duration::from_secs_f64(ticks.max(0) as f64 / f64::from(self.stored.work.ticks_a_second))
    }

    /// Paints a chunk, counted from 0, and checks it. Returns `None` if it was done already.
    /// Painting one chunk twice at once is harmless.
    ///
    /// # Errors
    ///
    /// As for [`convert`](super::convert), and [`Error::Input`] if the input has changed.
    pub fn paint(
        &self,
        index: usize,
        controls: &Controls,
        mut on_event: impl FnMut(Event),
    ) -> Result<Option<Report>> {
        let settings = &self.stored.work.settings;
        let last = self.chunks() - 1;
        let none =
            || Error::Usage(format!("there is no chunk {index}: this job has chunks 0 to {last}"));
        let chunk = self.stored.work.chunks.get(index).ok_or_else(none)?;
        let threads = controls.threads();
        let reading = controls.cancel.child();
        let (input, route) = self.open_input(false, threads, &reading)?;
        let cues = Cues::open(&self.settings_with_files(&reading)?, &reading)?;
        if self.verify(index, &controls.cancel)?.is_ok() {
            return Ok(None);
        }
        let encoder = Encoder::open(&route, settings, threads, Latency::Any)?;
        let sink = ChunkWriter::create(
            &self.chunk_path(index),
            &self.id,
            chunk,
            &encoder.extradata()?,
            &controls.cancel,
        )?;
        // The last chunk has no end of its own, so that a frame which the plan missed is noticed.
        let span = Span::Frames {
            times: chunk.lead_in..if index < last { chunk.end } else { 1 << 59 },
            seek: chunk.seek,
        };
        let earlier = self.stored.work.chunks[..index].iter();
        let before = earlier.fold(0u64, |sum, chunk| sum.saturating_add(chunk.frames));
        let pipeline = Pipeline {
            feed: Feed::new(input, &route, span, threads)?,
            sink: Box::new(sink),
            style: settings.style.clone(),
            start: Start { number: settings.style.first_needed(before), time: chunk.start },
            microphone: None,
            monitor: None,
            live: false,
            paced: false,
            may_stall: false,
            cues,
            route,
            encoder,
            threads,
            reading,
        };
        let mut report = pipeline.run(&controls.cancel, &mut |mut event| {
            if let Event::Progress(progress) = &mut event {
                progress.fraction = Some((progress.frames as f64 / chunk.frames as f64).min(1.0));
            }
            on_event(event);
        })?;
        report.duration = self.seconds(chunk.end - chunk.start);
        Ok(Some(report))
    }
}
