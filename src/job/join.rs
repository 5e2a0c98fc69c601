//! Joining a job's chunks, and adding the sound.

use std::time::Instant;

use super::chunk_file::{ChunkReader, Flaw, Verified};
use super::convert::check_request;
use super::{Controls, Job};
use crate::cancel::Cancel;
use crate::error::{Error, Result};
use crate::hint::Hint;
use crate::media::{
    Encoder, Feed, FilePolicy, Item, Latency, Muxer, Route, Sink, Span, Target, rescale,
};
use crate::pipeline::{Event, Progress, Report};

impl Job {
    /// Copies the chunks into the output, with the input's sound, subtitles and chapters.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the input has changed, or names the chunks that are missing, damaged or
    /// from another job. Otherwise as for [`convert`](super::convert).
    pub fn join(&self, controls: &Controls, mut on_event: impl FnMut(Event)) -> Result<Report> {
        let started = Instant::now();
        let cancel = &controls.cancel;
        let settings = &self.stored.work.settings;
        let (mut input, route) = self.open_input(true, 1, cancel)?;
        let chunks = self.verify_all(cancel)?;
        let target = Target::File(self.output());
        let overwrite = controls.overwrite || self.stored.overwrite;
        check_request(input.source(), &target, settings, overwrite)?;
        let mut encoder = Encoder::open(&route, settings, 1, Latency::Any)?;
        encoder.stand_in_for(self.extradata(&chunks[0], &route)?);
        let policy = FilePolicy { overwrite, ..controls.file_policy() };
        let mut muxer = Box::new(Muxer::open(&target, policy, &encoder, &mut input, None)?);
        input.warnings.drain(..).map(Event::Warning).for_each(&mut on_event);

        let times: Vec<i64> = chunks.into_iter().flat_map(|chunk| chunk.times).collect();
        let mut sides = Feed::new(input, &route, Span::Sides, 1)?;
        let mut heard = i64::MIN;
        let mut add_sides = |muxer: &mut Muxer, until: i64| -> Result<()> {
            while heard <= until {
                let Some(Item::Packet(packet)) = sides.next()? else {
                    heard = i64::MAX;
                    break;
                };
                heard = packet.time().map_or(heard, |time| {
                    rescale(time, sides.time_base_of(&packet), route.time_base)
                });
                muxer.side(packet)?;
            }
            Ok(())
        };
        let mut decode_times = decode_times(&times).into_iter();
        let mut progress = Progress::default();
        for (index, chunk) in self.stored.work.chunks.iter().enumerate() {
            let path = self.chunk_path(index);
            let mut reader =
                ChunkReader::open(&path).map_err(|error| Error::reading(&path, &error))?;
            while let Some(mut packet) = reader.packet()? {
                cancel.check()?;
                packet.dts = decode_times.next().unwrap_or(packet.pts);
                add_sides(&mut muxer, packet.dts)?;
                muxer.video(packet)?;
            }
            progress.frames += chunk.frames;
            progress.position = self.seconds(chunk.end);
            progress.fraction = Some(progress.frames as f64 / times.len() as f64);
            on_event(Event::Progress(progress.clone()));
        }
        add_sides(&mut muxer, i64::MAX - 1)?;
        let warnings = sides.take_warnings().into_iter().chain(muxer.finish()?);
        warnings.map(Event::Warning).for_each(on_event);
        Ok(Report {
            frames: progress.frames,
            duration: progress.position,
            elapsed: started.elapsed(),
            ..Report::default()
        })
    }

    /// libaom has no header until its first packet, and chunks of version 1 did not keep that. An
    /// AV1 keyframe holds a copy, which muxers pick out.
    fn extradata(&self, first: &Verified, route: &Route) -> Result<Vec<u8>> {
        if !first.extradata.is_empty() || route.codec.name() != "libaom-av1" {
            return Ok(first.extradata.clone());
        }
        let path = self.chunk_path(0);
        let packet =
            ChunkReader::open(&path).map_err(|error| Error::reading(&path, &error))?.packet()?;
        Ok(packet.map(|key| key.new_extradata().unwrap_or(key.bytes()).into()).unwrap_or_default())
    }

    fn verify_all(&self, cancel: &Cancel) -> Result<Vec<Verified>> {
        let found = (0..self.chunks())
            .map(|index| self.verify(index, cancel))
            .collect::<Result<Vec<_>>>()?;
        let header = found.iter().flatten().next().map(|first| first.extradata.clone());
        let fault = |chunk: &Result<Verified, Flaw>| match chunk {
            Ok(chunk) if Some(&chunk.extradata) == header.as_ref() => None,
            Ok(_) => Some("from another encoder than the first (delete them)"),
            Err(Flaw::Missing) => Some("missing"),
            Err(Flaw::Damaged) => Some("damaged"),
            Err(Flaw::NewerVersion) => Some("from a newer kuwahara"),
            Err(Flaw::OtherJob | Flaw::OtherFrames(_)) => Some("not from this plan"),
        };
        let mut faults = std::collections::BTreeMap::<&str, Vec<usize>>::new();
        for (index, fault) in
            found.iter().enumerate().filter_map(|(index, chunk)| Some((index, fault(chunk)?)))
        {
            faults.entry(fault).or_default().push(index);
        }
        if faults.is_empty() {
            return Ok(found.into_iter().flatten().collect());
        }
        let faults: Vec<String> =
            faults.iter().map(|(fault, indexes)| format!("{fault}: {}", ranges(indexes))).collect();
        let folder = self.folder.display();
        let cause = format!("cannot join {folder}, whose chunks are {}", faults.join("; "));
        Err(Error::Input(Hint::PaintChunks.after(cause)))
    }
}

/// Numbers as `sbatch --array` takes them: `0-3,7`.
fn ranges(numbers: &[usize]) -> String {
    let runs = numbers.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, _, .., last] => format!("{first}-{last}"),
        few => few.iter().map(usize::to_string).collect::<Vec<_>>().join(","),
    });
    runs.collect::<Vec<_>>().join(",")
}

/// Each chunk's encoder guessed at times before its first frame, which may overlap the last chunk.
/// As in one run, a packet is decoded when the frame a fixed number before it is shown.
fn decode_times(times: &[i64]) -> Vec<i64> {
    let mut sorted = times.to_vec();
    sorted.sort_unstable();
    let lateness = |(index, time): (usize, &i64)| {
        index.saturating_sub(sorted.partition_point(|other| other < time))
    };
    let delay = times.iter().enumerate().map(lateness).max().unwrap_or(0);
    let before = sorted[..delay].iter().map(|time| time - (sorted[delay] - sorted[0]));
    before.chain(sorted.iter().copied()).take(times.len()).collect()
}
