//! The output's streams, and what is left out of them.

use super::carry::{Cargo, Carried, Carrier, Refusal};
use super::{Encoder, tags};
use crate::error::{Error, Result};
use crate::media::av::{
    DEFAULT_DISPOSITION, MICROSECONDS, NewStream, OutputContext, Packet, Rational, Stream, known,
    rescale,
};
use crate::media::negotiate::{Access, Route};
use crate::media::read::{Input, Microphone};

/// Less sound than this, in seconds, overlaps wherever two recordings are joined.
const NOTICEABLE: f64 = 0.25;

pub struct Track {
    /// The input's stream, unless this is the video.
    pub from: Option<usize>,
    pub carrier: Carrier,
    /// Of the packets that the carrier gives.
    pub time_base: Rational,
    pub file_time_base: Rational,
    pub is_sound: bool,
    name: String,
    /// For copied sound, the header that the container holds for all of it.
    fixed_extradata: Option<Vec<u8>>,
    changed_format: bool,
    /// Whether two packets may have one time: TrueHD has more than Matroska has ticks.
    may_tie: bool,
    last: Option<Written>,
    /// The sound that was dropped for coming too late, in the file's time base.
    overlap: i64,
}

#[derive(Clone, Copy)]
struct Written {
    dts: i64,
    duration: i64,
}

impl Track {
    fn new(carrier: Carrier, time_base: Rational) -> Self {
        Self {
            from: None,
            carrier,
            time_base,
            file_time_base: time_base,
            is_sound: false,
            name: String::new(),
            fixed_extradata: None,
            changed_format: false,
            may_tie: false,
            last: None,
            overlap: 0,
        }
    }

    /// Gives a packet the file's times, which must not stand still. `None` if it has no place.
    pub fn stamp(&mut self, mut packet: Packet) -> Option<Packet> {
        packet.rescale(self.time_base, self.file_time_base);
        // A duration from a damaged file could overflow the container's.
        packet.duration = packet.duration.min(rescale(3600, Rational(1, 1), self.file_time_base));
        let next = self.last.map_or(0, |last| last.dts + last.duration);
        let mut dts = known(packet.dts).or(known(packet.pts)).unwrap_or(next);
        if let Some(last) = self.last {
            // Sound that overlaps is dropped, or all that follows would be late.
            if self.is_sound && dts < last.dts {
                self.overlap += packet.duration;
                return None;
            }
            dts = dts.max(last.dts + i64::from(!self.may_tie));
        }
        if let (Some(fixed), Some(new)) = (&self.fixed_extradata, packet.new_extradata()) {
            self.changed_format |= fixed != new;
        }
        packet.pts = known(packet.pts).unwrap_or(dts).max(dts);
        packet.dts = dts;
        packet.pos = -1;
        self.last = Some(Written { dts, duration: packet.duration });
        Some(packet)
    }

    /// What has not come through so far, in a sentence.
    pub fn loss(&self) -> Option<String> {
        let overlap = self.overlap as f64 * f64::from(self.file_time_base);
        let cause = match self.carrier.loss() {
            Some(cause) => cause,
            None if self.changed_format => "its format changes midway".into(),
            None if overlap > NOTICEABLE => format!("{overlap:.1} s of it overlap the rest"),
            None => return None,
        };
        Some(format!("part of {} is lost: {cause}", self.name))
    }
}

/// Adds the video, the input's other tracks and its chapters, and warns of what is left out.
pub fn add_all(
    output: &mut OutputContext,
    route: &Route,
    encoder: &Encoder,
    input: &mut Input,
    microphone: Option<&Microphone>,
) -> Result<Vec<Track>> {
    let container = &route.container;
    let settings = &input.demuxer.settings;
    let format = container.format()?;
    let window = input.window();
    output.add_stream(&NewStream {
        parameters: &encoder.parameters()?,
        time_base: encoder.time_base,
        rate: Some(route.rate),
        tags: &tags::for_video(input, container),
        disposition: DEFAULT_DISPOSITION,
        view_marks: &input.stream().view_marks,
    })?;
    let mut tracks = vec![Track::new(Carrier::Copy, encoder.time_base)];

    let has_header = format.needs_global_header() && container.sound_encoder().is_some();
    let unsteady = if has_header && settings.audio { input.unsteady_sound()? } else { Vec::new() };
    let is_wanted = |s: &&Stream| s.index != input.video && (settings.audio || !s.is_audio());
    let others = input.demuxer.streams.iter().filter(is_wanted);
    let mut warnings = Vec::new();
    let mut no_place = Vec::new();
    for stream in others.chain(microphone.map(Microphone::stream)) {
        let cargo = Cargo {
            stream,
            container,
            unsteady: unsteady.contains(&stream.index),
            late: stream.start.is_some_and(|start| {
                rescale(start, stream.time_base, MICROSECONDS) > window.start + 40_000
            }),
            end: settings.duration.map(|_| window.end - window.start),
        };
        let is_full =
            tracks.iter().filter(|track| track.is_sound).count() >= container.sound_tracks;
        let carried = match is_full && stream.is_audio() {
            true => Err(Refusal::Because(format!("{} has room for no more", container.name()))),
            false => cargo.carry(),
        };
        match carried {
            Ok(Carried { carrier, parameters, time_base }) => {
                output.add_stream(&NewStream {
                    parameters: &parameters,
                    time_base,
                    rate: None,
                    tags: &tags::for_track(&stream.tags, container, settings.keep_location),
                    disposition: stream.disposition,
                    view_marks: &[],
                })?;
                if matches!(&carrier, Carrier::Sound(transcoder) if transcoder.mixes_down) {
                    let count = stream.parameters.channels().len();
                    warnings
                        .push(format!("the {count} channels of {stream} are mixed down to stereo"));
                }
                let has_one_header = container.edit_lists || container.clusters;
                let is_fixed =
                    has_one_header && stream.is_audio() && matches!(carrier, Carrier::Copy);
                tracks.push(Track {
                    from: Some(stream.index),
                    is_sound: stream.is_audio(),
                    name: stream.to_string(),
                    fixed_extradata: Some(parameters.extradata().to_vec())
                        .filter(|own| is_fixed && !own.is_empty()),
                    may_tie: format.allows_ties() && stream.is_audio(),
                    ..Track::new(carrier, time_base)
                });
            }
            // MP4 keeps chapters and the timecode in tracks, which are written anew.
            Err(_) if [b"text", b"tmcd"].contains(&&stream.parameters.codec_tag.to_le_bytes()) => {}
            Err(Refusal::NoPlace) => no_place.push(stream.to_string()),
            Err(Refusal::Because(cause)) => {
                let loss = format!("{stream} is left out, because {cause}");
                if settings.strict && stream.is_audio() {
                    return Err(Error::Input(loss));
                }
                warnings.push(loss);
            }
        }
    }

    if !(input.stream().view_marks.is_empty() || container.edit_lists || container.clusters) {
        no_place.push("the marks for 360-degree or stereo video".into());
    }
    let chapters = tags::chapters_within(input.demuxer.reader.describe_chapters(), &window);
    if container.chapters {
        chapters.iter().try_for_each(|chapter| output.add_chapter(chapter))?;
    } else if !chapters.is_empty() {
        no_place.push("chapters".into());
    }
    if !no_place.is_empty() && !matches!(container.access, Access::Device | Access::Nowhere) {
        warnings.push(format!(
            "left out of the {} output: {}",
            container.name(),
            no_place.join(", ")
        ));
    }
    input.warnings.append(&mut warnings);
    Ok(tracks)
}
