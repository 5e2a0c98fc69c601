//! From packets to frames, each with its time and its file's tags.

use super::{Decoded, Input, Reading};
use crate::error::{Error, Result};
use crate::media::av::{
    self, Codec, CodecContext, ColourSpace, ColourTags, Dictionary, Frame, Packet, Stream,
    Threading, known, rescale,
};
use crate::media::details::Details;
use crate::media::negotiate::Format;
use crate::media::read::animation;
use crate::media::read::cut::Timed;
use crate::media::read::demux::Demuxer;
use crate::media::read::photo::{Labeller, Photo};
use crate::settings::MAX_PIXELS;

pub fn open_decoder(demuxer: &Demuxer, stream: &Stream, threads: usize) -> Result<CodecContext> {
    let source = &demuxer.source;
    let id = stream.parameters.codec_id;
    let name = av::codec_name(id);
    if i64::from(stream.parameters.width) * i64::from(stream.parameters.height) > MAX_PIXELS as i64
    {
        return Err(source.too_large());
    }
    // FFmpeg's own VP8 and VP9 decoders drop alpha.
    let with_alpha = match (&*name, stream.tags.get("alpha_mode").as_deref()) {
        ("vp8", Some("1")) => Codec::decoder_named("libvpx"),
        ("vp9", Some("1")) => Codec::decoder_named("libvpx-vp9"),
        _ => None,
    };
    let unknown =
        || Error::Input(format!("this FFmpeg cannot decode the video in {source} (codec: {name})"));
    let codec = with_alpha.or(Codec::decoder(id)).ok_or_else(unknown)?;
    let mut decoder = CodecContext::for_stream(codec, &stream.parameters, stream.time_base)?;
    decoder.max_pixels = MAX_PIXELS as i64;
    let live = source.is_live(&demuxer.settings);
    decoder.set_threads(threads.min(16), if live { Threading::Slices } else { Threading::Frames });
    let opened = decoder.open(&mut Dictionary::default());
    opened
        .map_err(|fault| Error::Input(format!("cannot decode the video in {source}: {fault}")))?;
    Ok(decoder)
}

pub fn labeller(demuxer: &Demuxer, stream: &Stream) -> Labeller {
    let of_stream = if demuxer.is_pictures() {
        demuxer.photo.clone()
    } else if stream.codec_name() == "apng" {
        // Its header is a PNG's chunks up to the first frame.
        Some(Photo::read(&[b"\x89PNG\r\n\x1a\n", stream.parameters.extradata()].concat()))
    } else {
        Some(Photo {
            colour_profile: stream.colour_profile.clone(),
            details: Details::from_tags(&demuxer.reader.tags()),
            ..Photo::default()
        })
    };
    Labeller::new(of_stream, demuxer.settings.keep_location)
}

impl Input {
    pub(super) fn decode(&mut self) -> Result<Option<Decoded>> {
        let mut failures = 0;
        loop {
            match self.decoder.receive_frame() {
                Ok(Some(frame)) => return Ok(Some(Decoded::Frame(self.timed(frame)?))),
                Err(_) if failures < 64 => {
                    failures += 1;
                    self.bad_frames += 1;
                    continue;
                }
                _ => failures = 0,
            }
            // A failed read is reported after the frames that came before it.
            if let Some(ending) = &self.ending {
                return ending.clone().map(|()| None);
            }
            match self.demuxer.read() {
                Ok(Some(packet)) if packet.stream_index as usize != self.video => {
                    return Ok(Some(Decoded::Packet(packet)));
                }
                Ok(Some(packet)) => self.send(packet)?,
                Err(cancelled @ Error::Cancelled { .. }) => return Err(cancelled),
                end => {
                    self.ending = Some(end.map(drop));
                    self.bad_frames += u64::from(self.decoder.send_packet(None).is_err());
                }
            }
        }
    }

    fn send(&mut self, packet: Packet) -> Result<()> {
        let time = packet
            .time()
            .map_or(i64::MAX, |time| rescale(time, self.stream().time_base, self.time_base));
        self.resume_at.take_if(|&mut from| packet.is_key() && time >= from);
        // An empty packet would end the stream.
        if self.resume_at.is_none() && packet.size > 0 {
            if self.anchor.is_none() && self.plays.is_none() {
                let stream = self.stream();
                self.plays = animation::plays(
                    &stream.codec_name(),
                    stream.parameters.extradata(),
                    packet.bytes(),
                );
            }
            let was_whole = !self.labeller.skipped_pages;
            let packet = self.labeller.read(packet, &self.demuxer.source)?;
            if was_whole && self.labeller.skipped_pages {
                self.warnings.push(format!("only the first page of {} is painted", self.source()));
            }
            self.packets += u64::from(!packet.is_discarded());
            self.bad_frames += u64::from(self.decoder.send_packet(Some(&packet)).is_err());
        }
        Ok(())
    }

    fn timed(&mut self, frame: Frame) -> Result<Timed<Frame>> {
        self.frames += 1;
        self.bad_frames += u64::from(frame.is_damaged());
        let mut frame = self.labeller.label(frame)?;
        if self.reading == Reading::First {
            frame.forget_colour_profile();
        }
        Format::rename_full_range(&mut frame);
        if let Some(edges) = self.stream().cropping {
            frame.crop(edges);
        }
        if frame.colour().space == ColourSpace::UNSPECIFIED && self.container().ends_with("v4l2") {
            // A camera's raw frames are BT.601 at any size.
            frame.set_colour(ColourTags { space: ColourSpace::SMPTE170M, ..frame.colour() });
        }
        let own = known(frame.best_effort_timestamp);
        self.anchor = self.anchor.or(own);
        let own = own.map(|time| self.frame_time(time));
        let duration = self.frame_duration(frame.duration());
        Ok(Timed {
            time: self.repair.time(own, duration, i64::from(self.time_base.1 + 999) / 1000),
            duration,
            item: frame,
        })
    }
}
